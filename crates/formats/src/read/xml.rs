//! A stream of XML elements with their lines. No entity is fetched, and only XML's own five are expanded.
//!
//! A reader descends with [`Xml::children`] and takes what it wants; whatever it leaves unread is skipped.

use std::io::{self, BufRead, Read};

use betwixt_engine::{Error, Result};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::collector::Way;
use super::limits::{self, too_deep, too_long};
use super::remarks::shown;
use super::text::Text;

pub(super) struct Xml<'a> {
    reader: Reader<Feed<'a>>,
    buffer: Vec<u8>,
    /// How many elements are open.
    depth: usize,
}

/// An opening tag. Names are without their prefix.
pub(super) struct Element {
    pub name: String,
    pub line: u64,
    attributes: Vec<(String, String)>,
    depth: usize,
}

enum Piece {
    Open(Element),
    Close,
    End,
}

/// The name of the first element, in lower case, if the text starts as XML does.
pub(super) fn root_name(start: &str) -> Option<String> {
    if !start.starts_with('<') {
        return None;
    }
    let mut reader = Reader::from_str(start);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(tag.local_name().as_ref().to_lowercase()),
            Event::Eof => return None,
            _ => {}
        }
    }
}

impl Element {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// The direction that an attribute states, given its words for directed and for undirected.
    pub fn way(&self, attribute: &str, directed: &[&str], undirected: &[&str]) -> Result<Option<Way>> {
        let Some(value) = self.get(attribute) else { return Ok(None) };
        let is_among = |words: &[&str]| words.iter().any(|word| value.trim().eq_ignore_ascii_case(word));
        if is_among(directed) {
            Ok(Some(Way::Arc))
        } else if is_among(undirected) {
            Ok(Some(Way::Both))
        } else {
            Err(Error::invalid(format!("{attribute} is {}", shown(value)))
                .hint(format!("it must be {} or {}", directed[0], undirected[0])))
        }
    }

    fn new(tag: &BytesStart, line: u64, depth: usize) -> Result<Self> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes().take(limits::ATTRIBUTES) {
            let attribute = attribute.map_err(|cause| malformed(cause.into()))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            attributes.push((attribute.key.local_name().as_ref().into(), value.into()));
        }
        Ok(Self { name: tag.local_name().as_ref().into(), line, attributes, depth })
    }
}

impl<'a> Xml<'a> {
    /// Reads the whole document, handing its root to `read`.
    pub fn document(text: &'a mut Text, root: &str, read: impl FnOnce(&mut Self, Element) -> Result<()>) -> Result<()> {
        let mut reader = Reader::from_reader(Feed { text, taken: 0 });
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        let mut xml = Self { reader, buffer: Vec::new(), depth: 0 };
        match xml.piece(None)? {
            Piece::Open(element) if element.name.eq_ignore_ascii_case(root) => read(&mut xml, element)?,
            _ => {
                return Err(Error::invalid(format!("the file does not start with a <{root}> element"))
                    .hint("pass `format` if it is in another format"));
            }
        }
        match xml.piece(None)? {
            Piece::End => Ok(()),
            _ => Err(Error::invalid("a second document starts here").hint("save each by itself").at_line(xml.line())),
        }
    }

