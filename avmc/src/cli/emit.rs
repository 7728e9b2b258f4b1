//! `--emit`: what the lexer and the parser make of each line.

use std::io::{self, BufWriter, Write};

use avm_console::{Failure, Stdout};
use clap::ValueEnum;
use shared::internal::{Printable, REGISTERS, compact, is_blank};

use super::source::{AssemblyResult, Source};
use crate::assembler::Assembler;
use crate::decode::{self, Line};
use crate::diagnostic::Position;
use crate::pass::Built;
use crate::syntax::lexer::{Lexer, Span, TokenKind};
use crate::syntax::parser::{self, Argument};

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum EmitKind {
    Tokens,
    Ast,
}

/// Assembles `source`, printing the work of `stage` on the way.
pub fn print(
    stage: EmitKind,
    source: &mut Source,
    assembler: Assembler,
) -> Result<AssemblyResult, Failure> {
    let mut out = BufWriter::new(Stdout);
    let mut written = Ok(());
    let mut write_line = |line: &Line<'_>| {
        if written.is_ok() {
            written = match stage {
                EmitKind::Tokens => write_tokens(&mut out, line),
                EmitKind::Ast => write_statement(&mut out, line),
            };
        }
    };
    let outcome = source.assemble_watched(assembler, Some(&mut write_line));
    Failure::unless_closed(written.and_then(|()| out.flush()))?;
    Ok(outcome?.map(Built::into_assembly))
}

fn write_row(out: &mut impl Write, position: Position, kind: &str, text: &str) -> io::Result<()> {
    let place = format!("{}:{}-{}", position.line, position.column, position.end_column);
    writeln!(out, "{place:<11} {kind:<11} {}", Printable(text))
}

fn write_tokens(out: &mut impl Write, line: &Line<'_>) -> io::Result<()> {
    let code = line.code_text();
    // Columns are counted on from the last token, or a long line would take quadratic time.
    let mut end = 0;
    let mut end_column = 1;
    let mut row = |start: usize, kind, text: &str| {
        let column = end_column + code[end..start].chars().count() as u32;
        end = start + text.len();
        end_column = column + text.chars().count() as u32;
        write_row(out, Position { line: line.number, column, end_column }, kind, text)
    };
    for token in Lexer::new(&code) {
        let kind = match token.kind {
            TokenKind::Word => "word",
            TokenKind::Number => "number",
            TokenKind::Text => "text",
            TokenKind::Character => "character",
            TokenKind::Open => "open",
            TokenKind::Close => "close",
            TokenKind::Colon => "colon",
            TokenKind::Other => "other",
        };
        row(token.span.start, kind, token.text)?;
    }
    match decode::text(line.comment).trim_end_matches(is_blank) {
        "" => Ok(()),
        comment => row(code.len(), "comment", comment),
    }
}

fn write_statement(out: &mut impl Write, line: &Line<'_>) -> io::Result<()> {
    let code = line.code_text();
    let mut row = |span: Span, kind, text: &str| {
        write_row(out, Position::of(span, line.number, &code), kind, text)
    };
    let statement = parser::parse(&code);
    if let Some(label) = statement.label {
        row(label.span, "label", label.text)?;
    }
    let instruction = match statement.instruction {
        Ok(Some(instruction)) => instruction,
        Ok(None) => return Ok(()),
        Err(error) => return row(error.span, "error", error.kind.code()),
    };
    row(instruction.span, "instruction", instruction.opcode.info().mnemonic)?;
    match instruction.argument {
        Argument::None => Ok(()),
        Argument::Constant(literal) => {
            row(literal.span, "  literal", &compact(literal.value).to_string())
        }
        Argument::NumberedRegister(number, span) => row(span, "  register", &number.to_string()),
        Argument::NamedRegister(name) => row(name.span, "  register", name.text),
        Argument::Label(name) => row(name.span, "  target", name.text),
        Argument::Type(ty, span) => row(span, "  type", ty.name()),
        Argument::Array(name) => row(name.span, "  array", name.text),
        Argument::Text(text) => row(text.span, "  text", text.text),
        Argument::Decimals(count, span) => row(span, "  decimals", &count.to_string()),
        Argument::Readable(readable, span, target) => {
            row(span, "  type", &readable.to_string())?;
            target.map_or(Ok(()), |name| row(name.span, "  target", name.text))
        }
        Argument::Host(name) => row(name.span, "  function", name.text),
        Argument::Locals(list) => list
            .items()
            .take(REGISTERS)
            .try_for_each(|name| row(name.span, "  register", name.text)),
    }
}
