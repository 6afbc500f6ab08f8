//! Tables as people and programs really save them.

use crate::formats_kit::{assert_notes, assert_reads, assert_refuses, assert_weights, read};

#[test]
fn every_usual_way_of_saving_a_table_gives_the_same_graph() {
    let ways = [
        "source,target,weight\nLe Mans,Évry,2.5\nÉvry,Dax,1200\n",
        "\u{feff}source,target,weight\r\nLe Mans,Évry,2.5\r\nÉvry,Dax,1200",
        "source,target,weight\rLe Mans,Évry,2.5\rÉvry,Dax,1200\r",
        "source;target;weight\nLe Mans;Évry;2,5\nÉvry;Dax;1.200\n",
        "source;target;weight\nLe Mans;Évry;2,50\nÉvry;Dax;1\u{a0}200,00\n",
        "source,target,weight\nLe Mans,Évry,\"2,5\"\nÉvry,Dax,1200\n",
        "source,target,weight\nLe Mans,Évry,2.5\nÉvry,Dax,\"1,200\"\n",
        "sep=|\nsource|target|weight\nLe Mans|Évry|2.5\nÉvry|Dax|1.2e3\n",
        "Le Mans\tÉvry\t2,5\nÉvry\tDax\t1200\n",
        "Le Mans;Évry;2,5\nÉvry;Dax;1200,0\n",
        "\"Le Mans\"  Évry 2,5\nÉvry\tDax 1200,0 # by train\n",
        "\"Le Mans\" Évry {'kind': 'a, b', 'weight': 2.5}\nÉvry Dax {'weight': np.float64(1200.0), 'x': {'weight': 1}}\n",
        " FROM , To ,Weight (km) \n \"Le Mans\" , Évry , 2.5 \n\n  \n,,\nÉvry , Dax , 1200,\n,,\n",
        "Roads of France,,\n,,\nFrom,To,km\nLe Mans,Évry,2.5\nÉvry,Dax,1200\n",
        "Roads, as surveyed\nTowns,,Values\nfrom,to,km\nLe Mans,Évry,2.5\nÉvry,Dax,1200\n",
        "Roads\ntown,next,km\nLe Mans,Évry,2.5\nÉvry,Dax,1200\n",
        "# Exported: today, at noon\nsource,target,weight\nLe Mans,Évry,2.5\n# a remark,,\nÉvry,Dax,1200\n",
        "# weight, target, source\n2.5,Évry,Le Mans\n1200,Dax,Évry\n",
        "weight,target,source\n2.5,Évry,Le Mans\n1200,Dax,Évry\n",
        ",source,target,weight\n0,Le Mans,Évry,2.5\n1,Évry,Dax,1200\n",
        "Unnamed: 0,town,next,km\n0,Le Mans,Évry,2.5\n1,Évry,Dax,1200\n",
        ",,\n,Le Mans,Évry,2.5\n,Évry,Dax,1200\n",
        "\"from\" \"to\" \"km\"\n\"1\" \"Le Mans\" \"Évry\" 2.5\n\"2\" \"Évry\" \"Dax\" 1200\n",
        ":START_ID(Town),:TYPE,:END_ID(Town),weight:float\nLe Mans,ROAD,Évry,2.5\nÉvry,ROAD,Dax,1200\n",
        "u,v,key,osmid,length\nLe Mans,Évry,0,\"[1, 2]\",2.5\nÉvry,Dax,0,3,1200\n",
        "start_time,end_time,start_station_id,end_station_id,weight\n1,2,Le Mans,Évry,2.5\n3,4,Évry,Dax,1200\n",
        "source,target,weight\nLe Mans,Évry,2.5\n\u{feff}source,target,weight\nÉvry,Dax,1200\n\u{1a}",
        "Le Mans,Évry,2.5,bus;rail\nÉvry,Dax,1200,air;rail\n",
    ];
    for way in ways {
        let input = assert_reads("roads.csv --weighted", way, "Le Mans-Évry Évry-Dax");
        assert_weights(&input.graph, &["2.5", "1200"]);
    }
}

