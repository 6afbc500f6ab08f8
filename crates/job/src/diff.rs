//! Who rose and who fell between two results.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use betwixt_formats::Sheet;

/// Where a node or an edge stands in one result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Standing {
    pub row: usize,
    pub score: f64,
    /// One more than the number of higher scores, so that ties share a rank.
    pub rank: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Move {
    Rose,
    Fell,
    New,
    Gone,
    Same,
}

impl Move {
    pub const ALL: [Self; 5] = [Self::Rose, Self::Fell, Self::New, Self::Gone, Self::Same];

    pub fn name(self) -> &'static str {
        ["rose", "fell", "new", "gone", "same"][self as usize]
    }
}

/// A node or an edge of either result.
#[derive(Debug)]
pub struct Change<'a> {
    pub key: [&'a str; 2],
    pub old: Option<Standing>,
    pub new: Option<Standing>,
    /// Of the score, which counts as 0 where there is none.
    pub change: f64,
}

impl Change<'_> {
    pub fn kind(&self) -> Move {
        match (self.old, self.new) {
            (None, _) => Move::New,
            (_, None) => Move::Gone,
            _ if self.change > 0.0 => Move::Rose,
            _ if self.change < 0.0 => Move::Fell,
            _ => Move::Same,
        }
    }

    /// The places that it has climbed.
    pub fn rank_change(&self) -> Option<i64> {
        self.old.zip(self.new).map(|(old, new)| old.rank as i64 - new.rank as i64)
    }
}

/// The row of each node or edge of a result.
pub struct Index<'a> {
    sheet: &'a Sheet,
    rows: HashMap<[&'a str; 2], usize>,
}

impl<'a> Index<'a> {
    /// Fails with a row that repeats an earlier one.
    pub fn new(sheet: &'a Sheet) -> Result<Self, usize> {
        let mut rows = HashMap::default();
        rows.reserve(sheet.scores.len());
        let repeat = (0..sheet.scores.len()).find(|&row| rows.insert(sheet.key(row), row).is_some());
        repeat.map_or(Ok(Self { sheet, rows }), Err)
    }

    /// What its file says; else true if it has an edge both ways round, which proves it.
    pub fn is_directed(&self) -> Option<bool> {
        let has_mirror = |&[source, target]: &[&str; 2]| self.rows.contains_key(&[target, source]);
        self.sheet.directed.or_else(|| self.rows.keys().any(has_mirror).then_some(true))
    }

    fn standings(&self) -> Vec<Standing> {
        let mut falling = self.sheet.scores.clone();
        falling.sort_unstable_by(|a, b| b.total_cmp(a));
        let standing = |(row, &score)| Standing { row, score, rank: 1 + falling.partition_point(|&top| top > score) };
        self.sheet.scores.iter().enumerate().map(standing).collect()
    }
}

/// Everything in either result, from the greatest change of score down; ties go by new rank, then by old rank. Unless
/// `directed`, an edge is the same either way round.
pub fn compare<'a>(old: &Index<'a>, new: &Index<'a>, directed: bool) -> Vec<Change<'a>> {
    let either_way = new.sheet.has_edges() && !directed;
    let mut unmatched: Vec<_> = old.standings().into_iter().map(Some).collect();
    let change = |key, old: Option<Standing>, new: Option<Standing>| {
        let [before, after] = [old, new].map(|standing| standing.map_or(0.0, |standing| standing.score));
        Change { key, old, new, change: difference(before, after) }
    };
    let mut changes = Vec::with_capacity(new.rows.len());
    for standing in new.standings() {
        let key @ [source, target] = new.sheet.key(standing.row);
        let turned =
            || old.rows.get(&[target, source]).filter(|_| either_way && !new.rows.contains_key(&[target, source]));
        changes.push(change(
            key,
            old.rows.get(&key).or_else(turned).and_then(|&row| unmatched[row].take()),
            Some(standing),
        ));
    }
    changes.extend(unmatched.into_iter().flatten().map(|gone| change(old.sheet.key(gone.row), Some(gone), None)));
    let ranks = |row: &Change| [row.new, row.old].map(|standing| standing.map_or(usize::MAX, |standing| standing.rank));
    changes.sort_by(|a, b| b.change.abs().total_cmp(&a.change.abs()).then_with(|| ranks(a).cmp(&ranks(b))));
    changes
}

/// Scores are decimals of 12 digits. Their difference has none of the binary noise past the 14th of the larger.
fn difference(before: f64, after: f64) -> f64 {
    let scale = 10f64.powf(13.0 - before.abs().max(after.abs()).log10().floor());
    match after - before {
        _ if before == after => 0.0,
        plain if scale.is_finite() && scale >= 1.0 => (plain * scale).round() / scale,
        plain => plain,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_is_that_of_the_decimals() {
        assert_eq!(difference(1_234_567.0, 1_234_567.1), 0.1);
        assert_eq!(difference(1000.0, 999.999999999), -1e-9);
        assert_eq!(difference(0.0, 1e-300), 1e-300);
        assert_eq!(difference(1e15, 1e15 + 1.0), 1.0);
        assert_eq!([difference(f64::INFINITY, f64::INFINITY), difference(1.0, f64::INFINITY)], [0.0, f64::INFINITY]);
    }
}
