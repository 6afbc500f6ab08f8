//! Numbers as tables spell them: with a decimal point or a decimal comma, perhaps with thousands marked.

use std::borrow::Cow;

use crate::read::remarks::{Remarks, shown};
use betwixt_engine::{Error, Result};

const THIN_SPACES: [char; 3] = ['\u{a0}', '\u{202f}', '\u{2009}'];

pub(crate) fn is_whole(cell: &str) -> bool {
    !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit())
}

/// In either convention. `NaN` and `inf` are words.
pub(crate) fn is_number(cell: &str) -> bool {
    let digit = |letter: char| letter.is_ascii_digit();
    is_whole(cell) || (cell.contains(digit) && ['.', ','].iter().any(|&mark| respell(cell, mark).is_some()))
}

/// The number with a decimal point and nothing between its digits, if it is one whose decimal mark is `mark`.
fn respell(cell: &str, mark: char) -> Option<String> {
    let (whole, fraction) = cell.split_once(mark).map_or((cell, None), |(whole, rest)| (whole, Some(rest)));
    let thousands = |letter: char| matches!(letter, '.' | ',' | '\'') || THIN_SPACES.contains(&letter);
    let mut groups = whole.trim_start_matches(['+', '-']).split(thousands);
    let first = groups.next()?;
    if whole.contains(thousands) {
        let leads = first.len() <= 3 && is_whole(first) && !first.starts_with('0');
        (leads && groups.all(|group| group.len() == 3 && is_whole(group))).then_some(())?;
    }
    let plain = whole.replace(thousands, "") + &fraction.map_or(String::new(), |digits| format!(".{digits}"));
    let ends_well = !cell.ends_with(',') && plain.parse::<f64>().is_ok();
    ends_well.then_some(plain)
}

/// Reads the numbers of one column, which must agree on their decimal mark.
#[derive(Debug, Default)]
pub(crate) struct Decimals {
    /// The mark, and a value that can be read with no other.
    settled: Option<(char, String)>,
    /// The first value such as `1,234`, which was read with its mark as the decimal one, and its line.
    assumed: Option<(char, String, u64)>,
    grouped: Option<String>,
}

impl Decimals {
    /// Lets the first rows settle the mark before any is read.
    pub fn new<'a>(mut sample: impl Iterator<Item = &'a str>) -> Self {
        let only_mark = |cell: &str| match (respell(cell, '.'), respell(cell, ',')) {
            (Some(_), None) => Some(('.', cell.to_owned())),
            (None, Some(_)) => Some((',', cell.to_owned())),
            _ => None,
        };
        Self { settled: sample.find_map(only_mark), ..Self::default() }
    }

    /// The cell with a decimal point. What is no number comes back as it is, for the caller to refuse.
    #[inline]
    pub fn plain<'a>(&mut self, cell: &'a str, line: u64) -> Result<Cow<'a, str>> {
        let points = matches!(self.settled, Some(('.', _)));
        if cell.bytes().all(|byte| byte.is_ascii_digit() || (points && byte == b'.')) && cell.matches('.').count() < 2 {
            return Ok(cell.into());
        }
        let (mark, plain) = match (respell(cell, '.'), respell(cell, ',')) {
            (None, None) => return Ok(cell.into()),
            (Some(point), Some(comma)) if point == comma => return Ok(point.into()),
            (Some(point), Some(comma)) => {
                let own = if cell.contains(',') { ',' } else { '.' };
                let mark = match &self.settled {
                    Some((mark, _)) => *mark,
                    None => self.assumed.get_or_insert_with(|| (own, cell.into(), line)).0,
                };
                if mark != own && self.settled.is_none() {
                    return Err(self.disagreement(cell));
                } else if mark != own {
                    self.grouped.get_or_insert_with(|| cell.into());
                }
                return Ok(if mark == '.' { point } else { comma }.into());
            }
            (Some(plain), None) => ('.', plain),
            (None, Some(plain)) => (',', plain),
        };
        let earlier = self.settled.as_ref().map(|settled| settled.0).or(self.assumed.as_ref().map(|first| first.0));
        if earlier.is_some_and(|earlier| earlier != mark) {
            return Err(self.disagreement(cell));
        }
        self.settled.get_or_insert_with(|| (mark, cell.into()));
        Ok(plain.into())
    }

    fn disagreement(&self, cell: &str) -> Error {
        let earlier = self.settled.as_ref().map(|settled| &settled.1).or(self.assumed.as_ref().map(|first| &first.1));
        let earlier = shown(earlier.map_or("", String::as_str));
        Error::invalid(format!("{} and {earlier} do not agree on the decimal mark", shown(cell)))
            .hint("write every number with a decimal point and no thousands separator")
    }

    /// Refuses a column whose commas could all mark thousands, unless `semicolons` show a decimal-comma country.
    pub fn finish(self, semicolons: bool, remarks: &mut Remarks) -> Result<()> {
        if let Some(cell) = &self.grouped {
            remarks.note(format!("the mark in {} is read as a thousands separator", shown(cell)));
        }
        match (self.settled, self.assumed) {
            (Some((',', _)), _) => remarks.decide("decimal mark", "comma"),
            (None, Some((_, cell, _))) if semicolons => {
                remarks.note(format!("the mark in {} is read as a decimal mark, not as thousands", shown(&cell)));
            }
            (None, Some((',', cell, line))) => {
                return Err(Error::invalid(format!("the comma in {} could mark decimals or thousands", shown(&cell)))
                    .hint("write every number with a decimal point and no thousands separator")
                    .at_line(line));
            }
            _ => {}
        }
        Ok(())
    }
}
