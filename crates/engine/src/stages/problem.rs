//! The input of the dataflow: the blocks of a job, their broadcast to every process, and the hierarchies that each
//! process then builds.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use timely::dataflow::Scope;
use timely::dataflow::operators::vec::Map;

use super::goal::Goal;
use super::{cost, distance_cost};
use crate::dataflow::{Flow, Process, Shared, spread};
use crate::graph::{Adjacency, Block};
use crate::kernel::{Credit, Hierarchy, LANES, Search, TripRows};
use crate::memory::Needs;
use crate::methods::{self, Strategy};
use crate::options::Method;
use crate::sample::Draws;

/// Three copies of a 128-bit sum, which may be added to, sent and saved at once.
const BYTES_PER_WORD: u64 = 48;
/// An allowance for what the stages keep of a block: clusters, turns, tasks, and the arcs into each node.
const BYTES_PER_NODE: u64 = 64;
const BYTES_PER_ARC: u64 = 8;

/// All that decides the bytes of the result.
// Checkpoints hash its bytes. After a change to its fields they still open, and their jobs start anew.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Problem {
    pub(crate) blocks: Vec<Block>,
    /// Whether arcs are scored, not nodes.
    pub(crate) on_arcs: bool,
    pub(crate) method: Method,
    pub(crate) goal: Goal,
    /// A round of an estimate by random pairs has these, and no blocks.
    pub(crate) draws: Option<Draws>,
    /// By block. Each process derives its own.
    #[serde(skip)]
    hierarchies: OnceLock<Vec<Option<Box<Swept>>>>,
}

/// How a block is swept.
#[derive(Debug)]
pub(super) struct Swept {
    pub hierarchy: Hierarchy,
    /// For how many of its limits, from the widest. Plain searches are cheaper for the rest.
    pub limits: usize,
}

impl Problem {
    pub(crate) fn new(blocks: Vec<Block>, on_arcs: bool, method: Method, goal: Goal) -> Self {
        Self { blocks, on_arcs, method, goal, draws: None, hierarchies: OnceLock::new() }
    }

    /// The stages name a block by its number, which is its index in `blocks`.
    pub(crate) fn block_numbers(&self) -> Range<u32> {
        0..self.blocks.len() as u32
    }

    pub(crate) fn block(&self, number: u32) -> &Block {
        &self.blocks[number as usize]
    }

    pub(super) fn strategy(&self) -> Strategy {
        methods::of(self.method).strategy()
    }

    /// Whether a block's searches may forget distances and path counts, as classes do, and keep only
    /// the shares of paths. A fringe of side nodes is always searched by plain sources.
    pub(crate) fn needs_only_shares(&self, number: u32) -> bool {
        let block = self.block(number);
        block.first_source == 0 && block.trips.is_none() && self.goal.is_plain(number)
    }

    /// The hierarchy of each block that is to be swept. The first call builds them all.
    pub(super) fn hierarchies(&self) -> &[Option<Box<Swept>>] {
        let build = |number| self.sweeps_that_pay(number).map(Box::new);
        self.hierarchies.get_or_init(|| self.block_numbers().into_par_iter().map(build).collect())
    }

    fn sweeps_that_pay(&self, number: u32) -> Option<Swept> {
        let block = self.block(number);
        let passes = self.goal.passes(number);
        if !matches!(self.strategy(), Strategy::Cheapest) || passes.stress || block.first_source > 0 {
            return None;
        }
        let share = if passes.distances {
            distance_cost::share_of_betweenness(block, passes.widest_limit())
        } else {
            cost::share_within(block, passes.widest_limit())
        };
        let hierarchy = cost::hierarchy_that_pays(block, share)?;
        let is_cheaper_swept = |&position: &usize| {
            let limits = &passes.limits()[position..];
            if passes.distances {
                distance_cost::is_cheaper_swept(block, &hierarchy, limits[0], passes.reciprocals)
            } else {
                cost::is_cheaper_swept(block, &hierarchy, limits)
            }
        };
        let limits = 1 + (1..passes.limits().len()).take_while(is_cheaper_swept).count();
        Some(Swept { hierarchy, limits })
    }

    pub(super) fn swept(&self, number: u32) -> Option<&Swept> {
        self.hierarchies()[number as usize].as_deref()
    }

    pub(super) fn hierarchy(&self, number: u32) -> Option<&Hierarchy> {
        self.swept(number).map(|swept| &swept.hierarchy)
    }

    /// How many scores of one kind a block has: one a node, or one an edge.
    pub(crate) fn slots(&self, number: u32) -> usize {
        let graph = &self.block(number).graph;
        if self.on_arcs { graph.edge_count() } else { graph.nodes() }
    }

    /// How many 128-bit words the sums of a block have.
    pub(super) fn words(&self, number: u32) -> usize {
        self.slots(number) * self.goal.passes(number).word_columns()
    }

