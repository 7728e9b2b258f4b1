//! Asking for memory in a way that can fail.
//!
//! Rust aborts the process when an ordinary allocation is refused. So every allocation that input
//! can make large goes through this module or through `try_reserve`.

use std::collections::TryReserveError;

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
