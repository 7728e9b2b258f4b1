//! `--stats` and `--show-code`: how long a run took, and what each tier did.

use std::io;
use std::time::{Duration, Instant};

use avm_console::{Console, Failure};
use shared::internal::counted;

use super::options::RunOptions;
use crate::engine::{Engine, Statistics};
use crate::inspect::lowered_listing;
use crate::machine::Machine;

/// Shows the code that the run has made.
pub fn show_code(console: &Console, machine: &Machine) {
    match lowered_listing(machine) + &machine.hot.statistics.native_listing {
        text if text.is_empty() => {
            console.note("no code was lowered; `--compile-after 1` lowers and compiles at once")
        }
        text => console.note(text.trim_end()),
    }
}

/// Reports on the run that `machine` has just finished. `repeat` does the same run on another
/// machine, with the same input and no output. It fails if no copy of the input could be kept.
pub fn report(
    console: &Console,
    options: &RunOptions,
    mut machine: Machine,
    [load_time, mut run_time]: [Duration; 2],
    mut repeat: impl FnMut(&mut Machine) -> io::Result<()>,
) -> Result<(), Failure> {
    let program = machine.program.clone();
    let mut run_again = |machine: &mut Machine, engine| {
        *machine = options.machine_with_engine(&program, engine)?;
        let start = Instant::now();
        repeat(machine).map_err(|error| {
            Failure::new("io", format!("`--stats` could not keep a copy of the input: {error}"))
        })?;
        Ok::<_, Failure>(start.elapsed())
    };
    if options.trace {
        run_time = run_again(&mut machine, options.engine)?;
    }
    let statistics = machine.hot.statistics.clone();
    let fuel = machine.fuel_given - machine.fuel();
    // Lowered code does not count instructions, because that would slow it down.
    if statistics.blocks_lowered > 0 {
        run_again(&mut machine, Engine::Dispatch)?;
    }
    let count = machine.hot.statistics.interpreted_instructions;

    let line =
        |name: &str, text: String| console.note(format_args!("{:<17}{text}", format!("{name}:")));
    line("load time", milliseconds(load_time));
    line("run time", milliseconds(run_time));
    line("instructions", count.to_string());
    if count > 0 {
        line("per instruction", format!("{:.2} ns", run_time.as_nanos() as f64 / count as f64));
    }
    for &tier in Engine::ALL.iter().filter(|&&tier| tier <= options.engine) {
        if tier != Engine::Step || options.engine == Engine::Step {
            line(&format!("{} tier", tier.name()), describe(tier, &statistics, fuel));
        }
    }
    Ok(())
}

fn describe(tier: Engine, statistics: &Statistics, all_fuel: u64) -> String {
    let &Statistics { lowered_fuel, native_fuel, .. } = statistics;
    let jumps = |fuel: u64| format!("{fuel} backward jumps and calls");
    match tier {
        Engine::Step | Engine::Dispatch => {
            format!(
                "{}, in {}",
                jumps(all_fuel - lowered_fuel),
                counted(statistics.interpreted_instructions, "instruction")
            )
        }
        Engine::Typed if statistics.lacks_memory_to_lower => {
            "not used: there is not enough memory".into()
        }
        Engine::Typed => format!(
            "{}; lowered {}",
            jumps(lowered_fuel - native_fuel),
            counted(statistics.blocks_lowered, "block")
        ),
        Engine::Native => {
            let compiled = format!(
                "{}; compiled {} of {} to {} in {}",
                jumps(native_fuel),
                counted(statistics.regions_compiled, "region"),
                counted(statistics.ops_compiled, "operation"),
                counted(statistics.code_bytes, "byte"),
                milliseconds(statistics.compile_time),
            );
            match (&statistics.native_refusal, statistics.regions_compiled) {
                (Some(reason), 0) => format!("not used: {reason}"),
                (Some(reason), _) => format!("{compiled}; then stopped: {reason}"),
                (None, 0) if statistics.is_compiling => {
                    "not used: the run ended before the compiler did".into()
                }
                (None, 0) => "not used: no code ran for long enough".into(),
                (None, _) => compiled,
            }
        }
    }
}

fn milliseconds(time: Duration) -> String {
    format!("{:.3} ms", time.as_secs_f64() * 1e3)
}
