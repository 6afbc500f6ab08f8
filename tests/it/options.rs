//! Measures, subsets, node weights, strengths and the other options of analysts, as flags and as job keys.

use crate::sandbox::{PATH, Sandbox};

#[test]
fn each_measure_is_a_column_and_the_first_orders_the_rows() {
    let job = "graph = 'g.txt'\nmeasure = ['graph', 'stress']\n";
    let sandbox = Sandbox::with(&[("g.txt", "a b\nb c\n"), ("job.toml", job)]);
    let rows = "node,graph,stress\nb,1,1\na,0.5,0\nc,0.5,0\n";
    assert_eq!(sandbox.ok("run g.txt --measure graph,stress"), rows);
    assert_eq!(sandbox.ok("run job.toml"), rows);
    sandbox.refuses("run g.txt --measure stress --edges", &["--edges"]);
    sandbox.refuses("run g.txt --measure stress,stress", &["each once"]);
}

#[test]
fn subsets_and_node_weights_are_read_as_people_save_them() {
    let weights = "\u{feff}Population;Node\r\n2,5;a\r\n4;d\r\n";
    let sandbox =
        Sandbox::with(&[("g.txt", PATH), ("from.txt", "node\r\na\r\n\r\n"), ("to.txt", "d"), ("w.csv", weights)]);
    let rows = sandbox.ok("run g.txt --sources from.txt --targets to.txt --node-weights w.csv");
    assert_eq!(rows, "node,betweenness\nb,10\nc,10\na,0\nd,0\n");
}

#[test]
fn a_bad_row_in_a_file_of_nodes_names_its_file_and_line() {
    let sandbox = Sandbox::with(&[("g.txt", PATH), ("some.txt", "a\nzed\n"), ("none.txt", "")]);
    sandbox.refuses("run g.txt --targets some.txt", &["some.txt, line 2", "zed"]);
    sandbox.refuses("run g.txt --sources none.txt", &["none.txt"]);
    for (row, cause) in [("zed,1", "zed"), ("b,-1", "-1"), ("b,", "missing"), ("a,3", "earlier line")] {
        sandbox.write("w.csv", format!("node,weight\na,2\n{row}\n"));
        sandbox.refuses("run g.txt --node-weights w.csv", &["w.csv, line 3", cause]);
    }
}

#[test]
fn a_strength_of_zero_names_its_line() {
    let sandbox = Sandbox::with(&[("g.txt", "a b 1\nb c 0\n")]);
    sandbox.refuses("run g.txt --weight-as strength", &["g.txt, line 2", "strength of zero"]);
}

#[test]
fn parallel_edges_are_separate_paths_that_share_a_row() {
    let sandbox = Sandbox::with(&[("g.txt", "a b\na b\na b\nb c\na d\nd c\n")]);
    let rows = sandbox.ok("run g.txt --directed --parallel-edges separate --edges");
    assert_eq!(rows, "source,target,betweenness\na,b,1.75\nb,c,1.75\na,d,1.25\nd,c,1.25\n");
}

#[test]
fn an_adjacency_list_names_each_edge_twice_without_making_it_parallel() {
    let sandbox = Sandbox::with(&[("g.csv", "0;1;2\n1;0;2\n2;0;1;3\n3;2\n")]);
    let run = |flags: &str| sandbox.ok(&format!("run g.csv --format adjacency --measure stress {flags}"));
    assert_eq!(run("--parallel-edges separate"), "node,stress\n2,2\n0,0\n1,0\n3,0\n");
}

#[test]
fn a_cutoff_is_a_decimal_distance_and_includes_its_bound() {
    let sandbox = Sandbox::with(&[("g.txt", "a b 0.1\nb c 0.2\nc d 0.2\n")]);
    assert_eq!(sandbox.ok("run g.txt --weighted --cutoff 0.3"), "node,betweenness\nb,1\na,0\nc,0\nd,0\n");
    sandbox.refuses("run g.txt --cutoff -1", &["0 or more"]);
}

#[test]
fn inward_measures_use_the_distances_to_a_node_and_leave_betweenness_alone() {
    let sandbox = Sandbox::with(&[("g.txt", "a b\nb c\n")]);
    let run = |flags: &str| sandbox.ok(&format!("run g.txt --directed --measure harmonic,betweenness {flags}"));
    assert_eq!(run("--cache kept"), "node,harmonic,betweenness\na,1.5,0\nb,1,1\nc,0,0\n");
    assert_eq!(run("--cache kept --inward"), "node,harmonic,betweenness\nc,1.5,0\nb,1,1\na,0,0\n");
}

#[test]
fn a_checkpoint_of_outward_distances_is_not_taken_for_inward_ones() {
    let sandbox = Sandbox::with(&[("g.txt", "a b\nb c\n")]);
    let job = "run g.txt --directed --measure harmonic --checkpoint saved";
    sandbox.ok(job);
    sandbox.refuses(&format!("{job} --inward"), &["other options"]);
}

