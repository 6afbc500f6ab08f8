//! GeoParquet: a Parquet file whose metadata, under the key `geo`, says which column holds shapes, how, and in which
//! coordinate system. A file may also say so with Parquet's own types GEOMETRY and GEOGRAPHY alone.

use std::fs::File;

use betwixt_engine::{Error, Result};
use parquet::basic::LogicalType;
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use serde_json::Value;

use super::columns::Columns;
use super::parquet_shapes::ShapeColumn;
use crate::geo::Shapes;
use crate::read::attributes::AttributeKind;
use crate::read::container::columnar::{self, Kind, damaged_parquet};
use crate::read::container::guard::without_panic;
use crate::read::layer::features::{Layer, Request};
use crate::read::remarks::{Remarks, shown};
use crate::read::source::{Content, Source, unreadable};
use crate::streets::Crs;

/// A Parquet file with shapes.
pub(in crate::read) struct GeoParquet {
    file: File,
    reader: SerializedFileReader<File>,
    /// The primary one is first.
    geometries: Vec<Geometry>,
}

/// A column of shapes.
struct Geometry {
    name: String,
    encoding: String,
    crs: Option<Crs>,
    /// The column that holds each shape's bounding box.
    covering: Option<String>,
    declares_lines: bool,
}

impl GeoParquet {
    /// None for a file with no shapes. The source can still be read after it.
    pub fn open(source: &mut Source) -> Result<Option<Self>> {
        if source.content != Content::Parquet {
            return Ok(None);
        }
        let file = source.share_file()?;
        let shared = file.try_clone().map_err(unreadable)?;
        let reader = without_panic(|| SerializedFileReader::new(shared).map_err(damaged_parquet))?;
        let metadata = reader.metadata().file_metadata();
        let geometries = described(metadata).unwrap_or_else(|| typed(metadata));
        Ok((!geometries.is_empty()).then_some(Self { file, reader, geometries }))
    }

    /// For a part of a layer whose first part has shapes.
    pub fn expect(source: &mut Source) -> Result<Self> {
        Self::open(source)?.ok_or_else(|| {
            Error::invalid(format!("the part {} is not GeoParquet, as the first is", shown(&source.name)))
                .hint("move it away, or name the parts with a glob")
        })
    }

    /// Whether the metadata says that the primary column holds lines. It need not say.
    pub fn declares_lines(&self) -> bool {
        self.geometries[0].declares_lines
    }

    /// The names of the columns that hold plain values.
    pub fn column_names(&self) -> Vec<String> {
        let leaves = self.reader.metadata().file_metadata().schema_descr().columns().iter();
        leaves.map(|leaf| leaf.path().string()).filter(|name| self.is_attribute(name)).collect()
    }

    /// Whether a column is the user's. pandas stores its row numbers as one.
    fn is_attribute(&self, name: &str) -> bool {
        let mut own =
            self.geometries.iter().flat_map(|geometry| [&geometry.name].into_iter().chain(&geometry.covering));
        let is_part_of =
            |own: &String| name.strip_prefix(own).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
        !own.any(is_part_of) && name != "__index_level_0__"
    }

    /// The shapes of the column that the request names as its layer, or else of the primary one.
    pub fn read(&self, request: &Request, remarks: &mut Remarks) -> Result<Layer> {
        let mut layer = self.read_shapes(request, remarks)?;
        layer.attributes = self.read_columns(&layer.shapes)?.finish(layer.shapes.features(), request, remarks);
        Ok(layer)
    }

    /// Likewise, with no attributes.
    pub fn read_shapes(&self, request: &Request, remarks: &mut Remarks) -> Result<Layer> {
        let names: Vec<String> = self.geometries.iter().map(|geometry| geometry.name.clone()).collect();
        let chosen = if request.layer.is_some() { request.choose(&names, |_, _| Ok(true), remarks)? } else { 0 };
        let Geometry { name, encoding, crs, .. } = &self.geometries[chosen];
        let file_size = self.file.metadata().map_err(unreadable)?.len();
        let shapes = without_panic(|| ShapeColumn { file: &self.reader, file_size, name }.read(encoding))?;
        Ok(Layer { crs: crs.clone(), shapes, attributes: Vec::new() })
    }

