//! Parts of text that cannot simply be read end to end: their columns differ in order, their folders are columns too,
//! or they have Hive's own separator. Engines write them, so they are plain CSV with no titles or comments.

use betwixt_engine::{Error, Result};

use super::listing::Listing;
use super::part::Part;
use crate::read::options::{Format, ReadOptions};
use crate::read::remarks::{Remarks, counted, listed};
use crate::read::source::{Content, Source};
use crate::read::table::delimited::Delimited;
use crate::read::table::{Row, Table, names, trim};
use crate::read::text::Text;

/// Hive parts its fields with Ctrl-A unless it is told otherwise, and spells a null as `\N`.
const HIVE_SEPARATOR: u8 = 1;
const HIVE_NULL: &str = "\\N";
/// The first that stands in the first line is the separator. A name is likelier to hold a later one.
const SEPARATORS: [u8; 5] = [HIVE_SEPARATOR, b'\t', b',', b';', b'|'];

/// How the parts are to be split into cells.
pub(in crate::read) struct TextLayout {
    separator: u8,
    /// Without one, the columns are named `_c0`, `_c1` and so on, as Spark names them.
    has_header: bool,
}

impl TextLayout {
    /// None where the parts can be read end to end, which leaves every guess to the reader of text.
    pub fn of(listing: &Listing, options: &ReadOptions, remarks: &mut Remarks) -> Result<Option<Self>> {
        let mut keys: Vec<&str> = listing.parts.iter().flat_map(|part| &part.keys).map(|(key, _)| &**key).collect();
        keys.sort_unstable();
        keys.dedup();
        let layout = match options.format {
            None | Some(Format::Edges) => Self::if_needed(listing, &keys, options)?,
            Some(_) => None,
        };
        match &layout {
            None if !keys.is_empty() => remarks.note(format!(
                "the parts seem to have no header, so the keys of their partitions are not read as columns: {}; \
                 to use one, pass `header`, or name it in `columns` or `weight`",
                listed(keys)
            )),
            Some(layout) if layout.has_header => remarks.decide("header", "the first row of each part"),
            _ => {}
        }
        Ok(layout)
    }

    fn if_needed(listing: &Listing, keys: &[&str], options: &ReadOptions) -> Result<Option<Self>> {
        let mut heads = Vec::new();
        for part in &listing.parts {
            heads.extend(Head::of(part, options.separator).map_err(|error| part.blame(error))?);
        }
        let Some(first) = heads.first() else { return Ok(None) };
        let Some(separator) = first.separator else { return Ok(None) };

        let named: Vec<&str> = options.columns.iter().flatten().chain(&options.weight).map(String::as_str).collect();
        let is_named = |name: &str| !is_number(name) && named.iter().any(|given| given.eq_ignore_ascii_case(name));
        let first_names = first.cells.iter().map(String::as_str);
        let has_header = options.header.unwrap_or_else(|| {
            names::is_header(first_names.clone().chain(keys.iter().copied()))
                || first_names.clone().any(is_named)
                || heads.iter().any(Head::has_usual_names)
                || first.has_words_above_numbers && heads.iter().all(|head| head.resembles(first))
        });
        let is_needed = if has_header {
            // A file that was split has its header in the first part alone.
            let is_other_header = |head: &Head| {
                head.cells != first.cells && (head.resembles(first) || head.has_usual_names() || head.lists_nodes())
            };
            !keys.is_empty() || heads.iter().any(is_other_header)
        } else {
            let needs_key = keys.iter().any(|key| is_named(key) || is_end(key));
            if needs_key && options.columns.is_none() && keys.iter().any(|key| is_end(key)) {
                let cause = format!("the parts have no header, and are partitioned by {}", listed(keys));
                return Err(Error::invalid(cause).hint("pass `columns=A,B`, with a key's name or a position for each"));
            }
            needs_key
        };
        Ok((is_needed || separator == HIVE_SEPARATOR).then_some(Self { separator, has_header }))
    }
}

/// The first row of a part, split with no regard to separators in quotes.
struct Head {
    /// None for spaces, and for what is not a table.
    separator: Option<u8>,
    cells: Vec<String>,
    has_words_above_numbers: bool,
}

