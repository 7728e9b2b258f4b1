//! One run of a program, from its flags to its exit status.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use avm_console::{AutoFlush, Console, Excerpt, Failure, Status};

use super::input::CommandInput;
use super::options::RunOptions;
use super::report::report_trap;
use super::{stats, trace};
use crate::machine::Machine;
use crate::program::Program;
use crate::run_error::RunError;

/// A program that is about to run.
#[derive(Debug)]
pub struct Job<'a> {
    /// The program.
    pub program: &'a Program,
    /// The name of the file that it came from.
    pub name: &'a str,
    /// How long it took to load.
    pub load_time: Duration,
    /// The flags.
    pub options: &'a RunOptions,
}

impl Job<'_> {
    /// Runs it into standard output. `excerpt` fetches a source line, if the source is available.
    ///
    /// # Errors
    ///
    /// A `--set` is wrong, the input cannot be read, or the output cannot be written.
    pub fn run(
        &self,
        input: &mut CommandInput,
        console: &Console,
        excerpt: impl FnOnce(u32) -> Option<Excerpt>,
    ) -> Result<Status, Failure> {
        let mut machine = self.options.machine(self.program)?;
        let start_of_copy = self.options.stats.then(|| input.start_copy());
        let start = Instant::now();
        let traced =
            self.options.trace.then(|| trace::run(&mut machine, self.program, &mut input.input));
        let outcome = traced.flatten().unwrap_or_else(|| run_to_end(&mut machine, input));
        let trap = match outcome {
            Ok(()) => None,
            Err(RunError::Trap(trap)) => Some(trap),
            Err(RunError::Input(error)) => return Err(input.failure(&error)),
            Err(RunError::Output(error)) => return Err(Failure::writing(error)),
        };
        let run_time = start.elapsed();

        if let Some(trap) = &trap {
            report_trap(console, trap, self.program, self.name, trap.line().and_then(excerpt));
        }
        if self.options.show_code {
            stats::show_code(console, &machine);
        }
        if let Some(start) = start_of_copy {
            let repeat = |machine: &mut Machine| {
                // Runs are deterministic, so this one ends just as the real one did.
                input
                    .replay(&start)
                    .map(|mut copy| _ = machine.run_with_input(&mut copy, &mut io::sink()))
            };
            stats::report(console, self.options, machine, [self.load_time, run_time], repeat)?;
        }
        Ok(if trap.is_some() { Status::ProgramError } else { Status::Success })
    }
}

/// Runs into standard output, which is flushed before this returns.
fn run_to_end(machine: &mut Machine, input: &mut CommandInput) -> Result<(), RunError> {
    let mut out = AutoFlush::stdout();
    let outcome = machine.run_with_input(&mut input.input, &mut out);
    out.flush().map_err(RunError::Output).and(outcome)
}
