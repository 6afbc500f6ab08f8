//! When a sample of pairs is large enough: an empirical Bernstein bound that holds at every size at once.
//!
//! The method is that of Waudby-Smith and Ramdas, "Estimating means of bounded random variables by betting", 2024.
//!
//! # The proof
//!
//! Take one score, whose shares X lie in [0, 1] and have the mean μ. Before each round, pick from the earlier ones a
//! *guess* c in [0, 1] and a *bet* λ in (0, 1). Let ψ = λ² / 2(1 - λ), which is at least -ln(1 - λ) - λ. For any
//! y ≥ -1, exp(λy - ψy²) ≤ 1 + λy (Fan, Grama and Liu, 2015). With y = X - c, the mean of the right side is at most
//! exp(λ(μ - c)). So the product over all pairs of
//!
//! ```text
//! exp(λ(X - μ) - ψ(X - c)²)
//! ```
//!
//! is a supermartingale that starts at 1, and by Ville's inequality it ever reaches 2/δ with a chance of at most δ/2.
//! The same goes for y = c - X. So but for a chance of δ, after every round,
//!
//! ```text
//! | ΣλX / Σλ - μ |  ≤  (ln(2/δ) + Σψ(X - c)²) / Σλ
//! ```
//!
//! The δ of all scores add up to [`FAILURE`]. They are fixed from a pilot, whose pairs are in none of these sums. The
//! sample stops once the right side is within the error for every score. Guesses, bets and sizes decide only how soon.
//!
//! | symbol | here |
//! | --- | --- |
//! | Σλ | `stake` |
//! | ΣλX | `winnings` |
//! | ln(2/δ) + Σψ(X - c)² | `hurdle` |

use std::collections::BTreeMap;

use super::observed::{MAX_PAIRS, Moments, Observed, STEP};

/// The chance that any score of an estimate misses its bound.
pub(crate) const FAILURE: f64 = 0.01;
/// This part of that chance is split evenly. The rest goes to the scores that vary most in the pilot, and so would take
/// longest. A round choice.
const EVEN_PART: f64 = 0.2;
/// No share varies more than this. A variance is estimated as if one more pair had shown it.
const MAX_VARIANCE: f64 = 0.25;

/// A pilot overrates the highest variance, so the first round is only this part of what seems to be needed. A later one
/// is a little more than that, and at least a part of the sample so far, so that there are few. Round choices.
const FIRST_ROUND: f64 = 0.5;
const LATER_ROUND: f64 = 1.03;
const MIN_GROWTH: f64 = 0.03;

/// The pairs so far, and what they prove.
#[derive(Debug)]
pub(crate) struct Sample {
    /// How far off a mean share may be.
    error: f64,
    /// With those of the pilot.
    pairs: u64,
    /// By slot, the scores that some pair had a share in.
    seen: BTreeMap<u32, Score>,
    /// Stands for each of the others.
    unseen: Score,
}

#[derive(Clone, Copy, Debug, Default)]
struct Score {
    /// Over all pairs, with those of the pilot.
    moments: Moments,
    stake: f64,
    winnings: f64,
    hurdle: f64,
}

impl Score {
    fn variance(&self, pairs: u64) -> f64 {
        let Moments { sum, squares } = self.moments;
        (squares - sum * sum / pairs as f64 + MAX_VARIANCE) / (pairs + 1) as f64
    }
}

/// How to bet on the next round.
#[derive(Clone, Copy)]
struct Betting {
    error: f64,
    /// In the sample so far.
    pairs: u64,
    least_variance: f64,
}

impl Betting {
    /// λ and ψ. This bet clears the hurdle soonest, if the variance is as it seems.
    fn on(self, score: &Score) -> (f64, f64) {
        let bet = self.error / (score.variance(self.pairs).max(self.least_variance) + self.error);
        (bet, bet * bet / (2.0 * (1.0 - bet)))
    }

    /// About how many more pairs a score needs. It is 0 or less once its bound holds.
    fn pairs_needed(self, score: &Score) -> f64 {
        let (bet, penalty) = self.on(score);
        let gain_per_pair = bet * self.error - penalty * score.variance(self.pairs);
        (score.hurdle - score.stake * self.error) / gain_per_pair
    }

