//! The formats that are made for graphs.

use crate::formats_kit::{assert_notes, assert_reads, assert_refuses, assert_weights, read, sample};

#[test]
fn the_same_mixed_graph_is_read_from_every_format_whatever_its_name() {
    for name in ["graphml", "gexf", "gml", "net", "mtx", "gr", "tntp", "json", "dot"]
        .map(|extension| format!("towns.{extension}"))
    {
        for call in [&name, "misnamed.csv", "misnamed.graph"].map(|name| format!("{name} --weighted")) {
            let input = assert_reads(&call, sample(&name), "1>2 2>1 2>3 3>2 3>1 4");
            assert_weights(&input.graph, &["2.5", "2.5", "4", "4", "7"]);
        }
        assert_notes(&assert_reads(&format!("{name} --undirected"), sample(&name), "1-2 2-3 3-1 4"), "--weighted");
    }
    assert_reads("t.csv", sample("towns-edges.csv"), "1>2 2>1 2>3 3>2 3>1 4");
    assert_reads("t.csv", sample("towns-matrix.csv"), "1>2 2>1 2>3 3>1 3>2 4");
    assert_reads("t.csv", sample("towns-adjacency.csv"), "1-2 1-3 2-3 4");
}

#[test]
fn a_file_cut_short_at_any_line_is_refused() {
    for name in ["graphml", "gexf", "gml", "mtx", "gr", "tntp", "graph", "json", "dot"]
        .map(|extension| format!("towns.{extension}"))
    {
        let text = sample(&name);
        // The last node of the METIS file has no edge to lose.
        let last = text.len() - if name == "towns.graph" { 3 } else { 1 };
        for end in (0..last).filter(|&end| text[end] == b'\n') {
            assert_refuses(&name, &text[..=end], &[]);
        }
    }
}

#[test]
fn metis_takes_every_weight_code() {
    let files = [
        "4 2\n2\n1 3\n% a comment\n2\n\n",
        "4 2 0\n2\n1 3\n2",
        "4 2 1\n2 5\n1 5 3 6\n2 6\n\n",
        "4 2 10\n9 2\n9 1 3\n9 2\n9\n",
        "4 2 011 2\n9 9 2 5\n9 9 1 5 3 6\n9 9 2 6\n9 9\n",
        "4 2 100\n9 2\n9 1 3\n9 2\n9\n",
        "4 2 111\n9 9 2 5\n9 9 1 5 3 6\n9 9 2 6\n9 9\n",
    ];
    for file in files {
        assert_reads("t.graph", file, "1-2 2-3 4");
        match file.contains('6') {
            true => assert_weights(&read("t.graph --weighted", file).unwrap().graph, &["5", "6"]),
            false => assert_refuses("t.graph --weighted", file, &["line 1", "no edge weights"]),
        }
    }
    assert_refuses("t.graph", "3 2\n2\n1 9\n2\n", &["line 3", "node 9"]);
    assert_refuses("t.graph", "3 2\n2 3\n1 3\n\n", &["line 2", "list it back"]);
    assert_refuses("t.graph --weighted", "2 1 1\n2 5\n1 6\n", &["same weight"]);
    assert_refuses("t.graph", "3 3\n2\n1 3\n2\n", &["line 1", "3 edges"]);
    assert_refuses("t.graph", "1 2\n2 3\n3 1\n", &["--format"]);
    assert_reads("t.graph --directed", "3 2\n2\n3\n\n", "1>2 2>3");
}

