//! The part of an attempt's leader: it fetches the task and the checkpoint, leads the dataflow, and sends the scores.

use std::io::Cursor;
use std::ops::ControlFlow;
use std::sync::Arc;

use timely::communication::Allocator;

use super::lease::Lease;
use super::reporter::Reporter;
use crate::contact::Contact;
use crate::net::mesh::Mesh;
use crate::protocol::client::receive_download;
use crate::protocol::hello::Hello;
use crate::protocol::task::{Task, encode_result};
use crate::protocol::worker::{Assignment, Report};
use crate::status::job::Summary;
use betwixt_engine::solve::{Cache, lead};
use betwixt_engine::{Error, Result, Scores};
use betwixt_formats::write::{Results, Score, shortened};
use betwixt_job::cache::UploadedCache;
use betwixt_job::checkpoint::Saver;

// The size of a summary. These are round choices.
const TOP_ROWS: usize = 10;
/// How wide a name is shown.
const MAX_NAME_WIDTH: usize = 80;
/// A name may hold any number of characters that have no width.
const MAX_NAME_CHARACTERS: usize = 1000;

/// What the process with index 0 needs to lead.
pub(super) struct Leader<'a> {
    pub assignment: &'a Assignment,
    pub contact: &'a Contact,
    pub reporter: &'a Arc<Reporter>,
    pub lease: &'a Lease,
    pub mesh: &'a Mesh,
}

impl Leader<'_> {
    /// Computes the job, and reports it done. If it is halted or loses a peer, the engine saves a last checkpoint
    /// before this returns the error.
    pub fn run(&self, allocator: Allocator) -> Result<()> {
        let (mut task, checkpoint) = self.fetch()?;
        task.options.threads = self.assignment.threads;
        task.options.simd = self.assignment.simd;
        let mut cache = task.cached.take().map(UploadedCache::new);
        let graph = &task.input.graph;
        let saver = Saver::new(self.reporter.clone(), graph, &task.options, checkpoint.map(Cursor::new))
            .map_err(|cause| Error::failed(format!("the job's checkpoint cannot be read: {cause}")))?;

        let engine_cache = cache.as_mut().map(|cache| cache as &mut dyn Cache);
        let scores = lead(graph, &task.options, allocator, Some(Box::new(saver)), engine_cache, |progress| {
            self.reporter.offer_progress(&progress);
            if self.lease.is_halted() { ControlFlow::Break(()) } else { self.mesh.check() }
        })?;

        let result = encode_result(&scores, cache.as_ref().map(UploadedCache::computed));
        let summary = self.summarize(&task, &scores);
        self.reporter.send(&Report::Done { summary, bytes: result.len() as u64 }, &result)
    }

    /// Downloads the task, and the bytes of the job's last checkpoint if it has one.
    fn fetch(&self) -> Result<(Task, Option<Vec<u8>>)> {
        let lost = |cause| self.contact.connection_error(&cause);
        let hello = Hello::Fetch { attempt: self.assignment.attempt.clone(), job: self.assignment.job.clone() };
        let link = self.contact.connect_as(&hello).map_err(lost)??;
        let task = Task::decode(&receive_download(&link).map_err(lost)??)?;
        let checkpoint = receive_download(&link).map_err(lost)??;
        Ok((task, (!checkpoint.is_empty()).then_some(checkpoint)))
    }

    fn summarize(&self, task: &Task, scores: &Scores) -> Summary {
        let table = Results { input: &task.input, edges: task.options.edges, columns: scores.columns() }.table();
        let (measure, values) = table.scores[0];
        // Labels come after ids, and say more, so the names are in the last text columns.
        let names_per_row = if task.options.edges { 2 } else { 1 };
        let name_columns = &table.text[table.text.len() - names_per_row..];
        let between_ends = if task.input.graph.is_directed() { " → " } else { " – " };

        let mut top = Vec::new();
        for &row in table.order.iter().take(TOP_ROWS) {
            let row = row as usize;
            let names: Vec<String> = name_columns.iter().map(|column| short_name((column.cell)(row))).collect();
            let mut score = Vec::new();
            Score::new(values[row]).write(&mut score);
            top.push((names.join(between_ends), String::from_utf8_lossy(&score).into_owned()));
        }
        Summary {
            measure: measure.into(),
            top,
            seconds: scores.stats().seconds.clone(),
            bytes_sent: self.mesh.bytes_sent(),
            bytes_received: self.mesh.bytes_received(),
        }
    }
}

fn short_name(name: &str) -> String {
    let start: String = name.chars().take(MAX_NAME_CHARACTERS).collect();
    shortened(&start, MAX_NAME_WIDTH)
}
