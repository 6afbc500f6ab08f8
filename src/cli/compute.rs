//! How `run` computes: alone or as one process of a fixed cluster, with checkpoints and a cache or without.

use std::ops::ControlFlow;
use std::path::Path;

use timely::communication::Allocator;

use super::job::Job;
use super::progress::Meter;
use super::run::run_with;
use betwixt_cluster::{Hosts, Token};
use betwixt_engine::solve::{Cache, follow, lead};
use betwixt_engine::{Result, Scores, Stats};
use betwixt_formats::Input;
use betwixt_formats::write::grouped;
use betwixt_job::cache::Folder;
use betwixt_job::checkpoint::Saver;

pub(super) fn alone(job: &Job, input: &Input, meter: &mut Meter) -> Result<Scores> {
    as_leader(job, input, meter, Allocator::Thread(Default::default()), || ControlFlow::Continue(()))
}

/// Connects before anything is read, so that the others hear of a bad file and do not wait for it.
pub(super) fn among_hosts(job: &Job, hosts: &Path, process: usize) -> Result<()> {
    let token = Token::find(job.cluster.token_file.as_deref())?;
    let (mesh, allocator) = Hosts::read(hosts, process)?.connect(&token, job.cluster.wait, job.cluster.timeout)?;
    let outcome = match process {
        0 => run_with(job, |input, meter| as_leader(job, input, meter, allocator, || mesh.check())),
        _ => follow(&job.options, allocator, || mesh.check()),
    };
    mesh.close(outcome)
}

fn as_leader(
    job: &Job,
    input: &Input,
    meter: &mut Meter,
    allocator: Allocator,
    tick: impl Fn() -> ControlFlow<()>,
) -> Result<Scores> {
    let console = job.console;
    let note = Box::new(move |text: &str| console.note(text));
    let saver = job.cluster.checkpoint.as_ref().map(|to| Saver::in_folder(to, &input.graph, &job.options, note));
    let saver = saver.transpose()?;
    // Shown from the start, or the leap to it would pass for speed.
    let head_start = saver.as_ref().map_or(0.0, Saver::head_start);
    with_cache(job, meter, |mut cache, meter| {
        let mut pinned = saver.as_ref().and_then(|saver| Some(saver.pin(cache.take()?)));
        let cache = pinned.as_mut().map(|pinned| pinned as &mut dyn Cache).or(cache.map(|cache| cache as _));
        lead(&input.graph, &job.options, allocator, saver.map(|saver| Box::new(saver) as _), cache, |progress| {
            meter.show(progress.stage, progress.fraction.max(head_start));
            tick()
        })
    })
}

/// Lends the job's cache, if it has one, and then says what came of it.
pub(super) fn with_cache(
    job: &Job,
    meter: &mut Meter,
    compute: impl FnOnce(Option<&mut dyn Cache>, &mut Meter) -> Result<Scores>,
) -> Result<Scores> {
    job.windows.refuse()?;
    let mut folder = open_cache(job);
    let scores = compute(folder.as_mut().map(|folder| folder as _), meter)?;
    meter.above(|| close_cache(job, folder, &scores.stats));
    Ok(scores)
}

pub(super) fn open_cache(job: &Job) -> Option<Folder> {
    job.cache.as_ref().map(|path| Folder::open(path, job.cache_size))
}

pub(super) fn close_cache(job: &Job, folder: Option<Folder>, stats: &Stats) {
    let Some(folder) = folder else { return };
    folder.close().iter().for_each(|trouble| job.console.warning(trouble));
    if stats.cached_blocks > 0 {
        job.console.note(&format!("reused {} of {} blocks", grouped(stats.cached_blocks), grouped(stats.blocks)));
    }
}
