//! Connections between machines: all of them authenticated, encrypted and watched for silence.

mod door;
mod handshake;
mod link;
mod mesh;
mod token;

pub(super) use door::{Answering, Door, Stranger};
pub(super) use handshake::{first_byte, is_greeting, is_refusal};
pub(super) use link::Link;
pub(super) use mesh::{Mesh, Seat};
pub use token::Token;
pub(super) use token::random_hex;
