//! Seeded graphs to try things on. Only whole numbers and exactly rounded arithmetic go into them, so a seed
//! gives the same graph on every machine.

use fastrand::Rng;

/// A graph on the nodes 0 to n − 1, each with an edge, with no self-loops and no repeats.
#[derive(Debug, Default, PartialEq)]
pub struct Generated {
    pub edges: Vec<[u32; 2]>,
    /// The length of each edge, in tenths; empty if the graph is unweighted.
    pub tenths: Vec<u32>,
    /// Where each node lies; empty if the graph has no geometry.
    pub places: Vec<[f64; 2]>,
}

/// Preferential attachment (Barabási and Albert, "Emergence of scaling in random networks", 1999): from a star,
/// each new node links to `attach` earlier ones, drawn by their degree. Needs `0 < attach < nodes`.
pub fn barabasi_albert(nodes: u32, attach: u32, seed: u64) -> Generated {
    let mut random = Rng::with_seed(seed);
    let mut edges = Vec::with_capacity(attach as usize * (nodes - attach) as usize);
    edges.extend((1..=attach).map(|leaf| [leaf, 0]));
    let mut last_chosen_by = vec![0; if attach > 1 { nodes as usize } else { 0 }];
    for node in attach + 1..nodes {
        let earlier = edges.len();
        while edges.len() < earlier + attach as usize {
            // A node is the end of as many edges as its degree.
            let target = edges.as_flattened()[random.u64(..2 * earlier as u64) as usize];
            if attach == 1 || std::mem::replace(&mut last_chosen_by[target as usize], node) != node {
                edges.push([node, target]);
            }
        }
    }
    Generated { edges, ..Generated::default() }
}

/// `count` distinct edges drawn evenly from all pairs (Erdős and Rényi's G(n, m)). An edge list cannot show a
/// node with no edge, so each of those then gets one, to a random node.
pub fn erdos_renyi(nodes: u32, count: usize, seed: u64) -> Generated {
    let mut random = Rng::with_seed(seed);
    let other = |random: &mut Rng, node: u32| (node + random.u32(1..nodes)) % nodes;
    let mut pairs = u64::from(nodes) * u64::from(nodes - 1) / 2;
    let mut edges = Vec::with_capacity(count);
    if count as u64 > pairs / 4 {
        // Drawing at random would keep meeting edges that are taken.
        for pair in (0..nodes).flat_map(|low| (low + 1..nodes).map(move |high| [low, high])) {
            if random.u64(..pairs) < (count - edges.len()) as u64 {
                edges.push(pair);
            }
            pairs -= 1;
        }
    }
    while edges.len() < count {
        for _ in edges.len()..count {
            let one = random.u32(..nodes);
            let two = other(&mut random, one);
            edges.push([one.min(two), one.max(two)]);
        }
        edges.sort_by_key(|&[low, high]| u64::from(low) << 32 | u64::from(high));
        edges.dedup();
    }
    let mut linked = vec![false; nodes as usize];
    edges.as_flattened().iter().for_each(|&end| linked[end as usize] = true);
    for node in 0..nodes {
        if !linked[node as usize] {
            let target = other(&mut random, node);
            linked[target as usize] = true;
            edges.push([node, target]);
        }
    }
    Generated { edges, ..Generated::default() }
}

/// A square lattice, whose last row is short unless `nodes` fills it.
pub fn grid(nodes: u32) -> Generated {
    let width = side(nodes);
    let places = (0..nodes).map(|node| [node % width, node / width].map(f64::from)).collect();
    Generated { edges: lattice(nodes).collect(), tenths: Vec::new(), places }
}

fn side(nodes: u32) -> u32 {
    (nodes - 1).isqrt() + 1
}

fn lattice(nodes: u32) -> impl Iterator<Item = [u32; 2]> {
    let width = side(nodes);
    (0..nodes).flat_map(move |node| {
        let right = Some(node + 1).filter(|next| next % width != 0);
        [right, Some(node + width)]
            .into_iter()
            .flatten()
            .filter(move |&next| next < nodes)
            .map(move |next| [node, next])
    })
}

