//! Running a program here and on the tested VM, and comparing the two runs.

use std::sync::atomic::{AtomicUsize, Ordering};

use avm_console::Failure;

use crate::compare::boilerplate::Boilerplate;
use crate::compare::difference::{Difference, Symptom, shortened, transcript};
use crate::compare::judge::judge;
use crate::compare::marker;
use crate::launch::ending::Ending;
use crate::launch::launcher::Launcher;
use crate::launch::process::{self, Run};
use crate::launch::start_failure;
use crate::oracle::{Expected, TOO_LONG};
use crate::program::{Input, Route};

/// What a VM writes for this program is its boilerplate.
const ONLY_EXIT: &str = "exit\n";

/// An implementation that is known to start.
pub struct TestedVm {
    pub launcher: Launcher,
    /// Each route to test, and how a program that only exits went wrong there, if it did.
    pub routes: Vec<(Route, Option<Difference>)>,
    /// For a file, and for standard input.
    boilerplate: [Boilerplate; 2],
    hangs: AtomicUsize,
}

impl TestedVm {
    /// Starts it by both routes, or only by `via`.
    pub fn start(launcher: Launcher, via: Option<Route>) -> Result<Self, Failure> {
        process::prepare().map_err(|error| Failure::new("io", error))?;
        let routes = via.map_or(vec![Route::File, Route::Stdin], |route| vec![route]);
        let run = |&route: &Route| launcher.run_and_confirm(ONLY_EXIT, route.into(), |_| true);
        let runs = routes.iter().map(run).collect::<Result<Vec<_>, _>>()?;
        // These are a shell's statuses for a command that it cannot run.
        let was_not_run =
            |run: &Run| matches!(run.ending, Ending::Exited(126 | 127)) && !run.stderr.is_empty();
        if runs.iter().all(was_not_run) {
            return Err(start_failure::command_not_run(&launcher.path, &runs[0].stderr));
        }
        let mut vm =
            Self { launcher, routes: Vec::new(), boilerplate: Default::default(), hangs: 0.into() };
        for (route, run) in routes.into_iter().zip(runs) {
            vm.boilerplate[route as usize] = Boilerplate::of(&run);
            let fault = vm.difference(&run, ONLY_EXIT, route.into(), &Expected::default());
            vm.routes.push((route, fault.filter(|found| found.symptom.is_fatal())));
        }
        Ok(vm)
    }

    /// Returns how often it has hung on a file or on standard input with `;;`.
    pub fn hangs(&self) -> usize {
        self.hangs.load(Ordering::Relaxed)
    }

    /// Returns what this implementation does with a program.
    pub fn expected(&self, program: &str, input: Input) -> Expected {
        Expected::of(program, input, self.launcher.timeout)
    }

    /// Returns how the VM differs on `program`, with a marker added where one is needed.
    pub fn compare(&self, program: &str, input: Input) -> Result<Option<Difference>, Failure> {
        let plain = self.expected(program, input);
        if plain.error_code() == Some(TOO_LONG) {
            let message = "a script runs too long to learn what it must print";
            return Err(Failure::new("usage", message).with_help("raise `--timeout`"));
        }
        if let Some(marked) = marker::insert(program, &plain) {
            let expected = self.expected(&marked, input);
            // In a loop, the marker may run before the error, and may even change the outcome.
            let runs_early =
                plain.error.is_some() && marker::was_printed(&expected.output, &expected);
            if !runs_early && expected.error_code() == plain.error_code() {
                return self.compare_with(&marked, input, &expected);
            }
        }
        self.compare_with(program, input, &plain)
    }

    /// Returns how the VM's run of exactly this `program` differs from `expected`.
    pub fn compare_with(
        &self,
        program: &str,
        input: Input,
        expected: &Expected,
    ) -> Result<Option<Difference>, Failure> {
        let is_right = |run: &Run| judge(run, program, expected, self.boilerplate(input)).is_none();
        let run = self.launcher.run_and_confirm(program, input, is_right)?;
        let difference = self.difference(&run, program, input, expected);
        let has_hung = difference.as_ref().is_some_and(|found| found.symptom == Symptom::Hang);
        self.hangs.fetch_add((has_hung && input.is_usual()).into(), Ordering::Relaxed);
        Ok(difference)
    }

    fn boilerplate(&self, input: Input) -> &Boilerplate {
        &self.boilerplate[input.route() as usize]
    }

    fn difference(
        &self,
        run: &Run,
        program: &str,
        input: Input,
        expected: &Expected,
    ) -> Option<Difference> {
        let symptom = judge(run, program, expected, self.boilerplate(input))?;
        let error = expected.error.as_ref().map(|error| match marker::first_line(program) {
            Some(_) => format!("(an error for line {}, then stop: {})", error.line, error.message),
            None => format!("(an error: {})", error.message),
        });
        let stderr = shortened(&run.stderr);
        let stderr = stderr.lines().filter(|line| !line.trim().is_empty());
        let remarks = stderr.map(|line| format!("stderr: {line}"));
        let stdout = self.boilerplate(input).without_banner(&run.stdout);
        Some(Difference {
            symptom,
            input,
            program: program.into(),
            expected: transcript(&expected.output, error),
            got: transcript(&stdout, remarks.chain([format!("({})", run.ending)])),
        })
    }
}
