//! The bytes of a job's upload and of its result, which the coordinator stores unopened.
//!
//! Both are MessagePack with fields by name: floats keep every bit, and a later release can add fields.

use serde::{Deserialize, Serialize};

use betwixt_engine::{Error, Options, Result, Scores};
use betwixt_formats::Input;
use betwixt_job::cache::Blocks;

/// What is uploaded for a job: a graph that is read already, and options. It names no file.
#[derive(Deserialize)]
pub(crate) struct Task {
    /// The graph, with its labels and attributes.
    #[serde(with = "betwixt_formats::stored")]
    pub input: Input,
    /// What to compute.
    pub options: Options,
    /// If the submitter has a cache: what it holds of this job. The other blocks go back to it behind the scores.
    #[serde(default)]
    pub cached: Option<Blocks>,
}

/// A [`Task`] that borrows its parts, so that encoding one copies no graph.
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

    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let malformed = |cause: &str| Error::invalid(format!("the uploaded job is malformed: {cause}"));
        let task: Self = rmp_serde::from_read(bytes).map_err(|cause| malformed(&cause.to_string()))?;
        if !has_one_value_per_node(&task.input) {
            return Err(malformed("there is not one label or attribute for each node"));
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
    let malformed = |cause| Error::failed(format!("the job's scores are malformed: {cause}"));
    let scores = rmp_serde::from_read(&mut bytes).map_err(malformed)?;
    let computed = if bytes.is_empty() { Blocks::default() } else { rmp_serde::from_read(bytes).map_err(malformed)? };
    Ok((scores, computed))
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    rmp_serde::to_vec_named(value).expect("writing to memory cannot fail")
}
