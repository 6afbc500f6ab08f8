//! Places for the nodes of a small graph that has none: stress minimised by stochastic gradient descent (Zheng,
//! Pawar and Goodman, "Graph drawing by stochastic gradient descent", 2019), a component at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

/// How often each pair of nodes is moved. This and the numbers below are round choices that only set the looks.
const ROUNDS: i32 = 30;
/// The step size of the last round.
const LAST_STEP: f64 = 0.1;
/// The least distance between nodes, as a share of what each would have on an even grid.
const CLEARANCE: f64 = 0.6;
/// The room between two components.
const MARGIN: f64 = 2.0;
/// The width of the picture over its height, which the rows of components aim for.
const ASPECT_RATIO: f64 = 1.5;
/// Lengths are whole hundredths, for the searches.
const UNIT: f64 = 100.0;
const UNREACHED: u32 = u32::MAX;

/// Takes time and memory in proportion to the square of `nodes`. Direction is ignored.
pub(super) fn layout(nodes: usize, links: &[[u32; 2]]) -> Vec<[f64; 2]> {
    let arcs = arcs_with_lengths(nodes, links);
    let distances: Vec<Vec<u32>> = (0..nodes).map(|source| distances_from(source, &arcs)).collect();
    let components = components_by_size(&distances);
    let mut places = vec![[0.0; 2]; nodes];
    let mut random = Rng::with_seed(0);
    let mut sizes = Vec::new();
    for members in &components {
        sizes.push(place_component(members, &distances, &mut places, &mut random));
    }
    pack_in_rows(&components, &sizes, &mut places);
    places
}

/// The nodes of each component, the largest first.
fn components_by_size(distances: &[Vec<u32>]) -> Vec<Vec<usize>> {
    let mut components = Vec::new();
    for (node, from_node) in distances.iter().enumerate() {
        let members: Vec<usize> = (0..distances.len()).filter(|&other| from_node[other] != UNREACHED).collect();
        if members[0] == node {
            components.push(members);
        }
    }
    components.sort_by_key(|members| Reverse(members.len()));
    components
}

/// Moves the components from the origin into rows, from left to right and from the top down.
fn pack_in_rows(components: &[Vec<usize>], sizes: &[[f64; 2]], places: &mut [[f64; 2]]) {
    let area: f64 = sizes.iter().map(|[width, height]| width * height).sum();
    let widest = sizes.iter().map(|&[width, _]| width).fold(0.0, f64::max);
    let row_width = (ASPECT_RATIO * area).sqrt().max(widest);
    let mut left = 0.0;
    let mut top = 0.0;
    let mut row_height = 0.0;
    for (members, &[width, height]) in components.iter().zip(sizes) {
        if left + width > row_width {
            left = 0.0;
            top += row_height;
            row_height = 0.0;
        }
        for &node in members {
            let [x, y] = places[node];
            places[node] = [x + left, -y - top];
        }
        left += width;
        row_height = height.max(row_height);
    }
}

/// A link is longer the more its ends' neighbours differ, which pulls hubs apart and communities together.
fn arcs_with_lengths(nodes: usize, links: &[[u32; 2]]) -> Vec<Vec<(usize, u32)>> {
    let both_ways = || links.iter().flat_map(|&[u, v]| [(u as usize, v as usize), (v as usize, u as usize)]);
    // The neighbours of each node, as a set of bits.
    let mut neighbours = vec![vec![0u64; nodes.div_ceil(64)]; nodes];
    for (u, v) in both_ways() {
        neighbours[u][v / 64] |= 1 << (v % 64);
    }
    let mut arcs = vec![Vec::new(); nodes];
    for (u, v) in both_ways() {
        let differing: u32 = neighbours[u].iter().zip(&neighbours[v]).map(|(a, b)| (a ^ b).count_ones()).sum();
        arcs[u].push((v, (f64::from(differing).sqrt() * UNIT) as u32));
    }
    arcs
}

