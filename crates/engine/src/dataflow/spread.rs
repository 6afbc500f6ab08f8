//! Brings one large value from process 0 to all the others, at a cost that does not grow with their number.
//!
//! Timely's `broadcast` has process 0 send a copy to each. Here it sends each a different share of the bytes, and they
//! pass their shares on to each other: so no process sends or receives more than about one copy.
//!
//! ```text
//!              ┌─ pieces 0, 2, ... ─► process 1 ─┐
//! process 0 ───┤                                 ├─► each sends its pieces to both, and joins what it gets
//!              └─ pieces 1, 3, ... ─► process 2 ─┘
//! ```

use std::fmt;
use std::sync::Arc;

use serde::de::{DeserializeOwned, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use timely::dataflow::Scope;
use timely::dataflow::operators::vec::Map;
use timely::dataflow::operators::{Concat, Exchange, ToStream};

use super::operators::{Flow, gather};

/// A smaller piece is not worth a message to every process. A round choice.
const MIN_PIECE_BYTES: usize = 1 << 12;
/// A share is passed on piece by piece, while the rest of it is still on its way. A round choice.
const MAX_PIECE_BYTES: usize = 1 << 20;

/// A run of the value's bytes.
#[derive(Clone, Serialize, Deserialize)]
struct Piece {
    number: u64,
    bytes: Bytes,
}

/// Serde would write a `Vec<u8>` one byte at a time. These are copied whole, and their clones share them.
#[derive(Clone)]
struct Bytes(Arc<[u8]>);

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_bytes(BytesVisitor)
    }
}

struct BytesVisitor;

impl Visitor<'_> for BytesVisitor {
    type Value = Bytes;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("bytes")
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Bytes, E> {
        Ok(Bytes(bytes.into()))
    }
}

/// Only process 0 has the value, and every process gets it once.
pub(crate) fn spread<T>(scope: Scope<'_, u64>, value: Option<Arc<T>>) -> Flow<'_, Arc<T>>
where
    T: Serialize + DeserializeOwned + 'static,
{
    let others = scope.peers() as u64 - 1;
    let pieces = match &value {
        Some(value) if others > 0 => cut(&**value, others as usize),
        _ => Vec::new(),
    };
    let shares = pieces.to_stream(scope).container::<Vec<_>>().exchange(move |piece| 1 + piece.number % others);
    let copies = shares.flat_map(move |piece| (1..=others).map(move |to| (to, piece.clone()))).exchange(|(to, _)| *to);
    let joined = gather(copies.map(|(_, piece)| piece)).flat_map(join).map(Arc::new);
    // Process 0 keeps the value that it has.
    value.to_stream(scope).container::<Vec<_>>().concat(joined)
}

/// Cuts a value into a piece for each of `shares` processes, as far as the bounds on a piece allow.
fn cut(value: &impl Serialize, shares: usize) -> Vec<Piece> {
    let bytes = bincode::serialize(value).expect("writing to memory cannot fail");
    let size = bytes.len().div_ceil(shares).clamp(MIN_PIECE_BYTES, MAX_PIECE_BYTES);
    (0..).zip(bytes.chunks(size)).map(|(number, bytes)| Piece { number, bytes: Bytes(bytes.into()) }).collect()
}

/// Nothing on process 0, which gets no pieces.
fn join<T: DeserializeOwned>(mut pieces: Vec<Piece>) -> Option<T> {
    if pieces.is_empty() {
        return None;
    }
    pieces.sort_unstable_by_key(|piece| piece.number);
    let bytes = pieces.into_iter().map(|piece| piece.bytes.0).collect::<Vec<_>>().concat();
    Some(bincode::deserialize(&bytes).expect("the same release wrote it"))
}
