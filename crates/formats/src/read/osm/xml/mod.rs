//! OpenStreetMap's XML.
//!
//! The text is cut into chunks between two objects, and each chunk is parsed by itself. It may come from a pipe or a
//! decompressor, so it is passed only once: the nodes wait in a temporary file, at 24 bytes each, until the last way
//! has said which of them are wanted.

mod chunk;
mod objects;

use std::io::{self, BufReader, Read, Seek, Write};
use std::num::NonZeroUsize;

use betwixt_engine::{Error, Result};
use tempfile::SpooledTempFile;

use super::extract::{Extract, WayList};
use super::parallel::Decoders;
use super::way::{Node, Rules};
use crate::read::text::Text;
use chunk::Chunks;
use objects::Objects;

/// Nodes wait in memory up to this size. A round choice.
const MAX_SPOOLED_BYTES: usize = 16 << 20;

pub(super) fn read(text: &mut Text, rules: &Rules, threads: Option<NonZeroUsize>) -> Result<Extract> {
    let mut chunks = Chunks::new(text);
    let mut ways = WayList::default();
    let mut spool = NodeSpool { file: SpooledTempFile::new(MAX_SPOOLED_BYTES), count: 0 };
    let mut last_object = None;
    Decoders::new(threads)?.run(
        || chunks.next_chunk(),
        |chunk| Objects::parse(&chunk, rules),
        |objects| {
            if let Some(first) = objects.first {
                first.check_after(last_object)?;
                last_object = objects.last;
            }
            spool.write(&objects.nodes).map_err(no_room)?;
            ways.add(objects.ways)
        },
    )?;

    let (mut extract, numbers) = ways.finish();
    for node in spool.into_nodes().map_err(no_room)? {
        extract.place_all(numbers.wanted(node.map_err(no_room)?))?;
    }
    Ok(extract)
}

struct NodeSpool {
    file: SpooledTempFile,
    count: usize,
}

impl NodeSpool {
    fn write(&mut self, nodes: &[Node]) -> io::Result<()> {
        let record = |&Node { id, place: [x, y] }: &Node| [id.to_ne_bytes(), x.to_ne_bytes(), y.to_ne_bytes()];
        let records: Vec<[[u8; 8]; 3]> = nodes.iter().map(record).collect();
        self.count += nodes.len();
        self.file.write_all(records.as_flattened().as_flattened())
    }

    fn into_nodes(mut self) -> io::Result<impl Iterator<Item = io::Result<Node>>> {
        self.file.rewind()?;
        let mut reader = BufReader::new(self.file);
        Ok((0..self.count).map(move |_| {
            let mut record = [[0; 8]; 3];
            reader.read_exact(record.as_flattened_mut())?;
            let [id, x, y] = record;
            Ok(Node { id: i64::from_ne_bytes(id), place: [x, y].map(f64::from_ne_bytes) })
        }))
    }
}

fn no_room(cause: io::Error) -> Error {
    Error::failed(format!("its nodes cannot be kept in a temporary file: {cause}"))
        .hint("set TMPDIR to a folder that can be written and has room, or convert the map to PBF")
}