/// Dijkstra's search.
fn distances_from(source: usize, arcs: &[Vec<(usize, u32)>]) -> Vec<u32> {
    let mut distances = vec![UNREACHED; arcs.len()];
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
fn place_component(members: &[usize], distances: &[Vec<u32>], places: &mut [[f64; 2]], random: &mut Rng) -> [f64; 2] {
    let mut pairs = Vec::new();
    for (at, &u) in members.iter().enumerate() {
        places[u] = [random.f64(), random.f64()];
        pairs.extend(members[..at].iter().map(|&v| Pair { u, v, distance: f64::from(distances[u][v]) / UNIT }));
    }
    random.shuffle(&mut pairs);
    let diameter = pairs.iter().map(|pair| pair.distance).fold(1.0, f64::max);

    // The step shrinks by a constant factor, from one that puts every pair at its very distance.
    let first_step = diameter * diameter;
    for round in 0..ROUNDS {
        let step = first_step * (LAST_STEP / first_step).powf(f64::from(round) / f64::from(ROUNDS - 1));
        pairs.reverse();
        for pair in &pairs {
            pair.relax(step, places);
        }
    }
    // A long chain has no crowd to thin, and would only crumple.
    let nearest = |&u: &usize| members.iter().filter(|&&v| v != u).map(|&v| distances[u][v]).min().unwrap_or(0);
    let mean_link = members.iter().map(nearest).map(f64::from).sum::<f64>() / UNIT / members.len() as f64;
    let least_apart = (CLEARANCE * diameter / (members.len() as f64).sqrt()).min(0.9 * mean_link);
    spread(&pairs, least_apart, places);
    if let Some(farthest) = pairs.iter().find(|pair| pair.distance == diameter) {
        farthest.turn_level(members, places);
    }
    [0, 1].map(|axis| move_to_zero(members, axis, places) + MARGIN)
}

/// Pushes apart the nodes that are nearer than `least`, so that each has room for its dot and its name.
fn spread(pairs: &[Pair], least: f64, places: &mut [[f64; 2]]) {
    for _ in 0..ROUNDS {
        for &Pair { u, v, .. } in pairs {
            if (places[u][0] - places[v][0]).hypot(places[u][1] - places[v][1]) < least {
                Pair { u, v, distance: least }.relax(f64::INFINITY, places);
            }
        }
    }
}

/// Two nodes, and how far apart they should be drawn.
struct Pair {
    u: usize,
    v: usize,
    distance: f64,
}

impl Pair {
    /// Moves both nodes towards their distance. A near pair weighs more, and so moves more of the way.
    fn relax(&self, step: f64, places: &mut [[f64; 2]]) {
        let Self { u, v, distance } = *self;
        let [dx, dy] = [0, 1].map(|axis| places[u][axis] - places[v][axis]);
        let apart = (dx * dx + dy * dy).sqrt().max(1e-9);
        let pull = (step / (distance * distance)).min(1.0) * (apart - distance) / (2.0 * apart);
        places[u] = [places[u][0] - pull * dx, places[u][1] - pull * dy];
        places[v] = [places[v][0] + pull * dx, places[v][1] + pull * dy];
    }

    /// Rotates the `members` until this pair lies level.
    fn turn_level(&self, members: &[usize], places: &mut [[f64; 2]]) {
        let [dx, dy] = [0, 1].map(|axis| places[self.u][axis] - places[self.v][axis]);
        let (sin, cos) = dy.atan2(dx).sin_cos();
        for &node in members {
            let [x, y] = places[node];
            places[node] = [x * cos + y * sin, y * cos - x * sin];
        }
    }
}

/// Shifts the `members` along an axis until the least is at 0. Returns where the greatest then is.
fn move_to_zero(members: &[usize], axis: usize, places: &mut [[f64; 2]]) -> f64 {
    let least = members.iter().map(|&node| places[node][axis]).fold(f64::INFINITY, f64::min);
    for &node in members {
        places[node][axis] -= least;
    }
    members.iter().map(|&node| places[node][axis]).fold(0.0, f64::max)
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
