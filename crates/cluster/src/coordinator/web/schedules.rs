//! The routes under `/api/v1/schedules/`.

use percent_encoding::percent_decode_str;

use super::{Hub, Response, json};

/// `path` is what follows that prefix.
pub(super) fn respond(hub: &Hub, path: &str, query: &str) -> Option<Response> {
    let (name, part) = path.split_once('/').unwrap_or((path, ""));
    let name = percent_decode_str(name).decode_utf8_lossy();
    // Only the name of a job that is known becomes a path.
    let mut schedule = hub.board().schedules.iter().find(|schedule| schedule.name == name).cloned()?;
    let trends = hub.trends(&schedule.name);
    let field = |name: &str| {
        let value = query.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))?;
        Some(percent_decode_str(&value.replace('+', " ")).decode_utf8_lossy().into_owned())
    };
    match part {
        "" => {
            schedule.movers = trends.movers();
            Some(json(&schedule))
        }
        "scores" => {
            let (first, second) =
                field("node").map(|node| (node, String::new())).or_else(|| field("source").zip(field("target")))?;
            Some(json(&trends.of([&first, &second])))
        }
        _ => None,
    }
}
