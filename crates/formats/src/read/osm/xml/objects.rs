//! Parses one chunk of XML into its nodes, and the ways that count.
//!
//! ```xml
//! <osm>
//!   <node id="1" lat="41.15" lon="-8.61"/>
//!   <way id="7"> <nd ref="1"/> <nd ref="2"/> <tag k="highway" v="residential"/> </way>
//! </osm>
//! ```
//!
//! Relations and unknown elements are skipped, and so is an object that an editor has marked as deleted.

use std::borrow::Cow;
use std::str::FromStr;

use betwixt_engine::{Error, Result};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::chunk::Chunk;
use crate::read::limits::{self, too_deep};
use crate::read::osm::tags::{Key, Tags};
use crate::read::osm::way::{Node, Rules, Way, Ways, history, refuse_changes};
use crate::read::remarks::shown;
use crate::read::xml::malformed;

#[derive(Default)]
pub(super) struct Objects {
    pub nodes: Vec<Node>,
    pub ways: Ways,
    /// The first and the last of the chunk's nodes and ways.
    pub first: Option<Version>,
    pub last: Option<Version>,
}

/// Which version of which object an element is.
#[derive(Clone, Copy)]
pub(super) struct Version {
    kind: &'static str,
    id: i64,
    number: Option<u64>,
}

impl Version {
    /// A history lists the versions of an object one after the other, and nothing else marks it as one.
    pub fn check_after(self, before: Option<Self>) -> Result<()> {
        match before {
            Some(Self { kind, id, number: Some(number) })
                if (kind, id) == (self.kind, self.id) && self.number.is_some_and(|own| own != number) =>
            {
                Err(history(format!("the file holds a map's history: {kind} {id} is there in several versions")))
            }
            _ => Ok(()),
        }
    }
}

/// The child of the root that is open.
enum Parent {
    Way(Box<OpenWay>),
    /// Overpass reports a failure in a `remark`, after the objects that it did find.
    Remark,
    Other,
}

#[derive(Default)]
struct OpenWay {
    id: i64,
    nodes: Vec<i64>,
    located: Vec<Node>,
    tags: Tags<'static>,
}

struct Parser<'a> {
    rules: &'a Rules,
    objects: Objects,
    /// How many elements are open, the root included.
    depth: usize,
    has_root: bool,
    parent: Parent,
}

impl Objects {
    pub fn parse(chunk: &Chunk, rules: &Rules) -> Result<Self> {
        let mut reader = Reader::from_str(&chunk.text);
        // The root opens in the first chunk and closes in the last.
        reader.config_mut().allow_unmatched_ends = true;
        reader.config_mut().allow_dangling_amp = true;
        let has_root = !chunk.is_first;
        let mut parser =
            Parser { rules, objects: Self::default(), depth: has_root.into(), has_root, parent: Parent::Other };
        loop {
            let start = reader.buffer_position() as usize;
            let at_line = |error: Error| {
                let lines = chunk.text.bytes().take(start).filter(|&byte| byte == b'\n').count();
                error.at_line(chunk.line + lines as u64)
            };
            match reader.read_event().map_err(malformed).map_err(at_line)? {
                Event::Eof => return parser.finish(chunk.is_last).map_err(at_line),
                event => parser.take(event).map_err(at_line)?,
            }
        }
    }
}

