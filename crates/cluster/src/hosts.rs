//! A fixed cluster: a file that lists its processes, and no coordinator.

use std::net::{IpAddr, SocketAddr};
use std::path::Path;
use std::time::Duration;

use timely::communication::Allocator;

use super::net::{Door, Mesh, Seat, Token};
use betwixt_engine::{Error, Result};
use betwixt_formats::read_text;

/// One process of a fixed cluster.
pub struct Hosts {
    addresses: Vec<String>,
    index: usize,
}

impl Hosts {
    pub fn read(path: &Path, index: usize) -> Result<Self> {
        Self::parse(&read_text(path)?, index).map_err(|error| error.in_file(path.display()))
    }

    fn parse(text: &str, index: usize) -> Result<Self> {
        let mut addresses: Vec<String> = Vec::new();
        for (number, line) in (1..).zip(text.lines()) {
            let address = line.split('#').next().unwrap_or_default().trim();
            let refuse = |cause: &str| {
                let hint = "write one HOST:PORT a line, as in node1:7701, [::1]:7701 or 127.0.0.1:7702";
                Err(Error::invalid(format!("{address:?} {cause}")).at_line(number).hint(hint))
            };
            match split(address) {
                _ if address.is_empty() => {}
                None => return refuse("is not a host and a port"),
                Some(_) if addresses.iter().any(|earlier| earlier == address) => return refuse("is listed twice"),
                Some(_) => addresses.push(address.into()),
            }
        }
        if index >= addresses.len() {
            return Err(Error::invalid(format!("there is no process {index} among {} hosts", addresses.len()))
                .hint("`process` counts the hosts from 0"));
        }
        Ok(Self { addresses, index })
    }

    /// Waits up to `wait` for all the others. One that is then silent for `timeout` is lost.
    pub fn connect(&self, token: &Token, wait: Duration, timeout: Duration) -> Result<(Mesh, Allocator)> {
        let door = Door::open(&self.own_address(), token)?;
        let session = format!("{} hosts", self.addresses.len());
        let seat = Seat { session, index: self.index, addresses: &self.addresses, token, wait, timeout };
        seat.connect(door).map_err(|fault| fault.error)
    }

    /// A machine often knows its own name as a loopback address, so a name stands for all its addresses.
    fn own_address(&self) -> String {
        let own = &self.addresses[self.index];
        match split(own) {
            Some((host, port)) if host != "localhost" && own.parse::<SocketAddr>().is_err() => {
                let found = std::net::ToSocketAddrs::to_socket_addrs(own).map(Vec::from_iter).unwrap_or_default();
                let only_six = !found.is_empty() && found.iter().all(SocketAddr::is_ipv6);
                SocketAddr::new(if only_six { IpAddr::from([0; 16]) } else { IpAddr::from([0; 4]) }, port).to_string()
            }
            _ => own.clone(),
        }
    }
}

fn split(address: &str) -> Option<(&str, u16)> {
    let (host, port) = address.rsplit_once(':')?;
    let is_host = !host.is_empty() && !host.contains(char::is_whitespace) && !host.contains('/');
    Some((host, port.parse().ok().filter(|&port| port > 0 && is_host)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_blank_lines_are_no_hosts() {
        let hosts = Hosts::parse("# two\r\n\r\n 127.0.0.1:1 # first\r\n[::1]:2\r\n", 1).unwrap();
        assert_eq!((hosts.addresses.len(), hosts.own_address()), (2, "[::1]:2".into()));
    }

    #[test]
    fn a_bad_list_is_refused_with_its_line() {
        let refusal = |text, index| Hosts::parse(text, index).err().unwrap().to_string();
        assert!(refusal("a:1\nb\n", 0).starts_with("line 2: \"b\" is not a host and a port"));
        assert!(refusal("a:1\n\na:1\n", 0).starts_with("line 3: \"a:1\" is listed twice"));
        assert!(refusal("a:1\nb:1\n", 2).starts_with("there is no process 2 among 2 hosts"));
    }
}
