//! Running a program on this implementation, to learn what another one should do.

use std::io::Read;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use avm_console::Failure;
use avmc::internal::{Source, SourceOptions};
use avmc::{Assembler, Diagnostics, Severity};
use avmrt::internal::{RunOptions, inspect, single_step};
use avmrt::{Machine, Program, RunError, TrapKind};
use clap::Parser;
use shared::Operand;
use shared::internal::{ArgumentKind, Opcode, code};

use crate::data;
use crate::program::{Input, Route, code_lines, has_label};

/// The most that a run may write, here or in the tested VM.
pub const MAX_OUTPUT_BYTES: usize = 1 << 20;

/// Each recorded step may cost a run of the tested VM, when a difference is diagnosed.
const MAX_RECORDED_STEPS: usize = 400;

/// The code of the error for a run that was cut short, and so shows nothing about the program.
pub const TOO_LONG: &str = "timeout";

/// Parsing them takes longer than most runs.
static NO_FLAGS: LazyLock<Result<Flags, Failure>> = LazyLock::new(|| Flags::of(&[]));

/// What this implementation does with a program.
#[derive(Default)]
pub struct Expected {
    pub output: Vec<u8>,
    /// The same output, in the pieces that are compared.
    pub items: Vec<Item>,
    /// The first error.
    pub error: Option<ProgramError>,
    /// The first instructions that ran, with the one that trapped.
    pub steps: Vec<Step>,
    pub has_code_after_exit: bool,
}

/// One thing that a program wrote.
pub enum Item {
    /// From `print`. Another implementation may write a newline after it.
    Byte(u8),
    /// From `text`, or from `write` with a number of decimals.
    TextByte(u8),
    /// Another implementation may write it in another notation.
    Number { text: String, ends_line: bool },
}

impl Item {
    /// Returns whether it is from `text` or `write`, which must add nothing to their output.
    pub fn is_exact(&self) -> bool {
        matches!(self, Self::TextByte(_) | Self::Number { ends_line: false, .. })
    }
}

/// An assembly error or a trap.
pub struct ProgramError {
    pub line: u32,
    pub code: &'static str,
    pub message: String,
}

/// One run of one instruction.
pub struct Step {
    pub opcode: Opcode,
    /// The literal of `push` or `assert`.
    pub constant: Option<Operand>,
    /// The values that it took from the stack, the top one last.
    pub inputs: Vec<Operand>,
    /// The depth of the stack before it.
    pub depth: usize,
    pub has_trapped: bool,
}

impl ProgramError {
    /// Returns the errors of a source that does not assemble, in line order.
    pub fn all_of(diagnostics: &Diagnostics) -> impl Iterator<Item = Self> {
        let errors = diagnostics.into_iter().filter(|each| each.severity() == Severity::Error);
        errors.map(|each| Self {
            line: each.line(),
            code: each.code(),
            message: each.message().into(),
        })
    }

    pub fn of_run(error: &RunError) -> Self {
        match error {
            RunError::Trap(trap) => Self {
                line: trap.line().unwrap_or(1),
                code: trap.kind().code(),
                message: trap.to_string(),
            },
            other => Self::without_line("io", other),
        }
    }

    pub fn without_line(code: &'static str, message: impl ToString) -> Self {
        Self { line: 1, code, message: message.to_string() }
    }
}

impl Step {
    /// Returns the value that it makes, if it is a `push` or arithmetic that succeeds.
    pub fn result(&self) -> Option<Operand> {
        match (self.opcode.binary_operation(), &self.inputs[..]) {
            (Some(operation), &[left, right]) => operation.apply(left, right).ok(),
            _ => self.constant.filter(|_| self.opcode == Opcode::Push),
        }
    }
}

impl Expected {
    /// Runs `program`. A run that is too long ends with the error [`TOO_LONG`].
    pub fn of(program: &str, input: Input, timeout: Duration) -> Self {
        let mut expected = Self::default();
        expected.error = if input.is_unreadable() {
            Some(ProgramError::without_line("io", "the file cannot be read"))
        } else {
            expected.run(program, input.route(), timeout).err()
        };
        let lines = code_lines(program);
        let mut from_exit = lines.iter().skip_while(|code| !code.eq_ignore_ascii_case("exit"));
        // A jump or a call can reach a label.
        expected.has_code_after_exit = from_exit.next().is_some()
            && from_exit.find(|code| !code.is_empty()).is_some_and(|code| !has_label(code));
        expected
    }

    /// Runs only the start of a long program. One that was made up may have lost the end of its loop.
    pub fn briefly(program: &str, input: Input) -> Self {
        Self::of(program, input, Duration::ZERO)
    }

