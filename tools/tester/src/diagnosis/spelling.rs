//! Causes in a VM that treats numbers as text: it is right for `12`, and wrong for `120` or `012`.

use std::collections::BTreeSet;

use shared::{Operand, Type};

use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::probe::{Found, Prober, return_if_found};
use crate::diagnosis::values;
use crate::oracle::Step;
use crate::program::{literals, shown, written};

/// Looks for a VM that trims the zeros of `1.500` so eagerly that `120` becomes `12`. That can look
/// like almost any other cause.
pub fn dropped_zeros(prober: &Prober, program: &str, steps: &[Step]) -> Found {
    let written_values =
        literals(program).into_iter().filter_map(|(ty, text)| Operand::parse(ty, &text).ok());
    let values = steps.iter().filter_map(Step::result).chain(written_values);
    let tens = values.filter(|value| value.to_string().ends_with('0'));
    for ty in tens.map(|value| value.ty()).collect::<BTreeSet<_>>() {
        let sum = format!("push {}\npush {}\nadd\ndump\nexit\n", written(ty, 117), written(ty, 3));
        for probe in [shown(&written(ty, 120)), sum] {
            if let Some(found) = prober.blame(Cause::DroppedZeros, &probe)?
                && prober.behaves_like(&probe, &shown(&written(ty, 12)))?
            {
                return Ok(Some(found.with_type(ty)));
            }
        }
    }
    Ok(None)
}

/// Tries each literal as the program writes it. The other probes use the shortest form.
pub fn as_written(prober: &Prober, program: &str) -> Found {
    for (ty, text) in literals(program) {
        let Ok(value) = Operand::parse(ty, &text) else { continue };
        let Some(cause) = unusual_form(ty, &text) else { continue };
        let usual = written(ty, value.to_f64() + 0.0);
        if let Some(example) = prober.difference(&shown(&format!("{ty}({text})")))?
            && prober.passes(&shown(&usual))?
        {
            if cause == Cause::MinusZero {
                return_if_found!(values::negative_literal(prober));
            }
            return Ok(Some(Diagnosis::new(cause, example).with_type(ty)));
        }
    }
    Ok(None)
}

/// Returns the cause to name if a VM fails on this way to write a number, which the assignment's
/// grammar allows.
fn unusual_form(ty: Type, text: &str) -> Option<Cause> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|it| it.is_ascii_digit());
    match digits.as_bytes() {
        _ if !digits.split('.').all(is_digits) || digits.contains('.') == ty.is_integer() => None,
        [b'0', b'0'..=b'9', ..] => Some(Cause::LeadingZeros),
        _ if digits != text && digits.trim_matches(['0', '.']).is_empty() => Some(Cause::MinusZero),
        _ => None,
    }
}
