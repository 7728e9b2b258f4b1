//! The machine that an embedder holds, its errors, and the loop that moves a run between the tiers.

use std::fmt;
use std::io::{self, Read, Write};

use shared::Operand;
use shared::internal::{
    Array, DEFAULT_FUEL, MAX_ARRAY_LENGTH, NUMBERED_REGISTERS, Quoted, try_with_capacity,
};

use crate::dispatch::Dispatcher;
use crate::element::{AnyElement, ArrayError};
use crate::engine::{Engine, Tuning};
use crate::halt::Halt;
use crate::hot::HotTiers;
use crate::outside::Outside;
use crate::outside::host::Host;
use crate::outside::input::Input;
use crate::program::{Program, Register};
use crate::state::Core;
use crate::step::Flow;
use crate::trap::Trap;

/// One run of a [`Program`]: a stack, registers, arrays, limits and a place in the code.
///
/// A run that stops for fuel can go on where it stopped:
///
/// ```
/// # use avmrt::{Machine, Program, RunError, TrapKind};
/// # fn finish(program: &Program) -> Result<(), RunError> {
/// let mut machine = Machine::new(program);
/// machine.set_fuel(10_000);
/// loop {
///     match machine.run(&mut std::io::stdout()) {
///         Err(RunError::Trap(trap)) if trap.kind() == TrapKind::OutOfFuel => {
///             machine.add_fuel(10_000);
///         }
///         finished => return finished,
///     }
/// }
/// # }
/// ```
pub struct Machine {
    pub(crate) program: Program,
    pub(crate) core: Core,
    pub(crate) dispatcher: Dispatcher,
    pub(crate) hot: HotTiers,
    /// The fuel that a run starts with.
    initial_fuel: u64,
    /// That, and all that was added since.
    pub(crate) fuel_given: u64,
}

impl Machine {
    /// A machine at the start of `program`, with an empty stack and empty registers. It has fuel
    /// for 1,000,000,000 backward jumps and calls, and room for 16,777,216 values, 65,536 calls and
    /// 1 MiB of arrays.
    pub fn new(program: &Program) -> Self {
        Self::with_engine(program, Engine::default())
    }

    /// Like [`new`](Self::new), with a choice of the highest tier that may run.
    pub fn with_engine(program: &Program, engine: Engine) -> Self {
        Self {
            program: program.clone(),
            core: Core::new(),
            dispatcher: Dispatcher::new(Tuning::default()),
            hot: HotTiers::new(engine, Tuning::default()),
            initial_fuel: DEFAULT_FUEL,
            fuel_given: DEFAULT_FUEL,
        }
    }

    /// Fills the register with this name, in any letter case.
    ///
    /// # Errors
    ///
    /// The program has no register with this name.
    #[inline(always)]
    pub fn set(&mut self, name: &str, value: impl Into<Operand>) -> Result<(), UnknownRegister> {
        let unknown = || UnknownRegister::new(name, &self.program);
        self.store(self.program.register(name).ok_or_else(unknown)?, value);
        Ok(())
    }

    /// Like [`set`](Self::set), for a register that is looked up already.
    #[inline]
    pub fn store(&mut self, register: Register, value: impl Into<Operand>) {
        self.core.registers[usize::from(register.0)] = Some(value.into());
    }

    /// Sets how many backward jumps and calls are allowed, from now and after each [`reset`](Self::reset).
    /// `u64::MAX` lasts for centuries, and is what `--fuel unlimited` gives.
    pub fn set_fuel(&mut self, jumps: u64) {
        self.core.fuel = jumps;
        self.initial_fuel = jumps;
        self.fuel_given = jumps;
    }

    /// Allows this run `jumps` more backward jumps and calls.
    pub fn add_fuel(&mut self, jumps: u64) {
        self.core.fuel = self.core.fuel.saturating_add(jumps);
        self.fuel_given = self.fuel_given.saturating_add(jumps);
    }

