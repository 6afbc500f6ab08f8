//! `submit` and `result`: `run`, with the computing done elsewhere. All files are read and written here.

use clap::Args;

use super::cluster_flags::{ContactFlags, CoordinatorFlag};
use super::console::Console;
use super::flags::OutputFlags;
use super::job::{Job, JobArgs};
use super::progress::Meter;
use super::{compute, interrupt, run};
use betwixt_cluster::{Client, Contact, JobId, Token};
use betwixt_engine::solve::from_cache;
use betwixt_engine::{Error, Result, Scores};
use betwixt_formats::Input;
use betwixt_formats::write::{Destination, check_destinations};
use betwixt_job::cache::{Blocks, Noting};

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt submit roads.csv --weight minutes -o scores.csv --coordinator head:7700 --token-file token
  betwixt submit nightly.toml
  id=$(betwixt submit huge.parquet --detach); betwixt result $id -o scores.csv

The job goes on if this command is stopped. --threads is the most that it takes of each worker.";

pub(super) const RESULT_EXAMPLES: &str = "\
Examples:
  betwixt result 3f9c01b27ad4 -o scores.csv
  betwixt result 3f9c01b27ad4 -o scores.parquet --report scores.html";

#[derive(Args)]
pub(super) struct SubmitFlags {
    /// Print the job's id once it is queued, and return; `betwixt result ID` fetches its scores
    #[arg(long)]
    detach: bool,
    #[command(flatten)]
    coordinator: CoordinatorFlag,
    #[command(flatten)]
    job: JobArgs,
}

#[derive(Args)]
pub(super) struct ResultFlags {
    /// The job, which is waited for if it has not ended
    id: JobId,
    #[command(flatten)]
    contact: ContactFlags,
    #[command(flatten)]
    output: JobArgs<OutputFlags>,
}

pub(super) fn connect(contact: Contact) -> Result<Client> {
    Client::connect(contact, |text| Console { quiet: false }.warning(text))
}

pub(super) fn submit(flags: SubmitFlags) -> Result<()> {
    interrupt::clean_up_on_signal();
    flags.job.carry_out(|job| submit_job(job, &flags))
}

fn submit_job(mut job: Job, flags: &SubmitFlags) -> Result<()> {
    if job.cluster.hosts.is_some() || job.cluster.process.is_some() {
        return Err(
            Error::invalid("--hosts and --process are for a cluster with no coordinator").hint("use `betwixt run`")
        );
    } else if job.cluster.checkpoint.is_some() {
        job.console.note("--checkpoint is unused: the coordinator keeps the checkpoints of every job");
    }
    let token = Token::find(job.cluster.token_file.as_deref())?;
    let mut client = connect(Contact { address: flags.coordinator.coordinator.clone(), token })?;
    if !flags.detach {
        return run::run_with(&job, |input, meter| {
            on_cluster(&mut client, &job, input, meter, |id| {
                job.console
                    .note(&format!("this is job {id}; if this command is stopped, `betwixt result {id}` takes over"));
            })
        });
    }
    job.windows.refuse()?;
    if job.cache.is_some() {
        job.console.note("--cache is unused: with --detach nobody waits to fill it");
    }
    // Nobody knows yet in which format the result will be asked for.
    job.read.keep_attributes = true;
    let id = upload(&mut client, &job, &run::read(&job)?, None)?;
    if job.destinations().next().is_some() {
        job.console.note(&format!("with --detach no file is written: name the outputs to `betwixt result {id}`"));
    }
    client.job(&id)?.waiting.iter().for_each(|cause| job.console.note(&format!("the job waits: {cause}")));
    Destination::Stdout.stage(|out| writeln!(out, "{id}"))?.commit()
}

/// Submits the job, tells `queued` its id, and waits for its scores. The cache stays on this machine: what it
/// has goes up with the job, and the rest comes back. If it has everything, nothing is queued.
pub(super) fn on_cluster(
    client: &mut Client,
    job: &Job,
    input: &Input,
    meter: &mut Meter,
    queued: impl FnOnce(&JobId),
) -> Result<Scores> {
    compute::with_cache(job, meter, |cache, meter| {
        let mut cache = cache.map(|cache| Noting { cache, found: Blocks::default() });
        if let Some(cache) = &mut cache
            && let Some(scores) = from_cache(&input.graph, &job.options, cache)?
        {
            return Ok(scores);
        }
        let id = upload(client, job, input, cache.as_ref().map(|cache| &cache.found))?;
        queued(&id);
        let (scores, fresh) = await_scores(client, &id, job.console, meter)?;
        cache.into_iter().for_each(|noting| fresh.put_in(noting.cache));
        Ok(scores)
    })
}

fn upload(client: &mut Client, job: &Job, input: &Input, cached: Option<&Blocks>) -> Result<JobId> {
    client.submit(&job.graph.file_name().unwrap_or_default().to_string_lossy(), input, &job.options, cached)
}

pub(super) fn result(flags: ResultFlags) -> Result<()> {
    interrupt::clean_up_on_signal();
    let mut client = connect(flags.contact.contact()?)?;
    let mut job = flags.output.resolve()?;
    check_destinations(job.destinations(), job.coordinates.as_deref())?;
    let (scores, _) = await_scores(&mut client, &flags.id, job.console, &mut Meter::new(job.console))?;
    let mut task = client.task(&flags.id)?;
    (job.graph, job.options) = (client.job(&flags.id)?.submission.name.into(), task.options);
    run::place(&job, &mut task.input)?;
    run::write_outputs(&job, &task.input, &scores)
}

fn await_scores(client: &mut Client, id: &JobId, console: Console, meter: &mut Meter) -> Result<(Scores, Blocks)> {
    let (mut waiting, mut setback) = (None, None);
    client.scores(id, |job| {
        // A count of the jobs ahead is said once, not at each step.
        let kind = job.waiting.as_ref().map(|cause| cause.starts_with(char::is_numeric));
        if let Some(cause) = job.waiting.as_ref().filter(|_| kind != waiting) {
            meter.above(|| console.note(&format!("the job waits: {cause}")));
        }
        if let Some(cause) = job.setback.as_ref().filter(|_| job.setback != setback) {
            meter.above(|| console.note(&format!("the job goes on after a setback: {cause}")));
        }
        (waiting, setback) = (kind, job.setback.clone());
        meter.show(job.stage.as_deref().unwrap_or(job.state.name()), job.progress);
    })
}
