//! Causes that any of the five operations may have.

use avm_console::Failure;
use shared::internal::Opcode;
use shared::{ArithmeticError, Operand};

use crate::compare::difference::{Difference, Symptom};
use crate::diagnosis::arithmetic::calculation::Calculation;
use crate::diagnosis::arithmetic::{division, result_type};
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::probe::{Found, Prober, return_if_found};
use crate::diagnosis::{errors, values};

/// Tries one operation alone.
pub fn check(prober: &Prober, opcode: Opcode, left: Operand, right: Operand) -> Found {
    let calculation = Calculation { opcode, left, right };
    let Some(example) = prober.difference(&calculation.program())? else { return Ok(None) };
    let Some(result) = calculation.result() else { return Ok(None) };
    if example.symptom.is_rejection() {
        return_if_found!(always_rejected(prober, opcode));
    }
    return_if_found!(reversed(prober, calculation));
    return_if_found!(result_type::check(prober, opcode, left.ty(), right.ty()));
    match result {
        Ok(result) => return_if_found!(values::real_lower_bound(prober, result, &example)),
        Err(error) => return_if_found!(errors::handling(prober, error.code(), &example)),
    }
    let cause = match open_question(calculation, &example) {
        Some(cause) => cause,
        None if result == Err(ArithmeticError::DivisionByZero) => {
            division::missed_zero(prober, calculation)?
        }
        None if let Some(cause) = result_type::faulty_conversion(prober, calculation)? => cause,
        None => {
            let numbers: Vec<_> = [left, right].into_iter().chain(result).collect();
            return_if_found!(values::lost_digits(prober, &numbers));
            if example.symptom.is_rejection() || result.is_err() {
                return_if_found!(wrong_with_small_numbers(prober, calculation));
            }
            plain_cause(prober, calculation, example.symptom)?
        }
    };
    Ok(Some(Diagnosis::new(cause, example).with_opcode(opcode).with_type(calculation.ty())))
}

/// Returns a program that is valid whichever way a VM takes the operands, with `below` under them.
fn with_small_integers(opcode: Opcode, below: &str) -> String {
    format!("{below}push int32(6)\npush int32(3)\n{opcode}\ndump\nexit\n")
}

fn always_rejected(prober: &Prober, opcode: Opcode) -> Found {
    let found = prober.blame(Cause::RejectsInstruction, &with_small_integers(opcode, ""))?;
    Ok(found.filter(|it| it.example.symptom.is_rejection()).map(|it| it.with_opcode(opcode)))
}

/// Looks for an operation that is right on two values, but wrong with a third one under them.
pub fn misplaced_result(prober: &Prober, opcode: Opcode) -> Found {
    if !prober.passes(&with_small_integers(opcode, ""))? {
        return Ok(None);
    }
    let found =
        prober.blame(Cause::ResultPlace, &with_small_integers(opcode, "push int32(7)\n"))?;
    Ok(found.map(|found| found.with_opcode(opcode)))
}

/// Some VMs reverse the operands only when their types differ, and some only when they do not.
fn reversed(prober: &Prober, Calculation { opcode, left, right }: Calculation) -> Found {
    let ty = left.ty().max(right.ty());
    for (first, second) in [(ty, ty), (left.ty(), right.ty())] {
        let probes = [(5.0, 17.0), (17.0, 5.0)]
            .map(|(a, b)| Calculation::of(opcode, (first, a), (second, b)));
        let [Some(probe), Some(other_way)] = probes else { continue };
        // One probe alone would also accuse a `sub` that drops the sign.
        if let Some(found) = prober.blame(Cause::Reversed, &probe.program())?
            && is_swapped(prober, probe)?
            && is_swapped(prober, other_way)?
        {
            return Ok(Some(found.with_opcode(opcode)));
        }
    }
    Ok(None)
}

