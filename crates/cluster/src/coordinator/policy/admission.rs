//! Starts the jobs that have room, in the order of the line, and stops the attempts that should make way or grow.

use super::cluster::Policy;
use super::job::{Job, Member, Role, Run, Wait};
use super::outcome::StopReason;
use super::placement::{Claim, Placement, Room};
use super::rescale::Situation;
use super::worker::{Load, Worker};
use crate::status::cluster::WorkerId;
use crate::status::job::JobId;
use betwixt_engine::Error;

// These are round choices, in seconds.
/// How long a job runs before it must make way, and how long it then waits before another must make way for it.
pub(super) const TURN: f64 = 60.0;
/// A turn is also this many times what the job takes to start, so that turns waste little.
const STARTUPS_PER_TURN: f64 = 10.0;
/// A claim stops no job until it is this old. In a busy queue, room comes by itself.
const CLAIM_PATIENCE: f64 = 2.0;

pub(in crate::coordinator) enum Decision {
    /// Start an attempt on these workers, of which the first leads. Its room is reserved until `end_attempt`.
    Start(JobId, Vec<WorkerId>),
    /// Fail the job: no worker can take it.
    Refuse(JobId, Error),
}

/// What one pass along the line has found.
#[derive(Default)]
struct Pass {
    /// The first job that starts or is refused. The pass ends there, since either changes what follows.
    first: Option<(JobId, Placement)>,
    /// Why each job before that waits.
    waits: Vec<(JobId, Wait)>,
    claimant: Option<JobId>,
    stops: Vec<(JobId, StopReason)>,
}

impl Policy {
    /// The next thing to do. Call it until there is none; by then each attempt that should stop has its
    /// [`stop_reason`](Self::stop_reason), and each job that waits its [`wait_of`](Self::wait_of).
    pub fn decide(&mut self, now: f64) -> Option<Decision> {
        let Pass { first, waits, claimant, stops } = self.pass_along_the_line(now);
        for (id, wait) in waits {
            self.jobs.get_mut(&id)?.wait = Some(wait);
        }
        for (id, reason) in stops {
            self.jobs.get_mut(&id)?.run.as_mut()?.stop.get_or_insert(reason);
        }
        let is_whole_pass = first.is_none();
        if (claimant.is_some() || is_whole_pass) && claimant.as_ref() != self.claimant.as_ref().map(|(id, _)| id) {
            self.claimant = claimant.map(|id| (id, now));
        }
        match first? {
            (id, Placement::Start { team, is_last_resort }) => {
                self.start(&id, &team, is_last_resort, now);
                Some(Decision::Start(id, team))
            }
            (id, Placement::Refuse(error)) => {
                self.jobs.remove(&id);
                Some(Decision::Refuse(id, error))
            }
            _ => None,
        }
    }

    fn pass_along_the_line(&self, now: f64) -> Pass {
        let mut room = Room::new(self, now);
        let mut pass = Pass::default();
        let mut ahead = self.running().count();
        for (id, job) in self.line(now) {
            match room.place(job) {
                Placement::Wait(wait) => pass.waits.push((id.clone(), wait)),
                Placement::NoRoom { leaders } => {
                    if room.claim.is_none() {
                        let worker = self.worker_to_claim(job, &leaders);
                        room.claim = Some(Claim { job, worker: worker.id });
                        pass.claimant = Some(id.clone());
                        if self
                            .claimant
                            .as_ref()
                            .is_some_and(|(last, since)| last == id && now - since >= CLAIM_PATIENCE)
                        {
                            pass.stops.extend(self.make_way(job, worker, now).map(|id| (id.clone(), StopReason::Turn)));
                        }
                    }
                    pass.waits.push((id.clone(), Wait::Room { ahead }));
                    ahead += 1;
                }
                // A port that is in use ends the pass too, or later jobs could keep it in use for ever.
                placement => {
                    pass.first = Some((id.clone(), placement));
                    return pass;
                }
            }
        }
        for (id, job, run) in self.running().filter(|(_, job, run)| job.is_resumable && run.stop.is_none()) {
            let is_drained = |member: &Member| self.workers.get(&member.worker).is_some_and(|worker| worker.is_drained);
            if run.members.iter().any(is_drained) {
                pass.stops.push((id.clone(), StopReason::Drain));
            } else if job.is_divisible && self.situation(id, job, run, &room, now).is_worth_a_restart() {
                pass.stops.push((id.clone(), StopReason::Rescale));
            }
        }
        pass
    }

    fn running(&self) -> impl Iterator<Item = (&JobId, &Job, &Run)> {
        self.jobs.iter().filter_map(|(id, job)| Some((id, job, job.run.as_ref()?)))
    }

    /// The jobs that could start, the most urgent first.
    fn line(&self, now: f64) -> Vec<(&JobId, &Job)> {
        let mut line: Vec<_> = self.jobs.iter().filter(|(_, job)| job.run.is_none() && job.not_before <= now).collect();
        line.sort_by(|(_, one), (_, other)| {
            let by_deadline = one.deadline().total_cmp(&other.deadline());
            by_deadline.then(one.place.joined.total_cmp(&other.place.joined)).then(one.number.cmp(&other.number))
        });
        line
    }

