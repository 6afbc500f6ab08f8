//! Which events each window holds.

use std::ops::Range;

use betwixt_engine::graph::{Moment, Time};

/// Windows are [start, start + `length`), and each starts a `step` after the one before. Both are above 0.
#[derive(Clone, Copy, Debug)]
pub struct Windows {
    /// How much time a window covers.
    pub length: Time,
    /// How far apart two windows start.
    pub step: Time,
}

impl Windows {
    /// The start and the moments of each window that has any. `moments` are in order of time, and the first window
    /// starts at the first.
    pub(super) fn over(self, moments: &[Moment]) -> impl Iterator<Item = (Time, Range<usize>)> {
        // The braces copy the time out of its packed struct.
        let first_from = |time: Time| moments.partition_point(|moment| { moment.time } < time);
        let mut next = moments.first().map_or(0, |moment| moment.time);
        std::iter::from_fn(move || {
            loop {
                let start = next;
                let inside = first_from(start)..first_from(start + self.length);
                let earliest = moments.get(inside.start)?.time;
                if !inside.is_empty() {
                    next += self.step;
                    return Some((start, inside));
                }
                // A gap may be billions of steps long, so leap to the first window that reaches the next moment.
                next += ((earliest - start - self.length) / self.step + 1) * self.step;
            }
        })
    }

    /// The share of all the `moments`' time that is behind, once the window from `start` is done to a `fraction`.
    pub(super) fn share_done(self, moments: &[Moment], start: Time, fraction: f64) -> f64 {
        let [first, last] = [moments.first(), moments.last()].map(|moment| moment.map_or(0, |moment| moment.time));
        let step = self.step as f64;
        ((start - first) as f64 + fraction * step) / ((last - first) as f64 + step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn windows(times: &[Time], length: Time, step: Time) -> Vec<(Time, Range<usize>)> {
        let moments: Vec<Moment> = times.iter().map(|&time| Moment { time, start: 0, end: 0 }).collect();
        Windows { length, step }.over(&moments).collect()
    }

    #[test]
    fn a_window_holds_its_start_but_not_its_end() {
        assert_eq!(windows(&[-1, 0, 1, 1, 2], 2, 1), [(-1, 0..2), (0, 1..4), (1, 2..5), (2, 4..5)]);
    }

    #[test]
    fn gaps_are_leapt_and_events_between_windows_are_in_none() {
        let far = 10i128.pow(20);
        assert_eq!(windows(&[0, far], 2, 1), [(0, 0..1), (far - 1, 1..2), (far, 1..2)]);
        assert_eq!(windows(&[0, 3, 14, 21, 27], 2, 10), [(0, 0..1), (20, 3..4)]);
    }
}