    /// Hands each child of `parent` to `read`, and skips whatever that leaves unread.
    pub fn children(&mut self, parent: &Element, mut read: impl FnMut(&mut Self, Element) -> Result<()>) -> Result<()> {
        while self.depth >= parent.depth {
            match self.piece(None)? {
                Piece::Open(child) if child.depth == parent.depth + 1 => {
                    let line = child.line;
                    read(self, child).map_err(|error| error.at_line(line))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The text inside an element. Where it has children, only that of the first one named `inner` counts.
    pub fn text(&mut self, element: &Element, inner: Option<&str>) -> Result<Option<String>> {
        let mut text = String::new();
        let mut inner_text = None;
        let mut has_children = false;
        while self.depth >= element.depth {
            if let Piece::Open(child) = self.piece(Some(&mut text))? {
                has_children = true;
                text.clear();
                if inner == Some(&child.name) && inner_text.is_none() {
                    self.piece(Some(&mut text))?;
                    inner_text = Some(text.trim().to_owned());
                }
            }
        }
        Ok(if has_children { inner_text } else { Some(text) })
    }

    /// The value that a declaration gives in its child `default`, as in GraphML and GEXF.
    pub fn default_of(&mut self, declaration: &Element) -> Result<Option<String>> {
        let mut default = None;
        self.children(declaration, |xml, child| {
            if child.name == "default" {
                default = xml.text(&child, None)?;
            }
            Ok(())
        })?;
        Ok(default)
    }

    fn line(&self) -> u64 {
        self.reader.get_ref().text.line()
    }

    /// The next tag. Text on the way is added to `text`.
    fn piece(&mut self, mut text: Option<&mut String>) -> Result<Piece> {
        self.reader.get_mut().taken = 0;
        loop {
            self.buffer.clear();
            let line = self.line();
            let at_line = |error: Error| error.at_line(line);
            let event = self.reader.read_event_into(&mut self.buffer).map_err(malformed).map_err(at_line)?;
            match (event, &mut text) {
                (Event::Start(_), _) if self.depth == limits::NESTING => return Err(at_line(too_deep("elements"))),
                (Event::Start(tag), _) => {
                    self.depth += 1;
                    return Element::new(&tag, line, self.depth).map(Piece::Open).map_err(at_line);
                }
                (Event::End(_), _) => {
                    self.depth -= 1;
                    return Ok(Piece::Close);
                }
                (Event::Eof, _) if self.depth == 0 => return Ok(Piece::End),
                (Event::Eof, _) => {
                    let error = Error::invalid("the file ends before its elements are closed");
                    return Err(at_line(error.hint("it may be cut short: fetch or write it again")));
                }
                (Event::Text(piece), Some(text)) => text.push_str(&piece.xml10_content()),
                (Event::CData(piece), Some(text)) => text.push_str(&piece.xml10_content()),
                (Event::GeneralRef(name), Some(text)) => {
                    let reference = format!("&{};", name.xml10_content());
                    text.push_str(&quick_xml::escape::unescape(&reference).map_err(|_| at_line(entity(&reference)))?);
                }
                _ => {}
            }
        }
    }
}

fn entity(reference: &str) -> Error {
    Error::invalid(format!("the entity {} is not one of XML's own, and no other is expanded", shown(reference)))
        .hint("write its text in its place, or &amp; for an ampersand")
}

pub(super) fn malformed(cause: quick_xml::Error) -> Error {
    match cause {
        quick_xml::Error::Escape(quick_xml::escape::EscapeError::UnrecognizedEntity(_, name)) => {
            entity(&format!("&{name};"))
        }
        // `Feed` passes its own errors through the parser inside those of I/O.
        quick_xml::Error::Io(cause) => match cause.get_ref().and_then(|inner| inner.downcast_ref::<Error>()) {
            Some(ours) => ours.clone(),
            None => Error::invalid(format!("the file cannot be read: {cause}")),
        },
        cause => {
            let cause: String = cause.to_string().chars().filter(|letter| !letter.is_control()).take(200).collect();
            Error::invalid(format!("the XML is not well formed: {cause}"))
                .hint("if the file is cut short, fetch or write it again")
        }
    }
}

/// Feeds the parser, and stops it from gathering one endless tag or text.
struct Feed<'a> {
    text: &'a mut Text,
    /// Bytes since the last tag.
    taken: usize,
}

impl BufRead for Feed<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken > limits::LINE {
            return Err(io::Error::other(too_long("a tag or its text")));
        }
        while self.text.rest().is_empty() && self.text.more().map_err(io::Error::other)? {}
        Ok(self.text.rest().as_bytes())
    }

    fn consume(&mut self, bytes: usize) {
        self.taken += bytes;
        self.text.advance(bytes);
    }
}

impl Read for Feed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(buffer)?;
        self.consume(read);
        Ok(read)
    }
}
