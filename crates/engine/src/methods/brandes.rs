//! A search from every node, with no clusters and no hierarchy.
//!
//! U. Brandes, "A faster algorithm for betweenness centrality" (2001). The searches are those of `crate::kernel`.

use super::algorithm::{Algorithm, Strategy};

pub(super) struct Brandes;

impl Algorithm for Brandes {
    fn strategy(&self) -> Strategy {
        Strategy::Sources
    }
}