#[test]
fn matrix_market_takes_every_layout() {
    let banner = |rest: &str| format!("%%MatrixMarket matrix {rest}");
    assert_reads("t.mtx", banner("coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n"), "2-1 3-2");
    assert_reads("t.mtx --directed", banner("coordinate pattern symmetric\n2 2 1\n2 1\n"), "2>1 1>2");
    assert_reads("t.mtx", banner("coordinate complex hermitian\n2 2 1\n2 1 0 -1\n"), "2-1");
    assert_reads("t.mtx", banner("array real general\n2 2\n0\n3\n0.0\n0\n"), "2>1");
    assert_reads("t.mtx", banner("array integer symmetric\n3 3\n0\n0\n1\n0\n1\n0\n"), "3-1 3-2");
    assert_reads("t.mtx", banner("array real skew-symmetric\n3 3\n-1\n0\n1\n"), "2-1 3-2");
    assert_notes(&assert_reads("t.mtx", "% none\n3 3 2\n1 2\n2 3\n", "1-2 2-3"), "banner");
    assert_refuses("t.mtx", banner("coordinate pattern general\n2 3 1\n1 3\n"), &["line 2", "2 rows and 3 columns"]);
    assert_refuses("t.mtx", banner("coordinate pattern general\n2 2 1\n0 1\n"), &["line 3", "node 0"]);
    assert_refuses(
        "t.mtx",
        banner("coordinate pattern general\n2 2 1\n1 2\n2 1\n"),
        &["declares 1 entries but holds 2"],
    );
    assert_refuses("t.mtx --weighted", banner("coordinate pattern general\n2 2 1\n1 2\n"), &["pattern"]);
}

#[test]
fn pajek_takes_lists_and_matrices() {
    assert_reads("t.net", "*Vertices 3\n*Arcs\n*Edges\n1 2\n", "1-2 3");
    assert_reads("t.net", "*vertices 3\n*Arcslist\n1 2 3\n*Edgeslist\n2 3\n", "1>2 1>3 2>3 3>2");
    assert_reads("t.net", "*Vertices 2\n*Matrix\n0 1\n0 0\n", "1>2");
    assert_reads("t.net", "*Vertices 3 1\n*Matrix\n1 1\n", "1-2 1-3");
    assert_weights(&read("t.net --weighted", "*Vertices 3\n*Edges\n1 2 c Red\n2 3 4\n").unwrap().graph, &["1", "4"]);
    assert_refuses("t.net --weighted", "*Vertices 2\n*Edges\n1 2 2,5\n", &["line 3", "not a number"]);
    assert_refuses("t.net", "*Vertices 2\n*Matrix\n0 1\n", &["4 cells"]);
    assert_refuses("t.net", "*Vertices 2\n*Network b\n*Vertices 2\n", &["line 2", "second network"]);
}

#[test]
fn tntp_names_its_columns_and_its_zones() {
    let times = read("t.tntp --weight free_flow_time", sample("towns.tntp")).unwrap();
    assert_weights(&times.graph, &["1", "1", "2", "2", "3"]);
    assert!(times.warnings[0].contains("FIRST THRU NODE is 2") && times.warnings[0].contains("`no-through=zones`"));
    assert_reads("t.tntp", "<NUMBER OF NODES> 2\n<END OF METADATA>\n10 70 1 1 1 ;\n", "10>70");
    assert_refuses("t.tntp --weight capacity", sample("towns.tntp"), &["line 10", "missing"]);
}

