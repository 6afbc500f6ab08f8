//! Layers, to and from GeoPandas: the lines of a GeoDataFrame in, and the shapes and attributes of results out.

use std::sync::Arc;

use betwixt_engine::Result;
use betwixt_formats::geo::Shapes;
use betwixt_formats::read::Layer;
use betwixt_formats::streets::Crs;
use betwixt_formats::write::{Geometries, TextColumn};
use betwixt_formats::{AttributeKind, NodeAttribute};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::array::Array;
use crate::error::raise;

/// Each kind of attribute, with what Python calls it.
const KINDS: [(AttributeKind, &str); 4] = [
    (AttributeKind::Boolean, "boolean"),
    (AttributeKind::Integer, "integer"),
    (AttributeKind::Real, "real"),
    (AttributeKind::Text, "text"),
];

/// A column's name, its kind, and its values as text.
pub(crate) type Column = (String, String, Vec<Option<String>>);

/// A coordinate system: its code with the EPSG, its well-known text and its PROJJSON.
#[derive(FromPyObject, IntoPyObject)]
pub(crate) struct System(Option<u32>, Option<String>, Option<String>);

impl System {
    pub fn to_crs(&self) -> Crs {
        Crs { epsg: self.0, wkt: self.1.clone(), projjson: self.2.clone() }
    }
}

/// The features of a GeoDataFrame.
#[pyclass(frozen, module = "betwixt._native")]
pub(crate) struct Features(pub Arc<Layer>);

#[pymethods]
impl Features {
    /// `shapes` are in well-known binary.
    #[new]
    fn new(shapes: Vec<Option<PyBackedBytes>>, columns: Vec<Column>, system: Option<System>) -> PyResult<Self> {
        let attribute = |(name, kind, values): Column| {
            let known = KINDS.iter().find(|known| known.1 == kind).filter(|_| values.len() == shapes.len());
            let &(kind, _) = known.ok_or_else(|| PyValueError::new_err(format!("the column {name:?} is malformed")))?;
            Ok(NodeAttribute { name, kind, values })
        };
        let attributes = columns.into_iter().map(attribute).collect::<PyResult<_>>()?;
        let crs = system.as_ref().map(System::to_crs);
        Ok(Self(Layer { crs, shapes: read_shapes(&shapes).map_err(raise)?, attributes }.into()))
    }

    /// Each one's length on the ground in metres, or NaN if it is no line. `crs` overrules their own system.
    fn lengths(&self, crs: Option<&str>) -> PyResult<Array<f64>> {
        let millimetres = self.0.lengths(crs).map_err(raise)?;
        Ok(Array(
            millimetres.into_iter().map(|length| length.map_or(f64::NAN, |length| length as f64 / 1000.0)).collect(),
        ))
    }
}

fn read_shapes(binary: &[Option<PyBackedBytes>]) -> Result<Shapes> {
    let mut shapes = Shapes::default();
    for shape in binary {
        shapes.push_wkb(shape.as_deref().unwrap_or_default())?;
    }
    Ok(shapes)
}

/// The cells of so many rows. An empty one is a missing value.
pub(crate) fn column(column: &TextColumn, rows: usize) -> Column {
    let (_, kind) = KINDS.iter().find(|known| known.0 == column.kind).expect("every kind has a name");
    let cells = (0..rows).map(|row| Some((column.cell)(row)).filter(|cell| !cell.is_empty()).map(String::from));
    (column.name.into(), (*kind).into(), cells.collect())
}

/// What the rows of a result have beside their scores.
#[derive(IntoPyObject)]
pub(crate) struct Drawn {
    columns: Vec<Column>,
    are_lines: bool,
    /// The x and the y of each vertex, one row after the other.
    vertices: Array<f64>,
    /// How many vertices each row has.
    counts: Array<u32>,
    system: Option<System>,
}

impl Drawn {
    pub fn new(shapes: Geometries, columns: &[TextColumn]) -> Self {
        let Geometries { are_lines, vertices, crs, .. } = shapes;
        Self {
            columns: columns.iter().map(|text| column(text, vertices.len())).collect(),
            are_lines,
            counts: Array(vertices.iter().map(|shape| shape.len() as u32).collect()),
            vertices: Array(vertices.into_items().into_flattened()),
            system: crs.map(|crs| System(crs.epsg, crs.wkt, crs.projjson)),
        }
    }
}
