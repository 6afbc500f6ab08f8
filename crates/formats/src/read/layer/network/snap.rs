//! `snap`: moves the ends of lines so that they share a vertex with what they nearly touch.

use betwixt_engine::{Error, Result};

use super::gaps::{self, Gap, Middle, Target};
use super::pieces::Network;
use crate::geo::{Part, PartKind, Projection, Shapes};
use crate::read::remarks::{Remarks, counted};

pub(super) fn close_gaps(
    network: Network,
    projection: &Projection,
    metres: f64,
    remarks: &mut Remarks,
) -> Result<Network> {
    let gaps = gaps::find(&network, projection, metres).ok_or_else(|| {
        Error::invalid(format!("`snap` is {metres} m, and that close to an end there are dozens of other lines"))
            .hint("pass fewer metres: it is for the small gaps that drawing leaves, and 1 is usually enough")
    })?;
    let Some(widest) = gaps.iter().map(|gap| gap.metres).reduce(f64::max) else {
        remarks.note(format!("`snap` found no gap of up to {metres} m"));
        return Ok(network);
    };
    remarks.note(format!("`snap` closed {}, the widest of {widest:.3} m", counted(gaps.len(), "gap")));
    Network::of(&redrawn(&network, &gaps), projection)
}

/// Each piece as a line, with its ends moved, and a new vertex wherever an end has come to its middle.
fn redrawn(network: &Network, gaps: &[Gap]) -> Shapes {
    let mut cuts: Vec<(Middle, u32)> = Vec::new();
    let mut merged = Vec::new();
    for gap in gaps {
        match gap.target {
            Target::Node(other) => merged.push([gap.node, other]),
            Target::Middle(middle) => cuts.push((middle, gap.node)),
        }
    }
    let moved = meeting_points(network, &merged, &cuts);
    cuts.sort_by_key(|(middle, _)| (middle.piece, middle.segment, middle.along));
    let mut cuts = cuts.into_iter().peekable();

    let mut shapes = Shapes::default();
    for (index, piece) in (0..).zip(&network.pieces) {
        let start = shapes.vertices.len() as u32;
        let line = network.line(piece);
        for (segment, &vertex) in (0..).zip(&line[..line.len() - 1]) {
            shapes.vertices.push(if segment == 0 { moved[piece.ends[0] as usize] } else { vertex });
            while let Some((_, node)) = cuts.next_if(|(middle, _)| (middle.piece, middle.segment) == (index, segment)) {
                shapes.vertices.push(moved[node as usize]);
            }
        }
        shapes.vertices.push(moved[piece.ends[1] as usize]);
        let vertices = start..shapes.vertices.len() as u32;
        shapes.parts.push(Part { feature: piece.feature, kind: PartKind::Line, vertices });
    }
    shapes
}

/// Where each junction goes. Those that are merged meet on the line that they join, and else at the busiest of them,
/// so that as little as possible moves.
fn meeting_points(network: &Network, merged: &[[u32; 2]], cuts: &[(Middle, u32)]) -> Vec<[f64; 2]> {
    let groups = betwixt_engine::roots(network.junctions.len(), merged);
    let mut points = network.junctions.clone();
    let mut degrees = network.degrees();
    for (node, group) in groups.iter().map(|&group| group as usize).enumerate() {
        if degrees[node] > degrees[group] {
            degrees[group] = degrees[node];
            points[group] = points[node];
        }
    }
    // Backwards, so that a group's narrowest gap has the last word.
    for (middle, node) in cuts.iter().rev() {
        points[groups[*node as usize] as usize] = middle.point;
    }
    groups.iter().map(|&group| points[group as usize]).collect()
}
