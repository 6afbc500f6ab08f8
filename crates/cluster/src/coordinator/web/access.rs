//! Who may read over HTTP: whoever gives the page's password, and on loopback anyone who asks for loopback by name.

use std::net::IpAddr;

use base64::Engine;

use super::http::{Request, Response, StatusCode};
use crate::coordinator::shared::Shared;

/// The response that turns a request away, unless it may be answered.
pub(super) fn refusal(shared: &Shared, request: &Request) -> Option<Response> {
    if shared.settings.tls.is_some() && !request.is_encrypted {
        return Some(Response::line(StatusCode::Forbidden, "use https://"));
    }
    if password(&request.authorization).is_some_and(|given| shared.settings.token.is_page_password(&given)) {
        return None;
    }
    if !shared.address.ip().is_loopback() {
        let advice = "give any user name, and the password that `betwixt token --page` prints";
        return Some(Response::line(StatusCode::Unauthorized, advice));
    }
    // Any web page can give a name of its own to a loopback address, and then read from it (DNS rebinding).
    if !names_loopback(&request.host) {
        return Some(Response::line(StatusCode::Forbidden, "ask for localhost or 127.0.0.1"));
    }
    None
}

/// Browsers always name a host; other clients need not.
fn names_loopback(host: &str) -> bool {
    let name = match host.rsplit_once(':') {
        // The colons of an IPv6 address are inside its brackets.
        Some((name, port)) if !port.ends_with(']') => name,
        _ => host,
    };
    let is_loopback_address = name.trim_matches(['[', ']']).parse().is_ok_and(|address: IpAddr| address.is_loopback());
    is_loopback_address || name.is_empty() || name.eq_ignore_ascii_case("localhost")
}

/// The password in an `Authorization` header: Basic (RFC 7617) with any user name, or Bearer (RFC 6750).
fn password(authorization: &str) -> Option<Vec<u8>> {
    let (scheme, credentials) = authorization.split_once(' ')?;
    let credentials = credentials.trim();
    match scheme.to_ascii_lowercase().as_str() {
        "bearer" => Some(credentials.into()),
        "basic" => {
            let user_and_password = base64::engine::general_purpose::STANDARD.decode(credentials).ok()?;
            let colon = user_and_password.iter().position(|&byte| byte == b':')?;
            Some(user_and_password[colon + 1..].to_vec())
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_hosts_are_local() {
        assert!(["localhost:7700", "127.0.0.1", "[::1]", "[::1]:7700", ""].into_iter().all(names_loopback));
        assert!(!["localhost.example:7700", "127.0.0.1.example", "example:80"].into_iter().any(names_loopback));
    }

    #[test]
    fn a_basic_password_follows_the_first_colon() {
        // This is "u:p:q" in Base64.
        assert_eq!(password("Basic dTpwOnE=").unwrap(), b"p:q");
        assert_eq!(password("Basic ?"), None);
    }
}
