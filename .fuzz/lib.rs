//! What every fuzz target does: read the bytes as a file, and check whatever graph comes back.

use std::collections::HashSet;
use std::fs;
use std::io::{Seek, Write};
use std::path::Path;

use betwixt::{ErrorKind, Format, Input, ReadOptions, read_graph};

thread_local! {
    static FILE: tempfile::NamedTempFile = tempfile::NamedTempFile::new().expect("a temporary file");
}

/// Reads the bytes as one file.
pub fn read(content: &[u8], format: Option<Format>) {
    FILE.with(|file| {
        let mut writer = file.as_file();
        writer.rewind().and_then(|()| writer.write_all(content)).expect("room for the input");
        writer.set_len(content.len() as u64).expect("a file that can be cut");
        read_path(file.path(), &options_for(content, format));
    });
}

/// Reads a folder of these files, by their paths in it and their contents.
pub fn read_folder(files: &[(&str, &[u8])]) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    for (name, content) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().expect("a folder above the file")).expect("room for a folder");
        fs::write(path, content).expect("room for the input");
    }
    read_path(folder.path(), &options_for(files[0].1, None));
}

/// Reads the sample Shapefile, with these bytes in place of its file of this extension.
pub fn read_shapefile(extension: &str, content: &[u8]) {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/samples/lanes");
    let folder = tempfile::tempdir().expect("a temporary folder");
    let copy = folder.path().join("lanes.shp");
    for other in ["shp", "dbf", "prj"] {
        fs::copy(sample.with_extension(other), copy.with_extension(other)).expect("the sample");
    }
    fs::write(copy.with_extension(extension), content).expect("room for the input");
    read_path(&copy, &options_for(content, Some(Format::Shp)));
}

/// The sum of the bytes picks the options, so that any sample file is a seed as it stands, and any change tries others.
fn options_for(content: &[u8], format: Option<Format>) -> ReadOptions {
    let choice = content.iter().fold(0, |sum: u8, &byte| sum.wrapping_add(byte));
    let flag = |bits: u8| [None, Some(true), None, Some(false)][usize::from(bits & 3)];
    let mut options = ReadOptions::default();
    options.format = format;
    options.directed = flag(choice);
    options.header = flag(choice >> 2);
    options.weighted = choice & 16 != 0;
    options.weight = (choice & 32 != 0).then(|| "length".into());
    options.snap = (choice >> 6 == 2).then_some(5.0);
    options.columns = (choice >> 6 == 3).then(|| ["2".into(), "a".into()]);
    options
}

fn read_path(path: &Path, options: &ReadOptions) {
    allow_caught_panics();
    match read_graph(path, options) {
        Ok(input) => check(&input, options),
        Err(error) => assert_eq!(error.kind(), ErrorKind::Invalid, "{error}"),
    }
}

/// libFuzzer's hook aborts at any panic, even one of a library that betwixt catches and reports as a damaged file.
/// Without the hook, a panic that escapes still aborts, when it reaches the fuzzer.
fn allow_caught_panics() {
    static UNHOOK: std::sync::Once = std::sync::Once::new();
    UNHOOK.call_once(|| drop(std::panic::take_hook()));
}

fn check(input: &Input, options: &ReadOptions) {
    let graph = &input.graph;
    let nodes = graph.node_count();
    let names: HashSet<&str> = (0..nodes.min(1000)).map(|node| graph.name(node)).collect();
    assert_eq!(names.len(), nodes.min(1000), "two nodes share a name");
    let mut seen = HashSet::new();
    for (source, target) in graph.edges() {
        assert!(source < nodes && target < nodes && source != target);
        let ends = if graph.is_directed() || source < target { (source, target) } else { (target, source) };
        assert!(seen.insert(ends), "an edge is repeated");
    }
    assert!(options.directed.is_none_or(|directed| directed == graph.is_directed()));
    let wanted = options.weighted || options.weight.is_some() || input.streets.is_some();
    assert_eq!(graph.is_weighted(), wanted && graph.edge_count() > 0);
}
