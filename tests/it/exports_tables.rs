//! Text tables as other programs export them.

use betwixt::Input;

use crate::formats_kit::{assert_notes, assert_reads, assert_refuses, assert_weights, read, with_flags};

/// Rows written with `|` between their cells, as tab-separated text.
fn tabbed(rows: &[&str]) -> String {
    rows.iter().map(|row| row.replace('|', "\t") + "\n").collect()
}

fn decision(input: &Input, topic: &str) -> String {
    input.decisions.iter().find(|decision| decision.0 == topic).map(|decision| decision.1.clone()).unwrap_or_default()
}

#[track_caller]
fn assert_warns(input: &Input, words: &[&str]) {
    let has_all = |warning: &String| words.iter().all(|word| with_flags(warning).contains(word));
    assert!(input.warnings.iter().any(has_all), "{words:?} is not in {:?}", input.warnings);
}

#[test]
fn each_choice_comes_with_its_reason() {
    let input = assert_reads("t.csv --weighted", "Roads\nid;to;from;km\n7;b;a;2\n9;c;b;1\n", "a-b b-c");
    assert!(decision(&input, "separator").starts_with("semicolons, since they give a header"));
    assert!(decision(&input, "header").starts_with("line 2, since it has usual names"));
    assert!(decision(&input, "columns").ends_with("target is column 2 (\"to\"), by their names"));
    assert_eq!(decision(&input, "weights"), "column 4 (\"km\"), as the first that is free");
}

#[test]
fn words_inside_a_cell_settle_neither_separator_nor_header() {
    let remark = "moved from the old hall to the new one";
    assert_reads(
        "t.csv --header",
        format!("person,contact,remark\na,b,{remark}\nb,c,{remark}\nc,d,ok\n"),
        "a-b b-c c-d",
    );
    assert_reads("t.tsv", format!("a\tb\t{remark}\nb\tc\t{remark}\nc\td\tok\n"), "a-b b-c c-d");
    assert_reads("t.csv", format!("a,b,{remark}\nb,c,{remark}\n"), "a-b b-c");
    assert_reads(
        "t.csv",
        "Flights from Paris to Rome\ntown,next,km\nLe Mans,Évry,1\nÉvry,Le Puy,2\n",
        "Le Mans-Évry Évry-Le Puy",
    );
    assert_reads("t.csv", "a,b,From: Ada,To: Bo\nc,d,From: Cy,To: Di\n", "a-b c-d");
    assert_reads("t.csv", "a,b,from,to\nb,c,with,by\n", "a-b b-c");
    assert_reads("t.tsv", "Lee, A\tRoe, B\nPoe, C\tDoe, D\n", "Lee, A-Roe, B Poe, C-Doe, D");
}

#[test]
fn a_separator_that_is_asked_for_is_used() {
    assert_reads("t.txt --separator :", "a b:c,d\nc,d:e\n", "a b-c,d c,d-e");
    assert_reads("t.txt --separator space", "a,1  b,2\nb,2\tc,3\n", "a,1-b,2 b,2-c,3");
    assert_reads("t.txt --separator →", "from→to\né→\"b→\nc\"\n1→2\n", "é-b→\nc 1-2");
    assert_reads("t.txt --separator ;", "sep=,\na;b\n", "a-b");
    assert_refuses("t.txt --separator 0", "102\n", &["cannot separate"]);
    assert_refuses("t.txt", "a:b\nb:c\n", &["line 1", "--separator"]);
}

#[test]
fn two_separators_that_fit_alike_are_refused() {
    assert_refuses("t.txt", "a,b;c,d;e\nf,g;h,i;j\n", &["semicolons or by commas", "--separator"]);
    assert_refuses("t.txt", "a b moved, at last\nb c left, for good\nc a came, again\n", &["spaces", "--separator"]);
    assert_reads("t.txt", "Lee,A;Roe,B\nRoe,B;Poe,C\n", "Lee,A-Roe,B Roe,B-Poe,C");
}

