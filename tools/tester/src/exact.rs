//! Running a program on this implementation, and holding it to a script byte for byte.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use avm_cli::Failure;
use avmc::Severity;
use avmc::internal::{Source, SourceOptions};
use avmrt::internal::RunOptions;
use avmrt::{Machine, Program, RunError, TrapKind};
use clap::Parser;

use crate::process::MAX_OUTPUT_BYTES;
use crate::script::{Route, Script};
use crate::verdict::{Difference, Symptom, Verdict};

/// The flags that a script may give.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Flags {
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    source: SourceOptions,
}

/// One thing that a program wrote.
pub enum Item {
    /// From `print`.
    Byte(u8),
    /// From `dump`.
    Number(String),
}

/// What a program did.
#[derive(Default)]
pub struct Behaviour {
    pub bytes: Vec<u8>,
    pub items: Vec<Item>,
    /// The line, the code and the message of each error.
    pub errors: Vec<(u32, String, String)>,
}

pub fn check(script: &Script, timeout: Duration) -> Verdict {
    let differs_by = |&route: &Route| {
        let seen = run(&script.source, &script.flags, route, timeout);
        // Running off the end is not the fault of any one line.
        let is_expected = |((line, code), found): (&(u32, String), &(u32, String, String))| {
            *code == found.1 && (*line == found.0 || code == "no-exit")
        };
        let agrees = seen.bytes == script.output
            && seen.errors.len() == script.errors.len()
            && script.errors.iter().zip(&seen.errors).all(is_expected);
        let expected =
            script.errors.iter().map(|(line, code)| format!("error[{code}] on line {line}"));
        (!agrees).then(|| Difference {
            symptom: Symptom::WrongResult,
            route,
            program: String::from_utf8_lossy(&script.source).into(),
            expected: transcript(&script.output, expected),
            got: transcript(&seen.bytes, seen.errors.iter().map(error_text)),
        })
    };
    Verdict::of(script.routes.iter().find_map(differs_by), false)
}

fn error_text((line, code, message): &(u32, String, String)) -> String {
    format!("error[{code}] on line {line}: {message}")
}

/// Some output, and then some remarks on lines of their own.
pub fn transcript(output: &[u8], remarks: impl IntoIterator<Item = String>) -> String {
    let output = String::from_utf8_lossy(output);
    output.lines().map(String::from).chain(remarks).collect::<Vec<_>>().join("\n")
}

pub fn run(source: &[u8], flags: &[String], route: Route, timeout: Duration) -> Behaviour {
    let mut seen = Behaviour::default();
    if let Err(failure) =
        seen.observe(Source::in_memory(source, route == Route::Stdin), flags, timeout)
    {
        seen.errors.push((1, "usage".into(), failure.to_string()));
    }
    seen
}

impl Behaviour {
    fn observe(
        &mut self,
        mut source: Source,
        flags: &[String],
        timeout: Duration,
    ) -> Result<(), Failure> {
        let flags = Flags::try_parse_from(flags).map_err(|error| {
            Failure::new("usage", error.to_string().lines().next().unwrap_or_default())
        })?;
        let bytecode = match source.assemble(flags.source.assembler())? {
            Ok(assembly) => assembly.bytecode,
            Err(diagnostics) => {
                let errors =
                    diagnostics.into_iter().filter(|each| each.severity() == Severity::Error);
                self.errors.extend(
                    errors.map(|each| (each.line(), each.code().into(), each.message().into())),
                );
                return Ok(());
            }
        };
        let program =
            Program::load(bytecode).map_err(|error| Failure::new("bad-bytecode", error))?;
        match self.run_in_slices(flags.run.machine(&program)?, timeout) {
            Err(RunError::Trap(trap)) => {
                self.errors.push((
                    trap.line().unwrap_or(1),
                    trap.kind().code().into(),
                    trap.to_string(),
                ));
                Ok(())
            }
            other => other.map_err(|error| Failure::new("io", error)),
        }
    }

    /// Hands out the fuel a little at a time, to look at the clock in between.
    fn run_in_slices(&mut self, mut machine: Machine, timeout: Duration) -> Result<(), RunError> {
        const SLICE: u64 = 10_000;
        let (start, mut reserve) = (Instant::now(), machine.fuel());
        machine.set_fuel(0);
        loop {
            let slice = reserve.min(SLICE);
            reserve -= slice;
            machine.add_fuel(slice);
            match machine.run(self) {
                Err(RunError::Trap(trap))
                    if trap.kind() == TrapKind::OutOfFuel
                        && reserve > 0
                        && start.elapsed() < timeout => {}
                outcome => return outcome,
            }
        }
    }
}

/// The machine writes one byte for `print`, and whole lines for `dump`.
impl Write for Behaviour {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.bytes.len() + bytes.len() > MAX_OUTPUT_BYTES {
            return Err(io::Error::other("there is more than 1 MiB of it"));
        }
        self.bytes.extend(bytes);
        match bytes {
            &[byte] => self.items.push(Item::Byte(byte)),
            lines => {
                self.items.extend(
                    String::from_utf8_lossy(lines).lines().map(|line| Item::Number(line.into())),
                );
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
