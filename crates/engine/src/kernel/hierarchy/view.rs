//! A *view*: the shortcuts down as some nearby sources see them. Most are of no use, and most nodes need no sweeping.
//!
//! Seen from one town, a whole distant valley lies behind one junction. Say that every shortest path from the sources
//! to a node passes one ancestor. Then the node's distance is the ancestor's plus a constant, and its path count the
//! ancestor's times a constant, for every one of those sources. Such a node is *folded* into the ancestor: it adds its
//! weight to the ancestor's, and is not swept. The nodes that are left are the *roots*, and make a smaller [`DownGraph`].
//!
//! ```text
//!  the shortcuts that are used     the view
//!
//!       r       q                  r       q      x, y and z are folded into r, which now weighs r + x + y + z.
//!      ↙ ↘      │                  │       │
//!     x   y     │                  │       │      w is reached from two roots, so it is a root. The shortcut
//!      ↘ ↙      │                  │       │      z↓w becomes r↓w, with the length and the paths of r to z to w.
//!       z ────► w                  └─────► w
//! ```
//!
//! The sweeps of many batches then run on the view. Afterwards [`View::unfold`] works out the flows among the folded
//! nodes, once, with one number a node in place of a row. The flow into z is what ends there, which is z's weight times
//! the mass that reached r, and what went on by r↓w. It divides between x↓z and y↓z by their shares of z's paths.
//!
//! The sources and their ancestors are always roots, as the climb needs them. The fewer the sources, the fewer the
//! roots: so a view is made from a *wider* graph, which may itself be a view. [`super::task`] says when.

use super::flows::DownFlows;
use super::ids::{Place, Slot};
use super::shortcuts::{DownGraph, Shortcut};
use crate::graph::NONE;
use crate::kernel::buffer::grow;

/// A node that must be a root.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pinned {
    pub place: Place,
    /// If not, it is an ancestor of one.
    pub is_source: bool,
}

/// The shortest paths to a node from a root. Those to a root itself are the one of length 0.
#[derive(Clone, Copy, Debug)]
struct Descent {
    /// A slot of the view.
    root: Slot,
    length: u64,
    paths: f64,
}

/// A node that no source reaches is left out.
const UNREACHED: Descent = Descent { root: Slot(NONE), length: 0, paths: 0.0 };

/// A shortcut of the wider graph that is on the shortest paths to a folded node.
#[derive(Clone, Copy, Debug)]
struct FoldedShortcut {
    /// Its index and its lower end, both in the wider graph.
    index: u32,
    lower: Slot,
    /// Its share of the paths to that end.
    share: f64,
}

/// The graph that some sources sweep in place of a wider one, and what they have sent down it.
#[derive(Debug)]
pub(super) struct View {
    pub graph: DownGraph,
    pub flows: DownFlows,
    /// The most paths from a root to a folded node, or along a shortcut of the view.
    pub highest_count: f64,
    /// By shortcut of the view: the index of the wider graph's shortcut that it ends with.
    origins: Vec<u32>,
    /// By slot of the wider graph.
    descents: Vec<Descent>,
    /// In the order of their lower ends.
    folded: Vec<FoldedShortcut>,
}

impl View {
    /// Folds the first `weights.len()` slots of `wider`.
    ///
    /// `pinned` has the sources and their ancestors, sorted. `is_used` tells by index which shortcuts the gates of the
    /// sources use. `far` is longer than any shortest path.
    pub fn new(wider: &DownGraph, weights: &[f64], pinned: &[Pinned], is_used: &[bool], far: u64) -> Self {
        let mut builder = Builder {
            above: Descents { wider, far, by_slot: Vec::with_capacity(weights.len()) },
            graph: DownGraph::default(),
            root_weights: Vec::new(),
            root_is_source: Vec::new(),
            origins: Vec::new(),
            folded: Vec::new(),
            highest_count: 1.0,
        };
        let mut pinned = pinned.iter().peekable();
        let mut scratch = Vec::new();
        // Ancestors come first, so the upper end of each shortcut has its descent by now.
        for (slot, (&place, &weight)) in wider.places.iter().zip(weights).enumerate() {
            let pin = pinned.next_if(|pin| pin.place == place);
            let is_source = pin.is_some_and(|pin| pin.is_source);
            let used = builder.above.used_shortcuts(slot, is_used, is_source, &mut scratch);
            if used.is_empty() && pin.is_none() {
                builder.above.by_slot.push(UNREACHED);
                continue;
            }
            let folded = if pin.is_none() { builder.try_to_fold(slot, used) } else { None };
            let descent = match folded {
                Some(descent) => descent,
                None => builder.add_root(slot, used, is_source),
            };
            builder.root_weights[descent.root.index()] += weight;
            builder.highest_count = builder.highest_count.max(descent.paths);
            builder.above.by_slot.push(descent);
        }
        let Builder { above, graph, root_weights, origins, folded, highest_count, .. } = builder;
        let flows = DownFlows::new(&graph, root_weights);
        Self { graph, flows, highest_count, origins, descents: above.by_slot, folded }
    }

