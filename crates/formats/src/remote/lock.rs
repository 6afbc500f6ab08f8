//! A lock in a bucket, for the seconds in which a run publishes its result.
//!
//! The lock is an object, made by a write that succeeds only if there is none. Its holder writes it anew every two
//! seconds, and deletes it at the end. A lock that a waiter has seen unchanged for fifteen is that of a process that
//! has died, and is taken over by a write that succeeds only if it is still that version. No two clocks need agree.

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use betwixt_engine::{Error, Result};

use super::address::ObjectAddress;
use super::connect;
use super::site::{Bucket, Condition, Put};

// These are round choices.
const RENEWAL_INTERVAL: Duration = Duration::from_secs(2);
const ABANDONED_AFTER: Duration = Duration::from_secs(15);
const POLL_INTERVAL: Duration = Duration::from_millis(500);
const MAX_WAIT: Duration = Duration::from_secs(600);

/// Dropping it frees the lock.
pub struct Lock {
    /// The thread that renews the lock, which stops when the sender is dropped.
    renewer: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Lock {
    /// Waits for the lock. None if the server has no conditional writes, and so no locks.
    pub fn acquire(url: &Path) -> Result<Option<Self>> {
        let ObjectAddress { bucket, key } = ObjectAddress::of_file(url)?;
        let acquired = connect::bucket(&bucket).and_then(|bucket| LockObject { bucket, key }.acquire());
        acquired.map_err(|error| error.in_file(url.display()))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.renewer.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

struct LockObject {
    bucket: Arc<dyn Bucket>,
    key: String,
}

impl LockObject {
    fn acquire(self) -> Result<Option<Lock>> {
        let started = Instant::now();
        let mut seen: Option<String> = None;
        let mut unchanged_since = started;
        while started.elapsed() < MAX_WAIT {
            let condition = match &seen {
                Some(version) if unchanged_since.elapsed() > ABANDONED_AFTER => Some(Condition::IfVersion(version)),
                Some(_) => None,
                None => Some(Condition::IfAbsent),
            };
            match condition.map(|condition| self.write(condition)).transpose()? {
                Some(Put::Done(version)) => return self.hold(version).map(Some),
                Some(Put::ConditionUnsupported) => return Ok(None),
                Some(Put::ConditionFailed) | None => std::thread::sleep(POLL_INTERVAL),
            }
            let version = self.bucket.about(&self.key)?.and_then(|object| object.version);
            if version != seen {
                seen = version;
                unchanged_since = Instant::now();
            }
        }
        Err(Error::failed("another run has been publishing its result for ten minutes").hint("wait for it"))
    }

    /// A version is a hash of the bytes, so each write needs others.
    fn write(&self, condition: Condition) -> Result<Put> {
        let random =
            getrandom::u64().map_err(|cause| Error::failed(format!("no random number can be had: {cause}")))?;
        self.bucket.put(&self.key, format!("{random:016x}\n").into(), condition)
    }

    fn hold(self, version: Option<String>) -> Result<Lock> {
        let (stop, stopped) = mpsc::channel();
        let thread = std::thread::Builder::new().spawn(move || self.renew_until(&stopped, version));
        let thread = thread.map_err(|cause| Error::failed(format!("no thread could be started: {cause}")))?;
        Ok(Lock { renewer: Some((stop, thread)) })
    }

    fn renew_until(&self, stopped: &Receiver<()>, mut version: Option<String>) {
        while stopped.recv_timeout(RENEWAL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            match self.write(version.as_deref().map_or(Condition::Always, Condition::IfVersion)) {
                Ok(Put::Done(renewed)) => version = renewed,
                // It has been taken over, and is not ours to delete.
                Ok(Put::ConditionFailed) => return,
                Ok(Put::ConditionUnsupported) | Err(_) => {}
            }
        }
        // If this fails, the next run waits a little and takes the lock over.
        let _ = self.bucket.delete(&self.key);
    }
}
