//! The part of a hierarchy that some sources can climb, as a small graph of its own.

use super::ids::{Place, Rung};
use super::shortcuts::{DownGraph, Shortcut, UpGraph};
use super::tree::NO_PARENT;
use crate::graph::Groups;

/// Some sources, the nodes that they climb to, and the shortcuts up among those.
#[derive(Debug, Default)]
pub(super) struct Ascent {
    /// Both are by rung. The places are sorted, so every shortcut leads to an earlier rung.
    pub places: Vec<Place>,
    pub shortcuts: Groups<Shortcut<Rung>>,
}

/// The two graphs that a search from some sources walks: those of the whole hierarchy, or those of a view.
#[derive(Clone, Copy)]
pub(super) struct Graphs<'a> {
    pub ascent: &'a Ascent,
    pub down: &'a DownGraph,
}

impl Ascent {
    /// The sorted `sources`, all their ancestors, and every shortcut up from those.
    pub fn new(up: &UpGraph, sources: &[Place]) -> Self {
        let tree = &up.tree;
        let mut ascent = Self::default();
        // By depth: the last node of that depth to get a rung. In preorder, that is the ancestor of the next one.
        let mut path = vec![(NO_PARENT, Rung::default()); tree.height];
        let mut missing = Vec::new();
        for &source in sources {
            let mut place = source;
            while place != NO_PARENT && path[tree.depths[place.index()] as usize].0 != place {
                missing.push(place);
                place = tree.parents[place.index()];
            }
            for place in missing.drain(..).rev() {
                path[tree.depths[place.index()] as usize] = (place, Rung(ascent.places.len() as u32));
                ascent.places.push(place);
                let shortcuts = up.shortcuts[place.index()].iter();
                ascent.shortcuts.push(shortcuts.map(|shortcut| shortcut.with_upper(path[shortcut.depth as usize].1)));
            }
        }
        ascent
    }

    /// Only the nodes that are kept, by rung, and the shortcuts that are used, by index. Those lead to kept nodes.
    pub fn narrowed(&self, is_kept: &[bool], is_used: &[bool]) -> Self {
        let mut narrow = Self::default();
        let mut new_rungs = vec![Rung::default(); self.places.len()];
        for rung in (0..self.places.len()).filter(|&rung| is_kept[rung]) {
            new_rungs[rung] = Rung(narrow.places.len() as u32);
            narrow.places.push(self.places[rung]);
            let used = self.shortcuts.range(rung).filter(|&index| is_used[index]);
            let shortcuts = used.map(|index| &self.shortcuts.items()[index]);
            narrow.shortcuts.push(shortcuts.map(|shortcut| shortcut.with_upper(new_rungs[shortcut.upper.index()])));
        }
        narrow
    }

    /// The rung of a node that has one.
    pub fn rung(&self, place: Place) -> usize {
        self.places.partition_point(|&other| other < place)
    }

    /// By rung: whether it is among these sorted places.
    pub fn flags(&self, places: &[Place]) -> Vec<bool> {
        let mut places = places.iter().peekable();
        self.places.iter().map(|place| places.next_if_eq(&place).is_some()).collect()
    }
}
