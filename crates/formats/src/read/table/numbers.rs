//! Numbers as tables spell them: with a decimal point or a decimal comma, perhaps with thousands marked.
//!
//! `2.5` and `1.234,5` can be read in one way only, and settle the mark for their whole column. `1,234` can be read in
//! both. It follows the mark that is settled, and if none ever is, [`Decimals::finish`] refuses it or says so.

use std::borrow::Cow;

use crate::read::remarks::{Remarks, shown};
use betwixt_engine::{Error, Result};

const THIN_SPACES: [char; 3] = ['\u{a0}', '\u{202f}', '\u{2009}'];
const ONE_WAY: &str = "write every number with a decimal point and no thousands separator";

pub(crate) fn is_whole(cell: &str) -> bool {
    !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit())
}

/// In either convention. `NaN` and `inf` are words.
pub(crate) fn is_number(cell: &str) -> bool {
    let has_digit = || cell.bytes().any(|byte| byte.is_ascii_digit());
    is_whole(cell) || (has_digit() && ['.', ','].iter().any(|&mark| respell(cell, mark).is_some()))
}

/// The number with a decimal point and nothing between its digits, if it is one whose decimal mark is `mark`.
fn respell(cell: &str, mark: char) -> Option<String> {
    let (whole, fraction) = match cell.split_once(mark) {
        Some((whole, fraction)) => (whole, Some(fraction)),
        None => (cell, None),
    };
    if cell.ends_with(',') || (whole.contains(marks_thousands) && !is_in_thousands(whole)) {
        return None;
    }
    let mut plain = whole.replace(marks_thousands, "");
    if let Some(fraction) = fraction {
        plain.extend([".", fraction]);
    }
    plain.parse::<f64>().is_ok().then_some(plain)
}

fn marks_thousands(letter: char) -> bool {
    matches!(letter, '.' | ',' | '\'') || THIN_SPACES.contains(&letter)
}

/// Whether the digits are in groups of three, after a first that may be shorter.
fn is_in_thousands(whole: &str) -> bool {
    let mut groups = whole.trim_start_matches(['+', '-']).split(marks_thousands);
    let leads = groups.next().is_some_and(|first| first.len() <= 3 && is_whole(first) && !first.starts_with('0'));
    leads && groups.all(|group| group.len() == 3 && is_whole(group))
}

/// A decimal mark, and the cell that it was first read in.
#[derive(Debug)]
struct Precedent {
    mark: char,
    cell: String,
    line: u64,
}

/// Reads the numbers of one column, which must agree on their decimal mark.
#[derive(Debug, Default)]
pub(crate) struct Decimals {
    /// The first value that can be read with one mark only.
    settled: Option<Precedent>,
    /// The first value such as `1,234` before that, which was read with its mark as the decimal one.
    assumed: Option<Precedent>,
    /// The first such value whose mark was read as that of thousands.
    grouped: Option<String>,
}

impl Decimals {
    /// Lets the first rows settle the mark before any is read.
    pub fn new<'a>(mut sample: impl Iterator<Item = &'a str>) -> Self {
        let precedent = |cell: &str| {
            let mark = match (respell(cell, '.'), respell(cell, ',')) {
                (Some(_), None) => '.',
                (None, Some(_)) => ',',
                _ => return None,
            };
            Some(Precedent { mark, cell: cell.into(), line: 0 })
        };
        Self { settled: sample.find_map(precedent), ..Self::default() }
    }

    /// The cell with a decimal point. What is no number comes back as it is, for the caller to refuse.
    #[inline]
    pub fn plain<'a>(&mut self, cell: &'a str, line: u64) -> Result<Cow<'a, str>> {
        let points = matches!(self.settled, Some(Precedent { mark: '.', .. }));
        if cell.bytes().all(|byte| byte.is_ascii_digit() || (points && byte == b'.')) && cell.matches('.').count() < 2 {
            return Ok(cell.into());
        }
        Ok(match (respell(cell, '.'), respell(cell, ',')) {
            (None, None) => cell.into(),
            (Some(point), Some(comma)) if point == comma || self.mark_for(cell, line)? == '.' => point.into(),
            (Some(_), Some(comma)) => comma.into(),
            (Some(point), None) => self.settle('.', cell, line).map(|()| point)?.into(),
            (None, Some(comma)) => self.settle(',', cell, line).map(|()| comma)?.into(),
        })
    }

    /// The decimal mark for a cell that could be read with either.
    fn mark_for(&mut self, cell: &str, line: u64) -> Result<char> {
        let own = if cell.contains(',') { ',' } else { '.' };
        if let Some(settled) = &self.settled {
            if settled.mark != own {
                self.grouped.get_or_insert_with(|| cell.into());
            }
            return Ok(settled.mark);
        }
        let assumed = self.assumed.get_or_insert_with(|| Precedent { mark: own, cell: cell.into(), line });
        if assumed.mark == own { Ok(own) } else { Err(disagreement(cell, assumed)) }
    }

    /// Takes note of a cell that can be read with this mark only.
    fn settle(&mut self, mark: char, cell: &str, line: u64) -> Result<()> {
        if let Some(earlier) = self.settled.as_ref().or(self.assumed.as_ref()).filter(|earlier| earlier.mark != mark) {
            return Err(disagreement(cell, earlier));
        }
        self.settled.get_or_insert_with(|| Precedent { mark, cell: cell.into(), line });
        Ok(())
    }

    /// Refuses a column whose commas could all mark thousands, unless `semicolons` show a decimal-comma country.
    pub fn finish(self, semicolons: bool, remarks: &mut Remarks) -> Result<()> {
        if let Some(cell) = &self.grouped {
            remarks.note(format!("the mark in {} is read as a thousands separator", shown(cell)));
        }
        match (self.settled, self.assumed) {
            (Some(Precedent { mark: ',', cell, .. }), _) => {
                remarks.decide("decimal mark", format!("comma, as in {}", shown(&cell)));
            }
            (None, Some(Precedent { cell, .. })) if semicolons => {
                remarks.note(format!("the mark in {} is read as a decimal mark, not as thousands", shown(&cell)));
            }
            (None, Some(Precedent { mark: ',', cell, line })) => {
                let cause = format!("the comma in {} could mark decimals or thousands", shown(&cell));
                return Err(Error::invalid(cause).hint(ONE_WAY).at_line(line));
            }
            _ => {}
        }
        Ok(())
    }
}

fn disagreement(cell: &str, earlier: &Precedent) -> Error {
    Error::invalid(format!("{} and {} do not agree on the decimal mark", shown(cell), shown(&earlier.cell)))
        .hint(ONE_WAY)
}
