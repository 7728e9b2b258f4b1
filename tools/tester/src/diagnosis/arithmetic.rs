//! Causes in `add`, `sub`, `mul`, `div` and `mod`.

use avm_console::Failure;
use shared::internal::{Opcode, exact_operand};
use shared::{ArithmeticError, Operand, Type};

use crate::compare::difference::{Difference, Symptom};
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::probe::{Found, Prober, return_if_found};
use crate::diagnosis::{errors, values};
use crate::oracle::Step;
use crate::program::CORE_TYPES;
use crate::program::{literal, pushes, single_instruction, written};

/// Tries one operation alone.
pub fn check(prober: &Prober, opcode: Opcode, left: Operand, right: Operand) -> Found {
    let calculation = Calculation { opcode, left, right };
    let Some(example) = prober.difference(&calculation.program())? else { return Ok(None) };
    let Some(result) = calculation.result() else { return Ok(None) };
    if example.symptom.is_rejection() {
        return_if_found!(always_rejected(prober, opcode));
    }
    return_if_found!(reversed(prober, calculation));
    return_if_found!(result_type(prober, opcode, left.ty(), right.ty()));
    match result {
        Ok(result) => return_if_found!(values::real_lower_bound(prober, result, &example)),
        Err(error) => return_if_found!(errors::handling(prober, error.code(), &example)),
    }
    let cause = match open_question(calculation, &example) {
        Some(cause) => cause,
        None if result == Err(ArithmeticError::DivisionByZero) => missed_zero(prober, calculation)?,
        None if let Some(cause) = faulty_conversion(prober, calculation)? => cause,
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

/// Looks for an operation that is right on two values, but wrong with a third one under them.
pub fn misplaced_result(prober: &Prober, opcode: Opcode) -> Found {
    if !prober.passes(&with_small_integers(opcode, ""))? {
        return Ok(None);
    }
    let found =
        prober.blame(Cause::ResultPlace, &with_small_integers(opcode, "push int32(7)\n"))?;
    Ok(found.map(|found| found.with_opcode(opcode)))
}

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
            return_if_found!(result_type(prober, Opcode::Div, left.ty(), right.ty()));
            return Ok(Some(found.with_type(ty)));
        }
    }
    Ok(None)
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

/// Asks the VM's own `assert` for the type of a result, if that `assert` compares types. `dump`
/// does not show it.
pub fn result_type(prober: &Prober, opcode: Opcode, left: Type, right: Type) -> Found {
    let Some((probe, result)) = small_calculation(opcode, left, right) else { return Ok(None) };
    let right_type = asserting(probe, result);
    let Some(found) = prober.blame(Cause::ResultType, &right_type)? else { return Ok(None) };
    if !prober.asserts_types()? {
        return Ok(None);
    }
    let others = CORE_TYPES.iter().filter(|&&ty| ty != result.ty());
    for other in others.filter_map(|&ty| exact_operand(ty, result.to_f64())) {
        if prober.behaves_like(&asserting(probe, other), &right_type)? {
            return Ok(Some(found.with_opcode(opcode)));
        }
    }
    Ok(None)
}

/// One operation with its operands, as a program to try.
#[derive(Clone, Copy)]
struct Calculation {
    opcode: Opcode,
    left: Operand,
    right: Operand,
}

impl Calculation {
    fn of(opcode: Opcode, left: (Type, f64), right: (Type, f64)) -> Option<Self> {
        let left = exact_operand(left.0, left.1)?;
        let right = exact_operand(right.0, right.1)?;
        Some(Self { opcode, left, right })
    }

    fn ty(self) -> Type {
        self.left.ty().max(self.right.ty())
    }

    fn result(self) -> Option<Result<Operand, ArithmeticError>> {
        Some(self.opcode.binary_operation()?.apply(self.left, self.right))
    }

    fn program(self) -> String {
        match self.result() {
            Some(Ok(_)) => single_instruction(&[self.left, self.right], self.opcode),
            _ => format!("{}{}\nexit\n", pushes(&[self.left, self.right]), self.opcode),
        }
    }

    fn has_negative_operand(self) -> bool {
        self.left.to_f64() < 0.0 || self.right.to_f64() < 0.0
    }

    /// Returns the same calculation on other numbers, both of the result's type.
    fn with_numbers(self, left: f64, right: f64) -> Option<Self> {
        Self::of(self.opcode, (self.ty(), left), (self.ty(), right))
    }
}

/// Returns a program that is valid whichever way a VM takes the operands, with `below` under them.
fn with_small_integers(opcode: Opcode, below: &str) -> String {
    format!("{below}push int32(6)\npush int32(3)\n{opcode}\ndump\nexit\n")
}

fn always_rejected(prober: &Prober, opcode: Opcode) -> Found {
    let found = prober.blame(Cause::RejectsInstruction, &with_small_integers(opcode, ""))?;
    Ok(found.filter(|it| it.example.symptom.is_rejection()).map(|it| it.with_opcode(opcode)))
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

/// Returns why a VM misses this division by zero.
fn missed_zero(prober: &Prober, missed: Calculation) -> Result<Cause, Failure> {
    let Some(plain) = missed.with_numbers(7.0, 0.0) else { return Ok(Cause::ZeroDivisor) };
    Ok(match prober.difference(&plain.program())? {
        None => Cause::SomeZeroDivisors,
        Some(found) if missed.ty().is_integer() || found.symptom.is_fatal() => Cause::ZeroDivisor,
        Some(_) => Cause::RealByZero,
    })
}

/// Returns the cause of a failed calculation, if it is right when both operands have the result's
/// type.
fn faulty_conversion(prober: &Prober, mixed: Calculation) -> Result<Option<Cause>, Failure> {
    let Calculation { opcode, left, right } = mixed;
    let same = mixed.with_numbers(left.to_f64(), right.to_f64());
    let Some(same) = same.filter(|_| left.ty() != right.ty()) else { return Ok(None) };
    if !prober.passes(&same.program())? {
        return Ok(None);
    }
    let has_right_type = match small_calculation(opcode, left.ty(), right.ty()) {
        Some((probe, result)) => {
            prober.asserts_types()? && prober.passes(&asserting(probe, result))?
        }
        None => false,
    };
    Ok(Some(match mixed.result() {
        _ if !has_right_type => Cause::ResultType,
        Some(Ok(_)) => Cause::Conversion,
        _ => Cause::ResultRange,
    }))
}

/// Returns a calculation whose result fits every type, and that result.
fn small_calculation(opcode: Opcode, left: Type, right: Type) -> Option<(Calculation, Operand)> {
    let probe = Calculation::of(opcode, (left, 14.0), (right, 2.0))?;
    Some((probe, probe.result()?.ok()?))
}

fn asserting(Calculation { opcode, left, right }: Calculation, value: Operand) -> String {
    format!("{}{opcode}\nassert {}\ndump\nexit\n", pushes(&[left, right]), literal(value))
}
