//! A histogram of scores, which span many powers of ten: zeros apart, and the rest in bins of equal ratio.

use serde::Serialize;

/// Scores that are smaller still, beside the highest, are counted in the first bin.
const MAX_DECADES: f64 = 40.0;
/// A decade has the first of these numbers of bins that gives no more than [`MAX_BINS`] in all, or else one.
const BINS_PER_DECADE: [u32; 4] = [10, 5, 4, 2];
const MAX_BINS: f64 = 50.0;

/// The page's script reads these fields by name.
#[derive(Debug, Default, Serialize)]
pub(super) struct Distribution {
    zeros: usize,
    per_decade: u32,
    /// Bin i is from `bounds[i]` to under `bounds[i + 1]`.
    bounds: Vec<f64>,
    counts: Vec<usize>,
}

impl Distribution {
    pub fn new(scores: &[f64]) -> Self {
        // The nudge keeps a score that is written as 100 out of the bin that ends at 100.
        let logs = || scores.iter().filter(|&&score| score > 0.0).map(|score| score.min(f64::MAX).log10() + 1e-12);
        let zeros = scores.iter().filter(|&&score| score == 0.0).count();
        let mut least = f64::INFINITY;
        let mut most = f64::NEG_INFINITY;
        for log in logs() {
            least = least.min(log);
            most = most.max(log);
        }
        if least > most {
            // No score is above zero.
            return Self { zeros, ..Self::default() };
        }
        let first = least.max(most - MAX_DECADES).floor();
        let per_decade =
            BINS_PER_DECADE.into_iter().find(|&bins| (most - first) * f64::from(bins) < MAX_BINS).unwrap_or(1);
        let bin = |log: f64| ((log - first) * f64::from(per_decade)) as usize;
        let mut counts = vec![0; bin(most) + 1];
        for log in logs() {
            counts[bin(log)] += 1;
        }
        let mut bounds: Vec<f64> = (0..=counts.len())
            .map(|bin| 10f64.powf(first + bin as f64 / f64::from(per_decade)).min(f64::MAX))
            .collect();
        if least < first {
            bounds[0] = 0.0;
        }
        Self { zeros, per_decade, bounds, counts }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_score_is_counted_between_its_bounds() {
        for scores in [&[0.0, 0.0][..], &[1.0], &[0.0, 0.3, 1.5, 1.5, 7e9], &[2e-90, 3.0]] {
            let found = Distribution::new(scores);
            assert_eq!(found.zeros + found.counts.iter().sum::<usize>(), scores.len());
            for (count, bounds) in found.counts.iter().zip(found.bounds.windows(2)) {
                let within = |score: &&f64| **score > 0.0 && (bounds[0]..bounds[1]).contains(score);
                assert_eq!(scores.iter().filter(within).count(), *count, "{bounds:?}");
            }
        }
    }
}
