//! Finds what separates the cells of a text.
//!
//! The first lines are split by each candidate in turn, as a [`Trial`]. Those that split few rows, or that cut quotes
//! or brackets apart, drop out. Each of the others earns the best [`Evidence`] that its rows give, and the highest
//! wins. Where two are left that nothing tells apart, the choice has a rival, and a graph is refused.

use betwixt_engine::{Error, Result};

use super::delimited::{Delimited, SPACES};
use super::evidence::Column;
use super::names::{self, TITLE_ROWS};
use super::numbers::{is_number, is_whole};
use super::row::{Row, Table};
use crate::read::text::Text;

/// The less often one is part of a name, the earlier it comes.
const CANDIDATES: [u8; 5] = [b'\t', b';', b'|', b',', SPACES];
const PUNCTUATION: [char; 3] = [';', '|', ','];
/// How much of the text the trials split. These are round choices.
const MAX_LINES: usize = 40;
const MAX_BYTES: usize = 16 << 10;
const MAX_LINE_BYTES: usize = 4 << 10;

/// A separator, and why it was chosen.
#[derive(Clone, Copy)]
pub(crate) struct Separator {
    pub character: char,
    reason: &'static str,
    /// Another that fits the text as well.
    rival: Option<char>,
}

impl Separator {
    pub fn new(character: impl Into<char>, reason: &'static str) -> Self {
        Self { character: character.into(), reason, rival: None }
    }

    /// The one that was `asked` for, else the one on Excel's `sep=` line, else the likeliest. That line is taken off
    /// the text.
    pub fn find(text: &mut Text, asked: Option<char>) -> Result<Self> {
        let declared = take_declaration(text)?;
        match (asked, declared) {
            (Some(asked), _) if asked.is_ascii_digit() || matches!(asked, '"' | '\n' | '\r' | '\0') => {
                Err(Error::invalid(format!("{:?} cannot separate fields", asked.to_string()))
                    .hint("pass `separator` with a character that is no digit, quote or end of a line"))
            }
            (Some(asked), _) => Ok(Self::new(asked, "as asked")),
            (None, Some(declared)) => Ok(Self::new(declared, "as the first line declares")),
            (None, None) => Ok(guess(&first_lines(text)?)),
        }
    }

    /// The choice and its reason, for `info`.
    pub fn explained(&self) -> String {
        format!("{}, {}", plural(self.character), self.reason)
    }

    /// What else could separate the fields, in words.
    pub fn doubt(&self) -> Option<String> {
        let rival = self.rival?;
        Some(format!("the fields could be separated by {} or by {}", plural(self.character), plural(rival)))
    }
}

fn plural(separator: char) -> String {
    match separator {
        '\t' => "tabs".into(),
        ';' => "semicolons".into(),
        ',' => "commas".into(),
        ' ' => "spaces".into(),
        other => format!("{other:?}"),
    }
}

fn take_declaration(text: &mut Text) -> Result<Option<u8>> {
    let first = text.peek(16)?.lines().next().unwrap_or_default().trim_matches('"').to_ascii_lowercase();
    match first.as_bytes() {
        // A spreadsheet pads the line with more separators.
        [b's', b'e', b'p', b'=', separator, rest @ ..] if rest.iter().all(|byte| byte == separator) => {
            text.next_line()?;
            Ok(Some(*separator))
        }
        _ => Ok(None),
    }
}

/// The start of the text, without comments unless there is nothing else: then its rows may start with hashtags.
fn first_lines(text: &mut Text) -> Result<String> {
    let mut data = Vec::new();
    let mut comments = Vec::new();
    let mut bytes = 0;
    text.hold();
    while data.len() < MAX_LINES && bytes < MAX_BYTES {
        let Some((_, line)) = text.next_line()? else { break };
        let is_comment = line.trim_start().starts_with(['#', '%']);
        if is_comment && comments.len() < MAX_LINES {
            comments.push(cut_short(line));
        } else if !is_comment && !line.trim().is_empty() {
            bytes += line.len().min(MAX_LINE_BYTES);
            data.push(cut_short(line));
        }
    }
    text.rewind();
    Ok(if data.is_empty() { comments.concat() } else { data.concat() })
}

/// The start of a line, with its end, and with any quote closed that the cut leaves open.
fn cut_short(line: &str) -> String {
    let start = &line[..line.floor_char_boundary(MAX_LINE_BYTES)];
    let is_cut_in_quotes = start.len() < line.len() && start.matches('"').count() % 2 == 1;
    format!("{start}{}\n", if is_cut_in_quotes { "\"" } else { "" })
}

