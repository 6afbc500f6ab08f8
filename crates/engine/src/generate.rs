//! Seeded graphs to try things on. Only whole numbers and exactly rounded arithmetic go into them, so a seed
//! gives the same graph on every machine. The order in which random numbers are drawn is part of that promise.

use fastrand::Rng;

/// A graph on the nodes 0 to n − 1, each with an edge, with no self-loops and no repeats.
#[derive(Debug, Default, PartialEq)]
pub struct Generated {
    /// The two ends of each edge.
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
    // A new node may not choose one target twice, which cannot happen if it chooses only one.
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
    let pairs = u64::from(nodes) * u64::from(nodes - 1) / 2;
    // In a dense graph, drawing at random would keep meeting edges that are taken.
    let is_dense = count as u64 > pairs / 4;
    let mut edges = if is_dense { select_pairs(nodes, pairs, count, &mut random) } else { Vec::with_capacity(count) };
    while edges.len() < count {
        for _ in edges.len()..count {
            let one = random.u32(..nodes);
            let two = another_node(one, nodes, &mut random);
            edges.push([one.min(two), one.max(two)]);
        }
        edges.sort_by_key(|&[low, high]| u64::from(low) << 32 | u64::from(high));
        edges.dedup();
    }
    link_lone_nodes(&mut edges, nodes, &mut random);
    Generated { edges, ..Generated::default() }
}

/// Goes through all the `pairs` once, and takes each with the chance that leaves `count` taken in the end.
fn select_pairs(nodes: u32, pairs: u64, count: usize, random: &mut Rng) -> Vec<[u32; 2]> {
    let mut edges = Vec::with_capacity(count);
    let mut pairs_left = pairs;
    for low in 0..nodes {
        for high in low + 1..nodes {
            if random.u64(..pairs_left) < (count - edges.len()) as u64 {
                edges.push([low, high]);
            }
            pairs_left -= 1;
        }
    }
    edges
}

fn link_lone_nodes(edges: &mut Vec<[u32; 2]>, nodes: u32, random: &mut Rng) {
    let mut is_linked = vec![false; nodes as usize];
    for &end in edges.as_flattened() {
        is_linked[end as usize] = true;
    }
    for node in 0..nodes {
        if !is_linked[node as usize] {
            let target = another_node(node, nodes, random);
            is_linked[target as usize] = true;
            edges.push([node, target]);
        }
    }
}

fn another_node(node: u32, nodes: u32, random: &mut Rng) -> u32 {
    (node + random.u32(1..nodes)) % nodes
}

/// A square lattice, whose last row is short unless `nodes` fills it.
pub fn grid(nodes: u32) -> Generated {
    let width = side(nodes);
    let places = (0..nodes).map(|node| [node % width, node / width].map(f64::from)).collect();
    Generated { edges: lattice(nodes).collect(), tenths: Vec::new(), places }
}

/// The width of the smallest square that holds so many nodes.
fn side(nodes: u32) -> u32 {
    (nodes - 1).isqrt() + 1
}

/// The edges from each node to the next in its row and in its column.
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
const BLOCK_METRES: f64 = 120.0;
/// Every so many streets is a main road, which has no gaps.
const MAIN_ROAD_SPACING: u32 = 12;

/// A connected town, with lengths in metres: a warped lattice of streets with gaps and dead ends, unbroken main
/// roads, and a river that few of them cross. As in a real map, about two nodes in three only mark a bend.
pub fn road(nodes: u32, seed: u64) -> Generated {
    let mut random = Rng::with_seed(seed);
    let town = Town::new((nodes / 2).max(2), &mut random);
    let mut places = Vec::with_capacity(nodes as usize);
    places.extend((0..town.crossings).map(|crossing| town.place(crossing, &mut random)));
    let streets = town.streets(&mut random);
    let edges = bend_streets(streets, nodes - town.crossings, &mut places, &mut random);
    let tenths = edges.iter().map(|edge| tenths_between(edge.map(|end| places[end as usize]))).collect();
    Generated { edges, tenths, places }
}

