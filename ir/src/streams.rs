//! Input and output from lowered code.
//!
//! An [`Op::Step`](crate::Op) has to hand the whole machine back and forth, which takes much longer
//! than to read or print one value. These need only that value, so they have a lighter way.

use shared::Type;
use shared::internal::Opcode;

/// The input and the output of a run. They are kept apart from the [`Runtime`](crate::Runtime), so
/// they can be used while its frame is lent out.
pub trait Streams {
    /// Reads or prints a value, whose bits are as in a cell. `None` means: bail out.
    fn transfer(&mut self, request: Request, bits: u64) -> Option<u64>;
}

/// An instruction that reads or prints. It fits in a cell, as a positive `int32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request(pub u64);

impl Request {
    /// Returns the request for an opcode, the low byte of its word, and the type of its value.
    pub fn new(opcode: Opcode, low_byte: u8, ty: Type) -> Self {
        Self(u32::from_le_bytes([opcode as u8, low_byte, ty.precision(), 0]).into())
    }

    /// Returns the number of its opcode.
    #[inline]
    pub fn opcode(self) -> u8 {
        self.0 as u8
    }

    /// Returns what to read, or the number of decimals.
    #[inline]
    pub fn low_byte(self) -> u8 {
        (self.0 >> 8) as u8
    }

    /// Returns the type of its value.
    #[inline]
    pub fn ty(self) -> Option<Type> {
        Type::ALL.get((self.0 >> 16) as usize).copied()
    }
}
