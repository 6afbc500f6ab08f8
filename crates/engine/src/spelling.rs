//! How a message names a job's keys, so that each door can spell them in its own way.
//!
//! A message writes a key in backticks, alone or with a value: `` `weighted` `` or `` `weight=NAME` ``. That is how
//! the library shows it. The command line turns it into a flag and its value, and a job file into a line of TOML.
//!
//! Users' own text stands in double quotes, as `{:?}` writes it, and is never respelled.

/// A key that a message names, and the value that it suggests for it.
///
/// ```
/// # use betwixt_engine as betwixt;
/// let as_query = |setting: betwixt::Setting| format!("?{}={}", setting.key, setting.value.unwrap_or("true"));
/// assert_eq!(betwixt::respell("pass `weighted` or `weight=km`", as_query), "pass ?weighted=true or ?weight=km");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting<'a> {
    /// The key, such as `weight-as`.
    pub key: &'a str,
    /// A value such as `strength`, or a placeholder such as `NAME`.
    pub value: Option<&'a str>,
}

impl<'a> Setting<'a> {
    /// Reads what stands between two backticks. Anything else there, such as a command, is no setting.
    fn parse(text: &'a str) -> Option<Self> {
        let (key, value) = match text.split_once('=') {
            Some((key, value)) => (key, Some(value)),
            None => (text, None),
        };
        let starts_as_key = key.starts_with(|first: char| first.is_ascii_lowercase());
        let is_key = starts_as_key && key.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-');
        is_key.then_some(Self { key, value })
    }
}

/// An error's text, a note or a warning, with each key that it names as `spell` writes it.
///
/// ```
/// # use betwixt_engine as betwixt;
/// use betwixt::respell;
///
/// let note = "the column \"`km`\" is ignored; to use it, pass `weight=km`";
/// let for_python = respell(note, |setting| format!("{}={:?}", setting.key, setting.value.unwrap_or_default()));
/// assert_eq!(for_python, "the column \"`km`\" is ignored; to use it, pass weight=\"km\"");
/// ```
pub fn respell(message: &str, mut spell: impl FnMut(Setting) -> String) -> String {
    let mut respelled = String::with_capacity(message.len());
    let mut rest = message;
    while let Some(start) = rest.find(['"', '`']) {
        let (before, marked) = rest.split_at(start);
        respelled.push_str(before);
        // A mark that nothing closes is plain text.
        let (span, after) = marked.split_at(span_length(marked).unwrap_or(1));
        let between_backticks = span.strip_prefix('`').and_then(|span| span.strip_suffix('`'));
        match between_backticks.and_then(Setting::parse) {
            Some(setting) => respelled.push_str(&spell(setting)),
            None => respelled.push_str(span),
        }
        rest = after;
    }
    respelled + rest
}

/// The bytes from the quote or backtick that `text` starts with to the one that closes it, on the same line.
fn span_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let mark = bytes[0];
    let mut at = 1;
    loop {
        match *bytes.get(at)? {
            b'\n' => return None,
            b'\\' if mark == b'"' => at += 2,
            byte if byte == mark => return Some(at + 1),
            _ => at += 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(message: &str) -> String {
        respell(message, |setting| format!("<{}|{}>", setting.key, setting.value.unwrap_or("-")))
    }

    #[test]
    fn keys_are_respelled_with_their_values() {
        assert_eq!(marked("pass `no-header`, or `columns=2,3`"), "pass <no-header|->, or <columns|2,3>");
    }

    #[test]
    fn quoted_text_and_commands_stay_as_they_are() {
        for message in [r#"the node "a \" `header` b" is unknown"#, "start `betwixt worker`", "a ` b", "`-`", "``"] {
            assert_eq!(marked(message), message);
        }
    }

    #[test]
    fn a_quote_that_nothing_closes_hides_no_key() {
        assert_eq!(marked("a \" is open\n  pass `header` or \"x\""), "a \" is open\n  pass <header|-> or \"x\"");
    }
}
