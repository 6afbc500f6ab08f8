//! The shortcuts of a hierarchy, as two graphs: one to climb, and one to sweep down.
//!
//! Both store a shortcut with its lower end. So a node lists the shortcuts that go *up from* it in the one, and those
//! that come *down to* it in the other.

use super::ids::{Place, ShortcutId, Slot};
use super::tree::Tree;
use crate::graph::Groups;

/// The shortest paths, in one direction, between a node and an ancestor that pass only descendants of the node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortcut<End> {
    /// The ancestor.
    pub upper: End,
    /// The ancestor's depth, which is where a sweep keeps its rows.
    pub depth: u32,
    pub length: u64,
    /// How many paths it stands for, times the ways through the node that they lead to.
    pub paths: f64,
    pub id: ShortcutId,
}

impl<End> Shortcut<End> {
    /// The same shortcut, with another name for its upper end.
    #[inline(always)]
    pub fn with_upper<Other>(&self, upper: Other) -> Shortcut<Other> {
        Shortcut { upper, depth: self.depth, length: self.length, paths: self.paths, id: self.id }
    }
}

/// The tree, and the shortcuts up it.
#[derive(Debug)]
pub(super) struct UpGraph {
    pub tree: Tree,
    /// By place.
    pub shortcuts: Groups<Shortcut<Place>>,
}

/// What a sweep walks: all nodes or those of a view, in the order of their places, and the shortcuts down to each.
#[derive(Debug, Default)]
pub(super) struct DownGraph {
    /// All three are by slot. The depths are those of the whole tree, so in a view they may skip.
    pub places: Vec<Place>,
    pub depths: Vec<u32>,
    pub shortcuts: Groups<Shortcut<Slot>>,
}
