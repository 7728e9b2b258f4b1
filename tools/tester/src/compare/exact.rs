//! Running a program on this implementation, and comparing it with a script byte for byte.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use avm_console::Failure;
use avmc::internal::Source;
use avmrt::{Machine, Program, RunError, TrapKind};

use crate::cases::script::Script;
use crate::compare::difference::{Difference, Line, Symptom, at_difference, transcript};
use crate::data;
use crate::oracle::{Flags, MAX_OUTPUT_BYTES, ProgramError};
use crate::program::{Input, Route};

/// What a program did.
#[derive(Default)]
struct Outcome {
    output: Vec<u8>,
    errors: Vec<ProgramError>,
    has_timed_out: bool,
}

/// Returns how this implementation differs from what the script expects, if it does.
pub fn check(script: &Script, timeout: Duration) -> Option<Difference> {
    script.case.inputs.iter().find_map(|&input| {
        let mut got = Outcome::default();
        if let Err(failure) = got.run(script, input.route(), timeout) {
            got.errors.push(ProgramError::without_line("usage", failure));
        }
        (!got.is_expected_by(script)).then(|| got.difference(script, input))
    })
}

impl Outcome {
    fn is_expected_by(&self, script: &Script) -> bool {
        // A missing `exit` is not the fault of any one line.
        let is_expected = |((line, code), found): (&(u32, String), &ProgramError)| {
            code == found.code && (*line == found.line || code == TrapKind::NoExit.code())
        };
        !self.has_timed_out
            && self.output == script.output
            && self.errors.len() == script.errors.len()
            && script.errors.iter().zip(&self.errors).all(is_expected)
    }

    fn difference(&self, script: &Script, input: Input) -> Difference {
        let expected =
            script.errors.iter().map(|(line, code)| format!("error[{code}] on line {line}"));
        let errors = self.errors.iter().map(|ProgramError { line, code, message }| {
            format!("error[{code}] on line {line}: {message}")
        });
        let timeout = self.has_timed_out.then(|| "(stopped at the time limit, `--timeout`)".into());
        let compare = |a: &[u8], b: &[u8]| if a == b { Line::Right } else { Line::Wrong };
        let [expected_output, output] = at_difference(&script.output, &self.output, compare);
        Difference {
            symptom: if self.has_timed_out { Symptom::Hang } else { Symptom::WrongResult },
            input,
            program: String::from_utf8_lossy(&script.source).into(),
            expected: transcript(&expected_output, expected),
            got: transcript(&output, errors.chain(timeout)),
        }
    }

    fn run(&mut self, script: &Script, route: Route, timeout: Duration) -> Result<(), Failure> {
        let flags = Flags::of(&script.flags)?;
        let mut source = Source::in_memory(&script.source, route == Route::Stdin);
        match source.assemble(flags.source.assembler())? {
            Ok(assembly) => {
                let program = Program::load(assembly.bytecode)
                    .map_err(|error| Failure::new("bad-bytecode", error))?;
                let data = data::of(&script.case.program);
                let data = flags.run.input.wrap(data.as_slice());
                self.run_in_slices(flags.run.machine(&program)?, data, timeout);
            }
            Err(diagnostics) => self.errors.extend(ProgramError::all_of(&diagnostics)),
        }
        Ok(())
    }

    /// Gives the machine its fuel a little at a time, to read the clock in between.
    fn run_in_slices(
        &mut self,
        mut machine: Machine,
        mut data: avmrt::Input<&[u8]>,
        timeout: Duration,
    ) {
        const SLICE: u64 = 10_000;
        let start = Instant::now();
        let mut reserve = machine.fuel();
        machine.set_fuel(0);
        while !self.has_timed_out {
            let slice = reserve.min(SLICE);
            reserve -= slice;
            machine.add_fuel(slice);
            match machine.run_with_input(&mut data, self) {
                Err(RunError::Trap(trap)) if trap.kind() == TrapKind::OutOfFuel && reserve > 0 => {
                    self.has_timed_out = start.elapsed() > timeout;
                }
                Err(error) => {
                    self.errors.push(ProgramError::of_run(&error));
                    return;
                }
                Ok(()) => return,
            }
        }
    }
}

impl Write for Outcome {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.output.len() + bytes.len() > MAX_OUTPUT_BYTES {
            return Err(io::Error::other("there is more than 1 MiB of it"));
        }
        self.output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
