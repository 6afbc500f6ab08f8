//! When a checkpoint is taken, and whether an earlier one is resumed.
//!
//! The engine drives a [`Saver`] through these calls, in this order:
//!
//! | call | when | what the saver does |
//! | --- | --- | --- |
//! | `begin` | a problem is reduced, and the cache has been asked | starts to hash the problem, on another thread |
//! | `resume` | its chunks are planned | returns the earlier tally of the same problem and chunks, if it has one |
//! | `offer` | at every tick | starts to save the tally, if it has grown and enough time has passed |
//! | `keep` | a round of a sample is done, and another may begin | sets its tally aside, for all later checkpoints |
//! | `close` | the job is done or has failed | saves what is left, and waits for that |

use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Instant;

use super::format::{Checkpoint, EarlierCheckpoint, Header, Round, hash};
use super::pinned::{CacheHits, Pinned};
use super::store::{CheckpointStore, FolderStore, Note};
use betwixt_engine::solve::Cache;
use betwixt_engine::{Checkpointer, Error, Graph, Options, Problem, Result, Tally, patience};

/// Saves a job's progress now and then, on a thread of its own.
pub struct Saver {
    store: Arc<dyn CheckpointStore>,
    /// The header of this run's checkpoints, but for their plan and rounds. Its progress is that of the last one.
    header: Header,
    /// Is taken when the first plan is known.
    earlier: Option<EarlierCheckpoint>,
    cache_hits: CacheHits,
    current: CurrentRound,
    /// Those that are done, and those of the earlier checkpoint that this run has yet to come to.
    other_rounds: Vec<Arc<Round>>,
    /// Whether one of those has chunks that the last checkpoint lacks.
    has_unsaved_rounds: bool,
    /// When the first plan was known.
    searches_started: Option<Instant>,
    saved_at: Instant,
    /// The thread that saves the last checkpoint, until its outcome has been looked at.
    saving: Option<JoinHandle<Result<()>>>,
}

/// The problem that the engine is solving.
#[derive(Default)]
struct CurrentRound {
    /// The thread that hashes it, which for a large one would hold up the start of the searches. Then its hash.
    hashing: Option<JoinHandle<Vec<u8>>>,
    problem_hash: Vec<u8>,
    chunk_costs: Vec<f64>,
    /// The stretch of the job's progress that it has.
    span: Range<f64>,
    /// How many of its chunks the last checkpoint holds.
    saved_chunks: usize,
}

impl CurrentRound {
    /// It waits for the hash of the problem.
    fn plan_hash(&mut self) -> Vec<u8> {
        if let Some(thread) = self.hashing.take() {
            self.problem_hash = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        hash(&(&self.problem_hash, &self.chunk_costs))
    }

    /// The job's progress with these chunks finished. A whole job is exactly 1, however the sums round.
    fn progress(&self, tally: &Tally) -> f64 {
        let Range { start, end } = self.span;
        if tally.chunks.is_empty() {
            return start;
        }
        if tally.chunks.len() == self.chunk_costs.len() {
            return end;
        }
        let finished: f64 = tally.chunks.iter().map(|&chunk| self.chunk_costs[chunk as usize]).sum();
        start + (end - start) * finished / self.chunk_costs.iter().sum::<f64>()
    }
}

impl Saver {
    /// Keeps checkpoints in a folder of this machine. One of another job there is refused.
    pub fn in_folder(folder: &Path, graph: &Graph, options: &Options, note: Note) -> Result<Self> {
        let unusable = |cause: io::Error| {
            Error::invalid(format!("checkpoints cannot be kept here: {cause}"))
                .in_file(folder.display())
                .hint("name another folder")
        };
        let store = FolderStore::open(folder, note).map_err(unusable)?;
        let earlier = store.last_checkpoint().map_err(unusable)?;
        let saver = Self::new(Arc::new(store), graph, options, earlier).map_err(unusable)?;
        saver.refuse_another_job().map_err(|error| error.in_file(folder.display()))?;
        Ok(saver)
    }

    /// Keeps checkpoints in `store`. `earlier` gives the bytes of the last one of this job, if there is one.
    pub fn new(
        store: Arc<dyn CheckpointStore>,
        graph: &Graph,
        options: &Options,
        earlier: Option<impl Read + 'static>,
    ) -> io::Result<Self> {
        let earlier = earlier.map(EarlierCheckpoint::open).transpose()?;
        let header = Header::new(graph, options);
        Ok(Self {
            store,
            header,
            earlier,
            cache_hits: CacheHits::default(),
            current: CurrentRound::default(),
            other_rounds: Vec::new(),
            has_unsaved_rounds: false,
            searches_started: None,
            saved_at: Instant::now(),
            saving: None,
        })
    }

