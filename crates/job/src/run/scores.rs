//! From a job to its output files, for any way of computing the scores.

use std::time::Instant;

use betwixt_engine::{Result, Scores};
use betwixt_formats::Input;

use super::prepared::PreparedJob;

/// A job's graph and its scores.
///
/// ```
/// # use betwixt_job as betwixt;
/// let folder = tempfile::tempdir()?;
/// std::fs::write(folder.path().join("chain.txt"), "a b\nb c\n")?;
/// let outcome = betwixt::Job::new(folder.path().join("chain.txt")).run(&betwixt::Log)?;
/// let middle = outcome.input.graph.find("b").unwrap();
/// assert_eq!(outcome.scores.betweenness()[middle], 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The graph, and what was said of how it was read.
    pub input: Input,
    /// One score a node or edge of that graph, for each measure.
    pub scores: Scores,
}

impl PreparedJob<'_> {
    /// Gets the graph, has `compute` score it, and writes what that gives. It leaves any history alone.
    pub(super) fn score(
        &self,
        get_graph: impl FnOnce() -> Result<Input>,
        compute: impl FnOnce(&Input) -> Result<Scores>,
    ) -> Result<Outcome> {
        let started = Instant::now();
        self.check_destinations()?;
        let input = get_graph()?;
        let scores = self.compute_timed(&input, started, compute)?;
        self.write_outputs(&input, &scores)?;
        Ok(Outcome { input, scores })
    }

    /// Computes, and adds to the stages the reading, which `started` then and has just ended.
    pub(super) fn compute_timed(
        &self,
        input: &Input,
        started: Instant,
        compute: impl FnOnce(&Input) -> Result<Scores>,
    ) -> Result<Scores> {
        let read_seconds = started.elapsed().as_secs_f64();
        let computed = compute(input);
        self.observer.progress_ended();
        let mut scores = computed?;
        scores.stats.seconds.insert(0, ("read".into(), read_seconds));
        Ok(scores)
    }
}