#[test]
fn a_header_may_start_as_a_comment_does() {
    let genes = tabbed(&["#gene1|gene2|confidence", "a|b|0.9", "b|c|0.8"]);
    for flags in ["--header", "--columns gene1,gene2", "--weight confidence", "--header --weighted"] {
        assert_reads(&format!("t.tsv {flags}"), &genes, "a-b b-c");
    }
    for text in ["# Made today\n% who whom\na b\nb c\n", "# who whom\na\tb\nb\tc\n", "#who,whom\n#-----\na,b\nb,c\n"] {
        assert_reads("t.txt --header", text, "a-b b-c");
    }
    assert_reads("t.txt --header", "# FromNodeId\tToNodeId\n1\t2\n2\t3\n", "1-2 2-3");
    assert_reads("t.csv --header", "#who,whom\n#a,#b\n#b,c\n", "#a-#b #b-c");
    assert_reads("t.csv --columns whom,who", "#who,whom\na,b\n", "b-a");
    assert_reads("t.csv --header", "# Roads, France\ntown,next\na,b\n", "a-b");
    assert_reads("t.txt", "# source target\n1 2\n#2 3\n# source target\n3 4\n", "1-2 3-4");
}

#[test]
fn string_is_read_by_its_first_two_columns() {
    let web = tabbed(&[
        "#node1|node2|node1_string_id|node2_string_id|homology|combined_score",
        "A|B|9.P1|9.P2|0|0.9",
        "B|C|9.P2|9.P3|0|0.5",
    ]);
    assert_weights(&assert_reads("t.tsv --weight combined_score", web, "A-B B-C").graph, &["0.9", "0.5"]);
    let api =
        tabbed(&["stringId_A|stringId_B|preferredName_A|preferredName_B|score", "P1|P2|A|B|0.9", "P3|P4|C|D|0.5"]);
    assert_reads("t.tsv", api, "P1-P2 P3-P4");
    let detailed = "protein1 protein2 neighborhood combined_score\n9.P1 9.P2 5 900\n9.P2 9.P1 5 900\n";
    assert_warns(&assert_reads("t.txt --weighted", detailed, "9.P1-9.P2"), &["neighborhood", "combined_score"]);
}

#[test]
fn biogrid_has_several_pairs_of_ends_and_needs_columns() {
    let text = tabbed(&[
        "#BioGRID Interaction ID|Entrez Gene Interactor A|Entrez Gene Interactor B|Official Symbol Interactor A|Official Symbol Interactor B|Score",
        "103|6416|2318|MAP2K4|FLNC|-",
        "117|84665|-|MYPN|ACTN2|0.5",
    ]);
    for flags in ["t.txt", "t.txt --header"] {
        assert_refuses(flags, &text, &["line 1", "--columns 2,3", "Official Symbol Interactor A"]);
    }
    assert_reads("t.txt --columns 4,5", &text, "MAP2K4-FLNC MYPN-ACTN2");
    assert_warns(&assert_reads("t.txt --columns 2,3", &text, "6416-2318 84665--"), &["\"-\"", "missing value"]);
}

#[test]
fn names_that_differ_in_one_word_are_the_ends() {
    let tables = [
        "year,exporter,importer,value\n2020,a,b,5\n2020,c,d,6\n",
        "AIRLINE,FLIGHT,ORIGIN_AIRPORT,DESTINATION_AIRPORT\nAS,98,a,b\nAA,12,c,d\n",
        "step,type,amount,nameOrig,oldbalance,nameDest\n1,PAY,9.5,a,0.5,b\n1,PAY,2.5,c,1.5,d\n",
        "match_id,team1,team2\n17,a,b\n12,c,d\n",
        "Character A,Character B\na,b\nc,d\n",
        "u,v,from,to\na,b,2020-01-01,2021-01-01\nc,d,2020-02-01,2021-02-01\n",
        "person,firm,valid_from,valid_to,size\na,b,1990,1995,2.5\nc,d,1995,1999,3.5\n",
        "V1,V2,V3\na,b,1\nc,d,2\n",
        "col0,col1,col2\na,b,1\nc,d,2\n",
    ];
    for table in tables {
        assert_reads("t.csv", table, "a-b c-d");
    }
    assert_reads("t.txt", "CDK1 CDK2\nTP53 MDM2\n", "CDK1-CDK2 TP53-MDM2");
    assert_reads("t.csv --directed", "to_city,from_city\nb,a\n", "a>b");
    assert_refuses("t.csv", "season,team1,team2\n2019,a,b\n2019,b,c\n", &["--columns 2,3"]);
    assert_refuses("t.csv", "2020,USA,CHN,5\n2020,CHN,DEU,6\n", &["the same names", "--columns 2,3"]);
}

