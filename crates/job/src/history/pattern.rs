//! A path in which `{date}` and `{time}` stand for those of a run.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use betwixt_formats::read::container::url_scheme;
use jiff::civil::DateTime;

/// Each with its format for `strftime`.
const FIELDS: [(&str, &str); 2] = [("{date}", "%Y-%m-%d"), ("{time}", "%H%M%S")];

/// A path that may hold `{date}` and `{time}`, in its name or its folders.
#[derive(Clone, Debug)]
pub struct Pattern(pub PathBuf);

impl Pattern {
    /// Whether it differs from run to run.
    pub fn is_dated(&self) -> bool {
        is_dated(&self.0)
    }

    /// Whether it differs from day to day.
    pub fn has_date(&self) -> bool {
        self.0.to_string_lossy().contains("{date}")
    }

    /// Whether it differs between the runs of one day, and tells which is the later.
    pub(super) fn has_time(&self) -> bool {
        self.0.to_string_lossy().contains("{time}")
    }

    /// The path of the run at that time.
    pub fn at(&self, time: DateTime) -> PathBuf {
        let part = |part: &OsStr| -> OsString {
            let Some(mut name) = part.to_str().map(String::from) else { return part.into() };
            for (field, format) in FIELDS {
                name = name.replace(field, &time.strftime(format).to_string());
            }
            name.into()
        };
        if !self.is_dated() {
            self.0.clone()
        } else if url_scheme(&self.0).is_some() {
            // Taking a URL apart would lose the double slash by which it is known.
            part(self.0.as_os_str()).into()
        } else {
            self.0.iter().map(part).collect()
        }
    }

    /// The deepest folder that is the same for every run.
    pub(super) fn folder(&self) -> &Path {
        self.0.ancestors().skip(1).find(|folder| !is_dated(folder)).unwrap_or(Path::new(""))
    }

    pub(super) fn below_folder(&self) -> &Path {
        self.0.strip_prefix(self.folder()).unwrap_or(&self.0)
    }

    /// All that says the format, as `.csv.gz`.
    pub(super) fn extensions(&self) -> String {
        let of = |path: &Path| {
            let extension = path.extension().filter(|extension| !is_dated(Path::new(extension)));
            extension.map(|extension| format!(".{}", extension.display())).unwrap_or_default()
        };
        match of(&self.0) {
            last if [".gz", ".zst"].contains(&&*last.to_lowercase()) => of(&self.0.with_extension("")) + &last,
            last => last,
        }
    }
}

fn is_dated(path: &Path) -> bool {
    FIELDS.iter().any(|(field, _)| path.to_string_lossy().contains(field))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_folder_and_the_extensions_hold_no_date() {
        for (pattern, filled, folder, extensions) in [
            ("out/{date}-{time}.csv", "out/2026-03-01-023000.csv", "out", ".csv"),
            ("/a/day={date}/b/v1.2.tsv.GZ", "/a/day=2026-03-01/b/v1.2.tsv.GZ", "/a", ".tsv.GZ"),
            ("scores.{date}", "scores.2026-03-01", "", ""),
            ("{out}/scores.parquet", "{out}/scores.parquet", "{out}", ".parquet"),
        ] {
            let pattern = Pattern(pattern.into());
            assert_eq!(pattern.at("2026-03-01T02:30".parse().unwrap()), Path::new(filled));
            assert_eq!((pattern.folder(), &*pattern.extensions()), (Path::new(folder), extensions));
        }
    }
}
