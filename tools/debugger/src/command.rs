//! The flags of `avm-debug`, and its way from a file to an exit status.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use avm_console::{Console, Failure, Status};
use avmrt::internal::{Limits, apply_settings, report_trap};
use avmrt::{Engine, Machine};
use clap::Parser;

use crate::app;
use crate::load::{Loaded, load};
use crate::session::Session;

/// Step through an AbstractVM program, forward and backward.
#[derive(Debug, Parser)]
#[command(name = "avm-debug", version, after_help = EXAMPLES)]
pub struct Arguments {
    /// The program: a source file, or the .avmb file that avmc wrote
    file: PathBuf,

    /// Set a breakpoint on this line, or at this offset in a stripped file
    #[arg(long = "break", value_name = "LINE")]
    breakpoints: Vec<u32>,

    /// Fill a register before the run: n=10, rate=0.05, c='int8(65)'
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,

    #[command(flatten)]
    limits: Limits,
}

const EXAMPLES: &str = "\
Examples:
  avm-debug prog.avm                  start before the first instruction
  avm-debug primes.avm --set n=100    fill the register n first
  avm-debug prog.avm --break 12       press c to run to line 12

Keys: s step, n step over a call, f finish the call, c continue, b breakpoint,
u step back, U run back, r restart, q quit. ? lists them all.

Exit status: 0 success, 1 an assembly error or quitting at a trap, 2 bad usage,
I/O or bytecode.";

/// Does what the arguments ask.
///
/// # Errors
///
/// There is no terminal, the file cannot be loaded, or a `--set` or a `--break` is wrong.
pub fn main(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    check_terminal()?;
    let Some(Loaded { name, program, listing, mut source }) = load(&arguments.file, console)?
    else {
        return Ok(Status::ProgramError);
    };
    let mut machine = Machine::with_engine(&program, Engine::Step);
    arguments.limits.apply(&mut machine);
    apply_settings(&mut machine, &arguments.set)?;

    let breakpoints = arguments.breakpoints.iter().map(|&number| {
        listing.offset_from_number(number).ok_or_else(|| {
            let why = format!("there is no instruction from {} {number} on", listing.unit());
            Failure::new("usage", format!("cannot use `--break {number}`: {why}"))
        })
    });
    let breakpoints = breakpoints.collect::<Result<Vec<_>, _>>()?;
    let mut session = Session::new(machine, listing, &breakpoints)
        .map_err(|error| Failure::new("io", format!("cannot debug `{name}`: {error}")))?;
    app::run(&mut session, console.is_stdout_coloured())
        .map_err(|error| Failure::new("io", format!("cannot use the terminal: {error}")))?;

    // The debugger's screen is gone now, so this keeps the message in sight during the repair.
    let Some(trap) = session.run().trap() else { return Ok(Status::Success) };
    let excerpt = trap.line().and_then(|line| source.as_mut()?.excerpt(line));
    report_trap(console, trap, &program, &name, excerpt);
    Ok(Status::ProgramError)
}

fn check_terminal() -> Result<(), Failure> {
    let why = if !io::stdin().is_terminal() {
        "standard input is not one"
    } else if !io::stdout().is_terminal() {
        "standard output is not one"
    } else if std::env::var_os("TERM").is_some_and(|name| name == "dumb") {
        "this one cannot move its cursor (TERM is `dumb`)"
    } else {
        return Ok(());
    };
    Err(Failure::new("usage", format!("`avm-debug` needs a terminal, but {why}"))
        .with_help("to print every step instead, use `avm --trace` or `avmrt --trace`"))
}
