//! What a map's streets are called: which attributes hold names, and which pieces make one street.

use foldhash::{HashMap, HashMapExt, HashSet};

use super::picture::Place;
use betwixt_engine::roots;
use betwixt_formats::streets::Streets;
use betwixt_formats::{AttributeKind, NodeAttribute};

/// Attributes that hold a street's name, the likeliest first. These lists are in lower case, with only letters and digits.
#[rustfmt::skip]
const NAMES: &[&str] = &[
    "name", "streetname", "roadname", "fullname", "stname", "strname", "name1", "street", "fullstreet", "nom", "nomvoie",
    "nombre", "nome", "naam", "straatnaam", "sttnaam", "strassenname", "strasse", "straße", "navn", "namn", "nimi", "nazev",
    "nazwa", "ulica", "road", "label",
];
/// An attribute that has "name" and one of these in its own names something other than the street.
const OTHER_THINGS: &[&str] =
    &["file", "user", "layer", "city", "town", "county", "district", "state", "ward", "owner", "type", "class", "lang"];
/// A road with no name goes by its number.
const NUMBERS: &[&str] = &["ref", "roadnumber", "roadclassificationnumber", "routenumber"];
const KINDS: &[&str] = &["highway", "fclass", "roadclass", "roadfunction", "roadtype", "class"];
/// Pieces of one name are one street if their ends are in the same or neighbouring squares of so many steps, which is
/// 200 m. That spans a roundabout or a dual carriageway, and parts the High Streets of two villages.
const SQUARE: i32 = 1000;

/// What each feature is called.
pub(super) struct Descriptions<'a> {
    names: Vec<Option<Name<'a>>>,
    kinds: Option<&'a NodeAttribute>,
}

#[derive(Clone, Copy)]
struct Name<'a> {
    text: &'a str,
    /// Whether it is a road's number, which no other road of the map has.
    is_number: bool,
}

impl<'a> Descriptions<'a> {
    pub fn new(attributes: &'a [NodeAttribute]) -> Self {
        let plain = |name: &str| name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
        let texts = attributes.iter().filter(|attribute| attribute.kind == AttributeKind::Text);
        let texts: Vec<(String, &NodeAttribute)> = texts.map(|attribute| (plain(&attribute.name), attribute)).collect();
        let called = |wanted: &&str| texts.iter().find(|(name, _)| name == wanted).map(|&(_, attribute)| attribute);

        let mut with_names: Vec<_> = NAMES.iter().filter_map(called).collect();
        if with_names.is_empty() {
            let is_likely = |name: &str| name.contains("name") && !OTHER_THINGS.iter().any(|it| name.contains(it));
            with_names.extend(texts.iter().find(|(name, _)| is_likely(name)).map(|&(_, attribute)| attribute));
        }
        let with_numbers: Vec<_> = NUMBERS.iter().filter_map(called).collect();

        let features = 0..texts.first().map_or(0, |(_, attribute)| attribute.values.len() as u32);
        let first_in = |attributes: &[&'a NodeAttribute], feature| attributes.iter().find_map(|it| value(it, feature));
        let known: HashSet<&str> = features.clone().filter_map(|feature| first_in(&with_names, feature)).collect();
        let name = |feature| match first_in(&with_names, feature) {
            // A line that was merged from two streets has both names. It goes with the first that is on the map by
            // itself; if neither is, the semicolon may be part of one name.
            Some(text) => {
                Some(Name { text: parts(text).find(|it| known.contains(it)).unwrap_or(text), is_number: false })
            }
            None => Some(Name { text: parts(first_in(&with_numbers, feature)?).next()?, is_number: true }),
        };
        Self { names: features.map(name).collect(), kinds: KINDS.iter().find_map(called) }
    }

    pub fn name(&self, feature: u32) -> Option<&'a str> {
        Some(self.names.get(feature as usize)?.as_ref()?.text)
    }

