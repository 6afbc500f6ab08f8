//! Filling a job in, key by key. Every door comes through [`Job::set`], and so does serde.

use std::fmt;
use std::path::Path;

use betwixt_engine::{Error, Result};
use betwixt_formats::remote::without_secrets;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::job::Job;
use crate::keys::{Key, Kind, Section, Value};
use crate::paths;

/// A key with more typing errors than this is not taken for a slip.
const MAX_SLIPS: usize = 2;

/// What a name given to [`Job::set`] stands for.
pub(crate) struct Named {
    pub key: &'static Key,
    /// The name in its usual spelling: the key's own, or that of its opposite.
    pub name: &'static str,
}

impl Named {
    /// Case does not matter, and `_` stands for `-`.
    pub fn find(spelt: &str) -> Result<Self> {
        let spelt = spelt.to_lowercase().replace('_', "-");
        let opposite = Job::OPPOSITES.iter().find(|opposite| opposite.name == spelt);
        let key_name = opposite.map_or(spelt.as_str(), |opposite| opposite.of);
        let key = Job::KEYS.iter().find(|key| key.name == key_name).ok_or_else(|| unknown_key(&spelt))?;
        Ok(Self { key, name: opposite.map_or(key.name, |opposite| opposite.name) })
    }

    /// The value that the key itself gets: `undirected = true` is `directed = false`.
    pub fn value_of_key(&self, value: Value) -> Value {
        match value.as_switch() {
            Some(is_on) if self.name != self.key.name => (!is_on).into(),
            _ => value,
        }
    }

    /// Whether no message may quote its value. A webhook's URL is easily given to `webhook-file` by mistake.
    pub fn is_secret(&self) -> bool {
        matches!(self.key.kind, Kind::Secret) || self.name == "webhook-file"
    }

    /// Says which key and which value an error is about.
    fn blame(&self, value: &Value, error: Error) -> Error {
        let shown = match (value.as_switch(), value.as_text()) {
            _ if self.is_secret() => "this value".into(),
            (Some(is_on), _) => is_on.to_string(),
            (_, text) => format!("{:?}", without_secrets(text.unwrap_or_default().as_ref())),
        };
        error.preceded_by(&format!("`{}` cannot take {shown}: ", self.name))
    }
}

fn unknown_key(spelt: &str) -> Error {
    let keys = Job::KEYS.iter().map(|key| key.name);
    let known: Vec<&str> = keys.chain(Job::OPPOSITES.iter().map(|opposite| opposite.name)).collect();
    let slips = |name: &str| strsim::damerau_levenshtein(spelt, name);
    let error = Error::invalid(format!("the key {spelt:?} is unknown"));
    match known.iter().min_by_key(|name| slips(name)) {
        Some(nearest) if slips(nearest) <= MAX_SLIPS => error.hint(format!("did you mean {nearest:?}?")),
        _ => error.hint(format!("a job has no sections, and these keys: {}", known.join(", "))),
    }
}

impl Job {
    /// A job that scores the graph in this file, with every other key at its default.
    ///
    /// ```
    /// # use betwixt_job as betwixt;
    /// let job = betwixt::Job::new("roads.csv");
    /// assert_eq!(serde_json::to_string(&job).unwrap(), r#"{"graph":"roads.csv"}"#);
    /// ```
    pub fn new(graph: impl AsRef<Path>) -> Self {
        let mut job = Self { graph: Some(paths::with_home(graph.as_ref())), ..Self::default() };
        job.given.push(("graph", graph.as_ref().into()));
        job
    }

    /// Sets a key, in place of any earlier value. In its name, `_` stands for `-`.
    ///
    /// ```
    /// # use betwixt_job as betwixt;
    /// let mut job = betwixt::Job::new("calls.csv");
    /// job.set("columns", ["caller", "callee"])?.set("directed", true)?.set("sample_error", 0.01)?;
    ///
    /// let refusal = job.set("threads", 0).unwrap_err();
    /// assert_eq!(refusal.to_string(), r#"`threads` cannot take "0": it must be a whole number, 1 or more"#);
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the key is unknown, or cannot take the value. Whether the keys go together is for [`Self::validate`].
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> Result<&mut Self> {
        self.set_named(&Named::find(key)?, value.into())?;
        Ok(self)
    }

    /// The key that a name stands for, and whether the name is its opposite, as `undirected` is of `directed`.
    #[doc(hidden)]
    pub fn key_named(name: &str) -> Result<(&'static Key, bool)> {
        Named::find(name).map(|named| (named.key, named.name != named.key.name))
    }

    pub(crate) fn set_named(&mut self, named: &Named, value: Value) -> Result<()> {
        let of_key = named.value_of_key(value.clone());
        self.assign(named.key, Some(&of_key)).map_err(|error| named.blame(&value, error))?;
        self.given.retain(|(name, _)| *name != named.key.name);
        self.given.push((named.key.name, of_key));
        Ok(())
    }

    fn unset(&mut self, key: &str) -> Result<()> {
        self.given.retain(|(name, _)| *name != key);
        self.assign(Named::find(key)?.key, None)
    }

    /// Lays settings over those of a job file, for one run.
    #[doc(hidden)]
    pub fn override_with(&mut self, settings: &[(&str, Value)]) -> Result<()> {
        // A run that writes somewhere else is no part of the job's history, and its failure is no news to the team.
        let sets = |wanted: &str| settings.iter().any(|(key, _)| *key == wanted);
        if sets("output") {
            for key in ["keep", "latest", "schedule", "webhook", "webhook-file", "webhook-on"] {
                self.unset(key)?;
            }
            if !sets("keep") && !sets("latest") {
                self.unset("max-shrink")?;
                self.unset("settle")?;
            }
        }
        for (key, value) in settings {
            self.set(key, value.clone())?;
        }
        Ok(())
    }

