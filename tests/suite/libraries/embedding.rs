//! The libraries, as an embedder uses them.

use std::io;
use std::thread;

use avmrt::internal::{Tuning, inspect, tuned_machine};
use avmrt::{ArrayError, Engine, Machine, Operand, Program, RunError, Trap, TrapKind};

use crate::support::tiers::HAS_NATIVE_TIER;
use crate::support::{program, run, stripped};

const SUM: &str = "push int32(0)\ntop: load n\nadd\nload n\npush int8(1)\nsub\ndup\nstore n\n\
                   push int8(0)\njgt top\ndup\nstore int8(2)\nexit";

fn trap(machine: &mut Machine) -> Trap {
    match machine.run(&mut io::sink()) {
        Err(RunError::Trap(trap)) => trap,
        other => panic!("expected a trap, got {other:?}"),
    }
}

mod example {
    include!("../../fixtures/embed.rs");

    #[test]
    fn runs_and_is_the_one_in_the_docs() {
        main().unwrap();
        assert!(
            include_str!("../../../docs/embedding.md")
                .contains(include_str!("../../fixtures/embed.rs"))
        );
    }
}

mod example_with_host {
    include!("../../fixtures/thermostat.rs");

    #[test]
    fn runs_and_is_the_one_in_the_docs() {
        main().unwrap();
        let page = include_str!("../../../docs/embedding.md");
        assert!(page.contains(include_str!("../../fixtures/thermostat.rs")));
    }
}

#[test]
fn a_register_that_is_looked_up_once_serves_every_machine() {
    let program = program("load Side\ndup\nmul\nstore area\nexit");
    let [side, area] = ["SIDE", "area"].map(|name| program.register(name).unwrap());
    assert_eq!(["sid", "sides", "side area", ""].map(|name| program.register(name)), [None; 4]);
    for length in [3, 4] {
        let mut machine = Machine::new(&program);
        assert_eq!(machine.load(area), None);
        machine.store(side, length);
        machine.run(&mut io::sink()).unwrap();
        assert_eq!(machine.load(area), Some((length * length).into()));
        assert_eq!(machine.register("side"), Some(length.into()));
    }
}

#[test]
fn one_program_runs_on_many_threads() {
    fn is_thread_safe<T: Send + Sync + 'static>() {}
    fn is_unwind_safe<T: std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    is_unwind_safe::<(Program, Machine, avmrt::Trap)>();
    is_thread_safe::<(Program, Machine, RunError, avmrt::UnknownRegister, avmc::Error)>();

    let program = &program(SUM);
    thread::scope(|scope| {
        for n in [1, 10, 5000, 60_000] {
            scope.spawn(move || {
                let mut machine = Machine::new(program);
                machine.set("N", n).unwrap();
                machine.run(&mut io::sink()).unwrap();
                let sum = Operand::from((1..=n).sum::<i32>());
                assert_eq!(machine.stack(), [sum]);
                assert_eq!(machine.numbered_register(2), Some(sum));
                assert_eq!(machine.register("n"), Some(0.into()));
                assert_eq!(machine.numbered_register(16), None);
            });
        }
    });
}

#[test]
fn repeating_a_run_allocates_nothing() {
    let sorting = "top: load n\npush float(0.5)\nmul\nload n\npush int8(1)\nsub\ndup\nstore n\n\
                   push int8(0)\njgt top\nsort\ndump\nexit";
    for (source, n) in [(SUM, 3), (SUM, 200), (SUM, 20_000), (SUM, 70_000), (sorting, 3000)] {
        let mut machine = Machine::new(&program(source));
        let mut once = || {
            machine.reset();
            machine.set("n", n).unwrap();
            machine.run(&mut io::sink()).is_ok()
        };
        // The largest sum overflows, so a trap must not allocate either.
        let succeeds = n != 70_000;
        assert_eq!(once(), succeeds);
        let counted = allocation_counter::measure(|| {
            for _ in 0..20 {
                assert_eq!(once(), succeeds);
            }
        });
        assert_eq!(counted.count_total, 0, "n = {n}");
    }
}

#[test]
fn a_run_goes_on_after_more_fuel_and_reset_refills_it() {
    let mut machine = Machine::new(&program(SUM));
    machine.set_fuel(700);
    machine.set("n", 10_000).unwrap();
    let mut stops = 0;
    while run(&mut machine, &mut Vec::new()) == Some(("out-of-fuel", 10)) {
        machine.add_fuel(100);
        stops += 1;
    }
    assert_eq!(stops, 93);
    assert_eq!(machine.fuel(), 1);
    assert_eq!(machine.stack(), [50_005_000.into()]);
    machine.reset();
    assert_eq!(machine.fuel(), 700);
    assert_eq!(machine.stack(), []);
    assert_eq!(machine.register("n"), None);
}

