//! Communities by cutting the edge of highest betweenness, again and again.
//!
//! M. Girvan and M. Newman, "Community structure in social and biological networks", PNAS 99 (2002).
//! A cut changes the scores of its own component only, and there only those of the blocks that it changed.

mod component;
mod modularity;
mod scorer;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use component::Component;
use modularity::Modularity;
use scorer::Scorer;

use crate::{Error, Graph, Options, Result};

/// When to stop cutting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Until {
    /// There are this many communities.
    Count(usize),
    /// No later split can have a higher modularity than an earlier one.
    Best,
    /// No edge is left.
    Apart,
}

/// One community becoming two. A community is known by its first node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Split {
    /// The community that broke away.
    pub node: u32,
    /// The community that it was part of.
    pub parent: u32,
    /// The last edge between the two, and its betweenness when it was cut.
    pub edge: u32,
    pub betweenness: f64,
    /// That of all the communities just after this split.
    pub modularity: f64,
}

/// The splits in order, from the graph's components on.
#[derive(Debug)]
pub struct Dendrogram {
    /// For each node, the community that it left, or else the first of the one that it is still in.
    parents: Vec<u32>,
    pub components: usize,
    pub splits: Vec<Split>,
    /// Before any split.
    first_modularity: f64,
    /// The count of communities with the highest modularity; of several, the lowest.
    pub best_count: usize,
}

impl Dendrogram {
    /// The community of each node when there are `count`, numbered from 0: the largest first, and those of
    /// one size in the order of their first nodes.
    pub fn communities(&self, count: usize) -> Vec<u32> {
        let mut firsts = self.parents.clone();
        self.splits[..count - self.components].iter().for_each(|split| firsts[split.node as usize] = split.node);
        let mut sizes = vec![0; firsts.len()];
        for node in 0..firsts.len() {
            // A parent comes before its child, so it is resolved already.
            firsts[node] = firsts[firsts[node] as usize];
            sizes[firsts[node] as usize] += 1;
        }
        let mut ranked: Vec<usize> = (0..sizes.len()).collect();
        ranked.sort_by_key(|&first| Reverse(sizes[first]));
        let mut numbers = vec![0; sizes.len()];
        (0..).zip(ranked).for_each(|(number, first)| numbers[first] = number);
        firsts.iter().map(|&first| numbers[first as usize]).collect()
    }

    pub fn modularity(&self, count: usize) -> f64 {
        self.splits[..count - self.components].last().map_or(self.first_modularity, |split| split.modularity)
    }
}

/// Refuses a count of communities that cutting edges cannot give.
pub fn check_count(graph: &Graph, count: usize) -> Result<()> {
    let (components, nodes) = (Component::whole(graph).into_parts().len(), graph.node_count());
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

/// Of `machine`, only `threads` and `simd` count, and neither changes the result. `progress` is told the
/// share of the edges that are cut.
pub fn girvan_newman(
    graph: &Graph,
    until: Until,
    machine: &Options,
    mut progress: impl FnMut(f64) + Send,
) -> Result<Dendrogram> {
    Scorer::with(graph, machine, |scorer| {
        let mut fresh = Component::whole(graph).into_parts();
        let mut modularity = Modularity::new(graph, fresh.iter().map(|component| &component.nodes[..]));
        let (components, mut best) = (fresh.len(), modularity.exact());
        let (mut splits, first_modularity, mut best_count) = (Vec::<Split>::new(), modularity.value(), components);
        let mut by_top_edge = BTreeMap::new();
        for cuts in 0.. {
            let is_done = match until {
                Until::Count(count) => components + splits.len() >= count,
                Until::Best => modularity.ceiling() <= best,
                Until::Apart => false,
            };
            if is_done {
                break;
            }
            progress(f64::from(cuts) / graph.edge_count().max(1) as f64);
            for mut component in fresh.drain(..) {
                if let Some((edge, score)) = component.top_edge(graph, scorer) {
                    by_top_edge.insert((Reverse(component::rank(score)), edge), (score, component));
                }
            }
            let Some(((_, edge), (betweenness, component))) = by_top_edge.pop_first() else { break };
            fresh = component.without(edge).into_parts();
            if let [stays, leaves] = &fresh[..] {
                modularity.split(&leaves.nodes);
                let (node, parent) = (leaves.nodes[0], stays.nodes[0]);
                splits.push(Split { node, parent, edge, betweenness, modularity: modularity.value() });
                if modularity.exact() > best {
                    (best, best_count) = (modularity.exact(), components + splits.len());
                }
            }
        }
        let mut parents = modularity.into_communities();
        splits.iter().for_each(|split| parents[split.node as usize] = split.parent);
        Dendrogram { parents, components, splits, first_modularity, best_count }
    })
}
