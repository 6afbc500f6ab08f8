//! Whether the keys of a job go together. Each value has been checked by itself already, when it was set.

use std::path::{Path, PathBuf};

use betwixt_engine::{Error, Options, Result, Trips, WeightAs};
use betwixt_formats::write::{Destination, Output};

use crate::history::Pattern;
use crate::job::Job;
use crate::keys::{CacheSetting, ClosedNodes, Key, Kind, Section};
use crate::paths::{self, PathUse};

const TABLE_FORMATS: &str = "end the name with .csv, .tsv, .json, .jsonl or .parquet";

/// The keys in which a run fills in `{date}` and `{time}`.
const DATED_KEYS: [&str; 5] = ["graph", "output", "stats", "report", "dendrogram"];
/// The keys that name a file to write.
const WRITTEN_KEYS: [&str; 5] = ["output", "stats", "report", "dendrogram", "latest"];

/// The report is always a web page. These extensions promise something else.
const NOT_PAGES: [&str; 17] = [
    "csv", "doc", "docx", "gz", "jpeg", "jpg", "json", "md", "odt", "parquet", "pdf", "png", "pptx", "svg", "xlsx",
    "zip", "zst",
];

/// What is to be done with a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// One set of scores, computed here or among the job's `hosts`.
    Run,
    /// Scores, a replay or communities, computed by a coordinator's workers.
    Submit,
    /// One set of scores, computed in that way again and again on the job's `schedule`.
    Schedule,
    /// The scores of each window.
    Replay,
    /// Girvan and Newman's communities.
    Communities,
}

impl Job {
    /// The keys of computing and output that communities take too.
    #[doc(hidden)]
    pub const SHARED_WITH_COMMUNITIES: &[&str] = &["threads", "simd", "output", "date", "raw-names", "quiet"];

    /// Refuses a job whose keys do not go together, as running it would. It reads and writes no file.
    ///
    /// ```
    /// # use betwixt_job as betwixt;
    /// let mut job = betwixt::Job::new("calls.csv");
    /// job.set("window", "7d")?;
    /// assert!(job.validate().unwrap_err().to_string().starts_with("a replay needs `time` and `window`"));
    /// job.set("time", "sent")?;
    /// job.validate()?;
    /// # Ok::<(), betwixt_engine::Error>(())
    /// ```
    ///
    /// # Errors
    /// The error names the keys, and the way out.
    pub fn validate(&self) -> Result<()> {
        self.validate_for(self.purpose())
    }

    /// What its keys ask for.
    #[doc(hidden)]
    pub fn purpose(&self) -> Purpose {
        if self.first_key_of(Section::Windows).is_some() {
            Purpose::Replay
        } else if self.key_of_communities().is_some() {
            Purpose::Communities
        } else {
            Purpose::Run
        }
    }