    /// Betweenness of 0 for each node or arc of a block, or of a part of one.
    pub(super) fn no_credit(&self, number: u32, graph: &Adjacency) -> Credit {
        Credit { endpoints: self.goal.passes(number).endpoints, ..Credit::none(graph, self.on_arcs) }
    }

    /// The memory that solving it takes, beside the blocks themselves. It builds the hierarchies, to see their sizes.
    pub(crate) fn needs(&self) -> Needs {
        let mut needs = self.needs_to_search();
        for (number, block) in (0..).zip(&self.blocks) {
            needs.shared += match self.hierarchy(number) {
                Some(hierarchy) => hierarchy.build_bytes(&block.graph),
                None if self.is_likely_swept(number) && self.needs_only_shares(number) => {
                    Hierarchy::max_bytes(&block.graph)
                }
                None => 0,
            };
        }
        needs
    }

    /// What must fit before the hierarchies are built. Sweeps need far less for each thread than other searches, so a
    /// block that is likely to be swept is not yet held to either.
    fn needs_to_contract(&self) -> Needs {
        let likely_swept = self.block_numbers().filter(|&number| self.is_likely_swept(number));
        let hierarchies: u64 = likely_swept.map(|number| Hierarchy::usual_bytes(&self.block(number).graph)).sum();
        let needs =
            self.needs_with(|number, block| if self.is_likely_swept(number) { 0 } else { Search::bytes(&block.graph) });
        Needs { shared: needs.shared + hierarchies, ..needs }
    }

    /// What must fit once the hierarchies are there.
    fn needs_to_search(&self) -> Needs {
        self.needs_with(|number, block| {
            let Some(Swept { hierarchy, limits }) = self.swept(number) else { return Search::bytes(&block.graph) };
            let also_searches = hierarchy.has_many_paths() || *limits < self.goal.passes(number).limits().len();
            let plain = if also_searches { Search::bytes(&block.graph) } else { 0 };
            plain + hierarchy.task_bytes(cost::sources_per_sweep_task(block.graph.nodes()))
        })
    }

    /// All but the hierarchies, where a thread takes `search_bytes` to search a block.
    fn needs_with(&self, search_bytes: impl Fn(u32, &Block) -> u64) -> Needs {
        let algorithm = methods::of(self.method);
        let mut needs = self.draws.as_ref().map_or(Needs::default(), |draws| draws.population.needs());
        for (number, block) in (0..).zip(&self.blocks) {
            let graph = &block.graph;
            let sums = BYTES_PER_WORD * self.words(number) as u64;
            needs.shared += sums + BYTES_PER_NODE * graph.nodes() as u64 + BYTES_PER_ARC * graph.arc_count() as u64;
            let trips = block.trips.as_ref().map_or(0, TripRows::bytes);
            // A thread works on one block at a time.
            needs.per_thread =
                needs.per_thread.max(search_bytes(number, block) + algorithm.scratch_bytes(block) + trips + sums);
        }
        needs
    }

    /// An attempt on a small world gives up before it has taken much memory.
    fn is_likely_swept(&self, number: u32) -> bool {
        let block = self.block(number);
        let may_sweep = matches!(self.strategy(), Strategy::Cheapest);
        may_sweep && !block.graph.is_small_world() && cost::source_count(block) > LANES
    }
}

/// Sends the problem from process 0 to each process once, where all its threads share it. Only now does a process know
/// how many threads fit in its memory, so it starts them here.
pub(super) fn broadcast<'scope>(
    scope: Scope<'scope, u64>,
    process: &Arc<Process>,
    problem: Option<Arc<Problem>>,
) -> Shared<'scope, Problem> {
    let flow = fit_threads(spread(scope, problem), process, |problem| Some(problem.needs_to_contract()));
    Shared { process: Arc::clone(process), flow }
}

/// Passes the problem on once this process has built its hierarchies, and has kept as many threads as then fit.
pub(super) fn contract<'scope>(problem: &Shared<'scope, Problem>) -> Shared<'scope, Problem> {
    let built = problem.map("contract", problem.flow.clone(), |_, problem, _| {
        problem.hierarchies();
        problem
    });
    let flow = fit_threads(built, &problem.process, |problem| {
        let is_unchecked = problem.block_numbers().any(|number| problem.is_likely_swept(number));
        is_unchecked.then(|| problem.needs_to_search())
    });
    Shared { flow, ..problem.clone() }
}

/// Fits the threads of the process to the problem's `needs`, if it has any, or fails the job.
fn fit_threads<'scope>(
    flow: Flow<'scope, Arc<Problem>>,
    process: &Arc<Process>,
    needs: impl Fn(&Problem) -> Option<Needs> + 'static,
) -> Flow<'scope, Arc<Problem>> {
    let process = Arc::clone(process);
    flow.flat_map(move |problem| match needs(&problem).map_or(Ok(()), |needs| process.start_threads(needs)) {
        Ok(()) => Some(problem),
        Err(refusal) => {
            process.fail(refusal);
            None
        }
    })
}
