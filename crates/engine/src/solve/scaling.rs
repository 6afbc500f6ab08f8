//! All scaling: from raw sums to the scores as they are defined.

use super::question::{Question, Raw};
use crate::Choice;
use crate::stages::MOST_STRESS;
use crate::{Error, Measure, Result};

/// The ordered pairs that could count towards one score.
pub(super) fn possible_pairs(question: &Question) -> f64 {
    let (nodes, options) = (question.graph.node_count() as f64, question.options);
    (if options.edges || options.endpoints { nodes * (nodes - 1.0) } else { (nodes - 1.0) * (nodes - 2.0) }).max(1.0)
}

/// `unit` is what a pair of unit masses weighs.
pub(super) fn scores(question: &Question, mut raw: Raw, unit: f64) -> Result<Vec<(Measure, Vec<f64>)>> {
    if raw.stress.iter().any(|&stress| stress >= MOST_STRESS) {
        return Err(too_large(Measure::Stress));
    }
    let (normalize, step) = (question.options.normalize, question.scale.step());
    let others = (question.graph.node_count() as f64 - 1.0).max(1.0);
    let ways_round = if question.graph.is_directed() { 1.0 } else { 2.0 };
    let scaled = |mut scores: Vec<f64>, divisor: f64| {
        scores.iter_mut().filter(|score| **score != 0.0).for_each(|score| *score = *score * unit / divisor);
        scores
    };
    let inverse = |steps: f64| if steps > 0.0 { 1.0 / (steps * step) } else { 0.0 };
    let [reached, distances, reciprocals, farthest] = &raw.reach;
    let column = |&measure: &Measure| {
        let scores: Vec<f64> = match measure {
            Measure::Betweenness => scaled(
                std::mem::take(&mut raw.betweenness),
                if normalize { possible_pairs(question) } else { ways_round },
            ),
            Measure::Stress => scaled(std::mem::take(&mut raw.stress), ways_round),
            Measure::Closeness => {
                let share = |reached: f64| if normalize { reached * reached / others } else { 1.0 };
                distances.iter().zip(reached).map(|(&sum, &reached)| inverse(sum) * share(reached)).collect()
            }
            Measure::Harmonic => {
                reciprocals.iter().map(|sum| sum / step / if normalize { others } else { 1.0 }).collect()
            }
            Measure::Graph => farthest.iter().copied().map(inverse).collect(),
        };
        if scores.iter().all(|score| score.is_finite()) { Ok((measure, scores)) } else { Err(too_large(measure)) }
    };
    question.options.measures.iter().map(column).collect()
}

fn too_large(measure: Measure) -> Error {
    let name = measure.name();
    Error::invalid(format!("the {name} of some node is too large for a 64-bit float"))
        .hint(format!("leave {name} out of `measure`, or rescale the weights"))
}
