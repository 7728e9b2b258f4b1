//! Diagnostics for people, and for programs.

use std::io::{self, BufWriter, Write};

use avm_console::{Console, Failure, Place, Report, Stdout};
use serde::Serialize;
use shared::internal::{Buffer, counted};

use super::source::Source;
use crate::assembler::Assembler;
use crate::diagnostic::{Diagnostics, Severity};

/// Returns the bytecode of `source`, to be run and not saved, or `None` once its errors are shown.
/// Warnings alone are not shown.
///
/// # Errors
///
/// The source cannot be read, or is too large.
pub fn build(
    source: &mut Source,
    assembler: Assembler,
    console: &Console,
) -> Result<Option<Buffer<u8>>, Failure> {
    match source.assemble_watched(assembler.temporary(), None)? {
        Ok(assembly) => Ok(Some(assembly.bytecode)),
        Err(errors) => {
            show(&errors, source, console);
            Ok(None)
        }
    }
}

/// Shows diagnostics on standard error, each with its line.
pub fn show(diagnostics: &Diagnostics, source: &mut Source, console: &Console) {
    if diagnostics.is_empty() {
        return;
    }
    let positions = diagnostics.into_iter().flat_map(|each| [Some(each.position), each.first]);
    let mut excerpts = source.excerpts(&positions.flatten().collect::<Vec<_>>()).into_iter();
    for (index, diagnostic) in diagnostics.into_iter().enumerate() {
        let excerpt = excerpts.next().flatten();
        let first = diagnostic.first.and_then(|_| excerpts.next().flatten());
        let has_column = diagnostic.end_column() > diagnostic.column();
        if index > 0 {
            console.note("");
        }
        console.report(&Report {
            severity: match diagnostic.severity() {
                Severity::Error => avm_console::Severity::Error,
                Severity::Warning => avm_console::Severity::Warning,
            },
            code: diagnostic.code(),
            message: diagnostic.message(),
            place: Some(Place {
                file: source.name(),
                line: Some(diagnostic.line()),
                column: has_column.then_some(diagnostic.column()),
            }),
            excerpt,
            related: first.map(|first| (first, "first defined here")),
            help: diagnostic.help(),
            ..Report::default()
        });
    }
    note_omitted(diagnostics, console);
}

/// One line of JSON. Users depend on these fields: add new ones, but do not change any.
#[derive(Serialize)]
struct Record<'a> {
    severity: &'a str,
    code: &'a str,
    message: &'a str,
    file: &'a str,
    line: u32,
    column: u32,
    end_column: u32,
    help: Option<&'a str>,
}

impl Record<'_> {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        serde_json::to_writer(&mut *out, self)?;
        out.write_all(b"\n")
    }
}

/// Writes diagnostics to standard output, as one JSON object a line.
///
/// # Errors
///
/// Standard output cannot be written.
pub fn write_json(diagnostics: &Diagnostics, source: &Source, console: &Console) -> io::Result<()> {
    let mut out = BufWriter::new(Stdout);
    for diagnostic in diagnostics {
        let record = Record {
            severity: &diagnostic.severity().to_string(),
            code: diagnostic.code(),
            message: diagnostic.message(),
            file: source.name(),
            line: diagnostic.line(),
            column: diagnostic.column(),
            end_column: diagnostic.end_column(),
            help: diagnostic.help(),
        };
        record.write(&mut out)?;
    }
    out.flush()?;
    note_omitted(diagnostics, console);
    Ok(())
}

/// Writes why `file` could not be processed, as one JSON object. Its line and columns are 0.
///
/// # Errors
///
/// Standard output cannot be written.
pub fn write_json_failure(
    file: &str,
    code: &str,
    message: &str,
    help: Option<&str>,
) -> io::Result<()> {
    let record =
        Record { severity: "error", code, message, file, line: 0, column: 0, end_column: 0, help };
    let mut out = BufWriter::new(Stdout);
    record.write(&mut out).and_then(|()| out.flush())
}

fn note_omitted(diagnostics: &Diagnostics, console: &Console) {
    if diagnostics.omitted() > 0 {
        let rest = counted(diagnostics.omitted(), "more diagnostic");
        console.note(format_args!("\n{rest} not shown; `--max-errors 0` shows all"));
    }
    if let Some(line) = diagnostics.stopped_at() {
        console.note(format_args!("too many errors: stopped reading at line {line}"));
    }
}
