//! What both formats decode a block of a file into: the ways that count, and nodes with their places.

use betwixt_engine::{Error, Result};

use super::speeds::Speeds;
use super::tags::{Flow, Key, Tags};
use crate::read::options::Network;

/// The tags that become attributes of streets, under these names.
pub(super) const SHOWN_TAGS: [(&str, Key); 7] = [
    ("name", Key::Name),
    ("ref", Key::Ref),
    ("highway", Key::Highway),
    ("maxspeed", Key::Maxspeed),
    ("lanes", Key::Lanes),
    ("bridge", Key::Bridge),
    ("tunnel", Key::Tunnel),
];

/// Which ways count, and what is kept of them.
pub(super) struct Rules {
    pub network: Network,
    pub speeds: Speeds,
    pub keeps_tags: bool,
}

/// What its tags say of a way that counts.
pub(super) struct Street {
    pub flow: Flow,
    /// In km/h, along its nodes and against them.
    pub speeds: [f64; 2],
    pub has_maxspeed: bool,
    /// One for each of [`SHOWN_TAGS`], or none at all if tags are not kept.
    pub tags: Box<[Option<Box<str>>]>,
}

pub(super) struct Way {
    pub id: i64,
    /// Their ids.
    pub nodes: Vec<i64>,
    pub street: Street,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub id: i64,
    /// Longitude and latitude.
    pub place: [f64; 2],
}

/// The ways of one block of a file.
#[derive(Default)]
pub(super) struct Ways {
    /// Those that count.
    pub kept: Vec<Way>,
    /// How many there are, counting or not, but without the deleted.
    pub seen: usize,
    pub deleted: usize,
    /// Some files put the places of a way's nodes in the way itself.
    pub nodes: Vec<Node>,
}

impl Rules {
    /// None if a way with these tags does not count.
    pub fn street(&self, tags: &Tags) -> Option<Street> {
        if !tags.is_part_of(self.network) {
            return None;
        }
        let (speeds, has_maxspeed) = self.speeds.of(tags);
        let shown = if self.keeps_tags { &SHOWN_TAGS[..] } else { &[] };
        let shown = shown.iter().map(|&(_, key)| tags.get(key).map(Box::from)).collect();
        Some(Street { flow: tags.flow(self.network), speeds, has_maxspeed, tags: shown })
    }
}

impl Node {
    pub fn is_on_earth(&self) -> bool {
        let [longitude, latitude] = self.place;
        longitude.abs() <= 180.0 && latitude.abs() <= 90.0
    }
}

/// For a file with several versions of its objects.
pub(super) fn history(cause: impl Into<String>) -> Error {
    Error::invalid(cause).hint("keep one version of each object, as in: osmium time-filter OLD -o NEW")
}

/// For a file that lists changes.
pub(super) fn refuse_changes<T>() -> Result<T> {
    Err(Error::invalid("the file lists changes to a map, and is no map itself")
        .hint("apply it to its extract, as in: osmium apply-changes EXTRACT CHANGES -o NEW"))
}
