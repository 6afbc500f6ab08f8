//! The commands that make a cluster: `coordinator`, `worker`, `token` and `health`.

use std::ffi::OsString;
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use clap::{ArgGroup, Args};

use super::cluster_flags::{ContactFlags, DEFAULT_ADDRESS, seconds};
use super::{console, interrupt};
use betwixt_cluster::{
    ATTEMPT_COMMAND, AllowedUrl, CONVERT_COMMAND, Client, Coordinator, HttpSettings, Scheduler, Settings, Tls, Token,
    Worker, host_name,
};
use betwixt_engine::{Error, Result, Simd};
use betwixt_formats::write::Destination;
use betwixt_job::keys::ByteSize;
use betwixt_job::undated_output;

pub(super) const COORDINATOR_EXAMPLES: &str = "\
Examples:
  betwixt coordinator --state state --threads 4                  a cluster of this machine alone
  betwixt coordinator --state state --listen 0.0.0.0:7700 --token-file token
  betwixt coordinator --state state --threads 4 --jobs jobs      also run each job file on its schedule

The same port serves the status page (/), the API (/api/v1), /metrics and /health.";

pub(super) const WORKER_EXAMPLES: &str = "\
Examples:
  betwixt worker --coordinator head:7700 --token-file token
  betwixt worker --coordinator head:7700 --token-file token --threads 8 --listen 0.0.0.0:7701";

pub(super) const TOKEN_EXAMPLES: &str = "\
Examples:
  (umask 077; betwixt token > token)
  betwixt token --page --token-file token
  betwixt token --api --token-file token";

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
    /// Serve the page, the API and the metrics over TLS, with this chain of certificates (PEM)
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
    /// Of the jobs that have ended, keep no more than the last so many; each schedule is counted apart
    #[arg(long, value_name = "N", default_value = "1000", help_heading = "Limits")]
    keep_jobs: NonZeroUsize,
    /// The most that the state folder may hold; past it, the oldest results are cleared early
    #[arg(long, value_name = "MB", default_value = "100000", help_heading = "Limits")]
    max_state: NonZeroU32,
    #[command(flatten)]
    http: HttpFlags,
}

#[derive(Args)]
#[command(next_help_heading = "HTTP")]
struct HttpFlags {
    /// Let requests name files at or below this s3:// or https:// URL; give it once for each place [default: none]
    #[arg(long, value_name = "URL")]
    allow_url: Vec<AllowedUrl>,
    /// Take every request for one that a proxy has passed on, so that loopback needs the password too
    #[arg(long)]
    behind_proxy: bool,
    /// Refuse an upload that is slower than this many kB a second
    #[arg(long, value_name = "KB", default_value = "20")]
    min_upload_rate: NonZeroU32,
    /// The memory for reading one upload, or writing one result [default: a quarter of the machine's]
    #[arg(long, value_name = "MB")]
    parse_memory: Option<NonZeroU32>,
    /// The time for the same
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = seconds)]
    parse_time: Duration,
}

impl HttpFlags {
    fn settings(self, launcher: Launcher) -> HttpSettings {
        HttpSettings {
            behind_proxy: self.behind_proxy,
            allowed_urls: self.allow_url,
            min_upload_bytes_per_second: u64::from(self.min_upload_rate.get()) * 1000,
            parse_memory_bytes: self.parse_memory.map_or_else(HttpSettings::default_parse_memory, megabytes),
            parse_time: self.parse_time,
            convert_command: Box::new(move || launcher.command(CONVERT_COMMAND)),
        }
    }
}

fn megabytes(count: NonZeroU32) -> u64 {
    u64::from(count.get()) * 1_000_000
}

#[derive(Args)]
pub(super) struct WorkerFlags {
    #[command(flatten)]
    contact: ContactFlags,
    /// The most threads to lend [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The most memory to lend, as 500MB or 20GB [default: all that the machine, its cgroup and ulimit allow]
    #[arg(long, value_name = "SIZE", value_parser = memory)]
    memory: Option<u64>,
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
#[command(group = ArgGroup::new("derived").args(["page", "api"]))]
pub(super) struct TokenFlags {
    /// Print the password of the status page and the metrics, which comes from the cluster's token
    #[arg(long)]
    page: bool,
    /// Print the key that submits, cancels and deletes jobs over HTTP, which comes from the same
    #[arg(long)]
    api: bool,
    /// The file that holds that token [default: the variable BETWIXT_TOKEN]
    #[arg(long, value_name = "FILE", requires = "derived")]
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

/// The program and the first arguments that start this command line again, unless that is this process's own program.
#[derive(Clone)]
pub(super) struct Launcher(pub Option<Vec<OsString>>);

impl Launcher {
    /// How a worker starts its process for one attempt.
    fn attempt_command(&self) -> Command {
        self.command(ATTEMPT_COMMAND)
    }

