//! Zeroed working memory. Large buffers ask for huge pages, because first-touch faults on small
//! pages cost more than the faster stages do.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

const HUGE_PAGE: usize = 2 << 20;
/// From here on, clearing a whole huge page is cheaper than faulting small ones in.
const MAP_FROM: usize = HUGE_PAGE / 4;

/// A slice of plain values that starts out zeroed and can only shrink.
pub struct Buffer<T> {
    memory: Memory<T>,
    len: usize,
}

enum Memory<T> {
    Heap(Vec<T>),
    Mapped(MmapMut),
}

impl<T: Pod> Buffer<T> {
    pub fn zeroed(len: usize) -> Self {
        let memory = map(len * size_of::<T>())
            .map_or_else(|| Memory::Heap(vec![T::zeroed(); len]), Memory::Mapped);
        Self { memory, len }
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

fn map(bytes: usize) -> Option<MmapMut> {
    if bytes < MAP_FROM {
        return None;
    }
    let map = MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE)).ok()?;
    // Only a hint: small pages work too.
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::HugePage);
    Some(map)
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.memory {
            Memory::Heap(values) => &values[..self.len],
            Memory::Mapped(map) => bytemuck::cast_slice(&map[..self.len * size_of::<T>()]),
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.memory {
            Memory::Heap(values) => &mut values[..self.len],
            Memory::Mapped(map) => bytemuck::cast_slice_mut(&mut map[..self.len * size_of::<T>()]),
        }
    }
}