#[test]
fn group_titles_and_the_levels_of_a_multi_index_are_no_edges() {
    let tables = [
        ",,Visual Properties,,Other\nVertex 1,Vertex 2,km,Color,ID\na,b,2,,\nb,c,3,,\n",
        ",,Looks,More,Other\nVertex 1,Vertex 2,km,Color,ID\na,b,2,,\nb,c,3,,\n",
        "People,,Measures,\nperson,friend,km,hours\na,b,2,1\nb,c,3,1\n",
        "Origin,,Destination,,\nid,town,id,town,km\na,A,b,B,2\nb,B,c,C,3\n",
        ",edge,edge,size\n,source,target,km\n0,a,b,2\n1,b,c,3\n",
        "group,edge,edge,size\nfield,source,target,km\nrow,,,\n0,a,b,2\n1,b,c,3\n",
        ",,km\nsource,target,\na,b,2\nb,c,3\n",
    ];
    for table in tables {
        let flags = if table.starts_with("Origin") { "--weight 5" } else { "--weight km" };
        assert_weights(&assert_reads(&format!("t.csv {flags}"), table, "a-b b-c").graph, &["2", "3"]);
        assert_reads("t.csv", table, "a-b b-c");
    }
    for table in [",,km,km\n,,min,max\nsource,target,,\na,b,1,2\n", "source,target,km,km\n,,min,max\na,b,1,2\n"] {
        assert_weights(&assert_reads("t.csv --weight km_max", table, "a-b").graph, &["2"]);
    }
    assert_reads("t.csv --header", "People,,Notes\nperson,friend,remark\na,b,ok\nb,c,ok\n", "a-b b-c");
    assert_reads("m.csv", "to,a,b\nfrom,,\na,0,1\nb,1,0\n", "a-b");
}

#[test]
fn the_ends_of_a_triple_are_its_first_and_last() {
    let rows = "a,binds,b\nb,inhibits,c\nc,binds,d\nd,binds,a\nc,inhibits,e\ne,binds,f\n";
    let graph = "a>b b>c c>d d>a c>e e>f";
    let headers = [
        "",
        "subject,predicate,object\n",
        "head,relation,tail\n",
        "head_id,relation,tail_id\n",
        "s,p,o\n",
        "drug,interaction,other\n",
    ];
    for header in headers {
        for separator in [",", "\t", " "] {
            assert_reads("t.txt --directed", format!("{header}{rows}").replace(',', separator), graph);
        }
    }
    assert_reads("t.nt --directed", rows.replace(',', " ").replace('\n', " .\n"), graph);
    assert_reads("t.csv --directed", "head,tail,relation\na,b,binds\n", "a>b");
    assert_refuses("t.csv", "a,likes,b\nb,hates,c\nc,knows,d\n", &["--columns 1,3"]);
    assert_refuses("t.csv", "a,treats,x\nb,treats,y\nc,causes,z\nd,treats,w\n", &["relations", "--columns 1,3"]);
    assert_refuses("t.tsv", "11\t_part\t12\n12\t_part\t13\n11\t_part\t14\n", &["--columns 1,3"]);
    assert_reads("t.csv", "ann,Jaws,4\nbob,Jaws,5\nann,Heat,3\nbob,Heat,4\n", "ann-Jaws bob-Jaws ann-Heat bob-Heat");
}

#[test]
fn a_relation_is_found_where_nodes_recur_only_far_apart() {
    let rows: String = (0..600).map(|row| format!("e{row}\tr{}\te{}\n", row % 7, row + 300)).collect();
    assert_eq!(read("t.tsv", rows).unwrap().graph.node_count(), 900);
}

#[test]
fn sif_has_a_node_a_relation_and_any_number_of_targets() {
    let sif = |text: &str, graph: &str| assert_reads("t.txt --format sif", text, graph);
    sif("a pp b c\nc pd d\ne\n", "a-b a-c c-d e");
    sif("all alone\nhub\tbinds\tleft arm\tright arm\n", "hub-left arm hub-right arm all alone");
    sif("source\tmetaedge\ttarget\na\tGiG\tb\n", "a-b");
    sif(&tabbed(&["PARTICIPANT_A|INTERACTION_TYPE|PARTICIPANT_B|PATHWAY_NAMES", "a|controls|b|Apoptosis"]), "a-b");
    assert_refuses("t.txt --format sif", "a pp b\nb c\n", &["line 2", "--format edges"]);
    assert_refuses("t.txt --format sif --weighted", "a pp b\n", &["SIF has none"]);
    assert_refuses("t.txt", "a pp b c\nc pd d\ne\n", &["--format sif"]);
}

