//! The warnings of `--check`.

use shared::internal::bytecode::code::{self, Instruction};
use shared::internal::instruction::{ArgumentKind, Opcode};
use shared::internal::limits::NUMBERED_REGISTERS;
use shared::internal::suggest::near_miss;
use shared::internal::text::Quoted;

use super::flow::Flow;
use super::state::CertainTrap;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::emitter::Emitter;
use crate::fix::Fix;
use crate::position::Position;

/// Pushes the warnings for a program without errors, in line order.
pub fn report(
    flow: &Flow<'_>,
    positions: &[Position],
    has_exit_in_comment: bool,
    warnings: &mut Diagnostics,
) {
    let program = flow.program;
    let end = program.code.len();
    let misspelt = misspelt_names(program);
    let mut remaining = positions.iter().copied();
    let (mut was_reached, mut reaches_exit, mut warned_of_end) = (true, false, false);

    flow.walk(|offset, instruction @ Instruction { opcode, argument, next }, state| {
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
        if let Some(name) = misspelt.iter().find(|it| (it.kind, it.number) == (kind, argument)) {
            warnings.push(|| name.warning(opcode, position));
        }
        let target = (kind == ArgumentKind::Label).then_some(argument);
        let successors = [opcode.falls_through().then_some(next), target];
        if successors != [None, None] && successors.iter().flatten().all(|&it| it == end) {
            let message = "after this the program ends without `exit`";
            warnings.push(|| no_exit(message, position, has_exit_in_comment));
            warned_of_end = true;
        }
        reaches_exit |= opcode == Opcode::Exit;
    });
    if !reaches_exit && !warned_of_end {
        let last = positions.last().copied().unwrap_or(Position::START);
        // An `exit` at the end would not be reached either, unless the program is empty.
        let warning = no_exit("no run can reach an `exit`", last, has_exit_in_comment);
        warnings.push(|| if end == 0 { warning } else { warning.with_fixes([]) });
    }
}

pub fn no_exit(message: &str, position: Position, has_exit_in_comment: bool) -> Diagnostic {
    let help = match has_exit_in_comment {
        true => {
            "`;` starts a comment, so an `exit` after it does not run; give each instruction its own line"
        }
        false => "a run only succeeds by reaching `exit`",
    };
    let fix = Fix::append_line("exit".into());
    Diagnostic::warning("no-exit", message.into(), position).with_help(Some(help)).with_fixes([fix])
}

fn warn_of_trap(trap: CertainTrap, opcode: Opcode, position: Position) -> Diagnostic {
    let (code, reason) = match trap {
        CertainTrap::TooFewValues(0) => (opcode.too_few_code(), "the stack is empty".into()),
        CertainTrap::TooFewValues(depth) => {
            let needs = opcode.inputs();
            (opcode.too_few_code(), format!("it needs {needs} values, and has at most {depth}"))
        }
        CertainTrap::NotInt8(found) => ("not-int8", format!("the top value is {found}, not int8")),
        CertainTrap::NotInteger(found) => {
            ("not-integer", format!("it needs an integer, and has a {found}"))
        }
        CertainTrap::WrongType(found, ty) => {
            ("assert-failed", format!("the top value is {found}, not {ty}"))
        }
        CertainTrap::ZeroDivisor => ("division-by-zero", "the divisor is zero".into()),
        CertainTrap::NoCaller => ("no-caller", "no `call` leads here".into()),
    };
    Diagnostic::warning(code, format!("`{opcode}` will fail: {reason}"), position)
}

/// A register or an array that the program never fills, named almost like one that it does.
/// Without such a similar name it is taken to be an input.
struct MisspeltName<'a> {
    kind: ArgumentKind,
    number: usize,
    written: &'a str,
    meant: &'a str,
}

fn misspelt_names(program: &Emitter) -> Vec<MisspeltName<'_>> {
    let mut found = Vec::new();
    for (filler, names, first) in [
        (Opcode::Store, &program.registers, NUMBERED_REGISTERS),
        (Opcode::Alloc, &program.arrays, 0),
    ] {
        let mut is_filled = vec![false; first + names.count()];
        for (_, instruction) in code::instructions(&program.code) {
            if instruction.opcode == filler {
                is_filled[instruction.argument] = true;
            }
        }
        let all = || names.iter().zip(first..);
        for (written, number) in all().filter(|&(_, number)| !is_filled[number]) {
            let filled = all().filter(|&(_, number)| is_filled[number]).map(|(name, _)| name);
            let kind = filler.info().argument;
            found.extend(near_miss(written, filled).map(|meant| MisspeltName {
                kind,
                number,
                written,
                meant,
            }));
        }
    }
    found
}

impl MisspeltName<'_> {
    fn warning(&self, opcode: Opcode, position: Position) -> Diagnostic {
        let name = Quoted(self.written);
        let (code, message) = match self.kind {
            ArgumentKind::Array => ("no-array", format!("no `alloc` makes the array {name}")),
            _ => ("empty-register", format!("no `store` fills the register {name}")),
        };
        let help = format!("did you mean `{}`?", self.meant);
        let fix = Fix::replace(position, format!("{opcode} {}", self.meant));
        Diagnostic::warning(code, message, position).with_help(Some(help)).with_fixes([fix])
    }
}
