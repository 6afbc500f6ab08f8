//! Connections between machines: all of them authenticated, encrypted and watched for silence.
//!
//! Nothing here knows of jobs or of the coordinator. Each file uses only those above it:
//!
//! | file | has |
//! | --- | --- |
//! | [`token`] | the cluster's secret, and the keys that come from it |
//! | [`listener`] | a listening port |
//! | [`link`] | an encrypted connection with heartbeats, for JSON messages and raw bytes |
//! | [`handshake`] | how a TCP connection becomes a link |
//! | [`rendezvous`] | how the processes of a dataflow get a link between every two |
//! | [`mesh`] | those links, handed to timely |

pub(crate) mod handshake;
pub(crate) mod link;
pub(crate) mod listener;
pub(crate) mod mesh;
pub(crate) mod rendezvous;
pub(crate) mod token;
