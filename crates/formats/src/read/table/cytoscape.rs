//! The edge table that Cytoscape exports, which has no columns for the ends. Both are in the edge's name:
//!
//! ```text
//! SUID,interaction,name,shared name
//! 71,pp,YKR026C (pp) YGL122C,YKR026C (pp) YGL122C
//! ```

use betwixt_engine::{Error, Result};

use super::layout::Layout;
use super::row::Row;
use crate::read::remarks::shown;

/// The columns that give the ends.
#[derive(Clone, Copy)]
pub(super) struct EdgeNames {
    pub name: usize,
    /// What stands in the brackets. It tells them from any in the name of a node.
    pub interaction: Option<usize>,
}

impl EdgeNames {
    pub fn find(layout: &Layout) -> Option<Self> {
        let interaction = layout.named("interaction").or_else(|| layout.named("shared interaction"));
        let shared_name = layout.named("shared name");
        let plain_name = layout.named("name").filter(|_| interaction.is_some() || shared_name.is_some());
        let mut columns = shared_name.into_iter().chain(plain_name).map(|name| Self { name, interaction });
        columns.find(|columns| layout.body.first().is_some_and(|row| columns.ends(row).is_ok()))
    }

    pub fn ends<'a>(&self, row: &'a Row) -> Result<[&'a str; 2]> {
        let name = row.cell(self.name);
        let by_interaction = self.interaction.and_then(|column| name.split_once(&format!(" ({}) ", row.cell(column))));
        let by_brackets = || {
            let (source, rest) = name.split_once(" (").filter(|(_, rest)| !rest.contains(" ("))?;
            Some((source, rest.split_once(") ")?.1))
        };
        by_interaction.or_else(by_brackets).map(Into::into).ok_or_else(|| {
            Error::invalid(format!("the name {} does not show its two ends, as \"a (pp) b\" does", shown(name)))
                .hint("export the network as SIF or GraphML, or pass `columns` if other columns hold the ends")
        })
    }
}
