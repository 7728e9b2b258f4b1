//! `--trace`: a run in the first tier alone, with a line for each instruction.

use std::fmt::{self, Display};
use std::io::{Read, Write};

use avm_console::{AutoFlush, Stdout};
use shared::Operand;
use shared::internal::{Group, Module, code, compact};

use crate::inspect::{inspect, single_step};
use crate::machine::{Machine, RunError};
use crate::outside::input::Input;
use crate::program::Program;

/// A deeper stack is shown by its top values.
const MAX_SHOWN_VALUES: usize = 6;

/// Displays the top `max` values of a stack with their types, the top last.
pub fn stack_text(stack: &[Operand], max: usize) -> impl Display {
    fmt::from_fn(move |out| {
        let (hidden, shown) = stack.split_at(stack.len().saturating_sub(max));
        write!(out, "[")?;
        if !hidden.is_empty() {
            write!(out, "... {} more, ", hidden.len())?;
        }
        for (index, &value) in shown.iter().enumerate() {
            write!(out, "{}{}", if index == 0 { "" } else { ", " }, compact(value))?;
        }
        write!(out, "]")
    })
}

/// Runs to the end, and returns the result. If the trace cannot be written, it stops early with
/// `None`, and the caller should finish the run without a trace.
pub fn run(
    machine: &mut Machine,
    program: &Program,
    input: &mut Input<dyn Read + '_>,
) -> Option<Result<(), RunError>> {
    let module = program.module();
    let place_width = place(module, module.code().len()).len().max(4);
    let texts = code::instructions(module.code()).map(|(_, each)| module.instruction_text(each));
    let text_width = texts.map(|text| text.to_string().len()).max().unwrap_or(0).min(40);

    let mut log = AutoFlush::stderr();
    let mut output = Vec::new();
    loop {
        let offset = inspect(machine).offset;
        let instruction = code::decode(module.code(), offset);
        // It may wait, and then the user must see how far the run has come.
        if instruction.is_some_and(|it| it.opcode.info().group == Group::Input) {
            log.flush().ok()?;
        }
        let continues = match single_step(machine, input, &mut output) {
            Ok(continues) => continues,
            Err(error) => return Some(Err(error)),
        };
        // Both streams may go to one place, so the earlier lines of the trace are written first.
        let mut logged = Ok(());
        if !output.is_empty() {
            logged = log.flush();
            if let Err(error) = Stdout.write_all(&output) {
                return Some(Err(RunError::Output(error)));
            }
            output.clear();
        }
        let place = place(module, offset);
        let text = module.instruction_text(instruction?).to_string();
        let stack = stack_text(machine.stack(), MAX_SHOWN_VALUES);
        // One write for each line, so that a signal cannot cut a line.
        let line = format!("{place:>place_width$}  {text:<text_width$}  {stack}\n");
        let logged = logged.and_then(|()| log.write_all(line.as_bytes()));
        if !continues {
            return Some(Ok(()));
        }
        logged.ok()?;
    }
}

/// The instruction's line, or its offset if the file is stripped.
fn place(module: &Module, offset: usize) -> String {
    module.line(offset).map_or_else(|| format!("@{offset}"), |line| line.to_string())
}