#[test]
fn cytoscape_has_both_ends_in_the_name_of_an_edge() {
    let table = "SUID,interaction,name,selected,shared name\n71,pp,x,false,a (1) (pp) b\n72,interacts with,y,false,b (interacts with) c d\n";
    assert_reads("t.csv", table, "a (1)-b b-c d");
    assert_reads("t.csv", "shared name,interaction\na (pp) b,pp\n", "a-b");
    assert_refuses("t.csv", "shared name,interaction\na (pp) b,pp\nrenamed,pp\n", &["line 3", "two ends"]);
}

#[test]
fn gmns_says_of_each_link_whether_it_is_directed() {
    let links = "link_id,name,from_node_id,to_node_id,directed,geometry_id,length\n70,,1,2,1,9,3\n71,,2,3,FALSE,8,2\n";
    assert_weights(&assert_reads("link.csv --weighted", links, "1>2 2>3 3>2").graph, &["3", "2", "2"]);
    assert_reads("link.csv --undirected", links, "1-2 2-3");
    assert_weights(&assert_reads("t.csv --weighted", "from,to,directed,km\na,b,true,4\n", "a>b").graph, &["4"]);
    assert_reads("t.csv", "from,to,directed\na,b,t\nb,c,f\nc,d,Y\nd,e,1E+00\n", "a>b b>c c>b c>d d>e");
    assert_warns(&assert_reads("t.csv", "from,to,oneway\na,b,F\nb,c,T\n", "a-b b-c"), &["oneway", "not read"]);
    assert_refuses("t.csv", "from,to,directed\na,b,true\nb,c,maybe\n", &["line 3", "maybe", "--undirected"]);
    assert_warns(&assert_reads("t.csv", "from,to,dir_flag\na,b,1\n", "a-b"), &["dir_flag", "--directed"]);
}

#[test]
fn a_two_way_street_counts_once_whether_it_has_one_row_or_two() {
    let osmnx = "u,v,key,osmid,oneway,length\n1,2,0,7,True,3\n2,3,0,8,False,2\n3,2,0,8,False,2.5\n";
    for repeats in ["lightest", "separate", "sum"] {
        let directed = assert_reads(&format!("t.csv --weighted --parallel-edges {repeats}"), osmnx, "1>2 2>3 3>2");
        assert_weights(&directed.graph, &["3", "2", "2.5"]);
        let undirected =
            assert_reads(&format!("t.csv --weighted --undirected --parallel-edges {repeats}"), osmnx, "1-2 2-3");
        assert_weights(&undirected.graph, &["3", "2"]);
        assert!(!directed.notes.iter().chain(&undirected.notes).any(|note| note.contains("repeated")));
    }
    assert_reads("t.csv", "from,to,oneway\na,b,yes\nb,c,no\nc,d,-1\nd,e,\n", "a>b b>c c>b d>c d>e e>d");
    assert_reads("t.csv", "from,to,oneway\na,b,0\nb,a,0\n", "a-b");
    assert_notes(&assert_reads("t.csv", "from,to,oneway\na,b,0\na,b,0\nb,a,0\n", "a-b"), "1 repeated edge");
}

#[test]
fn a_file_whose_arcs_are_all_mirrored_gets_a_note() {
    let is_noted =
        |call: &str, text: &str| read(call, text).unwrap().notes.iter().any(|note| note.contains("its reverse"));
    let banner = "%%MatrixMarket matrix coordinate integer general\n3 3 4\n1 2 5\n2 1 5\n2 3 5\n";
    assert_notes(&read("t.mtx", format!("{banner}3 2 5\n")).unwrap(), "--undirected");
    assert!(is_noted("t.csv", "Source,Target,Type\na,b,Directed\nb,a,Directed\n"));
    assert!(!is_noted("t.mtx", &format!("{banner}3 1 5\n")));
    assert!(!is_noted("t.mtx --weighted", &format!("{banner}3 2 6\n")));
    assert!(!is_noted("t.mtx --directed", &format!("{banner}3 2 5\n")));
}