#[test]
fn a_plain_file_earns_no_note() {
    for plain in
        ["1 2\n2 3\n2 4\n", "a b\nb c\n", "Source,Target\na,b\n", "# FromNodeId\tToNodeId\n1\t2\n", "0;1;2\n1;0\n2;0\n"]
    {
        let input = read("plain.txt", plain).unwrap();
        assert_eq!((input.notes, input.warnings), (vec![], vec![]), "{plain:?}");
    }
}

#[test]
fn every_usual_encoding_gives_the_same_names() {
    let text = "source\ttarget\r\nZürich\tGenève\r\nGenève\tBesançon\r\n";
    let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("{mark}{text}").encode_utf16().flat_map(order).collect()
    };
    for mark in ["", "\u{feff}"] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_reads("t.txt", utf16(mark, order), "Zürich-Genève Genève-Besançon");
        }
    }
    let latin = assert_reads("t.txt", encoding_rs::WINDOWS_1252.encode(text).0, "Zürich-Genève Genève-Besançon");
    assert_notes(&latin, "windows-1252");
    let pages = [(encoding_rs::WINDOWS_1251, "Москва,Самара"), (encoding_rs::SHIFT_JIS, "さいたま市,表参道ヒルズ")];
    for (page, row) in pages {
        assert_reads("t.csv", page.encode(row).0, &row.replace(',', "-"));
    }
    assert_refuses("t.csv", b"a,Z\xc3\xbcrich\nZ\xfcrich,b\n", &["line 2", "0xFC", "two encodings"]);
}

#[test]
fn nothing_changes_where_one_chunk_of_the_file_ends() {
    let rows: String = (0..5000).map(|row| format!("{row},{}\r\n", row + 1)).collect();
    for padding in 0..24 {
        let head = format!("source,target\r\n{}\r\n{rows}", " ".repeat(65_536 - 20 - rows.len() - padding));
        let text = head + "1234567,é東\r\n\"two\r\nlines\",7654321\r\nlast,\r\n";
        assert_refuses("long.csv", &text, &["line 5006:", "target is missing"]);
        let graph = read("long.csv", text.replace("last,", "")).unwrap().graph;
        let names: Vec<&str> = (5001..graph.node_count()).map(|node| graph.name(node)).collect();
        assert_eq!(names, ["1234567", "é東", "two\nlines", "7654321"]);
    }
    let late = [rows.repeat(3).as_bytes(), b"Gen\xe8ve,Besan\xe7on\n"].concat();
    assert_eq!(read("late.csv", late).unwrap().graph.name(5001), "Genève");
}

#[test]
fn long_quoted_cells_do_not_hide_the_separator() {
    let shape = format!("\"LINESTRING ({}0 0)\"", "1.5 2.5, ".repeat(900));
    assert_reads("t.csv", format!("u,v,geometry\n1,2,{shape}\n1,3,{shape}\n"), "1-2 1-3");
}

#[test]
fn names_stay_as_they_are_spelled() {
    assert_reads("t.txt", "007 7\n7 07\n07 7.0\n", "007-7 7-07 07-7.0");
    assert_reads(
        "t.csv",
        "source,target\nNA,null\n\"Lee, \"\"Ada\"\"\",#tag\n#tag,%d\n",
        "NA-null Lee, \"Ada\"-#tag #tag-%d",
    );
    assert_reads(
        "t.csv",
        "src,dst\n\"Lee, \\\"Ada\\\"\",5\" nail\n\"Big\" Al,\"C:\\\"\n",
        "Lee, \"Ada\"-5\" nail \"Big\" Al-C:\\",
    );
    assert_reads("t.txt", "<http://a/x> <http://a/y>\n", "<http://a/x>-<http://a/y>");
    assert_reads("t.csv", "Lee, A;Roe, B\nRoe, B;Poe, C\n", "Lee, A-Roe, B Roe, B-Poe, C");
    assert_reads("t.txt", "a\t\tb\nbb\tc\n", "a-b bb-c");
}

