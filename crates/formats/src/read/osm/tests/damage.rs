//! Files that are cut, damaged, hostile, or no map.

use std::io::Write;
use std::num::NonZeroUsize;

use betwixt_engine::ErrorKind;

use super::*;
use crate::Format;

fn varint(mut number: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
    bytes
}

fn number(field: usize, value: usize) -> Vec<u8> {
    [varint(field << 3), varint(value)].concat()
}

fn bytes(field: usize, value: &[u8]) -> Vec<u8> {
    [&varint(field << 3 | 2), &varint(value.len()), value].concat()
}

fn blob(kind: &str, message: &[u8]) -> Vec<u8> {
    let header = [bytes(1, kind.as_bytes()), number(3, message.len())].concat();
    [&(header.len() as u32).to_be_bytes(), &header[..], message].concat()
}

fn header(feature: &str) -> Vec<u8> {
    blob("OSMHeader", &bytes(1, &bytes(4, feature.as_bytes())))
}

fn block(group: &[u8]) -> Vec<u8> {
    let strings = ["", "highway", "primary"].map(|string| bytes(1, string.as_bytes())).concat();
    [bytes(1, &strings), bytes(2, group)].concat()
}

/// A PBF file with a block for each group. Nothing is compressed, so no checksum hides a change from the decoder.
fn pbf(groups: &[&[u8]]) -> Vec<u8> {
    let blobs = groups.iter().flat_map(|group| blob("OSMData", &bytes(1, &block(group))));
    header("DenseNodes").into_iter().chain(blobs).collect()
}

/// The nodes 1, 2 and so on, at these latitudes and at longitude 0. In a list of differences, 2 stands for +1.
fn dense_nodes(count: usize, latitudes: &[u8]) -> Vec<u8> {
    bytes(2, &[bytes(1, &vec![2; count]), bytes(8, latitudes), bytes(9, &vec![0; count])].concat())
}

/// A road through the nodes 1, 2 and so on, whose value for `highway` is the string at `value`.
fn road(id: usize, count: usize, value: u8) -> Vec<u8> {
    bytes(3, &[number(1, id), bytes(2, &[1]), bytes(3, &[value]), bytes(8, &vec![2; count])].concat())
}

#[test]
fn ways_may_come_before_their_nodes_in_pbf() {
    // Two steps of 50 × 100 billionths of a degree.
    let input = read(pbf(&[&road(1, 3, 2), &dense_nodes(3, &[0, 100, 100])]), &network(Network::Walk)).unwrap();
    assert_eq!(edges(&input), "1-3:1.112");
}

#[test]
fn a_pbf_file_that_is_cut_at_any_byte_is_refused_or_has_all_its_streets() {
    let whole = edges(&read(VILLAGE_PBF, &ReadOptions::default()).unwrap());
    let mut accepted = 0;
    for length in 1..VILLAGE_PBF.len() {
        match read(&VILLAGE_PBF[..length], &ReadOptions::default()) {
            Ok(input) => {
                assert_eq!(edges(&input), whole);
                accepted += 1;
            }
            Err(error) => assert!(error.to_string().contains("cut short"), "{length}: {error}"),
        }
    }
    assert_eq!(accepted, 1, "only between the ways and the relations");
}

#[test]
fn a_pbf_file_that_ends_with_a_full_block_of_ways_gets_a_warning() {
    let warnings = |count| {
        let roads: Vec<u8> = (0..count).flat_map(|id| road(id, 2, 2)).collect();
        read(pbf(&[&dense_nodes(2, &[0, 100]), &roads]), &ReadOptions::default()).unwrap().warnings
    };
    assert!(warnings(8000)[0].contains("may be cut short"));
    assert!(warnings(7999).is_empty());
}

#[test]
fn an_xml_file_that_is_cut_at_any_byte_is_refused() {
    let options = ReadOptions { format: Some(Format::Osm), ..ReadOptions::default() };
    for length in 0..VILLAGE.trim_end().len() {
        let error = read(&VILLAGE.as_bytes()[..length], &options).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Invalid, "{length}: {error}");
    }
}

#[test]
fn a_changed_byte_in_compressed_blocks_never_changes_the_graph() {
    let whole = edges(&read(VILLAGE_PBF, &ReadOptions::default()).unwrap());
    for position in 0..VILLAGE_PBF.len() {
        let mut changed = VILLAGE_PBF.to_vec();
        changed[position] ^= 1 << (position % 8);
        if let Ok(input) = read(changed, &ReadOptions { format: Some(Format::Osm), ..ReadOptions::default() }) {
            assert_eq!(edges(&input), whole, "{position}");
        }
    }
}

