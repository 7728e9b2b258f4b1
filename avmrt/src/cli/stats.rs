//! `--stats` and `--show-code`: how long a run took, and what each tier did.

use std::io;
use std::time::{Duration, Instant};

use avm_console::{Console, Failure};
use shared::internal::counted;

use super::input::CommandInput;
use super::options::RunOptions;
use crate::engine::{Engine, Statistics};
use crate::inspect::{decoded_listing, inspect, lowered_listing};
use crate::machine::Machine;
use crate::outside::input::Input;

/// Shows the code that the run has made.
pub fn show_code(console: &Console, machine: &Machine, engine: Engine) {
    let mut text = decoded_listing(machine);
    if !text.is_empty() {
        text.insert_str(0, "dispatch loop, with the number of each handler:\n");
    }
    let lowered = lowered_listing(machine);
    text += match engine {
        _ if !lowered.is_empty() => &lowered,
        Engine::Step => "`--engine step` makes no code: it runs the bytecode as it is",
        Engine::Dispatch if text.is_empty() => "no code was decoded, as none was repeated enough",
        _ if machine.hot.engine == Engine::Dispatch => "",
        _ if machine.hot.tuning.compile_after.is_some() => {
            "no code was lowered, as none was repeated enough"
        }
        _ => {
            "no code was lowered; `--compile-after 1` does that at the first backward jump or call"
        }
    };
    console.note((text + &machine.hot.statistics.native_listing).trim_end());
}

/// Reports on the run that `machine` has just finished, which has read `input` from `start` on.
pub fn report(
    console: &Console,
    options: &RunOptions,
    mut machine: Machine,
    [load_time, mut run_time]: [Duration; 2],
    input: &mut CommandInput,
    start: &Input<()>,
) -> Result<(), Failure> {
    let program = machine.program.clone();
    let mut run_again = |machine: &mut Machine| {
        let mut copy = input.replay(start)?;
        let start = Instant::now();
        // Runs are deterministic, so this one ends just as the real one did.
        let _ = machine.run_with_input(&mut copy, &mut io::sink());
        Ok::<_, Failure>(start.elapsed())
    };
    if options.trace || options.profile {
        machine = options.machine(&program)?;
        run_time = run_again(&mut machine)?;
    }
    let statistics = machine.hot.statistics.clone();
    let fuel = machine.fuel_given - machine.fuel();
    // Counting would slow the real run down.
    if options.engine != Engine::Step {
        machine = options.counting_machine(&program, options.tuning())?;
        run_again(&mut machine)?;
    }
    let count = machine.hot.statistics.interpreted_instructions;
    let dispatches = inspect(&machine).counts.map_or(count, |counts| counts.dispatches());

    let line =
        |name: &str, text: String| console.note(format_args!("{:<17}{text}", format!("{name}:")));
    line("load time", milliseconds(load_time));
    line("run time", milliseconds(run_time));
    line("instructions", count.to_string());
    let each = |count: u64| format!("{:.2} ns", run_time.as_nanos() as f64 / count as f64);
    if count > 0 {
        line("per instruction", each(count));
    }
    line("dispatches", dispatches.to_string());
    if count > 0 && statistics.blocks_lowered == 0 {
        line("per dispatch", each(dispatches));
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
