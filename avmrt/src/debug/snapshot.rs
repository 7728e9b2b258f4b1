//! A copy of everything that a program can change, so that a debugger can go back to it.

use shared::Operand;
use shared::internal::{Array, OutOfMemory, check_available};

use crate::inspect::inspect;
use crate::machine::Machine;

/// The state of a [`Machine`] between two instructions.
#[derive(Debug)]
pub struct Snapshot {
    stack: Box<[Operand]>,
    registers: Box<[Option<Operand>]>,
    return_offsets: Box<[u32]>,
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
            arrays: inspect(machine).arrays.into(),
            offset: inspect(machine).offset,
            fuel: machine.fuel(),
        })
    }

    /// Puts `machine` back into this state. It must be the machine that was copied: the stack and
    /// the call stack of that one never give back their room, so the values still fit.
    pub fn restore(&self, machine: &mut Machine) {
        let core = &mut machine.core;
        core.stack.slots_mut(self.stack.len()).copy_from_slice(&self.stack);
        core.stack.set_depth(self.stack.len());
        core.registers[..self.registers.len()].copy_from_slice(&self.registers);
        core.calls.set_depth(0);
        self.return_offsets.iter().for_each(|&offset| core.calls.push_reserved(offset));
        // All are freed first, so that the old and the new arrays never take memory together.
        (0..self.arrays.len()).for_each(|number| core.heap.replace(number, Array::Missing));
        for (number, array) in self.arrays.iter().enumerate() {
            core.heap.replace(number, array.clone());
        }
        core.offset = self.offset;
        core.fuel = self.fuel;
    }
}
