//! A value as a door hands it in, before its key has parsed it.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::path::{Path, PathBuf};

use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// What [`Job::set`](crate::Job::set) takes: a switch, text, a path, a number, or a list of names.
///
/// A number is kept as its digits, so a decimal stays exact.
///
/// ```
/// # use betwixt_job as betwixt;
/// use betwixt::Value;
///
/// assert_eq!(Value::from(0.1), Value::from("0.1"));
/// assert_eq!(Value::from(["from", "to"]), Value::from("from,to"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value(Form);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Form {
    Switch(bool),
    /// Not a `String`, since the name of a file need not be Unicode.
    Text(OsString),
}

impl Value {
    pub(crate) fn as_switch(&self) -> Option<bool> {
        match self.0 {
            Form::Switch(is_on) => Some(is_on),
            Form::Text(_) => None,
        }
    }

    pub(crate) fn as_text(&self) -> Option<&OsStr> {
        match &self.0 {
            Form::Switch(_) => None,
            Form::Text(text) => Some(text),
        }
    }

    /// A list is its items with commas between them, as one would type it.
    #[doc(hidden)]
    pub fn list(items: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        let items: Vec<OsString> = items.into_iter().map(|item| item.as_ref().to_owned()).collect();
        Self(Form::Text(items.join(OsStr::new(","))))
    }
}

impl From<bool> for Value {
    fn from(is_on: bool) -> Self {
        Self(Form::Switch(is_on))
    }
}

impl<const N: usize> From<[&str; N]> for Value {
    fn from(items: [&str; N]) -> Self {
        Self::list(items)
    }
}

macro_rules! from_text {
    ($($type:ty),+) => {$(
        impl From<$type> for Value {
            fn from(text: $type) -> Self {
                Self(Form::Text(text.into()))
            }
        }
    )+};
}

macro_rules! from_number {
    ($($type:ty),+) => {$(
        impl From<$type> for Value {
            fn from(number: $type) -> Self {
                number.to_string().into()
            }
        }
    )+};
}

from_text!(&str, String, &String, &Path, PathBuf, &PathBuf);
from_number!(i32, i64, u32, u64, usize, f64);

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Form::Switch(is_on) => to.serialize_bool(*is_on),
            Form::Text(text) => {
                let text = text.to_str().ok_or_else(|| serde::ser::Error::custom("a path is not Unicode"))?;
                match text.parse::<u32>() {
                    // `007` is a name, and must come back as it was.
                    Ok(whole) if whole.to_string() == text => to.serialize_u32(whole),
                    _ => to.serialize_str(text),
                }
            }
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(ValueVisitor)
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("true, false, text, a number or a list")
    }

    fn visit_bool<E>(self, is_on: bool) -> Result<Value, E> {
        Ok(is_on.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(Value(item)) = list.next_element()? {
            match item {
                Form::Text(text) => items.push(text),
                Form::Switch(_) => return Err(serde::de::Error::custom("a list holds text or numbers")),
            }
        }
        Ok(Value::list(items))
    }
}
