//! A zero divisor, in every form.

use shared::Type;

use crate::cases::case::Case;
use crate::cases::combinations::lines::{case, compute, push};

const RULE: &str = "A zero divisor is an error, however it is written or computed.";

pub fn cases(ty: Type) -> Vec<Case> {
    let seven = push(ty, 7);
    let zero = push(ty, 0);
    let padded = if ty.is_integer() { "00" } else { "00.000" };
    // For reals this gives `-0`.
    let negative_product = push(ty, -3) + &zero + "mul\n";
    let mut operands = vec![
        ("minus-zero", seven.clone() + &push(ty, "-0")),
        ("padded-zero", seven.clone() + &push(ty, padded)),
        ("zero-sum", seven.clone() + &compute(ty, 0.0)),
        ("zero-product", seven + &negative_product),
        ("zero-under-a-negative", push(ty, -7) + &zero),
        ("zero-under-a-zero", zero.repeat(2)),
    ];
    for (name, other) in [("zero-under-an-int8", Type::Int8), ("zero-under-a-double", Type::Double)]
    {
        if other != ty {
            operands.push((name, push(other, 7) + &zero));
        }
    }
    let with = |mnemonic| {
        operands.iter().map(move |(name, lines)| {
            case(format!("{ty}-{mnemonic}-{name}"), RULE, format!("{lines}{mnemonic}\n"))
        })
    };
    with("div").chain(with("mod")).collect()
}
