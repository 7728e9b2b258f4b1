//! The checks that come first. If one fails, every case would fail for the same reason.

use avm_console::Failure;

use crate::compare::difference::Difference;
use crate::compare::noise::is_error;
use crate::compare::number;
use crate::compare::tested_vm::TestedVm;
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::launch::start_failure;
use crate::program::Route;

/// A banner is unlikely to hold this number, as it might hold 42.
const VALUE: f64 = 1234.0;

pub struct Basics {
    /// At most one for each cause.
    pub failures: Vec<Diagnosis>,
    working_routes: Vec<Route>,
}

impl Basics {
    pub fn check(vm: &TestedVm) -> Result<Self, Failure> {
        let program = format!("push int32({VALUE})\ndump\nexit\n");
        let mut basics = Self { failures: Vec::new(), working_routes: Vec::new() };
        for (route, first_fault) in &vm.routes {
            let difference = match first_fault {
                Some(found) => Some(found.clone()),
                None => vm.compare(&program, (*route).into())?,
            };
            let Some(found) = difference else {
                basics.working_routes.push(*route);
                continue;
            };
            let unended = program.trim_end();
            let cause = match cause_of(&found) {
                _ if *route == Route::File
                    && !found.symptom.is_endless()
                    && vm.compare(unended, found.input)?.is_none() =>
                {
                    let diagnosis = Diagnosis::new(Cause::FinalNewline, found);
                    basics.failures.push(diagnosis.beside(unended));
                    continue;
                }
                Cause::DumpFormat if is_right_without_dump(vm, *route)? => Cause::DumpFormat,
                Cause::DumpFormat if basics.works(Route::File) => Cause::Prompt,
                Cause::DumpFormat => Cause::ChangingText,
                cause => cause,
            };
            basics.failures.push(Diagnosis::new(cause, found));
        }
        if let [file, stdin] = &mut basics.failures[..]
            && (file.cause, stdin.cause) == (Cause::NoFile, Cause::NoStdin)
        {
            file.cause = Cause::DoesNotRun;
            stdin.cause = Cause::DoesNotRun;
        }
        basics.failures.dedup_by_key(|failure| failure.cause);
        // A `#!` line that ends in CRLF can let the VM start, and yet run nothing.
        match start_failure::with_crlf(&vm.launcher.path) {
            Some(failure) if basics.working_routes.is_empty() => Err(failure),
            _ => Ok(basics),
        }
    }

    pub fn works(&self, route: Route) -> bool {
        self.working_routes.contains(&route)
    }
}

fn is_right_without_dump(vm: &TestedVm, route: Route) -> Result<bool, Failure> {
    let program = format!("push int32({VALUE})\nexit\n");
    let expected = vm.expected(&program, route.into());
    Ok(vm.trial(&program, route.into(), &expected).compare()?.is_none())
}

fn cause_of(difference: &Difference) -> Cause {
    // A line that quotes the program has the value too, and the last line is the exit status.
    let lines = difference.got.lines().rev().skip(1).filter(|line| !line.contains("push"));
    let with_value = lines.filter(|line| number::appears(VALUE, line.as_bytes())).last();
    match with_value.filter(|_| !difference.symptom.is_fatal()) {
        Some(line) if line.starts_with("stderr: ") => Cause::DumpToStderr,
        Some(_) if is_error(difference.got.as_bytes()) => Cause::AlwaysError,
        Some(_) => Cause::DumpFormat,
        None if difference.input.route() == Route::File => Cause::NoFile,
        None => Cause::NoStdin,
    }
}