impl Head {
    /// None for a part with no line.
    fn of(part: &Part, given: Option<char>) -> Result<Option<Self>> {
        let mut text = open_text(part.open()?)?;
        let Some(first) = text.next_line()?.map(|(_, line)| line.to_owned()) else { return Ok(None) };
        let separator = match given {
            _ if first.starts_with(['#', '%', '{', '[', '<']) => None,
            Some(given) => u8::try_from(given).ok().filter(|byte| byte.is_ascii() && *byte != b' '),
            None if !first.trim().contains(' ') && !first.bytes().any(|byte| SEPARATORS.contains(&byte)) => Some(b','),
            None => SEPARATORS.into_iter().find(|byte| first.as_bytes().contains(byte)),
        };
        let split = |line: &str| -> Vec<String> {
            let cells = line.split(char::from(separator.unwrap_or(b' ')));
            cells.map(|cell| cell.trim().trim_matches('"').to_owned()).collect()
        };
        let cells = split(&first);
        let below = text.next_line()?.map(|(_, line)| split(line)).unwrap_or_default();
        let has_words_above_numbers =
            !cells.iter().any(|cell| is_number(cell)) && below.iter().any(|cell| is_number(cell));
        Ok(Some(Self { separator, cells, has_words_above_numbers }))
    }

    fn has_usual_names(&self) -> bool {
        names::is_header(self.cells.iter().map(String::as_str))
    }

    /// Whether it is the header of a table of nodes, such as `id,label`, which often lies beside that of the edges.
    fn lists_nodes(&self) -> bool {
        self.cells.iter().any(|cell| names::is_noun(cell)) && !self.cells.iter().any(|cell| is_number(cell))
    }

    /// Whether it shares two cells with the other, or the only one.
    fn resembles(&self, other: &Self) -> bool {
        let is_shared = |cell: &&String| other.cells.iter().any(|theirs| theirs.eq_ignore_ascii_case(cell));
        self.cells.iter().filter(is_shared).count() >= other.cells.len().min(2)
    }
}

fn is_end(key: &str) -> bool {
    ["source", "src", "from", "target", "dst", "to"].iter().any(|end| end.eq_ignore_ascii_case(key))
}

fn is_number(cell: &str) -> bool {
    cell.contains(|letter: char| letter.is_ascii_digit()) && cell.parse::<f64>().is_ok()
}

fn open_text(source: Source) -> Result<Text> {
    if source.content != Content::Text {
        return Err(Error::invalid("this part is not text, as the first is")
            .hint("move it away, or name the parts with a glob such as \"*.csv\""));
    }
    Ok(Text::new(source))
}

/// One part as a table: the names of its columns, and then rows that are all as wide.
pub(in crate::read) struct TextPart {
    text: Text,
    separator: u8,
    has_header: bool,
    /// The row as the part spells it.
    record: Row,
    /// The record is the first, and has so far served only to count the columns.
    is_record_pending: bool,
    /// None before the first record.
    width: Option<usize>,
}

impl TextPart {
    pub fn open(source: Source, layout: &TextLayout) -> Result<Self> {
        let TextLayout { separator, has_header } = *layout;
        let text = open_text(source)?;
        Ok(Self { text, separator, has_header, record: Row::default(), is_record_pending: false, width: None })
    }

    fn read_record(&mut self) -> Result<bool> {
        if self.separator != HIVE_SEPARATOR {
            let mut rows = Delimited::new(&mut self.text, self.separator);
            rows.release(None);
            return rows.next(&mut self.record);
        }
        // Hive writes no quotes, so any quote is part of a name.
        while let Some((line, content)) = self.text.next_line()? {
            self.record.start(line);
            for cell in content.split(char::from(HIVE_SEPARATOR)) {
                self.record.push(trim(cell));
            }
            if self.record.len() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Table for TextPart {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        if !std::mem::take(&mut self.is_record_pending) && !self.read_record()? {
            return Ok(false);
        }
        let fields = self.record.fields();
        row.start(self.record.line);
        if self.width.is_none() && !self.has_header {
            self.width = Some(fields);
            self.is_record_pending = true;
            for column in 0..fields {
                row.push(&format!("_c{column}"));
            }
            return Ok(true);
        }
        let width = *self.width.get_or_insert(fields);
        if fields != width {
            return Err(Error::invalid(format!("this row has {}, not {width}", counted(fields, "field")))
                .hint("put quotes around a name that holds the separator")
                .at_line(row.line));
        }
        for cell in (0..fields).map(|column| self.record.cell(column)) {
            row.push(if cell == HIVE_NULL { "" } else { cell });
        }
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        Err(Error::failed("a part is opened again, not wound back"))
    }

    fn separator(&self) -> Option<u8> {
        Some(self.separator)
    }
}
