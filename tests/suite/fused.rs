//! Each form of lowered operation, every head with every tail in every type, at its edge values.

use avmrt::internal::MachineInternals;
use avmrt::{Engine, Machine};

use crate::support::generate::{OPERATIONS, TESTS, TYPES, edges};
use crate::support::program;
use crate::support::reference::{Reference, Value};
use crate::tiers::assert_agree;

/// Runs `body` in lowered code, with every combination of edge values in the given registers.
/// `back` is a label behind it, for jumps that need fuel.
fn check(body: &str, inputs: &[(&'static str, &str)]) {
    let source = format!("jmp start\nback:\nexit\nbody:\n{body}\nexit\nstart:\njmp body");
    let mut machine = Machine::with_engine(&program(&source), Engine::Eager);
    let choices: Vec<Vec<Value>> = inputs
        .iter()
        .map(|(_, ty)| edges(ty).iter().map(|edge| Value::parse(edge)).collect())
        .collect();
    let (mut successes, mut lowered) = (0, 0);

    for combination in 0..choices.iter().map(Vec::len).product() {
        // One in seven has only the fuel to get in.
        let fuel = if combination % 7 == 3 { 1 } else { 2 };
        let mut reference = Reference::new(&source, fuel, 100);
        machine.set_fuel(fuel);
        machine.reset();
        let mut rest: usize = combination;
        for (&(name, _), values) in inputs.iter().zip(&choices) {
            let value = values[rest % values.len()];
            rest /= values.len();
            machine.set(name, value.operand()).unwrap();
            reference.registers.insert(name, value);
        }
        let given = reference.registers.clone();
        if assert_agree(&mut machine, &mut reference, &|| format!("{given:?} in\n{body}")).is_none()
        {
            successes += 1;
            // The two jumps in, and the `exit`.
            lowered += u32::from(machine.instructions_counted() == 3);
        }
    }
    // Giving up is always right, so it has to be ruled out. Only the lowest `mod` -1 may.
    assert!(lowered * 10 >= successes * 9, "{lowered} of {successes} stayed lowered in\n{body}");
}

/// Code that uses the value on top, with the register `c` on either side.
fn tails() -> Vec<String> {
    let jumps = TESTS.map(|test| format!("{test} back"));
    let uses = OPERATIONS.map(String::from).into_iter().chain(jumps);
    let mut tails: Vec<_> =
        uses.flat_map(|end| ["", "swap\n"].map(|swap| format!("load c\n{swap}{end}"))).collect();
    tails.push("load c\npop\nstore c\njmp back".into());
    tails.push("dup\nstore d\nload c\nadd".into());
    tails
}

fn check_every_form(ty: &str) {
    for tail in tails() {
        for head in OPERATIONS {
            check(&format!("load a\nload b\n{head}\n{tail}"), &[("a", ty), ("b", ty), ("c", ty)]);
        }
        // No head; or, with an integer under a real, a conversion.
        for from in TYPES {
            check(&format!("load a\n{tail}"), &[("a", from), ("c", ty)]);
        }
    }
}

macro_rules! for_each_type {
    ($($ty:ident)*) => {$(
        #[test]
        fn $ty() {
            check_every_form(stringify!($ty));
        }
    )*};
}
for_each_type!(int8 int16 int32 float double);

#[test]
fn constants_of_every_type_with_values_of_every_type() {
    for constant in TYPES.into_iter().flat_map(edges) {
        for (ty, operation) in
            TYPES.into_iter().flat_map(|ty| OPERATIONS.map(|operation| (ty, operation)))
        {
            check(&format!("load a\npush {constant}\n{operation}"), &[("a", ty)]);
        }
    }
}
