//! Asking for memory in a way that can fail, and for much of it in a way that is fast.
//!
//! Rust aborts the process when an ordinary allocation is refused. So every allocation that input
//! can make large goes through this module or through `try_reserve`.

use std::collections::TryReserveError;
use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, cast_slice, cast_slice_mut};

/// The system refused memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("out of memory")]
pub struct OutOfMemory;

impl From<TryReserveError> for OutOfMemory {
    fn from(_: TryReserveError) -> Self {
        Self
    }
}

/// Checks that this many bytes are available now. Call it before work that makes many allocations
/// which cannot fail, but whose total is known.
///
/// # Errors
///
/// The system refused that much.
pub fn check_available(bytes: usize) -> Result<(), OutOfMemory> {
    let mut probe = Vec::<u8>::new();
    probe.try_reserve_exact(bytes)?;
    // Without this the compiler may remove the allocation, since nothing uses it.
    std::hint::black_box(&probe);
    // After glibc frees a large block, it keeps blocks up to that size on its heap, where growing
    // one means copying it. Shrinking first avoids that.
    probe.shrink_to(1);
    Ok(())
}

/// An empty vector with room for exactly `capacity` items.
///
/// # Errors
///
/// The system refused that much.
pub fn try_with_capacity<T>(capacity: usize) -> Result<Vec<T>, OutOfMemory> {
    let mut items = Vec::new();
    items.try_reserve_exact(capacity)?;
    Ok(items)
}

/// Adds an item to a vector.
///
/// # Errors
///
/// The vector is full, and the system refused more room.
#[inline]
pub fn try_push<T>(items: &mut Vec<T>, item: T) -> Result<(), OutOfMemory> {
    items.try_reserve(1)?;
    items.push(item);
    Ok(())
}

/// A vector that can move to huge pages once it is large.
///
/// The first use of each page of 4 KiB is a page fault. For a program of a million lines, those take
/// as long as all other work. A huge page is 2 MiB, and takes one.
#[derive(Debug, Default)]
pub struct Buffer<T> {
    heap: Vec<T>,
    /// If there are pages, they hold the items: this many bytes.
    pages: Option<(Pages, usize)>,
    wants_pages: bool,
}

/// A smaller buffer is not worth a huge page.
const MIN_PAGED_BYTES: usize = 1 << 20;

/// Pages cannot grow, so a buffer takes at least this many addresses. Past them it returns to the heap.
const MIN_MAPPED_BYTES: usize = 16 << 20;

#[cfg(target_os = "linux")]
type Pages = memmap2::MmapMut;
#[cfg(not(target_os = "linux"))]
type Pages = Vec<u8>;

#[cfg(target_os = "linux")]
fn huge_pages(bytes: usize) -> Option<Pages> {
    let pages = Pages::map_anon(bytes.next_multiple_of(2 << 20)).ok()?;
    pages.advise(memmap2::Advice::HugePage).ok().map(|()| pages)
}

#[cfg(not(target_os = "linux"))]
fn huge_pages(_: usize) -> Option<Pages> {
    None
}

impl<T: Pod> Buffer<T> {
    /// An empty buffer that moves to huge pages. The default one stays a plain vector.
    pub fn paged() -> Self {
        Self { wants_pages: true, ..Vec::new().into() }
    }

    /// Makes room for this many more items.
    ///
    /// # Errors
    ///
    /// The system refused the memory.
    #[inline]
    pub fn reserve(&mut self, items: usize) -> Result<(), OutOfMemory> {
        // Doubling keeps the cost of growing linear.
        if items <= self.room() { Ok(()) } else { self.reserve_exact(items.max(self.len())) }
    }

    #[inline]
    fn room(&self) -> usize {
        match &self.pages {
            Some((pages, used)) => (pages.len() - used) / size_of::<T>(),
            None => self.heap.capacity() - self.heap.len(),
        }
    }

    /// Like [`reserve`](Self::reserve), with the same error, for a buffer that will not grow much more.
    pub fn reserve_exact(&mut self, items: usize) -> Result<(), OutOfMemory> {
        if items <= self.room() {
            return Ok(());
        }
        let used = size_of_val(&self[..]);
        let needed = used.saturating_add(items.saturating_mul(size_of::<T>()));
        if self.pages.is_some() {
            let mut heap = try_with_capacity(self.len() + items)?;
            heap.extend_from_slice(self);
            *self = heap.into();
        } else if self.wants_pages
            && needed >= MIN_PAGED_BYTES
            && let Some(mut pages) = huge_pages(needed.max(MIN_MAPPED_BYTES))
        {
            pages[..used].copy_from_slice(cast_slice(&self.heap));
            *self = Self { pages: Some((pages, used)), ..Vec::new().into() };
        } else {
            self.heap.try_reserve_exact(items)?;
        }
        Ok(())
    }

    /// Changes the length. New items need [reserved](Self::reserve) room, and may have any value.
    #[inline]
    pub fn set_length(&mut self, length: usize) {
        match &mut self.pages {
            Some((_, used)) => *used = length * size_of::<T>(),
            None => self.heap.resize(length, T::zeroed()),
        }
    }

    /// Adds items, for which there must be [reserved](Self::reserve) room.
    #[inline(always)]
    pub fn extend(&mut self, items: &[T]) {
        match &mut self.pages {
            Some((pages, used)) => {
                pages[*used..][..size_of_val(items)].copy_from_slice(cast_slice(items));
                *used += size_of_val(items);
            }
            None => self.heap.extend_from_slice(items),
        }
    }

    /// The items as a vector. That is a copy if they are on huge pages.
    pub fn into_vec(self) -> Vec<T> {
        if self.pages.is_some() { self.to_vec() } else { self.heap }
    }
}

impl<const N: usize> Buffer<[u8; N]> {
    /// The same memory, as bytes.
    pub fn into_flattened(self) -> Buffer<u8> {
        Buffer {
            heap: self.heap.into_flattened(),
            pages: self.pages,
            wants_pages: self.wants_pages,
        }
    }
}

impl<T> From<Vec<T>> for Buffer<T> {
    fn from(heap: Vec<T>) -> Self {
        Self { heap, pages: None, wants_pages: false }
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        self.pages.as_ref().map_or(&self.heap, |(pages, used)| cast_slice(&pages[..*used]))
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        self.pages
            .as_mut()
            .map_or(&mut self.heap, |(pages, used)| cast_slice_mut(&mut pages[..*used]))
    }
}
