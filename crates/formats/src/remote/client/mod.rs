//! Calling servers: buckets through `object_store`, and web servers and webhooks through `reqwest`.
//!
//! All of them go through the client of `transport`, which heeds the variables for proxies and, in `trust`, for
//! certificates as curl does. `aws` finds the settings and credentials of a bucket.

mod aws;
mod index_page;
pub(super) mod s3;
mod transport;
mod trust;
pub(super) mod web;

pub use transport::{block_on, http_client, retry_after, root_cause};