    /// The kind of road, such as `residential`.
    pub fn kind(&self, feature: u32) -> Option<&'a str> {
        parts(value(self.kinds?, feature)?).next()
    }
}

/// OpenStreetMap parts several values with semicolons.
fn parts(text: &str) -> impl Iterator<Item = &str> {
    text.split(';').map(str::trim).filter(|part| !part.is_empty())
}

fn value(attribute: &NodeAttribute, feature: u32) -> Option<&str> {
    let text = attribute.values.get(feature as usize)?.as_deref()?.trim();
    Some(first_of_list(text)).filter(|text| !text.is_empty() && *text != "nan")
}

/// Where ways were merged, OSMnx writes their values as a list of Python's: `['Rua A', "Rua d'El-Rei"]`.
fn first_of_list(text: &str) -> &str {
    let first = |quote: char| Some(text.strip_prefix('[')?.strip_prefix(quote)?.split_once(quote)?.0);
    first('\'').or_else(|| first('"')).unwrap_or(text)
}

/// For each piece that has a name, the first piece of its street.
pub(super) fn first_pieces(streets: &Streets, descriptions: &Descriptions, junctions: &[Place]) -> Vec<Option<u32>> {
    let mut near_pairs = Vec::new();
    let mut name_numbers: HashMap<String, usize> = HashMap::new();
    // A piece of each name in each square.
    let mut occupants: HashMap<(usize, Place), u32> = HashMap::new();
    let mut is_named = vec![false; streets.pieces.len()];
    for (index, piece) in (0..).zip(&streets.pieces) {
        let Some(&Some(Name { text, is_number })) = descriptions.names.get(piece.feature as usize) else { continue };
        is_named[index as usize] = true;
        let next_number = name_numbers.len();
        // "A 20" and "a20" are one road.
        let name = *name_numbers.entry(text.replace(' ', "").to_lowercase()).or_insert(next_number);
        for end in piece.ends {
            // The pieces of a numbered road belong together wherever they are.
            let [x, y] = if is_number { [0, 0] } else { junctions[end as usize].map(|along| along.div_euclid(SQUARE)) };
            if let Some(occupant) = occupants.insert((name, [x, y]), index) {
                // That one has been joined to the squares around already.
                near_pairs.push([index, occupant]);
                continue;
            }
            let around = (x - 1..=x + 1).flat_map(|x| (y - 1..=y + 1).map(move |y| [x, y]));
            for &neighbour in around.filter_map(|square| occupants.get(&(name, square))) {
                near_pairs.push([index, neighbour]);
            }
        }
    }
    let firsts = roots(streets.pieces.len(), &near_pairs);
    firsts.into_iter().zip(is_named).map(|(first, is_named)| is_named.then_some(first)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn name_among(columns: &[(&str, &str)]) -> Option<String> {
        let attribute = |&(name, value): &(&str, &str)| NodeAttribute {
            name: name.into(),
            kind: AttributeKind::Text,
            values: vec![Some(value.into())],
        };
        let attributes: Vec<_> = columns.iter().map(attribute).collect();
        Descriptions::new(&attributes).name(0).map(String::from)
    }

    #[test]
    fn the_name_is_found_under_the_headings_that_layers_use() {
        assert_eq!(name_among(&[("CITY_NAME", "Leith"), ("ST_NAME", "Shore")]).unwrap(), "Shore");
        assert_eq!(name_among(&[("file_name", "a.shp"), ("LINEARNAME", "Bay St")]).unwrap(), "Bay St");
        assert_eq!(name_among(&[("ref", "A1;E15"), ("name", " ")]).unwrap(), "A1");
        assert_eq!(name_among(&[("name", r#"["Rua d'El-Rei", 'Rua B']"#)]).unwrap(), "Rua d'El-Rei");
        assert_eq!(name_among(&[("name", "Tom &amp; Jerry Way")]).unwrap(), "Tom &amp; Jerry Way");
        assert_eq!(name_among(&[("surface", "asphalt"), ("username", "ada")]), None);
    }
}
