//! Every tier against the reference interpreter: output, trap, line, stack, registers, arrays,
//! calls and fuel.

use std::collections::BTreeSet;

use avmrt::internal::{Statistics, inspect};
use avmrt::{Engine, Machine, Operand, Program};

use crate::support::reference::Reference;
use crate::support::tiers::{DEFAULT_SEEDS, HAS_NATIVE_TIER, Tier, assert_agree, seeds};
use crate::support::value::Value;
use crate::support::{generate, program, run};

fn interpreters() -> Vec<Tier> {
    let plain = [Engine::Step, Engine::Typed].map(Tier::Plain);
    Tier::dispatch_loops()
        .chain(plain)
        .chain([false, true].map(|fuses| Tier::Typed { fuses }))
        .collect()
}

/// The tiers that lower code at the first backward jump or call.
const LOWERING: [Tier; 3] =
    [Tier::Typed { fuses: false }, Tier::Typed { fuses: true }, Tier::Native(900)];

#[derive(Clone, Copy)]
struct Limits {
    stack: usize,
    calls: usize,
    memory: usize,
}

/// What one comparison saw in its last tier.
#[derive(Default)]
struct Seen {
    /// The last trap, if it came after a backward jump or a call.
    late_trap: Option<&'static str>,
    statistics: Statistics,
}

/// Compares each tier with the reference, with the fuel given in these portions.
fn compare_tiers(
    tiers: &[Tier],
    source: &str,
    portions: &[u64],
    Limits { stack, calls, memory }: Limits,
) -> Seen {
    let program = program(source);
    let mut seen = Seen::default();
    for tier in tiers {
        let mut machine = tier.machine(&program);
        let mut reference = Reference::new(source, 0, stack);
        reference.max_calls = calls;
        reference.max_memory = memory;
        machine.set_max_stack(stack);
        machine.set_max_calls(calls);
        machine.set_max_memory(memory);
        machine.set_fuel(0);
        for (index, &portion) in portions.iter().enumerate() {
            machine.add_fuel(portion);
            reference.fuel += portion;
            let trap =
                assert_agree(&mut machine, &mut reference, &|| format!("{tier:?} on\n{source}"));
            seen.late_trap = trap.filter(|_| index > 0 || reference.fuel < portion);
            if trap != Some("out-of-fuel") {
                break;
            }
        }
        let statistics = inspect(&machine).statistics;
        assert!(
            statistics.native_refusal.is_none() || !HAS_NATIVE_TIER,
            "{statistics:?} on\n{source}"
        );
        seen.statistics = statistics.clone();
    }
    seen
}

/// Compares every tier with the reference. Returns what was seen in each of [`LOWERING`].
fn compare(source: &str, portions: &[u64], max_stack: usize) -> [Seen; 3] {
    let limits = Limits { stack: max_stack, calls: 5000, memory: 1000 };
    let plain = [Engine::Step, Engine::Dispatch, Engine::Typed].map(Tier::Plain);
    compare_tiers(&plain, source, portions, limits);
    LOWERING.map(|tier| compare_tiers(&[tier], source, portions, limits))
}

fn limits(seed: u64) -> Limits {
    Limits {
        stack: [1000, 1000, 70, 20][seed as usize % 4],
        calls: [99, 99, 99, 3, 1][seed as usize % 5],
        memory: if seed.is_multiple_of(11) { 40 } else { 999 },
    }
}

#[test]
fn loops_agree_and_reach_every_trap() {
    let compare = |seed| {
        compare_tiers(
            &interpreters(),
            &generate::looping(seed),
            &[seed % 7, 1, seed % 50, 400],
            limits(seed),
        )
    };
    // Every seed is compared. More seeds reach more traps, so only the default ones are listed.
    let late_trap = |seed| compare(seed).late_trap.filter(|_| seed < DEFAULT_SEEDS);
    let late_traps: BTreeSet<_> = seeds().filter_map(late_trap).collect();
    let expected = "bad-input call-limit division-by-zero domain empty-register empty-stack \
                    end-of-input host-error memory-limit no-array no-exit not-int8 not-integer \
                    out-of-bounds out-of-fuel overflow stack-limit too-few-values underflow";
    assert_eq!(Vec::from_iter(late_traps).join(" "), expected);
}

#[test]
fn tangled_programs_agree() {
    let mut lowered = 0;
    for seed in seeds() {
        let seen = compare_tiers(
            &interpreters(),
            &generate::tangled(seed),
            &[2, 300],
            Limits { stack: [500, 6][seed as usize % 2], calls: 70, memory: 99 },
        );
        lowered += u64::from(seen.statistics.blocks_lowered > 0);
    }
    // Most of these programs trap before their first backward jump.
    assert!(lowered * 20 > seeds().end, "only {lowered} programs were lowered");
}

