//! Turns the edges that elimination leaves into shortcuts, with lengths and path counts.
//!
//! 1. An edge that is an arc of the graph starts with that arc's length, and any other with none.
//! 2. Each gets the length of the shortest path between its ends through lower nodes.
//! 3. If some path through higher nodes is shorter still, the edge is on no shortest path, and is dropped.
//! 4. The rest are the shortcuts. Their paths are counted: the arc, if it is that short, and each pair of lower
//!    shortcuts that is.
//!
//! Steps 2 and 3 are the basic and the perfect customization of Dibbelt, Strasser and Wagner, "Customizable contraction
//! hierarchies" (2016). A route planner needs one shortest path, and betweenness all: so here ties are kept and counted.
//!
//! ```text
//!  a ─ b ─ c     edge    step 1   step 2                    step 4
//!  │       │     b-f     none     2, by a                   1 path: b-a and a-f
//!  f ─ e ─ d     b-d     none     2, by c                   1 path: b-c and c-d
//!                f-d     none     2 by e, and not 4 by b    1 path: f-e and e-d
//! ```
//!
//! Step 3 drops nothing here. If the edge a-b had the length 9, the way round by f would be 5, and a-b would go.

use super::ids::{Place, ShortcutId, Slot};
use super::shortcuts::Shortcut;
use super::tree::Tree;
use super::triangles::{BySide, DOWN, NO_PATH, Triangles, UP};
use super::unpacking::{Unpacking, UnpackingBuilder};
use crate::graph::{Adjacency, Groups};

/// The shortcuts of a graph.
pub(super) struct Customized {
    /// Both are by the place of the lower end.
    pub down: Groups<Shortcut<Slot>>,
    pub up: Groups<Shortcut<Place>>,
    pub unpacking: Unpacking,
}

/// An arc of the graph, and the side and number of the edge that it lies on.
struct ArcOnEdge {
    arc: usize,
    side: usize,
    edge: usize,
}

/// `uppers` has, by place, the sorted upper ends of the edges. Gives up at more than `max_splits`.
pub(super) fn customize(
    graph: &Adjacency,
    tree: &Tree,
    uppers: &Groups<Place>,
    max_splits: usize,
) -> Option<Customized> {
    let ((mut lengths, arcs), triangles) =
        rayon::join(|| lengths_of_arcs(graph, tree, uppers), || Triangles::new(tree, uppers));
    triangles.shorten_from_below(&mut lengths);
    let distances = triangles.distances(&lengths);
    let (ids, count) = keep_shortest(&mut lengths, distances);

    let mut builder = UnpackingBuilder::new(count);
    for ArcOnEdge { arc, side, edge } in arcs {
        if lengths[side][edge] == graph.length(arc) {
            builder.add_arc(ids[side][edge], arc as u32);
        }
    }
    triangles.for_each_split(&lengths, &ids, |whole, halves, low| {
        let node = tree.nodes[low.index()];
        builder.add_split(whole, halves, node, graph.ways[node as usize]);
        (builder.split_count() <= max_splits).then_some(())
    })?;
    let unpacking = builder.finish();

    let edges = Edges { graph, tree, uppers, depths: &triangles.depths, lengths, ids, unpacking: &unpacking };
    // The whole hierarchy has every node, so there a slot is a place.
    let (down, up) =
        rayon::join(|| edges.shortcuts(DOWN, |upper| Slot(upper.0)), || edges.shortcuts(UP, |upper| upper));
    Some(Customized { down, up, unpacking })
}

/// Step 1: the length of each edge by the graph's own arcs, and where each arc went.
fn lengths_of_arcs(graph: &Adjacency, tree: &Tree, uppers: &Groups<Place>) -> (BySide<u64>, Vec<ArcOnEdge>) {
    let sides = if graph.directed { 2 } else { 1 };
    let mut lengths = vec![vec![NO_PATH; uppers.items().len()]; sides];
    let mut arcs = Vec::new();
    for (arc, (tail, head)) in graph.ends().enumerate() {
        let tail = tree.places[tail as usize];
        let head = tree.places[head as usize];
        let side = if tail < head { DOWN } else { UP };
        // Of an undirected edge, the arc down stands for both.
        if side < sides {
            let upper = tail.min(head);
            let lower = tail.max(head).index();
            let edge = uppers.range(lower).start + uppers[lower].partition_point(|&other| other < upper);
            lengths[side][edge] = graph.length(arc);
            arcs.push(ArcOnEdge { arc, side, edge });
        }
    }
    (lengths, arcs)
}

/// Step 3: gives [`NO_PATH`] to each edge that is longer than the distance between its ends. Returns an id for each of
/// the others, and how many they are. The id of an edge that was dropped means nothing.
fn keep_shortest(lengths: &mut BySide<u64>, distances: BySide<u64>) -> (BySide<ShortcutId>, usize) {
    let mut ids = Vec::new();
    let mut count = 0;
    for (lengths, distances) in lengths.iter_mut().zip(distances) {
        let id_of = |(length, distance): (&mut u64, u64)| {
            let id = ShortcutId(count);
            *length = if *length == distance { distance } else { NO_PATH };
            count += u32::from(*length < NO_PATH);
            id
        };
        ids.push(lengths.iter_mut().zip(distances).map(id_of).collect());
    }
    (ids, count as usize)
}

/// All that is known of the edges in the end.
struct Edges<'a> {
    graph: &'a Adjacency,
    tree: &'a Tree,
    uppers: &'a Groups<Place>,
    depths: &'a [u32],
    lengths: BySide<u64>,
    ids: BySide<ShortcutId>,
    unpacking: &'a Unpacking,
}

impl Edges<'_> {
    /// The shortcuts in one direction, [`DOWN`] or [`UP`]. `name` says how they refer to their upper ends.
    fn shortcuts<End>(&self, direction: usize, name: impl Fn(Place) -> End) -> Groups<Shortcut<End>> {
        let side = if self.graph.directed { direction } else { DOWN };
        let lengths = &self.lengths[side];
        let ids = &self.ids[side];
        let mut shortcuts = Groups::with_capacity(lengths.iter().filter(|&&length| length < NO_PATH).count());
        for lower in 0..self.uppers.len() {
            let kept = self.uppers.range(lower).filter(|&edge| lengths[edge] < NO_PATH);
            shortcuts.push(kept.map(|edge| {
                let upper = self.uppers.items()[edge];
                let head = if direction == DOWN { lower } else { upper.index() };
                let paths = self.unpacking.paths(ids[edge]) * self.graph.ways[self.tree.nodes[head] as usize];
                Shortcut { upper: name(upper), depth: self.depths[edge], length: lengths[edge], paths, id: ids[edge] }
            }));
        }
        shortcuts
    }
}
