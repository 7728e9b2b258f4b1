//! A copy of the little that one instruction can change, so that a debugger can take it back.

use shared::Operand;
use shared::internal::code::Instruction;
use shared::internal::{Array, Effect, Opcode};

use crate::machine::Machine;

/// The most values that an instruction takes from the stack.
const MAX_INPUTS: usize = 3;
/// The largest stack or array that is copied whole.
const MAX_COPIED_BYTES: usize = 1 << 20;

/// What is needed to take back one instruction. Unlike a [`Snapshot`](super::Snapshot),
/// it is small however large the machine is.
#[derive(Debug)]
pub struct Undo {
    offset: usize,
    fuel: u64,
    depth: usize,
    /// The top of the stack, oldest first. Where the stack is shallower, the last ones are filler.
    top: [Operand; MAX_INPUTS],
    other: Other,
}

/// What an instruction changes besides the top of the stack.
#[derive(Debug)]
enum Other {
    Nothing,
    Register { register: usize, old: Option<Operand> },
    Element { array: usize, index: usize, old: Operand },
    Array { array: usize, old: Array },
    Stack(Box<[Operand]>),
    Call,
    Return { offset: u32 },
}

impl Undo {
    /// Saves what `instruction`, the next one of `machine`, will overwrite. Returns `None` if that is
    /// a large stack or array as a whole, and may do so if the instruction is going to trap.
    #[inline]
    pub fn before(instruction: Instruction, machine: &Machine) -> Option<Self> {
        let Instruction { opcode, argument, .. } = instruction;
        let core = &machine.core;
        let stack = core.stack.values();
        let other = match opcode {
            _ if opcode.info().effect == Effect::Whole => {
                Other::Stack((size_of_val(stack) <= MAX_COPIED_BYTES).then(|| stack.into())?)
            }
            Opcode::Alloc => {
                let old = &core.heap.arrays[argument];
                let old = (old.bytes() <= MAX_COPIED_BYTES).then(|| old.clone())?;
                Other::Array { array: argument, old }
            }
            Opcode::Store => Other::Register { register: argument, old: core.registers[argument] },
            Opcode::Put => {
                let index = usize::try_from(core.stack.top_two()[0].to_i32()?).ok()?;
                let old = core.heap.arrays[argument].get(index)?;
                Other::Element { array: argument, index, old }
            }
            Opcode::Call => Other::Call,
            Opcode::Ret => Other::Return { offset: *core.calls.return_offsets().last()? },
            _ => Other::Nothing,
        };
        let top = stack.last_chunk().copied().unwrap_or_else(|| {
            std::array::from_fn(|index| stack.get(index).copied().unwrap_or(Operand::from(0_i8)))
        });
        Some(Self { offset: core.offset, fuel: core.fuel, depth: stack.len(), top, other })
    }

    /// The memory that it takes besides its own size.
    #[inline]
    pub fn copied_bytes(&self) -> usize {
        match &self.other {
            Other::Array { old, .. } => old.bytes(),
            Other::Stack(values) => size_of_val(&values[..]),
            _ => 0,
        }
    }

    /// Takes the instruction back. It must be the last one that `machine` executed.
    pub fn apply(self, machine: &mut Machine) {
        let core = &mut machine.core;
        let saved = self.depth.min(MAX_INPUTS);
        core.stack.set_depth(self.depth - saved);
        self.top[..saved].iter().for_each(|&value| core.stack.push_reserved(value));
        match self.other {
            Other::Nothing => {}
            Other::Register { register, old } => core.registers[register] = old,
            Other::Element { array, index, old } => core.heap.arrays[array].put(index, old),
            Other::Array { array, old } => core.heap.replace(array, old),
            Other::Stack(values) => core.stack.slots_mut(self.depth).copy_from_slice(&values),
            Other::Call => drop(core.calls.pop()),
            Other::Return { offset } => core.calls.push_reserved(offset),
        }
        core.offset = self.offset;
        core.fuel = self.fuel;
    }
}
