//! Each instruction on operands of either sign, on zero, and on the result of another one.

use shared::Type;

use crate::cases::case::Case;
use crate::cases::combinations::lines::{case, compute, push};
use crate::program::written;

pub fn cases(ty: Type) -> Vec<Case> {
    [arithmetic(ty), assertions(ty), misuses(ty)].concat()
}

/// The assignment decides all of these: a negative quotient is exact, and `mod` has no negatives.
fn arithmetic(ty: Type) -> Vec<Case> {
    const RULE: &str = "Arithmetic is right for operands of any sign, and for zero.";
    let signs = [(12.0, 4.0), (-12.0, 4.0), (12.0, -4.0), (-12.0, -4.0), (0.0, 4.0), (4.0, 4.0)];
    let with_zero = [&signs[..], &[(-4.0, 0.0), (0.0, 0.0), (25.0, 5.0)]].concat();
    let quotients = [&signs[..], &[(19.0, 4.0), (3.0, 4.0), (120.0, 4.0), (7.0, -1.0)]].concat();
    let mut rows = vec![
        ("add", &with_zero[..]),
        ("sub", &with_zero),
        ("mul", &with_zero),
        ("div", &quotients),
    ];
    if ty.is_integer() {
        rows.push((
            "mod",
            &[(19.0, 4.0), (3.0, 4.0), (0.0, 4.0), (4.0, 4.0), (7.0, 1.0), (41.0, 21.0)],
        ));
    }
    let mut cases = Vec::new();
    for (mnemonic, pairs) in rows {
        for (form, operand) in [("plain", push as fn(Type, f64) -> String), ("computed", compute)] {
            let calculation =
                |&(left, right)| operand(ty, left) + &operand(ty, right) + mnemonic + "\n";
            let lines: String = pairs.iter().map(calculation).collect();
            cases.push(case(format!("{ty}-{mnemonic}-{form}-operands"), RULE, lines + "dump\n"));
        }
    }
    let lines = push(ty, 19) + &push(ty, 4) + "div\n" + &push(ty, 4) + "mul\ndump\n";
    let rule = "A quotient has a fraction only if its type is a real.";
    cases.push(case(format!("{ty}-quotient-is-used"), rule, lines));
    cases
}

fn assertions(ty: Type) -> Vec<Case> {
    const RULE: &str = "`assert` passes exactly if the two values are equal.";
    let rows = [
        ("equal-negative-sum", compute(ty, -20.0), "-20"),
        ("equal-zero-sum", compute(ty, 0.0), "0"),
        ("equal-but-padded", push(ty, "07"), "007"),
        ("other-sign", push(ty, -12), "12"),
        ("greater-sum", compute(ty, 13.0), "12"),
        ("lesser-sum", compute(ty, -13.0), "-12"),
        ("one-more-digit", push(ty, 12), "121"),
        ("one-less-digit", push(ty, 121), "12"),
    ];
    let asserting = |(name, top, wanted)| {
        case(format!("{ty}-assert-{name}"), RULE, format!("{top}assert {}\n", written(ty, wanted)))
    };
    rows.map(asserting).into()
}

fn misuses(ty: Type) -> Vec<Case> {
    if ty != Type::Int8 {
        let rule = "`print` needs an int8, also if the value is a result.";
        return vec![case(format!("{ty}-print-a-sum"), rule, compute(ty, 65.0) + "print\n")];
    }
    let rule = "An instruction needs enough values, also after others have used some up.";
    let one_left = compute(ty, 5.0);
    let none_left = one_left.clone() + "pop\n";
    let binary = ["add", "sub", "mul", "div", "mod"].map(|it| (it, format!("{one_left}{it}\n")));
    let unary = [("pop", ""), ("print", ""), ("assert", " int8(5)")]
        .map(|(it, operand)| (it, format!("{none_left}{it}{operand}\n")));
    let used_up =
        |(mnemonic, lines)| case(format!("{mnemonic}-after-values-are-used"), rule, lines);
    binary.into_iter().chain(unary).map(used_up).collect()
}
