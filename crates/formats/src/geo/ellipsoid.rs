//! Distances on the WGS 84 ellipsoid.

/// WGS 84's radius at the equator, in metres, and its flattening.
const RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;

/// A longitude and latitude as metres from the centre of the earth. There, the poles and the antimeridian are nothing
/// special, and a straight line of 10 km is only a millimetre shorter than the way over the ground.
pub(crate) fn in_space([lon, lat]: [f64; 2]) -> [f64; 3] {
    let ((sin_lon, cos_lon), (sin_lat, cos_lat)) = (lon.to_radians().sin_cos(), lat.to_radians().sin_cos());
    let eccentricity_squared = FLATTENING * (2.0 - FLATTENING);
    let normal = RADIUS / (1.0 - eccentricity_squared * sin_lat * sin_lat).sqrt();
    [normal * cos_lat * cos_lon, normal * cos_lat * sin_lon, normal * (1.0 - eccentricity_squared) * sin_lat]
}

/// The length of the geodesic between two places, each a longitude and a latitude in degrees.
///
/// ```
/// // A degree of the equator is 1/360 of a circle with a radius of 6,378,137 m.
/// let metres = betwixt_formats::geo::metres_between([0.0, 0.0], [1.0, 0.0]);
/// assert!((metres - 111_319.490_8).abs() < 1e-4);
/// ```
#[cfg(feature = "maps")]
pub fn metres_between(one: [f64; 2], other: [f64; 2]) -> f64 {
    /// Up to here the arc over the chord is within 20 nm of the geodesic, which takes many times as long to find.
    const SHORT_METRES: f64 = 1000.0;

    let [from, to] = [one, other].map(in_space);
    let [dx, dy, dz] = [to[0] - from[0], to[1] - from[1], to[2] - from[2]];
    let chord = (dx * dx + dy * dy + dz * dz).sqrt();
    if chord <= SHORT_METRES {
        return chord * (1.0 + chord * chord / (24.0 * RADIUS * RADIUS));
    }
    geodesic(one, other)
}

#[cfg(feature = "maps")]
fn geodesic([lon, lat]: [f64; 2], [other_lon, other_lat]: [f64; 2]) -> f64 {
    use geographiclib_rs::{Geodesic, InverseGeodesic};

    Geodesic::wgs84().inverse(lat, lon, other_lat, other_lon)
}

#[cfg(all(test, feature = "maps"))]
mod tests {
    use super::*;

    #[test]
    fn a_short_segment_is_as_long_as_its_geodesic() {
        let mut chance = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let one = [chance.f64() * 360.0 - 180.0, chance.f64() * 179.0 - 89.5];
            let other = one.map(|degrees| degrees + (chance.f64() - 0.5) / 60.0);
            assert!((metres_between(one, other) - geodesic(one, other)).abs() < 2e-8, "{one:?} {other:?}");
        }
    }
}