#[test]
fn random_changes_give_a_graph_or_an_error_and_never_a_panic() {
    let options = ReadOptions { keep_attributes: true, threads: NonZeroUsize::new(1), ..network(Network::All) };
    let plain_pbf = pbf(&[&dense_nodes(4, &[0, 100, 100, 7]), &[road(1, 4, 2), road(2, 2, 2)].concat()]);
    let mut random = fastrand::Rng::with_seed(1);
    for original in [VILLAGE.as_bytes(), &plain_pbf] {
        let mut accepted = 0;
        for _ in 0..1000 {
            let mut content = original.to_vec();
            for _ in 0..random.usize(1..4) {
                let [to, from] = [(); 2].map(|()| random.usize(..content.len()));
                match random.u8(..4) {
                    0 => content[to] = random.u8(..),
                    1 => content[to] = content[from],
                    2 => content.insert(to, content[from]),
                    _ => drop(content.remove(to)),
                }
            }
            match read(content, &options) {
                Ok(_) => accepted += 1,
                Err(error) => assert_eq!(error.kind(), ErrorKind::Invalid, "{error}"),
            }
        }
        assert!((1..1000).contains(&accepted));
    }
}

#[test]
fn a_damaged_block_is_refused_with_its_place() {
    let nodes = dense_nodes(2, &[0, 100]);
    let start = header("DenseNodes");
    let cases = [
        (pbf(&[&road(1, 2, 3), &nodes]), "at byte 31, the file is damaged: a tag points past"),
        (pbf(&[&road(1, 2, 2), &dense_nodes(2, &[0])]), "a list ends early"),
        (pbf(&[&road(1, 2, 2), &dense_nodes(2, &[0, 0xfe, 0xff, 0xff, 0xff, 0x7f])]), "node 2 is at latitude"),
        (pbf(&[&road(1, 2, 2)]), "lacks the nodes"),
        ([&start[..], &blob("OSMDatum", &[])].concat(), "of the type \"OSMDatum\""),
        ([&start[..], &blob("OSMData", &bytes(6, b"?"))].concat(), "LZ4"),
        ([&start[..], &blob("OSMData", &[number(2, 1 << 30), bytes(3, b"?")].concat())].concat(), "limit of 32 MiB"),
        (header("HistoricalInformation"), "osmium time-filter"),
        ([b"????", &VILLAGE_PBF[4..]].concat(), "at byte 0, the file is damaged"),
        (header("Teleports"), "the feature \"Teleports\""),
    ];
    for (content, expected) in cases {
        let refusal = refusal(content);
        assert!(refusal.contains(expected), "{refusal}");
    }
}

#[test]
fn a_small_file_cannot_unpack_without_end() {
    // A field that no reader knows, and so costs nothing but its bytes.
    let block = [block(&[]), bytes(99, &vec![0; 30 << 20])].concat();
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.write_all(&block).unwrap();
    let data = blob("OSMData", &[number(2, block.len()), bytes(7, &encoder.finish().unwrap())].concat());
    assert!(refusal([header("DenseNodes"), data.repeat(10)].concat()).contains("unpacks past the limit"));
}

#[test]
fn xml_that_is_no_whole_map_is_refused_with_its_line() {
    let road = map(&["1 2"]);
    let with = |extra: &str| road.replace("</osm>", &format!("{extra}</osm>"));
    let cases = [
        (road.replace("lat='4e-3' lon='2e-3'", "lat='4,5' lon='2'"), "line 13: a node's lat is \"4,5\""),
        (road.replace("<node id='2'", "node id='2'"), "stands where an element should"),
        (road.replace("lon='2e-3'", "lon='NaN'"), "node 2 is at latitude 0.004 and longitude NaN"),
        (road.replace("</way>", "<node id='1'/></way>"), "line 21: a node, way or relation starts inside"),
        (road.replace("residential", &"a".repeat(5000)), "limit of 4096 bytes"),
        (road.replace("highway", "waterway"), "no way of the file is part of the network drive"),
        (road.repeat(2), "line 23: a second document"),
        (with(&"<a>".repeat(300)), "nested deeper"),
        (with("<node id='2' lat='1' lon='1'/>"), "node 2 is in the file twice"),
        (with("<way id='0'><nd ref='1'/><nd ref='3'/><tag k='highway' v='road'/></way>"), "way 0 is in the file twice"),
        (with("<way id='7' version='1'/><way id='7' version='2' visible='false'/>"), "way 7 is there in several"),
        (with("<remark> runtime error: Query timed out </remark>"), "line 22: the server stopped"),
        (r#"{"osm3s": {}, "elements": [{"type": "node", "id": 1}]}"#.into(), "[out:xml]"),
        (with("<action type='delete'/>"), "osmium apply-changes"),
        ("<?xml version='1.0'?><osmChange><create/></osmChange>".into(), "osmium apply-changes"),
    ];
    for (xml, expected) in cases {
        let refusal = refusal(xml);
        assert!(refusal.contains(expected), "{expected}: {refusal}");
    }
}
