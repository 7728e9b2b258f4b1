//! The controls for causes in `add`, `sub`, `mul`, `div` and `mod`.

use shared::internal::{Opcode, cast, exact_operand};
use shared::{ArithmeticError, Operand, Type};

use crate::compare::difference::Symptom;
use crate::diagnosis::cause::Cause;
use crate::diagnosis::lab::{Found, return_if_found};
use crate::diagnosis::specimen::{Specimen, open_question};
use crate::oracle::Step;
use crate::program::{CORE_TYPES, literal, pushes, shown, written};

/// One operation with its operands.
#[derive(Clone, Copy)]
pub struct Calculation {
    pub opcode: Opcode,
    pub left: Operand,
    pub right: Operand,
}

impl Calculation {
    pub fn of(step: &Step) -> Option<Self> {
        let &[left, right] = &step.inputs[..] else { return None };
        step.opcode.binary_operation().map(|_| Self { opcode: step.opcode, left, right })
    }

    /// Returns the same with numbers for which every VM must get a result.
    pub fn plain(self) -> Self {
        let sign =
            |it: Operand| if it.to_f64() < 0.0 && self.opcode != Opcode::Mod { -1.0 } else { 1.0 };
        self.with_numbers(6.0 * sign(self.left), 3.0 * sign(self.right))
    }

    pub fn program(self) -> String {
        self.followed_by(if self.result().is_ok() { "dump\n" } else { "" })
    }

    fn followed_by(self, lines: &str) -> String {
        format!("{}{}\n{lines}exit\n", pushes(&[self.left, self.right]), self.opcode)
    }

    fn ty(self) -> Type {
        self.left.ty().max(self.right.ty())
    }

    fn numbers(self) -> (f64, f64) {
        (self.left.to_f64(), self.right.to_f64())
    }

    fn result(self) -> Result<Operand, ArithmeticError> {
        self.opcode.binary_operation().ok_or(ArithmeticError::Domain)?.apply(self.left, self.right)
    }

    /// An operand stays as it is if its type cannot hold the new number.
    fn with_numbers(self, left: f64, right: f64) -> Self {
        let changed = |old: Operand, number| exact_operand(old.ty(), number).unwrap_or(old);
        Self { left: changed(self.left, left), right: changed(self.right, right), ..self }
    }

    fn in_type(self, ty: Type) -> Option<Self> {
        let (left, right) = self.numbers();
        Some(Self { left: exact_operand(ty, left)?, right: exact_operand(ty, right)?, ..self })
    }

    fn swapped(self) -> Self {
        Self { left: self.right, right: self.left, ..self }
    }
}

fn calculations(it: &Specimen) -> Vec<Calculation> {
    it.expected.steps.iter().filter_map(Calculation::of).collect()
}

/// Looks for a VM that trims the zeros of `1.500` so eagerly that `120` becomes `12`.
pub fn dropped_zeros(it: &Specimen) -> Found {
    let Some(value) = it.expected.steps.iter().filter_map(Step::result).next_back() else {
        return Ok(None);
    };
    let text = value.to_string();
    let shortest = text.trim_end_matches('0').len();
    // The VM may have more digits of a real, and so fewer zeros.
    for length in [shortest, text.len() - 1].into_iter().filter(|_| shortest < text.len()) {
        let trimmed = shown(&written(value.ty(), &text[..length]));
        if value.to_f64() != 0.0 && it.lab.behaves_like(&it.program, &trimmed)? {
            return Ok(Some(it.shows(Cause::DroppedZeros)));
        }
    }
    Ok(None)
}

fn reversed(it: &Specimen) -> Found {
    for each in calculations(it) {
        // One order alone would also accuse a `sub` that drops the sign.
        let orders = [each.with_numbers(5.0, 17.0), each.with_numbers(17.0, 5.0)];
        let is_swapped =
            |order: Calculation| it.lab.behaves_like(&order.program(), &order.swapped().program());
        let control = each.with_numbers(5.0, 5.0).program();
        if let Some(found) = it.lab.pair(Cause::Reversed, &orders[0].program(), &control)?
            && is_swapped(orders[0])?
            && is_swapped(orders[1])?
        {
            return Ok(Some(found.in_instruction(each.opcode)));
        }
    }
    Ok(None)
}

