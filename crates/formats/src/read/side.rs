//! Small tables that go with a graph: lists of nodes, node weights, coordinates and earlier results.
//!
//! They are split like an edge list, in any encoding and with any separator, but their header has rules of its own:
//! it has a usual name for the column of nodes, or words above numbers. All their columns are kept, and the caller
//! chooses among them.

use std::path::Path;
use std::str::FromStr;

use betwixt_engine::{Error, Result};

use super::display_name;
use super::remarks::{Remarks, counted, shown};
use super::source::{Content, Source};
use super::table::delimited::{Delimited, SPACES, WHOLE_LINES};
use super::table::layout::Layout;
use super::table::names::{self, TITLE_ROWS};
use super::table::numbers::{Decimals, is_number};
use super::table::row::{Row, Table};
use super::table::sample::Sample;
use super::table::separator::Separator;
use super::text::Text;

/// What the column of nodes is usually called.
pub(super) const NODE_NAMES: [&str; 7] = ["node", "nodes", "nodeid", "id", "name", "vertex", "osmid"];

/// A table in any of the usual encodings, separators and layouts, held in memory.
#[derive(Debug)]
pub struct SideTable {
    /// The names of the columns; empty if there is no header.
    pub header: Vec<String>,
    /// The rows of data; there is at least one.
    pub rows: Vec<SideRow>,
    /// Guesses that could change the result.
    pub notes: Vec<String>,
    file: String,
    /// Whether semicolons separate the fields, as they do where a comma marks decimals.
    semicolons: bool,
}

/// A row of a [`SideTable`].
#[derive(Debug)]
pub struct SideRow {
    /// Where it is in the file, from 1.
    pub line: u64,
    /// As many as the header has, or at least as many as were asked for.
    pub fields: Vec<String>,
}

impl SideTable {
    /// Reads a table of at least `columns` columns. With 1, and no header that names more, a line is one field.
    pub fn read(path: impl AsRef<Path>, columns: usize) -> Result<Self> {
        let file = display_name(path.as_ref());
        Self::of(Source::open(path.as_ref()).map_err(|error| error.in_file(&file))?, file, columns)
    }

    pub(super) fn of(source: Source, file: String, columns: usize) -> Result<Self> {
        if source.content == Content::Text {
            return Self::of_text(Text::new(source), file, columns);
        }
        Self::filled_by(file, |side, remarks| {
            side.fill(&mut *super::container::open_table(source, remarks)?, columns, remarks)
        })
    }

    pub(super) fn of_text(mut text: Text, file: String, columns: usize) -> Result<Self> {
        Self::filled_by(file, |side, remarks| {
            let separator = separator(&mut text, columns, remarks)?;
            side.semicolons = separator == ';';
            side.fill(&mut Delimited::new(&mut text, separator), columns, remarks)?;
            text.report_encoding(remarks);
            Ok(())
        })
    }

