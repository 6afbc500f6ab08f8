//! Chooses the two columns that hold the ends of each edge.
//!
//! Usual names decide first. Failing those, the first two columns are the ends unless the sample speaks for others:
//! a pair of names (`pairs.rs`), a relation between two nodes, or two other columns that hold the same nodes. Where it
//! speaks clearly those are taken, with a note, and where it does not the table is refused.

use std::ops::Range;

use betwixt_engine::{Error, Result};

use super::evidence::{Column, is_text};
use super::layout::Layout;
use super::names::{self, SOURCES, TARGETS};
use super::numbers::is_whole;
use super::pairs::{self, Mark, Pair};
use super::request::Request;
use crate::read::remarks::{Remarks, shown};

/// So many columns are compared with the first two, to find one that holds the same nodes. It is a round choice.
const MAX_COMPARED: usize = 16;
/// How often a column of relations repeats each of its values, on average: at least twice for it to be suspected,
/// and three times for it to be taken for one. These are round choices.
const SUSPECT_REPEATS: usize = 2;
const SURE_REPEATS: usize = 3;

/// The source and target columns, and why they were chosen.
pub(super) struct Choice {
    pub columns: [usize; 2],
    pub reason: &'static str,
}

pub(super) struct Search<'a> {
    pub layout: &'a Layout<'a>,
    pub request: &'a Request<'a>,
    /// The columns that hold the time, if it was asked for.
    pub time: Range<usize>,
}

