//! The flags of a job. They are made from [`Job::KEYS`], and go back into a job through [`Job::set`].

use std::ffi::{OsStr, OsString};
use std::marker::PhantomData;
use std::path::PathBuf;

use betwixt_engine::{Result, respell};
use betwixt_job::keys::{Key, Kind, Section};
use betwixt_job::{Job, Value, is_job_file};
use clap::builder::{PossibleValue, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueHint};

use super::console::as_flag;

const GRAPH: &str = "graph";

/// Which of a job's keys a command offers as flags.
pub(super) trait Keys {
    /// All the keys of these sections.
    const SECTIONS: &[Section];
    /// And these keys of other sections.
    const EXTRA: &[&str] = &[];
    /// The name and the help of the graph's argument, unless the command takes no graph.
    const GRAPH: Option<[&str; 2]> =
        Some(["GRAPH|JOB.toml", "A graph file, a job file (.toml), or - for standard input"]);
    /// Whether a job file may stand in the graph's place.
    const TAKES_JOB_FILE: bool = true;
}

/// The graph or job file of a command line, and the flags of `K` that it has.
pub(super) struct JobArgs<K> {
    graph: Option<PathBuf>,
    flags: Vec<(&'static str, Value)>,
    keys: PhantomData<K>,
}

impl<K: Keys> JobArgs<K> {
    /// Lays the flags over the job file, if there is one.
    pub fn job(&self) -> Result<Job> {
        let mut job = match &self.graph {
            Some(path) if K::TAKES_JOB_FILE && is_job_file(path) => Job::from_file(path)?,
            Some(path) => Job::new(path),
            None => Job::default(),
        };
        job.override_with(&self.flags)?;
        Ok(job)
    }

    fn keys() -> impl Iterator<Item = &'static Key> {
        let of_sections =
            K::SECTIONS.iter().flat_map(|&section| Job::KEYS.iter().filter(move |key| key.section == section));
        of_sections.chain(Job::KEYS.iter().filter(|key| K::EXTRA.contains(&key.name)))
    }
}

impl<K: Keys> Args for JobArgs<K> {
    fn augment_args(mut command: Command) -> Command {
        if let Some([name, help]) = K::GRAPH {
            let graph = Arg::new(GRAPH).value_name(name).help(help).required(true);
            command = command.arg(graph.value_parser(clap::value_parser!(PathBuf)).help_heading(None));
        }
        for key in Self::keys() {
            command = command.arg(flag(key));
            for opposite in Job::OPPOSITES.iter().filter(|opposite| opposite.of == key.name) {
                let switch = Arg::new(opposite.name).long(opposite.name).action(ArgAction::SetTrue);
                command = command.arg(switch.help(opposite.help).help_heading(heading(key)).conflicts_with(key.name));
            }
        }
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<K: Keys> FromArgMatches for JobArgs<K> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let is_given = |name: &str| matches.value_source(name) == Some(ValueSource::CommandLine);
        let mut flags = Vec::new();
        for key in Self::keys() {
            if is_given(key.name) {
                let value = match key.kind {
                    Kind::Switch => true.into(),
                    _ => Value::list(matches.get_raw(key.name).unwrap_or_default()),
                };
                flags.push((key.name, value));
            }
            let opposites = Job::OPPOSITES.iter().filter(|opposite| opposite.of == key.name && is_given(opposite.name));
            flags.extend(opposites.map(|opposite| (opposite.name, true.into())));
        }
        let graph = K::GRAPH.and_then(|_| matches.get_one::<PathBuf>(GRAPH).cloned());
        Ok(Self { graph, flags, keys: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

fn flag(key: &'static Key) -> Arg {
    let help: Vec<String> = key.help().iter().map(|paragraph| respell(paragraph, as_flag)).collect();
    let mut flag = Arg::new(key.name).long(key.name).short(short(key)).help(&help[0]).help_heading(heading(key));
    if help.len() > 1 {
        flag = flag.long_help(help.join("\n\n"));
    }
    if let Kind::Switch = key.kind {
        return flag.action(ArgAction::SetTrue);
    }
    // A negative value is a mistake that the key explains better than "unexpected argument" does.
    let flag = flag.allow_negative_numbers(true).allow_hyphen_values(key.placeholder == Some("SPAN"));
    let flag = flag.value_name(key.placeholder).default_value(key.default).value_parser(Unparsed(key.kind));
    match key.kind {
        Kind::Path => flag.value_hint(ValueHint::AnyPath),
        Kind::ListOf(_) => flag.action(ArgAction::Append).value_delimiter(','),
        _ => flag,
    }
}

fn short(key: &Key) -> Option<char> {
    match key.name {
        "output" => Some('o'),
        "quiet" => Some('q'),
        _ => None,
    }
}

fn heading(key: &Key) -> &'static str {
    match key.section {
        Section::Graph | Section::Reading => "Reading the graph",
        Section::Computing => "Computing",
        Section::Output => "Output",
        Section::History | Section::Schedule => "History, for a job with a schedule, --keep or --latest",
        Section::Cluster => "Checkpoints and fixed clusters",
        Section::Queue => "Sharing a cluster, for a job that is submitted",
        Section::Windows => "Windows",
        Section::Communities => "Communities",
    }
}

/// Leaves the parsing of a value to its key, and only tells the help and the completions which values there are.
#[derive(Clone)]
struct Unparsed(Kind);

impl TypedValueParser for Unparsed {
    type Value = OsString;

    fn parse_ref(&self, _: &Command, _: Option<&Arg>, value: &OsStr) -> Result<OsString, clap::Error> {
        Ok(value.into())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let (Kind::OneOf(choices) | Kind::ListOf(choices)) = self.0 else { return None };
        let possible = |(name, help): (&'static str, &'static str)| match help {
            "" => PossibleValue::new(name),
            _ => PossibleValue::new(name).help(respell(help, as_flag)),
        };
        Some(Box::new(choices().into_iter().map(possible)))
    }
}
