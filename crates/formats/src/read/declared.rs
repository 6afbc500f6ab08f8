//! What GraphML, GEXF and GML share: nodes declared by id, and edges with named attributes.

use super::collector::Collector;
use super::limits;
use super::remarks::{counted, listed, shown};
use betwixt_engine::{Error, Result};

/// Checks the ids that edges use against those that nodes declare, in whichever order they come.
#[derive(Default)]
pub(super) struct Declared {
    /// By node: the line of the first edge that names it, until it is declared.
    undeclared: Vec<Option<u64>>,
    repeated: Option<u32>,
}

impl Declared {
    pub fn node(&mut self, id: Option<&str>, collector: &mut Collector) -> Result<u32> {
        let id = id.ok_or_else(|| Error::invalid("this node has no id").hint("give it one"))?;
        let node = collector.node(id);
        match self.undeclared.get_mut(node as usize).map(Option::take) {
            None => self.undeclared.push(None),
            Some(None) => _ = self.repeated.get_or_insert(node),
            Some(Some(_)) => {}
        }
        Ok(node)
    }

    pub fn ends(&mut self, ids: [Option<&str>; 2], line: u64, collector: &mut Collector) -> Result<[u32; 2]> {
        let [Some(source), Some(target)] = ids else {
            let end = if ids[0].is_none() { "source" } else { "target" };
            return Err(Error::invalid(format!("this edge has no {end}")).hint("give it one, or remove it"));
        };
        Ok([source, target].map(|id| {
            let node = collector.node(id);
            if node as usize == self.undeclared.len() {
                self.undeclared.push(Some(line));
            }
            node
        }))
    }

    pub fn finish(&self, collector: &mut Collector) {
        let mut undeclared = (0..).zip(&self.undeclared).filter_map(|(node, line)| Some((node, (*line)?)));
        if let Some((node, line)) = undeclared.next() {
            let (count, name) = (counted(undeclared.count() + 1, "node"), shown(collector.name(node)));
            collector.remarks.warn(format!("added {count} that only edges name, such as {name} on line {line}"));
        }
        if let Some(node) = self.repeated {
            let name = shown(collector.name(node));
            collector.remarks.warn(format!("nodes that share an id, such as {name}, are read as one"));
        }
    }
}

pub(super) fn no_weights(wanted: &str, names: &[impl AsRef<str>]) -> Error {
    Error::invalid(format!("the weights are missing: the edges have no attribute {}", shown(wanted))).hint(
        match names {
            [] => "leave out `weighted` and `weight`".into(),
            _ => format!("pass `weight=NAME` (the edges have: {})", listed(names)),
        },
    )
}

pub(super) fn too_deep(things: &str) -> Error {
    Error::invalid(format!("{things} are nested deeper than the limit of {}", limits::NESTING))
        .hint("check that this is the file you meant")
}
