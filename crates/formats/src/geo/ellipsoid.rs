//! Distances on the WGS 84 ellipsoid.

use geographiclib_rs::{Geodesic, InverseGeodesic};

/// The length of the geodesic between two places, each a longitude and a latitude in degrees.
///
/// ```
/// // A degree of the equator is 1/360 of a circle with a radius of 6,378,137 m.
/// let metres = betwixt_formats::geo::metres_between([0.0, 0.0], [1.0, 0.0]);
/// assert!((metres - 111_319.490_8).abs() < 1e-4);
/// ```
pub fn metres_between([lon, lat]: [f64; 2], [other_lon, other_lat]: [f64; 2]) -> f64 {
    Geodesic::wgs84().inverse(lat, lon, other_lat, other_lon)
}
