//! The values that have a notation or a range of their own.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use betwixt_engine::graph::{SECOND, Time};
use betwixt_engine::{Error, Result, Weight};

use super::parse::{Kind, Parse, must_be, number, text};
use super::value::Value;

/// A whole number from 0 to `MAX`.
#[derive(Clone, Copy, Debug)]
pub struct Bounded<const MAX: u32>(pub u32);

impl<const MAX: u32> Parse for Bounded<MAX> {
    fn parse(value: &Value) -> Result<Self> {
        number(value, &format!("a whole number from 0 to {MAX}"), |&number| number <= MAX).map(Self)
    }
}

/// A number from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Share(pub f64);

impl Parse for Share {
    fn parse(value: &Value) -> Result<Self> {
        number(value, "a number from 0 to 1", |share| (0.0..=1.0).contains(share)).map(Self)
    }
}

/// A distance on the ground.
#[derive(Clone, Copy, Debug)]
pub struct Metres(pub f64);

impl Parse for Metres {
    fn parse(value: &Value) -> Result<Self> {
        number(value, "a number of metres, 0 or more", |metres: &f64| metres.is_finite() && *metres >= 0.0).map(Self)
    }
}

/// A job's weight: jobs that run side by side get threads in the ratio of theirs.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "f64")]
pub struct Priority(f64);

impl Priority {
    const ALLOWED: &str = "a weight from 0.01 to 1000, where 1 is the usual and 2 gets twice the threads";

    /// It is above 0.
    pub fn weight(self) -> f64 {
        self.0
    }
}

impl Default for Priority {
    fn default() -> Self {
        Self(1.0)
    }
}

impl TryFrom<f64> for Priority {
    type Error = Error;

    fn try_from(weight: f64) -> Result<Self> {
        if (0.01..=1000.0).contains(&weight) { Ok(Self(weight)) } else { Err(must_be(Self::ALLOWED)) }
    }
}

impl Parse for Priority {
    fn parse(value: &Value) -> Result<Self> {
        number::<f64>(value, Self::ALLOWED, |_| true)?.try_into()
    }
}

/// A wait of up to a day, which may be none.
#[derive(Clone, Copy, Debug)]
pub struct Wait(pub Duration);

impl Parse for Wait {
    fn parse(value: &Value) -> Result<Self> {
        let is_allowed = |seconds: &f64| (0.0..=86_400.0).contains(seconds);
        let seconds = number(value, "a number of seconds, from 0 to 86400", is_allowed)?;
        Ok(Self(Duration::from_secs_f64(seconds)))
    }
}

/// How long to wait for another machine.
#[derive(Clone, Copy, Debug)]
pub struct Patience(pub Duration);

impl Parse for Patience {
    fn parse(value: &Value) -> Result<Self> {
        let is_allowed = |seconds: &f64| (0.1..=1e6).contains(seconds);
        let seconds = number(value, "a number of seconds, from 0.1 to 1000000", is_allowed)?;
        Ok(Self(Duration::from_secs_f64(seconds)))
    }
}

/// A coordinator has such a setting too, and is no job.
impl FromStr for Patience {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(&text.into())
    }
}

/// A number of bytes, written as `500MB`, `20 GB` or `1GiB`.
#[derive(Clone, Copy, Debug)]
pub struct ByteSize(pub u64);

impl Parse for ByteSize {
    fn parse(value: &Value) -> Result<Self> {
        let size = text(value)?.trim().to_ascii_lowercase();
        let (count, unit) = size.split_at(size.find(char::is_alphabetic).unwrap_or(size.len()));
        let unit = unit.strip_suffix('b').unwrap_or(unit);
        let (prefix, base) = match unit.strip_suffix('i') {
            Some(prefix) => (prefix, 1024_f64),
            None => (unit, 1000_f64),
        };
        let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix);
        match (count.trim().parse::<f64>(), power) {
            (Ok(count), Some(power)) if count >= 0.0 => Ok(Self((count * base.powi(power as i32)) as u64)),
            _ => Err(must_be("a size, as 500MB or 20GB")),
        }
    }
}

/// A worker has such a setting too, and is no job.
impl FromStr for ByteSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(&text.into())
    }
}

/// What parts the fields of a table.
#[derive(Clone, Copy, Debug)]
pub struct Separator(pub char);

impl Parse for Separator {
    fn parse(value: &Value) -> Result<Self> {
        let separator = match text(value)? {
            // A shell hands `'\t'` on as two characters.
            word if word.eq_ignore_ascii_case("tab") || word == r"\t" => Some('\t'),
            word if word.eq_ignore_ascii_case("space") => Some(' '),
            character => character.parse().ok(),
        };
        let separator = separator.filter(|separator| !['"', '\n', '\r'].contains(separator));
        separator.map(Self).ok_or_else(|| must_be("tab, space, or one character that is no quote or line break"))
    }
}

/// One cutoff or several, where `inf` is none.
#[derive(Clone, Debug, Default)]
pub struct Radii(pub Vec<Option<Weight>>);

impl Parse for Radii {
    fn parse(value: &Value) -> Result<Self> {
        let wrong = || must_be("a number, 0 or more, or a list such as 400,800,inf");
        let radius = |radius: &str| match radius.trim().to_ascii_lowercase().as_str() {
            "inf" | "infinity" => Ok(None),
            // As in `1,000` or `2,05`: the comma is part of one number.
            digits if matches!(digits.as_bytes(), [b'0', b'0'..=b'9', ..]) && text(value)?.contains(',') => {
                Err(wrong().hint("write a number with no commas in it, such as 1000 or 2.5"))
            }
            number => number.parse().map(Some).map_err(|_| wrong()),
        };
        text(value)?.split(',').map(radius).collect::<Result<_>>().map(Self)
    }
}

