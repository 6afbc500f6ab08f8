//! The subgraphs of a DOT file: which nodes each holds, and which defaults apply in it.
//!
//! Every mention of a node inside a subgraph goes into one log, and a subgraph is the stretches of the log during which
//! it was open. So a mention costs the same however deep it is, and members are gathered only for a subgraph that is
//! the end of an edge.

use std::ops::Range;
use std::rc::Rc;

use betwixt_engine::Result;
use foldhash::HashMap;

use super::lexer::Id;
use crate::read::collector::Way;
use crate::read::limits::{self, too_deep};
use crate::read::pending::WrittenWeight;

/// The attributes that bear on the graph, where they are given.
#[derive(Clone, Default)]
pub(super) struct Settings {
    pub node_label: Option<Rc<Id>>,
    pub weight: Option<WrittenWeight>,
    pub arrows: Option<Arrows>,
}

/// An edge's `dir`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arrows {
    Forward,
    Back,
    /// `both` or `none`.
    Symmetric,
}

impl Arrows {
    pub fn way(self) -> Way {
        if self == Self::Symmetric { Way::Both } else { Way::Arc }
    }
}

impl Settings {
    /// These, with `outer` for those that are not given.
    pub fn over(&self, outer: &Self) -> Self {
        Self {
            node_label: self.node_label.as_ref().or(outer.node_label.as_ref()).cloned(),
            weight: self.weight.as_ref().or(outer.weight.as_ref()).cloned(),
            arrows: self.arrows.or(outer.arrows),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SubgraphId(usize);

#[derive(Default)]
struct Subgraph {
    /// Of the log: one for each time that it was opened and named a node.
    stretches: Vec<Range<usize>>,
    /// Those that it set itself, which hold again when it is reopened.
    own_defaults: Settings,
}

struct Open {
    id: SubgraphId,
    /// Where its stretch of the log starts.
    start: usize,
    defaults: Settings,
}

pub(super) struct Subgraphs {
    /// The graph itself is the first.
    all: Vec<Subgraph>,
    /// A name means one subgraph within its parent.
    by_name: HashMap<(SubgraphId, String), SubgraphId>,
    current: Open,
    /// Those around the current one, from the outside in.
    enclosing: Vec<Open>,
    log: Vec<u32>,
}

impl Subgraphs {
    pub fn new() -> Self {
        Self {
            all: vec![Subgraph::default()],
            by_name: HashMap::default(),
            current: Open { id: SubgraphId(0), start: 0, defaults: Settings::default() },
            enclosing: Vec::new(),
            log: Vec::new(),
        }
    }

    pub fn open(&mut self, name: Option<String>) -> Result<SubgraphId> {
        if self.enclosing.len() == limits::NESTING {
            return Err(too_deep("subgraphs"));
        }
        let new = SubgraphId(self.all.len());
        let id = match name {
            Some(name) => *self.by_name.entry((self.current.id, name)).or_insert(new),
            None => new,
        };
        if id == new {
            self.all.push(Subgraph::default());
        }
        let defaults = self.all[id.0].own_defaults.over(&self.current.defaults);
        let parent = std::mem::replace(&mut self.current, Open { id, start: self.log.len(), defaults });
        self.enclosing.push(parent);
        Ok(id)
    }

    pub fn close(&mut self) {
        let Some(parent) = self.enclosing.pop() else { return };
        let closed = std::mem::replace(&mut self.current, parent);
        if closed.start < self.log.len() {
            self.all[closed.id.0].stretches.push(closed.start..self.log.len());
        }
    }

    /// Makes the node a member of every open subgraph.
    pub fn mention(&mut self, node: u32) {
        if !self.enclosing.is_empty() {
            self.log.push(node);
        }
    }

    pub fn defaults(&self) -> &Settings {
        &self.current.defaults
    }

    pub fn set_defaults(&mut self, settings: &Settings) {
        self.current.defaults = settings.over(&self.current.defaults);
        let own = &mut self.all[self.current.id.0].own_defaults;
        *own = settings.over(own);
    }

    /// Each mention of a node in the subgraph, repeats included.
    pub fn mentions(&self, id: SubgraphId) -> Vec<u32> {
        self.all[id.0].stretches.iter().flat_map(|stretch| &self.log[stretch.clone()]).copied().collect()
    }
}
