//! Causes in `assert`.

use shared::Operand;
use shared::internal::TrapKind;

use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::probe::{Found, Prober, return_if_found};
use crate::diagnosis::{errors, values};
use crate::program::{literal, point};

/// Tries `assert wanted` alone, with `top` on the stack.
pub fn check(prober: &Prober, top: Operand, wanted: Operand) -> Found {
    let ending = if top == wanted { "dump\nexit\n" } else { "exit\n" };
    let program = format!("push {}\nassert {}\n{ending}", literal(top), literal(wanted));
    let Some(example) = prober.difference(&program)? else { return Ok(None) };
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
        let far_apart = format!("push {0}(1{1})\nassert {0}(99{1})\nexit\n", top.ty(), point(top));
        if !prober.notices_error(&far_apart)? {
            return prober.blame(Cause::AssertAccepts, &far_apart);
        }
        return_if_found!(values::lost_digits_of_literal(prober, top));
        if top.ty() == wanted.ty() { Cause::AssertLoose } else { Cause::Other }
    };
    Ok(Some(Diagnosis::new(cause, example).with_type(top.ty())))
}

/// Looks for an `assert` that accepts one way to write a number, and rejects another.
pub fn compares_text(prober: &Prober) -> Found {
    const PROBES: [(&str, [&str; 3]); 4] = [
        ("push double(1.5)\n", ["1.50", "1.500000", "1.5"]),
        ("push double(1.50)\n", ["1.5", "1.50", "1.500000"]),
        ("push double(1.25)\npush double(1.25)\nadd\n", ["2.5", "2.50", "2.500000"]),
        ("push double(1.5)\npush double(1.5)\nadd\n", ["3.0", "3.00", "3.000000"]),
    ];
    for (start, spellings) in PROBES {
        let mut rejections = Vec::new();
        for spelling in spellings {
            let program = format!("{start}assert double({spelling})\ndump\nexit\n");
            rejections.push(prober.difference(&program)?);
        }
        if rejections.iter().any(Option::is_none)
            && let Some(example) = rejections.into_iter().flatten().next()
        {
            return Ok(Some(Diagnosis::new(Cause::AssertComparesText, example)));
        }
    }
    Ok(None)
}
