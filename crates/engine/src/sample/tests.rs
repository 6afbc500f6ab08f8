//! The shares of pairs against exact fractions, the draws against their weights, and the bound against coin tosses.

use fastrand::Rng;

use super::{FAILURE, Observed, Population, Sample};
use crate::oracle::{self, Case};
use crate::reduce::Mass;

fn population(case: &Case) -> Population {
    Population::new(case.network(), false, u64::MAX, 0)
}

fn sum_over_all_pairs(case: &Case, population: &Population) -> Vec<f64> {
    let nodes = 0..case.masses.len() as u32;
    let pairs = nodes.clone().flat_map(|source| nodes.clone().map(move |target| [source, target]));
    let weight = |[source, target]: [u32; 2]| case.masses[source as usize].source * case.masses[target as usize].target;
    population.in_order_of(&case.edges, population.sum_over(pairs.map(|pair| (pair, weight(pair) as f64))))
}

#[test]
fn the_shares_of_all_pairs_add_up_to_the_exact_scores() {
    for seed in 0..400 {
        let case = Case::random(seed);
        let found = sum_over_all_pairs(&case, &population(&case));
        oracle::assert_close(&found, &oracle::betweenness(case.network()), (seed, &case));
    }
}

/// Three hubs with 40 arcs or more each, which are looked up and not read.
#[test]
fn paths_through_hubs_are_all_found() {
    for (seed, directed) in [(1, false), (2, true)] {
        let mut random = Rng::with_seed(seed);
        let mut edges = Vec::new();
        for node in 3..90 {
            edges.extend((0..3).filter(|_| random.u8(..3) > 0).map(|hub| [hub, node]));
            edges.push([node, if directed && random.bool() { random.u32(..3) } else { node + 1 }]);
        }
        let case = Case::plain(directed, edges);
        let found = sum_over_all_pairs(&case, &population(&case));
        oracle::assert_close(&found, &oracle::betweenness(case.network()), seed);
    }
}

//   0 - 1 - 2 - 3 - 4     in hops, and with every length 3
#[test]
fn a_pair_counts_up_to_the_limit_and_no_farther() {
    for length in [1, 3] {
        let path = Case { lengths: vec![length; 4], ..Case::plain(false, vec![[0, 1], [1, 2], [2, 3], [3, 4]]) };
        let within = |limit| sum_over_all_pairs(&path, &Population::new(path.network(), false, limit, 0));
        assert_eq!(within(3 * length), [0.0, 4.0, 6.0, 4.0, 0.0]);
        assert_eq!(within(3 * length - 1), [0.0, 2.0, 2.0, 2.0, 0.0]);
    }
}

//     1   4
//   0   3   6 ...     1,200 diamonds in a row have 2^1200 paths
//     2   5
#[test]
fn more_paths_than_a_float_holds_are_shared_evenly() {
    let diamond = |left: u32| [[left, left + 1], [left, left + 2], [left + 1, left + 3], [left + 2, left + 3]];
    let case = Case::plain(false, (0..3600).step_by(3).flat_map(diamond).collect());
    let shares = population(&case).sum_over([([0, 3600], 1.0)].into_iter());
    assert_eq!(shares[1..3598], [0.5, 0.5, 1.0].repeat(1199));
}

#[test]
fn pairs_are_drawn_as_often_as_they_weigh() {
    const DRAWS: u64 = 40_000;
    let masses = |masses: [[u64; 2]; 3]| masses.map(|[source, target]| Mass { source, target }).to_vec();
    let terms = [masses([[1, 0], [0, 2], [3, 1]]), masses([[0, 5], [1, 0], [0, 3]])];
    let mut population = population(&Case { masses: terms[0].clone(), ..Case::plain(true, vec![[0, 1], [1, 2]]) });
    population.add_term(&terms[1]);
    assert_eq!(population.weight(), 20.0);

    let mut counts = [[0.0; 3]; 3];
    for [source, target] in (0..DRAWS).map(|number| population.draw(number)) {
        counts[source as usize][target as usize] += 1.0;
    }
    let weights = [[0.0, 2.0, 1.0], [5.0, 0.0, 3.0], [0.0, 6.0, 3.0]];
    for (count, weight) in counts.as_flattened().iter().zip(weights.as_flattened()) {
        let expected: f64 = DRAWS as f64 * weight / 20.0;
        assert!((count - expected).abs() <= 4.0 * expected.sqrt(), "{counts:?}");
    }
}

/// How many of `runs` samples miss the bound, and their mean size. Each score has a share of 1 with its chance in
/// `means` and else none, so no score with that mean varies more.
fn toss_coins(means: &[f64], error: f64, pilot: u64, runs: u32) -> (u32, f64) {
    let mut random = Rng::with_seed(1);
    let mut observe = |pairs: u64| {
        let mut observed = Observed::default();
        observed.pairs = pairs;
        for (slot, &mean) in (0..).zip(means) {
            (0..pairs).filter(|_| random.f64() < mean).for_each(|_| observed.add(slot, 1.0));
        }
        observed
    };
    let mut misses = 0;
    let mut pairs = 0;
    for _ in 0..runs {
        let mut sample = Sample::new(&observe(pilot), means.len(), error);
        while let Some(size) = sample.next_round() {
            sample.add(&observe(size));
        }
        misses +=
            u32::from(sample.means(means.len()).iter().zip(means).any(|(found, mean)| (found - mean).abs() > error));
        pairs += sample.pairs() - pilot;
    }
    (misses, pairs as f64 / f64::from(runs))
}

/// The size that Bernstein's inequality asks for if the variance is known, and `scores` share the chance of failure.
fn size_in_theory(mean: f64, error: f64, scores: f64) -> f64 {
    2.0 * (mean * (1.0 - mean) + error) / (error * error) * f64::ln(2.0 * scores / 0.01)
}

#[test]
fn one_score_misses_its_bound_at_most_once_in_a_hundred() {
    let (misses, size) = toss_coins(&[0.4], 0.03, 20, 1500);
    assert!(f64::from(misses) <= FAILURE * 1500.0, "{misses} misses");
    assert!((0.95..1.2).contains(&(size / size_in_theory(0.4, 0.03, 1.0))), "{size} pairs");
}

#[test]
fn the_worst_of_many_scores_misses_its_bound_at_most_once_in_a_hundred() {
    let (misses, size) = toss_coins(&[0.5; 200], 0.05, 50, 30);
    assert_eq!(misses, 0);
    assert!((0.95..1.35).contains(&(size / size_in_theory(0.5, 0.05, 200.0))), "{size} pairs");
}

#[test]
fn scores_that_the_pilot_missed_keep_their_bound() {
    let (misses, _) = toss_coins(&[0.03; 20], 0.01, 1, 100);
    assert!(misses <= 1, "{misses} misses");
}

#[test]
fn many_low_scores_cost_a_high_one_little() {
    let mut means = vec![0.002; 500];
    means[0] = 0.3;
    let (misses, size) = toss_coins(&means, 0.03, 200, 5);
    assert!(misses == 0 && size < 1.4 * size_in_theory(0.3, 0.03, 1.0), "{misses} misses, {size} pairs");
}
