//! Where each `Return` goes on for each of its callers.

use avm_ir::EdgeId;

use crate::hot::cache::MAX_EDGES;

/// Each entry stands for an edge, so the table is never more than half full.
const ENTRIES: usize = 2 * MAX_EDGES;

/// A hash table that takes the same few instructions for a function with any number of callers.
///
/// An entry has the offset to return to, the edge that names the `Return`, and the slot to go to. No
/// call returns to offset 0, so an entry of 0 is free.
pub struct ReturnTable(Box<[u64; ENTRIES]>);

impl ReturnTable {
    pub fn new() -> Self {
        Self(vec![0; ENTRIES].try_into().expect("it has that length"))
    }

    pub fn clear(&mut self) {
        self.0.fill(0);
    }

    /// Returns the slot, or else the index at which it belongs.
    #[inline(always)]
    pub fn find(&self, edge: EdgeId, offset: u32) -> Result<u16, usize> {
        let mut index = offset.wrapping_add(u32::from(edge) << 6) as usize % ENTRIES;
        while self.0[index] >> u16::BITS != key(edge, offset) {
            std::hint::cold_path();
            if self.0[index] == 0 {
                return Err(index);
            }
            index = (index + 1) % ENTRIES;
        }
        Ok(self.0[index] as u16)
    }

    /// Returns whether the entry is new.
    pub fn insert(&mut self, edge: EdgeId, offset: u32, slot: u16) -> bool {
        let Err(index) = self.find(edge, offset) else { return false };
        self.0[index] = key(edge, offset) << u16::BITS | u64::from(slot);
        true
    }
}

#[inline(always)]
fn key(edge: EdgeId, offset: u32) -> u64 {
    u64::from(edge) << u32::BITS | u64::from(offset)
}
