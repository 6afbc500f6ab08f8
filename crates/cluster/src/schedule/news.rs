//! What a webhook is told, in the form that its chat service takes.
//!
//! Slack shows `text` and Discord shows `content`, and each passes over the fields that it does not know, so one body
//! serves both. Teams wants an Adaptive Card in `attachments`, which to Discord means uploaded files, so only Teams
//! gets that. In every form, names and errors stay text: they make no link, and mention nobody.

use serde_json::{Value, json};

use betwixt_engine::Error;
use betwixt_job::Notice;

/// Discord refuses a message of more than 2,000 characters. This leaves room for the marks around it.
const MAX_TEXT_UNITS: usize = 1_900;

/// How a run has ended.
#[derive(Clone, Debug)]
pub struct News {
    /// The name of the job.
    pub job: String,
    /// The time that the run was for, in seconds since 1970.
    pub due: u64,
    /// What `{date}` stood for.
    pub date: String,
    /// How many tries it took.
    pub tries: u32,
    /// What came of it.
    pub ending: Ending,
}

/// What came of a run.
#[derive(Clone, Debug)]
pub enum Ending {
    /// It has failed for good.
    Failed(Error),
    /// It has succeeded.
    Done {
        /// Where its scores are, if they are in a file.
        output: Option<String>,
        /// Whether a failure came before it.
        is_recovery: bool,
    },
}

impl News {
    /// Whether it is among what a job asks for. A recovery is a success too.
    pub(super) fn is_among(&self, wanted: &[Notice]) -> bool {
        match self.ending {
            Ending::Failed(_) => wanted.contains(&Notice::Failure),
            Ending::Done { is_recovery, .. } => {
                wanted.contains(&Notice::Success) || (is_recovery && wanted.contains(&Notice::Recovery))
            }
        }
    }

    /// For Slack, Discord, and programs.
    pub(super) fn body(&self) -> Value {
        let sentence = self.sentence();
        let mut body = json!({
            "text": sentence.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"),
            // Nothing is markup inside a block of code, which only backticks can end.
            "content": format!("```\n{}\n```", sentence.replace('`', "'")),
            "allowed_mentions": {"parse": []},
            "job": self.job,
            "due": self.due,
            "date": self.date,
            "tries": self.tries,
        });
        match &self.ending {
            Ending::Failed(error) => {
                body["state"] = "failed".into();
                body["error"] = error.to_string().into();
            }
            Ending::Done { output, is_recovery } => {
                body["state"] = if *is_recovery { "recovered" } else { "done" }.into();
                body["output"] = json!(output);
            }
        }
        body
    }

    /// The same, with a card for Teams.
    pub(super) fn body_with_card(&self) -> Value {
        // A run of text, unlike a block of it, is not read as Markdown.
        let text = json!({"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": self.sentence()}]});
        let card = json!({"type": "AdaptiveCard", "version": "1.2", "body": [text]});
        let mut body = self.body();
        body["type"] = "message".into();
        body["attachments"] = json!([{"contentType": "application/vnd.microsoft.card.adaptive", "content": card}]);
        body
    }

    fn sentence(&self) -> String {
        let Self { job, date, .. } = self;
        let sentence = match &self.ending {
            Ending::Failed(error) => format!("betwixt: the job {job} failed: {error}\n  the run was for {date}"),
            Ending::Done { output, is_recovery } => {
                let state = if *is_recovery { "has recovered" } else { "is done" };
                let place = output.as_ref().map(|output| format!(", and wrote {output}")).unwrap_or_default();
                format!("betwixt: the job {job} {state}: it ran for {date}{place}")
            }
        };
        cut_short(&sentence)
    }
}

/// It counts as JavaScript does, which is the most that any service counts.
fn cut_short(text: &str) -> String {
    let mut units = 0;
    let is_past_limit = |(_, character): &(usize, char)| {
        units += character.len_utf16();
        units > MAX_TEXT_UNITS
    };
    match text.char_indices().find(is_past_limit) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn news(ending: Ending) -> News {
        News { job: "roads".into(), due: 0, date: "1970-01-01".into(), tries: 1, ending }
    }

    #[test]
    fn a_long_error_with_markup_fits_discord_as_one_block_of_code() {
        let body = news(Ending::Failed(Error::failed("``` @everyone 😀".repeat(500)))).body();
        let content = body["content"].as_str().unwrap();
        assert!(content.encode_utf16().count() <= 2_000);
        assert_eq!(content.matches('`').count(), 6);
        assert_eq!(body["error"].as_str().unwrap().matches("@everyone").count(), 500);
    }

    #[test]
    fn a_recovery_is_a_success_but_a_success_is_no_recovery() {
        let [success, recovery] = [false, true].map(|is_recovery| news(Ending::Done { output: None, is_recovery }));
        assert!(recovery.is_among(&[Notice::Success]) && recovery.is_among(&[Notice::Recovery]));
        assert!(!success.is_among(&[Notice::Failure, Notice::Recovery]) && !recovery.is_among(&[Notice::Failure]));
    }
}
