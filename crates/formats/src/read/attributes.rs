//! What a file says of its nodes beside their ids: labels, attributes and coordinates.
//!
//! Readers give values in any order, and a later one replaces an earlier. Each attribute's type is checked at the end,
//! and widened until every value fits.

use betwixt_engine::graph::Graph;
use serde::{Deserialize, Serialize};

use super::limits;
use super::remarks::Remarks;

/// The names that the two coordinates of a node go by. All but the first are those of degrees.
const COORDINATE_NAMES: [[&str; 2]; 5] =
    [["x", "y"], ["lon", "lat"], ["lng", "lat"], ["long", "lat"], ["longitude", "latitude"]];

/// The type that every value of an attribute parses as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum AttributeKind {
    /// `true` or `false`.
    Boolean,
    /// An `i64`.
    Integer,
    /// An `f64`.
    Real,
    /// Anything else.
    Text,
}

/// One attribute of the nodes, as the file has it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NodeAttribute {
    /// As the file spells it.
    pub name: String,
    /// The type of all its values.
    pub kind: AttributeKind,
    /// One a node.
    pub values: Vec<Option<String>>,
}

impl AttributeKind {
    /// From a type's name in GraphML or GEXF.
    pub(super) fn declared(name: &str) -> Self {
        match name.to_ascii_lowercase().as_str() {
            "boolean" => Self::Boolean,
            "int" | "integer" | "long" | "short" | "byte" => Self::Integer,
            "float" | "double" | "bigdecimal" => Self::Real,
            _ => Self::Text,
        }
    }

    /// The value in its plain spelling, if it is of this kind.
    fn spell(self, value: &str) -> Option<&str> {
        let trimmed = value.trim();
        match self {
            Self::Boolean if trimmed == "1" || trimmed.eq_ignore_ascii_case("true") => Some("true"),
            Self::Boolean if trimmed == "0" || trimmed.eq_ignore_ascii_case("false") => Some("false"),
            Self::Integer if trimmed.parse::<i64>().is_ok() => Some(trimmed),
            Self::Real if trimmed.parse::<f64>().is_ok() => Some(trimmed),
            Self::Text => Some(value),
            _ => None,
        }
    }
}

struct Column {
    name: String,
    kind: AttributeKind,
    default: Option<String>,
    values: Vec<(u32, String)>,
}

pub(super) struct Attributes {
    /// Whether to keep more than the labels.
    keep: bool,
    labels: Vec<(u32, String)>,
    columns: Vec<Column>,
    too_many: bool,
}

/// The labels, attributes and coordinates of an [`Input`](crate::Input).
type Finished = (Option<Vec<String>>, Vec<NodeAttribute>, Option<Vec<Option<[f64; 2]>>>);

impl Attributes {
    pub fn new(keep: bool) -> Self {
        Self { keep, labels: Vec::new(), columns: Vec::new(), too_many: false }
    }

    pub fn label(&mut self, node: u32, label: &str) {
        self.labels.push((node, label.into()));
    }

    /// The column of this name, made if need be; none if it is not kept.
    pub fn column(&mut self, name: &str, kind: AttributeKind) -> Option<usize> {
        if !self.keep {
            return None;
        }
        if let Some(index) = self.columns.iter().position(|column| column.name == name) {
            if kind == AttributeKind::Text {
                self.columns[index].kind = kind;
            }
            return Some(index);
        }
        if self.columns.len() == limits::ATTRIBUTES {
            self.too_many = true;
            return None;
        }
        self.columns.push(Column { name: name.into(), kind, default: None, values: Vec::new() });
        Some(self.columns.len() - 1)
    }

    pub fn set(&mut self, column: Option<usize>, node: u32, value: &str) {
        if let Some(column) = column {
            self.columns[column].values.push((node, value.into()));
        }
    }

    pub fn set_default(&mut self, column: Option<usize>, value: &str) {
        if let Some(column) = column {
            self.columns[column].default = Some(value.into());
        }
    }

    /// Keeps a node's place in a drawing as the attributes `x` and `y`. A later value replaces it.
    pub fn position(&mut self, node: u32, position: [&str; 2]) {
        for (name, value) in ["x", "y"].into_iter().zip(position) {
            let column = self.column(name, AttributeKind::Real);
            self.set(column, node, value);
        }
    }