    /// Adds what went down this view to the flows of the graph that it was made from.
    pub fn unfold(self, wider: &DownGraph, wider_flows: &mut DownFlows) {
        let shortcuts = wider.shortcuts.items();

        // The flow into each node starts as what ends there. A node is reached by just the sources that reach its root.
        let totals = wider_flows.reached_by.iter_mut().zip(&wider_flows.weights);
        let ending_at = |(descent, (total, weight)): (&Descent, (&mut f64, &f64))| {
            let reached_by = self.flows.reached_by.get(descent.root.index()).copied().unwrap_or(0.0);
            *total += reached_by;
            reached_by * weight
        };
        let mut inflows: Vec<f64> = self.descents.iter().zip(totals).map(ending_at).collect();

        // A shortcut of the view ends with one of the wider graph, and its flow has come through that one's upper end.
        for (&index, &flow) in self.origins.iter().zip(&self.flows.on_shortcuts) {
            wider_flows.on_shortcuts[index as usize] += flow;
            inflows[shortcuts[index as usize].upper.index()] += flow;
        }

        // Descendants first, each folded node hands its inflow up. What arrives at a root has been counted by the sweeps.
        for &FoldedShortcut { index, lower, share } in self.folded.iter().rev() {
            let flow = share * inflows[lower.index()];
            wider_flows.on_shortcuts[index as usize] += flow;
            inflows[shortcuts[index as usize].upper.index()] += flow;
        }
    }
}

/// The descents to the slots of the wider graph that have been placed so far.
struct Descents<'a> {
    wider: &'a DownGraph,
    far: u64,
    by_slot: Vec<Descent>,
}

impl Descents<'_> {
    /// The indices of the shortcuts down to a slot that the sources may use. A source keeps all that come from a reached
    /// node, since a path from one source to another need pass no gate.
    #[inline(always)]
    fn used_shortcuts<'a>(
        &self,
        slot: usize,
        is_used: &[bool],
        is_source: bool,
        scratch: &'a mut Vec<usize>,
    ) -> &'a [usize] {
        let indices = self.wider.shortcuts.range(slot);
        grow(scratch, indices.len(), 0);
        let mut count = 0;
        for index in indices {
            scratch[count] = index;
            let is_reached = self.by_slot[self.wider.shortcuts.items()[index].upper.index()].root != UNREACHED.root;
            count += usize::from((is_used[index] | is_source) & is_reached);
        }
        &scratch[..count]
    }

    /// The descent to the upper end of a shortcut, and on along it.
    #[inline(always)]
    fn along(&self, index: usize) -> Descent {
        let shortcut = &self.wider.shortcuts.items()[index];
        let upper = self.by_slot[shortcut.upper.index()];
        let length = (upper.length + shortcut.length).min(self.far);
        Descent { root: upper.root, length, paths: upper.paths * shortcut.paths }
    }
}

/// A [`View`] in the making.
struct Builder<'a> {
    above: Descents<'a>,
    graph: DownGraph,
    /// By slot of the view: its weight with all that is folded into it, and whether it is a source.
    root_weights: Vec<f64>,
    root_is_source: Vec<bool>,
    origins: Vec<u32>,
    folded: Vec<FoldedShortcut>,
    highest_count: f64,
}

impl Builder<'_> {
    /// Folds a node if its `used` shortcuts, of which it has some, all descend from one root.
    #[inline(always)]
    fn try_to_fold(&mut self, slot: usize, used: &[usize]) -> Option<Descent> {
        let above = &self.above;
        let lower = Slot(slot as u32);
        let first = above.along(used[0]);
        // The flow out of a source must be told apart by lane, as that of its own lane does not pass it. Unfolding has
        // no lanes, so nothing is folded into a source.
        if self.root_is_source[first.root.index()] {
            return None;
        }
        if used.len() == 1 {
            self.folded.push(FoldedShortcut { index: used[0] as u32, lower, share: 1.0 });
            return Some(first);
        }
        if used[1..].iter().any(|&index| above.along(index).root != first.root) {
            return None;
        }
        let length = used.iter().map(|&index| above.along(index).length).fold(above.far, u64::min);
        let shortest = used.iter().map(|&index| (index, above.along(index))).filter(|(_, by)| by.length == length);
        let paths: f64 = shortest.clone().map(|(_, by)| by.paths).sum();
        for (index, by) in shortest {
            self.folded.push(FoldedShortcut { index: index as u32, lower, share: by.paths / paths });
        }
        Some(Descent { root: first.root, length, paths })
    }

    /// Makes a node a root. Each of its `used` shortcuts is stretched up to the root that it descends from.
    #[inline(always)]
    fn add_root(&mut self, slot: usize, used: &[usize], is_source: bool) -> Descent {
        let wider = self.above.wider;
        self.graph.shortcuts.push(used.iter().map(|&index| {
            let Descent { root, length, paths } = self.above.along(index);
            self.origins.push(index as u32);
            self.highest_count = self.highest_count.max(paths);
            // The id is read only if the upper end is a source. Nothing is folded into one, so then it is not stretched.
            let id = wider.shortcuts.items()[index].id;
            Shortcut { upper: root, depth: self.graph.depths[root.index()], length, paths, id }
        }));
        let root = Slot(self.root_weights.len() as u32);
        self.graph.places.push(wider.places[slot]);
        self.graph.depths.push(wider.depths[slot]);
        self.root_is_source.push(is_source);
        self.root_weights.push(0.0);
        Descent { root, length: 0, paths: 1.0 }
    }
}