#[test]
fn an_option_that_has_no_effect_gets_a_note_with_its_flag() {
    let sandbox = Sandbox::with(&[("g.txt", PATH), ("w.csv", "a,2\n"), ("pieces.txt", "a b\nc d\nd e\n")]);
    for (job, note) in [
        ("g.txt --measure closeness --node-weights w.csv", "--node-weights applies to betweenness, stress and reach"),
        ("g.txt --measure closeness --inward", "--inward changes nothing"),
        ("g.txt --edges --endpoints", "--endpoints changes nothing"),
        ("g.txt --seed 3", "--seed changes nothing"),
        ("pieces.txt --measure closeness", "pass --normalize"),
    ] {
        let (_, said) = sandbox.expect(0, &format!("run {job}"));
        assert!(said.contains(note), "{job}: {said}");
    }
}

//  a ─1─ b ─1─ c ─1─ d
//  └─────5─────┘
const DETOUR: &str = "a b 1\nb c 1\nc d 1\na c 5\n";

#[test]
fn a_list_of_cutoffs_gives_columns_for_each_radius() {
    let job = "graph = 'g.txt'\nweighted = true\ncutoff = [2.0, inf]\nmeasure = ['betweenness', 'reach']\n";
    let sandbox = Sandbox::with(&[("g.txt", DETOUR), ("job.toml", job)]);
    let rows = "node,betweenness_2,reach_2,betweenness,reach\nb,1,3,2,3\nc,1,3,2,3\na,0,2,0,3\nd,0,2,0,3\n";
    assert_eq!(sandbox.ok("run g.txt --weighted --cutoff 2,inf --measure betweenness,reach"), rows);
    assert_eq!(sandbox.ok("run job.toml"), rows);
    assert_eq!(sandbox.ok("run g.txt --weighted --cutoff inf"), sandbox.ok("run g.txt --weighted"));
    sandbox.refuses("run g.txt --cutoff 1,000", &["no commas"]);
    sandbox.refuses("run g.txt --cutoff 2,2", &["each radius once"]);
}

#[test]
fn trips_count_by_their_rows_and_go_around_closed_nodes() {
    let trips = "origin,destination,trips\na,d,10\nd,a,2.5\nb,b,7\nzed,a,0\n";
    let sandbox = Sandbox::with(&[("g.txt", DETOUR), ("trips.csv", trips), ("closed.txt", "b\n")]);
    let (rows, said) = sandbox.expect(0, "run g.txt --weighted --demand trips.csv");
    assert_eq!(rows, "node,betweenness\nb,12.5\nc,12.5\na,0\nd,0\n");
    assert!(said.contains("end where they start, 7 in all"), "{said}");
    let rows = sandbox.ok("run g.txt --weighted --demand trips.csv --no-through closed.txt --edges");
    assert_eq!(rows, "source,target,betweenness\nc,d,12.5\na,c,12.5\na,b,0\nb,c,0\n");

    sandbox.write("trips.csv", "a,d,1\na,zed,2\n");
    sandbox.refuses("run g.txt --demand trips.csv", &["trips.csv, line 2", "zed"]);
    sandbox.refuses("run g.txt --demand trips.csv --sample-error 0.1", &["cannot be estimated"]);
}

// The zones 1, 2 and 3 lie in a row, and the road from 1 to 3 goes by 4.
#[test]
fn the_zones_of_a_tntp_network_are_closed_on_request_and_else_earn_a_warning() {
    let network = "<NUMBER OF NODES> 4\n<FIRST THRU NODE> 4\n1 2 0 1 ;\n2 3 0 1 ;\n1 4 0 5 ;\n4 3 0 5 ;\n";
    let job = "graph = 'net.tntp'\nweighted = true\ndemand = 'trips.tntp'\nno-through = 'zones'\ntop = 1\n";
    let trips = "<NUMBER OF ZONES> 3\nOrigin 1\n3 : 40.0;\n";
    let files = [("in/net.tntp", network), ("in/trips.tntp", trips), ("in/job.toml", job), ("g.txt", PATH)];
    let sandbox = Sandbox::with(&files);
    let (rows, said) = sandbox.expect(0, "run in/net.tntp --weighted --demand in/trips.tntp --top 1");
    assert_eq!(rows, "node,betweenness\n2,40\n");
    assert!(said.contains("warning:") && said.contains("--no-through zones"), "{said}");
    let (rows, said) = sandbox.expect(0, "run in/job.toml");
    assert_eq!(rows, "node,betweenness\n4,40\n");
    assert!(!said.contains("warning:"), "{said}");
    sandbox.refuses("run g.txt --no-through zones", &["only a TNTP network has zones"]);
}
