//! Respells a projected system for a layer that is written: GeoParquet wants PROJJSON, and a GeoPackage well-known text
//! in its version 1. It knows the projections of most national grids.
//!
//! Neither spelling holds the shift from the system's datum to others. A reader finds that by a code of the EPSG, so
//! only systems that have one, or whose datum does, are respelt.

use serde_json::{Value, json};

use super::wkt::Element;
use crate::streets::Crs;

/// A parameter of a projection: its name in well-known text, and its name and code with the EPSG.
struct Parameter(&'static str, &'static str, u32);

/// A projection: its name in well-known text, its name and code with the EPSG, and its parameters.
struct Method(&'static str, &'static str, u32, &'static [Parameter]);

const LATITUDE: Parameter = Parameter("latitude_of_origin", "Latitude of natural origin", 8801);
const LONGITUDE: Parameter = Parameter("central_meridian", "Longitude of natural origin", 8802);
const SCALE: Parameter = Parameter("scale_factor", "Scale factor at natural origin", 8805);
const EASTING: Parameter = Parameter("false_easting", "False easting", 8806);
const NORTHING: Parameter = Parameter("false_northing", "False northing", 8807);
const NATURAL_ORIGIN: &[Parameter] = &[LATITUDE, LONGITUDE, SCALE, EASTING, NORTHING];

const FIRST_PARALLEL: Parameter = Parameter("standard_parallel_1", "Latitude of 1st standard parallel", 8823);
const SECOND_PARALLEL: Parameter = Parameter("standard_parallel_2", "Latitude of 2nd standard parallel", 8824);
const ORIGIN_EASTING: Parameter = Parameter("false_easting", "Easting at false origin", 8826);
const ORIGIN_NORTHING: Parameter = Parameter("false_northing", "Northing at false origin", 8827);

const METHODS: [Method; 6] = [
    Method("Transverse_Mercator", "Transverse Mercator", 9807, NATURAL_ORIGIN),
    Method("Oblique_Stereographic", "Oblique Stereographic", 9809, NATURAL_ORIGIN),
    Method("Lambert_Conformal_Conic_1SP", "Lambert Conic Conformal (1SP)", 9801, NATURAL_ORIGIN),
    Method(
        "Lambert_Conformal_Conic_2SP",
        "Lambert Conic Conformal (2SP)",
        9802,
        &[
            Parameter("latitude_of_origin", "Latitude of false origin", 8821),
            Parameter("central_meridian", "Longitude of false origin", 8822),
            FIRST_PARALLEL,
            SECOND_PARALLEL,
            ORIGIN_EASTING,
            ORIGIN_NORTHING,
        ],
    ),
    Method(
        "Albers_Conic_Equal_Area",
        "Albers Equal Area",
        9822,
        &[
            Parameter("latitude_of_center", "Latitude of false origin", 8821),
            Parameter("longitude_of_center", "Longitude of false origin", 8822),
            FIRST_PARALLEL,
            SECOND_PARALLEL,
            ORIGIN_EASTING,
            ORIGIN_NORTHING,
        ],
    ),
    Method(
        "Lambert_Azimuthal_Equal_Area",
        "Lambert Azimuthal Equal Area",
        9820,
        &[
            Parameter("latitude_of_center", "Latitude of natural origin", 8801),
            Parameter("longitude_of_center", "Longitude of natural origin", 8802),
            EASTING,
            NORTHING,
        ],
    ),
];

/// Well-known text has no name for this projection, and calls it the Mercator that it is not.
const WEB_MERCATOR: Method =
    Method("Mercator_1SP", "Popular Visualisation Pseudo Mercator", 1024, &[LATITUDE, LONGITUDE, EASTING, NORTHING]);
const WEB_MERCATOR_CODE: u32 = 3857;

/// None for a system of any other kind.
pub(crate) fn to_projjson(crs: &Crs) -> Option<Value> {
    let projected = Element::first(crs.wkt.as_ref()?).filter(|root| root.is(&["PROJCS"]))?;
    // Other dialects than the EPSG's own name their datums and parameters in other ways.
    let code = projected.epsg()?;
    let unit = projected.child(&["UNIT"])?;
    let unit = json!({ "type": "LinearUnit", "name": unit.item(0)?, "conversion_factor": value(&unit)? });
    let axis = |axis: Element| {
        let direction = axis.item(1)?.to_lowercase();
        Some(json!({ "name": axis.item(0)?, "abbreviation": "", "direction": direction, "unit": unit }))
    };
    let axes = children(&projected, "AXIS").map(axis).collect::<Option<Vec<_>>>().filter(|axes| axes.len() == 2)?;
    Some(json!({
        "type": "ProjectedCRS",
        "name": projected.item(0)?,
        "base_crs": geographic(&projected.child(&["GEOGCS"])?)?,
        "conversion": conversion(&projected, code, &unit)?,
        "coordinate_system": { "subtype": "Cartesian", "axis": axes },
        "id": id(code),
    }))
}

/// The way back. None for a system of any other kind.
pub(crate) fn to_wkt(crs: &Crs) -> Option<String> {
    let projected: Value = serde_json::from_str(crs.projjson.as_ref()?).ok()?;
    let conversion = &projected["conversion"];
    let Method(projection, _, _, parameters) =
        METHODS.iter().find(|method| conversion["method"]["id"] == id(method.2))?;
    let linear_unit = &projected["coordinate_system"]["axis"][0]["unit"];
    let mut items =
        vec![quoted_name(&projected)?, geographic_wkt(&projected)?, format!("PROJECTION[\"{projection}\"]")];
    for Parameter(name, _, code) in *parameters {
        let given = conversion["parameters"].as_array()?.iter().find(|parameter| parameter["id"] == id(*code))?;
        // The text gives a parameter no unit of its own.
        if given["unit"] != *linear_unit && given["unit"] != "degree" && given["unit"] != "unity" {
            return None;
        }
        items.push(format!("PARAMETER[\"{name}\",{}]", given["value"].as_f64()?));
    }
    items.push(match linear_unit.as_str() {
        Some("metre") => "UNIT[\"metre\",1]".into(),
        _ => format!("UNIT[{},{}]", quoted_name(linear_unit)?, linear_unit["conversion_factor"].as_f64()?),
    });
    for axis in projected["coordinate_system"]["axis"].as_array()? {
        let direction = axis["direction"].as_str().filter(|&word| word == "east" || word == "north")?;
        items.push(format!("AXIS[{},{}]", quoted_name(axis)?, direction.to_uppercase()));
    }
    Some(format!("PROJCS[{}{}]", items.join(","), authority(&projected)))
}

/// Of the system that is projected, and only for degrees from Greenwich.
fn geographic_wkt(projected: &Value) -> Option<String> {
    let system = &projected["base_crs"];
    let datum = system.get("datum").or(system.get("datum_ensemble"))?;
    let is_known = [projected, system, datum].iter().any(|part| !authority(part).is_empty());
    let is_from_greenwich =
        datum.get("prime_meridian").is_none_or(|meridian| meridian["longitude"].as_f64() == Some(0.0));
    if !is_known || !is_from_greenwich {
        return None;
    }
    let ellipsoid = &datum["ellipsoid"];
    let (major, inverse_flattening) =
        (ellipsoid["semi_major_axis"].as_f64()?, ellipsoid["inverse_flattening"].as_f64()?);
    let ellipsoid = format!("SPHEROID[{},{major},{inverse_flattening}]", quoted_name(ellipsoid)?);
    let datum = format!("DATUM[{},{ellipsoid}{}]", quoted_name(datum)?.replace(" ensemble", ""), authority(datum));
    let angles = "PRIMEM[\"Greenwich\",0],UNIT[\"degree\",0.0174532925199433]";
    Some(format!("GEOGCS[{},{datum},{angles}{}]", quoted_name(system)?, authority(system)))
}

fn quoted_name(part: &Value) -> Option<String> {
    Some(format!("\"{}\"", part["name"].as_str()?.replace('"', "")))
}

/// With its leading comma; empty if the part has no code of the EPSG.
fn authority(part: &Value) -> String {
    let code = part["id"]["code"].as_u64().filter(|_| part["id"]["authority"] == "EPSG");
    code.map_or_else(String::new, |code| format!(",AUTHORITY[\"EPSG\",\"{code}\"]"))
}

/// Only for degrees from Greenwich.
fn geographic(system: &Element) -> Option<Value> {
    let is_in_degrees = system.child(&["UNIT"])?.item(0)?.eq_ignore_ascii_case("degree");
    if !is_in_degrees || value(&system.child(&["PRIMEM"])?)? != 0.0 {
        return None;
    }
    let datum = system.child(&["DATUM"])?;
    let ellipsoid = datum.child(&["SPHEROID"])?;
    let axis = |name, direction| json!({ "name": name, "abbreviation": "", "direction": direction, "unit": "degree" });
    Some(json!({
        "type": "GeographicCRS",
        "name": system.item(0)?,
        "datum": {
            "type": "GeodeticReferenceFrame",
            "name": datum.item(0)?.replace('_', " "),
            "ellipsoid": {
                "name": ellipsoid.item(0)?,
                "semi_major_axis": value(&ellipsoid)?,
                "inverse_flattening": ellipsoid.item(2)?.parse::<f64>().ok()?,
            },
            "id": id(datum.epsg()?),
        },
        "coordinate_system": {
            "subtype": "ellipsoidal",
            "axis": [axis("Geodetic latitude", "north"), axis("Geodetic longitude", "east")],
        },
        "id": id(system.epsg()?),
    }))
}

fn conversion(projected: &Element, code: u32, linear_unit: &Value) -> Option<Value> {
    let projection = projected.child(&["PROJECTION"])?.item(0)?;
    let known = if code == WEB_MERCATOR_CODE { &[WEB_MERCATOR][..] } else { &METHODS };
    let Method(_, name, method_code, parameters) = known.iter().find(|method| method.0 == projection)?;
    let parameter = |Parameter(in_text, name, code): &Parameter| {
        // The text leaves out a parameter that is 0.
        let given = children(projected, "PARAMETER").find(|parameter| parameter.item(0) == Some(*in_text));
        let value = given.as_ref().map_or(Some(0.0), value)?;
        let unit = match *in_text {
            "scale_factor" => "unity".into(),
            "false_easting" | "false_northing" => linear_unit.clone(),
            _ => "degree".into(),
        };
        Some(json!({ "name": name, "value": value, "unit": unit, "id": id(*code) }))
    };
    let parameters = parameters.iter().map(parameter).collect::<Option<Vec<_>>>()?;
    Some(json!({ "name": name, "method": { "name": name, "id": id(*method_code) }, "parameters": parameters }))
}

fn id(code: u32) -> Value {
    json!({ "authority": "EPSG", "code": code })
}

fn children<'a>(element: &Element<'a>, keyword: &'static str) -> impl Iterator<Item = Element<'a>> + use<'a> {
    element.children().filter(move |child| child.is(&[keyword]))
}

/// The number that follows an element's name.
fn value(element: &Element) -> Option<f64> {
    element.item(1)?.parse().ok()
}
