//! What is known at one point of lowered code.
//!
//! A value in lowered code is 64 bits in a cell, with no tag: an `i64` for the integer types, and
//! an `f64` for `float` and `double`. A [`State`] has the tags, and so it is both the key of a
//! block's version and the recipe for going back to the dispatch loop.
//!
//! ```text
//! cells:  | 256 registers | temporaries | scratch | constants ...
//! ```

use shared::internal::limits::REGISTERS;
use shared::internal::operand::RawOperand;
use shared::{Operand, Type};
use tinyvec::ArrayVec;

use super::cache::Cache;
use crate::stack::HEADROOM;
use crate::step::Core;

/// The index of a cell. There is one for every `u16`, so reading it needs no bounds check.
pub type Cell = u16;

/// Every cell.
pub type Cells = [u64; 1 << Cell::BITS];

/// The most values of the stack that cells can stand in for.
pub const WINDOW: usize = 12;
const _: () = assert!(WINDOW <= HEADROOM);

const FIRST_TEMPORARY: Cell = REGISTERS as Cell;
/// Holds a converted operand until the next operation uses it.
pub const SCRATCH: Cell = FIRST_TEMPORARY + WINDOW as Cell;
pub const FIRST_CONSTANT: Cell = SCRATCH + 1;

/// Where a value is, and its type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value {
    pub cell: Cell,
    pub ty: Type,
}

impl Default for Value {
    fn default() -> Self {
        Self { cell: SCRATCH, ty: Type::Int8 }
    }
}

impl Value {
    pub fn is_temporary(self) -> bool {
        (FIRST_TEMPORARY..SCRATCH).contains(&self.cell)
    }

    /// The operand that the cell holds.
    #[inline]
    pub fn read(self, cells: &Cells) -> Operand {
        let bits = cells[usize::from(self.cell)];
        let number = if self.ty.is_integer() { bits as i64 as f64 } else { f64::from_bits(bits) };
        Operand::exactly(self.ty, number).expect("every operation checks its result")
    }
}

/// An operand as a cell holds it.
#[inline]
pub fn untag(operand: Operand) -> u64 {
    let number = operand.to_f64();
    if operand.ty().is_integer() { number as i64 as u64 } else { number.to_bits() }
}

/// The type in each register: 0 if it is empty, and otherwise one more than the precision.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RegisterTypes([u8; REGISTERS]);

impl RegisterTypes {
    pub fn get(&self, register: usize) -> Option<Type> {
        Some(Type::ALL[usize::from(self.0[register].checked_sub(1)?)])
    }

    pub fn set(&mut self, register: usize, ty: Type) {
        self.0[register] = ty.precision() + 1;
    }
}

/// A place in the program, and where the values are at that place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct State {
    /// The offset of the next instruction.
    pub offset: u32,
    /// Which of the cache's [`RegisterTypes`] the registers have.
    pub registers: u16,
    /// The top of the stack, oldest first. The rest is on the real stack. `push`, `load`, `dup`,
    /// `swap` and `pop` only change this list, and so cost nothing when the code runs.
    pub window: ArrayVec<[Value; WINDOW]>,
}

impl State {
    /// Copies the first `registers` registers into their cells.
    pub fn enter(core: &Core, registers: usize, cache: &mut Cache) -> Self {
        let mut types = RegisterTypes([0; REGISTERS]);
        for (register, &value) in core.registers[..registers].iter().enumerate() {
            if let Some(value) = value {
                types.set(register, value.ty());
                cache.cells[register] = untag(value);
            }
        }
        let (offset, registers) = (core.offset as u32, cache.intern(types));
        Self { offset, registers, window: ArrayVec::new() }
    }

    /// Puts everything back where the dispatch loop expects it.
    pub fn leave(&self, core: &mut Core, registers: usize, cache: &Cache) {
        let types = cache.register_types(self);
        for register in 0..registers {
            let value = types.get(register).map(|ty| Value { cell: register as Cell, ty });
            core.registers[register] = value.map(|value| value.read(&cache.cells));
        }
        for value in self.window {
            core.stack.push_reserved(value.read(&cache.cells));
        }
        core.offset = self.offset as usize;
    }

    pub fn holds(&self, cell: Cell) -> bool {
        self.window.iter().any(|value| value.cell == cell)
    }

    /// The lowest temporary that is not in use. Always taking the lowest makes a loop come back to
    /// a state that it has had.
    pub fn free_temporary(&self) -> Cell {
        (FIRST_TEMPORARY..SCRATCH)
            .find(|&cell| !self.holds(cell))
            .expect("there is a temporary for each place in the window")
    }

    /// Notes that what was in one cell is now in another.
    pub fn rename(&mut self, from: Cell, to: Cell) {
        self.window.iter_mut().filter(|value| value.cell == from).for_each(|value| value.cell = to);
    }
}
