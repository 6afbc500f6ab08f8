//! What a key of a job is, and how text becomes its value. The keys themselves are listed in `job.rs`.

mod key;
mod parse;
mod types;
mod value;

pub(crate) use key::keys;
pub use key::{Key, Opposite, Section};
pub use parse::Kind;
pub(crate) use parse::Parse;
pub use types::{
    Bounded, ByteSize, CacheSetting, ClosedNodes, Metres, Patience, Priority, Radii, Secret, Separator, Share, Span,
    Wait,
};
pub use value::Value;
