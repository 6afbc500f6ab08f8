//! One file of a table that has many, and what its name and folders say.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};

use betwixt_engine::{Error, Result};

use crate::read::source::Source;

/// What Hive, Spark and pyarrow name the folder of the rows whose key is null.
const NULL_KEY: &str = "__HIVE_DEFAULT_PARTITION__";

/// The columns that a table is partitioned by, and their values in one part. A null is empty.
pub type Keys = Vec<(String, String)>;

#[derive(Clone, Debug)]
pub struct Part {
    pub path: PathBuf,
    pub keys: Keys,
}

impl Part {
    pub(in crate::read) fn open(&self) -> Result<Source> {
        Source::open(&self.path).map_err(|error| self.blame(error))
    }

    pub fn blame(&self, error: Error) -> Error {
        error.in_file(self.path.display())
    }

    pub fn is_empty(&self) -> bool {
        self.path.metadata().is_ok_and(|about| about.is_file() && about.len() == 0)
    }
}

/// The column and value that a folder such as `city=Le%20Mans` stands for.
pub fn key_of(folder: &str) -> Option<(String, String)> {
    let (column, value) = folder.split_once('=').filter(|(column, _)| !column.is_empty())?;
    let value = if value == NULL_KEY { "" } else { value };
    Some((percent_decoded(column), percent_decoded(value)))
}

pub fn percent_decoded(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8().map_or_else(|_| text.into(), String::from)
}

/// Whether an engine would give a part this name.
pub fn is_part_name(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default();
    let is_numbered = stem.contains(|letter: char| letter.is_ascii_digit());
    let is_serial = |text: &str, digits: usize| text.len() == digits && text.bytes().all(|byte| byte.is_ascii_digit());
    // Spark and Hadoop: part-00000. Dask: part.0.parquet. Redshift: 0000_part_00.
    let says_part = name.starts_with("part-") || name.starts_with("part.") || stem.contains("part_") && is_numbered;
    // DuckDB and Snowflake: data_0.parquet.
    let says_data = stem.starts_with("data_") && is_numbered;
    // Dask: 0.part. polars: 00000000.parquet. pyarrow: a UUID and a count.
    let is_all_hex = is_numbered && stem.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-');
    // Hive: 000000_0 and 000000_0_copy_1. Trino: a day, a time and a query's id.
    let starts_as_serial = stem.split_once('_').is_some_and(|(first, _)| is_serial(first, 6))
        || stem.split('_').nth(1).is_some_and(|second| is_serial(second, 6) && stem.split('_').count() > 3);
    // BigQuery: edges-000000000000.csv.
    let ends_as_serial = is_serial(&stem[stem.trim_end_matches(|last: char| last.is_ascii_digit()).len()..], 12);
    says_part || says_data || is_all_hex || starts_as_serial || ends_as_serial
}

/// Whether the names differ only in a last number that counts from 0, as those of Dask's `export-*.csv` do. Names with
/// years or days in them do not, and are as often versions of a graph as parts of one.
pub fn is_series<'a>(names: impl Iterator<Item = &'a str>) -> bool {
    let Some(mut split) = names.map(around_last_number).collect::<Option<Vec<_>>>() else { return false };
    split.sort_unstable();
    let Some(&(before, after, _)) = split.first() else { return false };
    (0..).zip(&split).all(|(count, &name)| name == (before, after, count))
}

/// What comes before and after the last number of a name's stem, and that number.
fn around_last_number(name: &str) -> Option<(&str, &str, u64)> {
    let stem = name.split('.').next()?;
    let end = stem.rfind(|letter: char| letter.is_ascii_digit())? + 1;
    let before = stem[..end].trim_end_matches(|letter: char| letter.is_ascii_digit());
    Some((before, &name[end..], stem[before.len()..end].parse().ok()?))
}

/// Orders paths so that `part.2` comes before `part.10`. The order of the parts is that of tied rows in the result.
pub fn natural_order(first: &Path, second: &Path) -> Ordering {
    let key = |path: &Path| path.iter().map(|name| sort_key(&name.to_string_lossy())).collect::<Vec<_>>();
    key(first).cmp(&key(second)).then_with(|| first.cmp(second))
}

/// The name with its numbers padded to one width.
fn sort_key(name: &str) -> String {
    /// The digits of the largest 64-bit number.
    const WIDTH: usize = 20;
    // After the number in `part-00000-` comes a UUID, whose digits count nothing.
    let numbers = if name.starts_with("part-") { 1 } else { usize::MAX };
    let mut key = String::new();
    let mut rest = name;
    for _ in 0..numbers {
        let Some(start) = rest.find(|letter: char| letter.is_ascii_digit()) else { break };
        let after = rest[start..].trim_start_matches(|letter: char| letter.is_ascii_digit());
        let digits = &rest[start..rest.len() - after.len()];
        key += &format!("{}{digits:0>WIDTH$}", &rest[..start]);
        rest = after;
    }
    key + rest
}
