//! Flags laid over a job file, parsed as one command line. No other file has been opened yet.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use serde_json::{Map, Value};

use super::flags::{JobFlags, TaskFlags};
use super::job_file::{JobFile, Recurrence, cause_of, conflict};
use betwixt_engine::{Error, Result};

pub(super) struct Recipe {
    pub flags: JobFlags,
    /// The job file that it came from.
    pub file: Option<PathBuf>,
    pub recurrence: Recurrence,
    matches: ArgMatches,
}

impl Recipe {
    /// `path` is a graph or a job file, and `given` the flags of the command line.
    pub fn new(path: &Path, given: Option<&ArgMatches>) -> Result<Self> {
        let command = JobFlags::augment_args(Command::new("betwixt").no_binary_name(true).disable_help_flag(true));
        let file = is_job_file(path).then(|| JobFile::read(path, &command)).transpose()?;
        let flags: Vec<&Arg> =
            command.get_arguments().filter(|arg| given.is_some_and(|given| has(given, arg))).collect();
        // A run that writes somewhere else is no part of the job's history.
        let is_aside = flags.iter().any(|arg| arg.get_id() == "output");

        let mut words: Vec<OsString> = Vec::new();
        for setting in file.iter().flat_map(|file| &file.settings) {
            let overrides = |&flag: &&Arg| flag == setting.arg || conflict(&command, flag, setting.arg);
            let is_history = ["keep", "latest"].contains(&setting.arg.get_id().as_str());
            if !(flags.iter().any(overrides) || (is_aside && is_history)) {
                words.push(setting.word.clone());
            }
        }
        for arg in flags {
            match given
                .and_then(|given| given.get_raw(arg.get_id().as_str()))
                .filter(|_| arg.get_action().takes_values())
            {
                Some(values) => words.extend(values.map(|value| word(arg, Some(value)))),
                None => words.push(word(arg, None)),
            }
        }
        let graph: &Path = file.as_ref().map_or(path, |file| &file.graph);
        words.extend(["--".into(), graph.into()]);

        let refuse = |error| Error::invalid(cause_of(&error)).in_file(path.display());
        let matches = command.clone().try_get_matches_from(words).map_err(refuse)?;
        let mut recurrence = file.map(|file| file.recurrence).unwrap_or_default();
        if is_aside {
            (recurrence.timetable, recurrence.webhook) = (None, None);
        }
        let flags = JobFlags::from_arg_matches(&matches).map_err(refuse)?;
        Ok(Self { flags, file: is_job_file(path).then(|| path.into()), recurrence, matches })
    }

    /// That of its file, without the extension.
    pub fn name(&self) -> String {
        self.file.as_ref().and_then(|file| file.file_stem()).map_or("job".into(), |stem| stem.to_string_lossy().into())
    }

    /// What is read and computed, by the keys of a job file: with defaults, and without switches that are off.
    pub fn options(&self) -> Map<String, Value> {
        let option = |arg: &Arg| {
            let values: Vec<_> = self.matches.get_raw(arg.get_id().as_str())?.map(OsStr::to_string_lossy).collect();
            let value = match arg.get_action().takes_values() {
                true => values.join(",").into(),
                false => (values == ["true"]).then_some(Value::Bool(true))?,
            };
            Some((arg.get_long()?.into(), value))
        };
        TaskFlags::augment_args(Command::new("betwixt")).get_arguments().filter_map(option).collect()
    }
}

pub(super) fn is_job_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

fn has(given: &ArgMatches, arg: &Arg) -> bool {
    let id = arg.get_id();
    !arg.is_positional()
        && given.ids().any(|other| other == id)
        && given.value_source(id.as_str()) != Some(ValueSource::DefaultValue)
}

/// `--flag` or `--flag=value`: one word, so that no value can be taken for a flag.
pub(super) fn word(arg: &Arg, value: Option<&OsStr>) -> OsString {
    let mut word = OsString::from(format!("--{}", arg.get_long().expect("every flag of a job has a long name")));
    word.extend(value.into_iter().flat_map(|value| [OsStr::new("="), value]));
    word
}
