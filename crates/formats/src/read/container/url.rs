//! Tells a URL from a path, and says which part of one may be shown. The system would take `s3://bucket/a.csv` for a
//! file in a local folder named `s3:`.

use std::path::Path;

use betwixt_engine::{Error, Result};

/// The `s3` of `s3://bucket/a.csv`, also after a folder has been put in front of it.
pub fn url_scheme(path: &Path) -> Option<String> {
    let text = path.to_string_lossy();
    let (before, _) = text.split_once("://")?;
    let scheme = before.rsplit(std::path::is_separator).next()?;
    // One letter is a drive of Windows.
    let is_scheme = scheme.len() > 1 && scheme.starts_with(|first: char| first.is_ascii_alphabetic());
    is_scheme.then(|| scheme.to_owned())
}

/// Refuses a URL by the name of its scheme. `way_out` says what to do about a file that is on another machine.
pub fn refuse_url(path: &Path, way_out: &str) -> Result<()> {
    let Some(scheme) = url_scheme(path) else { return refuse_collapsed_url(path) };
    let hint = if scheme.eq_ignore_ascii_case("file") { "give the path alone, without file://" } else { way_out };
    Err(Error::invalid(format!("{scheme}:// URLs are not supported here")).in_file(without_secrets(path)).hint(hint))
}

/// Libraries of paths, such as Python's `pathlib`, make `s3:/bucket` of `s3://bucket`.
fn refuse_collapsed_url(path: &Path) -> Result<()> {
    match ["s3:", "https:"].into_iter().find(|scheme| path.starts_with(scheme)) {
        Some(scheme) if !Path::new(scheme).exists() => {
            Err(Error::invalid(format!("a path starts with {scheme}/, like a URL that has lost a slash"))
                .hint(format!("write {scheme}//, and pass a URL as text and not as a path")))
        }
        _ => Ok(()),
    }
}

/// A path as messages and records show it. A URL loses its user, its password and its query, which may be a signature.
pub fn without_secrets(path: &Path) -> String {
    let text = path.to_string_lossy();
    let Some((scheme, rest)) = text.split_once("://").filter(|_| url_scheme(path).is_some()) else {
        return text.into();
    };
    let rest = without_user(rest);
    let query = if scheme.eq_ignore_ascii_case("s3") { query_among_keys(rest) } else { rest.find(['?', '#']) };
    format!("{scheme}://{}", &rest[..query.unwrap_or(rest.len())])
}

/// Takes what follows `://`.
fn without_user(rest: &str) -> &str {
    let authority = rest.split(['/', '?', '#']).next().unwrap_or_default();
    let host_start = authority.rfind('@').map_or(0, |at| at + 1);
    let port = authority[host_start..].rsplit_once(':').map(|(_, port)| port);
    // A password may hold a bare `/`, as AWS's secret keys do. Its start then stands where a port would.
    let is_cut_in_password = port.is_some_and(|port| port.parse::<u16>().is_err() && !port.ends_with(']'));
    match rest[host_start..].find('@') {
        Some(at) if is_cut_in_password => without_user(&rest[host_start + at + 1..]),
        _ => &rest[host_start..],
    }
}

/// In a bucket `?` belongs to a key or to a glob, as in `part-?.csv`. Only `?NAME=` starts a query.
fn query_among_keys(rest: &str) -> Option<usize> {
    let is_name = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    let starts_query = |&at: &usize| rest[at + 1..].split_once('=').is_some_and(|(name, _)| is_name(name));
    rest.match_indices('?').map(|(at, _)| at).find(starts_query)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_is_shown_without_its_user_password_and_query() {
        for (given, shown) in [
            ("https://ada:pw@host:8443/a.csv?X-Amz-Signature=1#top", "https://host:8443/a.csv"),
            ("https://token@host/a.csv?token", "https://host/a.csv"),
            ("s3://KEY:se/cr+et@bucket/a.csv", "s3://bucket/a.csv"),
            ("s3://bucket/a.csv?secret_key=1", "s3://bucket/a.csv"),
            ("gs://bucket/a.csv?1", "gs://bucket/a.csv"),
        ] {
            assert_eq!(without_secrets(Path::new(given)), shown);
        }
    }

    #[test]
    fn paths_globs_and_handles_are_shown_whole() {
        for plain in ["a@b/c?d=1", "s3://bucket/day=?/hour=1/part-?.csv", "https://[::1]/@ada", "https://host:1/@ada"] {
            assert_eq!(without_secrets(Path::new(plain)), plain);
        }
    }
}
