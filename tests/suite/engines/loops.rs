//! What the compiler does to loops, against the reference interpreter. In a test build, machine code
//! asserts each bounds check that it leaves out, so a wrong proof stops the process.

use std::collections::BTreeSet;

use avmrt::internal::inspect;
use fastrand::Rng;

use crate::support::generate::{TESTS, edges};
use crate::support::tiers::{HAS_NATIVE_TIER, Tier, run_on_both, seeds};

/// Returns the trap, and the number of regions that were compiled.
fn compare(source: &str, tier: Tier, fuel: u64) -> (Option<&'static str>, usize) {
    let (trap, machine) = run_on_both(source, tier, fuel);
    (trap, inspect(&machine).statistics.regions_compiled)
}

/// Returns the ways in which the programs that reached machine code have ended.
fn endings(write: fn(&mut Rng) -> String) -> BTreeSet<Option<&'static str>> {
    let run = |seed| {
        let tier = Tier::Native([2, 5, 17, 40][seed as usize % 4]);
        compare(&write(&mut Rng::with_seed(seed)), tier, 150 + seed % 100)
    };
    seeds().map(run).filter(|&(_, regions)| regions > 0).map(|(trap, _)| trap).collect()
}

fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

/// Rounds of a counted loop whose index follows its counter, and ends near the end of its array.
fn array_loop(rng: &mut Rng) -> String {
    let (ty, highest) = pick(rng, &[("int32", i64::from(i32::MAX)), ("int64", i64::MAX)]);
    let length = rng.i64(6..14);
    let base = pick(rng, &[0, 0, 0, highest - length, highest - length + 1, -highest - 1]);
    let near = |rng: &mut Rng, index: i64| {
        base.saturating_add(index + pick(rng, &[0, 0, 0, 0, 0, 1, -1])).clamp(-highest - 1, highest)
    };
    let (start, step, test, limit) = match rng.u8(..4) {
        0 => (near(rng, length - 1), -1, "jge", near(rng, 0)),
        1 => (near(rng, 0), rng.i8(1..4), "jle", near(rng, length - 1)),
        _ => (near(rng, 0), 1, pick(rng, &["jlt", "jne"]), near(rng, length)),
    };
    let index = pick(
        rng,
        &[
            "",
            "",
            "load shift\nadd",
            "load round\npush int8(5)\ndiv\nadd",
            "push int8(2)\ndiv",
            "push int8(3)\nmul\nlen a\nmod",
            "push int8(5)\nmul\npush int8(7)\nand",
            "push int8(2)\nmul\nload size\npush int8(1)\nsub\nmin",
            "neg\nload size\nadd\npush int8(1)\nsub",
        ],
    );
    let index = format!("load i\npush {ty}({base})\nsub\n{index}");
    let element = pick(rng, &["int8", "int32", "int64", "double"]);
    let change = match rng.u8(..4) {
        0 => format!("push int8({})\nstore shift", rng.i8(-1..2)),
        1 => "load size\npush float(2)\nalloc a".into(),
        _ => format!("push int8({})\npush {element}(2)\nalloc a", length + rng.i64(-3..3)),
    };
    let change = format!("load round\npush int8({})\njne same\n{change}\nsame:", rng.u8(3..8));
    let [before, inside] = if rng.bool() { [&change, ""] } else { ["", &change] };
    let entry = pick(rng, &["", "", "load round\npush int8(4)\njge middle"]);
    format!(
        "push int32({length})\ndup\nstore size\npush {element}(1)\nalloc a\n\
         push int32(0)\ndup\nstore round\ndup\nstore shift\nstore sum\n\
         outer:\n{before}\npush {ty}({start})\nstore i\n{entry}\n\
         inner:\n{index}\nget a\nload sum\nadd\nstore sum\n{inside}\n\
         middle:\n{index}\nload round\nput a\n\
         load i\npush int8({step})\nadd\ndup\nstore i\npush {ty}({limit})\n{test} inner\n\
         load round\npush int8(1)\nadd\ndup\nstore round\npush int8(12)\njlt outer\nexit"
    )
    .replace("\n\n", "\n")
}

