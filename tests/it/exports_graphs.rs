//! Graph files as other programs export them.

use betwixt::{ErrorKind, Input};

use crate::formats_kit::{assert_notes, assert_reads, assert_refuses, assert_weights, read, sample};

/// JSON with `'` for `"`, which is easier on the eye.
fn json(text: &str) -> String {
    text.replace('\'', "\"")
}

#[track_caller]
fn assert_silent(input: &Input) {
    assert!(input.notes.is_empty() && input.warnings.is_empty(), "{:?} {:?}", input.notes, input.warnings);
}

#[test]
fn one_arc_leaves_the_other_edges_of_a_file_with_no_default_undirected() {
    let edges = "<edge source='a' target='b'/><edge source='c' target='b'/><edge source='c' target='d' ARC/>";
    let gexf = format!("<gexf><graph><edges>{}</edges></graph></gexf>", edges.replace("ARC", "type='directed'"));
    let graphml = format!("<graphml><graph>{}</graph></graphml>", edges.replace("ARC", "directed='true'"));
    let mixed = gexf.replace("<graph>", "<graph defaultedgetype='mixed'>");
    let gml = "graph [ edge [ source \"a\" target \"b\" ] edge [ source \"c\" target \"b\" ]
        edge [ source \"c\" target \"d\" directed 1 ] ]";
    for file in [&gexf, &graphml, &mixed, gml] {
        assert_notes(&assert_reads("t", file, "a>b b>a c>b b>c c>d"), "two arcs each");
    }
}

#[test]
fn gml_with_no_directed_is_undirected_even_where_arcs_are_asked_for() {
    let gml = "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]";
    assert_notes(&assert_reads("t.gml --directed", gml, "0>1 1>0"), "directed 1");
}

#[test]
fn gml_has_the_character_entities_of_html() {
    let gml = r#"graph [ node [ id "Z&uuml;rich" label "&Eacute;&#x76;ora &amp;lt; R&D; &nosuch;" ]
        node [ id "b" ] edge [ source "Z&#252;rich" target "b" ] ]"#;
    assert_eq!(assert_reads("t.gml", gml, "Zürich-b").labels.unwrap()[0], "Évora &lt; R&D; &nosuch;");
}

#[test]
fn pajek_may_have_a_title_and_a_description() {
    let network = "*Vertices 3 1\n*Description of the vertices\n*Edges\n1 2\n*Description more\n1 3\n";
    for title in ["*Network \"A club\"\n*Description \"Who came\"\n", "*Title A club\n", "/* A club */\n"] {
        assert_silent(&assert_reads("t", format!("{title}{network}"), "1-2 1-3"));
    }
    assert_notes(&assert_reads("t.txt", format!("A club\nof 1998\n{network}"), "1-2 1-3"), "2 title lines");
    assert_refuses("t.net", "a b\nb c\n", &["line 1", "*Vertices", "--format edges"]);
    assert_refuses("t.net", "*Edges\n1 2\n*Vertices 2\n", &["line 1", "*Vertices"]);
}

#[test]
fn merged_pajek_relations_are_announced() {
    let sections = "*Vertices 3\n*Arcs :1 \"likes\"\n1 2\n*Arcs :2 \"dislikes\"\n2 3\n*Arcs :3 \"unused\"\n";
    assert_notes(&assert_reads("t.net", sections, "1>2 2>3"), "2 relations (\"likes\", \"dislikes\")");
    assert_notes(&assert_reads("t.net", "*Vertices 3\n*Arcs\n1: 1 2\n*Arcslist\n2: 2 3\n", "1>2 2>3"), "2 relations");
    let matrices = "*Vertices 2\n*Matrix\n0 1\n0 0\n*Matrix\n0 0\n1 0\n";
    assert_notes(&assert_reads("t.net", matrices, "1>2 2>1"), "2 relations");
    assert_silent(&assert_reads("t.net", "*Vertices 3\n*Arcs :1 \"likes\"\n1 2\n1: 2 3\n", "1>2 2>3"));
}

