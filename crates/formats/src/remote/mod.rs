//! Files at `s3://` and `https://`.
//!
//! A URL travels as a path, and is told from one only where a file is opened.
//!
//! ```text
//! in     URL ─► Address ─► Site (a bucket, or a web server) ─► LocalCopy ─► any reader
//! out    any writer ─► Upload ─► Bucket; the object appears whole, or not at all
//! ```
//!
//! Readers seek, look at neighbouring files or hand a path to a library, so an input is first copied to a temporary
//! folder, under its own name. No reader knows of URLs.
//!
//! | file | has |
//! | --- | --- |
//! | `address` | which URLs are taken |
//! | `site` | what the rest needs of a server, as two traits |
//! | `client` | those traits on `object_store` and `reqwest`: all that needs the feature `remote` |
//! | `copy` | the local copy of a file, or of the parts of a folder |
//! | `upload`, `objects`, `lock` | writing; and what a job's history needs beside that |
//! | `limits` | how a server that fetches for others confines them |
//!
//! A URL may hold a password or a signature. No error made here quotes more of one than [`without_secrets`] leaves,
//! nor the body of an answer, in which S3 repeats the caller's key.

mod address;
#[cfg(feature = "remote")]
pub mod client;
mod connect;
pub(crate) mod copy;
mod limits;
mod lock;
pub mod objects;
mod rewording;
mod site;
pub(crate) mod upload;

pub use crate::read::container::url::without_secrets;
pub use address::{check_input, check_output, is_url};
pub use copy::LocalCopy;
pub use limits::Limits;
pub use lock::Lock;
pub use rewording::reworded;
pub use site::Object;
