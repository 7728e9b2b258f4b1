//! One run of a program, from its flags to its exit status.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use avm_cli::{Console, Excerpt, Failure, Place, Report, Severity, Status};

use super::{Output, RunOptions, trace};
use crate::{Engine, Program, RunError, Trap};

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
        let mut machine = self.options.machine(self.program, Engine::Full)?;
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
        if says_more { out.make_way() } else { out.flush() }.map_err(Failure::writing)?;
        let run_time = start.elapsed();
        drop(machine);

        if let Some(trap) = &trap {
            report_trap(console, trap, self.program, self.name, trap.line().and_then(excerpt));
        }
        if self.options.stats {
            self.report_stats(console, run_time)?;
        }
        Ok(if trap.is_some() { Status::ProgramFault } else { Status::Success })
    }

    fn report_stats(&self, console: &Console, mut run_time: Duration) -> Result<(), Failure> {
        // Runs are deterministic, so a silent one ends just as the real one did.
        let run_silently = |engine| {
            let mut machine = self.options.machine(self.program, engine)?;
            let start = Instant::now();
            let _ = machine.run(&mut io::sink());
            Ok::<_, Failure>((start.elapsed(), machine.instructions_counted()))
        };
        if self.options.trace {
            run_time = run_silently(Engine::Full)?.0;
        }
        let count = run_silently(Engine::Dispatch)?.1;
        let milliseconds = |time: Duration| time.as_secs_f64() * 1e3;
        console.note(format_args!("load time:       {:.3} ms", milliseconds(self.load_time)));
        console.note(format_args!("run time:        {:.3} ms", milliseconds(run_time)));
        console.note(format_args!("instructions:    {count}"));
        if count > 0 {
            let each = run_time.as_nanos() as f64 / count as f64;
            console.note(format_args!("per instruction: {each:.2} ns"));
        }
        Ok(())
    }
}

/// Reports a trap at its source line, or else at its offset in the file called `name`.
pub fn report_trap(
    console: &Console,
    trap: &Trap,
    program: &Program,
    name: &str,
    excerpt: Option<Excerpt>,
) {
    let offset = format!("{name}, offset {}", trap.offset());
    let file = program.source_name().unwrap_or(&offset);
    console.report(&Report {
        severity: Severity::Error,
        code: trap.kind().code(),
        message: &trap.to_string(),
        place: Some(Place { file, line: trap.line(), column: None }),
        excerpt,
        related: None,
        help: trap.help().as_deref(),
    });
}
