//! What one process lends to the dataflow: a pool of threads, each with its scratch memory.
//!
//! A process runs one timely worker, which only routes messages. Timely wants the same number of
//! workers in every process, and this way machines may still differ in cores.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::clock::{Clock, StageId};
use crate::error::{Error, Result};
use crate::kernel::{Isa, Workspace};
use crate::memory;
use crate::options::Options;
use crate::supervisor;

/// One process's part in one job.
#[derive(Debug)]
pub(crate) struct Process {
    pub isa: Isa,
    wanted_threads: usize,
    /// Started once the job's size is known.
    pool: Mutex<Option<ThreadPool>>,
    /// The scratch memory that no task is using. More is made when a task finds none.
    idle: Mutex<Vec<Workspace>>,
    /// Set at the first failure. Every workspace shares it, so that long tasks can give up.
    stopped: Arc<AtomicBool>,
    failure: OnceLock<Error>,
    clock: Mutex<Clock>,
}

/// No lock here is held across code that can panic.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What a panic said.
fn message_of(panic: &(dyn Any + Send)) -> &str {
    if let Some(message) = panic.downcast_ref::<String>() {
        return message;
    }
    panic.downcast_ref::<&str>().copied().unwrap_or("no cause")
}

impl Process {
    /// Only `threads` and `simd` are read: they belong to the machine, not to the job.
    pub fn new(options: &Options) -> Result<Arc<Self>> {
        Ok(Arc::new(Self {
            isa: Isa::choose(options.simd)?,
            wanted_threads: options.thread_count(),
            pool: Mutex::default(),
            idle: Mutex::default(),
            stopped: Arc::default(),
            failure: OnceLock::new(),
            clock: Mutex::new(Clock::new("broadcast")),
        }))
    }

    /// Starts as many of the wanted threads as memory allows. If that fails, the job must: no task would run.
    /// Called again while no task runs, it keeps as many of them as fit.
    pub fn start_threads(&self, needs: memory::Needs) -> Result<()> {
        let started = self.threads();
        let threads = needs.threads_that_fit(if started == 0 { self.wanted_threads } else { started })?;
        if threads == started {
            return Ok(());
        }
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().map_err(|cause| {
            Error::failed(format!("cannot start {threads} threads: {cause}")).hint("pass a lower `threads`")
        })?;
        *lock(&self.pool) = Some(pool);
        Ok(())
    }

    /// How many threads have been started.
    pub fn threads(&self) -> usize {
        lock(&self.pool).as_ref().map_or(0, ThreadPool::current_num_threads)
    }

    /// The id by which [`Self::timed`] knows the stage of this name.
    pub fn register(&self, stage: &'static str) -> StageId {
        lock(&self.clock).register(stage)
    }

    /// Runs `work` on the pool and hands its result to `done`, unless the job stops meanwhile: work
    /// that was told to stop may be incomplete.
    pub(super) fn spawn<R>(
        self: &Arc<Self>,
        stage: StageId,
        work: impl FnOnce(&mut Workspace) -> R + Send + 'static,
        done: impl FnOnce(R) + Send + 'static,
    ) {
        let process = Arc::clone(self);
        self.run_in_turn(move || {
            if process.stopped.load(Ordering::Relaxed) {
                return;
            }
            let idle = lock(&process.idle).pop();
            let mut workspace = idle.unwrap_or_else(|| Workspace::new(process.isa, Arc::clone(&process.stopped)));
            match process.timed(stage, || catch_unwind(AssertUnwindSafe(|| work(&mut workspace)))) {
                Ok(_) if workspace.is_stopped() => {}
                Ok(result) => {
                    lock(&process.idle).push(workspace);
                    done(result);
                }
                // The workspace may be in any state, so it is not used again.
                Err(panic) => process.fail(Error::failed(format!("a worker thread failed: {}", message_of(&*panic)))),
            }
        });
    }

    /// Hands a task to the pool, once the supervisor has a thread for it. It waits outside the pool, since a thread
    /// that blocked there might hold a part of another task.
    fn run_in_turn(self: &Arc<Self>, task: impl FnOnce() + Send + 'static) {
        let Some(supervisor) = supervisor::installed() else { return self.run_now(task) };
        let process = Arc::clone(self);
        let start = move || {
            process.run_now(move || {
                task();
                supervisor.release_thread();
            });
        };
        // With no pool the job has failed, and no task runs.
        match self.threads() {
            0 => {}
            threads => supervisor.request_thread(threads, Box::new(start)),
        }
    }

    fn run_now(&self, task: impl FnOnce() + Send + 'static) {
        if let Some(pool) = &*lock(&self.pool) {
            pool.spawn_fifo(task);
        }
    }

    /// Runs `work` on this thread, and counts its time for the stage.
    pub fn timed<R>(&self, stage: StageId, work: impl FnOnce() -> R) -> R {
        lock(&self.clock).start(stage);
        let result = work();
        lock(&self.clock).stop(stage);
        result
    }

    /// Ends the job. The first failure is the one reported.
    pub fn fail(&self, error: Error) {
        self.failure.get_or_init(|| error);
        self.stopped.store(true, Ordering::Relaxed);
    }

    /// What ended the job, if anything has.
    pub fn failure(&self) -> Option<&Error> {
        self.failure.get()
    }

    /// The name of the stage that this process is in.
    pub fn stage(&self) -> &'static str {
        lock(&self.clock).stage()
    }

    /// The wall-clock seconds of each stage so far.
    pub fn seconds(&self) -> Vec<(String, f64)> {
        lock(&self.clock).seconds()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn started_threads_are_kept_while_they_fit_and_a_job_that_outgrows_memory_is_refused() {
        let process = Process::new(&Options { threads: 3.try_into().ok(), ..Options::default() }).unwrap();
        for _ in 0..2 {
            process.start_threads(memory::Needs::default()).unwrap();
            assert_eq!(process.threads(), 3);
        }
        assert!(process.start_threads(memory::Needs { shared: 1 << 60, per_thread: 0 }).is_err());
    }
}