#[test]
fn networkx_tuples_are_names() {
    for end in ["", " {}", " 2.5", " {'weight': 2, 'kind': 'a, b'}"] {
        let text = format!("(0, 0) (0, 1){end}\n(0, 1) ('a)', 2){end}\n");
        assert_reads("t.edgelist", text, "(0, 0)-(0, 1) (0, 1)-('a)', 2)");
    }
    assert_reads("t.edgelist", "a (0, 1) {}\n(0, 1) b {}\n", "a-(0, 1) (0, 1)-b");
    let commas = assert_reads("t.csv --weighted", "(0, 0),(0, 1),{'kind': 1, 'weight': 2}\n", "(0, 0)-(0, 1)");
    assert_weights(&commas.graph, &["2"]);
}

#[test]
fn networkx_names_that_hold_spaces_are_refused() {
    let lists = [
        "New York Boston {}\nBoston Cape Cod {}\nNew York Albany {}\n",
        "Ann Lee Bob Roe {'weight': 1, 'x': 2}\n",
        "Boston Salem 1.0\nNew York Boston 2.0\n",
        "Ann Lee Bob Roe 1.0\nBob Roe Cy Poe 2.0\n",
        "New York Boston\nNew Haven Salem\n",
    ];
    for list in lists {
        assert_refuses("t.edgelist", list, &["--separator"]);
    }
    assert_reads("t.edgelist", "New York\tBoston\t{'weight': 1, 'x': 2}\n", "New York-Boston");
    assert_reads("t.edgelist", "a b friend\nb c foe\n", "a-b b-c");
}

#[test]
fn networkx_names_may_start_with_a_hash() {
    assert_reads("t.edgelist", "#a b {}\nb c {}\n#d c {}\n", "#a-b b-c #d-c");
    assert_reads("t.edgelist", "#a #b\n#b #c\n", "#a-#b #b-#c");
    assert_reads("t.edgelist", "# By hand\n#a b 1\nb #c 2\n", "#a-b b-#c");
    assert_reads("t.edgelist", "#a b\n#a c\nb c\n", "#a-b #a-c b-c");
    assert_reads("t.edgelist", "a b\n#a c\n#b c\nc d\n", "a-b c-d");
    let late: String = (0..200).map(|row| format!("n{row} n{}\n", row + 1)).collect();
    assert_refuses("t.edgelist", late + "n0 #a\n#a n5\n", &["line 202", "--separator"]);
}

#[test]
fn the_third_column_is_the_weight_with_a_warning_if_another_suits_better() {
    let input = assert_reads("t.csv --weighted", "from,to,line,time\na,b,14,2.5\n", "a-b");
    assert_weights(&input.graph, &["14"]);
    assert_warns(&input, &["\"line\"", "\"time\"", "--weight 4"]);
    assert!(read("t.csv --weighted", "from,to,km,time\na,b,14,2.5\n").unwrap().warnings.is_empty());
}

#[test]
fn a_two_mode_matrix_is_read_only_when_it_is_named_a_matrix() {
    for corner in ["", "person"] {
        let matrix = format!("{corner},E1,E2\nann,2,0\nbob,0,3\ncy,4,5\n");
        assert_refuses("m.csv", &matrix, &["--format matrix"]);
        let input = assert_reads("m.csv --format matrix --weighted", &matrix, "ann-E1 bob-E2 cy-E1 cy-E2");
        assert_weights(&input.graph, &["2", "3", "4", "5"]);
    }
    assert_refuses("m.csv", "user,i1,i2,i3\n71,0,5,0\n75,3,0,0\n", &["--format matrix"]);
    assert_reads("m.csv", "gene,partner,score\nx,7,0.5\ny,8,0.5\n", "x-7 y-8");
}

#[test]
fn summed_rows_with_no_weights_count_one_each() {
    for (header, rest) in
        [("sender,receiver", ""), ("sender,receiver,subject", ",Hello"), ("sender,receiver,timestamp", ",1700000000")]
    {
        let mails = format!("{header}\na,b{rest}\nb,a{rest}\nb,c{rest}\n");
        let input = assert_reads("t.csv --weighted --parallel-edges sum", mails, "a-b b-c");
        assert_weights(&input.graph, &["2", "1"]);
        assert_notes(&input, "summed");
    }
    let trade = assert_reads("t.csv --weighted --parallel-edges sum", "from,to,value\na,b,0.1\na,b,0.2\n", "a-b");
    assert_weights(&trade.graph, &["0.3"]);
    assert_refuses("t.csv --weight km --parallel-edges sum", "from,to\na,b\n", &["no column \"km\""]);
}

