//! One attempt at a job: starts a process on each worker, takes in what they report, and stops them all at the
//! first trouble, since timely recovers from none.

use std::io;
use std::net::SocketAddr;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::Scope;
use std::time::{Duration, Instant};

use super::Hub;
use super::supervise::Setbacks;
use crate::api::{Assignment, Cue, JobId, JobStatus, Order, Part, Report, State, WorkerStatus};
use crate::net::{Link, random_hex};
use betwixt_engine::{Error, ErrorKind};
use betwixt_job::pace::Pace;

const POLL: Duration = Duration::from_millis(50);
/// An attempt this young starts again for any newcomer: workers that are started together arrive apart.
const YOUNG: Duration = Duration::from_secs(1);

pub(super) enum Event {
    Arrived {
        index: usize,
        address: SocketAddr,
        link: Link,
    },
    Progress {
        stage: String,
        fraction: f64,
    },
    /// The last that is heard from a process. With no error, the job is over.
    Stopped {
        index: usize,
        failure: Option<(Error, usize)>,
    },
    Exited {
        worker: u64,
        how: String,
    },
    Left {
        worker: u64,
        cause: String,
    },
}

pub(super) enum Ending {
    /// The job has ended, in whatever state.
    Over,
    /// More workers are worth a new start.
    Regroup,
    /// One worker lacks the memory or the instructions.
    Declined {
        worker: u64,
        cause: String,
    },
    Crashed {
        suspect: u64,
        cause: String,
    },
    Lost {
        cause: String,
    },
}

pub(super) fn attempt(hub: &Hub, job: &JobStatus, crew: &[WorkerStatus], setbacks: &Setbacks) -> Ending {
    let (name, (sender, events)) = (random_hex(8), mpsc::channel());
    hub.board().attempt = Some((name.clone(), sender.clone()));
    for (index, worker) in crew.iter().enumerate() {
        let (threads, simd, coordinator_ip) = (job.submission.threads, job.submission.simd, hub.address.ip());
        let assignment =
            Assignment { job: job.id.clone(), attempt: name.clone(), index, threads, simd, coordinator_ip };
        if !order(hub, worker, &Order::Start(assignment)) {
            let _ = sender.send(Event::Left { worker: worker.id, cause: "the connection closed".into() });
        }
    }
    let (id, processes, started) = (&job.id, vec![None; crew.len()], Instant::now());
    let mut watch =
        Watch { hub, id, crew, setbacks, sender, events, processes, started, pace: Pace::default(), search: None };
    let ending = std::thread::scope(|scope| {
        let ending = watch.until_trouble(scope);
        watch.let_leader_save();
        crew.iter().for_each(|worker| _ = order(hub, worker, &Order::Stop));
        watch.processes.iter().flatten().for_each(|(_, link)| link.close());
        ending
    });
    watch.after_all_have_stopped(ending)
}

/// Whether the worker is still there.
fn order(hub: &Hub, worker: &WorkerStatus, order: &Order) -> bool {
    let link = hub.board().workers.get_mut(&worker.id).map(|worker| {
        if let Order::Start(assignment) = order {
            worker.status.job = Some(assignment.job.clone());
        }
        worker.link.clone()
    });
    // Closing wakes the thread that serves the worker, which reports its loss.
    link.is_some_and(|link| link.send(order).inspect_err(|_| link.close()).is_ok())
}

struct Watch<'a> {
    hub: &'a Hub,
    id: &'a JobId,
    crew: &'a [WorkerStatus],
    setbacks: &'a Setbacks,
    sender: Sender<Event>,
    events: Receiver<Event>,
    /// Those that have arrived.
    processes: Vec<Option<(SocketAddr, Link)>>,
    started: Instant,
    pace: Pace,
    search: Option<Search>,
}

/// Known once chunks are being finished; in seconds.
struct Search {
    began_after: f64,
    left: f64,
    /// An estimate from samples has no checkpoints, so a new start would cost it everything.
    is_saved: bool,
}

