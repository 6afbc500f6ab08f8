//! The part of an attempt's leader: it fetches the task and the checkpoint, leads the dataflow, and sends the scores.

use std::io::Cursor;
use std::ops::ControlFlow;
use std::sync::Arc;

use timely::communication::Allocator;

use super::communities::divide;
use super::lease::Lease;
use super::replay::replay;
use super::reporter::Reporter;
use super::summary::summarize;
use crate::contact::Contact;
use crate::net::mesh::Mesh;
use crate::protocol::client::receive_download;
use crate::protocol::hello::Hello;
use crate::protocol::task::{Analysis, Task, encode_result};
use crate::protocol::worker::{Assignment, Report};
use crate::status::job::Summary;
use betwixt_engine::solve::{Cache, lead};
use betwixt_engine::{Error, Result};
use betwixt_job::cache::UploadedCache;
use betwixt_job::checkpoint::Saver;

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
        let earlier = checkpoint.as_deref();
        let (summary, result) = match std::mem::take(&mut task.analysis) {
            Analysis::Scores => self.score(task, checkpoint, allocator)?,
            Analysis::Replay(timeline) => {
                replay(timeline.with_nodes(task.input.graph), &task.options, earlier, self.reporter, self.lease)?
            }
            Analysis::Communities { count, has_dendrogram } => {
                divide(&task.input.graph, count, has_dendrogram, &task.options, self.reporter, self.lease)?
            }
        };
        self.reporter.send(&Report::Done { summary, bytes: result.len() as u64 }, &result)
    }

    /// Leads the dataflow. Returns the summary, and the bytes of the result.
    fn score(&self, mut task: Task, checkpoint: Option<Vec<u8>>, allocator: Allocator) -> Result<(Summary, Vec<u8>)> {
        let mut cache = task.cached.take().map(UploadedCache::new);
        let graph = &task.input.graph;
        let saver = Saver::new(self.reporter.clone(), graph, &task.options, checkpoint.map(Cursor::new))
            .map_err(|cause| Error::failed(format!("the job's checkpoint cannot be read: {cause}")))?;

        let engine_cache = cache.as_mut().map(|cache| cache as &mut dyn Cache);
        let scores = lead(graph, &task.options, allocator, Some(Box::new(saver)), engine_cache, |progress| {
            self.reporter.offer_progress(progress.stage, progress.fraction);
            if self.lease.is_halted() { ControlFlow::Break(()) } else { self.mesh.check() }
        })?;

        let result = encode_result(&scores, cache.as_ref().map(UploadedCache::computed));
        let summary = Summary {
            bytes_sent: self.mesh.bytes_sent(),
            bytes_received: self.mesh.bytes_received(),
            ..summarize(&task.input, task.options.edges, &scores)
        };
        Ok((summary, result))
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
}
