//! Work on a thread of its own, which Python follows without holding the GIL.
//!
//! Reading and reducing never ask whether to stop, so an interrupt cannot wait for them. Python waits in short steps
//! instead, and on an interrupt it abandons the task and moves on. The thread ends at its next call of the observer.
//!
//! ```text
//! Working ──► Writing ──► Working      only a job that names files to write
//!    └──► Abandoned                    it will write nothing
//! ```
//!
//! The step to `Writing` and the step to `Abandoned` take the same lock, so no file appears after Python has moved on.

use std::cell::{Cell, OnceCell};
use std::ops::ControlFlow;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use betwixt_engine::{Error, Result, Setting};
use betwixt_job::Observer;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rayon::ThreadPoolBuilder;

use crate::error::{raise, without_panic};
use crate::spelling::as_argument;

/// The command runs a job on its main thread, which has this much on Linux.
const STACK_BYTES: usize = 8 << 20;

/// Makes a Python object of a task's result, once a thread that holds the GIL asks for it.
type Delivery = Box<dyn FnOnce(Python<'_>) -> PyResult<Py<PyAny>> + Send>;

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Working,
    Writing,
    Abandoned,
}

#[derive(Default)]
struct State {
    phase: Phase,
    /// Each text, after whether it is a warning, until Python takes it.
    messages: Vec<(bool, String)>,
    /// The stage, and the share of the work that is done.
    progress: Option<(String, f64)>,
    job_id: Option<String>,
    has_ended: bool,
    result: Option<Result<Delivery>>,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    /// Signals the end of the task or of its writing, and that it has got its `job_id`.
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.lock());
        self.changed.notify_all();
    }
}

thread_local! {
    /// The task that this thread runs, for [`warn`].
    static CURRENT: OnceCell<Arc<Shared>> = const { OnceCell::new() };
}

/// Gives a warning to the task that this thread runs. It serves where only a plain function can be passed.
pub(crate) fn warn(text: &str) {
    if let Some(shared) = CURRENT.with(|current| current.get().cloned()) {
        shared.lock().messages.push((true, text.into()));
    }
}

/// The working thread's end of a task.
pub(crate) struct Reporter {
    shared: Arc<Shared>,
    /// Whether files are written once the computing has ended.
    writes_files: Cell<bool>,
}

impl Reporter {
    pub fn is_abandoned(&self) -> bool {
        self.shared.lock().phase == Phase::Abandoned
    }

    pub fn expect_files(&self) {
        self.writes_files.set(true);
    }

    /// From here on an interrupt need not wait.
    pub fn files_written(&self) {
        self.shared.update(|state| {
            if state.phase == Phase::Writing {
                state.phase = Phase::Working;
            }
        });
    }

    /// Says that a coordinator has the job, and returns whether anybody is still there to hear it.
    pub fn queued(&self, id: String) -> bool {
        self.shared.update(|state| state.job_id = Some(id));
        !self.is_abandoned()
    }
}

impl Observer for Reporter {
    fn note(&self, text: &str) {
        self.shared.lock().messages.push((false, text.into()));
    }

    fn warning(&self, text: &str) {
        self.shared.lock().messages.push((true, text.into()));
    }

    fn progress(&self, stage: &str, fraction: f64) -> ControlFlow<()> {
        let mut state = self.shared.lock();
        state.progress = Some((stage.into(), fraction));
        if state.phase == Phase::Abandoned { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// This is the last that the observer hears before files are written. It has no way to return a refusal, so it
    /// unwinds the thread, which runs no panic hook and prints nothing.
    fn progress_ended(&self) {
        let mut state = self.shared.lock();
        if state.phase == Phase::Abandoned {
            drop(state);
            std::panic::resume_unwind(Box::new("the task was abandoned"));
        }
        if self.writes_files.get() {
            state.phase = Phase::Writing;
            state.progress = Some(("write".into(), 1.0));
        }
    }

    fn spell(&self, setting: Setting) -> String {
        as_argument(setting)
    }
}

/// Python's end of a task.
#[pyclass(frozen, module = "betwixt._native")]
pub(crate) struct Task(Arc<Shared>);

impl Task {
    /// The task is one of a pool of `threads`, which also takes any parallel work that names no pool. That would
    /// otherwise go to rayon's global pool, whose threads are gone after `fork`, and wait for them forever.
    pub fn start<T>(threads: usize, work: impl FnOnce(&Reporter) -> Result<T> + Send + 'static) -> PyResult<Self>
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        let shared = Arc::new(Shared::default());
        let reporter = Reporter { shared: Arc::clone(&shared), writes_files: Cell::new(false) };
        let run = move || {
            CURRENT.with(|current| _ = current.set(Arc::clone(&reporter.shared)));
            let result = without_panic(|| work(&reporter));
            let delivery = result.map(|value| Box::new(move |py: Python<'_>| value.into_py_any(py)) as Delivery);
            reporter.shared.update(|state| {
                state.result = Some(delivery);
                state.has_ended = true;
            });
        };
        let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        // Its threads end once this work has.
        pool.map_err(|cause| raise(Error::failed(format!("cannot start a thread: {cause}"))))?.spawn(run);
        Ok(Self(shared))
    }
}

#[pymethods]
impl Task {
    /// Waits up to so many seconds for the end, or with `or_queued` also for a `job_id`. Returns whether that came.
    fn wait(&self, py: Python<'_>, seconds: f64, or_queued: bool) -> bool {
        let is_pending = |state: &mut State| !(state.has_ended || or_queued && state.job_id.is_some());
        let patience = Duration::try_from_secs_f64(seconds).unwrap_or_default();
        py.detach(|| {
            let waited = self.0.changed.wait_timeout_while(self.0.lock(), patience, is_pending);
            let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
            !is_pending(&mut state)
        })
    }

    /// The notes and warnings since the last call, each after whether it is a warning.
    fn take_messages(&self) -> Vec<(bool, String)> {
        std::mem::take(&mut self.0.lock().messages)
    }

    /// The stage and the share of the work that is done, once the computing has begun.
    fn progress(&self) -> Option<(String, f64)> {
        self.0.lock().progress.clone()
    }

    /// The id that a coordinator has given the job.
    fn job_id(&self) -> Option<String> {
        self.0.lock().job_id.clone()
    }

    /// Makes the task stop soon and write nothing. If it is writing its files already, this waits for them.
    fn abandon(&self, py: Python<'_>) {
        py.detach(|| {
            let is_writing = |state: &mut State| state.phase == Phase::Writing && !state.has_ended;
            let waited = self.0.changed.wait_while(self.0.lock(), is_writing);
            waited.unwrap_or_else(PoisonError::into_inner).phase = Phase::Abandoned;
        });
    }

    /// Gives the result of a task that has ended, or raises its error. A result can be taken only once.
    fn take_result(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        let result = self.0.lock().result.take_if(|result| result.is_ok());
        if let Some(Ok(deliver)) = result {
            return deliver(py);
        }
        let error = match &self.0.lock().result {
            Some(Err(error)) => error.clone(),
            _ => Error::failed("the task has no result to give"),
        };
        Err(raise(error))
    }
}
