//! Features in, a graph out.
//!
//! ```text
//! Layer ─► pieces ─► gaps ─► snap ─► pieces again ─► oneway, weights ─► the collector
//!                      └───────────► warnings
//! ```
//!
//! Lines are cut into *pieces* at their *junctions*: their ends, and every vertex that is used twice. Junctions are the
//! graph's nodes. A *gap* is the distance from an end to a junction or a line that it nearly touches.

mod gaps;
mod oneway;
mod pieces;
mod plane;
mod snap;
mod warnings;
mod weights;

use betwixt_engine::{Error, Result};

use super::features::Layer;
use crate::geo::{PartKind, Projection, could_be_degrees};
use crate::read::collector::Collector;
use crate::read::input::Input;
use crate::read::options::ReadOptions;
use crate::read::remarks::{Remarks, counted};
use crate::read::street_graph::{self, Passage};
use crate::streets::{Crs, Origin, Streets};
use pieces::Network;
pub(super) use pieces::millimetres;

impl Layer {
    /// The graph of the layer's lines, as a file that held them would give it.
    ///
    /// # Errors
    /// If it has no lines or no known coordinate system, or the options ask for an attribute that it lacks.
    pub fn into_input(self, options: &ReadOptions) -> Result<Input> {
        let mut collector = Collector::new(options);
        hand_over(self, &mut collector)?;
        collector.finish()
    }
}

pub(super) fn hand_over(layer: Layer, collector: &mut Collector) -> Result<()> {
    let options = collector.options;
    let remarks = &mut collector.remarks;
    check_lines(&layer, remarks)?;
    let (crs, projection) = system(&layer, options, remarks)?;

    let mut network = Network::of(&layer.shapes, &projection)?;
    if let Some(metres) = options.snap.filter(|&metres| metres > 0.0) {
        network = snap::close_gaps(network, &projection, metres, remarks)?;
    }
    warnings::report(&network, &projection, options.snap, remarks);

    let ways = oneway::read(&layer, options, remarks)?;
    let (weights, described) = weights::of_pieces(&layer, &network.pieces, options, remarks)?;
    let passages = network.pieces.iter().zip(weights).map(|(piece, weight)| {
        let [along, against] = ways[piece.feature as usize].map(|is_open| is_open.then_some(weight));
        Passage { along, against }
    });
    let passages: Vec<Passage> = passages.collect();
    let is_directed = passages.iter().any(|passage| passage.along != passage.against);

    for name in network.junction_names() {
        collector.node(&name);
    }
    let Network { junctions, pieces, vertices, .. } = network;
    let attribution = attribution(&layer);
    let streets =
        Streets { crs, origin: Origin::Lines, junctions, pieces, vertices, attributes: layer.attributes, attribution };
    street_graph::hand_over(collector, streets, passages, is_directed, &described)
}

/// The system that the lines are in.
pub(super) fn system(layer: &Layer, options: &ReadOptions, remarks: &mut Remarks) -> Result<(Crs, Projection)> {
    let crs = layer.system(options.crs.as_deref(), "crs")?;
    let projection = Projection::new(&crs)?;
    let reason = if options.crs.is_some() { "as asked" } else { "as the file has it" };
    remarks.decide("coordinates", format!("{}, {reason}", crs.title()));
    if !projection.is_geographic() && could_be_degrees(&layer.shapes.vertices) {
        remarks.warn(format!(
            "the coordinates are read in {}, but look like longitude and latitude; if they are, pass `crs=EPSG:4326`",
            crs.title()
        ));
    }
    Ok((crs, projection))
}

/// Refuses a layer with no lines, and notes the features that are none.
fn check_lines(layer: &Layer, remarks: &mut Remarks) -> Result<()> {
    let features = layer.shapes.features();
    if layer.attributes.iter().any(|attribute| attribute.values.len() != features) {
        return Err(Error::invalid("the layer's columns differ in length"));
    }
    if !layer.has(PartKind::Line) {
        let (found, hint) = if layer.has(PartKind::Outline) {
            ("holds polygons", "streets are read from their centre lines")
        } else if layer.has(PartKind::Point) {
            ("holds points", "the graph is the layer of streets; points may be `sources`, `targets` or `node-weights`")
        } else {
            ("is empty", "check that this is the file you meant")
        };
        return Err(Error::invalid(format!("the layer {found}, and has no lines")).hint(hint));
    }
    let mut is_line = vec![false; features];
    for part in layer.shapes.parts.iter().filter(|part| part.kind == PartKind::Line) {
        is_line[part.feature as usize] = true;
    }
    if let Some(first) = is_line.iter().position(|is_line| !is_line) {
        let skipped = counted(is_line.iter().filter(|is_line| !**is_line).count(), "feature");
        remarks.note(format!("skipped {skipped} with no shape, or one that is no line, from feature {first} on"));
    }
    Ok(())
}

/// A layer does not say where its lines came from, but the tools that export OpenStreetMap leave these attributes.
pub(super) fn attribution(layer: &Layer) -> Option<String> {
    let has = |name: &str| layer.attribute(name).is_some();
    let is_of_osm = has("osmid") || (has("highway") && (has("@id") || has("key")));
    is_of_osm.then(|| "© OpenStreetMap contributors".into())
}
