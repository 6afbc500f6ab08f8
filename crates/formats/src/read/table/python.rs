//! The Python values in NetworkX's edge lists: tuples as names, and a dictionary of attributes as the third field.
//!
//! ```text
//! (0, 0) (0, 1) {'weight': 2.5, 'kind': 'a, b'}
//! ```
//!
//! NetworkX puts no quotes around them, though they hold its separator.

pub(super) fn is_dictionary(cell: &str) -> bool {
    cell == "{}" || (cell.starts_with("{'") && cell.ends_with('}'))
}

/// The length of the tuple that `text` starts with, as `str` spells one of several items.
pub(super) fn tuple_length(text: &str) -> Option<usize> {
    // Without a bound, a long line of brackets that never close would be searched again for each field.
    const MAX_BYTES: usize = 4 << 10;
    let length = bracketed_length(&text[..text.floor_char_boundary(MAX_BYTES)])?;
    text[..length].contains(", ").then_some(length)
}

/// The length of `text` up to the bracket that closes its first.
pub(super) fn bracketed_length(text: &str) -> Option<usize> {
    marks(text).find(|mark| mark.depth == 0).map(|mark| mark.at + 1)
}

/// The value of a key at the top level of a dictionary, without quotes or NumPy's `np.float64(...)`.
pub(super) fn dictionary_value<'a>(dictionary: &'a str, key: &str) -> Option<&'a str> {
    let mut start = 1;
    for end in marks(dictionary).filter(|mark| mark.depth == 0 || (mark.depth == 1 && mark.is_comma)) {
        let entry = dictionary.get(start..end.at)?.trim_start();
        if let Some(value) = entry.strip_prefix('\'').and_then(|entry| entry.strip_prefix(key)?.strip_prefix("':")) {
            let value = value.trim();
            let wrapped = value.strip_prefix("np.").and_then(|call| call.split_once('(')?.1.strip_suffix(')'));
            return Some(wrapped.unwrap_or(value).trim_matches('\''));
        }
        start = end.at + 1;
    }
    None
}

/// A comma or a closing bracket outside strings.
struct Mark {
    at: usize,
    is_comma: bool,
    /// How many brackets are open after it.
    depth: isize,
}

fn marks(text: &str) -> impl Iterator<Item = Mark> {
    let mut depth = 0;
    let mut quote = None;
    let mut escaped = false;
    text.bytes().enumerate().filter_map(move |(at, byte)| {
        match (quote, byte) {
            (Some(_), _) if escaped => escaped = false,
            (Some(_), b'\\') => escaped = true,
            (Some(open), _) if byte == open => quote = None,
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'{' | b'[' | b'(') => depth += 1,
            (None, b'}' | b']' | b')') => {
                depth -= 1;
                return Some(Mark { at, is_comma: false, depth });
            }
            (None, b',') => return Some(Mark { at, is_comma: true, depth }),
            _ => {}
        }
        None
    })
}
