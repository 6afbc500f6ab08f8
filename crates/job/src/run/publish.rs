//! A run whose result joins a history. Nobody watches such a run, so it checks that its input is whole.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::time::Instant;

use betwixt_engine::{Error, Result, Scores};
use betwixt_formats::Input;
use betwixt_formats::read::fetch;
use betwixt_formats::remote::{Limits, is_url};
use betwixt_formats::write::{Destination, check_destinations};
use serde::{Deserialize, Serialize};

use super::prepared::{JobHistory, PreparedJob};
use super::scores::Outcome;
use crate::history::{Added, Digest, Stamps};

/// What a run that joined a history has read and written. A coordinator stores it, and shows it in its status.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Published {
    /// The dated result.
    pub output: String,
    /// Its copy. It is empty for a past day, which does not replace that.
    pub latest: String,
    /// The hash of the graph's file.
    pub input_sha256: String,
    /// The graph's nodes.
    pub nodes: usize,
    /// The graph's edges.
    pub edges: usize,
}

impl PreparedJob<'_> {
    /// Reads the graph, has `compute` score it, and writes the outputs, into the job's history if it has one.
    pub fn run(&self, compute: impl FnOnce(&Input) -> Result<Scores>) -> Result<Outcome> {
        if self.history.is_none() {
            return self.score(|| self.read(), compute);
        }
        let waiting = |cause: &str| self.note(&format!("waiting: {cause}"));
        self.publish(&waiting, compute).map(|(outcome, _)| outcome)
    }

    /// Like [`Self::run`], for a job that has a history. `waiting` hears why nothing happens yet.
    pub fn publish(
        &self,
        waiting: &dyn Fn(&str),
        compute: impl FnOnce(&Input) -> Result<Scores>,
    ) -> Result<(Outcome, Published)> {
        // A scheduled job may have lost its schedule just now.
        let JobHistory { history, side_files } = self.history.as_ref().ok_or_else(Error::cancelled)?;
        let graph = self.graph_location()?;
        self.check_destinations()?;
        let stamps = self.await_settled_inputs(graph, side_files.paths(), waiting)?;

        let started = Instant::now();
        // A remote graph is fetched once, so that the hash is of the very bytes that are read.
        let copy = is_url(graph).then(|| fetch(graph, &Limits::of_process())).transpose()?;
        let graph_digest = Digest::of_copy(graph, copy.as_ref().map_or(graph, |copy| copy.path()))?;
        let input = copy.map_or_else(|| self.read(), |copy| self.read_fetched(&copy));
        let side_digests = digests(side_files.paths())?;
        // A change comes before the reader's error, since it may be why the graph could not be read.
        stamps.check_same()?;
        side_files.check_same()?;
        let input = input?;

        let mut ledger = history.open()?;
        if let Some(warning) = ledger.lock_warning() {
            self.warnings(&[warning.into()]);
        }
        self.check_latest(&ledger.latest)?;
        if let Some(rival) = &ledger.rival {
            let name = &history.job;
            self.warnings(&[format!("{rival} has the same output as {name}, so each may replace the other's results")]);
        }
        let shown = self.graph_path()?.display();
        ledger.check(&input, graph_digest.as_ref()).map_err(|error| error.in_file(shown))?;

        let scores = self.compute_timed(&input, started, compute)?;
        if !self.job.settle.0.is_zero() {
            stamps.check_not_grown()?;
        }
        self.warnings(ledger.begin_publishing()?.as_slice());
        self.write_outputs(&input, &scores)?;
        let Added { record, is_latest, warnings } = ledger.add(&input, graph_digest, side_digests)?;
        self.warnings(&warnings);
        let latest = ledger.latest.display().to_string();
        if !is_latest {
            self.note(&format!(
                "{latest} stays as it is: it holds a newer result than this of {}",
                history.time.date()
            ));
        }
        let published = Published {
            output: history.output.at(history.time).display().to_string(),
            latest: if is_latest { latest } else { String::new() },
            input_sha256: record.graph.map(|graph| graph.sha256).unwrap_or_default(),
            nodes: record.nodes,
            edges: record.edges,
        };
        Ok((Outcome { input, scores }, published))
    }

    fn await_settled_inputs(&self, graph: &Path, side_files: &[PathBuf], waiting: &dyn Fn(&str)) -> Result<Stamps> {
        let mut inputs = vec![graph.to_owned()];
        inputs.extend_from_slice(side_files);
        let has_told = Cell::new(false);
        Stamps::settled(inputs, self.job.settle.0, |file| {
            if !has_told.replace(true) {
                waiting(&format!("{} may still be being written", file.display()));
            }
        })
    }

    /// Where `latest` is can only be known once the history is open.
    fn check_latest(&self, path: &Path) -> Result<()> {
        let latest = Destination::File(path.to_owned());
        // The output may be its own latest. A link is replaced, so where it leads does not matter.
        if self.output_destination() == Some(&latest) || path.is_symlink() {
            return Ok(());
        }
        check_destinations(self.destinations().chain([&latest]), self.inputs())
    }
}

fn digests(files: &[PathBuf]) -> Result<Vec<Digest>> {
    files.iter().filter_map(|file| Digest::of(file).transpose()).collect()
}
