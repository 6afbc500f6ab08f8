//! A graph as Python hands it over: rows of node numbers, with their loops and repeats.
//!
//! [`EdgeList::to_input`] makes the engine's graph of the rows, and [`EdgeList::scores_by_row`] takes the scores of
//! that graph's edges back to them.

use betwixt_engine::graph::{ToWeight, zero_strength};
use betwixt_engine::{Graph, GraphBuilder, ParallelEdges, Result, Weight, WeightAs};
use betwixt_formats::read::Layer;
use betwixt_formats::{Input, ReadOptions};
use pyo3::prelude::*;

use crate::array::Array;
use crate::layer::System;

/// A row is one edge or arc, from its source to its target.
const AS_WRITTEN: u8 = 0;
/// A row of a directed graph that stands for two arcs.
const BOTH_WAYS: u8 = 1;
/// A row that adds nothing to the graph and still gets a score, as does the second half of a symmetric matrix.
const ONLY_SCORED: u8 = 2;

/// What the nodes are called in messages and in files. No two are alike.
#[derive(FromPyObject)]
enum Names {
    Integers(Array<i64>),
    Texts(Vec<String>),
}

#[derive(FromPyObject)]
enum Weights {
    Doubles(Array<f64>),
    Floats(Array<f32>),
    Signed(Array<i64>),
    Unsigned(Array<u64>),
    Decimals(Vec<String>),
}

impl Weights {
    #[inline]
    fn get(&self, row: usize) -> Result<Weight> {
        match self {
            Self::Doubles(values) => values.0[row].to_weight(),
            Self::Floats(values) => values.0[row].to_weight(),
            Self::Signed(values) => values.0[row].to_weight(),
            Self::Unsigned(values) => values.0[row].to_weight(),
            Self::Decimals(values) => values[row].trim().parse(),
        }
    }
}

/// The attributes of `betwixt._inputs.network.Network` that the engine needs.
#[derive(FromPyObject)]
pub(crate) struct EdgeList {
    /// What a report and a coordinator call the graph.
    pub title: String,
    names: Names,
    sources: Array<u32>,
    targets: Array<u32>,
    directed: bool,
    weights: Option<Weights>,
    /// One a row, or none if all are [`AS_WRITTEN`].
    ways: Option<Array<u8>>,
    /// The x and the y of each node, which are NaN where it has no place.
    places: Option<(Array<f64>, Array<f64>)>,
    /// What those are in.
    system: Option<System>,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl EdgeList {
    /// The graph, with the notes that a file of these rows would get.
    pub fn to_input(&self, options: &ReadOptions) -> Result<Input> {
        let mut builder = if self.directed { GraphBuilder::directed() } else { GraphBuilder::undirected() };
        builder.weight_as(options.weight_as);
        builder.parallel_edges(options.parallel_edges);
        match &self.names {
            Names::Integers(labels) => builder.add_nodes(labels.0.iter().map(i64::to_string))?,
            Names::Texts(names) => builder.add_nodes(names)?,
        }
        self.add_rows(&mut builder, options)?;

        let mut input = Input::of_rows(builder.build()?, options);
        input.notes.splice(0..0, self.notes.clone());
        input.warnings.splice(0..0, self.warnings.clone());
        if let Some((Array(xs), Array(ys))) = &self.places {
            let place = |(&x, &y): (&f64, &f64)| (x.is_finite() && y.is_finite()).then_some([x, y]);
            input.coordinates = Some(xs.iter().zip(ys).map(place).collect());
            input.crs = self.system.as_ref().map(System::to_crs);
        }
        Ok(input)
    }

    /// Gives the graph of these rows their lines, and their attributes.
    pub fn attach(&self, lines: &Layer, input: &mut Input, options: &ReadOptions) -> Result<()> {
        let street = |(row, (&source, &target)): (usize, (&u32, &u32))| {
            let weight = self.weight(row)?.unwrap_or(Weight::from(1));
            Ok(([source, target], weight, self.way(row) == BOTH_WAYS))
        };
        let rows = self.sources.0.iter().zip(&self.targets.0).enumerate().map(street).collect::<Result<Vec<_>>>()?;
        lines.clone().attach_to(input, &rows, options)
    }

    fn add_rows(&self, builder: &mut GraphBuilder, options: &ReadOptions) -> Result<()> {
        let refuses_zero = options.weight_as == WeightAs::Strength && options.parallel_edges != ParallelEdges::Sum;
        for (row, (source, target)) in self.ends().enumerate() {
            let way = self.way(row);
            if way == ONLY_SCORED {
                continue;
            }
            let weight = match self.weight(row) {
                Ok(Some(weight)) if refuses_zero && weight.is_zero() && source != target => Err(zero_strength()),
                weight => weight,
            };
            let weight = weight.map_err(|error| {
                let [source, target] = [source, target].map(|node| builder.name(node));
                let place = format!("row {row} (counted from 0), from {source:?} to {target:?}: ");
                error.preceded_by(&place).hint("for other weights, pass `weight=NAME`")
            })?;
            builder.link(source, target, weight);
            if way == BOTH_WAYS && source != target {
                builder.link(target, source, weight);
            }
        }
        Ok(())
    }

    /// The score of each row, from those of the graph's edges.
    ///
    /// A loop scores 0, and so does a repeat that is longer than another: no shortest path uses them. Other repeats
    /// each get the score of the edge that they became, or their share of it if they are separate paths.
    pub fn scores_by_row(&self, graph: &Graph, rule: ParallelEdges, scores: &[f64]) -> Vec<f64> {
        let may_be_beaten = graph.repeats > 0 && graph.is_weighted() && rule != ParallelEdges::Sum;
        let score = |row: usize, edge: Option<usize>| {
            let Some(edge) = edge else { return 0.0 };
            if may_be_beaten && self.weight(row).is_ok_and(|weight| weight != graph.weight(edge)) {
                return 0.0;
            }
            scores[edge] / f64::from(graph.copies.get(edge).copied().unwrap_or(1))
        };
        let mut by_row = Vec::with_capacity(self.sources.0.len());
        for (row, (edge, (source, target))) in graph.find_edges(self.ends()).zip(self.ends()).enumerate() {
            let backwards = if self.way(row) == BOTH_WAYS { score(row, graph.find_edge(target, source)) } else { 0.0 };
            by_row.push(score(row, edge) + backwards);
        }
        by_row
    }

    fn ends(&self) -> impl Iterator<Item = (usize, usize)> {
        self.sources.0.iter().zip(&self.targets.0).map(|(&source, &target)| (source as usize, target as usize))
    }

    #[inline]
    fn way(&self, row: usize) -> u8 {
        self.ways.as_ref().map_or(AS_WRITTEN, |ways| ways.0[row])
    }

    #[inline]
    fn weight(&self, row: usize) -> Result<Option<Weight>> {
        self.weights.as_ref().map(|weights| weights.get(row)).transpose()
    }
}