    /// The share of the job that an earlier run finished.
    pub fn head_start(&self) -> f64 {
        self.resumable_header().map_or(0.0, |header| header.progress)
    }

    /// The cache as this job must see it. A job that has both a saver and a cache must use the cache through this.
    pub fn pin<'a>(&self, cache: &'a mut dyn Cache) -> Pinned<'a> {
        let earlier_hits = self.resumable_header().map(|header| header.cached_blocks.clone());
        Pinned { cache, earlier_hits, hits: self.cache_hits.clone() }
    }

    /// Going on would overwrite the other job's work, and the folder was probably named by mistake.
    fn refuse_another_job(&self) -> Result<()> {
        let Some(EarlierCheckpoint { header: theirs, .. }) = &self.earlier else { return Ok(()) };
        let cause = if theirs.graph_hash != self.header.graph_hash {
            "is of another graph".into()
        } else if theirs.options != self.header.options {
            format!("has other options ({})", theirs.differing_options(&self.header))
        } else {
            return Ok(());
        };
        Err(Error::invalid(format!("the checkpoint here {cause}"))
            .hint("to start anew, name another folder or delete this one"))
    }

    /// The header of the earlier checkpoint, unless another revision wrote it.
    fn resumable_header(&self) -> Option<&Header> {
        let header = &self.earlier.as_ref()?.header;
        (header.release == self.header.release).then_some(header)
    }

    /// The earlier sums if one of them is of this run's first plan, or else why none is.
    fn usable_rounds(&mut self, earlier: &mut EarlierCheckpoint) -> Result<Vec<Round>, String> {
        let is_same_release = earlier.header.release == self.header.release;
        if is_same_release && let Some(rounds) = earlier.read_rounds() {
            let plan_hash = self.current.plan_hash();
            if rounds.iter().any(|round| round.plan_hash == plan_hash) {
                return Ok(rounds);
            }
        }
        if is_same_release && earlier.header.cached_blocks != self.header.cached_blocks {
            return Err("counts on cached blocks that are gone".into());
        }
        Err(format!("comes from a build of betwixt {} with another plan", earlier.header.release))
    }

    /// Takes up the sums of the earlier checkpoint, or tells the store why it cannot.
    fn adopt(&mut self, mut earlier: EarlierCheckpoint) -> Result<()> {
        match self.usable_rounds(&mut earlier) {
            Ok(rounds) => {
                self.other_rounds =
                    rounds.into_iter().filter(|round| !round.tally.chunks.is_empty()).map(Arc::new).collect();
                self.header.progress = earlier.header.progress;
                self.store.resumed(earlier.header.progress);
                Ok(())
            }
            Err(cause) => self.store.discarded(&cause),
        }
    }

    fn has_unsaved_chunks(&self, tally: &Tally) -> bool {
        self.has_unsaved_rounds || tally.chunks.len() > self.current.saved_chunks
    }

    fn start_saving(&mut self, tally: &Tally) {
        self.header.progress = self.header.progress.max(self.current.progress(tally));
        let other_rounds = self.other_rounds.clone();
        let header = Header { plan_hash: self.current.plan_hash(), rounds: other_rounds.len(), ..self.header.clone() };
        let checkpoint = Checkpoint { header, tally: tally.clone(), other_rounds };
        let store = Arc::clone(&self.store);
        self.current.saved_chunks = tally.chunks.len();
        self.has_unsaved_rounds = false;
        self.saved_at = Instant::now();
        self.saving = Some(std::thread::spawn(move || store.save(&checkpoint)));
    }

    fn finish_saving(&mut self) -> Result<()> {
        let Some(thread) = self.saving.take() else { return Ok(()) };
        thread.join().unwrap_or_else(|_| Err(Error::failed("saving a checkpoint failed")))
    }
}

impl Checkpointer for Saver {
    fn begin(&mut self, problem: &Arc<Problem>, span: Range<f64>) {
        self.header.cached_blocks = self.cache_hits.get();
        let shared = Arc::clone(problem);
        let hashing = std::thread::Builder::new().spawn(move || hash(&shared)).ok();
        let problem_hash = if hashing.is_none() { hash(problem) } else { Vec::new() };
        self.current = CurrentRound { hashing, problem_hash, span, ..CurrentRound::default() };
    }

