//! A listening port that strangers cannot clog.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, Shutdown, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::Token;
use crate::lock;
use betwixt_engine::{Error, Result};

/// The most connections that have yet to show the token. One more closes the oldest.
const MOST_STRANGERS: usize = 512;

type Strangers = Arc<Mutex<BTreeMap<u64, TcpStream>>>;

pub(crate) struct Door {
    listener: TcpListener,
    pub address: SocketAddr,
}

/// A connection's place among the strangers. Drop it once the caller has shown the token.
pub(crate) struct Stranger(Strangers, u64);

/// A door that is being answered, until this is dropped.
pub(crate) struct Answering {
    closed: Arc<AtomicBool>,
    address: SocketAddr,
}

impl Door {
    pub fn open(address: &str, token: &Token) -> Result<Self> {
        let cannot = |cause| format!("cannot listen on {address}: {cause}");
        let unknown = |cause| Error::invalid(cannot(cause)).hint("write an address as HOST:PORT, as in 127.0.0.1:7700");
        let candidates: Vec<_> = address.to_socket_addrs().map_err(unknown)?.collect();
        if !token.is_set() && !candidates.iter().all(|address| address.ip().is_loopback()) {
            return Err(Error::invalid(format!("other machines can reach {address}, so it needs a token"))
                .hint("make one with `betwixt token`, and give every machine `token-file=FILE` or BETWIXT_TOKEN"));
        }
        allow_many_files();
        let bound = TcpListener::bind(&candidates[..]).and_then(|listener| Ok((listener.local_addr()?, listener)));
        let (address, listener) = bound
            .map_err(|cause| Error::failed(cannot(cause)).hint("choose a free port, on an address of this machine"))?;
        Ok(Self { listener, address })
    }

    /// Where this machine reaches it.
    pub fn local_address(&self) -> SocketAddr {
        let ip = match self.address.ip() {
            IpAddr::V4(Ipv4Addr::UNSPECIFIED) => Ipv4Addr::LOCALHOST.into(),
            IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Ipv6Addr::LOCALHOST.into(),
            ip => ip,
        };
        SocketAddr::new(ip, self.address.port())
    }

    /// Hands each connection to `serve`, on a thread of its own.
    pub fn answer(self, serve: impl Fn(TcpStream, Stranger) + Send + Sync + 'static) -> Answering {
        let answering = Answering { closed: Arc::default(), address: self.local_address() };
        let (closed, serve, strangers) = (Arc::clone(&answering.closed), Arc::new(serve), Strangers::default());
        std::thread::spawn(move || {
            for (number, socket) in (0..).zip(self.listener.incoming()) {
                if closed.load(Ordering::SeqCst) {
                    break;
                }
                let Ok((copy, socket)) = socket.and_then(|socket| Ok((socket.try_clone()?, socket))) else {
                    // Out of files, most likely, until some connection ends.
                    std::thread::sleep(Duration::from_millis(50));
                    continue;
                };
                let (stranger, serve) = (Stranger::new(&strangers, number, copy), Arc::clone(&serve));
                // With no thread to be had, the connection closes.
                let _ = std::thread::Builder::new().spawn(move || serve(socket, stranger));
            }
        });
        answering
    }
}

impl Stranger {
    fn new(strangers: &Strangers, number: u64, socket: TcpStream) -> Self {
        let mut waiting = lock(strangers);
        if waiting.len() == MOST_STRANGERS
            && let Some((_, oldest)) = waiting.pop_first()
        {
            let _ = oldest.shutdown(Shutdown::Both);
        }
        waiting.insert(number, socket);
        Self(Arc::clone(strangers), number)
    }
}

impl Drop for Stranger {
    fn drop(&mut self) {
        lock(&self.0).remove(&self.1);
    }
}

impl Drop for Answering {
    fn drop(&mut self) {
        self.closed.store(true, Ordering::SeqCst);
        // Only a connection wakes the thread that waits for one.
        let _ = TcpStream::connect_timeout(&self.address, Duration::from_secs(1));
    }
}

/// The usual soft limit, 1,024, is fewer than the connections that we allow.
fn allow_many_files() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let limit = getrlimit(Resource::Nofile);
        let _ = setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit });
    }
}
