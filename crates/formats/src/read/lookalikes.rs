//! Points out names that are probably mistakes. They stay as the file spells them.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use unicode_normalization::UnicodeNormalization;

use super::remarks::{Remarks, counted, shown};
use betwixt_engine::graph::Graph;

const SPREADSHEET_ERRORS: [&str; 6] = ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!"];
/// What databases and data frames write for a missing value. Every row that lacks an end would meet in such a node.
const MISSING_VALUES: [&str; 8] = ["-", "\\N", "NULL", "null", "NaN", "nan", "<NA>", "None"];

pub(super) fn report(graph: &Graph, remarks: &mut Remarks) {
    report_odd_names(graph, remarks);
    report_near_twins(graph, remarks);
}

fn report_odd_names(graph: &Graph, remarks: &mut Remarks) {
    let mut first_broken = None;
    let mut first_list = None;
    for name in (0..graph.node_count()).map(|node| graph.name(node)) {
        if SPREADSHEET_ERRORS.contains(&name) {
            remarks.warn(format!("one node is named {name}, which is a spreadsheet's error value"));
        } else if MISSING_VALUES.contains(&name) {
            remarks.warn(format!("one node is named {}; if that marks a missing value, remove its rows", shown(name)));
        } else if name.bytes().any(|byte| matches!(byte, b'\n' | b',' | b';')) {
            if name.contains('\n') {
                first_broken.get_or_insert(name);
            } else if name.split([',', ';']).filter(|part| part.contains('@')).count() > 1 {
                first_list.get_or_insert(name);
            }
        }
    }
    if let Some(name) = first_broken {
        remarks.note(format!("the name {} spans lines; if it should not, look for a stray quote", shown(name)));
    }
    if let Some(name) = first_list {
        remarks.warn(format!("the addresses {} are read as one node; give each recipient a row", shown(name)));
    }
}

/// Notes names that are the same once they are folded. Only their hashes are kept, so that no name is copied.
fn report_near_twins(graph: &Graph, remarks: &mut Remarks) {
    let hasher = foldhash::fast::FixedState::default();
    let mut first_with_hash: HashTable<(u64, usize)> = HashTable::with_capacity(graph.node_count());
    let mut folded = String::new();
    let mut first_pair = None;
    let mut pairs = 0;
    for node in 0..graph.node_count() {
        fold(graph.name(node), &mut folded);
        let hash = hasher.hash_one(&folded);
        if let Some(&(_, earlier)) = first_with_hash.find(hash, |entry| entry.0 == hash) {
            first_pair.get_or_insert([earlier, node]);
            pairs += 1;
        } else {
            first_with_hash.insert_unique(hash, (hash, node), |entry| entry.0);
        }
    }
    if let Some([one, other]) = first_pair.map(|pair| pair.map(|node| shown(graph.name(node)))) {
        let pairs = counted(pairs, "such pair");
        remarks
            .note(format!("{one} and {other} look alike but are spelled differently, so they are two nodes ({pairs})"));
    }
}

/// A name without what people overlook: case, spaces, how accents are stored, and the `.0` of a float.
fn fold(name: &str, key: &mut String) {
    let name = name.strip_suffix(".0").filter(|whole| whole.bytes().all(|byte| byte.is_ascii_digit())).unwrap_or(name);
    key.clear();
    if name.is_ascii() {
        key.extend(name.chars().filter(|letter| *letter > ' ').map(|letter| letter.to_ascii_lowercase()));
    } else {
        let visible = |letter: &char| !letter.is_whitespace() && !matches!(letter, '\u{200b}' | '\u{feff}');
        let plain = |letter| match letter {
            '\u{2018}' | '\u{2019}' => '\'',
            '\u{2010}'..='\u{2014}' => '-',
            _ => letter,
        };
        key.extend(name.nfkc().filter(visible).map(plain).flat_map(char::to_lowercase));
    }
}
