//! The one decision on how a table is read.
//!
//! A [`Plan`] is a function of the sample and of what was asked for. Making one reads nothing more and changes
//! nothing, and it holds the reason for each of its choices, which `info` shows. The choices are made in this order:
//!
//! | choice | made in | refused in favour of |
//! | --- | --- | --- |
//! | separator | `separator.rs`, before the sample can be split | `separator` |
//! | a matrix, or not | `frame.rs` | `format` |
//! | header | `header.rs` | `header`, `no-header` |
//! | adjacency list or edge list | `adjacency.rs` | `format` |
//! | ends, direction and weights | `columns.rs` | `columns`, `weight` |

use betwixt_engine::{Error, Result};

use super::adjacency;
use super::columns::Columns;
use super::ends::SPACED_NAMES;
use super::frame::{self, Frame};
use super::header;
use super::konect::Konect;
use super::layout::Layout;
use super::python::is_dictionary;
use super::request::Request;
use super::row::Row;
use super::sample::Sample;
use crate::read::collector::no_edges;
use crate::read::options::Format;
use crate::read::remarks::Remarks;

pub(super) struct Plan<'a> {
    pub kind: Kind<'a>,
    /// Each choice with its reason, and the notes on those that were guesses.
    pub remarks: Remarks,
}

pub(super) enum Kind<'a> {
    Matrix(Frame<'a>),
    Adjacency(Layout<'a>),
    /// An adjacency list if every neighbour lists its node back, which only the whole table can show. If one does
    /// not, [`Plan::without_adjacency`] takes this plan's place.
    AdjacencyIfMirrored(Layout<'a>),
    Edges(Layout<'a>, Columns),
}

impl<'a> Plan<'a> {
    pub fn decide(sample: &'a Sample, request: &Request) -> Result<Self> {
        Self::new(sample, request, true)
    }

    /// The plan for a table that has turned out to be no adjacency list.
    pub fn without_adjacency(sample: &'a Sample, request: &Request) -> Result<Self> {
        Self::new(sample, request, false)
    }

    fn new(sample: &'a Sample, request: &Request, may_be_adjacency: bool) -> Result<Self> {
        let mut remarks = Remarks::default();
        let kind = choose_kind(sample, request, may_be_adjacency, &mut remarks)?;
        Ok(Self { kind, remarks })
    }
}

fn choose_kind<'a>(
    sample: &'a Sample,
    request: &Request,
    may_be_adjacency: bool,
    remarks: &mut Remarks,
) -> Result<Kind<'a>> {
    let options = request.options;
    let konect = Konect::declared(sample);
    // Only an edge list has columns to ask for.
    let is_kind_open =
        request.format.is_none() && options.columns.is_none() && request.time.is_none() && konect.is_none();
    let has_header = if request.is_named { Some(true) } else { options.header };
    if request.format == Some(Format::Matrix) {
        return Ok(Kind::Matrix(Frame::assumed(sample, has_header)?));
    }
    if is_kind_open
        && has_header != Some(false)
        && let Some(frame) = Frame::labelled(sample)
    {
        remarks.decide("format", "matrix, since its rows and columns have the same labels");
        return Ok(Kind::Matrix(frame));
    }

    let layout = if request.is_named {
        Layout::below(sample, sample.rows.first().ok_or_else(no_edges)?)
    } else {
        text_layout(sample, request, remarks)?
    };
    if request.format == Some(Format::Adjacency) {
        return Ok(Kind::Adjacency(layout));
    }
    if is_kind_open && may_be_adjacency && adjacency::is_plausible(&layout) {
        return Ok(Kind::AdjacencyIfMirrored(layout));
    }
    if is_kind_open {
        frame::refuse_unlabelled(sample, &layout)?;
        remarks.decide("rows", "one edge each, since the table is neither a matrix nor an adjacency list");
    }
    let columns = Columns::choose(&layout, request, konect, remarks)?;
    note_preamble(sample, request, konect, remarks);
    Ok(Kind::Edges(layout, columns))
}

/// The layout of a table that people may have typed, unless its rows show that they were split in the wrong places.
fn text_layout<'a>(sample: &'a Sample, request: &Request, remarks: &mut Remarks) -> Result<Layout<'a>> {
    let layout = header::find(sample, request, remarks)?;
    if layout.body.is_empty() && sample.complete {
        return Err(no_edges());
    }
    if request.options.columns.is_some() {
        return Ok(layout);
    }
    if request.format != Some(Format::Edges) {
        adjacency::refuse_colons(&layout)?;
    }
    if request.has_spaces() && layout.names.is_empty() {
        refuse_names_before_dictionary(&layout)?;
        refuse_multiline_adjacency(&layout)?;
    }
    Ok(layout)
}

/// NetworkX writes two names and a dictionary, so more words than two before one are names that hold spaces.
fn refuse_names_before_dictionary(layout: &Layout) -> Result<()> {
    let opens_dictionary = |cell: &str| is_dictionary(cell) || cell.starts_with("{'");
    let is_spaced =
        |row: &&Row| row.last().ends_with('}') && row.cells().position(opens_dictionary).is_some_and(|at| at > 2);
    let Some(row) = layout.rows().find(is_spaced) else { return Ok(()) };
    Err(Error::invalid("this row has more than two words before its attributes, so it is not clear where a name ends")
        .hint(SPACED_NAMES)
        .hint("if the first two words are the ends, pass `columns=1,2`")
        .at_line(row.line))
}

/// NetworkX's multiline adjacency list has a row `node degree`, and then a row `neighbour {...}` for each edge.
fn refuse_multiline_adjacency(layout: &Layout) -> Result<()> {
    let Some(row) = layout.rows().find(|row| row.len() == 2 && is_dictionary(row.cell(1))) else { return Ok(()) };
    Err(Error::invalid("this row has one node before its attributes, as in NetworkX's multiline adjacency list")
        .hint("write the graph with write_edgelist or write_graphml")
        .at_line(row.line))
}

fn note_preamble(sample: &Sample, request: &Request, konect: Option<Konect>, remarks: &mut Remarks) {
    let says_directed = |row: &Row| {
        let mut words = row.cells().flat_map(|cell| cell.split(|letter: char| !letter.is_alphabetic()));
        words.any(|word| word.eq_ignore_ascii_case("directed"))
    };
    if konect == Some(Konect::Bipartite) {
        remarks.note("the graph is bipartite and each side has its own numbers, so nodes are named L1 and R1");
    } else if konect.is_none() && request.options.directed.is_none() && sample.preamble().iter().any(says_directed) {
        remarks.note("a comment says \"Directed\", but the graph is read as undirected; if it is, pass `directed`");
    }
}
