//! Points from a table with columns for their coordinates.

use betwixt_engine::{Error, Result, Weight};

use super::columns::{self, Coordinates};
use super::found::{PointOptions, Points, Usage};
use crate::read::remarks::Remarks;
use crate::read::side::{NODE_NAMES, SideTable};
use crate::read::table::numbers::is_number;
use crate::streets::Crs;

/// Whether a column has a usual name for nodes.
pub(super) fn names_nodes(table: &SideTable, usage: Usage) -> bool {
    let usual: &[&str] = if usage == Usage::Trips { &["origin", "source", "from", "o"] } else { &NODE_NAMES };
    table.column(usual).is_some()
}

pub(super) fn read(
    table: &SideTable,
    file: &str,
    coordinates: &Coordinates,
    usage: Usage,
    options: &PointOptions,
) -> Result<Points> {
    let mut remarks = Remarks::default();
    let holds_numbers = |column: usize| {
        let mut cells = table.rows.iter().map(|row| &row.fields[column]).filter(|cell| !cell.is_empty()).peekable();
        !coordinates.holds(column) && cells.peek().is_some() && cells.all(|cell| is_number(cell))
    };
    let weight_column = columns::weight(&table.header, holds_numbers, usage, options, &mut remarks)?;
    let weights = weight_column.map(|column| table.numbers::<Weight>(column)).transpose()?;
    let axes = coordinates.columns.as_flattened().iter().map(|&column| table.numbers::<f64>(column));
    let axes = axes.collect::<Result<Vec<_>>>()?;

    let given = options.crs.map(|given| Crs::given(given, "points-crs")).transpose()?;
    let crs = given.or(coordinates.are_degrees.then_some(Crs::WGS84));
    let mut points = Points::new(file, crs, usage, "line", remarks);
    for (index, row) in table.rows.iter().enumerate() {
        let values: Option<Vec<f64>> = axes.iter().map(|axis| axis[index].filter(|value| value.is_finite())).collect();
        let missing =
            || Error::invalid("the weight is missing").hint("fill it in, or remove the row").at_line(row.line);
        let weight = || weights.as_ref().map_or(Some(1.into()), |weights| weights[index]).ok_or_else(missing);
        points.push(row.line, values.as_ref().map(|values| values.as_chunks().0), weight)?;
    }
    points.finish("each row needs all its coordinates")
}