#[test]
fn a_list_of_recipients_is_pointed_out() {
    assert_warns(&read("t.csv", "From,To\na@x,\"b@x, c@x\"\n").unwrap(), &["b@x, c@x", "one node"]);
}

#[test]
fn an_open_quote_between_tabs_swallows_no_rows() {
    let remarks = tabbed(&["from|to|remark", "a|b|\"Death receptor", "b|c|-", "c|d|a gap of 5\"", "d|e|-"]);
    assert_reads("t.tsv", remarks, "a-b b-c c-d d-e");
    assert_reads("t.tsv", tabbed(&["from|to|remark|km", "a|b|\"open|1", "b|c|-|2"]), "a-b b-c");
    assert_reads("t.tsv", tabbed(&["from|to|remark", "a|b|\"two", "lines\"", "b|c|-"]), "a-b b-c");
    assert_reads("t.tsv", tabbed(&["from|to|km", "a|\"b", "c\"|1"]), "a-b\nc");
    assert_reads("t.tsv", tabbed(&["a|b|\"open, here; so|1", "b|c|x, y; z|2", "c|d|\"again, so; so|3"]), "a-b b-c c-d");
    assert_reads("t.tsv", tabbed(&["a|b|\"Death\" receptor; in, out", "b|c|Kinase; in, out"]), "a-b b-c");
    assert_refuses("t.tsv", tabbed(&["from|to", "a|b", "b|\"cut sh"]), &["line 3", "quote"]);
}

#[test]
fn a_source_beside_a_pair_of_ends_is_no_end() {
    assert_reads("t.txt", tabbed(&["INTERACTOR_A|INTERACTOR_B|SOURCE", "a|b|Lee", "b|c|Roe"]), "a-b b-c");
}

#[test]
fn a_column_named_as_a_relation_is_never_taken_for_an_end() {
    assert_refuses("t.csv --header", "entity,relation,value\na,likes,b\nb,knows,c\n", &["--columns 1,3"]);
}

#[test]
fn a_second_table_below_the_edges_is_refused() {
    let edges = ["PARTICIPANT_A|INTERACTION_TYPE|PARTICIPANT_B|PATHWAY", "a|binds|b|x", "", "b|binds|c"];
    assert_reads("t.txt", tabbed(&edges), "a-b b-c");
    let nodes = ["", "PARTICIPANT|PARTICIPANT_TYPE|PARTICIPANT_NAME", "a|Protein|A_HUMAN"];
    assert_refuses("t.txt", tabbed(&edges) + &tabbed(&nodes), &["line 6", "second table"]);
}

#[test]
fn nodexl_has_its_own_name_for_weights_and_rows_with_no_ends() {
    let input = assert_reads("t.csv --weighted", "Vertex 1,Vertex 2,Width,ID,Edge Weight\na,b,1,3,7\n,,,4,\n", "a-b");
    assert_weights(&input.graph, &["7"]);
    assert_notes(&input, "neither end");
}

#[test]
fn the_road_links_of_early_gmns_are_weighted_by_length() {
    let links = "road_link_id,from_node_id,to_node_id,geometry_id,length\n70,1,2,9,3\n";
    assert_weights(&assert_reads("t.csv --weighted", links, "1-2").graph, &["3"]);
}

#[test]
fn python_names_are_never_cut_inside_their_brackets() {
    let lists = "(0, 0) (0, 1) (1, 0)\n(0, 1) (1, 0)\n(1, 0)\n";
    assert_reads("t.txt --format adjacency", lists, "(0, 0)-(0, 1) (0, 0)-(1, 0) (0, 1)-(1, 0)");
    let sets = "frozenset({0, 1}) frozenset({2, 3})\nfrozenset({2, 3}) frozenset({4, 5})\n";
    assert_refuses("t.edgelist", sets, &["--separator"]);
}

#[test]
fn formats_that_pass_for_edge_lists_are_refused_by_name() {
    assert_refuses("t.adjlist", "# GMT\n0 2\n1 {}\n2 {}\n1 0\n2 0\n", &["line 3", "multiline"]);
    assert_refuses("t.cx", r#"[{"numberVerification": [{"longNumber": 1}]}, {"edges": []}]"#, &["CX"]);
    assert_refuses("t.jsonl", "# Edges\n{\"source\": \"a\", \"target\": \"b\"}\n", &["JSON", "comment"]);
    assert_refuses("t.cx2", r#"[{"CXVersion": "2.0"}, {"edges": []}]"#, &["CX"]);
}
