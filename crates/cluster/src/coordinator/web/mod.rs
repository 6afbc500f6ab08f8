//! What the coordinator's port serves over HTTP: the page, metrics and health, and an API that can also write.
//!
//! hyper speaks the protocol, and axum routes. Each connection is driven by the thread that the listener gave it, and
//! carries one request. So a handler may block, on a lock, the disk or a child process, and holds up no other.
//!
//! ```text
//! connection ─► routes ─► access ─► a handler ─► a response, or a refusal
//!
//! POST /api/v1/jobs:  keys ─► body ─► files in a scratch folder ─► a child parses them ─► the queue
//! ```
//!
//! | file | has |
//! | --- | --- |
//! | [`routes`] | every route, with the right that it needs. Start here. |
//! | [`server`], [`write_timeout`] | a connection, in clear or inside TLS |
//! | [`access`], [`proxy`] | who has which right |
//! | [`status`], [`metrics`], [`jobs`] | the handlers that read, and those that cancel and delete |
//! | [`submit`], [`keys`], [`body`], [`files`] | a new job: the keys that it may have, and its upload |
//! | [`result`] | a job's scores, in any format |
//! | [`context`], [`query`], [`refusal`] | what handlers share |
//! | [`openapi`] | the description of all this |
//!
//! The page is static: its scripts fetch the JSON once a second.

mod access;
mod body;
mod context;
mod files;
mod jobs;
mod keys;
mod metrics;
mod openapi;
mod proxy;
mod query;
mod refusal;
mod result;
mod routes;
pub(super) mod server;
mod status;
mod submit;
mod write_timeout;
