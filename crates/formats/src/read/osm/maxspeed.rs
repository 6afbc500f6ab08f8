//! The value of a `maxspeed` tag, in km/h.

use std::ops::RangeInclusive;

/// What is taken for a speed, in km/h. Anything else is a slip, and could make a street take no time or for ever.
pub(super) const PLAUSIBLE: RangeInclusive<f64> = 0.1..=1000.0;

pub(super) const WALKING: f64 = 5.0;
/// Where there is no limit: the speed that Germany advises.
const UNLIMITED: f64 = 130.0;
const KM_A_MILE: f64 = 1.609_344;
const KM_A_NAUTICAL_MILE: f64 = 1.852;

/// A list, such as one speed for each lane, gives the mean of those that can be read.
pub(super) fn kmh(value: &str) -> Option<f64> {
    let mut sum = 0.0;
    let mut count = 0.0;
    for speed in value.split([';', '|']).filter_map(one_speed).filter(|speed| PLAUSIBLE.contains(speed)) {
        sum += speed;
        count += 1.0;
    }
    (count > 0.0).then(|| sum / count)
}

fn one_speed(value: &str) -> Option<f64> {
    let value = value.trim().to_ascii_lowercase();
    match (value.as_str(), value.split_once(':')) {
        ("none", _) => Some(UNLIMITED),
        ("walk", _) => Some(WALKING),
        (_, Some((country, zone))) => zone_speed(country, zone),
        (number, None) => with_unit(number),
    }
}

fn with_unit(value: &str) -> Option<f64> {
    let (number, unit) = value.split_at(value.find(char::is_alphabetic).unwrap_or(value.len()));
    let factor = match unit {
        "" | "km/h" | "kmh" | "kph" => 1.0,
        "mph" => KM_A_MILE,
        "knots" => KM_A_NAUTICAL_MILE,
        _ => return None,
    };
    number.trim().replace(',', ".").parse().ok().map(|number: f64| number * factor)
}

/// The limit that a code such as `DE:urban` or `FR:zone30` stands for: the usual one, unless the country has another.
fn zone_speed(country: &str, zone: &str) -> Option<f64> {
    let number = zone.trim_start_matches("zone").trim_start_matches(':');
    if let Ok(number) = number.parse::<u8>() {
        let factor = if matches!(country, "gb" | "uk" | "us") { KM_A_MILE } else { 1.0 };
        return Some(f64::from(number) * factor);
    }
    Some(match (zone, country) {
        ("urban", "be-bru" | "ph") => 30.0,
        ("urban", "ar") => 40.0,
        ("urban", "by" | "ru") => 60.0,
        ("urban", "uz") => 70.0,
        ("urban" | "nsl_restricted", "gb" | "uk") => 30.0 * KM_A_MILE,
        ("urban", _) => 50.0,

        ("rural", "be-bru" | "be-vlg" | "se") => 70.0,
        ("rural", "ch" | "dk" | "fi" | "fr" | "nl" | "no" | "ph" | "rs") => 80.0,
        ("rural", "at" | "de" | "uz") => 100.0,
        ("rural", "ar") => 110.0,
        ("rural" | "nsl_single", "gb" | "uk") => 60.0 * KM_A_MILE,
        ("rural", _) => 90.0,

        ("trunk", "es" | "sk") => 90.0,
        ("trunk", "at" | "ch" | "fi" | "pt" | "ro" | "rs") => 100.0,
        ("trunk", "be" | "bg") => 120.0,
        ("trunk", _) => 110.0,

        ("motorway", "by" | "ru" | "uz") => 110.0,
        ("motorway", "be" | "ch" | "es" | "fi" | "pt") => 120.0,
        ("motorway", "bg" | "pl") => 140.0,
        ("motorway" | "nsl_dual", "gb" | "uk") => 70.0 * KM_A_MILE,
        ("motorway", _) => 130.0,

        ("living_street", "at" | "de") | ("walk", _) => WALKING,
        ("living_street" | "pedestrian_zone", _) => 20.0,
        ("bicycle_road" | "cyclestreet", _) => 30.0,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_lists_and_zones_become_kilometres_an_hour() {
        let speeds = [
            ("50", 50.0),
            ("7,5 km/h", 7.5),
            ("25 mph", 40.2336),
            ("25MPH", 40.2336),
            ("10 knots", 18.52),
            ("30;50", 40.0),
            ("100|80|signals", 90.0),
            ("none", 130.0),
            ("walk", 5.0),
            ("PT:urban", 50.0),
            ("RU:urban", 60.0),
            ("DE:rural", 100.0),
            ("DE:zone30", 30.0),
            ("DE:zone:20", 20.0),
            ("GB:zone20", 32.186_88),
            ("GB:nsl_single", 96.560_64),
        ];
        for (value, expected) in speeds {
            assert!(kmh(value).is_some_and(|speed| (speed - expected).abs() < 1e-9), "{value}: {:?}", kmh(value));
        }
    }

    #[test]
    fn what_is_no_speed_gives_none() {
        for value in ["", "signals", "0", "-50", "nan", "inf", "1e9", "5000", "50 apples", "XX:somewhere", "５０"] {
            assert_eq!(kmh(value), None, "{value}");
        }
    }
}
