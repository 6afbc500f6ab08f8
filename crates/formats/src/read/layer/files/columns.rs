//! Gathers a layer's attributes a value at a time.
//!
//! An export from OpenStreetMap has a column for every tag, nearly all of them empty. Values are thus kept sparsely while
//! they are read, and the emptiest columns are dropped if the full table would be far larger than the file.

use std::cmp::Reverse;

use foldhash::HashMap;

use crate::read::attributes::{AttributeKind, NodeAttribute};
use crate::read::layer::features::{Request, widest};
use crate::read::limits;
use crate::read::remarks::{Remarks, counted, listed};
use crate::read::table::names;

/// The table may have `MAX_CELLS`, plus `MAX_CELLS_A_VALUE` for each that is filled. Both are round choices.
const MAX_CELLS: usize = 10_000_000;
const MAX_CELLS_A_VALUE: usize = 4;
/// The attributes that are read, and so are never dropped.
const USED: [&str; 4] = ["oneway", "name", "weight", "trips"];

#[derive(Default)]
pub(super) struct Columns {
    columns: Vec<Column>,
    positions: HashMap<String, usize>,
}

struct Column {
    name: String,
    /// None until a value or a declaration says.
    kind: Option<AttributeKind>,
    /// With their features, in rising order.
    values: Vec<(usize, String)>,
}

impl Columns {
    /// Adds a column, even if another has its name.
    pub fn add(&mut self, name: &str, kind: Option<AttributeKind>) -> usize {
        self.columns.push(Column { name: name.into(), kind, values: Vec::new() });
        self.positions.entry(name.into()).or_insert(self.columns.len() - 1);
        self.columns.len() - 1
    }

    pub fn named(&mut self, name: &str) -> usize {
        self.positions.get(name).copied().unwrap_or_else(|| self.add(name, None))
    }

    /// Gives a feature its value, unless it has one. The column's kind widens until every value fits.
    pub fn set(&mut self, column: usize, feature: usize, kind: AttributeKind, value: String) {
        let column = &mut self.columns[column];
        if column.values.last().is_some_and(|(last, _)| *last == feature) {
            return;
        }
        column.kind = Some(widest(column.kind.unwrap_or(kind), kind));
        column.values.push((feature, value));
    }

    pub fn finish(self, features: usize, request: &Request, remarks: &mut Remarks) -> Vec<NodeAttribute> {
        let filled: usize = self.columns.iter().map(|column| column.values.len()).sum();
        let room = ((MAX_CELLS + MAX_CELLS_A_VALUE * filled) / features.max(1)).min(limits::COLUMNS);
        let mut columns: Vec<(usize, Column)> = self.columns.into_iter().enumerate().collect();
        if columns.len() > room {
            let used: Vec<String> = USED.into_iter().chain(request.weight).map(names::key).collect();
            let is_used = |column: &Column| used.contains(&names::key(&column.name));
            columns.sort_by_cached_key(|(_, column)| Reverse((is_used(column), column.values.len())));
            let dropped = columns.split_off(room.max(used.len()).min(columns.len()));
            let names = listed(dropped.iter().map(|(_, column)| &column.name));
            remarks.note(format!("left out the emptiest {}: {names}", counted(dropped.len(), "attribute")));
            columns.sort_by_key(|(position, _)| *position);
        }
        columns.into_iter().map(|(_, column)| column.into_attribute(features)).collect()
    }
}

impl Column {
    fn into_attribute(self, features: usize) -> NodeAttribute {
        let mut values = vec![None; features];
        for (feature, value) in self.values {
            values[feature] = Some(value);
        }
        NodeAttribute { name: self.name, kind: self.kind.unwrap_or(AttributeKind::Text), values }
    }
}

/// The narrowest kind that a value in a column of numbers has.
pub(super) fn kind_of_number(text: &str) -> AttributeKind {
    if text.parse::<i64>().is_ok() {
        AttributeKind::Integer
    } else if text.parse::<f64>().is_ok() {
        AttributeKind::Real
    } else {
        AttributeKind::Text
    }
}
