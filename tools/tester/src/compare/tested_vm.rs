//! Running a program here and on the tested VM, and comparing the two runs.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use avm_console::Failure;

use crate::compare::boilerplate::{Boilerplate, letter_runs};
use crate::compare::difference::{Difference, Line, Symptom, at_difference, shortened, transcript};
use crate::compare::judge::{first_marker_line, insert_marker, judge, was_marker_printed};
use crate::compare::noise::{Noise, has_garbage, odd_bytes, without_errors};
use crate::compare::number::slack_for;
use crate::launch::ending::Ending;
use crate::launch::launcher::Launcher;
use crate::launch::process::{self, Run};
use crate::launch::start_failure;
use crate::oracle::{Expected, TOO_LONG};
use crate::program::{Input, Route};

/// What a VM writes for these is its boilerplate. It may have an error for one of them, so the run
/// with the fewest words counts.
const QUIET_PROGRAMS: [&str; 3] = ["push int32(1)\nexit\n", "exit\n", "push int32(1)\nexit"];

/// Some VMs write their noise only once they have work to do.
const SOME_WORK: &str = "push int32(1)\npush int32(2)\nadd\ndump\nexit\n";

/// An implementation that is known to start.
pub struct TestedVm {
    pub launcher: Launcher,
    /// Each route to test, and how the first program crashed or hung there, if it did.
    pub routes: Vec<(Route, Option<Difference>)>,
    /// For a file, and for standard input.
    boilerplate: [Boilerplate; 2],
    noise: [Noise; 2],
    /// How long it takes to start and exit.
    pub time_of_a_run: Duration,
    hangs: AtomicUsize,
    has_written_garbage: AtomicBool,
}

impl TestedVm {
    /// Starts it by both routes, or only by `via`.
    pub fn start(launcher: Launcher, via: Option<Route>) -> Result<Self, Failure> {
        process::prepare().map_err(|error| Failure::new("io", error))?;
        let routes = via.map_or(vec![Route::File, Route::Stdin], |route| vec![route]);
        let run =
            |&route: &Route| launcher.run_and_confirm(QUIET_PROGRAMS[0], route.into(), |_| true);
        let start = Instant::now();
        let runs = routes.iter().map(run).collect::<Result<Vec<_>, _>>()?;
        let time_of_a_run = start.elapsed() / runs.len() as u32;
        // These are a shell's statuses for a command that it cannot run.
        let was_not_run =
            |run: &Run| matches!(run.ending, Ending::Exited(126 | 127)) && !run.stderr.is_empty();
        if runs.iter().all(was_not_run) {
            return Err(start_failure::command_not_run(&launcher.path, &runs[0].stderr));
        }
        let mut vm = Self {
            launcher,
            routes: Vec::new(),
            boilerplate: Default::default(),
            noise: Default::default(),
            time_of_a_run,
            hangs: 0.into(),
            has_written_garbage: false.into(),
        };
        for (route, run) in routes.into_iter().zip(runs) {
            let nothing = Expected::default();
            let trial = vm.trial(QUIET_PROGRAMS[0], route.into(), &nothing);
            let fault = trial.judge(&run).filter(|it| it.is_fatal());
            let fault = fault.map(|it| trial.difference(it, &run));
            if fault.is_none() {
                vm.learn(route, run)?;
            }
            vm.routes.push((route, fault));
        }
        Ok(vm)
    }

    fn learn(&mut self, route: Route, mut quietest: Run) -> Result<(), Failure> {
        let input = route.into();
        let words = |run: &Run| letter_runs(&run.both_streams()).collect::<HashSet<_>>().len();
        // On standard input, `;;` follows the last line.
        for program in
            QUIET_PROGRAMS[1..].iter().filter(|it| route == Route::File || it.ends_with('\n'))
        {
            let run = self.launcher.run_and_confirm(program, input, |_| true)?;
            if matches!(run.ending, Ending::Exited(_)) && words(&run) < words(&quietest) {
                quietest = run;
            }
        }
        let quietest = without_errors(&quietest);
        self.boilerplate[route as usize] = Boilerplate::of(&quietest);
        self.noise[route as usize] = Noise::of(&quietest);
        let run = self.launcher.run_and_confirm(SOME_WORK, input, |_| true)?;
        if self.trial(SOME_WORK, input, &self.expected(SOME_WORK, input)).judge(&run).is_none() {
            self.noise[route as usize].add(&without_errors(&run));
        }
        Ok(())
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
        if let Some(marked) = insert_marker(program, &plain) {
            let expected = self.expected(&marked, input);
            // In a loop, the marker may run before the error, and may even change the outcome.
            let runs_early = plain.error.is_some() && was_marker_printed(&expected.output);
            if !runs_early && expected.error_code() == plain.error_code() {
                return self.trial(&marked, input, &expected).compare();
            }
        }
        self.trial(program, input, &plain).compare()
    }

