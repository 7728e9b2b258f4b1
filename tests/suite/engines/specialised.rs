//! Machine code that leaves out checks, or is made for the present values of registers, against the
//! reference interpreter.

use avmrt::internal::inspect;
use fastrand::Rng;

use crate::support::generate::{MORE_OPERATIONS, OPERATIONS, TESTS, TYPES, edges};
use crate::support::tiers::{HAS_NATIVE_TIER, Tier, run_on_both, seeds};
use crate::support::{program, run};

/// Returns the trap, and whether machine code ran.
fn compare(source: &str, tier: Tier) -> (Option<&'static str>, bool) {
    let (trap, machine) = run_on_both(source, tier, 300);
    (trap, inspect(&machine).statistics.native_fuel > 0)
}

/// A loop whose counter moves towards an edge of its type, and which computes with that counter.
fn counted_loop(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let ty = TYPES[rng.usize(..TYPES.len())];
    let mut pick = |choices: &[&str]| choices[rng.usize(..choices.len())].to_owned();
    let edges = edges(ty);
    let edges: Vec<_> = edges.iter().map(String::as_str).collect();
    let limit = pick(&edges);
    let fixed = pick(&edges);
    let step = pick(&["1", "-1", "2", "-3"]);
    // The first edge is 0, where a divisor fails.
    let edge = pick(if seed.is_multiple_of(2) { &edges[..1] } else { &edges });
    let start = format!("push {edge}\npush int8({})\nsub", step.parse::<i8>().unwrap() * 9);
    let operands = ["load i", "load i", "load k", "load limit", "load x", "push int8(3)"];
    let operations = [OPERATIONS.as_slice(), &OPERATIONS, &OPERATIONS, &MORE_OPERATIONS].concat();
    let [first, second] = [(); 2].map(|()| format!("{}\n{}", pick(&operands), pick(&operations)));
    // The work starts after the loop is compiled, or is skipped by a test that narrows the ranges.
    let skip = format!("load i\n{}\n{} next", pick(&operands), pick(&TESTS));
    format!(
        "{start}\nstore i\npush {limit}\nstore limit\npush {fixed}\nstore k\npush {ty}(1)\nstore x\n\
         again:\n{skip}\n{}\n{first}\n{second}\ndup\nstore x\nnext:\n\
         load i\npush int8({step})\n{}\ndup\nstore i\nload limit\n{} again\nexit",
        pick(&operands),
        pick(&["add", "add", "add", "mul"]),
        pick(&TESTS),
    )
}

#[test]
fn counted_loops_agree_on_the_turn_of_their_trap() {
    let results = seeds().map(|seed| compare(&counted_loop(seed), Tier::Native(2 + seed % 3)));
    let traps: Vec<_> = results.filter(|&(_, has_run)| has_run).map(|(trap, _)| trap).collect();
    for expected in [None, Some("overflow"), Some("underflow"), Some("division-by-zero")] {
        assert!(traps.contains(&expected) || !HAS_NATIVE_TIER, "no run ended in {expected:?}");
    }
}

#[test]
fn dividing_by_a_constant_is_exact_around_its_multiples() {
    for divisor in [1, 2, 3, 7, 10, 641, 65_521, 65_536, 1_000_003, (1 << 30) + 1, i32::MAX] {
        let last_multiple = i32::MAX / divisor * divisor;
        let starts = [i32::MIN, (-last_multiple).saturating_sub(9), -20, last_multiple - 20];
        for start in starts.into_iter().chain([i32::MAX - 20]) {
            let both =
                format!("load i\npush int32({divisor})\ndiv\nload i\npush int32({divisor})\nmod");
            let source = format!(
                "push int32({start})\nstore i\nagain:\n{both}\nload i\npush int8(1)\nadd\nstore i\njmp again"
            );
            assert_eq!(compare(&format!("{source}\nexit"), Tier::Native(2)).1, HAS_NATIVE_TIER);
        }
    }
}

#[test]
fn dividing_an_int64_is_exact_around_its_multiples() {
    for divisor in
        [1, 2, 3, 7, 1024, 1_000_000_007, (1 << 52) + 1, 1 << 62, (1 << 62) + 1, i64::MAX]
    {
        let last_multiple = i64::MAX / divisor * divisor;
        let starts = [i64::MIN, (-last_multiple).saturating_sub(9), -20, last_multiple - 20];
        for start in starts.into_iter().chain([divisor - 20, i64::MAX - 20]) {
            let both =
                format!("load i\npush int64({divisor})\ndiv\nload i\npush int64({divisor})\nmod");
            let source = format!(
                "push int64({start})\nstore i\nagain:\n{both}\nload i\npush int8(1)\nadd\nstore i\njmp again"
            );
            assert_eq!(compare(&format!("{source}\nexit"), Tier::Native(2)).1, HAS_NATIVE_TIER);
        }
    }
}