#[test]
fn loops_over_arrays_agree_at_the_ends_of_those() {
    let endings = endings(array_loop);
    for expected in [None, Some("out-of-bounds"), Some("out-of-fuel")] {
        assert!(endings.contains(&expected) || !HAS_NATIVE_TIER, "{expected:?} in {endings:?}");
    }
}

/// Rounds of a loop that counts by one, in each of the ways to write that.
fn counting_loop(rng: &mut Rng) -> String {
    let (ty, highest) = pick(rng, &[("int32", i64::from(i32::MAX)), ("int64", i64::MAX)]);
    let first = pick(rng, &[0, 0, -9, highest - 12, -highest + 11]);
    let step = pick(rng, &[1, -1]);
    let last = first.saturating_add(step * rng.i64(-2..15)).clamp(-highest - 1, highest);
    let (goes_on, ends) = match step {
        1 => pick(rng, &[("jlt", "jge"), ("jle", "jgt"), ("jne", "jeq")]),
        _ => pick(rng, &[("jgt", "jle"), ("jge", "jlt"), ("jne", "jeq")]),
    };
    let literal = format!("push {ty}({last})");
    let limit = pick(rng, &[literal.as_str(), "load last", "load last\npush int8(1)\nsub"]);
    let [at_start, at_end] = match rng.u8(..5) {
        0 | 1 => [format!("load i\n{limit}\n{ends} done\n"), "jmp again".into()],
        2 | 3 => [String::new(), format!("load i\n{limit}\n{goes_on} again")],
        _ => {
            [format!("load i\n{limit}\n{ends} done\n"), "load sum\npush int8(40)\njlt again".into()]
        }
    };
    let statements = [
        "load i\nload sum\nwadd\nstore sum",
        "load sum\ncall leaf\nstore sum",
        "load sum\npush int8(7)\nmod\nload round\njeq done",
        "load i\npush int8(1)\nand\npush int8(0)\njeq even\nload sum\ncall leaf\nstore sum\neven:",
        "load last\nload i\njlt past\nload last\nload i\nsub\nget a\npop\npast:",
        "load i\npush int8(0)\nadd\nstore i",
        "load i",
        "jmp second\nfirst:\njmp third\nsecond:\njmp first\nthird:",
        "load i\ncall deep\npop",
    ];
    let mut body: Vec<_> = statements.into_iter().filter(|_| rng.u8(..4) == 0).collect();
    rng.shuffle(&mut body);
    format!(
        "push int8(13)\npush int8(1)\nalloc a\n{literal}\nstore last\n\
         push {ty}(0)\ndup\nstore round\nstore sum\n\
         outer:\npush {ty}({first})\nstore i\n\
         again:\n{at_start}{}\nload i\npush int8({step})\nadd\nstore i\n{at_end}\n\
         done:\nload round\npush int8(1)\nadd\ndup\nstore round\npush int8(12)\njlt outer\nexit\n\
         leaf:\npush int8(3)\nwadd\nret\n\
         deep:\ndup\npush int8(3)\nand\npush int8(0)\njeq back\npush int8(-1)\nwadd\ncall deep\nback:\nret",
        body.join("\n"),
    )
    .replace("\n\n", "\n")
}

#[test]
fn counting_loops_agree_on_their_last_turn_and_on_the_fuel() {
    let endings = endings(counting_loop);
    for expected in [None, Some("overflow"), Some("out-of-bounds"), Some("out-of-fuel")] {
        assert!(endings.contains(&expected) || !HAS_NATIVE_TIER, "{expected:?} in {endings:?}");
    }
}

