//! The options of a job. A field here is a flag, a key of job files, and an entry in the help, the manual page
//! and the shell completions. A `PathBuf` in a job file is relative to that file.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use super::cluster_flags::ClusterFlags;
use super::history::HistoryFlags;
use super::window_flags::WindowFlags;
use betwixt_engine::{Measure, Method, Options, ParallelEdges, Simd, Weight, WeightAs};
use betwixt_formats::{Format, ReadOptions};

/// Pairs of switches where `first = false` in a job file means the second, and the other way round.
pub(super) const OPPOSITES: [[&str; 2]; 2] = [["directed", "undirected"], ["header", "no-header"]];

// Every flag that a job file may set.
#[derive(Args, Debug)]
pub(super) struct JobFlags {
    #[command(flatten)]
    pub task: TaskFlags,
    #[command(flatten)]
    pub output: OutputFlags,
    #[command(flatten)]
    pub history: HistoryFlags,
    #[command(flatten)]
    pub cluster: ClusterFlags,
    #[command(flatten)]
    pub windows: WindowFlags,
}

#[derive(Args, Debug)]
pub(super) struct RunFlags {
    #[command(flatten)]
    task: TaskFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    history: HistoryFlags,
    #[command(flatten)]
    cluster: ClusterFlags,
}

// What to read and what to compute: all of a job but where its results go.
#[derive(Args, Debug)]
pub(super) struct TaskFlags {
    /// A graph file, a job file (.toml), or - for standard input
    #[arg(value_name = "GRAPH|JOB.toml")]
    pub graph: PathBuf,
    #[command(flatten)]
    pub read: ReadFlags,
    #[command(flatten)]
    pub compute: ComputeFlags,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Reading the graph")]
pub(super) struct ReadFlags {
    /// The file's format [default: from its content and name]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    format: Option<Format>,
    /// What parts the fields
    #[arg(long)]
    separator: Option<char>,
    /// The sheet of a workbook
    #[arg(long)]
    sheet: Option<String>,
    /// The columns of an edge's two ends, by name or by position from 1
    #[arg(long, value_name = "A,B", value_parser = two_columns)]
    columns: Option<[String; 2]>,
    /// The first row names the columns
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The first row is data
    #[arg(long)]
    no_header: bool,
    /// Edges go from source to target only [default: what the format declares, else undirected]
    #[arg(long, conflicts_with = "undirected")]
    directed: bool,
    /// Edges go both ways, whatever the file declares
    #[arg(long)]
    undirected: bool,
    /// Use the file's weights as lengths: the column or attribute "weight", else the third column
    #[arg(long)]
    weighted: bool,
    /// Use this column or attribute as the weight, by name or by position from 1
    #[arg(long, value_name = "COLUMN")]
    weight: Option<String>,
    /// What the weights mean; strength implies --weighted
    #[arg(long, value_name = "MEANING", default_value = "length", ignore_case = true)]
    weight_as: WeightAs,
    /// What repeated edges between the same two nodes mean
    #[arg(long, value_name = "MEANING", default_value = "lightest", ignore_case = true)]
    parallel_edges: ParallelEdges,
}

impl ReadFlags {
    pub fn options(self, keep_attributes: bool) -> ReadOptions {
        let either = |yes: bool, no: bool| (yes || no).then_some(yes);
        let mut options = ReadOptions::default();
        options.format = self.format;
        options.separator = self.separator;
        options.sheet = self.sheet;
        options.columns = self.columns;
        options.header = either(self.header, self.no_header);
        options.directed = either(self.directed, self.undirected);
        options.weighted = self.weighted || self.weight.is_some();
        options.weight = self.weight;
        options.weight_as = self.weight_as;
        options.parallel_edges = self.parallel_edges;
        options.keep_attributes = keep_attributes;
        options
    }
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Computing")]
pub(super) struct ComputeFlags {
    /// Score edges, not nodes
    #[arg(long)]
    edges: bool,
    /// Divide by the number of pairs that could count
    #[arg(long)]
    normalize: bool,
    /// What to compute, one column each; the first orders the rows
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "betweenness", ignore_case = true)]
    measure: Vec<Measure>,
    /// Use the distances to a node
    #[arg(long)]
    inward: bool,
    /// Also credit each connected pair to its two ends
    #[arg(long)]
    endpoints: bool,
    /// Count only the pairs that start at these nodes, one a line
    #[arg(long, value_name = "FILE")]
    pub sources: Option<PathBuf>,
    /// Count only the pairs that end at these nodes, one a line
    #[arg(long, value_name = "FILE")]
    pub targets: Option<PathBuf>,
    /// Rows of node,weight: a pair counts the product of its two weights, and a node left out weighs 1
    #[arg(long, value_name = "FILE")]
    pub node_weights: Option<PathBuf>,
    /// Count only the pairs at most this far apart: a length, or a number of edges if there are no weights
    #[arg(long, value_name = "D", value_parser = distance, allow_negative_numbers = true)]
    cutoff: Option<Weight>,
    /// Estimate from a sample of sources: with probability 0.99, every normalized score is within E
    #[arg(long, value_name = "E")]
    sample_error: Option<f64>,
    /// Picks the sample of --sample-error, and the draws of --method hubs
    #[arg(long, value_name = "S", default_value = "0")]
    seed: u64,
    /// The algorithm; all give the same scores
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    method: Method,
    /// Skip the reductions (blocks, twins, side nodes) that come before the searches
    #[arg(long)]
    no_reduce: bool,
    /// The most threads to compute on [default: one a core]
    #[arg(long, value_name = "N", value_parser = at_least_one)]
    threads: Option<NonZeroUsize>,
    /// The vector instructions to use; all give the same bytes
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    simd: Simd,
    /// Keep each block's scores in this folder; a later run reuses those of unchanged blocks
    #[arg(long, value_name = "DIR")]
    pub cache: Option<PathBuf>,
    /// The most that the cache may hold, as 500MB or 20GB; the blocks unused for longest go first
    #[arg(long, value_name = "SIZE", default_value = "1GB", value_parser = bytes)]
    pub cache_size: u64,
}

