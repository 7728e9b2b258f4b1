//! Access to the inside of a machine, for the tools and the tests.

use std::io::{Read, Write};

use shared::Operand;
use shared::internal::{
    Array, Module, NUMBERED_REGISTERS, OutOfMemory, REGISTERS, RawRegister, from_raw,
};

use crate::dispatch::{Counts, Dispatcher};
use crate::engine::{Engine, Statistics, Tuning};
use crate::hot::HotTiers;
use crate::machine::{Machine, RunError};
use crate::outside::Outside;
use crate::outside::input::Input;
use crate::program::Program;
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
    /// What those calls have set aside for `local`, oldest first.
    pub saved: &'a [RawRegister],
    /// The arrays that the program can use, by number.
    pub arrays: &'a [Array],
    /// What its tiers have done.
    pub statistics: &'a Statistics,
    /// What the dispatch loop has counted, after [`start_counting`].
    pub counts: Option<&'a Counts>,
}

impl View<'_> {
    /// Returns the locals of the call at `index` among [`return_offsets`](Self::return_offsets): the
    /// number of each, and what it holds for that call.
    pub fn locals_of_call(&self, index: usize) -> Vec<(usize, Option<Operand>)> {
        let locals_of =
            |&offset: &u32| self.module.locals_of_call(offset).iter().map(|&it| usize::from(it));
        let mut locals: Vec<_> =
            locals_of(&self.return_offsets[index]).map(|it| (it, self.registers[it])).collect();
        if locals.is_empty() {
            return locals;
        }
        // A later call may have set one aside again. The earliest of those has its value.
        let later = self.return_offsets[index + 1..].iter().flat_map(locals_of);
        for (register, &saved) in later.rev().zip(self.saved.iter().rev()) {
            locals
                .iter_mut()
                .filter(|local| local.0 == register)
                .for_each(|local| local.1 = from_raw(saved));
        }
        locals
    }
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
        saved: core.saved.values(),
        arrays: &core.heap.arrays[..module.array_names().count()],
        statistics: &hot.statistics,
        counts: dispatcher.counts.as_deref(),
    }
}

/// Returns a machine whose tiers work differently from usual.
pub fn tuned_machine(program: &Program, engine: Engine, tuning: Tuning) -> Machine {
    let mut machine = Machine::new(program);
    machine.hot = HotTiers::new(engine, tuning);
    machine.dispatcher = Dispatcher::new(tuning);
    machine
}

/// Makes a new machine run on the dispatch loop alone, and count what it does there.
///
/// # Errors
///
/// The system refused the memory for the counts.
pub fn start_counting(machine: &mut Machine) -> Result<(), OutOfMemory> {
    machine.hot.engine = Engine::Dispatch;
    machine.dispatcher.start_counting(machine.program.module())
}

/// Returns the superinstructions that a machine has decoded, a line for each.
pub fn decoded_listing(machine: &Machine) -> String {
    machine.dispatcher.listing(machine.program.module())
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
    machine.dispatcher = Dispatcher::new(machine.hot.tuning);
    machine.core.offset = 0;
    machine.program = program.clone();
    machine.hot = HotTiers::new(machine.hot.engine, machine.hot.tuning);
}

/// Returns the typed operations that a machine has lowered, as text.
pub fn lowered_listing(machine: &Machine) -> String {
    machine.hot.listing(machine.program.module())
}
