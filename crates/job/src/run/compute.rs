//! Computing in this process, alone or as the leader of others, with the job's checkpoints and cache.

use std::ops::ControlFlow;
use std::sync::mpsc;

use betwixt_engine::solve::{Cache, lead};
use betwixt_engine::{Graph, Result, Scores, Stats};
use betwixt_formats::write::grouped;
use timely::communication::Allocator;

use super::prepared::PreparedJob;
use crate::cache::Folder;
use crate::checkpoint::Saver;

impl PreparedJob<'_> {
    /// Computes on this machine, which is a cluster of one process.
    pub fn compute_alone(&self, graph: &Graph) -> Result<Scores> {
        self.compute_as_leader(graph, Allocator::Thread(Default::default()), &|| ControlFlow::Continue(()))
    }

    /// Computes as process 0 of those that `allocator` connects, for as long as `check_peers` finds them there.
    pub fn compute_as_leader(
        &self,
        graph: &Graph,
        allocator: Allocator,
        check_peers: &dyn Fn() -> ControlFlow<()>,
    ) -> Result<Scores> {
        // Checkpoints are saved on another thread, and the observer is only ever called on this one.
        let (sender, checkpoint_notes) = mpsc::channel::<String>();
        let pass_notes_on = || checkpoint_notes.try_iter().for_each(|note| self.note(&note));
        let note = Box::new(move |text: &str| drop(sender.send(text.into())));
        let saver = self.job.checkpoint.as_ref().map(|folder| Saver::in_folder(folder, graph, &self.options, note));
        pass_notes_on();
        let saver = saver.transpose()?;
        // Shown from the start, or the leap to it would pass for speed.
        let head_start = saver.as_ref().map_or(0.0, Saver::head_start);

        self.with_cache(|cache| {
            let mut pinned;
            let cache: Option<&mut dyn Cache> = match (cache, &saver) {
                (Some(cache), Some(saver)) => {
                    pinned = saver.pin(cache);
                    Some(&mut pinned)
                }
                (Some(cache), None) => Some(cache),
                (None, _) => None,
            };
            let saver = saver.map(|saver| Box::new(saver) as _);
            let scores = lead(graph, &self.options, allocator, saver, cache, |progress| {
                pass_notes_on();
                self.observer.progress(progress.stage, progress.fraction.max(head_start))?;
                check_peers()
            });
            pass_notes_on();
            scores
        })
    }

    /// Lends the job's cache, if it has one, and then says what came of it.
    pub fn with_cache(&self, compute: impl FnOnce(Option<&mut dyn Cache>) -> Result<Scores>) -> Result<Scores> {
        let mut folder = self.open_cache();
        let scores = compute(folder.as_mut().map(|folder| folder as _))?;
        self.close_cache(folder, scores.stats());
        Ok(scores)
    }

    pub(super) fn open_cache(&self) -> Option<Folder> {
        self.cache.as_ref().map(|path| Folder::open(path, self.job.cache_size.0))
    }

    pub(super) fn close_cache(&self, folder: Option<Folder>, stats: &Stats) {
        let Some(folder) = folder else { return };
        self.warnings(&folder.close());
        if stats.cached_blocks > 0 {
            let share = percentage(stats.cached_work, stats.work);
            let blocks = format!("{} of {} blocks", grouped(stats.cached_blocks), grouped(stats.blocks));
            self.note(&format!("reused {share} of the work, in {blocks}"));
        }
    }
}

/// It is rounded down, so that only all of the work is 100%.
fn percentage(part: u64, whole: u64) -> String {
    match (100 * u128::from(part)).checked_div(whole.into()) {
        Some(0) => "under 1%".into(),
        percent => format!("{}%", percent.unwrap_or(100)),
    }
}
