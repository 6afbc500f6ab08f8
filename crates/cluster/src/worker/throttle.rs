//! Holds a process to the limit of threads that its worker gives it. A task that may not start yet waits in a queue,
//! and none is interrupted, so a lower limit takes hold as tasks end.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::shares::Usage;
use crate::sync::lock;

/// The least time between two reports, since some tasks take microseconds. A round choice.
const REPORT_PAUSE: Duration = Duration::from_millis(2);

/// Hands a task to a thread, and does not wait for it.
type Start = Box<dyn FnOnce() + Send>;

#[derive(Default)]
pub(super) struct Throttle {
    state: Mutex<State>,
    usage_changed: Condvar,
}

#[derive(Default)]
struct State {
    limit: usize,
    /// The size of the pool that the tasks are for.
    threads: usize,
    busy: usize,
    waiting: VecDeque<Start>,
}

impl State {
    fn usage(&self) -> Usage {
        Usage { busy: self.busy, wanted: (self.busy + self.waiting.len()).min(self.threads).max(self.busy) }
    }
}

impl Throttle {
    pub fn set_limit(&self, limit: usize) {
        self.change(|state| state.limit = limit);
    }

    /// Calls `start` when fewer threads are busy than the limit, and than the pool's `threads`.
    pub fn request(&self, threads: usize, start: Start) {
        self.change(|state| {
            state.threads = threads;
            state.waiting.push_back(start);
        });
    }

    /// A task that was started has ended.
    pub fn release(&self) {
        self.change(|state| state.busy -= 1);
    }

    /// Makes a change, and starts the tasks that it allows.
    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = lock(&self.state);
        let before = state.usage();
        change(&mut state);
        let count = state.limit.min(state.threads).saturating_sub(state.busy).min(state.waiting.len());
        let starts: Vec<Start> = state.waiting.drain(..count).collect();
        state.busy += count;
        if state.usage() != before {
            self.usage_changed.notify_one();
        }
        drop(state);
        starts.into_iter().for_each(|start| start());
    }

    /// Writes the usage whenever it has changed, until that fails.
    pub fn report_usage(&self, mut out: impl Write) -> io::Result<()> {
        let mut reported = Usage::default();
        loop {
            let changed = self.usage_changed.wait_while(lock(&self.state), |state| state.usage() == reported);
            reported = changed.unwrap_or_else(PoisonError::into_inner).usage();
            writeln!(out, "{}", serde_json::to_string(&reported)?)?;
            std::thread::sleep(REPORT_PAUSE);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn tasks_start_in_order_within_the_limit_and_the_pool() {
        let throttle = Throttle::default();
        let (sender, started) = mpsc::channel();
        for task in 0..5 {
            let sender = sender.clone();
            throttle.request(2, Box::new(move || sender.send(task).unwrap()));
        }
        let newly_started = || started.try_iter().collect::<Vec<i32>>();
        assert!(newly_started().is_empty());
        throttle.set_limit(8);
        assert_eq!(newly_started(), [0, 1]);
        throttle.set_limit(1);
        throttle.release();
        assert!(newly_started().is_empty());
        throttle.release();
        assert_eq!(newly_started(), [2]);
        assert_eq!(lock(&throttle.state).usage(), Usage { busy: 1, wanted: 2 });
    }
}