/// Metres between two crossings, on average.
const BLOCK: f64 = 120.0;
/// Every so many streets is a main road, which has no gaps.
const MAIN_ROADS: u32 = 12;

/// A connected town, with lengths in metres: a warped lattice of streets with gaps and dead ends, unbroken main
/// roads, and a river that few of them cross. As in a real map, about two nodes in three only mark a bend.
pub fn road(nodes: u32, seed: u64) -> Generated {
    let mut random = Rng::with_seed(seed);
    let crossings = (nodes / 2).max(2);
    let width = side(crossings);
    let cell = |crossing: u32| [crossing % width, crossing / width];
    let [east, north, density, course] = [(); 4].map(|()| Landscape(random.u64(..)));
    let river: Vec<f64> =
        (0..width).map(|row| f64::from(width) * (0.45 + 0.2 * course.at([0, row], (width / 3).max(1)))).collect();
    let far_bank = |[column, row]: [u32; 2]| f64::from(column) > river[row as usize];

    let mut places = Vec::with_capacity(nodes as usize);
    places.extend((0..crossings).map(cell).map(|at| {
        let bank = if far_bank(at) { 1.5 } else { 0.0 };
        let mut shift = |land: Landscape| 3.5 * land.at(at, 14) + 0.55 * random.f64();
        [f64::from(at[0]) + bank + shift(east), f64::from(at[1]) + shift(north)].map(|blocks| blocks * BLOCK)
    }));

    let mut joined = Components((0..crossings).collect());
    let (mut streets, mut gaps, mut fords) = (Vec::new(), Vec::new(), Vec::new());
    for street in lattice(crossings) {
        let [from, to] = street.map(cell);
        let line = if from[1] == to[1] { from[1] } else { from[0] };
        let main_road = line % MAIN_ROADS == MAIN_ROADS / 2;
        let wet = far_bank(from) != far_bank(to);
        if main_road || !wet && random.f64() < 0.35 + 0.5 * density.at(from, 9) {
            joined.join(street);
            streets.push(street);
        } else {
            if wet { &mut fords } else { &mut gaps }.push(street);
        }
    }
    streets.extend(gaps.into_iter().chain(fords).filter(|&street| joined.join(street)));

    let mut bends = vec![0u32; streets.len()];
    (crossings..nodes).for_each(|_| bends[random.u32(..streets.len() as u32) as usize] += 1);
    let mut edges = Vec::with_capacity(streets.len() + (nodes - crossings) as usize);
    for ([from, to], bends) in streets.into_iter().zip(bends) {
        let ([x, y], end) = (places[from as usize], places[to as usize]);
        let (dx, dy, curve) = (end[0] - x, end[1] - y, random.f64() - 0.5);
        let mut last = from;
        for bend in 1..=bends {
            let along = (f64::from(bend) + 0.6 * (random.f64() - 0.5)) / f64::from(bends + 1);
            let aside = curve * along * (1.0 - along);
            let node = places.len() as u32;
            places.push([x + along * dx - aside * dy, y + along * dy + aside * dx]);
            edges.push([std::mem::replace(&mut last, node), node]);
        }
        edges.push([last, to]);
    }
    let length = |edge: &[u32; 2]| {
        let [[x, y], [other_x, other_y]] = edge.map(|end| places[end as usize]);
        let (dx, dy) = (x - other_x, y - other_y);
        (((dx * dx + dy * dy).sqrt() * 10.0 + 0.5) as u32).max(1)
    };
    Generated { tenths: edges.iter().map(length).collect(), edges, places }
}

/// Smooth noise from 0 to 1 over the lattice, made from its seed.
#[derive(Clone, Copy)]
struct Landscape(u64);