    /// The backward jumps and calls that are still allowed.
    pub fn fuel(&self) -> u64 {
        self.core.fuel
    }

    /// Sets how many values the stack may hold, and also how many registers may be set aside for
    /// `local`. Each takes 16 bytes.
    pub fn set_max_stack(&mut self, values: usize) {
        self.core.stack.set_limit(values);
        self.core.saved.limit = values;
    }

    /// Sets how many calls may be waiting to return. Each takes 4 bytes.
    pub fn set_max_calls(&mut self, calls: usize) {
        self.core.calls.limit = calls;
    }

    /// Sets how many bytes all arrays may take together.
    pub fn set_max_memory(&mut self, bytes: usize) {
        self.core.heap.limit = bytes;
    }

    /// Makes the array with this name a copy of `elements`, as if `alloc` had made it.
    ///
    /// # Errors
    ///
    /// The program has no such array, an element is not finite, or there is not enough memory.
    pub fn set_array<T: AnyElement>(
        &mut self,
        name: &str,
        elements: &[T],
    ) -> Result<(), ArrayError> {
        let number = self.program.module().array_names().find(name);
        let number = number.ok_or_else(|| ArrayError::UnknownName(name.into()))?;
        if let Some(index) = T::first_not_finite(elements) {
            return Err(ArrayError::NotFinite(index));
        }
        let has_room = self.core.heap.has_room(number, size_of_val(elements) as u64);
        if !has_room || elements.len() > MAX_ARRAY_LENGTH {
            return Err(ArrayError::MemoryLimit);
        }
        let mut copy = try_with_capacity(elements.len()).map_err(|_| ArrayError::MemoryLimit)?;
        copy.extend_from_slice(elements);
        self.core.heap.replace(number, T::into_array(copy.into()));
        Ok(())
    }

    /// The elements of the array with this name, if it exists and holds the type `T`.
    pub fn array<T: AnyElement>(&self, name: &str) -> Option<&[T]> {
        T::slice_of(&self.core.heap.arrays[self.program.module().array_names().find(name)?])
    }

    /// Runs until `exit` or an error. Each instruction that prints writes to `out` at once, so wrap a
    /// file in a [`BufWriter`](std::io::BufWriter). The input is empty, and there are no host functions.
    ///
    /// After a trap the machine is as it was before the instruction that failed, and running it
    /// again tries that instruction again. After `exit`, running it again does nothing.
    ///
    /// # Errors
    ///
    /// An instruction trapped, or writing to `out` failed.
    pub fn run(&mut self, out: &mut impl Write) -> Result<(), RunError> {
        self.run_tiers(&mut Outside { out, input: None, host: None })
    }

    /// Like [`run`](Self::run), with an input for `read`. `out` is flushed before each use of the
    /// reader, so that a prompt shows.
    ///
    /// # Errors
    ///
    /// Those of `run`, or reading failed. Nothing is lost then: if the reader would have blocked,
    /// call this again with the same input once it has more.
    pub fn run_with_input(
        &mut self,
        input: &mut Input<impl Read>,
        out: &mut impl Write,
    ) -> Result<(), RunError> {
        self.run_tiers(&mut Outside { out, input: Some(input), host: None })
    }

    /// Like [`run_with_input`](Self::run_with_input), with functions for `host` too.
    ///
    /// # Errors
    ///
    /// Those of `run_with_input`. The error of a host function is the source of its trap.
    ///
    /// # Panics
    ///
    /// A panic in a host function goes on from here. [`reset`](Self::reset) the machine after that.
    pub fn run_with_host(
        &mut self,
        host: &mut Host<'_>,
        input: &mut Input<impl Read>,
        out: &mut impl Write,
    ) -> Result<(), RunError> {
        host.link(&self.program);
        self.run_tiers(&mut Outside { out, input: Some(input), host: Some(host) })
    }

