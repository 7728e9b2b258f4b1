//! Each form of operation in the dispatch loop, on shallow and on full stacks, and with too little fuel.

use avmrt::internal::inspect;
use avmrt::{Engine, Machine};

use crate::support::generate::{
    MORE_OPERATIONS, OPERATIONS, TESTS, TYPES, UNARY_OPERATIONS, edges,
};
use crate::support::reference::Reference;
use crate::support::tiers::assert_agree;
use crate::support::value::Value;
use crate::support::{program, run};

const PUSHES: [&str; 4] = ["", "load a\n", "load a\nload b\n", "load b\npush int8(1)\n"];
const ENDINGS: [&str; 5] =
    ["", "store c\n", "dup\nstore c\n", "store c\njmp back\n", "store a\njmp on\n"];

fn instructions() -> Vec<String> {
    let others = [
        "pop",
        "swap",
        "dup",
        "over",
        "rot",
        "store b",
        "assert int8(1)",
        "cast int16",
        "cast float",
        "get p",
        "put p",
        "len p",
        "jmp back",
        "call back",
        "call leaf",
        "ret",
        "load c",
    ];
    let plain = OPERATIONS.into_iter().chain(MORE_OPERATIONS).chain(UNARY_OPERATIONS).chain(others);
    let jumps = TESTS.into_iter().flat_map(|test| [format!("{test} back"), format!("{test} on")]);
    plain.map(String::from).chain(jumps).collect()
}

/// One machine runs each program many times, so from the third run on the body is decoded.
#[test]
fn every_form_agrees() {
    let mut rng = fastrand::Rng::with_seed(1);
    let values: Vec<_> = TYPES.into_iter().flat_map(edges).map(|it| Value::parse(&it)).collect();
    let small = ["int8(1)", "int16(2)", "int32(0)"].map(Value::parse);
    for instruction in instructions() {
        for (pushes, ending) in PUSHES.iter().flat_map(|it| ENDINGS.map(|ending| (it, ending))) {
            let depth = rng.usize(..5);
            let source = format!(
                "push int8(3)\npush {}(1)\nalloc p\n{}jmp start\nback:\nexit\nleaf:\nret\n\
                 body:\n{pushes}{instruction}\n{ending}on:\nexit\nload a\nload b\nstart:\njmp body",
                TYPES[rng.usize(..TYPES.len())],
                "load s\n".repeat(depth),
            );
            let source = source + "\nload s";
            let mut machine = Machine::with_engine(&program(&source), Engine::Dispatch);
            for _ in 0..40 {
                let max_stack = (depth + rng.usize(..6)).max(2);
                let mut reference = Reference::new(&source, rng.u64(1..3), max_stack);
                machine.set_fuel(reference.fuel);
                machine.set_max_stack(max_stack);
                machine.reset();
                for name in ["a", "b", "s"] {
                    let choices = if rng.bool() { &values[..] } else { &small };
                    let value = choices[rng.usize(..choices.len())];
                    if name == "s" || rng.u8(..20) > 0 {
                        machine.set(name, value.operand()).unwrap();
                        reference.registers.insert(name, value);
                    }
                }
                let context = format!("{:?}, limit {max_stack}, in\n{source}", reference.registers);
                assert_agree(&mut machine, &mut reference, &|| context.clone());
            }
            assert!(inspect(&machine).decoded_ops > 0, "{source}");
        }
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
    assert!((1..10).contains(&inspect(&machine).decoded_ops));
}
