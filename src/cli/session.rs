//! What every command that runs a job shares: signals, messages and progress on the terminal, a range of days, and the
//! webhook.

use std::cell::RefCell;
use std::io::IsTerminal;
use std::ops::ControlFlow;

use betwixt_cluster::schedule::{Ending, News, Webhook};
use betwixt_engine::{Error, ErrorKind, Result, Setting};
use betwixt_job::timetable::{local_time, now};
use betwixt_job::{Job, Notice, Observer, PreparedJob, Purpose, Stdout};
use jiff::tz::TimeZone;

use super::progress::Meter;
use super::{console, interrupt};

/// Prepares a job, hands it to `work`, and tells its webhook how that went. A range of days is run a day at a time,
/// and one that fails stops no other.
pub(super) fn carry_out(job: &Job, purpose: Purpose, work: impl Fn(PreparedJob) -> Result<()>) -> Result<()> {
    interrupt::clean_up_on_signal();
    let Some(days) = job.backfill()? else { return run_once(job, purpose, &work) };
    job.validate_for(purpose)?;
    let mut failed_days = Vec::new();
    for day in &days {
        let date = date_of(day, now());
        if !job.quiet {
            console::note(&format!("running {date}"));
        }
        match run_once(day, purpose, &work) {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) => {
                console::error(&error);
                failed_days.push(date);
            }
        }
    }
    if failed_days.is_empty() {
        return Ok(());
    }
    let count = failed_days.len();
    failed_days.dedup();
    Err(Error::failed(format!("{count} of the {} runs failed: {}", days.len(), failed_days.join(", "))))
}

fn run_once(job: &Job, purpose: Purpose, work: &dyn Fn(PreparedJob) -> Result<()>) -> Result<()> {
    let started = now();
    let terminal = Terminal::new(job);
    let mut output = None;
    let outcome = job.prepare_at(started, purpose, &terminal).and_then(|mut run| {
        run.stdout = if std::io::stdout().is_terminal() { Stdout::Terminal } else { Stdout::Csv };
        output = run.output_destination().map(ToString::to_string);
        work(run)
    });
    terminal.progress_ended();
    let outcome = outcome.map_err(|error| job.discreet_error(error));

    // All the processes of a fixed cluster end together, and one message is enough.
    let is_leader = job.process.is_none_or(|process| process == 0);
    if let Some(webhook) = Webhook::of(job).filter(|_| is_leader) {
        let ending = ending_of(job, started, &outcome, output);
        let news = News { job: job.name(), due: started, date: date_of(job, started), tries: 1, ending };
        if let Err(fault) = webhook.tell(&news) {
            console::warning(&fault.to_string());
        }
    }
    outcome
}

/// Only a job's history can remember a failure until the next success. One that cannot be reached costs no more than
/// the news of the recovery.
fn ending_of(job: &Job, started: u64, outcome: &Result<()>, output: Option<String>) -> Ending {
    // The output of a job that is not valid may be no place to make a folder in.
    let history = job.validate().and_then(|()| job.history(started)).ok().flatten();
    match outcome {
        Ok(()) => {
            let wants_recovery = job.webhook_on.iter().any(|&notice| notice != Notice::Failure);
            let is_recovery = wants_recovery && history.is_some_and(|history| history.take_failing_mark() == Ok(true));
            Ending::Done { output, is_recovery }
        }
        Err(error) => {
            let _ = history.map(|history| history.mark_as_failing());
            Ending::Failed(error.clone().respelled(console::as_flag))
        }
    }
}

/// What `{date}` stands for in a run that starts then.
fn date_of(job: &Job, start: u64) -> String {
    let by_clock = || local_time(start, &job.timezone.clone().unwrap_or_else(TimeZone::system)).datetime();
    job.given_time().ok().flatten().unwrap_or_else(by_clock).date().to_string()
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
