//! An [`Input`] as it travels to a cluster and rests in its state: `#[serde(with = "betwixt_formats::stored")]`.

use betwixt_engine::{Graph, graph};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::read::{Input, NodeAttribute};
use crate::streets::{Crs, Streets};

/// All that writing the result takes. What was said of the file has been said to the submitter.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Input")]
struct Fields {
    #[serde(with = "graph::stored")]
    graph: Graph,
    labels: Option<Vec<String>>,
    attributes: Vec<NodeAttribute>,
    coordinates: Option<Vec<Option<[f64; 2]>>>,
    #[serde(default)]
    crs: Option<Crs>,
    #[serde(default)]
    streets: Option<Streets>,
    #[serde(skip)]
    first_thru_node: Option<u64>,
    #[serde(skip)]
    notes: Vec<String>,
    #[serde(skip)]
    warnings: Vec<String>,
    #[serde(skip)]
    decisions: Vec<(&'static str, String)>,
}

/// Writes its fields by name.
pub fn serialize<S: Serializer>(input: &Input, to: S) -> Result<S::Ok, S::Error> {
    Fields::serialize(input, to)
}

/// Reads what [`serialize`] wrote.
pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Input, D::Error> {
    Fields::deserialize(from)
}
