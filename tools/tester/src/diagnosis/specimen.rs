//! A program that the tested VM fails, and what is known about it.

use std::collections::BTreeSet;

use avmc::Assembler;
use shared::ArithmeticError;
use shared::internal::{Group, Opcode, to_bits};

use crate::cases::twin;
use crate::compare::difference::Difference;
use crate::compare::judge::MARKER_LINES;
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::lab::{Found, Lab};
use crate::diagnosis::layout;
use crate::oracle::{Expected, Step};
use crate::program::Input;

pub struct Specimen<'a> {
    pub lab: &'a Lab<'a>,
    /// For a faulty program, this lacks the marker.
    pub program: String,
    pub expected: Expected,
    pub found: Difference,
    /// The most similar program that is known to pass.
    pub nearest: Option<String>,
}

impl<'a> Specimen<'a> {
    pub fn new(lab: &'a Lab<'a>, found: Difference) -> Self {
        let unmarked = found.program.replace(MARKER_LINES, "");
        let is_faulty = lab.expected(&unmarked).error.is_some();
        let program = if is_faulty { unmarked } else { found.program.clone() };
        Self { lab, expected: lab.expected(&program), program, found, nearest: None }
    }

    /// Blames `cause` if the VM passes `control`, which is this program without just that.
    pub fn shown_by(&self, cause: Cause, control: &str) -> Found {
        let is_shown = control != self.program && self.lab.copes_with(control)?;
        Ok(is_shown.then(|| self.shows(cause).beside(control)))
    }

    /// Blames a `cause` that only describes what this program shows.
    pub fn shows(&self, cause: Cause) -> Diagnosis {
        Diagnosis { passing: self.nearest.clone(), ..Diagnosis::new(cause, self.found.clone()) }
    }

    /// Returns the steps besides `push`, `dump` and `exit`.
    pub fn work(&self) -> Vec<&Step> {
        let is_frame = |opcode| matches!(opcode, Opcode::Push | Opcode::Dump | Opcode::Exit);
        self.expected.steps.iter().filter(|step| !is_frame(step.opcode)).collect()
    }

    pub fn count(&self, opcode: Opcode) -> usize {
        self.expected.steps.iter().filter(|step| step.opcode == opcode).count()
    }
}

/// Returns what a VM could stumble over in a program, besides the plain rules of the assignment. A
/// simpler program must add none of these, or it could fail for a reason of its own.
pub fn hazards(program: &str, expected: &Expected) -> BTreeSet<Cause> {
    let is_strict = || Assembler::new().strict(true).assemble(program.as_bytes()).is_ok();
    // A VM that misses the first fault would stop at a second one, and seem to have gone on.
    let has_second_fault = match twin::repaired(program, expected) {
        Some(repaired) => Expected::briefly(&repaired, Input::File).error.is_some(),
        None => !program.contains("exit"),
    };
    let in_text = [
        (Cause::GoesOn, has_second_fault),
        (Cause::Terminator, program.contains(";;")),
        (Cause::CodeAfterExit, expected.has_code_after_exit),
        (Cause::LooseNumbers, !expected.steps.is_empty() && !is_strict()),
    ];
    let in_text = in_text.into_iter().filter_map(|(cause, is_there)| is_there.then_some(cause));
    let in_layout =
        layout::controls(program).map(|(cause, _)| cause).filter(|&it| it != Cause::CommentText);
    let compares_rounded = |[first, second]: &[Step; 2]| {
        let result = first.result().filter(|_| first.opcode != Opcode::Push);
        second.opcode == Opcode::Assert
            && result.is_some_and(|it| (it.to_f64() * 16.0).fract() != 0.0)
    };
    let rounding = expected.steps.array_windows().any(compares_rounded).then_some(Cause::Other);
    in_text
        .chain(in_layout)
        .chain(expected.steps.iter().filter_map(open_question))
        .chain(rounding)
        .collect()
}

/// Returns what the assignment does not decide about this step.
pub fn open_question(step: &Step) -> Option<Cause> {
    Some(match (step.opcode, &step.inputs[..]) {
        _ if step.opcode.info().group != Group::Core => Cause::Extension,
        (Opcode::Dump, _) if step.depth == 0 => Cause::EmptyDump,
        (Opcode::Print, &[top])
            if !step.has_trapped && !(b' '..=b'~').contains(&(to_bits(top) as u8)) =>
        {
            Cause::Other
        }
        (Opcode::Assert, &[top]) if step.constant?.ty() != top.ty() => Cause::AssertTypes,
        (opcode, &[left, right]) => {
            let is_real = !left.ty().max(right.ty()).is_integer();
            let [a, b] = [left, right].map(|it| it.to_f64());
            match (opcode, opcode.binary_operation()?.apply(left, right)) {
                (_, Err(ArithmeticError::DivisionByZero)) => return None,
                (_, Err(ArithmeticError::RoundsToZero)) => Cause::RoundsToZero,
                (Opcode::Mod, _) if is_real => Cause::RealMod,
                (Opcode::Mod, _) if a.min(b) < 0.0 => Cause::NegativeDivision,
                (Opcode::Div, _) if !is_real && a.min(b) < 0.0 && a % b != 0.0 => {
                    Cause::NegativeDivision
                }
                _ => return None,
            }
        }
        _ => return None,
    })
}
