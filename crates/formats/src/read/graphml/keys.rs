//! GraphML's `key` declarations: which of them hold a node's label and attributes, and which an edge's weight.

use betwixt_engine::Result;
use foldhash::{HashMap, HashSet};

use crate::read::attributes::AttributeKind;
use crate::read::collector::Collector;
use crate::read::options::ReadOptions;
use crate::read::table::names;
use crate::read::xml::{Element, Xml};

/// Attributes that only OSMnx writes. Its weights are called `length`.
const OSMNX_NAMES: [&str; 3] = ["osmid", "crs", "street_count"];

struct Key {
    id: String,
    name: String,
    kind: AttributeKind,
    /// What it is declared for: `node`, `edge`, `graph` or `all`.
    owner: String,
    default: Option<String>,
    /// It holds yEd's drawing of a node, and its label.
    is_drawing: bool,
}

impl Key {
    fn is_for(&self, owner: &str) -> bool {
        self.owner == owner || self.owner == "all"
    }
}

#[derive(Default)]
pub(super) struct Keys {
    declared: Vec<Key>,
    /// The ids that the `data` of edges has had so far, each once.
    pub used_on_edges: Vec<String>,
}

/// A key as edges have it.
struct EdgeKey<'a> {
    id: &'a str,
    name: &'a str,
    default: Option<&'a str>,
}

/// The keys of the weights. NetworkX declares one for each type that an attribute's values have.
#[derive(PartialEq)]
pub(super) struct WeightKeys {
    pub name: String,
    pub ids: Vec<String>,
    pub default: Option<String>,
}

/// What to do with the `data` of nodes.
#[derive(Default)]
pub(super) struct NodeKeys {
    by_id: HashMap<String, NodeKey>,
    pub default_label: Option<String>,
    /// How many keys had been declared.
    pub made_from: usize,
}

#[derive(Clone, Copy)]
pub(super) struct NodeKey {
    column: Option<usize>,
    is_label: bool,
}

impl NodeKeys {
    pub fn get(&self, id: &str) -> Option<NodeKey> {
        self.by_id.get(id).copied()
    }
}

impl NodeKey {
    pub fn is_kept(self) -> bool {
        self.is_label || self.column.is_some()
    }

    pub fn keep(self, node: u32, value: &str, collector: &mut Collector) {
        collector.attributes.set(self.column, node, value);
        if self.is_label {
            collector.attributes.label(node, value);
        }
    }
}

impl Keys {
    pub fn declare(&mut self, xml: &mut Xml, element: &Element) -> Result<()> {
        let id = element.get("id").unwrap_or_default();
        self.declared.push(Key {
            id: id.into(),
            name: element.get("attr.name").unwrap_or(id).into(),
            kind: AttributeKind::declared(element.get("attr.type").unwrap_or_default()),
            owner: element.get("for").unwrap_or("all").trim().to_lowercase(),
            default: xml.default_of(element)?,
            is_drawing: element.get("yfiles.type") == Some("nodegraphics"),
        });
        Ok(())
    }

    pub fn is_named(&self, id: &str, name: &str) -> bool {
        self.declared.iter().any(|key| key.id == id && key.name == name)
    }

    pub fn len(&self) -> usize {
        self.declared.len()
    }

    /// Also makes the columns of the attributes that are kept.
    pub fn for_nodes(&self, collector: &mut Collector) -> NodeKeys {
        let of_nodes = || self.declared.iter().filter(|key| key.is_for("node"));
        let named = |name: &str| of_nodes().find(|key| key.name.eq_ignore_ascii_case(name));
        let label = named("label").or(named("name")).or(of_nodes().find(|key| key.is_drawing));
        let mut by_id = HashMap::default();
        for key in of_nodes() {
            let is_label = label.is_some_and(|label| label.name == key.name);
            let is_attribute = !key.is_drawing && !key.name.eq_ignore_ascii_case("label");
            let column = if is_attribute { collector.attributes.column(&key.name, key.kind) } else { None };
            if let Some(default) = &key.default {
                collector.attributes.set_default(column, default);
            }
            by_id.insert(key.id.clone(), NodeKey { column, is_label });
        }
        NodeKeys { by_id, default_label: label.and_then(|key| key.default.clone()), made_from: self.len() }
    }

    /// Those that are declared for edges, then those that edges use all the same. One that is declared nowhere is
    /// named by its id.
    fn for_edges(&self) -> Vec<EdgeKey<'_>> {
        let declared = self.declared.iter().filter(|key| key.is_for("edge"));
        let mut keys: Vec<EdgeKey> =
            declared.map(|key| EdgeKey { id: &key.id, name: &key.name, default: key.default.as_deref() }).collect();
        let known: HashSet<&str> = keys.iter().map(|key| key.id).collect();
        let names: HashMap<&str, &str> = self.declared.iter().map(|key| (&*key.id, &*key.name)).collect();
        for id in self.used_on_edges.iter().filter(|id| !known.contains(id.as_str())) {
            keys.push(EdgeKey { id, name: names.get(id.as_str()).copied().unwrap_or(id), default: None });
        }
        keys
    }

    pub fn edge_names(&self) -> Vec<String> {
        self.for_edges().iter().map(|key| key.name.into()).collect()
    }

    pub fn wanted_name<'a>(&self, options: &'a ReadOptions) -> &'a str {
        let is_osmnx = self.declared.iter().any(|key| OSMNX_NAMES.contains(&key.name.as_str()));
        match &options.weight {
            Some(name) => name,
            None if is_osmnx && names::matches(&self.edge_names(), "weight").is_empty() => "length",
            None => "weight",
        }
    }

    pub fn for_weights(&self, options: &ReadOptions) -> Option<WeightKeys> {
        let keys = self.for_edges();
        let name = keys[*names::matches(&self.edge_names(), self.wanted_name(options)).first()?].name;
        let default = keys.iter().filter(|key| key.name == name).find_map(|key| key.default);
        // A key of the same name for another owner counts too, unless edges have its id under another name.
        let taken: HashSet<&str> = keys.iter().filter(|key| key.name != name).map(|key| key.id).collect();
        let declared = self.declared.iter().filter(|key| key.name == name).map(|key| key.id.as_str());
        let used = keys.iter().filter(|key| key.name == name).map(|key| key.id);
        let mut ids: Vec<String> = declared.filter(|id| !taken.contains(id)).chain(used).map(String::from).collect();
        ids.sort();
        ids.dedup();
        Some(WeightKeys { name: name.into(), ids, default: default.map(String::from) })
    }

    /// Whether declarations that are still to come could make this the key of the weights.
    pub fn might_weigh(&self, id: &str, options: &ReadOptions) -> bool {
        let Some(key) = self.declared.iter().find(|key| key.id == id && key.is_for("edge")) else { return true };
        options.weight.is_none() && !names::matches(&[&key.name], "length").is_empty()
    }
}
