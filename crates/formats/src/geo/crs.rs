//! The ways in which files and users name a coordinate system.

use betwixt_engine::{Error, Result};
use serde_json::Value;

use super::wkt::Element;
use crate::streets::Crs;

/// Bytes in the definition of a system. Real ones have a few thousand.
const MAX_DEFINITION: usize = 1 << 18;
/// Characters of a name in a message.
const MAX_SHOWN: usize = 80;
const WEB_MERCATOR: u32 = 3857;
/// The code of a UTM zone on WGS 84 is its number plus one of these.
const UTM_NORTH: u32 = 32_600;
const UTM_SOUTH: u32 = 32_700;
/// What Web Mercator was called before it had its code: by the EPSG, by ESRI, and in jest by OpenLayers.
const WEB_MERCATOR_ALIASES: [u32; 4] = [3785, 102_100, 102_113, 900_913];

impl Crs {
    /// The system with this code of the EPSG.
    pub fn from_epsg(code: u32) -> Self {
        let code = if WEB_MERCATOR_ALIASES.contains(&code) { WEB_MERCATOR } else { code };
        Self { epsg: Some(code), wkt: None, projjson: None }
    }

    /// Reads `EPSG:27700` or `27700`, the OGC's URN or URL of a system, well-known text, or PROJJSON.
    ///
    /// ```
    /// use betwixt_formats::streets::Crs;
    ///
    /// assert_eq!(Crs::parse("urn:ogc:def:crs:EPSG::27700").unwrap().epsg, Some(27700));
    /// assert_eq!(Crs::parse("OGC:CRS84"), Some(Crs::WGS84));
    /// assert_eq!(Crs::parse("+proj=utm +zone=56 +south +datum=WGS84").unwrap().epsg, Some(32756));
    /// assert_eq!(Crs::parse("British"), None);
    /// ```
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim_matches(|mark: char| mark.is_whitespace() || matches!(mark, '\u{feff}' | '\0'));
        if text.len() > MAX_DEFINITION {
            None
        } else if text.starts_with('+') || text.starts_with("{'") {
            Self::from_parameters(text)
        } else if text.starts_with('{') {
            let epsg = projjson_code(&serde_json::from_str(text).ok()?);
            Some(Self { epsg, wkt: None, projjson: Some(text.into()) })
        } else if let Some(element) = Element::first(text) {
            Some(Self { epsg: element.horizontal().epsg(), wkt: Some(text.into()), projjson: None })
        } else {
            Self::from_identifier(text)
        }
    }

    /// The system that a user names as the value of a key.
    ///
    /// # Errors
    /// If [`Self::parse`] does not understand it.
    pub fn given(value: &str, key: &str) -> Result<Self> {
        Self::parse(value).ok_or_else(|| {
            let value: String = value.chars().take(MAX_SHOWN).collect();
            Error::invalid(format!("`{key}` is {value:?}, which names no coordinate system"))
                .hint("give a code such as EPSG:27700, or the text of a .prj file")
        })
    }

    /// The few systems that early OSMnx names by PROJ's parameters, as `+proj=utm +zone=29 +datum=WGS84` or as a
    /// dictionary of them.
    fn from_parameters(text: &str) -> Option<Self> {
        let words: Vec<&str> =
            text.split(|mark: char| !mark.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let after = |key: &str| words.windows(2).find(|pair| pair[0].eq_ignore_ascii_case(key)).map(|pair| pair[1]);
        if let Some(code) = after("epsg") {
            return code.parse().ok().map(Self::from_epsg);
        }
        let is_plain =
            after("pm").is_none() && after("meter").is_none() && after("units").is_none_or(|unit| unit == "m");
        match (after("proj")?, after("datum").or(after("ellps"))?) {
            ("longlat", "WGS84") if is_plain => Some(Self::WGS84),
            ("utm", "WGS84") if is_plain => {
                let zone: u32 = after("zone")?.parse().ok().filter(|zone| (1..=60).contains(zone))?;
                let is_south = words.contains(&"south") && after("south") != Some("False");
                Some(Self::from_epsg(if is_south { UTM_SOUTH } else { UTM_NORTH } + zone))
            }
            _ => None,
        }
    }

    fn from_identifier(text: &str) -> Option<Self> {
        let text = text.to_ascii_uppercase();
        let code = text.rsplit([':', '/', '#']).next()?;
        if matches!(code, "CRS84" | "CRS84H" | "WGS84") {
            return Some(Self::WGS84);
        }
        let number = code.parse().ok()?;
        let is_epsg = text == code || text.contains("EPSG") || WEB_MERCATOR_ALIASES.contains(&number);
        is_epsg.then(|| Self::from_epsg(number))
    }

    /// What to call it in a message: its code and its name, as far as they are known.
    pub fn title(&self) -> String {
        let in_wkt = || Some(Element::first(self.wkt.as_deref()?)?.horizontal().item(0)?.to_owned());
        let in_projjson = || {
            let system: Value = serde_json::from_str(self.projjson.as_deref()?).ok()?;
            Some(horizontal(&system)["name"].as_str()?.to_owned())
        };
        let name = in_wkt().or_else(in_projjson).map(|name| name.chars().take(MAX_SHOWN).collect::<String>());
        match (self.epsg, name) {
            (Some(code), Some(name)) => format!("EPSG:{code}, {name:?}"),
            (Some(code), None) => format!("EPSG:{code}"),
            (None, name) => format!("{:?}", name.unwrap_or_default()),
        }
    }
}

/// The system of x and y in PROJJSON, without a height or a transformation that is bundled with it.
pub(super) fn horizontal(system: &Value) -> &Value {
    match system["type"].as_str() {
        Some("CompoundCRS") => horizontal(&system["components"][0]),
        Some("BoundCRS") => horizontal(&system["source_crs"]),
        _ => system,
    }
}

fn projjson_code(system: &Value) -> Option<u32> {
    let id = &horizontal(system)["id"];
    let code = id["code"].as_str().map_or_else(|| id["code"].to_string(), String::from);
    Crs::from_identifier(&format!("{}:{code}", id["authority"].as_str()?))?.epsg
}
