//! The flags that shape a run.

use std::path::PathBuf;

use avm_console::Failure;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use shared::internal::{
    COMMAND_MAX_CALLS, COMMAND_MAX_MEMORY, DEFAULT_FUEL, DEFAULT_MAX_STACK, OddCharacter, Quoted,
    describe_range, is_blank, wider_type_for,
};
use shared::{Operand, OperandError};

use super::input::InputOptions;
use super::profile::add_to_perf_map;
use crate::engine::{Engine, Technique, Tuning};
use crate::inspect::{start_counting, tuned_machine};
use crate::machine::Machine;
use crate::program::Program;

/// The flags that `avmrt` and `avm` share.
#[derive(Debug, Args)]
#[command(about = None, long_about = None)]
pub struct RunOptions {
    /// Fill a register before the run: n=10, rate=0.05, c='int8(65)'
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,

    /// What the program reads.
    #[command(flatten)]
    pub input: InputOptions,

    #[command(flatten)]
    limits: Limits,

    /// The highest tier that may run. Results never depend on it
    #[arg(long, value_name = "TIER", default_value = "native", value_parser = engine_parser())]
    pub(super) engine: Engine,

    /// How the dispatch loop gets from one operation to the next
    #[arg(long, value_name = "TECHNIQUE", value_enum, default_value_t)]
    dispatch: Technique,

    /// Make each operation of the dispatch loop one instruction
    #[arg(long)]
    no_fusion: bool,

    /// Compile code after N backward jumps and calls, even if that takes longer than it saves
    #[arg(long, value_name = "N")]
    compile_after: Option<u64>,

    /// After the run, show the code that each tier made, on standard error
    #[arg(long)]
    pub(super) show_code: bool,

    /// Show each instruction and the stack after it, on standard error
    #[arg(long)]
    pub(super) trace: bool,

    /// Show the times, the instruction count and what ran in each tier, on standard error
    #[arg(long)]
    pub(super) stats: bool,

    /// Count the instructions of each line, function, opcode and pair, and show them on standard error
    #[arg(long, group = "report", conflicts_with = "trace")]
    pub(super) profile: bool,

    /// Time the program on every engine and every dispatch technique, and print a table
    #[arg(long, group = "report")]
    #[arg(conflicts_with_all = ["engine", "dispatch", "no_fusion", "trace", "stats", "show_code"])]
    pub(super) bench: bool,

    /// Also write the whole of `--profile` or `--bench` to this file, as JSON
    #[arg(long, value_name = "FILE", requires = "report")]
    pub json: Option<PathBuf>,

    /// Name the labels and lines of machine code in /tmp/perf-PID.map, for Linux `perf`
    #[arg(long)]
    pub(super) perf_map: bool,
}

/// The flags that limit a run.
#[derive(Debug, Args)]
#[command(about = None, long_about = None)]
pub struct Limits {
    /// The backward jumps and calls that the run may take, or `unlimited`
    #[arg(long, value_name = "N", default_value_t = DEFAULT_FUEL, value_parser = parse_fuel)]
    fuel: u64,

    /// The values that the stack may hold
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STACK)]
    max_stack: usize,

    /// The calls that may be waiting to return
    #[arg(long, value_name = "N", default_value_t = COMMAND_MAX_CALLS)]
    max_calls: usize,

    /// The bytes that all arrays may take together
    #[arg(long, value_name = "BYTES", default_value_t = COMMAND_MAX_MEMORY)]
    max_memory: usize,
}

