//! Job files. Their keys are the long flags, so each setting becomes a word of a command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind::{InvalidValue, ValueValidation};
use clap::{Arg, Command, ValueHint};
use jiff::tz::TimeZone;
use toml::de::{DeTable, DeValue};

use super::flags::OPPOSITES;
use super::recipe::word;
use betwixt_cluster::schedule::{Retries, Timetable, Webhook};
use betwixt_engine::{Error, Result};
use betwixt_formats::read_text;

/// The keys that are not flags.
const OWN_KEYS: [&str; 7] = ["graph", "schedule", "timezone", "retries", "retry-delay", "webhook", "webhook-file"];
const MOST_RETRIES: u32 = 10;
/// In seconds.
const LONGEST_DELAY: u32 = 86_400;

pub(super) struct JobFile<'a> {
    pub graph: PathBuf,
    pub recurrence: Recurrence,
    pub settings: Vec<Setting<'a>>,
}

/// When a job runs, and what follows a failure.
#[derive(Clone, Default)]
pub(super) struct Recurrence {
    pub timetable: Option<Timetable>,
    timezone: Option<TimeZone>,
    pub retries: Retries,
    pub webhook: Option<Webhook>,
    /// It says `cache = false`.
    pub no_cache: bool,
}

impl Recurrence {
    pub fn zone(&self) -> TimeZone {
        self.timezone.clone().unwrap_or_else(TimeZone::system)
    }
}

pub(super) struct Setting<'a> {
    pub arg: &'a Arg,
    pub word: OsString,
}

impl<'a> JobFile<'a> {
    /// Reads a job file whose keys are the flags of `command`.
    pub fn read(path: &Path, command: &'a Command) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new(""));
        Self::parse(&read_text(path)?, folder, command).map_err(|error| error.in_file(path.display()))
    }