    /// The first column that has one of these names, in any case and spelling.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| names::matches(&self.header, name).first().copied())
    }

    /// A column's numbers, one a row, with decimal commas understood; none for an empty cell.
    pub fn numbers<T: FromStr>(&self, column: usize) -> Result<Vec<Option<T>>> {
        self.parse_column(column).map_err(|error| error.in_file(&self.file))
    }

    fn parse_column<T: FromStr>(&self, column: usize) -> Result<Vec<Option<T>>> {
        let cells = || self.rows.iter().map(|row| row.fields.get(column).map_or("", String::as_str));
        let mut decimals = Decimals::new(cells());
        let mut numbers = Vec::with_capacity(self.rows.len());
        for (cell, &SideRow { line, .. }) in cells().zip(&self.rows) {
            if cell.is_empty() {
                numbers.push(None);
                continue;
            }
            let plain = decimals.plain(cell, line).map_err(|error| error.at_line(line))?;
            let Ok(number) = plain.parse() else {
                let fault = if is_number(cell) { "is out of range here" } else { "is not a number" };
                let cause = format!("{} in column {} {fault}", shown(cell), column + 1);
                return Err(Error::invalid(cause).hint("correct the value").at_line(line));
            };
            numbers.push(Some(number));
        }
        decimals.finish(self.semicolons, &mut Remarks::default())?;
        Ok(numbers)
    }

    fn filled_by(file: String, fill: impl FnOnce(&mut Self, &mut Remarks) -> Result<()>) -> Result<Self> {
        let mut side = Self { header: Vec::new(), rows: Vec::new(), notes: Vec::new(), file, semicolons: false };
        let mut remarks = Remarks::default();
        fill(&mut side, &mut remarks).map_err(|error| error.in_file(&side.file))?;
        side.notes = remarks.notes.iter().map(|note| format!("{}: {note}", side.file)).collect();
        Ok(side)
    }

    fn fill(&mut self, table: &mut dyn Table, columns: usize, remarks: &mut Remarks) -> Result<()> {
        let sample = Sample::take(table)?;
        table.release(None);
        let layout = layout(&sample);
        let names = &layout.names;
        // An unnamed index is no column of the user's, unless it is all that names the nodes.
        let has_index = names.len() > columns && names[0].is_empty() && layout.all_names().any(is_node_name);
        let index = usize::from(has_index);
        self.header = names[index..].to_vec();
        if let ([name], Some(header)) = (&names[..], layout.header_row()) {
            remarks.note(format!("{} on line {} is read as a header, not as a node", shown(name), header.line));
        }
        let expected = if names.is_empty() { columns } else { self.header.len() };
        let mut row = Row::default();
        while table.next(&mut row)? {
            if !is_data(&row, &layout, columns) {
                continue;
            }
            let mut fields: Vec<String> = row.cells().skip(index).map(String::from).collect();
            // Only in text can a row have been split in the wrong places.
            if table.separator().is_some() && (fields.len() > expected || row.fields() < columns + index) {
                return Err(Error::invalid(format!("this row has {}, not {expected}", counted(fields.len(), "field")))
                    .hint("put quotes around a name that holds the separator, or add a header that names each column")
                    .at_line(row.line));
            }
            fields.resize(fields.len().max(expected).max(columns), String::new());
            self.rows.push(SideRow { line: row.line, fields });
        }
        if self.rows.is_empty() {
            return Err(Error::invalid("the file is empty, or holds only a header").hint("give it one node a row"));
        }
        Ok(())
    }
}

/// What separates the fields. In a plain list of nodes nothing does, since a name may hold spaces and commas.
fn separator(text: &mut Text, columns: usize, remarks: &mut Remarks) -> Result<char> {
    let separator = Separator::find(text, None)?;
    if columns == 1 {
        let sample = Sample::take(&mut Delimited::new(text, separator.character));
        text.rewind();
        let is_table =
            |sample: Sample| !layout(&sample).names.is_empty() || sample.rows.iter().all(|row| row.len() < 2);
        if separator.character == char::from(SPACES) || !sample.is_ok_and(is_table) {
            return Ok(WHOLE_LINES.into());
        }
    }
    if let Some(doubt) = separator.doubt() {
        remarks.note(format!("{doubt}, and the first is taken; a first line such as sep=, settles it"));
    }
    Ok(separator.character)
}

/// A row that starts like a comment is data if it is a hashtag with its fields, or is below a header and has them all.
fn is_data(row: &Row, layout: &Layout, columns: usize) -> bool {
    let is_hashtag = row.is_hashtag() && row.fields() >= columns && row.len() <= columns && !row.cell(0).contains(' ');
    let is_remark = row.comment && row.len() == 1 && !is_hashtag;
    !is_remark && (layout.is_data(row) || (is_hashtag && layout.names.is_empty()))
}

fn is_node_name(name: &str) -> bool {
    NODE_NAMES.contains(&&*names::key(name))
}

fn layout(sample: &Sample) -> Layout<'_> {
    match header(sample) {
        Some(header) => Layout::below(sample, header),
        None => below_comment(sample).unwrap_or_else(|| Layout::bare(sample)),
    }
}

/// The layout below a last comment that names several columns, as STRING's `#node identifier node_degree` does.
fn below_comment(sample: &Sample) -> Option<Layout<'_>> {
    let comment = sample.preamble().last()?;
    let first = sample.rows.iter().find(|row| !row.comment)?;
    let mut names: Vec<String> = comment.cells().map(String::from).collect();
    names[0] = names[0].trim_start_matches(['#', '%', ' ']).into();
    let fits = names.len() > 1 && (first.len()..=first.fields()).contains(&names.len());
    let is_header = is_node_name(&names[0]) && !names.iter().any(|name| is_number(name));
    (fits && is_header).then(|| Layout::below_comment(sample, comment, names))
}

