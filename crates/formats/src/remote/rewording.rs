//! Changes the text of an error that is already made.

use betwixt_engine::Error;
use serde_json::Value;

/// The same error, with its file, its cause and its way out each passed through `reword`.
pub fn reworded(error: Error, reword: impl Fn(&str) -> String) -> Error {
    // An error shows its parts only in its stored form, whose names do not change.
    let Ok(mut parts) = serde_json::to_value(&error) else { return error };
    for name in ["file", "cause", "hint"] {
        if let Some(Value::String(text)) = parts.get_mut(name) {
            *text = reword(text);
        }
    }
    serde_json::from_value(parts).unwrap_or(error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_text_is_reworded_and_the_kind_and_line_stay() {
        let error = |word: &str| Error::failed(word).in_file(word).at_line(3).hint(word);
        assert_eq!(reworded(error("a"), str::to_uppercase), error("A"));
    }
}
