//! Turns the coordinates of a file into longitude and latitude.

use betwixt_engine::{Error, Result};

#[cfg(feature = "maps")]
use super::definition::Definition;
use crate::streets::Crs;

/// In any unit, no map reaches this far. Some projections would wrap such a point round the earth.
const MAX_COORDINATE: f64 = 1e12;

/// Undoes a coordinate system. Make it once, and use it for every point.
///
/// ```
/// use betwixt_formats::geo::Projection;
/// use betwixt_formats::streets::Crs;
///
/// # if cfg!(feature = "maps") {
/// // The middle of UTM zone 31 is at 3° east.
/// let [lon, lat] = Projection::new(&Crs::from_epsg(32631))?.to_lon_lat([500_000.0, 0.0])?;
/// assert!((lon - 3.0).abs() < 1e-9 && lat.abs() < 1e-9);
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Projection {
    /// None for WGS 84 itself, whose coordinates are kept to the bit.
    definition: Option<Definition>,
    title: String,
    key: &'static str,
}

impl Projection {
    /// # Errors
    /// If the system is unknown. The error names the key `crs`.
    pub fn new(crs: &Crs) -> Result<Self> {
        Self::named_by(crs, "crs")
    }

    /// Likewise, where another key would name the system.
    pub(crate) fn named_by(crs: &Crs, key: &'static str) -> Result<Self> {
        let title = crs.title();
        let unknown = || {
            Error::invalid(format!("the coordinate system {title} is unknown, so nothing can be measured")).hint(
                format!(
                    "name it with `{key}`, as EPSG:CODE or as the text of a .prj file, \
                 or save the layer in EPSG:4326, as ogr2ogr -t_srs EPSG:4326 NEW OLD does"
                ),
            )
        };
        let is_wgs84 = crs.epsg == Crs::WGS84.epsg;
        let definition = if is_wgs84 { None } else { Some(Definition::of(crs).ok_or_else(unknown)?) };
        Ok(Self { definition, title, key })
    }

    /// Whether the coordinates are angles, not distances on a plane.
    pub fn is_geographic(&self) -> bool {
        self.definition.as_ref().is_none_or(Definition::is_geographic)
    }

    /// The longitude and latitude of a point on WGS 84, in degrees.
    ///
    /// # Errors
    /// If the system has no such point.
    pub fn to_lon_lat(&self, point: [f64; 2]) -> Result<[f64; 2]> {
        let place = match &self.definition {
            _ if point.iter().any(|value| value.abs() > MAX_COORDINATE) => None,
            Some(definition) => definition.to_lon_lat(point),
            None => Some(point),
        };
        // Maps of the Pacific count longitudes on past 180.
        place.filter(|[lon, lat]| lon.abs() <= 360.0 && lat.abs() <= 90.0).ok_or_else(|| {
            let [x, y] = point;
            Error::invalid(format!("the point {x:?} {y:?} is nowhere on earth in the system {}", self.title))
                .hint(format!("if the coordinates are in another system, name it with `{}=EPSG:CODE`", self.key))
        })
    }

    /// [`Self::to_lon_lat`] of each point.
    ///
    /// # Errors
    /// For the first point that the system does not have.
    pub fn all_to_lon_lat(&self, points: &[[f64; 2]]) -> Result<Vec<[f64; 2]>> {
        points.iter().map(|&point| self.to_lon_lat(point)).collect()
    }
}

/// Whether every point is within the range of longitude and latitude.
pub(crate) fn could_be_degrees(points: &[[f64; 2]]) -> bool {
    points.iter().all(|[x, y]| x.abs() <= 180.0 && y.abs() <= 90.0)
}

/// Without the feature `maps`, no system but WGS 84 is known.
#[cfg(not(feature = "maps"))]
enum Definition {}

#[cfg(not(feature = "maps"))]
impl Definition {
    fn of(_: &Crs) -> Option<Self> {
        None
    }

    fn is_geographic(&self) -> bool {
        match *self {}
    }

    fn to_lon_lat(&self, _: [f64; 2]) -> Option<[f64; 2]> {
        match *self {}
    }
}
