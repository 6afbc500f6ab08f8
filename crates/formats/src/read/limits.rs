//! What a file may ask of the machine. docs/formats.md states each limit.

/// Bytes in one line, quoted field, XML tag or GML string.
pub(super) const LINE: usize = 128 << 20;
/// Levels of XML elements or GML lists.
pub(super) const NESTING: usize = 256;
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
/// Node attributes that are kept for the output.
pub(super) const ATTRIBUTES: usize = 256;
/// Bytes in a job file.
pub(super) const SMALL_TEXT: usize = 1 << 20;