#[test]
fn names_that_look_alike_are_pointed_out() {
    for (one, other) in [("Zoë", "Zoe\u{308}"), ("12", "12.0"), ("Le Mans", "le\u{a0}mans")] {
        let input = assert_reads("t.csv", format!("from,to\n{one},{other}\n"), &format!("{one}-{other}"));
        assert_notes(&input, "look alike");
    }
}

#[test]
fn the_first_row_is_a_header_only_with_reason() {
    assert_notes(&assert_reads("t.txt", "nd nw\n0 1\n0 2\n", "0-1 0-2"), "--no-header");
    assert_notes(&assert_reads("t.txt", "ann bob\ncy di\n", "ann-bob cy-di"), "--header");
    assert_notes(&assert_reads("t.txt", "hub 1\n1 2\n", "hub-1 1-2"), "--header");
    assert_reads("t.txt", "u v\nv w\n", "u-v v-w");
    assert_reads("t.txt", "start end\nend x\n", "start-end end-x");
    assert_reads("t.txt", "source a\na sink\n", "source-a a-sink");
    assert_reads("t.txt", "node1 node2\nnode2 node3\n", "node1-node2 node2-node3");
    assert_reads("t.txt", "node1 node2\nnode3 node4\n", "node1-node2 node3-node4");
    assert_reads("t.txt", "node1 node2\nann bob\n", "ann-bob");
    assert_reads("t.txt --header", "ann bob\ncy di\n", "cy-di");
    assert_reads("t.txt --no-header", "from to\nto fro\n", "from-to to-fro");
    assert_reads("t.csv --columns whom,who", "who,whom\nann,bob\n", "bob-ann");
    assert_reads("t.csv", ",0,1\n0,5,6\n1,6,7\n2,7,8\n", "5-6 6-7 7-8");
    assert_notes(&assert_reads("t.txt", "4 3\n1 2\n1 3\n1 4\n", "4-3 1-2 1-3 1-4"), "counts the nodes and edges");
    assert_reads("t.txt --header", "3\n1 2\n1 3\n", "1-2 1-3");
    assert_reads("t.txt --weight km", "a b {'km': 1}\nb c {'km': 2}\n", "a-b b-c");
    assert_reads("t.csv", "Title,Roads\nYear,2020\nBy,us\n,\nfrom,to\na,b\n", "a-b");
    assert_reads("t.csv --directed", "victim,source\na,b\n", "b>a");
    assert_refuses("t.txt", "a b far\nb c 2\n", &["line 1", "--header"]);
    assert_refuses("t.csv", "a,b\nsource,target\nc,d\n", &["line 2", "--no-header"]);
}

#[test]
fn hashtags_are_nodes_below_a_header_and_comments_without_one() {
    assert_reads("t.csv", "one,other,count\n#a,#b,3\n#b,#c,4\n# the end\n", "#a-#b #b-#c");
    assert_notes(&assert_reads("t.txt", "a b\n#c d\nb e\n", "a-b b-e"), "add a header");
}

#[test]
fn columns_that_could_be_read_two_ways_are_refused() {
    assert_refuses("t.txt", "0 5 6 1.5\n1 6 7 2.5\n", &["line 1", "--columns 2,3"]);
    assert_refuses("t.csv", "0,a,b\n1,b,c\n", &["--columns 2,3"]);
    assert_refuses("t.csv", "id,one,other\n1,5,6\n2,6,7\n", &["--columns 2,3"]);
    assert_refuses("t.txt", "a -> b\nb -> c\n", &["--columns 1,3"]);
    assert_refuses("t.txt", "a pp b\nb pp c\n", &["--columns 1,3"]);
    assert_refuses("t.txt --format adjacency", "1: 2 3\n2: 1\n", &["colon"]);
    assert_notes(&assert_reads("t.txt", "a b old friends\nb c new foes\n", "a-b b-c"), "needs quotes");
    assert_refuses("t.txt", "(1,2)\n(2,3)\n", &["brackets"]);
    assert_refuses("t.csv", "source,source,target\na,b,c\n", &["more than one column"]);
    assert_refuses("t.csv --weight minutes", "source,target,km\na,b,1\n", &["minutes", "km"]);
    assert_refuses("t.txt --columns 1,4", "a b 1\n", &["1 to 3"]);
    assert_refuses("t.txt --weight 2", "a b 1\n", &["both an end and the weight"]);
    let chosen = assert_reads("t.txt --columns 2,3 --weighted", "0 5 6 1.5\n1 6 7 2.5\n", "5-6 6-7");
    assert_weights(&chosen.graph, &["1.5", "2.5"]);
}

