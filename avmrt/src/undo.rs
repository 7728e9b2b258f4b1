//! A copy of the little that one instruction can change, so that a debugger can take it back.

use shared::Operand;
use shared::internal::bytecode::code::Instruction;
use shared::internal::instruction::{Effect, Opcode};

use crate::machine::Machine;

/// The most values that an instruction takes from the stack.
const MAX_INPUTS: usize = 3;

/// What is needed to take back one instruction. Unlike a [`Snapshot`](crate::snapshot::Snapshot),
/// it has the same small size for every machine.
#[derive(Clone, Copy, Debug)]
pub struct Undo {
    offset: usize,
    fuel: u64,
    depth: usize,
    /// The top of the stack, oldest first. Where the stack is shallower, the last ones are filler.
    top: [Operand; MAX_INPUTS],
    other: Other,
}

/// What an instruction changes besides the stack.
#[derive(Clone, Copy, Debug)]
enum Other {
    Nothing,
    Register { register: usize, old: Option<Operand> },
    Element { array: usize, index: usize, old: Operand },
    Call,
    Return { offset: u32 },
}

impl Undo {
    /// Saves what `instruction`, the next one of `machine`, will overwrite. Gives `None` if that is
    /// a deep stack or a whole array, and may do so if the instruction is going to trap.
    #[inline]
    pub fn before(instruction: Instruction, machine: &Machine) -> Option<Self> {
        let (Instruction { opcode, argument, .. }, core) = (instruction, &machine.core);
        let other = match opcode {
            _ if opcode.info().effect == Effect::Whole && core.stack.depth() > MAX_INPUTS => {
                return None;
            }
            Opcode::Alloc => return None,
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
        let stack = core.stack.values();
        let top = stack.last_chunk().copied().unwrap_or_else(|| {
            std::array::from_fn(|index| stack.get(index).copied().unwrap_or(Operand::from(0_i8)))
        });
        Some(Self { offset: core.offset, fuel: core.fuel, depth: stack.len(), top, other })
    }

    /// Takes the instruction back. It must be the last one that `machine` carried out.
    pub fn apply(&self, machine: &mut Machine) {
        let (core, saved) = (&mut machine.core, self.depth.min(MAX_INPUTS));
        core.stack.set_depth(self.depth - saved);
        self.top[..saved].iter().for_each(|&value| core.stack.push_reserved(value));
        match self.other {
            Other::Nothing => {}
            Other::Register { register, old } => core.registers[register] = old,
            Other::Element { array, index, old } => core.heap.arrays[array].put(index, old),
            Other::Call => drop(core.calls.pop()),
            Other::Return { offset } => core.calls.push_reserved(offset),
        }
        (core.offset, core.fuel) = (self.offset, self.fuel);
    }
}
