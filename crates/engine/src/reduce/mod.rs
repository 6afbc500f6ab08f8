//! Shrinks a graph to the blocks that need searching, and scores the rest by closed forms.
//!
//! In comes a [`Network`]: edges, lengths, and a [`Mass`] for each node. Out come [`Block`](crate::graph::Block)s, which
//! are scored each on its own, and a [`Reduction`], which turns their scores back into those of the network. What is
//! taken out of the graph lives on as mass, so every pair still counts exactly once. All scores here count ordered
//! pairs. Nothing here knows of timely or of files.
//!
//! Read `network`, then `reduction`, which runs these steps in order:
//!
//! | step | does |
//! | --- | --- |
//! | `components` | treats a directed component as undirected if every arc has a mirror |
//! | `blocks` | splits at cut nodes into `piece`s, and scores cut nodes and bridges |
//! | `twins` | merges the nodes of a piece that have the same neighbours |
//! | `numbering` | orders what is left so that neighbouring sources share a batch |
//! | `landmarks` | tells which sources of a small world are neighbours in that sense |
//! | `side_nodes` | moves the nodes that no shortest path passes into a second block |
//! | `trips` | in place of all these, gives the whole graph as one block the pairs that have weights of their own |
//!
//! Three more modules are called from outside:
//!
//! | module | does |
//! | --- | --- |
//! | `detours` | before all this, finds edges that lie on no shortest path |
//! | `condensation` | sums what each node of a directed graph reaches, for the ends of pairs and for reach |
//! | `skeleton` | after all this, shrinks a block further for one run of its sources |
//!
//! A node has up to four numbers on the way: in the network (its *original*), in its piece, of its class of twins, and
//! in its block (its *slot*).

mod blocks;
mod components;
mod condensation;
mod detours;
mod landmarks;
mod network;
mod numbering;
mod piece;
mod reduction;
mod side_nodes;
mod skeleton;
mod trips;
mod twins;

pub(crate) use blocks::Farness;
pub use components::roots;
pub(crate) use components::{as_undirected, endpoints, joined};
pub(crate) use detours::find_beaten;
pub(crate) use network::{Mass, Network};
pub(crate) use numbering::in_balls;
pub(crate) use reduction::Reduction;
pub(crate) use skeleton::{MAX_RUN, Skeleton, Source, sources_in_runs};
