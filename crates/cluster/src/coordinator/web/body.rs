//! A request's body, held to the limits of size and pace as it arrives.

use std::time::{Duration, Instant};

use axum::body::{Body, BodyDataStream, Bytes, HttpBody};
use axum::http::StatusCode;
use futures_util::StreamExt;

use super::refusal::{Answer, Refusal};
use crate::coordinator::settings::Settings;

pub(super) struct LimitedBody {
    chunks: BodyDataStream,
    max_bytes: u64,
    received: u64,
    pace: Pace,
}

impl LimitedBody {
    /// Refuses a body that says that it is too large, before the caller is told to send it.
    pub fn new(body: Body, settings: &Settings) -> Answer<Self> {
        if body.size_hint().lower() > settings.max_upload_bytes {
            return Err(too_large(settings.max_upload_bytes));
        }
        let pace = Pace::new(settings.http.min_upload_bytes_per_second, settings.timeout);
        Ok(Self { chunks: body.into_data_stream(), max_bytes: settings.max_upload_bytes, received: 0, pace })
    }

    /// None at its end.
    pub async fn next(&mut self) -> Answer<Option<Bytes>> {
        // Only the time spent waiting for the caller counts, not that spent on our own disk.
        let started = Instant::now();
        let Ok(chunk) = tokio::time::timeout(self.pace.patience, self.chunks.next()).await else {
            let rate = self.pace.bytes_per_second / 1000;
            let cause = format!("the upload has stalled, or is slower than the coordinator's limit of {rate} kB/s");
            return Err(
                Refusal::new(StatusCode::REQUEST_TIMEOUT, cause).hint("try again, or lower its `min-upload-rate`")
            );
        };
        let broke_off = |cause| Refusal::bad_request(format!("the upload broke off: {cause}"));
        let Some(chunk) = chunk.transpose().map_err(broke_off)? else { return Ok(None) };
        self.pace.record(chunk.len(), started.elapsed());
        self.received += chunk.len() as u64;
        if self.received > self.max_bytes {
            return Err(too_large(self.max_bytes));
        }
        Ok(Some(chunk))
    }
}

pub(super) fn too_large(max_bytes: u64) -> Refusal {
    let cause = format!("the upload is past the coordinator's limit of {} MB", max_bytes / 1_000_000);
    Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, cause).hint("raise its `max-upload`")
}

/// Waiting uses patience up, and each byte earns some back. A fast start cannot be saved up for a long stall.
struct Pace {
    bytes_per_second: u64,
    max_patience: Duration,
    patience: Duration,
}

impl Pace {
    fn new(bytes_per_second: u64, max_patience: Duration) -> Self {
        Self { bytes_per_second, max_patience, patience: max_patience }
    }

    fn record(&mut self, bytes: usize, waited: Duration) {
        let earned = Duration::from_secs_f64(bytes as f64 / self.bytes_per_second.max(1) as f64);
        self.patience = (self.patience.saturating_sub(waited) + earned).min(self.max_patience);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patience_lasts_at_the_least_rate_and_runs_out_below_it() {
        let patience_after = |bytes_each_second| {
            let mut pace = Pace::new(1000, Duration::from_secs(10));
            pace.record(1_000_000, Duration::ZERO);
            for _ in 0..8 {
                pace.record(bytes_each_second, Duration::from_secs(1));
            }
            pace.patience.as_secs()
        };
        assert_eq!([2000, 1000, 500, 0].map(patience_after), [10, 10, 6, 2]);
    }
}
