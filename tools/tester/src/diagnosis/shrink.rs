//! Making a generated program shorter, when no probe has explained its difference.

use avm_console::Failure;

use crate::cases::random::is_open;
use crate::compare::difference::Difference;
use crate::compare::marker::MARKER_LINES;
use crate::diagnosis::probe::Prober;
use crate::oracle::Step;
use crate::program::with_lines_replaced;

/// Removes lines for as long as the symptom stays, and the assignment still decides the result.
pub fn shrink(prober: &Prober, mut best: Difference) -> Result<Difference, Failure> {
    // Every generated program ends with `dump` and `exit`.
    const KEPT_LINES: usize = 2;
    'shorter: loop {
        let program = best.program.replace(MARKER_LINES, "");
        let count = program.lines().count().saturating_sub(KEPT_LINES);
        for length in [count / 2, 2, 1].into_iter().filter(|&length| length > 0) {
            for end in (length..=count).rev() {
                let candidate = with_lines_replaced(&program, end - length..end, "");
                if prober.expected(&candidate).steps.iter().all(is_decided)
                    && let Some(found) = prober.difference(&candidate)?
                    && found.symptom == best.symptom
                {
                    best = found;
                    continue 'shorter;
                }
            }
        }
        return Ok(best);
    }
}

fn is_decided(step: &Step) -> bool {
    match (step.opcode.operation(), &step.inputs[..]) {
        (Some(operation), &[left, right]) => !is_open(operation, left, right),
        _ => step.depth > 0 || step.constant.is_some(),
    }
}
