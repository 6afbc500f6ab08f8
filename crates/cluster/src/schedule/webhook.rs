//! Tells a web service how a run has ended. Its URL is a secret, so no message may quote it.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use reqwest::StatusCode;
use reqwest::header::CONTENT_TYPE;
use url::Url;

use super::news::News;
use betwixt_engine::{Error, Result};
use betwixt_formats::read_text;
use betwixt_formats::remote::client::{block_on, http_client, retry_after, root_cause};
use betwixt_job::{Job, Notice, WebhookFormat};

// These are round choices.
const TIMEOUT: Duration = Duration::from_secs(10);
/// Between one try and the next, unless the service asks for another.
const PAUSES: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(2)];
/// A service that asks for a longer pause is given up on.
const MAX_PAUSE: Duration = Duration::from_secs(300);

/// Where the webhooks of Teams are: those of its workflows, and of its older connectors.
const TEAMS_DOMAINS: [&str; 4] =
    [".api.powerplatform.com", ".logic.azure.com", ".logic.azure.us", ".webhook.office.com"];

/// Where a job's news is posted, and which. Its `Debug` hides the URL.
#[derive(Clone)]
pub struct Webhook {
    secret: Secret,
    wanted: Vec<Notice>,
    format: WebhookFormat,
}

#[derive(Clone)]
enum Secret {
    Url(String),
    /// It holds the URL.
    File(PathBuf),
}

/// Why a call has failed.
struct Refusal {
    cause: String,
    may_pass: bool,
    asked_pause: Option<Duration>,
}

impl fmt::Debug for Webhook {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Webhook")
    }
}

impl Webhook {
    /// That of a job, if it has one.
    pub fn of(job: &Job) -> Option<Self> {
        let url = job.webhook.as_ref().map(|secret| Secret::Url(secret.0.clone()));
        let secret = url.or_else(|| job.webhook_file.clone().map(Secret::File))?;
        Some(Self { secret, wanted: job.webhook_on.clone(), format: job.webhook_format })
    }

    /// Reads the file, if there is one, so that a changed secret takes no restart.
    pub(crate) fn url(&self) -> Result<Url> {
        match &self.secret {
            Secret::Url(url) => parse(url),
            Secret::File(path) => parse(&read_text(path)?).map_err(|error| error.in_file(path.display())),
        }
    }

    /// Whether the job asks for such news.
    pub(crate) fn wants(&self, news: &News) -> bool {
        news.is_among(&self.wanted)
    }

    /// Posts the news, if the job asks for such.
    pub fn tell(&self, news: &News) -> Result<()> {
        if !self.wants(news) {
            return Ok(());
        }
        let url = self.url()?;
        let is_teams = self.format == WebhookFormat::Teams || (self.format == WebhookFormat::Auto && is_of_teams(&url));
        let body = if is_teams { news.body_with_card() } else { news.body() };
        post(&url, &body.to_string()).map_err(|error| error.preceded_by("the webhook was not told: "))
    }
}

fn post(url: &Url, body: &str) -> Result<()> {
    let client = http_client(TIMEOUT)?;
    let mut pauses = PAUSES.into_iter();
    loop {
        let request = client.post(url.clone()).header(CONTENT_TYPE, "application/json").body(body.to_owned());
        let Err(refusal) = block_on(async { Ok(call(request).await) })? else { return Ok(()) };
        match pauses.next().filter(|_| refusal.may_pass).map(|usual| refusal.asked_pause.unwrap_or(usual)) {
            Some(pause) if pause <= MAX_PAUSE => std::thread::sleep(pause),
            Some(pause) => return Err(Error::failed(format!("{}, and to wait {} s", refusal.cause, pause.as_secs()))),
            None => return Err(Error::failed(refusal.cause)),
        }
    }
}

async fn call(request: reqwest::RequestBuilder) -> Result<(), Refusal> {
    let unreached = |fault| Refusal { cause: root_cause(&fault), may_pass: true, asked_pause: None };
    let answer = request.timeout(TIMEOUT).send().await.map_err(unreached)?;
    let status = answer.status();
    if status.is_success() {
        return Ok(());
    }
    let may_pass = status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS;
    Err(Refusal { cause: format!("it answered {status}"), may_pass, asked_pause: retry_after(answer.headers()) })
}

fn parse(text: &str) -> Result<Url> {
    // The parser would drop a line break, and so join two lines into one URL.
    let text = Some(text.trim()).filter(|text| !text.contains(char::is_whitespace));
    match text.map(Url::parse) {
        Some(Ok(url)) if matches!(url.scheme(), "http" | "https") => Ok(url),
        _ => Err(Error::invalid("the webhook is not a URL").hint("it starts with https:// or http://")),
    }
}

/// The path tells too, for the clouds of governments and for a relay that keeps it.
fn is_of_teams(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default();
    let has_its_path = url.path().starts_with("/webhookb2/") || url.path().contains("/triggers/manual/paths/invoke");
    has_its_path || TEAMS_DOMAINS.iter().any(|domain| host.ends_with(domain))
}