fn engine_parser() -> impl TypedValueParser<Value = Engine> {
    let names = PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.name()));
    names.map(|name| Engine::ALL.iter().copied().find(|it| it.name() == name).unwrap_or_default())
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
            _ if let Some(odd) = OddCharacter::first_in(value) => odd.to_string(),
            OperandError::NotANumber => {
                "the value is not a number or a literal like int8(3)".into()
            }
            OperandError::Overflow(ty)
            | OperandError::Underflow(ty)
            | OperandError::RoundsToZero(ty) => {
                let number = value.rsplit('(').next().unwrap_or(value).trim_matches([' ', ')']);
                let fits = wider_type_for(ty, number);
                let fix = fits.map(|wider| format!("; it fits in `{wider}`")).unwrap_or_default();
                format!("the value is {error} ({}{fix})", describe_range(ty))
            }
            _ => error.to_string(),
        })
    })?;
    match OddCharacter::first_in(name) {
        Some(odd) => Err(refuse(odd.to_string())),
        None => Ok((name.trim_matches(is_blank), value)),
    }
}

/// Refuses an argument of `--set` that names an array of `program`, or an element of one.
///
/// # Errors
///
/// It does so.
pub fn refuse_array(setting: &str, program: &Program) -> Result<(), Failure> {
    let target = setting.split('=').next().unwrap_or_default().trim_matches(is_blank);
    let name = target.split(['[', '(']).next().unwrap_or_default();
    if program.register(target).is_some() || program.module().array_names().find(name).is_none() {
        return Ok(());
    }
    let why = format!("`{name}` is an array, and `--set` fills only registers");
    let failure = Failure::new("usage", format!("cannot use `--set` {}: {why}", Quoted(setting)));
    let help =
        format!("give the elements as input, and let the program `read` each and `put {name}`");
    Err(failure.with_help(help))
}

/// Fills a register for each argument of `--set`.
///
/// # Errors
///
/// An argument is not a valid `NAME=VALUE`, or the program has no such register.
pub fn apply_settings(machine: &mut Machine, settings: &[String]) -> Result<(), Failure> {
    for setting in settings {
        refuse_array(setting, &machine.program)?;
        let (name, value) = parse_setting(setting)
            .map_err(|error| error.with_help(machine.program.registers_text()))?;
        machine.set(name, value).map_err(|error| Failure::new("usage", error))?;
    }
    Ok(())
}

impl Limits {
    /// Sets these limits on `machine`.
    pub fn apply(&self, machine: &mut Machine) {
        machine.set_fuel(self.fuel);
        machine.set_max_stack(self.max_stack);
        machine.set_max_calls(self.max_calls);
        machine.set_max_memory(self.max_memory);
    }
}

impl RunOptions {
    /// A machine with these limits.
    pub fn limited_machine(&self, program: &Program) -> Machine {
        let mut machine = tuned_machine(program, self.engine, self.tuning());
        self.limits.apply(&mut machine);
        machine
    }

    /// A machine with these limits and registers.
    pub fn machine(&self, program: &Program) -> Result<Machine, Failure> {
        self.tuned_machine(program, self.engine, self.tuning())
    }

    pub(super) fn tuned_machine(
        &self,
        program: &Program,
        engine: Engine,
        tuning: Tuning,
    ) -> Result<Machine, Failure> {
        let mut machine = tuned_machine(program, engine, tuning);
        self.limits.apply(&mut machine);
        apply_settings(&mut machine, &self.set)?;
        Ok(machine)
    }

    /// Like [`machine`](Self::machine), but it stays in the dispatch loop and counts what it does.
    pub(super) fn counting_machine(
        &self,
        program: &Program,
        tuning: Tuning,
    ) -> Result<Machine, Failure> {
        let mut machine = self.tuned_machine(program, Engine::Dispatch, tuning)?;
        start_counting(&mut machine)
            .map_err(|error| Failure::new("io", format!("cannot count: {error}")))?;
        Ok(machine)
    }

    pub(super) fn tuning(&self) -> Tuning {
        Tuning {
            technique: self.dispatch,
            skips_superinstructions: self.no_fusion,
            compile_after: self.compile_after,
            keeps_listing: self.show_code,
            announces_code: self.perf_map.then_some(add_to_perf_map),
            ..Tuning::default()
        }
    }
}
