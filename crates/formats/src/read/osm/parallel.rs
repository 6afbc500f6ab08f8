//! Decodes the blocks of a file on several threads, and hands them back in the order of the file.

use std::num::NonZeroUsize;

use betwixt_engine::{Error, Result};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Past this, the one thread that joins the blocks is the limit, and more would only hold memory. A round choice.
const MAX_THREADS: usize = 16;
/// Enough to even out blocks that take different times. A round choice.
const BLOCKS_A_THREAD: usize = 4;

/// A pool of its own, since the threads of rayon's global one do not survive a `fork` of Python.
pub(super) struct Decoders(ThreadPool);

impl Decoders {
    pub fn new(threads: Option<NonZeroUsize>) -> Result<Self> {
        let threads = threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        ThreadPoolBuilder::new().num_threads(threads.min(MAX_THREADS)).build().map(Self).map_err(|cause| {
            Error::failed(format!("no threads can be started to read it: {cause}")).hint("ask for fewer `threads`")
        })
    }

    /// While the pool decodes one batch, the calling thread hands the one before to `take` and reads the one after.
    /// The error is that of the earliest block, so it does not depend on the threads either.
    pub fn run<Block: Send, Decoded: Send>(
        &self,
        mut next: impl FnMut() -> Result<Option<Block>>,
        decode: impl Fn(Block) -> Result<Decoded> + Sync,
        mut take: impl FnMut(Decoded) -> Result<()>,
    ) -> Result<()> {
        let batch_size = BLOCKS_A_THREAD * self.0.current_num_threads();
        let mut has_ended = false;
        let mut waiting: Vec<Result<Block>> = Vec::new();
        let mut decoded: Vec<Result<Decoded>> = Vec::new();
        while !(has_ended && waiting.is_empty() && decoded.is_empty()) {
            let to_decode = std::mem::take(&mut waiting);
            let to_take = std::mem::take(&mut decoded);
            self.0.in_place_scope(|scope| -> Result<()> {
                scope.spawn(|_| decoded = to_decode.into_par_iter().map(|block| decode(block?)).collect());
                for block in to_take {
                    take(block?)?;
                }
                while !has_ended && waiting.len() < batch_size {
                    let block = next().transpose();
                    has_ended = !matches!(block, Some(Ok(_)));
                    waiting.extend(block);
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}