/// Looks for the faults that may show only in a later instruction.
pub fn hidden_fault(it: &Specimen) -> Found {
    return_if_found!(reversed(it));
    return_if_found!(result_type(it));
    for each in calculations(it) {
        let (a, b) = each.numbers();
        if each.opcode == Opcode::Div && each.ty().is_integer() && a.min(b) > 0.0 && a % b != 0.0 {
            let exact = each.with_numbers(a - a % b, b);
            let control = it.program.replacen(
                &pushes(&[each.left, each.right]),
                &pushes(&[exact.left, exact.right]),
                1,
            );
            return_if_found!(it.shown_by(Cause::NotTruncated, &control));
        }
    }
    // A lost digit can lead to an error, but it does not explain a crash.
    if it.found.symptom.is_fatal() && !it.lab.is_refusal(&it.found)? {
        return Ok(None);
    }
    lost_digits(it)
}

/// `dump` does not show a type. So this asks the VM's own `assert`, if that compares types.
pub fn result_type(it: &Specimen) -> Found {
    for each in calculations(it).into_iter().map(Calculation::plain) {
        let Ok(result) = each.result() else { continue };
        let asserting = |value| each.followed_by(&format!("assert {}\ndump\n", literal(value)));
        let control = format!("push {0}\nassert {0}\ndump\nexit\n", literal(result));
        let Some(found) = it.lab.pair(Cause::ResultType, &asserting(result), &control)? else {
            continue;
        };
        let others = CORE_TYPES.into_iter().filter(|&ty| ty != result.ty());
        for other in others.filter_map(|ty| exact_operand(ty, result.to_f64())) {
            if it.lab.behaves_like(&asserting(other), &asserting(result))?
                && it.lab.copes_with(&format!(
                    "push {}\nassert {}\nexit\n",
                    literal(result),
                    literal(other)
                ))?
            {
                return Ok(Some(found.in_instruction(each.opcode)));
            }
        }
    }
    Ok(None)
}

/// A program that fails only with long numbers is explained if the VM rounds what it stores. `dump`
/// may round, so each experiment brings the last digits to the front.
fn lost_digits(it: &Specimen) -> Found {
    let is_changed_by = |value: Operand, text: String| {
        text.parse::<f64>()
            .ok()
            .and_then(|it| cast(exact_operand(Type::Double, it)?, value.ty()).ok())
            != Some(value)
    };
    for value in it.expected.steps.iter().filter_map(Step::result).filter(|_| !it.work().is_empty())
    {
        let (ty, number) = (value.ty(), value.to_f64());
        if is_changed_by(value, format!("{number:.5e}")) || number.abs() >= 1e6 {
            let sum = |large: i32| {
                let [large, one, negated] = [large, 1, -large].map(|it| written(ty, it));
                format!("push {large}\npush {one}\nadd\npush {negated}\nadd\ndump\nexit\n")
            };
            return_if_found!(it.lab.pair(Cause::LostDigits, &sum(1_234_567), &sum(12)));
            if ty == Type::Int32 {
                return_if_found!(it.lab.pair(Cause::LostDigits, &sum(100_000_001), &sum(12)));
            }
        }
        if is_changed_by(value, format!("{number:.6}")) {
            let product = |small: &str, large: &str| {
                format!(
                    "push double({small})\npush double(0.5)\nmul\npush double({large})\nmul\ndump\nexit\n"
                )
            };
            return_if_found!(it.lab.pair(
                Cause::LostDigits,
                &product("0.000003", "1000000.0"),
                &product("0.3", "10.0")
            ));
        }
    }
    Ok(None)
}

