//! Each note comes where it is true, and nowhere else.

use crate::Measure::{Betweenness, Closeness, Graph, Harmonic, Stress};
use crate::oracle::Case;
use crate::{Choice, Measure, Method, Options, Weight, betweenness};

fn ring(directed: bool) -> Case {
    let edges = (0..6).map(|node| [node, (node + 1) % 6]).collect();
    Case { lengths: vec![1, 1, 1, 1, 1, 2], ..Case::plain(directed, edges) }
}

fn with(measures: &[Measure]) -> Options {
    Options { measures: measures.into(), ..Options::default() }
}

/// Asserts that a job has exactly one note for each of `starts`.
#[track_caller]
fn assert_notes(case: &Case, options: Options, starts: &[&str]) {
    let scores = betweenness(&case.graph(), &options).unwrap();
    let notes = scores.notes();
    let are_as_expected = notes.len() == starts.len() && notes.iter().zip(starts).all(|(a, b)| a.starts_with(b));
    assert!(are_as_expected, "{notes:?}");
}

#[test]
fn a_job_whose_options_all_count_has_no_note() {
    for &method in Method::ALL {
        assert_notes(&ring(true), Options { method, ..Options::default() }, &[]);
    }
    let busy = Options { inward: true, endpoints: true, normalize: true, ..with(Measure::ALL) };
    assert_notes(&ring(true), busy, &[]);
    assert_notes(&ring(false), Options { sources: Some(vec!["0".into()]), ..with(&[Stress]) }, &[]);
    assert_notes(&ring(false), Options { seed: 1, method: Method::Hubs, ..Options::default() }, &[]);
    assert_notes(&ring(false), Options { seed: 1, sample_error: Some(0.1), ..Options::default() }, &[]);
}

#[test]
fn subsets_and_node_weights_name_the_measures_that_they_leave_alone() {
    let options = Options {
        sources: Some(vec!["0".into()]),
        targets: Some(vec!["3".into()]),
        node_weights: vec![("0".into(), Weight::from(2))],
        ..with(&[Harmonic, Betweenness, Graph])
    };
    let sources = "`sources` applies to betweenness and stress alone, and does not change harmonic or graph";
    assert_notes(&ring(false), options, &[sources, "`targets` applies", "`node-weights` applies"]);
}

#[test]
fn an_option_that_changes_nothing_says_so() {
    let default = Options::default;
    let idle = [
        (true, Options { inward: true, ..default() }, "`inward` changes nothing: it applies"),
        (false, Options { inward: true, ..with(&[Harmonic]) }, "`inward` changes nothing: in an undirected"),
        (true, Options { endpoints: true, edges: true, ..default() }, "`endpoints` changes nothing: the score"),
        (true, Options { endpoints: true, ..with(&[Stress]) }, "`endpoints` changes nothing: it applies"),
        (true, Options { normalize: true, ..with(&[Stress, Graph]) }, "`normalize` changes nothing"),
        (true, Options { seed: 1, ..default() }, "`seed` changes nothing"),
        (true, Options { reduce: false, method: Method::Fbc, ..default() }, "`no-reduce` changes nothing"),
    ];
    for (directed, options, note) in idle {
        let graph = ring(directed).graph();
        let without = Options { edges: options.edges, method: options.method, ..with(&options.measures) };
        let [with, without] = [&options, &without].map(|options| betweenness(&graph, options).unwrap());
        assert_eq!(with.columns(), without.columns(), "{note}");
        assert_notes(&ring(directed), options, &[note]);
    }
}

#[test]
fn closeness_has_a_note_where_not_every_node_reaches_every_other_unless_it_is_normalized() {
    let pieces = Case::plain(false, vec![[0, 1], [2, 3], [3, 4]]);
    assert_notes(&pieces, with(&[Closeness]), &["not every node reaches every other, so"]);
    assert_notes(&Case::plain(true, vec![[0, 1]]), with(&[Closeness]), &["not every node reaches every other, so"]);
    let near = Options { cutoff: Some(Weight::from(1)), ..with(&[Closeness]) };
    assert_notes(&ring(false), near, &["not every node reaches every other within `cutoff`"]);
    assert_notes(&pieces, Options { normalize: true, ..with(&[Closeness]) }, &[]);
    assert_notes(&pieces, with(&[Harmonic]), &[]);
    assert_notes(&ring(true), with(&[Closeness]), &[]);
}

#[test]
fn e1c_says_where_it_found_no_clusters() {
    let e1c = |measures| Options { method: Method::E1c, ..with(measures) };
    let cases = [
        (Options { cutoff: Some(Weight::from(2)), ..e1c(&[Betweenness]) }, "`method=e1c` did not run", false),
        (e1c(&[Betweenness, Stress]), "`method=e1c` did not run", false),
        (Options { inward: true, ..e1c(&[Betweenness, Harmonic]) }, "`method=e1c` ran for betweenness alone", true),
    ];
    for (options, note, has_clusters) in cases {
        assert_eq!(betweenness(&ring(true).graph(), &options).unwrap().stats().clusters > 0, has_clusters);
        assert_notes(&ring(true), options, &[note]);
    }
}

#[test]
fn a_method_that_had_nothing_to_do_says_so() {
    let path = Case { lengths: vec![1, 2], ..Case::plain(false, vec![[0, 1], [1, 2]]) };
    for method in [Method::E1c, Method::Brandes, Method::VirtualNodes, Method::Algebraic, Method::Hubs] {
        let note = format!("`method={}` did not run: the reductions left nothing", method.name());
        assert_notes(&path, Options { method, ..Options::default() }, &[&note]);
        assert_notes(&path, Options { method, reduce: false, ..Options::default() }, &[]);
    }
    assert_notes(&path, Options::default(), &[]);
    let unweighted = Case { lengths: Vec::new(), ..ring(false) };
    let options = Options { method: Method::VirtualNodes, ..Options::default() };
    assert_notes(&unweighted, options, &["`method=virtual-nodes` added no node"]);
}
