//! What only a debugger needs: a fast way forward, and two ways back to an earlier state.

use shared::Operand;
use shared::internal::code::Instruction;
use shared::internal::{Array, Effect, Opcode, OutOfMemory, RawRegister, check_available};

use crate::dispatch::Accesses;
use crate::inspect::inspect;
use crate::machine::Machine;

/// Makes each [`leap`] end before the instructions at these offsets, which are in ascending order.
/// The machine must then only leap and take single steps.
pub fn set_barriers(Machine { program, core, dispatcher, .. }: &mut Machine, offsets: Vec<usize>) {
    dispatcher.set_barriers(core, program.module(), offsets);
}

/// Executes at most `most` instructions in the dispatch loop, and returns how many. It ends before
/// a barrier, and before any instruction that needs the first tier.
pub fn leap(machine: &mut Machine, most: u64, accesses: &mut Accesses) -> u64 {
    machine.dispatcher.leap(&mut machine.core, machine.program.module(), most, accesses)
}

/// A copy of all that a program can change in a [`Machine`], taken between two instructions.
#[derive(Debug)]
pub struct Snapshot {
    stack: Box<[Operand]>,
    registers: Box<[Option<Operand>]>,
    return_offsets: Box<[u32]>,
    saved: Box<[RawRegister]>,
    arrays: Box<[Array]>,
    offset: usize,
    fuel: u64,
}

impl Snapshot {
    /// The bytes that a snapshot of `machine` would take now.
    pub fn bytes_for(machine: &Machine) -> usize {
        size_of::<Self>()
            + size_of_val(machine.stack())
            + size_of_val(inspect(machine).registers)
            + size_of_val(inspect(machine).return_offsets)
            + size_of_val(machine.core.saved.values())
            + size_of_val(inspect(machine).arrays)
            + machine.core.heap.bytes
    }

    /// Copies the state of `machine`.
    ///
    /// # Errors
    ///
    /// The system refused the memory.
    pub fn of(machine: &Machine) -> Result<Self, OutOfMemory> {
        check_available(Self::bytes_for(machine))?;
        Ok(Self {
            stack: machine.stack().into(),
            registers: inspect(machine).registers.into(),
            return_offsets: inspect(machine).return_offsets.into(),
            saved: machine.core.saved.values().into(),
            arrays: inspect(machine).arrays.into(),
            offset: inspect(machine).offset,
            fuel: machine.fuel(),
        })
    }

    /// Puts `machine` back into this state. It must be the machine that was copied: the stacks
    /// of that one never give back their room, so the values still fit.
    pub fn restore(&self, machine: &mut Machine) {
        let core = &mut machine.core;
        core.stack.slots_mut(self.stack.len()).copy_from_slice(&self.stack);
        core.stack.set_depth(self.stack.len());
        core.registers[..self.registers.len()].copy_from_slice(&self.registers);
        core.calls.set_depth(0);
        self.return_offsets.iter().for_each(|&offset| core.calls.push_reserved(offset));
        core.saved.slots[..self.saved.len()].copy_from_slice(&self.saved);
        core.saved.depth = self.saved.len();
        // All are freed first, so that the old and the new arrays never take memory together.
        (0..self.arrays.len()).for_each(|number| core.heap.replace(number, Array::Missing));
        for (number, array) in self.arrays.iter().enumerate() {
            core.heap.replace(number, array.clone());
        }
        core.offset = self.offset;
        core.fuel = self.fuel;
    }
}

/// The most values that an instruction takes from the stack.
const MAX_INPUTS: usize = 3;
/// The largest stack or array that is copied whole.
const MAX_COPIED_BYTES: usize = 1 << 20;

/// What is needed to take back one instruction. Unlike a [`Snapshot`],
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
    Return { offset: u32, locals: Box<[Option<Operand>]> },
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
                let index = usize::try_from(core.stack.top_two()[0].to_i64()?).ok()?;
                let old = core.heap.arrays[argument].get(index)?;
                Other::Element { array: argument, index, old }
            }
            Opcode::Call => Other::Call,
            Opcode::Ret => {
                let offset = *core.calls.return_offsets().last()?;
                let locals = machine.program.module().locals_of_call(offset).iter();
                Other::Return {
                    offset,
                    locals: locals.map(|&it| core.registers[usize::from(it)]).collect(),
                }
            }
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
            Other::Return { locals, .. } => size_of_val(&locals[..]),
            _ => 0,
        }
    }

    /// Takes the instruction back. It must be the last one that `machine` executed.
    pub fn apply(self, machine: &mut Machine) {
        let core = &mut machine.core;
        let module = machine.program.module();
        let saved = self.depth.min(MAX_INPUTS);
        core.stack.set_depth(self.depth - saved);
        self.top[..saved].iter().for_each(|&value| core.stack.push_reserved(value));
        match self.other {
            Other::Nothing => {}
            Other::Register { register, old } => core.registers[register] = old,
            Other::Element { array, index, old } => _ = core.heap.arrays[array].put(index, old),
            Other::Array { array, old } => core.heap.replace(array, old),
            Other::Stack(values) => core.stack.slots_mut(self.depth).copy_from_slice(&values),
            Other::Call => {
                let locals = core.calls.pop().map(|offset| module.locals_of_call(offset));
                core.saved.restore(locals.unwrap_or_default(), &mut core.registers);
            }
            Other::Return { offset, locals } => {
                core.calls.push_reserved(offset);
                core.saved.set_aside(module.locals_of_call(offset), &mut core.registers);
                for (&register, value) in module.locals_of_call(offset).iter().zip(locals) {
                    core.registers[usize::from(register)] = value;
                }
            }
        }
        core.offset = self.offset;
        core.fuel = self.fuel;
    }
}
