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
//! The nodes that the sources climb to are always roots, as the climb needs them. The fewer the sources, the fewer the
//! roots: so a view is made from a *wider* graph, which may itself be a view. [`super::task`] says when.

use super::ascent::{Ascent, Graphs};
use super::flows::DownFlows;
use super::ids::Slot;
use super::marking::Marks;
use super::rim::{Member, Rim};
use super::shortcuts::{DownGraph, Shortcut};
use crate::graph::{Groups, NONE};
use crate::kernel::counter::MAX_PATHS;

/// The root of a node that is left out, since no source reaches it or it leads to no target.
const NO_ROOT: Slot = Slot(NONE);

/// The shortest paths to a node from a root. Those to a root itself are the one of length 0.
#[derive(Clone, Copy, Debug, Default)]
struct Descent {
    /// A slot of the view, and its depth.
    root: Slot,
    depth: u32,
    length: u64,
    paths: f64,
    /// Whether the root is in the region of the sources.
    is_from_region: bool,
}

/// A shortcut of the wider graph: its index there, and the slot of its upper end.
#[derive(Clone, Copy, Debug)]
struct Origin {
    index: u32,
    upper: Slot,
}

/// A shortcut of the wider graph that is on the shortest paths to a folded node.
#[derive(Clone, Copy, Debug)]
struct FoldedShortcut {
    origin: Origin,
    lower: Slot,
    /// Its share of the paths to that end.
    share: f64,
}

/// The graphs that some sources search in place of wider ones, and what they have sent down.
#[derive(Debug, Default)]
pub(super) struct View {
    pub ascent: Ascent,
    pub down: DownGraph,
    pub flows: DownFlows,
    /// Whether more than [`MAX_PATHS`] lead from a root to a folded node, or along a shortcut of the view.
    pub has_too_many_paths: bool,
    /// By shortcut of the view: the wider graph's shortcut that it ends with.
    origins: Vec<Origin>,
    /// By slot of the wider graph: the slot of the view that it is, or is folded into.
    roots: Vec<Slot>,
    /// In the order of their lower ends.
    folded: Vec<FoldedShortcut>,
}

impl View {
    /// Folds the `targets` in the `wider` graphs, whose tree has this `height`. `far` is longer than any shortest path.
    pub fn new(wider: Graphs, targets: &DownFlows, marks: &Marks, height: usize, far: u64) -> Self {
        let is_kept = marks.climbed_rungs(wider.ascent);
        let ascent = wider.ascent.narrowed(&is_kept, &marks.is_used_up);
        let used = indices_of(&marks.is_used_down);
        // Room that is never written costs nothing, and growing would copy.
        let slots = targets.slots();
        let mut builder = Builder {
            wider: wider.down,
            far,
            descents: vec![Descent::default(); height],
            root_weights: Vec::with_capacity(slots),
            starts: vec![0],
            shortcuts: Vec::with_capacity(used.len()),
            view: Self {
                roots: Vec::with_capacity(targets.weights.len()),
                folded: Vec::with_capacity(used.len()),
                origins: Vec::with_capacity(used.len()),
                down: DownGraph {
                    places: Vec::with_capacity(slots),
                    depths: Vec::with_capacity(slots),
                    ..DownGraph::default()
                },
                ..Self::default()
            },
        };
        let mut used = &used[..];
        let kept = wider.ascent.places.iter().zip(&marks.is_in_region).zip(&is_kept).filter(|&(_, &is_kept)| is_kept);
        let mut climbed = kept.map(|((&place, &is_in_region), _)| (place, is_in_region)).peekable();
        // Ancestors come first, so the upper end of each shortcut has its descent by now.
        for span in &targets.spans {
            builder.view.roots.resize(span.start, NO_ROOT);
            for slot in span.clone() {
                let end = wider.down.shortcuts.range(slot).end;
                let count = used.iter().take_while(|&&index| (index as usize) < end).count();
                let (own, rest) = used.split_at(count);
                used = rest;
                let descent = match climbed.next_if(|&(place, _)| place == wider.down.places[slot]) {
                    Some((_, is_in_region)) => builder.add_root(slot, own, is_in_region),
                    None if own.is_empty() => {
                        builder.view.roots.push(NO_ROOT);
                        continue;
                    }
                    None => match builder.try_to_fold(slot, own) {
                        Some(descent) => descent,
                        None => builder.add_root(slot, own, false),
                    },
                };
                builder.record(slot, descent, targets.weights[slot]);
            }
        }
        let Builder { mut view, root_weights, starts, shortcuts, .. } = builder;
        view.down.shortcuts = Groups::from_parts(starts, shortcuts);
        let spans = Some(0..root_weights.len()).into_iter().filter(|span| !span.is_empty()).collect();
        let flows = DownFlows::new(&view.down, spans, root_weights);
        Self { ascent, flows, ..view }
    }

    /// Tells the rim which slots of the `wider` graph each root stands for.
    pub fn enter_rim(&self, rim: &mut Rim, wider: &DownGraph, wider_flows: &DownFlows) {
        let mut offsets = vec![0; self.roots.len()];
        for &FoldedShortcut { origin, lower, .. } in &self.folded {
            offsets[lower.index()] =
                offsets[origin.upper.index()] + wider.shortcuts.items()[origin.index as usize].length;
        }
        rim.enter_view(self.down.places.len(), &self.roots, &offsets, &wider_flows.weights);
    }