#[test]
fn a_two_mode_pajek_matrix_is_rectangular_or_whole() {
    assert_reads("t.net", "*Vertices 5 2\n*Matrix\n1 1 0\n0 1 1\n", "1-3 1-4 2-4 2-5");
    assert_reads("t.net", "*Vertices 4 2\n*Matrix\n0 1\n1 1\n", "1-4 2-3 2-4");
    assert_reads("t.net", "*Vertices 3 1\n*Matrix\n0 1 1\n1 0 0\n1 0 0\n", "1-2 1-3");
    assert_refuses("t.net", "*Vertices 5 2\n*Matrix\n1 1 0\n", &["line 2", "6 cells"]);
}

#[test]
fn a_general_matrix_whose_arcs_are_all_mirrored_earns_a_note() {
    let mirrored = "%%MatrixMarket matrix coordinate pattern general\n3 3 4\n1 2\n2 1\n2 3\n3 2\n";
    assert_notes(&assert_reads("t.mtx", mirrored, "1>2 2>1 2>3 3>2"), "--undirected");
    assert_silent(&assert_reads("t.mtx", mirrored.replace("3 2\n", "3 1\n"), "1>2 2>1 2>3 3>1"));
}

#[test]
fn a_matrix_that_is_not_square_has_two_modes_if_that_is_asked_for() {
    let sparse = "%%MatrixMarket matrix coordinate pattern general\n2 3 3\n1 1\n2 1\n2 2\n";
    assert_refuses("t.mtx", sparse, &["line 2", "two-mode", "--undirected"]);
    assert_notes(&assert_reads("t.mtx --undirected", sparse, "L1-R1 L2-R1 L2-R2 R3"), "two-mode");
    let dense = "%%MatrixMarket matrix array real general\n3 2\n1\n0\n2\n0\n3\n0\n";
    assert_weights(&assert_reads("t.mtx --undirected --weighted", dense, "L1-R1 L3-R1 L2-R2").graph, &["1", "2", "3"]);
    assert_refuses("t.mtx --undirected", sparse.replace("2 3 3", "2 900000000 3"), &["limit"]);
    assert_refuses("t.mtx --undirected", sparse.replace("general", "symmetric"), &["cannot be symmetric"]);
}

#[test]
fn graphml_keys_may_come_last_or_name_another_owner() {
    let graph =
        "<graph edgedefault='undirected'><node id='a'><data key='l'>Ada</data></node><node id='b'/><node id='c'/>
        <edge source='a' target='b'><data key='w'>2</data></edge>
        <edge source='b' target='c'><data key='w'>3</data></edge></graph>";
    for owner in ["for='edge'", "for='node'", "for='all'", ""] {
        let keys = format!("<key id='w' {owner} attr.name='weight'/><key id='l' for='node' attr.name='label'/>");
        let inside = graph.replace("</graph>", &format!("{keys}</graph>"));
        for content in [format!("{keys}{graph}"), format!("{graph}{keys}"), inside] {
            let file = format!("<graphml>{content}</graphml>");
            let input = assert_reads("t --weighted", &file, "a-b b-c");
            assert_weights(&input.graph, &["2", "3"]);
            assert_eq!(input.labels.unwrap(), ["Ada", "", ""]);
            assert_notes(&assert_reads("t", &file, "a-b b-c"), "--weighted");
            assert_refuses("t --weighted", file.replace(">3<", ">-3<"), &["line 3", "negative"]);
        }
    }
    // A weight that only nodes have is no weight of edges.
    let of_nodes = format!("<graphml><key id='l' for='node' attr.name='weight'/>{graph}</graphml>");
    assert_refuses("t --weighted", of_nodes, &["no attribute \"weight\""]);
}

