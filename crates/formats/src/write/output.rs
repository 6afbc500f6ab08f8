//! A place for results and their format there: hands them to that format's writer.

use std::io::{self, Write};
use std::path::Path;

use betwixt_engine::{Error, Result};

use super::compression::Compression;
use super::destination::{Destination, Staged};
use super::layer::{Geometries, Layer, geojson, geoparquet};
use super::layout::{Layout, WRITTEN, probably_meant};
use super::rows::Rows;
use super::table::{Results, Table, Tables};
use super::{delimited, gexf, graphml, json, parquet, xml};
use crate::geo::to_wkt;
use crate::read::Input;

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

    /// Takes the format from the extension. Refuses a URL that cannot be written to, a format that is not written, and a misspelt extension.
    pub fn new(path: &Path) -> Result<Self> {
        let destination = Destination::new(path);
        destination.check_url()?;
        let (compression, extension) = Compression::of(path);
        let layout = Layout::of(&extension).map_err(|error| error.in_file(path.display()))?;
        let refuse = |cause: &str| Error::invalid(cause).in_file(path.display());
        if matches!(layout, Some(Layout::Parquet | Layout::GeoParquet)) && compression != Compression::None {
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

    /// With `geometry`, Parquet becomes GeoParquet. A format that has no place for shapes is then refused.
    pub fn with_geometry(self, geometry: bool) -> Result<Self> {
        match self.layout {
            _ if !geometry || self.is_layer() => Ok(self),
            Layout::Parquet => Ok(Self { layout: Layout::GeoParquet, ..self }),
            _ => Err(Error::invalid("`geometry` asks for shapes, and this format has no place for them")
                .in_file(&self.destination)
                .hint("pass an `output` that ends with .parquet, .gpkg or .geojson")),
        }
    }

    /// Whether it holds the graph with its nodes' attributes, and not a table.
    pub fn is_graph(&self) -> bool {
        matches!(self.layout, Layout::GraphMl | Layout::Gexf)
    }

    /// Whether its rows have shapes and attributes, for a GIS.
    pub fn is_layer(&self) -> bool {
        matches!(self.layout, Layout::GeoPackage | Layout::GeoJson | Layout::GeoParquet)
    }

    /// Whether it holds rows and nothing else.
    pub fn is_table(&self) -> bool {
        !self.is_graph() && !self.is_layer()
    }

    /// Refuses a graph whose scores it could not hold, so that no work is spent on them.
    pub fn check_fits(&self, input: &Input) -> Result<()> {
        if self.is_layer() {
            let shapes = Geometries::none_of(input).map_err(|error| error.in_file(&self.destination))?;
            self.in_its_system(shapes, &mut Vec::new())?;
        }
        Ok(())
    }

    /// Writes the results as the format has them. Also returns the notes for the user.
    ///
    /// The rows go from the highest score down, unless `arrange` cuts or sorts their order. A graph has no rows.
    pub fn stage(
        &self,
        results: &Results,
        arrange: impl FnOnce(&mut Vec<u32>),
        raw_names: bool,
    ) -> Result<(Staged, Vec<String>)> {
        if self.is_graph() {
            let write = if self.layout == Layout::GraphMl { graphml::write } else { gexf::write };
            let staged = self.destination.stage(|out| self.compression.apply(out, |out| write(results, out)))?;
            return Ok((staged, Vec::from_iter(xml::note_on_text(results))));
        }
        if self.is_table() {
            let rows = Rows::of_table(results);
            let mut table = rows.table();
            arrange(&mut table.order);
            return self.stage_table(&table, raw_names);
        }
        let rows = Rows::of_layer(results);
        let shapes = Geometries::of(&rows).map_err(|error| error.in_file(&self.destination))?;
        let guess = (results.input.streets.is_none() && results.input.crs.is_none()).then(|| shapes.note_on_system());
        let layer = Layer::of(&rows);
        let mut table = layer.table();
        arrange(&mut table.order);
        let (staged, mut notes) = self.stage_layer(&table, shapes, 0)?;
        notes.extend(guess.map(String::from));
        notes.extend(layer.note_on_names());
        Ok((staged, notes))
    }

    /// Writes a table with its shapes, for a format that is a layer's. A GIS shows it by the column of scores `graded`.
    pub fn stage_layer(&self, table: &Table, shapes: Geometries, graded: usize) -> Result<(Staged, Vec<String>)> {
        let mut notes = Vec::new();
        let shapes = self.in_its_system(shapes, &mut notes)?;
        let content = |out: &mut (dyn Write + Send)| match self.layout {
            Layout::GeoJson => geojson::write(table, &shapes, out),
            Layout::GeoParquet => parquet::write_layer(table, &shapes, out),
            #[cfg(feature = "maps")]
            Layout::GeoPackage => super::layer::geopackage::write(table, &shapes, graded, out),
            _ => Err(io::Error::other(format!("this format cannot show {} on a map", table.scores[graded].0))),
        };
        let staged = self.destination.stage(|out| self.compression.apply(out, content))?;
        Ok((staged, notes))
    }

    /// Shapes stay in their own coordinate system if the format can name it, and else are moved to WGS 84.
    fn in_its_system(&self, mut shapes: Geometries, notes: &mut Vec<String>) -> Result<Geometries> {
        let are_wgs84 = shapes.are_wgs84();
        let can_name = match (self.layout, &mut shapes.crs) {
            (Layout::GeoJson, _) => false,
            (_, None) => true,
            (Layout::GeoParquet, Some(crs)) => are_wgs84 || geoparquet::define(crs),
            (_, Some(crs)) => {
                crs.wkt = crs.wkt.take().or_else(|| to_wkt(crs));
                crs.epsg.is_some() || crs.wkt.is_some()
            }
        };
        if can_name {
            return Ok(shapes);
        }
        if let Some(crs) = shapes.crs.as_ref().filter(|_| self.layout != Layout::GeoJson) {
            let (name, system) = (&self.destination, crs.title());
            notes.push(format!("{name} is in WGS 84: the input does not define {system} as this format needs it"));
        }
        shapes.in_wgs84().map_err(|error| error.in_file(&self.destination))
    }

    /// Like [`Self::stage`], for a format that is a table's.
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
                _ => Err(io::Error::other("this format holds a graph or a layer, not a table")),
            }
        };
        let staged = self.destination.stage(|out| self.compression.apply(out, content))?;
        Ok((staged, notes))
    }
}
