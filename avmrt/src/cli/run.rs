//! One run of a program, from its flags to its exit status.

use std::io::Write;
use std::time::{Duration, Instant};

use avm_console::{AutoFlush, Console, Excerpt, Failure, Status};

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
    /// A `--set` is wrong, or the output cannot be written.
    pub fn run(
        &self,
        console: &Console,
        excerpt: impl FnOnce(u32) -> Option<Excerpt>,
    ) -> Result<Status, Failure> {
        let mut machine = self.options.machine(self.program)?;
        let start = Instant::now();
        let outcome = if self.options.trace {
            trace::run(&mut machine, self.program).unwrap_or_else(|| run_to_end(&mut machine))
        } else {
            run_to_end(&mut machine)
        };
        let trap = match outcome {
            Ok(()) => None,
            Err(RunError::Trap(trap)) => Some(trap),
            Err(RunError::Output(error)) => return Err(Failure::writing(error)),
        };
        let run_time = start.elapsed();

        if let Some(trap) = &trap {
            report_trap(console, trap, self.program, self.name, trap.line().and_then(excerpt));
        }
        if self.options.show_code {
            stats::show_code(console, &machine);
        }
        if self.options.stats {
            stats::report(console, self.options, machine, self.load_time, run_time)?;
        }
        Ok(if trap.is_some() { Status::ProgramError } else { Status::Success })
    }
}

/// Runs into standard output, which is flushed before this returns.
fn run_to_end(machine: &mut Machine) -> Result<(), RunError> {
    let mut out = AutoFlush::stdout();
    let outcome = machine.run(&mut out);
    out.flush().map_err(RunError::Output).and(outcome)
}
