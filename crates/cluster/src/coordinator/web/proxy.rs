//! Whether a request has come through a proxy. One on this machine makes callers from anywhere look local.

use std::net::IpAddr;

use axum::extract::Request;
use axum::http::Version;

/// What proxies add to a request.
const PROXY_HEADERS: [&str; 7] =
    ["forwarded", "via", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-forwarded-server", "x-real-ip"];

/// A header's value. One that is not ASCII must not pass for an absent one.
pub(super) fn header<'a>(request: &'a Request, name: &str) -> Option<&'a str> {
    request.headers().get(name).map(|value| value.to_str().unwrap_or("?"))
}

/// A proxy that leaves none of these signs cannot be told from a local caller. `behind-proxy` is for that.
pub(super) fn shows_signs_of_proxy(request: &Request) -> bool {
    // With nothing but `proxy_pass`, nginx adds no header. But it speaks HTTP/1.0, and asks to close the connection,
    // which a client of that version has no reason to do.
    let is_bare_nginx = request.version() == Version::HTTP_10
        && header(request, "host").is_some()
        && header(request, "connection").is_some_and(|value| value.eq_ignore_ascii_case("close"));
    is_bare_nginx || PROXY_HEADERS.iter().any(|name| request.headers().contains_key(*name))
}

/// Browsers always name a host; other clients need not.
pub(super) fn names_loopback(host: &str) -> bool {
    let name = match host.rsplit_once(':') {
        // The colons of an IPv6 address are inside its brackets.
        Some((name, port)) if !port.ends_with(']') => name,
        _ => host,
    };
    is_loopback_address(name) || name.is_empty() || name.eq_ignore_ascii_case("localhost")
}

fn is_loopback_address(text: &str) -> bool {
    text.trim_matches(['[', ']']).parse().is_ok_and(|address: IpAddr| address.to_canonical().is_loopback())
}

/// Whether the proxy's own caller used TLS, if the proxy says.
pub(super) fn caller_used_tls(request: &Request) -> Option<bool> {
    let scheme = last_item(request, "x-forwarded-proto").or_else(|| forwarded(request, "proto"))?;
    Some(scheme.eq_ignore_ascii_case("https"))
}

/// Whether the proxy says that its own caller is on this machine.
pub(super) fn caller_is_local(request: &Request) -> bool {
    let caller = last_item(request, "x-forwarded-for").or_else(|| forwarded(request, "for"));
    caller.or_else(|| header(request, "x-real-ip")).is_some_and(is_loopback_address)
}

/// Each proxy appends to a list, so only the last item is not the caller's own claim.
fn last_item<'a>(request: &'a Request, name: &str) -> Option<&'a str> {
    let list = request.headers().get_all(name).iter().next_back()?.to_str().ok()?;
    list.rsplit(',').next().map(str::trim)
}

/// A parameter of the header `Forwarded` (RFC 7239).
fn forwarded<'a>(request: &'a Request, parameter: &str) -> Option<&'a str> {
    let mut pairs = last_item(request, "forwarded")?.split(';').filter_map(|pair| pair.trim().split_once('='));
    pairs.find(|(name, _)| name.eq_ignore_ascii_case(parameter)).map(|(_, value)| value.trim_matches('"'))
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
    fn only_what_the_nearest_proxy_says_counts() {
        let forwarded = "for=127.0.0.1;proto=https, For=\"192.0.2.7\";Proto=http";
        let request = Request::builder().header("Forwarded", forwarded).body(().into()).unwrap();
        assert_eq!(caller_used_tls(&request), Some(false));
        assert!(!caller_is_local(&request));
    }
}
