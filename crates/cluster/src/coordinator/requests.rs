//! Answers the requests of a client. Each answer is made before it is sent, so that the state is never locked while
//! a slow client is waited for.

use std::convert::Infallible;
use std::io::{self, BufReader};
use std::time::Duration;

use super::shared::{JobEnd, Shared};
use super::state::ClusterState;
use super::state_disk;
use super::workers;
use crate::net::link::Link;
use crate::protocol::client::{JobFile, Request};
use crate::protocol::hello::ACCEPTED;
use crate::status::job::{JobId, JobState, JobStatus, Submission};
use betwixt_engine::{Error, Result};
use betwixt_job::timetable::now;

// These are round choices.
/// How long an answer about a running job waits for the job to end, and so how often a client sees progress.
const WAIT_WHILE_RUNNING: Duration = Duration::from_millis(200);
/// The same for a job that has no progress to show. There may be a thousand clients of those.
const WAIT_WHILE_QUEUED: Duration = Duration::from_secs(1);
const MAX_NAME_CHARACTERS: usize = 200;
/// Each read becomes an encrypted frame of up to about this size.
const DOWNLOAD_BUFFER_BYTES: usize = 1 << 16;

/// The name of a job or a worker, as far as it is kept. It is in every status, so it must not be long.
pub(super) fn truncated_name(name: &str) -> String {
    name.chars().take(MAX_NAME_CHARACTERS).collect()
}

/// Returns when the connection ends.
pub(super) fn serve_client(shared: &Shared, link: &Link) -> io::Result<Infallible> {
    loop {
        match link.receive()? {
            Request::Status => {
                let answer: Result<_> = Ok(shared.state().status());
                link.send(&answer)?;
            }
            Request::Job { id, wait } => link.send(&job_status(shared, &id, wait))?,
            Request::Submit { submission, bytes } => link.send(&submit(shared, link, submission, bytes)?)?,
            Request::Download { id, part } => send_file(shared, link, &id, part)?,
            Request::Drain { worker, drained } => link.send(&workers::drain(shared, &worker, drained))?,
            Request::Schedule { name, order } => {
                let has_none = || Error::invalid("the coordinator runs no schedules").hint("start it with `jobs=DIR`");
                link.send(&shared.scheduler.get().ok_or_else(has_none).and_then(|obey| obey(name, order)))?;
            }
            Request::Cancel { id } => {
                shared.end_job(&id, JobEnd::Cancelled);
                link.send(&job_status(shared, &id, false))?;
            }
        }
    }
}

fn job_status(shared: &Shared, id: &JobId, wait: bool) -> Result<JobStatus> {
    let job = shared.state().job_status(id)?;
    if !wait {
        return Ok(job);
    }
    let limit = if job.waiting.is_some() { WAIT_WHILE_QUEUED } else { WAIT_WHILE_RUNNING };
    shared.wait_until(limit, |state| state.has_ended(id)).job_status(id)
}

/// Sends a file's length and then its bytes, or else why it cannot be read.
pub(super) fn send_file(shared: &Shared, mut link: &Link, id: &JobId, file: JobFile) -> io::Result<()> {
    let job = shared.state().job_status(id);
    match job.and_then(|_| shared.job_store.read(id, file)) {
        Err(error) => link.send(&Err::<u64, _>(error)),
        Ok(None) => link.send(&Ok::<u64, Error>(0)),
        Ok(Some(content)) => {
            link.send(&Ok::<u64, Error>(content.limit()))?;
            io::copy(&mut BufReader::with_capacity(DOWNLOAD_BUFFER_BYTES, content), &mut link)?;
            Ok(())
        }
    }
}

/// Takes an upload and queues its job. Returns the last answer: a refusal in place of the leave to upload, or what
/// came of the upload.
fn submit(shared: &Shared, link: &Link, submission: Submission, bytes: u64) -> io::Result<Result<JobId>> {
    if let Some(schedule) = &submission.schedule {
        if let Some(id) = job_of_same_run(shared, &submission) {
            // The client cannot know that its upload is not needed.
            link.send(&ACCEPTED)?;
            link.receive_bytes(bytes, &mut io::sink())?;
            return Ok(Ok(id));
        }
        // Nobody waits any more for what an earlier try has left in the queue.
        shared.cancel_runs(schedule);
    }
    if let Err(refusal) = reserve_place(shared, bytes) {
        return Ok(Err(refusal));
    }
    let _room = match state_disk::reserve(shared, bytes) {
        Ok(room) => room,
        Err(refusal) => {
            shared.state().uploads -= 1;
            return Ok(Err(refusal));
        }
    };
    let id = JobId::random();
    let uploaded = link.send(&ACCEPTED).and_then(|()| shared.job_store.receive(&id, JobFile::Task, link, bytes));

    // The reservation turns into the job under one lock, so the queue never passes its limit.
    let mut state = shared.state();
    state.uploads -= 1;
    let stored = uploaded.inspect_err(|_| shared.job_store.remove(&id))?;
    if let Err(error) = stored {
        shared.job_store.remove(&id);
        return Ok(Err(error));
    }
    Ok(queue_job(shared, &mut state, JobStatus { id, submission, upload_bytes: bytes, ..JobStatus::default() }))
}

/// Records and queues a job whose task is stored, whichever way it came. If that fails, the task is removed.
pub(super) fn queue_job(shared: &Shared, state: &mut ClusterState, mut job: JobStatus) -> Result<JobId> {
    let id = job.id.clone();
    job.number = state.next_job_number();
    job.submitted = now();
    job.submission.name = truncated_name(&job.submission.name);
    job.submission.graph = job.submission.graph.as_deref().map(truncated_name);
    job.submission.owner = job.submission.owner.as_deref().map(truncated_name);
    shared.job_store.write_record(&job).inspect_err(|_| shared.job_store.remove(&id))?;
    shared.log(&format!("job {id} queued: {:?}", job.submission.name));
    state.jobs.push(job);
    shared.notify_change();
    Ok(id)
}

/// The job that this run of a schedule had before a restart, unless nothing can come of it.
fn job_of_same_run(shared: &Shared, submission: &Submission) -> Option<JobId> {
    let is_same_run = |job: &&JobStatus| {
        job.submission.schedule == submission.schedule
            && job.submission.run == submission.run
            && !matches!(job.state, JobState::Failed | JobState::Cancelled)
    };
    shared.state().jobs.iter().find(is_same_run).map(|job| job.id.clone())
}

/// Holds a place in the queue for an upload, if that is within the limits.
pub(super) fn reserve_place(shared: &Shared, bytes: u64) -> Result<()> {
    let settings = &shared.settings;
    if bytes > settings.max_upload_bytes {
        let size = bytes as f64 / 1e6;
        let limit = settings.max_upload_bytes / 1_000_000;
        let cause = format!("the upload of {size:.1} MB is past the coordinator's limit of {limit} MB");
        return Err(Error::invalid(cause).hint("raise its `max-upload`"));
    }
    let mut state = shared.state();
    if state.queue().count() + state.uploads >= settings.max_queue {
        let cause = format!("the queue is at its limit of {} jobs", settings.max_queue);
        return Err(Error::invalid(cause).hint("wait, cancel some, or raise the coordinator's `max-queue`"));
    }
    state.uploads += 1;
    Ok(())
}
