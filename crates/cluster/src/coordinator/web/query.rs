//! The parameters of a request.

use std::str::FromStr;
use std::time::Duration;

use axum::http::Uri;

use super::refusal::{Answer, Refusal};

/// The longest that one request waits for a job. A round choice.
const MAX_WAIT_SECONDS: u64 = 3600;

/// Names and values, decoded, in the order given. A handler takes those that it knows.
pub(super) struct Query(pub Vec<(String, String)>);

impl Query {
    pub fn of(uri: &Uri) -> Self {
        Self(url::form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes()).into_owned().collect())
    }

    /// The first value of this name.
    pub fn take(&mut self, name: &str) -> Option<String> {
        let position = self.0.iter().position(|(given, _)| given == name)?;
        Some(self.0.remove(position).1)
    }

    pub fn take_number<T: FromStr>(&mut self, name: &str) -> Answer<Option<T>> {
        let Some(text) = self.take(name) else { return Ok(None) };
        let refusal = |_| Refusal::bad_request(format!("`{name}` cannot take {text:?}: it must be a whole number"));
        text.parse().map(Some).map_err(refusal)
    }

    /// How long the caller would wait for a job to end.
    pub fn take_wait(&mut self) -> Answer<Duration> {
        let seconds: u64 = self.take_number("wait")?.unwrap_or(0);
        Ok(Duration::from_secs(seconds.min(MAX_WAIT_SECONDS)))
    }

    /// A filter that is misspelt must not pass for one that matches everything.
    pub fn refuse_others(&self, known: &str) -> Answer<()> {
        let Some((name, _)) = self.0.first() else { return Ok(()) };
        let refusal = Refusal::bad_request(format!("the parameter {name:?} is unknown, or is given twice"));
        Err(refusal.hint(format!("this route takes {known}")))
    }
}
