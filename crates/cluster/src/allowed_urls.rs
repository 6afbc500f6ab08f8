//! The places from which a request may have the coordinator fetch a file. Its operator lists them, and by default
//! there are none.

use std::str::FromStr;

use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};
use url::Url;

use betwixt_engine::{Error, Result};

/// A bucket or a server, or a folder or file in one, as `s3://bucket/graphs/`. It allows that and all that is below.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AllowedUrl {
    scheme: String,
    host: String,
    port: Option<u16>,
    /// The parts of its path, as its server reads them.
    segments: Vec<String>,
}

impl FromStr for AllowedUrl {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_prefix = |place: &Self| ["s3", "https"].contains(&place.scheme.as_str()) && !text.contains(['?', '*']);
        Self::of(text).filter(is_prefix).ok_or_else(|| {
            Error::invalid("this is not the start of an s3:// or https:// URL")
                .hint("write it as s3://bucket/folder/ or https://host/folder/, with no user, query or wildcard")
        })
    }
}

impl AllowedUrl {
    /// Where a URL leads. None if it is not a URL, or if two readers of it could disagree on that.
    fn of(text: &str) -> Option<Self> {
        let (_, after_scheme) = text.split_once("://")?;
        let url = Url::parse(text).ok()?;
        // The key of an object is taken letter for letter: it has no query, and nothing in it is decoded.
        let is_bucket = url.scheme() == "s3";
        let place = if is_bucket { after_scheme } else { after_scheme.split(['?', '#']).next()? };
        let (authority, path) = place.split_once('/').unwrap_or((place, ""));
        let is_plain_authority = authority.chars().all(|it| it.is_ascii_alphanumeric() || "-._:[]".contains(it));
        if authority.is_empty() || !is_plain_authority || text.contains(char::is_control) {
            return None;
        }
        let segment = |text: &str| if is_bucket { (text != "..").then(|| text.into()) } else { plain_segment(text) };
        let segments = path.split_terminator('/').map(segment).collect::<Option<_>>()?;
        let host = url.host_str()?.into();
        Some(Self { scheme: url.scheme().into(), host, port: url.port_or_known_default(), segments })
    }

    fn holds(&self, other: &Self) -> bool {
        let is_same_server = self.scheme == other.scheme && self.host == other.host && self.port == other.port;
        is_same_server && other.segments.starts_with(&self.segments)
    }
}

/// A part of a web address's path, decoded. None if some server would take it for a step upwards, or for several parts.
fn plain_segment(segment: &str) -> Option<String> {
    let decoded = percent_decode_str(segment).decode_utf8().ok()?;
    // Some servers decode twice, and some drop what follows a semicolon.
    let decoded_twice = percent_decode_str(&decoded).decode_utf8_lossy();
    let is_unclear = decoded_twice.trim_start().starts_with("..") || decoded_twice.contains(['/', '\\', '\0']);
    (!is_unclear).then(|| decoded.to_string())
}

/// Whether a URL lies in one of these places. No name is looked up, and no connection made.
pub(crate) fn is_allowed(places: &[AllowedUrl], url: &str) -> bool {
    AllowedUrl::of(url).is_some_and(|wanted| places.iter().any(|place| place.holds(&wanted)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allows(url: &str) -> bool {
        let places = ["https://data.example.invalid/open/", "s3://graphs/team"].map(|text| text.parse().unwrap());
        is_allowed(&places, url)
    }

    #[test]
    fn what_lies_below_an_allowed_place_is_allowed() {
        for url in [
            "https://data.example.invalid/open/roads.csv",
            "https://DATA.example.invalid:443/open/2026/a%20b.csv?signature=x/../y",
            "s3://graphs/team",
            "s3://graphs/team/day=1/*.parquet",
        ] {
            assert!(allows(url), "{url}");
        }
    }

    #[test]
    fn a_url_that_only_starts_alike_or_climbs_out_is_not_allowed() {
        for url in [
            "https://data.example.invalid/opened/roads.csv",
            "https://data.example.invalid.other.invalid/open/roads.csv",
            "https://data.example.invalid@other.invalid/open/roads.csv",
            "https://other.invalid\\@data.example.invalid/open/roads.csv",
            "https://data.example.invalid:8443/open/roads.csv",
            "http://data.example.invalid/open/roads.csv",
            "https:///data.example.invalid/open/roads.csv",
            "https://data.example.invalid/open/../closed.csv",
            "https://data.example.invalid/open/%2e%2E/closed.csv",
            "https://data.example.invalid/open/%252e%252e/closed.csv",
            "https://data.example.invalid/open/.\t./closed.csv",
            "https://data.example.invalid/open/a%2f..%2f..%2fclosed.csv",
            "https://data.example.invalid/open/..;/closed.csv",
            "https://data.example.invalid/open/a\\..\\..\\closed.csv",
            "s3://graphs/team*/a.csv",
            "s3://graphs/team?/a.csv",
            "s3://graphs/%74eam/a.csv",
            "s3://graphs/team/../other/a.csv",
            "s3://graphs-2/team/a.csv",
            "file:///open/roads.csv",
            "open/roads.csv",
        ] {
            assert!(!allows(url), "{url}");
        }
    }

    #[test]
    fn only_a_bucket_or_a_web_server_can_be_allowed() {
        for text in ["file:///", "https://", "/srv", "https://*.example.invalid/", "https://a.invalid/?b", "s3://a/*"] {
            assert!(text.parse::<AllowedUrl>().is_err(), "{text}");
        }
    }
}
