//! Places on the earth: coordinate systems, distances and shapes.
//!
//! ```text
//!                ┌ an EPSG code ───────────┐
//! Crs ─ holds ───┼ well-known text ─ wkt ──┼─ definition ─► Projection: x, y ─► longitude, latitude
//!                └ PROJJSON ─ projjson ─┘  ┘
//! ```
//!
//! Coordinates are always x first, as GIS files store them, whatever order the EPSG gives a system's axes.

#[cfg(feature = "maps")]
mod arc;
mod crs;
#[cfg(feature = "maps")]
mod definition;
mod ellipsoid;
mod nearest;
mod projection;
#[cfg(feature = "maps")]
mod projjson;
mod respell;
#[cfg(feature = "maps")]
mod shapes;
#[cfg(feature = "maps")]
mod wkb;
mod wkt;

pub(crate) use ellipsoid::in_space;
#[cfg(feature = "maps")]
pub use ellipsoid::metres_between;
pub(crate) use nearest::nearest;
pub use projection::Projection;
pub(crate) use projection::could_be_degrees;
pub(crate) use respell::{to_projjson, to_wkt};
#[cfg(feature = "maps")]
pub use shapes::Shapes;
#[cfg(feature = "maps")]
pub(crate) use shapes::{Part, PartKind, signed_area};
