//! Operands against exact rational arithmetic, and through text and back.

use avmrt::{ArithmeticError, Operand, OperandError, Type};
use num_rational::BigRational as Exact;
use proptest::prelude::*;
use shared::internal::{Formula, divide_integers, pack};

use crate::support::generate::{OPERATIONS, TYPES, edges};
use crate::support::seeded;

fn exact(value: f64) -> Exact {
    Exact::from_float(value).unwrap()
}

fn value_of(operand: Operand) -> Exact {
    operand.to_i64().map_or_else(|| exact(operand.to_f64()), |it| Exact::from_integer(it.into()))
}

fn magnitude(value: &Exact) -> Exact {
    value.clone().max(-value)
}

/// Rounds to the nearest value of a real type, ties to even, as if its exponent had no upper limit.
fn round(value: &Exact, ty: Type) -> Exact {
    let (digits, least_exponent) = if ty == Type::Float { (24, -149) } else { (53, -1074) };
    let power = |exponent| exact(2.0).pow(exponent);
    let mut leading = value.numer().bits() as i32 - value.denom().bits() as i32;
    leading -= i32::from(magnitude(value) < power(leading));
    let unit = power((leading - digits + 1).max(least_exponent));
    let units = value / &unit;
    let is_tie = magnitude(&units.fract()) == exact(0.5);
    (if is_tie { (units / exact(2.0)).round() * exact(2.0) } else { units.round() }) * unit
}

fn expected(operation: &str, left: Operand, right: Operand) -> Result<Exact, ArithmeticError> {
    let ty = left.ty().max(right.ty());
    let fit = |value: Exact| if ty.is_integer() { value.trunc() } else { round(&value, ty) };
    let a = fit(value_of(left));
    let b = fit(value_of(right));
    let zero = exact(0.0);
    let unrounded = match operation {
        "add" => a + b,
        "sub" => a - b,
        "mul" => a * b,
        _ if b == zero => return Err(ArithmeticError::DivisionByZero),
        "div" => a / b,
        _ => &a - (&a / &b).trunc() * b,
    };
    match fit(unrounded.clone()) {
        result if result > value_of(ty.largest()) => Err(ArithmeticError::Overflow),
        result if result < value_of(ty.lowest()) => Err(ArithmeticError::Underflow),
        result if result == zero && unrounded != zero && !ty.is_integer() => {
            Err(ArithmeticError::RoundsToZero)
        }
        result => Ok(result),
    }
}

fn check(left: Operand, right: Operand) {
    let methods = [
        Operand::checked_add,
        Operand::checked_sub,
        Operand::checked_mul,
        Operand::checked_div,
        Operand::checked_rem,
    ];
    for (operation, method) in OPERATIONS.into_iter().zip(methods) {
        let result = method(left, right).map(|result| (result.ty(), value_of(result)));
        let expected =
            expected(operation, left, right).map(|value| (left.ty().max(right.ty()), value));
        assert_eq!(result, expected, "{left:?} {operation} {right:?}");
    }
    // A shortcut may be in doubt about zeros and edges, but is never wrong, not even in a sign.
    let quick =
        [Formula::ADD, Formula::SUB, Formula::MUL].map(|formula| formula.apply(left, right));
    let divided = [true, false].map(|wants_quotient| divide_integers(left, right, wants_quotient));
    for (index, (shortcut, method)) in quick.into_iter().chain(divided).zip(methods).enumerate() {
        let result = method(left, right).ok();
        let is_ordinary = result.is_some_and(|value| {
            (0.5..100.0).contains(&value.to_f64().abs())
                && (index < 3 || value.ty().is_integer())
                && ![left.ty(), right.ty()].contains(&Type::Int64)
        });
        if shortcut.is_some() || is_ordinary {
            assert_eq!(shortcut.map(pack), result.map(pack), "{left:?} {right:?}");
        }
    }
    assert_eq!(left.compare(right), value_of(left).cmp(&value_of(right)));
}

pub fn any_operand() -> impl Strategy<Value = Operand> {
    let edges: Vec<Operand> =
        TYPES.into_iter().flat_map(edges).map(|edge| edge.parse().unwrap()).collect();
    prop_oneof![
        any::<i8>().prop_map(Operand::from),
        any::<i16>().prop_map(Operand::from),
        any::<i32>().prop_map(Operand::from),
        any::<i64>().prop_map(Operand::from),
        any::<u32>().prop_filter_map("finite", |bits| f32::from_bits(bits).try_into().ok()),
        any::<u64>().prop_filter_map("finite", |bits| f64::from_bits(bits).try_into().ok()),
        (-1e7..1e7_f32).prop_map(|value| value.try_into().unwrap()),
        (-1e3..1e3_f64).prop_map(|value| value.try_into().unwrap()),
        proptest::sample::select(edges),
    ]
}

