//! Runs the job files of a folder on their schedules: one thread follows the folder and the clock, and each run has a thread of its own.

mod folder;
mod runner;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, SystemTime};

use betwixt_engine::{Error, Result};
use betwixt_job::history::Stamps;
use betwixt_job::timetable::{Timetable, local_time, now};
use betwixt_job::{Job, Published};

use crate::api::{JobId, ScheduleState, ScheduleStatus};
use crate::coordinator::Desk;
use crate::schedule::{Agenda, Retries, RunState, Webhook};
use runner::Runner;

/// A file that is back within so many seconds was only being saved or deployed.
const GRACE: u64 = 3;
/// A run that has had no worker for so many seconds fails, so that somebody hears of it.
const LONGEST_STALL: u64 = 1800;

pub struct Scheduler {
    folder: PathBuf,
    desk: Desk,
    jobs: BTreeMap<String, Entry>,
    /// Why the folder could not be listed, the last time.
    trouble: Option<Error>,
    /// Each comes with the name of its job.
    events: Receiver<(String, Event)>,
    sender: Sender<(String, Event)>,
}

/// What a run tells the scheduler.
enum Event {
    Waiting(Option<String>),
    Queued(JobId),
    Ended(Result<Published>),
}

/// When a job runs, and what follows a failure.
#[derive(Clone)]
struct Recurrence {
    timetable: Option<Timetable>,
    retries: Retries,
    webhook: Option<Webhook>,
}

impl Recurrence {
    fn of(job: &Job) -> Self {
        Self { timetable: job.timetable(), retries: Retries::of(job), webhook: Webhook::of(job) }
    }
}

struct Entry {
    file: PathBuf,
    /// Of the file when it was last read.
    stamps: Option<Stamps>,
    missing_since: Option<u64>,
    /// What the file said when it last made sense. It stays in force, so that a broken file's runs fail and are heard of.
    recurrence: Option<Recurrence>,
    broken: Option<Error>,
    agenda: Agenda,
    /// The agenda as it is on the disk.
    saved: Agenda,
    waiting: Option<String>,
    /// Since when its run has been in the queue of a cluster with no worker.
    stalled_since: Option<u64>,
}

impl Scheduler {
    pub fn new(folder: PathBuf, desk: Desk) -> Result<Self> {
        folder::job_files(&folder)?;
        let (sender, events) = channel();
        Ok(Self { folder, desk, jobs: BTreeMap::new(), trouble: None, events, sender })
    }

    /// Ticks as each second starts, and after each event.
    pub fn run(mut self) -> ! {
        loop {
            self.tick(now());
            let past = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_nanos();
            if let Ok((name, event)) =
                self.events.recv_timeout(Duration::from_secs(1) - Duration::from_nanos(past.into()))
            {
                self.hear(&name, event, now());
            }
        }
    }

    fn tick(&mut self, now: u64) {
        self.scan(now);
        for (name, entry) in &mut self.jobs {
            let is_removed = entry.is_removed(now);
            let timetable = entry.recurrence.as_ref().and_then(|said| said.timetable.as_ref()).filter(|_| !is_removed);
            // A file that has been broken since the start keeps what it is owed.
            if is_removed || entry.recurrence.is_some() {
                entry.agenda.follow(timetable, now);
            }
            let run = timetable
                .filter(|_| entry.missing_since.is_none())
                .and_then(|timetable| entry.agenda.start(timetable, now))
                .cloned();
            if entry.agenda != entry.saved {
                let _ =
                    self.desk.save(name, &entry.agenda).inspect_err(|error| self.desk.log(name, &error.to_string()));
                entry.saved = entry.agenda.clone();
            }
            if let Some(run) = run {
                let (name, file, events) = (name.clone(), entry.file.clone(), self.sender.clone());
                Runner { name, file, run, desk: self.desk.clone(), events }.start();
            } else if is_removed && entry.agenda.running().is_some() {
                self.desk.cancel(name);
            }
            entry.stalled_since = self.desk.stalled(name).map(|job| {
                let since = entry.stalled_since.unwrap_or(now);
                if now >= since + LONGEST_STALL {
                    let error =
                        Error::failed(format!("no worker has been connected for {} minutes", LONGEST_STALL / 60));
                    self.desk.fail(&job, error.hint("start `betwixt worker`, or give the coordinator `threads=N`"));
                }
                since
            });
        }
        self.jobs.retain(|name, entry| {
            let stays = !entry.is_removed(now) || entry.agenda.running().is_some();
            if !stays {
                self.desk.log(name, "its file is gone");
            }
            stays
        });
        self.desk.show(self.jobs.iter().map(|(name, entry)| entry.status(name)).collect());
    }

