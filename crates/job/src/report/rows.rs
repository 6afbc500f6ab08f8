//! The rows of a report: what has a score, and which of those a page has room for.

use std::borrow::Cow;

use serde::Serialize;
use serde_json::Value;

use betwixt_engine::Graph;
use betwixt_engine::graph::NONE;
use betwixt_formats::streets::Streets;
use betwixt_formats::write::Results;

/// What a row is. The page's script reads these names.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Nodes,
    Edges,
    /// The nodes of a map.
    Junctions,
    /// The pieces of a map's streets.
    Streets,
}

pub(super) struct Rows<'a> {
    pub kind: Kind,
    /// At least one.
    pub columns: Vec<Column<'a>>,
}

pub(super) struct Column<'a> {
    pub name: &'a str,
    /// One a row.
    pub scores: Cow<'a, [f64]>,
    /// The highest rows, from the top down.
    pub top: Vec<u32>,
}

impl<'a> Rows<'a> {
    /// Ranks up to `most` rows of each column.
    pub fn new(results: &Results<'a>, most: usize) -> Self {
        let input = results.input;
        let kind = match (input.streets.is_some(), results.edges) {
            (false, false) => Kind::Nodes,
            (false, true) => Kind::Edges,
            (true, false) => Kind::Junctions,
            (true, true) => Kind::Streets,
        };
        let column = |&(name, scores): &(&'a str, &'a [f64])| {
            let scores: Cow<[f64]> = match &input.streets {
                Some(streets) if results.edges => scores_of_pieces(streets, &input.graph, scores).into(),
                _ => scores.into(),
            };
            Column { name, top: top(&scores, most), scores }
        };
        Self { kind, columns: results.columns.iter().map(column).collect() }
    }

    pub fn count(&self) -> usize {
        self.columns[0].scores.len()
    }

    /// Up to `count` rows. The columns take turns, so that each keeps its top.
    pub fn highest(&self, count: usize) -> Selection {
        let mut is_kept = vec![false; self.count()];
        let ranks = 0..self.columns[0].top.len();
        let in_turns = ranks.flat_map(|rank| self.columns.iter().map(move |column| column.top[rank]));
        let mut kept: Vec<u32> =
            in_turns.filter(|&row| !std::mem::replace(&mut is_kept[row as usize], true)).take(count).collect();
        // In the file's order, neighbours are alike and so pack well, and ties rank as they do in the other outputs.
        kept.sort_unstable();
        Selection::new(kept, self.count())
    }
}

/// Some of the numbers below a bound, each with its position among them.
pub(super) struct Selection {
    pub members: Vec<u32>,
    positions: Vec<u32>,
}

impl Selection {
    pub fn new(members: Vec<u32>, bound: usize) -> Self {
        let mut positions = vec![NONE; bound];
        for (position, &member) in (0..).zip(&members) {
            positions[member as usize] = position;
        }
        Self { members, positions }
    }

    pub fn position(&self, number: u32) -> Option<u32> {
        Some(self.positions[number as usize]).filter(|&position| position != NONE)
    }

    /// The positions of both ends, if both are members.
    pub fn positions_of(&self, [from, to]: [u32; 2]) -> Option<[u32; 2]> {
        Some([self.position(from)?, self.position(to)?])
    }
}

/// Both directions together, as a layer has them.
fn scores_of_pieces(streets: &Streets, graph: &Graph, of_edges: &[f64]) -> Vec<f64> {
    streets.pieces.iter().map(|piece| piece.scores(graph, of_edges).iter().sum()).collect()
}

fn top(scores: &[f64], count: usize) -> Vec<u32> {
    let higher_first = |a: &u32, b: &u32| scores[*b as usize].total_cmp(&scores[*a as usize]).then(a.cmp(b));
    let mut rows: Vec<u32> = (0..scores.len() as u32).collect();
    if count < rows.len() {
        rows.select_nth_unstable_by(count, higher_first);
        rows.truncate(count);
    }
    rows.sort_unstable_by(higher_first);
    rows
}

/// A score with the digits that the page shows: six, or all of its whole part. One beyond any float is null.
pub(super) fn cell(score: f64) -> Value {
    const DIGITS: f64 = 6.0;
    /// Up to here a script holds every whole number exactly.
    const MAX_WHOLE: f64 = 9e15;
    let shift = 10f64.powi((DIGITS - 1.0 - score.log10().floor()).clamp(0.0, 300.0) as i32);
    let rounded = (score * shift).round() / shift;
    if rounded.fract() == 0.0 && rounded < MAX_WHOLE { (rounded as u64).into() } else { rounded.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_has_six_digits_or_its_whole_part() {
        let scores = [0.0, 3.0, 2.0 / 3.0, 1234.56789, 123_456_789.4, 1.234_567_8e-9, f64::INFINITY];
        let cells = ["0", "3", "0.666667", "1234.57", "123456789", "1.23457e-9", "null"];
        assert_eq!(scores.map(|score| cell(score).to_string()), cells);
    }

    #[test]
    fn every_column_keeps_its_top_rows() {
        let column = |scores: &'static [f64]| Column { name: "", scores: scores.into(), top: top(scores, 4) };
        let columns = vec![column(&[9.0, 8.0, 7.0, 0.0, 0.0, 0.0]), column(&[5.0, 0.0, 0.0, 1.0, 4.0, 6.0])];
        assert_eq!(Rows { kind: Kind::Nodes, columns }.highest(4).members, [0, 1, 2, 5]);
    }
}
