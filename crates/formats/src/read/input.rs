//! What reading a file gives.

use betwixt_engine::graph::Graph;

use super::attributes::NodeAttribute;
use crate::streets::{Crs, Streets};

/// A graph, and what there is to say about how it was read.
///
/// ```
/// # use betwixt_formats as betwixt;
/// use betwixt::{ReadOptions, read_graph};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("calls.dot");
/// std::fs::write(&path, "digraph { 1 [label=main]; 2 [label=parse]; 1 -> 2 -> 2 }")?;
///
/// let input = read_graph(&path, &ReadOptions::default())?;
/// assert_eq!(input.graph.edge_count(), 1);
/// assert_eq!(input.labels.unwrap(), ["main", "parse"]);
/// assert!(input.notes[0].contains("1 self-loop"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// The graph.
    pub graph: Graph,
    /// Every guess that could change the result, and what was dropped, merged, rounded or ignored.
    pub notes: Vec<String>,
    /// What is probably wrong with the file, though it could be read.
    pub warnings: Vec<String>,
    /// Every decision, by topic.
    pub decisions: Vec<(&'static str, String)>,
    /// One a node, where the file has labels that differ from its ids.
    pub labels: Option<Vec<String>>,
    /// Empty unless the options keep attributes. A drawing's positions are the attributes `x` and `y`.
    #[doc(hidden)]
    pub attributes: Vec<NodeAttribute>,
    /// One a node, as x and y or longitude and latitude; none unless the options keep attributes or it is a map.
    #[doc(hidden)]
    pub coordinates: Option<Vec<Option<[f64; 2]>>>,
    /// What the coordinates of a graph that is no map are in, if its file says.
    #[doc(hidden)]
    pub crs: Option<Crs>,
    /// Where the graph was read from a map.
    #[doc(hidden)]
    pub streets: Option<Streets>,
    /// Of a TNTP network. The nodes below it are zones, which paths are not meant to pass.
    #[doc(hidden)]
    pub first_thru_node: Option<u64>,
}

impl Input {
    /// The same as [`Input::from`].
    #[doc(hidden)]
    pub fn of(graph: Graph) -> Self {
        graph.into()
    }
}

/// For a graph that comes from no file.
///
/// ```
/// # mod betwixt { pub use betwixt_engine::GraphBuilder; pub use betwixt_formats::Input; }
/// use betwixt::{GraphBuilder, Input};
///
/// let mut builder = GraphBuilder::undirected();
/// builder.add_edge("a", "b");
/// let input = Input::from(builder.build()?);
/// assert_eq!(input.graph.node_count(), 2);
/// assert!(input.notes.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl From<Graph> for Input {
    fn from(graph: Graph) -> Self {
        Self {
            graph,
            notes: Vec::new(),
            warnings: Vec::new(),
            decisions: Vec::new(),
            labels: None,
            attributes: Vec::new(),
            coordinates: None,
            crs: None,
            streets: None,
            first_thru_node: None,
        }
    }
}
