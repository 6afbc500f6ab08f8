//! Keeps the passwords and signatures in a job's URLs out of what is said of it.
//!
//! The readers quote no secret themselves. This is for the code above them, which names a file as the job gives it.

use std::path::Path;

use betwixt_engine::Error;
use betwixt_formats::remote::{reworded, without_secrets};

use crate::job::Job;
use crate::keys::Kind;

impl Job {
    /// A message with each of the job's URLs as it may be shown.
    pub(crate) fn discreet(&self, message: &str) -> String {
        let paths = self.settings().filter(|(key, _)| matches!(key.kind, Kind::Path));
        let mut urls: Vec<&str> = paths.filter_map(|(_, value)| value.as_text()?.to_str()).collect();
        // One URL may be the start of another.
        urls.sort_by_key(|url| std::cmp::Reverse(url.len()));
        urls.into_iter().fold(message.into(), |message, url| message.replace(url, &without_secrets(Path::new(url))))
    }

    /// The same for an error.
    #[doc(hidden)]
    pub fn discreet_error(&self, error: Error) -> Error {
        reworded(error, |text| self.discreet(text))
    }
}