/// A loop around an `if` whose paths are so short that both may be run.
fn short_if(rng: &mut Rng) -> String {
    let ty = pick(rng, &["int8", "int32", "int64"]);
    let path = |rng: &mut Rng| {
        let statement = |_| {
            let [a, b] = [(); 2].map(|()| pick(rng, &["load x", "load y", "load i", "load k"]));
            let operation = pick(rng, &["add", "sub", "mul", "wadd", "wmul", "xor", "max", "pop"]);
            format!("{a}\n{b}\n{operation}\nstore {}\n", pick(rng, &["x", "y"]))
        };
        [0, 1].map(statement)[..rng.usize(..=2)].concat()
    };
    let [then, otherwise] = [(); 2].map(|()| path(rng));
    format!(
        "push {}\nstore k\npush {ty}(3)\ndup\nstore x\ndup\nstore y\nstore i\n\
         again:\nload i\npush int8(3)\nand\nload {}\n{} other\n{then}jmp join\nother:\n{otherwise}join:\n\
         load i\npush int8(1)\nadd\ndup\nstore i\npush int8(90)\njlt again\nexit",
        pick(rng, &edges(ty)),
        pick(rng, &["x", "y", "k"]),
        pick(rng, &TESTS),
    )
}

#[test]
fn short_ifs_agree_and_only_the_path_that_is_taken_can_trap() {
    let endings = endings(short_if);
    assert!(endings.contains(&None) && endings.contains(&Some("overflow")) || !HAS_NATIVE_TIER);
}

/// Runs `body` on each value as `x`, in a loop that is hot by then. The results stay on the stack.
fn for_each(ty: &str, values: &[String], body: &str) -> String {
    let put = |(index, value)| format!("push int16({index})\npush {value}\nput a\n");
    format!(
        "push int16({})\npush {ty}(1)\nalloc a\n{}push int32(0)\nstore i\n\
         again:\nload i\nget a\nstore x\n{body}\nload i\npush int8(1)\nadd\ndup\nstore i\nlen a\njlt again\nexit",
        values.len() + 5,
        (5..).zip(values).map(put).collect::<String>(),
    )
}

const HOT_TIERS: [Tier; 2] = [Tier::Typed { fuses: true }, Tier::Native(2)];

#[test]
fn powers_with_a_constant_exponent_are_those_of_any_other() {
    for ty in ["int8", "int32", "int64", "float", "double"] {
        let whole = ["int8(2)", "int8(3)", "int8(4)", "int8(7)", "int8(-1)", "double(2)"];
        for exponent in whole.into_iter().chain(["float(0.5)", "float(2.5)"]) {
            for (base, tier) in edges(ty).into_iter().zip(HOT_TIERS.into_iter().cycle()) {
                let values = [format!("{ty}(2)"), base];
                compare(&for_each(ty, &values, &format!("load x\npush {exponent}\npow")), tier, 99);
                let in_register = for_each(ty, &values, "load x\nload p\npow");
                compare(&format!("push {exponent}\nstore p\n{in_register}"), Tier::Native(2), 99);
            }
        }
    }
    for tier in HOT_TIERS {
        let root = for_each("double", &["double(-0)".into()], "load x\npush double(0.5)\npow");
        assert_eq!(compare(&root, tier, 99).0, None);
    }
}

#[test]
fn cubes_and_fourth_powers_of_reals_are_the_nearest() {
    let mut rng = Rng::with_seed(3);
    for (ty, most_digits, most_scale) in [("double", 53, 250), ("float", 24, 30)] {
        // With few digits a power is exact, or just between two reals.
        let mut value = |_| {
            let digits = rng.i32(1..=most_digits);
            let scale = 2_f64.powi(rng.i32(-most_scale..most_scale) - digits);
            let whole = rng.i64(1 << (digits - 1)..1 << digits) * pick(&mut rng, &[1, -1]);
            format!("{ty}({:e})", whole as f64 * scale)
        };
        let values: Vec<_> = (0..2000).map(&mut value).chain([format!("{ty}(-0)")]).collect();
        let source = for_each(ty, &values, "load x\npush int8(3)\npow\nload x\npush int8(4)\npow");
        assert_eq!(compare(&source, Tier::Native(2), 9999).0, None);
    }
}

