//! What the page says of a job, in words for a reader who did not run it.

use serde::Serialize;
use serde_json::{Value, json};

use super::rows::Kind;
use betwixt_engine::{Options, Stats};
use betwixt_formats::Input;
use betwixt_formats::write::{grouped, shortened};

/// Longer names are cut.
const MAX_NAME_WIDTH: usize = 200;

pub(super) fn cut(name: &str) -> String {
    shortened(name, MAX_NAME_WIDTH)
}

/// A node's label, or else its id.
pub(super) fn node_name(input: &Input, node: u32) -> String {
    let label = input.labels.as_ref().map(|labels| labels[node as usize].as_str()).filter(|label| !label.is_empty());
    cut(label.unwrap_or(input.graph.name(node as usize)))
}

/// What the length of a path is counted in.
#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Metres,
    Seconds,
    Steps,
    Unknown,
}

impl Unit {
    /// The readers of maps say the unit of the weights that they measure.
    fn of(input: &Input) -> Self {
        let weights = input.decisions.iter().find(|(topic, _)| *topic == "weights").map_or("", |(_, what)| what);
        match (input.graph.is_weighted(), input.streets.is_some()) {
            (false, _) => Self::Steps,
            (true, true) if weights.contains("in metres") => Self::Metres,
            (true, true) if weights.contains("in seconds") => Self::Seconds,
            (true, _) => Self::Unknown,
        }
    }

    /// A cutoff with its unit.
    fn spelled(self, cutoff: &str) -> String {
        // Only a round number is turned into the larger unit, so that no two cutoffs read the same.
        let count = cutoff.parse::<u32>().ok().filter(|&count| count > 0);
        match (self, count) {
            (Self::Metres, Some(metres @ 1000..)) if metres % 100 == 0 => format!("{} km", f64::from(metres) / 1000.0),
            (Self::Metres, _) => format!("{cutoff} m"),
            (Self::Seconds, Some(seconds)) if seconds % 60 == 0 => format!("{} min", seconds / 60),
            (Self::Seconds, _) => format!("{cutoff} s"),
            (Self::Steps, Some(1)) => "1 step".into(),
            (Self::Steps, _) => format!("{cutoff} steps"),
            (Self::Unknown, _) => cutoff.into(),
        }
    }
}

/// What a column holds. The page's script reads these fields by name.
#[derive(Serialize)]
pub(super) struct Heading<'a> {
    measure: &'a str,
    /// The cutoff with its unit, if there is one.
    radius: Option<String>,
    meaning: String,
}

/// The words for one job.
pub(super) struct Wording<'a> {
    pub input: &'a Input,
    pub options: &'a Options,
    pub stats: &'a Stats,
    pub kind: Kind,
}

impl Wording<'_> {
    /// A column is named `MEASURE`, or `MEASURE_CUTOFF` where a job has several cutoffs.
    pub fn heading<'name>(&self, column: &'name str) -> Heading<'name> {
        let (measure, cutoff) = match column.split_once('_') {
            Some((measure, cutoff)) => (measure, Some(cutoff.to_owned())),
            None => (column, self.options.cutoff.map(|cutoff| cutoff.to_string())),
        };
        let radius = cutoff.map(|cutoff| Unit::of(self.input).spelled(&cutoff));
        Heading { measure, radius, meaning: self.meaning(measure) }
    }

    fn meaning(&self, measure: &str) -> String {
        let is_map = self.input.streets.is_some();
        let shortest = if Unit::of(self.input) == Unit::Seconds { "quickest" } else { "shortest" };
        let (paths, nodes) = if is_map { ("routes", "junctions") } else { ("paths", "nodes") };
        let pass = match self.kind {
            Kind::Nodes => "pass through a node",
            Kind::Edges => "use an edge",
            Kind::Junctions => "pass through a junction",
            Kind::Streets => "use a stretch of street",
        };
        let reached = if self.options.targets.is_some() { "destinations".into() } else { format!("other {nodes}") };
        match measure {
            "betweenness" if self.options.demand.is_some() => {
                let amount = if self.options.normalize { "The share of the trips that" } else { "How many trips" };
                format!("{amount} {pass}, if each takes the {shortest} way.")
            }
            "betweenness" if self.options.normalize => format!("The share of all {shortest} {paths} that {pass}."),
            "betweenness" => format!("How many of the {shortest} {paths} between {nodes} {pass}."),
            "stress" => format!("How many {shortest} {paths} {pass}, with each of equal ones counted in full."),
            "closeness" => format!("How near the {nodes} within reach are, by the sum of their distances."),
            "harmonic" => format!("How near the other {nodes} are, with the nearest counting most."),
            "graph" => format!("How near the farthest of the {nodes} within reach is."),
            "reach" if self.options.node_weights.is_empty() => format!("How many {reached} are within reach."),
            "reach" => format!("The total weight of the {reached} within reach."),
            _ => String::new(),
        }
    }

    /// The line under the title.
    pub fn summary(&self) -> String {
        let graph = &self.input.graph;
        let nodes = grouped(graph.node_count());
        let mut parts = match &self.input.streets {
            Some(streets) => {
                let metres = streets.pieces.iter().map(|piece| piece.millimetres as f64 / 1000.0).sum::<f64>();
                let length = if metres < 1e4 {
                    format!("{:.1}", metres / 1000.0)
                } else {
                    grouped((metres / 1000.0).round() as usize)
                };
                let routes = match Unit::of(self.input) {
                    Unit::Metres => "routes by length",
                    Unit::Seconds => "routes by travel time",
                    Unit::Steps => "routes by the fewest junctions",
                    Unit::Unknown => "weighted routes",
                };
                vec![format!("{length} km of streets and {nodes} junctions"), routes.into()]
            }
            None => vec![
                format!("{nodes} nodes and {} edges", grouped(graph.edge_count())),
                if graph.is_directed() { "directed" } else { "undirected" }.into(),
                if graph.is_weighted() { "weighted" } else { "unweighted" }.into(),
            ],
        };
        let qualifiers = [
            (self.options.sources.is_some() || self.options.targets.is_some(), "between chosen places"),
            (self.options.demand.is_some(), "for a table of trips"),
            (!self.options.no_through.is_empty(), "with places that cannot be passed"),
            (!self.options.node_weights.is_empty(), "with node weights"),
            (self.options.normalize, "normalized"),
            (self.stats.samples.is_some(), "estimated from a sample"),
        ];
        parts.extend(qualifiers.into_iter().filter(|&(applies, _)| applies).map(|(_, words)| words.into()));
        parts.join(" · ")
    }

    /// Every single value of the statistics, by name.
    pub fn facts(&self) -> Vec<(String, String)> {
        let Value::Object(stats) = json!(self.stats) else { return Vec::new() };
        let fact = |(name, value): (String, Value)| {
            let shown = match value {
                Value::String(text) => text,
                Value::Number(count) if count.is_u64() => grouped(count.as_u64()? as usize),
                Value::Number(number) => format!("{:.4}", number.as_f64()?),
                _ => return None,
            };
            Some((name.replace('_', " "), shown))
        };
        stats.into_iter().filter_map(fact).collect()
    }
}
