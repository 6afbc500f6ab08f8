//! What a search for distances is asked, and what it answers.

/// Which nodes a search counts, and what it sums over them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Targets<'a> {
    /// By node, how many times it counts: a whole number. A virtual node has 0.
    pub masses: &'a [f64],
    /// Only the nodes at most this far away count.
    pub limit: u64,
    /// If not, [`Reach::reciprocals`] stays 0, which spares a division for each pair.
    pub wants_reciprocals: bool,
}

/// Sums over the targets that one source reaches, itself among them, each times its mass.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Reach {
    /// Σ 1.
    pub mass: f64,
    /// Σ d.
    pub distances: f64,
    /// Σ 1/d, to which a distance of 0 adds 0.
    pub reciprocals: f64,
    /// The greatest d.
    pub farthest: f64,
}
