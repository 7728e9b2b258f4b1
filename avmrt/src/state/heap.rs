//! The arrays of a run, their limit, and the meaning of the instructions on them.

use shared::Operand;
use shared::internal::{
    Array, Arrays, LIBRARY_MAX_MEMORY, MAX_ARRAYS, TrapKind, arithmetic_trap, convert,
    element_bytes,
};

pub struct Heap {
    pub arrays: Box<Arrays>,
    /// The bytes in all arrays.
    pub bytes: usize,
    pub limit: usize,
}

impl Heap {
    pub fn new() -> Self {
        Self {
            arrays: Box::new([const { Array::Missing }; MAX_ARRAYS]),
            bytes: 0,
            limit: LIBRARY_MAX_MEMORY,
        }
    }

    /// Whether the limit allows an array to be replaced by one of this many bytes.
    pub fn has_room(&self, array: usize, bytes: u64) -> bool {
        (self.bytes - self.arrays[array].bytes()) as u64 + bytes <= self.limit as u64
    }

    /// Replaces an array, without a look at the limit.
    pub fn replace(&mut self, array: usize, new: Array) {
        self.bytes = self.bytes - self.arrays[array].bytes() + new.bytes();
        self.arrays[array] = new;
    }

    /// Memory that the system refuses is a limit too, and raises the same trap.
    pub fn alloc(&mut self, array: usize, length: Operand, value: Operand) -> Result<(), TrapKind> {
        let length = length.to_i32().ok_or(TrapKind::NotInteger)?;
        let length = usize::try_from(length).map_err(|_| TrapKind::Domain)?;
        if !self.has_room(array, length as u64 * element_bytes(value.ty()) as u64) {
            return Err(TrapKind::MemoryLimit);
        }
        let others = self.bytes - self.arrays[array].bytes();
        self.arrays[array].refill(length, value).map_err(|_| TrapKind::MemoryLimit)?;
        self.bytes = others + self.arrays[array].bytes();
        Ok(())
    }

    #[inline(always)]
    pub fn get(&self, array: usize, index: Operand) -> Result<Operand, TrapKind> {
        self.arrays[array].get(self.check_index(array, index)?).ok_or(TrapKind::OutOfBounds)
    }

    #[inline(always)]
    pub fn put(&mut self, array: usize, index: Operand, value: Operand) -> Result<(), TrapKind> {
        let index = self.check_index(array, index)?;
        let ty = self.arrays[array].ty().ok_or(TrapKind::NoArray)?;
        self.arrays[array].put(index, convert(value, ty).map_err(arithmetic_trap)?);
        Ok(())
    }

    #[inline(always)]
    pub fn length(&self, array: usize) -> Result<i32, TrapKind> {
        match &self.arrays[array] {
            Array::Missing => Err(TrapKind::NoArray),
            array => Ok(array.length() as i32),
        }
    }

    #[inline(always)]
    fn check_index(&self, array: usize, index: Operand) -> Result<usize, TrapKind> {
        let length = self.length(array)?;
        let index = index.to_i32().ok_or(TrapKind::NotInteger)?;
        // A negative index is a huge `usize`, so one comparison checks both ends.
        if (index as usize) < length as usize {
            Ok(index as usize)
        } else {
            Err(TrapKind::OutOfBounds)
        }
    }
}
