//! Places on the earth: coordinate systems, distances and shapes.
//!
//! ```text
//!                ┌ an EPSG code ───────────┐
//! Crs ─ holds ───┼ well-known text ─ wkt ──┼─ definition ─► Projection: x, y ─► longitude, latitude
//!                └ PROJJSON ─ projjson ─┘  ┘
//! ```
//!
//! Coordinates are always x first, as GIS files store them, whatever order the EPSG gives a system's axes.

mod arc;
mod crs;
#[cfg(feature = "maps")]
mod definition;
#[cfg(feature = "maps")]
mod ellipsoid;
mod projection;
#[cfg(feature = "maps")]
mod projjson;
mod shapes;
mod to_projjson;
mod wkb;
mod wkt;

#[cfg(feature = "maps")]
pub use ellipsoid::metres_between;
pub use projection::Projection;
pub use shapes::Shapes;
pub(crate) use to_projjson::to_projjson;
