//! The messages between a coordinator and those who call it. `docs/api.md` gives their bytes.
//!
//! Each message is JSON on a [`Link`](crate::net::link::Link), and some announce raw bytes that follow them. Both ends
//! of a connection are the same release. Every connection starts with a [`hello::Hello`], which says who calls, and
//! so which messages follow: those of [`client`], or those of [`worker`]. [`task`] has the raw bytes of an upload and
//! of a result.
//!
//! A function that talks over a link often returns `io::Result<Result<T>>`. The outer error is the connection's, and
//! ends it. The inner one is an answer, such as a refusal, after which the connection is still in step.

pub(crate) mod client;
pub(crate) mod hello;
pub(crate) mod task;
pub(crate) mod timeline;
pub(crate) mod worker;
