//! The `avm` command: assembles each file in memory, and runs it.

mod settings;

use std::io::{self, IsTerminal};
use std::mem;
use std::path::{Path, PathBuf};
use std::time::Instant;

use avm_console::{Console, Failure, Status, stray_setting};
use avmc::internal::{Source, SourceOptions, build};
use avmrt::internal::{CommandInput, Job, RunOptions, load_buffer, load_failure};
use clap::Parser;

use crate::settings::Settings;

/// Run AbstractVM programs from source.
#[derive(Parser)]
#[command(name = "avm", version, after_help = EXAMPLES)]
struct Arguments {
    /// The programs to run, each on a new machine [default: standard input, up to `;;`]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Run each line as it is typed, and show the stack
    #[arg(long, conflicts_with_all = ["files", "trace", "stats", "show_code", "report"])]
    repl: bool,

    #[command(flatten)]
    run: RunOptions,

    #[command(flatten)]
    source: SourceOptions,
}

const EXAMPLES: &str = "\
Examples:
  avm prog.avm                   run a program
  avm primes.avm --set n=100     fill the register n first
  avm sum.avm --input data.csv   take what `read` reads from a file
  avm prog.avm --trace           show the stack after each instruction
  avm prog.avm --profile         show where the instructions go
  avm prog.avm --bench           compare the engines and dispatch techniques
  avm                            type a program, and end it with ;;
  avm --repl                     try instructions one at a time

Exit status: 0 success, 1 an assembly error or a trap, 2 bad usage or I/O.
With several files it is the highest of theirs.";

fn main() -> std::process::ExitCode {
    avm_console::launch(run_all)
}

/// With several files, the failure of one is reported and the others still run.
fn run_all(mut arguments: Arguments, console: &Console) -> Result<Status, Failure> {
    if arguments.repl {
        return avm_repl::run(&arguments.source, &arguments.run, console);
    }
    if let Some(failure) = arguments.files.iter().find_map(|file| stray_setting(file)) {
        return Err(failure);
    }
    let input = &mut arguments.run.input.open()?;
    match &mem::take(&mut arguments.files)[..] {
        [] => run(Path::new("-"), &mut arguments, None, input, console),
        [file] => run(file, &mut arguments, None, input, console),
        files => run_several(files, &mut arguments, input, console),
    }
}

fn run_several(
    files: &[PathBuf],
    arguments: &mut Arguments,
    input: &mut CommandInput,
    console: &Console,
) -> Result<Status, Failure> {
    if arguments.run.json.is_some() {
        let failure = Failure::new("usage", "`--json` holds the report of one program");
        return Err(failure.with_help("run each file with a `--json` of its own"));
    }
    let mut settings = Settings::parse(mem::take(&mut arguments.run.set))?;
    settings.check_early(files, &arguments.source)?;
    let status =
        console.for_each(files, |file| run(file, arguments, Some(&mut settings), input, console));
    settings.check_used(files).map(|()| status)
}

/// Runs one file. `shared_settings` replaces the arguments of `--set` when there are several files.
fn run(
    file: &Path,
    arguments: &mut Arguments,
    shared_settings: Option<&mut Settings>,
    input: &mut CommandInput,
    console: &Console,
) -> Result<Status, Failure> {
    if file == "-" && io::stdin().is_terminal() {
        console
            .note("Type a program, then `;;` on a line to run it. (`avm --repl` runs each line.)");
    }
    if file == "-" {
        input.put_back();
    }
    let start = Instant::now();
    let mut source = Source::open(file)?;
    let Some(bytecode) = build(&mut source, arguments.source.assembler(), console)? else {
        return Ok(Status::ProgramError);
    };
    let program = load_buffer(bytecode).map_err(|error| load_failure(source.name(), &error))?;
    if let Some(settings) = shared_settings {
        arguments.run.set = settings.select(&program);
    }
    let name = source.name().to_owned();
    let job =
        Job { program: &program, name: &name, load_time: start.elapsed(), options: &arguments.run };
    job.run(input, console, |lines| source.line_excerpts(lines))
}
