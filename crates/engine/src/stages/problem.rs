//! The blocks of a job: their broadcast to every process, and the hierarchies that each then builds.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use timely::dataflow::Scope;
use timely::dataflow::operators::vec::Map;

use super::{Goal, cost};
use crate::dataflow::{Process, Shared, spread};
use crate::graph::{Adjacency, Block};
use crate::kernel::{Credit, Hierarchy, Search};
use crate::memory::Needs;
use crate::methods;
use crate::options::Method;

/// All that decides the bytes of the result.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Problem {
    pub blocks: Vec<Block>,
    /// Whether arcs are scored, not nodes.
    pub on_arcs: bool,
    pub method: Method,
    pub(crate) goal: Goal,
    /// By block. Each process derives its own.
    #[serde(skip)]
    hierarchies: OnceLock<Vec<Option<Box<Hierarchy>>>>,
}

impl Problem {
    pub(crate) fn new(blocks: Vec<Block>, on_arcs: bool, method: Method, goal: Goal) -> Self {
        Self { blocks, on_arcs, method, goal, hierarchies: OnceLock::new() }
    }

    /// The hierarchy of each block that is to be swept. The first call builds them all.
    pub(super) fn hierarchies(&self) -> &[Option<Box<Hierarchy>>] {
        let build = |number| cost::hierarchy(self, number).map(Box::new);
        self.hierarchies.get_or_init(|| (0..self.blocks.len() as u32).into_par_iter().map(build).collect())
    }

    pub(super) fn hierarchy(&self, block: u32) -> Option<&Hierarchy> {
        self.hierarchies()[block as usize].as_deref()
    }

    /// How many scores a block has: one a node, or one an edge.
    pub fn slots(&self, graph: &Adjacency) -> usize {
        if self.on_arcs { graph.edge_count() } else { graph.nodes() }
    }

    /// How many words the sums of a block have.
    pub fn words(&self, block: u32) -> usize {
        self.slots(&self.blocks[block as usize].graph) * self.goal.passes(block).reach_columns().end
    }

    pub(super) fn no_credit(&self, graph: &Adjacency) -> Credit {
        Credit { endpoints: self.goal.endpoints, ..Credit::none(graph, self.on_arcs) }
    }

    /// The memory that solving it takes, beside the blocks themselves.
    pub(crate) fn needs(&self) -> Needs {
        let mut needs = Needs::default();
        for (number, block @ Block { graph, .. }) in (0..).zip(&self.blocks) {
            let words = self.words(number) as u64;
            needs.shared += 48 * words + 64 * graph.nodes() as u64 + 8 * graph.arc_count() as u64;
            needs.shared +=
                if self.method == Method::Auto && !graph.is_small_world() { Hierarchy::bytes(graph) } else { 0 };
            let search = Search::bytes(graph) + methods::scratch_bytes(self.method, block);
            needs.per_thread = needs.per_thread.max(search + 48 * words);
        }
        needs
    }
}

/// Sends the problem from process 0 to each process once, where all its threads share it.
pub(super) fn broadcast<'scope>(
    scope: Scope<'scope, u64>,
    process: &Arc<Process>,
    problem: Option<Problem>,
) -> Shared<'scope, Problem> {
    let pool = Arc::clone(process);
    let flow = spread(scope, problem).flat_map(move |problem| {
        pool.start_threads(problem.needs()).map_err(|refusal| pool.fail(refusal)).ok().map(|()| problem)
    });
    Shared { process: Arc::clone(process), flow }
}

/// Passes the problem on once this process has built its hierarchies.
pub(super) fn contract<'scope>(problem: &Shared<'scope, Problem>) -> Shared<'scope, Problem> {
    let flow = problem.map("contract", problem.flow.clone(), |_, problem, _| {
        problem.hierarchies();
        problem
    });
    Shared { flow, ..problem.clone() }
}
