//! One run of a program, from its flags to its exit status.

use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use avm_console::{
    AutoFlush, Console, Excerpt, Failure, Status, Stdout, check_replaceable, write_file,
};
use serde::Serialize;

use super::input::CommandInput;
use super::options::RunOptions;
use super::profile::{self, Profile};
use super::report::report_trap;
use super::{bench, stats, trace};
use crate::machine::{Machine, RunError};
use crate::program::Program;
use crate::trap::Trap;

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
    /// Runs it into standard output, or benchmarks it. `excerpts` fetches lines of the source, if
    /// that is available.
    ///
    /// # Errors
    ///
    /// A `--set` is wrong, the input cannot be read, or the output cannot be written.
    pub fn run(
        &self,
        input: &mut CommandInput,
        console: &Console,
        mut excerpts: impl FnMut(&[u32]) -> Vec<Excerpt>,
    ) -> Result<Status, Failure> {
        let Self { program, options, .. } = *self;
        self.check_json_file()?;
        if options.perf_map {
            profile::create_perf_map()?;
        }
        let mut machine = match options.profile {
            true => options.counting_machine(program, options.tuning())?,
            false => options.machine(program)?,
        };
        let start_of_copy = (options.stats || options.bench).then(|| input.start_copy());
        let start = Instant::now();
        let outcome = if options.bench {
            machine.run_with_input(&mut input.input, &mut io::sink())
        } else {
            let traced = options.trace.then(|| trace::run(&mut machine, program, &mut input.input));
            traced.flatten().unwrap_or_else(|| run_to_end(&mut machine, input))
        };
        let trap = match outcome {
            Ok(()) => None,
            Err(RunError::Trap(trap)) => Some(trap),
            Err(RunError::Input(error)) => return Err(input.failure(&error)),
            Err(RunError::Output(error)) => return Err(Failure::writing(error)),
        };
        let run_time = start.elapsed();

        if let Some(trap) = &trap {
            let excerpt = excerpts(trap.line().as_slice()).pop();
            report_trap(console, trap, program, self.name, excerpt);
        }
        if options.show_code {
            stats::show_code(console, &machine, options.engine);
        }
        if let Some(profile) = Profile::of(&machine, trap.as_ref().map(Trap::offset)) {
            console.note(profile.screen(excerpts));
            self.write_json(&profile)?;
        }
        match start_of_copy {
            Some(start) if options.stats => {
                stats::report(
                    console,
                    options,
                    machine,
                    [self.load_time, run_time],
                    input,
                    &start,
                )?;
            }
            Some(start) if trap.is_none() => {
                bench::run(options, machine, input, &start, |table| self.write_json(table))?;
            }
            _ => {}
        }
        Ok(if trap.is_some() { Status::ProgramError } else { Status::Success })
    }

    /// A report must not replace what it was made from. That is better known before a long run.
    fn check_json_file(&self) -> Result<(), Failure> {
        let Some(path) = &self.options.json else { return Ok(()) };
        let sources = [Some(Path::new(self.name)), self.options.input.input.as_deref()];
        let mut sources = sources.into_iter().flatten().filter(|source| source.is_file());
        if sources.any(|source| source.canonicalize().ok() == path.canonicalize().ok()) {
            let message =
                format!("`--json` would replace `{}`, which the run reads", path.display());
            return Err(Failure::new("usage", message).with_help("name another file"));
        }
        check_replaceable(path, |_| false)
    }

    fn write_json(&self, report: &impl Serialize) -> Result<(), Failure> {
        let Some(path) = &self.options.json else { return Ok(()) };
        let mut json = serde_json::to_vec(report).map_err(|error| Failure::new("io", error))?;
        json.push(b'\n');
        match path == "-" {
            true => Failure::unless_closed(Stdout.write_all(&json)),
            false => write_file(path, &json, |_| false),
        }
    }
}

/// Runs into standard output, which is flushed before this returns.
fn run_to_end(machine: &mut Machine, input: &mut CommandInput) -> Result<(), RunError> {
    let mut out = AutoFlush::stdout();
    let outcome = machine.run_with_input(&mut input.input, &mut out);
    out.flush().map_err(RunError::Output).and(outcome)
}
