//! A listening port that callers without the token cannot clog.
//!
//! Each connection gets a thread. It is *pending* until its caller has shown the token. Pending connections are
//! limited, and one past the limit closes the oldest. Refusing the newest would let idle connections lock every
//! honest caller out, whereas an honest caller is pending only for a moment.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, Shutdown, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::token::Token;
use crate::sync::lock;
use betwixt_engine::{Error, Result};

// These are round choices.
const MAX_PENDING_CONNECTIONS: usize = 512;
/// The pause after `accept` has failed.
const ACCEPT_RETRY_DELAY: Duration = Duration::from_millis(50);
const WAKE_TIMEOUT: Duration = Duration::from_secs(1);

/// A port that is bound. Callers wait in the system's backlog until [`Self::accept_in_background`].
pub(crate) struct Listener {
    socket: TcpListener,
    /// With the real port, where port 0 was asked for.
    pub address: SocketAddr,
}

impl Listener {
    /// Refuses to listen off loopback without a token.
    pub fn bind(address: &str, token: &Token) -> Result<Self> {
        let cannot_listen = |cause| format!("cannot listen on {address}: {cause}");
        let malformed =
            |cause| Error::invalid(cannot_listen(cause)).hint("write an address as HOST:PORT, as in 127.0.0.1:7700");
        let unavailable =
            |cause| Error::failed(cannot_listen(cause)).hint("choose a free port, on an address of this machine");

        let candidates: Vec<_> = address.to_socket_addrs().map_err(malformed)?.collect();
        let is_loopback = candidates.iter().all(|address| address.ip().is_loopback());
        if !is_loopback && !token.is_set() {
            return Err(Error::invalid(format!("other machines can reach {address}, so it needs a token"))
                .hint("make one with `betwixt token`, and give every machine `token-file=FILE` or BETWIXT_TOKEN"));
        }
        raise_open_file_limit();
        let socket = TcpListener::bind(&candidates[..]).map_err(unavailable)?;
        let address = socket.local_addr().map_err(unavailable)?;
        Ok(Self { socket, address })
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

    /// Hands each connection to `serve`, on a thread of its own, until the guard is dropped.
    pub fn accept_in_background(
        self,
        serve: impl Fn(TcpStream, PendingConnection) + Send + Sync + 'static,
    ) -> ListenerGuard {
        let guard = ListenerGuard { is_closed: Arc::default(), address: self.local_address() };
        let is_closed = Arc::clone(&guard.is_closed);
        let serve = Arc::new(serve);
        let all_pending = PendingSockets::default();
        std::thread::spawn(move || {
            for (number, socket) in (0..).zip(self.socket.incoming()) {
                if is_closed.load(Ordering::SeqCst) {
                    break;
                }
                let Ok((copy, socket)) = socket.and_then(|socket| Ok((socket.try_clone()?, socket))) else {
                    // We are out of files, most likely, until some connection ends.
                    std::thread::sleep(ACCEPT_RETRY_DELAY);
                    continue;
                };
                let pending = PendingConnection::register(&all_pending, number, copy);
                let serve = Arc::clone(&serve);
                // With no thread to be had, the connection closes.
                let _ = std::thread::Builder::new().spawn(move || serve(socket, pending));
            }
        });
        guard
    }
}

/// Closes the port when it is dropped. The connections that it has accepted go on.
pub(crate) struct ListenerGuard {
    is_closed: Arc<AtomicBool>,
    address: SocketAddr,
}

impl Drop for ListenerGuard {
    fn drop(&mut self) {
        self.is_closed.store(true, Ordering::SeqCst);
        // Only a connection wakes the thread that waits for one.
        let _ = TcpStream::connect_timeout(&self.address, WAKE_TIMEOUT);
    }
}

/// A second handle of each pending socket, by which it can be closed, in the order of arrival.
type PendingSockets = Arc<Mutex<BTreeMap<u64, TcpStream>>>;

/// While this lives, its connection may be closed to make room. Drop it once the caller has shown the token.
pub(crate) struct PendingConnection {
    all_pending: PendingSockets,
    number: u64,
}

impl PendingConnection {
    fn register(all_pending: &PendingSockets, number: u64, socket: TcpStream) -> Self {
        let mut sockets = lock(all_pending);
        if sockets.len() == MAX_PENDING_CONNECTIONS
            && let Some((_, oldest)) = sockets.pop_first()
        {
            let _ = oldest.shutdown(Shutdown::Both);
        }
        sockets.insert(number, socket);
        Self { all_pending: Arc::clone(all_pending), number }
    }
}

impl Drop for PendingConnection {
    fn drop(&mut self) {
        lock(&self.all_pending).remove(&self.number);
    }
}

/// The usual soft limit, 1,024 or less, is fewer than the connections that we allow.
fn raise_open_file_limit() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let limit = getrlimit(Resource::Nofile);
        // macOS has no hard limit, and may refuse a soft one above its OPEN_MAX.
        const OPEN_MAX: u64 = 10_240;
        let raised = limit.current.map(|current| current.max(limit.maximum.unwrap_or(OPEN_MAX)));
        let _ = setrlimit(Resource::Nofile, Rlimit { current: raised, ..limit });
    }
}
