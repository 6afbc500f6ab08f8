//! Who may do what over HTTP.
//!
//! | right | with a token | with none, which only loopback allows |
//! | --- | --- | --- |
//! | [`Right::Status`] | the page's password or the API key; or a local caller | whoever asks for loopback by name |
//! | [`Right::Results`] | the page's password or the API key | a local caller |
//! | [`Right::Write`] | the API key | a local caller |
//!
//! A caller is *local* if the coordinator listens on loopback, and the request has come through no proxy. Writing
//! also needs TLS off loopback, and is never open to a page of another origin.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::middleware::Next;
use base64::Engine;

use super::context::{Connection, Context, Standing};
use super::proxy::{self, header};
use super::refusal::{Answer, Refusal};
use crate::coordinator::shared::Shared;
use crate::sync::lock;

/// This makes a browser ask for a password.
const BASIC: &str = "Basic realm=\"betwixt\"";
const BEARER: &str = "Bearer realm=\"betwixt\"";
const HOW_TO_WRITE: &str = "send \"Authorization: Bearer KEY\", with the key that `betwixt token --api` prints";

/// What a route needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Right {
    /// The probes of container runtimes have no password.
    None,
    Status,
    /// A result may hold the whole graph.
    Results,
    Write,
}

/// What a request has shown.
#[derive(Clone, Copy, PartialEq)]
enum Credential {
    Absent,
    Wrong,
    PagePassword,
    ApiKey,
}

/// Stands before each handler. It reads none of the body, so a refusal costs no upload.
pub(super) async fn guard(
    State((context, right)): State<(Arc<Context>, Right)>,
    request: Request,
    next: Next,
) -> Answer {
    if right != Right::None {
        admit(&context, right, &request)?;
    }
    Ok(next.run(request).await)
}

fn admit(context: &Context, right: Right, request: &Request) -> Answer<()> {
    let connection: &Arc<Connection> = request.extensions().get().expect("the server adds it");
    let shared = &context.shared;
    if shared.settings.tls.is_some() && !connection.is_encrypted {
        return Err(Refusal::forbidden("use https://"));
    }
    let caller = Caller { shared, connection, request, credential: credential(shared, request) };
    if right == Right::Write {
        caller.check_origin()?;
    }
    match (shared.settings.token.is_set(), right) {
        (false, _) => caller.check_without_token(right)?,
        (true, Right::Write) => caller.check_writing()?,
        (true, _) => caller.check_reading(right)?,
    }

    let has_key = caller.credential == Credential::ApiKey;
    let places = if has_key { &context.requests_with_key } else { &context.other_requests };
    let Ok(place) = Arc::clone(places).try_acquire_owned() else {
        return Err(Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "too many requests are under way").for_now());
    };
    *lock(&connection.standing) = Standing::Admitted(place);
    Ok(())
}

struct Caller<'a> {
    shared: &'a Shared,
    connection: &'a Connection,
    request: &'a Request,
    credential: Credential,
}

