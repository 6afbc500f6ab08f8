//! Scratch memory that is reused from batch to batch: rows of lanes, sets of nodes, and plain arrays.

use bytemuck::Pod;
use memmap2::MmapMut;

/// The size of a huge page on x86-64 Linux.
const HUGE_PAGE: usize = 2 << 20;
/// From this many bytes on, a buffer asks for huge pages, since its rows are read at random. A round choice.
const MIN_HUGE_BYTES: usize = HUGE_PAGE / 4;

/// Page-aligned memory that can be viewed as any plain type, so that rows of every width share it.
/// What it holds after growing is unspecified.
#[derive(Debug, Default)]
pub(super) struct Buffer {
    memory: Option<MmapMut>,
    /// Where the usable bytes start.
    offset: usize,
}

impl Buffer {
    /// Room for `count` items. It keeps its contents unless it has to grow.
    pub fn rows_mut<T: Pod>(&mut self, count: usize) -> &mut [T] {
        let bytes = count * size_of::<T>();
        let memory = match self.memory.take() {
            Some(memory) if memory.len() - self.offset >= bytes => memory,
            too_small => {
                // Freed first, so that the old and the new are never held together.
                drop(too_small);
                self.allocate(bytes)
            }
        };
        bytemuck::cast_slice_mut(&mut self.memory.insert(memory)[self.offset..][..bytes])
    }

    /// What was last written through [`Self::rows_mut`].
    pub fn rows<T: Pod>(&self) -> &[T] {
        let bytes = self.memory.as_ref().map_or(&[][..], |memory| &memory[self.offset..]);
        bytemuck::cast_slice(&bytes[..bytes.len() - bytes.len() % size_of::<T>()])
    }

    /// Maps at least `bytes`, and sets [`Self::offset`] for the new mapping.
    fn allocate(&mut self, bytes: usize) -> MmapMut {
        let huge = bytes >= MIN_HUGE_BYTES;
        // One huge page more leaves room to start at a multiple of its size.
        let size = if huge { bytes.next_multiple_of(HUGE_PAGE) + HUGE_PAGE } else { MIN_HUGE_BYTES };
        let memory = MmapMut::map_anon(size).unwrap_or_else(|cause| panic!("no room for {size} bytes: {cause}"));
        self.offset = if huge { memory.as_ptr().align_offset(HUGE_PAGE) } else { 0 };
        #[cfg(target_os = "linux")]
        if huge {
            // Only a hint: small pages give the same answer.
            let _ = memory.advise(memmap2::Advice::HugePage);
        }
        memory
    }
}

/// A set of nodes that is emptied at no cost: a node is in it if its stamp is the current one.
#[derive(Debug, Default)]
pub(super) struct Marks {
    stamps: Vec<u16>,
    current: u16,
}

/// The [`Marks`] of one pass.
pub(super) struct Marking<'a> {
    stamps: &'a mut [u16],
    current: u16,
}

impl Marks {
    /// Starts anew, with none of these nodes marked.
    pub fn start(&mut self, nodes: usize) -> Marking<'_> {
        if self.current == u16::MAX {
            *self = Self::default();
        }
        grow(&mut self.stamps, nodes, 0);
        self.current += 1;
        Marking { stamps: &mut self.stamps[..nodes], current: self.current }
    }
}

impl Marking<'_> {
    /// Returns whether the mark is new.
    #[inline(always)]
    pub fn mark(&mut self, node: usize) -> bool {
        std::mem::replace(&mut self.stamps[node], self.current) != self.current
    }
}

/// Zeros to add to.
///
/// `vec![0; len]` would give untouched pages. One that is read before it is written faults twice, and the second fault
/// stops every other thread. So these zeros are written, and `black_box` keeps the compiler from undoing that.
pub(crate) fn zeros<T: Clone + Default>(len: usize) -> Vec<T> {
    let mut zeros = Vec::with_capacity(len);
    zeros.resize(len, std::hint::black_box(T::default()));
    zeros
}

/// Lengthens a scratch array to at least `len`.
#[inline]
pub(super) fn grow<T: Clone>(items: &mut Vec<T>, len: usize, value: T) {
    if items.len() < len {
        items.resize(len, value);
    }
}
