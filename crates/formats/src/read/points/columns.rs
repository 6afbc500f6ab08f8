//! Which columns hold the coordinates of points, and which their weights.

use betwixt_engine::{Error, Result};

use super::found::{PointOptions, Usage};
use crate::read::remarks::{Remarks, listed, shown};
use crate::read::table::names;

/// Names for the two coordinates, and whether they say longitude and latitude. The surest are first.
const AXES: [(&[&str], &[&str], bool); 2] = [
    (&["lon", "lng", "long", "longitude"], &["lat", "latitude"], true),
    (&["x", "easting", "xcoord"], &["y", "northing", "ycoord"], false),
];
/// What stands before or after an axis: `stop_lat` is GTFS's, and `POINT_X` is ArcGIS's.
const POINT: [&str; 3] = ["", "stop", "point"];
const ORIGIN: [&str; 8] = ["origin", "orig", "o", "from", "start", "source", "pickup", "1"];
const DESTINATION: [&str; 8] = ["destination", "dest", "d", "to", "end", "target", "dropoff", "2"];

const WEIGHTS: [&str; 2] = ["weight", "nodeweight"];
const TRIPS: [&str; 6] = ["trips", "demand", "flow", "volume", "count", "weight"];
/// Numbers that are no quantity, beside those whose name ends in `id`.
const NO_WEIGHTS: [&str; 14] = [
    "",
    "index",
    "unnamed0",
    "node",
    "name",
    "x",
    "y",
    "z",
    "lon",
    "lat",
    "longitude",
    "latitude",
    "origin",
    "destination",
];

pub(super) struct Coordinates {
    /// The columns of x and y, for each place of a row.
    pub columns: Vec<[usize; 2]>,
    pub are_degrees: bool,
}

impl Coordinates {
    pub fn holds(&self, column: usize) -> bool {
        self.columns.as_flattened().contains(&column)
    }
}

pub(super) fn coordinates(header: &[String], usage: Usage) -> Option<Coordinates> {
    let keys: Vec<String> = header.iter().map(|name| names::key(name)).collect();
    let find = |word: &str, axis: &[&str]| {
        let fits = |key: &str, name: &str| key.strip_prefix(word) == Some(name) || key.strip_suffix(word) == Some(name);
        keys.iter().position(|key| axis.iter().any(|name| fits(key, name)))
    };
    let ends: &[&[&str]] = if usage == Usage::Trips { &[&ORIGIN, &DESTINATION] } else { &[&POINT] };
    AXES.into_iter().find_map(|(x, y, are_degrees)| {
        let pair = |words: &&[&str]| words.iter().find_map(|word| Some([find(word, x)?, find(word, y)?]));
        Some(Coordinates { columns: ends.iter().map(pair).collect::<Option<_>>()?, are_degrees })
    })
}

/// The column of weights: the one that is asked for, or has a usual name, or is the only one of quantities. None if each
/// row is to count 1.
pub(super) fn weight(
    header: &[String],
    holds_numbers: impl Fn(usize) -> bool,
    usage: Usage,
    options: &PointOptions,
    remarks: &mut Remarks,
) -> Result<Option<usize>> {
    let usual: &[&str] = match usage {
        Usage::Subset => return Ok(None),
        Usage::Weights => &WEIGHTS,
        Usage::Trips => &TRIPS,
    };
    let named = |name: &str| names::matches(header, name).first().copied();
    match options.weight {
        Some("count") if named("count").is_none() => return Ok(None),
        Some(asked) => return names::resolve(header, header.len(), asked, "`points-weight`").map(Some),
        None => {}
    }
    if let Some(column) = usual.iter().find_map(|name| named(name)) {
        return Ok(Some(column));
    }
    let is_quantity = |&column: &usize| {
        let key = names::key(&header[column]);
        !key.ends_with("id") && !NO_WEIGHTS.contains(&&*key) && holds_numbers(column)
    };
    let way_out = "`points-weight=NAME`, or `points-weight=count` to count each as 1";
    match (0..header.len()).filter(is_quantity).collect::<Vec<_>>()[..] {
        [] => {
            remarks.note("each row counts 1, since no column holds weights; to name one, pass `points-weight=NAME`");
            Ok(None)
        }
        [only] => {
            remarks.note(format!("the weights are taken from {}; for others, pass {way_out}", shown(&header[only])));
            Ok(Some(only))
        }
        ref several => {
            let names = listed(several.iter().map(|&column| &header[column]));
            Err(Error::invalid(format!("the weights could be any of {names}")).hint(format!("pass {way_out}")))
        }
    }
}
