//! Origin-destination tables: rows of `origin,destination,trips`, or a TNTP trips file.
//!
//! ```text
//! <TOTAL OD FLOW> 112.5
//! Origin 1
//!     2 : 100.0;     3 : 12.5;
//! ```

use betwixt_engine::{Error, Result, Weight};

use super::head::{Head, starts_with_any_case};
use super::remarks::{listed, shown};
use super::side::SideTable;
use super::text::Text;

/// The usual names of the three columns.
const ROLES: [&[&str]; 3] = [
    &["origin", "orig", "o", "from", "source", "start", "originid", "fromid", "fromnode", "ozoneid"],
    &["destination", "dest", "d", "to", "target", "end", "destinationid", "toid", "tonode", "dzoneid"],
    &["trips", "demand", "flow", "volume", "count", "weight"],
];
/// So much of a file tells whether it is TNTP's.
const HEAD_BYTES: usize = 4096;
/// Published files round their totals. A sum that is off by more than this share earns a warning. A round choice.
const MAX_DEVIATION: f64 = 1e-3;

/// One row of an origin-destination table.
pub struct TripRow<'a> {
    /// Where it is in the file, from 1.
    pub line: u64,
    /// The origin and the destination.
    pub ends: [&'a str; 2],
    /// How many go from the one to the other.
    pub trips: Weight,
}

/// An origin-destination table that has been opened.
pub enum TripFile {
    /// Rows and columns.
    Table(SideTable),
    /// It may have millions of entries, so it is read as it goes.
    Tntp(TntpTrips),
}

/// A TNTP trips file, not yet read.
pub struct TntpTrips(Box<Text>);

impl TripFile {
    /// Tells the two kinds apart by their content.
    pub(super) fn is_tntp(text: &mut Text) -> Result<bool> {
        Ok(is_tntp(&Head::new(text.peek(HEAD_BYTES)?, "")))
    }

    pub(super) fn tntp(text: Text) -> Self {
        Self::Tntp(TntpTrips(Box::new(text)))
    }

    /// Hands over every row, and returns what is probably wrong with the file. Errors do not name the file.
    pub fn read(self, each: impl FnMut(TripRow)) -> Result<Option<String>> {
        match self {
            Self::Table(table) => read_table(&table, each).map(|()| None),
            Self::Tntp(TntpTrips(mut text)) => read_tntp(&mut text, each),
        }
    }
}

fn is_tntp(head: &Head) -> bool {
    let first = head.lines().find(|line| !line.starts_with('~')).unwrap_or_default();
    let is_tag = ["<NUMBER OF ", "<TOTAL OD FLOW>"].iter().any(|tag| starts_with_any_case(first, tag));
    is_tag || origin_of(first).is_some_and(|zone| zone.parse::<u32>().is_ok())
}

fn read_table(table: &SideTable, mut each: impl FnMut(TripRow)) -> Result<()> {
    let [origin, destination, trips] = choose_columns(table)?;
    for (row, trips) in table.rows.iter().zip(table.numbers::<Weight>(trips)?) {
        let Some(trips) = trips else {
            let error = Error::invalid("the number of trips is missing").hint("fill it in, or remove the row");
            return Err(error.at_line(row.line));
        };
        each(TripRow { line: row.line, ends: [&row.fields[origin], &row.fields[destination]], trips });
    }
    Ok(())
}

/// The header decides. The roles that it does not name take the other columns in order, if there are just as many.
fn choose_columns(table: &SideTable) -> Result<[usize; 3]> {
    let width = table.rows[0].fields.len().max(table.header.len());
    let named = ROLES.map(|names| table.column(names));
    // The index column of a data frame has no name.
    let is_index = |column: usize| table.header.get(column).is_some_and(String::is_empty);
    let others: Vec<usize> = (0..width).filter(|&column| !named.contains(&Some(column)) && !is_index(column)).collect();
    let unnamed = named.iter().filter(|column| column.is_none()).count();
    if unnamed > 0 && unnamed != others.len() {
        let columns = if table.header.is_empty() { format!("{width} columns") } else { listed(&table.header) };
        return Err(Error::invalid(format!(
            "it is not clear which of {columns} hold the origins, destinations and trips"
        ))
        .hint("give each pair a row, below the header origin,destination,trips"));
    }
    let mut others = others.into_iter();
    Ok(named.map(|column| column.or_else(|| others.next()).unwrap_or_default()))
}

/// The zone of a line such as `Origin 7`.
fn origin_of(line: &str) -> Option<&str> {
    const WORD: &str = "Origin";
    starts_with_any_case(line, WORD).then(|| line[WORD.len()..].trim())
}