    fn resume(&mut self, costs: &[f64]) -> Result<Tally> {
        self.current.chunk_costs = costs.into();
        self.searches_started.get_or_insert_with(Instant::now);
        if let Some(earlier) = self.earlier.take() {
            self.adopt(earlier)?;
        }
        if self.other_rounds.is_empty() {
            return Ok(Tally::default());
        }
        let plan_hash = self.current.plan_hash();
        let Some(index) = self.other_rounds.iter().position(|round| round.plan_hash == plan_hash) else {
            return Ok(Tally::default());
        };
        let tally = Arc::unwrap_or_clone(self.other_rounds.remove(index)).tally;
        self.current.saved_chunks = tally.chunks.len();
        Ok(tally)
    }

    fn offer(&mut self, tally: &Tally) -> Result<()> {
        // The dataflow's thread calls this, and must not wait for a disk or a hash.
        let is_saving = self.saving.as_ref().is_some_and(|thread| !thread.is_finished());
        if is_saving || self.current.hashing.as_ref().is_some_and(|thread| !thread.is_finished()) {
            return Ok(());
        }
        self.finish_saving()?;
        let is_due = self.searches_started.is_some_and(|started| self.saved_at.elapsed() >= patience(started));
        if is_due && self.has_unsaved_chunks(tally) {
            self.start_saving(tally);
        }
        Ok(())
    }

    fn keep(&mut self, tally: &Tally) {
        self.has_unsaved_rounds = self.has_unsaved_chunks(tally);
        self.other_rounds.push(Arc::new(Round { plan_hash: self.current.plan_hash(), tally: tally.clone() }));
        let end = self.current.span.end;
        self.current = CurrentRound { span: end..end, ..CurrentRound::default() };
    }

    fn close(&mut self, tally: &Tally) -> Result<()> {
        self.finish_saving()?;
        if self.has_unsaved_chunks(tally) {
            self.start_saving(tally);
        }
        self.finish_saving()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::checkpoint::format::revision;
    use betwixt_engine::GraphBuilder;

    #[test]
    fn no_sum_is_taken_from_another_revision_or_other_chunks() {
        let graph = GraphBuilder::undirected().build().unwrap();
        let costs = [1.0, 2.0];
        let resumed = |release: String, later_costs: &[f64]| {
            let folder = tempfile::tempdir().unwrap();
            let open = || Saver::in_folder(folder.path(), &graph, &Options::default(), Box::new(|_| ())).unwrap();
            let mut earlier = open();
            earlier.header.release = release;
            let mut tally = earlier.resume(&costs).unwrap();
            tally.chunks.push(1);
            earlier.close(&tally).unwrap();
            drop(earlier);
            open().resume(later_costs).unwrap().chunks
        };
        assert_eq!(resumed(revision(), &costs), [1]);
        assert!(resumed(revision(), &[2.0, 1.0]).is_empty());
        assert!(resumed(format!("{}0", revision()), &costs).is_empty());
    }

    #[test]
    fn every_round_is_resumed_even_after_a_run_that_got_less_far() {
        let graph = GraphBuilder::undirected().build().unwrap();
        let folder = tempfile::tempdir().unwrap();
        // Goes through the rounds, which finish these chunks, and stops in the last. Returns what each was given.
        let run = |finished: &[&[u32]]| {
            let mut saver = Saver::in_folder(folder.path(), &graph, &Options::default(), Box::new(|_| ())).unwrap();
            let head_start = saver.head_start();
            let mut given = Vec::new();
            for (round, &chunks) in (0..).zip(finished) {
                let start = f64::from(round) / 4.0;
                saver.begin(&Arc::default(), start..start + 0.25);
                let mut tally = saver.resume(&[f64::from(round + 1); 2]).unwrap();
                given.push(tally.chunks.clone());
                tally.chunks.extend(chunks);
                if given.len() < finished.len() { saver.keep(&tally) } else { saver.close(&tally).unwrap() }
            }
            (head_start, given)
        };
        assert_eq!(run(&[&[0, 1], &[1, 0], &[1]]), (0.0, vec![vec![]; 3]));
        assert_eq!(run(&[&[]]), (0.625, vec![vec![0, 1]]));
        assert_eq!(run(&[&[], &[], &[0], &[]]), (0.625, vec![vec![0, 1], vec![1, 0], vec![1], vec![]]));
        assert_eq!(run(&[&[]]).0, 0.75);
    }
}
