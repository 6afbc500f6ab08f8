//! The tokens of DOT, one at a time, without the comments between them.

use betwixt_engine::{Error, Result};

use crate::read::limits::{self, too_long};
use crate::read::remarks::shown;
use crate::read::text::Text;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Keyword {
    Strict,
    Graph,
    Digraph,
    Subgraph,
    Node,
    Edge,
}

/// They are keywords in any case, unless they are quoted.
const KEYWORDS: [(&str, Keyword); 6] = [
    ("strict", Keyword::Strict),
    ("graph", Keyword::Graph),
    ("digraph", Keyword::Digraph),
    ("subgraph", Keyword::Subgraph),
    ("node", Keyword::Node),
    ("edge", Keyword::Edge),
];

/// A name, number or string. `a`, `"a"` and `<a>` name the same node.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Id {
    pub text: String,
    /// It stood in angle brackets.
    pub is_html: bool,
}

#[derive(Debug, PartialEq)]
pub(super) enum Token {
    Id(Id),
    Keyword(Keyword),
    /// `->` or `--`.
    Link {
        directed: bool,
    },
    /// One of `{ } [ ] ; , : =`.
    Mark(u8),
    End,
}

pub(super) struct Lexer<'a> {
    text: &'a mut Text,
    /// The next token, and the line that it starts on.
    next: Token,
    line: u64,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a mut Text) -> Result<Self> {
        let mut lexer = Self { text, next: Token::End, line: 1 };
        lexer.take()?;
        Ok(lexer)
    }

    pub fn peek(&self) -> &Token {
        &self.next
    }

    /// The line of the next token.
    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn take(&mut self) -> Result<Token> {
        let first = self.skip_comments().map_err(|error| error.at_line(self.text.line()))?;
        self.line = self.text.line();
        let following = self.scan(first).map_err(|error| error.at_line(self.line))?;
        Ok(std::mem::replace(&mut self.next, following))
    }

    /// Takes the next token only if it is this one.
    pub fn accept(&mut self, token: Token) -> Result<bool> {
        let found = self.next == token;
        if found {
            self.take()?;
        }
        Ok(found)
    }

    /// Takes the next token only if it is an id.
    pub fn accept_id(&mut self) -> Result<Option<Id>> {
        if !matches!(self.next, Token::Id(_)) {
            return Ok(None);
        }
        match self.take()? {
            Token::Id(id) => Ok(Some(id)),
            _ => Ok(None),
        }
    }

    pub fn expect_id(&mut self, expected: &str) -> Result<Id> {
        self.accept_id()?.ok_or_else(|| self.unexpected(expected))
    }

    /// The error for a next token that is not what the grammar expects.
    pub fn unexpected(&self, expected: &str) -> Error {
        let found = match &self.next {
            Token::End => return cut_short("the graph").at_line(self.line),
            Token::Id(id) => shown(&id.text),
            Token::Keyword(keyword) => format!("the keyword {}", format!("{keyword:?}").to_lowercase()),
            Token::Link { directed } => shown(if *directed { "->" } else { "--" }),
            Token::Mark(mark) => shown(&char::from(*mark).to_string()),
        };
        Error::invalid(format!("found {found} where DOT has {expected}"))
            .hint("put a name in double quotes, or pass `format=edges` if the file is an edge list")
            .at_line(self.line)
    }

    /// Returns the first byte of the next token.
    fn skip_comments(&mut self) -> Result<Option<u8>> {
        loop {
            let first = self.text.skip_space()?;
            match first {
                Some(b'#') => _ = self.text.next_line()?,
                Some(b'/') if self.text.peek(2)? == "//" => _ = self.text.next_line()?,
                Some(b'/') if self.text.peek(2)? == "/*" => self.skip_block_comment()?,
                _ => return Ok(first),
            }
        }
    }

    fn skip_block_comment(&mut self) -> Result<()> {
        let line = self.text.line();
        self.text.advance(2);
        loop {
            let star = self.text.find(0, |byte| byte == b'*')?;
            self.text.advance(star.ok_or_else(|| cut_short("a comment").at_line(line))? + 1);
            if self.text.peek(1)? == "/" {
                self.text.advance(1);
                return Ok(());
            }
        }
    }

    fn scan(&mut self, first: Option<u8>) -> Result<Token> {
        match first {
            None => Ok(Token::End),
            Some(mark @ (b'{' | b'}' | b'[' | b']' | b';' | b',' | b':' | b'=')) => {
                self.text.advance(1);
                Ok(Token::Mark(mark))
            }
            Some(b'"') => self.quoted(),
            Some(b'<') => self.html(),
            Some(b'-') if matches!(self.text.peek(2)?, "->" | "--") => {
                let directed = self.text.rest().starts_with("->");
                self.text.advance(2);
                Ok(Token::Link { directed })
            }
            Some(_) => self.word(),
        }
    }

    /// A name or a number. Graphviz cuts `2a` and `a-1` in two and goes on, which makes nodes that nobody meant; here
    /// they are refused.
    fn word(&mut self) -> Result<Token> {
        let is_letter = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii();
        let mut length = 0;
        loop {
            let end = self.text.find(length, |byte| !is_letter(byte) && byte != b'.')?;
            length = end.unwrap_or(self.text.rest().len());
            let after = &self.text.peek(length + 2)?.as_bytes()[length..];
            let is_sign = matches!(after, [b'+' | b'-', ..]) && !matches!(after, b"->" | b"--");
            if !is_sign {
                break;
            }
            length += 1;
        }
        let word = &self.text.rest()[..length];
        let is_name = word.bytes().all(is_letter) && word.starts_with(|first: char| !first.is_ascii_digit());
        if !is_name && word.parse::<f64>().is_err() {
            let found = if word.is_empty() { self.text.rest().lines().next().unwrap_or_default() } else { word };
            return Err(Error::invalid(format!("{} is no name or number in DOT", shown(found)))
                .hint("put it in double quotes, or pass `format=edges` if the file is an edge list"));
        }
        let token = match KEYWORDS.iter().find(|(keyword, _)| word.eq_ignore_ascii_case(keyword)) {
            Some(&(_, keyword)) => Token::Keyword(keyword),
            None => Token::Id(Id { text: word.into(), is_html: false }),
        };
        self.text.advance(length);
        Ok(token)
    }

    /// One string, or several that are joined with `+`.
    fn quoted(&mut self) -> Result<Token> {
        let mut text = String::new();
        loop {
            let end = self.text.closing_quote()?.ok_or_else(|| cut_short("a string"))?;
            unescape(&self.text.rest()[1..end], &mut text);
            self.text.advance(end + 1);
            if text.len() > limits::LINE {
                return Err(too_long("a string"));
            }
            if self.skip_comments()? != Some(b'+') {
                return Ok(Token::Id(Id { text, is_html: false }));
            }
            self.text.advance(1);
            if self.skip_comments()? != Some(b'"') {
                return Err(Error::invalid("no string follows this +").hint("put both parts in double quotes"));
            }
        }
    }

    /// Text up to the bracket that balances the first.
    fn html(&mut self) -> Result<Token> {
        let mut open = 1;
        let mut end = 0;
        while open > 0 {
            end =
                self.text.find(end + 1, |byte| matches!(byte, b'<' | b'>'))?.ok_or_else(|| cut_short("a <string>"))?;
            open += if self.text.rest().as_bytes()[end] == b'<' { 1 } else { -1 };
        }
        let text = self.text.rest()[1..end].into();
        self.text.advance(end + 1);
        Ok(Token::Id(Id { text, is_html: true }))
    }
}

/// `\"` is a quote, and a backslash at the end of a line joins it to the next. Any other backslash is itself.
fn unescape(quoted: &str, out: &mut String) {
    let mut rest = quoted;
    while let Some((before, after)) = rest.split_once('\\') {
        out.push_str(before);
        let (meaning, length) = match after.as_bytes() {
            [b'"', ..] => ("\"", 1),
            [b'\\', ..] => ("\\\\", 1),
            [b'\n', ..] => ("", 1),
            [b'\r', b'\n', ..] => ("", 2),
            _ => ("\\", 0),
        };
        out.push_str(meaning);
        rest = &after[length..];
    }
    out.push_str(rest);
}

fn cut_short(what: &str) -> Error {
    Error::invalid(format!("the file ends inside {what}")).hint("it may be cut short: fetch or write it again")
}
