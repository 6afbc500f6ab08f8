//! Keywords as the keys of a job. Each goes through `Job::set`, so a new key needs no change here.

use std::ffi::OsString;
use std::path::PathBuf;

use betwixt_job::{Job, Value};
use pyo3::prelude::*;

use crate::error::raise_as_spelt;
use crate::spelling::{as_name, keyword};

/// Each key as a keyword, with the name of its section.
#[pyfunction]
pub(crate) fn job_keys() -> Vec<(String, String)> {
    let mut keys = Vec::new();
    for key in Job::KEYS {
        let opposites = Job::OPPOSITES.iter().filter(|opposite| opposite.of == key.name);
        for name in std::iter::once(key.name).chain(opposites.map(|opposite| opposite.name)) {
            keys.push((keyword(name), format!("{:?}", key.section)));
        }
    }
    keys
}

/// A keyword's value, once Python has written numbers, spans and lists as text.
#[derive(FromPyObject)]
pub(crate) enum Argument {
    Switch(bool),
    Text(OsString),
}

/// Lays keywords over a job.
pub(crate) fn set_keywords(job: &mut Job, keywords: &[(String, Argument)]) -> PyResult<()> {
    let value = |argument: &Argument| match argument {
        Argument::Switch(is_on) => Value::from(*is_on),
        Argument::Text(text) => Value::from(PathBuf::from(text)),
    };
    let settings: Vec<_> = keywords.iter().map(|(key, argument)| (key.as_str(), value(argument))).collect();
    job.override_with(&settings).map_err(|error| raise_as_spelt(&error.respelled(as_name)))
}
