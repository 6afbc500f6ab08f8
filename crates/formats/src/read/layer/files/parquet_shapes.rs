//! A Parquet column of shapes: well-known binary, or GeoArrow's nested lists of x and y.
//!
//! Parquet stores nested lists flat. Beside each value is a *repetition level*, which says how many of the lists around
//! it go on from the value before: 0 starts a row. A *definition level* below the highest marks a null or an empty list.

use std::fs::File;

use betwixt_engine::{Error, Result};
use parquet::column::reader::get_typed_column_reader;
use parquet::data_type::{ByteArrayType, DataType, DoubleType};
use parquet::file::reader::{FileReader, SerializedFileReader};

use crate::geo::{PartKind, Shapes};
use crate::read::container::columnar::damaged_parquet;
use crate::read::remarks::shown;
use crate::read::source::check_unpacked;

/// Rows that are decoded at a time. A round choice.
const BATCH: usize = 1024;

/// Each of GeoArrow's encodings, with what its innermost lists are, and how many lists are around a point.
const NATIVE: [(&str, PartKind, i16); 6] = [
    ("point", PartKind::Point, 0),
    ("multipoint", PartKind::Point, 1),
    ("linestring", PartKind::Line, 1),
    ("multilinestring", PartKind::Line, 2),
    ("polygon", PartKind::Outline, 2),
    ("multipolygon", PartKind::Outline, 3),
];

pub(super) struct ShapeColumn<'a> {
    pub file: &'a SerializedFileReader<File>,
    pub file_size: u64,
    pub name: &'a str,
}

impl ShapeColumn<'_> {
    pub fn read(&self, encoding: &str) -> Result<Shapes> {
        let mut shapes = Shapes::default();
        if encoding.eq_ignore_ascii_case("WKB") {
            let mut bytes = 0;
            self.each_value::<ByteArrayType>(self.name, 0, |_, value| {
                let wkb = value.map_or(&[][..], |value| value.data());
                bytes += wkb.len() as u64;
                check_unpacked(bytes, self.file_size)?;
                shapes.push_wkb(wkb)
            })?;
            return Ok(shapes);
        }
        let &(_, kind, depth) = NATIVE.iter().find(|(name, ..)| *name == encoding).ok_or_else(|| self.unknown())?;
        let mut ys = Vec::new();
        self.each_value::<DoubleType>("y", depth, |_, y| {
            ys.push(y.copied());
            Ok(())
        })?;
        let mut ys = ys.into_iter();
        // The kind of the part that is being read; none before the first row.
        let mut open = None;
        self.each_value::<DoubleType>("x", depth, |level, x| {
            if level < depth || kind == PartKind::Point {
                end(open, level, &mut shapes)?;
                let is_hole = kind == PartKind::Outline && level == depth - 1;
                open = Some(if is_hole { PartKind::Hole } else { kind });
            }
            match (x, ys.next()) {
                (Some(&x), Some(Some(y))) => shapes.vertices.push([x, y]),
                (None, Some(None)) => {}
                _ => return Err(shapes.fault("has an x with no y, or a y with no x")),
            }
            Ok(())
        })?;
        end(open, 0, &mut shapes)?;
        Ok(shapes)
    }

    /// Gives `each` the repetition level and the value of every entry in the leaf of this name, which is so many lists deep.
    fn each_value<T: DataType>(
        &self,
        leaf_name: &str,
        depth: i16,
        mut each: impl FnMut(i16, Option<&T::T>) -> Result<()>,
    ) -> Result<()> {
        let leaves = self.file.metadata().file_metadata().schema_descr().columns();
        let leaf = leaves.iter().position(|leaf| {
            let is_named = leaf.path().parts()[0] == self.name && leaf.name() == leaf_name;
            is_named && leaf.physical_type() == T::get_physical_type() && leaf.max_rep_level() == depth
        });
        let leaf = leaf.ok_or_else(|| self.unknown())?;
        let defined = leaves[leaf].max_def_level();
        let mut entries = 0;
        for group in 0..self.file.num_row_groups() {
            let column = self.file.get_row_group(group).and_then(|group| group.get_column_reader(leaf));
            let mut reader = get_typed_column_reader::<T>(column.map_err(damaged_parquet)?);
            loop {
                let (mut definitions, mut repetitions, mut values) = (Vec::new(), Vec::new(), Vec::new());
                let read = reader.read_records(BATCH, Some(&mut definitions), Some(&mut repetitions), &mut values);
                let (_, _, count) = read.map_err(damaged_parquet)?;
                if count == 0 {
                    break;
                }
                entries += count as u64;
                check_unpacked(entries * 16, self.file_size)?;
                let mut values = values.iter();
                for entry in 0..count {
                    let is_present = definitions.get(entry).is_none_or(|&level| level == defined);
                    let value = if is_present { values.next() } else { None };
                    each(repetitions.get(entry).copied().unwrap_or(0), value)?;
                }
            }
        }
        Ok(())
    }

    fn unknown(&self) -> Error {
        Error::invalid(format!("the column {} is missing, or is not encoded as GeoParquet says", shown(self.name)))
            .hint("write the layer again, with its shapes as WKB")
    }
}

/// Ends the open part before an entry of this level, and the feature too if the entry starts a row.
fn end(open: Option<PartKind>, level: i16, shapes: &mut Shapes) -> Result<()> {
    let Some(kind) = open else { return Ok(()) };
    shapes.end_part(kind)?;
    if level == 0 { shapes.end_feature() } else { Ok(()) }
}
