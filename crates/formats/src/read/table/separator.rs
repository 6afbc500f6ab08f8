//! Finds what separates the cells of a text.

use super::delimited::{Delimited, SPACES};
use super::names;
use super::numbers::{is_number, is_whole};
use super::row::{Row, Table};
use crate::read::remarks::Remarks;
use crate::read::text::Text;
use betwixt_engine::Result;

/// The less often one is part of a name, the earlier it comes.
const CANDIDATES: [u8; 5] = [b'\t', b';', b'|', b',', SPACES];
const HEAD: usize = 16 << 10;
const LINES: usize = 40;

/// Also takes Excel's `sep=` line off the text.
pub(crate) fn find(text: &mut Text, remarks: &mut Remarks) -> Result<u8> {
    let first = text.peek(16)?.lines().next().unwrap_or_default().trim_matches('"').to_ascii_lowercase();
    let separator = match first.as_bytes() {
        [b's', b'e', b'p', b'=', separator, rest @ ..] if rest.iter().all(|byte| byte == separator) => {
            text.next_line()?;
            *separator
        }
        _ => guess(&first_lines(text)?, remarks),
    };
    remarks.decide("separator", name(separator));
    Ok(separator)
}

fn name(separator: u8) -> String {
    match separator {
        b'\t' => "tabs".into(),
        b';' => "semicolons".into(),
        b',' => "commas".into(),
        SPACES => "spaces".into(),
        other => format!("{:?}", char::from(other)),
    }
}

/// The start of the text, without comments unless there is nothing else.
fn first_lines(text: &mut Text) -> Result<String> {
    let (mut head, mut lines) = (String::new(), 0);
    text.hold();
    while lines < LINES && head.len() < HEAD {
        let Some((_, line)) = text.next_line()? else { break };
        if !line.trim().is_empty() && !line.trim_start().starts_with(['#', '%']) {
            let start = &line[..line.floor_char_boundary(HEAD / 4)];
            let cut_in_quotes = start.len() < line.len() && start.matches('"').count() % 2 == 1;
            head.extend([start, if cut_in_quotes { "\"\n" } else { "\n" }]);
            lines += 1;
        }
    }
    text.rewind();
    Ok(head)
}

/// The rows as one separator would give them.
struct Trial {
    separator: u8,
    rows: Vec<Row>,
}

impl Trial {
    fn new(head: &str, separator: u8) -> Self {
        let (mut text, mut row, mut rows) = (Text::of_str(head), Row::default(), Vec::new());
        let mut table = Delimited::new(&mut text, separator);
        // A quote that does not close ends the trial, and is reported when the table is read.
        while table.next(&mut row) == Ok(true) {
            rows.push(row.clone());
        }
        Self { separator, rows }
    }

    fn split(&self) -> impl Iterator<Item = &Row> + Clone {
        self.rows.iter().filter(|row| row.fields() > 1)
    }

    /// Whether all the rows that it splits pass, but for a first that may be a header.
    fn all(&self, test: impl Fn(&Row) -> bool) -> bool {
        let mut rows = self.split();
        rows.next().is_some_and(|first| test(first) || rows.clone().next().is_some()) && rows.all(test)
    }

    fn is_even(&self) -> bool {
        self.rows.windows(2).all(|pair| pair[0].len() == pair[1].len())
    }
}

fn guess(head: &str, remarks: &mut Remarks) -> u8 {
    let occurs = |&separator: &u8| head.as_bytes().contains(&separator) || (separator == SPACES && head.contains('\t'));
    let mut trials: Vec<Trial> = CANDIDATES.into_iter().filter(occurs).map(|found| Trial::new(head, found)).collect();
    if let [only] = &trials[..] {
        return only.separator;
    }
    // Quotes that fall in the wrong places tell against a separator.
    let well_quoted = |trial: &Trial| trial.rows.iter().all(|row| !row.stray_quote);
    if trials.iter().any(|trial| well_quoted(trial) && trial.split().count() * 2 > head.lines().count()) {
        trials.retain(well_quoted);
    }
    let most = trials.iter().map(|trial| trial.split().count()).max().unwrap_or(0);
    let mut trials: Vec<&Trial> = trials.iter().filter(|trial| trial.split().count() * 2 > most).collect();
    let spaces = trials.iter().copied().find(|trial| trial.separator == SPACES);

    // Tabs that line columns up, or that take turns with spaces, are only space.
    if let (Some(tabs), Some(spaces)) = (trials.first().filter(|trial| trial.separator == b'\t'), spaces) {
        let gaps = tabs.rows.iter().any(|row| row.values() < row.len() && !row.cell(0).is_empty());
        let same_cells = tabs.rows.iter().zip(&spaces.rows).all(|(row, other)| row.values() == other.len());
        let lone = |row: &Row| row.fields() == 1 && row.cell(0).contains(' ');
        if spaces.is_even() && ((gaps && same_cells) || tabs.rows.iter().any(lone)) && spaces.rows.len() > 1 {
            trials.remove(0);
        }
    }
    let named = |trial: &&&Trial| trial.rows.iter().take(names::TITLE_ROWS).any(|row| names::is_header(row.cells()));
    let numbered = |trial: &&&Trial| {
        trial.split().count() == most && trial.all(|row| is_whole(row.cell(0)) && is_whole(row.cell(1)))
    };
    if let Some(trial) = trials.iter().find(named).or_else(|| trials.iter().find(numbered)) {
        return trial.separator;
    }
    // The commas of `a b 0,5` and `a b {'x': 1, 'y': 2}` separate nothing.
    let plain_ends = |row: &Row| !row.cells().take(2).any(|cell| cell.contains([',', ';', '|']));
    let valued = |row: &Row| row.len() > 2 && (row.cell(2).starts_with('{') || row.cells().skip(2).all(is_number));
    if !head.contains('\t') && spaces.is_some_and(|trial| trial.all(|row| plain_ends(row) && valued(row))) {
        return SPACES;
    }
    trials.retain(|trial| trial.separator != SPACES);
    let clean = trials.iter().find(|trial| trial.all(|row| plain_ends(row) && !row.cell(0).contains('\t')));
    match (clean, &trials[..]) {
        (Some(trial), _) | (None, [trial]) => trial.separator,
        (None, []) => SPACES,
        (None, [first, second, ..]) => {
            remarks.note(format!(
                "the fields are taken to be separated by {}, not {}; a first line such as sep=, settles it",
                name(first.separator),
                name(second.separator)
            ));
            first.separator
        }
    }
}