#[test]
fn a_bad_row_is_refused_with_its_line() {
    let rows = [
        ("b,c,-3", "negative"),
        ("b,c,NaN", "not a number"),
        ("b,c,inf", "infinite"),
        ("b,c", "missing"),
        ("b,c,", "missing"),
        ("b,c,3 km", "not a number"),
        ("Total,,9", "target is missing"),
        ("Lee, Ada,c,3", "4 fields"),
        ("b,c,2,5", "4 fields"),
        ("b,c,\"2,5\"", "decimal mark"),
        ("\"b,c,3\nc,d,4", "quote"),
        ("\"b,c,3\n\"c\",d,4", "quote"),
        ("b\0,c,3", "NUL"),
    ];
    for (row, cause) in rows {
        assert_refuses("t.csv --weighted", format!("from,to,km\na,b,1.5\n\n{row}\n"), &["line 4:", cause]);
    }
    assert_refuses("t.txt --weighted", "a b 1\nb c 2\nc d\n", &["line 3:", "missing"]);
    assert_refuses("t.txt --weighted", "a b\n", &["no third column"]);
    assert_refuses("t.tsv --weighted", "a\tb\t1,250\nb\tc\t3\n", &["line 1:", "decimals or thousands"]);
    for empty in ["", " \n\n", "# nothing\n", "source,target\n"] {
        assert_refuses("t.csv", empty, &["no edges"]);
    }
}

#[test]
fn what_is_dropped_merged_or_ignored_is_said() {
    let text = "# Directed graph\na b 4\nb a 0\nc c 1\nb d 1e-40\na d 1\n";
    let input = assert_reads("t.txt --weighted", text, "a-b b-d a-d c");
    for words in ["1 self-loop", "1 repeated edge", "zero, on 1 edge from line 3", "rounded", "--directed"] {
        assert_notes(&input, words);
    }
    assert_notes(&read("t.txt", text).unwrap(), "--weighted");
}

#[test]
fn declared_direction_holds_unless_it_is_overridden() {
    let mixed = "Source,Target,Type\na,b,Undirected\nb,c,Directed\n";
    assert_reads("t.csv", mixed, "a>b b>a b>c");
    assert_reads("t.csv --undirected", mixed, "a-b b-c");
    assert_reads("t.csv", "Source,Target,Type\na,b,road\n", "a-b");
    assert_reads("out.t", "% asym unweighted\n% 2 3 3\n1 2 1 7\n2 3 1 8\n", "1>2 2>3");
    assert_reads("out.t", "% bip unweighted\n1 1\n2 1\n", "L1-R1 L2-R1");
    assert_reads("t.txt --directed", "a b\nc b\n", "a>b c>b");
    assert_refuses("t.csv", "Source,Target,Type\na,b,Directed\nb,c,Directd\n", &["line 3", "Directd"]);
}