/// The nodes that no path may pass.
#[derive(Clone, Debug)]
pub enum ClosedNodes {
    /// Those of a TNTP network.
    Zones,
    /// Those that a file names.
    Listed(PathBuf),
}

impl ClosedNodes {
    /// A file of this name is written as `./zones`.
    pub const ZONES: &str = "zones";

    /// The file that names them, if one does.
    pub fn file(&self) -> Option<&PathBuf> {
        match self {
            Self::Zones => None,
            Self::Listed(path) => Some(path),
        }
    }
}

impl Parse for ClosedNodes {
    const KIND: Kind = Kind::Path;
    const WORD: Option<&str> = Some(Self::ZONES);

    fn parse(value: &Value) -> Result<Self> {
        if text(value).is_ok_and(|text| text == Self::ZONES) {
            Ok(Self::Zones)
        } else {
            PathBuf::parse(value).map(Self::Listed)
        }
    }
}

/// Where a job keeps the scores of blocks.
#[derive(Clone, Debug, Default)]
pub enum CacheSetting {
    /// Nowhere, unless a coordinator runs the job on a schedule and lends its own cache.
    #[default]
    Unset,
    /// Nowhere at all.
    Off,
    /// In this folder.
    Folder(PathBuf),
}

impl Parse for CacheSetting {
    const KIND: Kind = Kind::Path;

    fn parse(value: &Value) -> Result<Self> {
        match value.as_switch() {
            Some(false) => Ok(Self::Off),
            Some(true) => Err(must_be("the name of a folder, or false")),
            None => PathBuf::parse(value).map(Self::Folder),
        }
    }
}

/// A URL that lets whoever has it post to a chat, so that nothing may show it.
#[derive(Clone)]
pub struct Secret(pub String);

impl fmt::Debug for Secret {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Secret")
    }
}

impl Parse for Secret {
    const KIND: Kind = Kind::Secret;

    fn parse(value: &Value) -> Result<Self> {
        let url = text(value).unwrap_or_default().trim();
        let (scheme, rest) = url.split_once("://").unwrap_or_default();
        let is_web = scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https");
        let has_host = !rest.is_empty() && !rest.starts_with('/');
        if is_web && has_host && !url.contains(|letter: char| letter.is_whitespace() || letter.is_control()) {
            Ok(Self(url.into()))
        } else {
            Err(Error::invalid("it is not a URL").hint("it starts with https:// or http://"))
        }
    }
}

/// A length of time above 0, written as `90s`, `7d` or `1d12h`. A plain number is seconds.
#[derive(Clone, Copy, Debug)]
pub struct Span(pub Time);

const UNITS: [(&[&str], Time); 8] = [
    (&["ns"], 1),
    (&["us", "µs"], SECOND / 1_000_000),
    (&["ms"], SECOND / 1000),
    (&["s", "sec", "secs", "second", "seconds"], SECOND),
    (&["m", "min", "mins", "minute", "minutes"], 60 * SECOND),
    (&["h", "hr", "hrs", "hour", "hours"], 3600 * SECOND),
    (&["d", "day", "days"], 86_400 * SECOND),
    (&["w", "week", "weeks"], 7 * 86_400 * SECOND),
];

impl Parse for Span {
    fn parse(value: &Value) -> Result<Self> {
        let total = sum_of_parts(text(value)?.trim()).filter(|&total| total > 0);
        let ways = "a span above 0, such as 90s, 15m, 12h, 7d, 2w or 1d12h; for a month, say 30d";
        total.map(Self).ok_or_else(|| must_be(ways))
    }
}

/// Adds up parts such as `1d` and `12h`.
fn sum_of_parts(mut rest: &str) -> Option<Time> {
    let mut total = 0;
    while !rest.is_empty() {
        let (count, after) = rest.split_at(rest.find(char::is_alphabetic).unwrap_or(rest.len()));
        let (unit, after) = after.split_at(after.find(|letter: char| !letter.is_alphabetic()).unwrap_or(after.len()));
        let size = match unit {
            "" if total == 0 => SECOND,
            // It means a month as often as a minute.
            "M" => return None,
            _ => UNITS.iter().find(|(names, _)| names.contains(&&*unit.to_lowercase()))?.1,
        };
        // The count comes in billionths, so that `1.5d` is exact.
        let billionths = betwixt_formats::read::number(count.trim()).filter(|&count| count >= 0)?;
        total += billionths.checked_mul(size)? / SECOND;
        rest = after;
    }
    Some(total)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_add_their_parts() {
        for text in ["129600", "36h", "1.5d", "1d12h", "1 day 720 min", "1D 43200000ms"] {
            assert_eq!(Span::parse(&text.into()).unwrap().0, 129_600 * SECOND, "{text}");
        }
        for text in ["", "0", "0d", "-1d", "d", "1M", "1mo", "1y", "1d12", "1e99"] {
            assert!(Span::parse(&text.into()).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes_are_decimal_unless_they_say_binary() {
        let bytes = |text: &str| ByteSize::parse(&text.into()).ok().map(|size| size.0);
        let found = ["500MB", "1.5 k", "2KiB", "7", "-1", "3 parsecs"].map(bytes);
        assert_eq!(found, [Some(500_000_000), Some(1500), Some(2048), Some(7), None, None]);
    }

    #[test]
    fn a_separator_is_one_character_or_its_name() {
        let separator = |text: &str| Separator::parse(&text.into()).ok().map(|separator| separator.0);
        let found = ["TAB", r"\t", "space", "§", "::", "\"", ""].map(separator);
        assert_eq!(found, [Some('\t'), Some('\t'), Some(' '), Some('§'), None, None, None]);
    }
}
