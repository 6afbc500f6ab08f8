//! The time that a job has left.

/// A share that has grown by less than this has only been added up in another order, as that of a checkpoint is.
const ROUNDING: f64 = 1e-9;

/// The speed of the searches alone: neither the stages before them nor work that was done before we
/// looked says anything about it.
#[derive(Default)]
pub struct Pace {
    /// The time and the fraction to measure from.
    origin: Option<(f64, f64)>,
}

impl Pace {
    /// Given the time in seconds and the share of the searches that is done. `None` until that share has grown.
    pub fn seconds_left(&mut self, now: f64, fraction: f64) -> Option<f64> {
        match self.origin {
            Some((then, before)) if fraction > before + ROUNDING => {
                Some((now - then) * (1.0 - fraction) / (fraction - before))
            }
            // The searches have not begun, or have begun again: measure from here.
            _ => {
                self.origin = Some((now, fraction));
                None
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_before_the_searches_does_not_slow_the_estimate() {
        let mut pace = Pace::default();
        assert_eq!(pace.seconds_left(0.0, 0.0), None);
        assert_eq!(pace.seconds_left(100.0, 0.0), None);
        assert_eq!(pace.seconds_left(102.0, 0.25), Some(6.0));
    }

    #[test]
    fn work_done_earlier_does_not_hasten_the_estimate() {
        let mut pace = Pace::default();
        assert_eq!(pace.seconds_left(0.0, 0.5), None);
        assert_eq!(pace.seconds_left(0.0, 0.5 + f64::EPSILON), None);
        assert_eq!(pace.seconds_left(10.0, 0.75).map(f64::round), Some(10.0));
    }
}
