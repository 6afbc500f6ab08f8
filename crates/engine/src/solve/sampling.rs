//! An estimate from a sample of sources, grown until its bound holds.
//!
//! What one source adds to a normalized score lies between 0 and a known most. So the mean of a sample obeys
//! Hoeffding's bound in its relative-entropy form, also without replacement ("Probability inequalities for sums of
//! bounded random variables", 1963, theorems 1 and 4). The chance of failure is split evenly among the scores, both
//! sides of each, and the sample sizes, which are fixed beforehand.

use fastrand::Rng;

use super::pairs::Pairs;
use super::question::Question;
use super::scaling::possible_pairs;
use crate::Result;
use crate::reduce::Mass;
use crate::shuffle::shuffle;

const FAILURE: f64 = 0.01;
/// Each sample size is this much above the one before.
const GROWTH: f64 = 1.25;
/// The first round takes at most this size of the series, which is about a hundred.
const PILOT: usize = 5;

/// The raw betweenness as estimated and the size of its sample; or nothing, once the exact scores are the cheaper
/// way, as they are past an `affordable` size. `solve` gives the exact raw betweenness of some terms.
pub(super) fn estimate(
    question: &Question,
    pairs: &Pairs,
    error: f64,
    affordable: usize,
    mut solve: impl FnMut(&[Vec<Mass>]) -> Result<Vec<f64>>,
) -> Result<Option<(Vec<f64>, usize)>> {
    let nodes = question.graph.node_count();
    let is_source = |&node: &u32| pairs.terms.iter().any(|masses| masses[node as usize].source > 0);
    let mut sources: Vec<u32> = (0..nodes as u32).filter(is_source).collect();
    shuffle(&mut sources, &mut Rng::with_seed(question.options.seed));

    let most_of = |masses: &Vec<Mass>| {
        let targets = masses.iter().map(|mass| mass.target).sum::<u64>();
        masses.iter().map(|mass| mass.source).max().unwrap_or(0) as f64 * targets as f64
    };
    let most = pairs.terms.iter().map(most_of).fold(0.0, f64::max);
    let error = error * possible_pairs(question) / (pairs.unit * most * sources.len() as f64);
    let grow = |&size: &usize| Some((size as f64 * GROWTH).ceil() as usize);
    let sizes: Vec<usize> =
        std::iter::successors(Some(32), grow).take_while(|&size| size <= affordable.min(sources.len() / 2)).collect();
    let scores = if question.options.edges { question.graph.edge_count() } else { nodes };
    let needed = libm::log(2.0 * scores as f64 * sizes.len() as f64 / FAILURE);

    let (mut sums, mut taken) = (vec![0.0; scores], 0);
    loop {
        let means = || sums.iter().map(|sum| sum / (most * taken.max(1) as f64));
        let evidence = means().map(|mean| least_divergence(mean, error)).fold(f64::INFINITY, f64::min);
        // Sizes that the sample so far shows to be too small are passed over.
        let Some(&size) = sizes.iter().find(|&&size| size >= taken && size as f64 * evidence >= needed) else {
            return Ok(None);
        };
        if size == taken {
            let times = sources.len() as f64 / taken as f64;
            return Ok(Some((sums.iter().map(|sum| sum * times).collect(), taken)));
        }
        // A small first round shows how high the scores are, and so whether to go on.
        let size = if taken == 0 { size.min(sizes[PILOT.min(sizes.len() - 1)]) } else { size };
        let only = |masses: &Vec<Mass>| {
            let mut drawn: Vec<Mass> = masses.iter().map(|&mass| Mass { source: 0, ..mass }).collect();
            sources[taken..size].iter().for_each(|&node| drawn[node as usize] = masses[node as usize]);
            drawn
        };
        let more = solve(&pairs.terms.iter().map(only).collect::<Vec<_>>())?;
        sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
        taken = size;
    }
}

/// The relative entropy of a sample's `mean` from the nearest true mean that is `error` away.
fn least_divergence(mean: f64, error: f64) -> f64 {
    let term = |seen: f64, truth: f64| if seen > 0.0 { seen * libm::log(seen / truth) } else { 0.0 };
    let truths = [mean - error, mean + error].into_iter().filter(|&truth| truth > 0.0 && truth < 1.0);
    truths.map(|truth| term(mean, truth) + term(1.0 - mean, 1.0 - truth)).fold(f64::INFINITY, f64::min)
}
