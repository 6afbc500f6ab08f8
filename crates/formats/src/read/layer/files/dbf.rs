//! The attributes of a Shapefile: a dBASE table, which is text in fields of a fixed width.
//!
//! ```text
//! header, 32 bytes │ 32 bytes for each field │ 0x0D │ records: a mark, * if deleted, and then the fields
//! ```
//!
//! Numbers are kept as their digits, so that ties are those of the decimals as written.

use betwixt_engine::{Error, Result};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

use super::columns::{Columns, kind_of_number};
use crate::read::attributes::AttributeKind;
use crate::read::remarks::Remarks;

const BLOCK: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;

pub(super) struct Table {
    pub columns: Columns,
    /// One a record.
    pub is_deleted: Vec<bool>,
}

struct Field<'a> {
    name: &'a [u8],
    kind: u8,
    width: usize,
    decimals: u8,
}

/// `code_page` is the content of the `.cpg` file.
pub(super) fn read(dbf: &[u8], code_page: Option<&[u8]>, remarks: &mut Remarks) -> Result<Table> {
    let (fields, records, record_bytes) = layout(dbf).ok_or_else(|| {
        Error::invalid(format!("the .dbf file is cut short or damaged, at {} bytes", dbf.len()))
            .hint("fetch or write it again")
    })?;
    let encoding = encoding(code_page, dbf[29], records, remarks);
    let decode = |bytes: &[u8]| {
        let text = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        encoding.decode_without_bom_handling(text.trim_ascii()).0.into_owned()
    };
    let mut table = Table { columns: Columns::default(), is_deleted: Vec::new() };
    for field in &fields {
        table.columns.add(&decode(field.name), (field.decimals > 0).then_some(AttributeKind::Real));
    }
    for (feature, record) in records.chunks(record_bytes).enumerate() {
        table.is_deleted.push(record[0] == b'*');
        if record[0] == b'*' {
            continue;
        }
        let mut start = 1;
        for (column, field) in fields.iter().enumerate() {
            if let Some((kind, value)) = typed(field.kind, decode(&record[start..start + field.width])) {
                table.columns.set(column, feature, kind, value);
            }
            start += field.width;
        }
    }
    Ok(table)
}

/// The fields, the bytes of all records, and the bytes in one. None unless they agree with each other and the file.
fn layout(dbf: &[u8]) -> Option<(Vec<Field<'_>>, &[u8], usize)> {
    let header: &[u8; BLOCK] = dbf.first_chunk()?;
    let count = u32::from_le_bytes([header[4], header[5], header[6], header[7]]) as usize;
    let [header_bytes, record_bytes] = [8, 10].map(|at| usize::from(u16::from_le_bytes([header[at], header[at + 1]])));
    let (blocks, _) = dbf.get(BLOCK..header_bytes)?.as_chunks::<BLOCK>();
    let fields: Vec<Field> = blocks.iter().take_while(|block| block[0] != END_OF_FIELDS).map(Field::of).collect();
    let records = dbf[header_bytes..].get(..count.checked_mul(record_bytes)?)?;
    let widths = || fields.iter().map(|field| field.width);
    let fits = widths().sum::<usize>() < record_bytes && widths().all(|width| width > 0);
    fits.then_some((fields, records, record_bytes))
}

impl<'a> Field<'a> {
    fn of(block: &'a [u8; BLOCK]) -> Self {
        let kind = block[11];
        let decimals = if matches!(kind, b'N' | b'F') { block[17] } else { 0 };
        Self { name: &block[..11], kind, width: block[16].into(), decimals }
    }
}

/// None for a null, which is blanks, or stars in a number, a question mark in a truth, or zeros in a date.
fn typed(kind: u8, cell: String) -> Option<(AttributeKind, String)> {
    let first = cell.chars().next()?;
    Some(match (kind, first) {
        (b'N' | b'F', '*') | (b'L', '?') => return None,
        (b'D', _) if cell == "00000000" => return None,
        (b'N' | b'F', _) if cell.contains('.') && !cell.contains(['e', 'E']) => {
            let short = cell.trim_end_matches('0').trim_end_matches('.');
            let short = if short.is_empty() { "0" } else { short };
            (kind_of_number(short), short.into())
        }
        (b'N' | b'F', _) => (kind_of_number(&cell), cell),
        (b'L', _) => (AttributeKind::Boolean, matches!(first, 'T' | 't' | 'Y' | 'y').to_string()),
        (b'D', _) if cell.len() == 8 && cell.is_ascii() => {
            (AttributeKind::Text, format!("{}-{}-{}", &cell[..4], &cell[4..6], &cell[6..]))
        }
        _ => (AttributeKind::Text, cell),
    })
}

/// The `.cpg` file decides. Without one, text that is valid UTF-8 is that, and else the header's language driver says.
fn encoding(code_page: Option<&[u8]>, driver: u8, records: &[u8], remarks: &mut Remarks) -> &'static Encoding {
    let by_driver = || match driver {
        0x03 | 0x57..=0x59 => Some("1252"),
        0x13 | 0x7b => Some("932"),
        0x26 | 0x65 => Some("866"),
        0x4d | 0x7a => Some("936"),
        0x4e | 0x79 => Some("949"),
        0x4f | 0x78 => Some("950"),
        0xc8 => Some("1250"),
        0xc9 => Some("1251"),
        0xca => Some("1254"),
        0xcb => Some("1253"),
        _ => None,
    };
    let stated = code_page.and_then(|name| named(str::from_utf8(name).ok()?));
    let known = stated.or_else(|| str::from_utf8(records).is_ok().then_some(UTF_8)).or_else(|| named(by_driver()?));
    known.unwrap_or_else(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&records[..records.len().min(1 << 22)], true);
        let guess = detector.guess(None, Utf8Detection::Deny);
        remarks.note(format!("the attributes are read as {}; a .cpg file may name another encoding", guess.name()));
        guess
    })
}

/// ESRI names an encoding as the web does, or by its number alone: `1252`, `ANSI 1251`, or `88592` for ISO 8859-2.
fn named(name: &str) -> Option<&'static Encoding> {
    let name = name.trim_start_matches('\u{feff}').trim();
    let number = name.trim_start_matches(|mark: char| !mark.is_ascii_digit());
    let label = match number {
        "65001" => "utf-8".into(),
        "866" => "ibm866".into(),
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "950" => "big5".into(),
        _ => match number.strip_prefix("8859") {
            Some(part) => format!("iso-8859-{}", part.trim_start_matches(['-', '_'])),
            None => format!("windows-{number}"),
        },
    };
    Encoding::for_label(name.as_bytes()).or_else(|| Encoding::for_label(label.as_bytes()))
}
