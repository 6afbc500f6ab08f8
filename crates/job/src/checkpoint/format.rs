//! What a checkpoint holds: a [`Header`], a [`Tally`], and for an estimate its other [`Round`]s, each a MessagePack map.

use std::io::{self, BufReader, BufWriter, Read, Write};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::sealed::HashingWriter;
use betwixt_engine::solve::Fingerprint;
use betwixt_engine::{Graph, Options, REVISION, Simd, Tally};

/// A round choice. On a cluster, each write becomes an encrypted frame of up to about this size.
const BUFFER_BYTES: usize = 1 << 16;

/// The release and the revision of its stages, as `0.1.0+1`. Processes and checkpoints fit together only where
/// both are the same: each process derives the plan of a job for itself.
pub fn revision() -> String {
    format!("{}+{REVISION}", env!("CARGO_PKG_VERSION"))
}

/// Says what the tally after it is a sum of.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Header {
    /// See [`revision`].
    pub release: String,
    #[serde(rename = "graph")]
    pub graph_hash: Vec<u8>,
    pub options: Options,
    /// A hash of the problem and the costs of its chunks.
    #[serde(rename = "plan")]
    pub plan_hash: Vec<u8>,
    /// The blocks that a cache gave, which the plan leaves out. Sorted.
    #[serde(default, rename = "cached")]
    pub cached_blocks: Vec<Fingerprint>,
    /// The share of the job that is finished.
    pub progress: f64,
    /// How many [`Round`]s follow the tally.
    #[serde(default)]
    pub rounds: usize,
}

/// The finished chunks of one problem. An exact job has one problem, and an estimate one for each round of its sample.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Round {
    /// As in the [`Header`].
    #[serde(rename = "plan")]
    pub plan_hash: Vec<u8>,
    pub tally: Tally,
}

impl Header {
    /// The header of a job that has no plan yet.
    pub fn new(graph: &Graph, options: &Options) -> Self {
        // Neither changes a score, so a run may resume on another machine.
        let mut options = options.clone();
        options.threads = None;
        options.simd = Simd::Auto;
        let lengths = graph.lengths.as_ref().map(|lengths| &lengths.values);
        Self {
            release: revision(),
            graph_hash: hash(&(graph.is_directed(), graph.node_count(), &graph.edges, lengths, &graph.copies)),
            options,
            plan_hash: Vec::new(),
            cached_blocks: Vec::new(),
            progress: 0.0,
            rounds: 0,
        }
    }

    /// The keys of the options in which two headers differ, for a message.
    pub fn differing_options(&self, other: &Self) -> String {
        let ours = serde_json::to_value(&self.options).unwrap_or_default();
        let theirs = serde_json::to_value(&other.options).unwrap_or_default();
        let mut keys = Vec::new();
        for (name, value) in ours.as_object().into_iter().flatten() {
            if theirs[name] != *value {
                keys.push(name.replace('_', "-"));
            }
        }
        keys.join(", ")
    }
}

/// The SHA-256 of a value's bincode.
pub(super) fn hash(value: &impl Serialize) -> Vec<u8> {
    let mut hashing = HashingWriter::new(io::sink());
    bincode::serialize_into(BufWriter::new(&mut hashing), value).expect("hashing cannot fail");
    let (_, hash) = hashing.finish();
    hash
}

/// A checkpoint that is ready to be saved.
pub struct Checkpoint {
    pub(super) header: Header,
    pub(super) tally: Tally,
    pub(super) other_rounds: Vec<Arc<Round>>,
}

impl Checkpoint {
    /// The share of the job that it holds, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.header.progress
    }

    /// Writes the bytes that [`Saver::new`](crate::checkpoint::Saver::new) resumes from.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
        rmp_serde::encode::write_named(&mut out, &self.header).map_err(underlying_error)?;
        rmp_serde::encode::write_named(&mut out, &self.tally).map_err(underlying_error)?;
        for round in &self.other_rounds {
            rmp_serde::encode::write_named(&mut out, round).map_err(underlying_error)?;
        }
        out.flush()
    }
}

/// Brings out the cause, such as a full disk.
fn underlying_error(error: rmp_serde::encode::Error) -> io::Error {
    match error {
        rmp_serde::encode::Error::InvalidValueWrite(cause) => cause.into(),
        other => io::Error::other(other),
    }
}

/// A checkpoint of an earlier run, read as far as its header. The tally is large, and is read only if it is of use.
pub(super) struct EarlierCheckpoint {
    pub header: Header,
    rest: Box<dyn Read>,
}

impl EarlierCheckpoint {
    pub fn open(from: impl Read + 'static) -> io::Result<Self> {
        let mut rest = BufReader::new(from);
        let header = rmp_serde::from_read(&mut rest).map_err(io::Error::other)?;
        Ok(Self { header, rest: Box::new(rest) })
    }

    /// All its sums. `None` if another build has laid them out in another way.
    pub fn read_rounds(&mut self) -> Option<Vec<Round>> {
        let tally = rmp_serde::from_read(&mut self.rest).ok()?;
        let mut rounds = vec![Round { plan_hash: self.header.plan_hash.clone(), tally }];
        for _ in 0..self.header.rounds {
            rounds.push(rmp_serde::from_read(&mut self.rest).ok()?);
        }
        Some(rounds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sealed;

    /// It is of `--sample-error 0.1` on a graph of 3,000 nodes, whose `--stats` had two rounds of one chunk each.
    #[test]
    fn the_stored_checkpoint_of_an_estimate_opens_with_all_its_rounds() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/samples/estimate-1/betwixt.checkpoint");
        let content = sealed::open_last(path.as_ref(), |_| panic!("it is damaged")).unwrap().unwrap();
        let mut checkpoint = EarlierCheckpoint::open(content).unwrap();
        assert_eq!(checkpoint.header.options.sample_error, Some(0.1));
        let chunks: Vec<u32> =
            checkpoint.read_rounds().unwrap().into_iter().flat_map(|round| round.tally.chunks).collect();
        assert_eq!(chunks, [0, 0]);
    }
}