#[test]
fn an_adjacency_list_is_recognised_only_if_every_neighbour_lists_back() {
    assert_reads("t.csv", "0;1;2\n1;0\n2;0\n3\n", "0-1 0-2 3");
    assert_reads("t.csv", "a,b,c\nb,a,c\nc,a,b\n", "a-b a-c b-c");
    assert_reads("t.csv", "0,1,2\n1,0,\n2,0,\n", "0-1 0-2");
    assert_reads("t.csv --directed", "0;1;2\n1;0\n2;0\n", "0>1 0>2 1>0 2>0");
    assert_reads("t.txt", "1 2 7\n3 4 8\n", "1-2 3-4");
    assert_refuses("t.csv", "0;1;2\n1;0\n2;1\n", &["line 1", "\"0\" lists \"2\"", "--format adjacency"]);
    assert_refuses("t.csv", "0;1\n0;2;3\n", &["line 2", "--format adjacency"]);
    assert_refuses("t.csv --weighted", "0;1;2\n1;0\n2;0\n", &["adjacency list"]);
    assert_reads("t.txt --format adjacency", "0 1 2\n1 2\n0 3\n", "0-1 0-2 1-2 0-3");
    assert_reads("t.txt --format edges", "0 1 2\n1 0\n", "0-1");

    let leaves: String = (1..=500).map(|leaf| format!("{leaf};0\n")).collect();
    let hub: String = (1..=500).map(|leaf| format!(";{leaf}")).collect();
    assert_eq!(read("t.csv", format!("{leaves}0{hub}\n")).unwrap().graph.edge_count(), 500);
    assert_eq!(read("t.csv --directed", &leaves).unwrap().graph.edge_count(), 500);
    assert_refuses("t.csv", format!("{leaves}0;1;2\n"), &["line 501", "--format adjacency"]);
}

#[test]
fn a_matrix_is_directed_unless_it_is_symmetric() {
    assert_reads("m.csv", ",a,b,c\na,0,1,\nb,1,0,1\nc,,1,0\n", "a-b b-c");
    assert_reads("m.csv", "town,a,b,c\nc,0,1,0\na,0,1,0\nb,1,0,1\n", "c-b a-b");
    assert_reads("m.txt", "\"a\" \"b\"\n\"a\" 0 1\n\"b\" 0 0\n", "a>b");
    assert_reads("m.csv", "\"\",\"X1\",\"Le.Mans\"\n\"1\",NA,1\n\"Le Mans\",1,NA\n", "1-Le Mans");
    let uneven = assert_reads("m.csv --weighted", ";a;b\na;0;1,5\nb;2;0\n", "a>b b>a");
    assert_weights(&uneven.graph, &["1.5", "2"]);
    assert_refuses("m.csv", ",a,b\na,0,x\nb,1,0\n", &["line 2", "not a finite number"]);
    assert_refuses("m.csv", ",a,b\na,0,1\nb,1,0\nTotal,1,1\n", &["line 4", "Total"]);
    assert_refuses("m.csv --weighted", ",a,b\na,0,-1\nb,1,0\n", &["line 2", "negative"]);

    let bare = ["0 1 0\n1 0 1\n0 1 0\n", "a,b,c\n0,1,0\n1,0,1\n0,1,0\n", "a,0,1,0\nb,1,0,1\nc,0,1,0\n"];
    for (text, graph) in bare.into_iter().zip(["1-2 2-3", "a-b b-c", "a-b b-c"]) {
        assert_refuses("m.txt", text, &["--format matrix"]);
        assert_reads("m.txt --format matrix", text, graph);
    }
    assert_refuses("m.csv", ",a,b,c\nx,0,1,0\ny,1,0,1\nz,0,1,1\nw,1,1,0\n", &["looks like a matrix"]);
    assert_refuses("m.csv", ",a,b,c\na,0,2,3\nb,2,0,4\n", &["2 rows and 3 columns"]);
    assert_refuses("m.txt --format matrix", "0 1 0\n1 0 1\n", &["2 rows and 3 columns"]);
}

#[test]
fn rows_of_numbers_and_of_words_keep_their_order_across_batches() {
    let name =
        |node: usize| if node % 700 < 300 || node.is_multiple_of(97) { format!("n{node}") } else { node.to_string() };
    let rows: String = (0..2000).map(|node| format!("{},{}\n", name(node), name(node + 1))).collect();
    let graph = read("t.csv --no-header", rows).unwrap().graph;
    assert!(graph.edges().eq((0..2000).map(|node| (node, node + 1))));
    assert!((0..=2000).all(|node| graph.name(node) == name(node)));
}

#[test]
fn the_first_of_two_faults_is_the_one_named() {
    let rows = "source,target,weight\na,b,1\nb,c,0\nc,d,-1\n";
    assert_refuses("t.csv --weighted --weight-as strength", rows, &["line 3", "zero"]);
}
