//! One unpacked block of a PBF file. The numbers of the fields are those of the schema, `osmformat.proto`.
//!
//! A block has a table of strings, which tags point into, and groups of nodes, ways or relations.

use betwixt_engine::Result;

use super::wire::{Deltas, Reader, Value, damaged, signed};
use crate::read::limits;
use crate::read::osm::tags::{Key, Tags};
use crate::read::osm::way::{Node, Rules, Way, Ways};

/// The field of a block that holds a group.
const GROUP: u64 = 2;
/// The fields of a group.
const NODE: u64 = 1;
const DENSE_NODES: u64 = 2;
const WAY: u64 = 3;

pub(super) struct Block<'a> {
    message: Reader<'a>,
    string_table: Reader<'a>,
    /// A coordinate is an offset plus a number of steps, in billionths of a degree.
    step: f64,
    offsets: [f64; 2],
}

/// What the first pass finds in a block.
#[derive(Default)]
pub(super) struct Contents {
    pub ways: Ways,
    pub has_nodes: bool,
}

impl<'a> Block<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        let message = Reader(bytes);
        let [string_table, step, latitude, longitude] = message.fields([1, 17, 19, 20])?;
        let number = |value: Option<Value>, default| value.map_or(Ok(default), Value::number).map(|n| n as i64 as f64);
        let step = number(step, 100)?;
        if string_table.is_none() || step <= 0.0 {
            return Err(damaged("a block lacks its strings, or the step of its coordinates"));
        }
        let offsets = [number(longitude, 0)?, number(latitude, 0)?];
        Ok(Self { message, string_table: Reader::of(string_table)?, step, offsets })
    }

    /// `spend` hears of the bytes that each way is about to take, and may refuse them.
    pub fn contents(&self, rules: &Rules, spend: impl Fn(usize) -> Result<()>) -> Result<Contents> {
        let mut contents = Contents::default();
        let mut strings = Vec::new();
        self.for_each_object(|kind, object| {
            contents.has_nodes |= kind == NODE || kind == DENSE_NODES;
            if kind != WAY {
                return Ok(());
            }
            if strings.is_empty() {
                strings = self.strings()?;
            }
            self.way(object, &strings, rules, &mut contents.ways, &spend)
        })?;
        Ok(contents)
    }

    pub fn for_each_node(&self, mut visit: impl FnMut(Node) -> Result<()>) -> Result<()> {
        self.for_each_object(|kind, object| match kind {
            NODE => {
                let [Some(id), Some(latitude), Some(longitude)] = object.fields([1, 8, 9])? else {
                    return Err(damaged("a node lacks its id or its place"));
                };
                let steps = [signed(longitude.number()?), signed(latitude.number()?)];
                visit(self.node(signed(id.number()?), steps))
            }
            DENSE_NODES => {
                let [ids, latitudes, longitudes] = object.fields([1, 8, 9])?;
                self.for_each_packed_node([ids, longitudes, latitudes], &mut visit)
            }
            _ => Ok(()),
        })
    }

    /// Gives the field of its group that each object is in, and the object.
    fn for_each_object(&self, mut visit: impl FnMut(u64, Reader<'a>) -> Result<()>) -> Result<()> {
        let mut message = self.message;
        while let Some((number, value)) = message.field()? {
            if number == GROUP {
                let mut group = Reader(value.bytes()?);
                while let Some((kind, object)) = group.field()? {
                    visit(kind, Reader(object.bytes()?))?;
                }
            }
        }
        Ok(())
    }

    /// From a list each of ids, longitudes and latitudes.
    fn for_each_packed_node(
        &self,
        [ids, longitudes, latitudes]: [Option<Value>; 3],
        mut visit: impl FnMut(Node) -> Result<()>,
    ) -> Result<()> {
        let mut ids = Deltas::of(ids)?;
        let mut longitudes = Deltas::of(longitudes)?;
        let mut latitudes = Deltas::of(latitudes)?;
        // A list that is shorter than the others fails when it runs out.
        while !(ids.is_empty() && longitudes.is_empty() && latitudes.is_empty()) {
            visit(self.node(ids.take()?, [longitudes.take()?, latitudes.take()?]))?;
        }
        Ok(())
    }

    fn node(&self, id: i64, steps: [i64; 2]) -> Node {
        // The billionths are exact, so the one division gives the same float as the decimal in an XML file does.
        let degrees = |axis: usize| (self.offsets[axis] + self.step * steps[axis] as f64) / 1e9;
        Node { id, place: [degrees(0), degrees(1)] }
    }

    fn strings(&self) -> Result<Vec<&'a [u8]>> {
        let mut table = self.string_table;
        let mut strings = Vec::new();
        while let Some((_, string)) = table.field()? {
            if strings.len() == limits::BLOCK_STRINGS {
                return Err(damaged(&format!("a block is past the limit of {} strings", limits::BLOCK_STRINGS)));
            }
            strings.push(string.bytes()?);
        }
        Ok(strings)
    }

    fn way(
        &self,
        way: Reader,
        strings: &[&[u8]],
        rules: &Rules,
        ways: &mut Ways,
        spend: impl Fn(usize) -> Result<()>,
    ) -> Result<()> {
        let [Some(id), keys, values, ids, latitudes, longitudes] = way.fields([1, 2, 3, 8, 9, 10])? else {
            return Err(damaged("a way lacks its id"));
        };
        ways.seen += 1;
        let (tags, tag_bytes) = tags(Reader::of(keys)?, Reader::of(values)?, strings)?;
        spend(tag_bytes)?;
        let Some(street) = rules.street(&tags) else { return Ok(()) };

        let mut deltas = Deltas::of(ids)?;
        let count = deltas.len();
        let bytes_a_node = if latitudes.is_some() { size_of::<Node>() + size_of::<i64>() } else { size_of::<i64>() };
        spend(size_of::<Way>() + count * bytes_a_node)?;
        let mut nodes = Vec::with_capacity(count);
        while !deltas.is_empty() {
            nodes.push(deltas.take()?);
        }
        ways.kept.push(Way { id: id.number()? as i64, nodes, street });
        if latitudes.is_none() {
            return Ok(());
        }
        self.for_each_packed_node([ids, longitudes, latitudes], |node| {
            // A node that the writer did not have is put off the Earth.
            ways.nodes.extend(Some(node).filter(Node::is_on_earth));
            Ok(())
        })
    }
}

/// The tags that are read, and the bytes of their values.
fn tags<'a>(mut keys: Reader, mut values: Reader, strings: &[&'a [u8]]) -> Result<(Tags<'a>, usize)> {
    let string = |list: &mut Reader| {
        let string = usize::try_from(list.varint()?).ok().and_then(|position| strings.get(position).copied());
        string.ok_or_else(|| damaged("a tag points past the block's strings"))
    };
    let mut tags = Tags::default();
    let mut bytes = 0;
    while !(keys.is_empty() && values.is_empty()) {
        let key = string(&mut keys)?;
        let value = string(&mut values)?;
        if let Some(key) = Key::named(key) {
            tags.set(key, String::from_utf8_lossy(value))?;
            bytes += value.len();
        }
    }
    Ok((tags, bytes))
}
