//! The flags, and the choice of cases to run.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use avm_console::{Console, Failure, Status, check_replaceable, write_file};
use clap::{Parser, value_parser};
use include_dir::Dir;
use shared::internal::Printable;

use crate::cases::script::{Requirement, Script};
use crate::cases::{Case, generated, suite};
use crate::compare::tested_vm::TestedVm;
use crate::launch::launcher::Launcher;
use crate::launch::process;
use crate::program::Route;
use crate::random::MAX_PROGRAMS;
use crate::report::{by_case, by_cause, junit};
use crate::runner::{Runner, test_this_vm};
use crate::verdict::CaseResult;

/// Each job is a thread, and starts three more for each run.
const MAX_JOBS: u16 = 256;

const MIN_MINUTES_TO_WARN: f64 = 2.0;

/// Test an implementation of AbstractVM: this one, or yours.
#[derive(Parser)]
#[command(name = "avm-test", version, after_help = EXAMPLES)]
pub struct Arguments {
    /// Test scripts, or folders of them [default: the built-in suite]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Test this program, as `PROGRAM FILE` and through standard input
    #[arg(long, value_name = "PROGRAM")]
    against: Option<PathBuf>,

    /// An argument to give PROGRAM before FILE
    #[arg(long = "arg", value_name = "ARG", requires = "against", allow_hyphen_values = true)]
    args: Vec<OsString>,

    /// Test PROGRAM only this way [default: both]
    #[arg(long, value_name = "WAY", requires = "against")]
    via: Option<Route>,

    /// Also test PROGRAM on what goes beyond the assignment's instructions and grammar
    #[arg(long, requires = "against")]
    extensions: bool,

    /// Compare PROGRAM with this implementation on N generated programs
    #[arg(long, value_name = "N", requires = "against")]
    #[arg(conflicts_with_all = ["paths", "filter", "extensions"])]
    #[arg(value_parser = value_parser!(u32).range(1..=i64::from(MAX_PROGRAMS)))]
    random: Option<u32>,

    /// The seed for --random [default: a new one, which the report shows]
    #[arg(long, value_name = "SEED", requires = "random")]
    seed: Option<u64>,

    /// Run only the cases whose group/name contains this
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,

    /// Show every case that differs, and not only one for each cause
    #[arg(long)]
    all: bool,

    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    /// How many cases run at the same time [default: one for each processor]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=i64::from(MAX_JOBS)))]
    jobs: Option<u16>,

    /// The time limit of each run. PROGRAM gets a second, longer try
    #[arg(long, value_name = "SECONDS", default_value = "3", value_parser = parse_seconds)]
    timeout: Duration,
}

const EXAMPLES: &str = "\
Examples:
  avm-test                                  test this implementation
  avm-test --against ./my_avm               test yours
  avm-test --against ./my_avm --filter mod  only the cases about mod
  avm-test --against ./my_avm --random 500  compare the two on generated programs
  avm-test my_tests/                        run your own scripts

Exit status: 0 no failures, 1 failures, 2 bad usage, PROGRAM cannot be started, or Ctrl-C.";

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected a number of seconds from 0.001 to 86400")
}

/// Does what the arguments ask. `built_in` has a folder of scripts for each group.
///
/// # Errors
///
/// There are no cases to run, a script cannot be read, the tested program cannot be started, a
/// report cannot be written, or a signal cut the run short. A case that fails is not an error,
/// but a status.
pub fn main(
    arguments: &Arguments,
    built_in: &Dir<'_>,
    console: &Console,
) -> Result<Status, Failure> {
    if let Some(path) = &arguments.junit {
        check_replaceable(path, junit::is_document)?;
    }
    let results = test(arguments, built_in, console);
    process::finish();
    let results = results?;
    let out = &mut console.stdout();
    Failure::unless_closed(match arguments.against {
        None => by_case::write(out, &results),
        Some(_) => by_cause::write(out, &results, arguments.all),
    })?;
    if let Some(path) = &arguments.junit {
        match write_file(path, junit::document(&results).as_bytes(), junit::is_document) {
            // A reader that has seen enough must not change the status.
            Err(Failure::ClosedPipe) => {}
            written => written?,
        }
    }
    if process::is_interrupted() {
        return Err(Failure::new("io", "the tests were interrupted"));
    }
    let has_failed = results.iter().any(CaseResult::has_failed);
    Ok(if has_failed { Status::ProgramError } else { Status::Success })
}