    /// Enters what a round of so many pairs showed of a score.
    fn settle(self, score: &mut Score, round: Moments, pairs: f64) {
        let (bet, penalty) = self.on(score);
        let guess = score.moments.sum / self.pairs as f64;
        score.stake += bet * pairs;
        score.winnings += bet * round.sum;
        score.hurdle += penalty * (round.squares - 2.0 * guess * round.sum + pairs * guess * guess);
        score.moments.sum += round.sum;
        score.moments.squares += round.squares;
    }
}

impl Sample {
    /// Starts from a pilot of one pair or more. Each of `slots` mean shares is to be within `error`.
    pub fn new(pilot: &Observed, slots: usize, error: f64) -> Self {
        let pairs = pilot.pairs;
        let of_pilot = |slot| (slot, Score { moments: pilot.moments(slot), ..Score::default() });
        let mut seen: BTreeMap<u32, Score> = pilot.slots().map(of_pilot).collect();

        let claim = |score: &Score| {
            let variance = score.variance(pairs);
            variance * variance * variance
        };
        let all_claims: f64 = seen.values().map(claim).sum();
        let hurdle = |part: f64| libm::log(2.0 / (FAILURE * (EVEN_PART / slots as f64 + (1.0 - EVEN_PART) * part)));
        for score in seen.values_mut() {
            score.hurdle = hurdle(claim(score) / all_claims);
        }
        // The bound is on the mean of rounded shares. An error too small for that takes more pairs than anyone has.
        let error = (error - STEP).clamp(STEP, 1.0);
        Self { error, pairs, seen, unseen: Score { hurdle: hurdle(0.0), ..Score::default() } }
    }

    /// No sample of so many scores stops with fewer pairs than about this.
    pub fn least_pairs(slots: usize, error: f64) -> f64 {
        libm::log(2.0 * slots as f64 / FAILURE) / error
    }

    /// How many pairs it has, which is also the number of the next one.
    pub fn pairs(&self) -> u64 {
        self.pairs
    }

    /// The highest mean share so far.
    pub fn top_mean(&self) -> f64 {
        self.seen.values().map(|score| score.moments.sum / self.pairs as f64).fold(0.0, f64::max)
    }

    /// About how many more pairs it takes. It is 0 just if the bound holds.
    pub fn pairs_needed(&self) -> f64 {
        let betting = self.betting();
        self.scores().map(|score| betting.pairs_needed(score)).fold(0.0, f64::max)
    }

    /// How many pairs to [`Self::add`] next; or nothing, if the bound holds.
    pub fn next_round(&self) -> Option<u64> {
        let needed = self.pairs_needed();
        let is_first = self.unseen.stake == 0.0;
        let size = (needed * if is_first { FIRST_ROUND } else { LATER_ROUND }).max(MIN_GROWTH * self.pairs as f64);
        (needed > 0.0).then(|| (size.ceil() as u64).min(MAX_PAIRS))
    }

    /// Takes in a round of new pairs.
    pub fn add(&mut self, round: &Observed) {
        // The bets are made before anything of the round is looked at.
        let betting = self.betting();
        for slot in round.slots() {
            self.seen.entry(slot).or_insert(self.unseen);
        }
        for (&slot, score) in &mut self.seen {
            betting.settle(score, round.moments(slot), round.pairs as f64);
        }
        betting.settle(&mut self.unseen, Moments::default(), round.pairs as f64);
        self.pairs += round.pairs;
    }

    /// Once the bound holds: the mean share of each of `slots` scores.
    pub fn means(&self, slots: usize) -> Vec<f64> {
        let mut means = vec![0.0; slots];
        for (&slot, score) in &self.seen {
            // The plain mean is the better estimate. It is moved only as far as it takes to be within the error of all
            // that the proof allows.
            let centre = score.winnings / score.stake;
            let slack = (self.error - score.hurdle / score.stake).max(0.0);
            means[slot as usize] = (score.moments.sum / self.pairs as f64).clamp(centre - slack, centre + slack);
        }
        means
    }

    fn scores(&self) -> impl Iterator<Item = &Score> {
        self.seen.values().chain([&self.unseen])
    }

    fn betting(&self) -> Betting {
        // A high bet on a variance that was underrated takes long to make up for. And a score gains nothing by being
        // done long before the one that varies most. So none bets on less than half the variance of that one.
        let top_variance = self.scores().map(|score| score.variance(self.pairs)).fold(0.0, f64::max);
        Betting { error: self.error, pairs: self.pairs, least_variance: top_variance.max(self.error) / 2.0 }
    }
}
