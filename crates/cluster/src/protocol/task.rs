//! The bytes of a job's upload and of its result, which the coordinator stores unopened.
//!
//! Both are MessagePack with fields by name: floats keep every bit, and a later release can add fields.

use serde::{Deserialize, Serialize};

use super::timeline::Timeline;
use betwixt_engine::communities::{Communities, Split};
use betwixt_engine::{Error, Options, Result, Scores};
use betwixt_formats::Input;
use betwixt_job::cache::Blocks;

/// What is uploaded for a job: a graph that is read already, and options. It names no file.
#[derive(Serialize, Deserialize)]
pub(crate) struct Task {
    /// The graph, with its labels and attributes. That of a replay has the nodes of all events, and no edges.
    #[serde(with = "betwixt_formats::stored")]
    pub input: Input,
    /// What to compute.
    pub options: Options,
    /// If the submitter has a cache: what it holds of this job. The other blocks go back to it behind the scores.
    #[serde(default)]
    pub cached: Option<Blocks>,
    #[serde(default)]
    pub analysis: Analysis,
}

/// What is made of the graph, and so what the bytes of the result are.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Analysis {
    /// See [`encode_result`].
    #[default]
    Scores,
    /// See [`WindowScores`].
    Replay(Timeline),
    /// The result is a [`Division`].
    Communities { count: Option<usize>, has_dendrogram: bool },
}

/// A [`Task`] of scores that borrows its parts, so that encoding one copies no graph.
#[derive(Serialize)]
struct TaskRef<'a> {
    #[serde(with = "betwixt_formats::stored")]
    input: &'a Input,
    options: &'a Options,
    cached: Option<&'a Blocks>,
}

impl Task {
    pub fn encode(input: &Input, options: &Options, cached: Option<&Blocks>) -> Vec<u8> {
        encode(&TaskRef { input, options, cached })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        encode(self)
    }

    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let malformed = |cause: &str| Error::invalid(format!("the uploaded job is malformed: {cause}"));
        let task: Self = rmp_serde::from_read(bytes).map_err(|cause| malformed(&cause.to_string()))?;
        if !has_one_value_per_node(&task.input) {
            return Err(malformed("there is not one label or attribute for each node"));
        }
        if task.input.streets.as_ref().is_some_and(|streets| !streets.fit(&task.input.graph)) {
            return Err(malformed("its streets are not those of its graph"));
        }
        if let Analysis::Replay(timeline) = &task.analysis
            && let Some(flaw) = timeline.find_flaw(&task.input.graph)
        {
            return Err(malformed(flaw));
        }
        Ok(task)
    }
}

/// The writers index these lists by node.
fn has_one_value_per_node(input: &Input) -> bool {
    let nodes = input.graph.node_count();
    input.labels.as_ref().is_none_or(|labels| labels.len() == nodes)
        && input.coordinates.as_ref().is_none_or(|coordinates| coordinates.len() == nodes)
        && input.attributes.iter().all(|attribute| attribute.values.len() == nodes)
}

/// The scores and then, for a submitter that has a cache, the blocks that were searched.
pub(crate) fn encode_result(scores: &Scores, computed: Option<&Blocks>) -> Vec<u8> {
    let mut bytes = encode(scores);
    if let Some(blocks) = computed {
        bytes.extend(encode(blocks));
    }
    bytes
}

/// Reads what [`encode_result`] wrote.
pub(crate) fn decode_result(mut bytes: &[u8]) -> Result<(Scores, Blocks)> {
    let scores = rmp_serde::from_read(&mut bytes).map_err(malformed)?;
    let computed = if bytes.is_empty() { Blocks::default() } else { rmp_serde::from_read(bytes).map_err(malformed)? };
    Ok((scores, computed))
}

/// The result of a replay, and also its checkpoint: the release that computed it, and then the `Scores` of each window
/// so far. Whoever writes them out makes the windows' graphs anew, which costs less than sending them.
pub(crate) struct WindowScores(Vec<u8>);

impl WindowScores {
    pub fn new(release: &str) -> Self {
        Self(encode(&release))
    }

    pub fn push(&mut self, scores: &Scores) {
        self.0.extend(encode(scores));
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.0
    }

    /// The release, and the scores of one window after another.
    pub fn decode(mut bytes: &[u8]) -> Result<(String, impl Iterator<Item = Result<Scores>>)> {
        let release = rmp_serde::from_read(&mut bytes).map_err(malformed)?;
        let next = move || (!bytes.is_empty()).then(|| rmp_serde::from_read(&mut bytes).map_err(malformed));
        Ok((release, std::iter::from_fn(next)))
    }
}

/// The result of a job for communities.
#[derive(Serialize, Deserialize)]
pub(crate) struct Division {
    pub communities: Communities,
    /// Empty unless the job was to write a dendrogram.
    pub all_splits: Vec<Split>,
}

impl Division {
    pub fn encode(&self) -> Vec<u8> {
        encode(self)
    }

    pub fn decode(bytes: &[u8]) -> Result<Self> {
        rmp_serde::from_read(bytes).map_err(malformed)
    }
}

fn malformed(cause: rmp_serde::decode::Error) -> Error {
    Error::failed(format!("the job's scores are malformed: {cause}"))
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    rmp_serde::to_vec_named(value).expect("writing to memory cannot fail")
}
