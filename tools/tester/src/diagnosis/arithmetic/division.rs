//! Causes that only `div` and `mod` have.

use avm_console::Failure;
use shared::internal::Opcode;

use crate::compare::difference::Symptom;
use crate::diagnosis::arithmetic::calculation::Calculation;
use crate::diagnosis::arithmetic::result_type;
use crate::diagnosis::cause::Cause;
use crate::diagnosis::probe::{Found, Prober, return_if_found};
use crate::oracle::Step;
use crate::program::written;

/// Looks for an integer quotient that is rounded, or keeps its fraction. `dump` may hide the
/// fraction, and leave it to a later `mul` or `assert` to show it.
pub fn untruncated(prober: &Prober, step: &Step) -> Found {
    let (Opcode::Div, &[left, right]) = (step.opcode, &step.inputs[..]) else { return Ok(None) };
    let ty = left.ty().max(right.ty());
    if !ty.is_integer() || step.has_trapped || left.to_f64() % right.to_f64() == 0.0 {
        return Ok(None);
    }
    let uses = [
        String::new(),
        format!("push {}\nmul\n", written(ty, 4)),
        format!("assert {}\n", written(ty, 3)),
    ];
    for then in uses {
        // Both 15 and 12 give 3, but only 12 gives it without truncation.
        let probe = |dividend: u8| {
            let dividend = written(left.ty(), dividend);
            format!("push {dividend}\npush {}\ndiv\n{then}dump\nexit\n", written(right.ty(), 4))
        };
        if let Some(found) = prober.blame(Cause::NotTruncated, &probe(15))?
            && prober.passes(&probe(12))?
        {
            // A quotient of the wrong type has its fraction rightly.
            return_if_found!(result_type::check(prober, Opcode::Div, left.ty(), right.ty()));
            return Ok(Some(found.with_type(ty)));
        }
    }
    Ok(None)
}

/// Returns why a VM misses this division by zero.
pub fn missed_zero(prober: &Prober, missed: Calculation) -> Result<Cause, Failure> {
    let Some(plain) = missed.with_numbers(7.0, 0.0) else { return Ok(Cause::ZeroDivisor) };
    Ok(match prober.difference(&plain.program())? {
        None => Cause::SomeZeroDivisors,
        Some(found) if missed.ty().is_integer() || found.symptom.is_fatal() => Cause::ZeroDivisor,
        Some(_) => Cause::RealByZero,
    })
}

/// Tries a step alone if it is the division on which a processor traps, and looks for a crash.
pub fn lowest_by_minus_one(prober: &Prober, step: &Step) -> Found {
    let opcode = step.opcode;
    let (Opcode::Div | Opcode::Mod, &[left, right]) = (opcode, &step.inputs[..]) else {
        return Ok(None);
    };
    let calculation = Calculation { opcode, left, right };
    if left != calculation.ty().lowest() || right.to_f64() != -1.0 {
        return Ok(None);
    }
    let found = prober.blame(Cause::LowestByMinusOne, &calculation.program())?;
    let crash = found.filter(|it| it.example.symptom == Symptom::Crash);
    Ok(crash.map(|found| found.with_opcode(opcode).with_type(calculation.ty())))
}
