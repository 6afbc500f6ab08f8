//! `coordinates`: a table of nodes and their places.

use std::path::Path;

use betwixt_engine::{Error, Graph, Result};
use betwixt_formats::write::grouped;
use betwixt_formats::{AttributeKind, Input, NodeAttribute, SideTable};

use super::node_files::NODE;

const X: [&str; 7] = ["x", "lon", "lng", "long", "longitude", "easting", "xcoord"];
const Y: [&str; 5] = ["y", "lat", "latitude", "northing", "ycoord"];

struct Columns {
    node: usize,
    x: usize,
    y: usize,
}

/// Gives the nodes their places from this file, also as the attributes `x` and `y`, in place of any that they had.
/// Returns the notes for the user.
pub(super) fn place(input: &mut Input, path: &Path) -> Result<Vec<String>> {
    let file = path.display();
    let mut table = SideTable::read(path, 3)?;
    let mut notes = std::mem::take(&mut table.notes);
    let columns = match (table.column(&X), table.column(&Y)) {
        (Some(x), Some(y)) => {
            let first_other = (0..).find(|&column| column != x && column != y);
            Columns { node: table.column(&NODE).or(first_other).unwrap_or(0), x, y }
        }
        (None, None) if table.header.len() <= 3 => {
            notes.push(format!("{file}: the columns are read as node, x (or longitude) and y (or latitude)"));
            Columns { node: 0, x: 1, y: 2 }
        }
        _ => {
            let cause = format!("the columns {} do not name both coordinates", table.header.join(", "));
            return Err(Error::invalid(cause).in_file(file).hint("call them x and y, or lon and lat"));
        }
    };

    let places = places_by_node(&input.graph, &table, &columns).map_err(|error| error.in_file(&file))?;
    let unplaced = places.iter().filter(|place| place.is_none()).count();
    if unplaced > 0 && unplaced == places.len() {
        let column = columns.node + 1;
        let hint = format!("column {column} must spell the nodes as the graph does, such as {:?}", input.graph.name(0));
        return Err(Error::invalid("no row gives a place to a node of the graph").in_file(file).hint(hint));
    } else if unplaced > 0 {
        notes.push(format!("{file} gives no place to {} of the {} nodes", grouped(unplaced), grouped(places.len())));
    }

    for (axis, name) in ["x", "y"].into_iter().enumerate() {
        let values = places.iter().map(|place| place.map(|place| format!("{:?}", place[axis]))).collect();
        input.attributes.retain(|attribute| attribute.name != name);
        input.attributes.push(NodeAttribute { name: name.into(), kind: AttributeKind::Real, values });
    }
    input.coordinates = Some(places);
    input.crs = None;
    Ok(notes)
}

/// Rows of nodes that the graph lacks are passed over: one file of places often serves many graphs.
fn places_by_node(graph: &Graph, table: &SideTable, columns: &Columns) -> Result<Vec<Option<[f64; 2]>>> {
    let xs = table.numbers::<f64>(columns.x)?;
    let ys = table.numbers::<f64>(columns.y)?;
    let mut places = vec![None; graph.node_count()];
    for ((row, x), y) in table.rows.iter().zip(xs).zip(ys) {
        let name = &row.fields[columns.node];
        let (Some(node), Some(x), Some(y)) = (graph.find(name), x, y) else { continue };
        if !x.is_finite() || !y.is_finite() {
            continue;
        }
        if places[node].is_some_and(|earlier| earlier != [x, y]) {
            let error = Error::invalid(format!("the node {name:?} has another place on an earlier line"));
            return Err(error.at_line(row.line).hint("keep one row for each node"));
        }
        places[node] = Some([x, y]);
    }
    Ok(places)
}
