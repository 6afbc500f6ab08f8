//! Fills the spatial index of a GeoPackage, which is an R-tree of SQLite.
//!
//! Inserting boxes one by one searches and splits the tree for each. So the tree is packed here, level by level, by
//! sort-tile-recursive (Leutenegger, Lopez and Edgington, 1997), and its nodes go straight into the three tables that
//! SQLite keeps it in.

use rusqlite::{Connection, Result, params};

/// SQLite's root has this number.
const ROOT: i64 = 1;
/// A node starts with the tree's depth, which only the root fills in, and its count of entries.
const HEADER_BYTES: usize = 4;
const ENTRY_BYTES: usize = 24;

/// A feature or a node, and the box around it.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    id: i64,
    /// The least and the greatest x, and then y.
    ranges: [[f32; 2]; 2],
}

impl Entry {
    /// The tree holds 32-bit floats, so the box is rounded outwards.
    pub fn new(id: i64, [least, most]: [[f64; 2]; 2]) -> Self {
        let down = |value: f64| if f64::from(value as f32) > value { (value as f32).next_down() } else { value as f32 };
        Self { id, ranges: [0, 1].map(|axis| [down(least[axis]), -down(-most[axis])]) }
    }

    fn around(id: i64, entries: &[Self]) -> Self {
        let range = |axis: usize| {
            let widen =
                |[low, high]: [f32; 2], entry: &Self| [low.min(entry.ranges[axis][0]), high.max(entry.ranges[axis][1])];
            entries.iter().fold(entries[0].ranges[axis], widen)
        };
        Self { id, ranges: [range(0), range(1)] }
    }
}

/// Makes the table `index`, with these features in it.
pub(super) fn create(database: &Connection, index: &str, features: Vec<Entry>) -> Result<()> {
    database.execute(&format!("CREATE VIRTUAL TABLE {index} USING rtree(id, minx, maxx, miny, maxy)"), [])?;
    // Every node is as long as the empty root that SQLite has just made.
    let node_bytes: u16 =
        database.query_row(&format!("SELECT length(data) FROM {index}_node"), [], |row| row.get(0))?;
    let node_bytes = usize::from(node_bytes);
    let capacity = (node_bytes - HEADER_BYTES) / ENTRY_BYTES;
    let mut put_node = database.prepare(&format!("INSERT OR REPLACE INTO {index}_node VALUES (?, ?)"))?;

    let mut level = features;
    let mut last_node = ROOT;
    for depth in 0u16.. {
        let is_root = level.len() <= capacity;
        tile(&mut level, capacity);
        let mut nodes = Vec::new();
        let mut parents = Vec::with_capacity(level.len());
        for entries in level.chunks(capacity) {
            last_node += 1;
            let node = if is_root { ROOT } else { last_node };
            put_node.execute(params![node, encode(entries, if is_root { depth } else { 0 }, node_bytes)])?;
            parents.extend(entries.iter().map(|entry| (entry.id, node)));
            nodes.push(Entry::around(node, entries));
        }
        // A table takes rows quickest in the order of their keys.
        parents.sort_unstable();
        let table = if depth == 0 { "rowid" } else { "parent" };
        let mut put_parent = database.prepare(&format!("INSERT INTO {index}_{table} VALUES (?, ?)"))?;
        parents.into_iter().try_for_each(|row| put_parent.execute(row).map(drop))?;
        if is_root {
            break;
        }
        level = nodes;
    }
    Ok(())
}

/// Sorts entries into strips from west to east, and each strip from south to north, so that each run of `capacity` is
/// compact.
fn tile(entries: &mut [Entry], capacity: usize) {
    let sort = |entries: &mut [Entry], axis: usize| {
        let middle = |entry: &Entry| entry.ranges[axis][0] + entry.ranges[axis][1];
        entries.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
    };
    sort(entries, 0);
    let nodes_in_a_strip = entries.len().div_ceil(capacity).isqrt().max(1);
    entries.chunks_mut(nodes_in_a_strip * capacity).for_each(|strip| sort(strip, 1));
}

/// All numbers are big-endian.
fn encode(entries: &[Entry], depth: u16, node_bytes: usize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(node_bytes);
    bytes.extend(depth.to_be_bytes());
    bytes.extend((entries.len() as u16).to_be_bytes());
    for entry in entries {
        bytes.extend(entry.id.to_be_bytes());
        bytes.extend(entry.ranges.as_flattened().iter().flat_map(|bound| bound.to_be_bytes()));
    }
    bytes.resize(node_bytes, 0);
    bytes
}
