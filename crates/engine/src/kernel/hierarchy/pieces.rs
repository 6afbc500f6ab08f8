//! One task of sweeps as many chunks, which may run on as many machines and still give the bits of one.
//!
//! A task pays for its outer view and for unpacking, each a pass over the whole hierarchy. Smaller tasks would pay that
//! more often. So a task stays large, and its chunks are the leaves of the top levels of its tree of views:
//!
//! ```text
//! the view of the task                 chunks 0..16
//! ├ a view of a quarter of its sources        0..4
//! │ ├ chunk 0, with any narrower views
//! │ ...
//! ├ the next quarter                          4..8
//! ...
//! ```
//!
//! Each node of this tree starts from no flow, and leaves a [`Piece`]: what it has sent down the view above it. That
//! view adds up the pieces of its four quarters, in order. So a piece has the same bits wherever it is made.
//!
//! A thread that has all the chunks of a task makes each view once. One that has a few makes the views above them, and
//! gives away their pieces. Whoever gathers all those makes the outer views again, adds the pieces, and unpacks.

use std::mem::take;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::ascent::{Ascent, Graphs};
use super::bisection::halves;
use super::flows::{DownFlows, Flows};
use super::rim::{Delivery, Rim};
use super::task::{Task, TooManyPaths};
use crate::graph::Block;
use crate::kernel::buffer::zeros;
use crate::kernel::lanes::Distance;

/// The pairs from the sources of a task to every node at most `limit` away, which weighs `weights[node]`.
#[derive(Clone)]
pub(crate) struct Sweeps<'a> {
    pub block: &'a Block,
    pub task: Subtree<'a>,
    pub weights: &'a [f64],
    pub limit: u64,
}

/// The sources of a task, or of a node of its tree, and the chunks that they make.
#[derive(Clone, Debug)]
pub(crate) struct Subtree<'a> {
    /// In the hierarchy's order. There are enough of them for each chunk to have a batch.
    pub sources: &'a [u32],
    /// They are a power of four.
    pub chunks: Range<u32>,
}

impl<'a> Subtree<'a> {
    fn quarters(&self, batch: usize) -> impl Iterator<Item = Subtree<'a>> + use<'a> {
        let size = self.chunks.len() as u32 / 4;
        let starts = self.chunks.clone().step_by(size as usize);
        let quarters = halves(self.sources, 2, batch).into_iter().zip(starts);
        quarters.map(move |(sources, start)| Subtree { sources, chunks: start..start + size })
    }
}

/// The flows from the sources of one subtree.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Piece {
    chunks: Range<u32>,
    /// As in the [`DownFlows`] of the view above it.
    reached_by: Vec<f64>,
    on_shortcuts: Vec<f64>,
    direct: DirectFlows,
}

/// What the sweeps add straight to the task's [`Flows`], along their climbs, and to the views around them, along the
/// [`Rim`] of a cutoff. Both are sparse.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct DirectFlows {
    /// A shortcut's id, and its flow.
    on_shortcuts: Vec<(u32, f64)>,
    /// A place, what passes it, and what starts there.
    at_places: Vec<(u32, f64, f64)>,
    at_rim: Vec<Delivery>,
}

impl DirectFlows {
    /// Takes all that sweeps within these graphs have added, and leaves zeros.
    fn take_from(flows: &mut Flows, Graphs { ascent, down }: Graphs) -> Self {
        let mut direct = Self::default();
        let up_ids = ascent.shortcuts.items().iter().map(|shortcut| shortcut.id);
        for id in up_ids.chain(down.shortcuts.items().iter().map(|shortcut| shortcut.id)) {
            if flows.on_shortcuts[id.index()] != 0.0 {
                direct.on_shortcuts.push((id.0, take(&mut flows.on_shortcuts[id.index()])));
            }
        }
        for place in &ascent.places {
            let passing = take(&mut flows.passing[place.index()]);
            let starting = take(&mut flows.starting[place.index()]);
            if passing != 0.0 || starting != 0.0 {
                direct.at_places.push((place.0, passing, starting));
            }
        }
        direct
    }

    fn append(&mut self, mut later: Self) {
        self.on_shortcuts.append(&mut later.on_shortcuts);
        self.at_places.append(&mut later.at_places);
        self.at_rim.append(&mut later.at_rim);
    }

    fn add_to(self, flows: &mut Flows) {
        for (id, flow) in self.on_shortcuts {
            flows.on_shortcuts[id as usize] += flow;
        }
        for (place, passing, starting) in self.at_places {
            flows.passing[place as usize] += passing;
            flows.starting[place as usize] += starting;
        }
    }
}

