//! Brings one large value from process 0 to all the others, at a cost that does not grow with their number.
//!
//! Timely's `broadcast` has process 0 send a copy to each. Here it sends each a different share of the bytes, and they
//! pass their shares on to each other: so no process sends or receives more than about one copy.

use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use timely::dataflow::Scope;
use timely::dataflow::operators::vec::Map;
use timely::dataflow::operators::{Concat, Exchange, ToStream};

use super::{Flow, gather};

/// In bytes. A smaller piece is not worth a message to every process.
const SMALLEST_PIECE: usize = 1 << 12;
const LARGEST_PIECE: usize = 1 << 20;

/// Only process 0 has the value, and every process gets it once.
pub(crate) fn spread<T>(scope: Scope<'_, u64>, value: Option<T>) -> Flow<'_, Arc<T>>
where
    T: Serialize + DeserializeOwned + 'static,
{
    let others = scope.peers() as u64 - 1;
    let pieces = value.as_ref().filter(|_| others > 0).map_or(Vec::new(), |value| cut(value, others as usize));
    let shares = pieces.to_stream(scope).container::<Vec<_>>().exchange(move |(number, _)| 1 + number % others);
    let copies = shares.flat_map(move |piece| (1..=others).map(move |to| (to, piece.clone()))).exchange(|(to, _)| *to);
    let joined = gather(copies.map(|(_, piece)| piece)).flat_map(join);
    value.to_stream(scope).container::<Vec<_>>().concat(joined).map(Arc::new)
}

fn cut(value: &impl Serialize, shares: usize) -> Vec<(u64, Vec<u8>)> {
    let bytes = bincode::serialize(value).expect("writing to memory cannot fail");
    let size = bytes.len().div_ceil(shares).clamp(SMALLEST_PIECE, LARGEST_PIECE);
    (0..).zip(bytes.chunks(size).map(Vec::from)).collect()
}

fn join<T: DeserializeOwned>(mut pieces: Vec<(u64, Vec<u8>)>) -> Option<T> {
    pieces.sort_unstable_by_key(|&(number, _)| number);
    let bytes = pieces.into_iter().map(|(_, piece)| piece).collect::<Vec<_>>().concat();
    (!bytes.is_empty()).then(|| bincode::deserialize(&bytes).expect("the same release wrote it"))
}
