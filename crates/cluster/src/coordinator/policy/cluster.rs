//! The jobs and the workers together, and how the news of either changes them. [`super::admission`] acts on them.

use std::collections::BTreeMap;

use super::job::{Bar, Grant, Job, PlaceInLine, Role, Run, Wait};
use super::outcome::{Failure, Outcome, StopReason};
use super::rescale::SearchEstimate;
use super::worker::{Load, Worker};
use crate::status::cluster::{WorkerId, WorkerStatus};
use crate::status::job::{JobId, JobStatus};
use betwixt_engine::Error;
use betwixt_engine::supervisor::MemoryRequest;

// These are round choices.
/// For so many seconds a lost worker is expected back, and a job that needs it is not refused.
const RETURN_OF_A_LOST_WORKER: f64 = 600.0;
/// A process holds a little more in one attempt than in another, so a need is raised by this part of itself.
const NEED_MARGIN: u64 = 16;

#[derive(Default)]
pub(in crate::coordinator) struct Policy {
    pub(super) jobs: BTreeMap<JobId, Job>,
    pub(super) workers: BTreeMap<WorkerId, Worker>,
    /// The memory of each worker that was lost lately, and when that was.
    lost: Vec<(u64, f64)>,
    /// The job that has the claim, and since when.
    pub(super) claimant: Option<(JobId, f64)>,
}

