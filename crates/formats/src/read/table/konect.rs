//! The comment with which a KONECT file starts, such as `% asym posweighted`.

use super::sample::Sample;

/// What it declares. The ends of such a file are always its first two columns.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Konect {
    Directed,
    Undirected,
    /// Each column numbers its own nodes from 1.
    Bipartite,
}

impl Konect {
    pub fn declared(sample: &Sample) -> Option<Self> {
        let first = sample.preamble().first()?.cells().take(3).collect::<Vec<_>>().join(" ");
        match first.strip_prefix('%')?.split_whitespace().next()? {
            "asym" => Some(Self::Directed),
            "sym" => Some(Self::Undirected),
            "bip" => Some(Self::Bipartite),
            _ => None,
        }
    }
}
