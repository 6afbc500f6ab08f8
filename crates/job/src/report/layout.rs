//! Places for the nodes of a small graph that has none: stress minimised by stochastic gradient descent (Zheng,
//! Pawar and Goodman, "Graph drawing by stochastic gradient descent", 2019), a component at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

const ROUNDS: i32 = 30;
/// Lengths are whole hundredths, for the searches.
const UNIT: f64 = 100.0;

/// Takes time and memory in proportion to the square of `nodes`. Direction is ignored.
pub(super) fn layout(nodes: usize, links: &[[u32; 2]]) -> Vec<[f64; 2]> {
    let arcs = arcs_with_lengths(nodes, links);
    let distances: Vec<Vec<u32>> = (0..nodes).map(|source| distances_from(source, &arcs)).collect();
    let reached = |node: usize| (0..nodes).filter(|&other| distances[node][other] != u32::MAX).collect::<Vec<_>>();
    let mut components: Vec<_> =
        (0..nodes).map(reached).enumerate().filter(|(node, all)| all[0] == *node).map(|(_, all)| all).collect();
    components.sort_by_key(|members| Reverse(members.len()));

    let mut places = vec![[0.0; 2]; nodes];
    let mut random = Rng::with_seed(0);
    let sizes: Vec<_> =
        components.iter().map(|members| settle(members, &distances, &mut places, &mut random)).collect();

    // The components go on shelves, the largest first.
    let area: f64 = sizes.iter().map(|[width, height]| width * height).sum();
    let shelf = (1.5 * area).sqrt().max(sizes.iter().map(|size| size[0]).fold(0.0, f64::max));
    let (mut left, mut top, mut tallest) = (0.0, 0.0, 0.0f64);
    for (members, [width, height]) in components.iter().zip(sizes) {
        if left + width > shelf {
            (left, top, tallest) = (0.0, top + tallest, 0.0);
        }
        members.iter().for_each(|&node| places[node] = [places[node][0] + left, -places[node][1] - top]);
        (left, tallest) = (left + width, tallest.max(height));
    }
    places
}

/// A link is longer the more its ends' neighbours differ, which pulls hubs apart and communities together.
fn arcs_with_lengths(nodes: usize, links: &[[u32; 2]]) -> Vec<Vec<(usize, u32)>> {
    let both_ways = || links.iter().flat_map(|&[u, v]| [(u as usize, v as usize), (v as usize, u as usize)]);
    let mut neighbours = vec![vec![0u64; nodes.div_ceil(64)]; nodes];
    both_ways().for_each(|(u, v)| neighbours[u][v / 64] |= 1 << (v % 64));
    let mut arcs = vec![Vec::new(); nodes];
    for (u, v) in both_ways() {
        let differing: u32 = neighbours[u].iter().zip(&neighbours[v]).map(|(a, b)| (a ^ b).count_ones()).sum();
        arcs[u].push((v, (f64::from(differing).sqrt() * UNIT) as u32));
    }
    arcs
}

fn distances_from(source: usize, arcs: &[Vec<(usize, u32)>]) -> Vec<u32> {
    let mut distances = vec![u32::MAX; arcs.len()];
    distances[source] = 0;
    let mut queue = BinaryHeap::from([Reverse((0, source))]);
    while let Some(Reverse((distance, node))) = queue.pop() {
        if distance > distances[node] {
            continue;
        }
        for &(next, length) in &arcs[node] {
            if distance + length < distances[next] {
                distances[next] = distance + length;
                queue.push(Reverse((distance + length, next)));
            }
        }
    }
    distances
}

/// Places one component, lying flat with its corner at the origin, and returns its size with a margin.
fn settle(members: &[usize], distances: &[Vec<u32>], places: &mut [[f64; 2]], random: &mut Rng) -> [f64; 2] {
    let mut pairs = Vec::new();
    for (at, &u) in members.iter().enumerate() {
        places[u] = [random.f64(), random.f64()];
        pairs.extend(members[..at].iter().map(|&v| (u, v, f64::from(distances[u][v]) / UNIT)));
    }
    random.shuffle(&mut pairs);
    let longest = pairs.iter().map(|pair| pair.2).fold(1.0, f64::max);
    let (first_step, last_step) = (longest * longest, 0.1);
    for round in 0..ROUNDS {
        let step = first_step * (last_step / first_step).powf(f64::from(round) / f64::from(ROUNDS - 1));
        pairs.reverse();
        for &(u, v, wanted) in &pairs {
            let [dx, dy] = [0, 1].map(|axis| places[u][axis] - places[v][axis]);
            let apart = (dx * dx + dy * dy).sqrt().max(1e-9);
            let pull = (step / (wanted * wanted)).min(1.0) * (apart - wanted) / (2.0 * apart);
            places[u] = [places[u][0] - pull * dx, places[u][1] - pull * dy];
            places[v] = [places[v][0] + pull * dx, places[v][1] + pull * dy];
        }
    }
    if let Some(&(u, v, _)) = pairs.iter().find(|pair| pair.2 == longest) {
        let (sin, cos) = (places[u][1] - places[v][1]).atan2(places[u][0] - places[v][0]).sin_cos();
        for &node in members {
            let [x, y] = places[node];
            places[node] = [x * cos + y * sin, y * cos - x * sin];
        }
    }
    [0, 1].map(|axis| {
        let least = members.iter().map(|&node| places[node][axis]).fold(f64::INFINITY, f64::min);
        members.iter().for_each(|&node| places[node][axis] -= least);
        members.iter().map(|&node| places[node][axis]).fold(0.0, f64::max) + 2.0
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn apart(places: &[[f64; 2]], u: usize, v: usize) -> f64 {
        (places[u][0] - places[v][0]).hypot(places[u][1] - places[v][1])
    }

    #[test]
    fn a_cycle_is_drawn_round() {
        let places = layout(40, &(0..40).map(|node| [node, (node + 1) % 40]).collect::<Vec<_>>());
        for node in 0..20 {
            let sides_in_a_diameter = apart(&places, node, node + 20) / apart(&places, node, node + 1);
            assert!((sides_in_a_diameter * std::f64::consts::PI / 40.0 - 1.0).abs() < 0.1, "{sides_in_a_diameter}");
        }
    }

    #[test]
    fn components_and_lone_nodes_do_not_overlap() {
        let places = layout(9, &[[0, 1], [1, 2], [2, 0], [3, 4], [5, 6]]);
        assert!((0..9).all(|u| (0..u).all(|v| apart(&places, u, v) > 1.0)), "{places:?}");
    }
}