    /// The value of a key as it was given, if it was.
    pub(crate) fn value_given(&self, key: &str) -> Option<&Value> {
        self.given.iter().find(|(name, _)| *name == key).map(|(_, value)| value)
    }

    /// The keys that are set, in the order of [`Self::KEYS`].
    pub(crate) fn settings(&self) -> impl Iterator<Item = (&'static Key, &Value)> {
        Self::KEYS.iter().filter_map(|key| Some((key, self.value_given(key.name)?)))
    }

    /// The first key of a section that is set.
    pub(crate) fn first_key_of(&self, section: Section) -> Option<&'static str> {
        self.settings().find(|(key, _)| key.section == section).map(|(key, _)| key.name)
    }

    /// What is read and computed, as a history records it: with defaults, and without switches that are off.
    pub(crate) fn recorded_options(&self) -> serde_json::Map<String, serde_json::Value> {
        let mut record = serde_json::Map::new();
        for key in Self::KEYS.iter().filter(|key| matches!(key.section, Section::Reading | Section::Computing)) {
            let Some(value) = self.value_given(key.name).cloned().or(key.default.map(Value::from)) else { continue };
            if let Some(text) = value.as_text() {
                record.insert(key.name.into(), without_secrets(text.as_ref()).into());
            } else if value.as_switch() == Some(true) {
                record.insert(key.name.into(), true.into());
            } else if let Some(opposite) = Self::OPPOSITES.iter().find(|opposite| opposite.of == key.name) {
                record.insert(opposite.name.into(), true.into());
            }
        }
        record
    }
}

/// Two jobs are equal if they set the same keys to values that are written alike.
impl PartialEq for Job {
    fn eq(&self, other: &Self) -> bool {
        Self::KEYS.iter().all(|key| self.value_given(key.name) == other.value_given(key.name))
    }
}

impl fmt::Debug for Job {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = out.debug_struct("Job");
        for (key, value) in self.settings() {
            match (key.kind, value.as_text()) {
                (Kind::Secret, _) => fields.field(key.name, &format_args!("..")),
                (_, Some(text)) => fields.field(key.name, &without_secrets(text.as_ref())),
                (_, None) => fields.field(key.name, &(value.as_switch() == Some(true))),
            };
        }
        fields.finish()
    }
}

impl Serialize for Job {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        // Some formats must know the number of entries first.
        let entries: Vec<(&str, &Value)> = self.settings().map(|(key, value)| (key.name, value)).collect();
        to.collect_map(entries)
    }
}

impl<'de> Deserialize<'de> for Job {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(JobVisitor)
    }
}

struct JobVisitor;

impl<'de> Visitor<'de> for JobVisitor {
    type Value = Job;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a map of a job's keys")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Job, A::Error> {
        let mut job = Job::default();
        // A key whose value is null is not set, but must still be known.
        while let Some((key, value)) = entries.next_entry::<String, Option<Value>>()? {
            let named = Named::find(&key).map_err(serde::de::Error::custom)?;
            if let Some(value) = value {
                job.set_named(&named, value).map_err(serde::de::Error::custom)?;
            }
        }
        Ok(job)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn serde_takes_the_keys_and_values_of_a_job_file() {
        let keys = json!({
            "graph": "g.csv", "columns": [2, "from"], "no_header": true, "cutoff": 0.3, "weight": "007", "seed": null,
        });
        let job: Job = serde_json::from_value(keys).unwrap();
        assert_eq!(job.read_options().columns, Some(["2".into(), "from".into()]));
        assert_eq!(job.options().cutoff, Some("0.3".parse().unwrap()));
        let written = json!({"graph": "g.csv", "columns": "2,from", "header": false, "weight": "007", "cutoff": "0.3"});
        assert_eq!(serde_json::to_value(&job).unwrap(), written);
    }

    #[test]
    fn serde_refuses_an_unknown_key() {
        let refusal = serde_json::from_value::<Job>(json!({"wieght": null})).unwrap_err();
        assert!(refusal.to_string().contains("did you mean \"weight\""), "{refusal}");
    }

    #[test]
    fn a_refused_value_leaves_the_earlier_one() {
        let mut job = Job::default();
        job.set("threads", 3).unwrap();
        job.set("threads", "many").unwrap_err();
        assert_eq!(job.options().threads, 3.try_into().ok());
        assert_eq!(job.value_given("threads"), Some(&3.into()));
    }

    #[test]
    fn a_job_never_shows_its_webhook() {
        let mut job = Job::default();
        job.set("webhook", "https://example.org/s3cret").unwrap();
        assert_eq!(format!("{job:?}"), "Job { webhook: .. }");
    }

    #[test]
    fn a_history_records_defaults_and_the_switches_that_are_on() {
        let mut job = Job::new("g.csv");
        job.set("directed", false).unwrap().set("edges", true).unwrap().set("normalize", false).unwrap();
        job.set("cutoff", "1.50").unwrap().set("cache", false).unwrap().set("output", "o.csv").unwrap();
        let expected = r#"{"undirected":true,"weight-as":"length","parallel-edges":"lightest","edges":true,"measure":"betweenness","cutoff":"1.50","seed":"0","method":"auto","simd":"auto","cache-size":"1GB"}"#;
        assert_eq!(serde_json::to_string(&job.recorded_options()).unwrap(), expected);
    }
}