#[test]
fn a_graphml_key_that_would_change_weights_already_read_is_refused() {
    let file = "<graphml><key id='w' for='edge' attr.name='weight'><default>1</default></key>
        <graph><edge source='a' target='b'><data key='late'>5</data></edge></graph>
        <key id='late' for='edge' attr.name='weight'/></graphml>";
    assert_refuses("t --weighted", file, &["not declared before"]);
}

#[test]
fn node_link_data_has_its_parts_in_any_order() {
    let nodes = "'nodes': [{'id': 'c'}, {'id': 7}, {'id': [0, 'x']}, {'id': 'alone'}]";
    for list in ["links", "edges"] {
        let edges = format!(
            "'{list}': [{{'weight': 0.1000000000000000001, 'source': 7, 'target': 'c'}},
            {{'target': [ 0,'x' ], 'source': 'c', 'weight': 2e-1, 'note': NaN}}]"
        );
        for parts in [
            format!("'directed': true, 'graph': {{'edges': []}}, {nodes}, {edges}"),
            format!("{edges}, {nodes}, 'directed': true"),
        ] {
            let input = assert_reads("t --weighted", json(&format!("{{{parts}}}")), "7>c c>[0, \"x\"] alone");
            assert_weights(&input.graph, &["0.1000000000000000001", "0.2"]);
            assert_eq!(input.graph.name(0), "c");
        }
    }
    let undirected = json("{'directed': false, 'edges': [['a', 'b', 2], ['b', 'c', 3]]}");
    assert_weights(&assert_reads("t --weighted", &undirected, "a-b b-c").graph, &["2", "3"]);
    assert_reads("t --directed", undirected, "a>b b>a b>c c>b");
}

#[test]
fn the_ends_of_d3_links_are_ids_positions_names_or_objects() {
    let d3 = |nodes: &str, links: &str| json(&format!("{{'nodes': [{nodes}], 'links': [{links}]}}"));
    let positions = "{'source': 0, 'target': 2, 'value': 4}";
    let named = "{'name': 'a'}, {'name': 'b'}, {'name': 'c'}";
    assert_weights(&assert_reads("t --weighted", d3(named, positions), "a-c b").graph, &["4"]);
    assert_silent(&assert_reads("t --weighted", d3("{'id': 'a'}, {'id': 'b'}, {'id': 'c'}", positions), "a-c b"));
    assert_reads("t", d3(named, "{'source': 'c', 'target': 'b'}"), "c-b a");
    let twins = assert_reads("t", d3("{'name': 'a'}, {'name': 'b'}, {'name': 'a'}", positions), "0-2 1");
    assert_eq!(twins.labels.unwrap(), ["a", "b", "a"]);
    assert_reads(
        "t",
        d3("{'id': 'a'}, {'id': 'b'}", "{'source': {'x': 1, 'id': 'b'}, 'target': {'id': 'a', 'index': 0}}"),
        "b-a",
    );
    assert_reads("t", d3(named, "{'source': {'name': 'a', 'index': 0}, 'target': {'name': 'b', 'index': 1}}"), "a-b c");

    assert_notes(
        &assert_reads("t", d3("{'id': 2}, {'id': 0}, {'id': 1}", positions), "0-2 1"),
        "could also be positions",
    );
    assert_notes(&assert_reads("t", d3("{'id': 1}, {'id': 2}, {'id': 3}", positions), "1-3 2"), "read as positions");
    assert_refuses("t", d3(named, "{'source': 1, 'target': 3}"), &["\"3\"", "position from 0"]);
    assert_notes(&assert_reads("t", d3("{'id': 'a'}", "{'source': 'a', 'target': 'z'}"), "a-z"), "only edges name");
}

