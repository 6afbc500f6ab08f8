//! Workers and attempts, reduced to what the policy can see of them.

use std::collections::BTreeMap;

use crate::coordinator::policy::admission::Decision;
use crate::coordinator::policy::cluster::Policy;
use crate::coordinator::policy::job::Wait;
use crate::coordinator::policy::outcome::{Failure, Outcome};
use crate::coordinator::policy::rescale::SearchEstimate;
use crate::coordinator::policy::worker::{LARGE_JOBS_PER_WORKER, SMALL_JOBS_PER_WORKER};
use crate::status::cluster::{Machine, WorkerId, WorkerStatus};
use crate::status::job::{JobId, JobKind, JobState, JobStatus, Submission};
use betwixt_engine::supervisor::MemoryRequest;
use betwixt_engine::{Error, Simd};

pub const GIGABYTE: u64 = 1_000_000_000;
/// In seconds. An attempt connects in its first step, reserves memory in its second, and then works.
const STEP: f64 = 0.5;

#[derive(Clone, Copy)]
pub struct JobSpec {
    pub nodes: usize,
    /// In thread-seconds.
    pub work: f64,
    /// What its leader needs. A follower needs half of that, and each would take twice its need.
    pub bytes: u64,
    pub upload_bytes: u64,
    pub priority: f64,
    pub owner: &'static str,
    pub kind: JobKind,
}

impl JobSpec {
    pub const fn small() -> Self {
        Self { nodes: 34, ..Self::large(0.1, 20_000_000) }
    }

    pub const fn large(work: f64, bytes: u64) -> Self {
        Self { nodes: 1_000_000, work, bytes, upload_bytes: 0, priority: 1.0, owner: "ada", kind: JobKind::Scores }
    }
}

struct Worker {
    threads: f64,
    memory: u64,
    /// What one process can really get.
    free: u64,
    has_fixed_port: bool,
    is_drained: bool,
    is_broken: bool,
}

struct Job {
    spec: JobSpec,
    status: JobStatus,
    work_done: f64,
}

struct Attempt {
    /// Each worker, with the memory that its process has taken.
    team: Vec<(WorkerId, u64)>,
    steps: u32,
}

/// A job is known by its position in `jobs`.
#[derive(Default)]
pub struct Simulation {
    pub now: f64,
    /// In the order in which they ended.
    pub done: Vec<usize>,
    policy: Policy,
    joined: u64,
    workers: BTreeMap<WorkerId, Worker>,
    jobs: Vec<Job>,
    attempts: BTreeMap<usize, Attempt>,
}

impl Simulation {
    /// Each has 4 threads.
    pub fn with_workers(count: usize, memory: u64) -> Self {
        let mut cluster = Self::default();
        for _ in 0..count {
            cluster.add_worker(4, memory, false);
        }
        cluster
    }

    pub fn add_worker(&mut self, threads: usize, memory: u64, fixed_port: bool) -> WorkerId {
        self.joined += 1;
        let id = WorkerId(self.joined);
        let machine = Machine { name: String::new(), threads, simd: Simd::Auto, memory, fixed_port };
        self.policy.add_worker(&WorkerStatus::new(id, machine, [127, 0, 0, 1].into(), 0, false), self.now);
        let threads = threads as f64;
        let worker =
            Worker { threads, memory, free: memory, has_fixed_port: fixed_port, is_drained: false, is_broken: false };
        self.workers.insert(id, worker);
        id
    }

    pub fn kill(&mut self, worker: WorkerId) {
        self.workers.remove(&worker);
        self.policy.remove_worker(worker, self.now);
    }

    pub fn set_drained(&mut self, worker: WorkerId, is_drained: bool) {
        self.workers.get_mut(&worker).unwrap().is_drained = is_drained;
        self.policy.set_drained(worker, is_drained);
    }

    pub fn break_worker(&mut self, worker: WorkerId) {
        self.workers.get_mut(&worker).unwrap().is_broken = true;
    }

    pub fn limit_free_memory(&mut self, worker: WorkerId, free: u64) {
        self.workers.get_mut(&worker).unwrap().free = free;
    }

    pub fn submit(&mut self, spec: JobSpec) -> usize {
        let number = self.jobs.len();
        let submission = Submission {
            nodes: spec.nodes,
            edges: 2 * spec.nodes,
            owner: Some(spec.owner.into()),
            priority: spec.priority.try_into().unwrap(),
            kind: spec.kind,
            ..Submission::default()
        };
        let id = format!("{number:012x}").parse().unwrap();
        let status = JobStatus {
            id,
            number: number as u64,
            submission,
            upload_bytes: spec.upload_bytes,
            ..JobStatus::default()
        };
        self.jobs.push(Job { spec, status, work_done: 0.0 });
        number
    }

    pub fn is_done(&self, job: usize) -> bool {
        self.done.contains(&job)
    }

    pub fn attempts(&self, job: usize) -> u32 {
        self.jobs[job].status.attempts
    }

    pub fn work_done(&self, job: usize) -> f64 {
        self.jobs[job].work_done
    }

    pub fn team_size(&self, job: usize) -> usize {
        self.attempts[&job].team.len()
    }

    pub fn wait_of(&self, job: usize) -> Option<Wait> {
        self.policy.wait_of(&self.jobs[job].status.id).cloned()
    }

    pub fn run_for(&mut self, seconds: f64) {
        for _ in 0..(seconds / STEP) as u32 {
            self.step();
        }
    }

