//! The top of a table, for a person at a terminal.

use std::io::{self, Write};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::score::Score;
use super::table::Table;
use crate::read::AttributeKind;

/// They fit a terminal of 24 lines.
const DEFAULT_ROWS: usize = 20;
/// Longer names are cut, in columns of the terminal.
const WIDEST: usize = 40;

/// Writes the first `count` rows, or 20: text to the left, and scores with their decimal points in line.
pub fn top_rows(table: &Table, count: Option<usize>, out: &mut dyn Write) -> io::Result<()> {
    let count = count.unwrap_or(DEFAULT_ROWS);
    let rows = || table.order.iter().take(count).map(|&index| index as usize);
    let mut columns = vec![padded("rank", (1..=rows().len()).map(|rank| rank.to_string()), true)];
    for column in &table.text {
        let cells = rows().map(|row| shortened(&printable((column.cell)(row)), WIDEST));
        columns.push(padded(column.name, cells, column.kind != AttributeKind::Text));
    }
    for (name, values) in &table.scores {
        let scores: Vec<String> = rows().map(|row| Score::new(values[row]).to_string()).collect();
        let tail = |score: &str| score.find(['.', 'e']).map_or(0, |point| score.len() - point);
        let longest = scores.iter().map(|score| tail(score)).max().unwrap_or(0);
        columns.push(padded(name, scores.iter().map(|score| score.clone() + &" ".repeat(longest - tail(score))), true));
    }
    for line in 0..=rows().len() {
        let cells: Vec<&str> = columns.iter().map(|column| column[line].as_str()).collect();
        writeln!(out, "{}", cells.join("  ").trim_end())?;
    }
    if table.order.len() > count {
        writeln!(out, "\nThe top {count} of {} rows. For all of them, add -o scores.csv", grouped(table.order.len()))?;
    }
    Ok(())
}

fn padded(header: &str, cells: impl Iterator<Item = String>, to_the_right: bool) -> Vec<String> {
    let cells: Vec<String> = std::iter::once(header.to_owned()).chain(cells).collect();
    let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
    let pad = |cell: String| {
        let space = " ".repeat(width - cell.width());
        if to_the_right { space + &cell } else { cell + &space }
    };
    cells.into_iter().map(pad).collect()
}

/// Cuts text to at most `widest` columns.
pub fn shortened(text: &str, widest: usize) -> String {
    if text.width() <= widest {
        return text.into();
    }
    let mut width = 0;
    let fits = |character: &char| {
        width += character.width().unwrap_or(0);
        width < widest
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// Spells out the characters that would steer a terminal or reorder the rest of a line.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// A count with commas between its thousands.
pub fn grouped(count: usize) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

#[cfg(test)]
mod tests {
    use super::super::table::TextColumn;
    use super::*;

    fn shown(names: &[&str], scores: &[f64]) -> String {
        let text = vec![TextColumn::new("node", |row| names[row])];
        let table = Table { text, scores: vec![("betweenness", scores)], order: (0..names.len() as u32).collect() };
        let mut out = Vec::new();
        top_rows(&table, None, &mut out).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn columns_line_up_and_escapes_stay_text() {
        let expected = "\
rank  node       betweenness
   1  東京            120.25
   2  \\u{1b}[2J         3
";
        assert_eq!(shown(&["東京", "\x1b[2J"], &[120.25, 3.0]), expected);
    }

    #[test]
    fn only_twenty_rows_show_and_long_names_are_cut() {
        let long = "x".repeat(100);
        let text = shown(&[long.as_str(); 1005], &[1.0; 1005]);
        assert_eq!(text.matches(&format!(" {}… ", &long[..39])).count(), 20);
        assert!(text.contains("The top 20 of 1,005 rows"));
    }
}