impl Caller<'_> {
    /// Any web page can give a name of its own to a loopback address, and then read from it (DNS rebinding).
    fn names_loopback(&self) -> bool {
        proxy::names_loopback(header(self.request, "host").unwrap_or_default())
    }

    fn is_local(&self) -> bool {
        let is_proxied = self.shared.settings.http.behind_proxy || proxy::shows_signs_of_proxy(self.request);
        self.shared.address.ip().is_loopback() && self.names_loopback() && !is_proxied
    }

    fn check_without_token(&self, right: Right) -> Answer<()> {
        if !self.names_loopback() {
            return Err(Refusal::forbidden("ask for localhost or 127.0.0.1"));
        }
        let way_out = "start it with a `token-file`";
        if right != Right::Status && !self.is_local() {
            return Err(Refusal::forbidden("a coordinator with no token shows a proxy only its status").hint(way_out));
        }
        // Whoever sends a key expects it to be checked, and must learn that nothing is.
        if right == Right::Write && self.credential != Credential::Absent {
            return Err(Refusal::unauthorized(BEARER, "this coordinator has no token, and so no key").hint(way_out));
        }
        Ok(())
    }

    fn check_reading(&self, right: Right) -> Answer<()> {
        match self.credential {
            Credential::PagePassword | Credential::ApiKey => Ok(()),
            Credential::Absent if right == Right::Status && self.is_local() => Ok(()),
            Credential::Absent | Credential::Wrong => {
                let advice = "give any user name, and the password that `betwixt token --page` prints";
                Err(Refusal::unauthorized(BASIC, advice))
            }
        }
    }

    fn check_writing(&self) -> Answer<()> {
        match self.credential {
            Credential::Absent => Err(Refusal::unauthorized(BEARER, "this needs the API key").hint(HOW_TO_WRITE)),
            Credential::Wrong => Err(Refusal::unauthorized(BEARER, "the API key is wrong").hint(HOW_TO_WRITE)),
            Credential::PagePassword => Err(Refusal::forbidden("the page's password cannot write").hint(HOW_TO_WRITE)),
            Credential::ApiKey if self.is_private() => Ok(()),
            Credential::ApiKey => Err(Refusal::forbidden("off loopback, writing needs TLS")
                .hint("start the coordinator with `tls-cert` and `tls-key`, and use https://")),
        }
    }

    /// Whether the request has crossed no network in clear, as far as can be known.
    fn is_private(&self) -> bool {
        // Only a proxy on this machine, or one that has called over TLS, is believed.
        if !self.connection.is_encrypted && !self.connection.peer.to_canonical().is_loopback() {
            return false;
        }
        let listens_on_loopback = self.shared.address.ip().is_loopback();
        match proxy::caller_used_tls(self.request) {
            Some(true) => true,
            Some(false) => proxy::caller_is_local(self.request),
            None => self.connection.is_encrypted || listens_on_loopback,
        }
    }

    /// A browser says whose page makes a request, and no script can change that. Other clients say nothing.
    fn check_origin(&self) -> Answer<()> {
        let is_own = match (header(self.request, "sec-fetch-site"), header(self.request, "origin")) {
            // This one holds even where a proxy has replaced the host's name.
            (Some(site), _) => matches!(site, "same-origin" | "none"),
            (None, Some(origin)) => {
                let host = header(self.request, "host");
                origin.split_once("://").is_some_and(|(_, origin_host)| Some(origin_host) == host)
            }
            (None, None) => true,
        };
        if is_own { Ok(()) } else { Err(Refusal::forbidden("a page of another origin cannot write")) }
    }
}

fn credential(shared: &Shared, request: &Request) -> Credential {
    let Some(authorization) = header(request, "authorization") else { return Credential::Absent };
    let token = &shared.settings.token;
    match secret(authorization) {
        None => Credential::Absent,
        Some(Secret::Bearer(given)) if token.is_api_key(&given) => Credential::ApiKey,
        Some(Secret::Bearer(given) | Secret::Basic(given)) if token.is_page_password(&given) => {
            Credential::PagePassword
        }
        // A browser sends a Basic password with every request by itself, so that is never taken as the key.
        Some(_) => Credential::Wrong,
    }
}

#[derive(Debug, PartialEq)]
enum Secret {
    Basic(Vec<u8>),
    Bearer(Vec<u8>),
}

/// The secret in an `Authorization` header: Basic (RFC 7617) with any user name, or Bearer (RFC 6750).
fn secret(authorization: &str) -> Option<Secret> {
    let (scheme, credentials) = authorization.split_once(' ')?;
    let credentials = credentials.trim();
    match scheme.to_ascii_lowercase().as_str() {
        "bearer" => Some(Secret::Bearer(credentials.into())),
        "basic" => {
            let user_and_password = base64::engine::general_purpose::STANDARD.decode(credentials).ok()?;
            let colon = user_and_password.iter().position(|&byte| byte == b':')?;
            Some(Secret::Basic(user_and_password[colon + 1..].to_vec()))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_basic_password_follows_the_first_colon() {
        // This is "u:p:q" in Base64.
        assert_eq!(secret("Basic dTpwOnE="), Some(Secret::Basic(b"p:q".into())));
        assert_eq!(secret("Basic ?"), None);
    }
}