impl Policy {
    /// Takes in the jobs of the queue that are new, and forgets those that have left it and have no attempt.
    pub fn set_queue<'a>(&mut self, queue: impl Iterator<Item = &'a JobStatus>, now: f64) {
        let mut earlier = std::mem::take(&mut self.jobs);
        for status in queue {
            let job = earlier.remove(&status.id).unwrap_or_else(|| Job::new(status, now));
            self.jobs.insert(status.id.clone(), job);
        }
        self.jobs.extend(earlier.into_iter().filter(|(_, job)| job.run.is_some()));
    }

    pub fn add_worker(&mut self, status: &WorkerStatus, now: f64) {
        self.workers.insert(status.id, Worker::new(status, now));
    }

    /// The attempts that it had a part in find that out by themselves.
    pub fn remove_worker(&mut self, id: WorkerId, now: f64) {
        self.lost.retain(|&(_, then)| now - then < RETURN_OF_A_LOST_WORKER);
        self.lost.extend(self.workers.remove(&id).map(|worker| (worker.memory, now)));
    }

    pub fn set_drained(&mut self, id: WorkerId, is_drained: bool) {
        if let Some(worker) = self.workers.get_mut(&id) {
            worker.is_drained = is_drained;
        }
    }

    /// As the last decision left it.
    pub fn wait_of(&self, id: &JobId) -> Option<&Wait> {
        self.jobs.get(id)?.wait.as_ref()
    }

    pub fn reserved_bytes(&self, worker: WorkerId) -> u64 {
        self.load_on(worker, None).bytes()
    }

    pub fn has_attempt(&self, id: &JobId) -> bool {
        self.jobs.get(id).is_some_and(|job| job.run.is_some())
    }

    /// Why the job's attempt is to stop, if it is.
    pub fn stop_reason(&self, id: &JobId) -> Option<StopReason> {
        self.jobs.get(id)?.run.as_ref()?.stop
    }

    /// The processes of the job's attempt have found each other.
    pub fn record_connected(&mut self, id: &JobId) {
        if let Some(run) = self.run_of(id) {
            run.is_connecting = false;
        }
    }

    pub fn record_search(&mut self, id: &JobId, search: Option<SearchEstimate>) {
        if let Some(run) = self.run_of(id) {
            run.search = search;
        }
    }

    /// The job's attempt has stored a checkpoint with more than there was.
    pub fn record_saved_work(&mut self, id: &JobId) {
        let Some(job) = self.jobs.get_mut(id) else { return };
        job.has_saved_work = true;
        job.history.record_saved_work();
        if let Some(run) = &mut job.run {
            run.has_saved_work = true;
        }
    }

    /// Answers the job's process on this worker with the bytes that it may take beside those that it holds. If that
    /// is less than it needs, it will decline the job.
    pub fn reserve(&mut self, id: &JobId, worker: WorkerId, request: MemoryRequest) -> u64 {
        let others = self.load_on(worker, Some(id));
        // An attempt that has lost its worker is about to be stopped, and must not take that for a lack of memory.
        let (Some(worker), Some(job)) = (self.workers.get(&worker), self.jobs.get_mut(id)) else { return request.most };
        let Some(role) = job.member_on(worker.id).map(|member| member.role) else { return request.most };
        // A later step that is known to need more keeps its room.
        let known_need = worker.bytes_for(job, role);
        let bytes = worker.grant(request, others);
        let members = job.run.iter_mut().flat_map(|run| &mut run.members);
        for member in members.filter(|member| member.worker == worker.id) {
            member.last_grant = Some(Grant { request, bytes, was_shared: !others.is_empty() });
            if bytes >= request.least {
                member.bytes = known_need.max(request.held.saturating_add(bytes));
            }
        }
        bytes
    }

    /// Frees the room of an attempt whose processes are gone. After a failure the job waits for `pause`, or is given
    /// up with the error that this returns.
    pub fn end_attempt(&mut self, id: &JobId, outcome: &Outcome, now: f64, pause: f64) -> Option<Error> {
        let job = self.jobs.get_mut(id)?;
        let run = job.run.take()?;
        let failure = match outcome {
            Outcome::Failed(failure) => failure,
            Outcome::JobEnded | Outcome::Stopped(StopReason::Drain) => return None,
            Outcome::Stopped(StopReason::Rescale) => {
                job.has_outgrown_one_worker = true;
                return None;
            }
            Outcome::Stopped(StopReason::Turn) => {
                job.place = PlaceInLine { gave_up_turn: true, ..PlaceInLine::at_the_back(now) };
                return None;
            }
        };
        match failure {
            // This cannot repeat itself, so it brings the job no nearer to failing.
            Failure::Declined { worker, needed, error, .. } => {
                job.refusal = Some(error.clone());
                if let Some(worker) = self.workers.get(worker) {
                    learn_from_refusal(job, &run, worker, *needed);
                }
                return None;
            }
            Failure::Crashed { suspect, .. } => job.history.record_crash(*suspect),
            Failure::WorkerLost { .. } => job.history.record_loss(),
        }
        job.not_before = now + pause;
        job.history.should_give_up(run.is_last_resort).then(|| {
            let attempts = job.history.failures_in_a_row();
            Error::failed(format!("the job failed {attempts} attempts in a row; in the last, {}", failure.cause()))
                .hint("the workers' logs may say more; a process that is killed may lack memory")
        })
    }

    fn run_of(&mut self, id: &JobId) -> Option<&mut Run> {
        self.jobs.get_mut(id)?.run.as_mut()
    }

    /// The processes on a worker, but for that of one job.
    pub(super) fn load_on(&self, worker: WorkerId, except: Option<&JobId>) -> Load {
        let others = self.jobs.iter().filter(|(id, _)| Some(*id) != except);
        others.fold(Load::default(), |load, (_, job)| match job.member_on(worker) {
            Some(member) => load.with(job, member.bytes),
            None => load,
        })
    }

    /// Whether a worker was lost lately that had this much memory, and more than any that is connected.
    pub(super) fn expects_larger_worker(&self, bytes: u64, now: f64) -> bool {
        let largest = self.workers.values().map(|worker| worker.memory).max().unwrap_or(0);
        let is_larger = |memory| memory >= bytes && memory > largest;
        self.lost.iter().any(|&(memory, then)| now - then < RETURN_OF_A_LOST_WORKER && is_larger(memory))
    }
}

/// Changes the job so that it is not offered to this worker again on the same terms.
fn learn_from_refusal(job: &mut Job, run: &Run, worker: &Worker, needed: Option<u64>) {
    let member = run.members.iter().find(|member| member.worker == worker.id);
    let (Some(needed), Some(member), Some(grant)) = (needed, member, member.and_then(|member| member.last_grant))
    else {
        job.bars.insert(worker.id, Bar::Never);
        return;
    };
    // The margin alone must not rule out the worker.
    let padded = needed.saturating_add(needed / NEED_MARGIN);
    let needed = if needed <= worker.memory { padded.min(worker.memory) } else { needed };
    job.leader_bytes = job.leader_bytes.max(needed);
    if member.role == Role::Follower {
        job.follower_bytes = job.follower_bytes.max(needed);
    }
    // If it got what it asked for, the machine has less free than is on our books: other programs use some, or its
    // address space is limited.
    if grant.bytes >= grant.request.least {
        job.bars.insert(worker.id, if grant.was_shared { Bar::OnlyAlone } else { Bar::Never });
    }
}
