//! The flags that say where a coordinator is.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use betwixt_cluster::{Contact, Token};
use betwixt_job::keys::Patience;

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

pub(super) fn seconds(text: &str) -> betwixt_engine::Result<Duration> {
    text.parse().map(|Patience(duration)| duration)
}