    pub fn trial<'a>(
        &'a self,
        program: &'a str,
        input: Input,
        expected: &'a Expected,
    ) -> Trial<'a> {
        Trial { vm: self, route: input.route() as usize, program, input, expected }
    }
}

/// Exactly this program on the tested VM, with what it should do.
pub struct Trial<'a> {
    vm: &'a TestedVm,
    route: usize,
    program: &'a str,
    input: Input,
    expected: &'a Expected,
}

impl Trial<'_> {
    pub fn compare(&self) -> Result<Option<Difference>, Failure> {
        let run = self.clearest_run()?;
        // A message may quote the program.
        let known = [self.program.as_bytes(), &self.expected.output].concat();
        let symptom = match self.judge(&run) {
            Some(symptom) => symptom,
            None if self.expected.error.is_some()
                && has_garbage(&run, &known, || self.rerun())? =>
            {
                self.vm.has_written_garbage.store(true, Ordering::Relaxed);
                Symptom::GarbledMessage
            }
            None => return Ok(None),
        };
        let has_hung = symptom == Symptom::Hang && self.input.is_usual();
        self.vm.hangs.fetch_add(has_hung.into(), Ordering::Relaxed);
        Ok(Some(self.difference(symptom, &run)))
    }

    /// A message that is garbage changes from run to run. Now and then it looks like a wrong result,
    /// or starts with a zero byte and is empty. Such a run is repeated, so that the cause does not
    /// depend on chance.
    fn clearest_run(&self) -> Result<Run, Failure> {
        const MAX_REPEATS: usize = 5;
        let has_written_garbage = self.vm.has_written_garbage.load(Ordering::Relaxed);
        let may_mislead = |run: &Run| match self.judge(run) {
            Some(Symptom::NoMessage) => true,
            Some(Symptom::MissedError) => run.stdout.starts_with(b"\n"),
            Some(Symptom::WrongResult | Symptom::WrongResultWithMessage) => {
                has_written_garbage || !odd_bytes(&run.stdout, &self.expected.output).is_empty()
            }
            _ => false,
        };
        let is_right = |run: &Run| self.judge(run).is_none();
        let mut run = self.vm.launcher.run_and_confirm(self.program, self.input, is_right)?;
        for _ in 0..MAX_REPEATS {
            if !may_mislead(&run) {
                break;
            }
            let before = std::mem::replace(&mut run, self.rerun()?);
            if before.stdout == run.stdout && !has_written_garbage && !run.stdout.starts_with(b"\n")
            {
                break;
            }
        }
        Ok(run)
    }

    fn rerun(&self) -> Result<Run, Failure> {
        self.vm.launcher.run_and_confirm(self.program, self.input, |_| true)
    }

    fn judge(&self, run: &Run) -> Option<Symptom> {
        let run = self.vm.noise[self.route].removed_from(run);
        judge(&run, self.program, self.expected, &self.vm.boilerplate[self.route])
    }

    fn difference(&self, symptom: Symptom, run: &Run) -> Difference {
        let &Self { vm, route, program, input, expected } = self;
        let error = expected.error.as_ref().map(|error| match first_marker_line(program) {
            Some(_) => format!("(an error for line {}, then stop: {})", error.line, error.message),
            None => format!("(an error: {})", error.message),
        });
        let stderr = shortened(&run.stderr);
        let stderr = stderr.lines().filter(|line| !line.trim().is_empty());
        let remarks = stderr.map(|line| format!("stderr: {line}"));
        let slack = slack_for(program);
        let compare = |expected: &[u8], got: &[u8]| match vm.noise[route].has_on_stdout(got) {
            true => Line::Extra,
            false => vm.boilerplate[route].compare_line(expected, got, slack),
        };
        let [expected_output, stdout] = at_difference(&expected.output, &run.stdout, compare);
        let stdout = vm.boilerplate[route].without_banner(&stdout);
        Difference {
            symptom,
            input,
            program: program.into(),
            expected: transcript(&expected_output, error),
            got: transcript(&stdout, remarks.chain([format!("({})", run.ending)])),
        }
    }
}