fn is_swapped(prober: &Prober, probe: Calculation) -> Result<bool, Failure> {
    let swapped = Calculation { left: probe.right, right: probe.left, ..probe };
    prober.behaves_like(&probe.program(), &swapped.program())
}

/// Returns the question that the assignment leaves open about this calculation, if there is one.
fn open_question(calculation: Calculation, example: &Difference) -> Option<Cause> {
    let Calculation { opcode, left, right } = calculation;
    let is_real = !calculation.ty().is_integer();
    let is_inexact = left.to_f64() % right.to_f64() != 0.0;
    match (opcode, calculation.result()?) {
        _ if example.symptom.is_fatal() => None,
        (_, Err(ArithmeticError::DivisionByZero)) => None,
        (_, Err(ArithmeticError::RoundsToZero)) => Some(Cause::RoundsToZero),
        (Opcode::Mod, _) if is_real => Some(Cause::RealMod),
        (Opcode::Mod, _) if calculation.has_negative_operand() => Some(Cause::NegativeDivision),
        (Opcode::Div, _) if !is_real && is_inexact && calculation.has_negative_operand() => {
            Some(Cause::NegativeDivision)
        }
        _ => None,
    }
}

/// A wrong result may be what leaves the range, or stays in it. Then the check is not to blame.
fn wrong_with_small_numbers(prober: &Prober, failed: Calculation) -> Found {
    if matches!(failed.opcode, Opcode::Div | Opcode::Mod) {
        return Ok(None);
    }
    let left = 3_f64.copysign(failed.left.to_f64());
    let right = 5_f64.copysign(failed.right.to_f64());
    let Some(small) = failed.with_numbers(left, right) else { return Ok(None) };
    let found = prober.blame(Cause::WrongArithmetic, &small.program())?;
    let Some(found) = found.filter(|it| it.example.symptom == Symptom::WrongResult) else {
        return Ok(None);
    };
    if let Some(Ok(result)) = small.result() {
        return_if_found!(values::check(prober, result));
    }
    Ok(Some(found.with_opcode(failed.opcode).with_type(failed.ty())))
}

fn plain_cause(prober: &Prober, failed: Calculation, symptom: Symptom) -> Result<Cause, Failure> {
    let is_about_range = symptom.is_rejection() || !matches!(failed.result(), Some(Ok(_)));
    Ok(match failed.result() {
        _ if is_about_range && is_only_for_negative_factors(prober, failed)? => {
            Cause::NegativeProduct
        }
        Some(Err(_)) => Cause::ResultRange,
        _ if symptom.is_rejection() => Cause::RejectsArithmetic,
        _ if symptom.is_fatal() => Cause::Other,
        _ => Cause::WrongArithmetic,
    })
}

/// Returns whether this is a product with a negative factor, and `mul` is right for positive ones.
/// A VM that misses the underflow of a sum too has no lower limit at all, which is another cause.
fn is_only_for_negative_factors(prober: &Prober, failed: Calculation) -> Result<bool, Failure> {
    if failed.opcode != Opcode::Mul || !failed.has_negative_operand() {
        return Ok(false);
    }
    let largest = failed.ty().largest().to_f64();
    let sum = Calculation { opcode: Opcode::Add, ..failed };
    let Some(sum) = sum.with_numbers(-largest, -largest) else { return Ok(false) };
    let [left, right] = [failed.left, failed.right].map(|it| it.to_f64().abs().min(largest));
    let Some(positive) = failed.with_numbers(left, right) else { return Ok(false) };
    let Some(square) = failed.with_numbers(largest, largest) else { return Ok(false) };
    let Some(large) = failed.with_numbers(largest, 2.0) else { return Ok(false) };
    Ok(prober.difference(&positive.program())?.is_none_or(|it| it.symptom == Symptom::WentOn)
        && prober.notices_error(&large.program())?
        && prober.notices_error(&square.program())?
        && prober.notices_error(&sum.program())?)
}
