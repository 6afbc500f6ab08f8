//! Progress on standard error: a bar on a terminal, a line now and then elsewhere.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::console::say;
use betwixt_job::pace::Pace;

/// A run that ends sooner than this shows nothing.
const FIRST_BAR: Duration = Duration::from_millis(300);
const FIRST_LINE: Duration = Duration::from_secs(3);
/// Lines come ever more rarely, down to this, so that a run of days leaves a short log.
const RAREST_LINES: Duration = Duration::from_secs(600);
const BAR_STEPS: f64 = 1000.0;

/// Shows how far a job has come. Dropping it clears the bar.
pub(super) struct Meter {
    started: Instant,
    /// When to show something next.
    next: Duration,
    terminal: bool,
    bar: Option<ProgressBar>,
    pace: Pace,
}

impl Meter {
    pub fn new() -> Self {
        let terminal = std::io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
        let next = if terminal { FIRST_BAR } else { FIRST_LINE };
        Self { started: Instant::now(), next, terminal, bar: None, pace: Pace::default() }
    }

    /// Keeps the bar out of the way of a note.
    pub fn above(&self, say: impl FnOnce()) {
        match &self.bar {
            Some(bar) => bar.suspend(say),
            None => say(),
        }
    }

    /// Takes the current stage, and the share of the work that is done, from 0 to 1.
    pub fn show(&mut self, stage: &str, fraction: f64) {
        let elapsed = self.started.elapsed();
        let left = self.pace.seconds_left(elapsed.as_secs_f64(), fraction);
        if elapsed < self.next {
            return;
        }
        let left = left.map(|seconds| format!(", about {} left", duration(seconds.max(1.0).round())));
        let times = format!("{} so far{}", duration(elapsed.as_secs() as f64), left.unwrap_or_default());
        let percent = (fraction * 100.0).floor();
        if self.terminal {
            let bar = self.bar.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{prefix:9} {bar:28.cyan/dim} {wide_msg}");
                ProgressBar::new(BAR_STEPS as u64)
                    .with_style(style.expect("the template is valid").progress_chars("━╸─"))
            });
            bar.set_position((fraction * BAR_STEPS) as u64);
            bar.set_prefix(stage.to_owned());
            bar.set_message(format!("{percent:2}%, {times}"));
            self.next = elapsed + Duration::from_millis(100);
        } else {
            say("progress", &format!("{stage}, {percent}%, {times}"));
            self.next = elapsed + elapsed.min(RAREST_LINES);
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}

/// A span of time in its one or two largest units.
pub(super) fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match whole {
        _ if seconds < 9.995 && seconds.fract() != 0.0 => format!("{:.2} s", seconds.max(0.01)),
        0..60 => format!("{whole} s"),
        60..3600 => format!("{} min {} s", whole / 60, whole % 60),
        3600..86_400 => format!("{} h {} min", whole / 3600, whole % 3600 / 60),
        _ => format!("{} d {} h", whole / 86_400, whole % 86_400 / 3600),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_read_in_their_largest_units() {
        let found = [0.001, 2.5, 3.0, 59.7, 3725.0, 200_000.0].map(duration);
        assert_eq!(found, ["0.01 s", "2.50 s", "3 s", "1 min 0 s", "1 h 2 min", "2 d 7 h"]);
    }
}
