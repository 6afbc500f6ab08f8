//! Gives each chain its shape, its length, its travel time and the attributes of its ways.

use foldhash::fast::RandomState;
use hashbrown::HashSet;

use super::extract::{Extract, KeptWay};
use super::simplify::{Arc, Segments, Simplified};
use super::way::SHOWN_TAGS;
use crate::read::attributes::{AttributeKind, NodeAttribute};
use crate::read::street_graph::{Passage, thousandths};
use crate::streets::{Crs, Origin, Piece, Streets};

/// The mean radius that OSMnx uses.
const EARTH_METRES: f64 = 6_371_009.0;
const KMH_IN_A_METRE_A_SECOND: f64 = 3.6;
/// The licence of the data asks for these words.
const ATTRIBUTION: &str = "© OpenStreetMap contributors";

/// What the weights are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cost {
    Length,
    Time,
}

/// A one-way piece is drawn the way that it runs. Each piece is a feature of its own.
pub(super) fn streets(
    extract: &Extract,
    segments: &Segments,
    simplified: &Simplified,
    cost: Cost,
    keeps_tags: bool,
) -> (Streets, Vec<Passage>) {
    let place = |node: u32| extract.places[node as usize];
    let way_of = |arc: Arc| &extract.ways[segments.of_arc(arc).way as usize];
    let mut junction_of = vec![0; extract.places.len()];
    for (junction, &node) in (0..).zip(&simplified.junctions) {
        junction_of[node as usize] = junction;
    }

    let mut pieces = Vec::with_capacity(simplified.chains.len());
    let mut passages = Vec::with_capacity(simplified.chains.len());
    let mut vertices = Vec::new();
    let mut columns = keeps_tags.then(Columns::default);
    for (feature, chain) in (0..).zip(&simplified.chains) {
        let arcs = simplified.arcs_of(chain);
        let start = vertices.len() as u32;
        vertices.push(place(chain.ends[0]));
        let mut metres = 0.0;
        // Along the chain, and against it.
        let mut seconds = [0.0; 2];
        for &arc in arcs {
            let [from, to] = segments.ends(arc).map(place);
            vertices.push(to);
            let step = great_circle(from, to);
            metres += step;
            let speeds = way_of(arc).street.speeds;
            seconds[0] += step * KMH_IN_A_METRE_A_SECOND / speeds[arc.side()];
            seconds[1] += step * KMH_IN_A_METRE_A_SECOND / speeds[arc.reversed().side()];
        }
        let millimetres = in_thousandths(metres);
        // A street that has a length takes some time.
        let milliseconds = seconds.map(|seconds| in_thousandths(seconds).max(millimetres.min(1)));
        let [along, against] = if cost == Cost::Time { milliseconds } else { [millimetres; 2] };
        let against = chain.runs_both_ways.then(|| thousandths(against));
        passages.push(Passage { along: Some(thousandths(along)), against });

        let ends = chain.ends.map(|node| junction_of[node as usize]);
        pieces.push(Piece { ends, feature, vertices: start..vertices.len() as u32, millimetres, edges: [None; 2] });
        if let Some(columns) = &mut columns {
            let mut ways: Vec<&KeptWay> = arcs.iter().map(|&arc| way_of(arc)).collect();
            ways.dedup_by_key(|way| way.id);
            columns.push(&ways, chain.runs_both_ways, milliseconds[0]);
        }
    }
    let streets = Streets {
        crs: Crs::WGS84,
        origin: Origin::OpenStreetMap,
        junctions: simplified.junctions.iter().map(|&node| place(node)).collect(),
        pieces,
        vertices,
        attributes: columns.map(Columns::finish).unwrap_or_default(),
        attribution: Some(ATTRIBUTION.into()),
    };
    (streets, passages)
}

fn in_thousandths(value: f64) -> u64 {
    (value * 1000.0).round() as u64
}

/// In metres, by the haversine formula.
fn great_circle(from: [f64; 2], to: [f64; 2]) -> f64 {
    let [from_longitude, from_latitude] = from.map(f64::to_radians);
    let [to_longitude, to_latitude] = to.map(f64::to_radians);
    let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
    let east_west = from_latitude.cos() * to_latitude.cos() * haversine(to_longitude - from_longitude);
    let of_arc = haversine(to_latitude - from_latitude) + east_west;
    2.0 * of_arc.min(1.0).sqrt().asin() * EARTH_METRES
}

type Values = Vec<Option<String>>;

/// The attributes, with one value a piece.
#[derive(Default)]
struct Columns {
    osmid: Values,
    tags: [Values; SHOWN_TAGS.len()],
    oneway: Values,
    travel_time: Values,
}

impl Columns {
    fn push(&mut self, ways: &[&KeptWay], runs_both_ways: bool, milliseconds: u64) {
        let ids: Vec<String> = ways.iter().map(|way| way.id.to_string()).collect();
        self.osmid.push(joined(ids.iter().map(String::as_str)));
        for (tag, values) in self.tags.iter_mut().enumerate() {
            values.push(joined(ways.iter().filter_map(|way| way.street.tags[tag].as_deref())));
        }
        self.oneway.push(Some((!runs_both_ways).to_string()));
        self.travel_time.push(Some(thousandths(milliseconds).to_string()));
    }

    fn finish(self) -> Vec<NodeAttribute> {
        let attribute = |name: &str, kind, values| NodeAttribute { name: name.into(), kind, values };
        let mut attributes = vec![attribute("osmid", AttributeKind::Text, self.osmid)];
        for ((name, _), values) in SHOWN_TAGS.into_iter().zip(self.tags) {
            attributes.push(attribute(name, AttributeKind::Text, values));
        }
        attributes.push(attribute("oneway", AttributeKind::Boolean, self.oneway));
        attributes.push(attribute("travel_time", AttributeKind::Real, self.travel_time));
        attributes
    }
}

/// The different values of a piece's ways, in the order in which it passes them.
fn joined<'a>(mut values: impl Iterator<Item = &'a str>) -> Option<String> {
    let first = values.next()?;
    let mut text = String::from(first);
    let mut others = HashSet::<&str, RandomState>::default();
    for value in values.filter(|&value| value != first && others.insert(value)) {
        text.push_str("; ");
        text.push_str(value);
    }
    Some(text)
}
