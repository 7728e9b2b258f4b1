//! Access to the inside of a machine, for the tools.

use std::io::Write;

use shared::Operand;
use shared::internal::array::Array;
use shared::internal::bytecode::Module;
use shared::internal::limits::NUMBERED_REGISTERS;

use crate::engine::{Engine, Statistics, Tuning};
use crate::hot::HotTiers;
use crate::machine::Machine;
use crate::program::Program;
use crate::run_error::RunError;
use crate::step::Flow;

/// The verified bytecode of a program.
pub fn module_of(program: &Program) -> &Module {
    program.module()
}

/// What the tools need of a [`Machine`], beyond its promised interface.
pub trait MachineInternals {
    /// A machine whose tiers work differently from usual.
    fn with_tuning(program: &Program, engine: Engine, tuning: Tuning) -> Self;

    /// The program that it runs.
    fn program(&self) -> &Program;

    /// The verified bytecode of that program.
    fn module(&self) -> &Module;

    /// The offset of the next instruction.
    fn offset(&self) -> usize;

    /// The offset to return to for each call that has not returned, oldest first.
    fn return_offsets(&self) -> &[u32];

    /// The registers that the program can use, by number.
    fn registers(&self) -> &[Option<Operand>];

    /// The arrays that the program can use, by number.
    fn arrays(&self) -> &[Array];

    /// Puts another array in the place of the one with this number, and gives the old one. An
    /// array that is taken out in this way still counts toward the limit on memory.
    fn swap_array(&mut self, number: usize, array: Array) -> Array;

    /// Carries out one instruction in the first tier, and says whether the run goes on.
    ///
    /// # Errors
    ///
    /// The same as for [`Machine::run`].
    fn step(&mut self, out: &mut dyn Write) -> Result<bool, RunError>;

    /// Moves to the start of another program, keeping the stack and the numbered registers.
    fn continue_with(&mut self, program: &Program);

    /// What its tiers have done.
    fn statistics(&self) -> &Statistics;

    /// The typed operations that it has lowered, as text.
    fn lowered_listing(&self) -> String;
}

impl MachineInternals for Machine {
    fn with_tuning(program: &Program, engine: Engine, tuning: Tuning) -> Self {
        let mut machine = Self::new(program);
        machine.hot = HotTiers::new(engine, tuning);
        machine
    }

    fn program(&self) -> &Program {
        &self.program
    }

    #[inline]
    fn module(&self) -> &Module {
        self.program.module()
    }

    #[inline]
    fn offset(&self) -> usize {
        self.core.offset
    }

    #[inline]
    fn return_offsets(&self) -> &[u32] {
        self.core.calls.return_offsets()
    }

    fn registers(&self) -> &[Option<Operand>] {
        &self.core.registers[..self.module().register_count()]
    }

    fn arrays(&self) -> &[Array] {
        &self.core.heap.arrays[..self.module().array_names().count()]
    }

    fn swap_array(&mut self, number: usize, array: Array) -> Array {
        std::mem::replace(&mut self.core.heap.arrays[number], array)
    }

    fn step(&mut self, out: &mut dyn Write) -> Result<bool, RunError> {
        let flow = self.core.step(self.program.module(), out).map_err(|halt| self.explain(halt))?;
        Ok(flow != Flow::Exit)
    }

    fn continue_with(&mut self, program: &Program) {
        self.core.registers[NUMBERED_REGISTERS..].fill(None);
        self.core.offset = 0;
        self.program = program.clone();
        self.hot = HotTiers::new(self.hot.engine, self.hot.tuning);
    }

    fn statistics(&self) -> &Statistics {
        &self.hot.statistics
    }

    fn lowered_listing(&self) -> String {
        self.hot.listing(self.module())
    }
}
