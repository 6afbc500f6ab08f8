//! A glance at a result, for the status.

use crate::status::job::Summary;
use betwixt_engine::Scores;
use betwixt_formats::Input;
use betwixt_formats::write::{Results, Score, shortened};

// The size of a summary. These are round choices.
const TOP_ROWS: usize = 10;
/// How wide a name is shown.
const MAX_NAME_WIDTH: usize = 80;
/// A name may hold any number of characters that have no width.
const MAX_NAME_CHARACTERS: usize = 1000;

/// With nothing of the dataflow's traffic.
pub(super) fn summarize(input: &Input, edges: bool, scores: &Scores) -> Summary {
    let table = Results { input, edges, columns: scores.columns() }.table();
    let (measure, values) = table.scores[0];
    // Labels come after ids, and say more, so the names are in the last text columns.
    let names_per_row = if edges { 2 } else { 1 };
    let name_columns = &table.text[table.text.len() - names_per_row..];
    let between_ends = if input.graph.is_directed() { " → " } else { " – " };

    let mut top = Vec::new();
    for &row in table.order.iter().take(TOP_ROWS) {
        let row = row as usize;
        let names: Vec<String> = name_columns.iter().map(|column| short_name((column.cell)(row))).collect();
        let mut score = Vec::new();
        Score::new(values[row]).write(&mut score);
        top.push((names.join(between_ends), String::from_utf8_lossy(&score).into_owned()));
    }
    Summary { measure: measure.into(), top, seconds: scores.stats().seconds.clone(), ..Summary::default() }
}

fn short_name(name: &str) -> String {
    let start: String = name.chars().take(MAX_NAME_CHARACTERS).collect();
    shortened(&start, MAX_NAME_WIDTH)
}
