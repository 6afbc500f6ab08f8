//! Reads plain tables from an SQLite database that anybody may have made.
//!
//! A database is also a program: a view, a virtual table or a generated column runs when it is read, for as long as it
//! likes. None of them is ever read here. The only query is a scan of one stored table, with no join, filter or order,
//! and it ends when it has given more than the file could hold. Nothing is written, so no trigger fires.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use betwixt_engine::{Error, Result};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::config::DbConfig;
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};
use tempfile::NamedTempFile;

use crate::read::limits;
use crate::read::remarks::shown;
use crate::read::source::{Source, check_unpacked, no_temporary_file, unreadable};

/// Bytes in the statement that made a table. A round choice.
const MAX_STATEMENT: i32 = 1 << 20;

pub(super) struct Database {
    connection: Connection,
    /// In bytes, with any edits that are still in its log.
    size: u64,
    /// The names of its stored tables.
    tables: Vec<String>,
    /// Keeps the unpacked copy of a database that was compressed or piped.
    _copy: Option<NamedTempFile>,
}

/// A column that is stored, not computed.
pub(super) struct Column {
    pub name: String,
    /// As it is declared, in capitals.
    pub kind: String,
    pub is_key: bool,
}

impl Database {
    pub fn open(source: Source) -> Result<Self> {
        let (path, copy) = match source.plain_path().map(PathBuf::from) {
            Some(path) => (path, None),
            None => {
                let mut copy = NamedTempFile::new().map_err(no_temporary_file)?;
                io::copy(&mut source.into_reader(), &mut copy).map_err(unreadable)?;
                (copy.path().into(), Some(copy))
            }
        };
        let path = path.canonicalize().map_err(unreadable)?;
        let mut log = path.clone().into_os_string();
        log.push("-wal");
        let log_size = Path::new(&log).metadata().map_or(0, |about| about.len());
        let size = whole_size(&path, log_size > 0)? + log_size;
        let connection = connect(&path, log_size > 0).map_err(damaged)?;

        let mut database = Self { connection, size, tables: Vec::new(), _copy: copy };
        let mut tables = Vec::new();
        database.scan_unchecked("sqlite_schema", &["name", "sql"], |row| {
            // SQLite holds each row of the schema to its statement, and starts every stored table's with these words.
            if text(row[1]).starts_with("CREATE TABLE ") {
                tables.push(text(row[0]));
            }
            Ok(())
        })?;
        database.tables = tables;
        Ok(database)
    }

    pub fn has_table(&self, name: &str) -> bool {
        self.tables.iter().any(|table| table.eq_ignore_ascii_case(name))
    }

    pub fn columns(&self, table: &str) -> Result<Vec<Column>> {
        if !self.has_table(table) {
            return Err(Error::invalid(format!("{} is missing, or is a view, which is never run", shown(table)))
                .hint("save the layer as a table of its own, as ogr2ogr NEW.gpkg OLD.gpkg does"));
        }
        let mut columns = Vec::new();
        // This pragma leaves out the generated columns.
        let listed = self.connection.pragma(None, "table_info", table, |row| {
            let kind = row.get::<_, String>("type")?.to_ascii_uppercase();
            columns.push(Column { name: row.get("name")?, kind, is_key: row.get::<_, i64>("pk")? > 0 });
            Ok(())
        });
        listed.map(|()| columns).map_err(damaged)
    }

    /// Gives `each` these columns of every row, in the order of the table's key.
    pub fn scan(&self, table: &str, wanted: &[&str], each: impl FnMut(&[ValueRef]) -> Result<()>) -> Result<()> {
        let stored = self.columns(table)?;
        let is_stored = |name: &&&str| stored.iter().any(|column| column.name.eq_ignore_ascii_case(name));
        if let Some(missing) = wanted.iter().find(|name| !is_stored(name)) {
            let cause = format!("the table {} has no stored column {}", shown(table), shown(missing));
            return Err(Error::invalid(cause).hint("write the GeoPackage again"));
        }
        self.scan_unchecked(table, wanted, each)
    }

    fn scan_unchecked(
        &self,
        table: &str,
        wanted: &[&str],
        mut each: impl FnMut(&[ValueRef]) -> Result<()>,
    ) -> Result<()> {
        let names: Vec<String> = wanted.iter().map(|name| quoted(name)).collect();
        let query = format!("SELECT {} FROM {} NOT INDEXED", names.join(", "), quoted(table));
        let mut statement = self.connection.prepare(&query).map_err(damaged)?;
        let mut rows = statement.query([]).map_err(damaged)?;
        let mut count = 0;
        let mut bytes = 0;
        while let Some(row) = rows.next().map_err(damaged)? {
            let values: Vec<ValueRef> = (0..wanted.len()).map(|at| row.get_ref(at).unwrap_or(ValueRef::Null)).collect();
            // A damaged tree can lead to one page again and again, and a column's default is stored only once.
            count += 1;
            bytes += values.iter().map(|value| 1 + value.as_bytes().map_or(0, <[u8]>::len) as u64).sum::<u64>();
            if count > self.size {
                return Err(Error::invalid("the file is damaged: a table has no end").hint("fetch or write it again"));
            }
            check_unpacked(bytes, self.size)?;
            each(&values)?;
        }
        Ok(())
    }
}

/// QGIS keeps its latest edits in a log beside the file. With no log, the file is opened as one that cannot change, so
/// that SQLite makes no file beside it.
fn connect(path: &Path, has_log: bool) -> rusqlite::Result<Connection> {
    let path = percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
    let address = format!("file:{path}?immutable={}", u8::from(!has_log));
    let connection =
        Connection::open_with_flags(address, OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER, false)?;
    connection.set_limit(Limit::SQLITE_LIMIT_LENGTH, limits::LINE as i32)?;
    connection.set_limit(Limit::SQLITE_LIMIT_SQL_LENGTH, MAX_STATEMENT)?;
    connection.set_limit(Limit::SQLITE_LIMIT_ATTACHED, 0)?;
    connection.pragma_update(None, "cell_size_check", true)?;
    Ok(connection)
}

/// The size of the file, unless it has lost its end. SQLite would read zeros for the rest of a last page.
fn whole_size(path: &Path, has_log: bool) -> Result<u64> {
    let mut file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    let mut header = [0; 100];
    let has_header = file.read_exact(&mut header).is_ok();
    let page = match u16::from_be_bytes([header[16], header[17]]) {
        1 => 1 << 16,
        bytes => u64::from(bytes),
    };
    let pages = u32::from_be_bytes([header[28], header[29], header[30], header[31]]);
    // The count of pages holds only if the last writer has marked it, by copying its counter of changes.
    let is_counted = header[24..28] == header[92..96] && !has_log;
    if !has_header || !size.is_multiple_of(page) || (is_counted && size < page * u64::from(pages)) {
        return Err(Error::invalid(format!("the file is cut short, at {size} bytes")).hint("fetch or write it again"));
    }
    Ok(size)
}

/// A name as SQL's text for it, whatever it holds.
fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// Empty unless the value is text.
pub(super) fn text(value: ValueRef) -> String {
    String::from_utf8_lossy(value.as_bytes().unwrap_or_default()).into()
}

fn damaged(cause: rusqlite::Error) -> Error {
    let cause: String = cause.to_string().chars().take(200).collect();
    Error::invalid(format!("the file is damaged or cannot be read: {}", cause.escape_debug()))
        .hint("fetch or write it again")
}
