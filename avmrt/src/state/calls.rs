//! The call stack. It is on the heap, so deep recursion never uses the host's own stack.

use avm_ir::MAX_INLINED_CALLS;
use shared::internal::{LIBRARY_MAX_CALLS, TrapKind};

const FIRST_ROOM: usize = 64;

/// The offset to return to for each call that has not returned.
pub struct CallStack {
    slots: Vec<u32>,
    depth: usize,
    pub limit: usize,
}

impl CallStack {
    pub fn new() -> Self {
        Self { slots: Vec::new(), depth: 0, limit: LIBRARY_MAX_CALLS }
    }

    /// The offsets, oldest first.
    #[inline]
    pub fn return_offsets(&self) -> &[u32] {
        &self.slots[..self.depth]
    }

    /// The slots that lowered code may use. There are none if the limit was set below the depth.
    #[inline]
    pub fn slots_mut(&mut self) -> Option<&mut [u32]> {
        let room = self.slots.len().min(self.limit);
        (self.depth <= room).then(|| &mut self.slots[..room])
    }

    #[inline]
    pub fn set_depth(&mut self, depth: usize) {
        self.depth = depth;
    }

    /// Memory that the system refuses is a limit too, and raises the same trap.
    #[inline]
    pub fn push(&mut self, return_offset: u32) -> Result<(), TrapKind> {
        if self.depth >= self.limit {
            return Err(TrapKind::CallLimit);
        }
        // Inlined calls need room too, and nothing else would make it for them.
        if self.slots.len() < self.limit.min(self.depth + 1 + MAX_INLINED_CALLS) {
            let length = (self.slots.len() * 2).max(FIRST_ROOM).min(self.limit);
            self.slots
                .try_reserve_exact(length - self.slots.len())
                .map_err(|_| TrapKind::CallLimit)?;
            self.slots.resize(length, 0);
        }
        self.push_reserved(return_offset);
        Ok(())
    }

    /// Pushes an offset, unless that needs more memory or a trap.
    #[inline]
    pub fn push_if_room(&mut self, return_offset: u32) -> Option<()> {
        let has_room = self.depth < self.limit && self.depth < self.slots.len();
        has_room.then(|| self.push_reserved(return_offset))
    }

    /// Pushes an offset that is known to fit.
    #[inline]
    pub fn push_reserved(&mut self, return_offset: u32) {
        self.slots[self.depth] = return_offset;
        self.depth += 1;
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        self.depth = self.depth.checked_sub(1)?;
        Some(self.slots[self.depth])
    }
}