#[test]
fn all_pairs_are_exact_at_their_edges() {
    let values: Vec<Operand> =
        TYPES.into_iter().flat_map(edges).map(|edge| edge.parse().unwrap()).collect();
    values.iter().for_each(|&left| values.iter().for_each(|&right| check(left, right)));
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_pair_is_exact(left in any_operand(), right in any_operand()) {
        check(left, right);
    }

    #[test]
    fn every_value_reads_back_from_its_shortest_text(value in any_operand()) {
        let text = value.to_string();
        let back = Operand::parse(value.ty(), &text).unwrap();
        assert_eq!(back.to_f64().to_bits(), value.to_f64().to_bits());
        assert_eq!(value.literal().to_string().parse(), Ok(value));
        assert!(!text.contains('e') && !text.ends_with(".0"), "{text}");
        // `std` also prints the fewest digits, and differs only in how it breaks ties.
        let by_std = match value.ty() {
            Type::Float => (value.to_f64() as f32).to_string(),
            Type::Double => value.to_f64().to_string(),
            _ => value.to_i64().unwrap().to_string(),
        };
        assert_eq!(text.len(), by_std.len(), "{text} and {by_std}");
    }
}

#[test]
fn types_have_their_names_ranks_and_ranges() {
    let facts = |ty: &Type| format!("{ty} {} {:?} {:?}", ty.precision(), ty.lowest(), ty.largest());
    assert_eq!(
        Type::ALL.iter().map(facts).collect::<Vec<_>>(),
        [
            "int8 0 int8(-128) int8(127)",
            "int16 1 int16(-32768) int16(32767)",
            "int32 2 int32(-2147483648) int32(2147483647)",
            "int64 2 int64(-9223372036854775808) int64(9223372036854775807)",
            "float 3 float(-3.4028235e+38) float(3.4028235e+38)",
            "double 4 double(-1.7976931348623157e+308) double(1.7976931348623157e+308)",
        ]
    );
    assert_eq!(Type::ALL.iter().map(|&ty| ty as u32).collect::<Vec<_>>(), [0, 1, 2, 5, 3, 4]);
    assert!(Type::ALL.is_sorted());
    assert_eq!([7, 1_i64 << 31].map(|it| Operand::from(it).to_i32()), [Some(7), None]);
    assert_eq!(Operand::from(i64::MAX).to_i64(), Some(i64::MAX));
    assert_eq!(Operand::from(i64::MAX).to_f64(), 2_f64.powi(63));
    assert_eq!(Operand::from(7_i16).to_i32(), Some(7));
    assert_eq!(Operand::try_from(7.0).unwrap().to_i32(), None);
    assert_eq!(Operand::try_from(7.0).unwrap().precision(), 4);
    assert_eq!(format!("{:>5}|{:<4}|", Operand::from(-7), Operand::from(7)), "   -7|7   |");
}

#[test]
fn numbers_of_any_length_are_read_correctly() {
    let double = |text: String| Operand::parse(Type::Double, &text).map(Operand::to_f64);
    let zeros = "0".repeat(1_000_000);
    assert_eq!(double(format!("1{zeros}e-1000000")), Ok(1.0));
    assert_eq!(double(format!("0.{zeros}25e1000001")), Ok(2.5));
    assert_eq!(double(format!("1{zeros}")), Err(OperandError::Overflow(Type::Double)));
    assert_eq!(double(format!("0.{zeros}1")), Err(OperandError::RoundsToZero(Type::Double)));
    assert_eq!(double("1e\u{2212}2".into()), Ok(0.01));
    assert_eq!([".5", "5."].map(|text| double(text.into())), [Ok(0.5), Ok(5.0)]);
    assert_eq!(double("0e99999999999999999999".into()), Ok(0.0));
    // Halfway between two doubles, where only a very late digit decides.
    assert_eq!(double(format!("9007199254740993.{zeros}")), Ok(9_007_199_254_740_992.0));
    assert_eq!(double(format!("9007199254740993.{zeros}1")), Ok(9_007_199_254_740_994.0));
    assert_eq!(Operand::parse(Type::Int8, &format!("-{zeros}7")), Ok((-7_i8).into()));
}

#[test]
fn what_is_not_a_value_cannot_get_in() {
    for text in
        ["", "-", ".", "e5", "1e", "1e+", "1e2x", "nan", "inf", "0x10", "1_0", " 1", "--1", "1.2.3"]
    {
        assert_eq!(Operand::parse(Type::Double, text), Err(OperandError::NotANumber), "{text:?}");
    }
    assert_eq!(Operand::parse(Type::Int32, "1e2"), Err(OperandError::NotAnInteger));
    assert_eq!("long(1)".parse::<Operand>(), Err(OperandError::UnknownType));
    assert_eq!("3000000000".parse::<Operand>(), Ok(3_000_000_000_i64.into()));
    assert_eq!("9223372036854775808".parse::<Operand>(), Err(OperandError::Overflow(Type::Int64)));
    assert_eq!(Operand::try_from(f32::INFINITY), Err(OperandError::NotFinite));
    assert_eq!(Operand::try_from(f64::NAN), Err(OperandError::NotFinite));
    assert_eq!(Operand::parse(Type::Int8, "-0").unwrap().to_f64().to_bits(), 0);
    let errors =
        [ArithmeticError::Overflow, ArithmeticError::RoundsToZero, ArithmeticError::DivisionByZero];
    assert_eq!(errors.map(ArithmeticError::code), ["overflow", "underflow", "division-by-zero"]);
}