    /// The values on the stack, oldest first.
    pub fn stack(&self) -> &[Operand] {
        self.core.stack.values()
    }

    /// The value in the register with this name, unless there is none or it is empty.
    #[inline(always)]
    pub fn register(&self, name: &str) -> Option<Operand> {
        self.load(self.program.register(name)?)
    }

    /// Like [`register`](Self::register), for a register that is looked up already.
    #[inline]
    pub fn load(&self, register: Register) -> Option<Operand> {
        self.core.registers[usize::from(register.0)]
    }

    /// The value in a register from `int8(0)` to `int8(15)`, unless it is empty.
    pub fn numbered_register(&self, number: usize) -> Option<Operand> {
        *self.core.registers[..NUMBERED_REGISTERS].get(number)?
    }

    /// Goes back to the start, with an empty stack, empty registers, no arrays, no calls and fresh
    /// fuel. The limits and all other memory stay, so repeating a run allocates only its arrays.
    pub fn reset(&mut self) {
        self.core.stack.clear();
        self.core.registers[..self.program.module().register_count()].fill(None);
        self.core.calls.set_depth(0);
        self.core.saved.depth = 0;
        for array in 0..self.program.module().array_names().count() {
            self.core.heap.replace(array, Array::Missing);
        }
        self.core.offset = 0;
        self.set_fuel(self.initial_fuel);
        self.hot.reset();
    }

    fn run_tiers(&mut self, outside: &mut Outside<'_>) -> Result<(), RunError> {
        self.move_between_tiers(outside).map_err(|halt| self.explain(halt))
    }

    #[inline(always)]
    fn move_between_tiers(&mut self, outside: &mut Outside<'_>) -> Result<(), Halt> {
        let module = self.program.module();
        let core = &mut self.core;
        let hot = &mut self.hot;
        loop {
            let mut count = 0;
            let flow = match hot.engine {
                Engine::Step => core.run_stepwise(module, outside, &mut count),
                _ => self.dispatcher.run(
                    core,
                    module,
                    outside,
                    &mut count,
                    hot.instructions_until_worth(),
                ),
            };
            hot.statistics.interpreted_instructions += count;
            hot.earn(count);
            if flow? == Flow::Exit {
                return Ok(());
            }
            hot.run(core, module, outside)?;
        }
    }

    #[cold]
    pub(crate) fn explain(&self, halt: Halt) -> RunError {
        let trap = |kind| Trap::new(kind, &self.program, &self.core, self.fuel_given);
        match halt {
            Halt::Trap(kind) => trap(kind).into(),
            Halt::Outside(cause) => trap(cause.kind).with_cause(*cause).into(),
            Halt::Input(error) => RunError::Input(error),
            Halt::Output(error) => RunError::Output(error),
        }
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Machine")
            .field("program", &self.program)
            .field("offset", &self.core.offset)
            .field("depth", &self.stack().len())
            .field("fuel", &self.fuel())
            .finish_non_exhaustive()
    }
}

/// Why a run did not reach `exit`.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The program has an error, or has reached a limit.
    #[error(transparent)]
    Trap(#[from] Trap),
    /// The output could not be written.
    #[error("cannot write the output: {0}")]
    Output(#[source] io::Error),
    /// The input could not be read. If that is because it [would block](io::ErrorKind::WouldBlock),
    /// run the machine again once there is more.
    #[error("cannot read the input: {0}")]
    Input(#[source] io::Error),
}

/// A name that is not one of the program's registers. Its message lists those.
#[derive(Clone, Debug, thiserror::Error)]
pub struct UnknownRegister {
    name: String,
    program: Program,
}

impl UnknownRegister {
    #[cold]
    fn new(name: &str, program: &Program) -> Self {
        Self { name: name.into(), program: program.clone() }
    }
}

impl fmt::Display for UnknownRegister {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "there is no register {}; {}",
            Quoted(&self.name),
            self.program.registers_text()
        )
    }
}
