//! The `avmrt` command: its flags, and what it does with the file.

use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::time::Instant;

use avm_console::{Console, Failure, Status, Stdout};
use clap::Parser;

use super::options::RunOptions;
use super::read;
use super::run::Job;

/// Run AbstractVM bytecode.
#[derive(Debug, Parser)]
#[command(name = "avmrt", version, after_help = EXAMPLES)]
pub struct Arguments {
    /// The .avmb file that avmc wrote, or - for standard input
    file: PathBuf,

    /// Print the program as source instead of running it
    #[arg(long, conflicts_with_all = ["set", "trace", "stats", "show_code", "report"])]
    disassemble: bool,

    #[command(flatten)]
    options: RunOptions,
}

const EXAMPLES: &str = "\
Examples:
  avmrt prog.avmb                  run a program
  avmrt primes.avmb --set n=100    fill the register n first
  avmrt sum.avmb --input data.csv  take what `read` reads from a file
  avmrt prog.avmb --trace          show the stack after each instruction
  avmrt prog.avmb --profile        show where the instructions go
  avmrt prog.avmb --bench          compare the engines and dispatch techniques
  avmc prog.avm -o - | avmrt -     assemble and run without a file

Exit status: 0 success, 1 a trap, 2 bad usage, I/O or bytecode.";

/// Does what the arguments ask.
///
/// # Errors
///
/// The file cannot be loaded, a `--set` is wrong, or the output cannot be written.
pub fn main(arguments: Arguments, console: &Console) -> Result<Status, Failure> {
    let start = Instant::now();
    let (name, program) = read::load(&arguments.file)?;
    if arguments.disassemble {
        let mut out = BufWriter::new(Stdout);
        write!(out, "{}", program.disassembly())
            .and_then(|()| out.flush())
            .map_err(Failure::writing)?;
        return Ok(Status::Success);
    }
    let options = &arguments.options;
    let job = Job { program: &program, name: &name, load_time: start.elapsed(), options };
    job.run(&mut options.input.open()?, console, |_| Vec::new())
}