#[test]
fn remainders_of_reals_are_exact_around_the_multiples() {
    let mut rng = Rng::with_seed(1);
    for divisor in [0.1, -0.3, 1.0, std::f64::consts::TAU, 1e-30, 3e15, 1e-310] {
        // There the rounded quotient is often 1 too large. From 2^53 on it is not exact at all.
        let multiples = (0..60).map(|bits| rng.u64(1 << bits..2 << bits) as f64 * divisor);
        let around: Vec<_> = multiples.flat_map(|it| [it.next_down(), it, -it.next_up()]).collect();
        for ty in ["double", "float"].into_iter().take(if divisor == 1e-310 { 1 } else { 2 }) {
            let values: Vec<_> = around.iter().map(|it| format!("{ty}({it:e})")).collect();
            let source = for_each(ty, &values, &format!("load x\npush {ty}({divisor:e})\nmod"));
            for tier in HOT_TIERS {
                assert_eq!(compare(&source, tier, 999).0, None);
            }
        }
    }
}

#[test]
fn remainders_of_reals_are_exact_where_the_quotient_is_too_large_for_a_double() {
    let mut rng = Rng::with_seed(2);
    let values: Vec<_> =
        (0..300).map(|power| format!("double({}e{power})", rng.f64() - 0.5)).collect();
    for divisor in ["5e-324", "-3.7e-315", "1.3e-200", "7.1e-30"] {
        let source = for_each("double", &values, &format!("load x\npush double({divisor})\nmod"));
        for tier in HOT_TIERS {
            assert_eq!(compare(&source, tier, 999).0, None);
        }
    }
}

#[test]
fn code_that_expects_zero_products_still_finds_an_underflow() {
    // The product is 0 in three turns of four, and the factor shrinks until the fourth vanishes too.
    let source = "push double(1)\nstore small\npush int32(0)\nstore i\nagain:\n\
                  load i\npush int8(3)\nand\npush int8(2)\nsub\npush int8(0)\nmax\npush double(1e-300)\nmul\n\
                  load small\nmul\nstore product\nload small\npush double(0.995)\nmul\nstore small\n\
                  load i\npush int8(1)\nadd\nstore i\njmp again\nexit";
    let (trap, regions) = compare(source, Tier::Native(9), 99_999);
    assert_eq!(trap, Some("underflow"));
    assert!(regions >= 2 || !HAS_NATIVE_TIER, "{regions}");
}

#[test]
fn code_that_expects_zeros_finds_the_first_result_that_vanishes() {
    for (ty, left, operation, right) in [
        ("float", 0.99, "mul", 0.99),
        ("float", 0.99, "div", 1.01),
        ("float", 1.0, "div", 1.01),
        ("double", 0.9, "mul", 0.9),
        ("double", 0.9, "div", 1.1),
        ("double", 1.0, "div", 1.1),
    ] {
        // The operands start to move only when the zeros have had the code compiled again.
        let source = format!(
            "push {ty}(1e-20)\nstore x\npush {ty}(1)\nstore y\npush int32(0)\nstore i\nagain:\n\
             load i\npush int8(1)\nand\nload x\nmul\nload y\n{operation}\nstore result\n\
             load i\npush int8(1)\nadd\ndup\nstore i\npush int16(20000)\njlt again\n\
             load x\npush {ty}({left})\nmul\nstore x\nload y\npush {ty}({right})\nmul\nstore y\n\
             jmp again\nexit"
        );
        let (trap, regions) = compare(&source, Tier::Native(9), 99_999);
        assert_eq!(trap, Some("underflow"), "{source}");
        assert!(regions >= 2 || !HAS_NATIVE_TIER, "{regions}");
    }
}