#[test]
fn cytoscape_elements_are_an_object_or_an_array() {
    let nodes = "{'data': {'id': '0', 'name': 'TP53', 'source': 'lab'}}, {'data': {'id': '1', 'name': 'MDM2'}}";
    let edge = "{'data': {'id': 'e', 'source': '1', 'target': '0', 'weight': 3}, 'selected': false}";
    let files = [
        format!("{{'data': {{'name': 'n'}}, 'elements': {{'nodes': [{nodes}], 'edges': [{edge}]}}, 'style': [{{}}]}}"),
        format!("{{'data': [['name', 'n']], 'elements': [{edge}, {nodes}]}}"),
        format!("[{nodes}, {edge}]"),
    ];
    for file in files {
        let input = assert_reads("t.cyjs --weighted", json(&file), "1-0");
        assert_weights(&input.graph, &["3"]);
        assert_eq!(input.labels.unwrap(), ["TP53", "MDM2"]);
    }
}

#[test]
fn other_graph_layouts_of_json_are_read() {
    let adjacency = "{'directed': false, 'nodes': [{'id': 2}, {'id': 0}], 'adjacency': [[{'id': 0}], [{'id': 2}]]}";
    assert_silent(&assert_reads("t", json(adjacency), "2-0"));
    let json_graph =
        "{'graph': {'directed': true, 'nodes': {'a': {}, 'b': {}}, 'edges': [{'source': 'b', 'target': 'a'}]}}";
    assert_reads("t", json(json_graph), "b>a");
    let graphology = "{'options': {'type': 'mixed'}, 'nodes': [{'key': 'a'}, {'key': 'b'}, {'key': 'c'}],
        'edges': [{'source': 'a', 'target': 'b'}, {'source': 'b', 'target': 'c', 'undirected': true}]}";
    assert_reads("t", json(graphology), "a>b b>c c>b");
    let neo4j = "{'type': 'node', 'id': '0'}\n{'type': 'node', 'id': '1'}
        {'type': 'relationship', 'id': '0', 'start': {'id': '1', 'labels': []}, 'end': {'id': '0', 'labels': []}}";
    assert_reads("t", json(neo4j), "1-0");
}

#[test]
fn a_table_in_json_is_read_in_every_orient() {
    let [first, second] = ["{'w': 2, 'from': 'a', 'to': 'b'}", "{'to': 'c', 'from': 'b', 'w': 0.3}"];
    let files = [
        format!("{first}\n\n{second}\n"),
        format!("[{first}, {second}]"),
        format!("{{'0': {first}, '1': {second}}}"),
        format!("{{'schema': {{'fields': []}}, 'data': [{first}, {second}]}}"),
        "{'w': {'0': 2, '1': 0.3}, 'from': {'0': 'a', '1': 'b'}, 'to': {'0': 'b', '1': 'c'}}".into(),
        "{'from': ['a', 'b'], 'to': ['b', 'c'], 'w': [2, 0.3]}".into(),
        "{'columns': ['w', 'from', 'to'], 'index': [0, 1], 'data': [[2, 'a', 'b'], [0.3, 'b', 'c']]}".into(),
        "[['from', 'to', 'w'], ['a', 'b', 2], ['b', 'c', 0.3]]".into(),
    ];
    for file in files.map(|file| json(&file)) {
        assert_weights(&assert_reads("t --weight w", &file, "a-b b-c").graph, &["2", "0.3"]);
        assert_reads("t --columns to,from --directed", &file, "b>a c>b");
    }
    assert_reads("t", json(first), "a-b");
    assert_reads("t.jsonl", "[1, 2]\n[2, 3]\n", "1-2 2-3");
    assert_reads("t.json", "1 2\n2 3\n", "1-2 2-3");
}

