//! What is uploaded for a job: a graph that is read already, and options. It names no file.

use std::io::{self, Read};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use betwixt_engine::{Error, Options, Result, Scores};
use betwixt_formats::Input;
use betwixt_job::cache::Blocks;

#[derive(Deserialize)]
pub struct Task {
    #[serde(with = "betwixt_formats::stored")]
    pub input: Input,
    pub options: Options,
    /// If the submitter has a cache: what it holds of this job. The other blocks go back to it behind the scores.
    #[serde(default)]
    pub cached: Option<Blocks>,
}

#[derive(Serialize)]
struct Borrowed<'a> {
    #[serde(with = "betwixt_formats::stored")]
    input: &'a Input,
    options: &'a Options,
    cached: Option<&'a Blocks>,
}

impl Task {
    pub(super) fn encode(input: &Input, options: &Options, cached: Option<&Blocks>) -> Vec<u8> {
        encode(&Borrowed { input, options, cached })
    }

    pub(super) fn decode(bytes: &[u8]) -> Result<Self> {
        let malformed = |cause: String| Error::invalid(format!("the uploaded job is malformed: {cause}"));
        let task: Self = decode(bytes).map_err(|cause| malformed(cause.to_string()))?;
        let Input { graph, labels, attributes, coordinates, .. } = &task.input;
        let lists = labels.iter().map(Vec::len).chain(coordinates.iter().map(Vec::len));
        match lists.chain(attributes.iter().map(|attribute| attribute.values.len())).all(|n| n == graph.node_count()) {
            true => Ok(task),
            false => Err(malformed("there is not one label or attribute for each node".into())),
        }
    }
}

/// MessagePack with fields by name: floats keep every bit, and a later release can add fields.
pub(super) fn encode(value: &impl Serialize) -> Vec<u8> {
    rmp_serde::to_vec_named(value).expect("writing to memory cannot fail")
}

fn decode<T: DeserializeOwned>(from: impl Read) -> io::Result<T> {
    rmp_serde::from_read(from).map_err(io::Error::other)
}

/// The scores, and any blocks behind them.
pub(super) fn decode_scores(mut bytes: &[u8]) -> Result<(Scores, Blocks)> {
    let malformed = |cause| Error::failed(format!("the job's scores are malformed: {cause}"));
    let scores = decode(&mut bytes).map_err(malformed)?;
    Ok((scores, if bytes.is_empty() { Blocks::default() } else { decode(bytes).map_err(malformed)? }))
}
