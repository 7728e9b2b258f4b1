//! Every tier against the reference interpreter: output, trap, line, stack, registers and fuel.

use std::collections::BTreeSet;

use avmrt::internal::MachineInternals;
use avmrt::{Engine, Machine, Operand, Program};

use crate::support::reference::Reference;
use crate::support::{generate, program, run};

const ENGINES: [Engine; 5] =
    [Engine::Stepwise, Engine::Dispatch, Engine::Unfused, Engine::Full, Engine::Eager];

/// Text tells `-0` from `0`, where `==` does not. An integer must never hold one.
fn texts(values: impl Iterator<Item = Operand>) -> Vec<String> {
    values.map(|value| format!("{} {:?}", value.ty(), value.to_f64())).collect()
}

/// Runs both on, asserts that they end in the same state, and gives the trap's code.
#[track_caller]
pub fn assert_agree(
    machine: &mut Machine,
    reference: &mut Reference<'_>,
    context: &dyn Fn() -> String,
) -> Option<&'static str> {
    let mut output = Vec::new();
    let (trap, expected) = (run(machine, &mut output), reference.run());
    let register = |name: &&str| machine.register(name).or_else(|| machine.numbered_register(3));
    let ours = (trap, output, machine.fuel(), texts(machine.stack().iter().copied()));
    let stack = texts(reference.stack.iter().map(|value| value.operand()));
    assert_eq!(
        ours,
        (expected, std::mem::take(&mut reference.output), reference.fuel, stack),
        "{}",
        context()
    );
    let registers = texts(reference.registers.values().map(|value| value.operand()));
    assert_eq!(texts(reference.registers.keys().filter_map(register)), registers, "{}", context());
    trap.map(|(code, _)| code)
}

/// Compares each engine with the reference, with the fuel given in these portions. Gives the last
/// trap, if it came after a backward jump.
fn compare(source: &str, portions: &[u64], max_stack: usize) -> Option<&'static str> {
    let program = program(source);
    let mut late_trap = None;
    for engine in ENGINES {
        let mut machine = Machine::with_engine(&program, engine);
        let mut reference = Reference::new(source, 0, max_stack);
        machine.set_max_stack(max_stack);
        machine.set_fuel(0);
        for (index, &portion) in portions.iter().enumerate() {
            machine.add_fuel(portion);
            reference.fuel += portion;
            let trap =
                assert_agree(&mut machine, &mut reference, &|| format!("{engine:?} on\n{source}"));
            late_trap = trap.filter(|_| index > 0 || reference.fuel < portion);
            if trap != Some("out-of-fuel") {
                break;
            }
        }
    }
    late_trap
}

/// How many programs to try. `AVM_SEEDS=1000000 cargo test --release tiers` looks further.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("AVM_SEEDS").map_or(1500, |count| count.parse().unwrap())
}

#[test]
fn loops_agree_and_reach_every_trap() {
    let late_traps: BTreeSet<_> = seeds()
        .filter_map(|seed| {
            let max_stack = [1000, 1000, 70, 20][seed as usize % 4];
            compare(&generate::looping(seed), &[seed % 7, 1, seed % 50, 400], max_stack)
        })
        .collect();
    let expected = "division-by-zero empty-register empty-stack no-exit not-int8 out-of-fuel overflow \
                    stack-limit too-few-values underflow";
    assert_eq!(Vec::from_iter(late_traps).join(" "), expected);
}

#[test]
fn tangled_programs_agree() {
    for seed in seeds() {
        compare(&generate::tangled(seed), &[2, 300], [500, 6][seed as usize % 2]);
    }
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
        ("push int8(46)\nprint\npop", "out-of-fuel"),
        ("load i\npush int16(3000)\njne same\npush float(0.5)\nstore i\nsame:", "out-of-fuel"),
    ] {
        assert_eq!(compare(&counting(body), &[2000, 3000], 4000), Some(trap), "{body}");
    }
}

#[test]
fn a_loop_too_large_for_the_cache_agrees() {
    let step = |n| format!("load x\npush int32({n})\nadd\npush int16(999)\nmod\nstore x\n");
    let body: String = (0..20_000).map(step).collect();
    compare(&format!("push int8(0)\nstore x\ntop:\n{body}jmp top"), &[3], 10);
}

#[test]
fn types_that_never_settle_agree() {
    // Each bit of the counter picks the type of one register, so each turn has its own version.
    let flip = |bit: u32| {
        let test =
            format!("load i\npush int32({})\ndiv\npush int8(2)\nmod\npush int8(0)", 1 << bit);
        format!("push int8(1)\n{test}\njeq s{bit}\npush float(2)\nmul\ns{bit}:\nstore r{bit}\n")
    };
    let body: String = (0..12).map(flip).collect();
    let source =
        format!("push int32(0)\nstore i\ntop:\n{body}load i\npush int8(1)\nadd\nstore i\njmp top");
    compare(&source, &[3000], 10);
}

#[test]
fn a_steady_loop_leaves_the_dispatch_loop() {
    let file = avmc::assemble(
        "push int32(0)\nup: push int8(1)\nadd\ndup\npush int32(1000000)\njlt up\nexit",
    );
    let mut machine = Machine::new(&Program::load(file.unwrap()).unwrap());
    assert_eq!(run(&mut machine, &mut Vec::new()), None);
    assert_eq!(machine.stack(), [Operand::from(1_000_000)]);
    assert!(machine.instructions_counted() < 10_000, "{}", machine.instructions_counted());
}