#[test]
fn json_that_could_be_misread_is_refused() {
    let refusals: [(&str, &[&str]); 16] = [
        ("[[0, 1, 0], [1, 0, 1], [0, 1, 0]]", &["matrix", "CSV"]),
        ("[[0, 1, 1, 2], [1, 0, 2, 1]]", &["ends of many"]),
        ("{'edges': {'source': ['a', 'b'], 'target': ['b', 'c']}}", &["ends of many"]),
        ("{'source': 'a', 'target': {'b': 1}}\n{'source': 'b', 'target': {'c': 1}}", &["object with no id"]),
        ("{'nodes': [[1, {}], [0, {}]], 'edges': [[0, 1]]}", &["neither the id"]),
        ("{'source': ['a'], 'target': ['b'], 'directed': true}", &["no list of edges"]),
        ("{'id': 1, 'payer': 'a', 'payee': 'b'}\n{'id': 2, 'payer': 'b', 'payee': 'c'}", &["--columns", "payee"]),
        ("{'source': 'a', 'target': 'b'}\n{'source': 'b', 'dst': 'c'}", &["line 2", "no \"target\""]),
        ("{'source': 'a', 'target': ['b', 'c']}\n{'source': 'b', 'target': []}", &["one node or several"]),
        ("{'source': {'0': 'a', '1': 'b'}, 'target': {'1': 'c', '0': 'b'}}", &["same rows"]),
        ("{'a': ['b', 'c'], 'b': ['a', 'c']}", &["no list of edges"]),
        ("{'links': [[1, 2]], 'edges': [[2, 3]]}", &["both"]),
        ("{'nodes': [], 'links': [[1, 2]]}\n{'nodes': [], 'links': [[2, 3]]}", &["line 2", "second"]),
        ("{'links': [\n{'source': 1, 'target': null}]}", &["line 2", "no \"target\""]),
        ("{'links': [[1, 2]\n[2, 3]]}", &["line 2", "comma"]),
        ("[{'source': 'a', 'target': 'b'},\n", &["cut short"]),
    ];
    for (file, words) in refusals {
        assert_refuses("t.json", json(file), words);
    }
    assert_refuses("t --weighted", json("{'links': [[1, 2, 3],\n[2, 3]]}"), &["line 2", "missing"]);
    assert_refuses("t", json("{'links': ") + &"[".repeat(100_000), &["nested", "limit"]);
}

#[test]
fn tokens_may_straddle_the_chunks_of_a_large_file() {
    let name = |node: usize| format!("\"{node}\\\"é\"");
    let links: Vec<String> = (0..20_000).map(|u| format!("[{},{}]", name(u), name(u + 1))).collect();
    let statements: String = (0..20_000).map(|u| format!("{}->{}/* * */;", name(u), name(u + 1))).collect();
    for file in [format!("{{\"edges\":[{}]}}", links.join(",")), format!("digraph{{{statements}}}")] {
        let graph = read("t", file).unwrap().graph;
        assert_eq!((graph.node_count(), graph.edge_count()), (20_001, 20_000));
        assert!((0..20_001).all(|node| graph.name(node) == format!("{node}\"é")));
    }
}

#[test]
fn dot_joins_each_node_of_a_group_to_each_of_the_next() {
    let calls = "digraph calls {\n node [shape=box]; // a chain, and a fan\n main -> parse -> \"read line\";
        parse -> { lex emit } [color=red];\n emit -> main\n}";
    assert_silent(&assert_reads("t", calls, "main>parse parse>read line parse>lex parse>emit emit>main"));
    assert_reads("t", "digraph { {a b a} -> {c -> d} }", "c>d a>c a>d b>c b>d");
    assert_reads("t", "GRAPH { a, b -- c; rankdir=LR; subgraph cluster { label=x; {rank=same; z} } }", "a-c b-c z");
    assert_reads("t", "graph { subgraph s { a {b} } subgraph t { c } subgraph s { d } -- e }", "a-e b-e d-e c");
}

