//! Checkpoints: the sum of the finished chunks, and what it is a sum of.

use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::sealed::{self, Hashing};
use betwixt_engine::solve::{Cache, Fingerprint};
use betwixt_engine::{Error, Graph, Options, Result, Simd};
use betwixt_engine::{Keeper, Problem, REVISION, Tally, patience};

const FILE: &str = "betwixt.checkpoint";

/// The release and the revision of its stages, as `0.1.0+1`. Processes and checkpoints fit together only where
/// both are the same: each process derives the plan of a job for itself.
pub fn revision() -> String {
    format!("{}+{REVISION}", env!("CARGO_PKG_VERSION"))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

type Note = Box<dyn Fn(&str) + Send + Sync>;

/// A checkpoint is this and then a [`Tally`], each in MessagePack. The tally means something only under its plan.
#[derive(Clone, Serialize, Deserialize)]
struct Label {
    /// See [`revision`].
    release: String,
    graph: Vec<u8>,
    options: Options,
    /// A hash of the problem and the costs of its chunks.
    plan: Vec<u8>,
    /// The blocks that a cache gave, which the plan leaves out. Sorted.
    #[serde(default)]
    cached: Vec<Fingerprint>,
    /// The share of the job that is finished.
    progress: f64,
}

pub struct Checkpoint {
    label: Label,
    tally: Tally,
}

impl Checkpoint {
    pub fn progress(&self) -> f64 {
        self.label.progress
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        rmp_serde::encode::write_named(&mut out, &self.label).map_err(unwritten)?;
        rmp_serde::encode::write_named(&mut out, &self.tally).map_err(unwritten)?;
        out.flush()
    }
}

/// Brings out the cause, such as a full disk.
fn unwritten(error: rmp_serde::encode::Error) -> io::Error {
    match error {
        rmp_serde::encode::Error::InvalidValueWrite(cause) => cause.into(),
        other => io::Error::other(other),
    }
}

/// Where checkpoints go, and what to make of the one found there.
pub trait Shelf: Send + Sync {
    fn save(&self, checkpoint: &Checkpoint) -> Result<()>;
    /// The job goes on from this share of it.
    fn resumed(&self, progress: f64);
    /// The checkpoint is of this job, but its sums are of no use, so the job starts anew.
    fn discarded(&self, cause: &str) -> Result<()>;
}

/// Saves a job's progress now and then, on a thread of its own.
pub struct Saver {
    shelf: Arc<dyn Shelf>,
    label: Label,
    earlier: Option<(Label, Box<dyn Read>)>,
    cached: Arc<Mutex<Vec<Fingerprint>>>,
    costs: Vec<f64>,
    /// How many chunks the last checkpoint holds, and when it was taken.
    saved: (usize, Instant),
    started: Instant,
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
        let _claim = sealed::claim(folder).map_err(unusable)?;
        let torn =
            |file: &Path| note(&format!("{} is damaged, so the work that only it held is done again", file.display()));
        let earlier = sealed::open_last(&folder.join(FILE), torn).map_err(unusable)?;
        let shelf = Folder { path: folder.into(), note, _claim };
        let saver = Self::new(Arc::new(shelf), graph, options, earlier).map_err(unusable)?;
        match &saver.earlier {
            Some((theirs, _)) if theirs.graph != saver.label.graph => Err(refusal(folder, "is of another graph")),
            Some((theirs, _)) if theirs.options != saver.label.options => {
                Err(refusal(folder, &format!("has other options ({})", differences(theirs, &saver.label))))
            }
            _ => Ok(saver),
        }
    }

    pub fn new(
        shelf: Arc<dyn Shelf>,
        graph: &Graph,
        options: &Options,
        earlier: Option<impl Read + 'static>,
    ) -> io::Result<Self> {
        let read = |mut from: Box<dyn Read>| Ok((rmp_serde::from_read(&mut from).map_err(io::Error::other)?, from));
        let earlier = earlier.map(|from| -> io::Result<_> { read(Box::new(BufReader::new(from))) }).transpose()?;
        let lengths = graph.lengths.as_ref().map(|lengths| &lengths.values);
        // Neither changes a score, so a run may resume on another machine.
        let mut options = options.clone();
        options.threads = None;
        options.simd = Simd::Auto;
        let label = Label {
            release: revision(),
            graph: hash(&(graph.is_directed(), graph.node_count(), &graph.edges, lengths, &graph.copies)),
            options,
            plan: Vec::new(),
            cached: Vec::new(),
            progress: 0.0,
        };
        let (cached, started) = (Arc::default(), Instant::now());
        Ok(Self { shelf, label, earlier, cached, costs: Vec::new(), saved: (0, started), started, saving: None })
    }

    /// That of the earlier checkpoint, unless another revision wrote it.
    fn resumable(&self) -> Option<&Label> {
        self.earlier.as_ref().map(|(label, _)| label).filter(|label| label.release == self.label.release)
    }

    /// The share of the job that an earlier run finished.
    pub fn head_start(&self) -> f64 {
        self.resumable().map_or(0.0, |label| label.progress)
    }

    /// The cache as this job must see it.
    pub fn pin<'a>(&self, cache: &'a mut dyn Cache) -> Pinned<'a> {
        let earlier = self.resumable().map(|label| label.cached.clone());
        Pinned { cache, earlier, given: Arc::clone(&self.cached) }
    }

    fn start_saving(&mut self, tally: &Tally) {
        let finished: f64 = tally.chunks.iter().map(|&chunk| self.costs[chunk as usize]).sum();
        let is_whole = tally.chunks.len() == self.costs.len();
        let progress = if is_whole { 1.0 } else { finished / self.costs.iter().sum::<f64>() };
        let checkpoint = Checkpoint { label: Label { progress, ..self.label.clone() }, tally: tally.clone() };
        let shelf = Arc::clone(&self.shelf);
        self.saved = (tally.chunks.len(), Instant::now());
        self.saving = Some(std::thread::spawn(move || shelf.save(&checkpoint)));
    }

    fn await_saving(&mut self) -> Result<()> {
        let panicked = |_| Err(Error::failed("saving a checkpoint failed"));
        self.saving.take().map_or(Ok(()), |thread| thread.join().unwrap_or_else(panicked))
    }
}

