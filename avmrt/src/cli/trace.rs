//! `--trace`: a run in the first tier alone, with a line for each instruction.

use std::fmt::{self, Display};
use std::io::{self, BufWriter, IsTerminal, Write};

use shared::Operand;
use shared::internal::bytecode::{Module, code};
use shared::internal::operand::OperandText;

use super::output::Output;
use crate::machine::{Machine, MachineInternals, RunError};
use crate::program::Program;

/// The values shown of a deep stack.
const SHOWN_VALUES: usize = 6;

/// Displays the top `max` values of a stack with their types, the top last.
pub fn stack_text(stack: &[Operand], max: usize) -> impl Display {
    fmt::from_fn(move |out| {
        let (hidden, shown) = stack.split_at(stack.len().saturating_sub(max));
        write!(out, "[")?;
        if !hidden.is_empty() {
            write!(out, "... {} more, ", hidden.len())?;
        }
        for (index, value) in shown.iter().enumerate() {
            write!(out, "{}{}", if index == 0 { "" } else { ", " }, value.compact())?;
        }
        write!(out, "]")
    })
}

pub fn run(machine: &mut Machine, program: &Program, out: &mut Output) -> Result<(), RunError> {
    let module = program.module();
    let place_width = place(module, module.code().len()).len().max(4);
    let texts = code::instructions(module.code()).map(|(_, each)| module.instruction_text(each));
    let text_width = texts.map(|text| text.to_string().len()).max().unwrap_or(0).min(40);

    let is_terminal = io::stderr().is_terminal();
    let mut log = BufWriter::new(io::stderr());
    let mut written = Vec::new();
    let mut goes_on = true;
    while goes_on {
        let offset = machine.offset();
        goes_on = machine.step(&mut written)?;
        let Some(instruction) = code::decode(module.code(), offset) else { break };
        let (place, text) =
            (place(module, offset), module.instruction_text(instruction).to_string());
        let stack = stack_text(machine.stack(), SHOWN_VALUES).to_string();
        // The two streams may end up in one place, so each is flushed before the other goes on.
        let mut logged = Ok(());
        if !written.is_empty() {
            logged = log.flush();
            out.write_all(&written)
                .and_then(|()| out.end_line_for_message())
                .map_err(RunError::Output)?;
            written.clear();
        }
        let logged = logged
            .and_then(|()| writeln!(log, "{place:>place_width$}  {text:<text_width$}  {stack}"))
            .and_then(|()| if is_terminal { log.flush() } else { Ok(()) });
        // Nobody reads the trace any more, but the program's own output is still owed.
        if logged.is_err() {
            return machine.run(out);
        }
    }
    Ok(())
}

/// The instruction's line, or its offset if the file is stripped.
fn place(module: &Module, offset: usize) -> String {
    module.line(offset).map_or_else(|| format!("@{offset}"), |line| line.to_string())
}
