//! The samples `lanes.*`, which GDAL and GeoPandas wrote, whole and damaged. `tests/python/test_line_layers.py` holds
//! many more layers to PROJ and NetworkX.
//!
//! ```text
//!         ▲       │ Back Lane stops 0.5 m short
//! ────────┼───────  High Street, 200 m
//!         ▲ Mühlgasse, one-way, a multi-line of two parts
//! ```

use std::fs;
use std::path::{Path, PathBuf};

use betwixt_engine::{ErrorKind, Result, Weight};

use crate::{Input, ReadOptions, read_graph};

const LAYERS: [&str; 4] = ["geojson", "gpkg", "shp", "parquet"];
const BESIDE_SHP: [&str; 4] = ["shx", "dbf", "prj", "cpg"];

fn sample(extension: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/samples/lanes").with_extension(extension)
}

fn read_text(content: &str, options: &ReadOptions) -> Result<Input> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, content).unwrap();
    read_graph(&file, options)
}

#[test]
fn every_format_gives_the_same_streets() {
    for extension in LAYERS {
        let input = read_graph(sample(extension), &ReadOptions::default()).unwrap();
        let streets = input.streets.unwrap();
        // Near its middle, a UTM zone shrinks lengths to 0.99961 of those on the ground.
        let pieces: Vec<_> = streets.pieces.iter().map(|piece| (piece.feature, piece.millimetres)).collect();
        assert_eq!(pieces, [(0, 100_039), (0, 100_039), (1, 50_019), (1, 50_019), (2, 49_519)], "{extension}");
        assert_eq!((input.graph.node_count(), input.graph.edge_count()), (7, 8), "{extension}");
        assert_eq!(streets.attributes[0].values[1].as_deref(), Some("Mühlgasse"), "{extension}");
        assert!(input.warnings[1].contains("0.500 m at 465200.00, 5247000.00"), "{:?}", input.warnings);
    }
}

#[test]
fn a_strength_grows_as_its_line_is_cut() {
    let options = ReadOptions { weight: Some("minutes".into()), directed: Some(false), ..ReadOptions::default() };
    let first_weight = |options: &ReadOptions| read_graph(sample("gpkg"), options).unwrap().graph.weights[0];
    assert_eq!(first_weight(&options), "0.75".parse().unwrap());
    assert_eq!(
        first_weight(&ReadOptions { weight_as: betwixt_engine::WeightAs::Strength, ..options }),
        Weight::from(3)
    );
}

#[test]
fn a_line_that_is_cut_at_the_antimeridian_is_still_one_street() {
    let fiji = r#"{"type": "MultiLineString", "coordinates": [[[179.9, 0], [180, 0]], [[-180, -0.0], [-179.9, 0]]]}"#;
    let graph = read_text(fiji, &ReadOptions::default()).unwrap().graph;
    let names: Vec<&str> = (0..graph.node_count()).map(|node| graph.name(node)).collect();
    assert_eq!(names, ["0.0000000N_179.9000000E", "0.0000000N_180.0000000E", "0.0000000N_179.9000000W"]);
}

