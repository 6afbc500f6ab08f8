//! Results in GraphML and GEXF: the attributes that are named after a measure.

use betwixt_engine::{Error, Result};

use super::file::{LABELS, ResultFile, is_score};
use super::sheet::{ENDS, NODE};
use crate::read::text::Text;
use crate::read::xml::{Element, Xml};

/// An attribute that holds scores or labels.
struct Key {
    id: String,
    name: String,
}

#[derive(Default)]
struct Reader {
    node_keys: Vec<Key>,
    edge_keys: Vec<Key>,
    /// Made at the first row, when all the keys are known.
    file: Option<ResultFile>,
    directed: Option<bool>,
}

pub(super) fn read(text: &mut Text) -> Result<ResultFile> {
    let root = if text.peek(4 << 10)?.contains("<gexf") { "gexf" } else { "graphml" };
    let mut reader = Reader::default();
    Xml::document(text, root, |xml, root| reader.element(xml, &root))?;
    let mut file = reader.file.filter(|file| file.measures().next().is_some()).ok_or_else(|| {
        Error::invalid("this graph has no scores").hint("compute them first, as with `betwixt run GRAPH -o scores.csv`")
    })?;
    file.directed = reader.directed;
    Ok(file)
}

impl Reader {
    fn element(&mut self, xml: &mut Xml, element: &Element) -> Result<()> {
        // The scores of nodes may be left from an earlier run, but those of edges are never copied from the input.
        let has_edges = !self.edge_keys.is_empty();
        match element.name.as_str() {
            "key" => self.declare(element.get("for"), element.get("id"), element.get("attr.name")),
            "attributes" => xml.children(element, |_, child| {
                self.declare(element.get("class"), child.get("id"), child.get("title"));
                Ok(())
            })?,
            "node" if !has_edges => self.row(xml, element, &NODE)?,
            "edge" if has_edges => self.row(xml, element, &ENDS)?,
            "node" | "edge" => {}
            _ => {
                let way = element.get("edgedefault").or(element.get("defaultedgetype"));
                self.directed = self.directed.or(way.map(|way| way == "directed"));
                xml.children(element, |xml, child| self.element(xml, &child))?;
            }
        }
        Ok(())
    }

    fn declare(&mut self, owner: Option<&str>, id: Option<&str>, name: Option<&str>) {
        let of_edges = owner == Some("edge");
        let counts = |name: &&str| is_score(name) || (*name == LABELS[0] && !of_edges);
        if let Some((id, name)) = id.zip(name.filter(counts)).filter(|_| self.file.is_none()) {
            let keys = if of_edges { &mut self.edge_keys } else { &mut self.node_keys };
            keys.push(Key { id: id.into(), name: name.into() });
        }
    }

    fn row(&mut self, xml: &mut Xml, element: &Element, names: &[&str]) -> Result<()> {
        let keys = if names == ENDS { &self.edge_keys } else { &self.node_keys };
        let mut values = vec![String::new(); keys.len()];
        let mut set = |id: Option<&str>, value: Option<String>| {
            if let Some(at) = keys.iter().position(|key| Some(&*key.id) == id) {
                values[at] = value.unwrap_or_default();
            }
        };
        xml.children(element, |xml, child| match child.name.as_str() {
            "data" => xml.text(&child, None).map(|text| set(child.get("key"), text)),
            _ => xml.children(&child, |_, value| {
                set(value.get("for"), value.get("value").map(String::from));
                Ok(())
            }),
        })?;
        let header = || names.iter().copied().chain(keys.iter().map(|key| &*key.name)).map(String::from).collect();
        let ids = names.iter().map(|&name| element.get(if name == NODE[0] { "id" } else { name }).unwrap_or_default());
        let file = self.file.get_or_insert_with(|| ResultFile::with_header(header()));
        file.push(element.line, ids.chain(values.iter().map(String::as_str)));
        Ok(())
    }
}
