//! Serves the one request of a connection, in clear or inside TLS.

use std::io::{self, Read};
use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::Router;
use hyper::Request;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::runtime::{Builder, Runtime};

use super::context::{Connection, Context, Standing};
use super::routes;
use super::write_timeout::WriteTimeout;
use crate::coordinator::shared::Shared;
use crate::net::listener::PendingConnection;
use betwixt_engine::{Error, Result};

/// The first byte that a TLS client sends (RFC 8446, section 5.1).
const TLS_HANDSHAKE: u8 = 22;
// These are round choices.
/// For the TLS handshake, and again for a request's line and headers.
const HEAD_TIMEOUT: Duration = Duration::from_secs(10);
const MAX_HEAD_BYTES: usize = 16 << 10;
const BUFFER_BYTES: usize = 128 << 10;
const LINGER: Duration = Duration::from_secs(5);

pub(in crate::coordinator) struct Server {
    shared: Arc<Shared>,
    service: TowerToHyperService<Router>,
    /// Its one thread only waits for sockets and timers, and wakes the threads of connections.
    runtime: Runtime,
}

impl Server {
    pub fn new(shared: &Arc<Shared>) -> Result<Self> {
        let runtime = Builder::new_multi_thread().worker_threads(1).thread_name("http").enable_all().build();
        let runtime = runtime.map_err(|cause| Error::failed(format!("HTTP cannot be served: {cause}")))?;
        let router = routes::router(&Arc::new(Context::new(Arc::clone(shared))));
        Ok(Self { shared: Arc::clone(shared), service: TowerToHyperService::new(router), runtime })
    }

    /// Blocks until the connection has ended. `first_byte` has not yet been taken from it.
    pub fn serve(&self, socket: TcpStream, first_byte: u8, pending: PendingConnection) -> io::Result<()> {
        let tls = self.shared.settings.tls.as_ref().filter(|_| first_byte == TLS_HANDSHAKE);
        let connection = Arc::new(Connection {
            peer: socket.peer_addr()?.ip(),
            is_encrypted: tls.is_some(),
            standing: Mutex::new(Standing::Pending(pending)),
        });
        socket.set_nonblocking(true)?;
        self.runtime.block_on(async {
            let stream = WriteTimeout::new(tokio::net::TcpStream::from_std(socket.try_clone()?)?);
            match tls {
                Some(tls) => {
                    let stream = tokio::time::timeout(HEAD_TIMEOUT, tls.acceptor().accept(stream)).await??;
                    self.exchange(stream, &connection).await
                }
                None => self.exchange(stream, &connection).await,
            }
        })?;
        linger(&socket)
    }

    async fn exchange(
        &self,
        stream: impl AsyncRead + AsyncWrite + Unpin,
        connection: &Arc<Connection>,
    ) -> io::Result<()> {
        let service = service_fn(|mut request: Request<Incoming>| {
            request.extensions_mut().insert(Arc::clone(connection));
            self.service.call(request)
        });
        let mut protocol = http1::Builder::new();
        protocol.timer(TokioTimer::new()).header_read_timeout(HEAD_TIMEOUT);
        protocol.max_header_size(MAX_HEAD_BYTES).max_buf_size(BUFFER_BYTES);
        protocol.keep_alive(false).half_close(true).title_case_headers(true);
        protocol.serve_connection(TokioIo::new(stream), service).await.map_err(io::Error::other)
    }
}

/// Closing with a refused upload unread would reset the connection, and the caller might never see the refusal.
fn linger(mut socket: &TcpStream) -> io::Result<()> {
    let _ = socket.shutdown(Shutdown::Write);
    socket.set_nonblocking(false)?;
    socket.set_read_timeout(Some(LINGER))?;
    let deadline = Instant::now() + LINGER;
    let mut unread = vec![0; BUFFER_BYTES];
    while Instant::now() < deadline && socket.read(&mut unread)? > 0 {}
    Ok(())
}
