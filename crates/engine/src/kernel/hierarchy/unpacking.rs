//! What each shortcut is made of, and the way back from flows on shortcuts to scores.
//!
//! A path of a shortcut is either one arc of the graph, or has a highest inner node, where it splits into two lower
//! shortcuts. A flow divides evenly among a shortcut's paths, whatever pair it belongs to. So flows can be summed over
//! all the batches of a task first, and be unpacked once.
//!
//! In the example ring, source a puts a flow of ½ on b↑d. Its one path splits at c, so c is credited ½, and so are the
//! shortcuts b↓c and c↑d, which are plain arcs.

use super::ids::ShortcutId;
use crate::kernel::credit::Credit;

/// The paths of the shortcut `whole` whose highest inner node is `node`, where the two `halves` meet.
#[derive(Clone, Copy, Debug)]
struct Split {
    whole: ShortcutId,
    halves: [ShortcutId; 2],
    node: u32,
    /// How many they are while the [`UnpackingBuilder`] has them, and then their share of all the paths of `whole`.
    share: f64,
}

/// The parts of every shortcut.
#[derive(Debug, Default)]
pub(super) struct Unpacking {
    /// By shortcut id: how many paths it has.
    paths: Vec<f64>,
    /// Those of a shortcut come before any in which it is a half.
    splits: Vec<Split>,
    /// A shortcut, and the arc of the graph that is one of its paths.
    arcs: Vec<(ShortcutId, u32)>,
}

impl Unpacking {
    pub fn shortcut_count(&self) -> usize {
        self.paths.len()
    }

    pub fn split_count(&self) -> usize {
        self.splits.len()
    }

    /// How many paths a shortcut stands for.
    pub fn paths(&self, shortcut: ShortcutId) -> f64 {
        self.paths[shortcut.index()]
    }

    /// Credits the flow on each shortcut, by id, to the arcs or the inner nodes of its paths.
    pub fn unpack(&self, mut flows: Vec<f64>, credit: &mut Credit) {
        // Going backwards, a shortcut has all its flow before it hands any on.
        for &Split { whole, halves, node, share } in self.splits.iter().rev() {
            let flow = flows[whole.index()] * share;
            if flow == 0.0 {
                continue;
            }
            for half in halves {
                flows[half.index()] += flow;
            }
            if !credit.on_arcs {
                credit.scores[node as usize] += flow;
            }
        }
        if credit.on_arcs {
            for &(shortcut, arc) in &self.arcs {
                credit.scores[arc as usize] += flows[shortcut.index()] / self.paths(shortcut);
            }
        }
    }
}

/// Counts the paths of the shortcuts as their parts are added: first the arcs, and then the splits from the bottom up.
pub(super) struct UnpackingBuilder(Unpacking);

impl UnpackingBuilder {
    /// So many shortcuts, with no paths yet.
    pub fn new(shortcuts: usize) -> Self {
        Self(Unpacking { paths: vec![0.0; shortcuts], ..Unpacking::default() })
    }

    pub fn add_arc(&mut self, shortcut: ShortcutId, arc: u32) {
        self.0.paths[shortcut.index()] += 1.0;
        self.0.arcs.push((shortcut, arc));
    }

    /// Both halves have all their paths by now. There are `ways` ways through the node between them.
    #[inline]
    pub fn add_split(&mut self, whole: ShortcutId, halves: [ShortcutId; 2], node: u32, ways: f64) {
        let paths = self.0.paths(halves[0]) * ways * self.0.paths(halves[1]);
        self.0.paths[whole.index()] += paths;
        self.0.splits.push(Split { whole, halves, node, share: paths });
    }

    pub fn split_count(&self) -> usize {
        self.0.split_count()
    }

    pub fn finish(self) -> Unpacking {
        let mut unpacking = self.0;
        for split in &mut unpacking.splits {
            split.share /= unpacking.paths[split.whole.index()];
        }
        unpacking
    }
}
