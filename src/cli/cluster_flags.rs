//! The flags that concern other machines, and runs that are cut short.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use betwixt_cluster::{Contact, Token};

pub(super) const DEFAULT_ADDRESS: &str = "127.0.0.1:7700";

#[derive(Args)]
pub(super) struct CoordinatorFlag {
    /// The coordinator's address
    #[arg(long, value_name = "ADDR", env = "BETWIXT_COORDINATOR", default_value = DEFAULT_ADDRESS)]
    pub coordinator: String,
}

#[derive(Args)]
pub(super) struct ContactFlags {
    #[command(flatten)]
    address: CoordinatorFlag,
    /// The file that holds the cluster's token [default: the variable BETWIXT_TOKEN]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
}

impl ContactFlags {
    pub fn contact(&self) -> betwixt_engine::Result<Contact> {
        Ok(Contact { address: self.address.coordinator.clone(), token: Token::find(self.token_file.as_deref())? })
    }
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Checkpoints and fixed clusters")]
pub(super) struct ClusterFlags {
    /// Save progress in this folder; the same command resumes from it
    #[arg(long, value_name = "DIR")]
    pub checkpoint: Option<PathBuf>,
    /// Be one process of a fixed cluster: the file has one HOST:PORT a line
    #[arg(long, value_name = "FILE")]
    pub hosts: Option<PathBuf>,
    /// Which of the hosts this is, from 0; process 0 reads and writes
    #[arg(long, value_name = "I")]
    pub process: Option<usize>,
    /// How long to wait for the other hosts to start
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    pub wait: Duration,
    /// How long a host may be silent before it counts as lost
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub timeout: Duration,
    /// The file that holds the cluster's token [default: the variable BETWIXT_TOKEN]
    #[arg(long, value_name = "FILE")]
    pub token_file: Option<PathBuf>,
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.1..=1e6).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("it must be a number of seconds, from 0.1 to 1000000")
}
