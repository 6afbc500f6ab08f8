//! Compression, archives, folders of parts, workbooks and Parquet.

use std::io::{Cursor, Write};
use std::sync::Arc;

use betwixt::read_graph;
use parquet::data_type::{ByteArray, ByteArrayType, FloatType, Int32Type, Int64Type};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use crate::formats_kit::{assert_notes, assert_reads, assert_refuses, assert_weights, drawn, options, read, sample};

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

fn zstd(content: &[u8]) -> Vec<u8> {
    zstd::encode_all(content, 1).unwrap()
}

fn bzip2(content: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(members: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        writer.start_file(name.as_ref(), zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(content.as_ref()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// Sheets of rows of cells. A cell that starts with `=` is stored as a number.
pub fn workbook(sheets: &[Vec<Vec<String>>]) -> Vec<u8> {
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut members, mut list, mut links) = (Vec::new(), String::new(), String::new());
    for (number, rows) in (1..).zip(sheets) {
        list += &format!(r#"<sheet name="Sheet {number}" sheetId="{number}" r:id="r{number}"/>"#);
        links += &format!(r#"<Relationship Id="r{number}" Type="{kind}/worksheet" Target="worksheets/{number}.xml"/>"#);
        let cell = |text: &String| match text.strip_prefix('=') {
            Some(number) => format!("<c><v>{number}</v></c>"),
            None => format!(r#"<c t="inlineStr"><is><t>{}</t></is></c>"#, quick_xml::escape::escape(text)),
        };
        let data: String =
            rows.iter().map(|row| format!("<row>{}</row>", row.iter().map(cell).collect::<String>())).collect();
        members.push((
            format!("xl/worksheets/{number}.xml"),
            format!("<worksheet><sheetData>{data}</sheetData></worksheet>"),
        ));
    }
    let root = format!(r#"<Relationship Id="r" Type="{kind}/officeDocument" Target="xl/workbook.xml"/>"#);
    members.push(("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")));
    members
        .push(("xl/workbook.xml".into(), format!(r#"<workbook xmlns:r="{kind}"><sheets>{list}</sheets></workbook>"#)));
    members.push(("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")));
    zip(&members)
}

pub fn sheet(text: &str) -> Vec<Vec<String>> {
    text.lines().map(|line| line.split('|').map(String::from).collect()).collect()
}

/// A name, a number, cents as a decimal and a float that may be null.
type Record<'a> = (&'a str, i64, i32, Option<f32>);

pub fn parquet(groups: &[&[Record]]) -> Vec<u8> {
    let schema = "message edges { required binary src (STRING); required int64 dst;
        required int32 weight (DECIMAL(9,2)); optional float minutes; }";
    let schema = Arc::new(parse_message_type(schema).unwrap());
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, Arc::default()).unwrap();
    for rows in groups {
        let mut group = writer.next_row_group().unwrap();
        macro_rules! column {
            ($type:ty, $values:expr, $levels:expr) => {
                let mut column = group.next_column().unwrap().unwrap();
                column.typed::<$type>().write_batch(&$values.collect::<Vec<_>>(), $levels, None).unwrap();
                column.close().unwrap();
            };
        }
        let present: Vec<i16> = rows.iter().map(|row| row.3.is_some().into()).collect();
        column!(ByteArrayType, rows.iter().map(|row| ByteArray::from(row.0)), None);
        column!(Int64Type, rows.iter().map(|row| row.1), None);
        column!(Int32Type, rows.iter().map(|row| row.2), None);
        column!(FloatType, rows.iter().filter_map(|row| row.3), Some(&present));
        group.close().unwrap();
    }
    writer.into_inner().unwrap()
}

#[test]
fn compression_is_known_by_content_and_must_be_whole() {
    for pack in [gzip, zstd, bzip2] {
        assert_reads("t.csv", [pack(b"a,b\n"), pack(b"b,c\n")].concat(), "a-b b-c");
        assert_reads("t.graph.GZ", pack(&sample("towns.graph")), "1-2 1-3 2-3 4");
        let whole = pack(b"a,b\nb,c\n");
        assert_refuses("t.gz", &whole[..whole.len() - 3], &["cut short"]);
    }
    assert_reads("t.gz", "a,b\n", "a-b");
    assert_refuses("t.gz", (0..6).fold(b"a,b\n".to_vec(), |inner, _| gzip(&inner)), &["limit"]);
}

#[test]
fn what_unpacks_without_end_is_refused() {
    assert_refuses("t.zst", zstd(&vec![b'a'; 1 << 20]).repeat(200), &["line 1", "longer than the limit"]);
    let spaces = zstd(&vec![b' '; 1 << 20]).repeat(400);
    assert_refuses("t.gml.zst", [zstd(b"graph ["), spaces].concat(), &["unpacks past the limit"]);
}

#[test]
fn the_graph_is_picked_from_a_zip_archive_unless_there_are_two() {
    let graph = sample("towns.graph");
    assert_reads("t.zip", zip(&[("t/about.txt", &b"a b"[..]), ("t/t.graph", &graph)]), "1-2 1-3 2-3 4");
    assert_reads("t.zip", zip(&[("README", "x y"), ("__MACOSX/._a.csv", "x y"), ("a.csv", "a,b")]), "a-b");
    assert_reads("t.zip", zip(&[("nodes.csv", b"x,y".to_vec()), ("edges.csv.gz", gzip(b"a,b"))]), "a-b");
    assert_refuses("t.zip", zip(&[("may.csv", "a,b"), ("june.csv", "a,c")]), &["may.csv", "june.csv"]);
    assert_refuses("t.zip", &zip(&[("a.csv", "a,b")])[..60], &["cut short"]);
}

#[test]
fn a_folder_is_read_as_its_parts() {
    let in_folder = |parts: &[(&str, Vec<u8>)]| {
        let folder = tempfile::tempdir().unwrap();
        parts.iter().for_each(|(name, content)| std::fs::write(folder.path().join(name), content).unwrap());
        read_graph(folder.path(), &options("")).map_or_else(|error| error.to_string(), |input| drawn(&input.graph))
    };
    let mut parts = vec![
        ("_SUCCESS", vec![]),
        (".part-00000.crc", vec![0]),
        ("part-00000", vec![]),
        ("part-00002.csv.gz", gzip(b"src,dst\nb,c\n")),
        ("part-00001.csv", b"src,dst\na,b".to_vec()),
    ];
    assert_eq!(in_folder(&parts), "a-b b-c");
    parts.push(("part-00003.csv", b"src,dst\nc,d\nd,\n".to_vec()));
    assert!(in_folder(&parts).contains("part-00003.csv, line 3:"), "{}", in_folder(&parts));
    assert_eq!(in_folder(&[("part-0", b"0;1;2\n".to_vec()), ("part-1", b"1;0\n2;0\n".to_vec())]), "0-1 0-2");
    let columnar = [parquet(&[&[("a", 1, 1, None)]]), parquet(&[]), parquet(&[&[("b", 1, 1, None)]])];
    assert_eq!(in_folder(&["part-0", "part-1", "part-2"].into_iter().zip(columnar).collect::<Vec<_>>()), "a-1 b-1");
    assert!(in_folder(&[("edges.csv", vec![])]).contains("no part-* files"));
}

#[test]
fn a_workbook_is_read_from_the_sheet_that_holds_the_edges() {
    let edges = sheet("\n|Roads\n\n|Weight| To |From\n|=0.30000000000000004|=7|Le Mans\n|2.5|Dax|=7");
    let book = workbook(&[sheet("Read me"), sheet("id|name\n=7|seven"), edges]);
    let input = assert_reads("t.xlsx --weighted", &book, "Le Mans-7 7-Dax");
    assert_weights(&input.graph, &["0.3", "2.5"]);
    assert_notes(&input, "\"Sheet 3\" is read, not \"Sheet 2\"");
    assert_reads("t.zip", zip(&[("t.xlsx", &book)]), "Le Mans-7 7-Dax");
    assert_reads("t.xlsx", workbook(&[sheet("|a|b\na||=1\nb")]), "a>b");
    assert_refuses("t.xlsx --weighted", workbook(&[sheet("from|to|km\na|b|=1\nb|c")]), &["line 3", "missing"]);
    assert_refuses("t.xlsx --format gml", book, &["xlsx, not gml"]);
}

#[test]
fn parquet_values_keep_their_decimals() {
    let file = parquet(&[&[("#a", 1, 250, Some(0.1))], &[], &[("b", -1, 5, Some(3.0))]]);
    assert_weights(&assert_reads("t.bin --weighted", &file, "#a-1 b--1").graph, &["2.5", "0.05"]);
    assert_weights(&read("t.gz --weight minutes", gzip(&file)).unwrap().graph, &["0.1", "3"]);
    assert_refuses("t.parquet", &file[..file.len() - 9], &["cut short"]);
    let mut rows = vec![("a", 1, 1, Some(1.0)); 3000];
    rows[2499].3 = None;
    assert_refuses("t.parquet --weight minutes", parquet(&[&rows]), &["line 2500", "missing"]);
    rows[1999] = ("", 2, 1, None);
    assert_refuses("t.parquet", parquet(&[&rows]), &["line 2000", "source is missing"]);
}
