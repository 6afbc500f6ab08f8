//! Running a job with the computing done by a coordinator's workers. All its files are read and written here.

use betwixt_engine::solve::from_cache;
use betwixt_engine::{Error, Result, Scores};
use betwixt_formats::Input;
use betwixt_job::cache::{Blocks, Noting};
use betwixt_job::{PreparedJob, Purpose};

use crate::client::Client;
use crate::job_files::{read_task, submission_of, write_result};
use crate::protocol::task::decode_result;
use crate::status::job::{JobId, JobStatus};

impl Client {
    /// Submits a job's graph, tells `queued` its id, and waits for its scores.
    ///
    /// The cache stays on this machine: what it has goes up with the job, and the rest comes back. If it has
    /// everything, nothing is queued.
    pub fn compute(&mut self, run: &PreparedJob, input: &Input, queued: impl FnOnce(&JobId)) -> Result<Scores> {
        if run.job.purpose() != Purpose::Run {
            return Err(Error::invalid("the job asks for a replay or communities, not for one set of scores")
                .hint("submit it with `betwixt submit`"));
        }
        run.with_cache(|cache| {
            let mut cache = cache.map(|cache| Noting { cache, found: Blocks::default() });
            if let Some(cache) = &mut cache
                && let Some(scores) = from_cache(&input.graph, &run.options, cache)?
            {
                return Ok(scores);
            }
            let cached = cache.as_ref().map(|cache| &cache.found);
            let id = self.submit(submission_of(run, input)?, input, &run.options, cached)?;
            queued(&id);
            let (scores, computed) = decode_result(&self.await_result(run, &id)?)?;
            if let Some(noting) = cache {
                computed.put_in(noting.cache);
            }
            Ok(scores)
        })
    }

    /// Reads and submits a replay or a job for communities, tells `queued` its id, and waits to write its outputs.
    pub fn analyse(&mut self, run: PreparedJob, queued: impl FnOnce(&PreparedJob, &JobId)) -> Result<()> {
        if run.cache.is_some() {
            run.note("`cache` is unused: a replay that is submitted keeps its blocks in the worker's memory");
        }
        run.check_destinations()?;
        let (submission, task) = read_task(&run)?;
        let id = self.submit_task(submission, &task.to_bytes())?;
        queued(&run, &id);
        let result = self.await_result(&run, &id)?;
        write_result(run, task, &result)
    }

    /// Reads and queues a job, and does not wait for it. [`Self::fetch`] writes its outputs.
    pub fn detach(&mut self, mut run: PreparedJob) -> Result<JobId> {
        if run.cache.is_some() {
            run.note("`cache` is unused: with `detach` nobody waits to fill it");
        }
        // Nobody knows yet in which format the result will be asked for.
        run.read.keep_attributes = true;
        let (submission, task) = read_task(&run)?;
        let id = self.submit_task(submission, &task.to_bytes())?;
        if run.destinations().next().is_some() {
            run.note(&format!("with `detach` no file is written: name the outputs to `betwixt result {id}`"));
        }
        if let Some(cause) = self.job(&id)?.waiting {
            run.note(&format!("the job waits: {cause}"));
        }
        Ok(id)
    }

    /// Waits for a job that was submitted earlier, and writes it to the outputs of `run`.
    pub fn fetch(&mut self, id: &JobId, mut run: PreparedJob) -> Result<()> {
        run.check_destinations()?;
        let result = self.await_result(&run, id)?;
        run.graph = Some(self.job(id)?.submission.graph_name().into());
        write_result(run, self.task(id)?, &result)
    }

    fn await_result(&mut self, run: &PreparedJob, id: &JobId) -> Result<Vec<u8>> {
        let mut announced = Announced::default();
        let result = self.result(id, |job| {
            announced.note_changes(job, run);
            // The job goes on at the coordinator whatever the observer says, so there is nothing to stop here.
            let _ = run.observer.progress(job.stage.as_deref().unwrap_or(job.state.name()), job.progress);
        });
        run.observer.progress_ended();
        result
    }
}

/// What has been said of a job so far, so that each thing is said once.
#[derive(Default)]
struct Announced {
    /// If it waits, whether that is for other jobs. Their count changes all the time, which is no news.
    waits_for_jobs: Option<bool>,
    setback: Option<String>,
}

impl Announced {
    fn note_changes(&mut self, job: &JobStatus, run: &PreparedJob) {
        // Of the reasons to wait, only "N jobs are ahead of it" starts with a digit.
        let waits_for_jobs = job.waiting.as_ref().map(|cause| cause.starts_with(char::is_numeric));
        if let Some(cause) = &job.waiting
            && waits_for_jobs != self.waits_for_jobs
        {
            run.note(&format!("the job waits: {cause}"));
        }
        if let Some(cause) = &job.setback
            && job.setback != self.setback
        {
            run.note(&format!("the job goes on after a setback: {cause}"));
        }
        self.waits_for_jobs = waits_for_jobs;
        self.setback = job.setback.clone();
    }
}