impl Keeper for Saver {
    fn begin(&mut self, problem: &Problem) {
        (self.label.plan, self.label.cached) = (hash(problem), lock(&self.cached).clone());
    }

    fn resume(&mut self, costs: &[f64]) -> Result<Tally> {
        self.label.plan = hash(&(&self.label.plan, costs));
        (self.costs, self.started) = (costs.into(), Instant::now());
        let Some((theirs, rest)) = self.earlier.take() else { return Ok(Tally::default()) };
        let anew = |cause: &str| self.shelf.discarded(cause).map(|()| Tally::default());
        let is_ours = theirs.release == self.label.release;
        if is_ours && theirs.cached != self.label.cached {
            return anew("counts on cached blocks that are gone");
        }
        let tally = (is_ours && theirs.plan == self.label.plan).then(|| rmp_serde::from_read::<_, Tally>(rest).ok());
        let Some(tally) = tally.flatten() else {
            return anew(&format!("comes from a build of betwixt {} with another plan", theirs.release));
        };
        self.saved.0 = tally.chunks.len();
        self.shelf.resumed(theirs.progress);
        Ok(tally)
    }

    fn offer(&mut self, tally: &Tally) -> Result<()> {
        if self.saving.as_ref().is_none_or(JoinHandle::is_finished) {
            self.await_saving()?;
            if tally.chunks.len() > self.saved.0 && self.saved.1.elapsed() >= patience(self.started) {
                self.start_saving(tally);
            }
        }
        Ok(())
    }

    fn close(&mut self, tally: &Tally) -> Result<()> {
        self.await_saving()?;
        if tally.chunks.len() > self.saved.0 {
            self.start_saving(tally);
        }
        self.await_saving()
    }
}

/// A cache that gives a resumed job only the blocks that it gave at first: more would change the plan.
pub struct Pinned<'a> {
    cache: &'a mut dyn Cache,
    earlier: Option<Vec<Fingerprint>>,
    given: Arc<Mutex<Vec<Fingerprint>>>,
}

impl Cache for Pinned<'_> {
    fn get(&mut self, blocks: &[Fingerprint]) -> Vec<Option<Vec<f64>>> {
        let mut known = self.cache.get(blocks);
        if let Some(earlier) = self.earlier.as_ref().filter(|_| known.contains(&None)) {
            let later = blocks.iter().zip(&mut known).filter(|(block, _)| earlier.binary_search(block).is_err());
            later.for_each(|(_, scores)| *scores = None);
        }
        let mut given = lock(&self.given);
        *given = blocks.iter().zip(&known).filter(|(_, scores)| scores.is_some()).map(|(block, _)| *block).collect();
        given.sort_unstable();
        known
    }

    fn put(&mut self, block: Fingerprint, scores: &[f64]) {
        self.cache.put(block, scores);
    }
}

fn hash(value: &impl Serialize) -> Vec<u8> {
    let mut hashing = Hashing::new(io::sink());
    bincode::serialize_into(BufWriter::new(&mut hashing), value).expect("hashing cannot fail");
    hashing.finish().1
}

/// The names of the options in which two labels differ.
fn differences(a: &Label, b: &Label) -> String {
    let [a, b] = [a, b].map(|label| serde_json::to_value(&label.options).unwrap_or_default());
    let differing = a.as_object().into_iter().flatten().filter(|&(name, value)| b[name] != *value);
    differing.map(|(name, _)| name.replace('_', "-")).collect::<Vec<_>>().join(", ")
}

fn refusal(folder: &Path, cause: &str) -> Error {
    Error::invalid(format!("the checkpoint here {cause}"))
        .in_file(folder.display())
        .hint("to start anew, name another folder or delete this one")
}

struct Folder {
    path: std::path::PathBuf,
    note: Note,
    _claim: std::fs::File,
}

impl Shelf for Folder {
    fn save(&self, checkpoint: &Checkpoint) -> Result<()> {
        sealed::write_next(&self.path.join(FILE), |out| checkpoint.write(out)).map_err(|cause| {
            Error::failed(format!("cannot save a checkpoint: {cause}"))
                .in_file(self.path.display())
                .hint("make room there, and the same command resumes from the last one")
        })
    }

    fn resumed(&self, progress: f64) {
        let percent = (progress * 100.0).floor();
        (self.note)(&format!("resuming from the checkpoint in {}, at {percent}%", self.path.display()));
    }

    fn discarded(&self, cause: &str) -> Result<()> {
        (self.note)(&format!("the checkpoint in {} {cause}, so the job starts anew", self.path.display()));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use betwixt_engine::GraphBuilder;

    #[test]
    fn no_sum_is_taken_from_another_revision_or_other_chunks() {
        let (graph, costs) = (GraphBuilder::undirected().build().unwrap(), [1.0, 2.0]);
        let resumed = |release: String, later_costs: &[f64]| {
            let folder = tempfile::tempdir().unwrap();
            let open = || Saver::in_folder(folder.path(), &graph, &Options::default(), Box::new(|_| ())).unwrap();
            let mut earlier = open();
            earlier.label.release = release;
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
