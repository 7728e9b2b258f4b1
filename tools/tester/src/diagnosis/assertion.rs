//! Causes in `assert`.

use avm_console::Failure;
use shared::internal::TrapKind;
use shared::{Operand, Type};

use crate::compare::difference::{Difference, Symptom};
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::probe::{Found, Prober, return_if_found};
use crate::diagnosis::{errors, values};
use crate::program::{literal, written};

const SIMPLEST: &str = "push int32(2)\nassert int32(2)\ndump\nexit\n";

/// Tries `assert wanted` alone, with `top` on the stack.
pub fn check(prober: &Prober, top: Operand, wanted: Operand) -> Found {
    let ending = if top == wanted { "dump\nexit\n" } else { "exit\n" };
    let program = format!("push {}\nassert {}\n{ending}", literal(top), literal(wanted));
    let Some(example) = prober.difference(&program)? else { return Ok(None) };
    let example = as_rejection(prober, example)?;
    if top != wanted {
        return_if_found!(errors::handling(prober, TrapKind::AssertFailed.code(), &example));
    }
    let cause = if top == wanted && example.symptom.is_rejection() {
        if !top.ty().is_integer() {
            return_if_found!(compares_text(prober));
        }
        Cause::AssertRejects
    } else if example.symptom.is_fatal() {
        Cause::Other
    } else if top == wanted {
        Cause::AssertChangesStack
    } else {
        let far_apart =
            format!("push {}\nassert {}\nexit\n", written(top.ty(), 1), written(top.ty(), 99));
        if !prober.notices_error(&far_apart)? {
            return prober.blame(Cause::AssertAccepts, &far_apart);
        }
        return_if_found!(values::lost_digits_of_literal(prober, top));
        let distance = (top.to_f64() - wanted.to_f64()).abs();
        if top.ty() != wanted.ty() {
            Cause::Other
        } else if distance < 1.0_f64.max(top.to_f64().abs() / 1000.0) {
            Cause::AssertLoose
        } else {
            Cause::AssertAccepts
        }
    };
    Ok(Some(Diagnosis::new(cause, example).with_type(top.ty())))
}

/// Looks for an `assert` that is right on one value, but wrong with another one under it.
pub fn wrong_place(prober: &Prober) -> Found {
    if !prober.passes(SIMPLEST)? {
        return Ok(None);
    }
    prober.blame(Cause::AssertPlace, &format!("push int32(1)\n{SIMPLEST}"))
}

/// Looks for an `assert` that accepts one way to write a number, and rejects another.
pub fn compares_text(prober: &Prober) -> Found {
    const PROBES: [(&str, Type, &[&str]); 5] = [
        ("push double(1.5)\n", Type::Double, &["1.50", "1.500000", "1.5"]),
        ("push double(1.50)\n", Type::Double, &["1.5", "1.50", "1.500000"]),
        ("push double(1.25)\npush double(1.25)\nadd\n", Type::Double, &["2.5", "2.50", "2.500000"]),
        ("push double(1.5)\npush double(1.5)\nadd\n", Type::Double, &["3.0", "3.00", "3.000000"]),
        ("push int32(07)\n", Type::Int32, &["007", "07", "7"]),
    ];
    for (start, ty, spellings) in PROBES {
        let mut rejections = Vec::new();
        for spelling in spellings {
            let program = format!("{start}assert {ty}({spelling})\ndump\nexit\n");
            rejections.push(prober.difference(&program)?);
        }
        if rejections.iter().any(Option::is_none)
            && let Some(example) = rejections.into_iter().flatten().next()
        {
            let example = as_rejection(prober, example)?;
            return Ok(Some(Diagnosis::new(Cause::AssertComparesText, example)));
        }
    }
    Ok(None)
}

/// A failed `assert` changes nothing, so in a VM that goes on after errors it only adds a message.
pub fn as_rejection(prober: &Prober, found: Difference) -> Result<Difference, Failure> {
    let is_message =
        found.symptom == Symptom::ExtraText && prober.goes_on()? && prober.passes(SIMPLEST)?;
    Ok(if is_message { Difference { symptom: Symptom::Rejected, ..found } } else { found })
}
