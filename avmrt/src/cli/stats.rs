//! `--stats`: how long a run took, and how much it did.

use std::io;
use std::time::{Duration, Instant};

use avm_cli::{Console, Failure};

use super::options::RunOptions;
use crate::engine::Engine;
use crate::machine::{Machine, MachineInternals};

/// Reports on the run that `machine` has just finished.
pub fn report(
    console: &Console,
    options: &RunOptions,
    machine: Machine,
    load_time: Duration,
    mut run_time: Duration,
) -> Result<(), Failure> {
    let program = machine.program().clone();
    drop(machine);
    // Runs are deterministic, so a silent one ends just as the real one did.
    let run_silently = |engine| {
        let mut machine = options.machine_with_engine(&program, engine)?;
        let start = Instant::now();
        let _ = machine.run(&mut io::sink());
        Ok::<_, Failure>((start.elapsed(), machine.instructions_counted()))
    };
    if options.trace {
        run_time = run_silently(Engine::Full)?.0;
    }
    let count = run_silently(Engine::Dispatch)?.1;
    let milliseconds = |time: Duration| time.as_secs_f64() * 1e3;
    console.note(format_args!("load time:       {:.3} ms", milliseconds(load_time)));
    console.note(format_args!("run time:        {:.3} ms", milliseconds(run_time)));
    console.note(format_args!("instructions:    {count}"));
    if count > 0 {
        let each = run_time.as_nanos() as f64 / count as f64;
        console.note(format_args!("per instruction: {each:.2} ns"));
    }
    Ok(())
}
