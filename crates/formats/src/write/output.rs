//! A place for results and their format there: hands them to that format's writer.

use std::io::{self, Write};
use std::path::Path;

use betwixt_engine::{Error, Result};

use super::compression::Compression;
use super::destination::{Destination, Staged};
use super::layout::{Layout, WRITTEN, probably_meant};
use super::table::{Results, Table, Tables};
use super::{delimited, gexf, graphml, json, parquet, xml};

/// A place for results, and their format there.
#[derive(Debug)]
pub struct Output {
    /// Where the bytes go.
    pub destination: Destination,
    layout: Layout,
    compression: Compression,
    /// The file's extension names no format, so the user is told that it gets CSV.
    is_csv_by_default: bool,
}

impl Output {
    /// CSV on standard output.
    pub const STDOUT: Self = Self {
        destination: Destination::Stdout,
        layout: Layout::Csv,
        compression: Compression::None,
        is_csv_by_default: false,
    };

    /// Takes the format from the extension. Refuses a URL, a format that is not written, and a misspelt extension.
    pub fn new(path: &Path) -> Result<Self> {
        let destination = Destination::new(path);
        destination.check_is_local()?;
        let (compression, extension) = Compression::of(path);
        let layout = Layout::of(&extension).map_err(|error| error.in_file(path.display()))?;
        let refuse = |cause: &str| Error::invalid(cause).in_file(path.display());
        if layout == Some(Layout::Parquet) && compression != Compression::None {
            return Err(refuse("Parquet is compressed already").hint("end the name with .parquet"));
        }
        // The name of a device or a pipe is not the user's to choose.
        let is_csv_by_default = layout.is_none() && matches!(destination, Destination::File(_));
        if is_csv_by_default && let Some(meant) = probably_meant(&extension) {
            let error = refuse(&format!("no format has the extension .{extension}"));
            return Err(error.hint(format!("did you mean .{meant}?")));
        }
        Ok(Self { destination, layout: layout.unwrap_or(Layout::Csv), compression, is_csv_by_default })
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
        if self.is_csv_by_default {
            let name = &self.destination;
            notes.push(format!("{name} is written as CSV: its extension is none of {WRITTEN}"));
        }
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
