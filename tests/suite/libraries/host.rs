//! Host functions.

use std::cell::Cell;
use std::error::Error;
use std::io;
use std::num::TryFromIntError;
use std::panic::{AssertUnwindSafe, catch_unwind};

use avmrt::internal::inspect;
use avmrt::{Engine, Host, Input, Machine, Operand, RunError, Trap};

use crate::support::tiers::{HAS_NATIVE_TIER, Tier};
use crate::support::{diagnostics, program};

fn run(machine: &mut Machine, host: &mut Host<'_>) -> Result<(), Box<Trap>> {
    match machine.run_with_host(host, &mut Input::new(io::empty()), &mut io::sink()) {
        Err(RunError::Trap(trap)) => Err(trap.into()),
        other => other.map_err(|error| panic!("{error}")),
    }
}

fn stack_text(machine: &Machine) -> String {
    format!("{:?}", machine.stack())
}

#[test]
fn arguments_are_converted_and_results_replace_them() {
    let mut host = Host::new();
    host.define("Scale", |x: f64, n: i32| x * f64::from(n));
    host.define("divide", |a: i32, b: i16| (a / i32::from(b), (a % i32::from(b)) as i8));
    host.define("pi", || std::f32::consts::PI);
    host.define("drop", |_: Operand| {});
    host.define("same", |value: Operand| value);
    for (source, stack) in [
        ("push int8(9)\npush int8(3)\npush int8(2)\nhost SCALE", "[int8(9), double(6)]"),
        ("push int8(17)\npush int32(5)\nhost divide", "[int32(3), int8(2)]"),
        ("host pi\nhost pi\nhost drop\nhost same", "[float(3.1415927)]"),
    ] {
        let mut machine = Machine::new(&program(format!("{source}\nexit")));
        run(&mut machine, &mut host).unwrap();
        assert_eq!(stack_text(&machine), stack);
    }
}

#[test]
fn every_trap_comes_in_order_and_leaves_the_stack_as_it_was() {
    let calls = Cell::new(0);
    let mut host = Host::new();
    host.define("three", |a: i8, b: f32| {
        calls.set(calls.get() + 1);
        (a, b, 1.0 / b)
    });
    host.define("one", |a: i8| a);
    for (values, name, room, code, message, is_called) in [
        ("", "other", 0, "no-host", "`other` is not defined", false),
        ("", "one", 0, "empty-stack", "needs 1 value, but the stack holds 0", false),
        ("float(1)", "three", 1, "too-few-values", "needs 2 values", false),
        ("float(1) double(1e+300)", "three", 2, "not-integer", "float(1) for its int8", false),
        ("int16(300) int8(1)", "three", 2, "overflow", "int16(300) for its int8", false),
        ("int8(1) double(1e-300)", "three", 2, "underflow", "for its float", false),
        ("int8(1) int8(1)", "three", 2, "stack-limit", "full", false),
        ("int8(1) int8(0)", "three", 3, "host-error", "returned NaN or an infinity", true),
    ] {
        let pushes: String = values.split_whitespace().map(|it| format!("push {it}\n")).collect();
        let mut machine = Machine::new(&program(format!("{pushes}host {name}\nexit")));
        machine.set_max_stack(room);
        let trap = run(&mut machine, &mut host).unwrap_err();
        assert_eq!(trap.kind().code(), code);
        assert!(trap.to_string().contains(message), "{trap}");
        assert_eq!(stack_text(&machine), format!("[{}]", values.replace(' ', ", ")));
        assert_eq!(calls.take() == 1, is_called, "{code}");
    }
}

#[test]
fn an_error_reaches_the_caller_with_its_cause_and_the_call_can_be_tried_again() {
    let mut host = Host::new();
    host.define("narrow", |value: i32| i8::try_from(value));
    let mut machine = Machine::new(&program("push int32(300)\nhost narrow\nexit"));
    let error = RunError::from(*run(&mut machine, &mut host).unwrap_err());
    assert!(error.to_string().starts_with("the host function `narrow` failed: out of range"));
    assert!(error.source().unwrap().is::<TryFromIntError>());

    host.define("NARROW", |value: i32| value as i8);
    run(&mut machine, &mut host).unwrap();
    assert_eq!(stack_text(&machine), "[int8(44)]");
}

#[test]
fn a_program_lists_its_names_and_one_host_serves_many_programs() {
    let first = program("host B\nhost a\nhost b\nexit");
    let second = program("host a\nhost b\nexit");
    assert_eq!(Vec::from_iter(first.host_names()), ["b", "a"]);
    let mut host = Host::new();
    host.define("a", || 1).define("b", || 2);
    assert!(host.defines("A") && !host.defines("c"));
    for (program, expected) in [(&first, &[2, 1, 2][..]), (&second, &[1, 2]), (&first, &[2, 1, 2])]
    {
        let mut machine = Machine::new(program);
        run(&mut machine, &mut host).unwrap();
        assert!(machine.stack().iter().map(|it| it.to_i32().unwrap()).eq(expected.iter().copied()));
    }
    let error = Machine::new(&first).run(&mut io::sink()).unwrap_err();
    assert_eq!(error.to_string(), "the host function `b` is not defined");
}

#[test]
fn there_are_256_names() {
    let calls = |count| (0..count).map(|it| format!("host f{it}\n")).collect::<String>() + "exit";
    assert_eq!(program(calls(256)).host_names().count(), 256);
    let errors = diagnostics(calls(257));
    assert_eq!((errors[0].code(), errors[0].line(), errors.len()), ("bad-host", 257, 1));
}

#[test]
fn hot_code_calls_out_and_a_panic_passes_through_it() {
    let program =
        program("push int32(0)\nagain: host next\ndup\npush int32(9000)\njlt again\nexit");
    for tier in [Tier::Plain(Engine::Dispatch), Tier::Typed { fuses: true }, Tier::Native(20)] {
        let fatal = Cell::new(5000);
        let mut host = Host::new();
        host.define("next", |n: i32| if n == fatal.get() { panic!("at {n}") } else { n + 1 });
        let mut machine = tier.machine(&program);
        let panic = catch_unwind(AssertUnwindSafe(|| run(&mut machine, &mut host))).unwrap_err();
        assert_eq!(panic.downcast_ref::<String>().unwrap(), "at 5000");

        fatal.set(-1);
        machine.reset();
        run(&mut machine, &mut host).unwrap();
        assert_eq!(stack_text(&machine), "[int32(9000)]");
        if tier == Tier::Native(20) && HAS_NATIVE_TIER {
            let statistics = inspect(&machine).statistics;
            assert!(statistics.native_fuel > 8000 && statistics.native_entries < 20);
        }
    }
}
