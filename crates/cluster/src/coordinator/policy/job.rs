//! What the policy knows of a job that has not ended, and of its attempt.

use std::collections::HashMap;

use super::outcome::StopReason;
use super::rescale::SearchEstimate;
use super::retry::FailureHistory;
use crate::status::cluster::WorkerId;
use crate::status::job::{JobKind, JobStatus, Submission};
use betwixt_engine::Error;
use betwixt_engine::supervisor::MemoryRequest;

// These are round choices.
/// A job is small if a plain search from every node would look at no more edges than this.
const SMALL_JOB_STEPS: f64 = 1e9;
/// How many windows a replay is taken to have.
const USUAL_WINDOWS: f64 = 100.0;
/// What a process may take without asking: the program, and the allocations that the engine finds negligible.
const PROCESS_BYTES: u64 = 40_000_000;
/// A job's deadline in the line is so many seconds after it began to wait, divided by its priority.
const WAIT_AT_PRIORITY_1: f64 = 300.0;

pub(super) struct Job {
    pub number: u64,
    pub owner: Option<String>,
    pub priority: f64,
    pub is_small: bool,
    /// Whether it can use more than one worker.
    pub is_divisible: bool,
    /// Whether it keeps checkpoints. Any other job is never moved.
    pub is_resumable: bool,
    /// A small job has one worker while there are other jobs, until it turns out to be long.
    pub has_outgrown_one_worker: bool,
    pub has_saved_work: bool,
    /// The least memory of its leader and of each follower. These start low, and rise with each refusal.
    pub leader_bytes: u64,
    pub follower_bytes: u64,
    pub bars: HashMap<WorkerId, Bar>,
    /// Why a worker last declined it.
    pub refusal: Option<Error>,
    pub history: FailureHistory,
    pub place: PlaceInLine,
    /// It pauses until then after a failure.
    pub not_before: f64,
    pub wait: Option<Wait>,
    pub run: Option<Run>,
}

/// A job keeps its place while it runs, so that a failure does not send it to the back.
pub(super) struct PlaceInLine {
    /// When it was submitted, or last gave up its turn.
    pub joined: f64,
    /// That time, or the last start of a job that its owner had ahead of it.
    pub counted_from: f64,
    pub has_started: bool,
    pub gave_up_turn: bool,
}

impl PlaceInLine {
    pub fn at_the_back(now: f64) -> Self {
        Self { joined: now, counted_from: now, has_started: false, gave_up_turn: false }
    }
}

/// What a refusal has shown of one worker.
#[derive(Clone, Copy)]
pub(super) enum Bar {
    /// Its free memory fell short while it had other jobs, so this one may fit once those are gone.
    OnlyAlone,
    Never,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Leader,
    Follower,
}

/// Why a job does not run.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::coordinator) enum Wait {
    NoWorker,
    /// Only workers that are drained could take it.
    Drained,
    /// No worker that is connected can take it, for this cause, but one that can is likely to come.
    BetterWorker(String),
    /// The workers are full. So many jobs are running, or wait before it.
    Room {
        ahead: usize,
    },
}

/// An attempt, from the decision to start it until its last process is gone.
pub(super) struct Run {
    pub started: f64,
    /// The first one leads.
    pub members: Vec<Member>,
    /// Whether it has one worker that it distrusts, for want of any other.
    pub is_last_resort: bool,
    /// Until its processes have found each other, each holds a port.
    pub is_connecting: bool,
    pub has_saved_work: bool,
    pub search: Option<SearchEstimate>,
    pub stop: Option<StopReason>,
}

/// One process of an attempt.
pub(super) struct Member {
    pub worker: WorkerId,
    pub role: Role,
    /// The memory that is reserved for it.
    pub bytes: u64,
    pub last_grant: Option<Grant>,
}

/// The answer to a request for memory.
#[derive(Clone, Copy)]
pub(super) struct Grant {
    pub request: MemoryRequest,
    pub bytes: u64,
    /// Whether the worker had other jobs then.
    pub was_shared: bool,
}

impl Job {
    pub fn new(status: &JobStatus, now: f64) -> Self {
        let submission = &status.submission;
        Self {
            number: status.number,
            owner: submission.owner.clone(),
            priority: submission.priority.weight(),
            is_small: plain_steps(submission) <= SMALL_JOB_STEPS,
            is_divisible: submission.kind == JobKind::Scores,
            is_resumable: submission.kind != JobKind::Communities,
            has_outgrown_one_worker: false,
            has_saved_work: status.saved > 0.0,
            // Before either first asks, a leader holds the upload and the graph that it decodes from that, and a
            // follower the reduced graph.
            leader_bytes: PROCESS_BYTES.saturating_add(status.upload_bytes.saturating_mul(2)),
            follower_bytes: PROCESS_BYTES.saturating_add(status.upload_bytes),
            bars: HashMap::new(),
            refusal: None,
            history: FailureHistory::default(),
            place: PlaceInLine::at_the_back(now),
            not_before: now,
            wait: None,
            run: None,
        }
    }

    /// Its deadline in the line, if its wait is counted from this time.
    pub fn deadline_from(&self, time: f64) -> f64 {
        time + WAIT_AT_PRIORITY_1 / self.priority
    }

    pub fn deadline(&self) -> f64 {
        self.deadline_from(self.place.counted_from)
    }

    /// Whether the two are of one owner and one priority, and `other` came first.
    pub fn is_queued_behind(&self, other: &Self) -> bool {
        let is_alike = self.owner == other.owner && self.priority == other.priority;
        is_alike && (self.place.joined, self.number) > (other.place.joined, other.number)
    }

    pub fn member_on(&self, worker: WorkerId) -> Option<&Member> {
        self.run.as_ref()?.members.iter().find(|member| member.worker == worker)
    }
}

impl Run {
    /// How its searches go, once it has shown that they can resume from a checkpoint.
    pub fn resumable_search(&self) -> Option<SearchEstimate> {
        self.search.filter(|_| self.has_saved_work)
    }
}

/// How many edges Brandes' algorithm would look at.
fn plain_steps(submission: &Submission) -> f64 {
    let edges = submission.edges as f64;
    let repeats = match submission.kind {
        JobKind::Scores => 1.0,
        JobKind::Replay => USUAL_WINDOWS,
        JobKind::Communities => edges,
    };
    submission.nodes as f64 * edges * repeats
}
