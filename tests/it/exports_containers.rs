//! Workbooks, columnar files and folders as other programs export them.
//!
//! The folders here are laid out by hand, for the sake of engines and states that `test_exports_containers.py` cannot
//! get from a Python package.

use std::sync::Arc;

use parquet::data_type::{DataType, DoubleType, FixedLenByteArray, FixedLenByteArrayType};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use serde_json::{Value, json};

use crate::formats_containers::{parquet, sheet, workbook, zip};
use crate::formats_kit::{assert_notes, assert_reads, assert_refuses, assert_weights, drawn, options, read, sample};
use crate::sandbox::Sandbox;

const SAMPLES: [&str; 4] = ["towns.feather", "towns.parquet", "towns.csv.xz", "towns.xlsx"];
const TOWNS: &str = "Bern-Thun Thun-Spiez Spiez-Brig";

/// A Parquet file with the columns `source` and `target`, of one type.
fn typed_ends<T: DataType>(physical: &str, logical: &str, ends: [&[T::T]; 2]) -> Vec<u8> {
    let schema = format!("message m {{ required {physical} source {logical}; required {physical} target {logical}; }}");
    let schema = Arc::new(parse_message_type(&schema).unwrap());
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, Arc::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    for values in ends {
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<T>().write_batch(values, None, None).unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    writer.into_inner().unwrap()
}

/// A Parquet file of one edge, from a name to the node 1.
fn edge_from(name: &str) -> Vec<u8> {
    parquet(&[&[(name, 1, 100, None)]])
}

/// The graph at a path in the sandbox, which flags may follow.
#[track_caller]
fn graph_at(sandbox: &Sandbox, call: &str) -> String {
    let (path, flags) = call.split_once(' ').unwrap_or((call, ""));
    drawn(&betwixt::read_graph(sandbox.path(path), &options(flags)).unwrap().graph)
}

#[test]
fn arrow_brotli_xz_and_workbooks_are_known_by_their_content() {
    for name in SAMPLES {
        assert_weights(&assert_reads("t --weighted", sample(name), TOWNS).graph, &["27.5", "10", "74"]);
    }
    assert_refuses("t --format parquet", sample("towns.feather"), &["arrow, not parquet"]);
    assert_notes(&read("t --sheet Roads", sample("towns.parquet")).unwrap(), "--sheet does not apply");
}

#[test]
fn no_damage_to_a_container_panics_or_fails_without_a_reason() {
    let mut random = fastrand::Rng::with_seed(12);
    for name in SAMPLES {
        let whole = sample(name);
        assert_refuses("t", &whole[..whole.len() - 5], &["cut short"]);
        for _ in 0..150 {
            let mut damaged = whole.clone();
            damaged[random.usize(..whole.len())] = random.u8(..);
            if let Err(error) = read("t --weighted", damaged) {
                assert_eq!(error.kind(), betwixt::ErrorKind::Invalid, "{name}: {error}");
            }
        }
    }
}

#[test]
fn a_page_that_fails_its_checksum_is_refused() {
    let mut file = sample("towns.parquet");
    // Brotli stores so short a page as it is.
    let name = file.windows(5).position(|bytes| bytes == b"Spiez").unwrap();
    file[name] = b's';
    assert_refuses("t.parquet", file, &["checksum"]);
}

#[test]
fn uuids_and_long_decimals_are_spelt_in_full() {
    let bytes = |number: u128| [FixedLenByteArray::from(number.to_be_bytes().to_vec())];
    let file = |logical: &str, [source, target]: [u128; 2]| {
        typed_ends::<FixedLenByteArrayType>("fixed_len_byte_array(16)", logical, [&bytes(source), &bytes(target)])
    };
    let uuids = file("(UUID)", [0x0123_4567_89ab_cdef_0011_2233_4455_6677, 1]);
    assert_reads("t --directed", uuids, "01234567-89ab-cdef-0011-223344556677>00000000-0000-0000-0000-000000000001");
    let decimals = file("(DECIMAL(38,0))", [10u128.pow(20) + 1, 10u128.pow(20) + 2]);
    assert_reads("t", decimals, "100000000000000000001-100000000000000000002");
}

#[test]
fn nan_is_no_node() {
    let file = |sources: &[f64], targets: &[f64]| typed_ends::<DoubleType>("double", "", [sources, targets]);
    assert_reads("t", file(&[1.0, 2.0], &[2.0, 3.5]), "1-2 2-3.5");
    assert_refuses("t", file(&[1.0, 2.0], &[2.0, f64::NAN]), &["line 2", "target is missing"]);
    assert_refuses("t", file(&[1.0, f64::NAN], &[2.0, f64::NAN]), &["line 2", "NaN"]);
}

#[test]
fn a_sheet_is_read_as_excel_shows_it() {
    for choice in ["Post", "post", "2"] {
        let call = format!("t.xlsx --weighted --sheet {choice}");
        let input = assert_reads(&call, sample("towns.xlsx"), "00501-02134 02134-90210 02134-00007");
        assert_weights(&input.graph, &["90", "93600.5", "60"]);
        assert_notes(&input, "read as seconds");
    }
    assert_notes(&read("t.xlsx", sample("towns.xlsx")).unwrap(), "\"Roads\" is read, not \"Post\"");
    assert_refuses("t.xlsx --sheet 3", sample("towns.xlsx"), &["no sheet", "\"Roads\", \"Post\""]);
}

#[test]
fn group_titles_above_a_header_are_no_edge() {
    let nodexl =
        sheet("||Visual Properties||Other Columns\nVertex 1|Vertex 2|Color|Width|Edge Weight\na|b|||=2\nb|c|||=3");
    let book = workbook(&[nodexl]);
    assert_reads("t.xlsx", &book, "a-b b-c");
    assert_weights(&assert_reads("t.xlsx --weight edge_weight", &book, "a-b b-c").graph, &["2", "3"]);
}

#[test]
fn the_ends_of_nodexl_are_its_first_columns_and_hidden_edges_are_pointed_out() {
    let book = workbook(&[sheet("Vertex 1|Vertex 2|Visibility|From|To\na|b|Skip|x|y\nb|c||y|z")]);
    assert_notes(&assert_reads("t.xlsx", book, "a-b b-c"), "1 edge with the Visibility Skip");
}

#[test]
fn ids_that_excel_may_have_cut_are_refused() {
    let book = |rows: &str| workbook(&[sheet(&format!("from|to|weight\n{rows}"))]);
    assert_refuses("t.xlsx", book("a|b\n=4000000000000010|=4000000000000020"), &["line 3", "15 digits"]);
    assert_refuses("t.xlsx", book("=1.234567890123457E+18|b"), &["line 2", "15 digits"]);
    assert_reads("t.xlsx", book("=4000000000000010|=4000000000000011"), "4000000000000010-4000000000000011");
    assert_reads("t.xlsx", book("4000000000000010|b|=4000000000000020"), "4000000000000010-b");
}

#[test]
fn other_kinds_of_workbook_are_refused_by_name() {
    let open_document = zip(&[("mimetype", ""), ("content.xml", ""), ("META-INF/manifest.xml", "")]);
    assert_refuses("t.ods", open_document, &["OpenDocument", ".xlsx"]);
    assert_refuses("t.xlsb", zip(&[("xl/workbook.bin", ""), ("xl/styles.bin", "")]), &["binary", ".xlsx"]);
}

#[test]
fn the_keys_of_partitions_are_columns() {
    let sandbox = Sandbox::with(&[
        ("t/source=Le%20Mans/data_0.csv", "target,km\nDax,5\n"),
        ("t/source=Dax/data_0.csv", "km,target\n2,Pau\n"),
        ("t/_SUCCESS", ""),
    ]);
    assert_eq!(graph_at(&sandbox, "t --directed"), "Dax>Pau Le Mans>Dax");
    assert!(sandbox.ok("info t --weight km").contains("2 to 5"));
    sandbox.write("t/source=__HIVE_DEFAULT_PARTITION__/data_0.csv", "target,km\nPau,1\n");
    sandbox.refuses("run t", &["PARTITION__/data_0.csv, line 2", "source is missing"]);
}

#[test]
fn a_partition_may_escape_its_quotes_as_spark_does() {
    let sandbox = Sandbox::with(&[("t/day=1/part-0.csv", "from,to\n\"a \\\"x\\\", y\",b\n#c,b\n")]);
    assert_eq!(graph_at(&sandbox, "t --directed"), "a \"x\", y>b #c>b");
    sandbox.write("t/day=2/part-0.csv", "from,to\nb,\"c\nc,d\n");
    sandbox.refuses("run t", &["day=2/part-0.csv, line 2", "quote"]);
}

#[test]
fn files_of_one_name_are_parts_only_if_they_count_from_zero() {
    let sandbox = Sandbox::with(&[("t/export-00.csv", "a,b\n"), ("t/export-01.csv", "b,c\n")]);
    assert_eq!(graph_at(&sandbox, "t"), "a-b b-c");
    let sandbox = Sandbox::with(&[("t/roads-2025.csv", "a,b\n"), ("t/roads-2026.csv", "b,c\n")]);
    sandbox.refuses("run t", &["glob"]);
}

#[test]
fn hive_has_its_own_separator_and_names() {
    let sandbox = Sandbox::with(&[
        ("t/day=1/000000_0", "a b\u{1}c,d\n"),
        ("t/day=1/000001_0", ""),
        ("t/day=2/000000_0_copy_1", "c,d\u{1}e\n"),
    ]);
    assert_eq!(graph_at(&sandbox, "t"), "a b-c,d c,d-e");
    sandbox.write("t/day=2/delta_01_01/bucket_00000", "");
    sandbox.refuses("run t", &["delta_01_01", "transactional"]);
}

#[test]
fn parts_are_read_in_the_order_of_their_numbers_and_strangers_are_named() {
    let sandbox = Sandbox::with(&[("t/10.part", "b,c\n"), ("t/9.part", "a,b\n"), ("t/nodes.csv", "x,y\n")]);
    assert_eq!(graph_at(&sandbox, "t"), "a-b b-c");
    assert!(sandbox.expect(0, "run t --quiet").1.contains("nodes.csv"));
}

#[test]
fn only_the_parts_of_finished_writes_are_read() {
    let sandbox = Sandbox::with(&[
        ("t/part-00000-tid-1-x.csv", "old,b\n"),
        ("t/part-00000-tid-2-x.csv", "a,b\n"),
        ("t/part-00000-tid-3-x.csv", "failed,b\n"),
        ("t/_started_2", ""),
        ("t/_committed_2", r#"{"added": ["part-00000-tid-2-x.csv"], "removed": ["part-00000-tid-1-x.csv"]}"#),
        ("t/_started_3", ""),
    ]);
    assert_eq!(graph_at(&sandbox, "t"), "a-b");
    assert_eq!(graph_at(&sandbox, "t/*.csv"), "a-b");
    sandbox.write("t/_temporary/0/part-00001.csv", "b,c\n");
    sandbox.refuses("run t", &["has not finished"]);
}

#[test]
fn a_glob_joins_files_by_the_names_of_their_columns() {
    let sandbox = Sandbox::with(&[("may.csv", "from,to\na,b\n"), ("june.csv", "to,from\nc,b\n"), ("[x].txt", "p q\n")]);
    assert_eq!(graph_at(&sandbox, "*.csv --directed"), "b>c a>b");
    assert_eq!(graph_at(&sandbox, "[x].txt"), "p-q");
    sandbox.refuses("run *.tsv", &["none that matches"]);
    sandbox.refuses("run *.csv -o may.csv", &["would overwrite"]);
    sandbox.write("a.graphml", sample("towns.graphml"));
    sandbox.write("b.graphml", sample("towns.graphml"));
    sandbox.refuses("run *.graphml", &["cannot be joined"]);
}

#[test]
fn a_table_of_nodes_among_the_parts_is_refused() {
    let sandbox = Sandbox::with(&[("edges.csv", "source,target\na,b\n"), ("nodes.csv", "id,label\na,Ada\nb,Bo\n")]);
    sandbox.refuses("run *.csv", &["nodes.csv", "\"id\", \"label\""]);
    sandbox.write("a-list.csv", "id,label\nc,Cy\n");
    sandbox.refuses("run [ae]*.csv", &["a-list.csv", "has the columns"]);
    sandbox.write("t/edges.parquet", edge_from("a"));
    sandbox.write("t/other.parquet", sample("towns.parquet"));
    sandbox.refuses("run t", &["other.parquet", "has the columns"]);
}

/// A Delta table whose first commit adds `old.parquet`, and whose second has these actions.
fn delta_table(actions: &[Value]) -> Sandbox {
    let first = [json!({"protocol": {"minReaderVersion": 1}}), json!({"add": {"path": "old.parquet"}})];
    let sandbox = Sandbox::with(&[]);
    for (version, actions) in [&first, actions].into_iter().enumerate() {
        let lines: String = actions.iter().map(|action| action.to_string() + "\n").collect();
        sandbox.write(&format!("t/_delta_log/{version:020}.json"), lines);
    }
    for name in ["old", "new one", "uncommitted"] {
        sandbox.write(&format!("t/{name}.parquet"), edge_from(name));
    }
    sandbox
}

#[test]
fn a_delta_table_has_only_the_parts_that_its_log_keeps() {
    let sandbox =
        delta_table(&[json!({"add": {"path": "new%20one.parquet"}}), json!({"remove": {"path": "old.parquet"}})]);
    assert_eq!(graph_at(&sandbox, "t"), "new one-1");
    assert_eq!(graph_at(&sandbox, "t/*.parquet"), "new one-1");
    assert!(sandbox.ok("info t").contains("version 1 of the Delta table"));
    std::fs::remove_file(sandbox.path("t/new one.parquet")).unwrap();
    sandbox.refuses("run t", &["new one.parquet", "no such file"]);
    std::fs::remove_file(sandbox.path(&format!("t/_delta_log/{:020}.json", 0))).unwrap();
    sandbox.refuses("run t", &["commit 0 is missing"]);
}

#[test]
fn a_delta_table_that_only_allows_deletion_vectors_is_read() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write(&format!("t/_delta_log/{:020}.json", 0), sample("delta-commit.json"));
    sandbox.write("t/towns.parquet", sample("towns.parquet"));
    assert_eq!(graph_at(&sandbox, "t"), TOWNS);
}

#[test]
fn a_delta_table_whose_files_are_not_its_rows_is_refused() {
    let cases = [
        (json!({"add": {"path": "old.parquet", "deletionVector": {"cardinality": 1}}}), "deletion vectors"),
        (json!({"metaData": {"configuration": {"delta.columnMapping.mode": "name"}}}), "column mapping"),
        (json!({"protocol": {"minReaderVersion": 3, "readerFeatures": ["catalogManaged"]}}), "catalogManaged"),
        (json!({"add": {"path": "../other.parquet"}}), "outside its folder"),
        (json!({"remove": {"path": "old.parquet"}}), "no file here belongs"),
    ];
    for (action, cause) in cases {
        delta_table(&[action]).refuses("run t", &["Delta", cause]);
    }
    delta_table(&[]).refuses("run t", &["commit is empty"]);
}

#[test]
fn iceberg_hudi_and_ducklake_are_refused_by_name() {
    let markers = [
        ("t/metadata/v1.metadata.json", "Iceberg"),
        ("t/.hoodie/hoodie.properties", "Hudi"),
        ("t/data/ducklake-1.parquet", "DuckLake"),
    ];
    for (marker, name) in markers {
        let sandbox = Sandbox::with(&[(marker, "")]);
        sandbox.write("t/data/00000-0.parquet", edge_from("a"));
        for path in ["t/data", "t/data/*.parquet", "t/**/*.parquet"] {
            sandbox.refuses(&format!("run {path}"), &[name]);
        }
    }
}
