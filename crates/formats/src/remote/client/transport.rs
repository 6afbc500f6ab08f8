//! The HTTP client that every call goes through, and the runtime that drives it.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use betwixt_engine::{Error, Result};
use reqwest::header::{HeaderMap, RETRY_AFTER};
use reqwest::redirect::Policy;
use reqwest::{Client, ClientBuilder, NoProxy, Proxy};
use tokio::runtime::Runtime;

use super::trust;

/// A round choice.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// The addresses at which a cloud tells a machine its credentials, which are nothing for a proxy to see.
const LINK_LOCAL: &str = "169.254.0.0/16";

/// A client that follows no redirect, and gives up on a server that has been silent for so long.
pub fn http_client(max_silence: Duration) -> Result<Client> {
    let builder = Client::builder()
        .tls_backend_preconfigured(trust::tls_config()?)
        .redirect(Policy::none())
        .connect_timeout(CONNECT_TIMEOUT)
        .read_timeout(max_silence)
        .user_agent(concat!("betwixt/", env!("CARGO_PKG_VERSION")));
    let client = with_proxies(builder.no_proxy())?.build();
    client.map_err(|fault| Error::failed(format!("no HTTP client can be made: {}", root_cause(&fault))))
}

/// A variable that is set to nothing counts as not set.
pub(super) fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// curl prefers the names in lower case, and ignores `HTTP_PROXY`, which a web server may have set from a header.
fn with_proxies(mut builder: ClientBuilder) -> Result<ClientBuilder> {
    let first_set = |names: &[&'static str]| names.iter().find_map(|&name| Some((name, variable(name)?)));
    let exempt = first_set(&["no_proxy", "NO_PROXY"]).map(|(_, hosts)| hosts).unwrap_or_default();
    if exempt.trim() == "*" {
        return Ok(builder);
    }
    let proxies = [
        first_set(&["http_proxy", "all_proxy", "ALL_PROXY"]).map(|(name, url)| (name, Proxy::http(url))),
        first_set(&["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"])
            .map(|(name, url)| (name, Proxy::https(url))),
    ];
    for (name, proxy) in proxies.into_iter().flatten() {
        // Its value may hold a password.
        let refusal = |_| Error::invalid(format!("{name} is not the URL of a proxy")).hint("write http://HOST:PORT");
        builder =
            builder.proxy(proxy.map_err(refusal)?.no_proxy(NoProxy::from_string(&format!("{exempt},{LINK_LOCAL}"))));
    }
    Ok(builder)
}

/// Waits for a call. It runs on a thread of its own, since the caller may be inside a runtime, where none may wait.
pub fn block_on<T: Send>(call: impl Future<Output = Result<T>> + Send) -> Result<T> {
    let cannot_start = |cause: std::io::Error| Error::failed(format!("no call to a server can be started: {cause}"));
    let runtime = runtime().map_err(cannot_start)?;
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().spawn_scoped(scope, || runtime.block_on(call)).map_err(cannot_start)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// One for each process: a child that Python has forked cannot use its parent's.
fn runtime() -> std::io::Result<&'static Runtime> {
    static RUNTIME: Mutex<Option<(u32, &'static Runtime)>> = Mutex::new(None);
    let mut known = RUNTIME.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((process, runtime)) = *known
        && process == std::process::id()
    {
        return Ok(runtime);
    }
    let runtime = Box::leak(Box::new(tokio::runtime::Builder::new_current_thread().enable_all().build()?));
    Ok(known.insert((std::process::id(), runtime)).1)
}

/// Why a call has failed, as "Connection refused". The outer errors quote the URL, and the innermost does not.
pub fn root_cause(fault: &(dyn std::error::Error + 'static)) -> String {
    let innermost = std::iter::successors(Some(fault), |fault| fault.source()).last().unwrap_or(fault);
    if innermost.is::<reqwest::Error>() {
        return "the call broke off".into();
    }
    let cause = innermost.to_string();
    if cause.contains("UnknownIssuer") || cause.contains("CaUsedAsEndEntity") {
        return "its certificate is from no authority that is trusted here, by the system or by SSL_CERT_FILE".into();
    }
    cause
}

/// How long an answer asks the caller to wait: `Retry-After`, in seconds or as a date.
pub fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let value = headers.get(RETRY_AFTER)?.to_str().ok()?.trim();
    if let Ok(seconds) = value.parse() {
        return Duration::try_from_secs_f64(seconds).ok();
    }
    let time = jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(value).ok()?;
    let seconds = time.as_second() - jiff::Timestamp::now().as_second();
    Some(Duration::from_secs(seconds.try_into().unwrap_or(0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date() {
        let wait = |value: &str| retry_after(&HeaderMap::from_iter([(RETRY_AFTER, value.parse().unwrap())]));
        assert_eq!([wait("3"), wait("0.25")], [3000, 250].map(|millis| Some(Duration::from_millis(millis))));
        assert_eq!(wait("Sun, 06 Nov 1994 08:49:37 GMT"), Some(Duration::ZERO));
        assert!(wait("Fri, 01 Jan 2100 00:00:00 GMT") > wait("86400"));
        assert_eq!([wait("soon"), wait("-1"), wait("NaN")], [None; 3]);
    }
}
