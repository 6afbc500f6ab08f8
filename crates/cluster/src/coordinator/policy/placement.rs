//! The workers that one job would get now, or why it would get none.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::cluster::Policy;
use super::job::{Job, Role, Wait};
use super::worker::{Load, Slots, Worker};
use crate::status::cluster::WorkerId;
use betwixt_engine::Error;

/// No job is refused until some worker has been here for so many seconds. Workers that wait for a coordinator try
/// again every 2 seconds, so the largest may be that much behind the first.
const ARRIVAL_OF_WORKERS: f64 = 3.0;
const MEGABYTE: u64 = 1_000_000;

pub(super) enum Placement {
    /// The first of the team leads.
    Start {
        team: Vec<WorkerId>,
        is_last_resort: bool,
    },
    /// These workers could lead it, and none has room.
    NoRoom {
        leaders: Vec<WorkerId>,
    },
    /// It has room, but the fixed port of one of its workers is in use for a moment.
    PortInUse,
    Wait(Wait),
    Refuse(Error),
}

/// A waiting job's hold on the worker that is to lead it.
#[derive(Clone, Copy)]
pub(super) struct Claim<'a> {
    pub job: &'a Job,
    pub worker: WorkerId,
}

/// The room that is left on the workers at one moment.
pub(super) struct Room<'a> {
    policy: &'a Policy,
    loads: BTreeMap<WorkerId, Load>,
    pub claim: Option<Claim<'a>>,
    now: f64,
}

impl<'a> Room<'a> {
    pub fn new(policy: &'a Policy, now: f64) -> Self {
        let mut loads = BTreeMap::<WorkerId, Load>::new();
        for job in policy.jobs.values() {
            for member in job.run.iter().flat_map(|run| &run.members) {
                let load = loads.entry(member.worker).or_default();
                *load = load.with(job, member.bytes);
            }
        }
        Self { policy, loads, claim: None, now }
    }

    pub fn load(&self, worker: &Worker) -> Load {
        self.loads.get(&worker.id).copied().unwrap_or_default()
    }

    pub fn place(&self, job: &Job) -> Placement {
        let (leaders, is_last_resort) = match self.possible_leaders(job) {
            Ok(found) => found,
            Err(placement) => return placement,
        };
        let has_company = self.policy.jobs.len() > 1;
        let is_brief = job.is_small && has_company && !job.has_outgrown_one_worker;
        let is_on_one_worker = is_last_resort || is_brief || !job.is_divisible;

        // Of equals, the first to have joined leads.
        let with_room = leaders.iter().copied().filter(|worker| self.admits(worker, job, Role::Leader));
        let leader = if is_on_one_worker {
            let share = |worker| Worker::share_of(worker, job, self.load(worker));
            with_room.min_by(|one, other| share(other).total_cmp(&share(one)))
        } else {
            with_room.min_by_key(|worker| Reverse(worker.memory.saturating_sub(self.load(worker).bytes())))
        };
        let Some(leader) = leader else {
            return Placement::NoRoom { leaders: leaders.iter().map(|worker| worker.id).collect() };
        };
        let mut team = vec![leader];
        if !is_on_one_worker {
            team.extend(self.possible_followers(job).filter(|worker| worker.id != leader.id));
        }
        if team.iter().any(|worker| worker.has_fixed_port && self.load(worker).is_connecting) {
            return Placement::PortInUse;
        }
        Placement::Start { team: team.iter().map(|worker| worker.id).collect(), is_last_resort }
    }

    /// The workers that would take a further process of the job.
    pub fn possible_followers(&self, job: &Job) -> impl Iterator<Item = &'a Worker> {
        let is_fit = |worker: &Worker| !worker.is_drained && job.history.trusts(worker.id);
        self.policy.workers.values().filter(move |worker| is_fit(worker) && self.admits(worker, job, Role::Follower))
    }

    /// The workers that could lead the job once they have room, and whether they are its last resort.
    fn possible_leaders(&self, job: &Job) -> Result<(Vec<&'a Worker>, bool), Placement> {
        let workers = &self.policy.workers;
        if workers.is_empty() {
            return Err(Placement::Wait(Wait::NoWorker));
        }
        let (trusted, distrusted): (Vec<_>, Vec<_>) =
            workers.values().filter(|worker| worker.could_lead(job)).partition(|worker| job.history.trusts(worker.id));
        let is_last_resort = trusted.is_empty();
        if is_last_resort && self.policy.expects_larger_worker(job.leader_bytes, self.now) {
            return Err(Placement::Wait(Wait::BetterWorker("a larger one was lost lately".into())));
        }
        // A job that trusts no worker still tries one, so that it succeeds or fails and does not wait for ever.
        let mut able = if is_last_resort { distrusted } else { trusted };
        if able.is_empty() {
            return Err(self.without_able_worker(job));
        }
        able.retain(|worker| !worker.is_drained);
        if able.is_empty() { Err(Placement::Wait(Wait::Drained)) } else { Ok((able, is_last_resort)) }
    }

    fn without_able_worker(&self, job: &Job) -> Placement {
        let workers = self.policy.workers.values();
        let needed = job.leader_bytes.div_ceil(MEGABYTE);
        let largest = workers.clone().map(|worker| worker.memory).max().unwrap_or(0) / MEGABYTE;
        let cause = if needed > largest {
            format!("it needs at least {needed} MB of memory, and the largest worker has {largest} MB")
        } else {
            "each has declined it".into()
        };
        // A job that has saved work has had a worker that could take it.
        let may_be_early = workers.clone().all(|worker| self.now - worker.joined < ARRIVAL_OF_WORKERS);
        if job.has_saved_work || may_be_early {
            return Placement::Wait(Wait::BetterWorker(cause));
        }
        let refusal = Error::invalid(format!("no worker can take the job: {cause}"));
        Placement::Refuse(job.refusal.clone().unwrap_or(refusal.hint("add a worker with more memory")))
    }

    /// Whether the worker has room for the job, and no claim of an earlier one is in the way.
    fn admits(&self, worker: &Worker, job: &Job, role: Role) -> bool {
        let load = self.load(worker);
        if !worker.has_room(job, role, load) {
            return false;
        }
        let Some(claim) = self.claim.filter(|claim| claim.worker == worker.id) else { return true };
        // Only a small job may pass, and only a large one: if that must wait for other large jobs anyway, or will
        // have room beside the small ones.
        let fits_beside = |load| worker.has_room(claim.job, Role::Leader, load);
        let large_ones = Load { small: Slots::default(), ..load };
        let small_ones = Load { large: Slots::default(), ..load }.with(job, worker.bytes_for(job, role));
        job.is_small && !claim.job.is_small && (!fits_beside(large_ones) || fits_beside(small_ones))
    }
}
