//! Each superinstruction of the dispatch loop, on shallow and on full stacks and with too little
//! fuel, in each technique. And what the loop counts.

use std::collections::{BTreeMap, BTreeSet};

use avmrt::internal::{Pattern, decoded_listing, inspect, start_counting};
use avmrt::{Engine, Machine};
use fastrand::Rng;
use shared::internal::{ArgumentKind, Group, Opcode, code};

use crate::support::generate::{self, TYPES, edges};
use crate::support::reference::Reference;
use crate::support::tiers::{Tier, assert_agree, seeds};
use crate::support::value::Value;
use crate::support::{program, run};

fn counting_machine(tier: Tier, source: &str) -> Machine {
    let mut machine = tier.machine(&program(source));
    start_counting(&mut machine).unwrap();
    machine
}

fn opcodes(pattern: Pattern) -> impl Iterator<Item = Opcode> {
    (0..).map_while(move |index| pattern.opcode(index))
}

/// Whether the loop leaves it to the first tier.
fn is_rare(opcode: Opcode) -> bool {
    use Opcode::*;
    matches!(opcode, Dump | Print | Exit | Fail | Sort | Clear | Alloc)
        || matches!(opcode.info().group, Group::Output | Group::Input | Group::Host)
}

/// A program that ends in the instructions of `pattern`, with `depth` values on the stack.
fn program_with(pattern: Pattern, depth: usize, rng: &mut Rng) -> String {
    let mut line = |opcode: Opcode| match opcode.info().argument {
        ArgumentKind::Register if opcode == Opcode::Load && rng.u8(..4) == 0 => {
            "push int8(1)\n".into()
        }
        ArgumentKind::Register => format!("{opcode} {}\n", ["a", "b", "s"][rng.usize(..3)]),
        ArgumentKind::Constant => format!("{opcode} int32(1)\n"),
        ArgumentKind::Label => format!("{opcode} {}\n", ["back", "on"][rng.usize(..2)]),
        ArgumentKind::Type => format!("{opcode} {}\n", TYPES[rng.usize(..TYPES.len())]),
        ArgumentKind::Array => format!("{opcode} p\n"),
        ArgumentKind::Locals => format!("here:\n{opcode} a\n"),
        _ => format!("{opcode}\n"),
    };
    let body: String = opcodes(pattern).map(&mut line).collect();
    // A `push` is a pattern of its own once there is no register for its constant, or no short form.
    let pushes =
        |count, ty| (0..count).map(|n| format!("push {ty}({n})\npop\n")).collect::<String>();
    let (unused, constants) = match pattern.opcode(0) {
        _ if pattern == Pattern::SHORT_PUSH => (String::new(), pushes(800, "int16")),
        Some(Opcode::Push) => (pushes(33_000, "double"), String::new()),
        _ => Default::default(),
    };
    // The variants of `call` and `ret` are for locals.
    let locals = if ends_in_variant(pattern) { "local c, d\n" } else { "" };
    format!(
        "push int8(4)\npush {}(1)\nalloc p\n{}jmp start\nback:\n{locals}exit\n{unused}body:\n{locals}{constants}{body}\
         on:\n{locals}exit\nload a\nload b\nload s\nstart:\ncall body\nexit",
        TYPES[rng.usize(..TYPES.len())],
        "load s\n".repeat(depth),
    )
}

fn ends_in_variant(pattern: Pattern) -> bool {
    pattern.is_variant(pattern.length() - 1)
}

/// Runs a program on many values. It is one machine, so from the third run on the code is decoded.
fn check_many_runs(machine: &mut Machine, source: &str, depth: usize, rng: &mut Rng) {
    let values: Vec<_> = TYPES.into_iter().flat_map(edges).map(|it| Value::parse(&it)).collect();
    let small = ["int8(1)", "int16(2)", "int32(0)", "int32(1)"].map(Value::parse);
    for run in 0..60 {
        let is_harmless = run < 4;
        let max_stack = if is_harmless { 99 } else { (depth + rng.usize(..14)).max(2) };
        let mut reference =
            Reference::new(source, if is_harmless { 2 } else { rng.u64(1..3) }, max_stack);
        machine.set_fuel(reference.fuel);
        machine.set_max_stack(max_stack);
        machine.reset();
        for name in ["a", "b", "s"] {
            let choices = if is_harmless {
                &small[3..]
            } else if rng.bool() {
                &values[..]
            } else {
                &small
            };
            let value = choices[rng.usize(..choices.len())];
            if is_harmless || name == "s" || rng.u8(..20) > 0 {
                machine.set(name, value.operand()).unwrap();
                reference.registers.insert(name, value);
            }
        }
        let context = format!("{:?}, limit {max_stack}, in\n{source}", reference.registers);
        assert_agree(machine, &mut reference, &|| context.clone());
    }
}

