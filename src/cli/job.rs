//! Flags and a job file, validated once into one [`Job`].

use std::ffi::{OsStr, OsString};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use jiff::ZonedDateTime;

use super::cluster_flags::ClusterFlags;
use super::console::Console;
use super::flags::JobFlags;
use super::job_file::{JobFile, cause_of};
use super::node_files::NodeFiles;
use crate::formats::ReadOptions;
use crate::formats::write::{Destination, Output};
use crate::{Error, Options, Result};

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
    /// Where the scores go, if the job says.
    pub output: Option<Output>,
    pub stats: Option<Destination>,
    pub report: Option<Destination>,
    pub coordinates: Option<PathBuf>,
    pub raw_names: bool,
    pub console: Console,
    pub cluster: ClusterFlags,
}

impl Job {
    /// Every file that it writes.
    pub fn destinations(&self) -> impl Iterator<Item = &Destination> {
        self.output.iter().map(|output| &output.destination).chain(&self.stats).chain(&self.report)
    }

    /// `now` fills in `{date}` and `{time}`.
    fn new(
        JobFlags { task, output: flags, cluster }: JobFlags,
        file: Option<PathBuf>,
        now: impl Fn() -> ZonedDateTime,
    ) -> Result<Self> {
        let start = std::cell::LazyCell::new(now);
        let dated = |path: PathBuf| match path.to_str() {
            Some(name) if name.contains('{') => name
                .replace("{date}", &start.strftime("%Y-%m-%d").to_string())
                .replace("{time}", &start.strftime("%H%M%S").to_string())
                .into(),
            _ => path,
        };
        let output = flags.output.map(|path| Output::new(&dated(path))).transpose()?;
        let keep_attributes = flags.report.is_some() || output.as_ref().is_some_and(Output::is_graph);
        let mut options = task.compute.options();
        let node_files = NodeFiles::read(&task.compute, &mut options)?;
        Ok(Self {
            graph: task.graph,
            file,
            read: ReadOptions { keep_attributes, ..task.read.options() },
            options,
            node_files,
            cache: task.compute.cache,
            output,
            stats: flags.stats.map(|path| Destination::new(&dated(path))),
            report: flags.report.map(|path| Destination::new(&dated(path))),
            coordinates: flags.coordinates,
            raw_names: flags.raw_names,
            console: Console { quiet: flags.quiet },
            cluster,
        })
    }
}

/// The flags `F` of a command that takes a graph or a job file. `F` is [`JobFlags`] or a part of it.
pub(super) struct JobArgs<F = JobFlags> {
    given: ArgMatches,
    flags: PhantomData<F>,
}

impl<F> JobArgs<F> {
    /// Lays the flags over the job file, if there is one, and parses the two as one command line.
    pub fn resolve(&self) -> Result<Job> {
        let command = JobFlags::augment_args(Command::new("betwixt").no_binary_name(true).disable_help_flag(true));
        // `result` has the flags of the output alone.
        let path = self.given.try_get_one::<PathBuf>("graph").ok().flatten().map_or(Path::new("-"), PathBuf::as_path);
        let is_job_file = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
        let file = is_job_file.then(|| JobFile::read(path, &command)).transpose()?;

        let given: Vec<&Arg> = command.get_arguments().filter(|arg| self.has(arg)).collect();
        let mut words: Vec<OsString> = Vec::new();
        for setting in file.iter().flat_map(|file| &file.settings) {
            let overrides =
                |&flag: &&Arg| flag == setting.arg || super::job_file::conflict(&command, flag, setting.arg);
            if !given.iter().any(overrides) {
                words.push(setting.word.clone());
            }
        }
        for arg in given {
            match self.given.get_raw(arg.get_id().as_str()).filter(|_| arg.get_action().takes_values()) {
                Some(values) => words.extend(values.map(|value| word(arg, Some(value)))),
                None => words.push(word(arg, None)),
            }
        }
        let graph: &Path = file.as_ref().map_or(path, |file| &file.graph);
        words.extend(["--".into(), graph.into()]);

        let flags = (command.clone().try_get_matches_from(words))
            .and_then(|matches| JobFlags::from_arg_matches(&matches))
            .map_err(|error| Error::invalid(cause_of(&error)).in_file(path.display()))?;
        let zone = file.and_then(|file| file.timezone);
        Job::new(flags, is_job_file.then(|| path.into()), || {
            zone.clone().map_or_else(ZonedDateTime::now, |zone| jiff::Timestamp::now().to_zoned_datetime(zone))
        })
    }

    fn has(&self, arg: &Arg) -> bool {
        let id = arg.get_id();
        !arg.is_positional()
            && self.given.ids().any(|given| given == id)
            && self.given.value_source(id.as_str()) != Some(ValueSource::DefaultValue)
    }
}

/// `--flag` or `--flag=value`: one word, so that no value can be taken for a flag.
pub(super) fn word(arg: &Arg, value: Option<&OsStr>) -> OsString {
    let mut word = OsString::from(format!("--{}", arg.get_long().expect("every flag of a job has a long name")));
    word.extend(value.into_iter().flat_map(|value| [OsStr::new("="), value]));
    word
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
