//! How clients, workers and their processes call a coordinator.

use std::io;

use crate::net::handshake::{self, is_refusal};
use crate::net::link::Link;
use crate::net::token::Token;
use crate::protocol::hello::Hello;
use betwixt_engine::{Error, Result};

/// Where a coordinator is, and the token that it wants.
#[derive(Clone)]
pub struct Contact {
    /// As `HOST:PORT`.
    pub address: String,
    /// The cluster's secret.
    pub token: Token,
}

impl Contact {
    /// Connects, and says who calls. The outer error is the connection's, the inner one the coordinator's.
    pub(crate) fn connect_as(&self, hello: &Hello) -> io::Result<Result<Link>> {
        let link = handshake::dial(&self.address, &self.token)?;
        link.send(hello)?;
        let answer: Result<()> = link.receive()?;
        Ok(answer.map(|()| link))
    }

    /// Explains a connection that failed. The error is of the kind `Invalid` if trying again will not help.
    pub(crate) fn connection_error(&self, cause: &io::Error) -> Error {
        let address = &self.address;
        if is_refusal(cause) {
            Error::invalid(format!("the coordinator at {address} refused us: {cause}"))
                .hint("use its release of betwixt, and give its token with `token-file=FILE` or BETWIXT_TOKEN")
        } else if cause.kind() == io::ErrorKind::InvalidInput {
            Error::invalid(format!("the coordinator's address, {address:?}, is not HOST:PORT"))
        } else {
            Error::failed(format!("cannot reach the coordinator at {address}: {cause}"))
                .hint("start `betwixt coordinator`, or name it with `coordinator=ADDR` or BETWIXT_COORDINATOR")
        }
    }
}
