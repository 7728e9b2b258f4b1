//! One run of a program, from its flags to its exit status.

use std::io::Write;
use std::time::{Duration, Instant};

use avm_cli::{Console, Excerpt, Failure, Status};

use super::options::RunOptions;
use super::output::Output;
use super::report::report_trap;
use super::{stats, trace};
use crate::machine::RunError;
use crate::program::Program;

/// A program that is about to run.
#[derive(Debug)]
pub struct Job<'a> {
    /// The program.
    pub program: &'a Program,
    /// The name of the file that it came from.
    pub name: &'a str,
    /// How long it took to get it from there.
    pub load_time: Duration,
    /// The flags.
    pub options: &'a RunOptions,
}

impl Job<'_> {
    /// Runs it into standard output. `excerpt` fetches a source line, if the source is at hand.
    pub fn run(
        &self,
        console: &Console,
        excerpt: impl FnOnce(u32) -> Option<Excerpt>,
    ) -> Result<Status, Failure> {
        let mut machine = self.options.machine(self.program)?;
        let mut out = Output::stdout();
        let start = Instant::now();
        let outcome = if self.options.trace {
            trace::run(&mut machine, self.program, &mut out)
        } else {
            machine.run(&mut out)
        };
        let trap = match outcome {
            Ok(()) => None,
            Err(RunError::Trap(trap)) => Some(trap),
            Err(RunError::Output(error)) => return Err(Failure::writing(error)),
        };
        let says_more = trap.is_some() || self.options.stats;
        if says_more { out.end_line_for_message() } else { out.flush() }
            .map_err(Failure::writing)?;
        let run_time = start.elapsed();

        if let Some(trap) = &trap {
            report_trap(console, trap, self.program, self.name, trap.line().and_then(excerpt));
        }
        if self.options.stats {
            stats::report(console, self.options, machine, self.load_time, run_time)?;
        }
        Ok(if trap.is_some() { Status::ProgramError } else { Status::Success })
    }
}
