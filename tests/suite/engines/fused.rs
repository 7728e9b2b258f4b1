//! Each form of slot that has a handler, at its edge values, against the reference interpreter. The
//! same programs also run as machine code.

use std::collections::BTreeSet;

use avmrt::Machine;
use avmrt::internal::{form_names, inspect, slot_forms};

use crate::support::generate::{
    MORE_OPERATIONS, OPERATIONS, TESTS, TYPES, UNARY_OPERATIONS, edges,
};
use crate::support::reference::Reference;
use crate::support::tiers::{HAS_NATIVE_TIER, Tier, assert_agree};
use crate::support::value::Value;
use crate::support::{program, run};

/// The names and the types of the registers that a program reads.
type Inputs<'a> = [(&'static str, &'a str)];

/// Calls a function that is not inlined, because it seems to jump out of itself. The code that
/// follows is its body, and gets the whole stack through the real stack.
const REAL_CALL: &str = "call function\nexit\nfunction:\njmp inside\njmp back\ninside:";

/// Runs `body` in lowered code, with every combination of edge values in the given registers.
/// `back` is a label behind it, for jumps that need fuel. Lines up to the last `alloc` run first.
///
/// Returns the forms of the slots that ran to their end.
fn check(body: &str, inputs: &Inputs<'_>) -> BTreeSet<String> {
    let last_alloc = body.rfind("alloc ");
    let setup_length = last_alloc.map_or(0, |at| at + body[at..].find('\n').unwrap() + 1);
    let (setup, code) = body.split_at(setup_length);
    // The first backward jump enters lowered code, and the second is where it is compiled.
    let source = format!(
        "{setup}jmp start\nback:\nexit\nbody:\n{code}\nexit\nenter:\njmp body\nstart:\njmp enter"
    );
    let program = program(&source);
    let mut threaded = Tier::Typed { fuses: true }.machine(&program);
    let mut native = Tier::Native(1).machine(&program);
    warm_up(&mut threaded, inputs);
    warm_up(&mut native, inputs);
    let entries_before = inspect(&native).statistics.native_entries;
    let choices: Vec<Vec<Value>> = inputs
        .iter()
        .map(|(_, ty)| edges(ty).iter().map(|edge| Value::parse(edge)).collect())
        .collect();
    let combinations = choices.iter().map(Vec::len).product();
    let mut successes = 0;
    let mut lowered = 0;
    let mut threaded_lines = BTreeSet::new();

    for combination in 0..combinations {
        // One in seven has only the fuel to get in. The others have some to spare, since machine code
        // holds back a unit for each inlined call.
        let mut reference = Reference::new(&source, if combination % 7 == 3 { 2 } else { 5 }, 100);
        let mut rest: usize = combination;
        for (&(name, _), values) in inputs.iter().zip(&choices) {
            reference.registers.insert(name, values[rest % values.len()]);
            rest /= values.len();
        }
        for (machine, is_threaded) in [(&mut threaded, true), (&mut native, false)] {
            machine.set_fuel(reference.fuel);
            machine.reset();
            reference
                .registers
                .iter()
                .for_each(|(name, value)| machine.set(name, value.operand()).unwrap());
            let before = inspect(machine).statistics.interpreted_instructions;
            let context = || format!("{:?} in\n{body}", reference.registers);
            let mut reference = reference.clone();
            if assert_agree(machine, &mut reference, &context).is_some() {
                continue;
            }
            successes += 1;
            // The setup, the two jumps in, and the `exit`.
            let interpreted = inspect(machine).statistics.interpreted_instructions - before;
            if interpreted == setup.lines().count() as u64 + 3 {
                lowered += 1;
                if is_threaded {
                    threaded_lines.extend(reference.history);
                }
            }
        }
    }
    // Bailing out is always right, so it has to be ruled out. Only the lowest `mod` -1 may.
    assert!(lowered * 10 >= successes * 9, "{lowered} of {successes} stayed lowered in\n{body}");
    let entries = (inspect(&native).statistics.native_entries - entries_before) as usize;
    assert!(
        entries >= combinations || !HAS_NATIVE_TIER,
        "machine code ran {entries} times in\n{body}"
    );
    forms_on_lines(&threaded, &threaded_lines)
}

/// Runs a machine twice on harmless values. The first run makes room for calls and links the
/// blocks, and the second compiles them. So even the first edge values meet the finished code.
fn warm_up(machine: &mut Machine, inputs: &Inputs<'_>) {
    for _ in 0..2 {
        machine.set_fuel(4);
        machine.reset();
        for (name, ty) in inputs {
            machine.set(name, Value::parse(&format!("{ty}(1)")).operand()).unwrap();
        }
        // Some programs trap on any value, such as `and` of reals.
        run(machine, &mut Vec::new());
    }
}

