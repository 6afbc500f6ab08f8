//! How fast a way is travelled: by its `maxspeed`, else by its kind, from the user's table or the one below.

use std::collections::BTreeMap;

use super::maxspeed::{self, WALKING};
use super::tags::{Key, Tags};
use crate::read::options::Network;

/// The row of a user's table that stands for every kind which that table does not name.
const ANY_KIND: &str = "default";

const CYCLING: f64 = 15.0;
/// For a kind of road that is not in the table.
const DRIVING: f64 = 30.0;

/// Values of `highway`, and their km/h for `drive` and `all`. These are round choices, and docs/openstreetmap.md
/// states them.
const KINDS: [(&str, f64); 25] = [
    ("motorway", 110.0),
    ("motorway_link", 60.0),
    ("trunk", 90.0),
    ("trunk_link", 50.0),
    ("primary", 60.0),
    ("primary_link", 40.0),
    ("secondary", 50.0),
    ("secondary_link", 40.0),
    ("tertiary", 40.0),
    ("tertiary_link", 30.0),
    ("unclassified", 40.0),
    ("residential", 30.0),
    ("road", 30.0),
    ("busway", 30.0),
    ("bus_guideway", 30.0),
    ("service", 20.0),
    ("track", 15.0),
    ("cycleway", CYCLING),
    ("living_street", 10.0),
    ("pedestrian", WALKING),
    ("footway", WALKING),
    ("path", WALKING),
    ("bridleway", WALKING),
    ("corridor", WALKING),
    ("steps", STEPS),
];
const STEPS: f64 = 2.5;

pub(super) struct Speeds {
    network: Network,
    /// The user's km/h, by kind.
    own: BTreeMap<String, f64>,
}

impl Speeds {
    pub fn new(network: Network, own: BTreeMap<String, f64>) -> Self {
        Self { network, own }
    }

    /// The km/h along the way's nodes and against them, and whether a `maxspeed` could be read.
    pub fn of(&self, tags: &Tags) -> ([f64; 2], bool) {
        let usual = self.of_kind(tags.get(Key::Highway).unwrap_or_default());
        let limit = |key| tags.get(key).and_then(maxspeed::kmh);
        let both_ways = limit(Key::Maxspeed);
        let limits = [Key::MaxspeedForward, Key::MaxspeedBackward].map(|key| limit(key).or(both_ways));
        let speeds = limits.map(|limit| match (self.network, limit) {
            (Network::Walk, _) | (_, None) => usual,
            (Network::Bike, Some(limit)) => limit.min(usual),
            (_, Some(limit)) => limit,
        });
        (speeds, limits != [None; 2])
    }

    fn of_kind(&self, kind: &str) -> f64 {
        if let Some(&own) = self.own.get(kind).or_else(|| self.own.get(ANY_KIND)) {
            return own;
        }
        match (self.network, kind) {
            (Network::Walk, "steps") => STEPS,
            (Network::Walk, _) | (Network::Bike, "pedestrian") => WALKING,
            (Network::Bike, "path" | "track" | "bridleway" | "living_street") => 10.0,
            (Network::Bike, _) => CYCLING,
            _ => built_in(kind).unwrap_or(DRIVING),
        }
    }

    /// The kinds in the user's table that may be misspelt.
    pub fn unusual_kinds(&self) -> impl Iterator<Item = &str> {
        self.own.keys().map(String::as_str).filter(|&kind| kind != ANY_KIND && built_in(kind).is_none())
    }
}

fn built_in(kind: &str) -> Option<f64> {
    KINDS.iter().find(|(known, _)| *known == kind).map(|&(_, speed)| speed)
}