#[test]
fn a_trap_has_its_kind_and_place_and_changes_nothing() {
    let source = "push int32(32)\n\npush int8(0)\ndiv";
    let mut machine = Machine::new(&program(source));
    let found = trap(&mut machine);
    assert_eq!(found.kind(), TrapKind::DivisionByZero);
    assert_eq!(found.line(), Some(4));
    assert_eq!(found.offset(), 2);
    assert_eq!(machine.stack(), [32.into(), 0_i8.into()]);
    assert_eq!(trap(&mut Machine::new(&Program::load(stripped(source)).unwrap())).line(), None);
}

#[test]
fn a_trap_names_the_values_involved() {
    for (source, message) in [
        ("push int32(32)|push int8(0)|div", "cannot divide int32(32) by zero"),
        ("push float(1.5)|push int8(0)|mod", "cannot take the remainder of float(1.5) by zero"),
        ("push int8(127)|push int8(1)|add", "int8(127) + int8(1) is above the largest int8"),
        (
            "push int8(-2)|push int16(32767)|sub",
            "int8(-2) - int16(32767) is below the lowest int16",
        ),
        (
            "push float(1e-30)|dup|mul",
            "float(1e-30) * float(1e-30) is too close to zero for a float",
        ),
        ("push int8(42)|assert int32(42)", "expected int32(42), found int8(42)"),
        ("push int16(65)|print", "`print` needs an int8, found int16(65)"),
        ("push int8(1)|add", "`add` needs 2 values, but the stack holds only int8(1)"),
        ("load Total", "register `total` is empty"),
    ] {
        assert_eq!(
            trap(&mut Machine::new(&program(source.replace('|', "\n")))).to_string(),
            message
        );
    }
}

#[test]
fn a_write_error_is_passed_on_even_from_a_hot_loop() {
    let mut machine = Machine::new(&program("push int8(46)\ntop: print\njmp top"));
    let mut room = [0; 20_000];
    let error = machine.run(&mut room.as_mut_slice()).unwrap_err();
    assert!(matches!(error, RunError::Output(error) if error.kind() == io::ErrorKind::WriteZero));
    assert_eq!(room, [b'.'; 20_000]);
    assert_eq!(machine.stack(), [46_i8.into()]);
    assert!(inspect(&machine).statistics.lowered_fuel > 10_000, "the loop was not hot");
}

#[test]
fn an_unknown_register_lists_the_known_ones() {
    let error = Machine::new(&program("load a\nstore B")).set("c", 1).unwrap_err();
    assert_eq!(error.to_string(), "there is no register `c`; the program's registers are: a, b");
}

#[test]
fn a_host_fills_an_array_and_reads_it_afterwards() {
    let source = "push int8(1)\npush int8(0)\nget Items\nlen items\nmul\nput items\nexit";
    let mut machine = Machine::new(&program(source));
    machine.set_array("ITEMS", &[1.5_f32, 0.0, 7.0]).unwrap();
    machine.run(&mut io::sink()).unwrap();
    assert_eq!(machine.array("items"), Some(&[1.5_f32, 4.5, 7.0][..]));
    assert_eq!(machine.array::<f64>("items"), None);
    assert_eq!(machine.array::<f32>("other"), None);

    assert_eq!(machine.set_array("other", &[1]), Err(ArrayError::UnknownName("other".into())));
    assert_eq!(machine.set_array("items", &[0.0, f64::NAN]), Err(ArrayError::NotFinite(1)));
    machine.set_max_memory(12);
    assert_eq!(machine.set_array("items", &[0_i16; 7]), Err(ArrayError::MemoryLimit));
    assert_eq!(machine.array::<f32>("items").map(<[_]>::len), Some(3));
    machine.set_array("items", &[0_i16; 6]).unwrap();

    machine.reset();
    assert_eq!(machine.array::<i16>("items"), None);
    assert_eq!(trap(&mut machine).kind(), TrapKind::NoArray);
}

#[test]
fn the_library_starts_with_little_room_for_arrays_and_calls() {
    let mut machine = Machine::new(&program("load n\npush int8(0)\nalloc a\nagain: call again"));
    machine.set("n", (1 << 20) + 1).unwrap();
    assert_eq!(trap(&mut machine).kind(), TrapKind::MemoryLimit);
    machine.reset();
    machine.set("n", 1 << 20).unwrap();
    let found = trap(&mut machine);
    assert_eq!(found.kind(), TrapKind::CallLimit);
    assert_eq!(found.call_depth(), 65_536);
    machine.set_max_calls(70_000);
    assert_eq!(trap(&mut machine).call_depth(), 70_000);
}

