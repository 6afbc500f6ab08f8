//! Graphs: names, edges and exact lengths. Nothing here knows of files or algorithms.
//!
//! A graph has two forms. [`Graph`] is the user's: named nodes, and a list of edges with the weights as they were
//! written. [`Adjacency`] is the algorithms': numbered nodes in compressed sparse rows (CSR), with whole lengths.
//!
//! ```text
//! names, rows ─► GraphBuilder ─► Graph ─► (reduce) ─► Block = Adjacency + masses
//! ```
//!
//! | to learn | read |
//! | --- | --- |
//! | what a graph holds | `named`, `meaning` |
//! | how it is built | `builder`, `arrays`, then `repeats` |
//! | why ties are exact | `weight`, `weight_sum`, `lengths` |
//! | what is searched | `groups`, `adjacency`, `block` |
//! | how names are looked up | `names`, `interner`, `slots` |
//! | how a graph is stored, and what replay reads | `stored`, `events` |

mod adjacency;
mod arrays;
mod block;
mod builder;
mod events;
mod groups;
mod interner;
mod lengths;
mod meaning;
mod named;
mod names;
mod repeats;
mod slots;
pub mod stored;
mod weight;
mod weight_sum;

pub use adjacency::{Adjacency, NONE};
pub use arrays::ToWeight;
pub use block::{Block, Trip};
pub use builder::GraphBuilder;
pub use events::{Events, Moment, SECOND, Time};
pub use groups::Groups;
pub use interner::{Interner, Key};
pub use lengths::{Lengths, Scale, Steps, greatest_common_divisor, power_of_ten};
pub use meaning::{ParallelEdges, WeightAs, zero_strength};
pub use named::Graph;
pub use weight::Weight;
pub use weight_sum::sum_weights;
