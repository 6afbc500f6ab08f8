//! The map of a graph that was made of streets: a link for each piece, in its shape and with its name.

use std::hash::Hash;

use foldhash::HashMap;
use serde::Serialize;

use super::packed;
use super::picture::{Link, Picture, Point, part};
use super::rows::{Kind, Selection};
use super::shapes::Shapes;
use super::street_names::{Descriptions, first_pieces};
use super::wording::cut;
use betwixt_formats::streets::Streets;

pub(super) struct StreetMap<'a> {
    streets: &'a Streets,
    shapes: Shapes,
    descriptions: Descriptions<'a>,
    /// For each piece with a name, the first piece of its street.
    first_pieces: Vec<Option<u32>>,
}

/// What the page says of the links of a street map. Its script reads these fields by name.
#[derive(Serialize)]
pub(super) struct Gazetteer<'a> {
    attribution: Option<&'a str>,
    /// One a street. Streets that lie far apart may have the same.
    names: Vec<String>,
    kinds: Vec<String>,
    /// A record for each link: its street and its kind, or -1 for none; its feature; and its length in metres.
    pieces: String,
}

impl<'a> StreetMap<'a> {
    pub fn new(streets: &'a Streets) -> Self {
        let shapes = Shapes::new(streets);
        let descriptions = Descriptions::new(&streets.attributes);
        let first_pieces = first_pieces(streets, &descriptions, &shapes.junctions);
        Self { streets, shapes, descriptions, first_pieces }
    }

    /// Shows the `kept` pieces, or the `kept` junctions and the pieces that meet at them.
    pub fn show(&self, kind: Kind, kept: &Selection) -> (Picture, Gazetteer<'a>) {
        let all = &self.streets.pieces;
        let of_pieces = kind == Kind::Streets;
        let pieces: Vec<u32> = if of_pieces {
            kept.members.clone()
        } else {
            let meets_one = |&piece: &u32| all[piece as usize].ends.iter().any(|&end| kept.position(end).is_some());
            (0..all.len() as u32).filter(meets_one).collect()
        };
        let mut junctions: Vec<u32> = pieces.iter().flat_map(|&piece| all[piece as usize].ends).collect();
        if !of_pieces {
            junctions.extend(&kept.members);
        }
        junctions.sort_unstable();
        junctions.dedup();
        let junctions = Selection::new(junctions, self.shapes.junctions.len());

        let point = |&junction: &u32| Point {
            row: if of_pieces { None } else { kept.position(junction) },
            place: self.shapes.junctions[junction as usize],
        };
        let link = |&piece: &u32| Link {
            row: if of_pieces { kept.position(piece) } else { None },
            ends: junctions.positions_of(all[piece as usize].ends).expect("the ends of these pieces were selected"),
            bends: &self.shapes.bends[piece as usize],
        };
        let points: Vec<Point> = junctions.members.iter().map(point).collect();
        let links: Vec<Link> = pieces.iter().map(link).collect();
        let mut picture = Picture::new(&points, &links, self.caption(kind, kept.members.len()));
        picture.radians = self.shapes.radians;
        (picture, self.gazetteer(&pieces))
    }

    fn caption(&self, kind: Kind, shown: usize) -> String {
        let Streets { junctions, pieces, .. } = self.streets;
        if kind == Kind::Junctions {
            let shown = part(shown, junctions.len());
            return format!("Showing {shown} junctions. A street has the colour of the lower of its two ends.");
        }
        let has_two_ways = pieces.iter().any(|piece| piece.edges.iter().all(Option::is_some));
        let directions = if has_two_ways { ", with both directions together" } else { "" };
        let shown = part(shown, pieces.len());
        format!("Showing {shown} stretches between junctions{directions}. A street ranks by its highest stretch.")
    }

    fn gazetteer(&self, pieces: &[u32]) -> Gazetteer<'a> {
        let mut names = Numbered::default();
        let mut kinds = Numbered::default();
        let records = pieces.iter().map(|&index| {
            let piece = &self.streets.pieces[index as usize];
            let street = self.first_pieces[index as usize].zip(self.descriptions.name(piece.feature));
            let kind = self.descriptions.kind(piece.feature);
            [
                street.map_or(-1, |(first, name)| names.number(first, || cut(name))),
                kind.map_or(-1, |kind| kinds.number(kind, || cut(kind).replace('_', " "))),
                piece.feature as i32,
                (piece.millimetres as f64 / 1000.0).round() as i32,
            ]
        });
        let pieces = packed::records(records);
        Gazetteer { attribution: self.streets.attribution.as_deref(), names: names.texts, kinds: kinds.texts, pieces }
    }
}

/// A text for each key, numbered in the order in which the keys are first met.
#[derive(Default)]
struct Numbered<Key> {
    numbers: HashMap<Key, i32>,
    texts: Vec<String>,
}

impl<Key: Hash + Eq> Numbered<Key> {
    fn number(&mut self, key: Key, text: impl FnOnce() -> String) -> i32 {
        *self.numbers.entry(key).or_insert_with(|| {
            self.texts.push(text());
            self.texts.len() as i32 - 1
        })
    }
}