    /// Fails if that takes longer than all the work would on one thread, with ten minutes of waiting besides.
    pub fn run_until_idle(&mut self) {
        let deadline = self.now + 600.0 + self.jobs.iter().map(|job| job.spec.work + 2.0).sum::<f64>();
        while self.jobs.iter().any(|job| !job.status.state.has_ended()) {
            assert!(self.now < deadline, "a job starves");
            self.step();
        }
    }

    pub fn step(&mut self) {
        let queue = self.jobs.iter().map(|job| &job.status).filter(|status| !status.state.has_ended());
        self.policy.set_queue(queue, self.now);
        while let Some(decision) = self.policy.decide(self.now) {
            match decision {
                Decision::Start(id, team) => self.start(number_of(&id), &team),
                Decision::Refuse(id, _) => self.jobs[number_of(&id)].status.state = JobState::Failed,
            }
        }
        self.now += STEP;
        for job in self.attempts.keys().copied().collect::<Vec<_>>() {
            if let Some(outcome) = self.advance(job) {
                self.end(job, &outcome);
            }
        }
    }

    fn start(&mut self, job: usize, team: &[WorkerId]) {
        assert!(self.jobs[job].spec.kind == JobKind::Scores || team.len() == 1);
        for id in team {
            let worker = &self.workers[id];
            assert!(!worker.is_drained);
            assert!(self.processes_on(*id).count() < LARGE_JOBS_PER_WORKER + SMALL_JOBS_PER_WORKER);
            let is_port_in_use = self.processes_on(*id).any(|(other, _)| self.attempts[&other].steps == 0);
            assert!(!(worker.has_fixed_port && is_port_in_use));
        }
        self.jobs[job].status.attempts += 1;
        let team = team.iter().map(|&worker| (worker, 0)).collect();
        assert!(self.attempts.insert(job, Attempt { team, steps: 0 }).is_none());
    }

    /// Each job on a worker, with the memory that it has taken there.
    fn processes_on(&self, worker: WorkerId) -> impl Iterator<Item = (usize, u64)> {
        self.attempts.iter().filter_map(move |(&job, attempt)| {
            attempt.team.iter().find(|(id, _)| *id == worker).map(|&(_, bytes)| (job, bytes))
        })
    }

    fn advance(&mut self, job: usize) -> Option<Outcome> {
        let id = self.jobs[job].status.id.clone();
        let attempt = self.attempts.get_mut(&job).unwrap();
        attempt.steps += 1;
        for &(worker, _) in &attempt.team {
            let cause = String::new();
            match self.workers.get(&worker) {
                None => return Some(Outcome::Failed(Failure::WorkerLost { cause })),
                Some(found) if found.is_broken => {
                    return Some(Outcome::Failed(Failure::Crashed { suspect: worker, cause }));
                }
                Some(_) => {}
            }
        }
        if let Some(reason) = self.policy.stop_reason(&id) {
            assert_ne!(self.jobs[job].spec.kind, JobKind::Communities, "they have no checkpoints");
            return Some(Outcome::Stopped(reason));
        }
        match attempt.steps {
            1 => self.policy.record_connected(&id),
            2 => return self.take_memory(job, &id).map(Outcome::Failed),
            _ => return self.work(job, &id),
        }
        None
    }

    fn take_memory(&mut self, job: usize, id: &JobId) -> Option<Failure> {
        for (index, (worker, _)) in self.attempts[&job].team.clone().into_iter().enumerate() {
            let least = if index == 0 { self.jobs[job].spec.bytes } else { self.jobs[job].spec.bytes / 2 };
            let granted = self.policy.reserve(id, worker, MemoryRequest { held: 0, least, most: 2 * least });
            let taken = granted.min(self.workers[&worker].free);
            if taken < least {
                return Some(Failure::Declined {
                    worker,
                    needed: Some(least),
                    error: Error::invalid(""),
                    cause: String::new(),
                });
            }
            self.attempts.get_mut(&job).unwrap().team[index].1 = taken;
            let in_use: u64 = self.processes_on(worker).map(|(_, bytes)| bytes).sum();
            assert!(in_use <= self.workers[&worker].memory, "a worker is out of memory");
        }
        None
    }

    fn work(&mut self, job: usize, id: &JobId) -> Option<Outcome> {
        let share = |&(worker, _): &(WorkerId, u64)| {
            let priorities: f64 = self.processes_on(worker).map(|(other, _)| self.jobs[other].spec.priority).sum();
            self.workers[&worker].threads * self.jobs[job].spec.priority / priorities
        };
        let threads: f64 = self.attempts[&job].team.iter().map(share).sum();
        let Job { spec, work_done, .. } = &mut self.jobs[job];
        *work_done += threads * STEP;
        if *work_done >= spec.work {
            return Some(Outcome::JobEnded);
        }
        if spec.kind != JobKind::Communities {
            self.policy.record_saved_work(id);
        }
        self.policy
            .record_search(id, Some(SearchEstimate { startup: 2.0 * STEP, left: (spec.work - *work_done) / threads }));
        None
    }

    fn end(&mut self, number: usize, outcome: &Outcome) {
        self.attempts.remove(&number);
        let job = &mut self.jobs[number];
        if self.policy.end_attempt(&job.status.id, outcome, self.now, STEP).is_some() {
            job.status.state = JobState::Failed;
        } else if let Outcome::JobEnded = outcome {
            job.status.state = JobState::Done;
            self.done.push(number);
        } else if job.spec.kind == JobKind::Communities {
            job.work_done = 0.0;
        }
    }
}

fn number_of(id: &JobId) -> usize {
    usize::from_str_radix(&id.to_string(), 16).unwrap()
}
