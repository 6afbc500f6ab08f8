//! The trips of a network, as its one block holds them. No reduction applies, since those move masses and not pairs.

use crate::graph::{Groups, Trip};

/// The trips of a block whose node `i` is `order[i]` of the network, with those of one pair added up.
pub(super) fn by_origin(mut trips: Vec<Trip>, order: &[u32], is_reversed: bool) -> Groups<Trip> {
    let mut slot_of = vec![0; order.len()];
    for (slot, &node) in (0..).zip(order) {
        slot_of[node as usize] = slot;
    }
    for trip in &mut trips {
        trip.origin = slot_of[trip.origin as usize];
        trip.destination = slot_of[trip.destination as usize];
        if is_reversed {
            std::mem::swap(&mut trip.origin, &mut trip.destination);
        }
    }
    let mut unmerged = Groups::new(order.len(), trips.iter().map(|&trip| (trip.origin, trip)));
    drop(trips);

    let mut merged = Groups::with_capacity(unmerged.items().len());
    for origin in 0..order.len() {
        let trips = unmerged.group_mut(origin);
        // Sorted by weight too, the rows of a pair have the same sum whatever their order in the file.
        trips.sort_unstable_by_key(|trip| (trip.destination, trip.weight.to_bits()));
        let pairs = trips.chunk_by(|one, next| one.destination == next.destination);
        merged.push(pairs.map(|rows| Trip { weight: rows.iter().map(|row| row.weight).sum(), ..rows[0] }));
    }
    merged
}
