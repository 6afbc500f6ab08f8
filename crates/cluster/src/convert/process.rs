//! The main function of a child that converts for a coordinator.

use std::cell::RefCell;
use std::io::{self, Read};
use std::path::Path;

use serde::Serialize;

use super::order::{Limits, Order, Parsed, Work};
use crate::allowed_urls::is_allowed;
use crate::job_files::{read_task, write_result};
use crate::protocol::task::Task;
use crate::status::job::Submission;
use betwixt_engine::{Error, Result};
use betwixt_formats::remote;
use betwixt_job::{Job, Observer, Purpose, sealed};

/// The hidden subcommand under which the `betwixt` command calls [`convert`].
pub const CONVERT_COMMAND: &str = "convert";

// The notes of a job are part of its record, and may quote its files. These are round choices.
const MAX_REMARKS: usize = 50;
const MAX_REMARK_CHARACTERS: usize = 1000;

/// The main function of the child process that [`HttpSettings::convert_command`](crate::HttpSettings) starts. It
/// takes over standard input and output, and lowers the limits of the process.
pub fn convert() -> Result<()> {
    let line = io::stdin().lines().next().and_then(io::Result::ok).unwrap_or_default();
    let order: Order = serde_json::from_str(&line).map_err(|_| Error::invalid("only a coordinator runs this"))?;
    std::thread::spawn(exit_with_coordinator);
    std::env::set_current_dir(&order.folder)
        .and_then(|()| limit_this_process(order.limits))
        .map_err(|cause| Error::failed(format!("it cannot confine itself: {cause}")))?;
    match order.work {
        Work::Parse { task, allowed_urls, max_fetched_bytes } => {
            // The request's own URLs have been checked. This holds redirects and the parts of folders to the same.
            remote::Limits::new(move |url| is_allowed(&allowed_urls, url), max_fetched_bytes).impose();
            answer(&parse(&order.job, &task))
        }
        Work::Write { task, scores, submission } => answer(&write(&order.job, &task, &scores, &submission)),
    }
}

fn exit_with_coordinator() {
    let _ = io::copy(&mut io::stdin(), &mut io::sink());
    std::process::exit(1);
}

#[cfg(unix)]
fn limit_this_process(limits: Limits) -> io::Result<()> {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

    let lower = |resource, limit: u64| {
        let limit = getrlimit(resource).current.map_or(limit, |current| current.min(limit));
        setrlimit(resource, Rlimit { current: Some(limit), maximum: Some(limit) })
    };
    // Unlike the address space, this leaves out what the allocator only reserves.
    lower(Resource::Data, limits.memory_bytes)?;
    lower(Resource::Core, 0)?;
    if let Some(bytes) = limits.file_bytes {
        lower(Resource::Fsize, bytes)?;
    }
    // If Linux runs out of memory all the same, it is to kill this process first.
    let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
    Ok(())
}

/// Only the limit of time holds here, which the coordinator enforces.
#[cfg(not(unix))]
fn limit_this_process(_: Limits) -> io::Result<()> {
    Ok(())
}

fn answer(outcome: &Result<impl Serialize>) -> Result<()> {
    use io::Write;

    let line = serde_json::to_string(outcome).expect("an answer has only strings as keys");
    writeln!(io::stdout(), "{line}").map_err(|cause| Error::failed(format!("it cannot answer: {cause}")))
}

fn parse(job: &Job, task_file: &Path) -> Result<Parsed> {
    let remarks = Remarks::default();
    let mut run = job.prepare(Purpose::Submit, &remarks)?;
    run.read.keep_attributes = true;
    let (submission, task) = read_task(&run)?;
    sealed::write(task_file, |out| out.write_all(&task.to_bytes())).map_err(|cause| {
        Error::failed(format!("the coordinator cannot save the job's task: {cause}"))
            .hint("make room on the disk of its `state` folder, and submit the job again")
    })?;
    Ok(Parsed { submission, notes: remarks.notes.take(), warnings: remarks.warnings.take() })
}

fn write(job: &Job, task_file: &Path, scores_file: &Path, submission: &Submission) -> Result<()> {
    let remarks = Remarks::default();
    let mut run = job.prepare(Purpose::Submit, &remarks)?;
    let task = Task::decode(&read_sealed(task_file, "task")?)?;
    run.graph = Some(submission.graph_name().into());
    write_result(run, task, &read_sealed(scores_file, "scores")?)
}

fn read_sealed(path: &Path, what: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    sealed::open(path).and_then(|mut content| content.read_to_end(&mut bytes)).map_err(|cause| {
        Error::failed(format!("the coordinator cannot read the job's {what}: {cause}")).hint("submit the job again")
    })?;
    Ok(bytes)
}

/// Keeps what a terminal would show.
#[derive(Default)]
struct Remarks {
    notes: RefCell<Vec<String>>,
    warnings: RefCell<Vec<String>>,
}

impl Observer for Remarks {
    fn note(&self, text: &str) {
        keep(&mut self.notes.borrow_mut(), text);
    }

    fn warning(&self, text: &str) {
        keep(&mut self.warnings.borrow_mut(), text);
    }
}

fn keep(remarks: &mut Vec<String>, text: &str) {
    if remarks.len() < MAX_REMARKS {
        remarks.push(text.chars().take(MAX_REMARK_CHARACTERS).collect());
    }
}
