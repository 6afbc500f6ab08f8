//! Tells a web service of a run that has failed. Its URL is a secret, so no message may quote it.

use std::fmt;
use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;
use ureq::Agent;
use ureq::http::{StatusCode, Uri};
use ureq::tls::TlsConfig;

use betwixt_engine::{Error, Result};
use betwixt_formats::read_text;
use betwixt_job::Job;

// These are round choices.
const TIMEOUT: Duration = Duration::from_secs(10);
/// The pause before each try.
const PAUSES: [Duration; 3] = [Duration::ZERO, Duration::from_millis(500), Duration::from_secs(2)];

/// Where a job's failures are posted. Its `Debug` hides the URL.
#[derive(Clone)]
pub enum Webhook {
    /// The URL itself.
    Url(String),
    /// A file that holds the URL.
    File(PathBuf),
}

impl fmt::Debug for Webhook {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Webhook")
    }
}

impl Webhook {
    /// That of a job, if it has one.
    pub fn of(job: &Job) -> Option<Self> {
        let url = job.webhook.as_ref().map(|secret| Self::Url(secret.0.clone()));
        url.or_else(|| job.webhook_file.clone().map(Self::File))
    }

    /// Reads the file, if there is one, so that a changed secret takes no restart.
    pub(crate) fn url(&self) -> Result<Uri> {
        match self {
            Self::Url(url) => parse(url),
            Self::File(path) => parse(&read_text(path)?).map_err(|error| error.in_file(path.display())),
        }
    }

    /// Posts that the run of a job that was due at this time has failed for good.
    pub fn tell(&self, job: &str, due: u64, tries: u32, error: &Error) -> Result<()> {
        // Chat services show `text`, and would take `<…>` in it for a link or a mention.
        let text = format!("betwixt: the job {job} failed: {error}");
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let body = json!({
            "text": text, "job": job, "state": "failed", "due": due, "tries": tries, "error": error.to_string(),
        });
        let url = self.url()?;
        let agent = agent(&url);
        let mut cause = String::new();
        for pause in PAUSES {
            std::thread::sleep(pause);
            match agent.post(&url).content_type("application/json").send(body.to_string()) {
                Ok(answer) if answer.status().is_success() => return Ok(()),
                Ok(answer) => {
                    let status = answer.status();
                    cause = format!("it answered {status}");
                    let may_pass = status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS;
                    if !may_pass {
                        break;
                    }
                }
                Err(fault) => cause = without_url(&fault),
            }
        }
        Err(Error::failed(format!("the webhook was not told: {cause}")))
    }
}

/// Only the errors that are known not to quote the URL are put in their own words.
fn without_url(fault: &ureq::Error) -> String {
    match fault {
        ureq::Error::Io(cause) => cause.to_string(),
        ureq::Error::Timeout(_) | ureq::Error::HostNotFound | ureq::Error::Rustls(_) => fault.to_string(),
        _ => "it cannot be reached".into(),
    }
}

fn parse(text: &str) -> Result<Uri> {
    match text.trim().parse::<Uri>() {
        Ok(url) if matches!(url.scheme_str(), Some("http" | "https")) && url.host().is_some() => Ok(url),
        _ => Err(Error::invalid("the webhook is not a URL").hint("it starts with https:// or http://")),
    }
}

/// It follows no redirect, and uses the proxy of the environment for any host but this one.
fn agent(url: &Uri) -> Agent {
    #[expect(deprecated, reason = "ring has no post-quantum key exchange, but builds with a C compiler alone")]
    let provider = rustls::crypto::ring::default_provider();
    let host = url.host().unwrap_or_default().trim_matches(['[', ']']);
    let is_local = host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback());
    Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider.into()).build())
        .proxy(ureq::Proxy::try_from_env().filter(|_| !is_local))
        .timeout_global(Some(TIMEOUT))
        .http_status_as_error(false)
        .max_redirects(0)
        .user_agent(concat!("betwixt/", env!("CARGO_PKG_VERSION")))
        .build()
        .into()
}
