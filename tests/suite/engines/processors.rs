//! The calculations in which processors differ. The results are written out, because the reference
//! interpreter runs on the same processor, and could share a mistake.

use avmrt::Engine;
use avmrt::internal::inspect;

use crate::support::tiers::{HAS_NATIVE_TIER, Tier};
use crate::support::{program, run};

/// The turns of the loop. The operands are harmless in all but the last.
const TURNS: u64 = 9;

/// Asserts what every tier makes of `code` with these operands on the stack: a result or a trap.
#[track_caller]
fn check(ty: &str, operands: &[&str], code: &str, expected: Result<f64, &str>) {
    // The compiler cannot fold what comes from an array, so the processor really calculates.
    let fill = |(index, operand)| {
        format!(
            "push int8({TURNS})\npush {ty}(1)\nalloc a{index}\n\
             push int8(0)\npush {ty}({operand})\nput a{index}\n"
        )
    };
    let arrays: String = operands.iter().enumerate().map(fill).collect();
    let loads: String = (0..operands.len()).map(|it| format!("load i\nget a{it}\n")).collect();
    let source = format!(
        "{arrays}push int32({TURNS})\nstore i\nagain:\nload i\npush int8(1)\nsub\nstore i\n\
         {loads}{code}\nstore result\nload i\npush int8(0)\njgt again\nexit"
    );
    let program = program(&source);
    for tier in [Tier::Plain(Engine::Step), Tier::Typed { fuses: true }, Tier::Native(3)] {
        let mut machine = tier.machine(&program);
        let outcome = match run(&mut machine, &mut Vec::new()) {
            Some((trap, _)) => Err(trap),
            None => Ok(machine.register("result").unwrap().to_f64()),
        };
        // As text, `-0.0` differs from `0.0`.
        let context = format!("{tier:?}: {code:?} of {ty} {operands:?}");
        assert_eq!(format!("{outcome:?}"), format!("{expected:?}"), "{context}");
        let statistics = inspect(&machine).statistics;
        if tier == Tier::Native(3) && HAS_NATIVE_TIER {
            assert!(statistics.native_fuel >= TURNS / 2, "{context}: {statistics:?}");
        }
    }
}

/// An x86-64 processor faults on these, and an Arm processor returns a number.
#[test]
fn division_by_zero_and_of_the_lowest_integer() {
    for code in ["div", "mod"] {
        check("int32", &["7", "0"], code, Err("division-by-zero"));
        check("double", &["7", "0"], code, Err("division-by-zero"));
    }
    check("int32", &["-2147483648", "-1"], "div", Err("overflow"));
    check("int32", &["-2147483648", "-1"], "mod", Ok(0.0));
    check("int8", &["-128", "-1"], "div", Err("overflow"));
    check("int32", &["-7", "2"], "div", Ok(-3.0));
    check("int32", &["-7", "2"], "mod", Ok(-1.0));
}

/// Past the limits, x86-64 returns the lowest integer, and Arm the nearest.
#[test]
fn conversions_at_the_limits() {
    check("double", &["2147483647.9"], "cast int32", Ok(2_147_483_647.0));
    check("double", &["-2147483648.9"], "cast int32", Ok(-2_147_483_648.0));
    check("double", &["2147483648"], "cast int32", Err("overflow"));
    check("double", &["1e300"], "cast int32", Err("overflow"));
    check("double", &["-0.5"], "cast int8", Ok(0.0));
    check("double", &["1e39"], "cast float", Err("overflow"));
    check("int32", &["16777217"], "cast float", Ok(16_777_216.0));
}

#[test]
fn of_two_zeros_min_and_max_return_the_one_pushed_first() {
    for code in ["min", "max"] {
        check("double", &["0.0", "-0.0"], code, Ok(0.0));
        check("double", &["-0.0", "0.0"], code, Ok(-0.0));
    }
}

/// Each product is 1 less a tiny part, and rounds to 1. A fused multiply-add would keep that part.
#[test]
fn a_product_is_rounded_before_it_is_added() {
    let doubles = ["-1", "1.000000000931322574615478515625", "0.999999999068677425384521484375"];
    check("double", &doubles, "mul\nadd", Ok(0.0));
    check("float", &["-1", "1.0001220703125", "0.9998779296875"], "mul\nadd", Ok(0.0));
}

/// Arm has a mode that turns these into zero.
#[test]
fn the_smallest_reals_are_kept() {
    check("double", &["1e-323", "2"], "div", Ok(5e-324));
    check("double", &["5e-324", "4"], "div", Err("underflow"));
}

/// An x86-64 processor without SSE4.1 has no instruction for these.
#[test]
fn rounding_to_a_whole_number() {
    check("double", &["-2.5"], "floor", Ok(-3.0));
    check("double", &["-0.5"], "ceil", Ok(-0.0));
    check("float", &["2.5"], "round", Ok(3.0));
    check("double", &["0.49999999999999994"], "round", Ok(0.0));
    check("double", &["4503599627370497"], "round", Ok(4_503_599_627_370_497.0));
    check("double", &["1e300", "1e300"], "mul\nfloor", Err("overflow"));
}

/// Arm has no registers for small integers, so their upper bits must not take part.
#[test]
fn shifts_of_small_integers() {
    check("int8", &["-128", "7"], "shr", Ok(1.0));
    check("int16", &["3", "15"], "shl", Ok(-32_768.0));
}

/// The checksums are of the nearest `double`s, which mpmath computed with 250 bits.
#[test]
fn functions_of_reals_give_the_nearest_double() {
    for (function, divisor, checksum) in [
        ("exp", 7, 0xdbdc_8c6e),
        ("log", 7, 0x2714_6e4e),
        ("log2", 7, 0xad30_6771),
        ("log10", 7, 0xf001_f224),
        ("sin", 7, 0x47cc_085d),
        ("cos", 7, 0xe144_d127),
        ("tan", 7, 0xf584_110f),
        ("asin", 2000, 0x2230_8433),
        ("acos", 2000, 0xa8f2_f772),
        ("push double(1.7)\natan2", 7, 0x7edf_d4c1),
        ("push double(1.7)\npow", 7, 0x068a_a24f),
    ] {
        let apply = |k| format!("push double({k})\npush double({divisor})\ndiv\n{function}\n");
        let mut machine =
            avmrt::Machine::new(&program((1..=2000).map(apply).collect::<String>() + "exit"));
        machine.run(&mut Vec::new()).unwrap();
        let bytes: Vec<_> =
            machine.stack().iter().flat_map(|it| it.to_f64().to_le_bytes()).collect();
        assert_eq!(crc32fast::hash(&bytes), checksum, "{function}");
    }
}