impl<D: Distance> Task<'_, D> {
    /// Adds the pairs of a whole task to the `targets` in the whole hierarchy. It sweeps the chunks that no piece has.
    pub fn join(&mut self, task: Subtree, mut pieces: Vec<Piece>, targets: &mut DownFlows) -> Result<(), TooManyPaths> {
        let ascent = self.ascent_of(task.sources);
        let whole = Graphs { ascent: &ascent, down: self.hierarchy.down };
        self.join_quarters(task, whole, targets, &mut pieces)?.add_to(self.flows);
        Ok(())
    }

    /// Sweeps some of the chunks of a task, and returns the fewest pieces that hold them.
    pub fn split(
        &mut self,
        task: Subtree,
        chunks: Range<u32>,
        targets: &DownFlows,
    ) -> Result<Vec<Piece>, TooManyPaths> {
        let ascent = self.ascent_of(task.sources);
        self.pieces_within(task, &chunks, Graphs { ascent: &ascent, down: self.hierarchy.down }, targets)
    }

    fn pieces_within(
        &mut self,
        subtree: Subtree,
        wanted: &Range<u32>,
        wider: Graphs,
        targets: &DownFlows,
    ) -> Result<Vec<Piece>, TooManyPaths> {
        let mut view = self.enter_view(&self.region(subtree.sources), wider, targets)?;
        let graphs = Graphs { ascent: &view.ascent, down: &view.down };
        let mut pieces = Vec::new();
        for quarter in subtree.quarters(self.hierarchy.nesting.batch) {
            let Range { start, end } = quarter.chunks;
            if wanted.start <= start && end <= wanted.end {
                pieces.push(self.piece(quarter, graphs, &mut view.flows, &mut Vec::new())?);
            } else if wanted.start < end && start < wanted.end {
                pieces.extend(self.pieces_within(quarter, wanted, graphs, &view.flows)?);
            }
        }
        if let Some(rim) = &mut self.sweep.rim {
            rim.leave_view();
        }
        Ok(pieces)
    }

    /// Takes the piece of a subtree from those that are `known`, or makes it. `targets` have no flow before or after.
    fn piece(
        &mut self,
        subtree: Subtree,
        wider: Graphs,
        targets: &mut DownFlows,
        known: &mut Vec<Piece>,
    ) -> Result<Piece, TooManyPaths> {
        let chunks = subtree.chunks.clone();
        if let Some(index) = known.iter().position(|piece| piece.chunks == chunks) {
            return Ok(known.swap_remove(index));
        }
        let direct = if chunks.len() == 1 {
            self.solve_part(subtree.sources, wider, targets)?;
            let at_rim = self.sweep.rim.as_mut().map_or_else(Vec::new, Rim::take_deliveries);
            DirectFlows { at_rim, ..DirectFlows::take_from(self.flows, wider) }
        } else {
            self.join_quarters(subtree, wider, targets, known)?
        };
        let take_all = |flows: &mut Vec<f64>| {
            let none = zeros(flows.len());
            std::mem::replace(flows, none)
        };
        let reached_by = take_all(&mut targets.reached_by);
        Ok(Piece { chunks, reached_by, on_shortcuts: take_all(&mut targets.on_shortcuts), direct })
    }

    /// Makes the view of a subtree, adds up the pieces of its quarters, and unfolds the sum into the `targets`.
    fn join_quarters(
        &mut self,
        subtree: Subtree,
        wider: Graphs,
        targets: &mut DownFlows,
        known: &mut Vec<Piece>,
    ) -> Result<DirectFlows, TooManyPaths> {
        let mut view = self.enter_view(&self.region(subtree.sources), wider, targets)?;
        let graphs = Graphs { ascent: &view.ascent, down: &view.down };
        let mut pieces = Vec::new();
        for quarter in subtree.quarters(self.hierarchy.nesting.batch) {
            if self.workspace.is_stopped() {
                break;
            }
            pieces.push(self.piece(quarter, graphs, &mut view.flows, known)?);
        }
        let mut direct = DirectFlows::default();
        for piece in pieces {
            add(&mut view.flows.reached_by, &piece.reached_by);
            add(&mut view.flows.on_shortcuts, &piece.on_shortcuts);
            direct.append(piece.direct);
        }
        let members = self.sweep.rim.as_mut().map_or_else(Vec::new, |rim| rim.leave_view_with(&mut direct.at_rim));
        view.unfold(targets, &members);
        Ok(direct)
    }

    fn ascent_of(&self, sources: &[u32]) -> Ascent {
        Ascent::new(self.hierarchy.up, &self.region(sources).places)
    }
}

fn add(sums: &mut [f64], more: &[f64]) {
    for (sum, more) in sums.iter_mut().zip(more) {
        *sum += more;
    }
}
