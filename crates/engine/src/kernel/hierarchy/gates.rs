//! The *gates* of a run of sources: the few nodes by which all their paths leave the run.
//!
//! A [`view`](super::view) must know which shortcuts down its sources use. To search from all of them would cost as much
//! as the view saves. But take any path from a source, and the first shortcut on it that leads to a node that is no
//! source. If it goes up, its upper end is a gate. If it goes down, its upper end is a source, and that is a gate too.
//!
//! ```text
//!        g          the sources are s, t and u
//!      ↗   ↖
//!     s ↔ t ↔ u     g is a gate, as paths climb out to it
//!             ↓
//!             x     u is a gate, as paths turn down from it to x
//! ```
//!
//! From the gate on, the path is a shortest path from the gate. So searches from the gates find every shortcut down to
//! a node that is no source which the sources use, and maybe some more, which does no harm. A run of places is a few
//! subtrees, and those hang from small cuts: so the gates are far fewer than the sources.

use super::ids::Place;
use super::shortcuts::{DownGraph, UpGraph};

/// The gates, sorted, on the way to the first `slots` slots of `down`. The `sources` are sorted, and at least one.
pub(super) fn gates(sources: &[Place], up: &UpGraph, down: &DownGraph, slots: usize) -> Vec<Place> {
    let is_source = |place: Place| sources.binary_search(&place).is_ok();

    // Where paths climb out of the sources.
    let shortcuts_up = sources.iter().flat_map(|source| &up.shortcuts[source.index()]);
    let mut gates: Vec<Place> = shortcuts_up.map(|shortcut| shortcut.upper).collect();
    gates.sort_unstable();
    gates.dedup();
    gates.retain(|&gate| !is_source(gate));

    // Where paths turn down from them. That leads to a descendant of a source, and those all lie between the first
    // source and the first node after the last that is no deeper than every source.
    let first = sources[0];
    let last = sources[sources.len() - 1];
    let least_depth = sources.iter().map(|source| up.tree.depths[source.index()]).fold(u32::MAX, u32::min);
    for slot in down.places.partition_point(|&place| place < first)..slots {
        if down.places[slot] > last && down.depths[slot] <= least_depth {
            break;
        }
        if is_source(down.places[slot]) {
            continue;
        }
        for shortcut in &down.shortcuts[slot] {
            let upper = down.places[shortcut.upper.index()];
            if (first..=last).contains(&upper) && is_source(upper) {
                gates.push(upper);
            }
        }
    }
    gates.sort_unstable();
    gates.dedup();
    gates
}
