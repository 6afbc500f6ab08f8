//! What a reader tells the user beside the graph.

#[derive(Debug, Default)]
pub(crate) struct Remarks {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub decisions: Vec<(&'static str, String)>,
}

impl Remarks {
    /// A guess or a change that could alter the result. Each is said once.
    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    /// Records a decision for `info`, in place of any earlier one on the topic.
    pub fn decide(&mut self, topic: &'static str, decision: impl Into<String>) {
        match self.decisions.iter_mut().find(|(earlier, _)| *earlier == topic) {
            Some((_, earlier)) => *earlier = decision.into(),
            None => self.decisions.push((topic, decision.into())),
        }
    }
}

/// A piece of the user's file, quoted, cut short and safe for a terminal.
pub(super) fn shown(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first few of some names, each [`shown`].
pub(super) fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names = names.into_iter();
    let first: Vec<String> = names.by_ref().take(24).map(|name| shown(name.as_ref())).collect();
    first.join(", ") + if names.next().is_some() { ", ..." } else { "" }
}

/// `1 edge`, `2 edges`.
pub(super) fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
