//! Points out names that are probably mistakes. They stay as the file spells them.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use unicode_normalization::UnicodeNormalization;

use super::remarks::{Remarks, counted, shown};
use betwixt_engine::graph::Graph;

const SPREADSHEET_ERRORS: [&str; 6] = ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!"];

pub(super) fn report(graph: &Graph, remarks: &mut Remarks) {
    let hasher = foldhash::fast::FixedState::default();
    let mut seen: HashTable<(u64, usize)> = HashTable::with_capacity(graph.node_count());
    let (mut key, mut first_pair, mut pairs, mut broken) = (String::new(), None, 0, None);
    for node in 0..graph.node_count() {
        let name = graph.name(node);
        if SPREADSHEET_ERRORS.contains(&name) {
            remarks.warn(format!("one node is named {name}, which is a spreadsheet's error value"));
        } else if name.contains('\n') {
            broken.get_or_insert(name);
        }
        fold(name, &mut key);
        let hash = hasher.hash_one(&key);
        if let Some(&(_, earlier)) = seen.find(hash, |entry| entry.0 == hash) {
            first_pair.get_or_insert((graph.name(earlier), name));
            pairs += 1;
        } else {
            seen.insert_unique(hash, (hash, node), |entry| entry.0);
        }
    }
    if let Some((one, other)) = first_pair {
        remarks.note(format!(
            "{} and {} look alike but are spelled differently, so they are two nodes ({})",
            shown(one),
            shown(other),
            counted(pairs, "such pair")
        ));
    }
    if let Some(name) = broken {
        remarks.note(format!("the name {} spans lines; if it should not, look for a stray quote", shown(name)));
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
