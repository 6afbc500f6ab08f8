//! Results out: a file a format, and the safe replacement of files.

mod compression;
mod delimited;
mod destination;
mod edge_list;
mod gexf;
mod graphml;
mod json;
mod parquet;
mod ranking;
mod score;
mod table;
mod terminal;
mod xml;

use std::io::{self, Write};
use std::path::Path;

pub use delimited::unguarded;
pub use destination::{Destination, Staged, check_destinations, discard_abandoned, discard_unfinished};
pub use edge_list::ListFile;
pub use score::Score;
pub use table::{Results, Sink, Table, Tables, TextColumn};
pub use terminal::{grouped, printable, shortened, top_rows};

use betwixt_engine::{Error, Result};
use compression::Compression;

/// Extensions that promise a format that we do not write. Any other unknown one gets CSV.
const NOT_WRITTEN: [&str; 22] = [
    "7z", "arrow", "bz2", "db", "dot", "feather", "gml", "graph", "htm", "html", "mtx", "net", "ods", "pdf", "sqlite",
    "tgz", "toml", "xls", "xlsx", "xml", "xz", "zip",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Layout {
    Csv,
    Tsv,
    Json,
    JsonLines,
    Parquet,
    GraphMl,
    Gexf,
}

/// A place for results, and their format there.
#[derive(Debug)]
pub struct Output {
    pub destination: Destination,
    layout: Layout,
    compression: Compression,
}

impl Output {
    /// CSV on standard output.
    pub const STDOUT: Self =
        Self { destination: Destination::Stdout, layout: Layout::Csv, compression: Compression::None };

    /// Takes the format from the extension.
    pub fn new(path: &Path) -> Result<Self> {
        let (compression, extension) = Compression::of(path);
        let refuse = |cause: String| Error::invalid(cause).in_file(path.display());
        let layout = match extension.as_str() {
            "tsv" | "tab" => Layout::Tsv,
            "json" => Layout::Json,
            "jsonl" | "ndjson" => Layout::JsonLines,
            "parquet" | "pq" if compression == Compression::None => Layout::Parquet,
            "parquet" | "pq" => {
                return Err(refuse("Parquet is compressed already".into()).hint("end the name with .parquet"));
            }
            "graphml" => Layout::GraphMl,
            "gexf" => Layout::Gexf,
            other if NOT_WRITTEN.contains(&other) => {
                let error = refuse(format!("scores cannot be written as .{other}"))
                    .hint("end the name with .csv, .tsv, .json, .jsonl, .parquet, .graphml or .gexf")
                    .hint("to compress, add .gz or .zst");
                return Err(if other.starts_with("htm") {
                    error.hint("for a page, pass `report=FILE.html`")
                } else {
                    error
                });
            }
            _ => Layout::Csv,
        };
        Ok(Self { destination: Destination::new(path), layout, compression })
    }

    /// Whether it holds the graph with its nodes' attributes, and not a table.
    pub fn is_graph(&self) -> bool {
        matches!(self.layout, Layout::GraphMl | Layout::Gexf)
    }

    /// Writes the results or their table, as the format has it. Also returns the notes for the user.
    pub fn stage(&self, results: &Results, table: &Table, raw_names: bool) -> Result<(Staged, Vec<String>)> {
        let write = match self.layout {
            Layout::GraphMl => graphml::write,
            Layout::Gexf => gexf::write,
            _ => return self.stage_table(table, raw_names),
        };
        let staged = self.destination.stage(|out| self.compression.apply(out, |out| write(results, out)))?;
        Ok((staged, Vec::from_iter(xml::note_on_text(results))))
    }

    /// Like [`Self::stage`], for a format that is not a graph's.
    pub fn stage_table(&self, table: &Table, raw_names: bool) -> Result<(Staged, Vec<String>)> {
        self.stage_tables(&mut |sink| sink(table), raw_names)
    }

    /// Like [`Self::stage_table`], for rows that are written as they come.
    pub fn stage_tables(&self, tables: Tables, raw_names: bool) -> Result<(Staged, Vec<String>)> {
        let mut notes = Vec::new();
        let content = |out: &mut (dyn Write + Send)| -> io::Result<()> {
            match self.layout {
                Layout::Csv => delimited::write(tables, b',', raw_names, &mut notes, out),
                Layout::Tsv => delimited::write(tables, b'\t', raw_names, &mut notes, out),
                Layout::Json => json::write_array(tables, out),
                Layout::JsonLines => json::write_lines(tables, out),
                Layout::Parquet => parquet::write(tables, out),
                Layout::GraphMl | Layout::Gexf => Err(io::Error::other("this format holds a graph, not a table")),
            }
        };
        let staged = self.destination.stage(|out| self.compression.apply(out, content))?;
        Ok((staged, notes))
    }
}
