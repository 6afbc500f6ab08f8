//! `submit` and `result`: `run`, with the computing done elsewhere. All files are read and written here.

use std::time::Instant;

use betwixt_cluster::{Client, Contact, JobId, Token};
use betwixt_engine::Result;
use betwixt_formats::write::Destination;
use betwixt_job::keys::Section;
use betwixt_job::{Notice, PreparedJob, Purpose};
use clap::Args;

use super::cluster_flags::{ContactFlags, CoordinatorFlag};
use super::console;
use super::job_args::{JobArgs, Keys};
use super::run::say_what_was_written;
use super::session::carry_out;

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt submit roads.csv --weight minutes -o scores.csv --coordinator head:7700 --token-file token
  betwixt submit nightly.toml --name nightly --priority 3 --time-limit 2h
  betwixt submit messages.csv --time sent --window 7d -o weekly.csv             a replay
  betwixt submit friends.csv --communities -o groups.csv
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
    job: JobArgs<SubmitKeys>,
}

struct SubmitKeys;

impl Keys for SubmitKeys {
    const SECTIONS: &[Section] = &[
        Section::Reading,
        Section::Computing,
        Section::Output,
        Section::Queue,
        Section::History,
        Section::Cluster,
        Section::Windows,
        Section::Communities,
    ];
}

#[derive(Args)]
pub(super) struct ResultFlags {
    /// The job, which is waited for if it has not ended
    id: JobId,
    #[command(flatten)]
    contact: ContactFlags,
    #[command(flatten)]
    output: JobArgs<ResultKeys>,
}

struct ResultKeys;

impl Keys for ResultKeys {
    const SECTIONS: &[Section] = &[Section::Output];
    const EXTRA: &[&str] = &["dendrogram"];
    const GRAPH: Option<[&str; 2]> = None;
}

pub(super) fn connect(contact: Contact) -> Result<Client> {
    Client::connect(contact, console::warning)
}

pub(super) fn submit(flags: &SubmitFlags) -> Result<()> {
    let mut job = flags.job.job()?;
    if flags.detach {
        // To have queued the job is no success of it.
        job.webhook_on.retain(|&notice| notice == Notice::Failure);
    }
    carry_out(&job, Purpose::Submit, |run| {
        let token = Token::find(job.token_file.as_deref())?;
        let mut client = connect(Contact { address: flags.coordinator.coordinator.clone(), token })?;
        if flags.detach {
            let id = client.detach(run)?;
            return Destination::Stdout.stage(|out| writeln!(out, "{id}"))?.commit();
        }
        if job.purpose() != Purpose::Run {
            return client.analyse(run, say_id);
        }
        let started = Instant::now();
        let outcome = run.run(|input| client.compute(&run, input, |id| say_id(&run, id)))?;
        say_what_was_written(&run, &outcome, started);
        Ok(())
    })
}

fn say_id(run: &PreparedJob, id: &JobId) {
    run.note(&format!("this is job {id}; if this command is stopped, `betwixt result {id}` takes over"));
}

pub(super) fn result(flags: &ResultFlags) -> Result<()> {
    carry_out(&flags.output.job()?, Purpose::Submit, |run| connect(flags.contact.contact()?)?.fetch(&flags.id, run))
}
