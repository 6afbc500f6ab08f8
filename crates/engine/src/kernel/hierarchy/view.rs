//! The shortcuts down, as some nearby sources see them: most are of no use, and most nodes need no row.
//!
//! A node whose shortest paths from all those sources pass one ancestor is that ancestor's *heir*. Its distance is the
//! ancestor's plus a constant, and its path count the ancestor's times a constant. So it only adds its weight to the
//! ancestor's, and its flows follow from one number. The other nodes are *roots*, and make a smaller slope. The fewer
//! the sources the fewer the roots, so views nest.

use super::shortcuts::Shortcut;
use crate::graph::{Groups, NONE};
use crate::kernel::buffer::{grow, zeros};

/// Some nodes, in the order of their places, and the shortcuts down to each.
#[derive(Debug, Default)]
pub(super) struct Slope {
    pub places: Vec<u32>,
    pub depths: Vec<u32>,
    pub shortcuts: Groups<Shortcut>,
}

/// What goes down a slope, or its first nodes.
#[derive(Debug, Default)]
pub(super) struct Load {
    /// By node: what it weighs as a target, and the mass of the other nodes that have reached it.
    pub weights: Vec<f64>,
    pub reached: Vec<f64>,
    /// By shortcut, apart from what starts at its upper end.
    pub flows: Vec<f64>,
}

impl Load {
    pub fn new(slope: &Slope, weights: Vec<f64>) -> Self {
        let shortcuts = weights.len().checked_sub(1).map_or(0, |last| slope.shortcuts.range(last).end);
        Self { reached: zeros(weights.len()), flows: zeros(shortcuts), weights }
    }
}

/// How a node hangs from its root.
#[derive(Clone, Copy, Debug)]
struct Descent {
    root: u32,
    length: u64,
    paths: f64,
}

/// A node that no source reaches is left out.
const UNREACHED: Descent = Descent { root: NONE, length: 0, paths: 0.0 };

#[derive(Debug)]
pub(super) struct View {
    pub slope: Slope,
    pub load: Load,
    /// For each of its shortcuts, the wider slope's that it ends with.
    origins: Vec<u32>,
    /// By node of the wider slope.
    descents: Vec<Descent>,
    /// The wider slope's shortcuts into heirs: each with its heir, and its share of the paths there.
    inherited: Vec<(u32, u32, f64)>,
    /// The highest path count from a root to an heir.
    pub most_paths: f64,
}

impl View {
    /// `kept` has the sources and their ancestors, sorted, and says which are sources. `is_used` is by shortcut, and
    /// `far` is longer than any shortest path.
    pub fn new(wider: &Slope, weights: &[f64], kept: &[(u32, bool)], is_used: &[bool], far: u64) -> Self {
        let (mut slope, mut totals, mut are_sources) = (Slope::default(), Vec::new(), Vec::<bool>::new());
        let (mut origins, mut descents, mut inherited) =
            (Vec::new(), Vec::<Descent>::with_capacity(weights.len()), Vec::new());
        let (mut kept, mut used, mut most_paths) = (kept.iter().peekable(), Vec::new(), 1.0f64);
        for (node, (&place, &weight)) in wider.places.iter().zip(weights).enumerate() {
            let kept = kept.next_if(|kept| kept.0 == place);
            let (is_source, indices) = (kept.is_some_and(|kept| kept.1), wider.shortcuts.range(node));
            grow(&mut used, indices.len(), 0);
            let mut count = 0;
            for index in indices {
                used[count] = index;
                let is_reached = descents[wider.shortcuts.items()[index].upper as usize].root != NONE;
                count += usize::from((is_used[index] | is_source) & is_reached);
            }
            if count == 0 && kept.is_none() {
                descents.push(UNREACHED);
                continue;
            }
            let by = |&index: &usize| {
                let shortcut = &wider.shortcuts.items()[index];
                let above = descents[shortcut.upper as usize];
                Descent {
                    root: above.root,
                    length: (above.length + shortcut.length).min(far),
                    paths: above.paths * shortcut.paths,
                }
            };
            let used = &used[..count];
            let mut descent = used.first().map_or(UNREACHED, by);
            // What leaves a source is told apart by lane, so a source has no heirs.
            let may_inherit = kept.is_none() && !are_sources[descent.root as usize];
            if may_inherit && count == 1 {
                inherited.push((used[0] as u32, node as u32, 1.0));
            } else if may_inherit && used[1..].iter().all(|index| by(index).root == descent.root) {
                descent.length = used.iter().map(|index| by(index).length).fold(far, u64::min);
                let nearest =
                    used.iter().map(|index| (*index as u32, by(index))).filter(|(_, by)| by.length == descent.length);
                let paths: f64 = nearest.clone().map(|(_, by)| by.paths).sum();
                inherited.extend(nearest.map(|(index, by)| (index, node as u32, by.paths / paths)));
                descent.paths = paths;
            } else {
                slope.shortcuts.push(used.iter().map(|index| {
                    let (Descent { root, length, paths }, number) = (by(index), wider.shortcuts.items()[*index].number);
                    origins.push(*index as u32);
                    most_paths = most_paths.max(paths);
                    Shortcut { upper: root, depth: slope.depths[root as usize], length, paths, number }
                }));
                descent = Descent { root: totals.len() as u32, length: 0, paths: 1.0 };
                slope.places.push(place);
                slope.depths.push(wider.depths[node]);
                are_sources.push(is_source);
                totals.push(0.0);
            }
            totals[descent.root as usize] += weight;
            most_paths = most_paths.max(descent.paths);
            descents.push(descent);
        }
        Self { load: Load::new(&slope, totals), slope, origins, descents, inherited, most_paths }
    }

    /// Adds what went down this view to the load of the slope that it was made from.
    pub fn unfold(self, wider: &Slope, load: &mut Load) {
        let shortcuts = wider.shortcuts.items();
        let reached =
            self.descents.iter().map(|descent| self.load.reached.get(descent.root as usize).map_or(0.0, |&mass| mass));
        let inflow = |(reached, (total, weight)): (f64, (&mut f64, &f64))| {
            *total += reached;
            reached * weight
        };
        let mut inflows: Vec<f64> = reached.zip(load.reached.iter_mut().zip(&load.weights)).map(inflow).collect();
        for (&index, &flow) in self.origins.iter().zip(&self.load.flows) {
            load.flows[index as usize] += flow;
            inflows[shortcuts[index as usize].upper as usize] += flow;
        }
        for &(index, heir, share) in self.inherited.iter().rev() {
            let flow = share * inflows[heir as usize];
            load.flows[index as usize] += flow;
            inflows[shortcuts[index as usize].upper as usize] += flow;
        }
    }
}