    pub fn error_code(&self) -> Option<&'static str> {
        self.error.as_ref().map(|error| error.code)
    }

    /// Returns the instruction that trapped, if it was recorded.
    pub fn trapped_step(&self) -> Option<&Step> {
        self.steps.last().filter(|step| step.has_trapped)
    }

    fn run(&mut self, program: &str, route: Route, timeout: Duration) -> Result<(), ProgramError> {
        const STEPS_PER_CLOCK_READING: u64 = 10_000;
        // A run that takes one step at a time is much slower than the run that the limit is for.
        let timeout = timeout * 30;
        let data = data::of(program);
        let mut data = avmrt::Input::new(data.as_slice());
        let program = Program::load(assemble(program, route)?)
            .map_err(|error| ProgramError::without_line("bad-bytecode", error))?;
        let unusable = |failure: &Failure| ProgramError::without_line("usage", failure);
        let flags = NO_FLAGS.as_ref().map_err(unusable)?;
        let mut machine = flags.run.machine(&program).map_err(|failure| unusable(&failure))?;
        let start = Instant::now();
        let mut count = 0;
        while self.step(&mut machine, &mut data)? {
            count += 1;
            let is_late = count % STEPS_PER_CLOCK_READING == 0 && start.elapsed() > timeout;
            if is_late || self.output.len() > MAX_OUTPUT_BYTES {
                return Err(ProgramError::without_line(TOO_LONG, "the run is too long to compare"));
            }
        }
        Ok(())
    }

    /// Executes one instruction, and returns whether the run goes on.
    fn step(
        &mut self,
        machine: &mut Machine,
        data: &mut avmrt::Input<dyn Read + '_>,
    ) -> Result<bool, ProgramError> {
        let module = inspect(machine).module;
        let instruction = code::decode(module.code(), inspect(machine).offset);
        let recorded = instruction.filter(|_| self.steps.len() < MAX_RECORDED_STEPS).map(|each| {
            let opcode = each.opcode;
            let stack = machine.stack();
            let has_constant = opcode.info().argument == ArgumentKind::Constant;
            Step {
                opcode,
                constant: has_constant.then(|| module.constant(each.argument)),
                inputs: stack[stack.len().saturating_sub(opcode.inputs())..].into(),
                depth: stack.len(),
                has_trapped: false,
            }
        });
        let start = self.output.len();
        let outcome = single_step(machine, data, &mut self.output);
        self.steps.extend(recorded.map(|step| Step { has_trapped: outcome.is_err(), ..step }));

        let written = &self.output[start..];
        match instruction.map(|each| each.opcode) {
            Some(Opcode::Dump | Opcode::Write) => {
                let numbers = String::from_utf8_lossy(written);
                let ends_line = numbers.ends_with('\n');
                let item = |text: &str| Item::Number { text: text.into(), ends_line };
                self.items.extend(numbers.lines().map(item));
            }
            Some(Opcode::Text | Opcode::Fixed) => {
                self.items.extend(written.iter().copied().map(Item::TextByte))
            }
            _ => self.items.extend(written.iter().copied().map(Item::Byte)),
        }
        outcome.map_err(|error| ProgramError::of_run(&error))
    }
}

/// Returns whether the error with this code belongs to the end of a run, and not to one line.
pub fn comes_at_end(code: &str) -> bool {
    code == TrapKind::NoExit.code() || code == "io"
}

/// The flags that a script may give, for its run on this implementation.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
pub struct Flags {
    #[command(flatten)]
    pub run: RunOptions,
    #[command(flatten)]
    pub source: SourceOptions,
}

impl Flags {
    /// Without any words, the limits are those of the `avm` command.
    pub fn of(words: &[String]) -> Result<Self, Failure> {
        let flags = Self::try_parse_from(words).map_err(|error| {
            Failure::new("usage", error.to_string().lines().next().unwrap_or_default())
        })?;
        if flags.run.input.input.is_some() {
            let message =
                format!("a script gives its input with `; {}:`, not `--input`", data::KEY);
            return Err(Failure::new("usage", message));
        }
        Ok(flags)
    }
}

fn assemble(program: &str, route: Route) -> Result<Vec<u8>, ProgramError> {
    let mut source = Source::in_memory(program.as_bytes(), route == Route::Stdin);
    match source.assemble(Assembler::new()) {
        Ok(Ok(assembly)) => Ok(assembly.bytecode),
        Ok(Err(diagnostics)) => Err(ProgramError::all_of(&diagnostics)
            .next()
            .unwrap_or_else(|| ProgramError::without_line("syntax", "it does not assemble"))),
        Err(failure) => Err(ProgramError::without_line("io", failure)),
    }
}
