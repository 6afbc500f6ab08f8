//! Numbers the nodes of two columns of labels in order of first appearance, as the readers of files do.
//!
//! Python feeds the rows in slices, and looks for signals between them.

use betwixt_engine::GraphBuilder;
use betwixt_engine::graph::Key;
use pyo3::prelude::*;

use crate::array::{Array, to_numpy};
use crate::arrow::ArrowColumn;
use crate::error::raise;

/// The rows whose nodes are fetched from memory together. It is the batch size of the readers of files.
const BATCH_ROWS: usize = 256;

/// The sources and the targets of some rows, as the numbers of nodes.
type Ends = (Array<u32>, Array<u32>);

/// It takes either integers or texts, never both.
#[pyclass(module = "betwixt._native")]
#[derive(Default)]
pub(crate) struct Numbering {
    /// It gets no edges. Only its table of names is used.
    nodes: GraphBuilder,
    count: usize,
    /// The label of each node, if they are integers.
    integers: Vec<i64>,
}

#[pymethods]
impl Numbering {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn add_integers(&mut self, py: Python<'_>, sources: Array<i64>, targets: Array<i64>) -> Ends {
        py.detach(|| {
            let mut ends = [Vec::new(), Vec::new()];
            for (sources, targets) in sources.0.chunks(BATCH_ROWS).zip(targets.0.chunks(BATCH_ROWS)) {
                for &label in sources.iter().chain(targets) {
                    self.nodes.interner().announce_number(label.cast_unsigned());
                }
                for (&source, &target) in sources.iter().zip(targets) {
                    ends[0].push(self.node_of_integer(source));
                    ends[1].push(self.node_of_integer(target));
                }
            }
            ends.map(Array).into()
        })
    }

    fn add_texts(&mut self, py: Python<'_>, sources: &ArrowColumn, targets: &ArrowColumn) -> PyResult<Ends> {
        let numbered = py.detach(|| {
            let sources = sources.texts()?;
            let targets = targets.texts()?;
            let mut ends = [Vec::new(), Vec::new()];
            for (sources, targets) in sources.chunks(BATCH_ROWS).zip(targets.chunks(BATCH_ROWS)) {
                let labels: Vec<&str> = sources.iter().zip(targets).flat_map(|(&one, &other)| [one, other]).collect();
                let interner = self.nodes.interner();
                let keys: Vec<Key> = labels.iter().map(|label| interner.announce(label)).collect();
                interner.prefetch_names(&keys);
                for (place, (key, label)) in keys.into_iter().zip(labels).enumerate() {
                    let node = interner.intern_by(key, label);
                    self.count = self.count.max(node as usize + 1);
                    ends[place % 2].push(node);
                }
            }
            Ok(ends.map(Array).into())
        });
        numbered.map_err(raise)
    }

    /// The label of each node, after [`Self::add_integers`].
    fn integers<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_numpy(py, &self.integers)
    }

    /// The label of each node, after [`Self::add_texts`].
    fn texts(&self) -> Vec<&str> {
        (0..self.count).map(|node| self.nodes.name(node)).collect()
    }
}

impl Numbering {
    #[inline]
    fn node_of_integer(&mut self, label: i64) -> u32 {
        let node = self.nodes.interner().intern_number(label.cast_unsigned());
        if node as usize == self.integers.len() {
            self.integers.push(label);
        }
        node
    }
}
