//! Results whose rows are streets. Several of those may have the same two ends, and one may hold both directions.

use foldhash::{HashMap, HashSet};

use betwixt_engine::Result;

use super::file::ResultFile;
use super::sheet::Sheet;
use crate::write::{DIRECTIONS, FEATURE, LENGTH, Score};

impl ResultFile {
    /// Whether a row is a piece of street, and not a node or an edge of the graph.
    pub fn has_streets(&self) -> bool {
        let has_directions = self.measures().any(|name| name.ends_with(DIRECTIONS[0]));
        self.is_along_streets() && (self.shapes.is_some() || self.position(FEATURE).is_some() || has_directions)
    }

    /// The length of each street, for a file that has streets.
    pub fn lengths(&self) -> Result<Vec<f64>> {
        self.position(LENGTH).map_or(Ok(Vec::new()), |column| self.numbers(column))
    }

    /// Its streets as the edges of their graph, to compare with a table of those. Also returns, for each edge, the row
    /// of the street that has most of its score.
    ///
    /// A direction that scores 0 may be closed, so it is taken for an edge only if the `other` table has it.
    pub fn sheet_of_edges(&self, measure: &str, other: &Sheet) -> Result<(Sheet, Vec<usize>)> {
        let streets = self.sheet(measure)?;
        let [along, against] = DIRECTIONS.map(|suffix| self.position(&format!("{measure}{suffix}")));
        let by_direction = match along.zip(against) {
            Some((along, against)) => Some([self.numbers(along)?, self.numbers(against)?]),
            None => None,
        };
        let known: HashSet<[&str; 2]> = (0..other.scores.len()).map(|row| other.key(row)).collect();

        let mut edges = Edges::default();
        for (row, &score) in streets.scores.iter().enumerate() {
            let [source, target] = streets.key(row);
            if source == target {
                continue;
            }
            let Some([along, against]) = &by_direction else {
                let is_turned = edges.places.contains_key(&[target, source]) || known.contains(&[target, source]);
                edges.add(if is_turned { [target, source] } else { [source, target] }, row, score);
                continue;
            };
            for (ends, score) in [([source, target], along[row]), ([target, source], against[row])] {
                if score != 0.0 || known.contains(&ends) {
                    edges.add(ends, row, score);
                }
            }
        }
        let sheet = Sheet {
            measure: measure.into(),
            names: [0, 1].map(|end| edges.list.iter().map(|edge| edge.ends[end]).collect()).into(),
            scores: edges.list.iter().map(|edge| Score::new(edge.total).value()).collect(),
            directed: Some(by_direction.is_some()),
        };
        Ok((sheet, edges.list.iter().map(|edge| edge.row).collect()))
    }
}

/// Edges in the order in which they were first met.
#[derive(Default)]
struct Edges<'a> {
    list: Vec<Edge<'a>>,
    places: HashMap<[&'a str; 2], usize>,
}

struct Edge<'a> {
    ends: [&'a str; 2],
    total: f64,
    /// The street with the highest score so far, and that score.
    row: usize,
    highest: f64,
}

impl<'a> Edges<'a> {
    fn add(&mut self, ends: [&'a str; 2], row: usize, score: f64) {
        let place = *self.places.entry(ends).or_insert_with(|| {
            self.list.push(Edge { ends, total: 0.0, row, highest: score });
            self.list.len() - 1
        });
        let edge = &mut self.list[place];
        edge.total += score;
        if score > edge.highest {
            edge.row = row;
            edge.highest = score;
        }
    }
}
