//! An estimate from a sample of sources, grown until its bound holds.
//!
//! What one source adds to a score lies between 0 and a known maximum. So the mean of a sample obeys Hoeffding's bound
//! in its relative-entropy form, also without replacement ("Probability inequalities for sums of bounded random
//! variables", 1963, theorems 1 and 4): k sources are off by `error` or more, on one side, with a chance of at most
//! exp(-k × divergence). The chance of failure is split evenly among the scores, both sides of each, and the sample
//! sizes, which are fixed beforehand.
//!
//! The [`Sampler`] computes no score. It says which sources to search next, and is told their sums.

use fastrand::Rng;

use super::terms::Terms;
use crate::reduce::Mass;
use crate::sample::FAILURE;
use crate::shuffle::shuffle;

/// Sample sizes start at one batch, and each is this much above the one before. Round choices.
const FIRST_SIZE: usize = 32;
const GROWTH: f64 = 1.25;
/// The first round takes at most the size with this index, which is about a hundred.
const PILOT: usize = 5;

/// What is asked of an estimate.
pub(super) struct Request {
    /// How many scores there are.
    pub scores: usize,
    /// How far off each may be, in ordered pairs.
    pub error: f64,
    pub seed: u64,
}

/// What to do next.
pub(super) enum Step {
    /// Compute the raw betweenness of this round, and hand it to [`Sampler::add`].
    Search(Round),
    /// The bound holds. These are the raw scores as estimated from so many sources.
    Done { betweenness: Vec<f64>, samples: usize },
    /// It would take over half the sources.
    GiveUp,
}

pub(super) struct Round {
    /// The job's terms, with only the newly drawn sources.
    pub terms: Vec<Vec<Mass>>,
    /// What part they are of the sources that are likely still to be searched.
    pub part: f64,
    /// The size of the sample with them.
    size: usize,
}

pub(super) struct Sampler<'a> {
    terms: &'a Terms,
    /// Every source, shuffled. The sample is the first `taken`.
    sources: Vec<u32>,
    taken: usize,
    /// The raw betweenness from the sample.
    sums: Vec<f64>,
    /// No source adds more than this to a score.
    max_per_source: f64,
    /// The error that is allowed in the mean over sources, as a share of `max_per_source`.
    error: f64,
    /// The sizes at which the sample may stop, rising.
    sizes: Vec<usize>,
    /// The bound holds once size × divergence reaches this for every score.
    needed: f64,
    /// What [`Self::size_for`] has found. It only tells progress, before the first round shows more.
    likely_size: Option<usize>,
}

impl<'a> Sampler<'a> {
    pub fn new(terms: &'a Terms, request: Request) -> Self {
        let nodes = terms.masses.first().map_or(0, Vec::len);
        let is_source = |&node: &u32| terms.masses.iter().any(|masses| masses[node as usize].source > 0);
        let mut sources: Vec<u32> = (0..nodes as u32).filter(is_source).collect();
        shuffle(&mut sources, &mut Rng::with_seed(request.seed));

        let max_per_source = max_per_source(&terms.masses, &sources);
        let error = request.error / (terms.unit * max_per_source * sources.len() as f64);
        let sizes = sizes_up_to(sources.len() / 2);
        let needed = libm::log(2.0 * request.scores as f64 * sizes.len() as f64 / FAILURE);
        Self {
            terms,
            sources,
            taken: 0,
            sums: vec![0.0; request.scores],
            max_per_source,
            error,
            sizes,
            needed,
            likely_size: None,
        }
    }

    /// About how many sources it takes if the highest raw score is `top`; or nothing, if it would give up.
    pub fn size_for(&mut self, top: f64) -> Option<usize> {
        // Some lower score may be near one half, which is the hardest to pin down.
        let mean = (top / (self.max_per_source * self.sources.len() as f64)).min(0.5);
        let divergence = least_divergence(mean, self.error);
        self.likely_size = self.sizes.iter().copied().find(|&size| size as f64 * divergence >= self.needed);
        self.likely_size
    }

    pub fn next_step(&self) -> Step {
        // The score that is hardest to pin down decides. Sizes that it shows to be too small are passed over.
        let means = self.sums.iter().map(|sum| sum / (self.max_per_source * self.taken.max(1) as f64));
        let divergence = means.map(|mean| least_divergence(mean, self.error)).fold(f64::INFINITY, f64::min);
        let is_enough = |size: usize| size >= self.taken && size as f64 * divergence >= self.needed;
        let Some(size) = self.sizes.iter().copied().find(|&size| is_enough(size)) else { return Step::GiveUp };
        if size == self.taken {
            let times = self.sources.len() as f64 / size as f64;
            return Step::Done { betweenness: self.sums.iter().map(|sum| sum * times).collect(), samples: size };
        }
        // A small first round shows how high the scores are, and so whether to go on.
        let pilot = self.sizes[PILOT.min(self.sizes.len() - 1)];
        if self.taken > 0 {
            return Step::Search(self.round(size, size));
        }
        Step::Search(self.round(size.min(pilot), self.likely_size.unwrap_or(size)))
    }

