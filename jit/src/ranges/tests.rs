//! Arithmetic on ranges against the language's own arithmetic, on every range between edge values.

use shared::internal::{Condition, Operation, cast, to_bits};
use shared::{ArithmeticError, Operand, Type};

use super::range::Range;

fn range_of(value: Operand) -> Range {
    Range::of_bits(value.ty().is_integer(), to_bits(value))
}

/// Each range between two edge values of a type, with the edge values that are in it.
fn ranges(ty: Type) -> Vec<(Range, Vec<Operand>)> {
    let Range { low, high, least } = Range::of_type(ty);
    let numbers =
        [low, -7.0, -1.0, -least, 0.0, least, 0.4, 1.0, 1.0 + 1e-7, 5.0, high / 2.0, high];
    let near = |number| cast(Operand::try_from(number).unwrap(), ty).unwrap_or(ty.largest());
    let mut edges = Vec::from(numbers.map(near));
    if ty == Type::Int64 {
        // No `f64` holds these.
        edges.extend([i64::MIN + 1, (1 << 53) + 1, 3 * (1 << 53) + 2].map(Operand::from));
    }
    edges.sort_by(|a, b| a.compare(*b));
    edges.dedup();
    let runs = (1..=edges.len()).flat_map(|length| edges.windows(length));
    runs.map(|run| {
        let [low, high] = [range_of(run[0]).low, range_of(run[run.len() - 1]).high];
        let least = run.iter().map(|&it| range_of(it).least).fold(f64::MAX, f64::min);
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
        Ok(value) => range.within(Range::of_type(ty)).covers(range_of(value)),
        Err(ArithmeticError::Overflow) => !Range { low: 0.0, ..range }.fits(ty),
        Err(ArithmeticError::Underflow) => {
            !range.fits(ty) || !ty.is_integer() && range.may_underflow()
        }
        Err(ArithmeticError::DivisionByZero) => ty.is_integer() || !range.fits(ty),
        Err(_) => true,
    }
}

#[test]
fn a_range_holds_every_result_and_warns_of_every_error() {
    for_each_pair(|ty, [a, b], [left, right]| {
        for &operation in Operation::ALL.iter().filter(|it| it.works_in(ty)) {
            let range = a.calculate(ty, operation, b);
            let result = operation.apply(left, right);
            assert!(predicts(range, ty, result), "{left:?} {operation:?} {right:?}: {range:?}");
        }
    });
    for (a, values) in Type::ALL.iter().copied().flat_map(ranges) {
        for value in values {
            for &to in Type::ALL {
                assert!(predicts(a.cast(value.ty(), to), to, cast(value, to)), "{value:?} to {to}");
            }
        }
    }
}

#[test]
fn comparing_and_widening_lose_no_value() {
    use Condition::*;
    for_each_pair(|ty, [a, b], values| {
        let [left, right] = values;
        let order = left.compare(right);
        assert!(
            values.iter().all(|&it| [a.or(b), a.widened(b, &[6.0])]
                .iter()
                .all(|both| both.covers(range_of(it)))),
            "{a:?} and {b:?}"
        );
        for (condition, holds) in
            [(Equal, order.is_eq()), (Less, order.is_lt()), (Greater, order.is_gt())]
        {
            let condition = if holds { condition } else { condition.negated() };
            assert!(!a.always(condition.negated(), b), "{left} {condition:?} {right}");
            let kept = [
                a.given(ty, condition, b).covers(range_of(left)),
                b.given(ty, condition.mirrored(), a).covers(range_of(right)),
            ];
            assert_eq!(kept, [true; 2], "{left} {condition:?} {right}");
        }
    });
}

#[test]
fn a_counter_below_a_limit_cannot_overflow() {
    let any = Range::of_type(Type::Int32);
    let one = Range::exactly(1.0);
    let counter = Range::exactly(0.0).widened(any.given(Type::Int32, Condition::Less, any), &[]);
    let fits = |range: Range| range.calculate(Type::Int32, Operation::Add, one).fits(Type::Int32);
    assert_eq!([fits(counter), fits(any)], [true, false]);
}
