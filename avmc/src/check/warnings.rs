//! The warnings of `--check`.

use shared::internal::code::Instruction;
use shared::internal::{ArgumentKind, MisspeltName, Opcode, Quoted, TrapKind, misspelt_names};

use super::apply::CertainTrap;
use super::flow::Flow;
use crate::diagnostic::{Diagnostic, Diagnostics, Fix, Position};

/// Pushes the warnings for a program without errors, in line order.
pub fn report(
    flow: &Flow<'_>,
    positions: &[Position],
    has_exit_in_comment: bool,
    warnings: &mut Diagnostics,
) {
    let program = flow.blocks.program;
    let end = program.code.len();
    let misspelt = misspelt_names(
        &program.code,
        program.registers.iter().collect(),
        program.arrays.iter().collect(),
    );
    let mut remaining = positions.iter().copied();
    let mut was_reached = true;
    let mut reaches_exit = false;
    let mut warned_of_end = false;

    flow.walk(|offset, instruction @ Instruction { opcode, argument, next, .. }, state| {
        let position = remaining.next().unwrap_or(Position::START);
        let Some(state) = state else {
            if std::mem::take(&mut was_reached) {
                let message = "no run can reach this instruction";
                warnings.push(|| Diagnostic::warning("unreachable", message.into(), position));
            }
            return;
        };
        was_reached = true;
        let no_caller = opcode == Opcode::Ret && !flow.is_called(offset);
        let trap = state.apply(instruction, &program.constants);
        if let Some(trap) = trap.or(no_caller.then_some(CertainTrap::NoCaller)) {
            warnings.push(|| warn_of_trap(trap, opcode, position));
        }
        let kind = opcode.info().argument;
        if let Some(name) = misspelt.iter().find(|it| it.argument == (kind, argument)) {
            warnings.push(|| warn_of_name(name, opcode, position));
        }
        let target = (kind == ArgumentKind::Label).then_some(argument);
        let successors = [opcode.falls_through().then_some(next), target];
        if successors != [None, None] && successors.iter().flatten().all(|&it| it == end) {
            let message = "after this the program ends without `exit`";
            warnings.push(|| no_exit(message, position, has_exit_in_comment));
            warned_of_end = true;
        }
        reaches_exit |= opcode.ends_run();
    });
    if !reaches_exit && !warned_of_end {
        let last = positions.last().copied().unwrap_or(Position::START);
        // An `exit` at the end would not be reached either, unless the program is empty.
        let warning = no_exit("no run can reach an `exit`", last, has_exit_in_comment);
        warnings.push(|| if end == 0 { warning } else { warning.with_fixes([]) });
    }
}

pub fn no_exit(message: &str, position: Position, has_exit_in_comment: bool) -> Diagnostic {
    let help = if has_exit_in_comment {
        "`;` starts a comment, so an `exit` after it does not run; give each instruction its own line"
    } else {
        "a run only succeeds by reaching `exit`"
    };
    let fix = Fix::append_line("exit".into());
    Diagnostic::warning(TrapKind::NoExit.code(), message.into(), position)
        .with_help(Some(help))
        .with_fixes([fix])
}

fn warn_of_trap(trap: CertainTrap, opcode: Opcode, position: Position) -> Diagnostic {
    let (kind, reason) = match trap {
        CertainTrap::TooFewValues(0) => (opcode.shortage_trap(), "the stack is empty".into()),
        CertainTrap::TooFewValues(depth) => {
            let needs = opcode.inputs();
            (opcode.shortage_trap(), format!("it needs {needs} values, and has at most {depth}"))
        }
        CertainTrap::NotInt8(found) => {
            (TrapKind::NotInt8, format!("the top value is {found}, not int8"))
        }
        CertainTrap::NotInteger(found) => {
            (TrapKind::NotInteger, format!("it needs an integer, and has a {found}"))
        }
        CertainTrap::WrongType(found, ty) => {
            (TrapKind::AssertFailed, format!("the top value is {found}, not {ty}"))
        }
        CertainTrap::ZeroDivisor => (TrapKind::DivisionByZero, "the divisor is zero".into()),
        CertainTrap::NoCaller => (TrapKind::NoCaller, "no `call` leads here".into()),
    };
    Diagnostic::warning(kind.code(), format!("`{opcode}` will fail: {reason}"), position)
}

fn warn_of_name(misspelt: &MisspeltName<'_>, opcode: Opcode, position: Position) -> Diagnostic {
    let name = Quoted(misspelt.written);
    let (kind, message) = match misspelt.argument.0 {
        ArgumentKind::Array => (TrapKind::NoArray, format!("no `alloc` makes the array {name}")),
        _ => (TrapKind::EmptyRegister, format!("no `store` fills the register {name}")),
    };
    let help = format!("did you mean `{}`?", misspelt.meant);
    let fix = Fix::replace(position, format!("{opcode} {}", misspelt.meant));
    Diagnostic::warning(kind.code(), message, position).with_help(Some(help)).with_fixes([fix])
}
