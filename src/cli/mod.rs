//! The command line: flags in; results, notes and an exit status out.
//!
//! Each command has a file. Those that run a job get its flags from `job_args`, and its terminal from `session`.

mod cluster;
mod cluster_flags;
mod communities;
mod console;
mod diff;
mod drain;
mod generate;
mod info;
mod interrupt;
mod job_args;
mod manual;
mod progress;
mod replay;
mod run;
mod schedule;
mod session;
mod status;
mod submit;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use betwixt_engine::{ErrorKind, Result};
use cluster::Launcher;
use job_args::JobArgs;

/// Exact betweenness centrality of large graphs
#[derive(Parser)]
#[command(name = "betwixt", version, max_term_width = 110, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  betwixt run friends.csv                                the 20 most central nodes
  betwixt run roads.csv --weight minutes -o scores.csv   every node, by travel time
  betwixt info roads.csv                                 how the file is read, and what a run would cost
  betwixt generate road --nodes 50000 -o roads.csv       a graph to try it on

Exit status: 0 done; 2 bad usage, bad input or a job refused at the start; 1 any other failure.";

#[derive(Subcommand)]
enum Command {
    /// Compute scores on this machine, on every core
    #[command(after_help = run::EXAMPLES)]
    Run(JobArgs<run::RunKeys>),
    /// Say how a file is read, and estimate a run's time and memory
    #[command(after_help = info::EXAMPLES)]
    Info(JobArgs<info::InfoKeys>),
    /// Score each window of a time-stamped edge list
    #[command(after_help = replay::EXAMPLES)]
    Replay(replay::ReplayFlags),
    /// Split a graph into communities, by Girvan and Newman's algorithm
    #[command(after_help = communities::EXAMPLES)]
    Communities(communities::CommunitiesFlags),
    /// Show who rose and who fell between two results
    #[command(after_help = diff::EXAMPLES)]
    Diff(diff::DiffFlags),
    /// Write a made-up graph as an edge list
    #[command(after_help = generate::EXAMPLES)]
    Generate(generate::GenerateFlags),
    /// Queue and supervise a cluster's jobs, and run scheduled ones
    #[command(after_help = cluster::COORDINATOR_EXAMPLES)]
    Coordinator(cluster::CoordinatorFlags),
    /// Lend this machine to a cluster
    #[command(after_help = cluster::WORKER_EXAMPLES)]
    Worker(cluster::WorkerFlags),
    /// Compute scores on a cluster, with the options and the output of run
    #[command(after_help = submit::EXAMPLES)]
    Submit(submit::SubmitFlags),
    /// Show a cluster's workers and jobs
    #[command(after_help = status::EXAMPLES)]
    Status(status::StatusFlags),
    /// Fetch the scores of a submitted job
    #[command(after_help = submit::RESULT_EXAMPLES)]
    Result(submit::ResultFlags),
    /// Stop a submitted job
    #[command(after_help = status::CANCEL_EXAMPLES)]
    Cancel(status::CancelFlags),
    /// Move the jobs off a worker and give it no more, or put it back into service
    #[command(after_help = drain::EXAMPLES)]
    Drain(drain::DrainFlags),
    /// Run a scheduled job now or for past days, pause it, or resume it
    #[command(after_help = schedule::EXAMPLES)]
    Schedule(schedule::ScheduleFlags),
    /// Print a new token for a cluster, or the API key or page password of one
    #[command(after_help = cluster::TOKEN_EXAMPLES)]
    Token(cluster::TokenFlags),
    /// Exit with 0 if the coordinator answers and has room for jobs, else with 1
    #[command(after_help = cluster::HEALTH_EXAMPLES)]
    Health(cluster::HealthFlags),
    #[command(name = betwixt_cluster::ATTEMPT_COMMAND, hide = true)]
    Attempt,
    #[command(name = betwixt_cluster::CONVERT_COMMAND, hide = true)]
    Convert,
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = manual::COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = manual::MAN_EXAMPLES)]
    Man,
}

impl Command {
    fn execute(self, launcher: Launcher) -> Result<()> {
        match self {
            Self::Run(args) => run::run(&args),
            Self::Replay(flags) => replay::replay(&flags),
            Self::Info(args) => info::info(&args),
            Self::Communities(flags) => communities::communities(&flags),
            Self::Diff(flags) => diff::diff(&flags),
            Self::Generate(flags) => generate::generate(&flags),
            Self::Coordinator(flags) => cluster::coordinator(flags, launcher),
            Self::Worker(flags) => cluster::worker(flags, launcher),
            Self::Submit(flags) => submit::submit(&flags),
            Self::Status(flags) => status::status(&flags),
            Self::Result(flags) => submit::result(&flags),
            Self::Cancel(flags) => status::cancel(&flags),
            Self::Drain(flags) => drain::drain(&flags),
            Self::Schedule(flags) => schedule::schedule(flags),
            Self::Token(flags) => cluster::token(&flags),
            Self::Health(flags) => cluster::health(flags),
            Self::Attempt => betwixt_cluster::attempt(),
            Self::Convert => cluster::convert(),
            Self::Completions { shell } => manual::completions(shell, Cli::command()),
            Self::Man => manual::man(Cli::command()),
        }
    }
}

/// Runs the `betwixt` command with this process's arguments.
pub fn command_line() -> ExitCode {
    ExitCode::from(command_line_with(std::env::args_os().collect(), None))
}

/// Runs the `betwixt` command with these arguments, the program's name first, and returns its exit status.
///
/// A worker starts the command again for each attempt at a job. `launcher` is the program and the first arguments that
/// do so, where that is not this process's own program: under Python, it is `python -m betwixt`.
pub fn command_line_with(arguments: Vec<OsString>, launcher: Option<Vec<OsString>>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        // The help and the version come this way too.
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    let Err(error) = cli.command.execute(Launcher(launcher)) else { return 0 };
    console::error(&error);
    if error.kind() == ErrorKind::Invalid { 2 } else { 1 }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_flags_are_consistent() {
        super::Cli::command().debug_assert();
    }
}
