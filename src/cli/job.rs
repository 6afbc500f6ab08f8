//! Flags and a job file, validated once into one [`Job`].

use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use clap::{ArgMatches, Args, Command, FromArgMatches};

use super::cluster_flags::ClusterFlags;
use super::console::Console;
use super::flags::{JobFlags, RunFlags};
use super::history::Publishing;
use super::node_files::NodeFiles;
use super::recipe::Recipe;
use super::window_flags::WindowFlags;
use betwixt_cluster::now;
use betwixt_cluster::schedule::local_time;
use betwixt_engine::{Options, Result};
use betwixt_formats::ReadOptions;
use betwixt_formats::write::{Destination, Output};
use betwixt_job::history::Pattern;

/// Everything that a run needs to know.
#[derive(Debug)]
pub(super) struct Job {
    pub graph: PathBuf,
    /// The job file that it came from.
    pub file: Option<PathBuf>,
    pub read: ReadOptions,
    pub options: Options,
    pub node_files: NodeFiles,
    /// The folder that keeps the scores of blocks.
    pub cache: Option<PathBuf>,
    pub cache_size: u64,
    pub windows: WindowFlags,
    /// Where the scores go, if the job says.
    pub output: Option<Output>,
    pub stats: Option<Destination>,
    pub report: Option<Destination>,
    pub coordinates: Option<PathBuf>,
    pub raw_names: bool,
    pub console: Console,
    pub cluster: ClusterFlags,
    /// Of a job that has a history.
    pub publishing: Option<Publishing>,
}

impl Job {
    /// Every file that it writes.
    pub fn destinations(&self) -> impl Iterator<Item = &Destination> {
        self.output.iter().map(|output| &output.destination).chain(&self.stats).chain(&self.report)
    }

    /// Every file that it reads.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> + Clone {
        self.file
            .iter()
            .chain(&self.coordinates)
            .chain(self.node_files.paths())
            .chain([&self.graph])
            .map(PathBuf::as_path)
    }

    /// `time` fills in `{date}` and `{time}`.
    pub fn new(recipe: Recipe, time: u64) -> Result<Self> {
        // Most runs need no time zone, and finding the machine's takes a moment.
        let time = std::cell::LazyCell::new(|| local_time(time, &recipe.recurrence.zone()).datetime());
        let dated = |path: PathBuf| match Pattern(path) {
            pattern if pattern.is_dated() => pattern.at(*time),
            Pattern(path) => path,
        };
        let publishing = Publishing::of(&recipe, || *time);
        let (JobFlags { task, output: flags, cluster, windows, .. }, file) = (recipe.flags, recipe.file);
        let output = flags.output.map(|path| Output::new(&dated(path))).transpose()?;
        let keep_attributes = flags.report.is_some() || output.as_ref().is_some_and(Output::is_graph);
        let mut options = task.compute.options();
        let node_files = NodeFiles::read(&task.compute, &mut options)?;
        Ok(Self {
            graph: dated(task.graph),
            file,
            read: task.read.options(keep_attributes),
            options,
            node_files,
            cache: task.compute.cache,
            cache_size: task.compute.cache_size,
            windows,
            output,
            stats: flags.stats.map(|path| Destination::new(&dated(path))),
            report: flags.report.map(|path| Destination::new(&dated(path))),
            coordinates: flags.coordinates,
            raw_names: flags.raw_names,
            console: Console { quiet: flags.quiet },
            cluster,
            publishing,
        })
    }
}

/// The flags `F` of a command that takes a graph or a job file. `F` is [`JobFlags`] or a part of it.
pub(super) struct JobArgs<F = RunFlags> {
    given: ArgMatches,
    flags: PhantomData<F>,
}

impl<F> JobArgs<F> {
    /// Lays the flags over the job file, if there is one.
    pub fn resolve(&self) -> Result<Job> {
        Job::new(self.recipe()?, now())
    }

    /// Hands the job to `work`, and tells its webhook if either fails.
    pub fn carry_out(&self, work: impl FnOnce(Job) -> Result<()>) -> Result<()> {
        let (recipe, started) = (self.recipe()?, now());
        let is_leader = recipe.flags.cluster.process.is_none_or(|process| process == 0);
        let (name, webhook) = (recipe.name(), recipe.recurrence.webhook.clone().filter(|_| is_leader));
        Job::new(recipe, started).and_then(work).inspect_err(|error| {
            if let Some(Err(fault)) = webhook.map(|webhook| webhook.tell(&name, started, 1, error)) {
                Console { quiet: false }.warning(&fault.to_string());
            }
        })
    }

    fn recipe(&self) -> Result<Recipe> {
        // `result` has the flags of the output alone.
        let path = self.given.try_get_one::<PathBuf>("graph").ok().flatten().map_or(Path::new("-"), PathBuf::as_path);
        Recipe::new(path, Some(&self.given))
    }
}

impl<F> FromArgMatches for JobArgs<F> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self { given: matches.clone(), flags: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.given = matches.clone();
        Ok(())
    }
}

impl<F: Args> Args for JobArgs<F> {
    fn augment_args(command: Command) -> Command {
        F::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        F::augment_args_for_update(command)
    }
}
