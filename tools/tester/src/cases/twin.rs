//! The *twin* of a faulty program is the same program with its fault removed. A VM that rejects
//! both has not shown that it can find the fault.

use std::time::Duration;

use shared::internal::{Opcode, TrapKind, exact_operand};
use shared::{Operand, Type};

use crate::cases::Case;
use crate::oracle::{Expected, Step};
use crate::program::{code_lines, literal, pushes, terminator_index, with_lines_replaced};

const RULE: &str = "A program that has no fault runs to its end.";

/// A repair may uncover another error, as in a script that has two.
const MAX_REPAIRS: usize = 4;

/// Returns the twin, unless the case expects no error or its fault cannot be removed.
pub fn of(case: &Case, timeout: Duration) -> Option<Case> {
    let run = |program: &str| Some(Expected::of(program, *case.inputs.first()?, timeout));
    let mut program = case.program.clone();
    let mut expected = run(&case.program)?;
    for _ in 0..MAX_REPAIRS {
        program = repaired(&program, &expected)?;
        expected = run(&program)?;
        if expected.error.is_none() {
            // One route is enough to show that the VM accepts the other lines.
            return Some(Case {
                program,
                rule: RULE.into(),
                needs_one_route: true,
                ..case.clone()
            });
        }
    }
    None
}

/// Returns the program without its first fault.
pub fn repaired(program: &str, expected: &Expected) -> Option<String> {
    let error = expected.error.as_ref()?;
    if error.code == TrapKind::NoExit.code() {
        let end = terminator_index(program).unwrap_or(program.lines().count());
        return Some(with_lines_replaced(program, end..end, "exit\n"));
    }
    let index = (error.line as usize).checked_sub(1)?;
    let lines = match expected.trapped_step() {
        Some(step) => without_trap(step)?,
        None if expected.steps.is_empty() => {
            let line = code_lines(program).into_iter().nth(index)?;
            let value = valid_literal(&line, error.code);
            if line.starts_with("assert") {
                format!("push {value}\nassert {value}\n")
            } else {
                format!("push {value}\n")
            }
        }
        None => return None,
    };
    Some(with_lines_replaced(program, index..index + 1, &lines))
}

/// Returns the instruction, after lines that give it operands that it must accept.
fn without_trap(step: &Step) -> Option<String> {
    let opcode = step.opcode;
    let top = step.inputs.last().copied();
    let added = match (opcode, top) {
        (Opcode::Assert, Some(top)) => return Some(format!("assert {}\n", literal(top))),
        (Opcode::Assert, None) => {
            return Some(format!("push {0}\nassert {0}\n", literal(step.constant?)));
        }
        (Opcode::Print | Opcode::Pop, _) => vec![Operand::from(b'A' as i8)],
        _ if opcode.binary_operation().is_none() => return None,
        (_, None) => vec![Operand::from(1_i8); 2],
        (Opcode::Add | Opcode::Sub, Some(top)) => vec![exact_operand(top.ty(), 0.0)?],
        // The assignment does not say whether `mod` takes reals.
        (Opcode::Mod, Some(top)) if !top.ty().is_integer() => vec![Operand::from(1_i8); 2],
        (_, Some(top)) => vec![exact_operand(top.ty(), 1.0)?],
    };
    Some(format!("{}{opcode}\n", pushes(&added)))
}

/// Returns a literal of the type that a faulty line names. For one that was out of range, it is
/// about as long, and has the same sign.
fn valid_literal(line: &str, code: &str) -> String {
    let ty = Type::ALL.iter().copied().find(|ty| line.contains(ty.name())).unwrap_or(Type::Int8);
    let sign = if line.contains("(-") { "-" } else { "" };
    let is_overflow = code == TrapKind::Overflow.code();
    let is_out_of_range = is_overflow || code == TrapKind::Underflow.code();
    match ty {
        Type::Float if is_out_of_range => format!("{ty}({sign}3{}.0)", "0".repeat(38)),
        Type::Double if is_out_of_range => format!("{ty}({sign}1{}.0)", "0".repeat(308)),
        Type::Float | Type::Double => format!("{ty}(1.5)"),
        _ if is_out_of_range => literal(if is_overflow { ty.largest() } else { ty.lowest() }),
        _ => format!("{ty}(1)"),
    }
}
