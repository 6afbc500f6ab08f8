//! A pull parser for JSON, which holds one token at a time.
//!
//! serde_json decodes the escapes of strings. It does not drive the reading, since it knows no line for a value, hides
//! the digits of a number, and refuses the `NaN` and `Infinity` that Python writes.

use betwixt_engine::{Error, Result};

use crate::read::limits::{self, too_deep, too_long};
use crate::read::remarks::shown;
use crate::read::text::Text;

/// The type of a value that has been spelled out as text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::read) enum Kind {
    /// `null` or `NaN`. Its text is empty.
    Missing,
    Boolean,
    /// Its text is the digits as written.
    Number,
    String,
    /// An array or object. NetworkX writes a tuple as an array.
    Compound,
    /// An object in a record that has no id to stand for. Its text is empty.
    Opaque,
}

/// A place in an array or object, or among the values of JSON Lines. [`Parser::next_item`] moves it on.
pub(in crate::read) struct Items {
    /// The bracket that ends them; none where the file's end does.
    close: Option<u8>,
    started: bool,
}

impl Items {
    /// The values that stand end to end in the rest of the file.
    pub fn lines() -> Self {
        Self { close: None, started: false }
    }

    /// Whether each value follows a key.
    pub fn have_keys(&self) -> bool {
        self.close == Some(b'}')
    }
}

pub(in crate::read) struct Parser<'a> {
    text: &'a mut Text,
    /// How many arrays and objects are open.
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a mut Text) -> Self {
        Self { text, depth: 0 }
    }

    pub fn line(&self) -> u64 {
        self.text.line()
    }

    /// The first byte of the next token; none at the end of the file.
    pub fn peek(&mut self) -> Result<Option<u8>> {
        self.text.skip_space()
    }

    /// Whether the next value is an array or an object.
    pub fn at_compound(&mut self) -> Result<bool> {
        Ok(matches!(self.peek()?, Some(b'[' | b'{')))
    }

    /// Enters the array or object that comes next.
    pub fn open(&mut self) -> Result<Items> {
        let close = match self.peek()? {
            Some(b'[') => b']',
            Some(b'{') => b'}',
            _ => return Err(self.unexpected("an array or object")),
        };
        if self.depth == limits::NESTING {
            return Err(too_deep("arrays and objects"));
        }
        self.depth += 1;
        self.text.advance(1);
        Ok(Items { close: Some(close), started: false })
    }

    /// Moves to the next value and puts its key, if it has one, in `key`. Returns false after the last. The caller must
    /// read or skip the value before it calls this again.
    pub fn next_item(&mut self, items: &mut Items, key: &mut String) -> Result<bool> {
        let next = self.peek()?;
        let Some(close) = items.close else { return Ok(next.is_some()) };
        if next == Some(close) {
            self.depth -= 1;
            self.text.advance(1);
            return Ok(false);
        }
        if items.started {
            self.expect(b',', "a comma or a closing bracket")?;
        }
        items.started = true;
        if items.have_keys() {
            if self.peek()? != Some(b'"') {
                return Err(self.unexpected("a key in double quotes"));
            }
            key.clear();
            self.string(key)?;
            self.expect(b':', "a colon")?;
        }
        Ok(true)
    }

    /// Appends the next value to `out`. A string loses its quotes. An array or object is spelled in one way whatever
    /// its spacing, as in `[1, "a"]`, so that it can be a node's name.
    pub fn value(&mut self, out: &mut String) -> Result<Kind> {
        match self.peek()? {
            Some(b'"') => self.string(out).map(|()| Kind::String),
            Some(b'[' | b'{') => self.compound(out).map(|()| Kind::Compound),
            _ => self.word(out),
        }
    }

    /// Passes the next value, of any size.
    pub fn skip(&mut self) -> Result<()> {
        let mut unused = String::new();
        if !self.at_compound()? {
            return self.value(&mut unused).map(|_| ());
        }
        let mut items = self.open()?;
        while self.next_item(&mut items, &mut unused)? {
            self.skip()?;
        }
        Ok(())
    }

    /// Refuses anything after the last value.
    pub fn end(&mut self) -> Result<()> {
        match self.peek()? {
            None => Ok(()),
            Some(_) => Err(Error::invalid("a second JSON document starts here").hint("save each graph by itself")),
        }
    }

    fn compound(&mut self, out: &mut String) -> Result<()> {
        let mut items = self.open()?;
        let mut key = String::new();
        let mut separator = "";
        out.push(if items.have_keys() { '{' } else { '[' });
        while self.next_item(&mut items, &mut key)? {
            out.push_str(separator);
            separator = ", ";
            if items.have_keys() {
                out.push_str(&format!("{key:?}: "));
            }
            let start = out.len();
            match self.value(out)? {
                Kind::Missing => out.push_str("null"),
                Kind::String => {
                    let string = serde_json::Value::String(out.split_off(start));
                    out.push_str(&string.to_string());
                }
                _ => {}
            }
            if out.len() > limits::LINE {
                return Err(too_long("a value"));
            }
        }
        out.push(if items.have_keys() { '}' } else { ']' });
        Ok(())
    }

    fn string(&mut self, out: &mut String) -> Result<()> {
        let end = self.text.closing_quote()?.ok_or_else(cut_short)?;
        let quoted = &self.text.rest()[..=end];
        if quoted.bytes().any(|byte| byte == b'\\' || byte == b'\n') {
            let decoded: String = serde_json::from_str(quoted).map_err(|_| {
                Error::invalid(format!("the string {} has a line break or a bad escape", shown(&quoted[1..end])))
                    .hint("look for a missing quote, or a backslash that should be doubled")
            })?;
            out.push_str(&decoded);
        } else {
            out.push_str(&quoted[1..end]);
        }
        self.text.advance(end + 1);
        Ok(())
    }

    /// A number, or a constant such as `true`.
    fn word(&mut self, out: &mut String) -> Result<Kind> {
        let length = self.text.run_length(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.'))?;
        let word = &self.text.rest()[..length];
        let kind = match word {
            "null" | "NaN" => Kind::Missing,
            "true" | "false" => Kind::Boolean,
            _ if word.parse::<f64>().is_ok() => Kind::Number,
            _ => return Err(self.unexpected("a value")),
        };
        if kind != Kind::Missing {
            out.push_str(word);
        }
        self.text.advance(length);
        Ok(kind)
    }

    fn expect(&mut self, byte: u8, expected: &str) -> Result<()> {
        if self.peek()? != Some(byte) {
            return Err(self.unexpected(expected));
        }
        self.text.advance(1);
        Ok(())
    }

    fn unexpected(&self, expected: &str) -> Error {
        match self.text.rest().lines().next() {
            None => cut_short(),
            Some(found) => Error::invalid(format!("found {} where JSON has {expected}", shown(found)))
                .hint("correct it, or pass `format=edges` if the file is an edge list"),
        }
    }
}

fn cut_short() -> Error {
    Error::invalid("the file ends inside a JSON value").hint("it may be cut short: fetch or write it again")
}