    fn command(&self, subcommand: &str) -> Command {
        let mut command = match self.0.as_deref() {
            Some([program, arguments @ ..]) => {
                let mut command = Command::new(program);
                command.args(arguments);
                command
            }
            _ => Command::new(own_program()),
        };
        command.arg(subcommand);
        command
    }
}

fn own_program() -> PathBuf {
    match std::env::current_exe() {
        Ok(path) if path.exists() => path,
        // After an upgrade in place, only this link still leads to our own release.
        _ => "/proc/self/exe".into(),
    }
}

fn memory(text: &str) -> Result<u64> {
    match text.parse()? {
        ByteSize(..1_000_000) => Err(Error::invalid("it must be 1MB or more; a plain number is bytes")),
        ByteSize(bytes) => Ok(bytes),
    }
}

fn log(text: &str) {
    console::say(&jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string(), text);
}

pub(super) fn coordinator(flags: CoordinatorFlags, launcher: Launcher) -> Result<()> {
    interrupt::clean_up_on_signal();
    let token = Token::find(flags.token_file.as_deref())?;
    let tls = match (&flags.tls_cert, &flags.tls_key) {
        (Some(chain), Some(key)) => Some(Tls::read(chain, key)?),
        _ => None,
    };
    let coordinator = Coordinator::start(Settings {
        listen: flags.listen,
        state: undated_output("state", &flags.state)?,
        token,
        tls,
        timeout: flags.timeout,
        max_upload_bytes: megabytes(flags.max_upload),
        max_queue: flags.max_queue.get(),
        max_connections: flags.max_connections.get(),
        keep_for: Duration::from_hours(24) * flags.keep_days.get(),
        keep_jobs: flags.keep_jobs.get(),
        max_state_bytes: megabytes(flags.max_state),
        http: flags.http.settings(launcher.clone()),
        log,
    })?;
    if flags.threads.is_some() {
        let worker = Worker {
            contact: coordinator.contact(),
            name: None,
            threads: flags.threads,
            memory: None,
            simd: Simd::Auto,
            listen: None,
            attempt_command: Box::new(move || launcher.attempt_command()),
            // The coordinator's own log tells of this worker already.
            log: |_| {},
        };
        std::thread::spawn(move || worker.serve().inspect_err(console::error));
    }
    if let Some(folder) = flags.jobs {
        let scheduler = Scheduler::new(folder, &coordinator)?;
        std::thread::spawn(move || scheduler.run());
    }
    coordinator.run_queue()
}

pub(super) fn worker(flags: WorkerFlags, launcher: Launcher) -> Result<()> {
    interrupt::clean_up_on_signal();
    let worker = Worker {
        contact: flags.contact.contact()?,
        name: flags.name,
        threads: flags.threads,
        memory: flags.memory,
        simd: flags.simd,
        listen: flags.listen,
        attempt_command: Box::new(move || launcher.attempt_command()),
        log,
    };
    let Err(refusal) = worker.serve();
    Err(refusal)
}

/// A coordinator's child, which reads an upload or writes a result.
pub(super) fn convert() -> Result<()> {
    interrupt::clean_up_on_signal();
    betwixt_cluster::convert()
}

pub(super) fn token(flags: &TokenFlags) -> Result<()> {
    let secret = if flags.page || flags.api { derived_secret(flags)? } else { Token::generate() };
    Destination::Stdout.stage(|out| writeln!(out, "{secret}"))?.commit()
}

fn derived_secret(flags: &TokenFlags) -> Result<String> {
    let token = Token::find(flags.token_file.as_deref())?;
    if !token.is_set() {
        return Err(Error::invalid("there is no token").hint("pass --token-file FILE, or set BETWIXT_TOKEN"));
    }
    Ok(if flags.api { token.api_key() } else { token.page_password() })
}

pub(super) fn health(flags: HealthFlags) -> Result<()> {
    // Container runtimes know only the statuses 0 and 1.
    let unhealthy = |error: Error| Error::failed(error.to_string());
    let contact = flags.contact.contact().map_err(unhealthy)?;
    let mut client = Client::connect(contact, |_| {}).map_err(unhealthy)?;
    let Some(name) = flags.worker else {
        // A full disk is the coordinator's trouble, and no reason to restart a worker.
        return client.status()?.disk.problem.map_or(Ok(()), |problem| Err(Error::failed(problem)));
    };
    let name = name.unwrap_or_else(host_name);
    if !client.status()?.workers.iter().any(|worker| worker.machine.name == name) {
        return Err(Error::failed(format!("no worker named {name:?} has joined")));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_launcher_starts_an_attempt_in_place_of_our_own_program() {
        let command = Launcher(Some(["python", "-m", "betwixt"].map(OsString::from).into())).attempt_command();
        assert_eq!(command.get_program(), "python");
        assert_eq!(command.get_args().collect::<Vec<_>>(), ["-m", "betwixt", "attempt"]);
    }
}
