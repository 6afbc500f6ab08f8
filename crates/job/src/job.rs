//! The one list of a job's keys.
//!
//! A key here is at once a flag of the command line, a key of job files and of serde, and an entry in the help, the
//! manual page and the shell completions. To add one, give it a line below. If the reader or the engine uses it, hand
//! it on in [`Job::read_options`] or [`Job::options`].

use std::num::NonZeroUsize;
use std::path::PathBuf;

use betwixt_engine::{Measure, Method, Options, ParallelEdges, Simd, WeightAs};
use betwixt_formats::read::TimeFormat;
use betwixt_formats::{Format, Network, ReadOptions};
use jiff::tz::TimeZone;

use crate::dates::Dates;
use crate::keys::{
    Bounded, ByteSize, CacheSetting, ClosedNodes, Metres, Opposite, Patience, Priority, Radii, Secret, Separator,
    Share, Span, Value, Wait, keys,
};
use crate::notice::{Notice, WebhookFormat};
use crate::timetable::Timetable;

keys! {
    /// Where a graph is and how to read it, what to compute, and where the results go.
    ///
    /// A job is a set of keys: the long flags of the command line, which are also the keys of a job file. Fill it in
    /// with [`set`](Self::set), [`from_file`](Self::from_file) or serde, where it is a map of those keys.
    ///
    /// ```
    /// # use betwixt_job as betwixt;
    /// use betwixt::{Job, Log};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let (roads, scores) = (folder.path().join("roads.csv"), folder.path().join("scores.csv"));
    /// std::fs::write(&roads, "from,to,km\nBern,Thun,27\nThun,Spiez,10\nBern,Spiez,40\n")?;
    ///
    /// let mut job = Job::new(&roads);
    /// job.set("weight", "km")?.set("top", 1)?.set("output", &scores)?;
    /// job.run(&Log)?;
    /// assert_eq!(std::fs::read_to_string(&scores)?, "node,betweenness\nThun,1\n");
    ///
    /// let same: Job = serde_json::from_str(&serde_json::to_string(&job)?)?;
    /// assert_eq!(same, job);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[derive(Clone)]
    pub struct Job {
        /// The job file that it came from.
        pub(crate) file: Option<PathBuf>,
        /// The keys that are set, each with its value as it was given. The fields below are these values, parsed.
        pub(crate) given: Vec<(&'static str, Value)>,

        [Graph]
        /// A graph file, a folder of parts, an s3:// or https:// URL, or - for standard input
        "graph" graph: Option<PathBuf> as "GRAPH",

        [Reading]
        /// The file's format [default: from its content and name]
        "format" format: Option<Format> as "NAME",
        /// What parts the fields of a table: one character, tab or space [default: from its content]
        "separator" separator: Option<Separator> as "CHAR",
        /// The sheet of a workbook, by name or by position from 1 [default: the one that holds edges]
        "sheet" sheet: Option<String> as "NAME",
        /// The columns of an edge's two ends, by name or by position from 1
        "columns" columns: Option<[String; 2]> as "A,B",
        /// The first row names the columns
        "header" header: Option<bool>,
        /// Edges go from source to target only [default: what the format declares, else undirected]
        "directed" directed: Option<bool>,
        /// Use the file's weights as lengths: the column or attribute "weight", else the third column
        "weighted" weighted: bool,
        /// Use this column or attribute as the weight, by name or by position from 1
        "weight" weight: Option<String> as "COLUMN",
        /// What the weights mean; strength implies `weighted`
        "weight-as" weight_as: WeightAs as "MEANING" = "length",
        /// What repeated edges between the same two nodes mean
        "parallel-edges" parallel_edges: ParallelEdges as "MEANING" = "lightest",
        /// Count every street of a map as 1, and not by its length
        "unweighted" unweighted: bool,
        /// Which ways of an OpenStreetMap file count [default: drive]
        "network" network: Option<Network> as "NAME",
        /// Rows of highway,km/h: the speeds for `weight=time` where OpenStreetMap has no maxspeed
        "speeds" speeds: Option<PathBuf> as "FILE",
        /// The layer of lines to read, where a file has several
        "layer" layer: Option<String> as "NAME",
        /// Join the ends of a layer's lines that are at most this far apart
        "snap" snap: Option<Metres> as "METRES",
        /// The coordinate system of a layer or of a graph's places, as EPSG:27700 [default: what the file says]
        "crs" crs: Option<String> as "SYSTEM",

        [Computing]
        /// Score edges, not nodes
        "edges" edges: bool,
        /// Divide by the number of pairs that could count
        "normalize" normalize: bool,
        /// What to compute, one column each; the first orders the rows
        "measure" measure: Vec<Measure> as "LIST" = "betweenness",
        /// Closeness, harmonic and graph centrality and reach use the distances to a node, as NetworkX does
        "inward" inward: bool,
        /// Also credit each connected pair to its two ends
        "endpoints" endpoints: bool,
        /// Count only the pairs that start at these nodes, one a line
        "sources" sources: Option<PathBuf> as "FILE",
        /// Count only the pairs that end at these nodes, one a line
        "targets" targets: Option<PathBuf> as "FILE",
        /// Rows of node,weight: a pair counts the product of its two weights, and a node left out weighs 1
        "node-weights" node_weights: Option<PathBuf> as "FILE",
        /// Rows of origin,destination,trips, or a TNTP trips file: only these pairs count, each by its trips
        "demand" demand: Option<PathBuf> as "FILE",
        /// Paths may start and end at these nodes, one a line, and may not pass them; "zones" are those of a TNTP network
        "no-through" no_through: Option<ClosedNodes> as "FILE|zones",
        /// The layer to take points from, in a file of sources, targets, node weights or demand that has several
        "points-layer" points_layer: Option<String> as "NAME",
        /// The attribute that holds the weight of each point, or the trips of each pair [default: weight, or trips]
        "points-weight" points_weight: Option<String> as "COLUMN",
        /// The coordinate system of the points [default: what their file says; for x and y, the graph's]
        "points-crs" points_crs: Option<String> as "SYSTEM",
        /// Count only the pairs at most this far apart: a length, or a number of edges if there are no weights
        ///
        /// A list such as 400,800,inf gives the columns MEASURE_400, MEASURE_800 and, for no limit, MEASURE.
        "cutoff" cutoff: Radii as "D",
        /// Estimate from a random sample: with probability 0.99, every normalized score is within E
        "sample-error" sample_error: Option<f64> as "E",
        /// Picks the sample of `sample-error`, and the draws of `method=hubs`
        "seed" seed: u64 as "S" = "0",
        /// The algorithm; all give the same scores
        "method" method: Method as "NAME" = "auto",
        /// Skip the reductions (blocks, twins, side nodes) that come before the searches
        "no-reduce" no_reduce: bool,
        /// The most threads to compute on [default: one a core]
        "threads" threads: Option<NonZeroUsize> as "N",
        /// The vector instructions to use; all give the same bytes
        "simd" simd: Simd as "NAME" = "auto",
        /// Keep each block's scores in this folder; a later run reuses those of unchanged blocks
        "cache" cache: CacheSetting as "DIR",
        /// The most that the cache may hold, as 500MB or 20GB; the blocks unused for longest go first
        "cache-size" cache_size: ByteSize as "SIZE" = "1GB",

        [Output]
        /// Write every score to this file [default: CSV on standard output; on a terminal, the top 20]
        ///
        /// The extension picks the format: .csv, .tsv, .json, .jsonl, .parquet, .graphml or .gexf, or for a layer
        /// .gpkg or .geojson; all but Parquet also with .gz or .zst. {date} and {time} in the name stand for the start
        /// of the run, as 2026-03-01 and 023000. The folder is made if need be, and an earlier file is replaced only
        /// when the new one is whole.
        "output" output: Option<PathBuf> as "FILE",
        /// Write a .parquet output as GeoParquet: each street or junction with its shape and attributes
        "geometry" geometry: bool,
        /// What {date} stands for, to run a past day; FIRST..LAST runs each day of a range [default: today]
        ///
        /// A result for an older day never replaces `latest`. {time} is that of the day's last scheduled run, or
        /// 000000; 2026-03-01T02:30 gives both.
        "date" date: Option<Dates> as "DATE",
        /// Write only the K rows of the highest scores
        "top" top: Option<NonZeroUsize> as "K",
        /// Write counts and the time of each stage, as JSON
        "stats" stats: Option<PathBuf> as "FILE",
        /// Write a self-contained web page: the top scores, their distribution, and a picture of the network
        "report" report: Option<PathBuf> as "FILE.html",
        /// Rows of node,x,y or node,lon,lat: places for the report's map, for layers, and for GraphML and GEXF output
        "coordinates" coordinates: Option<PathBuf> as "FILE",
        /// In CSV and TSV, do not put a ' before names that a spreadsheet would run as formulas
        "raw-names" raw_names: bool,
        /// Show no progress and no notes; warnings and errors still show
        "quiet" quiet: bool,

        [History]
        /// Delete all but so many of the results that this job has written [default: keep all]
        "keep" keep: Option<NonZeroUsize> as "N",
        /// Copy each result to this file [default: "latest" with the output's extension, in its undated folder]
        "latest" latest: Option<PathBuf> as "FILE",
        /// Refuse a graph that has lost more than this share of its edges since the last result; 1 accepts any
        "max-shrink" max_shrink: Share as "SHARE" = "0.5",
        /// Wait until the input has been unchanged for so long; 0 takes it as it is
        "settle" settle: Wait as "SECONDS" = "2",

        [Cluster]
        /// Save progress in this folder; the same command resumes from it
        "checkpoint" checkpoint: Option<PathBuf> as "DIR",
        /// Be one process of a fixed cluster: the file has one HOST:PORT a line
        "hosts" hosts: Option<PathBuf> as "FILE",
        /// Which of the hosts this is, from 0; process 0 reads and writes
        "process" process: Option<usize> as "I",
        /// How long to wait for the other hosts to start
        "wait" wait: Patience as "SECONDS" = "30",
        /// How long a host may be silent before it counts as lost
        "timeout" timeout: Patience as "SECONDS" = "10",
        /// The file that holds the cluster's token [default: the variable BETWIXT_TOKEN]
        "token-file" token_file: Option<PathBuf> as "FILE",

        [Queue]
        /// What the cluster's status calls the job [default: the name of the graph's file]
        "name" name: Option<String> as "NAME",
        /// Whose job it is; owners take turns in the queue [default: the user's name]
        "owner" owner: Option<String> as "NAME",
        /// The job's share of the workers beside other jobs, from 0.01 to 1000: 3 gets three times as much as 1
        "priority" priority: Priority as "WEIGHT" = "1",
        /// Fail the job once it has run for so long, as 90s, 15m or 2h; its time in the queue does not count
        "time-limit" time_limit: Option<Span> as "SPAN",

        [Windows]
        /// The column of times, by name or by position from 1: seconds since 1970, or dates
        "time" time: Option<String> as "COLUMN",
        /// How long a window is, as 90s, 15m, 12h, 7d, 2w or 1d12h; a plain number is seconds
        "window" window: Option<Span> as "SPAN",
        /// How far each window starts after the one before [default: the window's length]
        "step" step: Option<Span> as "SPAN",
        /// The unit of times that are numbers, or the order of dates such as 01/03/2026 [default: from the column]
        "time-format" time_format: Option<TimeFormat> as "NAME",

        [Communities]
        /// Split the graph into communities, in place of scoring it
        "communities" communities: bool,
        /// Split into this many communities [default: as many as give the best modularity]
        "count" count: Option<NonZeroUsize> as "K",
        /// Cut on until no edge is left, and write every split to this file as a table
        "dendrogram" dendrogram: Option<PathBuf> as "FILE",

        [Schedule]
        /// When a coordinator runs the job, as cron writes it; a sixth field in front is seconds
        "schedule" schedule: Option<Timetable> as "CRON",
        /// The time zone of the schedule, and of {date} and {time} [default: the machine's]
        "timezone" timezone: Option<TimeZone> as "ZONE",
        /// How often a scheduled run that fails is tried again
        "retries" retries: Bounded<10> as "N" = "3",
        /// The seconds before the first retry
        "retry-delay" retry_delay: Bounded<86_400> as "SECONDS" = "60",
        /// The URL to post the news of a run to
        "webhook" webhook: Option<Secret> as "URL",
        /// A file that holds that URL
        "webhook-file" webhook_file: Option<PathBuf> as "FILE",
        /// What the webhook is told of
        "webhook-on" webhook_on: Vec<Notice> as "LIST" = "failure,recovery",
        /// The form of what it is sent
        "webhook-format" webhook_format: WebhookFormat as "NAME" = "auto",
    }
}

impl Job {
    /// The switches that have a second name for being off.
    #[doc(hidden)]
    pub const OPPOSITES: &[Opposite] = &[
        Opposite { name: "no-header", of: "header", help: "The first row is data" },
        Opposite { name: "undirected", of: "directed", help: "Edges go both ways, whatever the file declares" },
    ];

    /// What the reader needs to know.
    pub(crate) fn read_options(&self) -> ReadOptions {
        let mut read = ReadOptions::default();
        read.format = self.format;
        read.separator = self.separator.map(|Separator(character)| character);
        read.sheet = self.sheet.clone();
        read.columns = self.columns.clone();
        read.header = self.header;
        read.directed = self.directed;
        read.weighted = self.weighted || self.weight.is_some();
        read.weight = self.weight.clone();
        read.weight_as = self.weight_as;
        read.parallel_edges = self.parallel_edges;
        read.has_closed_nodes = self.no_through.is_some();
        read.unweighted = self.unweighted;
        read.threads = self.threads;
        read.network = self.network;
        read.speeds = self.speeds.clone();
        read.layer = self.layer.clone();
        read.crs = self.crs.clone();
        read.snap = self.snap.map(|Metres(metres)| metres);
        read
    }

    /// What the engine needs to know, but for the nodes that `sources` and its kin list in files.
    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        options.edges = self.edges;
        options.normalize = self.normalize;
        options.measures = self.measure.clone();
        options.inward = self.inward;
        options.endpoints = self.endpoints;
        match &self.cutoff.0[..] {
            &[cutoff] => options.cutoff = cutoff,
            radii => options.radii = radii.to_vec(),
        }
        options.sample_error = self.sample_error;
        options.seed = self.seed;
        options.method = self.method;
        options.reduce = !self.no_reduce;
        options.threads = self.threads;
        options.simd = self.simd;
        options
    }

    /// That of its file, without the extension.
    #[doc(hidden)]
    pub fn name(&self) -> String {
        match self.file.as_ref().and_then(|file| file.file_stem()) {
            Some(stem) => stem.to_string_lossy().into(),
            None => "job".into(),
        }
    }

    /// When a coordinator runs it, in its time zone.
    #[doc(hidden)]
    pub fn timetable(&self) -> Option<Timetable> {
        let mut timetable = self.schedule.clone()?;
        timetable.zone = self.zone();
        Some(timetable)
    }

    pub(crate) fn zone(&self) -> TimeZone {
        self.timezone.clone().unwrap_or_else(TimeZone::system)
    }
}
