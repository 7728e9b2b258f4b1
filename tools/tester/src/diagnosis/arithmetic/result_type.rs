//! Causes in the type of a result, which `dump` does not show.

use avm_console::Failure;
use shared::internal::{Opcode, exact_operand};
use shared::{Operand, Type};

use crate::diagnosis::arithmetic::calculation::Calculation;
use crate::diagnosis::cause::Cause;
use crate::diagnosis::probe::{Found, Prober};
use crate::program::{literal, pushes};

/// Asks the VM's own `assert` for the type of a result, if that `assert` compares types.
pub fn check(prober: &Prober, opcode: Opcode, left: Type, right: Type) -> Found {
    let Some((probe, result)) = with_small_numbers(opcode, left, right) else { return Ok(None) };
    let right_type = asserting(probe, result);
    let Some(found) = prober.blame(Cause::ResultType, &right_type)? else { return Ok(None) };
    if !prober.asserts_types()? {
        return Ok(None);
    }
    let others = Type::ALL.iter().filter(|&&ty| ty != result.ty());
    for other in others.filter_map(|&ty| exact_operand(ty, result.to_f64())) {
        if prober.behaves_like(&asserting(probe, other), &right_type)? {
            return Ok(Some(found.with_opcode(opcode)));
        }
    }
    Ok(None)
}

/// Returns the cause of a failed calculation, if it is right when both operands have the result's
/// type.
pub fn faulty_conversion(prober: &Prober, mixed: Calculation) -> Result<Option<Cause>, Failure> {
    let Calculation { opcode, left, right } = mixed;
    let same = mixed.with_numbers(left.to_f64(), right.to_f64());
    let Some(same) = same.filter(|_| left.ty() != right.ty()) else { return Ok(None) };
    if !prober.passes(&same.program())? {
        return Ok(None);
    }
    let has_right_type = match with_small_numbers(opcode, left.ty(), right.ty()) {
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
fn with_small_numbers(opcode: Opcode, left: Type, right: Type) -> Option<(Calculation, Operand)> {
    let probe = Calculation::of(opcode, (left, 14.0), (right, 2.0))?;
    Some((probe, probe.result()?.ok()?))
}

fn asserting(Calculation { opcode, left, right }: Calculation, value: Operand) -> String {
    format!("{}{opcode}\nassert {}\ndump\nexit\n", pushes(&[left, right]), literal(value))
}
