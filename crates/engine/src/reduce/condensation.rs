//! How much source mass reaches each node of a directed graph, and how much target mass each node reaches.
//!
//! The nodes of a strong component all get the same answers, so the work is done on the *condensation*: the graph of
//! the components, which has no cycles. There the masses cannot just be added along the arcs, since a component may be
//! reached from another in many ways. So [`spread`] sends them 64 components at a time, one bit of a word each, and
//! visits only what they reach. That is quadratic at worst, and still far below one search from each source. Trees need
//! no bits, and take linear time.

use crate::graph::{Groups, NONE};

/// The strong components of a graph, numbered so that every arc between two leads to a higher one.
#[derive(Debug)]
pub(super) struct Condensation {
    component_of: Vec<u32>,
    /// By component, each once.
    successors: Groups<u32>,
}

impl Condensation {
    pub fn of(heads: &Groups<u32>) -> Self {
        let (component_of, count) = strong_components(heads);
        let members = Groups::new(count, component_of.iter().copied().zip(0u32..));
        let mut successors = Groups::default();
        let mut last_tail = vec![NONE; count];
        for (component, members) in (0..).zip(members.iter()) {
            last_tail[component as usize] = component;
            let reached = members.iter().flat_map(|&node| &heads[node as usize]);
            let reached = reached.map(|&head| component_of[head as usize]);
            successors.push(reached.filter(|&other| {
                let is_new = last_tail[other as usize] != component;
                last_tail[other as usize] = component;
                is_new
            }));
        }
        Self { component_of, successors }
    }

    /// For each node, the sum of the masses of the nodes that reach it, itself among them.
    pub fn reaching(&self, masses: impl Iterator<Item = u64>) -> Vec<u64> {
        self.by_node(&spread(&self.successors, &self.by_component(masses)))
    }

    /// For each node, the sum of the masses of the nodes that it reaches, itself among them.
    pub fn reached(&self, masses: impl Iterator<Item = u64>) -> Vec<u64> {
        // With the arcs turned round, the components must be numbered from the other end.
        let count = self.successors.len();
        let turned = |component: u32| count as u32 - 1 - component;
        let arcs = self.successors.pairs().map(|(tail, &head)| (turned(head), turned(tail)));
        let mut masses = self.by_component(masses);
        masses.reverse();
        let mut totals = spread(&Groups::new(count, arcs), &masses);
        totals.reverse();
        self.by_node(&totals)
    }

    fn by_component(&self, masses: impl Iterator<Item = u64>) -> Vec<u64> {
        let mut sums = vec![0; self.successors.len()];
        for (&component, mass) in self.component_of.iter().zip(masses) {
            sums[component as usize] += mass;
        }
        sums
    }

    fn by_node(&self, totals: &[u64]) -> Vec<u64> {
        self.component_of.iter().map(|&component| totals[component as usize]).collect()
    }
}

/// The component of each node, and their count (Tarjan, "Depth-first search and linear graph algorithms", 1972).
fn strong_components(heads: &Groups<u32>) -> (Vec<u32>, usize) {
    /// The rank of a node whose component is known. It lowers no other.
    const FINISHED: u32 = NONE - 1;
    let mut component_of = vec![NONE; heads.len()];
    let mut count = 0;
    // A node's rank is its place in `open`: the nodes that have been entered, and have no component yet.
    let mut ranks = vec![NONE; heads.len()];
    let mut open = Vec::new();
    // From the root down: each node's rank, the lowest that it is known to reach, and its heads that are left.
    let mut path: Vec<(u32, u32, std::slice::Iter<u32>)> = Vec::new();
    for root in 0..heads.len() as u32 {
        let mut entered = (ranks[root as usize] == NONE).then_some(root);
        loop {
            if let Some(node) = entered {
                let rank = open.len() as u32;
                ranks[node as usize] = rank;
                open.push(node);
                path.push((rank, rank, heads[node as usize].iter()));
            }
            let Some((rank, low, unseen)) = path.last_mut() else { break };
            entered = unseen.copied().find(|&head| {
                *low = ranks[head as usize].min(*low);
                ranks[head as usize] == NONE
            });
            if entered.is_some() {
                continue;
            }
            let (rank, low) = (*rank, *low);
            path.pop();
            if low == rank {
                for node in open.drain(rank as usize..) {
                    ranks[node as usize] = FINISHED;
                    component_of[node as usize] = count;
                }
                count += 1;
            } else if let Some((_, parent_low, _)) = path.last_mut() {
                *parent_low = low.min(*parent_low);
            }
        }
    }
    // A component is finished after all that it reaches.
    for component in &mut component_of {
        *component = count - 1 - *component;
    }
    (component_of, count as usize)
}