impl ComputeFlags {
    /// All but what the files of nodes give.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.measures = self.measure.clone();
        options.inward = self.inward;
        options.endpoints = self.endpoints;
        options.cutoff = self.cutoff;
        options.sample_error = self.sample_error;
        options.seed = self.seed;
        options.edges = self.edges;
        options.normalize = self.normalize;
        options.method = self.method;
        options.reduce = !self.no_reduce;
        options.threads = self.threads;
        options.simd = self.simd;
        options
    }
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputFlags {
    /// Write every score to this file [default: CSV on standard output; on a terminal, the top 20]
    ///
    /// The extension picks the format: .csv, .tsv, .json, .jsonl, .parquet, .graphml or .gexf; all but Parquet
    /// also with .gz or .zst. {date} and {time} in the name stand for the start of the run, as 2026-03-01 and
    /// 023000. The folder is made if need be, and an earlier file is replaced only when the new one is whole.
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write counts and the time of each stage, as JSON
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
    /// Write a self-contained web page: the top scores, their distribution, and a picture of the network
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Rows of node,x,y or node,lon,lat: places for the report's map, and for GraphML and GEXF output
    #[arg(long, value_name = "FILE")]
    pub coordinates: Option<PathBuf>,
    /// In CSV and TSV, do not put a ' before names that a spreadsheet would run as formulas
    #[arg(long)]
    pub raw_names: bool,
    /// Show no progress and no notes; warnings and errors still show
    #[arg(long, short)]
    pub quiet: bool,
}

fn two_columns(text: &str) -> Result<[String; 2], &'static str> {
    match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
        [source, target] if !source.is_empty() && !target.is_empty() => Ok([source.into(), target.into()]),
        _ => Err("name two columns with a comma between them, such as from,to or 2,3"),
    }
}

fn distance(text: &str) -> Result<Weight, &'static str> {
    text.parse().map_err(|_| "it must be a number, 0 or more")
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.strip_suffix('b').unwrap_or(unit);
    let (prefix, base) = unit.strip_suffix('i').map_or((unit, 1000f64), |prefix| (prefix, 1024.0));
    let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix);
    let size = number.trim().parse::<f64>().ok().filter(|&number| number >= 0.0).zip(power);
    size.map(|(number, power)| (number * base.powi(power as i32)) as u64).ok_or("it must be a size, as 500MB or 20GB")
}

pub(super) fn at_least_one(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "it must be a whole number, 1 or more")
}
