//! What a user should know of a result: options that had no effect, a method that did not run, a ranking that is easily
//! misread.
//!
//! A note is made on process 0 from the job and its stats, so it is the same on a cluster. It holds no counts, so that
//! a replay can say each one once.

use super::expansion::RawScores;
use super::instance::Instance;
use crate::choice::Choice;
use crate::methods::{self, Run, Strategy};
use crate::options::{Measure, Method, Options};
use crate::stages::FALLBACK_ROUTE;

pub(super) fn notes(instance: &Instance, run: &Run, raw: &[RawScores]) -> Vec<String> {
    let options = instance.options;
    let notes = [
        pairs_beside_distances(options, "sources", options.sources.is_some(), Weighs::Pairs),
        pairs_beside_distances(options, "targets", options.targets.is_some(), Weighs::PairsAndReach),
        pairs_beside_distances(options, "node-weights", !options.node_weights.is_empty(), Weighs::PairsAndReach),
        pairs_beside_distances(options, "demand", options.demand.is_some(), Weighs::Pairs),
        idle_inward(options, instance.graph.is_directed()),
        idle_endpoints(options),
        idle_normalize(options),
        idle_seed(options),
        nothing_left_to_search(instance, run),
        methods::of(options.method).note(run),
        fallback(run),
        raw.iter().find_map(|raw| closeness_in_pieces(options, &raw.of_distances.reached)),
    ];
    notes.into_iter().flatten().collect()
}

/// The measures that an option applies to.
#[derive(Clone, Copy, PartialEq)]
enum Weighs {
    Pairs,
    PairsAndReach,
}

/// For an option that weighs pairs, which the measures of distance do not look at.
fn pairs_beside_distances(options: &Options, key: &str, is_given: bool, weighs: Weighs) -> Option<String> {
    let is_untouched =
        |measure: &&Measure| measure.is_of_distances() || (**measure == Measure::Reach && weighs == Weighs::Pairs);
    let names: Vec<&str> = options.measures.iter().filter(is_untouched).map(|measure| measure.name()).collect();
    let touched = match weighs {
        Weighs::Pairs => "betweenness and stress",
        Weighs::PairsAndReach => "betweenness, stress and reach",
    };
    (is_given && !names.is_empty())
        .then(|| format!("`{key}` applies to {touched} alone, and does not change {}", names.join(" or ")))
}

fn changes_nothing(key: &str, reason: &str) -> String {
    format!("`{key}` changes nothing: {reason}")
}

fn idle_inward(options: &Options, is_directed: bool) -> Option<String> {
    if !options.inward {
        None
    } else if !options.wants_distances() && !options.wants(Measure::Reach) {
        Some(changes_nothing("inward", "it applies to closeness, harmonic and graph centrality, and to reach"))
    } else if !is_directed {
        Some(changes_nothing("inward", "in an undirected graph the distances to a node are those from it"))
    } else {
        None
    }
}

fn idle_endpoints(options: &Options) -> Option<String> {
    if !options.endpoints {
        None
    } else if options.edges {
        Some(changes_nothing("endpoints", "the score of an edge always counts the pairs that start or end at it"))
    } else if !options.wants(Measure::Betweenness) {
        Some(changes_nothing("endpoints", "it applies to betweenness alone"))
    } else {
        None
    }
}

fn idle_normalize(options: &Options) -> Option<String> {
    let has_no_normal_form = |measure: &Measure| matches!(measure, Measure::Stress | Measure::Graph | Measure::Reach);
    let is_idle = options.normalize && options.measures.iter().all(has_no_normal_form);
    is_idle.then(|| changes_nothing("normalize", "it applies to betweenness, closeness and harmonic centrality"))
}

/// A seed of 0 cannot be told from none.
fn idle_seed(options: &Options) -> Option<String> {
    let is_random = options.sample_error.is_some() || methods::of(options.method).is_randomized();
    let is_idle = options.seed != 0 && !is_random;
    is_idle.then(|| changes_nothing("seed", "it picks the sample of `sample-error` and the draws of `method=hubs`"))
}

/// The reductions score a forest by closed forms, before any method sees it.
fn nothing_left_to_search(instance: &Instance, run: &Run) -> Option<String> {
    let options = instance.options;
    let follows_reductions = options.reduce && methods::of(options.method).uses_common_reductions();
    let had_work = options.demand.is_none() && instance.is_whole && instance.graph.edge_count() > 0;
    if options.method == Method::Auto || !follows_reductions || !had_work || run.stats.blocks > 0 {
        return None;
    }
    let name = options.method.name();
    Some(format!("`method={name}` did not run: the reductions left nothing to search; to run it, pass `no-reduce`"))
}

/// `auto` promises no route, so its fallbacks show in the stats alone.
fn fallback(run: &Run) -> Option<String> {
    let has_own_search = matches!(methods::of(run.options.method).strategy(), Strategy::Own(_));
    if !has_own_search || !run.stats.routes.contains_key(FALLBACK_ROUTE) {
        return None;
    }
    let name = run.options.method.name();
    Some(format!(
        "some sources have too many shortest paths for `method={name}` to count, so `method=brandes` searched from those"
    ))
}

/// A node with one neighbour and no more has the highest closeness there is.
fn closeness_in_pieces(options: &Options, reached: &[f64]) -> Option<String> {
    let others = reached.len() as f64 - 1.0;
    if !options.wants(Measure::Closeness) || options.normalize || reached.iter().all(|&count| count == others) {
        return None;
    }
    let within = if options.has_cutoff() { " within `cutoff`" } else { "" };
    Some(format!(
        "not every node reaches every other{within}, so closeness ranks the nodes of small pieces highest; \
         pass `normalize` to weigh it by the nodes reached, or use `measure=harmonic`"
    ))
}
