//! Which of a job's keys a request may set. No key may name a path on the coordinator.
//!
//! A key is let through only if it is known to be harmless, so a new one that takes a path is refused by default.

use std::collections::BTreeMap;

use super::refusal::{Answer, Refusal};
use crate::allowed_urls::{AllowedUrl, is_allowed};
use betwixt_job::keys::{Key, Kind, Section};
use betwixt_job::{Job, Value};

/// The keys that take free text or a number, and never use it as a path or an address.
const TEXT_KEYS: &[&str] = &[
    "columns",
    "count",
    "crs",
    "cutoff",
    "layer",
    "name",
    "owner",
    "points-crs",
    "points-layer",
    "points-weight",
    "priority",
    "sample-error",
    "seed",
    "separator",
    "sheet",
    "snap",
    "step",
    "threads",
    "time",
    "time-limit",
    "top",
    "weight",
    "window",
];

/// What a key is to a request.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// It says how the graph is read, or what is computed.
    Setting,
    /// It shapes the result's file, and so can also be given when that is fetched.
    Output,
    /// The graph or a side file: it is uploaded, or is at a URL that is allowed.
    File,
    /// It names a file to write, but also has every split computed. So a request gives it as a switch.
    Dendrogram,
    Refused,
}

pub(super) fn role(key: &Key) -> Role {
    if key.section == Section::Graph || Job::names_side_file(key.name, "file") {
        return Role::File;
    }
    if key.name == "dendrogram" {
        return Role::Dendrogram;
    }
    let is_harmless = match key.kind {
        Kind::Switch | Kind::OneOf(_) | Kind::ListOf(_) => true,
        Kind::Text => TEXT_KEYS.contains(&key.name),
        _ => false,
    };
    match key.section {
        _ if !is_harmless => Role::Refused,
        Section::History | Section::Schedule => Role::Refused,
        // It would only lose the notes, which nobody has to look at.
        _ if key.name == "quiet" => Role::Setting,
        Section::Output => Role::Output,
        _ => Role::Setting,
    }
}

/// The keys of one request, each checked as it is set.
#[derive(Default)]
pub(super) struct RequestKeys {
    pub job: Job,
    /// By the key's own name: `undirected=true` is kept as `directed=false`.
    pub given: BTreeMap<&'static str, String>,
}

impl RequestKeys {
    /// Sets a key from the query, or from a field of a form.
    pub fn set(&mut self, name: &str, text: &str, allowed_urls: &[AllowedUrl]) -> Answer<()> {
        let (key, is_opposite) = Job::key_named(name)?;
        match role(key) {
            Role::Dendrogram if switch(name, text)? => return self.set_file(key, "dendrogram.csv"),
            Role::Dendrogram => return Ok(()),
            Role::Refused => return Err(not_over_http(key)),
            // Such a key may also take a word, as `no-through=zones`.
            Role::File if key.section == Section::Graph || Job::names_side_file(key.name, text) => {
                check_url(key, text, allowed_urls)?;
            }
            Role::File | Role::Setting | Role::Output => {}
        }
        if matches!(key.kind, Kind::Switch) {
            let is_on = switch(name, text)? != is_opposite;
            return self.record(key, is_on.into(), &is_on.to_string());
        }
        self.record(key, text.into(), text)
    }

    /// Sets a key to a file in the request's own folder.
    pub fn set_file(&mut self, key: &'static Key, path: &str) -> Answer<()> {
        self.record(key, path.into(), path)
    }

    fn record(&mut self, key: &'static Key, value: Value, text: &str) -> Answer<()> {
        if self.given.insert(key.name, text.into()).is_some() {
            return Err(Refusal::bad_request(format!("`{}` is given twice", key.name)).hint("keep one of the two"));
        }
        self.job.set(key.name, value)?;
        Ok(())
    }

    /// Those of them that have [`Role::Output`].
    pub fn of_output(&self) -> BTreeMap<String, String> {
        let keys = Job::KEYS.iter().filter(|key| role(key) == Role::Output);
        keys.filter_map(|key| Some((key.name.into(), self.given.get(key.name)?.clone()))).collect()
    }
}

fn switch(name: &str, text: &str) -> Answer<bool> {
    match text.to_ascii_lowercase().as_str() {
        "" | "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err(Refusal::bad_request(format!("`{name}` cannot take {text:?}: it must be true or false"))),
    }
}

pub(super) fn not_over_http(key: &Key) -> Refusal {
    let refusal = Refusal::bad_request(format!("`{}` cannot be set over HTTP", key.name));
    match (key.section, key.kind) {
        (Section::Output, _) => refusal.hint("fetch /api/v1/jobs/ID/result, which takes `format=NAME`"),
        (_, Kind::Path) => refusal.hint("no request can name a path on the coordinator"),
        _ => refusal.hint("leave it out"),
    }
}

/// The refusal does not quote the value: a URL may hold a signature.
fn check_url(key: &Key, text: &str, allowed_urls: &[AllowedUrl]) -> Answer<()> {
    if is_allowed(allowed_urls, text) {
        return Ok(());
    }
    let name = key.name;
    let upload = format!("upload the file, as the part {name:?} of a multipart form");
    if text.contains("://") {
        let refusal = Refusal::forbidden(format!("the URL of `{name}` is not in a place that is allowed"));
        return Err(refusal.hint(upload).hint("or have the coordinator started with `allow-url=URL`"));
    }
    Err(Refusal::forbidden(format!("`{name}` cannot name a path on the coordinator")).hint(upload))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_that_takes_a_path_or_a_secret_can_be_set_to_one() {
        for key in Job::KEYS.iter().filter(|key| matches!(key.kind, Kind::Path | Kind::Secret)) {
            for text in ["token", "/srv/token", "../token", "~/token", "-", "*", "https://example.invalid/a"] {
                assert!(RequestKeys::default().set(key.name, text, &[]).is_err(), "{}={text}", key.name);
            }
        }
    }

    /// A new key that takes text must be looked at, and then listed in `TEXT_KEYS` or here.
    #[test]
    fn all_that_says_how_to_read_and_compute_is_offered_but_the_cache() {
        let keys = Job::KEYS.iter().filter(|key| matches!(key.section, Section::Reading | Section::Computing));
        let refused: Vec<_> = keys.filter(|key| role(key) == Role::Refused).map(|key| key.name).collect();
        assert_eq!(refused, ["cache", "cache-size"]);
    }

    #[test]
    fn a_switch_is_one_key_under_any_of_its_names() {
        let mut keys = RequestKeys::default();
        keys.set("no_header", "", &[]).unwrap();
        assert_eq!(keys.job.header, Some(false));
        assert!(keys.set("header", "true", &[]).is_err());
    }
}
