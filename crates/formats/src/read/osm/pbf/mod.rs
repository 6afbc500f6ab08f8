//! OpenStreetMap's binary format, PBF.
//!
//! The file is passed twice, so its objects may be in any order. The first pass takes the ways that count from every
//! block. The second returns to the blocks that hold nodes, for those that the ways name.
//!
//! `blob` cuts the file into blocks and unpacks them, `block` decodes one, and `wire` is the encoding under both.

mod blob;
mod block;
mod wire;

use std::fs::File;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU64, Ordering};

use betwixt_engine::{Error, Result};

use super::extract::{Extract, WayList};
use super::parallel::Decoders;
use super::way::{Node, Rules, history};
use crate::read::limits;
use crate::read::remarks::{Remarks, shown};
use blob::{Blob, Blobs, at_offset};
use block::{Block, Contents};
use wire::{Reader, damaged};

/// How many objects Osmium and Osmosis put in every block but the last of a kind.
const FULL_BLOCK: usize = 8000;

pub(super) fn read(file: File, rules: &Rules, threads: Option<NonZeroUsize>, remarks: &mut Remarks) -> Result<Extract> {
    let mut blobs = Blobs::new(file)?;
    let decoders = Decoders::new(threads)?;
    let budget = Budget { spent: AtomicU64::new(0), file_bytes: blobs.size };

    let mut ways = WayList::default();
    let mut node_blocks = Vec::new();
    let mut ways_in_last_block = 0;
    decoders.run(
        || blobs.next_blob(),
        |blob| Ok((blob.offset, contents(&blob, rules, &budget).map_err(|error| at_offset(error, blob.offset))?)),
        |(offset, contents)| {
            node_blocks.extend(contents.has_nodes.then_some(offset));
            ways_in_last_block = contents.ways.seen;
            ways.add(contents.ways)
        },
    )?;
    // The format has no mark at its end, so this is the only trace of a cut between two blocks of ways.
    if ways_in_last_block == FULL_BLOCK {
        remarks.warn("the file ends with a full block of ways and no relations, so it may be cut short");
    }

    let (mut extract, numbers) = ways.finish();
    let wanted_nodes = |blob: &Blob| {
        let mut nodes = Vec::new();
        Block::new(&blob.unpack()?)?.for_each_node(|node| {
            let Some(wanted) = numbers.wanted(node) else { return Ok(()) };
            nodes.push(wanted);
            budget.spend(size_of::<(u32, Node)>())
        })?;
        Ok(nodes)
    };
    let mut node_blocks = node_blocks.into_iter();
    decoders.run(
        || node_blocks.next().map(|offset| blobs.blob_at(offset)).transpose(),
        |blob| wanted_nodes(&blob).map_err(|error| at_offset(error, blob.offset)),
        |nodes| extract.place_all(nodes),
    )?;
    Ok(extract)
}

fn contents(blob: &Blob, rules: &Rules, budget: &Budget) -> Result<Contents> {
    let is_header = blob.kind == b"OSMHeader";
    // The format lets a reader skip a type that it does not know. None is in use, though, and a damaged name would
    // then lose its streets in silence.
    if !is_header && (blob.kind != b"OSMData" || blob.offset == 0) {
        return Err(damaged(&format!("a block is of the type {}", shown(&String::from_utf8_lossy(&blob.kind)))));
    }
    let bytes = blob.unpack()?;
    budget.spend(bytes.len())?;
    if is_header {
        return check_features(Reader(&bytes)).map(|()| Contents::default());
    }
    Block::new(&bytes)?.contents(rules, |bytes| budget.spend(bytes))
}

/// The header lists what a reader must understand.
fn check_features(mut header: Reader) -> Result<()> {
    const REQUIRED_FEATURE: u64 = 4;
    while let Some((number, value)) = header.field()? {
        if number != REQUIRED_FEATURE {
            continue;
        }
        match value.bytes()? {
            b"OsmSchema-V0.6" | b"DenseNodes" | b"LocationsOnWays" => {}
            b"HistoricalInformation" => return Err(history("the file declares that it holds a map's history")),
            other => {
                let feature = shown(&String::from_utf8_lossy(other));
                return Err(Error::invalid(format!("the file needs the feature {feature}, which is not read"))
                    .hint("write it again without, as in: osmium cat OLD -o NEW.osm.pbf"));
            }
        }
    }
    Ok(())
}

/// Holds what a file unpacks to, and what is made of that, to the limit for any compressed file.
struct Budget {
    spent: AtomicU64,
    file_bytes: u64,
}

impl Budget {
    fn spend(&self, bytes: usize) -> Result<()> {
        let spent = self.spent.fetch_add(bytes as u64, Ordering::Relaxed) + bytes as u64;
        if spent <= limits::UNPACKED + self.file_bytes * limits::UNPACKED_RATIO {
            return Ok(());
        }
        let (base, ratio) = (limits::UNPACKED >> 20, limits::UNPACKED_RATIO);
        Err(Error::invalid(format!("the file unpacks past the limit of {base} MiB plus {ratio} times its size"))
            .hint("if it really is a map, convert it to XML, as in: osmium cat OLD -o NEW.osm"))
    }
}
