//! The `avm` command: assembles in memory, and runs.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Instant;

use avm_cli::{Console, Failure, Status};
use avmc::internal::{Source, SourceOptions, build};
use avmrt::Program;
use avmrt::internal::{Job, RunOptions};
use clap::Parser;

/// Run AbstractVM programs from source.
#[derive(Parser)]
#[command(name = "avm", version, after_help = EXAMPLES)]
pub struct Arguments {
    /// The programs to run, each on a fresh machine [default: standard input, up to `;;`]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Run each line as it is typed, and show the stack
    #[arg(long, conflicts_with_all = ["files", "trace", "stats"])]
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
  avm prog.avm --trace           show the stack after each instruction
  avm                            type a program, and end it with ;;
  avm --repl                     try instructions one at a time

Exit status: 0 success, 1 an assembly error or a trap, 2 bad usage or I/O.
With several files it is the worst of theirs.";

/// Does what the arguments ask.
pub fn main(arguments: Arguments, console: &Console) -> Result<Status, Failure> {
    if arguments.repl {
        avm_repl::run(&arguments.source, &arguments.run, console)
    } else if arguments.files.is_empty() {
        run(Path::new("-"), &arguments, console)
    } else {
        Ok(console.for_each(&arguments.files, |file| run(file, &arguments, console)))
    }
}

fn run(file: &Path, arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    if file == "-" && io::stdin().is_terminal() {
        console
            .note("Type a program, then `;;` on a line to run it. (`avm --repl` runs each line.)");
    }
    let start = Instant::now();
    let mut source = Source::open(file)?;
    let Some(bytecode) = build(&mut source, arguments.source.assembler(), console)? else {
        return Ok(Status::ProgramError);
    };
    let program = Program::load(bytecode).map_err(|error| Failure::new("bad-bytecode", error))?;
    let name = source.name().to_owned();
    let job =
        Job { program: &program, name: &name, load_time: start.elapsed(), options: &arguments.run };
    job.run(console, |line| source.excerpt(line))
}
