//! What the tags of a way mean: whether it is part of a network, and which way it runs.
//!
//! The rules are OSMnx's. It hands its filters to Overpass as regular expressions with no anchors, so a word rules out
//! every value that *contains* it: `motor` stands for `motorway` and `motorway_link`, and `no` also catches `unknown`.

use std::borrow::Cow;

use betwixt_engine::{Error, Result};

use crate::read::limits;
use crate::read::options::Network;

/// The keys that are read. All others are skipped unseen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Key {
    Access,
    Area,
    Bicycle,
    Bridge,
    Foot,
    Highway,
    Junction,
    Lanes,
    Maxspeed,
    MaxspeedBackward,
    MaxspeedForward,
    MotorVehicle,
    Motorcar,
    Name,
    Oneway,
    Ref,
    Service,
    Sidewalk,
    SidewalkBoth,
    SidewalkLeft,
    SidewalkRight,
    Tunnel,
}

/// `Tunnel` is the last.
const KEY_COUNT: usize = Key::Tunnel as usize + 1;

impl Key {
    pub fn named(name: &[u8]) -> Option<Self> {
        Some(match name {
            b"access" => Self::Access,
            b"area" => Self::Area,
            b"bicycle" => Self::Bicycle,
            b"bridge" => Self::Bridge,
            b"foot" => Self::Foot,
            b"highway" => Self::Highway,
            b"junction" => Self::Junction,
            b"lanes" => Self::Lanes,
            b"maxspeed" => Self::Maxspeed,
            b"maxspeed:backward" => Self::MaxspeedBackward,
            b"maxspeed:forward" => Self::MaxspeedForward,
            b"motor_vehicle" => Self::MotorVehicle,
            b"motorcar" => Self::Motorcar,
            b"name" => Self::Name,
            b"oneway" => Self::Oneway,
            b"ref" => Self::Ref,
            b"service" => Self::Service,
            b"sidewalk" => Self::Sidewalk,
            b"sidewalk:both" => Self::SidewalkBoth,
            b"sidewalk:left" => Self::SidewalkLeft,
            b"sidewalk:right" => Self::SidewalkRight,
            b"tunnel" => Self::Tunnel,
            _ => return None,
        })
    }
}

/// A way is left out if the value of the key contains one of the words.
type Exclusion = (Key, &'static [&'static str]);

const FROM_EVERY_NETWORK: &[Exclusion] = &[
    (Key::Area, &["yes"]),
    (Key::Highway, &["abandoned", "construction", "no", "planned", "platform", "proposed"]),
    (Key::Highway, &["raceway", "razed", "rest_area", "services"]),
];

const FROM_DRIVE: &[Exclusion] = &[
    (Key::Access, &["private"]),
    (Key::Highway, &["bridleway", "bus_guideway", "corridor", "cycleway", "elevator", "escalator", "footway"]),
    (Key::Highway, &["path", "pedestrian", "service", "steps", "track"]),
    (Key::MotorVehicle, &["no"]),
    (Key::Motorcar, &["no"]),
    (Key::Service, &["alley", "driveway", "emergency_access", "parking", "private"]),
];

const FROM_WALK: &[Exclusion] = &[
    (Key::Access, &["private"]),
    (Key::Highway, &["bus_guideway", "cycleway", "motor"]),
    (Key::Foot, &["no"]),
    (Key::Service, &["private"]),
    (Key::Sidewalk, &["separate"]),
    (Key::SidewalkBoth, &["separate"]),
    (Key::SidewalkLeft, &["separate"]),
    (Key::SidewalkRight, &["separate"]),
];

const FROM_BIKE: &[Exclusion] = &[
    (Key::Access, &["private"]),
    (Key::Highway, &["bus_guideway", "corridor", "elevator", "escalator", "footway", "motor", "steps"]),
    (Key::Bicycle, &["no"]),
    (Key::Service, &["private"]),
];

/// How a way may be travelled, by the order of its nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Flow {
    BothWays,
    Forward,
    Backward,
}

/// The values that one way has for the keys that are read.
#[derive(Default)]
pub(super) struct Tags<'a>([Option<Cow<'a, str>>; KEY_COUNT]);

impl<'a> Tags<'a> {
    pub fn set(&mut self, key: Key, value: Cow<'a, str>) -> Result<()> {
        if value.len() > limits::TAG {
            return Err(Error::invalid(format!("a tag's value is longer than the limit of {} bytes", limits::TAG))
                .hint("OpenStreetMap allows 255 characters: shorten it"));
        }
        self.0[key as usize] = Some(value);
        Ok(())
    }

    pub fn get(&self, key: Key) -> Option<&str> {
        self.0[key as usize].as_deref()
    }

    pub fn is_part_of(&self, network: Network) -> bool {
        let exclusions = match network {
            Network::Drive => FROM_DRIVE,
            Network::Walk => FROM_WALK,
            Network::Bike => FROM_BIKE,
            Network::All => &[],
        };
        let applies = |&(key, words): &Exclusion| {
            self.get(key).is_some_and(|value| words.iter().any(|word| value.contains(word)))
        };
        self.get(Key::Highway).is_some() && !FROM_EVERY_NETWORK.iter().chain(exclusions).any(applies)
    }

    /// A roundabout is one-way even with `oneway=no`, and a motorway is not unless it says so.
    pub fn flow(&self, network: Network) -> Flow {
        match self.get(Key::Oneway) {
            _ if network == Network::Walk => Flow::BothWays,
            Some("-1" | "reverse" | "T") => Flow::Backward,
            Some("yes" | "true" | "1" | "F") => Flow::Forward,
            _ if self.get(Key::Junction) == Some("roundabout") => Flow::Forward,
            _ => Flow::BothWays,
        }
    }
}