    /// Takes the raw betweenness of a round into the sample.
    pub fn add(&mut self, round: Round, betweenness: &[f64]) {
        for (sum, more) in self.sums.iter_mut().zip(betweenness) {
            *sum += more;
        }
        self.taken = round.size;
    }

    /// The round that grows the sample to `size`, on its way to about `likely_size`.
    fn round(&self, size: usize, likely_size: usize) -> Round {
        let part = (size - self.taken) as f64 / (likely_size.max(size) - self.taken) as f64;
        let with_drawn_sources = |masses: &Vec<Mass>| {
            let mut drawn: Vec<Mass> = masses.iter().map(|&mass| Mass { source: 0, ..mass }).collect();
            for &node in &self.sources[self.taken..size] {
                drawn[node as usize] = masses[node as usize];
            }
            drawn
        };
        Round { terms: self.terms.masses.iter().map(with_drawn_sources).collect(), part, size }
    }
}

/// What the heaviest source adds to a score that all its paths pass.
fn max_per_source(terms: &[Vec<Mass>], sources: &[u32]) -> f64 {
    let all_targets: Vec<u64> = terms.iter().map(|masses| masses.iter().map(|mass| mass.target).sum()).collect();
    let pairs_from = |&source: &u32| -> f64 {
        terms.iter().zip(&all_targets).map(|(masses, &all)| masses[source as usize].source as f64 * all as f64).sum()
    };
    sources.iter().map(pairs_from).fold(0.0, f64::max)
}

fn sizes_up_to(max: usize) -> Vec<usize> {
    let grow = |&size: &usize| Some((size as f64 * GROWTH).ceil() as usize);
    std::iter::successors(Some(FIRST_SIZE), grow).take_while(|&size| size <= max).collect()
}

/// The relative entropy of a sample's `mean` from the nearest true mean that is `error` away.
fn least_divergence(mean: f64, error: f64) -> f64 {
    let term = |seen: f64, truth: f64| if seen > 0.0 { seen * libm::log(seen / truth) } else { 0.0 };
    let truths = [mean - error, mean + error].into_iter().filter(|&truth| truth > 0.0 && truth < 1.0);
    truths.map(|truth| term(mean, truth) + term(1.0 - mean, 1.0 - truth)).fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    const NODES: usize = 30_000;
    /// Each of the first 30% of the sources adds all that a source can to the one score, and the rest add nothing. No
    /// score with that mean varies more, and a sample that is not shuffled sees only the first kind.
    const SHARE: f64 = 0.3;

    /// The estimate of [`SHARE`], and the size of its sample.
    fn estimate(error: f64, seed: u64) -> (f64, usize) {
        let terms = Terms { masses: vec![vec![Mass::ONE; NODES]], unit: 1.0, ..Terms::default() };
        let pairs = (NODES * NODES) as f64;
        let mut sampler = Sampler::new(&terms, Request { scores: 1, error: error * pairs, seed });
        loop {
            match sampler.next_step() {
                Step::Search(round) => {
                    let first_kind = &round.terms[0][..(SHARE * NODES as f64) as usize];
                    let drawn = first_kind.iter().filter(|mass| mass.source > 0).count();
                    sampler.add(round, &[(drawn * NODES) as f64]);
                }
                Step::Done { betweenness, samples } => return (betweenness[0] / pairs, samples),
                Step::GiveUp => panic!("seed {seed} gave up"),
            }
        }
    }

    #[test]
    fn the_score_that_varies_most_stays_within_its_bound_from_a_sample_of_the_size_that_theory_gives() {
        let error = 0.025;
        // For a small error the divergence is about error² / 2p(1 - p). There are 28 sizes up to 15,000.
        let in_theory = 2.0 * SHARE * (1.0 - SHARE) / (error * error) * f64::ln(2.0 * 28.0 / 0.01);
        for seed in 0..100 {
            let (found, samples) = estimate(error, seed);
            assert!((found - SHARE).abs() <= error, "seed {seed}: {found}");
            assert!((0.95..1.6).contains(&(samples as f64 / in_theory)), "seed {seed}: {samples}");
        }
    }
}
