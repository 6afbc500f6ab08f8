//! From an address to its server; or, in a build without the feature `remote`, to an error.

use std::sync::Arc;

use betwixt_engine::Result;

use super::address::Address;
use super::limits::Limits;
use super::site::{Bucket, Site};

/// Also returns the key that the address has there.
pub(super) fn site(address: Address, limits: &Limits) -> Result<(Arc<dyn Site>, String)> {
    match address {
        Address::Bucket(object) => Ok((bucket(&object.bucket)?, object.key)),
        Address::Web(url) => web(&url, limits),
    }
}

#[cfg(feature = "remote")]
pub(super) fn bucket(name: &str) -> Result<Arc<dyn Bucket>> {
    Ok(super::client::s3::S3::open(name)?)
}

#[cfg(feature = "remote")]
fn web(url: &str, limits: &Limits) -> Result<(Arc<dyn Site>, String)> {
    let web = super::client::web::Web::open(url, limits.clone())?;
    let key = web.key().to_owned();
    Ok((Arc::new(web), key))
}

#[cfg(not(feature = "remote"))]
pub(super) fn bucket(_: &str) -> Result<Arc<dyn Bucket>> {
    Err(left_out())
}

#[cfg(not(feature = "remote"))]
fn web(_: &str, _: &Limits) -> Result<(Arc<dyn Site>, String)> {
    Err(left_out())
}

#[cfg(not(feature = "remote"))]
fn left_out() -> betwixt_engine::Error {
    betwixt_engine::Error::invalid("this build of the library takes no URLs").hint("turn on its feature \"remote\"")
}