    /// Adds what went down this view to the flows of the graph that it was made from. With a cutoff, some went only to
    /// those `members` of a root that were within it.
    pub fn unfold(self, wider_flows: &mut DownFlows, members: &[Member]) {
        // The flow into each node starts as what ends there. A node is reached by just the sources that reach its root.
        let totals = wider_flows.reached_by.iter_mut().zip(&wider_flows.weights);
        let ending_at = |(root, (total, weight)): (&Slot, (&mut f64, &f64))| {
            let reached_by = self.flows.reached_by.get(root.index()).copied().unwrap_or(0.0);
            *total += reached_by;
            reached_by * weight
        };
        let mut inflows: Vec<f64> = self.roots.iter().zip(totals).map(ending_at).collect();
        for member in members {
            let slot = member.slot.index();
            wider_flows.reached_by[slot] += member.reached_by;
            inflows[slot] += member.reached_by * wider_flows.weights[slot] + member.partial_flow;
        }

        // A shortcut of the view ends with one of the wider graph, and its flow has come through that one's upper end.
        for (&Origin { index, upper }, &flow) in self.origins.iter().zip(&self.flows.on_shortcuts) {
            wider_flows.on_shortcuts[index as usize] += flow;
            inflows[upper.index()] += flow;
        }

        // Descendants first, each folded node hands its inflow up. What arrives at a root has been counted by the sweeps.
        for &FoldedShortcut { origin, lower, share } in self.folded.iter().rev() {
            let flow = share * inflows[lower.index()];
            wider_flows.on_shortcuts[origin.index as usize] += flow;
            inflows[origin.upper.index()] += flow;
        }
    }
}

/// The indices of the flags that are set.
fn indices_of(flags: &[bool]) -> Vec<u32> {
    let mut indices = vec![0; flags.len() + 1];
    let mut count = 0;
    for (index, &flag) in (0..).zip(flags) {
        indices[count] = index;
        count += usize::from(flag);
    }
    indices.truncate(count);
    indices
}

/// A [`View`] in the making.
struct Builder<'a> {
    wider: &'a DownGraph,
    far: u64,
    /// By depth: the descent to the last node of that depth.
    descents: Vec<Descent>,
    /// By slot of the view: its weight with all that is folded into it.
    root_weights: Vec<f64>,
    /// The view's shortcuts down, and where those of each slot start.
    starts: Vec<u32>,
    shortcuts: Vec<Shortcut<Slot>>,
    view: View,
}

impl Builder<'_> {
    /// The descent to the upper end of a shortcut and on along it, and the shortcut as an origin.
    #[inline(always)]
    fn along(&self, index: u32) -> (Descent, Origin) {
        let shortcut = &self.wider.shortcuts.items()[index as usize];
        let upper = self.descents[shortcut.depth as usize];
        let length = (upper.length + shortcut.length).min(self.far);
        (Descent { length, paths: upper.paths * shortcut.paths, ..upper }, Origin { index, upper: shortcut.upper })
    }

    /// Folds a node if its `used` shortcuts, of which it has some, all descend from one root.
    #[inline(always)]
    fn try_to_fold(&mut self, slot: usize, used: &[u32]) -> Option<Descent> {
        let lower = Slot(slot as u32);
        let (first, origin) = self.along(used[0]);
        // The flow out of a source must be told apart by lane, as that of its own lane does not pass it. Unfolding has
        // no lanes, so nothing is folded into a node of the region.
        if first.is_from_region {
            return None;
        }
        if used.len() == 1 {
            self.view.folded.push(FoldedShortcut { origin, lower, share: 1.0 });
            return Some(first);
        }
        let mut paths = first.paths;
        for &index in &used[1..] {
            let (other, _) = self.along(index);
            if other.root != first.root {
                return None;
            }
            // Each is on a shortest path from some source by way of the root, so they are equally long.
            debug_assert_eq!(other.length, first.length);
            paths += other.paths;
        }
        for &index in used {
            let (by, origin) = self.along(index);
            self.view.folded.push(FoldedShortcut { origin, lower, share: by.paths / paths });
        }
        Some(Descent { paths, ..first })
    }

    /// Makes a node a root. Each of its `used` shortcuts is stretched up to the root that it descends from.
    #[inline(always)]
    fn add_root(&mut self, slot: usize, used: &[u32], is_in_region: bool) -> Descent {
        for &index in used {
            let (Descent { root, depth, length, paths, .. }, origin) = self.along(index);
            self.view.origins.push(origin);
            self.view.has_too_many_paths |= paths > MAX_PATHS;
            // The id is read only if the upper end is a source. Nothing is folded into one, so then it is not stretched.
            let id = self.wider.shortcuts.items()[index as usize].id;
            self.shortcuts.push(Shortcut { upper: root, depth, length, paths, id });
        }
        self.starts.push(self.shortcuts.len() as u32);
        let root = Slot(self.root_weights.len() as u32);
        let depth = self.wider.depths[slot];
        self.view.down.places.push(self.wider.places[slot]);
        self.view.down.depths.push(depth);
        self.root_weights.push(0.0);
        Descent { root, depth, length: 0, paths: 1.0, is_from_region: is_in_region }
    }

    /// Gives a node's weight to its root, and keeps its descent for its descendants.
    #[inline(always)]
    fn record(&mut self, slot: usize, descent: Descent, weight: f64) {
        self.root_weights[descent.root.index()] += weight;
        self.view.has_too_many_paths |= descent.paths > MAX_PATHS;
        self.view.roots.push(descent.root);
        self.descents[self.wider.depths[slot] as usize] = descent;
    }
}
