//! Tables that are read at random. On small pages, finding the page of a slot takes longer than reading it.

use std::alloc::{Layout, handle_alloc_error};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

/// The size of the smallest table. A round choice.
const MIN_SLOTS: usize = 1 << 12;

/// A power of two of slots, or none, which start as zeros. Linux puts those that fill a huge page on huge pages.
#[derive(Debug, Default)]
pub(super) struct Slots<T> {
    memory: Option<MmapMut>,
    slot: PhantomData<T>,
}

impl<T: Pod> Slots<T> {
    pub fn at_least(count: usize) -> Self {
        let bytes = count.next_power_of_two().max(MIN_SLOTS) * size_of::<T>();
        let memory = MmapMut::map_anon(bytes)
            .unwrap_or_else(|_| handle_alloc_error(Layout::array::<u8>(bytes).unwrap_or(Layout::new::<T>())));
        // Only a hint: small pages give the same answers.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        Self { memory: Some(memory), slot: PhantomData }
    }
}

impl<T: Pod> Deref for Slots<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        self.memory.as_deref().map_or(&[], bytemuck::cast_slice)
    }
}

impl<T: Pod> DerefMut for Slots<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        self.memory.as_deref_mut().map_or(&mut [], bytemuck::cast_slice_mut)
    }
}

/// Starts to bring an item into the cache, if there is one, and does not wait for it.
#[inline]
pub(super) fn prefetch<T>(items: &[T], at: usize) {
    let Some(item) = items.get(at) else { return };
    #[cfg(target_arch = "x86_64")]
    #[expect(unsafe_code, reason = "safe Rust has no prefetch")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch changes nothing that a program can see.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(item).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}
