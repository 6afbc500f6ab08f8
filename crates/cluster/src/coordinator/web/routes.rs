//! What each path answers. `docs/api.md` lists them.

use percent_encoding::percent_decode_str;
use serde::Serialize;

use super::http::{Request, Response, StatusCode};
use super::{access, metrics};
use crate::coordinator::shared::Shared;

const JAVASCRIPT: &str = "text/javascript; charset=utf-8";

pub(in crate::coordinator) fn respond(shared: &Shared, request: &Request) -> Response {
    if !matches!(request.method.as_str(), "GET" | "HEAD") {
        return Response::line(StatusCode::MethodNotAllowed, "this is read-only");
    }
    // The probes of container runtimes have no password.
    if matches!(request.path.as_str(), "/health" | "/healthz") {
        // A coordinator that is stuck, as on a dead disk, holds this lock, and so gives no answer.
        drop(shared.state());
        return Response::line(StatusCode::Ok, "ok");
    }
    if let Some(refusal) = access::refusal(shared, request) {
        return refusal;
    }
    find(shared, request).unwrap_or_else(|| Response::line(StatusCode::NotFound, "there is nothing here"))
}

fn find(shared: &Shared, request: &Request) -> Option<Response> {
    if let Some(id) = request.path.strip_prefix("/api/v1/jobs/") {
        let job = shared.state().job_status(&id.parse().ok()?).ok()?;
        return Some(json(&job));
    }
    if let Some(rest) = request.path.strip_prefix("/api/v1/schedules/") {
        return find_in_schedule(shared, rest, request);
    }
    Some(match request.path.as_str() {
        "/" => Response::ok("text/html; charset=utf-8", include_str!("page.html")),
        "/page.css" => Response::ok("text/css; charset=utf-8", include_str!("page.css")),
        "/page.js" => Response::ok(JAVASCRIPT, include_str!("page.js")),
        "/schedules.js" => Response::ok(JAVASCRIPT, include_str!("schedules.js")),
        "/metrics" => Response::ok("text/plain; version=0.0.4; charset=utf-8", metrics::text(&shared.state())),
        "/api/v1/status" => json(&shared.state().status()),
        _ => return None,
    })
}

/// `path` is `NAME` or `NAME/scores`.
fn find_in_schedule(shared: &Shared, path: &str, request: &Request) -> Option<Response> {
    let (name, part) = path.split_once('/').unwrap_or((path, ""));
    let name = percent_decode_str(name).decode_utf8_lossy();
    // Only the name of a job that is known becomes a path.
    let mut schedule = shared.state().schedules.iter().find(|schedule| schedule.name == name).cloned()?;
    let store = shared.schedule_store(&schedule.name);
    match part {
        "" => {
            schedule.movers = store.movers();
            Some(json(&schedule))
        }
        "scores" => {
            let trend = match request.parameter("node") {
                Some(node) => store.trend([&node, ""]),
                None => store.trend([&request.parameter("source")?, &request.parameter("target")?]),
            };
            Some(json(&trend))
        }
        _ => None,
    }
}

fn json(value: &impl Serialize) -> Response {
    Response::ok("application/json", serde_json::to_string(value).expect("a status has only strings as keys"))
}