#[test]
fn machine_code_agrees_and_really_runs() {
    let mut programs = 0;
    let mut entered = 0;
    let mut fuel = 0;
    let mut traps = BTreeSet::new();
    // Compiling is slow in a debug build.
    for seed in seeds().take(seeds().end as usize / 3) {
        let tier = [Tier::Late([1, 5, 12, 30, 7][seed as usize % 7 % 5], (seed / 7 % 4) as u32)];
        compare_tiers(
            &tier,
            &generate::tangled(seed),
            &[2, 300],
            Limits { stack: [500, 16][seed as usize % 2], calls: 70, memory: 99 },
        );
        let seen =
            compare_tiers(&tier, &generate::looping(seed), &[seed % 50, 1, 400], limits(seed));
        programs += 1;
        entered += u64::from(seen.statistics.native_entries > 0);
        fuel += seen.statistics.native_fuel;
        traps.extend(seen.late_trap.filter(|_| seen.statistics.native_entries > 0));
    }
    let is_covered = entered * 5 > programs && fuel > programs * 5 && traps.len() >= 6;
    assert!(
        is_covered || !HAS_NATIVE_TIER,
        "{entered} of {programs} programs, {fuel} jumps, {traps:?}"
    );
}

#[test]
fn straight_line_arithmetic_agrees_at_the_edges_of_every_pair_of_types() {
    let values: Vec<_> = generate::TYPES.into_iter().flat_map(generate::edges).collect();
    for operation in generate::OPERATIONS {
        for (left, right) in
            values.iter().flat_map(|left| values.iter().map(move |right| (left, right)))
        {
            let source = format!("push {left}\npush {right}\n{operation}\nexit");
            let mut machine = Machine::new(&program(&source));
            let mut reference = Reference::new(&source, machine.fuel(), 2);
            assert_agree(&mut machine, &mut reference, &|| source.clone());
        }
    }
}

#[test]
fn a_hot_loop_traps_where_the_plain_one_does() {
    let counting = |body: &str| {
        format!("push int32(0)\nstore i\ntop:\n{body}\nload i\npush int8(1)\nadd\nstore i\njmp top")
    };
    for (body, trap) in [
        ("load i\nload i\nmul\nload i\nmul\npop", "overflow"),
        ("push int8(1)\nload i\npush int16(3000)\nsub\ndiv\npop", "division-by-zero"),
        ("load i", "stack-limit"),
        ("load i\npush int16(3000)\ndiv\nassert int32(0)\npop", "assert-failed"),
        ("jmp over\nagain:\ncall again\nover:\nload i\npush int16(2500)\njeq again", "out-of-fuel"),
        (
            "push int16(900)\npush int8(0)\nalloc a\nload i\npush int8(4)\ndiv\nget a\npop",
            "out-of-bounds",
        ),
        ("push int16(3000)\nload i\nsub\nsqrt\npop", "domain"),
        ("load i\npush int8(3)\ndiv\npush int8(0)\nalloc a", "memory-limit"),
        ("push double(0.8)\nload i\npow\npush double(1e-30)\nmul\npop", "underflow"),
        ("load i\npush int16(3000)\njlt on\nret\non:", "no-caller"),
        ("push int8(46)\nprint\npop", "out-of-fuel"),
        ("load i\npush int16(3000)\njne same\npush float(0.5)\nstore i\nsame:", "out-of-fuel"),
    ] {
        for Seen { late_trap, statistics } in compare(&counting(body), &[2000, 3000], 4000) {
            assert_eq!(late_trap, Some(trap), "{body}");
            assert!(statistics.lowered_fuel > 1000, "{statistics:?} on\n{body}");
        }
    }
}

#[test]
fn a_loop_too_large_for_the_cache_agrees() {
    let step = |n| format!("load x\npush int32({n})\nadd\npush int16(999)\nmod\nstore x\n");
    let body: String = (0..20_000).map(step).collect();
    for seen in compare(&format!("push int8(0)\nstore x\ntop:\n{body}jmp top"), &[3], 10) {
        // The first jump fills the cache. Each of the other two finds it full.
        assert_eq!(seen.statistics.cache_clears, 2, "{:?}", seen.statistics);
    }
}

