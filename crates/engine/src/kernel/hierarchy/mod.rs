//! Betweenness by sweeps of a contraction hierarchy, for graphs that come apart at small cuts: roads, grids, meshes.
//!
//! # The idea
//!
//! Rank the nodes, and join two by a *shortcut* where shortest paths between them pass only nodes lower than both. A
//! shortcut knows the length and the number of those paths. Cut any shortest path at each node that is higher than all
//! before it, or than all after it: it falls, in just one way, into some shortcuts *up* and then some shortcuts *down*.
//!
//! So a search needs no queue. It goes up from the source, and then down to all nodes in one fixed order, highest
//! first, as in Delling, Goldberg, Nowatzyk and Werneck, "PHAST: hardware-accelerated shortest path trees" (2013). The
//! order is the same for every source, so 32 share each step, one lane each. Brandes' two passes run on the shortcuts
//! as if they were the graph's arcs.
//!
//! # The example that these files share
//!
//! A ring of six edges of length 1. The nodes are ranked a < c < e < b < f < d.
//!
//! ```text
//!  the graph      the tree     place   depth   shortcuts to ancestors, with lengths
//!
//!  a ─ b ─ c      d              0       0
//!  │       │      └ f            1       1     d 2 (by e)
//!  f ─ e ─ d        ├ b          2       2     d 2 (by c)    f 2 (by a)
//!                   │ ├ c        3       3     d 1           b 1
//!                   │ └ a        4       3     f 1           b 1
//!                   └ e          5       2     d 1           f 1
//! ```
//!
//! The path a-b-c is a↑b and then b↓c. The path a-b-c-d is a↑b and then b↑d, which hides c. Every shortcut joins a node
//! to one of its ancestors in the tree, and all the steps rest on that.
//!
//! # The steps, in the order to read them
//!
//! | how often | file | what it does |
//! | --- | --- | --- |
//! | once | [`elimination`], [`tree`] | rank the nodes, and make the tree |
//! | once | [`customization`], [`triangles`], [`branches`] | find the lengths and path counts of the [`shortcuts`] |
//! | for a batch | [`ascent`], [`climb`] | go up from 32 sources, to their ancestors only |
//! | for a batch | [`sweep`] | go down to all targets, and bring their [`flows`] back onto the shortcuts |
//! | once | [`bisection`] | order the sources, so that runs of them make compact [`regions`] |
//! | for many batches | [`marking`], [`view`], [`task`] | shrink what the sources of a region must sweep |
//! | for a chunk | [`pieces`] | let several threads or machines share a task |
//! | for a task | [`unpacking`] | hand the flow on each shortcut to the nodes and arcs that it hides |
//!
//! [`contraction`] has the type that ties them together. Views only save time, and can be skipped on a first reading.
//! [`rim`] applies a cutoff, and [`reach`] sweeps the same hierarchy for distances alone.

mod ascent;
pub(super) mod bisection;
mod branches;
mod climb;
pub(super) mod contraction;
mod customization;
mod elimination;
mod flows;
mod footprint;
mod ids;
mod marking;
pub(super) mod pieces;
mod reach;
mod regions;
mod rim;
mod shortcuts;
mod sweep;
pub(super) mod task;
#[cfg(test)]
mod tests;
mod tree;
mod triangles;
mod unpacking;
mod view;
