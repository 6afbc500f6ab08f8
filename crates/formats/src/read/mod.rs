//! Reads graphs. A guess that could change the result is said in a note, and a file that could be read two ways is
//! refused.
//!
//! ```text
//! source (unwrap) → decode → text → detect → a reader for the format → collector → Input
//! ```

mod attributes;
mod collector;
pub mod container;
mod declared;
mod decode;
mod detect;
mod dimacs;
mod gexf;
mod gml;
mod graphml;
mod limits;
mod log;
mod lookalikes;
mod metis;
mod mirror;
mod mtx;
mod options;
mod pajek;
mod remarks;
mod results;
mod side;
mod source;
mod table;
mod text;
mod textual;
mod time;
mod tntp;
mod xml;

use std::path::Path;

pub use attributes::{AttributeKind, NodeAttribute};
use collector::Collector;
use container::collect;
use log::Log;
pub use log::TimedInput;
pub use options::{Format, ReadOptions};
pub use results::{ResultFile, Sheet};
pub use side::SideTable;
pub use text::read_text;
pub use time::{TimeFormat, number};

use betwixt_engine::Result;
use betwixt_engine::graph::Graph;

/// A graph, and what there is to say about how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// The graph.
    pub graph: Graph,
    /// Every guess that could change the result, and what was dropped, merged, rounded or ignored.
    pub notes: Vec<String>,
    /// What is probably wrong with the file, though it could be read.
    pub warnings: Vec<String>,
    /// Every decision, by topic.
    pub decisions: Vec<(&'static str, String)>,
    /// One a node, where the file has labels that differ from its ids.
    pub labels: Option<Vec<String>>,
    /// Empty without [`ReadOptions::keep_attributes`]. A drawing's positions are the attributes `x` and `y`.
    pub attributes: Vec<NodeAttribute>,
    /// One a node, as x and y or longitude and latitude; none without [`ReadOptions::keep_attributes`].
    pub coordinates: Option<Vec<Option<[f64; 2]>>>,
}

impl Input {
    /// A graph that comes from no file of its own.
    pub fn of(graph: Graph) -> Self {
        let (notes, warnings, decisions, attributes) = Default::default();
        Self { graph, notes, warnings, decisions, labels: None, attributes, coordinates: None }
    }
}

/// Reads a graph in any [`Format`], plain or inside gzip, zstd, bzip2 or zip.
///
/// The path `-` is standard input, and a folder is read as the `part-*` files that Spark leaves in it.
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
    collect(path, &mut collector).and_then(|()| collector.finish()).map_err(|error| error.in_file(display_name(path)))
}

/// Reads an edge list that has times in the given column, by name or by position from 1.
pub fn read_events(path: &Path, options: &ReadOptions, column: &str, format: Option<TimeFormat>) -> Result<TimedInput> {
    let mut collector = Collector::new(options);
    collector.log = Some(Log::new(column, format));
    let read = collector.refuse_untimed(options.format).and_then(|()| collect(path, &mut collector));
    read.and_then(|()| collector.finish_events()).map_err(|error| error.in_file(display_name(path)))
}

fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}