#[test]
fn a_graph_in_json_whose_edges_have_the_type_feature_is_no_layer() {
    let input = read_text(r#"{"type": "Feature", "source": "a", "target": "b"}"#, &ReadOptions::default()).unwrap();
    assert_eq!((input.graph.name(0), input.streets), ("a", None));
}

#[test]
fn faults_in_geojson_name_their_line_and_cause() {
    let faults = [
        (r#"{"type": "LineString", "coordinates": [1, 2]}"#, "not nested as those of a LineString"),
        (r#"{"type": "LineString", "coordinates": [[1, 2], [3]]}"#, "two or more numbers"),
        (r#"{"type": "LineString", "coordinates": [[1, 2], [3, null]]}"#, "is no coordinate"),
        (r#"{"type": "LineString", "coordinates": [[1, 2], [3, 1e999]]}"#, "feature 0 has the point 3 inf"),
        (r#"{"type": "Line", "coordinates": [[1, 2], [3, 4]]}"#, "has the type \"Line\""),
        (r#""LINESTRING (1 2, 3 4)""#, "GeoJSON has a geometry here"),
        (&r#"{"geometries": ["#.repeat(1000), "nested deeper"),
    ];
    for (geometry, cause) in faults {
        let text = format!("{{\"type\": \"FeatureCollection\", \"features\": [\n{{\"geometry\": {geometry}}}]}}");
        let said = read_text(&text, &ReadOptions::default()).unwrap_err().to_string();
        assert!(said.contains("line 2: ") && said.contains(cause), "{said}");
    }
}

#[test]
fn the_emptiest_attributes_are_dropped_but_never_one_that_is_read() {
    let feature = |at: usize| {
        let oneway = if at == 1499 { r#", "oneway": "yes""# } else { "" };
        let line = format!(r#"{{"type": "LineString", "coordinates": [[0, {at}e-3], [1, {at}e-3]]}}"#);
        format!(r#"{{"type": "Feature", "properties": {{"tag{at}": 1{oneway}}}, "geometry": {line}}}"#)
    };
    let input = read_text(&(0..1500).map(feature).collect::<String>(), &ReadOptions::default()).unwrap();
    assert!(input.graph.is_directed());
    assert_eq!(input.streets.unwrap().attributes.len(), 1000);
    assert!(input.notes[0].contains("501 attributes"), "{:?}", input.notes);
}

#[test]
fn a_snap_that_would_join_everything_to_everything_is_refused() {
    let line = |at: usize| format!(r#"{{"type": "LineString", "coordinates": [[{at}e-6, 0], [{at}e-6, 1e-4]]}}"#);
    let options = ReadOptions { snap: Some(1e9), ..ReadOptions::default() };
    let said = read_text(&(0..300).map(line).collect::<String>(), &options).unwrap_err().to_string();
    assert!(said.contains("pass fewer metres"), "{said}");
}

/// Overwrites, repeats or removes a few bytes.
fn damage(bytes: &mut Vec<u8>, chance: &mut fastrand::Rng) {
    let at = chance.usize(..bytes.len());
    let span = at..bytes.len().min(at + chance.usize(1..9));
    match chance.u8(..6) {
        0 => drop(bytes.drain(span)),
        1 => drop(bytes.splice(at..at, bytes[span].to_vec())),
        2 => bytes[span].fill(0xff),
        3 => bytes[span].fill(0),
        4 => bytes[at] = chance.u8(b'0'..=b'9'),
        _ => bytes[at] ^= 1 << chance.u8(..8),
    }
}

#[test]
fn a_damaged_layer_is_read_or_refused_and_never_panics() {
    let folder = tempfile::tempdir().unwrap();
    let copy = |extension: &str| folder.path().join("lanes").with_extension(extension);
    let mut chance = fastrand::Rng::with_seed(1);
    for extension in BESIDE_SHP.into_iter().chain(LAYERS) {
        fs::copy(sample(extension), copy(extension)).unwrap();
    }
    for extension in LAYERS.into_iter().chain(["shx", "dbf", "prj"]) {
        let whole = fs::read(sample(extension)).unwrap();
        let layer = copy(if BESIDE_SHP.contains(&extension) { "shp" } else { extension });
        let mut refused = 0;
        for round in 0..400 {
            let mut bytes = whole.clone();
            for _ in 0..chance.usize(1..4) {
                damage(&mut bytes, &mut chance);
            }
            fs::write(copy(extension), bytes).unwrap();
            let (snap, weight) = (chance.bool().then_some(60.0), chance.bool().then(|| "minutes".into()));
            if let Err(error) = read_graph(&layer, &ReadOptions { snap, weight, ..ReadOptions::default() }) {
                assert_eq!(error.kind(), ErrorKind::Invalid, "{extension}, round {round}: {error}");
                refused += 1;
            }
        }
        assert!((1..400).contains(&refused), "{extension}: {refused}");
        fs::write(copy(extension), whole).unwrap();
    }
}