#[test]
fn an_infinite_divisor_is_not_hidden_by_its_quotient() {
    let source = "push double(1)\nstore x\nagain:\npush double(1e300)\nload x\nload x\nmul\ndiv\nstore y\n\
                  load x\npush double(1e20)\nmul\nstore x\njmp again\nexit";
    assert_eq!(compare(source, Tier::Native(2)), (Some("overflow"), HAS_NATIVE_TIER));
}

#[test]
fn a_formula_of_many_products_traps_at_the_one_that_fails() {
    let mut traps = std::collections::BTreeSet::new();
    for seed in seeds().take(300) {
        let mut rng = Rng::with_seed(seed);
        let ty = ["float", "double"][rng.usize(..2)];
        let mut source =
            format!("push {ty}(1)\ndup\nstore x\nstore y\npush {ty}(0)\nstore z\nagain:\nload x\n");
        for _ in 0..rng.u8(2..9) {
            let [left, right] = [(); 2].map(|()| ["x", "y", "y", "x", "z"][rng.usize(..5)]);
            let inner = if right == "z" { "mul" } else { ["mul", "div"][rng.usize(..2)] };
            let outer = ["add", "sub", "mul", "min"][rng.usize(..4)];
            source += &format!("load {left}\nload {right}\n{inner}\n{outer}\n");
        }
        let [up, down] = if ty == "float" { ["3", "0.25"] } else { ["1e9", "1e-10"] };
        source += &format!(
            "store r\nload x\npush {ty}({up})\nmul\nstore x\nload y\npush {ty}({down})\nmul\nstore y\njmp again\nexit"
        );
        let (trap, has_run) = compare(&source, Tier::Native(2));
        traps.extend(trap.filter(|_| has_run));
    }
    assert!(traps.contains("overflow") && traps.contains("underflow") || !HAS_NATIVE_TIER);
}

#[test]
fn an_index_that_overflows_is_an_overflow() {
    let source = "push int8(9)\npush int8(1)\nalloc a\npush int32(0)\nstore i\nagain:\n\
                  load i\npush int8(20)\ndiv\npush int32(65536)\nmul\npush int32(65536)\nmul\nget a\npop\n\
                  load i\npush int8(1)\nadd\nstore i\njmp again\nexit";
    assert_eq!(compare(source, Tier::Native(2)), (Some("overflow"), HAS_NATIVE_TIER));
}

#[test]
fn code_for_one_input_is_replaced_for_another_and_only_twice() {
    let source = "push int32(0)\nstore i\nagain:\nload i\nload a\nmul\nload b\nmod\nload c\nadd\n\
                  store x\nload i\npush int8(1)\nadd\ndup\nstore i\npush int8(50)\njlt again\nexit";
    let mut machine = Tier::Native(5).machine(&program(source));
    let mut regions = Vec::new();
    for [a, b, c] in [[3, 7, 0], [3, 7, 0], [5, 7, 0], [-9, 7, 0], [2, 11, 0], [2, 13, 4]] {
        machine.reset();
        for (name, value) in [("a", a), ("b", b), ("c", c)] {
            machine.set(name, value).unwrap();
        }
        assert_eq!(run(&mut machine, &mut Vec::new()), None);
        assert_eq!(machine.register("x"), Some((49 * a % b + c).into()));
        regions.push(inspect(&machine).statistics.regions_compiled);
    }
    assert!(regions == [1, 1, 2, 3, 3, 3] || !HAS_NATIVE_TIER, "{regions:?}");
}

#[test]
fn values_saved_around_a_call_come_back_with_their_types() {
    // Every third level saves a `double` in one of the places where the others save an `int32`.
    for [first, second] in [["load d", "load v"], ["load v", "load d"], ["load v", "load v"]] {
        let source = format!(
            "push int32(0)\nstore sum\npush int32(6)\ncall walk\nexit\n\
             walk:\nstore d\nload d\npush int8(0)\njeq done\nload d\nstore v\n\
             load d\npush int8(3)\nmod\npush int8(0)\njne save\npush double(2.5)\nstore v\n\
             save:\nload d\n{first}\n{second}\nload d\npush int8(1)\nsub\ncall walk\n\
             store a\nstore b\nstore d\nload sum\nload a\nload b\nsub\nadd\nload a\nadd\nstore sum\n\
             load d\npush int8(1)\nsub\ncall walk\ndone:\nret"
        );
        for tier in [Tier::Typed { fuses: true }, Tier::Native(20)] {
            let (trap, has_run_natively) = compare(&source, tier);
            assert_eq!(trap, None);
            assert_eq!(has_run_natively, tier == Tier::Native(20) && HAS_NATIVE_TIER);
        }
    }
}
