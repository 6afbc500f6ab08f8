//! Reads graphs. A guess that could change the result is said in a note, and a file that could be read two ways is
//! refused.
//!
//! ```text
//! source (unwrap) → decode → text → detect → a reader for the format → collector → Input
//! ```

mod attributes;
mod collector;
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
mod source;
mod table;
mod text;
mod time;
mod tntp;
mod xml;

use std::path::Path;

pub use attributes::{AttributeKind, NodeAttribute};
use collector::Collector;
use log::Log;
pub use log::TimedInput;
pub use options::{Format, ReadOptions};
pub use results::{ResultFile, Sheet};
use source::{Content, Source};
pub use table::SideTable;
use text::Text;
pub use text::read_text;
pub use time::{TimeFormat, number};

use betwixt_engine::graph::Graph;
use betwixt_engine::{Choice, Error, Result};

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

fn collect(path: &Path, collector: &mut Collector) -> Result<()> {
    let given = collector.options.format.map(|format| format!("{}, as asked", format.name()));
    collector.remarks.decide("format", given.as_deref().unwrap_or(Format::Edges.name()));
    match path != Path::new("-") && path.is_dir() {
        true => read_folder(path, collector),
        false => Source::open(path).and_then(|source| read_source(source, collector)),
    }
}

fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

fn read_folder(folder: &Path, collector: &mut Collector) -> Result<()> {
    let parts = source::parts(folder)?;
    collector.remarks.decide("parts", parts.len().to_string());
    let first = Source::open(&parts[0]).map_err(|error| error.in_file(parts[0].display()))?;
    if first.content == Content::Text {
        let mut text = Text::of_parts(parts);
        return read_any_text(&mut text, &first.name, collector).map_err(|error| text.locate(error));
    }
    parts.iter().try_for_each(|part| {
        let read = Source::open(part).and_then(|source| match source.content {
            Content::Parquet => read_source(source, collector),
            _ => Err(Error::invalid("this part is not Parquet").hint("parts are all text or all Parquet")),
        });
        read.map_err(|error| error.in_file(part.display()))
    })
}

fn read_source(source: Source, collector: &mut Collector) -> Result<()> {
    if !source.wrappers.is_empty() {
        collector.remarks.decide("compression", source.wrappers.join(", then "));
    }
    let asked = collector.options.format;
    match (source.content, asked) {
        (Content::Text, _) => {
            let name = source.name.clone();
            read_any_text(&mut Text::new(source), &name, collector)
        }
        (Content::Parquet, None | Some(Format::Parquet | Format::Edges)) => {
            collector.remarks.decide("format", "parquet, by its content");
            table::read_parquet(source, collector)
        }
        (Content::Workbook, None | Some(Format::Xlsx | Format::Edges | Format::Adjacency | Format::Matrix)) => {
            collector.remarks.decide("format", "xlsx, by its content");
            table::read_workbook(source, asked.filter(|&format| format != Format::Xlsx), collector)
        }
        (content, Some(asked)) => {
            let found = if content == Content::Parquet { Format::Parquet } else { Format::Xlsx };
            Err(Error::invalid(format!("the file is {}, not {}", found.name(), asked.name()))
                .hint("leave out `format`"))
        }
    }
}

fn read_any_text(text: &mut Text, name: &str, collector: &mut Collector) -> Result<()> {
    let head = text.peek(detect::HEAD)?;
    if head.len() < detect::HEAD / 2 && head.trim().is_empty() {
        return Err(collector::no_edges());
    }
    let format = match collector.options.format {
        Some(format) => Some(format),
        None => detect::format(head, name, &mut collector.remarks)?,
    };
    collector.refuse_untimed(format)?;
    let options = collector.options;
    let is_table = matches!(format, None | Some(Format::Edges | Format::Adjacency | Format::Matrix));
    let has_columns = matches!(format, None | Some(Format::Edges | Format::Tntp));
    if let Some(format) = format.filter(|_| options.columns.is_some() && !has_columns) {
        return Err(Error::invalid(format!("`columns` does not apply to the format {}", format.name()))
            .hint("leave it out, or pass `format=edges` if the file is an edge list"));
    } else if options.header.is_some() && !is_table {
        collector.remarks.note("`header` and `no-header` do not apply to this format");
    }
    match format {
        None | Some(Format::Edges | Format::Adjacency | Format::Matrix) => table::read_text(text, format, collector),
        Some(Format::Metis) => metis::read(text, collector),
        Some(Format::Mtx) => mtx::read(text, collector),
        Some(Format::Dimacs) => dimacs::read(text, collector),
        Some(Format::Tntp) => tntp::read(text, collector),
        Some(Format::Graphml) => graphml::read(text, collector),
        Some(Format::Gexf) => gexf::read(text, collector),
        Some(Format::Gml) => gml::read(text, collector),
        Some(Format::Pajek) => pajek::read(text, collector),
        Some(format @ (Format::Parquet | Format::Xlsx)) => {
            Err(Error::invalid(format!("the file is text, not {}", format.name())).hint("leave out `format`"))
        }
    }?;
    text.report_encoding(&mut collector.remarks);
    Ok(())
}
