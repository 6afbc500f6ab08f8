//! What GraphML, GEXF, GML and JSON share: nodes that are declared by id, and edges with named attributes.

use betwixt_engine::{Error, Result};

use super::collector::Collector;
use super::remarks::{counted, listed, shown};

/// Checks the ids that edges use against those that nodes declare, in whichever order they come.
///
/// Every node of the collector must come through here, since both number them in order of appearance.
#[derive(Default)]
pub(super) struct Declared {
    /// By node: the line of the first edge that names it, until it is declared.
    undeclared: Vec<Option<u64>>,
    /// The first node that was declared twice.
    repeated: Option<u32>,
}

impl Declared {
    pub fn node(&mut self, id: Option<&str>, collector: &mut Collector) -> Result<u32> {
        let id = id.ok_or_else(|| Error::invalid("this node has no id").hint("give it one"))?;
        let node = collector.node(id);
        match self.undeclared.get_mut(node as usize) {
            None => self.undeclared.push(None),
            Some(first_use @ Some(_)) => *first_use = None,
            Some(None) => self.repeated = self.repeated.or(Some(node)),
        }
        Ok(node)
    }

    /// The node that an edge on this line names.
    pub fn end(&mut self, id: &str, line: u64, collector: &mut Collector) -> u32 {
        let node = collector.node(id);
        if node as usize == self.undeclared.len() {
            self.undeclared.push(Some(line));
        }
        node
    }

    pub fn ends(&mut self, ids: [Option<&str>; 2], line: u64, collector: &mut Collector) -> Result<[u32; 2]> {
        let source = ids[0].ok_or_else(|| missing_end("source"))?;
        let target = ids[1].ok_or_else(|| missing_end("target"))?;
        Ok([self.end(source, line, collector), self.end(target, line, collector)])
    }

    /// Warns of nodes that were declared never, or twice.
    pub fn finish(&self, collector: &mut Collector) {
        let mut undeclared = (0..).zip(&self.undeclared).filter_map(|(node, line)| Some((node, (*line)?)));
        if let Some((node, line)) = undeclared.next() {
            let count = counted(undeclared.count() + 1, "node");
            let name = shown(collector.name(node));
            collector.remarks.warn(format!("added {count} that only edges name, such as {name} on line {line}"));
        }
        if let Some(node) = self.repeated {
            let name = shown(collector.name(node));
            collector.remarks.warn(format!("nodes that share an id, such as {name}, are read as one"));
        }
    }
}

pub(super) fn missing_end(key: &str) -> Error {
    Error::invalid(format!("this edge has no {}", shown(key))).hint("give it one, or remove it")
}

pub(super) fn second_graph() -> Error {
    Error::invalid("a second graph starts here").hint("save the one you mean by itself")
}

/// The error for weights that were asked for under a name that the edges lack.
pub(super) fn no_weights(wanted: &str, names: &[impl AsRef<str>]) -> Error {
    let hint = match names {
        [] => "leave out `weighted` and `weight`".into(),
        _ => format!("pass `weight=NAME` (the edges have: {})", listed(names)),
    };
    Error::invalid(format!("the weights are missing: the edges have no attribute {}", shown(wanted))).hint(hint)
}

/// The way out of a bad weight.
pub(super) fn other_attributes(names: &[String]) -> String {
    format!("for another attribute, pass `weight=NAME` (the edges have: {})", listed(names))
}