/// The lattice of crossings, and the land under it. The numbers that shape it are in blocks, and only set its looks.
struct Town {
    crossings: u32,
    width: u32,
    /// How far the lattice is warped to the east, and to the north.
    east: Landscape,
    north: Landscape,
    /// How many of the side streets are built.
    density: Landscape,
    /// For each row, the column at which the river crosses it.
    river: Vec<f64>,
}

impl Town {
    fn new(crossings: u32, random: &mut Rng) -> Self {
        let width = side(crossings);
        let [east, north, density, course] = [(); 4].map(|()| Landscape(random.u64(..)));
        let river_column = |row| f64::from(width) * (0.45 + 0.2 * course.at([0, row], (width / 3).max(1)));
        Self { crossings, width, east, north, density, river: (0..width).map(river_column).collect() }
    }

    /// The column and the row of a crossing.
    fn cell(&self, crossing: u32) -> [u32; 2] {
        [crossing % self.width, crossing / self.width]
    }

    fn is_on_far_bank(&self, [column, row]: [u32; 2]) -> bool {
        f64::from(column) > self.river[row as usize]
    }

    /// Where a crossing lies, in metres.
    fn place(&self, crossing: u32, random: &mut Rng) -> [f64; 2] {
        let cell @ [column, row] = self.cell(crossing);
        let river_width = if self.is_on_far_bank(cell) { 1.5 } else { 0.0 };
        let mut warp = |land: Landscape| 3.5 * land.at(cell, 14) + 0.55 * random.f64();
        let x = f64::from(column) + river_width + warp(self.east);
        let y = f64::from(row) + warp(self.north);
        [x * BLOCK_METRES, y * BLOCK_METRES]
    }

    /// The main roads, some of the side streets, and then as few more as connect the town.
    fn streets(&self, random: &mut Rng) -> Vec<[u32; 2]> {
        let mut components = Components((0..self.crossings).collect());
        let mut streets = Vec::new();
        let mut gaps = Vec::new();
        let mut fords = Vec::new();
        for street in lattice(self.crossings) {
            let [from, to] = street.map(|crossing| self.cell(crossing));
            let line = if from[1] == to[1] { from[1] } else { from[0] };
            let is_main_road = line % MAIN_ROAD_SPACING == MAIN_ROAD_SPACING / 2;
            let crosses_river = self.is_on_far_bank(from) != self.is_on_far_bank(to);
            if is_main_road || !crosses_river && random.f64() < 0.35 + 0.5 * self.density.at(from, 9) {
                components.join(street);
                streets.push(street);
            } else if crosses_river {
                fords.push(street);
            } else {
                gaps.push(street);
            }
        }
        // Fords come last, so that the river is crossed only where no way on land will do.
        for street in gaps.into_iter().chain(fords) {
            if components.join(street) {
                streets.push(street);
            }
        }
        streets
    }
}

/// Spreads `bends` new nodes over the streets, each street along a shallow arc. Adds their places, and returns the edges.
fn bend_streets(streets: Vec<[u32; 2]>, bends: u32, places: &mut Vec<[f64; 2]>, random: &mut Rng) -> Vec<[u32; 2]> {
    let mut bends_by_street = vec![0u32; streets.len()];
    for _ in 0..bends {
        bends_by_street[random.u32(..streets.len() as u32) as usize] += 1;
    }
    let mut edges = Vec::with_capacity(streets.len() + bends as usize);
    for ([from, to], bends) in streets.into_iter().zip(bends_by_street) {
        let [x, y] = places[from as usize];
        let dx = places[to as usize][0] - x;
        let dy = places[to as usize][1] - y;
        let curve = random.f64() - 0.5;
        let mut last = from;
        for bend in 1..=bends {
            let along = (f64::from(bend) + 0.6 * (random.f64() - 0.5)) / f64::from(bends + 1);
            let aside = curve * along * (1.0 - along);
            let node = places.len() as u32;
            places.push([x + along * dx - aside * dy, y + along * dy + aside * dx]);
            edges.push([last, node]);
            last = node;
        }
        edges.push([last, to]);
    }
    edges
}

/// The distance between two places, to the nearest tenth, and at least one.
fn tenths_between([from, to]: [[f64; 2]; 2]) -> u32 {
    let dx = from[0] - to[0];
    let dy = from[1] - to[1];
    (((dx * dx + dy * dy).sqrt() * 10.0 + 0.5) as u32).max(1)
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
