//! The scores of a scheduled job's last runs: who moved most, and one node's or edge's score over time. They are kept
//! apart from its outputs, which may be replaced or deleted.

use std::fs;
use std::io;
use std::path::PathBuf;

use super::Hub;
use super::desk::{load, store};
use crate::api::{Mover, Movers, Point};
use betwixt_formats::Sheet;
use betwixt_job::diff::{Change, Index, Move, compare};

const MOST_RUNS: usize = 100;
/// A node's scores are found by reading all of them.
const MOST_BYTES: u64 = 256_000_000;
/// Of each kind of move.
const MOST_MOVERS: usize = 10;
const MOVERS: &str = "movers";
const SCORES: &str = "scores-";

pub(super) struct Trends(PathBuf);

impl Hub {
    pub(super) fn trends(&self, name: &str) -> Trends {
        Trends(self.schedule_folder(name))
    }
}

impl Trends {
    fn file(&self, due: u64) -> PathBuf {
        self.0.join(format!("{SCORES}{due}"))
    }

    /// The times of the runs that have scores here, the newest first.
    fn runs(&self) -> Vec<u64> {
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        let mut runs: Vec<u64> =
            entries.filter_map(|entry| entry.file_name().to_str()?.strip_prefix(SCORES)?.parse().ok()).collect();
        runs.sort_unstable_by(|a, b| b.cmp(a));
        runs
    }

    pub fn add(&self, due: u64, sheet: &Sheet) -> io::Result<()> {
        let before = self.runs().into_iter().find(|&earlier| earlier < due);
        let before = before.and_then(|since| Some((since, load::<Sheet>(self.file(since)).ok()?)));
        store(self.file(due), sheet)?;
        store(self.0.join(MOVERS), &movers(before.filter(|(_, old)| are_alike(old, sheet)), sheet))?;
        let mut bytes = 0;
        for (count, run) in self.runs().into_iter().enumerate() {
            bytes += self.file(run).metadata()?.len();
            // The movers need two. Runs after this one are those of a clock that was wrong.
            if run > due || count >= MOST_RUNS || (count >= 2 && bytes > MOST_BYTES) {
                fs::remove_file(self.file(run))?;
            }
        }
        Ok(())
    }

    pub fn movers(&self) -> Option<Movers> {
        load(self.0.join(MOVERS)).ok()
    }

    /// A point for each run of the latest measure, the oldest first. `key` is an edge's ends, or a node and nothing.
    pub fn of(&self, key @ [source, target]: [&str; 2]) -> Vec<Point> {
        let (mut points, mut kind) = (Vec::new(), None);
        for (due, sheet) in self.runs().into_iter().filter_map(|due| Some((due, load::<Sheet>(self.file(due)).ok()?))) {
            if *kind.get_or_insert_with(|| (sheet.measure.clone(), sheet.has_edges()))
                != (sheet.measure.clone(), sheet.has_edges())
            {
                break;
            }
            let either_way = sheet.has_edges() && sheet.directed == Some(false);
            let is_it = |&row: &usize| sheet.key(row) == key || (either_way && sheet.key(row) == [target, source]);
            let score = (0..sheet.scores.len()).find(is_it).map(|row| sheet.scores[row]);
            let rank = score.map(|score| 1 + sheet.scores.iter().filter(|&&other| other > score).count());
            points.push(Point { due, score, rank });
        }
        points.reverse();
        points
    }
}

fn are_alike(old: &Sheet, new: &Sheet) -> bool {
    old.measure == new.measure && old.has_edges() == new.has_edges()
}

fn movers(before: Option<(u64, Sheet)>, sheet: &Sheet) -> Movers {
    let name = |key: [&str; 2]| key[..sheet.names.len()].iter().map(|&name| name.into()).collect();
    let top = (0..sheet.scores.len()).min_by(|&a, &b| sheet.scores[b].total_cmp(&sheet.scores[a]));
    let mut movers =
        Movers { measure: sheet.measure.clone(), top: top.map(|row| name(sheet.key(row))), ..Movers::default() };
    let Some((since, old)) = &before else { return movers };
    let (Ok(old), Ok(new)) = (Index::new(old), Index::new(sheet)) else { return movers };
    let changes = compare(&old, &new, sheet.directed == Some(true));
    let mover = |change: &Change| Mover {
        name: name(change.key),
        status: change.kind(),
        old_score: change.old.map(|old| old.score),
        new_score: change.new.map(|new| new.score),
        change: change.change,
        old_rank: change.old.map(|old| old.rank),
        new_rank: change.new.map(|new| new.rank),
    };
    movers.since = Some(*since);
    for kind in Move::ALL {
        let of_kind = changes.iter().filter(|change| change.kind() == kind);
        movers.counts.insert(kind.name().into(), of_kind.clone().count());
        movers.rows.extend(of_kind.take(if kind == Move::Same { 0 } else { MOST_MOVERS }).map(mover));
    }
    movers
}
