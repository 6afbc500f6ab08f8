//! How a job tells its caller what goes on. The library itself prints nothing.

use std::ops::ControlFlow;

use betwixt_engine::Setting;

/// Hears a job's notes, warnings and progress, on the thread that runs the job. Each method has a default.
///
/// ```
/// # use betwixt_job as betwixt;
/// use std::cell::RefCell;
/// use betwixt::{Job, Observer};
///
/// #[derive(Default)]
/// struct Notes(RefCell<Vec<String>>);
///
/// impl Observer for Notes {
///     fn note(&self, text: &str) {
///         self.0.borrow_mut().push(text.into());
///     }
/// }
///
/// let folder = tempfile::tempdir()?;
/// std::fs::write(folder.path().join("roads.csv"), "from,to,weight\na,b,1\nb,c,2\n")?;
/// let notes = Notes::default();
/// Job::new(folder.path().join("roads.csv")).run(&notes)?;
/// assert!(notes.0.borrow().iter().any(|note| note.contains("pass `weighted`")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Observer {
    /// A guess that could change the result, or something that was dropped, merged or unused. By default it goes to
    /// the `log` crate, at the level `Info`.
    fn note(&self, text: &str) {
        log::info!(target: "betwixt", "{text}");
    }

    /// Something that is probably wrong, though the job goes on. By default it goes to `log`, at the level `Warn`.
    fn warning(&self, text: &str) {
        log::warn!(target: "betwixt", "{text}");
    }

    /// The current stage, and the share of the work that is done, from 0 to 1. It is called about ten times a second
    /// while the job computes, and for communities before each cut. [`ControlFlow::Break`] stops the job.
    fn progress(&self, _stage: &str, _fraction: f64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// The computing has ended, well or not: the time to take a progress bar away.
    fn progress_ended(&self) {}

    /// How notes and warnings spell a key that they name. By default it stands in backticks, as `` `weight=NAME` ``.
    fn spell(&self, setting: Setting) -> String {
        match setting.value {
            Some(value) => format!("`{}={value}`", setting.key),
            None => format!("`{}`", setting.key),
        }
    }
}

/// The [`Observer`] that hands notes and warnings to the `log` crate, under the target `betwixt`.
///
/// ```
/// # use betwixt_job as betwixt;
/// use betwixt::{Log, Observer};
///
/// // It never stops a job.
/// assert!(Log.progress("global", 0.5).is_continue());
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Log;

impl Observer for Log {}
