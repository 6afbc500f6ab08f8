//! From the links of a pair to the share of its shortest paths that passes each node and each link.
//!
//! These are Brandes' two passes with one target: count the paths from the source along the links, then send a share of
//! 1 back from the target, split in proportion to those counts.

use super::link::Link;

/// A count of paths is rescaled by this much before it can overflow: 2^512.
const SCALE: f64 = f64::from_bits((1023 + 512) << 52);

/// A number of paths of any size: `value` × [`SCALE`]^`scales`. A grid of 600 × 600 already outgrows `f64`.
#[derive(Clone, Copy, Debug, Default)]
struct Paths {
    value: f64,
    scales: u32,
}

impl Paths {
    /// The value in units of so many scales, which are at least its own.
    fn value_at(self, scales: u32) -> f64 {
        match scales - self.scales {
            0 => self.value,
            1 => self.value / SCALE,
            _ => 0.0,
        }
    }

    fn plus(self, other: Self) -> Self {
        let scales = self.scales.max(other.scales);
        let value = self.value_at(scales) + other.value_at(scales);
        if value < SCALE { Self { value, scales } } else { Self { value: value / SCALE, scales: scales + 1 } }
    }

    /// What share this is of a sum that it is part of.
    fn share_of(self, sum: Self) -> f64 {
        self.value_at(sum.scales) / sum.value
    }
}

/// A node on a shortest path.
#[derive(Debug)]
struct Member {
    node: u32,
    /// From the source to it.
    paths: Paths,
    share: f64,
}

/// Scratch memory for one pair after another.
#[derive(Debug, Default)]
pub(super) struct Shares {
    members: Vec<Member>,
    /// By node, its index in `members`. An entry left from an earlier pair is told by the member that it points to.
    places: Vec<u32>,
}

impl Shares {
    /// Calls `each_link` with every link and its share. There must be a link, in a graph of so many `nodes`.
    pub fn spread(&mut self, nodes: usize, links: &[Link], mut each_link: impl FnMut(Link, f64)) {
        self.places.resize(nodes, 0);
        self.members.clear();
        // The order of links puts one out of the source first, and one into the target last.
        let source = self.place(links[0].tail);
        self.members[source].paths.value = 1.0;
        for link in links {
            let tail = self.place(link.tail);
            let head = self.place(link.head);
            self.members[head].paths = self.members[head].paths.plus(self.members[tail].paths);
        }

        let target = self.place(links[links.len() - 1].head);
        self.members[target].share = 1.0;
        for &link in links.iter().rev() {
            let tail = self.place(link.tail);
            let head = self.place(link.head);
            let share = self.members[head].share * self.members[tail].paths.share_of(self.members[head].paths);
            self.members[tail].share += share;
            each_link(link, share);
        }
    }

    /// After [`Self::spread`]: every node on a shortest path, the two ends too, and its share.
    pub fn of_nodes(&self) -> impl Iterator<Item = (u32, f64)> {
        self.members.iter().map(|member| (member.node, member.share))
    }

    /// The index of a node in `members`, where it is added if it is new.
    fn place(&mut self, node: u32) -> usize {
        let place = &mut self.places[node as usize];
        if self.members.get(*place as usize).is_none_or(|member| member.node != node) {
            *place = self.members.len() as u32;
            self.members.push(Member { node, paths: Paths::default(), share: 0.0 });
        }
        *place as usize
    }
}
