//! The flags that shape a run.

use avm_cli::Failure;
use clap::Args;
use shared::internal::limits::{DEFAULT_FUEL, DEFAULT_MAX_STACK};
use shared::internal::operand::describe_range;
use shared::internal::text::Quoted;
use shared::{Operand, OperandError};

use crate::engine::Engine;
use crate::machine::Machine;
use crate::program::Program;

/// The flags that `avmrt` and `avm` share.
#[derive(Debug, Args)]
#[command(about = None, long_about = None)]
pub struct RunOptions {
    /// Fill a register before the run: n=10, rate=0.05, c='int8(65)'
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,

    /// The backward jumps that the run may take, or `unlimited`
    #[arg(long, value_name = "N", default_value_t = DEFAULT_FUEL, value_parser = parse_fuel)]
    fuel: u64,

    /// The values that the stack may hold
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STACK)]
    max_stack: usize,

    /// Show each instruction and the stack after it, on standard error
    #[arg(long)]
    pub(super) trace: bool,

    /// Show the load time, run time and instruction count, on standard error
    #[arg(long)]
    pub(super) stats: bool,
}

fn parse_fuel(text: &str) -> Result<u64, &'static str> {
    match text {
        "unlimited" => Ok(u64::MAX),
        _ => text.parse().map_err(|_| "expected a whole number from 0 to 2^64 - 1, or `unlimited`"),
    }
}

/// The name and the value in an argument of `--set`.
pub fn parse_setting(setting: &str) -> Result<(&str, Operand), Failure> {
    let refuse =
        |why| Failure::new("usage", format!("cannot use `--set` {}: {why}", Quoted(setting)));
    let (name, value) =
        setting.split_once('=').ok_or_else(|| refuse("expected NAME=VALUE".into()))?;
    let value = value.parse().map_err(|error| {
        refuse(match error {
            OperandError::NotANumber => {
                "the value is not a number or a literal like int8(3)".into()
            }
            OperandError::Overflow(ty)
            | OperandError::Underflow(ty)
            | OperandError::RoundsToZero(ty) => {
                format!("the value is {error} ({})", describe_range(ty))
            }
            _ => error.to_string(),
        })
    })?;
    Ok((name.trim(), value))
}

impl RunOptions {
    /// A machine with these limits.
    pub fn limited_machine(&self, program: &Program) -> Machine {
        self.limited(program, Engine::Full)
    }

    fn limited(&self, program: &Program, engine: Engine) -> Machine {
        let mut machine = Machine::with_engine(program, engine);
        machine.set_fuel(self.fuel);
        machine.set_max_stack(self.max_stack);
        machine
    }

    /// A machine with these limits and registers.
    pub fn machine(&self, program: &Program) -> Result<Machine, Failure> {
        self.machine_with_engine(program, Engine::Full)
    }

    pub(super) fn machine_with_engine(
        &self,
        program: &Program,
        engine: Engine,
    ) -> Result<Machine, Failure> {
        let mut machine = self.limited(program, engine);
        for setting in &self.set {
            let (name, value) = parse_setting(setting)
                .map_err(|error| error.with_help(program.registers_text()))?;
            machine.set(name, value).map_err(|error| Failure::new("usage", error))?;
        }
        Ok(machine)
    }
}
