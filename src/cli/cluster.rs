//! The commands that make a cluster: `coordinator`, `worker`, `token` and `health`.

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::cluster_flags::{ContactFlags, DEFAULT_ADDRESS, seconds};
use super::{console, interrupt};
use betwixt_cluster::{Client, Coordinator, Scheduler, Settings, Tls, Token, Worker, host_name};
use betwixt_engine::{Error, Options, Result, Simd};
use betwixt_formats::write::Destination;

pub(super) const COORDINATOR_EXAMPLES: &str = "\
Examples:
  betwixt coordinator --state state --threads 4                  a cluster of this machine alone
  betwixt coordinator --state state --listen 0.0.0.0:7700 --token-file token
  betwixt coordinator --state state --threads 4 --jobs jobs      also run each job file on its schedule

The same port serves the status page (/), /metrics and /health.";

pub(super) const WORKER_EXAMPLES: &str = "\
Examples:
  betwixt worker --coordinator head:7700 --token-file token
  betwixt worker --coordinator head:7700 --token-file token --threads 8 --listen 0.0.0.0:7701";

pub(super) const TOKEN_EXAMPLES: &str = "\
Examples:
  (umask 077; betwixt token > token)
  betwixt token --page --token-file token";

pub(super) const HEALTH_EXAMPLES: &str = "\
Examples:
  betwixt health --coordinator head:7700 --token-file token
  betwixt health --worker";

#[derive(Args)]
pub(super) struct CoordinatorFlags {
    /// The address to listen on; any but loopback needs a token
    #[arg(long, value_name = "ADDR", default_value = DEFAULT_ADDRESS)]
    listen: String,
    /// The folder for the queue, checkpoints and results
    #[arg(long, value_name = "DIR", default_value = "betwixt-state")]
    state: PathBuf,
    /// Run the job files in this folder, each on its schedule; they may be added, changed and removed at any time
    #[arg(long, value_name = "DIR")]
    jobs: Option<PathBuf>,
    /// Also be a worker, with this many threads
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The file that holds the cluster's token [default: the variable BETWIXT_TOKEN]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Serve the page and the metrics over TLS, with this chain of certificates (PEM)
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key (PEM)
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// How long a machine may be silent before it counts as lost
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds, help_heading = "Limits")]
    timeout: Duration,
    /// The largest upload
    #[arg(long, value_name = "MB", default_value = "4000", help_heading = "Limits")]
    max_upload: NonZeroU32,
    /// The most jobs that are queued or running
    #[arg(long, value_name = "N", default_value = "1000", help_heading = "Limits")]
    max_queue: NonZeroUsize,
    /// The most clients and workers at once
    #[arg(long, value_name = "N", default_value = "2000", help_heading = "Limits")]
    max_connections: NonZeroUsize,
    /// Clear a job, and its result, this long after it has ended
    #[arg(long, value_name = "DAYS", default_value = "30", help_heading = "Limits")]
    keep_days: NonZeroU32,
    /// Of the jobs that have ended, keep no more than the last so many
    #[arg(long, value_name = "N", default_value = "1000", help_heading = "Limits")]
    keep_jobs: NonZeroUsize,
}

#[derive(Args)]
pub(super) struct WorkerFlags {
    #[command(flatten)]
    contact: ContactFlags,
    /// The most threads to lend [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The vector instructions for jobs that name none
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    simd: Simd,
    /// Its name in the status [default: the host's]
    #[arg(long)]
    name: Option<String>,
    /// Where other workers reach this one during a job [default: any free port]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
}

#[derive(Args)]
pub(super) struct TokenFlags {
    /// Print the password of the status page and the metrics, which comes from the cluster's token
    #[arg(long)]
    page: bool,
    /// The file that holds that token [default: the variable BETWIXT_TOKEN]
    #[arg(long, value_name = "FILE", requires = "page")]
    token_file: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct HealthFlags {
    #[command(flatten)]
    contact: ContactFlags,
    /// Also require that a worker of this name has joined [default: the host's name]
    #[arg(long, value_name = "NAME")]
    worker: Option<Option<String>>,
}

pub(super) fn log(text: &str) {
    console::say(&jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string(), text);
}

pub(super) fn coordinator(flags: CoordinatorFlags) -> Result<()> {
    interrupt::clean_up_on_signal();
    let coordinator = Coordinator::start(Settings {
        listen: flags.listen,
        state: flags.state,
        token: Token::find(flags.token_file.as_deref())?,
        tls: flags.tls_cert.zip(flags.tls_key).map(|(chain, key)| Tls::read(&chain, &key)).transpose()?,
        timeout: flags.timeout,
        largest_upload: u64::from(flags.max_upload.get()) * 1_000_000,
        longest_queue: flags.max_queue.get(),
        most_connections: flags.max_connections.get(),
        kept_for: Duration::from_hours(24) * flags.keep_days.get(),
        kept_jobs: flags.keep_jobs.get(),
        log,
    })?;
    if flags.threads.is_some() {
        let (contact, machine) = (coordinator.contact.clone(), Options::of_machine(flags.threads, Simd::Auto));
        let worker = Worker { contact, name: None, machine, listen: None, log: |_| {} };
        std::thread::spawn(move || worker.serve().inspect_err(console::error));
    }
    if let Some(folder) = flags.jobs {
        let scheduler = Scheduler::new(folder, coordinator.desk())?;
        std::thread::spawn(move || scheduler.run());
    }
    coordinator.supervise()
}

pub(super) fn worker(flags: WorkerFlags) -> Result<()> {
    interrupt::clean_up_on_signal();
    let machine = Options::of_machine(flags.threads, flags.simd);
    let worker = Worker { contact: flags.contact.contact()?, name: flags.name, machine, listen: flags.listen, log };
    worker.serve().map(drop)
}

pub(super) fn token(flags: &TokenFlags) -> Result<()> {
    let secret = match flags.page.then(|| Token::find(flags.token_file.as_deref())).transpose()? {
        None => Token::generate(),
        Some(token) if token.is_set() => token.page_password(),
        Some(_) => return Err(Error::invalid("there is no token").hint("pass --token-file FILE, or set BETWIXT_TOKEN")),
    };
    Destination::Stdout.stage(|out| writeln!(out, "{secret}"))?.commit()
}

pub(super) fn health(flags: HealthFlags) -> Result<()> {
    // Container runtimes know only the statuses 0 and 1.
    let unhealthy = |error: Error| Error::failed(error.to_string());
    let mut client = flags.contact.contact().and_then(|contact| Client::connect(contact, |_| {})).map_err(unhealthy)?;
    let Some(name) = flags.worker.map(|name| name.unwrap_or_else(host_name)) else { return Ok(()) };
    match client.status()?.workers.iter().any(|worker| worker.machine.name == name) {
        true => Ok(()),
        false => Err(Error::failed(format!("no worker named {name:?} has joined"))),
    }
}
