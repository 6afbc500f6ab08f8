//! `--coordinates`: a table of nodes and their places.

use std::path::Path;

use super::console::Console;
use super::node_files::NODE;
use betwixt_engine::{Error, Result};
use betwixt_formats::write::grouped;
use betwixt_formats::{AttributeKind, Input, NodeAttribute, SideTable};

const X: [&str; 7] = ["x", "lon", "lng", "long", "longitude", "easting", "xcoord"];
const Y: [&str; 5] = ["y", "lat", "latitude", "northing", "ycoord"];

/// Gives the nodes their places from this file, also as the attributes `x` and `y`, in place of any that they had.
pub(super) fn place(input: &mut Input, path: &Path, console: Console) -> Result<()> {
    let file = path.display();
    let table = SideTable::read(path, 3)?;
    table.notes.iter().for_each(|note| console.note(note));
    let [node, x, y] = match (table.column(&X), table.column(&Y)) {
        (Some(x), Some(y)) => [table.column(&NODE).or((0..).find(|at| ![x, y].contains(at))).unwrap_or(0), x, y],
        (None, None) if table.header.len() <= 3 => {
            console.note(&format!("{file}: the columns are read as node, x (or longitude) and y (or latitude)"));
            [0, 1, 2]
        }
        _ => {
            return Err(Error::invalid(format!(
                "the columns {} do not name both coordinates",
                table.header.join(", ")
            ))
            .in_file(file)
            .hint("call them x and y, or lon and lat"));
        }
    };

    let graph = &input.graph;
    let mut places = vec![None; graph.node_count()];
    for ((row, x), y) in table.rows.iter().zip(table.numbers::<f64>(x)?).zip(table.numbers::<f64>(y)?) {
        let name = &row.fields[node];
        let place = x.zip(y).map(<[f64; 2]>::from).filter(|place| place.iter().all(|along| along.is_finite()));
        let (Some(node), Some(place)) = (graph.find(name), place) else { continue };
        if places[node].replace(place).is_some_and(|earlier| earlier != place) {
            let error = Error::invalid(format!("the node {name:?} has another place on an earlier line"));
            return Err(error.in_file(file).at_line(row.line).hint("keep one row for each node"));
        }
    }
    match places.iter().filter(|place| place.is_none()).count() {
        0 => {}
        all if all == places.len() => {
            return Err(Error::invalid("no row gives a place to a node of the graph").in_file(file).hint(format!(
                "column {} must spell the nodes as the graph does, such as {:?}",
                node + 1,
                graph.name(0)
            )));
        }
        some => {
            console.note(&format!("{file} gives no place to {} of the {} nodes", grouped(some), grouped(places.len())))
        }
    }

    for (axis, name) in ["x", "y"].into_iter().enumerate() {
        let values = places.iter().map(|place| place.map(|place| format!("{:?}", place[axis]))).collect();
        input.attributes.retain(|attribute| attribute.name != name);
        input.attributes.push(NodeAttribute { name: name.into(), kind: AttributeKind::Real, values });
    }
    input.coordinates = Some(places);
    Ok(())
}
