//! What a reader tells the user beside the graph: notes, warnings, and the decisions that `info` shows.

/// How much of a user's text a message repeats. These are round choices.
const MAX_SHOWN_CHARS: usize = 60;
const MAX_LISTED: usize = 24;

/// The fields become those of [`Input`](crate::Input).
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

    /// What is probably wrong, and is shown even where notes are not. Each is said once.
    pub fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn note_self_loops(&mut self, count: usize) {
        if count > 0 {
            self.note(format!("dropped {}: no shortest path uses one", counted(count, "self-loop")));
        }
    }

    /// Records a decision for `info`, in place of any earlier one on the topic.
    pub fn decide(&mut self, topic: &'static str, decision: impl Into<String>) {
        match self.decisions.iter_mut().find(|(earlier, _)| *earlier == topic) {
            Some((_, earlier)) => *earlier = decision.into(),
            None => self.decisions.push((topic, decision.into())),
        }
    }

    pub fn has_decided(&self, topic: &str) -> bool {
        self.decisions.iter().any(|(earlier, _)| *earlier == topic)
    }

    /// Takes over what was said while it was not yet known whether it would hold.
    pub fn adopt(&mut self, other: Self) {
        for note in other.notes {
            self.note(note);
        }
        for warning in other.warnings {
            self.warn(warning);
        }
        for (topic, decision) in other.decisions {
            self.decide(topic, decision);
        }
    }
}

/// A piece of the user's file, quoted, cut short and safe for a terminal.
pub(super) fn shown(text: &str) -> String {
    match text.char_indices().nth(MAX_SHOWN_CHARS) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first few of some names, each [`shown`].
pub(super) fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names = names.into_iter();
    let first: Vec<String> = names.by_ref().take(MAX_LISTED).map(|name| shown(name.as_ref())).collect();
    first.join(", ") + if names.next().is_some() { ", ..." } else { "" }
}

/// `1 edge`, `2 edges`.
pub(super) fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
