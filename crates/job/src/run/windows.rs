//! Running a replay: the scores of each window are written as they come.

use std::io;
use std::ops::ControlFlow;
use std::time::Instant;

use betwixt_engine::graph::Events;
use betwixt_engine::{Error, Graph, ParallelEdges, Result, Scores, Stats};
use betwixt_formats::Input;
use betwixt_formats::read::{Notation, read_events};
use betwixt_formats::write::{Destination, Results, Sink, Staged, Tables, TextColumn, grouped};

use super::outputs::commit;
use super::prepared::PreparedJob;
use crate::replay::{KnownScores, Replay, Windows};

/// One window of a replay, as [`Job::replay`](crate::Job::replay) lends it.
///
/// ```
/// # use betwixt_job as betwixt;
/// let folder = tempfile::tempdir()?;
/// std::fs::write(folder.path().join("calls.csv"), "from,to,at\na,b,2026-03-01\nb,c,2026-03-02\n")?;
/// let mut job = betwixt::Job::new(folder.path().join("calls.csv"));
/// job.set("time", "at")?.set("window", "7d")?.replay(&betwixt::Log, |window| {
///     assert_eq!((window.start, window.graph.edge_count()), ("2026-03-01T00:00:00Z", 2));
///     std::ops::ControlFlow::Continue(())
/// })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Window<'a> {
    /// When it starts: in seconds where the file's times are, else as `2026-03-01T12:00:00Z`.
    pub start: &'a str,
    /// The edges of its events, and the nodes at their ends.
    pub graph: &'a Graph,
    /// The scores of that graph.
    pub scores: &'a Scores,
}

/// The events of a replay, and how they become windows.
pub struct ReplayInput {
    /// In the order of their file.
    pub events: Events,
    /// How the file spells its times.
    pub notation: Notation,
    /// The length of a window, and the step between two.
    pub windows: Windows,
    /// What several events of one edge in one window mean.
    pub repeats: ParallelEdges,
}

type EachWindow<'a> = &'a mut dyn FnMut(Window) -> ControlFlow<()>;

impl PreparedJob<'_> {
    /// Scores each window, hands it to `each`, and writes its rows. Returns the counts and times of them all.
    pub fn replay(&self, each: EachWindow) -> Result<Stats> {
        let started = Instant::now();
        self.check_destinations()?;
        let input = self.read_events()?;
        self.write_windows(input, started, &mut std::iter::empty(), each)
    }

    /// Reads the events, and says what the reader has to say.
    pub fn read_events(&self) -> Result<ReplayInput> {
        let (Some(time_column), Some(length)) = (&self.job.time, self.job.window) else {
            return Err(Error::invalid("the job has no windows"));
        };
        let windows = Windows { length: length.0, step: self.job.step.unwrap_or(length).0 };
        let input = read_events(self.graph_location()?, &self.read, time_column, self.job.time_format)?;
        self.notes(&input.notes);
        self.warnings(&input.warnings);
        self.notes(&self.node_files.notes);
        self.warnings(&self.node_files.warnings);
        self.node_files.check(&input.events.nodes)?;
        if self.node_files.has_points() {
            // Events have no places, so such a file must serve by its names.
            self.settle_options(&input.events.nodes.clone().into())?;
        }
        Ok(ReplayInput { events: input.events, notation: input.notation, windows, repeats: self.read.parallel_edges })
    }

    /// The rest of [`Self::replay`], after a reading that `started` then. Only the windows that are not `known` are
    /// computed.
    pub fn write_windows(
        &self,
        input: ReplayInput,
        started: Instant,
        known: KnownScores,
        each: EachWindow,
    ) -> Result<Stats> {
        let read_seconds = started.elapsed().as_secs_f64();

        // The writer drives: it calls `tables` once, and takes each window's table as that is computed. It knows
        // only errors of writing, so the replay's own outcome goes around it.
        let mut input = Some(input);
        let mut outcome = Ok(Stats::default());
        let mut tables = |sink: Sink| {
            let Some(input) = input.take() else { return Ok(()) };
            let written;
            (outcome, written) = self.score_windows(input, known, sink, each);
            written?;
            // A replay that failed must leave no file.
            if outcome.is_ok() { Ok(()) } else { Err(io::ErrorKind::Other.into()) }
        };
        let scores_file = self.stage_tables(&mut tables);
        let mut stats = outcome?;
        let scores_file = scores_file?;

        self.note_rounding(&stats);
        if let Some(samples) = stats.samples {
            self.note(&format!("some windows' scores are estimates, from samples of up to {}", grouped(samples)));
        }
        stats.seconds.insert(0, ("read".into(), read_seconds));
        commit([self.stage_stats(&stats)?, scores_file])?;
        Ok(stats)
    }

    fn stage_tables(&self, tables: Tables) -> Result<Option<Staged>> {
        if self.shows_table() {
            let shown = Destination::Stdout.stage(|out| {
                tables(&mut |table| {
                    self.show_table(table, out)?;
                    writeln!(out)
                })
            });
            return shown.map(Some);
        }
        let Some(output) = self.main_output() else {
            // With nothing to write, only the replay itself can fail, and the caller has its outcome.
            let _ = tables(&mut |_| Ok(()));
            return Ok(None);
        };
        let (staged, notes) = output.stage_tables(tables, self.job.raw_names)?;
        self.notes(&notes);
        Ok(Some(staged))
    }

    /// Gives each window's table to `sink`, and stops at the first that cannot be written. Returns how the computing
    /// and the writing ended.
    fn score_windows(
        &self,
        input: ReplayInput,
        known: KnownScores,
        sink: Sink,
        each: EachWindow,
    ) -> (Result<Stats>, io::Result<()>) {
        let ReplayInput { events, notation, windows, repeats } = input;
        let mut folder = self.open_cache();
        let is_cancelled = std::cell::Cell::new(false);
        let mut progress = |share: f64| {
            // On a terminal the tables themselves show the progress, and a bar would get in their way.
            if !self.shows_table() && self.observer.progress("replay", share).is_break() {
                is_cancelled.set(true);
            }
        };
        let replay = Replay {
            windows,
            repeats,
            options: &self.options,
            cache: folder.as_mut().map(|folder| folder as _),
            progress: &mut progress,
        };
        let mut written = Ok(());
        let mut notes: Vec<String> = Vec::new();
        let outcome = replay.resume(events, known, &mut |start, graph, scores| {
            let start = notation.spell(start);
            let input = Input::from(graph);
            let mut table = Results { input: &input, edges: self.options.edges, columns: scores.columns() }.table();
            table.text.insert(0, TextColumn::new("window_start", |_| &start));
            self.cut_to_top(&mut table.order);
            written = sink(&table);
            // Most windows have the same to say, and once is enough.
            for note in scores.notes() {
                if !notes.contains(note) {
                    notes.push(note.clone());
                }
            }
            if each(Window { start: &start, graph: &input.graph, scores }).is_break() {
                is_cancelled.set(true);
            }
            if written.is_err() || is_cancelled.get() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        self.observer.progress_ended();
        if is_cancelled.get() {
            return (Err(Error::cancelled()), written);
        }
        if let Ok(stats) = &outcome {
            self.notes(&notes);
            self.close_cache(folder, stats);
        }
        (outcome, written)
    }
}
