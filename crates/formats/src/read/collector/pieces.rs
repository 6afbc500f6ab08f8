//! Finds, once the graph of a map is built, which of its edges each piece of street stands for.
//!
//! Parallel pieces become one edge. Its score belongs to the piece that shortest paths take, so the others get none.

use betwixt_engine::graph::{Graph, ParallelEdges, Weight};

use crate::streets::Streets;

/// What it costs to travel a piece of street each way. A way that is closed has no weight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::read) struct Passage {
    /// From its first end to its last.
    pub along: Option<Weight>,
    pub against: Option<Weight>,
}

impl Passage {
    /// The open ways of a piece with these ends: the place of each in `Piece::edges`, its ends and its weight.
    pub fn arcs(self, [first, last]: [u32; 2]) -> impl Iterator<Item = (usize, [u32; 2], Weight)> {
        let along = self.along.map(|weight| (0, [first, last], weight));
        let against = self.against.map(|weight| (1, [last, first], weight));
        along.into_iter().chain(against)
    }
}

/// Streets whose edges have been handed over, with one passage for each piece.
pub(in crate::read) struct Pieces {
    pub streets: Streets,
    pub passages: Vec<Passage>,
}

impl Pieces {
    pub fn link(self, graph: &Graph, rule: ParallelEdges) -> Streets {
        let Self { mut streets, passages } = self;
        let ends_of_arcs = streets.pieces.iter().zip(&passages).flat_map(|(piece, passage)| passage.arcs(piece.ends));
        let rows = ends_of_arcs.map(|(_, [source, target], _)| (source as usize, target as usize));
        let edges: Vec<Option<usize>> = graph.find_edges(rows).collect();
        let mut edges = edges.into_iter();

        // Of each edge, the piece that has it so far, and on which side.
        let mut holders: Vec<Option<(u32, u8)>> = vec![None; graph.edge_count()];
        let pieces = &mut streets.pieces;
        for (index, passage) in passages.iter().enumerate() {
            for (side, _, weight) in passage.arcs(pieces[index].ends) {
                let Some(edge) = edges.next().flatten() else { continue };
                let is_lightest = graph.weight(edge).is_none_or(|lightest| lightest == weight);
                if !is_lightest && rule != ParallelEdges::Sum {
                    continue;
                }
                // Where only one of equally light pieces counts, it is the shortest on the ground, and then the first.
                if let (ParallelEdges::Lightest, Some((holder, its_side))) = (rule, holders[edge]) {
                    if pieces[holder as usize].millimetres <= pieces[index].millimetres {
                        continue;
                    }
                    pieces[holder as usize].edges[usize::from(its_side)] = None;
                }
                holders[edge] = Some((index as u32, side as u8));
                pieces[index].edges[side] = Some(edge as u32);
            }
        }
        streets
    }
}