fn test(
    arguments: &Arguments,
    built_in: &Dir<'_>,
    console: &Console,
) -> Result<Vec<CaseResult>, Failure> {
    let processors = || std::thread::available_parallelism().map_or(1, NonZero::get);
    let jobs = arguments.jobs.map_or_else(processors, usize::from);
    let Some(program) = &arguments.against else {
        let (scripts, _) = select(arguments, built_in, console)?;
        return test_this_vm(&scripts, arguments.timeout, jobs);
    };
    let launcher = Launcher::new(program, &arguments.args, arguments.timeout, jobs);
    if let Some(count) = arguments.random {
        let vm = TestedVm::start(launcher, arguments.via)?;
        let seed = arguments.seed.unwrap_or_else(|| fastrand::u32(..).into());
        console.note(format_args!("repeat this run with `--random {count} --seed {seed}`"));
        warn_if_slow(&vm, count as usize / jobs, console);
        return Runner::new(&vm, jobs)?.test_random(count as usize, seed);
    }
    let (scripts, others) = select(arguments, built_in, console)?;
    let vm = TestedVm::start(launcher, arguments.via)?;
    warn_if_slow(&vm, (scripts.len() + others.len()) / jobs, console);
    Runner::new(&vm, jobs)?.test(&scripts, &others)
}

fn warn_if_slow(vm: &TestedVm, cases_per_job: usize, console: &Console) {
    // Most cases take two runs: by both routes, or with a twin.
    let minutes = vm.time_of_a_run.as_secs_f64() * 2.0 * cases_per_job as f64 / 60.0;
    if minutes >= MIN_MINUTES_TO_WARN {
        console.note(format_args!(
            "the tests may take {minutes:.0} minutes; Ctrl-C reports what is known"
        ));
    }
}

/// Returns the scripts and other cases that the arguments ask for. To find none is an error,
/// because it would look like a pass.
fn select(
    arguments: &Arguments,
    built_in: &Dir<'_>,
    console: &Console,
) -> Result<(Vec<Script>, Vec<Case>), Failure> {
    let loose = if arguments.extensions { Vec::new() } else { generated::loose_literals() };
    let (mut scripts, mut others) = match &arguments.paths[..] {
        [] if arguments.against.is_some() => (
            suite::built_in(built_in)?,
            [generated::input_cases(), generated::combinations(), loose].concat(),
        ),
        [] => (suite::built_in(built_in)?, Vec::new()),
        paths => (suite::read(paths, console)?, Vec::new()),
    };
    if let Some(filter) = &arguments.filter {
        scripts.retain(|script| script.case.full_name().contains(filter));
        others.retain(|case| case.full_name().contains(filter));
    }
    if scripts.is_empty() && others.is_empty() {
        return Err(Failure::new("usage", "there are no cases to run")
            .with_help("scripts end in `.avm`, and `--filter` looks in `group/name`"));
    }
    if let Some(route) = arguments.via {
        let has_route = |case: &Case| case.inputs.iter().any(|input| input.route() == route);
        scripts.retain(|script| has_route(&script.case));
        others.retain(has_route);
    }
    if arguments.against.is_some() {
        scripts.retain(|script| {
            let reason = match script.requirement() {
                Requirement::Core => return true,
                Requirement::Flags => "another VM does not have its flags",
                Requirement::Extensions if arguments.extensions => return true,
                Requirement::Extensions => {
                    "it goes beyond the assignment, and needs `--extensions`"
                }
            };
            if !arguments.paths.is_empty() {
                let name = script.case.full_name();
                console.note(format_args!("`{}` is not run: {reason}", Printable(&name)));
            }
            false
        });
    }
    if scripts.is_empty() && others.is_empty() {
        let message = "none of these cases applies to another implementation";
        let help = "`--extensions` adds those beyond the assignment, except the ones with flags";
        return Err(Failure::new("usage", message).with_help(help));
    }
    Ok((scripts, others))
}
