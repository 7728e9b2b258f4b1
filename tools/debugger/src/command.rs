//! The flags of `avm-debug`, and its way from a file to an exit status.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use avm_console::{Console, Failure, Status};
use avm_timeline::{Budget, Ending, Timeline, Watch};
use avmrt::internal::{InputOptions, Limits, apply_settings, report_trap};
use avmrt::{Engine, Machine};
use clap::Parser;
use shared::internal::Quoted;

use crate::app;
use crate::input::Supply;
use crate::load::{Loaded, load};
use crate::session::Session;

/// `docs/debugger.md` states these.
const BUDGET: Budget = Budget { history_bytes: 256 << 20, input_bytes: 256 << 20 };

/// Step through an AbstractVM program, forward and backward.
#[derive(Debug, Parser)]
#[command(name = "avm-debug", version, after_help = EXAMPLES)]
#[command(mut_arg("input", |flag| flag.help(INPUT_HELP)))]
pub struct Arguments {
    /// The program: a source file, or the .avmb file that avmc wrote
    file: PathBuf,

    /// Set a breakpoint on this line or label, or at this offset in a stripped file
    #[arg(long = "break", value_name = "PLACE")]
    breakpoints: Vec<String>,

    /// Stop where this register or element changes: total, 'items[3]'
    #[arg(long, value_name = "NAME")]
    watch: Vec<String>,

    /// Fill a register before the run: n=10, rate=0.05, c='int8(65)'
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,

    #[command(flatten)]
    input: InputOptions,

    #[command(flatten)]
    limits: Limits,
}

const INPUT_HELP: &str = "The file that `read` takes its input from; without one, you are asked";

const EXAMPLES: &str = "\
Examples:
  avm-debug prog.avm                  start before the first instruction
  avm-debug primes.avm --set n=100    fill the register n first
  avm-debug prog.avm --break 12       press c to run to line 12
  avm-debug prog.avm --watch total    press c to run until total changes

Keys: s step, n step over a call, f finish the call, c continue, b breakpoint,
w watch, u step back, U run back, r restart, q quit. ? lists them all.

Exit status: 0 success, 1 an assembly error or quitting at a trap, 2 bad usage,
I/O or bytecode.";

/// Does what the arguments ask.
///
/// # Errors
///
/// There is no terminal, a file cannot be read, or a flag names what the program does not have.
pub fn main(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    check_terminal()?;
    let Some(Loaded { name, program, listing, mut source }) = load(&arguments.file, console)?
    else {
        return Ok(Status::ProgramError);
    };
    let mut machine = Machine::with_engine(&program, Engine::Step);
    arguments.limits.apply(&mut machine);
    apply_settings(&mut machine, &arguments.set)?;

    let mut supply = Supply::open(&arguments.input)?;
    let timeline = Timeline::new(machine, supply.empty_input(), BUDGET)
        .map_err(|error| Failure::new("io", format!("cannot debug `{name}`: {error}")))?;
    let mut session = Session::new(timeline, listing, supply.file.is_none());
    set_stops(arguments, &mut session)?;
    app::run(&mut session, &mut supply, console.is_stdout_coloured())
        .map_err(|error| Failure::new("io", format!("cannot use the terminal: {error}")))?;

    // The debugger's screen is gone now, so this keeps an error in sight during the repair.
    match session.run().ending() {
        None | Some(Ending::Exit) => Ok(Status::Success),
        Some(Ending::Unreadable(error)) => Err(supply.failure(error)),
        Some(Ending::Trap(trap)) => {
            let excerpt =
                trap.line().and_then(|line| source.as_mut()?.line_excerpts(&[line]).pop());
            report_trap(console, trap, &program, &name, excerpt);
            Ok(Status::ProgramError)
        }
    }
}

/// Applies `--break` and `--watch`.
fn set_stops(arguments: &Arguments, session: &mut Session) -> Result<(), Failure> {
    let Session { listing, timeline, .. } = session;
    for place in &arguments.breakpoints {
        let offset = match place.parse() {
            Ok(number) => listing.offset_from_number(number).ok_or_else(|| {
                format!("there is no instruction from {} {number} on", listing.unit)
            }),
            Err(_) => match listing.row_of_label(place.trim_end_matches(':')) {
                Some(row) => {
                    listing.offset_from_row(row).ok_or("no instruction follows that label".into())
                }
                None => Err("it is neither a number nor a label of the program".into()),
            },
        };
        let flag = format!("--break {place}");
        let offset = offset
            .map_err(|why| Failure::new("usage", format!("cannot use {}: {why}", Quoted(&flag))))?;
        timeline.set_breakpoint(offset, true);
    }
    for text in &arguments.watch {
        let watch = Watch::parse(text, timeline.run().view().module).map_err(|why| {
            let flag = format!("--watch {text}");
            Failure::new("usage", format!("cannot use {}: {why}", Quoted(&flag)))
        })?;
        timeline.set_watchpoint(watch, true);
    }
    Ok(())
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
