//! What the coordinator's port serves over HTTP, all of it read-only: the page, its JSON, metrics and health.

mod http;
mod metrics;
mod schedules;

use std::net::IpAddr;

use base64::Engine;
use serde::Serialize;

use super::Hub;
pub use http::Tls;
pub(super) use http::connection;
use http::{Request, Response};

const TEXT: &str = "text/plain; charset=utf-8";

fn respond(hub: &Hub, request: &Request) -> Response {
    let plain = |status, text: &str| Response { status, kind: TEXT, body: format!("{text}\n") };
    let found = |kind, body: &str| Response { status: "200 OK", kind, body: body.into() };
    let is_local = hub.address.ip().is_loopback();
    match request.path {
        _ if !["GET", "HEAD"].contains(&request.method) => plain("405 Method Not Allowed", "this is read-only"),
        "/health" | "/healthz" => {
            // A coordinator that is stuck, as on a dead disk, holds its board.
            drop(hub.board());
            plain("200 OK", "ok")
        }
        _ if hub.settings.tls.is_some() && !request.is_encrypted => plain("403 Forbidden", "use https://"),
        // Any web page can give a name of its own to a loopback address, and then read from it.
        _ if is_local && !names_loopback(request.host) && !has_password(hub, request) => {
            plain("403 Forbidden", "ask for localhost or 127.0.0.1")
        }
        _ if !is_local && !has_password(hub, request) => {
            plain("401 Unauthorized", "give any user name, and the password that `betwixt token --page` prints")
        }
        "/" => found("text/html; charset=utf-8", include_str!("page.html")),
        "/page.css" => found("text/css; charset=utf-8", include_str!("page.css")),
        "/page.js" => found("text/javascript; charset=utf-8", include_str!("page.js")),
        "/schedules.js" => found("text/javascript; charset=utf-8", include_str!("schedules.js")),
        "/metrics" => found("text/plain; version=0.0.4; charset=utf-8", &metrics::text(&hub.board())),
        "/api/v1/status" => json(&hub.board().status()),
        path => {
            let job = path.strip_prefix("/api/v1/jobs/").and_then(|id| hub.board().job(&id.parse().ok()?).ok());
            let schedule = || schedules::respond(hub, path.strip_prefix("/api/v1/schedules/")?, request.query);
            job.map(|job| json(&job))
                .or_else(schedule)
                .unwrap_or_else(|| plain("404 Not Found", "there is nothing here"))
        }
    }
}

fn json(value: &impl Serialize) -> Response {
    let body = serde_json::to_string(value).expect("a status has only strings as keys");
    Response { status: "200 OK", kind: "application/json", body }
}

/// Browsers always name a host; other clients need not.
fn names_loopback(host: &str) -> bool {
    let name = host.rsplit_once(':').filter(|(_, port)| !port.ends_with(']')).map_or(host, |(name, _)| name);
    let is_address = name.trim_matches(['[', ']']).parse().is_ok_and(|address: IpAddr| address.is_loopback());
    is_address || name.is_empty() || name.eq_ignore_ascii_case("localhost")
}

/// Basic (RFC 7617) with any user name, or Bearer (RFC 6750).
fn has_password(hub: &Hub, request: &Request) -> bool {
    let (scheme, given) = request.authorization.split_once(' ').unwrap_or_default();
    let password = match scheme.to_ascii_lowercase().as_str() {
        "bearer" => Some(given.trim().as_bytes().to_vec()),
        "basic" => (base64::engine::general_purpose::STANDARD.decode(given.trim()).ok())
            .and_then(|pair| Some(pair.splitn(2, |&byte| byte == b':').nth(1)?.to_vec())),
        _ => None,
    };
    password.is_some_and(|password| hub.settings.token.opens_page(&password))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_loopback_hosts_are_local() {
        assert!(["localhost:7700", "127.0.0.1", "[::1]", "[::1]:7700", ""].into_iter().all(super::names_loopback));
        assert!(!["localhost.example:7700", "127.0.0.1.example", "example:80"].into_iter().any(super::names_loopback));
    }
}
