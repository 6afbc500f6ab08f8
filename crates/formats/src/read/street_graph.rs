//! The last step of every reader of maps: from pieces of streets to the edges of a graph.
//!
//! A reader names its junctions with [`Collector::node`], in the order of [`Streets::junctions`], and then calls
//! [`hand_over`] with a [`Passage`] for each piece. It leaves [`Piece::edges`](crate::streets::Piece::edges) empty,
//! and the collector fills them in when the graph is built.
//!
//! This step heeds `directed`, `unweighted`, `weight-as` and `parallel-edges`. Which attribute is the weight is the
//! reader's business.

use betwixt_engine::graph::{Weight, WeightAs};
use betwixt_engine::{Error, Result};

pub(super) use super::collector::Passage;
use super::collector::{Collector, Edge, Pieces, Way, ZERO_LENGTH};
use super::remarks::counted;
use crate::streets::{Piece, Streets};

/// A whole number of millimetres as metres, or of milliseconds as seconds.
pub(super) fn thousandths(count: u64) -> Weight {
    // A float prints with the fewest digits that give it back, which are the count's own while it has at most 15.
    Weight::try_from(count as f64 / 1000.0).expect("a count is neither negative nor infinite")
}

/// Gives the collector the edges of these streets.
///
/// `passages` has one entry for each piece. `is_directed` is what the map says, which the options may overrule.
/// `weights` tells `info` what the passages hold, as in "length, in metres".
pub(super) fn hand_over(
    collector: &mut Collector,
    streets: Streets,
    mut passages: Vec<Passage>,
    is_directed: bool,
    weights: &str,
) -> Result<()> {
    let options = collector.options;
    let is_directed = options.directed.unwrap_or(is_directed);
    if !is_directed {
        for passage in &mut passages {
            *passage = either_way(*passage, options.weight_as);
        }
    }
    if options.unweighted {
        collector.remarks.decide("weights", "none, as asked");
    } else {
        collector.remarks.decide("weights", weights);
        check_zeros(collector, &streets, &passages)?;
    }
    let way = if is_directed { Way::Arc } else { Way::Both };
    for (piece, passage) in streets.pieces.iter().zip(&passages) {
        // A loop is dropped, and is counted once whichever ways it runs.
        let most = if piece.ends[0] == piece.ends[1] { 1 } else { 2 };
        for (_, ends, weight) in passage.arcs(piece.ends).take(most) {
            let weight = (!options.unweighted).then_some(weight);
            collector.street(Edge { ends, weight, way, line: 0 })?;
        }
    }
    collector.pieces = Some(Pieces { streets, passages });
    Ok(())
}

/// One edge for both directions, as short as the shorter of them.
fn either_way(passage: Passage, weight_as: WeightAs) -> Passage {
    let weights = passage.along.into_iter().chain(passage.against);
    let along = if weight_as == WeightAs::Strength { weights.max() } else { weights.min() };
    Passage { along, against: None }
}

/// A map has no lines to point at, so a weight of zero is told by its place.
fn check_zeros(collector: &mut Collector, streets: &Streets, passages: &[Passage]) -> Result<()> {
    let is_zero = |(piece, passage): &(&Piece, &Passage)| {
        piece.ends[0] != piece.ends[1] && passage.arcs(piece.ends).any(|(_, _, weight)| weight.is_zero())
    };
    let mut zeros = streets.pieces.iter().zip(passages).filter(is_zero);
    let Some((first, _)) = zeros.next() else { return Ok(()) };
    let [x, y] = streets.junctions[first.ends[0] as usize];
    if collector.options.weight_as == WeightAs::Strength {
        return Err(Error::invalid(format!("the street at {x}, {y} has a strength of zero, which is no length"))
            .hint("remove the street, or leave out `weight-as`"));
    }
    let count = counted(1 + zeros.count(), "street");
    collector.remarks.warn(format!("a length of zero, on {count}, the first at {x}, {y}, {ZERO_LENGTH}"));
    Ok(())
}

#[cfg(test)]
mod tests {
    use betwixt_engine::graph::ParallelEdges;

    use super::*;
    use crate::streets::{Crs, Origin};
    use crate::{Input, ReadOptions};

    /// ```text
    ///   ┌─ 5 m ─┐
    ///   a ─ 3 m ► b ◄ 2 m ─ c ─ a loop
    /// ```
    fn town(options: &ReadOptions) -> Input {
        let rows = [([0, 1], 5000, [true, true]), ([0, 1], 3000, [true, false]), ([1, 2], 2000, [false, true])];
        let rows = rows.into_iter().chain([([2, 2], 9000, [true, true])]);
        let mut collector = Collector::new(options);
        for name in ["a", "b", "c"] {
            collector.node(name);
        }
        let mut pieces = Vec::new();
        let mut passages = Vec::new();
        for (ends, millimetres, is_open) in rows {
            pieces.push(Piece { ends, feature: 0, vertices: 0..0, millimetres, edges: [None; 2] });
            let [along, against] = is_open.map(|is_open| is_open.then(|| thousandths(millimetres)));
            passages.push(Passage { along, against });
        }
        let streets = Streets {
            crs: Crs::WGS84,
            origin: Origin::Lines,
            junctions: vec![[0.0, 0.0]; 3],
            pieces,
            vertices: Vec::new(),
            attributes: Vec::new(),
            attribution: None,
        };
        hand_over(&mut collector, streets, passages, true, "length").unwrap();
        collector.finish().unwrap()
    }

    fn edges_of(input: &Input) -> Vec<[Option<u32>; 2]> {
        input.streets.as_ref().unwrap().pieces.iter().map(|piece| piece.edges).collect()
    }

    #[test]
    fn each_direction_belongs_to_the_shortest_piece_that_is_open_that_way() {
        let input = town(&ReadOptions::default());
        assert!(input.graph.edges().eq([(0, 1), (1, 0), (2, 1)]));
        assert_eq!(input.graph.weights, [3, 5, 2].map(Weight::from));
        assert_eq!(edges_of(&input), [[None, Some(1)], [Some(0), None], [None, Some(2)], [None, None]]);
        assert_eq!(input.graph.self_loops, 1);
    }

    #[test]
    fn with_no_direction_and_no_weights_the_shorter_of_parallel_pieces_still_has_the_edge() {
        let input = town(&ReadOptions { directed: Some(false), unweighted: true, ..ReadOptions::default() });
        assert!(!input.graph.is_directed() && !input.graph.is_weighted());
        assert_eq!(edges_of(&input), [[None, None], [Some(0), None], [Some(1), None], [None, None]]);
    }

    #[test]
    fn pieces_that_are_summed_share_their_edge() {
        let input = town(&ReadOptions { parallel_edges: ParallelEdges::Sum, ..ReadOptions::default() });
        assert_eq!(input.graph.weights[0], Weight::from(8));
        assert_eq!(edges_of(&input)[..2], [[Some(0), Some(1)], [Some(0), None]]);
    }

    #[test]
    fn thousandths_are_exact_decimals() {
        let expected = ["0", "0.001", "40075016.686"].map(|text| text.parse::<Weight>().unwrap());
        assert_eq!([0, 1, 40_075_016_686].map(thousandths), expected);
    }
}