    /// The first key that asks for communities.
    fn key_of_communities(&self) -> Option<&'static str> {
        let asks = [("communities", self.communities), ("count", self.count.is_some())];
        let mut asks = asks.into_iter().chain([("dendrogram", self.dendrogram.is_some())]);
        asks.find_map(|(key, is_set)| is_set.then_some(key))
    }

    /// The one function that validates a job, whichever door it came through.
    #[doc(hidden)]
    pub fn validate_for(&self, purpose: Purpose) -> Result<()> {
        self.validate_webhook()?;
        self.validate_paths()?;
        self.validate_weights()?;
        self.validate_outputs()?;
        // A coordinator's workers compute whatever the keys ask for.
        let purpose = match (purpose, self.purpose()) {
            (Purpose::Submit, asked @ (Purpose::Replay | Purpose::Communities)) => asked,
            _ => purpose,
        };
        self.validate_sections(purpose)?;
        self.options_to_validate().validate()?;
        match purpose {
            Purpose::Run => self.validate_hosts(),
            Purpose::Submit => self.refuse_hosts(),
            Purpose::Schedule => self.refuse_hosts().and_then(|()| self.validate_schedule()),
            Purpose::Replay => self.validate_replay(),
            Purpose::Communities => self.validate_communities(),
        }
    }

    /// The options with stand-ins for the files that have not been read, so that what cannot go with them shows now.
    fn options_to_validate(&self) -> Options {
        let mut options = self.options();
        options.demand = self.demand.as_ref().map(|_| Trips::default());
        options.no_through.extend(self.no_through.as_ref().map(|_| String::new()));
        options
    }

    /// No error here may quote either value.
    pub(crate) fn validate_webhook(&self) -> Result<()> {
        match (&self.webhook, &self.webhook_file) {
            (Some(_), Some(_)) => {
                Err(Error::invalid("the job has both `webhook` and `webhook-file`").hint("keep one of the two"))
            }
            (_, Some(path)) if path.to_string_lossy().contains("://") => {
                Err(Error::invalid("`webhook-file` takes the name of a file").hint("for a URL, the key is `webhook`"))
            }
            _ => Ok(()),
        }
    }

    fn validate_paths(&self) -> Result<()> {
        for (key, value) in self.settings() {
            let (Kind::Path, Some(path)) = (key.kind, value.as_text()) else { continue };
            let path_use =
                PathUse { is_dated: DATED_KEYS.contains(&key.name), is_written: WRITTEN_KEYS.contains(&key.name) };
            paths::check_url(key.name, path.as_ref(), path_use)?;
            paths::refuse_placeholders(key.name, &paths::with_home(path.as_ref()), path_use)?;
        }
        Ok(())
    }

    fn validate_weights(&self) -> Result<()> {
        if self.unweighted && (self.weighted || self.weight.is_some() || self.weight_as == WeightAs::Strength) {
            return Err(Error::invalid("the job is `unweighted`, and also asks for weights")
                .hint("leave out `unweighted`, or else `weighted`, `weight` and `weight-as`"));
        }
        Ok(())
    }

    fn validate_outputs(&self) -> Result<()> {
        if let Some(path) = &self.output
            && Output::new(path)?.with_geometry(self.geometry)?.is_graph()
            && self.top.is_some()
        {
            let error = Error::invalid("`top` cuts a table short, and this format holds the whole graph");
            return Err(error.in_file(path.display()).hint("leave it out").hint(format!("or {TABLE_FORMATS}")));
        }
        if let Some(path) = &self.report
            && let Some(extension) = extension(path).filter(|extension| NOT_PAGES.contains(&extension.as_str()))
        {
            let error = Error::invalid(format!("the report is a web page, and cannot be written as .{extension}"));
            return Err(error.in_file(path.display()).hint("end the name with .html; a browser can print it to PDF"));
        }
        Ok(())
    }

    /// Refuses the keys that belong to another purpose.
    fn validate_sections(&self, purpose: Purpose) -> Result<()> {
        if self.first_key_of(Section::Windows).is_some() && purpose != Purpose::Replay {
            let cause = match purpose {
                Purpose::Schedule => "a job with windows cannot be scheduled",
                _ => "a job with windows gives scores for each of them",
            };
            return Err(Error::invalid(cause).hint("replay it, or leave out `time`, `window` and `step`"));
        }
        match self.key_of_communities() {
            Some(key) if purpose != Purpose::Communities => {
                Err(Error::invalid(format!("`{key}` is for communities, not for scores")).hint("leave it out"))
            }
            _ => Ok(()),
        }
    }

    fn validate_hosts(&self) -> Result<()> {
        if self.hosts.is_some() == self.process.is_some() {
            return Ok(());
        }
        Err(Error::invalid("`hosts` and `process` go together")
            .hint("give every process the same `hosts=FILE`, and its own line of it, from 0, as `process`"))
    }

    fn refuse_hosts(&self) -> Result<()> {
        if self.hosts.is_none() && self.process.is_none() {
            return Ok(());
        }
        Err(Error::invalid("`hosts` and `process` are for a cluster with no coordinator")
            .hint("leave them out, or use `betwixt run`"))
    }

    fn validate_schedule(&self) -> Result<()> {
        if !is_file(&self.output) {
            Err(Error::invalid("a scheduled job needs a file for its output").hint("add `output=results/{date}.csv`"))
        } else if !is_file(&self.graph) {
            Err(Error::invalid("a scheduled job cannot read a pipe").hint("name a file as its graph"))
        } else {
            Ok(())
        }
    }

    fn validate_replay(&self) -> Result<()> {
        if self.time.is_none() || self.window.is_none() {
            return Err(Error::invalid("a replay needs `time` and `window`").hint(
                "name the column of times and the length of a window, as in: `time=sent` `window=7d` `step=1d`",
            ));
        }
        self.validate_outputs_of_replay()
    }

    /// Refuses the outputs that the result of an earlier job cannot have, if that job had this purpose.
    #[doc(hidden)]
    pub fn validate_outputs_of(&self, purpose: Purpose) -> Result<()> {
        match purpose {
            Purpose::Communities => self.validate_communities(),
            Purpose::Replay => self.validate_sections(purpose).and_then(|()| self.validate_outputs_of_replay()),
            _ => self.validate_sections(purpose),
        }
    }

    fn validate_outputs_of_replay(&self) -> Result<()> {
        refuse_all_but_tables(&self.output, "only a table has a place for the scores of many windows")?;
        let for_one_graph = [
            (self.report.is_some(), "`report`"),
            (self.coordinates.is_some(), "`coordinates`"),
            (matches!(self.no_through, Some(ClosedNodes::Zones)), "`no-through=zones`"),
            (self.geometry, "`geometry`"),
            (self.has_history(), "a history (schedule, keep or latest)"),
            (self.checkpoint.is_some(), "`checkpoint`"),
            (self.hosts.is_some() || self.process.is_some(), "`hosts`"),
        ];
        match for_one_graph.iter().find(|(is_asked, _)| *is_asked) {
            Some((_, what)) => {
                Err(Error::invalid(format!("{what} is for one graph, not for windows")).hint("leave it out"))
            }
            None => Ok(()),
        }
    }

    fn validate_communities(&self) -> Result<()> {
        match self.settings().find(|(key, _)| !Self::is_for_communities(key)) {
            Some((key, _)) => {
                Err(Error::invalid(format!("`{}` is for scores, not for communities", key.name)).hint("leave it out"))
            }
            None => refuse_all_but_tables(&self.dendrogram, "the dendrogram is a table, not a graph or a layer"),
        }
    }

    fn is_for_communities(key: &Key) -> bool {
        matches!(key.section, Section::Graph | Section::Reading | Section::Queue | Section::Communities)
            || Self::SHARED_WITH_COMMUNITIES.contains(&key.name)
            || key.name == "token-file"
    }

    /// Whether its results join a history: it asks for one, and writes to a file.
    pub(crate) fn has_history(&self) -> bool {
        let is_wanted = self.schedule.is_some() || self.keep.is_some() || self.latest.is_some();
        is_wanted && is_file(&self.output)
    }

    /// A note for each key that is set and would do nothing, or something else than its value suggests.
    pub(crate) fn notes_on_keys(&self, purpose: Purpose) -> Vec<String> {
        let is_alone = self.hosts.is_none();
        let is_submitted = matches!(purpose, Purpose::Submit | Purpose::Schedule);
        let has_cache = matches!(self.cache, CacheSetting::Folder(_)) || self.schedule.is_some();
        let lacks_history = !self.has_history();
        let for_history = "it is for a job with a history, which takes `keep`, `latest` or a schedule";
        let for_queue = "it is for a job that is submitted to a cluster";
        let paths = [&self.graph, &self.output, &self.stats, &self.report, &self.dendrogram];
        let is_dated = paths.into_iter().flatten().any(|path| Pattern(path.clone()).is_dated());
        let unused = [
            ("date", !is_dated && lacks_history, "no path of the job holds {date}"),
            ("name", !is_submitted, for_queue),
            ("owner", !is_submitted, for_queue),
            ("priority", !is_submitted, for_queue),
            ("time-limit", !is_submitted, for_queue),
            ("timeout", is_alone, "it is how long one of `hosts` may be silent, and no limit on a run's time"),
            ("wait", is_alone, "it is how long to wait for the other `hosts`"),
            ("token-file", is_alone && !is_submitted, "a run on one machine calls no other"),
            ("checkpoint", is_submitted, "the coordinator keeps the checkpoints of every job"),
            ("geometry", self.output.is_none(), "it is for an `output` that ends with .parquet"),
            ("cache-size", !has_cache, "there is no `cache`"),
            ("keep", lacks_history, "a history needs a file as its `output`"),
            ("latest", lacks_history, "a history needs a file as its `output`"),
            ("max-shrink", lacks_history, for_history),
            ("settle", lacks_history, for_history),
        ];
        let mut notes = Vec::new();
        for (key, is_unused, reason) in unused {
            if is_unused && self.value_given(key).is_some() {
                notes.push(format!("`{key}` is unused: {reason}"));
            }
        }
        let formats = [(&self.report, "HTML", ["html", "htm"]), (&self.stats, "JSON", ["json", "txt"])];
        for (path, format, usual) in formats {
            if let Some(path) = path
                && extension(path).is_some_and(|extension| !usual.contains(&extension.as_str()))
            {
                notes.push(format!("{path:?} is written as {format}, whatever its extension says"));
            }
        }
        notes
    }
}

fn is_file(path: &Option<PathBuf>) -> bool {
    path.as_ref().is_some_and(|path| matches!(Destination::new(path), Destination::File(_)))
}

fn extension(path: &Path) -> Option<String> {
    path.extension().map(|extension| extension.to_string_lossy().to_lowercase())
}

/// Refuses the formats of graphs and of layers for what can only be a table.
fn refuse_all_but_tables(path: &Option<PathBuf>, cause: &str) -> Result<()> {
    match path {
        Some(path) if !Output::new(path)?.is_table() => {
            Err(Error::invalid(cause).in_file(path.display()).hint(TABLE_FORMATS))
        }
        _ => Ok(()),
    }
}
