//! Edges that wait for the end of the file, in formats that need not declare anything first: GML, JSON and DOT.
//!
//! Only the whole file tells which attribute holds the weights, and whether the graph is directed.

use betwixt_engine::graph::Weight;
use betwixt_engine::{Error, Result};

use super::collector::{Collector, Edge, Way};
use super::declared::{no_weights, other_attributes};
use super::limits;
use super::options::ReadOptions;
use super::remarks::shown;

/// An edge's value under one of the accepted names. A bad value is an error only if that name is chosen.
#[derive(Clone)]
pub(super) struct WrittenWeight {
    /// Which of the accepted names it has.
    rank: usize,
    value: Result<Weight>,
}

pub(super) struct PendingEdge {
    pub ends: [u32; 2],
    /// What the edge itself says.
    pub way: Option<Way>,
    pub weight: Option<WrittenWeight>,
    pub line: u64,
}

pub(super) struct PendingEdges<'a> {
    edges: Vec<PendingEdge>,
    /// The names that the weights may have. The first that any edge has is chosen for all.
    accepted: Vec<&'a str>,
    /// The attributes that edges have, for messages.
    attribute_names: Vec<String>,
}

impl<'a> PendingEdges<'a> {
    /// `usual` are the format's names for a weight, which a name in the options replaces.
    pub fn new(options: &'a ReadOptions, usual: &[&'a str]) -> Self {
        let accepted = match &options.weight {
            Some(name) => vec![name.as_str()],
            None => usual.to_vec(),
        };
        Self { edges: Vec::new(), accepted, attribute_names: Vec::new() }
    }

    /// Finds the weight among an edge's keys and values: by its exact name, or failing that in any case.
    pub fn weight_among<'v>(
        &mut self,
        attributes: impl Iterator<Item = (&'v str, &'v str)> + Clone,
    ) -> Option<WrittenWeight> {
        for (key, _) in attributes.clone() {
            let has_room = self.attribute_names.len() < limits::ATTRIBUTES;
            if has_room && !self.attribute_names.iter().any(|name| name == key) {
                self.attribute_names.push(key.into());
            }
        }
        for (rank, &name) in self.accepted.iter().enumerate() {
            let exact = attributes.clone().find(|(key, _)| *key == name);
            let found = exact.or_else(|| attributes.clone().find(|(key, _)| key.eq_ignore_ascii_case(name)));
            if let Some((_, value)) = found {
                return Some(WrittenWeight { rank, value: value.trim().parse() });
            }
        }
        None
    }

    pub fn push(&mut self, ends: [u32; 2], way: Option<Way>, weight: Option<WrittenWeight>, line: u64) -> Result<()> {
        if self.edges.len() == limits::EDGES {
            return Err(Error::invalid(format!("the edges pass the limit of {}", limits::EDGES)).at_line(line));
        }
        self.edges.push(PendingEdge { ends, way, weight, line });
        Ok(())
    }

    pub fn all(&self) -> &[PendingEdge] {
        &self.edges
    }

    pub fn all_mut(&mut self) -> &mut Vec<PendingEdge> {
        &mut self.edges
    }

    /// `default_way` is for the edges that say nothing themselves.
    pub fn hand_over(self, default_way: Way, collector: &mut Collector) -> Result<()> {
        let chosen = self.edges.iter().filter_map(|edge| Some(edge.weight.as_ref()?.rank)).min();
        let weighted = match chosen {
            Some(rank) => collector.offer_weights(&format!("the attribute {}", shown(self.accepted[rank]))),
            None if collector.options.wants_weights() => {
                return Err(no_weights(self.accepted[0], &self.attribute_names));
            }
            None => false,
        };
        for PendingEdge { ends, way, weight, line } in self.edges {
            let weight = match weight {
                _ if !weighted => Ok(None),
                Some(written) if Some(written.rank) == chosen => written.value.map(Some),
                // Empty text gives the error for a missing weight.
                _ => "".parse().map(Some),
            };
            let weight = weight.map_err(|error| error.hint(other_attributes(&self.attribute_names)).at_line(line))?;
            collector.edge(Edge { ends, weight, way: way.unwrap_or(default_way), line })?;
        }
        Ok(())
    }
}
