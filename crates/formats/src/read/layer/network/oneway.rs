//! The attribute `oneway`, which says in which directions a line may be travelled.
//!
//! Beside the spellings of a table's `oneway` column, layers have letters for "from" and "to", the line's first and
//! last vertex:
//!
//! | source | along | against | both | closed |
//! | --- | --- | --- | --- | --- |
//! | Geofabrik's shapefiles | `F` | `T` | `B` | |
//! | ArcGIS | `FT` | `TF` | empty | `N` |

use betwixt_engine::{Error, Result};

use crate::read::layer::features::Layer;
use crate::read::options::ReadOptions;
use crate::read::remarks::{Remarks, counted, shown};
use crate::read::table::{Stated, stated_by_oneway};

/// Whether a line is open from its first vertex to its last, and back.
type Ways = [bool; 2];

const ALONG: Ways = [true, false];
const AGAINST: Ways = [false, true];
const BOTH: Ways = [true, true];
const CLOSED: Ways = [false, false];

/// The ways of each feature.
pub(super) fn read(layer: &Layer, options: &ReadOptions, remarks: &mut Remarks) -> Result<Vec<Ways>> {
    let attribute = layer.attribute("oneway").filter(|_| options.directed != Some(false));
    let Some(attribute) = attribute else {
        // As in a table, `directed` alone makes each line an arc as it is written.
        let is_as_drawn = options.directed == Some(true);
        if is_as_drawn {
            remarks
                .note("the layer has no attribute oneway, so every line is one-way, from its first vertex to its last");
        }
        return Ok(vec![if is_as_drawn { ALONG } else { BOTH }; layer.shapes.features()]);
    };
    let name = shown(&attribute.name);
    let cells = || attribute.values.iter().map(|value| value.as_deref().unwrap_or_default().trim());
    let has = |word: &str| cells().any(|cell| cell.eq_ignore_ascii_case(word));
    let is_of_arcgis = has("FT") || has("TF");
    let is_of_geofabrik = has("B");
    let parse = |(feature, cell): (usize, &str)| match cell.to_ascii_uppercase().as_str() {
        "FT" | "FORWARD" => Ok(ALONG),
        "TF" | "BACKWARD" => Ok(AGAINST),
        "B" | "BOTH" => Ok(BOTH),
        "N" if is_of_arcgis => Ok(CLOSED),
        "F" if is_of_geofabrik => Ok(ALONG),
        "T" if is_of_geofabrik => Ok(AGAINST),
        _ => match stated_by_oneway(cell) {
            Some(Stated::Forwards) => Ok(ALONG),
            Some(Stated::Backwards) => Ok(AGAINST),
            Some(Stated::BothWays | Stated::Nothing) => Ok(BOTH),
            None => Err(unclear(&name, feature, cell)),
        },
    };
    let ways = cells().enumerate().map(parse).collect::<Result<Vec<Ways>>>()?;

    let one_way = ways.iter().filter(|[along, against]| along != against).count();
    if one_way > 0 {
        let lines = counted(one_way, "line");
        remarks.note(format!(
            "the attribute {name} makes {lines} one-way; to ignore it, as for walking, pass `undirected`"
        ));
    }
    let closed = ways.iter().filter(|&&ways| ways == CLOSED).count();
    if closed > 0 {
        remarks
            .note(format!("the attribute {name} closes {}: N beside FT and TF is ArcGIS's", counted(closed, "line")));
    }
    Ok(ways)
}

fn unclear(name: &str, feature: usize, cell: &str) -> Error {
    let fault = match cell {
        "F" | "T" => "could mean false and true, or from and to",
        _ => "is neither yes, no nor -1",
    };
    Error::invalid(format!("the {name} of feature {feature} is {}, which {fault}", shown(cell)))
        .hint("spell it yes, no or -1, or pass `undirected` to ignore the attribute")
}
