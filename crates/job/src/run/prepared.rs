//! A job that has been validated, with the dates in its paths filled in and its files of nodes read.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use betwixt_engine::{Error, Result, respell};
use betwixt_formats::remote::{is_url, without_secrets};
use betwixt_formats::write::{Destination, Output, check_destinations};
use betwixt_formats::{Input, ReadOptions};

use super::node_files::NodeFiles;
use super::options::RunOptions;
use crate::history::{History, Pattern, Stamps};
use crate::job::Job;
use crate::keys::{CacheSetting, ClosedNodes};
use crate::observer::Observer;
use crate::timetable::{local_time, now};
use crate::validate::Purpose;

/// What goes to standard output when a job names no `output`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stdout {
    /// Nothing: the caller takes the scores.
    Unused,
    /// Every row, as CSV.
    Csv,
    /// The top rows, as a table for a person to read.
    Terminal,
}

/// Makes a graph that comes from no file.
pub(super) type MakeGraph = dyn Fn(&ReadOptions) -> Result<Input>;

/// One run of a job.
pub struct PreparedJob<'a> {
    /// Its keys.
    pub job: &'a Job,
    /// Who hears of the run.
    pub observer: &'a dyn Observer,
    /// The graph's file, with its date filled in and with no secret. None if the caller brings the graph.
    pub graph: Option<PathBuf>,
    /// The same with its password and query, if it is a URL.
    graph_url: Option<PathBuf>,
    /// How that is read.
    pub read: ReadOptions,
    /// What is computed, with the nodes that the job's files list.
    pub options: RunOptions,
    /// The folder that keeps the scores of blocks.
    pub cache: Option<PathBuf>,
    /// Where the scores go if the job does not say.
    pub stdout: Stdout,
    /// If it is set, the graph is made by this, and `graph` is only its title.
    pub(super) make_graph: Option<Box<MakeGraph>>,
    pub(super) node_files: NodeFiles,
    pub(super) output: Option<Output>,
    pub(super) stats: Option<Destination>,
    pub(super) report: Option<Destination>,
    pub(super) dendrogram: Option<Output>,
    pub(super) history: Option<JobHistory>,
}

/// The history that a run's result joins.
pub(super) struct JobHistory {
    pub history: History,
    /// Taken before any of them was read, so that a change in between is noticed.
    pub side_files: Stamps,
}

impl Job {
    /// Makes ready for a run that starts now.
    #[doc(hidden)]
    pub fn prepare<'a>(&'a self, purpose: Purpose, observer: &'a dyn Observer) -> Result<PreparedJob<'a>> {
        self.prepare_at(now(), purpose, observer)
    }