#[test]
fn dot_has_several_spellings_of_one_name() {
    let file = "# 1 \"in.gv\"\ngraph { a:p:sw -- \"b\" + /* and */ \"c\"; <a> -- \"node\":n; \"b\\\nc\"--é; -1.5--.5 }";
    assert_reads("t", file, "a-bc a-node bc-é -1.5-.5");
    assert_reads("t", r#"graph { "C:\\" -- "say \"//hi\"" -- <<i>x</i>> }"#, r#"C:\\-say "//hi" say "//hi"-<i>x</i>"#);
    let labelled = r#"graph { node [label="\N"]; a -- b -- c; b [label="two\nlines"]; c [name=Cy] }"#;
    assert_eq!(read("t", labelled).unwrap().labels.unwrap(), ["a", "two lines", "Cy"]);
    assert_eq!(read("t", r#"graph { node [label="\N"]; a -- b }"#).unwrap().labels, None);
}

#[test]
fn dot_defaults_hold_from_where_they_are_set_to_the_end_of_their_subgraph() {
    let file = "graph { edge [weight=2] a -- b; subgraph s { edge [weight=\"3\"] b -- c } c -- d
        subgraph s { d -- e } e -- f [weight=9][weight=1e-1] }";
    assert_weights(&read("t --weighted", file).unwrap().graph, &["2", "3", "2", "3", "0.1"]);
    let strict = "strict graph { a -- b [len=1]; b -- a [len=5]; edge [len=7]; a -- b }";
    assert_weights(&read("t --weight len", strict).unwrap().graph, &["5"]);
    assert_refuses("t --weighted", "graph { a -- b [weight=2]\nb -- c }", &["line 2", "missing"]);
}

#[test]
fn paths_follow_the_arrows_that_dot_draws() {
    assert_notes(
        &assert_reads("t", "digraph { a -> b [dir=back]; b -> c [dir=both]; c -> d }", "b>a b>c c>b c>d"),
        "dir",
    );
    assert_reads("t", "digraph { edge [dir=none]; a -> b }", "a-b");
    assert_reads("t", "graph { a -- b [dir=forward]; b -- c }", "a>b b>c c>b");
}

#[test]
fn dot_that_is_broken_or_past_a_limit_is_refused() {
    assert_refuses("t", "graph {\na -> b }", &["line 2", "digraph"]);
    assert_refuses("t", "digraph {\nweb-1 -> db }", &["line 2", "web-1", "quotes"]);
    assert_refuses("t", "digraph { a -> 2b }", &["2b", "quotes"]);
    assert_refuses("t", "graph { a }\ngraph { b }", &["line 2", "second graph"]);
    assert_refuses("t", "graph { a -- \"b }", &["cut short"]);
    assert_refuses("t", "graph ".to_owned() + &"{".repeat(100_000), &["nested", "limit"]);
    let many: String = (0..4000).map(|node| format!("{node} ")).collect();
    assert_refuses("t", format!("digraph {{ {{{many}}} -> {{{many}}} }}"), &["expand", "limit"]);
}

#[test]
fn options_for_tables_are_not_ignored_in_silence() {
    for name in ["towns.dot", "towns.json", "towns.gml"] {
        assert_notes(&read("t --separator ;", sample(name)).unwrap(), "--separator");
        assert_notes(&read("t --header", sample(name)).unwrap(), "--header");
    }
    assert_refuses("t --columns a,b", sample("towns.dot"), &["--columns"]);
}

#[test]
fn no_mutation_of_json_or_dot_panics_or_fails_without_a_reason() {
    let pieces = ["{", "}", "[", "]", "\"", "\\", ",", ":", "->", "-", "<", ">", "/*", "+", "é", "\n", "null", "9e999"];
    let mut random = fastrand::Rng::with_seed(1);
    for name in ["towns.json", "towns.jsonl", "towns.dot"] {
        let mut accepted = 0;
        for _ in 0..500 {
            let mut bytes = sample(name);
            for _ in 0..random.usize(1..4) {
                let start = random.usize(..=bytes.len());
                let end = bytes.len().min(start + random.usize(..6));
                let piece = if random.bool() { pieces[random.usize(..pieces.len())] } else { "" };
                bytes.splice(start..end, piece.bytes());
            }
            match read(&format!("{name} {}", if random.bool() { "--weighted" } else { "" }), &bytes) {
                Ok(_) => accepted += 1,
                Err(error) => assert_eq!(error.kind(), ErrorKind::Invalid, "{error}"),
            }
        }
        assert!((10..490).contains(&accepted), "{name}: the mutations should fall on both sides, not {accepted}");
    }
}