    fn scan(&mut self, now: u64) {
        // A folder that cannot be listed, as on a lost mount, has not lost its files.
        let files = match folder::job_files(&self.folder) {
            Ok(files) => files,
            Err(error) => {
                if self.trouble.replace(error.clone()).is_none() {
                    self.desk.log_trouble(&error);
                }
                return;
            }
        };
        self.trouble = None;
        for (name, entry) in &mut self.jobs {
            entry.missing_since = (!files.contains_key(name)).then(|| entry.missing_since.unwrap_or(now));
        }
        for (name, file) in files {
            let entry = self.jobs.entry(name.clone()).or_insert_with(|| Entry::new(self.desk.agenda(&name)));
            entry.read(file).iter().for_each(|news| self.desk.log(&name, news));
        }
    }

    fn hear(&mut self, name: &str, event: Event, now: u64) {
        let Some(entry) = self.jobs.get_mut(name) else { return };
        match event {
            Event::Waiting(cause) => entry.waiting = cause,
            Event::Queued(id) => entry.agenda.running().into_iter().for_each(|run| run.job = Some(id.to_string())),
            Event::Ended(outcome) => {
                let recurrence = entry.recurrence.clone().unwrap_or_else(|| Recurrence::of(&Job::default()));
                entry.agenda.finish(outcome, recurrence.retries, now);
                entry.waiting = None;
                let Some(run) = entry.agenda.runs.last().cloned() else { return };
                let news = match (&run.result, &run.error, entry.agenda.next_retry) {
                    (Some(result), ..) => format!("wrote {} and {}", result.output, result.latest),
                    (_, Some(error), Some(retry)) => {
                        format!("failed, and is tried again in {} s: {error}", retry - now)
                    }
                    (_, Some(error), None) => format!("failed: {error}"),
                    _ => "cancelled".into(),
                };
                self.desk.log(name, &news);
                let Some(error) = run.error else { return };
                if run.job.is_none() {
                    self.desk.add_failure(name, error.clone());
                }
                if let Some(webhook) = recurrence.webhook.filter(|_| entry.agenda.next_retry.is_none()) {
                    let (name, desk) = (name.to_owned(), self.desk.clone());
                    let tell = move || {
                        webhook
                            .tell(&name, run.due, run.tries, &error)
                            .map_err(|fault| desk.log(&name, &fault.to_string()))
                    };
                    let _ = std::thread::Builder::new().spawn(tell);
                }
            }
        }
    }
}

impl Entry {
    fn new(agenda: Agenda) -> Self {
        let (file, stamps, missing_since, recurrence, broken, waiting, stalled_since) = Default::default();
        Self { file, stamps, missing_since, recurrence, broken, saved: agenda.clone(), agenda, waiting, stalled_since }
    }

    fn is_removed(&self, now: u64) -> bool {
        self.missing_since.is_some_and(|since| now >= since + GRACE)
    }

    /// Reads the file if it has changed or was broken, and returns what there is to say of it.
    fn read(&mut self, file: PathBuf) -> Option<String> {
        let stamps = Some(Stamps::of(vec![file.clone()]));
        if stamps == self.stamps && self.broken.is_none() {
            return None;
        }
        (self.file, self.stamps) = (file, stamps);
        // A webhook that cannot be called is better found now than on the night when it is needed.
        let checked = |said: Recurrence| said.webhook.as_ref().map(Webhook::url).transpose().map(|_| said);
        match folder::read(&self.file).and_then(|job| checked(Recurrence::of(&job))) {
            Ok(recurrence) => {
                self.broken = None;
                Some(match &self.recurrence.insert(recurrence).timetable {
                    Some(timetable) => format!("runs at {:?}, {}", timetable.expression, timetable.zone_name()),
                    None => "has no schedule, so it is not run".into(),
                })
            }
            Err(error) => {
                (self.broken.replace(error.clone()).as_ref() != Some(&error)).then(|| format!("broken: {error}"))
            }
        }
    }

    fn status(&self, name: &str) -> ScheduleStatus {
        let (timetable, last) =
            (self.recurrence.as_ref().and_then(|said| said.timetable.as_ref()), self.agenda.runs.last());
        let state = match last.map(|run| run.state) {
            _ if self.broken.is_some() => ScheduleState::Broken,
            Some(RunState::Running) => ScheduleState::Running,
            _ if timetable.is_none() => ScheduleState::Unscheduled,
            Some(RunState::Failed) => ScheduleState::Failed,
            _ => ScheduleState::Scheduled,
        };
        let next = timetable.zip(self.agenda.next_run).map(|(timetable, next)| local_time(next, &timetable.zone));
        ScheduleStatus {
            name: name.into(),
            state,
            schedule: timetable.map(|timetable| timetable.expression.clone()),
            timezone: timetable.map(|timetable| timetable.zone_name().into()),
            next_run: self.agenda.next_run,
            next_run_local: next.map(|next| next.strftime("%Y-%m-%d %H:%M:%S %Z").to_string()),
            next_retry: self.agenda.next_retry,
            last_success: self.agenda.last_success,
            failures: self.agenda.failures,
            waiting: self.stalled_since.map(|_| "no worker is connected".into()).or(self.waiting.clone()),
            error: self.broken.clone().or_else(|| last?.error.clone()),
            runs: self.agenda.runs.iter().rev().cloned().collect(),
            movers: None,
        }
    }
}
