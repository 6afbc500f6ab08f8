//! How to read a file, where its content does not say.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use betwixt_engine::graph::{ParallelEdges, WeightAs};
use serde::{Deserialize, Serialize};

betwixt_engine::choices! {
    /// A format that graphs are read from. Name one where the file's content and name do not tell it.
    ///
    /// ```
    /// # use betwixt_formats as betwixt;
    /// use betwixt::{Format, ReadOptions, read_graph};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let path = folder.path().join("follows.txt");
    /// std::fs::write(&path, "ada bo cy\nbo cy\n")?;
    ///
    /// let mut options = ReadOptions::default();
    /// options.format = Some(Format::Adjacency);
    /// assert_eq!(read_graph(&path, &options)?.graph.edge_count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    #[non_exhaustive]
    pub enum Format {
        /// One edge a row: CSV, TSV or plain text
        Edges = "edges",
        /// One node a row, followed by its neighbours
        Adjacency = "adjacency",
        /// A square table with a row and a column for each node
        Matrix = "matrix",
        /// METIS
        Metis = "metis",
        /// Matrix Market
        Mtx = "mtx",
        /// DIMACS arcs or edges
        Dimacs = "dimacs",
        /// A TNTP transport network
        Tntp = "tntp",
        /// GraphML
        Graphml = "graphml",
        /// GEXF
        Gexf = "gexf",
        /// GML
        Gml = "gml",
        /// Pajek
        Pajek = "pajek",
        /// An edge list in Parquet
        Parquet = "parquet",
        /// An Excel workbook
        Xlsx = "xlsx",
        /// An edge list in Arrow IPC or Feather
        Arrow = "arrow",
        /// Cytoscape's simple interaction format: a node, a relation, and its targets
        Sif = "sif",
        /// Node-link, d3 or Cytoscape JSON, or one edge a line
        Json = "json",
        /// Graphviz DOT
        Dot = "dot",
        /// OpenStreetMap, as XML or PBF
        Osm = "osm",
        /// A layer of lines in GeoJSON
        Geojson = "geojson",
        /// A layer of lines in a GeoPackage
        Gpkg = "gpkg",
        /// A layer of lines in a Shapefile
        Shp = "shp",
    }
}

betwixt_engine::choices! {
    /// Which ways of an OpenStreetMap file count. These are the network types of OSMnx.
    ///
    /// ```
    /// # use betwixt_formats as betwixt;
    /// let mut options = betwixt::ReadOptions::default();
    /// options.network = Some(betwixt::Network::Walk);
    /// ```
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    #[non_exhaustive]
    pub enum Network {
        /// Public roads for cars, without service roads
        Drive = "drive",
        /// Streets and paths for pedestrians, each open both ways
        Walk = "walk",
        /// Streets and paths for cyclists
        Bike = "bike",
        /// Every street and path that is in use, private ones too
        All = "all",
    }
}

/// The options of [`read_graph`](crate::read_graph). Start from [`ReadOptions::default`] and set fields.
///
/// ```
/// # use betwixt_formats as betwixt;
/// use betwixt::{ReadOptions, read_graph};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("payments.jsonl");
/// std::fs::write(&path, r#"{"euros": 12.5, "payee": "bo", "payer": "ada"}"#)?;
///
/// let mut options = ReadOptions::default();
/// options.columns = Some(["payer".into(), "payee".into()]);
/// options.weight = Some("euros".into());
/// options.directed = Some(true);
/// let graph = read_graph(&path, &options)?.graph;
/// assert!(graph.is_directed() && graph.is_weighted());
/// assert_eq!(graph.name(0), "ada");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// By default, the content decides, then the name.
    pub format: Option<Format>,
    /// What parts the fields of a table in text: one character, where a space stands for any run of blanks. By
    /// default, the content decides.
    pub separator: Option<char>,
    /// The sheet of a workbook, by name or by position from 1. By default, the one that holds edges.
    pub sheet: Option<String>,
    /// The source and target columns of a table, each by name or by position from 1.
    pub columns: Option<[String; 2]>,
    /// Whether the first row of a table names its columns. By default, its content decides.
    pub header: Option<bool>,
    /// By default, what the file declares, else undirected.
    pub directed: Option<bool>,
    /// Use the file's weights.
    pub weighted: bool,
    /// The column or attribute that holds the weights, by name or by position from 1. It implies `weighted`.
    pub weight: Option<String>,
    /// What the weights mean. Strengths imply `weighted`.
    pub weight_as: WeightAs,
    /// What repeated edges mean.
    pub parallel_edges: ParallelEdges,
    /// Count every street of a map as 1, and not by its length. It overrules `weighted` and `weight` there.
    pub unweighted: bool,
    /// Which ways of an OpenStreetMap file count. By default, [`Network::Drive`].
    pub network: Option<Network>,
    /// A table of rows `highway,km/h`, whose speeds replace the built-in ones for OpenStreetMap's travel times.
    pub speeds: Option<PathBuf>,
    /// The layer of lines to read, where a file has several.
    pub layer: Option<String>,
    /// Join the ends of a layer's lines that are at most so many metres apart.
    pub snap: Option<f64>,
    /// The coordinate system of a layer, as `EPSG:27700` or as well-known text. By default, the one that it names.
    pub crs: Option<String>,
    /// Keep node attributes and coordinates, for outputs that show them.
    #[doc(hidden)]
    pub keep_attributes: bool,
    /// Keep those of streets in any case, since every table of their scores shows their names.
    #[doc(hidden)]
    pub keep_street_attributes: bool,
    /// The job says which nodes no path may pass, so the reader need not warn of zones.
    #[doc(hidden)]
    pub has_closed_nodes: bool,
    /// The most threads to decode OpenStreetMap on. By default, one a core.
    #[doc(hidden)]
    #[serde(skip)]
    pub threads: Option<NonZeroUsize>,
}

impl ReadOptions {
    pub(super) fn wants_weights(&self) -> bool {
        self.weighted || self.weight.is_some() || self.weight_as == WeightAs::Strength
    }
}
