//! Says where a network is broken. Scores are computed all the same, but are wrong for the streets on the ground.

use std::cmp::Reverse;

use super::gaps;
use super::pieces::Network;
use crate::geo::Projection;
use crate::read::remarks::{Remarks, counted};

/// Ends closer than this were probably meant to meet. It is less than the width of a lane.
const SUSPECT_METRES: f64 = 2.0;
/// The places that a warning names.
const MAX_PLACES: usize = 3;

pub(super) fn report(network: &Network, projection: &Projection, snap: Option<f64>, remarks: &mut Remarks) {
    let place = |node: u32| {
        let [x, y] = network.junctions[node as usize];
        let piece = network.pieces.iter().find(|piece| piece.ends.contains(&node));
        let digits = if projection.is_geographic() { 7 } else { 2 };
        format!("at {x:.digits$}, {y:.digits$} (feature {})", piece.map_or(0, |piece| piece.feature))
    };
    warn_of_parts(network, place, remarks);
    // Whoever has given `snap` has said what counts as a gap.
    if snap.is_none() {
        warn_of_gaps(network, projection, place, remarks);
    }
}

fn warn_of_parts(network: &Network, place: impl Fn(u32) -> String, remarks: &mut Remarks) {
    let components = network.components();
    let mut millimetres = vec![0; components.len()];
    for piece in &network.pieces {
        millimetres[components[piece.ends[0] as usize] as usize] += piece.millimetres;
    }
    let mut parts: Vec<u32> = (0..components.len() as u32).filter(|&node| components[node as usize] == node).collect();
    if parts.len() < 2 {
        return;
    }
    parts.sort_by_key(|&part| Reverse(millimetres[part as usize]));
    let total = millimetres.iter().sum::<u64>().max(1);
    // Rounded down, so that it never says 100%.
    let share = (millimetres[parts[0] as usize] as f64 / total as f64 * 1000.0).floor() / 10.0;
    let described = |&part: &u32| format!("{} m {}", millimetres[part as usize] / 1000, place(part));
    let others: Vec<String> = parts[1..].iter().take(MAX_PLACES).map(described).collect();
    remarks.warn(format!(
        "the network is in {} pieces that no path connects; the largest has {share}% of the length, and the next: {}; \
         lines join only where they share a vertex, or with `snap=METRES` where an end comes that close",
        parts.len(),
        others.join("; "),
    ));
}

fn warn_of_gaps(network: &Network, projection: &Projection, place: impl Fn(u32) -> String, remarks: &mut Remarks) {
    let Some(mut gaps) = gaps::find(network, projection, SUSPECT_METRES) else {
        return remarks.note("the lines are too close together to look for ends that nearly touch");
    };
    gaps.sort_by(|one, other| one.metres.total_cmp(&other.metres));
    let Some(widest) = gaps.last() else { return };
    let enough = ((widest.metres * 10.0).ceil() / 10.0).max(0.1);
    let described = |gap: &gaps::Gap| format!("{:.3} m {}", gap.metres, place(gap.node));
    let narrowest: Vec<String> = gaps.iter().take(MAX_PLACES).map(described).collect();
    remarks.warn(format!(
        "in {}, an end nearly touches another line and does not join it; the narrowest: {}; \
         to join them all, pass `snap={enough}`, or `snap=0` if they are meant to be apart",
        counted(gaps.len(), "place"),
        narrowest.join("; "),
    ));
}