    fn start(&mut self, id: &JobId, team: &[WorkerId], is_last_resort: bool, now: f64) {
        let Some(mut job) = self.jobs.remove(id) else { return };
        if !job.place.has_started {
            for behind in
                self.jobs.values_mut().filter(|other| !other.place.has_started && other.is_queued_behind(&job))
            {
                behind.place.counted_from = now;
            }
        }
        let member = |&worker: &WorkerId| {
            let role = if worker == team[0] { Role::Leader } else { Role::Follower };
            Member { worker, role, bytes: self.workers[&worker].bytes_for(&job, role), last_grant: None }
        };
        let members = team.iter().map(member).collect();
        job.place.has_started = true;
        job.wait = None;
        job.run = Some(Run {
            started: now,
            members,
            is_last_resort,
            is_connecting: true,
            has_saved_work: false,
            search: None,
            stop: None,
        });
        self.jobs.insert(id.clone(), job);
    }

    /// Best is one where no job that cannot be moved is in the way. The choice must not waver, so it goes by nothing
    /// else that changes.
    fn worker_to_claim(&self, job: &Job, leaders: &[WorkerId]) -> &Worker {
        let rank = |worker: &&Worker| {
            let immovable = self.processes_on(worker.id).filter(|(_, other, _)| !other.is_resumable && !other.is_small);
            let load = immovable.fold(Load::default(), |load, (_, other, bytes)| load.with(other, bytes));
            (worker.has_room(job, Role::Leader, load), worker.memory)
        };
        leaders.iter().map(|id| &self.workers[id]).max_by_key(rank).expect("a job that lacks room could have a leader")
    }

    /// Each job on a worker that is not being stopped, with its reservation there.
    fn processes_on(&self, worker: WorkerId) -> impl Iterator<Item = (&JobId, &Job, u64)> {
        let staying = self.running().filter(|(_, _, run)| run.stop.is_none());
        staying.filter_map(move |(id, job, _)| Some((id, job, job.member_on(worker)?.bytes)))
    }

    /// The jobs that are to give up their turns, so that the claimant has room. None if that would not be enough.
    fn make_way(&self, claimant: &Job, worker: &Worker, now: f64) -> impl Iterator<Item = &JobId> {
        let mut staying = Load::default();
        let mut movable = Vec::new();
        for (id, job, bytes) in self.processes_on(worker.id) {
            if has_had_its_turn(job, claimant, now) {
                movable.push((id, job, bytes));
            } else if !job.is_small || claimant.is_small {
                // The other small jobs are about to end, and the claim lets no more in.
                staying = staying.with(job, bytes);
            }
        }
        let mut leaving = Vec::new();
        if worker.has_room(claimant, Role::Leader, staying) {
            // Those that have had the least time for their priority are the first to be kept.
            let time_had = |job: &Job| job.run.as_ref().map_or(0.0, |run| (now - run.started) / job.priority);
            movable.sort_by(|(_, one, _), (_, other, _)| time_had(one).total_cmp(&time_had(other)));
            for (id, job, bytes) in movable {
                if worker.has_room(claimant, Role::Leader, staying.with(job, bytes)) {
                    staying = staying.with(job, bytes);
                } else {
                    leaving.push(id);
                }
            }
        }
        leaving.into_iter()
    }

    fn situation(&self, id: &JobId, job: &Job, run: &Run, room: &Room, now: f64) -> Situation {
        let mut situation = Situation {
            age: now - run.started,
            follows_failure: job.history.failures_in_a_row() > 0,
            search: run.resumable_search(),
            has_newcomer: false,
            team_threads: 0.0,
            new_threads: 0.0,
        };
        for worker in room.possible_followers(job).filter(|worker| job.member_on(worker.id).is_none()) {
            situation.new_threads += worker.share_of(job, room.load(worker));
            situation.has_newcomer |= worker.joined > run.started;
        }
        for member in &run.members {
            let Some(worker) = self.workers.get(&member.worker) else { continue };
            let load = room.load(worker);
            let share = worker.share_of(job, Load { priority: load.priority - job.priority, ..load });
            // A process that got less memory than it wanted has fewer threads, and might get more by now.
            let Some(grant) = member.last_grant.filter(|grant| grant.bytes < grant.request.most) else {
                situation.team_threads += share;
                continue;
            };
            let more = worker.grant(grant.request, self.load_on(worker.id, Some(id))).saturating_sub(grant.bytes);
            situation.team_threads += share * grant.bytes as f64 / grant.request.most as f64;
            situation.new_threads += share * more as f64 / grant.request.most as f64;
        }
        situation
    }
}

fn has_had_its_turn(job: &Job, claimant: &Job, now: f64) -> bool {
    let Some((run, search)) = job.run.as_ref().and_then(|run| Some((run, run.resumable_search()?))) else {
        return false;
    };
    let has_run_long_enough = now - run.started >= TURN.max(STARTUPS_PER_TURN * search.startup);
    // Or else each job that makes way would stop the next at once.
    let has_waited_long_enough = !claimant.place.gave_up_turn || now - claimant.place.joined >= TURN;
    // A job of a higher priority would only come back to the front of the line, until the claimant has waited longer.
    let would_be_behind = job.deadline_from(now) > claimant.deadline();
    // One that is nearly done frees its room sooner by going on.
    has_run_long_enough && has_waited_long_enough && would_be_behind && search.left > search.startup
}