    pub fn finish(self, graph: &Graph, remarks: &mut Remarks) -> Finished {
        let nodes = graph.node_count();
        if self.too_many {
            remarks.note(format!("only the first {} node attributes are kept", limits::ATTRIBUTES));
        }
        let differ_from_ids =
            self.labels.iter().any(|(node, label)| !label.is_empty() && label != graph.name(*node as usize));
        let labels = differ_from_ids.then(|| {
            let mut labels = vec![String::new(); nodes];
            for (node, label) in self.labels {
                labels[node as usize] = label;
            }
            labels
        });
        let used = self.columns.into_iter().filter(|column| column.default.is_some() || !column.values.is_empty());
        let attributes: Vec<NodeAttribute> = used.map(|column| column.finish(nodes)).collect();
        let coordinates = coordinates(&attributes, &COORDINATE_NAMES);
        (labels, attributes, coordinates)
    }
}

impl Column {
    fn finish(self, nodes: usize) -> NodeAttribute {
        let mut values = vec![self.default; nodes];
        for (node, value) in self.values {
            values[node as usize] = Some(value);
        }
        let fits =
            |kind: &AttributeKind| values.iter().flatten().all(|value| value.is_empty() || kind.spell(value).is_some());
        let wider = if self.kind == AttributeKind::Integer { AttributeKind::Real } else { AttributeKind::Text };
        let kind = [self.kind, wider].into_iter().find(fits).unwrap_or(AttributeKind::Text);
        if kind != AttributeKind::Text {
            for value in &mut values {
                *value = value.as_deref().and_then(|value| kind.spell(value)).map(String::from);
            }
        }
        NodeAttribute { name: self.name, kind, values }
    }
}

/// The places that attributes give in degrees by their very names, beside any `x` and `y`.
pub(crate) fn longitudes_and_latitudes(attributes: &[NodeAttribute]) -> Option<Vec<Option<[f64; 2]>>> {
    coordinates(attributes, &COORDINATE_NAMES[1..])
}

/// From the pair of attributes that places the most nodes, and the first of those that tie.
fn coordinates(attributes: &[NodeAttribute], names: &[[&str; 2]]) -> Option<Vec<Option<[f64; 2]>>> {
    let find = |name: &str| attributes.iter().find(|attribute| attribute.name.eq_ignore_ascii_case(name));
    let number = |value: &Option<String>| value.as_ref()?.trim().parse().ok().filter(|value: &f64| value.is_finite());
    let mut best = None;
    let mut most_placed = 0;
    for [x, y] in names {
        let (Some(x), Some(y)) = (find(x), find(y)) else { continue };
        let places: Vec<_> = x.values.iter().zip(&y.values).map(|(x, y)| Some([number(x)?, number(y)?])).collect();
        let placed = places.iter().flatten().count();
        if placed > most_placed {
            most_placed = placed;
            best = Some(places);
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ReadOptions, read_graph};

    #[test]
    fn labels_attributes_and_positions_are_kept_from_each_format() {
        let options = ReadOptions { keep_attributes: true, ..ReadOptions::default() };
        let some = |values: &[&str]| (0..4).map(|node| values.get(node).map(|&value| value.into())).collect::<Vec<_>>();
        let ports = Some((AttributeKind::Boolean, some(&["false", "true", "false", "false"])));
        let numbered = Some((AttributeKind::Integer, some(&["0", "1"])));
        for (extension, ports) in [("graphml", ports.clone()), ("gexf", ports), ("gml", numbered), ("net", None)] {
            let path = format!("{}/../../tests/samples/towns.{extension}", env!("CARGO_MANIFEST_DIR"));
            let input = read_graph(&path, &options).unwrap();
            assert_eq!(input.labels.unwrap(), ["Alby & Ash", "Brême", "", ""], "{extension}");
            assert_eq!(input.coordinates.unwrap(), [Some([0.5, 2.0]), None, None, None], "{extension}");
            let port = input.attributes.into_iter().find(|attribute| attribute.name == "port");
            assert_eq!(port.map(|port| (port.kind, port.values)), ports, "{extension}");
            assert_eq!(read_graph(&path, &ReadOptions::default()).unwrap().attributes, []);
        }
    }

    #[test]
    fn a_type_widens_until_every_value_fits() {
        let kind = |value: &str| {
            let values = vec![(0, "1".into()), (1, value.into())];
            Column { name: "size".into(), kind: AttributeKind::Integer, default: None, values }.finish(2).kind
        };
        assert_eq!(["2", "2.5", "large"].map(kind), [AttributeKind::Integer, AttributeKind::Real, AttributeKind::Text]);
    }
}
