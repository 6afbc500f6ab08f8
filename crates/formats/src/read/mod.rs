//! Reads graphs. A guess that could change the result is said in a note, and a file that could be read two ways is
//! refused.
//!
//! ```text
//! container, source → decode → text → detect → the format's reader → collector → Input
//! unwrap the bytes    to UTF-8        by content   a row of            settles direction,
//!                                     and name     `text_formats`      builds the graph
//! ```
//!
//! `textual` drives the middle of this chain, and is the place to start reading. `dimacs` is the shortest reader.

mod attributes;
mod cells;
mod collector;
pub mod container;
mod declared;
mod decode;
mod detect;
mod dimacs;
mod dot;
mod fetched;
mod gexf;
mod gml;
mod graphml;
mod head;
mod input;
mod json;
#[cfg_attr(not(feature = "maps"), path = "layer/absent.rs")]
mod layer;
mod limits;
mod log;
mod lookalikes;
mod metis;
mod mirror;
mod mtx;
mod number_rows;
mod options;
mod osm;
mod pajek;
mod pending;
mod points;
mod remarks;
mod results;
mod side;
mod source;
mod street_graph;
mod table;
mod text;
mod text_file;
mod text_formats;
mod textual;
mod time;
mod tntp;
mod trips;
mod xml;

use std::path::Path;

pub(crate) use attributes::longitudes_and_latitudes;
pub use attributes::{AttributeKind, NodeAttribute};
use collector::Collector;
use container::collect;
use fetched::read_anywhere;
pub use fetched::{Remarked, fetch, read_copy};
pub use input::Input;
#[cfg(feature = "maps")]
pub use layer::Layer;
use log::Log;
pub use log::TimedInput;
pub use options::{Format, Network, ReadOptions};
pub use points::{Placed, PointOptions, Points, SideFile, Usage};
pub use results::{ResultFile, Sheet};
pub use side::SideTable;
pub use table::{ColumnRoles, Stated};
use text_file::display_name;
pub use text_file::read_text;
pub use time::{Notation, TimeFormat, number};
pub use trips::{TripFile, TripRow};

use betwixt_engine::Result;

/// Reads a graph in any [`Format`], plain or compressed.
///
/// The path `-` is standard input, and a folder is read as the parts that a data engine has left in it. With the
/// feature `remote`, it may be an `s3://` or `https://` URL.
///
/// ```
/// # use betwixt_formats as betwixt;
/// use betwixt::{ReadOptions, read_graph};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("roads.csv");
/// std::fs::write(&path, "From;To;km\nBern;Thun;27,5\nThun;Spiez;10\n")?;
///
/// let mut options = ReadOptions::default();
/// options.weight = Some("km".into());
/// let input = read_graph(&path, &options)?;
/// assert_eq!((input.graph.node_count(), input.graph.name(2)), (3, "Spiez"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the file is absent, damaged or past a limit, or could be read in two ways. The error names the file, the line,
/// the cause and the way out.
pub fn read_graph(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Input> {
    let path = path.as_ref();
    let mut collector = Collector::new(options);
    if let Some(speeds) = &options.speeds {
        collector.speeds = osm::speed_file::read(speeds, &mut collector.remarks)?;
    }
    let input = read_anywhere(path, |local| collect(local, &mut collector).and_then(|()| collector.finish()));
    input.map_err(|error| error.in_file(display_name(path)))
}

/// Reads an edge list that has times in the given column, by name or by position from 1.
pub fn read_events(path: &Path, options: &ReadOptions, column: &str, format: Option<TimeFormat>) -> Result<TimedInput> {
    let mut collector = Collector::new(options);
    collector.log = Some(Log::new(column, format));
    let input = read_anywhere(path, |local| {
        collector.refuse_untimed(options.format)?;
        collect(local, &mut collector)?;
        collector.finish_events()
    });
    input.map_err(|error| error.in_file(display_name(path)))
}