fn read_tntp(text: &mut Text, mut each: impl FnMut(TripRow)) -> Result<Option<String>> {
    let mut declared = None;
    let mut total = 0.0;
    let mut origin: Option<String> = None;
    while let Some((line, content)) = text.next_line()? {
        let content = content.split('~').next().unwrap_or_default().trim();
        if let Some((tag, value)) = content.strip_prefix('<').and_then(|rest| rest.split_once('>')) {
            if tag.eq_ignore_ascii_case("NUMBER OF LINKS") {
                let error = Error::invalid("this is a network, not a table of trips");
                return Err(error.hint("name the _trips.tntp file").at_line(line));
            } else if tag.eq_ignore_ascii_case("TOTAL OD FLOW") {
                declared = value.trim().parse::<f64>().ok();
            }
        } else if let Some(zone) = origin_of(content) {
            origin = Some(zone.into());
        } else {
            for entry in content.split(';').map(str::trim).filter(|entry| !entry.is_empty()) {
                let (Some(origin), Some((destination, trips))) = (&origin, entry.split_once(':')) else {
                    let error = Error::invalid(format!("{} is no entry of an origin", shown(entry))).at_line(line);
                    return Err(error.hint("below a line such as Origin 1, write entries such as 2 : 100.0;"));
                };
                let trips: Weight = trips.trim().parse().map_err(|_| not_trips(trips.trim()).at_line(line))?;
                total += trips.to_f64();
                each(TripRow { line, ends: [origin, destination.trim()], trips });
            }
        }
    }
    let declared = declared.filter(|declared| (total - declared).abs() > MAX_DEVIATION * declared);
    Ok(declared
        .map(|declared| format!("its trips add up to {total:.1}, and TOTAL OD FLOW is {declared}; is it cut short?")))
}

fn not_trips(text: &str) -> Error {
    Error::invalid(format!("{} is not a number of trips", shown(text))).hint("write a number of 0 or more, and then ;")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::{PointOptions, SideFile, Usage};

    /// The rows as `origin>destination:trips`, and then any warning.
    fn read(content: &str) -> Result<String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, content).unwrap();
        let mut said = Vec::new();
        let each = |TripRow { ends: [from, to], trips, .. }: TripRow| said.push(format!("{from}>{to}:{trips}"));
        let opened = SideFile::open(file.path(), Usage::Trips, &PointOptions::default())?;
        let warning = opened.named.unwrap().read(each)?;
        said.extend(warning);
        Ok(said.join(" "))
    }

    #[test]
    fn a_table_of_trips_is_read_in_any_layout() {
        let layouts = [
            "origin,destination,trips\n1,2,100\n1,3,12.5\n",
            "1 2 100\n1 3 12.5\n",
            "Destination;Origin;Fahrten\n2;1;100\n3;1;12,5\n",
            ",von,nach,wege\n0,1,2,100\n1,1,3,12.5\n",
            "mode,volume,o_zone_id,d_zone_id\ncar,100,1,2\ncar,12.5,1,3\n",
            "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 112.5\n<END OF METADATA>\n\nOrigin \t1\n 2 :  100.0;\t3\t:\t12.5; \n",
            "~ trips\r\nOrigin 1\r\n2:100;\r\n3:1.25e1\r\n",
        ];
        for layout in layouts {
            assert_eq!(read(layout).unwrap(), "1>2:100 1>3:12.5", "{layout:?}");
        }
    }

    #[test]
    fn a_tntp_file_that_is_cut_short_gets_a_warning() {
        let said = read("<TOTAL OD FLOW> 112.5\nOrigin 1\n2 : 100.0;").unwrap();
        assert!(said.contains("add up to 100.0, and TOTAL OD FLOW is 112.5"), "{said}");
    }

    #[test]
    fn faults_in_trips_name_their_line_and_cause() {
        let faults = [
            ("a,b,1\nb,c,-2\n", "line 2"),
            ("origin,destination,trips\na,b,1\nb,c,\n", "line 3: the number of trips is missing"),
            ("zone,a,b,c\na,0,1,2\nb,1,0,2\n", "not clear which"),
            ("<NUMBER OF ZONES> 2\n2 : 1.0;\n", "line 2: \"2 : 1.0\" is no entry"),
            ("Origin 1\n2 : 1.0 3 : 4.0\n", "line 2: \"1.0 3 : 4.0\" is not a number"),
            ("<NUMBER OF ZONES> 2\n<NUMBER OF LINKS> 1\n", "a network, not a table"),
        ];
        for (content, cause) in faults {
            let said = read(content).unwrap_err().to_string();
            assert!(said.contains(cause), "{said}");
        }
    }
}
