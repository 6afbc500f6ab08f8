//! Respells PROJJSON, which GeoParquet holds, as the well-known text that the projection library reads.
//!
//! The two have the same structure. Only what decides where a point is gets carried over.

use std::f64::consts::PI;

use serde_json::Value;

use super::crs::horizontal;

pub(super) fn to_wkt(projjson: &str) -> Option<String> {
    let whole: Value = serde_json::from_str(projjson).ok()?;
    let system = horizontal(&whole);
    let Some(base) = system.get("base_crs") else { return geographic("GEOGCRS", system) };
    let conversion = &system["conversion"];
    let method = &conversion["method"];
    let mut items = vec![format!("METHOD[{}{}]", name(method), id(method))];
    for parameter in conversion["parameters"].as_array()? {
        let value = parameter["value"].as_f64()?;
        items.push(format!("PARAMETER[{},{value},{}{}]", name(parameter), unit(&parameter["unit"])?, id(parameter)));
    }
    let base = geographic("BASEGEOGCRS", base)?;
    Some(format!("PROJCRS[{},{base},CONVERSION[\"\",{}],{}]", name(system), items.join(","), axes(system)?))
}

fn geographic(keyword: &str, system: &Value) -> Option<String> {
    let datum = system.get("datum").or(system.get("datum_ensemble"))?;
    let ellipsoid = &datum["ellipsoid"];
    let major = in_base_unit(ellipsoid.get("semi_major_axis").or(ellipsoid.get("radius"))?, 1.0)?;
    // An inverse flattening of 0 stands for a sphere.
    let inverse_flattening = match in_base_unit(&ellipsoid["semi_minor_axis"], 1.0) {
        Some(minor) if minor < major => major / (major - minor),
        _ => ellipsoid["inverse_flattening"].as_f64().unwrap_or(0.0),
    };
    let meridian = in_base_unit(&datum["prime_meridian"]["longitude"], PI / 180.0).unwrap_or(0.0).to_degrees();
    let meridian = format!("PRIMEM[\"\",{meridian},{}]", unit(&"degree".into())?);
    let datum = format!("DATUM[{},ELLIPSOID[\"\",{major},{inverse_flattening}]]", name(datum));
    let axes = axes(system).map_or_else(String::new, |axes| format!(",{axes}"));
    Some(format!("{keyword}[{},{datum},{meridian}{axes}]", name(system)))
}

fn axes(system: &Value) -> Option<String> {
    let axis = |axis: &Value| {
        let direction = axis["direction"].as_str().filter(|word| word.chars().all(char::is_alphabetic))?;
        Some(format!("AXIS[\"\",{direction},{}]", unit(&axis["unit"])?))
    };
    let axes = system["coordinate_system"]["axis"].as_array()?;
    Some(axes.iter().take(2).map(axis).collect::<Option<Vec<_>>>()?.join(","))
}

/// Metres or radians. A quantity is an object with its unit, or a bare number of so many of those.
fn in_base_unit(quantity: &Value, bare_factor: f64) -> Option<f64> {
    match quantity.as_f64() {
        Some(number) => Some(number * bare_factor),
        None => Some(quantity["value"].as_f64()? * kind_and_factor(&quantity["unit"])?.1),
    }
}

fn unit(unit: &Value) -> Option<String> {
    let (keyword, factor) = kind_and_factor(unit)?;
    Some(format!("{keyword}[\"\",{factor}]"))
}

fn kind_and_factor(unit: &Value) -> Option<(&'static str, f64)> {
    let factor = unit["conversion_factor"].as_f64();
    Some(match unit.as_str().or(unit["type"].as_str())? {
        "metre" => ("LENGTHUNIT", 1.0),
        "degree" => ("ANGLEUNIT", PI / 180.0),
        "unity" => ("SCALEUNIT", 1.0),
        "LinearUnit" => ("LENGTHUNIT", factor?),
        "AngularUnit" => ("ANGLEUNIT", factor?),
        "ScaleUnit" => ("SCALEUNIT", factor?),
        _ => return None,
    })
}

fn name(part: &Value) -> String {
    format!("\"{}\"", part["name"].as_str().unwrap_or_default().replace('"', ""))
}

/// With its leading comma; empty if the part has no code of the EPSG.
fn id(part: &Value) -> String {
    let code = part["id"]["code"].as_u64().filter(|_| part["id"]["authority"] == "EPSG");
    code.map_or_else(String::new, |code| format!(",ID[\"EPSG\",{code}]"))
}
