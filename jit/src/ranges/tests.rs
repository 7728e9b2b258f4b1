//! Arithmetic on ranges against the language's own arithmetic, on every range between edge values.

use avm_ir::Condition;
use shared::internal::{Operation, UnaryOperation, cast};
use shared::{ArithmeticError, Operand, Type};

use super::range::Range;

/// Each range between two edge values of a type, with the edge values that are in it.
fn ranges(ty: Type) -> Vec<(Range, Vec<Operand>)> {
    let Range { low, high, least } = Range::of_type(ty);
    let numbers =
        [low, -7.0, -1.0, -least, 0.0, least, 0.4, 1.0, 1.0 + 1e-7, 5.0, high / 2.0, high];
    let mut edges: Vec<_> = numbers
        .into_iter()
        .map(|number| cast(Operand::try_from(number).unwrap(), ty).unwrap())
        .collect();
    edges.sort_by(|a, b| a.compare(*b));
    edges.dedup();
    let runs = (1..=edges.len()).flat_map(|length| edges.windows(length));
    runs.map(|run| {
        let [low, high] = [run[0], run[run.len() - 1]].map(Operand::to_f64);
        let least = run.iter().map(|it| Range::exactly(it.to_f64()).least).fold(f64::MAX, f64::min);
        (Range { low, high, least }, run.to_vec())
    })
    .collect()
}

/// Calls `check` with each two ranges, and each two values in them.
fn for_each_pair(check: impl Fn(Type, [Range; 2], [Operand; 2])) {
    for &ty in Type::ALL {
        let ranges = ranges(ty);
        for ((a, lefts), (b, rights)) in
            ranges.iter().flat_map(|a| ranges.iter().map(move |b| (a, b)))
        {
            for &left in lefts {
                rights.iter().for_each(|&right| check(ty, [*a, *b], [left, right]));
            }
        }
    }
}

/// Whether `range` holds the result, or warns of its error.
fn predicts(range: Range, ty: Type, result: Result<Operand, ArithmeticError>) -> bool {
    match result {
        Ok(value) => range.within(Range::of_type(ty)).contains(value.to_f64()),
        Err(ArithmeticError::Overflow) => range.high > ty.largest().to_f64(),
        Err(ArithmeticError::Underflow) => {
            !range.fits(ty) || !ty.is_integer() && range.may_underflow()
        }
        Err(ArithmeticError::DivisionByZero) => ty.is_integer() || !range.fits(ty),
        Err(_) => true,
    }
}

#[test]
fn a_range_holds_every_result_and_warns_of_every_error() {
    use Operation::*;
    for_each_pair(|ty, [a, b], [left, right]| {
        for operation in [Add, Sub, Mul, Div, Mod, Min, Max, And, Or, Xor, Shl, Shr] {
            let range = a.binary(ty, operation, b);
            let result = operation.apply(left, right);
            assert!(predicts(range, ty, result), "{left:?} {operation:?} {right:?}: {range:?}");
        }
    });
    for (ty, (a, values)) in
        Type::ALL.iter().flat_map(|&ty| ranges(ty).into_iter().map(move |it| (ty, it)))
    {
        for value in values {
            use UnaryOperation::*;
            for operation in [Neg, Abs, Sqrt, Not].into_iter().filter(|it| it.result_type(ty) == ty)
            {
                assert!(
                    predicts(a.unary(ty, operation), ty, operation.apply(value)),
                    "{operation:?} {value:?}"
                );
            }
            for &to in Type::ALL {
                assert!(predicts(a.cast(to), to, cast(value, to)), "{value:?} to {to}");
            }
        }
    }
}

#[test]
fn comparing_and_widening_lose_no_value() {
    use Condition::*;
    for_each_pair(|ty, [a, b], values| {
        let [left, right] = values.map(Operand::to_f64);
        assert!(a.widened(b).contains(left) && a.widened(b).contains(right), "{a:?} and {b:?}");
        for (condition, holds) in
            [(Equal, left == right), (Less, left < right), (Greater, left > right)]
        {
            let condition = if holds { condition } else { condition.negated() };
            assert!(!a.always(condition.negated(), b), "{left} {condition:?} {right}");
            let kept = [
                a.given(ty, condition, b).contains(left),
                b.given(ty, condition.mirrored(), a).contains(right),
            ];
            assert_eq!(kept, [true; 2], "{left} {condition:?} {right}");
        }
    });
}

#[test]
fn a_counter_below_a_limit_cannot_overflow() {
    let any = Range::of_type(Type::Int32);
    let one = Range::exactly(1.0);
    let counter = Range::exactly(0.0).widened(any.given(Type::Int32, Condition::Less, any));
    let fits = |range: Range| range.binary(Type::Int32, Operation::Add, one).fits(Type::Int32);
    assert_eq!([fits(counter), fits(any)], [true, false]);
}