    /// Makes ready for the run of a time, in seconds since 1970, which fills in `{date}` and `{time}`.
    #[doc(hidden)]
    pub fn prepare_at<'a>(
        &'a self,
        time: u64,
        purpose: Purpose,
        observer: &'a dyn Observer,
    ) -> Result<PreparedJob<'a>> {
        self.validate_for(purpose)?;
        let history = self.history(time)?;
        let given_time = self.given_time()?;
        // Most runs need no time zone, and finding the machine's takes a moment.
        let time = LazyCell::new(|| given_time.unwrap_or_else(|| local_time(time, &self.zone()).datetime()));
        let dated = |path: &Option<PathBuf>| {
            let pattern = Pattern(path.clone()?);
            Some(if pattern.is_dated() { pattern.at(*time) } else { pattern.0 })
        };
        let side_files = || Stamps::of(self.side_files().cloned().collect());
        let history = history.map(|history| JobHistory { history, side_files: side_files() });
        let graph = dated(&self.graph);
        let graph_url = graph.clone().filter(|graph| is_url(graph));
        let output = dated(&self.output).map(|path| Output::new(&path)?.with_geometry(self.geometry)).transpose()?;

        let mut read = self.read_options();
        read.keep_attributes = self.report.is_some() || output.as_ref().is_some_and(|output| !output.is_table());
        read.keep_street_attributes = self.edges;
        let mut options = self.options();
        let node_files = NodeFiles::read(self, &mut options).map_err(|error| self.discreet_error(error))?;
        read.keep_attributes |= node_files.has_points();
        let cache = match &self.cache {
            CacheSetting::Folder(folder) => Some(folder.clone()),
            CacheSetting::Unset | CacheSetting::Off => None,
        };
        let prepared = PreparedJob {
            job: self,
            observer,
            graph: graph_url.as_ref().map(|url| without_secrets(url).into()).or(graph),
            graph_url,
            read,
            options: options.into(),
            cache,
            stdout: Stdout::Unused,
            make_graph: None,
            node_files,
            output,
            stats: dated(&self.stats).map(|path| Destination::new(&path)),
            report: dated(&self.report).map(|path| Destination::new(&path)),
            dendrogram: dated(&self.dendrogram).map(|path| Output::new(&path)).transpose()?,
            history,
        };
        prepared.notes(&self.notes_on_keys(purpose));
        Ok(prepared)
    }

    /// Whether this value of a key would name a side file, and not be a word such as `zones`.
    #[doc(hidden)]
    pub fn names_side_file(key: &str, value: &str) -> bool {
        Self::default().set(key, value).is_ok_and(|job| job.side_files().next().is_some())
    }

    /// The files that it reads beside the graph.
    fn side_files(&self) -> impl Iterator<Item = &PathBuf> + Clone {
        let files = [&self.sources, &self.targets, &self.node_weights, &self.demand, &self.coordinates, &self.speeds];
        files.into_iter().flatten().chain(self.no_through.as_ref().and_then(ClosedNodes::file))
    }
}

impl PreparedJob<'_> {
    /// What to read the graph from. It may hold a secret, so messages show [`Self::graph_path`].
    pub fn graph_location(&self) -> Result<&Path> {
        self.graph_url.as_deref().map_or_else(|| self.graph_path(), Ok)
    }

    /// The name of the graph's file, for a run that must have one.
    pub fn graph_path(&self) -> Result<&Path> {
        self.graph.as_deref().ok_or_else(|| Error::invalid("the job names no graph").hint("set `graph=FILE`"))
    }

    /// Where the scores go, if the job says.
    pub fn output_destination(&self) -> Option<&Destination> {
        self.output.as_ref().map(|output| &output.destination)
    }

    /// Every file that it writes.
    pub fn destinations(&self) -> impl Iterator<Item = &Destination> {
        let tables = self.output.iter().chain(&self.dendrogram).map(|output| &output.destination);
        tables.chain(&self.stats).chain(&self.report)
    }

    /// Every file that it reads.
    pub(super) fn inputs(&self) -> impl Iterator<Item = &Path> + Clone {
        self.job.file.iter().chain(self.job.side_files()).chain(&self.graph).map(PathBuf::as_path)
    }

    /// Finds, before any work is spent, an output that cannot be written or that would overwrite an input.
    pub fn check_destinations(&self) -> Result<()> {
        check_destinations(self.destinations(), self.inputs())
    }

    /// A message with its keys as the observer spells them, and with no secret.
    pub(super) fn spelled(&self, message: &str) -> String {
        respell(&self.job.discreet(message), |setting| self.observer.spell(setting))
    }

    /// Tells the observer, unless the job is `quiet`.
    pub fn note(&self, text: &str) {
        if !self.job.quiet {
            self.observer.note(&self.spelled(text));
        }
    }

    pub(super) fn notes(&self, notes: &[String]) {
        for note in notes {
            self.note(note);
        }
    }

    /// Warnings bear on what the scores mean, so `quiet` does not hide them.
    pub(super) fn warnings(&self, warnings: &[String]) {
        for warning in warnings {
            self.observer.warning(&self.spelled(warning));
        }
    }
}
