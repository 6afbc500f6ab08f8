//! `diff`.

use crate::sandbox::{PATH, Sandbox};

const HEADER: &str = "status,old_score,new_score,change,old_rank,new_rank,rank_change";

/// From the path a - b - c - d to the star of c with a, b and e.
const OLD: &str = PATH;
const NEW: &str = "c a\nc b\nc e\n";

#[test]
fn scores_and_ranks_change_and_nodes_come_and_go() {
    let sandbox = Sandbox::with(&[("old.txt", OLD), ("new.txt", NEW)]);
    sandbox.ok("run old.txt -o old.csv");
    sandbox.ok("run new.txt -o new.csv");
    let rows = "b,fell,2,0,-2,1,2,-1\nc,rose,2,3,1,1,1,0\na,same,0,0,0,3,2,1\ne,new,,0,0,,2,\nd,gone,0,,0,3,,\n";
    assert_eq!(sandbox.expect(0, "diff old.csv new.csv"), (format!("node,{HEADER}\n{rows}"), String::new()));
    sandbox.ok("diff old.csv new.csv -o changes.jsonl");
    let gone = r#"{"node":"d","status":"gone","old_score":0,"new_score":null,"change":0,"old_rank":3,"new_rank":null,"#;
    assert!(sandbox.read("changes.jsonl").lines().last().unwrap().starts_with(gone));
}

#[test]
fn every_format_gives_the_same_changes_whatever_the_names() {
    let names = ["=1+1", "# no comment", "%p", "007", "7", "\"a,\"\"b\"\";\nc\"", "'tis", "<é&>", "node"];
    let path = |names: &[&str]| {
        let rows = names.windows(2).enumerate().map(|(at, ends)| format!("{at},{},{}\n", ends[0], ends[1]));
        String::from("id,source,target\n") + &rows.collect::<String>()
    };
    let backwards: Vec<&str> = names[..8].iter().rev().copied().collect();
    let sandbox = Sandbox::with(&[("old.csv", &path(&names)), ("new.csv", &path(&backwards))]);
    for (flags, first_row, rows) in
        [("--measure betweenness,harmonic", "<é&>,fell,7,0,-7", 9), ("--edges", "<é&>,node,gone", 8)]
    {
        sandbox.ok(&format!("run old.csv {flags} -o a.json"));
        sandbox.ok(&format!("run new.csv {flags} -o b.json"));
        let expected = sandbox.ok("diff a.json b.json");
        assert!(expected.lines().nth(1).unwrap().starts_with(first_row), "{expected}");
        assert_eq!(csv::Reader::from_reader(expected.as_bytes()).records().count(), rows);
        assert!(expected.contains("'=1+1,") && !expected.contains(",new,"), "{expected}");
        for format in ["csv", "tsv.gz", "jsonl.zst", "parquet", "graphml", "gexf"] {
            sandbox.ok(&format!("run old.csv {flags} -o a.{format}"));
            assert_eq!(sandbox.ok(&format!("diff a.{format} b.json")), expected, "{format}");
        }
    }
}

#[test]
fn another_measure_labels_and_a_file_saved_by_a_spreadsheet() {
    let old = "node,label,betweenness,closeness\n1,Ada,3,0.1\n2,Bo,0,0.5\n";
    let sandbox =
        Sandbox::with(&[("old.csv", old), ("new.csv", "\u{feff}node;label;stress;closeness\r\n1;Ada;inf;0,3\r\n")]);
    let rows = "2,Bo,gone,0.5,,-0.5,1,,\n1,Ada,rose,0.1,0.3,0.2,2,1,1\n";
    assert_eq!(sandbox.ok("diff old.csv new.csv"), format!("node,label,{HEADER}\n{rows}"));
    assert!(sandbox.expect(0, "diff old.csv old.csv").1.contains("for closeness, pass --measure"));
    assert!(sandbox.ok("diff new.csv new.csv --measure Stress").contains("same,inf,inf,0,"));
    sandbox.refuses("diff old.csv new.csv --measure stress", &["old.csv", "\"betweenness\", \"closeness\""]);
}

#[test]
fn an_edge_is_the_same_either_way_round_unless_it_has_a_direction() {
    let edges = |rows: &str| format!("source,target,betweenness\n{rows}");
    let sandbox = Sandbox::with(&[
        ("ab.csv", &edges("a,b,1\n")),
        ("ba.csv", &edges("b,a,2\n")),
        ("both.csv", &edges("b,a,2\na,b,1\n")),
    ]);
    let (changes, said) = sandbox.expect(0, "diff ab.csv ba.csv");
    assert!(changes.ends_with("\nb,a,rose,1,2,1,1,1,0\n") && said.contains("--directed"));
    assert!(sandbox.ok("diff ab.csv ba.csv --directed").ends_with("\nb,a,new,,2,2,,1,\na,b,gone,1,,-1,1,,\n"));
    assert!(sandbox.ok("diff ab.csv both.csv").ends_with("\nb,a,new,,2,2,,1,\na,b,same,1,1,0,1,2,-1\n"));
}

#[test]
fn what_is_not_a_result_is_refused() {
    let sandbox = Sandbox::with(&[("good.csv", "node,betweenness\na,1\n")]);
    for (content, cause) in [
        ("", "not a file of scores"),
        (PATH, "not a file of scores"),
        ("source,target\na,b\n", "not a file of scores"),
        ("node,betweenness\na,1\nb\n", "line 3: the header has 2 fields"),
        ("node,betweenness\na,1\nb,NaN\n", "line 3: the betweenness \"NaN\" is not a number"),
        ("node,betweenness\na,1\na,2\n", "line 3: \"a\" has an earlier row"),
        ("node,closeness\na,1\n", "share no measure"),
        ("source,target,betweenness\na,b,1\n", "scores edges"),
        ("window_start,node,betweenness\n0,a,1\n", "replay"),
        ("[\n{\"node\":\"a\",\"betweenness\":1},\n", "does not close"),
        ("{\"node\":\"a\",\"betweenness\":1}\n{\"node\":\"b\"}\n", "line 2: this row has no \"betweenness\""),
        ("<graphml><graph><node id='a'/></graph></graphml>", "has no scores"),
    ] {
        sandbox.write("bad", content);
        sandbox.refuses("diff good.csv bad", &["bad", cause]);
    }
    sandbox.refuses("diff good.csv good.csv -o good.csv", &["overwrite"]);
    sandbox.refuses("diff good.csv good.csv -o changes.gexf", &["not a graph"]);
}
