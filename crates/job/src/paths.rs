//! What a path in a job means. No shell stands between a job file and the disk, so what a shell or a template would
//! have filled in is either filled in here or refused, and never becomes the name of a file.

use std::path::{Component, Path, PathBuf};

use betwixt_engine::{Error, Result};
use betwixt_formats::read::container::refuse_url;
use betwixt_formats::remote::{check_input, check_output, is_url, without_secrets};

/// What a run fills in, in the keys that may be dated.
const DATE_FIELDS: [&str; 2] = ["{date}", "{time}"];

/// The keys that take no URL: what they name is locked, or is written again and again, or is a secret of this machine.
const LOCAL_KEYS: [&str; 6] = ["cache", "checkpoint", "hosts", "state", "token-file", "webhook-file"];

/// Puts the user's home folder in the place of a leading `~`.
pub(crate) fn with_home(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.into(),
    }
}

/// Where a path in a job file leads, given that file's folder.
pub(crate) fn relative_to(folder: &Path, path: &str) -> PathBuf {
    // A URL stays as it is, and so does an empty path, to be refused as what it is.
    let stands_alone = path.is_empty() || path == "-" || is_url(path.as_ref()) || Path::new(path).starts_with("~");
    if stands_alone { path.into() } else { folder.join(path) }
}

/// How a job uses a path.
#[derive(Clone, Copy)]
pub(crate) struct PathUse {
    /// A run fills in `{date}` and `{time}`.
    pub is_dated: bool,
    /// It names a file that the job writes.
    pub is_written: bool,
}

/// Where a command that runs no job is to write, by the rules of a job's paths. It fills in no date, and `key` names
/// the path in an error.
pub fn undated_output(key: &str, path: &Path) -> Result<PathBuf> {
    let path = with_home(path);
    let path_use = PathUse { is_dated: false, is_written: true };
    check_url(key, &path, path_use)?;
    refuse_placeholders(key, &path, path_use)?;
    Ok(path)
}

/// Refuses a URL that the key cannot take, which would otherwise name a folder such as `gs:`.
pub(crate) fn check_url(key: &str, path: &Path, path_use: PathUse) -> Result<()> {
    if LOCAL_KEYS.contains(&key) {
        refuse_url(path, &format!("`{key}` takes a path on this machine"))
    } else if path_use.is_written {
        check_output(path)
    } else {
        check_input(path)
    }
}

/// Refuses a part of a path that looks as if somebody expected it to be filled in, as `{yesterday}`, `$HOME` or `~ada`.
/// A file or folder that really has such a name is taken at its word, unless it is the very file to be written: an
/// earlier slip may have made that.
pub(crate) fn refuse_placeholders(key: &str, path: &Path, path_use: PathUse) -> Result<()> {
    // A password or a signature may hold anything, and is not to be quoted.
    let shown = PathBuf::from(without_secrets(path));
    let path = if is_url(path) { &shown } else { path };
    let mut so_far = PathBuf::new();
    let mut parts = path.components().peekable();
    while let Some(part) = parts.next() {
        so_far.push(part);
        let Component::Normal(name) = part else { continue };
        let is_last = parts.peek().is_none();
        let name = name.to_string_lossy();
        let Some(placeholder) = placeholder_in(&name, path_use.is_dated, is_last) else { continue };
        // On a web server, `~ada` is a usual name of a folder.
        let is_real = if is_url(path) { placeholder.starts_with('~') } else { so_far.exists() };
        if is_real && !(is_last && path_use.is_written) {
            continue;
        }
        let way_out = if path_use.is_dated {
            "only {date}, {time} and a leading ~/ are; write the rest out"
        } else {
            "here only a leading ~/ is; write the rest out"
        };
        let cause = format!("{placeholder:?} in `{key}` is not filled in");
        return Err(Error::invalid(cause).in_file(path.display()).hint(way_out));
    }
    Ok(())
}

fn placeholder_in(name: &str, is_dated: bool, is_last: bool) -> Option<&str> {
    let is_variable = name.strip_prefix('$').is_some_and(|rest| rest.starts_with(char::is_uppercase));
    // Programs do give files names that start with `~`, but only a shell knows a folder `~ada`.
    let is_home = name.starts_with('~') && !is_last;
    if is_variable || is_home {
        return Some(name);
    }
    if let Some(start) = name.find("%Y") {
        return Some(&name[start..start + 2]);
    }
    let mut fields =
        name.match_indices('{').filter_map(|(start, _)| Some(&name[start..=start + name[start..].find('}')?]));
    fields.find(|field| !(is_dated && DATE_FIELDS.contains(field)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const OUTPUT: PathUse = PathUse { is_dated: true, is_written: true };

    #[test]
    fn what_nothing_fills_in_is_refused_by_name() {
        for (path, placeholder) in [
            ("out/{yesterday}.csv", "{yesterday}"),
            ("{date}/{Date}.csv", "{Date}"),
            ("out/{date:%d}.csv", "{date:%d}"),
            ("${OUT}/a.csv", "{OUT}"),
            ("$HOME/a.csv", "$HOME"),
            ("~ada/a.csv", "~ada"),
            ("%Y-%m-%d.csv", "%Y"),
        ] {
            let refusal = refuse_placeholders("output", Path::new(path), OUTPUT).unwrap_err().to_string();
            assert!(refusal.contains(&format!("{placeholder:?} in `output`")), "{refusal}");
        }
    }

    #[test]
    fn dates_odd_names_and_folders_that_exist_are_accepted() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("{real}")).unwrap();
        for path in ["{date}/a-{time}.csv", "~draft.csv", "$5 trips/100%.csv", "a}{b.csv", "{real}/a.csv"] {
            refuse_placeholders("output", &folder.path().join(path), OUTPUT).unwrap();
        }
    }

    #[test]
    fn a_date_is_refused_where_no_run_fills_it_in() {
        let latest = PathUse { is_dated: false, is_written: true };
        assert!(refuse_placeholders("latest", Path::new("latest-{date}.csv"), latest).is_err());
    }
}
