//! One scheduled job in the state folder. `schedules/NAME/` holds these sealed files:
//!
//! | file | holds |
//! | --- | --- |
//! | `agenda` | its runs, and when the next is due |
//! | `scores-TIME` | the scores of the run that was due then, from which the page draws one node's score over time |
//! | `movers` | what changed between its last two runs |
//!
//! The scores are kept apart from the job's outputs, which may be replaced or deleted. Each file is MessagePack with
//! fields by name, in which a score may be infinite.

use std::cmp::Reverse;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::schedule::agenda::Agenda;
use crate::status::schedule::{Mover, Movers, TrendPoint};
use betwixt_formats::Sheet;
use betwixt_formats::write::create_folder;
use betwixt_job::diff::{Change, Index, Move, compare};
use betwixt_job::sealed;
use betwixt_job::timetable::now;

const AGENDA: &str = "agenda";
const MOVERS: &str = "movers";
const SCORES_PREFIX: &str = "scores-";

// These limits are round choices.
const MAX_RUNS: usize = 100;
/// A node's scores are found by reading all of them.
const MAX_SCORES_BYTES: u64 = 256_000_000;
const MAX_MOVERS_OF_A_KIND: usize = 10;
/// The movers need two runs, however large they are.
const MIN_RUNS: usize = 2;

pub(super) struct ScheduleStore {
    folder: PathBuf,
}

impl ScheduleStore {
    /// `schedule` becomes part of a path, so it must be the name of a job file, never a caller's text.
    pub fn new(state_folder: &Path, schedule: &str) -> Self {
        Self { folder: state_folder.join("schedules").join(schedule) }
    }

    pub fn read_agenda(&self) -> io::Result<Agenda> {
        self.read(AGENDA)
    }

    pub fn write_agenda(&self, agenda: &Agenda) -> io::Result<()> {
        self.write(AGENDA, agenda)
    }

    pub fn movers(&self) -> Option<Movers> {
        self.read(MOVERS).ok()
    }

    /// Stores a run's scores and, unless it is for a past day, its movers. Then it removes the scores that are past the limits.
    pub fn add_scores(&self, due: u64, sheet: &Sheet) -> io::Result<()> {
        let mut movers = Movers { measure: sheet.measure.clone(), top: top_name(sheet), ..Movers::default() };
        if let Some(since) = self.runs().into_iter().find(|&earlier| earlier < due)
            && let Ok(old) = self.read::<Sheet>(&scores_file(since))
            && are_comparable(&old, sheet)
        {
            add_changes(&mut movers, since, &old, sheet);
        }
        self.write(&scores_file(due), sheet)?;
        let present = now().max(due);
        if !self.runs().into_iter().any(|other| due < other && other <= present) {
            self.write(MOVERS, &movers)?;
        }
        self.prune(present)
    }

    fn prune(&self, present: u64) -> io::Result<()> {
        let mut total_bytes = 0;
        for (newer_runs, due) in self.runs().into_iter().enumerate() {
            let path = self.folder.join(scores_file(due));
            total_bytes += path.metadata()?.len();
            let is_of_a_wrong_clock = due > present;
            let is_past_limit = newer_runs >= MAX_RUNS || (newer_runs >= MIN_RUNS && total_bytes > MAX_SCORES_BYTES);
            if is_of_a_wrong_clock || is_past_limit {
                fs::remove_file(path)?;
            }
        }
        Ok(())
    }

    /// A point for each run since the job last changed what it measures, the oldest first. `key` is an edge's ends,
    /// or a node and the empty text.
    pub fn trend(&self, key: [&str; 2]) -> Vec<TrendPoint> {
        let mut points = Vec::new();
        let mut latest_kind = None;
        for due in self.runs() {
            let Ok(sheet) = self.read::<Sheet>(&scores_file(due)) else { continue };
            let kind = (sheet.measure.clone(), sheet.has_edges());
            if *latest_kind.get_or_insert_with(|| kind.clone()) != kind {
                break;
            }
            let score = score_of(&sheet, key);
            let rank = score.map(|score| 1 + sheet.scores.iter().filter(|&&other| other > score).count());
            points.push(TrendPoint { due, score, rank });
        }
        points.reverse();
        points
    }

    /// The times of the runs that have scores here, the newest first.
    fn runs(&self) -> Vec<u64> {
        let Ok(entries) = fs::read_dir(&self.folder) else { return Vec::new() };
        let time_of = |entry: fs::DirEntry| entry.file_name().to_str()?.strip_prefix(SCORES_PREFIX)?.parse().ok();
        let mut runs: Vec<u64> = entries.flatten().filter_map(time_of).collect();
        runs.sort_unstable_by_key(|&due| Reverse(due));
        runs
    }

    fn read<T: DeserializeOwned>(&self, file: &str) -> io::Result<T> {
        let content = sealed::open(&self.folder.join(file))?;
        rmp_serde::from_read(io::BufReader::new(content)).map_err(io::Error::other)
    }

    fn write(&self, file: &str, value: &impl Serialize) -> io::Result<()> {
        create_folder(&self.folder)?;
        sealed::write(&self.folder.join(file), |mut out| {
            rmp_serde::encode::write_named(&mut out, value).map_err(io::Error::other)
        })
    }
}

fn scores_file(due: u64) -> String {
    format!("{SCORES_PREFIX}{due}")
}

fn are_comparable(old: &Sheet, new: &Sheet) -> bool {
    old.measure == new.measure && old.has_edges() == new.has_edges()
}

fn score_of(sheet: &Sheet, key: [&str; 2]) -> Option<f64> {
    let [source, target] = key;
    let is_undirected_edge = sheet.has_edges() && sheet.directed == Some(false);
    let is_wanted = |&row: &usize| sheet.key(row) == key || (is_undirected_edge && sheet.key(row) == [target, source]);
    let row = (0..sheet.scores.len()).find(is_wanted)?;
    Some(sheet.scores[row])
}

/// A key as the status gives it: one name for a node, and two for an edge.
fn name_of(sheet: &Sheet, key: [&str; 2]) -> Vec<String> {
    key[..sheet.names.len()].iter().map(|&name| name.into()).collect()
}

/// The first row with the highest score. Of rows that tie, `max_by` would give the last.
fn top_name(sheet: &Sheet) -> Option<Vec<String>> {
    let row = (0..sheet.scores.len()).min_by(|&a, &b| sheet.scores[b].total_cmp(&sheet.scores[a]))?;
    Some(name_of(sheet, sheet.key(row)))
}

/// Adds nothing if a name stands twice in either sheet.
fn add_changes(movers: &mut Movers, since: u64, old: &Sheet, new: &Sheet) {
    let Ok(old_index) = Index::new(old) else { return };
    let Ok(new_index) = Index::new(new) else { return };
    let changes = compare(&old_index, &new_index, new.directed == Some(true));
    let mover = |change: &Change| Mover {
        name: name_of(new, change.key),
        status: change.kind(),
        old_score: change.old.map(|old| old.score),
        new_score: change.new.map(|new| new.score),
        change: change.change,
        old_rank: change.old.map(|old| old.rank),
        new_rank: change.new.map(|new| new.rank),
    };
    movers.since = Some(since);
    for kind in Move::ALL {
        let of_kind = changes.iter().filter(|change| change.kind() == kind);
        movers.counts.insert(kind.name().into(), of_kind.clone().count());
        if kind != Move::Same {
            movers.rows.extend(of_kind.take(MAX_MOVERS_OF_A_KIND).map(mover));
        }
    }
}
