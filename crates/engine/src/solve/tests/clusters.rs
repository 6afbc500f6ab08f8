//! Jobs on several processes, and jobs that stop and resume, against the same job in one go.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Mutex};

use timely::communication::{Config, initialize};

use super::estimates::two_worlds;
use crate::generate::road;
use crate::oracle::Case;
use crate::solve::leader::no_peers;
use crate::solve::{follow, lead};
use crate::*;

/// The peers are threads, but they serialize their messages as processes do.
fn on_cluster(processes: usize, graph: &Graph, options: &Options, saved: Option<&Saved>) -> Scores {
    let (graph, options, saved) = (graph.clone(), options.clone(), saved.cloned());
    let peers = initialize(Config::ProcessBinary(processes), move |allocator| {
        if allocator.index() > 0 {
            follow(&options, allocator, || ControlFlow::Continue(())).unwrap();
            return None;
        }
        let checkpoints = saved.as_ref().map(|saved| saved.checkpointer(None));
        Some(lead(&graph, &options, allocator, checkpoints, None, |_| ControlFlow::Continue(())).unwrap())
    });
    peers.unwrap().join().remove(0).unwrap().unwrap()
}

/// Every tally that was on offer, by its round.
#[derive(Clone, Default)]
struct Saved(Arc<Mutex<BTreeMap<usize, Vec<Tally>>>>);

impl Saved {
    /// It resumes from these tallies, by round.
    fn checkpointer(&self, earlier: Option<Vec<Tally>>) -> Box<dyn Checkpointer> {
        Box::new(Recorder { saved: self.clone(), earlier: earlier.unwrap_or_default(), rounds: 0 })
    }
}

struct Recorder {
    saved: Saved,
    earlier: Vec<Tally>,
    rounds: usize,
}

impl Checkpointer for Recorder {
    fn begin(&mut self, _: &Arc<Problem>, _: Range<f64>) {
        self.rounds += 1;
    }

    fn resume(&mut self, _: &[f64]) -> Result<Tally> {
        Ok(self.earlier.get(self.rounds - 1).cloned().unwrap_or_default())
    }

    fn offer(&mut self, tally: &Tally) -> Result<()> {
        self.keep(tally);
        Ok(())
    }

    fn keep(&mut self, tally: &Tally) {
        let mut saved = self.saved.0.lock().unwrap();
        let of_round = saved.entry(self.rounds).or_default();
        if tally.chunks.len() > of_round.last().map_or(0, |last| last.chunks.len()) {
            of_round.push(tally.clone());
        }
    }

    fn close(&mut self, tally: &Tally) -> Result<()> {
        self.offer(tally)
    }
}

fn resumed(graph: &Graph, options: &Options, earlier: Vec<Tally>) -> Scores {
    let checkpoints = Some(Saved::default().checkpointer(Some(earlier)));
    lead(graph, options, no_peers(), checkpoints, None, |_| ControlFlow::Continue(())).unwrap()
}

#[test]
fn a_cluster_with_more_threads_than_tasks_shares_their_chunks_and_gives_the_same_bits() {
    let graph = Case::plain(false, road(120_000, 1).edges).graph();
    let measures = vec![Measure::Betweenness, Measure::Closeness];
    let alone = betweenness(&graph, &Options { measures: measures.clone(), ..Options::default() }).unwrap();
    let stats = alone.stats();
    assert!(stats.chunks >= 4 * stats.routes["sweeps"], "{stats:?}");

    let options = Options { measures, threads: 40.try_into().ok(), ..Options::default() };
    assert!(on_cluster(3, &graph, &options, None).columns() == alone.columns());
}

#[test]
fn every_checkpoint_of_a_cluster_that_adds_in_slices_resumes_to_the_same_bits() {
    let graph = two_worlds().graph();
    let options = Options { edges: true, threads: 1.try_into().ok(), ..Options::default() };
    let saved = Saved::default();
    let together = on_cluster(4, &graph, &options, Some(&saved));
    assert_eq!(together.betweenness(), betweenness(&graph, &options).unwrap().betweenness());

    // How many there are depends on the clock, but each must hold its chunks wholly.
    let tallies = saved.0.lock().unwrap()[&1].clone();
    assert_eq!(tallies.last().unwrap().chunks.len(), together.stats().chunks);
    for tally in tallies.iter().step_by(tallies.len().div_ceil(3)) {
        assert_eq!(resumed(&graph, &options, vec![tally.clone()]).betweenness(), together.betweenness());
    }
}

#[test]
fn an_estimate_takes_the_sums_of_its_rounds_from_a_checkpoint() {
    let graph = two_worlds().graph();
    for (method, error) in [(Method::Auto, 0.03), (Method::Brandes, 0.15)] {
        let options = Options { sample_error: Some(error), method, reduce: false, ..Options::default() };
        let saved = Saved::default();
        let whole = on_cluster(3, &graph, &options, Some(&saved));
        let rounds: Vec<Tally> = saved.0.lock().unwrap().values().map(|round| round.last().unwrap().clone()).collect();
        assert!(whole.stats().samples.is_some() && rounds.len() > 1, "{method:?}: {:?}", whole.stats());

        for done in [1, rounds.len()] {
            assert_eq!(resumed(&graph, &options, rounds[..done].to_vec()).betweenness(), whole.betweenness());
        }
        // With chunks that are listed as done and have no sums, only a job that searched them again would get this right.
        let mut hollow = Tally::default();
        hollow.chunks.push(0);
        assert_ne!(resumed(&graph, &options, vec![hollow]).betweenness(), whole.betweenness());
    }
}

#[test]
fn the_progress_of_an_estimate_never_moves_back() {
    let graph = two_worlds().graph();
    for (method, error) in [(Method::Auto, 0.03), (Method::Brandes, 0.15)] {
        let options = Options { sample_error: Some(error), method, reduce: false, ..Options::default() };
        let mut fractions = Vec::new();
        let record = |progress: Progress| {
            fractions.push(progress.fraction);
            ControlFlow::Continue(())
        };
        betweenness_with_progress(&graph, &options, record).unwrap();
        // Each round tells its start, however quick it is.
        let last = *fractions.last().unwrap();
        assert!(fractions.is_sorted() && last > 0.0 && last < 1.0, "{method:?}: {fractions:?}");
    }
}
