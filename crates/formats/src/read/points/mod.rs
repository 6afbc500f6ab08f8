//! Side files that give places in place of nodes: homes, shops, or trips from one address to another.
//!
//! ```text
//! path ─► SideFile ─┬─ a layer ─────────────────────┬─► Points ─► placing ─► the nearest node of each
//!                   ├─ a table with lon and lat ────┘
//!                   └─ any other table, or TNTP's trips ─► the caller, who reads it by the names of nodes
//! ```
//!
//! A file is read once, since it may be a pipe, and before the graph. Its points get their nodes afterwards.

mod columns;
mod found;
#[cfg_attr(not(feature = "maps"), path = "no_layers.rs")]
mod from_layer;
mod from_table;
mod placing;

use std::path::Path;

use betwixt_engine::Result;

use super::fetched::fetch;
use super::head::{HEAD_BYTES, Head};
use super::layer;
use super::side::SideTable;
use super::source::{Content, Source};
use super::text::Text;
use super::text_file::display_name;
use super::trips::TripFile;
use crate::remote::{Limits, is_url};
pub use found::{PointOptions, Points, Usage};
pub use placing::Placed;

/// A file of sources, targets, node weights or trips. It has names, or points, or could be read as either.
pub struct SideFile {
    /// Its rows, if they may name nodes. Only for [`Usage::Trips`] can it be anything but a table.
    pub named: Option<TripFile>,
    /// Its points, if it has columns or shapes for them. A fault in them matters only if the names do not serve.
    pub points: Option<Result<Points>>,
}

impl SideFile {
    /// # Errors
    /// If the file cannot be read at all. Every error names it.
    pub fn open(path: &Path, usage: Usage, options: &PointOptions) -> Result<Self> {
        let file = display_name(path);
        let mut opened = read_copy_or_file(path, |source| open(source, &file, usage, options));
        if let Ok(Self { points: Some(Err(error)), .. }) = &mut opened {
            *error = error.clone().in_file(&file);
        }
        opened.map_err(|error| error.in_file(&file))
    }
}

/// A remote Shapefile must be fetched with its neighbours.
fn read_copy_or_file(path: &Path, read: impl FnOnce(Source) -> Result<SideFile>) -> Result<SideFile> {
    if is_url(path) && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("shp")) {
        let copy = fetch(path, &Limits::of_process())?;
        return Source::open(copy.path()).and_then(read).map_err(|error| copy.blame(error));
    }
    read(Source::open(path)?)
}

fn open(mut source: Source, file: &str, usage: Usage, options: &PointOptions) -> Result<SideFile> {
    let of_layer = |points: Result<Points>| Ok(SideFile { named: None, points: Some(Ok(points?)) });
    let table = match source.content {
        Content::GeoPackage | Content::Shapefile | Content::ZippedShapefile => {
            return of_layer(from_layer::read_file(source, file, usage, options));
        }
        Content::Text => {
            let name = source.name.clone();
            let mut text = Text::new(source);
            if layer::has_signature(&Head::new(text.peek(HEAD_BYTES)?, &name)) {
                return of_layer(from_layer::read_geojson(&mut text, file, usage, options));
            } else if usage == Usage::Trips && TripFile::is_tntp(&mut text)? {
                return Ok(SideFile { named: Some(TripFile::tntp(text)), points: None });
            }
            SideTable::of_text(text, file.into(), usage.columns())?
        }
        _ => match from_layer::read_parquet(&mut source, file, usage, options) {
            None => SideTable::of(source, file.into(), usage.columns())?,
            points => {
                let table = SideTable::of(source, file.into(), usage.columns()).ok();
                let table = table.filter(|table| from_table::names_nodes(table, usage));
                return Ok(SideFile { named: table.map(TripFile::Table), points });
            }
        },
    };
    let Some(coordinates) = columns::coordinates(&table.header, usage) else {
        return Ok(SideFile { named: Some(TripFile::Table(table)), points: None });
    };
    let points = from_table::read(&table, file, &coordinates, usage, options);
    let may_name_nodes = from_table::names_nodes(&table, usage) || !coordinates.holds(0);
    Ok(SideFile { named: may_name_nodes.then_some(TripFile::Table(table)), points: Some(points) })
}
