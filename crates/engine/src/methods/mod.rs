//! The methods that a job can ask for, each in one file behind the trait [`Algorithm`].
//!
//! A method decides how a graph is reduced to blocks, and how each block is then searched. The rest of the engine
//! asks it through [`of`], and never matches on [`Method`]. Start reading at `algorithm.rs`; `brandes.rs` is the
//! smallest method.
//!
//! | method | reduces by | searches by |
//! | --- | --- | --- |
//! | [`auto`] | the common reductions, then virtual nodes where they pay | the cheapest route through the stages |
//! | [`e1c`] | the common reductions | clusters and their pivots |
//! | [`brandes`] | the common reductions | plain sources |
//! | [`virtual_nodes`] | the common reductions, then unit steps | plain sources |
//! | [`fbc`] | its own classes of leaves and side nodes | plain sources |
//! | [`algebraic`] | the common reductions | its own matrix products |
//! | [`hubs`] | the common reductions | its own limited searches |
//!
//! To add one, write its file, give it a variant at the end of [`Method`] (caches hash a variant's position), and give
//! it a row in [`of`]. `docs/other-methods.md` says where each method departs from its paper.

mod algebraic;
mod algorithm;
mod auto;
mod brandes;
mod e1c;
mod fbc;
mod hubs;
mod pairs;
#[cfg(test)]
mod tests;
mod virtual_nodes;

pub(crate) use algorithm::{Algorithm, OwnSearch, Run, Strategy};
pub(crate) use pairs::Pairs;

use crate::options::Method;

/// The table of methods.
pub(crate) fn of(method: Method) -> &'static dyn Algorithm {
    match method {
        Method::Auto => &auto::Auto,
        Method::E1c => &e1c::E1c,
        Method::Brandes => &brandes::Brandes,
        Method::VirtualNodes => &virtual_nodes::VirtualNodes,
        Method::Fbc => &fbc::Fbc,
        Method::Algebraic => &algebraic::Algebraic,
        Method::Hubs => &hubs::Hubs,
    }
}
