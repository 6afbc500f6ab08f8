//! The user's table of speeds: rows of a value of `highway` and its km/h.

use std::collections::BTreeMap;
use std::path::Path;

use betwixt_engine::{Error, Result};

use super::maxspeed::PLAUSIBLE;
use crate::read::remarks::{Remarks, shown};
use crate::read::side::SideTable;
use crate::read::text_file::display_name;

pub(in crate::read) fn read(path: &Path, remarks: &mut Remarks) -> Result<BTreeMap<String, f64>> {
    let table = SideTable::read(path, 2)?;
    for note in &table.notes {
        remarks.note(note);
    }
    speeds_of(&table).map_err(|error| error.in_file(display_name(path)))
}

fn speeds_of(table: &SideTable) -> Result<BTreeMap<String, f64>> {
    let kinds = table.column(&["highway"]).unwrap_or(0);
    let column = table.column(&["kmh", "kph", "speedkph", "speed"]).unwrap_or(usize::from(kinds == 0));
    if table.header.get(column).is_some_and(|name| name.to_ascii_lowercase().contains("mph")) {
        return Err(Error::invalid("the speeds are in mph").hint("give them in km/h"));
    }
    let mut speeds = BTreeMap::new();
    for (row, speed) in table.rows.iter().zip(table.numbers::<f64>(column)?) {
        let kind = row.fields[kinds].trim();
        let Some(speed) = speed.filter(|speed| PLAUSIBLE.contains(speed)) else {
            let (least, most) = PLAUSIBLE.into_inner();
            let error = Error::invalid(format!("the speed of {} must be from {least} to {most} km/h", shown(kind)));
            return Err(error.hint("write rows such as: residential,30").at_line(row.line));
        };
        if speeds.insert(kind.to_owned(), speed).is_some() {
            let error = Error::invalid(format!("{} has a speed already", shown(kind)));
            return Err(error.hint("keep one row for each kind of road").at_line(row.line));
        }
    }
    Ok(speeds)
}