impl Search<'_> {
    /// The columns after any that are empty, hold the time or are named as an index.
    pub fn candidates(&self) -> Range<usize> {
        let (layout, width) = (self.layout, self.layout.width());
        let is_skipped = |&column: &usize| match layout.name(column) {
            _ if self.time.contains(&column) => true,
            Some(name) => names::is_index(name) && width - column > 2 && (name != "X" || layout.counts_rows(column)),
            None => layout.cells(column).all(str::is_empty),
        };
        (0..width).take_while(is_skipped).count()..width
    }

    pub fn choose(&self, remarks: &mut Remarks) -> Result<Choice> {
        let candidates = self.candidates();
        if let Some(columns) = self.by_usual_names()? {
            let before = candidates.start..columns[0].min(columns[1]);
            if before.filter(|&column| !self.is_property(column)).count() > 1 {
                self.note(columns, remarks);
            }
            return Ok(Choice { columns, reason: "by their names" });
        }
        let mut nodes = candidates.clone().filter(|&column| !self.is_property(column));
        let leading = match (nodes.next(), nodes.next()) {
            (Some(first), Some(second)) => [first, second],
            _ => [candidates.start, candidates.start + 1],
        };
        let has_others = nodes.next().is_some();
        if has_others && let Some(choice) = self.by_evidence(leading)? {
            self.note(choice.columns, remarks);
            return Ok(choice);
        }
        self.refuse_doubtful(leading, remarks)?;
        let columns = self.oriented(leading);
        if has_others && !self.layout.names.is_empty() {
            self.note(columns, remarks);
        }
        Ok(Choice { columns, reason: "as the first that could hold nodes" })
    }

    fn note(&self, columns: [usize; 2], remarks: &mut Remarks) {
        let [source, target] = columns.map(|end| self.layout.describe(end));
        remarks.note(format!("edges go from {source} to {target}; for others, pass `columns`"));
    }

    /// Whether the column is known to hold something other than nodes.
    fn is_property(&self, column: usize) -> bool {
        self.time.contains(&column) || self.layout.name(column).is_some_and(names::is_property)
    }

    /// Turns two columns round if the name of one says that it is the other end.
    fn oriented(&self, [first, second]: [usize; 2]) -> [usize; 2] {
        let is_named =
            |column: usize, usual: &[&str]| self.layout.name(column).is_some_and(|name| names::is_one_of(name, usual));
        let is_reversed = is_named(first, &TARGETS)
            || is_named(second, &SOURCES)
            || pairs::find(self.layout.all_names()).iter().any(|pair| pair.columns == [second, first]);
        if is_reversed { [second, first] } else { [first, second] }
    }

    fn by_usual_names(&self) -> Result<Option<[usize; 2]>> {
        let layout = self.layout;
        // `from` and `to` may be the dates between which an edge holds.
        let is_period =
            |ends: &[usize; 2]| layout.width() > 3 && ends.iter().all(|&end| layout.column(end).holds_dates());
        let usual = names::ends(layout.all_names()).filter(|ends| !is_period(ends));
        let Some(mut ends) = usual.or_else(|| Some([layout.named("u")?, layout.named("v")?])) else { return Ok(None) };
        for name in ends.iter().filter_map(|&end| layout.name(end)) {
            if layout.all_names().filter(|other| other.eq_ignore_ascii_case(name)).count() > 1 {
                return Err(layout.ends_in_doubt(format!("more than one column is named {}", shown(name)), ends));
            }
        }
        // An arc goes from its tail to its head, but a triple from its head to its tail.
        let is_from_tail = layout.name(ends[0]).is_some_and(|name| names::key(name).contains("tail"));
        if is_from_tail && layout.all_names().any(names::is_relation) {
            ends.reverse();
        }
        Ok(Some(ends))
    }

    /// The ends, if the sample shows them not to be the two `leading` columns.
    fn by_evidence(&self, leading: [usize; 2]) -> Result<Option<Choice>> {
        let layout = self.layout;
        let mut pairs = pairs::find(layout.all_names());
        if pairs.iter().any(|pair| pair.columns.iter().all(|column| leading.contains(column))) {
            return Ok(None);
        }
        pairs.retain(|pair| pair.columns.iter().all(|&column| layout.column(column).could_hold_nodes()));
        let cells = leading.map(|column| layout.column(column));
        if let Some(choice) = self.by_pairs(&pairs, leading, &cells)? {
            return Ok(Some(choice));
        }
        if let Some(choice) = self.by_relation(leading, &cells)? {
            return Ok(Some(choice));
        }
        self.refuse_spaced_names(leading, &cells)?;
        self.refuse_shared_elsewhere(leading, &cells)?;
        Ok(None)
    }

    fn by_pairs(&self, pairs: &[Pair], leading: [usize; 2], [first, second]: &[Column; 2]) -> Result<Option<Choice>> {
        let layout = self.layout;
        // Numbers may be in two columns by chance, as months and days are. Words are so because they are nodes.
        let leading_overlap = first.shared(second) > 0;
        let is_contender = |pair: &&Pair| {
            let [source, target] = pair.columns.map(|column| layout.column(column));
            let touches_leading = pair.columns.iter().any(|column| leading.contains(column));
            match pair.mark {
                _ if leading_overlap && first.holds_words() => false,
                Mark::Direction | Mark::Role => true,
                Mark::Letter if self.numbers_edges(leading[0], first) => true,
                Mark::Letter => !leading_overlap && (touches_leading || source.overlaps(&target)),
            }
        };
        let contenders: Vec<&Pair> = pairs.iter().filter(is_contender).collect();
        let Some(&&pair) = contenders.first() else { return Ok(None) };
        let starts_row = pair.columns[0] == leading[0];
        let is_clear = match pair.mark {
            Mark::Direction | Mark::Role => !leading_overlap || self.numbers_edges(leading[0], first),
            Mark::Letter => starts_row || self.numbers_edges(leading[0], first),
        };
        if is_clear && (contenders.len() == 1 || starts_row) {
            return Ok(Some(Choice { columns: pair.columns, reason: "since their names are a pair" }));
        }
        let [source, target] = pair.columns.map(|column| layout.describe(column));
        let other = contenders.get(1).map_or(leading, |other| other.columns).map(|column| layout.describe(column));
        let cause = format!("the ends could be {source} and {target}, or {} and {}", other[0], other[1]);
        Err(layout.ends_in_doubt(cause, pair.columns))
    }

    /// Whether the column is named as an id, and has another one on each row.
    fn numbers_edges(&self, column: usize, cells: &Column) -> bool {
        let is_id = |word: &String| ["id", "fid", "objectid", "suid", "edge"].contains(&word.as_str());
        cells.is_unique() && self.layout.name(column).is_some_and(|name| names::words(name).last().is_some_and(is_id))
    }

    /// The first and third columns, if the second is a relation between them.
    fn by_relation(&self, [first, middle]: [usize; 2], [subjects, relations]: &[Column; 2]) -> Result<Option<Choice>> {
        let (layout, last) = (self.layout, middle + 1);
        let choice = |reason| Ok(Some(Choice { columns: [first, last], reason }));
        let example = layout.cells(middle).next().unwrap_or_default();
        if relations.all(|cell| cell == example && cell.chars().all(|letter| "-<>=\u{2192}".contains(letter))) {
            let cause = format!("every row has {} as its second field", shown(example));
            return Err(layout.ends_in_doubt(cause, [first, last]));
        }
        if self.is_property(last) || layout.cells(last).any(|cell| cell.starts_with('{')) {
            return Ok(None);
        }
        let objects = layout.column(last);
        if layout.name(middle).is_some_and(names::is_relation) && objects.could_hold_nodes() {
            return choice("since the column between them is named as a relation");
        }
        let is_never_a_node = || relations.shared(subjects) == 0 && relations.shared(&objects) == 0;
        if !relations.all(is_text) || !relations.repeats(SUSPECT_REPEATS) || !is_never_a_node() {
            return Ok(None);
        }
        let is_varied = objects.variety() > relations.variety();
        let are_words = subjects.holds_words() && objects.holds_words() && !objects.holds_dates();
        // Whole numbers after a word are as often weights, as in `7,Casablanca,5`.
        let are_numbers = subjects.all(is_whole) && objects.all(is_whole) && !self.request.options.wants_weights();
        let share_nodes = subjects.shared(&objects) > 0;
        let is_plain_triple = layout.names.is_empty() && layout.cells(last + 1).all(|cell| matches!(cell, "" | "."));
        if are_words && share_nodes && is_plain_triple && relations.repeats(SURE_REPEATS) {
            return choice("since they hold the same nodes, with a few repeated words between them");
        }
        if (are_words && share_nodes) || (is_varied && ((are_words && is_plain_triple) || (are_numbers && share_nodes)))
        {
            let cause = format!("{} repeats a few words, so it could hold relations or nodes", layout.describe(middle));
            return Err(self.with_spaced_names(layout.ends_in_doubt(cause, [first, last])));
        }
        Ok(None)
    }

    /// Refuses rows such as `New York Boston`, in which no rule can tell where one name ends.
    fn refuse_spaced_names(&self, [_, second]: [usize; 2], [first_words, second_words]: &[Column; 2]) -> Result<()> {
        if !self.request.has_spaces() || !self.layout.names.is_empty() || self.time.contains(&(second + 1)) {
            return Ok(());
        }
        let third_words = self.layout.column(second + 1);
        let is_name = |cell: &str| cell.starts_with(char::is_alphabetic) && is_text(cell);
        if !third_words.mostly(is_name) || !first_words.holds_words() {
            return Ok(());
        }
        let shared = first_words.shared(second_words);
        // A third column that only labels the edges has fewer values than either end.
        let is_label = third_words.repeats(SUSPECT_REPEATS) && third_words.variety() * 2 <= second_words.variety();
        if (shared == 0 && !is_label) || first_words.shared(&third_words) > 2 * shared {
            let cause = "the rows have more than two words, and the first two do not look like the ends of an edge";
            return Err(self.with_spaced_names(self.layout.ends_in_doubt(cause, [0, 1])));
        }
        Ok(())
    }

    fn with_spaced_names(&self, error: Error) -> Error {
        if self.request.has_spaces() { error.hint(SPACED_NAMES) } else { error }
    }

    /// Refuses two leading columns that have no node in common, where one of them has many with another column.
    fn refuse_shared_elsewhere(&self, leading: [usize; 2], cells: &[Column; 2]) -> Result<()> {
        let layout = self.layout;
        if cells[0].shared(&cells[1]) > 0 {
            return Ok(());
        }
        let numbers_edges = self.numbers_edges(leading[0], &cells[0]);
        for other in (leading[1] + 1..layout.width()).take(MAX_COMPARED).filter(|&other| !self.is_property(other)) {
            for (end, end_cells) in leading.into_iter().zip(cells) {
                if !end_cells.holds_words() && !numbers_edges {
                    continue;
                }
                // A column that only repeats an end under another heading shows nothing.
                let differing = Column::of(layout.rows().filter(|row| row.cell(end) != row.cell(other)), other);
                if differing.overlaps(end_cells) && !differing.holds_dates() {
                    let [one, another] = [end, other].map(|column| layout.describe(column));
                    let cause = format!("{one} and {another} hold the same names, and the first two columns do not");
                    return Err(layout.ends_in_doubt(cause, [end, other]));
                }
            }
        }
        Ok(())
    }

    /// Refuses the two leading columns as ends where their own names or cells tell against them.
    fn refuse_doubtful(&self, [first, second]: [usize; 2], remarks: &mut Remarks) -> Result<()> {
        let layout = self.layout;
        // Beside `INTERACTOR_A` and `INTERACTOR_B`, a `SOURCE` says where the row is from.
        let is_pair = |pair: &Pair| pair.suits_header && pair.columns == [first, second];
        let lone = layout.all_names().position(names::is_end).filter(|&lone| lone != first && lone != second);
        if let Some(lone) = lone.filter(|_| !pairs::find(layout.all_names()).iter().any(is_pair)) {
            let cause = format!("only one end has a usual name: {}", layout.describe(lone));
            return Err(layout.ends_in_doubt(cause, [first, lone]));
        }
        if layout.name(second).is_some_and(names::is_relation) && layout.column(second + 1).holds_words() {
            let cause = format!("{} is named as a relation, not as a node", layout.describe(second));
            return Err(layout.ends_in_doubt(cause, [first, second + 1]));
        }
        if layout.width().saturating_sub(first) > 2 && !layout.cells(second + 1).all(|cell| cell.starts_with('{')) {
            self.refuse_row_numbers([first, second], remarks)?;
            if layout.names.is_empty() && self.holds_only_words(second + 1) {
                remarks
                    .note("edges join the first two fields of each row; a name that holds the separator needs quotes");
            }
        }
        self.refuse_cut_brackets()
    }

    /// Refuses first cells that all leave a bracket open, as those of `(a, b)` and `Point(x=0, y=1) Point(x=0, y=2)` do.
    fn refuse_cut_brackets(&self) -> Result<()> {
        let layout = self.layout;
        let is_open = |cell: &str| cell.starts_with(['(', '[']) && !cell.contains([')', ']']);
        if !layout.body.is_empty()
            && layout.body.iter().all(|row| is_open(row.cell(0)) && row.last().ends_with([')', ']']))
        {
            return Err(layout.at_top(
                Error::invalid("every row is in brackets, which would become part of the names")
                    .hint("remove them; or, if they are part of the names, pass `columns=1,2`"),
            ));
        }
        if layout.column(0).all(|cell| cell.contains('(') && !cell.contains(')')) {
            let error = Error::invalid("the first name of every row is cut inside its brackets");
            return Err(layout.at_top(error.hint(SPACED_NAMES).hint("if the names are whole, pass `columns=1,2`")));
        }
        Ok(())
    }

    /// Refuses a first column that counts the rows, unless the table is as likely a path or a tree with weights.
    fn refuse_row_numbers(&self, [first, second]: [usize; 2], remarks: &mut Remarks) -> Result<()> {
        /// Fewer rows may count up by chance.
        const MIN_ROWS_TO_NOTE: usize = 10;
        let (layout, third) = (self.layout, second + 1);
        if !layout.counts_rows(first) {
            return Ok(());
        }
        let is_id = layout.name(first).is_some_and(|name| names::is_one_of(name, &["id", "edgeid", "edge"]));
        if layout.width() - first > 3 || is_id || (self.holds_only_words(second) && self.holds_only_words(third)) {
            let cause =
                format!("{} counts the rows, so it could number the edges or be a node", layout.describe(first));
            return Err(layout.ends_in_doubt(cause, [second, third]));
        }
        let third_is_free = !self.request.options.wants_weights() && !self.time.contains(&third);
        if layout.body.len() >= MIN_ROWS_TO_NOTE && third_is_free {
            remarks.note("the first column counts the rows; if it is no node, pass `columns=2,3`");
        }
        Ok(())
    }

    fn holds_only_words(&self, column: usize) -> bool {
        !self.time.contains(&column) && self.layout.cells(column).all(is_text)
    }
}

/// The way out where spaces both separate the fields and are part of names.
pub(super) const SPACED_NAMES: &str =
    "if names hold spaces, put them in quotes, or write the file with another `separator` (in NetworkX: delimiter)";