/// What speaks for a separator, the weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// Spaces are part of many names, so they separate only where nothing else does.
    OnlySpaces,
    /// It splits the rows, but leaves another candidate in the first two cells.
    Splits,
    /// And with that, the rows are equally long.
    EvenRows,
    /// The other candidate is a comma before a space, as in `Lee, Ada`.
    OnlyProseLeft,
    /// The first two columns hold the same names, though they have another candidate in them.
    SharedNames,
    /// It leaves no other candidate in the first two cells.
    PlainEnds,
    /// Spaces leave two names and then only values: the commas of `a b 0,5` and `a b {'x': 1, 'y': 2}` part nothing.
    EndsAndValues,
    NumberedEnds,
    Header,
}

impl Evidence {
    fn reason(self) -> &'static str {
        match self {
            Self::OnlySpaces | Self::Splits => "since nothing else splits most rows",
            Self::EvenRows => "since they give rows of one length",
            Self::OnlyProseLeft => "since each comma has a space after it, as in a name",
            Self::SharedNames => "since the first two columns then hold the same names",
            Self::PlainEnds => "since they leave two plain names at the start of each row",
            Self::EndsAndValues => "since they leave two names and then only values",
            Self::NumberedEnds => "since they leave two whole numbers at the start of each row",
            Self::Header => "since they give a header with usual names, as wide as the rows",
        }
    }
}

fn guess(head: &str) -> Separator {
    let trials = contenders(head);
    let weighed: Vec<(Evidence, &Trial)> = trials.iter().map(|trial| (trial.evidence(&trials), trial)).collect();
    // Of equals, `max_by_key` takes the last, and the earliest candidate is wanted.
    let Some(&(evidence, best)) = weighed.iter().rev().max_by_key(|(evidence, _)| *evidence) else {
        return Separator::new(SPACES, "by default");
    };
    let is_rival = |&&(other_evidence, other): &&(Evidence, &Trial)| match other.separator {
        _ if other.separator == best.separator || best.separator == b'\t' => false,
        // As in `a b moved, at last`, where the comma is part of a remark.
        SPACES => {
            evidence <= Evidence::PlainEnds && other.has_plain_ends() && other.shares_names() && !best.shares_names()
        }
        _ => evidence < Evidence::PlainEnds && other_evidence == evidence,
    };
    let rival = weighed.iter().find(is_rival).map(|(_, rival)| char::from(rival.separator));
    Separator { rival, ..Separator::new(best.separator, evidence.reason()) }
}

/// The trials that are worth weighing, in the order of [`CANDIDATES`].
fn contenders(head: &str) -> Vec<Trial> {
    let occurs = |&separator: &u8| head.as_bytes().contains(&separator) || (separator == SPACES && head.contains('\t'));
    let mut trials: Vec<Trial> = CANDIDATES.into_iter().filter(occurs).map(|found| Trial::new(head, found)).collect();
    if trials.len() < 2 {
        return trials;
    }
    if trials.iter().any(|trial| trial.is_well_formed() && trial.split().count() * 2 > head.lines().count()) {
        trials.retain(Trial::is_well_formed);
    }
    let most_split = trials.iter().map(|trial| trial.split().count()).max().unwrap_or(0);
    trials.retain(|trial| trial.split().count() * 2 > most_split);
    if let [tabs, .., spaces] = &trials[..]
        && [tabs.separator, spaces.separator] == [b'\t', SPACES]
        && tabs_are_only_space(tabs, spaces)
    {
        trials.remove(0);
    }
    trials
}

/// Whether the tabs line columns up, or take turns with spaces.
fn tabs_are_only_space(tabs: &Trial, spaces: &Trial) -> bool {
    let has_gaps = tabs.rows.iter().any(|row| row.values() < row.len() && !row.cell(0).is_empty());
    let same_cells = tabs.rows.iter().zip(&spaces.rows).all(|(row, other)| row.values() == other.len());
    let some_lack_tabs = tabs.rows.iter().any(|row| row.fields() == 1 && row.cell(0).contains(' '));
    spaces.rows.len() > 1 && spaces.is_even() && ((has_gaps && same_cells) || some_lack_tabs)
}

/// The rows as one separator would give them.
struct Trial {
    separator: u8,
    rows: Vec<Row>,
}

impl Trial {
    fn new(head: &str, separator: u8) -> Self {
        let mut text = Text::of_str(head);
        let mut table = Delimited::new(&mut text, separator);
        let mut row = Row::default();
        let mut rows = Vec::new();
        // A quote that does not close ends the trial, and is reported when the table is read.
        while table.next(&mut row) == Ok(true) {
            rows.push(row.clone());
        }
        Self { separator, rows }
    }