impl Landscape {
    /// Blends four random heights that lie `spacing` cells apart.
    fn at(self, cell: [u32; 2], spacing: u32) -> f64 {
        let [column, row] = cell.map(|along| u64::from(along / spacing));
        let [across, up] = cell.map(|along| f64::from(along % spacing) / f64::from(spacing));
        let height = |column: u64, row: u64| {
            Rng::with_seed(self.0 ^ (column << 32 | row).wrapping_mul(0x9e37_79b9_7f4a_7c15)).f64()
        };
        let blend = |from: f64, to: f64, share: f64| from + (to - from) * share * share * (3.0 - 2.0 * share);
        let [low, high] = [row, row + 1].map(|row| blend(height(column, row), height(column + 1, row), across));
        blend(low, high, up)
    }
}

/// Union-find: each node's parent.
struct Components(Vec<u32>);

impl Components {
    /// Returns whether the two ends were apart.
    fn join(&mut self, edge: [u32; 2]) -> bool {
        let [one, two] = edge.map(|mut node| {
            while self.0[node as usize] != node {
                self.0[node as usize] = self.0[self.0[node as usize] as usize];
                node = self.0[node as usize];
            }
            node
        });
        self.0[one.max(two) as usize] = one.min(two);
        one != two
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    fn degrees(graph: &Generated, nodes: u32) -> Vec<usize> {
        let mut degrees = vec![0; nodes as usize];
        graph.edges.as_flattened().iter().for_each(|&end| degrees[end as usize] += 1);
        degrees
    }

    fn is_connected(graph: &Generated, nodes: u32) -> bool {
        let mut reached = HashSet::from([0]);
        while let Some(edge) = graph.edges.iter().find(|[u, v]| reached.contains(u) != reached.contains(v)) {
            reached.extend(edge);
        }
        reached.len() == nodes as usize
    }

    #[test]
    fn every_kind_is_simple_and_has_all_its_nodes_at_every_size() {
        for nodes in (2..70).chain([333]) {
            let (seed, pairs) = (u64::from(nodes), (nodes * (nodes - 1) / 2) as usize);
            let connected = [
                barabasi_albert(nodes, 1, seed),
                barabasi_albert(nodes, 3.min(nodes - 1), seed),
                grid(nodes),
                road(nodes, seed),
            ];
            assert!(connected.iter().all(|graph| is_connected(graph, nodes)), "{nodes}");
            for graph in connected.into_iter().chain([1, pairs / 5, pairs].map(|count| erdos_renyi(nodes, count, seed)))
            {
                let distinct: HashSet<_> =
                    graph.edges.iter().filter(|[u, v]| u != v).map(|&[u, v]| (u.min(v), u.max(v))).collect();
                assert_eq!(distinct.len(), graph.edges.len(), "{nodes}");
                assert!(!degrees(&graph, nodes).contains(&0), "{nodes}");
            }
        }
    }

    #[test]
    fn edge_counts_follow_their_formulas() {
        assert_eq!(barabasi_albert(1000, 3, 1).edges.len(), 3 * 997);
        assert_eq!(erdos_renyi(200, 3000, 1).edges.len(), 3000);
        assert_eq!(erdos_renyi(200, 15_000, 1).edges.len(), 15_000);
        assert_eq!(grid(900).edges.len(), 2 * 30 * 29);
    }

    #[test]
    fn preferential_attachment_makes_two_nodes_in_three_a_leaf() {
        // The share of degree k tends to 4 / (k (k + 1) (k + 2)); attaching evenly would give a half.
        let leaves = degrees(&barabasi_albert(30_000, 1, 5), 30_000).iter().filter(|&&degree| degree == 1).count();
        assert!((19_500..20_500).contains(&leaves), "{leaves}");
    }

    #[test]
    fn a_road_network_is_mostly_chains_with_few_cycles() {
        let graph = road(20_000, 1);
        let degrees = degrees(&graph, 20_000);
        let count = |wanted| degrees.iter().filter(|&&degree| degree == wanted).count();
        assert!((12_000..14_500).contains(&count(2)) && count(1) > 500, "{} and {}", count(2), count(1));
        assert!((22_000..24_000).contains(&graph.edges.len()), "{}", graph.edges.len());
        assert_ne!(graph, road(20_000, 2));
    }
}