impl<'a> Watch<'a> {
    fn until_trouble<'scope>(&mut self, scope: &'scope Scope<'scope, 'a>) -> Ending {
        loop {
            let trouble = self.events.recv_timeout(POLL).ok().and_then(|event| self.take(event, scope));
            let missing = self.processes.iter().position(Option::is_none);
            if self.hub.board().has_ended(self.id) {
                return Ending::Over;
            } else if let Some(ending) = trouble {
                return ending;
            } else if let Some(index) = missing.filter(|_| self.started.elapsed() > self.hub.settings.timeout * 3) {
                return self.crash(index, "its process did not start in time");
            } else if self.should_regroup() {
                return Ending::Regroup;
            }
        }
    }

    fn take<'scope>(&mut self, event: Event, scope: &'scope Scope<'scope, 'a>) -> Option<Ending> {
        match event {
            Event::Arrived { index, address, link } => {
                let place = self.processes.get_mut(index).filter(|place| place.is_none())?;
                *place = Some((address, link.clone()));
                let (hub, id, events) = (self.hub, self.id, self.sender.clone());
                scope.spawn(move || {
                    let lost = |cause| Some((Error::failed(format!("its process is lost: {cause}")), index));
                    let failure = listen(hub, id, &link, &events).unwrap_or_else(lost);
                    let _ = events.send(Event::Stopped { index, failure });
                });
                let addresses: Option<_> = self.processes.iter().map(|process| Some(process.as_ref()?.0)).collect();
                let cue = Cue::Begin(addresses?);
                self.processes.iter().flatten().for_each(|(_, link)| drop(link.send(&cue)));
                None
            }
            Event::Progress { stage, fraction } => {
                let now = self.started.elapsed().as_secs_f64();
                self.hub.update(self.id, |job| {
                    // Until the plan is made, the process does not know how much its checkpoint holds.
                    job.progress = fraction.max(job.saved).min(1.0);
                    (job.stage, job.seconds_left) = (Some(stage), self.pace.seconds_left(now, job.progress));
                    let began_after = self.search.as_ref().map_or(now, |search| search.began_after);
                    self.search = job.seconds_left.map(|left| Search { began_after, left, is_saved: job.saved > 0.0 });
                });
                None
            }
            Event::Stopped { index, failure } => {
                let (error, suspect) = failure?;
                let is_refusal = error.kind() == ErrorKind::Invalid && suspect == index;
                if index == 0 {
                    // It has nothing more to save.
                    self.search = None;
                }
                Some(match index {
                    0 if is_refusal => {
                        self.hub.fail(self.id, error);
                        Ending::Over
                    }
                    _ if is_refusal => {
                        let worker = &self.crew[index];
                        Ending::Declined { worker: worker.id, cause: format!("{worker} cannot take part: {error}") }
                    }
                    _ => {
                        let suspect = self.crew.get(suspect).unwrap_or(&self.crew[index]).id;
                        Ending::Crashed { suspect, cause: format!("on {}, {error}", self.crew[index]) }
                    }
                })
            }
            Event::Exited { worker, how } => Some(self.crash(self.index_of(worker)?, &format!("its process {how}"))),
            Event::Left { worker, cause } => {
                Some(Ending::Lost { cause: format!("{} is lost: {cause}", self.crew[self.index_of(worker)?]) })
            }
        }
    }

    fn index_of(&self, worker: u64) -> Option<usize> {
        self.crew.iter().position(|member| member.id == worker)
    }

    fn crash(&self, index: usize, cause: &str) -> Ending {
        Ending::Crashed { suspect: self.crew[index].id, cause: format!("on {}, {cause}", self.crew[index]) }
    }

    /// Timely cannot grow, so newcomers cost a new start: the stages before the searches, and the chunks in hand.
    fn should_regroup(&self) -> bool {
        let board = self.hub.board();
        let newcomers = board.idle_workers().filter(|worker| self.index_of(worker.id).is_none());
        let threads = |worker: &WorkerStatus| worker.machine.threads as f64;
        let more: f64 = newcomers.filter(|worker| self.setbacks.trusts(worker)).map(threads).sum();
        let share = more / (more + self.crew.iter().map(threads).sum::<f64>());
        let age = self.started.elapsed();
        let pays = |search: &Search| {
            // Each attempt searches at least as long as it prepared, however many workers come and go.
            search.is_saved && age.as_secs_f64() > 2.0 * search.began_after && search.left * share > search.began_after
        };
        more > 0.0 && (age < YOUNG && !self.setbacks.any() || self.search.as_ref().is_some_and(pays))
    }

    /// Gives process 0 a moment to send what is finished and not yet in a checkpoint.
    fn let_leader_save(&self) {
        let leader = self.processes[0].as_ref().filter(|_| self.search.is_some());
        if self.hub.board().has_ended(self.id) || leader.is_none_or(|(_, link)| link.send(&Cue::Halt).is_err()) {
            return;
        }
        let deadline = Instant::now() + self.hub.settings.timeout / 4;
        while let Ok(event) = self.events.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            if matches!(event, Event::Stopped { index: 0, .. }) {
                break;
            }
        }
    }

    /// A lost worker looks like a crash to the others. Which it was shows once every worker has answered or is gone.
    fn after_all_have_stopped(&self, ending: Ending) -> Ending {
        let mut board = self.hub.wait_for(self.hub.settings.timeout * 2, |board| {
            self.crew
                .iter()
                .all(|member| board.workers.get(&member.id).is_none_or(|worker| worker.status.job.is_none()))
        });
        board.attempt = None;
        match (ending, self.crew.iter().find(|member| !board.workers.contains_key(&member.id))) {
            _ if board.has_ended(self.id) => Ending::Over,
            (Ending::Crashed { .. }, Some(gone)) => Ending::Lost { cause: format!("{gone} is lost") },
            (ending, _) => ending,
        }
    }
}

/// Takes in a process's reports until its last, and returns its failure if that was one.
fn listen(hub: &Hub, id: &JobId, link: &Link, events: &Sender<Event>) -> io::Result<Option<(Error, usize)>> {
    loop {
        let stored = match link.receive()? {
            Report::Progress { stage, fraction } => {
                let _ = events.send(Event::Progress { stage, fraction });
                Ok(())
            }
            Report::Anew(cause) => {
                hub.log(&format!("job {id} starts anew: {cause}"));
                hub.update(id, |job| (job.saved, job.setback) = (0.0, Some(cause)));
                Ok(())
            }
            Report::Checkpoint { progress, bytes } => {
                hub.store.receive(id, Part::Checkpoint, link, bytes)?.and_then(|()| {
                    hub.board().unfinished(id).map_or(Ok(()), |job| {
                        job.saved = progress;
                        hub.store.record(job)
                    })
                })
            }
            Report::Done { summary, bytes } => hub.store.receive(id, Part::Scores, link, bytes)?.map(|()| {
                hub.end(id, |job| {
                    (job.state, job.progress, job.saved, job.summary) = (State::Done, 1.0, 1.0, Some(summary));
                });
            }),
            Report::Failed { error, suspect } => return Ok(Some((error, suspect))),
        };
        stored.unwrap_or_else(|error| hub.fail(id, error));
        if hub.board().has_ended(id) {
            return Ok(None);
        }
    }
}