/// Returns the forms of the slots that start on these lines. A block may have slots behind a jump
/// that is always taken, so it is not enough that a slot exists.
fn forms_on_lines(machine: &Machine, lines: &BTreeSet<u32>) -> BTreeSet<String> {
    let line_of = |offset| inspect(machine).module.line(offset).unwrap();
    let slots = slot_forms(machine).into_iter();
    slots.filter(|&(_, offset)| lines.contains(&line_of(offset))).map(|(form, _)| form).collect()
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

/// Checks the arithmetic heads with each tail, and operands of mixed types.
fn check_arithmetic(ty: &str, check: &mut impl FnMut(&str, &Inputs<'_>)) {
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

/// Code that leaves one value, and the registers that it reads.
struct Head<'a> {
    code: String,
    inputs: Vec<(&'static str, &'a str)>,
}

impl<'a> Head<'a> {
    fn binary(operation: &str, ty: &'a str) -> Self {
        Self { code: format!("load a\nload b\n{operation}"), inputs: vec![("a", ty), ("b", ty)] }
    }

    fn unary(operation: &str, ty: &'a str) -> Self {
        Self { code: format!("load a\n{operation}"), inputs: vec![("a", ty)] }
    }

    /// `code` uses the array `p`, which is filled with the register `a`.
    fn of_array(code: &str, ty: &'a str) -> Self {
        Self { code: format!("push int8(3)\nload a\nalloc p\n{code}"), inputs: vec![("a", ty)] }
    }
}

/// Checks the heads and the tails that [`check_arithmetic`] does not pair.
fn check_other_pairs(ty: &str, check: &mut impl FnMut(&str, &Inputs<'_>)) {
    let mut fusing = vec![Head::of_array("push int8(2)\nget p", ty)];
    match ty {
        "int32" | "int64" => fusing.extend(
            ["wadd", "wmul", "and", "or", "xor", "shl", "shr"].map(|it| Head::binary(it, ty)),
        ),
        "float" | "double" => {
            fusing.push(Head::unary("sqrt", ty));
            fusing.push(Head::unary(&format!("cast {ty}"), "int64"));
        }
        _ => {}
    }
    for head in &fusing {
        let inputs = [head.inputs.as_slice(), &[("c", ty)]].concat();
        for tail in tails() {
            check(&format!("{}\n{tail}", head.code), &inputs);
        }
    }

    fusing.extend(OPERATIONS.map(|operation| Head::binary(operation, ty)));
    fusing.push(Head::unary("dup\npop", ty));
    for Head { code, inputs } in &fusing {
        let array = format!("push int8(3)\npush {ty}(5)\nalloc q");
        check(&format!("{array}\n{code}\npush int8(1)\nswap\nput q"), inputs);
        if matches!(ty, "int32" | "int64") {
            check(&format!("{code}\nstore d\nload a\nstore e"), inputs);
            check(&format!("{code}\nstore a\n{REAL_CALL}\nret"), inputs);
            let inputs = [inputs.as_slice(), &[("c", ty)]].concat();
            for tail in ["wadd", "wmul", "and", "or", "xor"] {
                check(&format!("{code}\nload c\n{tail}"), &inputs);
            }
        }
    }

    // Any head can stand alone, or before a jump.
    let mut heads = fusing;
    heads.extend(MORE_OPERATIONS.map(|operation| Head::binary(operation, ty)));
    let unary = UNARY_OPERATIONS.into_iter().filter(|operation| !operation.starts_with("cast"));
    heads.extend(unary.map(|operation| Head::unary(operation, ty)));
    heads.extend(TYPES.map(|from| Head::unary(&format!("cast {ty}"), from)));
    heads.push(Head::of_array("len p", ty));
    for Head { code, inputs } in &heads {
        check(&format!("{code}\nstore d"), inputs);
        check(&format!("{code}\njmp back"), inputs);
    }
}

/// Checks the slots that compute nothing.
fn check_moves(ty: &str, check: &mut impl FnMut(&str, &Inputs<'_>)) {
    let one = [("a", ty)];
    check(&format!("load a\nassert {ty}(1)"), &one);
    check("load a\nclear\nload a", &one);
    check("load a\nwrite\nwrite 20\nread byte\nprint", &one);
    check("load a\ncall leaf\nexit\nleaf:\nstore d\nret", &one);
    check(&format!("load a\n{REAL_CALL}\nstore d\nret"), &one);
    check(&format!("load a\ncall inlined\ninlined:\n{REAL_CALL}\nstore d\nret"), &one);
    check(&format!("load a\nload b\n{REAL_CALL}\nswap\nret"), &[("a", ty), ("b", ty)]);
    for locals in ["a", "a, b", "a, d, b"] {
        let call = REAL_CALL.replace("function:", &format!("function:\nlocal {locals}"));
        let body =
            format!("load a\nload b\n{call}\nstore a\nret").replace("\nexit", "\nload a\nexit");
        check(&body, &[("a", ty), ("b", ty)]);
    }
}

fn check_every_form(ty: &str) {
    let mut reached = BTreeSet::new();
    let mut check_and_record =
        |body: &str, inputs: &Inputs<'_>| reached.extend(check(body, inputs));
    check_arithmetic(ty, &mut check_and_record);
    check_other_pairs(ty, &mut check_and_record);
    check_moves(ty, &mut check_and_record);

    let mut forms = form_names();
    forms.retain(|form| form.split(' ').next() == Some(ty));
    assert!(!forms.is_empty(), "no form has the type {ty}");
    forms.retain(|form| !reached.contains(form));
    assert!(forms.is_empty(), "no program ran a slot of these forms: {forms:#?}");
}

macro_rules! for_each_type {
    ($($ty:ident)*) => {$(
        #[test]
        fn $ty() {
            check_every_form(stringify!($ty));
        }
    )*};
}
for_each_type!(int8 int16 int32 int64 float double);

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
