//! Access to the inside of a machine, for the tools and the tests.

use std::io::{Read, Write};

use shared::Operand;
use shared::internal::{Array, Module, NUMBERED_REGISTERS, REGISTERS};

use crate::dispatch::Dispatcher;
use crate::engine::{Engine, Statistics, Tuning};
use crate::hot::HotTiers;
use crate::machine::Machine;
use crate::outside::Outside;
use crate::outside::input::Input;
use crate::program::Program;
use crate::run_error::RunError;
use crate::step::Flow;

/// The verified bytecode of a program.
pub fn module_of(program: &Program) -> &Module {
    program.module()
}

/// What the tools can see of a [`Machine`], beyond its promised interface.
#[derive(Clone, Copy)]
pub struct View<'a> {
    /// The verified bytecode that it runs.
    pub module: &'a Module,
    /// The offset of the next instruction.
    pub offset: usize,
    /// The offset to return to for each call that has not returned, oldest first.
    pub return_offsets: &'a [u32],
    /// The registers that the program can use, by number.
    pub registers: &'a [Option<Operand>],
    /// The arrays that the program can use, by number.
    pub arrays: &'a [Array],
    /// What its tiers have done.
    pub statistics: &'a Statistics,
    /// How many operations the dispatch loop has decoded.
    pub decoded_ops: usize,
}

/// Looks inside a machine.
#[inline]
pub fn inspect(Machine { program, core, dispatcher, hot, .. }: &Machine) -> View<'_> {
    let module = program.module();
    View {
        module,
        offset: core.offset,
        return_offsets: core.calls.return_offsets(),
        registers: &core.registers[..module.register_count()],
        arrays: &core.heap.arrays[..module.array_names().count()],
        statistics: &hot.statistics,
        decoded_ops: dispatcher.decoded_ops(),
    }
}

/// Returns a machine whose tiers work differently from usual.
pub fn tuned_machine(program: &Program, engine: Engine, tuning: Tuning) -> Machine {
    let mut machine = Machine::new(program);
    machine.hot = HotTiers::new(engine, tuning);
    machine
}

/// Returns the name of each form that a slot of threaded code can have: its type, its head and its
/// tail, as in `int32 Add IfLess`.
pub fn form_names() -> Vec<String> {
    HotTiers::form_names()
}

/// Returns, for each slot of a machine's threaded code, the name of its form and the offset of the
/// instruction at which its work starts.
pub fn slot_forms(machine: &Machine) -> Vec<(String, usize)> {
    machine.hot.slot_forms()
}

/// Puts another array in the place of the one with this number, and returns the old one. An array
/// that is taken out in this way still counts toward the limit on memory.
pub fn swap_array(machine: &mut Machine, number: usize, array: Array) -> Array {
    std::mem::replace(&mut machine.core.heap.arrays[number], array)
}

/// Executes one instruction in the first tier, and returns whether the run goes on. The errors are
/// those of [`Machine::run_with_input`].
pub fn single_step(
    machine: &mut Machine,
    input: &mut Input<dyn Read + '_>,
    out: &mut dyn Write,
) -> Result<bool, RunError> {
    let outside = &mut Outside { out, input: Some(input), host: None };
    let flow = machine.core.step(machine.program.module(), outside);
    Ok(flow.map_err(|halt| machine.explain(halt))? != Flow::Exit)
}

/// Moves to the start of another program, keeping the stack and the numbered registers.
pub fn continue_with(machine: &mut Machine, program: &Program) {
    machine.core.registers.truncate(NUMBERED_REGISTERS);
    machine.core.registers.resize(REGISTERS, None);
    machine.dispatcher = Dispatcher::default();
    machine.core.offset = 0;
    machine.program = program.clone();
    machine.hot = HotTiers::new(machine.hot.engine, machine.hot.tuning);
}

/// Returns the typed operations that a machine has lowered, as text.
pub fn lowered_listing(machine: &Machine) -> String {
    machine.hot.listing(machine.program.module())
}