    /// The best that can be said for it, among `all` the contenders.
    fn evidence(&self, all: &[Self]) -> Evidence {
        let splits_most = all.iter().all(|other| other.split().count() <= self.split().count());
        if self.has_header(all) {
            Evidence::Header
        } else if splits_most && self.all(|row| is_whole(row.cell(0)) && is_whole(row.cell(1))) {
            Evidence::NumberedEnds
        } else if self.separator == SPACES {
            let is_valued =
                |row: &Row| row.len() > 2 && (row.cell(2).starts_with('{') || row.cells().skip(2).all(is_number));
            let has_tabs = all.iter().any(|other| other.separator == b'\t');
            let fits = !has_tabs && self.has_plain_ends() && self.all(is_valued);
            if fits { Evidence::EndsAndValues } else { Evidence::OnlySpaces }
        } else if self.has_plain_ends() {
            Evidence::PlainEnds
        } else if self.shares_names() {
            Evidence::SharedNames
        } else if self.all(|row| row.cells().take(2).all(|cell| is_plain(&cell.replace(", ", " ")))) {
            Evidence::OnlyProseLeft
        } else if self.is_even() {
            Evidence::EvenRows
        } else {
            Evidence::Splits
        }
    }

    /// The rows that it splits.
    fn split(&self) -> impl Iterator<Item = &Row> + Clone {
        self.rows.iter().filter(|row| row.fields() > 1)
    }

    /// Whether all the rows that it splits pass, but for a first that may be a header.
    fn all(&self, test: impl Fn(&Row) -> bool) -> bool {
        match self.split().collect::<Vec<_>>()[..] {
            [] => false,
            [only] => test(only),
            [_, ref rest @ ..] => rest.iter().all(|row| test(row)),
        }
    }

    fn is_even(&self) -> bool {
        self.rows.windows(2).all(|pair| pair[0].len() == pair[1].len())
    }

    /// Whether it cuts neither quotes apart, nor a name such as `(0, 1)`, nor a dictionary.
    fn is_well_formed(&self) -> bool {
        let is_cut = |cell: &str| {
            let is_cut_tuple = cell.starts_with('(') && cell.matches('(').count() > cell.matches(')').count();
            is_cut_tuple || (cell.contains(" {'") && !cell.contains('}'))
        };
        let are_quotes_whole = self.rows.iter().all(|row| !row.stray_quote) || self.has_unquoted_remarks();
        are_quotes_whole && !self.rows.iter().any(|row| row.cells().take(2).any(is_cut))
    }

    /// Whether tabs give even rows with no quote in their ends. Any quote further on is then part of a remark.
    fn has_unquoted_remarks(&self) -> bool {
        let fields = self.split().last().map_or(0, Row::fields);
        let is_regular = |row: &Row| row.fields() == fields && !row.cells().take(2).any(|cell| cell.contains('"'));
        self.separator == b'\t' && self.all(is_regular)
    }

    fn has_plain_ends(&self) -> bool {
        match self.separator {
            // No name holds a tab, so whatever lies between tabs is a name, unless they only pad another separator.
            b'\t' if self.all(|row| row.values() > 1 && !row.cell(0).ends_with(PUNCTUATION)) => true,
            _ => self.all(|row| row.cells().take(2).all(is_plain)),
        }
    }

    fn shares_names(&self) -> bool {
        Column::of(&self.rows, 0).overlaps(&Column::of(&self.rows, 1))
    }

    /// Whether a row has usual names and is as wide as most rows below it. The words of a title, or of a cell
    /// between other separators, are no header.
    fn has_header(&self, all: &[Self]) -> bool {
        let is_split_otherwise = |row: &Row| {
            let others = all.iter().filter(|other| other.separator != SPACES);
            others.flat_map(Self::split).any(|other| other.line == row.line)
        };
        self.rows.iter().enumerate().take(TITLE_ROWS).any(|(at, row)| {
            let below = &self.rows[at + 1..];
            // R leaves the column of row names out of the header.
            let fitting = below.iter().filter(|other| other.fields() >= row.len() && other.len() <= row.fields() + 1);
            names::is_header(row.cells())
                && fitting.count() * 2 >= below.len()
                && !(self.separator == SPACES && is_split_otherwise(row))
        })
    }
}

/// Whether a cell holds no candidate but spaces, or is a tuple.
fn is_plain(cell: &str) -> bool {
    let is_tuple = cell.starts_with('(') && cell.ends_with(')') && !cell.contains(") (");
    is_tuple || !(cell.contains(PUNCTUATION) || cell.contains('\t'))
}
