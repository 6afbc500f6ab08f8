//! A layer in memory, whatever it was read from.

use betwixt_engine::{Error, Result};

use crate::geo::{PartKind, Shapes, could_be_degrees};
use crate::read::attributes::{AttributeKind, NodeAttribute};
use crate::read::options::ReadOptions;
use crate::read::remarks::{Remarks, listed, shown};
use crate::read::table::names;
use crate::streets::Crs;

/// Features with their shapes and attributes.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Layer {
    /// None if the layer names no coordinate system.
    pub crs: Option<Crs>,
    pub shapes: Shapes,
    /// Each has one value a feature.
    pub attributes: Vec<NodeAttribute>,
}

impl Layer {
    pub(super) fn has(&self, kind: PartKind) -> bool {
        self.shapes.parts.iter().any(|part| part.kind == kind)
    }

    pub(in crate::read) fn attribute_names(&self) -> Vec<String> {
        self.attributes.iter().map(|attribute| attribute.name.clone()).collect()
    }

    /// The first attribute of this name, in any case and spelling.
    pub(super) fn attribute(&self, name: &str) -> Option<&NodeAttribute> {
        names::matches(&self.attribute_names(), name).first().map(|&found| &self.attributes[found])
    }

    /// Adds the features of another part of the same layer.
    pub(super) fn append(&mut self, part: Self) -> Result<()> {
        let before = self.shapes.features();
        if before == 0 {
            *self = part;
            return Ok(());
        } else if self.crs != part.crs && part.shapes.features() > 0 {
            return Err(Error::invalid("the parts differ in their coordinate systems").hint("save all of them in one"));
        }
        self.shapes.append(&part.shapes)?;
        for added in part.attributes {
            let known = self.attributes.iter().position(|attribute| attribute.name == added.name);
            let position = known.unwrap_or_else(|| {
                self.attributes.push(NodeAttribute { values: Vec::new(), name: added.name, kind: added.kind });
                self.attributes.len() - 1
            });
            let attribute = &mut self.attributes[position];
            // A column of nulls has no kind of its own.
            if attribute.values.iter().all(Option::is_none) {
                attribute.kind = added.kind;
            } else if added.values.iter().any(Option::is_some) {
                attribute.kind = widest(attribute.kind, added.kind);
            }
            attribute.values.resize(before, None);
            attribute.values.extend(added.values);
        }
        for attribute in &mut self.attributes {
            attribute.values.resize(self.shapes.features(), None);
        }
        Ok(())
    }

    /// The system that the user gives with this key, or else the layer's own.
    pub(in crate::read) fn system(&self, given: Option<&str>, key: &str) -> Result<Crs> {
        if let Some(given) = given {
            return Crs::given(given, key);
        }
        self.crs.clone().ok_or_else(|| {
            let hint = if could_be_degrees(&self.shapes.vertices) {
                format!("if it is in longitude and latitude, as it seems, pass `{key}=EPSG:4326`")
            } else {
                format!("name it with `{key}=EPSG:CODE`; whoever made the layer knows the code")
            };
            Error::invalid("the layer's coordinate system is missing or unknown, so nothing can be measured").hint(hint)
        })
    }
}

/// The narrowest kind that the values of both kinds fit.
pub(super) fn widest(one: AttributeKind, other: AttributeKind) -> AttributeKind {
    use AttributeKind::{Integer, Real, Text};
    match (one, other) {
        (Integer, Real) | (Real, Integer) => Real,
        _ if one == other => one,
        _ => Text,
    }
}

/// What a reader is to take from a file.
#[derive(Clone, Copy)]
pub(in crate::read) struct Request<'a> {
    /// The kinds of shape that will do, the best first, each with its name in the plural.
    pub kinds: &'a [(PartKind, &'a str)],
    pub layer: Option<&'a str>,
    /// The key that names the layer.
    pub layer_key: &'a str,
    /// An attribute that must be kept, however many others there are.
    pub weight: Option<&'a str>,
}

impl<'a> Request<'a> {
    pub fn for_lines(options: &'a ReadOptions) -> Self {
        Self {
            kinds: &[(PartKind::Line, "lines")],
            layer: options.layer.as_deref(),
            layer_key: "layer",
            weight: options.weight.as_deref(),
        }
    }

    /// The position of the layer to read: the one that is named, or the only one that `holds` what is wanted.
    pub fn choose(
        &self,
        layers: &[String],
        mut holds: impl FnMut(usize, PartKind) -> Result<bool>,
        remarks: &mut Remarks,
    ) -> Result<usize> {
        let key = self.layer_key;
        if let Some(wanted) = self.layer {
            let Some(&named) = names::matches(layers, wanted).first() else {
                return Err(Error::invalid(format!("there is no layer {}", shown(wanted)))
                    .hint(format!("pass `{key}=NAME` with one of: {}", listed(layers))));
            };
            remarks.decide("layer", format!("{}, as asked", shown(&layers[named])));
            return Ok(named);
        }
        for &(kind, things) in self.kinds {
            let mut fitting = Vec::new();
            for layer in 0..layers.len() {
                if layers.len() == 1 || holds(layer, kind)? {
                    fitting.push(layer);
                }
            }
            if let [only] = fitting[..] {
                remarks.decide("layer", format!("{}, the only one of {things}", shown(&layers[only])));
                return Ok(only);
            } else if !fitting.is_empty() {
                let names = listed(fitting.iter().map(|&layer| &layers[layer]));
                return Err(Error::invalid(format!("the file has {} layers of {things}: {names}", fitting.len()))
                    .hint(format!("choose one with `{key}=NAME`")));
            }
        }
        let things = self.kinds[0].1;
        let others = if layers.is_empty() { String::new() } else { format!(", only {}", listed(layers)) };
        Err(Error::invalid(format!("the file has no layer of {things}{others}"))
            .hint("check that it is the file you meant"))
    }

    /// For a format that holds one layer.
    pub fn note_only_layer(&self, remarks: &mut Remarks) {
        if self.layer.is_some() {
            remarks.note(format!("`{}` does not apply: the file has one layer", self.layer_key));
        }
    }
}
