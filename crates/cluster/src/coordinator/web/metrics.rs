//! Metrics, in the text format of Prometheus. `docs/operations.md` lists them.

use crate::coordinator::state::{ClusterState, RELEASE};
use crate::status::job::JobState;
use crate::status::schedule::{ScheduleState, ScheduleStatus};

pub(super) fn text(state: &ClusterState) -> String {
    let mut metrics = Metrics::default();
    metrics.labelled("build_info", "The coordinator's release.", "version", [(RELEASE, 1.0)]);
    add_workers(&mut metrics, state);
    add_jobs(&mut metrics, state);
    add_connections(&mut metrics, state);
    add_disk(&mut metrics, state);
    add_schedules(&mut metrics, state);
    metrics.text
}

fn add_workers(metrics: &mut Metrics, state: &ClusterState) {
    // `sum` would give -0 for no workers.
    let threads = state.workers.values().fold(0.0, |sum, worker| sum + worker.status.machine.threads as f64);
    metrics.plain("workers", "Workers that are connected.", state.workers.len() as f64);
    let drained = state.workers.values().filter(|worker| worker.status.drained).count();
    metrics.plain("workers_drained", "Those of them that get no jobs.", drained as f64);
    metrics.plain("worker_threads", "Threads that they all lend.", threads);
}

fn add_jobs(metrics: &mut Metrics, state: &ClusterState) {
    let counters = &state.counters;
    let kept = JobState::ALL.map(|job_state| {
        let count = state.jobs.iter().filter(|job| job.state == job_state).count();
        (job_state.name(), count as f64)
    });
    metrics.labelled("jobs", "Jobs that are kept, by state.", "state", kept);

    let ended = JobState::ALL.into_iter().filter(|job_state| job_state.has_ended()).map(|job_state| {
        let count = counters.ended_jobs.get(&job_state).copied().unwrap_or(0);
        (job_state.name(), count as f64)
    });
    metrics.labelled("jobs_ended_total", "Jobs that have ended, by state.", "state", ended);

    let running = state.queue().find(|job| job.state == JobState::Running);
    metrics.plain(
        "job_progress_ratio",
        "The finished share of the oldest running job.",
        running.map(|job| job.progress),
    );
    metrics.plain("job_left_seconds", "The time that it has left.", running.and_then(|job| job.seconds_left));
    metrics.plain("attempts_total", "Attempts at jobs.", counters.attempts as f64);
    metrics.plain("failed_attempts_total", "Attempts that crashed or lost a worker.", counters.failed_attempts as f64);
}

fn add_connections(metrics: &mut Metrics, state: &ClusterState) {
    let refused = state.counters.refused_connections as f64;
    metrics.plain("connections", "Clients and workers that are connected.", state.connections as f64);
    metrics.plain("refused_connections_total", "Connections refused for their token, version or number.", refused);
}

fn add_disk(metrics: &mut Metrics, state: &ClusterState) {
    let disk = state.disk.status();
    metrics.plain("state_used_bytes", "What the state folder holds.", disk.used as f64);
    metrics.plain("state_limit_bytes", "The most that it may hold.", disk.limit as f64);
    metrics.plain("state_disk_free_bytes", "What its disk has left.", disk.free.map(|bytes| bytes as f64));
    metrics.plain("state_disk_full", "1 if the folder or its disk is full.", f64::from(disk.full));
}

fn add_schedules(metrics: &mut Metrics, state: &ClusterState) {
    let mut add = |name, help, value: fn(&ScheduleStatus) -> Option<u64>| {
        let scheduled = state.schedules.iter().filter(|schedule| schedule.state != ScheduleState::Unscheduled);
        let samples = scheduled.filter_map(|schedule| Some((schedule.name.as_str(), value(schedule)? as f64)));
        metrics.labelled(name, help, "schedule", samples);
    };
    add("schedule_last_success_timestamp_seconds", "When a run last succeeded; 0 if none has.", |schedule| {
        Some(schedule.last_success.unwrap_or(0))
    });
    add("schedule_next_run_timestamp_seconds", "When the next run is due.", |schedule| schedule.next_run);
    add("schedule_failures", "Tries that have failed since the last success.", |schedule| {
        Some(schedule.failures.into())
    });
    add("schedule_paused", "1 if the job is paused.", |schedule| Some(schedule.paused_since.is_some().into()));
    add("schedule_broken", "1 if the job file is broken.", |schedule| {
        Some((schedule.state == ScheduleState::Broken).into())
    });
}

/// Each name gets the prefix `betwixt_`. One that ends in `_total` is a counter's, and any other a gauge's.
#[derive(Default)]
struct Metrics {
    text: String,
}

impl Metrics {
    /// A metric with no label. With `None` it is described, and has no sample.
    fn plain(&mut self, name: &str, help: &str, value: impl Into<Option<f64>>) {
        self.describe(name, help);
        if let Some(value) = value.into() {
            self.text += &format!("betwixt_{name} {value}\n");
        }
    }

    /// A metric with a sample for each value of one label.
    fn labelled<'a>(&mut self, name: &str, help: &str, label: &str, samples: impl IntoIterator<Item = (&'a str, f64)>) {
        self.describe(name, help);
        for (label_value, value) in samples {
            let escaped = label_value.replace('\\', r"\\").replace('"', r#"\""#).replace('\n', r"\n");
            self.text += &format!("betwixt_{name}{{{label}=\"{escaped}\"}} {value}\n");
        }
    }

    fn describe(&mut self, name: &str, help: &str) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        self.text += &format!("# HELP betwixt_{name} {help}\n# TYPE betwixt_{name} {kind}\n");
    }
}
