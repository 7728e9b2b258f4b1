//! Causes in `add`, `sub`, `mul`, `div` and `mod`.

use avm_console::Failure;
use shared::internal::{Opcode, exact_operand};
use shared::{ArithmeticError, Operand, Type};

use crate::compare::difference::{Difference, Symptom};
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::probe::{Found, Prober, return_if_found};
use crate::diagnosis::{errors, values};
use crate::program::{literal, pushes, single_instruction};

/// One operation with its operands.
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
        Some(self.opcode.operation()?.apply(self.left, self.right))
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

/// Tries one operation alone.
pub fn check(prober: &Prober, opcode: Opcode, left: Operand, right: Operand) -> Found {
    let calculation = Calculation { opcode, left, right };
    let Some(example) = prober.difference(&calculation.program())? else { return Ok(None) };
    let Some(result) = calculation.result() else { return Ok(None) };
    if example.symptom.is_rejection() {
        return_if_found!(always_rejected(prober, opcode));
    }
    return_if_found!(reversed(prober, calculation));
    return_if_found!(wrong_type(prober, opcode, left.ty(), right.ty()));
    match result {
        Ok(result) => return_if_found!(values::real_lower_bound(prober, result, &example)),
        Err(error) => return_if_found!(errors::handling(prober, error.code(), &example)),
    }
    let cause = match open_question(calculation, &example) {
        Some(cause) => cause,
        None if is_right_without_conversion(prober, calculation)? => Cause::ResultType,
        None => {
            let numbers: Vec<_> = [left, right].into_iter().chain(result).collect();
            return_if_found!(values::lost_digits(prober, &numbers));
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
        let Some(probe) = Calculation::of(opcode, (first, 5.0), (second, 17.0)) else { continue };
        let swapped = Calculation { opcode, left: probe.right, right: probe.left };
        if let Some(found) = prober.blame(Cause::Reversed, &probe.program())?
            && prober.behaves_like(&probe.program(), &swapped.program())?
        {
            return Ok(Some(found.with_opcode(opcode)));
        }
    }
    Ok(None)
}

/// Asks the VM's own `assert` for the type of a result, if that `assert` compares types.
pub fn wrong_type(prober: &Prober, opcode: Opcode, left: Type, right: Type) -> Found {
    let Some(probe) = Calculation::of(opcode, (left, 14.0), (right, 2.0)) else { return Ok(None) };
    let Some(Ok(result)) = probe.result() else { return Ok(None) };
    let asserting = |value| {
        let operands = pushes(&[probe.left, probe.right]);
        format!("{operands}{opcode}\nassert {}\ndump\nexit\n", literal(value))
    };
    let right_type = asserting(result);
    let Some(found) = prober.blame(Cause::ResultType, &right_type)? else { return Ok(None) };
    if !prober.notices_error("push int16(1)\nassert int32(1)\nexit\n")? {
        return Ok(None);
    }
    let others = Type::ALL.iter().filter(|&&ty| ty != result.ty());
    for other in others.filter_map(|&ty| exact_operand(ty, result.to_f64())) {
        if prober.behaves_like(&asserting(other), &right_type)? {
            return Ok(Some(found.with_opcode(opcode)));
        }
    }
    Ok(None)
}

/// Returns whether the operands have two types, and the VM is right when both have the result's
/// type.
fn is_right_without_conversion(prober: &Prober, mixed: Calculation) -> Result<bool, Failure> {
    match mixed.with_numbers(mixed.left.to_f64(), mixed.right.to_f64()) {
        Some(same) if mixed.left.ty() != mixed.right.ty() => prober.passes(&same.program()),
        _ => Ok(false),
    }
}

/// Returns the question that the assignment leaves open about this calculation, if there is one.
fn open_question(calculation: Calculation, example: &Difference) -> Option<Cause> {
    let Calculation { opcode, left, right } = calculation;
    let is_real = !calculation.ty().is_integer();
    let is_inexact = left.to_f64() % right.to_f64() != 0.0;
    match (opcode, calculation.result()?) {
        _ if example.symptom.is_fatal() => None,
        (_, Err(ArithmeticError::DivisionByZero)) => is_real.then_some(Cause::RealByZero),
        (_, Err(ArithmeticError::RoundsToZero)) => Some(Cause::RoundsToZero),
        (Opcode::Mod, _) if is_real => Some(Cause::RealMod),
        (Opcode::Mod, _) if calculation.has_negative_operand() => Some(Cause::NegativeDivision),
        (Opcode::Div, _) if !is_real && is_inexact && calculation.has_negative_operand() => {
            Some(Cause::NegativeDivision)
        }
        _ => None,
    }
}

fn plain_cause(prober: &Prober, failed: Calculation, symptom: Symptom) -> Result<Cause, Failure> {
    let is_division = matches!(failed.opcode, Opcode::Div | Opcode::Mod);
    let is_lowest = failed.left == failed.ty().lowest() && failed.right.to_f64() == -1.0;
    let is_about_range = symptom.is_rejection() || !matches!(failed.result(), Some(Ok(_)));
    Ok(match failed.result() {
        Some(Err(ArithmeticError::DivisionByZero)) => Cause::ZeroDivisor,
        _ if is_division && is_lowest && symptom == Symptom::Crash => Cause::LowestByMinusOne,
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
    let Some(small) = failed.with_numbers(3.0, 2.0) else { return Ok(false) };
    let Some(large) = failed.with_numbers(largest, 2.0) else { return Ok(false) };
    Ok(prober.passes(&small.program())?
        && prober.notices_error(&large.program())?
        && prober.notices_error(&sum.program())?)
}
