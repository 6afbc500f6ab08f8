//! When a checkpoint is taken, and whether an earlier one is resumed.
//!
//! The engine drives a [`Saver`] through these calls, in this order:
//!
//! | call | when | what the saver does |
//! | --- | --- | --- |
//! | `begin` | the graph is reduced, and the cache has been asked | hashes the problem |
//! | `resume` | the chunks are planned | completes its header, and returns the earlier tally if that has the same |
//! | `offer` | at every tick | starts to save the tally, if it has grown and enough time has passed |
//! | `close` | the job is done or has failed | saves what is left, and waits for that |

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Instant;

use super::format::{Checkpoint, EarlierCheckpoint, Header, hash};
use super::pinned::{CacheHits, Pinned};
use super::store::{CheckpointStore, FolderStore, Note};
use betwixt_engine::solve::Cache;
use betwixt_engine::{Checkpointer, Error, Graph, Options, Problem, Result, Tally, patience};

/// Saves a job's progress now and then, on a thread of its own.
pub struct Saver {
    store: Arc<dyn CheckpointStore>,
    /// The header of this run's checkpoints, but for their progress.
    header: Header,
    /// Is taken when the plan is known.
    earlier: Option<EarlierCheckpoint>,
    cache_hits: CacheHits,
    chunk_costs: Vec<f64>,
    searches_started: Instant,
    /// How many chunks the last checkpoint holds.
    saved_chunks: usize,
    saved_at: Instant,
    /// The thread that saves the last checkpoint, until its outcome has been looked at.
    saving: Option<JoinHandle<Result<()>>>,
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
        let now = Instant::now();
        Ok(Self {
            store,
            header,
            earlier,
            cache_hits: CacheHits::default(),
            chunk_costs: Vec::new(),
            searches_started: now,
            saved_chunks: 0,
            saved_at: now,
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

    /// The earlier tally if it is a sum of this run's chunks, or else why it is not.
    fn usable_tally(&self, earlier: &mut EarlierCheckpoint) -> Result<Tally, String> {
        let is_same_release = earlier.header.release == self.header.release;
        if is_same_release && earlier.header.cached_blocks != self.header.cached_blocks {
            return Err("counts on cached blocks that are gone".into());
        }
        if is_same_release
            && earlier.header.plan_hash == self.header.plan_hash
            && let Some(tally) = earlier.read_tally()
        {
            return Ok(tally);
        }
        Err(format!("comes from a build of betwixt {} with another plan", earlier.header.release))
    }

    /// The finished share of the chunks' costs. A whole job is exactly 1, however the sums round.
    fn progress(&self, tally: &Tally) -> f64 {
        if tally.chunks.len() == self.chunk_costs.len() {
            return 1.0;
        }
        let finished: f64 = tally.chunks.iter().map(|&chunk| self.chunk_costs[chunk as usize]).sum();
        finished / self.chunk_costs.iter().sum::<f64>()
    }

    fn has_unsaved_chunks(&self, tally: &Tally) -> bool {
        tally.chunks.len() > self.saved_chunks
    }

    fn start_saving(&mut self, tally: &Tally) {
        let header = Header { progress: self.progress(tally), ..self.header.clone() };
        let checkpoint = Checkpoint { header, tally: tally.clone() };
        let store = Arc::clone(&self.store);
        self.saved_chunks = tally.chunks.len();
        self.saved_at = Instant::now();
        self.saving = Some(std::thread::spawn(move || store.save(&checkpoint)));
    }

    fn finish_saving(&mut self) -> Result<()> {
        let Some(thread) = self.saving.take() else { return Ok(()) };
        thread.join().unwrap_or_else(|_| Err(Error::failed("saving a checkpoint failed")))
    }
}

impl Checkpointer for Saver {
    fn begin(&mut self, problem: &Problem) {
        self.header.plan_hash = hash(problem);
        self.header.cached_blocks = self.cache_hits.get();
    }

    fn resume(&mut self, costs: &[f64]) -> Result<Tally> {
        self.header.plan_hash = hash(&(&self.header.plan_hash, costs));
        self.chunk_costs = costs.into();
        self.searches_started = Instant::now();
        let Some(mut earlier) = self.earlier.take() else { return Ok(Tally::default()) };
        match self.usable_tally(&mut earlier) {
            Ok(tally) => {
                self.saved_chunks = tally.chunks.len();
                self.store.resumed(earlier.header.progress);
                Ok(tally)
            }
            Err(cause) => {
                self.store.discarded(&cause)?;
                Ok(Tally::default())
            }
        }
    }

    fn offer(&mut self, tally: &Tally) -> Result<()> {
        // The dataflow's thread calls this, and must not wait for a disk.
        if self.saving.as_ref().is_some_and(|thread| !thread.is_finished()) {
            return Ok(());
        }
        self.finish_saving()?;
        if self.has_unsaved_chunks(tally) && self.saved_at.elapsed() >= patience(self.searches_started) {
            self.start_saving(tally);
        }
        Ok(())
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
}