/// The row that has a usual name for nodes, or words above numbers, with nothing but a title above it.
fn header(sample: &Sample) -> Option<&Row> {
    let rows = sample.uncommented();
    let ends_title = |row: &&Row| row.values() > 1 || row.cells().any(is_node_name);
    let at = rows.iter().take(TITLE_ROWS).position(ends_title).unwrap_or(0);
    // Below the first line, a lone `id` is a node unless an empty row sets it apart.
    if at > 0 && rows[at].values() == 1 && rows[at - 1].line + 1 == rows[at].line {
        return None;
    }
    let (first, below) = rows.get(at..)?.split_first()?;
    let is_word = |cell: &str| !cell.is_empty() && !is_number(cell);
    let above_numbers = |column: usize| {
        let mut filled = below.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_empty()).peekable();
        is_word(first.cell(column)) && filled.peek().is_some() && filled.all(is_number)
    };
    let all_words =
        !first.cells().any(is_number) && !first.cells().skip(1).any(|cell| cell.eq_ignore_ascii_case("nan"));
    let is_header = first.cells().any(is_node_name) || (first.len() > 1 && (0..first.len()).any(above_numbers));
    (all_words && is_header).then_some(first)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(content: impl AsRef<[u8]>, columns: usize) -> Result<SideTable> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, content).unwrap();
        SideTable::read(&file, columns)
    }

    fn nodes(table: &SideTable) -> Vec<&str> {
        table.rows.iter().map(|row| &*row.fields[table.column(&["node"]).unwrap_or(0)]).collect()
    }

    #[test]
    fn a_list_has_one_node_a_line_whatever_is_in_its_name() {
        let lists = [
            "Le Mans\nLee, Ada\n#tag\n",
            "\u{feff}# The sources\r\n Le Mans \r\n\r\n\"Lee, Ada\"\r\n#tag",
            "Node\nLe Mans\nLee, Ada\n#tag\n",
            "Le Mans,\n\"Lee, Ada\",\n#tag,\n,\n",
            "score;node\n3;Le Mans\n2;Lee, Ada\n1;#tag\n",
            ",node\n0,Le Mans\n1,\"Lee, Ada\"\n2,#tag\n",
        ];
        for list in lists {
            assert_eq!(nodes(&read(list, 1).unwrap()), ["Le Mans", "Lee, Ada", "#tag"], "{list:?}");
        }
    }

    #[test]
    fn numbers_are_read_in_either_convention() {
        let tables = ["a b,2.5\nc,\n", "People;\n\nTown;Count\na b;2,5\nc;\n", "Weight\tNode\n2,5\ta b\n\tc\n"];
        for text in tables {
            let table = read(text, 2).unwrap();
            assert_eq!(nodes(&table), ["a b", "c"], "{text:?}");
            assert_eq!(table.numbers(table.column(&["weight"]).unwrap_or(1)), Ok(vec![Some(2.5), None]), "{text:?}");
        }
    }

    #[test]
    fn further_columns_are_kept_below_any_header() {
        for text in ["node,country,weight\na b,FR,2.5\nc,CH,\n", "#node\tcountry\tweight\na b\tFR\t2.5\nc\tCH\t\n"] {
            let table = read(text, 2).unwrap();
            assert_eq!(nodes(&table), ["a b", "c"], "{text:?}");
            assert_eq!(table.numbers(table.column(&["weight"]).unwrap()), Ok(vec![Some(2.5), None]), "{text:?}");
        }
    }

    #[test]
    fn faults_name_their_line() {
        let said = |text: &str| read(text, 2).and_then(|table| table.numbers::<f64>(1)).unwrap_err().to_string();
        assert!(said("node,weight\na,1\nb,2,5\n").contains("line 3: this row has 3 fields"));
        assert!(said("a,1\nb\n").contains("line 2: this row has 1 field"));
        assert!(said("a,1\nb,many\n").contains("line 2: \"many\""));
        assert!(said("node,weight\n").contains("empty"));
    }
}
