//! A fixed cluster: a file that lists its processes, and no coordinator.
//!
//! Every process reads the same list, listens at its own line, and connects to the others. Nothing restarts a
//! process that is lost, so that ends the run.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::path::Path;
use std::time::Duration;

use timely::communication::Allocator;

use crate::net::listener::Listener;
use crate::net::mesh::Mesh;
use crate::net::rendezvous::Rendezvous;
use crate::net::token::Token;
use betwixt_engine::solve::follow;
use betwixt_engine::{Error, Result};
use betwixt_formats::read_text;
use betwixt_job::{Outcome, PreparedJob};

/// Runs a job as one process of the fixed cluster that `hosts_file` lists. Process 0 reads and writes, and has the
/// outcome. The others only lend their cores.
pub fn run_among_hosts(prepared: &PreparedJob, hosts_file: &Path, process: usize) -> Result<Option<Outcome>> {
    run_among_hosts_with(prepared, hosts_file, process, &|_| ())
}

/// A step of one process of a fixed cluster.
#[doc(hidden)]
pub enum Milestone {
    /// It has its links to all the others.
    Connected,
    /// Its part of the job is over, and has moved so many bytes.
    Done { bytes_sent: u64, bytes_received: u64 },
}

/// Like [`run_among_hosts`], for a benchmark that times its steps.
#[doc(hidden)]
pub fn run_among_hosts_with(
    prepared: &PreparedJob,
    hosts_file: &Path,
    process: usize,
    passed: &dyn Fn(Milestone),
) -> Result<Option<Outcome>> {
    let job = prepared.job;
    let token = Token::find(job.token_file.as_deref())?;
    // It connects before the graph is read, so that the others hear of a bad file and do not wait for it.
    let (mesh, allocator) = Hosts::read(hosts_file, process)?.connect(&token, job.wait.0, job.timeout.0)?;
    passed(Milestone::Connected);
    let outcome = if process == 0 {
        prepared.run(|input| prepared.compute_as_leader(&input.graph, allocator, &|| mesh.check())).map(Some)
    } else {
        follow(&prepared.options, allocator, || mesh.check()).map(|()| None)
    };
    passed(Milestone::Done { bytes_sent: mesh.bytes_sent(), bytes_received: mesh.bytes_received() });
    mesh.close(outcome)
}

/// One process of a fixed cluster.
struct Hosts {
    addresses: Vec<String>,
    /// Which of them is this process.
    index: usize,
}

impl Hosts {
    /// Reads a file of one `HOST:PORT` a line, of which this process is number `index`, from 0.
    fn read(path: &Path, index: usize) -> Result<Self> {
        Self::parse(&read_text(path)?, index).map_err(|error| error.in_file(path.display()))
    }

    fn parse(text: &str, index: usize) -> Result<Self> {
        let mut addresses: Vec<String> = Vec::new();
        for (number, line) in (1..).zip(text.lines()) {
            let before_comment = line.split('#').next().unwrap_or_default();
            let address = before_comment.trim();
            if address.is_empty() {
                continue;
            }
            let refusal = |cause: &str| {
                Error::invalid(format!("{address:?} {cause}"))
                    .at_line(number)
                    .hint("write one HOST:PORT a line, as in node1:7701, [::1]:7701 or 127.0.0.1:7702")
            };
            if host_and_port(address).is_none() {
                return Err(refusal("is not a host and a port"));
            }
            if addresses.iter().any(|earlier| earlier == address) {
                return Err(refusal("is listed twice"));
            }
            addresses.push(address.into());
        }
        if index >= addresses.len() {
            return Err(Error::invalid(format!("there is no process {index} among {} hosts", addresses.len()))
                .hint("`process` counts the hosts from 0"));
        }
        Ok(Self { addresses, index })
    }

    /// Waits up to `wait` for all the others. One that is then silent for `timeout` is lost.
    fn connect(&self, token: &Token, wait: Duration, timeout: Duration) -> Result<(Mesh, Allocator)> {
        let listener = Listener::bind(&self.listen_address(), token)?;
        let rendezvous = Rendezvous {
            session: format!("{} hosts", self.addresses.len()),
            index: self.index,
            addresses: &self.addresses,
            token,
            connect_timeout: wait,
            silence_timeout: timeout,
        };
        Mesh::connect(&rendezvous, listener).map_err(|fault| fault.error)
    }

    /// A machine often knows its own name as a loopback address, so a name stands for all its addresses.
    fn listen_address(&self) -> String {
        let own = &self.addresses[self.index];
        let (host, port) = host_and_port(own).expect("the list was checked when it was read");
        if host == "localhost" || own.parse::<SocketAddr>().is_ok() {
            return own.clone();
        }
        let resolved = own.to_socket_addrs().map(Vec::from_iter).unwrap_or_default();
        let is_ipv6_only = !resolved.is_empty() && resolved.iter().all(SocketAddr::is_ipv6);
        let any = if is_ipv6_only { Ipv6Addr::UNSPECIFIED.into() } else { Ipv4Addr::UNSPECIFIED.into() };
        SocketAddr::new(any, port).to_string()
    }
}

fn host_and_port(address: &str) -> Option<(&str, u16)> {
    let (host, port) = address.rsplit_once(':')?;
    let port = port.parse().ok()?;
    let is_host = !host.is_empty() && !host.contains(char::is_whitespace) && !host.contains('/');
    (is_host && port > 0).then_some((host, port))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_blank_lines_are_no_hosts() {
        let hosts = Hosts::parse("# two\r\n\r\n 127.0.0.1:1 # first\r\n[::1]:2\r\n", 1).unwrap();
        assert_eq!((hosts.addresses.len(), hosts.listen_address()), (2, "[::1]:2".into()));
    }

    #[test]
    fn a_bad_list_is_refused_with_its_line() {
        let refusal = |text, index| Hosts::parse(text, index).err().unwrap().to_string();
        assert!(refusal("a:1\nb\n", 0).starts_with("line 2: \"b\" is not a host and a port"));
        assert!(refusal("a:1\n\na:1\n", 0).starts_with("line 3: \"a:1\" is listed twice"));
        assert!(refusal("a:1\nb:1\n", 2).starts_with("there is no process 2 among 2 hosts"));
    }
}
