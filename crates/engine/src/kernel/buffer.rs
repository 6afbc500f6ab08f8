//! Scratch memory for rows of lanes: page-aligned, reused, and on huge pages once that repays.

use bytemuck::Pod;
use memmap2::MmapMut;

const HUGE_PAGE: usize = 2 << 20;

/// Memory that can be viewed as any plain type. What it holds after growing is unspecified.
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

    fn allocate(&mut self, bytes: usize) -> MmapMut {
        let huge = bytes >= HUGE_PAGE / 4;
        let size = if huge { bytes.next_multiple_of(HUGE_PAGE) + HUGE_PAGE } else { HUGE_PAGE / 4 };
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

/// A set of nodes that is emptied at no cost.
#[derive(Debug, Default)]
pub(super) struct Marks {
    stamps: Vec<u16>,
    current: u16,
}

pub(super) struct Marking<'a>(&'a mut [u16], u16);

impl Marks {
    /// Starts anew, with none of these nodes marked.
    pub fn none(&mut self, nodes: usize) -> Marking<'_> {
        if self.current == u16::MAX {
            *self = Self::default();
        }
        grow(&mut self.stamps, nodes, 0);
        self.current += 1;
        Marking(&mut self.stamps[..nodes], self.current)
    }
}

impl Marking<'_> {
    /// Returns whether the mark is new.
    #[inline(always)]
    pub fn mark(&mut self, node: usize) -> bool {
        std::mem::replace(&mut self.0[node], self.1) != self.1
    }
}

/// Zeros to add to. They are written, since a fresh page that is read first faults twice and stops every other thread.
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
