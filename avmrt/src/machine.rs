//! The machine that an embedder holds, and the loop that moves a run between the tiers.

use std::fmt;
use std::io::{self, Write};

use shared::Operand;
use shared::internal::limits::{DEFAULT_FUEL, NUMBERED_REGISTERS};
use shared::internal::text::Quoted;

use crate::engine::Engine;
use crate::hot::HotTier;
use crate::program::Program;
use crate::step::{Core, Flow, Halt};
use crate::trap::Trap;

/// One run of a [`Program`]: a stack, registers, limits and a place in the code.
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
    program: Program,
    core: Core,
    hot: HotTier,
    engine: Engine,
    /// The fuel that a run starts with.
    initial_fuel: u64,
    /// That, and all that was added since.
    fuel_given: u64,
    /// The instructions carried out, except by lowered code.
    count: u64,
}

/// Why a run did not reach `exit`.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The program is at fault, or has reached a limit.
    #[error(transparent)]
    Trap(#[from] Trap),
    /// The output could not be written.
    #[error("cannot write the output: {0}")]
    Output(#[source] io::Error),
}

/// A name that is not one of the program's registers. Its message lists those.
#[derive(Clone, Debug, thiserror::Error)]
pub struct UnknownRegister {
    name: String,
    program: Program,
}

impl Machine {
    /// A machine at the start of `program`, with an empty stack and empty registers. It has fuel
    /// for 1,000,000,000 backward jumps, and room for 16,777,216 values.
    pub fn new(program: &Program) -> Self {
        Self::with_engine(program, Engine::Full)
    }

    /// Like [`new`](Self::new), with a choice of tiers.
    pub fn with_engine(program: &Program, engine: Engine) -> Self {
        Self {
            program: program.clone(),
            core: Core::new(),
            hot: HotTier::new(engine),
            engine,
            initial_fuel: DEFAULT_FUEL,
            fuel_given: DEFAULT_FUEL,
            count: 0,
        }
    }

    /// Fills the register with this name, in any letter case.
    pub fn set(&mut self, name: &str, value: impl Into<Operand>) -> Result<(), UnknownRegister> {
        let unknown = || UnknownRegister { name: name.into(), program: self.program.clone() };
        let register = self.program.register_number(name).ok_or_else(unknown)?;
        self.core.registers[register] = Some(value.into());
        Ok(())
    }

    /// Sets how many backward jumps may be taken, from now and after each [`reset`](Self::reset).
    /// `u64::MAX` lasts for centuries, and is what `--fuel unlimited` gives.
    pub fn set_fuel(&mut self, jumps: u64) {
        (self.core.fuel, self.initial_fuel, self.fuel_given) = (jumps, jumps, jumps);
    }

    /// Allows this run `jumps` more backward jumps.
    pub fn add_fuel(&mut self, jumps: u64) {
        self.core.fuel = self.core.fuel.saturating_add(jumps);
        self.fuel_given = self.fuel_given.saturating_add(jumps);
    }

    /// The backward jumps that may still be taken.
    pub fn fuel(&self) -> u64 {
        self.core.fuel
    }

    /// Sets how many values the stack may hold. Each takes 16 bytes.
    pub fn set_max_stack(&mut self, values: usize) {
        self.core.stack.set_limit(values);
    }

    /// Runs until `exit` or an error. Each `dump` and `print` writes to `out` at once, so wrap a
    /// file in a [`BufWriter`](std::io::BufWriter).
    ///
    /// After a trap the machine is as it was before the instruction that failed, and running it
    /// again tries that instruction again. After `exit`, running it again does nothing.
    pub fn run(&mut self, out: &mut impl Write) -> Result<(), RunError> {
        self.run_tiers(out).map_err(|halt| self.explain(halt))
    }

    /// The values on the stack, oldest first.
    pub fn stack(&self) -> &[Operand] {
        self.core.stack.values()
    }

    /// The value in the register with this name, unless there is none or it is empty.
    pub fn register(&self, name: &str) -> Option<Operand> {
        self.core.registers[self.program.register_number(name)?]
    }

    /// The value in a register from `int8(0)` to `int8(15)`, unless it is empty.
    pub fn numbered_register(&self, number: usize) -> Option<Operand> {
        *self.core.registers[..NUMBERED_REGISTERS].get(number)?
    }

    /// Goes back to the start, with an empty stack, empty registers and fresh fuel. The limits and
    /// the memory stay, so repeating a run allocates nothing.
    pub fn reset(&mut self) {
        self.core.stack.clear();
        self.core.registers[..self.program.module().register_count()].fill(None);
        self.core.offset = 0;
        self.set_fuel(self.initial_fuel);
        self.hot.reset();
        self.count = 0;
    }

    fn run_tiers(&mut self, out: &mut dyn Write) -> Result<(), Halt> {
        let Self { core, hot, count, .. } = self;
        let module = self.program.module();
        if self.engine == Engine::Stepwise {
            while core.step(module, out)? != Flow::Exit {
                *count += 1;
            }
            *count += 1;
            return Ok(());
        }
        loop {
            let before = *count;
            let flow = core.dispatch(module, out, count);
            hot.earn(*count - before);
            if flow? == Flow::Exit {
                return Ok(());
            }
            if hot.has_credit() {
                hot.run(core, module, out)?;
            }
        }
    }

    #[cold]
    fn explain(&self, halt: Halt) -> RunError {
        match halt {
            Halt::Trap(kind) => Trap::new(kind, &self.program, &self.core, self.fuel_given).into(),
            Halt::Output(error) => RunError::Output(error),
        }
    }
}

/// What the tools need of a [`Machine`], beyond its promised interface.
pub trait MachineInternals {
    /// The program that it runs.
    fn program(&self) -> &Program;

    /// The offset of the next instruction.
    fn offset(&self) -> usize;

    /// Carries out one instruction, and says whether the run goes on.
    ///
    /// # Errors
    ///
    /// The same as for [`Machine::run`].
    fn step(&mut self, out: &mut dyn Write) -> Result<bool, RunError>;

    /// Moves to the start of another program, keeping the stack and the numbered registers.
    fn continue_with(&mut self, program: &Program);

    /// The instructions carried out so far. Lowered code does not count its own.
    fn instructions_counted(&self) -> u64;
}

impl MachineInternals for Machine {
    fn program(&self) -> &Program {
        &self.program
    }

    fn offset(&self) -> usize {
        self.core.offset
    }

    fn step(&mut self, out: &mut dyn Write) -> Result<bool, RunError> {
        let flow = self.core.step(self.program.module(), out).map_err(|halt| self.explain(halt))?;
        Ok(flow != Flow::Exit)
    }

    fn continue_with(&mut self, program: &Program) {
        self.core.registers[NUMBERED_REGISTERS..].fill(None);
        self.core.offset = 0;
        self.program = program.clone();
        self.hot = HotTier::new(self.engine);
    }

    fn instructions_counted(&self) -> u64 {
        self.count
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
