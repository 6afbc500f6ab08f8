//! What every command that runs a job shares: signals, messages and progress on the terminal, and the webhook.

use std::cell::RefCell;
use std::io::IsTerminal;
use std::ops::ControlFlow;

use betwixt_cluster::schedule::Webhook;
use betwixt_engine::{Result, Setting};
use betwixt_job::timetable::now;
use betwixt_job::{Job, Observer, PreparedJob, Purpose, Stdout};

use super::progress::Meter;
use super::{console, interrupt};

/// Prepares a job, hands it to `work`, and tells its webhook if either fails.
pub(super) fn carry_out(job: &Job, purpose: Purpose, work: impl FnOnce(PreparedJob) -> Result<()>) -> Result<()> {
    interrupt::clean_up_on_signal();
    let started = now();
    let terminal = Terminal::new(job);
    let outcome = job.prepare_at(started, purpose, &terminal).and_then(|mut run| {
        run.stdout = if std::io::stdout().is_terminal() { Stdout::Terminal } else { Stdout::Csv };
        work(run)
    });
    terminal.progress_ended();

    // All the processes of a fixed cluster fail together, and one message is enough.
    let is_leader = job.process.is_none_or(|process| process == 0);
    if let (Err(error), Some(webhook), true) = (&outcome, Webhook::of(job), is_leader)
        && let Err(fault) = webhook.tell(&job.name(), started, 1, &error.clone().respelled(console::as_flag))
    {
        console::warning(&fault.to_string());
    }
    outcome
}

/// Shows a job's notes and progress on standard error.
pub(super) struct Terminal {
    is_quiet: bool,
    /// None unless the job is computing.
    meter: RefCell<Option<Meter>>,
}

impl Terminal {
    pub fn new(job: &Job) -> Self {
        Self { is_quiet: job.quiet, meter: RefCell::new(None) }
    }

    fn above_the_bar(&self, say: impl FnOnce()) {
        match &*self.meter.borrow() {
            Some(meter) => meter.above(say),
            None => say(),
        }
    }
}

impl Observer for Terminal {
    fn note(&self, text: &str) {
        self.above_the_bar(|| console::note(text));
    }

    fn warning(&self, text: &str) {
        self.above_the_bar(|| console::warning(text));
    }

    fn progress(&self, stage: &str, fraction: f64) -> ControlFlow<()> {
        if !self.is_quiet {
            self.meter.borrow_mut().get_or_insert_with(Meter::new).show(stage, fraction);
        }
        ControlFlow::Continue(())
    }

    fn progress_ended(&self) {
        self.meter.take();
    }

    fn spell(&self, setting: Setting) -> String {
        console::as_flag(setting)
    }
}
