//! Ids that a sheet stores as numbers, where that may have changed which node is which.
//!
//! Such numbers are collected from every column, and judged once the graph has been read, by whether they stand in a
//! column of nodes. A weight or a time of 16 digits does no harm.

use std::collections::HashMap;

use betwixt_engine::{Error, Result};

use crate::read::remarks::shown;

/// From 2⁵³ on, a float cannot tell a whole number from the next.
const FIRST_INEXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// By their text, with the first line that each is on.
#[derive(Default)]
pub struct NumericIds {
    /// Those of 16 digits or more, with their values.
    long: HashMap<String, (u64, f64)>,
    /// Those that have leading zeros from their format.
    padded: HashMap<String, u64>,
}

impl NumericIds {
    pub fn add_long(&mut self, text: &str, value: f64, line: u64) {
        self.long.entry(text.into()).or_insert((line, value.abs()));
    }

    pub fn add_padded(&mut self, text: &str, line: u64) {
        if text.starts_with('0') {
            self.padded.entry(text.into()).or_insert(line);
        }
    }

    pub fn has_long_numbers(&self) -> bool {
        !self.long.is_empty()
    }

    pub fn check<'a>(&self, nodes: impl Iterator<Item = &'a str> + Clone) -> Result<()> {
        if !self.long.is_empty() {
            self.check_long(nodes.clone())?;
        }
        if !self.padded.is_empty() {
            self.check_padded(nodes)?;
        }
        Ok(())
    }

    /// Excel turns every digit after the 15th into 0. So one id with another 16th digit proves that some other program
    /// wrote the sheet, and then every id is whole that a float can hold.
    fn check_long<'a>(&self, nodes: impl Iterator<Item = &'a str>) -> Result<()> {
        let long: Vec<(&str, &(u64, f64))> = nodes.filter_map(|node| Some((node, self.long.get(node)?))).collect();
        let is_uncut = long.iter().any(|(_, (_, value))| value % 10.0 != 0.0);
        let lost = long.iter().find(|(_, (_, value))| !is_uncut || *value >= FIRST_INEXACT);
        let Some((node, (line, _))) = lost else { return Ok(()) };
        Err(Error::invalid(format!(
            "the id {} is stored as a number, of which Excel keeps 15 digits: its last digits may be lost",
            shown(node)
        ))
        .at_line(*line)
        .hint("export the ids again from where they came from, as text or as CSV"))
    }

    /// One stored number with two formats is one node to a formula, and two to the eye.
    fn check_padded<'a>(&self, nodes: impl Iterator<Item = &'a str>) -> Result<()> {
        let mut spellings: HashMap<&str, &str> = HashMap::new();
        for node in nodes.filter(|node| !node.starts_with('0') || *node == "0" || self.padded.contains_key(*node)) {
            let other = *spellings.entry(node.trim_start_matches('0')).or_insert(node);
            if other == node {
                continue;
            }
            let line = self.padded.get(node).or(self.padded.get(other)).copied().unwrap_or(0);
            let (first, second) = (shown(other), shown(node));
            return Err(Error::invalid(format!("{first} and {second} are one number in two formats, or two nodes"))
                .at_line(line)
                .hint("give both columns the same number format, or store the ids as text"));
        }
        Ok(())
    }
}