#[test]
fn types_that_never_settle_agree() {
    // Each bit of the counter picks the type of one register, so there are 4,096 combinations.
    let flip = |bit: u32| {
        let test =
            format!("load i\npush int32({})\ndiv\npush int8(2)\nmod\npush int8(0)", 1 << bit);
        format!("push int8(1)\n{test}\njeq s{bit}\npush float(2)\nmul\ns{bit}:\nstore r{bit}\n")
    };
    let body: String = (0..12).map(flip).collect();
    let source =
        format!("push int32(0)\nstore i\ntop:\n{body}load i\npush int8(1)\nadd\nstore i\njmp top");
    for seen in compare(&source, &[3000], 10) {
        assert!(seen.statistics.lowered_fuel > 2900, "{:?}", seen.statistics);
    }
}

#[test]
fn a_steady_loop_leaves_the_dispatch_loop() {
    let file = avmc::assemble(
        "push int32(0)\nup: push int8(1)\nadd\ndup\npush int32(1000000)\njlt up\nexit",
    );
    let mut machine = Machine::new(&Program::load(file.unwrap()).unwrap());
    assert_eq!(run(&mut machine, &mut Vec::new()), None);
    assert_eq!(machine.stack(), [Operand::from(1_000_000)]);
    assert!(
        inspect(&machine).statistics.interpreted_instructions < 10_000,
        "{:?}",
        inspect(&machine).statistics
    );
}

#[test]
fn a_function_with_many_callers_returns_to_each() {
    let calls: String =
        (0..40).map(|site| format!("push int16({site})\ncall outer\nadd\n")).collect();
    // The first is inlined. The second is not, because it seems to jump out of itself.
    for start in ["", "jmp body\njmp top\nbody:\n"] {
        let functions = format!("outer:\n{start}call inner\nret\ninner:\npush int8(1)\nadd\nret");
        let source = format!("push int32(0)\ntop:\n{calls}jmp top\n{functions}");
        for seen in compare(&source, &[1500, 2500], 20) {
            assert_eq!(seen.late_trap, Some("out-of-fuel"));
            assert!(seen.statistics.lowered_fuel > 2000, "{:?}", seen.statistics);
        }
        let limits = Limits { stack: 20, calls: 9, memory: 0 };
        let Seen { statistics, .. } = compare_tiers(&[Tier::Native(200)], &source, &[9000], limits);
        assert!(statistics.native_entries < 5 && statistics.native_fuel > 8000 || !HAS_NATIVE_TIER);
    }
}

#[test]
fn calls_recursion_and_arrays_stay_in_lowered_code() {
    for (name, n) in [
        ("fib", 24),
        ("sieve", 9000),
        ("nbody", 900),
        ("spectral", 30),
        ("fannkuch", 8),
        ("matmul", 50),
    ] {
        let source = std::fs::read(format!("benches/programs/{name}.avm")).unwrap();
        let mut machine = Tier::Typed { fuses: true }.machine(&program(source));
        machine.set("n", n).unwrap();
        assert_eq!(run(&mut machine, &mut Vec::new()), None);
        let statistics = inspect(&machine).statistics;
        assert!(
            statistics.interpreted_instructions < 200 && statistics.lowered_fuel > 9000,
            "{name}: {statistics:?}"
        );
    }
}

#[test]
fn long_pushes_agree() {
    let filler: String = (0..33_000).map(|n| format!("push int32({n}1234)\npop\n")).collect();
    let values: Vec<_> = generate::TYPES.into_iter().flat_map(generate::edges).collect();
    let mut rng = fastrand::Rng::with_seed(3);
    let mut traps = BTreeSet::new();
    let mut section = |index| {
        let mut pair = |_| {
            let operation = generate::OPERATIONS[rng.usize(..5)];
            format!("push {}\n{operation}\n", values[rng.usize(..values.len())])
        };
        let pairs: String = (0..4).map(&mut pair).collect();
        let first = pair(0);
        let first = first.lines().next().filter(|_| index % 50 != 0).unwrap_or("clear");
        format!(
            "load n\npush int16({index})\njne s{index}\n{first}\n{pairs}dump\nexit\ns{index}:\n"
        )
    };
    let sections: String = (0..600).map(&mut section).collect();
    let source = format!("jmp start\n{filler}start:\n{sections}");
    let program = program(&source);
    let start = Reference::new(&source, 9, 2);
    for index in 0..600 {
        let mut machine = Machine::new(&program);
        let mut reference = start.clone();
        machine.set_fuel(9);
        machine.set_max_stack(2);
        machine.set("n", index).unwrap();
        reference.registers.insert("n", Value::parse(&format!("int32({index})")));
        traps.insert(assert_agree(&mut machine, &mut reference, &|| format!("section {index}")));
    }
    assert_eq!(traps.len(), 5, "{traps:?}");
}
