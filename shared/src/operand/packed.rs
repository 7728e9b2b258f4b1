//! An operand in 64 bits.

use std::hint::select_unpredictable;

use super::types::Type;
use super::value::Operand;

/// An operand in half the space, for the assembler's table of constants.
///
/// A `double` is its own bits. Any other value is stored inside a NaN, which no `double` is. As an
/// `f64` such a value has 21 zero bits at the low end, so it fits there together with its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PackedOperand(u64);

impl PackedOperand {
    const NAN: u64 = f64::INFINITY.to_bits();
    const TYPE_MASK: u64 = 0b111;
    const SHIFT: u32 = 18;

    /// Packs an operand. The bits differ for all operands, even for `0` and `-0`.
    #[inline]
    pub fn new(Operand { value, ty }: Operand) -> Self {
        let boxed = Self::NAN | value.to_bits() >> Self::SHIFT | ty as u64;
        Self(select_unpredictable(ty == Type::Double, value.to_bits(), boxed))
    }

    /// The operand again.
    #[inline]
    pub fn unpack(self) -> Operand {
        let is_boxed = self.0 & Self::NAN == Self::NAN;
        let boxed = ((self.0 & !Self::TYPE_MASK) << Self::SHIFT, self.0 & Self::TYPE_MASK);
        let (bits, ty) = select_unpredictable(is_boxed, boxed, (self.0, Type::Double as u64));
        Operand { value: f64::from_bits(bits), ty: Type::ALL[ty as usize] }
    }
}
