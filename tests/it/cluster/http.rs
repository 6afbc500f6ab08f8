//! An HTTP client just large enough to send what a real one would not.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::Value;

use super::Cluster;

pub(super) const FORM: &str = "Content-Type: multipart/form-data; boundary=cut";

#[derive(Debug)]
pub(super) struct Reply {
    pub status: u16,
    /// In lower case.
    pub head: String,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn read_from(mut socket: &TcpStream) -> Self {
        let mut bytes = Vec::new();
        socket.read_to_end(&mut bytes).unwrap();
        let end_of_head = bytes.windows(4).position(|window| window == b"\r\n\r\n").unwrap();
        let head = String::from_utf8_lossy(&bytes[..end_of_head]).to_lowercase();
        Self { status: head[9..12].parse().unwrap(), head, body: bytes[end_of_head + 4..].into() }
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }

    /// It must have this status, and say these words.
    #[track_caller]
    pub fn expect(self, status: u16, words: &str) -> Self {
        assert!(self.status == status && self.text().contains(words), "{}: {}", self.status, self.text());
        self
    }

    /// Of the job that has been made.
    #[track_caller]
    pub fn id(self) -> String {
        self.expect(201, "").json()["id"].as_str().unwrap().into()
    }
}

pub(super) struct Caller {
    address: String,
    headers: Vec<String>,
}

impl Cluster {
    pub(super) fn anybody(&self) -> Caller {
        Caller { address: self.address.clone(), headers: Vec::new() }
    }

    /// `kind` is `api` or `page`.
    pub(super) fn holder_of(&self, kind: &str) -> Caller {
        let secret = self.sandbox.ok(&format!("token --{kind} --token-file token"));
        self.anybody().with(&format!("Authorization: Bearer {}", secret.trim()))
    }
}

impl Caller {
    pub fn with(&self, header: &str) -> Self {
        Self { address: self.address.clone(), headers: [&self.headers[..], &[header.into()]].concat() }
    }

    /// Sends all but the body. A path that does not start with a slash is below `/api/v1/`.
    pub fn begin(&self, method: &str, path: &str) -> TcpStream {
        let root = if path.starts_with('/') { "" } else { "/api/v1/" };
        let headers: String = self.headers.iter().map(|header| format!("{header}\r\n")).collect();
        let mut socket = TcpStream::connect(&self.address).unwrap();
        socket.write_all(format!("{method} {root}{path} HTTP/1.1\r\n{headers}\r\n").as_bytes()).unwrap();
        socket
    }

    pub fn ask(&self, method: &str, path: &str) -> Reply {
        Reply::read_from(&self.begin(method, path))
    }

    pub fn get(&self, path: &str) -> Reply {
        self.ask("GET", path)
    }

    pub fn submit(&self, query: &str, body: impl AsRef<[u8]>) -> Reply {
        let sized = self.with(&format!("Content-Length: {}", body.as_ref().len()));
        let mut socket = sized.begin("POST", &format!("jobs?{query}"));
        socket.write_all(body.as_ref()).unwrap();
        Reply::read_from(&socket)
    }

    /// Each part is a key, a file's name if it is a file, and its content.
    pub fn submit_form(&self, query: &str, parts: &[(&str, Option<&str>, &str)]) -> Reply {
        let mut body = String::new();
        for (key, file, content) in parts {
            let file = file.map(|name| format!("; filename=\"{name}\"")).unwrap_or_default();
            body += &format!("--cut\r\nContent-Disposition: form-data; name=\"{key}\"{file}\r\n\r\n{content}\r\n");
        }
        self.with(FORM).submit(query, body + "--cut--\r\n")
    }

    /// Waits for a job, and gives its scores as CSV.
    #[track_caller]
    pub fn scores(&self, id: &str) -> String {
        self.get(&format!("jobs/{id}/result?wait=90")).expect(200, "").text()
    }
}
