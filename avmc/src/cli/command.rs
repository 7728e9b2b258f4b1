//! The `avmc` command: its flags, and what it does with each file.

use std::path::{Path, PathBuf};

use avm_cli::{Console, Failure, Status};
use clap::{Parser, ValueEnum};

use super::emit::{self, EmitKind};
use super::options::SourceOptions;
use super::output;
use super::report::{self, show};
use super::source::Source;
use crate::diagnostic::Diagnostics;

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

    /// Write nothing, and also warn of what is bound to fail
    #[arg(long)]
    check: bool,

    /// Fail if there are warnings
    #[arg(long)]
    deny_warnings: bool,

    /// Write no file, and print what a stage makes of the source
    #[arg(long, value_name = "STAGE", conflicts_with = "check")]
    emit: Option<EmitKind>,

    /// The form of diagnostics. `json` is one object a line, on standard output
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    message_format: Format,

    #[command(flatten)]
    options: SourceOptions,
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
pub fn main(arguments: Arguments, console: &Console) -> Result<Status, Failure> {
    match &arguments.files[..] {
        files if arguments.check => {
            Ok(console.for_each(files, |file| arguments.process(file, console)))
        }
        [file] => arguments.process(file, console),
        _ => Err(Failure::new("usage", "only `--check` takes more than one file")
            .with_help("run `avmc` once for each, and name an output with `-o`")),
    }
}

impl Arguments {
    fn process(&self, file: &Path, console: &Console) -> Result<Status, Failure> {
        let destination = self.destination(file);
        let takes_stdout =
            self.emit.is_some() || destination.as_ref().is_some_and(|to| output::is_stdout(to));
        if takes_stdout && self.message_format == Format::Json {
            return Err(Failure::new(
                "usage",
                "JSON diagnostics need standard output to themselves",
            )
            .with_help("write the bytecode to a file with `-o`, and leave out `--emit`"));
        }

        let mut source = Source::open(file)?;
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
        self.report(&diagnostics, &mut source, console)?;

        let Some(bytecode) = bytecode else { return Ok(Status::ProgramError) };
        if let Some(destination) = destination {
            output::write(&destination, &bytecode, file)?;
        }
        Ok(Status::Success)
    }

    fn destination(&self, file: &Path) -> Option<PathBuf> {
        let beside = || if file == "-" { file.into() } else { file.with_extension("avmb") };
        (!self.check && self.emit.is_none()).then(|| self.output.clone().unwrap_or_else(beside))
    }

    fn report(
        &self,
        diagnostics: &Diagnostics,
        source: &mut Source,
        console: &Console,
    ) -> Result<(), Failure> {
        match self.message_format {
            Format::Human => show(diagnostics, source, console),
            Format::Json => {
                Failure::unless_closed(report::write_json(diagnostics, source, console))?
            }
        }
        Ok(())
    }
}