impl Parser<'_> {
    fn take(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Start(tag) => self.open(&tag),
            Event::Empty(tag) => self.open(&tag).and_then(|()| self.close(tag.name().as_ref())),
            Event::End(tag) => self.close(tag.name().as_ref()),
            Event::Text(text) => self.text(text.trim()),
            _ => Ok(()),
        }
    }

    fn open(&mut self, tag: &BytesStart) -> Result<()> {
        let depth = self.depth;
        self.depth += 1;
        match (depth, tag.name().as_ref()) {
            (0, _) if self.has_root => {
                return Err(Error::invalid("a second document starts here").hint("join maps with osmium merge"));
            }
            (0, "osm") => self.has_root = true,
            (0, "osmChange") | (1, "action" | "create" | "modify" | "delete") => return refuse_changes(),
            (0, _) => return Err(no_root()),
            (1, "node") => self.node(tag)?,
            (1, "way") => self.way(tag)?,
            (1, "remark") => self.parent = Parent::Remark,
            (2.., "node" | "way" | "relation") => return Err(nested()),
            (1, "nd" | "tag") => return Err(out_of_place("this element belongs to no way or node")),
            (2, name) => {
                if let Parent::Way(way) = &mut self.parent {
                    way.child(name, tag)?;
                }
            }
            (limits::NESTING.., _) => return Err(too_deep("elements")),
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str) -> Result<()> {
        if self.depth == 0 || self.depth == 1 && name != "osm" {
            return Err(out_of_place(&format!("{} is closed, and was not open", shown(name))));
        }
        self.depth -= 1;
        if self.depth == 1
            && let Parent::Way(way) = std::mem::replace(&mut self.parent, Parent::Other)
            && let Some(street) = self.rules.street(&way.tags)
        {
            self.objects.ways.nodes.extend(way.located);
            self.objects.ways.kept.push(Way { id: way.id, nodes: way.nodes, street });
        }
        Ok(())
    }

    /// Text among objects is what is left of a tag that has lost its `<`.
    fn text(&self, text: &str) -> Result<()> {
        match self.parent {
            _ if text.is_empty() => Ok(()),
            _ if !self.has_root => Err(no_root()),
            Parent::Remark if text.starts_with("runtime error") => {
                Err(Error::invalid(format!("the server stopped before the map was whole: {}", shown(text)))
                    .hint("ask it for a smaller region, or give the query more time"))
            }
            Parent::Remark => Ok(()),
            Parent::Other if self.depth > 1 => Ok(()),
            _ => Err(out_of_place(&format!("the text {} stands where an element should", shown(text)))),
        }
    }

    fn node(&mut self, tag: &BytesStart) -> Result<()> {
        let [id, version, action, visible, latitude, longitude] =
            attributes(tag, ["id", "version", "action", "visible", "lat", "lon"])?;
        let id = self.identify("node", id, version)?;
        if !is_deleted(action, visible) {
            let place = [number(longitude, "a node's lon")?, number(latitude, "a node's lat")?];
            self.objects.nodes.push(Node { id, place });
        }
        Ok(())
    }

    fn way(&mut self, tag: &BytesStart) -> Result<()> {
        let [id, version, action, visible] = attributes(tag, ["id", "version", "action", "visible"])?;
        let id = self.identify("way", id, version)?;
        if is_deleted(action, visible) {
            self.objects.ways.deleted += 1;
        } else {
            self.objects.ways.seen += 1;
            self.parent = Parent::Way(Box::new(OpenWay { id, ..OpenWay::default() }));
        }
        Ok(())
    }

    /// Returns the object's id, and refuses a second version of it.
    fn identify(&mut self, kind: &'static str, id: Attribute, version: Attribute) -> Result<i64> {
        let id = number(id, "an object's id")?;
        let version = Version { kind, id, number: version.and_then(|version| version.parse().ok()) };
        version.check_after(self.objects.last)?;
        self.objects.first.get_or_insert(version);
        self.objects.last = Some(version);
        Ok(id)
    }

    fn finish(self, is_last: bool) -> Result<Objects> {
        match (is_last, self.depth) {
            _ if !self.has_root => Err(no_root()),
            (true, 0) | (false, 1) => Ok(self.objects),
            (true, _) => Err(Error::invalid("the file ends before its elements are closed")
                .hint("it may be cut short: fetch or write it again")),
            (false, 0) => Err(out_of_place("an object follows the end of the map")),
            (false, _) => Err(nested()),
        }
    }
}

impl OpenWay {
    fn child(&mut self, name: &str, tag: &BytesStart) -> Result<()> {
        match name {
            "nd" => {
                let [id, latitude, longitude] = attributes(tag, ["ref", "lat", "lon"])?;
                let id = number(id, "the ref of a way's node")?;
                self.nodes.push(id);
                if latitude.is_some() {
                    let place = [number(longitude, "a node's lon")?, number(latitude, "a node's lat")?];
                    self.located.push(Node { id, place });
                }
            }
            "tag" => {
                let [Some(key), Some(value)] = attributes(tag, ["k", "v"])? else {
                    return Err(out_of_place("a tag lacks its k or its v"));
                };
                if let Some(key) = Key::named(key.as_bytes()) {
                    self.tags.set(key, value.into_owned().into())?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}

type Attribute<'a> = Option<Cow<'a, str>>;

/// The values of the attributes with these names.
fn attributes<'a, const N: usize>(tag: &'a BytesStart, names: [&str; N]) -> Result<[Attribute<'a>; N]> {
    let mut values = [const { None }; N];
    // The parser's own check for repeats takes quadratic time.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|cause| malformed(cause.into()))?;
        let Some(position) = names.iter().position(|&name| name == attribute.key.as_ref()) else { continue };
        let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
        if values[position].replace(value).is_some() {
            return Err(out_of_place(&format!("the attribute {} is repeated", names[position])));
        }
    }
    Ok(values)
}

fn number<T: FromStr>(value: Attribute, what: &str) -> Result<T> {
    let Some(value) = value else {
        return Err(Error::invalid(format!("{what} is missing")).hint("export the map again, with ids and places"));
    };
    value.trim().parse().map_err(|_| out_of_place(&format!("{what} is {}, which is no number", shown(&value))))
}

/// JOSM saves a deleted object with an `action`, and the server sends one that is not `visible`.
fn is_deleted(action: Attribute, visible: Attribute) -> bool {
    action.as_deref() == Some("delete") || visible.as_deref() == Some("false")
}

fn no_root() -> Error {
    Error::invalid("the file does not start with an <osm> element").hint("pass `format` if it is in another format")
}

fn nested() -> Error {
    out_of_place("a node, way or relation starts inside another element")
}

fn out_of_place(cause: &str) -> Error {
    Error::invalid(cause).hint("correct it, or fetch or write the file again")
}
