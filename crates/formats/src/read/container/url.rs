//! Tells a URL from a path. The system would take `s3://bucket/a.csv` for a file in a local folder named `s3:`.

use std::path::Path;

use betwixt_engine::{Error, Result};

/// The `s3` of `s3://bucket/a.csv`, also after a job file's folder has been put in front of it.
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
    let Some(scheme) = url_scheme(path) else { return Ok(()) };
    let hint = if scheme.eq_ignore_ascii_case("file") { "give the path alone, without file://" } else { way_out };
    Err(Error::invalid(format!("{scheme}:// URLs are not supported")).in_file(path.display()).hint(hint))
}
