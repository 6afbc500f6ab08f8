//! Layers for a GIS: a table whose rows have shapes.
//!
//! [`Layer`] gives [`Rows`] all their attributes, and [`Geometries`] their lines or points. Each format takes a table and
//! its shapes: `geopackage`, `geojson`, and GeoParquet, which is the writer of Parquet with `geoparquet`'s metadata.

pub(super) mod geojson;
mod geometries;
#[cfg(feature = "maps")]
pub(super) mod geopackage;
pub(super) mod geoparquet;
#[cfg(feature = "maps")]
mod rtree;
#[cfg(feature = "maps")]
mod style;

use foldhash::HashSet;

use super::rows::Rows;
use super::table::Table;
pub use geometries::Geometries;

/// The columns that the formats need for themselves.
const RESERVED: [&str; 3] = ["fid", "geom", "geometry"];
/// Goes before the name of an attribute that another column has taken.
const RENAMED: &str = "input_";

/// Rows with all their attributes, each under a name of its own.
pub struct Layer<'a> {
    rows: &'a Rows<'a>,
    /// One for each of the rows' attributes.
    names: Vec<String>,
}

impl<'a> Layer<'a> {
    /// SQLite and GDAL take names in any case for the same, so here they are the same in every format.
    pub fn of(rows: &'a Rows<'a>) -> Self {
        let own =
            rows.text([]).into_iter().map(|column| column.name).chain(rows.scores().into_iter().map(|(name, _)| name));
        let mut taken: HashSet<String> = own.chain(RESERVED).map(str::to_lowercase).collect();
        // SQL cannot quote a NUL.
        let mut names: Vec<String> =
            rows.attributes().iter().map(|attribute| attribute.name.replace('\0', "")).collect();
        // Every name that can stay does so, before any new one is made up.
        let clashes: Vec<&mut String> =
            names.iter_mut().filter(|name| name.is_empty() || !taken.insert(name.to_lowercase())).collect();
        for name in clashes {
            let numbered = (2..).map(|number| format!("{RENAMED}{name}_{number}"));
            let mut candidates = std::iter::once(format!("{RENAMED}{name}")).chain(numbered);
            let free = candidates.find(|candidate| taken.insert(candidate.to_lowercase()));
            *name = free.expect("the numbers never run out");
        }
        Self { rows, names }
    }

    /// All rows, from the highest score down.
    pub fn table(&self) -> Table<'_> {
        self.rows.table_with(self.names.iter().map(String::as_str).zip(self.rows.attributes()))
    }

    /// The note to give if an attribute has not kept its name.
    pub(super) fn note_on_names(&self) -> Option<String> {
        let renamed =
            self.rows.attributes().iter().zip(&self.names).filter(|(attribute, name)| attribute.name != **name);
        let changes: Vec<String> =
            renamed.map(|(attribute, name)| format!("{:?} as {name:?}", attribute.name)).collect();
        (!changes.is_empty())
            .then(|| format!("attributes whose names are taken are written anew: {}", changes.join(", ")))
    }
}
