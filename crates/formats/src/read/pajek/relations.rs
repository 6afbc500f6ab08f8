//! Pajek's relations: several kinds of tie among the same vertices. They are merged into one graph, with a warning.
//!
//! A section names its relation, as in `*Arcs :2 "dislikes"`, and a single line may name another, as in `3: 1 4`.

use std::collections::{BTreeMap, BTreeSet};

use crate::read::remarks::{Remarks, listed};

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Relation {
    #[default]
    Unnumbered,
    Numbered(u64),
    /// A second or later `*Matrix` with no number, counted from 1 among those.
    Matrix(usize),
}

#[derive(Default)]
pub(super) struct Relations {
    /// That of the section which is being read.
    current: Relation,
    names: BTreeMap<Relation, String>,
    /// Those that have a line.
    used: BTreeSet<Relation>,
    /// That of the line before, which saves a look-up for most lines.
    latest: Option<Relation>,
    unnumbered_matrices: usize,
}

impl Relations {
    /// `arguments` is what follows the section's name.
    pub fn start_section(&mut self, arguments: &str, is_matrix: bool) {
        let numbered = arguments.strip_prefix(':').map(str::trim_start).unwrap_or_default();
        let name = numbered.trim_start_matches(|digit: char| digit.is_ascii_digit());
        self.current = Relation::Unnumbered;
        if let Ok(number) = numbered[..numbered.len() - name.len()].parse() {
            self.current = Relation::Numbered(number);
            let name = name.trim().trim_matches('"');
            if !name.is_empty() {
                self.names.insert(self.current, name.into());
            }
        } else if is_matrix {
            self.unnumbered_matrices += 1;
            if self.unnumbered_matrices > 1 {
                self.current = Relation::Matrix(self.unnumbered_matrices);
            }
        }
    }

    /// Counts a line toward its relation, and returns it without the number of that.
    pub fn count_line<'a>(&mut self, content: &'a str) -> &'a str {
        let after_digits = content.trim_start_matches(|digit: char| digit.is_ascii_digit());
        let mut relation = self.current;
        let mut rest = content;
        if let Some(after_colon) = after_digits.strip_prefix(':')
            && let Ok(number) = content[..content.len() - after_digits.len()].parse()
        {
            relation = Relation::Numbered(number);
            rest = after_colon;
        }
        if self.latest != Some(relation) {
            self.latest = Some(relation);
            self.used.insert(relation);
        }
        rest
    }

    pub fn report(&self, remarks: &mut Remarks) {
        if self.used.len() < 2 {
            return;
        }
        let names = self.used.iter().map(|relation| match (self.names.get(relation), relation) {
            (Some(name), _) => name.clone(),
            (None, Relation::Unnumbered) => "unnamed".into(),
            (None, Relation::Numbered(number)) => format!(":{number}"),
            (None, Relation::Matrix(number)) => format!("matrix {number}"),
        });
        remarks.warn(format!(
            "the network has {} relations ({}), which are merged into one graph; to score one, save it by itself",
            self.used.len(),
            listed(names)
        ));
    }
}
