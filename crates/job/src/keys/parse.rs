//! How a [`Value`] becomes a field of a job, for the types that are not a key's own.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use betwixt_engine::{Choice, Error, Measure, Method, ParallelEdges, Result, Simd, Weight, WeightAs};
use betwixt_formats::read::TimeFormat;
use betwixt_formats::{Format, Network};
use jiff::tz::TimeZone;

use super::value::Value;
use crate::dates::Dates;
use crate::notice::{Notice, WebhookFormat};
use crate::timetable::Timetable;

/// The name and the help of each value that a key may have.
type Choices = fn() -> Vec<(&'static str, &'static str)>;

/// What a key takes, as far as a door must know it.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// On or off.
    Switch,
    /// Text or a number.
    Text,
    /// Text that no message may quote.
    Secret,
    /// A file or a folder. In a job file it is relative to that file.
    Path,
    /// One of some names.
    OneOf(Choices),
    /// Any of some names, with commas between them.
    ListOf(Choices),
}

/// The type of a key's field.
pub(crate) trait Parse: Sized {
    const KIND: Kind = Kind::Text;
    /// As in [`Key::word`](super::Key::word).
    const WORD: Option<&'static str> = None;

    /// The error says what the value must be. [`Job::set`](crate::Job::set) adds the key and the value.
    fn parse(value: &Value) -> Result<Self>;
}

pub(super) fn must_be(what: &str) -> Error {
    Error::invalid(format!("it must be {what}"))
}

pub(super) fn text(value: &Value) -> Result<&str> {
    let text = value.as_text().ok_or_else(|| must_be("text or a number"))?;
    text.to_str().ok_or_else(|| must_be("Unicode"))
}

/// Any number that `T` parses and that `is_allowed`.
pub(super) fn number<T: FromStr>(value: &Value, what: &str, is_allowed: impl Fn(&T) -> bool) -> Result<T> {
    text(value)?.parse().ok().filter(is_allowed).ok_or_else(|| must_be(what))
}

impl<T: Parse> Parse for Option<T> {
    const KIND: Kind = T::KIND;
    const WORD: Option<&'static str> = T::WORD;

    fn parse(value: &Value) -> Result<Self> {
        T::parse(value).map(Some)
    }
}

impl Parse for bool {
    const KIND: Kind = Kind::Switch;

    fn parse(value: &Value) -> Result<Self> {
        value.as_switch().ok_or_else(|| must_be("true or false, with no quotes"))
    }
}

impl Parse for String {
    fn parse(value: &Value) -> Result<Self> {
        text(value).map(String::from)
    }
}

impl Parse for PathBuf {
    const KIND: Kind = Kind::Path;

    fn parse(value: &Value) -> Result<Self> {
        match value.as_text() {
            Some(path) if path.is_empty() => Err(Error::invalid("it is empty").hint("name a file")),
            Some(path) => Ok(crate::paths::with_home(path.as_ref())),
            None => Err(must_be("the name of a file")),
        }
    }
}

impl Parse for u64 {
    fn parse(value: &Value) -> Result<Self> {
        number(value, "a whole number, 0 or more", |_| true)
    }
}

impl Parse for usize {
    fn parse(value: &Value) -> Result<Self> {
        number(value, "a whole number, 0 or more", |_| true)
    }
}

impl Parse for NonZeroUsize {
    fn parse(value: &Value) -> Result<Self> {
        number(value, "a whole number, 1 or more", |_| true)
    }
}

impl Parse for f64 {
    fn parse(value: &Value) -> Result<Self> {
        number(value, "a number", |_| true)
    }
}

impl Parse for Weight {
    fn parse(value: &Value) -> Result<Self> {
        number(value, "a number, 0 or more", |_| true)
    }
}

/// The two end columns.
impl Parse for [String; 2] {
    fn parse(value: &Value) -> Result<Self> {
        let columns: Vec<&str> = text(value)?.split(',').map(str::trim).collect();
        match columns[..] {
            [source, target] if !source.is_empty() && !target.is_empty() => Ok([source.into(), target.into()]),
            _ => Err(Error::invalid("name two columns with a comma between them, such as from,to or 2,3")),
        }
    }
}

impl Parse for TimeZone {
    fn parse(value: &Value) -> Result<Self> {
        Self::get(text(value)?).map_err(|_| {
            Error::invalid("this time zone is unknown").hint(r#"use a name such as "Europe/Paris" or "UTC""#)
        })
    }
}

impl Parse for Timetable {
    /// The zone is another key, which may come later. [`Job::timetable`](crate::Job::timetable) joins the two.
    fn parse(value: &Value) -> Result<Self> {
        Self::new(text(value)?, TimeZone::UTC)
    }
}

impl Parse for Dates {
    fn parse(value: &Value) -> Result<Self> {
        text(value)?.parse()
    }
}

impl Parse for Vec<Notice> {
    const KIND: Kind = Kind::ListOf(choices::<Notice>);

    fn parse(value: &Value) -> Result<Self> {
        text(value)?.split(',').map(|name| choice(name.trim())).collect()
    }
}

fn choices<T: Choice>() -> Vec<(&'static str, &'static str)> {
    T::ALL.iter().map(|choice| (choice.name(), choice.help())).collect()
}

fn choice<T: Choice>(name: &str) -> Result<T> {
    T::named(name).ok_or_else(|| {
        let names: Vec<&str> = T::ALL.iter().map(|choice| choice.name()).collect();
        must_be(&format!("one of: {}", names.join(", ")))
    })
}

macro_rules! parse_choices {
    ($($type:ty),+) => {$(
        impl Parse for $type {
            const KIND: Kind = Kind::OneOf(choices::<Self>);

            fn parse(value: &Value) -> Result<Self> {
                choice(text(value)?)
            }
        }
    )+};
}

parse_choices!(Format, Method, Network, ParallelEdges, Simd, TimeFormat, WebhookFormat, WeightAs);

impl Parse for Vec<Measure> {
    const KIND: Kind = Kind::ListOf(choices::<Measure>);

    fn parse(value: &Value) -> Result<Self> {
        text(value)?.split(',').map(|name| choice(name.trim())).collect()
    }
}
