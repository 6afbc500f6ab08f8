//! Metrics, in the text format of Prometheus.

use crate::RELEASE;
use crate::api::{ScheduleState, ScheduleStatus, State};
use crate::coordinator::board::Board;

#[derive(Default)]
struct Metrics(String);

impl Metrics {
    /// Each sample is its labels, in braces, and its value. A name that ends in `_total` is a counter's.
    fn family(&mut self, name: &str, help: &str, samples: impl IntoIterator<Item = (String, f64)>) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        self.0 += &format!("# HELP betwixt_{name} {help}\n# TYPE betwixt_{name} {kind}\n");
        self.0.extend(samples.into_iter().map(|(labels, value)| format!("betwixt_{name}{labels} {value}\n")));
    }

    fn single(&mut self, name: &str, help: &str, value: Option<f64>) {
        self.family(name, help, value.map(|value| (String::new(), value)));
    }
}

pub(super) fn text(board: &Board) -> String {
    let (mut metrics, counts) = (Metrics::default(), &board.counts);
    let label = |state: State| format!("{{state=\"{}\"}}", state.name());
    let jobs =
        State::ALL.map(|state| (label(state), board.jobs.iter().filter(|job| job.state == state).count() as f64));
    let ended = State::ALL.into_iter().filter(|state| state.has_ended());
    let ended = ended.map(|state| (label(state), counts.ended[state as usize] as f64));
    let threads = board.workers.values().map(|worker| worker.status.machine.threads as f64).fold(0.0, |a, b| a + b);
    let running = board.queue().find(|job| job.state == State::Running);

    metrics.family("build_info", "The coordinator's release.", [(format!("{{version=\"{RELEASE}\"}}"), 1.0)]);
    metrics.single("workers", "Workers that are connected.", Some(board.workers.len() as f64));
    metrics.single("worker_threads", "Threads that they lend.", Some(threads));
    metrics.family("jobs", "Jobs that are kept, by state.", jobs);
    metrics.family("jobs_ended_total", "Jobs that have ended, by state.", ended);
    metrics.single("job_progress_ratio", "The finished share of the running job.", running.map(|job| job.progress));
    metrics.single("job_left_seconds", "The time that it has left.", running.and_then(|job| job.seconds_left));
    metrics.single("attempts_total", "Attempts at jobs.", Some(counts.attempts as f64));
    metrics.single(
        "failed_attempts_total",
        "Attempts that crashed or lost a worker.",
        Some(counts.failed_attempts as f64),
    );
    metrics.single("connections", "Clients and workers that are connected.", Some(board.connections as f64));
    let refused = Some(counts.refused_connections as f64);
    metrics.single("refused_connections_total", "Connections refused for their token, version or number.", refused);

    let mut of_schedules = |name, help, value: fn(&ScheduleStatus) -> Option<u64>| {
        let sample = |schedule: &ScheduleStatus| {
            let name = schedule.name.replace('\\', r"\\").replace('"', r#"\""#).replace('\n', r"\n");
            Some((format!("{{schedule=\"{name}\"}}"), value(schedule)? as f64))
        };
        let scheduled = board.schedules.iter().filter(|schedule| schedule.state != ScheduleState::Unscheduled);
        metrics.family(name, help, scheduled.filter_map(sample));
    };
    of_schedules("schedule_last_success_timestamp_seconds", "When a run last succeeded; 0 if none has.", |schedule| {
        Some(schedule.last_success.unwrap_or(0))
    });
    of_schedules("schedule_next_run_timestamp_seconds", "When the next run is due.", |schedule| schedule.next_run);
    of_schedules("schedule_failures", "Tries that have failed since the last success.", |schedule| {
        Some(schedule.failures.into())
    });
    of_schedules("schedule_broken", "1 if the job file is broken.", |schedule| {
        Some((schedule.state == ScheduleState::Broken).into())
    });
    metrics.0
}
