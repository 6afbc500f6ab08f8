//! Which URLs are taken, and what they name.

use std::path::Path;

use betwixt_engine::{Error, Result};

use crate::read::container::url::{refuse_url, url_scheme, without_secrets};

/// A place on another machine. It has no `Debug`, since a URL may hold a secret.
pub(super) enum Address {
    Bucket(ObjectAddress),
    /// The URL as it was given.
    Web(String),
}

/// `s3://BUCKET/KEY`. As for AWS's own tools, the key is taken letter for letter: `%20` is no blank.
pub(super) struct ObjectAddress {
    pub bucket: String,
    /// It may be empty, or end in `/`.
    pub key: String,
}

/// Whether a path is a URL, of any scheme.
pub fn is_url(path: &Path) -> bool {
    url_scheme(path).is_some()
}

/// Refuses a URL that nothing can be read from. It calls no server.
pub fn check_input(path: &Path) -> Result<()> {
    if is_url(path) { Address::of(path).map(drop) } else { refuse_url(path, "") }
}

/// Refuses a URL that nothing can be written to. It calls no server.
pub fn check_output(path: &Path) -> Result<()> {
    if is_url(path) { ObjectAddress::of_file(path).map(drop) } else { refuse_url(path, "") }
}

impl Address {
    pub fn of(url: &Path) -> Result<Self> {
        if after_scheme(url, "https").is_some() {
            return Ok(Self::Web(url.to_string_lossy().into()));
        }
        let way_out = "s3:// and https:// are read; fetch any other file first, or pipe it in and name - as the input";
        ObjectAddress::parse(url, way_out).map(Self::Bucket)
    }
}

impl ObjectAddress {
    /// Of an object or a folder.
    pub fn of(url: &Path) -> Result<Self> {
        Self::parse(url, "write to s3://, or write a local file and copy it there")
    }

    /// Of what is to be an object.
    pub fn of_file(url: &Path) -> Result<Self> {
        let address = Self::of(url)?;
        if address.key.is_empty() || address.key.ends_with('/') {
            let error = Error::invalid("this is a folder, not a file").in_file(url.display());
            return Err(error.hint("choose another name for the output"));
        }
        Ok(address)
    }

    fn parse(url: &Path, way_out: &str) -> Result<Self> {
        let shown = without_secrets(url);
        let refuse = |cause: &str, hint: &str| Err(Error::invalid(cause).in_file(&shown).hint(hint));
        let Some(rest) = after_scheme(url, "s3") else {
            refuse_url(url, way_out)?;
            return refuse("this is not a URL", way_out);
        };
        if Some(shown.as_str()) != url.to_str() {
            return refuse(
                "an s3:// URL takes no user, password or query",
                "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE",
            );
        }
        // Joining paths puts backslashes into a URL on Windows.
        let rest = rest.replace(std::path::MAIN_SEPARATOR, "/");
        let (bucket, key) = rest.split_once('/').unwrap_or((&rest, ""));
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || ".-_".contains(c);
        if !bucket.starts_with(|c: char| c.is_ascii_alphanumeric()) || !bucket.chars().all(is_allowed) {
            return refuse(
                "this does not start with the name of a bucket",
                "write s3://BUCKET/KEY; a server other than Amazon's goes in AWS_ENDPOINT_URL",
            );
        }
        let is_odd = |name: &str| ["", ".", ".."].contains(&name) || name.contains(char::is_control);
        if key.split_terminator('/').any(is_odd) {
            return refuse(
                "the key holds //, . or .. as a folder, or a control character",
                "write the key out in full",
            );
        }
        Ok(Self { bucket: bucket.into(), key: key.into() })
    }
}

fn after_scheme<'a>(url: &'a Path, scheme: &str) -> Option<&'a str> {
    let (found, rest) = url.to_str()?.split_once("://")?;
    found.eq_ignore_ascii_case(scheme).then_some(rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_taken_letter_for_letter() {
        let address = ObjectAddress::of(Path::new("S3://data/a b/50%25/é#1.csv")).ok().unwrap();
        assert_eq!((address.bucket.as_str(), address.key.as_str()), ("data", "a b/50%25/é#1.csv"));
    }

    #[test]
    fn what_names_no_object_is_refused_as_an_output() {
        for url in [
            "s3://data",
            "s3://data/out/",
            "s3:///a.csv",
            "s3://host:9000/data/a.csv",
            "s3://data/../other/a.csv",
            "s3://data//a.csv",
            "s3://key:secret@data/a.csv",
            "s3:/data/a.csv",
            "https://host/a.csv",
            "jobs/s3://data/a.csv",
        ] {
            assert!(check_output(Path::new(url)).is_err(), "{url}");
        }
    }
}