/// For a valid program with one calculation.
pub fn wrong_step(it: &Specimen, failed: Calculation, is_refused: bool) -> Found {
    let is_wrong = !is_refused
        && matches!(it.found.symptom, Symptom::WrongResult | Symptom::WrongResultWithMessage);
    if !is_refused && !is_wrong {
        return lowest_by_minus_one(it, failed);
    }
    if it.count(Opcode::Push) > 2 {
        let has_value_below = it.work()[0].depth > 2;
        return if is_wrong && has_value_below {
            it.shown_by(Cause::ResultPlace, &failed.program())
        } else {
            Ok(None)
        };
    }
    let lower = failed.left.ty().min(failed.right.ty());
    if let Some(same) = failed.in_type(failed.ty()).filter(|_| lower != failed.ty()) {
        let in_lower =
            failed.in_type(lower).map(|lower| it.lab.behaves_like(&it.program, &lower.program()));
        // If its `assert` compares types, `result_type` has shown that the type is right.
        let has_lower_type = in_lower.transpose()? == Some(true)
            && !it.lab.copes_with("push int8(6)\nassert int16(6)\nexit\n")?;
        let cause = if has_lower_type { Cause::ResultType } else { Cause::Conversion };
        return_if_found!(it.shown_by(cause, &same.program()));
    }
    if is_wrong {
        return Ok(Some(it.shows(Cause::WrongArithmetic)));
    }
    let positive = failed.with_numbers(17.0, 3.0).program();
    let is_small = |it: Operand| (-120.0..=0.0).contains(&it.to_f64());
    if !failed.ty().is_integer() && failed.result().is_ok_and(is_small) {
        return_if_found!(it.shown_by(Cause::RealLowerBound, &positive));
    }
    return_if_found!(negative_product(it, failed));
    Ok(Some(it.shows(if it.lab.passes(&positive)? {
        Cause::RejectsArithmetic
    } else {
        Cause::RejectsInstruction
    })))
}

/// For a program whose last calculation must fail.
pub fn missed_error(it: &Specimen, missed: Calculation) -> Found {
    let is_fatal = it.found.symptom.is_fatal();
    if missed.result() == Err(ArithmeticError::DivisionByZero) {
        return_if_found!(reversed(it));
        let plain = missed.in_type(missed.ty()).unwrap_or(missed).with_numbers(6.0, 0.0);
        return_if_found!(it.shown_by(Cause::SomeZeroDivisors, &plain.program()));
        return Ok(Some(it.shows(if is_fatal || missed.ty().is_integer() {
            Cause::ZeroDivisor
        } else {
            Cause::RealByZero
        })));
    }
    return_if_found!(result_type(it));
    return_if_found!(lowest_by_minus_one(it, missed));
    // Rounded to six digits, a result that is just past the limit is within it.
    let exact = missed.in_type(Type::Double).and_then(|it| it.result().ok());
    if exact.is_some_and(|it| it.to_f64().abs() < missed.ty().largest().to_f64() * 1.000_005) {
        return_if_found!(lost_digits(it));
    }
    return_if_found!(negative_product(it, missed));
    let question = it.expected.trapped_step().and_then(open_question);
    if is_fatal {
        return Ok(None);
    }
    let cause = question.unwrap_or(Cause::ResultRange);
    Ok(it.shown_by(cause, &missed.plain().program())?.or(Some(it.shows(cause))))
}

fn lowest_by_minus_one(it: &Specimen, failed: Calculation) -> Found {
    let (a, b) = failed.numbers();
    let is_division = matches!(failed.opcode, Opcode::Div | Opcode::Mod);
    if !is_division
        || it.found.symptom != Symptom::Crash
        || (a, b) != (failed.ty().lowest().to_f64(), -1.0)
    {
        return Ok(None);
    }
    it.shown_by(Cause::LowestByMinusOne, &failed.with_numbers(a + 1.0, b).program())
}

/// A VM that is just as wrong about a sum with that result, or about a large square, has another fault.
fn negative_product(it: &Specimen, failed: Calculation) -> Found {
    let failed = failed.in_type(failed.ty()).unwrap_or(failed);
    let (a, b) = failed.numbers();
    if failed.opcode != Opcode::Mul || a.min(b) >= 0.0 || it.lab.copes_with(&failed.program())? {
        return Ok(None);
    }
    let largest = failed.ty().largest().to_f64();
    let edge = largest.copysign(a * b);
    let (left, right) = failed.result().map_or((edge, edge), |result| (result.to_f64(), 0.0));
    let sum = Calculation { opcode: Opcode::Add, ..failed.with_numbers(left, right) };
    if !it.lab.copes_with(&sum.program())?
        || !it.lab.copes_with(&failed.with_numbers(largest, largest).program())?
    {
        return Ok(None);
    }
    let positive = failed.with_numbers(a.abs().min(largest), b.abs().min(largest));
    it.shown_by(Cause::NegativeProduct, &positive.program())
}
