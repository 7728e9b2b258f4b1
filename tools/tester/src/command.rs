//! The flags, and the choice of cases to run.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use avm_cli::{Console, Failure, Status};
use clap::Parser;
use include_dir::Dir;

use crate::foreign::Foreign;
use crate::script::{Reach, Route, Script};
use crate::verdict::{CaseResult, Verdict};
use crate::{exact, junit, process, random, report, schedule, suite};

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
    random: Option<NonZero<u32>>,

    /// The seed for --random [default: a new one, which the report shows]
    #[arg(long, value_name = "SEED", requires = "random")]
    seed: Option<u64>,

    /// Run only the cases whose group/name contains this
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,

    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    /// The time limit of each run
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

Exit status: 0 no failures, 1 failures, 2 bad usage or PROGRAM cannot be started.";

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected a number of seconds from 0.001 to 86400")
}

/// Does what the arguments ask. `built_in` has a folder of scripts for each group.
pub fn main(
    arguments: &Arguments,
    built_in: &Dir<'_>,
    console: &Console,
) -> Result<Status, Failure> {
    let outcomes = test(arguments, built_in, console);
    process::finish();
    let outcomes = outcomes?;
    Failure::unless_closed(report::write(&mut console.stdout(), &outcomes))?;
    if let Some(path) = &arguments.junit {
        std::fs::write(path, junit::document(&outcomes)).map_err(|error| {
            Failure::new("io", format!("cannot write `{}`: {error}", path.display()))
        })?;
    }
    let has_failed = outcomes.iter().any(|each| matches!(each.verdict, Verdict::Failed(_)));
    Ok(if has_failed { Status::ProgramError } else { Status::Success })
}

fn test(
    arguments: &Arguments,
    built_in: &Dir<'_>,
    console: &Console,
) -> Result<Vec<CaseResult>, Failure> {
    let timeout = arguments.timeout;
    let Some(program) = &arguments.against else {
        let check = |script: &Script| Ok(CaseResult::of(script, exact::check(script, timeout)));
        return schedule::in_parallel(&select(arguments, built_in)?, check);
    };
    let start = || Foreign::start(program, &arguments.args, timeout, arguments.via);
    if let Some(count) = arguments.random {
        let (foreign, seed) =
            (start()?, arguments.seed.unwrap_or_else(|| fastrand::u32(..).into()));
        console.note(format_args!("repeat this run with `--random {count} --seed {seed}`"));
        return random::compare(&foreign, count.get(), seed);
    }
    let (scripts, foreign) = (select(arguments, built_in)?, start()?);
    schedule::in_parallel(&scripts, |script| Ok(CaseResult::of(script, foreign.check(script)?)))
}

/// The scripts that the arguments ask for. None at all is a mistake, and must not look like a pass.
fn select(arguments: &Arguments, built_in: &Dir<'_>) -> Result<Vec<Script>, Failure> {
    let mut scripts = match &arguments.paths[..] {
        [] => suite::built_in(built_in)?,
        paths => suite::read(paths)?,
    };
    if let Some(filter) = &arguments.filter {
        scripts.retain(|script| script.full_name().contains(filter));
    }
    if scripts.is_empty() {
        return Err(Failure::new("usage", "there are no cases to run")
            .with_help("scripts end in `.avm`, and `--filter` looks in `group/name`"));
    }
    if arguments.against.is_some() {
        scripts.retain(|script| arguments.via.is_none_or(|route| script.routes.contains(&route)));
        scripts.retain(|script| match script.reach() {
            Reach::Core => true,
            Reach::LooseGrammar | Reach::Extensions => arguments.extensions,
            Reach::Flags => false,
        });
    }
    if scripts.is_empty() {
        return Err(Failure::new("usage", "none of these cases applies to another implementation")
            .with_help(
                "`--extensions` adds those beyond the assignment, except the ones with flags",
            ));
    }
    Ok(scripts)
}
