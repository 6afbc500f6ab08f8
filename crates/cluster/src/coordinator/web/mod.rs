//! What the coordinator's port serves over HTTP, all of it read-only: the page, its JSON, metrics and health.
//!
//! [`http`] reads a request and writes a response, [`access`] says whether the caller may have it, and [`routes`] makes
//! it. The page is static: its scripts fetch the JSON once a second.

mod access;
pub(super) mod http;
mod metrics;
pub(super) mod routes;