#[test]
fn a_run_pauses_inside_calls_in_every_engine() {
    let program = program(include_str!("../../../benches/programs/fib.avm"));
    for &engine in Engine::ALL {
        // For a listing the run waits for the compiler, so a busy machine cannot end it first.
        let mut machine =
            tuned_machine(&program, engine, Tuning { keeps_listing: true, ..Tuning::default() });
        machine.set("n", 27).unwrap();
        machine.set_fuel(0);
        let mut stops = 0;
        while run(&mut machine, &mut Vec::new()).is_some_and(|(code, _)| code == "out-of-fuel") {
            machine.add_fuel(1000);
            stops += 1;
        }
        // It makes 2 * fib(28) - 1 = 635,621 calls.
        assert_eq!(stops, 636);
        assert_eq!(machine.fuel(), 379);
        assert_eq!(machine.stack(), [196_418.into()]);
        let statistics = inspect(&machine).statistics;
        assert_eq!(statistics.lowered_fuel > 0, engine >= Engine::Typed, "{engine:?}");
        let compiles = engine == Engine::Native && HAS_NATIVE_TIER;
        assert_eq!(statistics.native_fuel > 0, compiles, "{engine:?}");
    }
}

#[test]
fn reset_forgets_the_calls() {
    let mut machine = Machine::new(&program("load n\ndup\njeq on\non: call f\nf: pop"));
    for _ in 0..2 {
        machine.set("n", 1).unwrap();
        assert_eq!(trap(&mut machine).call_depth(), 1);
        machine.reset();
    }
}

#[test]
fn a_trap_lists_its_callers_with_repeats_collapsed() {
    let mut machine = Machine::new(&program("push int8(0)\ncall f\nf: push int8(1)\nadd\ncall f"));
    let callers = trap(&mut machine).callers().to_vec();
    let lines: Vec<_> = callers.iter().map(|caller| (caller.line, caller.count)).collect();
    assert_eq!(lines, [(Some(5), 127), (Some(2), 1)]);

    let mut machine = Machine::new(&program("a: call b\nb: call a"));
    let found = trap(&mut machine);
    assert_eq!(found.callers().len(), 20);
    assert_eq!(found.call_depth(), 65_536);
}

#[test]
fn arrays_take_the_bytes_that_the_limit_counts() {
    for (ty, bytes) in [("int8", 1), ("int16", 2), ("int32", 4), ("float", 4), ("double", 8)] {
        let mut machine = Machine::new(&program(format!("load n\npush {ty}(1)\nalloc a\nexit")));
        let mut allocated = |n: i32| {
            machine.reset();
            machine.set("n", n).unwrap();
            allocation_counter::measure(|| machine.run(&mut io::sink()).unwrap()).bytes_total
        };
        allocated(0);
        assert_eq!(allocated(1000), 1000 * bytes, "{ty}");
    }
}

#[test]
fn names_of_any_length_are_told_apart() {
    let names: Vec<_> =
        (1..20).flat_map(|length| ["a", "b"].map(|last| "x".repeat(length) + last)).collect();
    let source: String = names.iter().map(|name| format!("load {name}\n")).collect();
    let mut machine = Machine::new(&program(source + "exit"));
    for (name, value) in names.iter().zip(0..) {
        machine.set(&name.to_uppercase(), value).unwrap();
        assert!(machine.set(&format!("{name}\0"), 0).is_err(), "{name}");
    }
    machine.run(&mut Vec::new()).unwrap();
    assert_eq!(machine.stack(), Vec::from_iter((0..38).map(Operand::from)));
}

#[test]
fn i64_works_wherever_i32_does() {
    /// Code for an earlier release relies on this conversion.
    fn fill<T: avmrt::Element>(machine: &mut Machine, elements: &[T]) -> f64 {
        machine.set_array("a", elements).unwrap();
        elements[0].into()
    }
    let mut machine = Machine::new(&program("push int8(0)\nload n\nhost less\nput a\nexit"));
    assert_eq!(fill(&mut machine, &[2]), 2.0);
    machine.set("n", 2).unwrap();
    assert_eq!(machine.register("n").map(Operand::ty), Some(avmrt::Type::Int32));

    machine.set("n", i64::MAX).unwrap();
    machine.set_array("a", &[0, i64::MIN]).unwrap();
    let mut host = avmrt::Host::new();
    host.define("less", |number: i64| number - 1);
    machine.run_with_host(&mut host, &mut avmrt::Input::new(&[][..]), &mut Vec::new()).unwrap();
    assert_eq!(machine.array("a"), Some(&[i64::MAX - 1, i64::MIN][..]));
}