#[test]
fn attributes_are_chosen_by_name() {
    assert_weights(&read("t.gexf --weight Length --undirected", sample("towns.gexf")).unwrap().graph, &["1", "2", "3"]);
    for name in ["towns.gexf", "towns.graphml", "towns.gml"] {
        assert_refuses(&format!("{name} --weight minutes"), sample(name), &["minutes", "the edges have"]);
    }
    let osmnx = r#"<graphml><key id="a" for="graph" attr.name="crs"/><key id="b" for="edge" attr.name="length"/>
        <graph edgedefault="directed"><edge source="x" target="y"><data key="b"> 9.5 </data></edge></graph></graphml>"#;
    let input = assert_reads("t.graphml --weighted", osmnx, "x>y");
    assert_weights(&input.graph, &["9.5"]);
    assert_notes(&input, "2 nodes that only edges name");
    assert_refuses("t.graphml --weighted", osmnx.replace(r#"key="b""#, r#"key="c""#), &["line 2", "missing"]);
    let gml = "graph [ node [ id 1 ] node [ id 2 ]\nedge [ source 1 target 2 value 3 ]\nedge [ source 2 target 3 weight 4 ] ]";
    assert_refuses("t.gml --weighted", gml, &["line 2", "missing"]);
}

#[test]
fn gexf_that_declares_nothing_is_undirected_and_weighs_one() {
    let gexf = r#"<gexf><graph><nodes><node id="a"/><node id="b"/></nodes><edges><edge source="a" target="b"/></edges></graph></gexf>"#;
    assert_weights(&assert_reads("t.gexf --weighted", gexf, "a-b").graph, &["1"]);
    assert_notes(&assert_reads("t.gexf --directed", gexf, "a>b b>a"), "defaultedgetype");
}

#[test]
fn xml_is_decoded_as_it_declares_and_no_entity_is_expanded() {
    let graph = |id: &[u8]| [b"<graphml><graph><node id='", id, b"'/></graph></graphml>"].concat();
    assert_reads("t.xml", [b"<?xml version='1.0' encoding='ISO-8859-2'?>".to_vec(), graph(b"\xa3")].concat(), "Ł");
    for entity in ["SYSTEM 'other.txt'", "'&b;&b;'"] {
        let doctype = format!("<!DOCTYPE graphml [<!ENTITY b 'text'><!ENTITY a {entity}>]>");
        assert_refuses("t.graphml", [doctype.into_bytes(), graph(b"&a;")].concat(), &["&a;", "no other is expanded"]);
    }
    assert_refuses("t.graphml", "<graphml><graph>\n<hyperedge/></graph></graphml>", &["line 2", "hyperedge"]);
    assert_refuses("t.graphml", "<graphml><graph/><graph/></graphml>", &["second graph"]);
}

#[test]
fn other_kinds_of_file_are_named_and_not_read_as_edges() {
    let files: [(&[u8], &str); 5] = [
        (b"{\"name\": \"app\",\n\"version\": \"1\"}", "JSON"),
        (b"/* Drawn */\ndigraph my graph {\na -> b;\n}", "DOT"),
        (b"<!DOCTYPE html>\n<html lang=\"en\">", "web page"),
        (b"\x89PNG\r\n\x1a\n", "picture"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n", "LFS"),
    ];
    assert_refuses("t.lgl", "# a\nb 1\nc 2\n", &["LGL"]);
    for (content, kind) in files {
        assert_refuses("t.csv", content, &[kind]);
    }
}

#[test]
fn sizes_and_depths_past_the_limits_are_refused() {
    let sparse = |nodes: u64| format!("%%MatrixMarket matrix coordinate pattern general\n{nodes} {nodes} 1\n1 2\n");
    assert_refuses("t.mtx", sparse(4_000_000_000), &["line 2", "limit"]);
    assert_refuses("t.mtx", sparse(1_000_000_000), &["limit"]);
    assert_refuses("t.net", "*Vertices 900000000\n*Matrix\n", &["cells"]);
    assert_refuses("t.net", "*Vertices 900000000 1\n*Edges\n1 900000000\n", &["limit"]);
    assert_refuses("t.graph", "900000000 1\n900000000\n", &["900000000 nodes"]);
    assert_refuses("t.tntp", "<NUMBER OF NODES> 900000000\n1 2 1 1\n", &["limit"]);
    assert_refuses("t.gml", "graph [ ".to_owned() + &"a [ ".repeat(100_000), &["nested", "limit"]);
    assert_refuses("t.graphml", "<graphml>".to_owned() + &"<graph><node id='a'>".repeat(100_000), &["nested", "limit"]);
    assert_refuses("t.gexf", "<gexf><graph>".to_owned() + &"<nodes>".repeat(100_000), &["nested", "limit"]);
}