    fn parse(text: &str, folder: &Path, command: &'a Command) -> Result<Self> {
        let line = |offset: usize| text.bytes().take(offset).filter(|&byte| byte == b'\n').count() as u64 + 1;
        let table = DeTable::parse(text).map_err(|error| {
            Error::invalid(format!("this is not TOML: {}", error.message().trim()))
                .at_line(line(error.span().map_or(0, |span| span.start)))
                .hint(r#"write one setting a line, as graph = "roads.csv" or weighted = true"#)
                .hint(r"a path with backslashes goes in single quotes, as 'data\roads.csv'")
        })?;
        let mut entries: Vec<_> = table.get_ref().iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);

        let mut file = Self { graph: PathBuf::new(), recurrence: Recurrence::default(), settings: Vec::new() };
        let mut seen = Vec::new();
        for (spelt, value) in entries {
            let key = spelt.get_ref().to_lowercase().replace('_', "-");
            let outcome = match seen.contains(&key) {
                true => Err(Error::invalid(format!("{key} is set twice")).hint("keep one of the two")),
                false => file.set(&key, value.get_ref(), folder, command),
            };
            outcome.map_err(|error| error.at_line(line(spelt.span().start)))?;
            seen.push(key);
        }
        if file.graph.as_os_str().is_empty() {
            return Err(Error::invalid("the job names no graph").hint(r#"add a line such as graph = "roads.csv""#));
        }
        let zone = file.recurrence.timezone.clone();
        file.recurrence.timetable.iter_mut().zip(zone).for_each(|(timetable, zone)| timetable.zone = zone);
        Ok(file)
    }

    fn set(&mut self, key: &str, value: &DeValue, folder: &Path, command: &'a Command) -> Result<()> {
        let flag = |name: &str| command.get_arguments().find(|arg| arg.get_long() == Some(name));
        let path = || match text_of(key, value)? {
            name if name.is_empty() => Err(Error::invalid(format!("{key} is empty")).hint("name a file")),
            name if name == "-" => Ok(PathBuf::from(name)),
            name => Ok(folder.join(name)),
        };
        let recurrence = &mut self.recurrence;
        match (key, flag(key)) {
            ("graph", _) => self.graph = path()?,
            ("timezone", _) => recurrence.timezone = Some(timezone(&text_of(key, value)?)?),
            ("schedule", _) => recurrence.timetable = Some(Timetable::new(&text_of(key, value)?, TimeZone::system())?),
            ("retries", _) => recurrence.retries.count = whole(key, value, MOST_RETRIES)?,
            ("retry-delay", _) => recurrence.retries.delay = whole(key, value, LONGEST_DELAY)?.into(),
            ("webhook" | "webhook-file", _) if recurrence.webhook.is_some() => {
                return Err(Error::invalid("the job has both webhook and webhook-file").hint("keep one of the two"));
            }
            // No error may quote this value.
            ("webhook", _) => recurrence.webhook = Some(Webhook::new(value.as_str().unwrap_or_default())?),
            ("webhook-file", _) => recurrence.webhook = Some(Webhook::in_file(path()?)?),
            ("cache", _) if value.as_bool() == Some(false) => recurrence.no_cache = true,
            (_, None) => return Err(unknown_key(key, command)),
            (_, Some(arg)) if arg.get_action().takes_values() => {
                let value: OsString = match arg.get_value_hint() {
                    ValueHint::AnyPath | ValueHint::FilePath | ValueHint::DirPath => path()?.into(),
                    _ => text_of(key, value)?.into(),
                };
                self.add(Setting { arg, word: word(arg, Some(&value)) }, command)?;
            }
            (_, Some(arg)) => {
                let Some(on) = value.as_bool() else {
                    return Err(Error::invalid(format!("{key} must be true or false"))
                        .hint(format!("write {key} = true, with no quotes")));
                };
                let opposite =
                    OPPOSITES.iter().find(|pair| pair.contains(&key)).map(|&[a, b]| if a == key { b } else { a });
                if let Some(arg) = if on { Some(arg) } else { opposite.and_then(flag) } {
                    self.add(Setting { arg, word: word(arg, None) }, command)?;
                }
            }
        }
        Ok(())
    }

    /// Checks a setting by itself, while its line is known.
    fn add(&mut self, setting: Setting<'a>, command: &Command) -> Result<()> {
        let alone = command.clone().try_get_matches_from([setting.word.clone(), "graph".into()]);
        if let Some(error) = alone.err().filter(|error| matches!(error.kind(), InvalidValue | ValueValidation)) {
            return Err(Error::invalid(cause_of(&error)));
        }
        if let Some(other) = self.settings.iter().find(|other| conflict(command, other.arg, setting.arg)) {
            let [first, second] = [other.arg, setting.arg].map(|arg| arg.get_long().unwrap_or_default());
            return Err(
                Error::invalid(format!("the job asks for both {first} and {second}")).hint("keep one of the two")
            );
        }
        if self.settings.iter().all(|other| other.arg != setting.arg) {
            self.settings.push(setting);
        }
        Ok(())
    }
}

/// Whether two flags rule each other out.
pub(super) fn conflict(command: &Command, a: &Arg, b: &Arg) -> bool {
    command.get_arg_conflicts_with(a).contains(&b) || command.get_arg_conflicts_with(b).contains(&a)
}

/// The first paragraph of one of clap's errors, without the advice on usage.
pub(super) fn cause_of(error: &clap::Error) -> String {
    let text = error.to_string();
    text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default().trim_end().into()
}

/// A value as it would be typed after its flag. Numbers keep their digits, so decimals stay exact.
fn text_of(key: &str, value: &DeValue) -> Result<String> {
    match value {
        DeValue::String(text) if text.contains(char::is_control) => {
            Err(Error::invalid(format!("the value of {key}, {text:?}, holds a control character"))
                .hint(r"a path with backslashes goes in single quotes, as 'data\roads.csv'"))
        }
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Integer(whole) if whole.radix() == 10 => Ok(whole.as_str().into()),
        DeValue::Float(decimal) => Ok(decimal.as_str().into()),
        DeValue::Array(items) => {
            Ok(items.iter().map(|item| text_of(key, item.get_ref())).collect::<Result<Vec<_>>>()?.join(","))
        }
        other => Err(Error::invalid(format!("{key} cannot take this {}", other.type_str()))
            .hint("give it text in quotes or a decimal number, as its flag would take")),
    }
}

fn whole(key: &str, value: &DeValue, most: u32) -> Result<u32> {
    let number = text_of(key, value)?.parse().ok().filter(|&number| number <= most);
    number.ok_or_else(|| Error::invalid(format!("{key} must be a whole number from 0 to {most}")))
}

fn timezone(name: &str) -> Result<TimeZone> {
    TimeZone::get(name).map_err(|_| {
        Error::invalid(format!("the time zone {name:?} is unknown"))
            .hint(r#"use a name such as "Europe/Paris" or "UTC""#)
    })
}

fn unknown_key(key: &str, command: &Command) -> Error {
    let known: Vec<&str> = OWN_KEYS.into_iter().chain(command.get_arguments().filter_map(Arg::get_long)).collect();
    let distance = |other: &&&str| strsim::damerau_levenshtein(key, other);
    let error = Error::invalid(format!("the key {key:?} is unknown"));
    match known.iter().min_by_key(distance).filter(|nearest| distance(nearest) <= 2) {
        Some(nearest) => error.hint(format!("did you mean {nearest:?}?")),
        None => error.hint(format!("a job file has no sections, and these keys: {}", known.join(", "))),
    }
}