#[test]
fn every_form_agrees() {
    const FUSED: Tier = Tier::Plain(Engine::Dispatch);
    let mut rng = Rng::with_seed(1);
    let empty = counting_machine(FUSED, "exit");
    let patterns = inspect(&empty).counts.unwrap().patterns().map(|(pattern, _)| pattern);
    // Only a debugger runs the variants of `get` and `put`, so `debugger/timeline.rs` tests those.
    let is_for_debugger = |it: Pattern| {
        ends_in_variant(it) && opcodes(it).any(|it| matches!(it, Opcode::Get | Opcode::Put))
    };
    for pattern in patterns.filter(|&it| !opcodes(it).any(is_rare) && !is_for_debugger(it)) {
        let mut runs = 0;
        for depth in 0..5 {
            let source = program_with(pattern, depth, &mut rng);
            let program = program(&source);
            for tier in Tier::dispatch_loops() {
                check_many_runs(&mut tier.machine(&program), &source, depth, &mut rng);
            }
            let mut machine = counting_machine(FUSED, &source);
            check_many_runs(&mut machine, &source, depth, &mut rng);
            let mut counts = inspect(&machine).counts.unwrap().patterns();
            runs += counts.find(|&(each, _)| each == pattern).unwrap().1;
        }
        // Handing over to the first tier is always right, so it has to be ruled out.
        assert!(runs > 0, "the handler for `{pattern}` never ran to its end");
    }
}

/// The reference knows every instruction that ran, in order.
#[test]
fn the_counts_are_those_of_the_reference() {
    let sources = seeds().flat_map(|seed| [generate::looping(seed), generate::tangled(seed)]);
    for (index, source) in sources.enumerate() {
        let fuses = index % 3 > 0;
        let mut machine =
            counting_machine(Tier::Dispatch { technique: Default::default(), fuses }, &source);
        let mut reference = Reference::new(&source, 300, 200);
        machine.set_fuel(300);
        machine.set_max_stack(200);
        let trap = assert_agree(&mut machine, &mut reference, &|| source.clone());
        let view = inspect(&machine);
        let counts = view.counts.unwrap();

        let lines: Vec<_> = source.lines().collect();
        let words = |line: u32| lines[line as usize - 1].split(' ').collect::<Vec<_>>();
        let mut expected = BTreeMap::<String, u64>::new();
        let mut add = |key, count| *expected.entry(key).or_default() += count;
        let mut calls = vec!["main".to_owned()];
        add("calls main".into(), 1);
        for (index, &line) in reference.history.iter().enumerate() {
            add(format!("line {line}"), 1);
            if let Some(&next) = reference.history.get(index + 1) {
                add(format!("{} {}", words(line)[0], words(next)[0]), 1);
            }
            add(format!("own {}", calls.last().unwrap()), 1);
            let active: BTreeSet<_> = calls.iter().collect();
            active.into_iter().for_each(|name| add(format!("total {name}"), 1));
            match words(line)[..] {
                ["call", label] => {
                    // Several labels may name one place.
                    let defined =
                        lines.iter().position(|it| it.strip_suffix(':') == Some(label)).unwrap();
                    let before = lines[..defined].iter().filter(|it| !it.ends_with(':')).count();
                    calls.push(before.to_string());
                    add(format!("calls {before}"), 1);
                }
                ["ret"] => _ = calls.pop(),
                _ => {}
            }
        }

        let mut found = BTreeMap::<String, u64>::new();
        let mut add = |key, count| *found.entry(key).or_default() += count;
        let trap = trap.map(|_| view.offset);
        for (offset, _, count) in counts.executed(view.module, trap) {
            add(format!("line {}", view.module.line(offset).unwrap()), count);
        }
        for ([first, second], count) in counts.pairs(view.module, trap) {
            add(format!("{first} {second}"), count);
        }
        for function in counts.functions() {
            let before =
                |entry| code::instructions(view.module.code()).filter(|it| it.0 < entry).count();
            let name = function.entry.map_or("main".into(), |entry| before(entry).to_string());
            add(format!("calls {name}"), function.calls);
            add(format!("own {name}"), function.own);
            add(format!("total {name}"), function.total);
        }
        found.retain(|_, count| *count > 0);
        assert_eq!(found, expected, "{source}");
        assert_eq!(counts.instructions, reference.history.len() as u64, "{source}");
        assert!(fuses || counts.dispatches() == counts.instructions, "{source}");
    }
}

#[test]
fn it_counts_the_same_instructions_as_the_first_tier() {
    for (name, n) in [("fib", 15), ("sieve", 900), ("nbody", 20), ("quicksort", 500), ("life", 2)] {
        let program = program(std::fs::read(format!("benches/programs/{name}.avm")).unwrap());
        let [first, second] = [Engine::Step, Engine::Dispatch].map(|engine| {
            let mut machine = Machine::with_engine(&program, engine);
            machine.set("n", n).unwrap();
            assert_eq!(run(&mut machine, &mut Vec::new()), None);
            inspect(&machine).statistics.interpreted_instructions
        });
        assert_eq!(first, second, "{name}");
    }
}

#[test]
fn code_that_runs_once_is_not_decoded() {
    let once = "push int8(1)\ncall double\npop\n".repeat(1000);
    let source = format!("{once}exit\ndouble: dup\nadd\nret");
    let mut machine = Machine::with_engine(&program(source), Engine::Dispatch);
    assert_eq!(run(&mut machine, &mut Vec::new()), None);
    assert!((1..10).contains(&decoded_listing(&machine).lines().count()));
}
