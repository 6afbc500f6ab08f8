//! Just enough HTTP/1.1: one request a connection, with no body, in clear or inside TLS.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use super::{Hub, TEXT, respond};
use betwixt_engine::{Error, Result};

const LONGEST_HEAD: usize = 16 << 10;
/// The first byte that a TLS client sends (RFC 8446, section 5.1).
const TLS_HANDSHAKE: u8 = 22;
const HEADERS: &str = "Connection: close\r\nCache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n\
    Content-Security-Policy: default-src 'self'; img-src data:; frame-ancestors 'none'\r\n";

pub(super) struct Request<'a> {
    pub method: &'a str,
    /// Without its query.
    pub path: &'a str,
    pub query: &'a str,
    pub host: &'a str,
    pub authorization: &'a str,
    pub is_encrypted: bool,
}

pub(super) struct Response {
    pub status: &'static str,
    pub kind: &'static str,
    pub body: String,
}

pub struct Tls(Arc<ServerConfig>);

impl Tls {
    pub fn read(chain: &Path, key: &Path) -> Result<Self> {
        let refuse = |file: &Path, cause: String| {
            Error::invalid(format!("this cannot be used for TLS: {cause}"))
                .in_file(file.display())
                .hint("`tls-cert` takes certificates in PEM, and `tls-key` the first one's private key in PEM")
        };
        let certificates = CertificateDer::pem_file_iter(chain).and_then(Iterator::collect);
        let certificates = certificates.map_err(|cause| refuse(chain, cause.to_string()))?;
        let key = PrivateKeyDer::from_pem_file(key).map_err(|cause| refuse(key, cause.to_string()))?;
        #[expect(deprecated, reason = "ring has no post-quantum key exchange, but builds with a C compiler alone")]
        let provider = rustls::crypto::ring::default_provider();
        let config = ServerConfig::builder_with_provider(provider.into())
            .with_safe_default_protocol_versions()
            .and_then(|builder| builder.with_no_client_auth().with_single_cert(certificates, key));
        config.map(|config| Self(config.into())).map_err(|cause| refuse(chain, cause.to_string()))
    }
}

/// Serves a connection whose first byte, not yet taken from it, is `first`.
pub(in crate::coordinator) fn connection(hub: &Hub, mut socket: TcpStream, first: u8) -> io::Result<()> {
    match &hub.settings.tls {
        Some(Tls(config)) if first == TLS_HANDSHAKE => {
            let session = ServerConnection::new(Arc::clone(config)).map_err(io::Error::other)?;
            let mut stream = StreamOwned::new(session, socket);
            exchange(hub, &mut stream, true)?;
            stream.conn.send_close_notify();
            stream.flush()
        }
        _ => exchange(hub, &mut socket, false),
    }
}

fn exchange(hub: &Hub, stream: &mut (impl Read + Write), is_encrypted: bool) -> io::Result<()> {
    let (mut head, mut length) = (vec![0; LONGEST_HEAD], 0);
    let (response, has_body) = loop {
        let count = stream.read(&mut head[length..])?;
        length += count;
        let mut headers = [httparse::EMPTY_HEADER; 100];
        let mut parsed = httparse::Request::new(&mut headers);
        match parsed.parse(&head[..length]) {
            Ok(httparse::Status::Complete(_)) => {
                let header = |name: &str| {
                    let header = parsed.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name));
                    header.map_or("", |header| str::from_utf8(header.value).unwrap_or("?"))
                };
                let (method, host, authorization) =
                    (parsed.method.unwrap_or_default(), header("host"), header("authorization"));
                let target = parsed.path.unwrap_or_default();
                let (path, query) = target.split_once('?').unwrap_or((target, ""));
                break (
                    respond(hub, &Request { method, path, query, host, authorization, is_encrypted }),
                    method != "HEAD",
                );
            }
            Ok(httparse::Status::Partial) if count > 0 && length < LONGEST_HEAD => {}
            _ => break (Response { status: "400 Bad Request", kind: TEXT, body: "this is not HTTP\n".into() }, true),
        }
    };
    let Response { status, kind, body } = response;
    let extra = match &status[..3] {
        "401" => "WWW-Authenticate: Basic realm=\"betwixt\"\r\n",
        "405" => "Allow: GET, HEAD\r\n",
        _ => "",
    };
    let (length, body) = (body.len(), if has_body { &*body } else { "" });
    let head = format!("HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {length}\r\n{HEADERS}{extra}\r\n");
    stream.write_all((head + body).as_bytes())
}
