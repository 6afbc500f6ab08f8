//! Just enough HTTP/1.1: one request a connection, with no body, in clear or inside TLS.

use std::io::{self, Read, Write};
use std::net::TcpStream;

use percent_encoding::percent_decode_str;
use rustls::StreamOwned;

use crate::coordinator::tls::Tls;

// The limits of a request's line and headers. These are round choices.
const MAX_HEAD_BYTES: usize = 16 << 10;
const MAX_HEADERS: usize = 100;
/// The first byte that a TLS client sends (RFC 8446, section 5.1).
const TLS_HANDSHAKE: u8 = 22;
const COMMON_HEADERS: &str = "Connection: close\r\nCache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n\
    Content-Security-Policy: default-src 'self'; img-src data:; frame-ancestors 'none'\r\n";

/// A header that is absent is the empty text.
pub(in crate::coordinator) struct Request {
    pub method: String,
    /// Without its query, and still percent-encoded.
    pub path: String,
    query: String,
    pub host: String,
    pub authorization: String,
    pub is_encrypted: bool,
}

impl Request {
    fn new(parsed: &httparse::Request, is_encrypted: bool) -> Self {
        let header = |name: &str| match parsed.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name)) {
            // A value that is not UTF-8 must not pass for an absent one.
            Some(header) => str::from_utf8(header.value).unwrap_or("?").to_owned(),
            None => String::new(),
        };
        let target = parsed.path.unwrap_or_default();
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        Self {
            method: parsed.method.unwrap_or_default().into(),
            path: path.into(),
            query: query.into(),
            host: header("host"),
            authorization: header("authorization"),
            is_encrypted,
        }
    }

    /// The first value of this name in the query, decoded.
    pub fn parameter(&self, name: &str) -> Option<String> {
        let value = self.query.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))?;
        Some(percent_decode_str(&value.replace('+', " ")).decode_utf8_lossy().into_owned())
    }
}

#[derive(Clone, Copy)]
pub(super) enum StatusCode {
    Ok,
    BadRequest,
    Unauthorized,
    Forbidden,
    NotFound,
    MethodNotAllowed,
}

impl StatusCode {
    fn text(self) -> &'static str {
        match self {
            Self::Ok => "200 OK",
            Self::BadRequest => "400 Bad Request",
            Self::Unauthorized => "401 Unauthorized",
            Self::Forbidden => "403 Forbidden",
            Self::NotFound => "404 Not Found",
            Self::MethodNotAllowed => "405 Method Not Allowed",
        }
    }

    /// The header that HTTP requires with it.
    fn required_header(self) -> &'static str {
        match self {
            Self::Unauthorized => "WWW-Authenticate: Basic realm=\"betwixt\"\r\n",
            Self::MethodNotAllowed => "Allow: GET, HEAD\r\n",
            _ => "",
        }
    }
}

pub(in crate::coordinator) struct Response {
    status: StatusCode,
    content_type: &'static str,
    body: String,
}

impl Response {
    pub(super) fn ok(content_type: &'static str, body: impl Into<String>) -> Self {
        Self { status: StatusCode::Ok, content_type, body: body.into() }
    }

    /// One line of plain text.
    pub(super) fn line(status: StatusCode, text: &str) -> Self {
        Self { status, content_type: "text/plain; charset=utf-8", body: format!("{text}\n") }
    }

    fn head(&self) -> String {
        format!(
            "HTTP/1.1 {}\r\nContent-Type: {}\r\nContent-Length: {}\r\n{COMMON_HEADERS}{}\r\n",
            self.status.text(),
            self.content_type,
            self.body.len(),
            self.status.required_header(),
        )
    }
}

/// Answers the one request of a connection. `first_byte` has not yet been taken from it.
pub(in crate::coordinator) fn serve(
    mut socket: TcpStream,
    first_byte: u8,
    tls: Option<&Tls>,
    respond: impl FnOnce(&Request) -> Response,
) -> io::Result<()> {
    match tls {
        Some(tls) if first_byte == TLS_HANDSHAKE => {
            let mut stream = StreamOwned::new(tls.new_session()?, socket);
            exchange(&mut stream, true, respond)?;
            stream.conn.send_close_notify();
            stream.flush()
        }
        _ => exchange(&mut socket, false, respond),
    }
}

fn exchange(
    stream: &mut (impl Read + Write),
    is_encrypted: bool,
    respond: impl FnOnce(&Request) -> Response,
) -> io::Result<()> {
    let request = read_request(stream, is_encrypted)?;
    let response = match &request {
        Some(request) => respond(request),
        None => Response::line(StatusCode::BadRequest, "this is not HTTP"),
    };
    let mut text = response.head();
    if request.is_none_or(|request| request.method != "HEAD") {
        text.push_str(&response.body);
    }
    stream.write_all(text.as_bytes())
}

/// `None` if what comes is not HTTP, is cut short or is too long.
fn read_request(stream: &mut impl Read, is_encrypted: bool) -> io::Result<Option<Request>> {
    let mut head = vec![0; MAX_HEAD_BYTES];
    let mut length = 0;
    loop {
        let count = stream.read(&mut head[length..])?;
        length += count;
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut parsed = httparse::Request::new(&mut headers);
        match parsed.parse(&head[..length]) {
            Ok(httparse::Status::Complete(_)) => return Ok(Some(Request::new(&parsed, is_encrypted))),
            Ok(httparse::Status::Partial) if count > 0 && length < MAX_HEAD_BYTES => {}
            _ => return Ok(None),
        }
    }
}
