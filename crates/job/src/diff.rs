//! Who rose and who fell between two results.
//!
//! Make an [`Index`] of each result, then [`compare`] them. Rows are matched by their *key*: the name of a node, or the
//! names of an edge's ends. Streets may share their ends, so [`compare_streets`] also looks at their lengths.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use betwixt_formats::Sheet;

/// Where a node or an edge stands in one result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Standing {
    /// Its row in that result.
    pub row: usize,
    /// Its score there.
    pub score: f64,
    /// One more than the number of higher scores, so that ties share a rank.
    pub rank: usize,
}

/// What has become of a node or an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Move {
    /// Its score is higher.
    Rose,
    /// Its score is lower.
    Fell,
    /// Only the new result has it.
    New,
    /// Only the old result has it.
    Gone,
    /// Its score is as it was.
    Same,
}

impl Move {
    /// Every kind, in the order of their numbers.
    pub const ALL: [Self; 5] = [Self::Rose, Self::Fell, Self::New, Self::Gone, Self::Same];

    /// Its name in a table of changes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rose => "rose",
            Self::Fell => "fell",
            Self::New => "new",
            Self::Gone => "gone",
            Self::Same => "same",
        }
    }
}

/// A node or an edge of either result.
#[derive(Debug)]
pub struct Change<'a> {
    /// Its names, as the new result has them if it is there.
    pub key: [&'a str; 2],
    /// `None` if it is new.
    pub old: Option<Standing>,
    /// `None` if it is gone.
    pub new: Option<Standing>,
    /// Of the score, which counts as 0 where there is none.
    pub change: f64,
}

impl<'a> Change<'a> {
    fn new(key: [&'a str; 2], old: Option<Standing>, new: Option<Standing>) -> Self {
        let [before, after] = [old, new].map(|standing| standing.map_or(0.0, |standing| standing.score));
        Self { key, old, new, change: difference(before, after) }
    }

    /// The new rank and then the old one, where having none comes last.
    fn ranks(&self) -> [usize; 2] {
        [self.new, self.old].map(|standing| standing.map_or(usize::MAX, |standing| standing.rank))
    }

    /// What has become of it.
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
        for row in 0..sheet.scores.len() {
            if rows.insert(sheet.key(row), row).is_some() {
                return Err(row);
            }
        }
        Ok(Self { sheet, rows })
    }

    /// What its file says; else true if it has an edge both ways round, which proves it.
    pub fn is_directed(&self) -> Option<bool> {
        let has_mirror = |&[source, target]: &[&str; 2]| self.rows.contains_key(&[target, source]);
        self.sheet.directed.or_else(|| self.rows.keys().any(has_mirror).then_some(true))
    }
}

fn standings(sheet: &Sheet) -> Vec<Standing> {
    let mut falling = sheet.scores.clone();
    falling.sort_unstable_by(|a, b| b.total_cmp(a));
    let standing = |(row, &score)| Standing { row, score, rank: 1 + falling.partition_point(|&top| top > score) };
    sheet.scores.iter().enumerate().map(standing).collect()
}

/// Everything in either result, from the greatest change of score down; ties go by new rank, then by old rank. Unless
/// `directed`, an edge is the same either way round.
pub fn compare<'a>(old: &Index<'a>, new: &Index<'a>, directed: bool) -> Vec<Change<'a>> {
    let either_way = new.sheet.has_edges() && !directed;
    changes(old.sheet, new.sheet, |row| {
        let key @ [source, target] = new.sheet.key(row);
        // If the new result has the edge both ways round, the old row belongs to the one that is spelt as it is.
        let may_be_turned = || either_way && !new.rows.contains_key(&[target, source]);
        old.rows.get(&key).or_else(|| old.rows.get(&[target, source]).filter(|_| may_be_turned())).copied()
    })
}

/// Like [`compare`], for the old and the new result of streets with their `lengths`.
///
/// Of the streets between the same two junctions, those of equal length are matched first, and then the others from
/// the shortest up. So a street is still itself when it is redrawn, and when another is built beside it.
pub fn compare_streets<'a>(sheets: [&'a Sheet; 2], lengths: [&[f64]; 2], directed: bool) -> Vec<Change<'a>> {
    let mut parallels: HashMap<[&str; 2], [Vec<usize>; 2]> = HashMap::default();
    for (side, sheet) in sheets.into_iter().enumerate() {
        let mut shortest_first: Vec<usize> = (0..sheet.scores.len()).collect();
        shortest_first.sort_by(|&a, &b| lengths[side][a].total_cmp(&lengths[side][b]));
        for row in shortest_first {
            let [source, target] = sheet.key(row);
            let ends = if directed { [source, target] } else { [source.min(target), source.max(target)] };
            parallels.entry(ends).or_default()[side].push(row);
        }
    }
    let mut old_rows = vec![None; sheets[1].scores.len()];
    for [old, new] in parallels.into_values() {
        let mut old = old.into_iter().peekable();
        let mut old_left = Vec::new();
        let mut new_left = Vec::new();
        for row in new {
            let length = lengths[1][row];
            old_left.extend(std::iter::from_fn(|| old.next_if(|&old_row| lengths[0][old_row] < length)));
            match old.next_if(|&old_row| lengths[0][old_row] == length) {
                Some(old_row) => old_rows[row] = Some(old_row),
                None => new_left.push(row),
            }
        }
        for (row, old_row) in new_left.into_iter().zip(old_left.into_iter().chain(old)) {
            old_rows[row] = Some(old_row);
        }
    }
    changes(sheets[0], sheets[1], |row| old_rows[row])
}

/// `old_row` gives, for a row of the new result, the row that it was.
fn changes<'a>(old: &'a Sheet, new: &'a Sheet, old_row: impl Fn(usize) -> Option<usize>) -> Vec<Change<'a>> {
    let mut unmatched: Vec<_> = standings(old).into_iter().map(Some).collect();
    let mut changes = Vec::with_capacity(new.scores.len());
    for standing in standings(new) {
        let old_standing = old_row(standing.row).and_then(|row| unmatched[row].take());
        changes.push(Change::new(new.key(standing.row), old_standing, Some(standing)));
    }
    for gone in unmatched.into_iter().flatten() {
        changes.push(Change::new(old.key(gone.row), Some(gone), None));
    }
    changes.sort_by(|a, b| b.change.abs().total_cmp(&a.change.abs()).then_with(|| a.ranks().cmp(&b.ranks())));
    changes
}

/// Scores are decimals of 12 digits. Their difference has none of the binary noise past the 14th of the larger.
fn difference(before: f64, after: f64) -> f64 {
    // Two infinite scores would differ by NaN.
    if before == after {
        return 0.0;
    }
    let plain = after - before;
    let magnitude = before.abs().max(after.abs()).log10().floor();
    let scale = 10f64.powf(13.0 - magnitude);
    if scale.is_finite() && scale >= 1.0 { (plain * scale).round() / scale } else { plain }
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