    fn read_columns(&self, shapes: &Shapes) -> Result<Columns> {
        let mut columns = Columns::default();
        let file = self.file.try_clone().map_err(unreadable)?;
        let mut table = columnar::open(Source::of_parquet(file))?;
        let stored = table.batches.columns().to_vec();
        let wanted: Vec<usize> = (0..stored.len()).filter(|&column| self.is_attribute(&stored[column].name)).collect();
        for &column in &wanted {
            columns.add(&stored[column].name, None);
        }
        let rows = table.each_cell(&wanted, |row, position, cell| {
            if let Some((kind, value)) = typed_cell(stored[wanted[position]].kind, cell) {
                columns.set(position, row, kind, value);
            }
        })?;
        if rows != shapes.features() && !wanted.is_empty() {
            return Err(Error::invalid("the file is damaged: its columns differ in length").hint("write it again"));
        }
        Ok(columns)
    }
}

/// None for a null.
fn typed_cell(kind: Kind, cell: &str) -> Option<(AttributeKind, String)> {
    Some(match (kind, cell) {
        (_, "") | (Kind::Float, "NaN") => return None,
        (Kind::Integer, _) if cell.parse::<i64>().is_ok() => (AttributeKind::Integer, cell.into()),
        (Kind::Integer | Kind::Float | Kind::Decimal(_), _) => (AttributeKind::Real, cell.into()),
        (Kind::Date, _) => {
            let moment = cell.parse().ok().and_then(|seconds| jiff::SignedDuration::try_from_secs_f64(seconds).ok());
            let moment = moment.and_then(|since| jiff::Timestamp::from_duration(since).ok());
            (AttributeKind::Text, moment.map_or_else(|| cell.into(), |moment| format!("{moment:.3}")))
        }
        (Kind::Other, "true" | "false") => (AttributeKind::Boolean, cell.into()),
        (Kind::Other, _) => (AttributeKind::Text, cell.into()),
    })
}

fn metadata_value<'a>(metadata: &'a FileMetaData, key: &str) -> Option<&'a str> {
    metadata.key_value_metadata()?.iter().find(|pair| pair.key == key)?.value.as_deref()
}

/// The columns that the key `geo` describes.
fn described(metadata: &FileMetaData) -> Option<Vec<Geometry>> {
    let geo: Value = serde_json::from_str(metadata_value(metadata, "geo")?).ok()?;
    let geometry = |(name, column): (&String, &Value)| Geometry {
        name: name.clone(),
        encoding: column["encoding"].as_str().unwrap_or("WKB").into(),
        // A system that is left out is longitude and latitude, and one that is null is unknown.
        crs: match column.get("crs") {
            None => Some(Crs::WGS84),
            Some(Value::String(text)) => Crs::parse(text),
            Some(projjson) => Crs::parse(&projjson.to_string()),
        },
        covering: column["covering"]["bbox"]["xmin"][0].as_str().map(String::from),
        declares_lines: column["geometry_types"].to_string().contains("LineString"),
    };
    let mut geometries: Vec<Geometry> = geo["columns"].as_object()?.iter().map(geometry).collect();
    geometries.sort_by_key(|geometry| geo["primary_column"] != geometry.name);
    Some(geometries)
}

/// The columns of Parquet's own types for shapes, which are well-known binary.
fn typed(metadata: &FileMetaData) -> Vec<Geometry> {
    let geometries = metadata.schema_descr().columns().iter().filter_map(|leaf| {
        let crs = match leaf.logical_type_ref()? {
            LogicalType::Geometry(geometry) => geometry.crs.as_deref(),
            LogicalType::Geography(geography) => geography.crs.as_deref(),
            _ => return None,
        };
        let crs = match crs.map(|crs| (crs, crs.split_once(':'))) {
            None => Some(Crs::WGS84),
            Some((_, Some(("srid", code)))) => Crs::parse(code),
            Some((_, Some(("projjson", key)))) => metadata_value(metadata, key).and_then(Crs::parse),
            Some((crs, _)) => Crs::parse(crs),
        };
        Some(Geometry {
            name: leaf.path().string(),
            encoding: "WKB".into(),
            crs,
            covering: None,
            declares_lines: false,
        })
    });
    geometries.collect()
}
