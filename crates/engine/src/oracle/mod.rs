//! For tests: slow answers in exact fractions, which share no code with the engine, and graphs to try them on.
//!
//! `brandes` scores a network with masses, and suits a hundred nodes. `definition` knows every measure and option, and
//! suits a dozen. `random` draws the graphs.

mod brandes;
mod definition;
mod random;

pub(crate) use brandes::betweenness;
pub(crate) use definition::Listing;
pub(crate) use random::Case;

/// Asserts a relative error of at most 1e-12, so an exact 0 must be found as 0.
#[track_caller]
pub(crate) fn assert_close(found: &[f64], expected: &[f64], context: impl std::fmt::Debug) {
    assert_eq!(found.len(), expected.len(), "{context:?}");
    for (at, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= 1e-12 * expected, "score {at} is {found}, not {expected}: {context:?}");
    }
}

#[test]
fn the_oracle_gives_the_closed_form_of_an_even_ring() {
    let edges: Vec<[u32; 2]> = (0..10).map(|node| [node, (node + 1) % 10]).collect();
    let ring = Case::plain(false, edges);
    // Over unordered pairs a node scores (n - 2)² / 8, and an edge n² / 8.
    assert_eq!(betweenness(ring.network()), [16.0; 10]);
    assert_eq!(betweenness(Case { on_edges: true, ..ring }.network()), [25.0; 10]);
}
