//! Notes, warnings and errors, on standard error.

use std::io::Write;

use betwixt_engine::{Error, Setting, respell};
use betwixt_formats::write::printable;

pub(super) fn note(text: &str) {
    say("note", text);
}

pub(super) fn warning(text: &str) {
    say("warning", text);
}

pub(super) fn error(error: &Error) {
    say("error", &error.to_string());
}

/// Messages quote users' files, whose control characters must not reach a terminal.
pub(super) fn say(kind: &str, text: &str) {
    let text = respell(text, as_flag);
    let lines: Vec<_> = text.lines().map(printable).collect();
    // With standard error closed there is nobody to tell, and no reason to stop.
    let _ = std::io::stderr().write_all(format!("{kind}: {}\n", lines.join("\n")).as_bytes());
}

/// A key that a message names, as the command line spells it.
pub(super) fn as_flag(setting: Setting) -> String {
    match setting.value {
        Some(value) => format!("--{} {value}", setting.key),
        None => format!("--{}", setting.key),
    }
}
