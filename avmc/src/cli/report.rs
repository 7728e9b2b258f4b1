//! Diagnostics for people, and for programs.

use std::io::{self, BufWriter, Write};

use avm_cli::{Console, Failure, Place, Report};
use serde::Serialize;
use shared::internal::text::counted;

use super::source::Source;
use crate::assembler::Assembler;
use crate::diagnostic::{Diagnostics, Severity};

/// The bytecode of `source`, or `None` once its errors are shown. Warnings alone are not shown.
pub fn build(
    source: &mut Source,
    assembler: Assembler,
    console: &Console,
) -> Result<Option<Vec<u8>>, Failure> {
    let assembly = source.assemble(assembler)?;
    Ok(assembly.map_err(|errors| show(&errors, source, console)).ok().map(|it| it.bytecode))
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
                Severity::Error => avm_cli::Severity::Error,
                Severity::Warning => avm_cli::Severity::Warning,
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
        });
    }
    note_omitted(diagnostics, console);
}

/// The fields are a promise to users: they may be added to, but not changed.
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

/// Writes diagnostics to standard output, as one JSON object a line.
pub fn write_json(diagnostics: &Diagnostics, source: &Source, console: &Console) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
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
        serde_json::to_writer(&mut out, &record)?;
        out.write_all(b"\n")?;
    }
    out.flush()?;
    note_omitted(diagnostics, console);
    Ok(())
}

fn note_omitted(diagnostics: &Diagnostics, console: &Console) {
    if diagnostics.omitted() > 0 {
        let rest = counted(diagnostics.omitted(), "more diagnostic");
        console.note(format_args!("\n{rest} not shown; `--max-errors 0` shows all"));
    }
}
