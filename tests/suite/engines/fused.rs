//! Each form of lowered operation, every head with every tail in every type, at its edge values,
//! in threaded code and in machine code.

use avmrt::internal::inspect;

use crate::support::generate::{
    MORE_OPERATIONS, OPERATIONS, TESTS, TYPES, UNARY_OPERATIONS, edges,
};
use crate::support::program;
use crate::support::reference::Reference;
use crate::support::tiers::{HAS_NATIVE_TIER, Tier, assert_agree};
use crate::support::value::Value;

/// Runs `body` in lowered code, with every combination of edge values in the given registers.
/// `back` is a label behind it, for jumps that need fuel. Lines up to `alloc p` run before it.
fn check(body: &str, inputs: &[(&'static str, &str)]) {
    // The first backward jump enters lowered code, and the second is where it is compiled.
    let (setup, code) = body.split_at(body.find("alloc p").map_or(0, |at| at + "alloc p\n".len()));
    let source = format!(
        "{setup}jmp start\nback:\nexit\nbody:\n{code}\nexit\nenter:\njmp body\nstart:\njmp enter"
    );
    let program = program(&source);
    let mut machines =
        [Tier::Typed { fuses: true }, Tier::Native(1)].map(|tier| tier.machine(&program));
    let choices: Vec<Vec<Value>> = inputs
        .iter()
        .map(|(_, ty)| edges(ty).iter().map(|edge| Value::parse(edge)).collect())
        .collect();
    let combinations = choices.iter().map(Vec::len).product();
    let mut successes = 0;
    let mut lowered = 0;

    for combination in 0..combinations {
        // One in seven has only the fuel to get in.
        let mut reference = Reference::new(&source, if combination % 7 == 3 { 2 } else { 3 }, 100);
        let mut rest: usize = combination;
        for (&(name, _), values) in inputs.iter().zip(&choices) {
            reference.registers.insert(name, values[rest % values.len()]);
            rest /= values.len();
        }
        for machine in &mut machines {
            machine.set_fuel(reference.fuel);
            machine.reset();
            reference
                .registers
                .iter()
                .for_each(|(name, value)| machine.set(name, value.operand()).unwrap());
            let before = inspect(machine).statistics.interpreted_instructions;
            let context = || format!("{:?} in\n{body}", reference.registers);
            if assert_agree(machine, &mut reference.clone(), &context).is_none() {
                successes += 1;
                // The setup, the two jumps in, and the `exit`.
                let interpreted = inspect(machine).statistics.interpreted_instructions - before;
                lowered += u32::from(interpreted == setup.lines().count() as u64 + 3);
            }
        }
    }
    // Bailing out is always right, so it has to be ruled out. Only the lowest `mod` -1 may.
    assert!(lowered * 10 >= successes * 9, "{lowered} of {successes} stayed lowered in\n{body}");
    // The first few runs may trap before the jump at which the code would be compiled.
    let entries = inspect(&machines[1]).statistics.native_entries as usize;
    assert!(
        entries + 3 + combinations / 20 >= combinations || !HAS_NATIVE_TIER,
        "machine code ran {entries} times in\n{body}"
    );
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
    for other in TYPES {
        for operation in MORE_OPERATIONS {
            check(&format!("load a\nload b\n{operation}"), &[("a", ty), ("b", other)]);
        }
        let array = format!("push int8(3)\npush {other}(1)\nalloc p");
        let both = [("a", ty), ("b", ty)];
        check(&format!("{array}\nload a\nload b\nput p\nload a\nget p"), &both);
        check(&format!("{array}\nload a\nload b\nadd\nget p\nload a\nmul"), &both);
        check(&format!("{array}\nload a\nload b\nadd\nload a\nput p\nlen p"), &both);
        check(&format!("{array}\npush int8(1)\nload a\nload b\nmul\nput p"), &both);
    }
    for operation in UNARY_OPERATIONS {
        check(&format!("load a\n{operation}"), &[("a", ty)]);
        // An overflow before it must not get lost.
        for head in ["mul", "div", "add"] {
            check(&format!("load a\nload b\n{head}\n{operation}"), &[("a", ty), ("b", ty)]);
        }
    }
    for operation in MORE_OPERATIONS {
        let all = [("a", ty), ("b", ty), ("c", ty)];
        for (head, tail) in
            [("mul", operation), (operation, "xor"), (operation, "add"), (operation, "jlt back")]
        {
            check(&format!("load a\nload b\n{head}\nload c\n{tail}"), &all);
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
