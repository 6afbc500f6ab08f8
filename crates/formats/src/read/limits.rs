//! What a file may ask of the machine. Each limit is a round choice, far above what real files need, and
//! docs/formats.md states it.

use betwixt_engine::Error;

/// Bytes in one line, quoted field, XML tag, string or JSON record.
pub(super) const LINE: usize = 128 << 20;
/// Levels of XML elements, GML lists, JSON values or DOT subgraphs.
pub(super) const NESTING: usize = 256;
/// Values in one GML list, JSON record or DOT statement.
pub(super) const FIELDS: usize = 1 << 16;
/// Keys that are read as the columns of a table in JSON.
pub(super) const COLUMNS: usize = 1000;
/// Layers of compression around one file.
pub(super) const LAYERS: usize = 4;
/// A compressed file may unpack to `UNPACKED` bytes plus `UNPACKED_RATIO` times its own size.
pub(super) const UNPACKED: u64 = 256 << 20;
pub(super) const UNPACKED_RATIO: u64 = 200;
/// Nodes that a file may declare.
pub(super) const NODES: u64 = 1 << 30;
/// Edges in a file, repeats included.
pub(super) const EDGES: usize = (1 << 31) - 1;
/// Nodes that a file may declare beyond two for each of its edges.
pub(super) const UNUSED_NODES: u64 = 10_000_000;
/// DOT's `{a b} -> {c d}` may expand to `IMPLIED_EDGES` in all, plus `IMPLIED_EDGES_A_MENTION` each time a node is named.
pub(super) const IMPLIED_EDGES: u64 = 10_000_000;
pub(super) const IMPLIED_EDGES_A_MENTION: u64 = 16;
/// Node attributes that are kept for the output.
pub(super) const ATTRIBUTES: usize = 256;
/// Nodes of OpenStreetMap's ways that count, each as often as a way names it. Their arcs are numbered in 32 bits.
pub(super) const WAY_NODES: usize = 1 << 29;
/// Bytes in the value of one of OpenStreetMap's tags that is read.
pub(super) const TAG: usize = 4096;
/// Strings in one block of a PBF file.
pub(super) const BLOCK_STRINGS: usize = 1 << 22;
/// Layers in a GeoPackage or in an archive of Shapefiles.
#[cfg(feature = "maps")]
pub(super) const LAYERS_IN_A_FILE: usize = 1000;
/// Bytes in a job file.
pub(super) const SMALL_TEXT: usize = 1 << 20;

/// The error for passing [`LINE`].
pub(super) fn too_long(what: &str) -> Error {
    Error::invalid(format!("{what} is longer than the limit of {} MiB", LINE >> 20))
        .hint("check that this is the file you meant, and that it is whole")
}

/// The error for passing [`NESTING`].
pub(super) fn too_deep(things: &str) -> Error {
    Error::invalid(format!("{things} are nested deeper than the limit of {NESTING}"))
        .hint("check that this is the file you meant")
}
