//! Girvan and Newman's loop: score the components that have changed, cut the top edge of all, and see if it split one.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::component::{Component, comparable};
use super::dendrogram::{Dendrogram, Split};
use super::modularity::Modularity;
use super::scorer::Scorer;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::options::Options;
use crate::scores::Progress;

/// When to stop cutting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Until {
    /// There are this many communities.
    Count(usize),
    /// No later split can have a higher modularity than an earlier one.
    Best,
    /// No edge is left.
    Apart,
}

/// Refuses a count of communities that cutting edges cannot give.
pub(super) fn check_count(graph: &Graph, count: usize) -> Result<()> {
    let components = Component::whole(graph).into_parts().len();
    let nodes = graph.node_count();
    if count < components {
        Err(Error::invalid(format!("the graph has {components} components, so it cannot make {count} communities"))
            .hint(format!("pass a `count` of at least {components}, or none for the split of best modularity")))
    } else if count > nodes {
        Err(Error::invalid(format!("the graph has {nodes} nodes, so it cannot make {count} communities"))
            .hint("pass a lower `count`, or none for the split of best modularity"))
    } else {
        Ok(())
    }
}

/// Cuts edges and records the splits. Of `machine`, only `threads` and `simd` count, and neither changes the result.
/// `progress` is told the share of the edges that are cut, and may cancel.
pub(super) fn cut_edges(
    graph: &Graph,
    until: Until,
    machine: &Options,
    progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
) -> Result<Dendrogram> {
    let scorer = Scorer::new(graph, machine)?;
    let mut cutting = Cutting::new(graph);
    let mut cuts = 0;
    while !cutting.has_reached(until) {
        let fraction = f64::from(cuts) / graph.edge_count().max(1) as f64;
        if progress(Progress { stage: "cut", fraction }).is_break() {
            return Err(Error::cancelled());
        }
        cutting.score_changed_components(&scorer);
        if !cutting.cut_top_edge() {
            break;
        }
        cuts += 1;
    }
    Ok(cutting.into_dendrogram())
}

/// What is left of the graph between two cuts.
struct Cutting<'a> {
    graph: &'a Graph,
    /// The components that the last cut changed.
    unscored: Vec<Component>,
    /// The others that have an edge, each with the score of its top edge. The key is that score and that edge, so the
    /// first entry is the next to be cut.
    scored: BTreeMap<(Reverse<u64>, u32), (f64, Component)>,
    modularity: Modularity,
    /// The highest [`Modularity::exact`] so far.
    best_modularity: i128,
    /// All but the parents, which are filled in at the end.
    dendrogram: Dendrogram,
}

impl<'a> Cutting<'a> {
    fn new(graph: &'a Graph) -> Self {
        let unscored = Component::whole(graph).into_parts();
        let modularity = Modularity::new(graph, unscored.iter().map(|component| &component.nodes[..]));
        let dendrogram = Dendrogram {
            parents: Vec::new(),
            components: unscored.len(),
            splits: Vec::new(),
            first_modularity: modularity.value(),
            best_count: unscored.len(),
        };
        Self { graph, unscored, scored: BTreeMap::new(), best_modularity: modularity.exact(), modularity, dendrogram }
    }

    fn community_count(&self) -> usize {
        self.dendrogram.components + self.dendrogram.splits.len()
    }

    fn has_reached(&self, until: Until) -> bool {
        match until {
            Until::Count(count) => self.community_count() >= count,
            Until::Best => self.modularity.ceiling() <= self.best_modularity,
            Until::Apart => false,
        }
    }

    fn score_changed_components(&mut self, scorer: &Scorer) {
        for mut component in self.unscored.drain(..) {
            if let Some((edge, score)) = component.top_edge(self.graph, scorer) {
                self.scored.insert((Reverse(comparable(score)), edge), (score, component));
            }
        }
    }

    /// Returns whether there was an edge left to cut.
    fn cut_top_edge(&mut self) -> bool {
        let Some(((_, edge), (betweenness, component))) = self.scored.pop_first() else { return false };
        self.unscored = component.without(edge).into_parts();
        if let [staying, leaving] = &self.unscored[..] {
            self.modularity.split(&leaving.nodes);
            self.dendrogram.splits.push(Split {
                node: leaving.nodes[0] as usize,
                parent: staying.nodes[0] as usize,
                edge: edge as usize,
                betweenness,
                modularity: self.modularity.value(),
            });
            if self.modularity.exact() > self.best_modularity {
                self.best_modularity = self.modularity.exact();
                self.dendrogram.best_count = self.community_count();
            }
        }
        true
    }

    fn into_dendrogram(self) -> Dendrogram {
        let mut parents = self.modularity.into_communities();
        for split in &self.dendrogram.splits {
            parents[split.node] = split.parent as u32;
        }
        Dendrogram { parents, ..self.dendrogram }
    }
}
