//! The `avmc` command: its flags, some of which `avm` shares, and what it does with each file.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use avm_console::{Console, Failure, Status};
use clap::{Args, Parser, ValueEnum};
use shared::internal::DEFAULT_MAX_ERRORS;

use super::emit::{self, EmitKind};
use super::output;
use super::report::{show, write_json, write_json_failure};
use super::source::Source;
use crate::assembler::Assembler;

/// Assemble AbstractVM source into bytecode.
#[derive(Debug, Parser)]
#[command(name = "avmc", version, after_help = EXAMPLES)]
pub struct Arguments {
    /// The source file, or - for standard input. --check takes several
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Where to write, or - for standard output [default: FILE with the extension .avmb]
    #[arg(short, long, value_name = "PATH", conflicts_with_all = ["check", "emit"])]
    output: Option<PathBuf>,

    /// Leave out debug data: the source's name, its lines and its labels
    #[arg(long)]
    strip: bool,

    /// Write nothing, and also warn about instructions that are certain to fail
    #[arg(long)]
    check: bool,

    /// Fail if there are warnings. Most of them are only found with --check
    #[arg(long)]
    deny_warnings: bool,

    /// Write no file, and print the result of one stage of the assembler
    #[arg(long, value_name = "STAGE", conflicts_with = "check")]
    emit: Option<EmitKind>,

    /// The form of diagnostics. `json` is one object a line, on standard output
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    message_format: Format,

    #[command(flatten)]
    options: SourceOptions,
}

/// The flags that `avmc` and `avm` share.
#[derive(Debug, Args)]
#[command(about = None, long_about = None)]
pub struct SourceOptions {
    /// Accept only the grammar of the 42 school's assignment
    #[arg(long)]
    strict: bool,

    /// The most diagnostics to show for a file, or 0 for all
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_ERRORS)]
    max_errors: usize,
}

impl SourceOptions {
    /// Returns an assembler with these options.
    pub fn assembler(&self) -> Assembler {
        Assembler::new().strict(self.strict).max_errors(self.max_errors)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    Human,
    Json,
}

const EXAMPLES: &str = "\
Examples:
  avmc prog.avm                    write prog.avmb
  avmc prog.avm -o out.avmb        write out.avmb
  avmc --check --strict *.avm      find mistakes, and write nothing
  avmc prog.avm -o - | avmrt -     assemble and run without a file

Exit status: 0 success, 1 errors in the source, 2 bad usage or I/O.";

/// Does what the arguments ask.
///
/// # Errors
///
/// The arguments contradict each other.
pub fn main(arguments: Arguments, console: &Console) -> Result<Status, Failure> {
    if arguments.files.len() > 1 && !arguments.check {
        return Err(Failure::new("usage", "only `--check` takes more than one file")
            .with_help("run `avmc` once for each, and name an output with `-o`"));
    }
    let is_json = arguments.message_format == Format::Json;
    if is_json && arguments.uses_stdout() {
        let message = "standard output cannot hold both JSON and other output";
        return Err(Failure::new("usage", message)
            .with_help("write the bytecode to a file with `-o`, and leave out `--emit`"));
    }
    Ok(console.for_each(&arguments.files, |file| match arguments.process(file, console) {
        Err(Failure::Error { code, message, help }) if is_json => {
            let name = Source::name_of(file);
            let written = write_json_failure(&name, code, &message, help.as_deref());
            Failure::unless_closed(written).map(|()| Status::UsageError)
        }
        result => result,
    }))
}

impl Arguments {
    fn process(&self, file: &Path, console: &Console) -> Result<Status, Failure> {
        let destination = self.destination(file).transpose()?;
        let mut source = Source::open(file)?;
        // Nobody should type a whole program only to learn that it cannot be written.
        if file == "-"
            && io::stdin().is_terminal()
            && let Some(destination) = &destination
        {
            output::refuse_terminal(destination)?;
        }
        let assembler = self.options.assembler().strip(self.strip).check(self.check);
        let outcome = match self.emit {
            Some(stage) => emit::print(stage, &mut source, assembler)?,
            None => source.assemble(assembler)?,
        };
        let (bytecode, diagnostics) = match outcome {
            Ok(assembly) => {
                let is_denied = self.deny_warnings && !assembly.warnings.is_empty();
                ((!is_denied).then_some(assembly.bytecode), assembly.warnings)
            }
            Err(diagnostics) => (None, diagnostics),
        };
        match self.message_format {
            Format::Human => show(&diagnostics, &mut source, console),
            Format::Json => Failure::unless_closed(write_json(&diagnostics, &source, console))?,
        }

        let Some(bytecode) = bytecode else { return Ok(Status::ProgramError) };
        if let Some(destination) = destination {
            output::write(&destination, &bytecode, file)?;
        }
        Ok(Status::Success)
    }

    fn destination(&self, file: &Path) -> Option<Result<PathBuf, Failure>> {
        let writes_bytecode = !self.check && self.emit.is_none();
        writes_bytecode.then(|| self.output.clone().map_or_else(|| output::default_path(file), Ok))
    }

    /// Returns whether bytecode or the output of `--emit` goes to standard output.
    fn uses_stdout(&self) -> bool {
        let mut destinations = self.files.iter().filter_map(|file| self.destination(file)?.ok());
        self.emit.is_some() || destinations.any(|path| output::is_stdout(&path))
    }
}