/// For each node of a graph whose arcs all lead to higher nodes, the sum of the masses that reach it.
fn spread(successors: &Groups<u32>, masses: &[u64]) -> Vec<u64> {
    let hangs = hanging_trees(successors);
    let mut trunk = Groups::default();
    for successors in successors.iter() {
        trunk.push(successors.iter().copied().filter(|&other| !hangs[other as usize]));
    }

    // What a node with one successor sends on, that successor may send on as its own. Only forks need a bit.
    let mut totals = masses.to_vec();
    let mut forks = Vec::new();
    for (node, successors) in trunk.iter().enumerate() {
        match *successors {
            [only] => totals[only as usize] += totals[node],
            [_, _, ..] if totals[node] > 0 => forks.push((node, totals[node])),
            _ => {}
        }
    }
    let mut wave = Wave::new(&trunk);
    for forks in forks.chunks(u64::BITS as usize) {
        wave.send(forks, &mut totals);
    }

    for (node, &other) in successors.pairs().filter(|&(_, &other)| hangs[other as usize]) {
        totals[other as usize] += totals[node as usize];
    }
    totals
}

/// Whether each node has one arc into it, as has all that it reaches.
fn hanging_trees(successors: &Groups<u32>) -> Vec<bool> {
    let mut entering = vec![0u32; successors.len()];
    for &head in successors.items() {
        entering[head as usize] += 1;
    }
    let mut hangs = vec![false; successors.len()];
    for node in (0..successors.len()).rev() {
        hangs[node] = entering[node] == 1 && successors[node].iter().all(|&other| hangs[other as usize]);
    }
    hangs
}

/// Sends the masses of up to 64 nodes to all that they reach. Between two sendings its lists hold zeros.
struct Wave<'a> {
    successors: &'a Groups<u32>,
    /// By node, a bit for each sender that reaches it.
    senders: Vec<u64>,
    /// A bit for each node that has been reached and not yet visited.
    waiting: Vec<u64>,
    /// No later word of `waiting` has a bit.
    last_word: usize,
}

impl<'a> Wave<'a> {
    fn new(successors: &'a Groups<u32>) -> Self {
        let nodes = successors.len();
        Self { successors, senders: vec![0; nodes], waiting: vec![0; nodes.div_ceil(64)], last_word: 0 }
    }

    /// `senders` are nodes in order, each with its mass.
    fn send(&mut self, senders: &[(usize, u64)], totals: &mut [u64]) {
        // For each byte of a word of senders, the mass of each of its values.
        let mut masses = [[0u64; 256]; 8];
        self.last_word = 0;
        for (bit, &(node, mass)) in senders.iter().enumerate() {
            let (without, with) = masses[bit / 8].split_at_mut(1 << (bit % 8));
            for (with, without) in with.iter_mut().zip(without) {
                *with = *without + mass;
            }
            self.pass_on(node, 1 << bit);
        }
        let mut word = senders[0].0 / 64;
        while word <= self.last_word {
            while self.waiting[word] != 0 {
                let node = 64 * word + self.waiting[word].trailing_zeros() as usize;
                self.waiting[word] &= self.waiting[word] - 1;
                let bits = std::mem::take(&mut self.senders[node]);
                let bytes = bits.to_le_bytes().into_iter().zip(&masses);
                totals[node] += bytes.map(|(byte, masses)| masses[usize::from(byte)]).sum::<u64>();
                self.pass_on(node, bits);
            }
            word += 1;
        }
    }

    fn pass_on(&mut self, node: usize, bits: u64) {
        for &other in &self.successors[node] {
            let other = other as usize;
            self.senders[other] |= bits;
            self.waiting[other / 64] |= 1 << (other % 64);
            self.last_word = self.last_word.max(other / 64);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_reached_from(heads: &Groups<u32>, start: usize) -> Vec<bool> {
        let mut is_reached = vec![false; heads.len()];
        let mut stack = vec![start];
        while let Some(node) = stack.pop() {
            if !std::mem::replace(&mut is_reached[node], true) {
                stack.extend(heads[node].iter().map(|&head| head as usize));
            }
        }
        is_reached
    }

    #[test]
    fn the_sums_are_those_of_a_search_from_every_node() {
        let mut random = fastrand::Rng::with_seed(1);
        // From trees, through graphs with many forks and no cycles, to one giant component.
        for (arcs, backwards_in_100) in [(150, 50), (400, 50), (900, 0), (900, 5), (1500, 50)] {
            let arc = |_| {
                let (u, v) = (random.u32(..300), random.u32(..300));
                if random.u8(..100) < backwards_in_100 { (u.max(v), u.min(v)) } else { (u.min(v), u.max(v)) }
            };
            let arcs: Vec<(u32, u32)> = (0..arcs).map(arc).collect();
            let heads = Groups::new(300, arcs.into_iter());
            let masses: Vec<u64> = (0..300).map(|_| random.u64(..9)).collect();
            let mut reaching = vec![0; 300];
            let mut reached = vec![0; 300];
            for from in 0..300 {
                for (to, _) in is_reached_from(&heads, from).iter().enumerate().filter(|&(_, &is)| is) {
                    reaching[to] += masses[from];
                    reached[from] += masses[to];
                }
            }
            let condensation = Condensation::of(&heads);
            assert_eq!(condensation.reaching(masses.iter().copied()), reaching);
            assert_eq!(condensation.reached(masses.iter().copied()), reached);
        }
    }
}
