//! The built-in cases that are made by code, and not read from scripts.

use std::fmt::Display;

use shared::Type;
use shared::internal::{ArgumentKind, Group, Opcode, type_bits};

use crate::cases::Case;
use crate::program::{CORE_TYPES, Input, written};

/// A recursive matcher such as `std::regex` overflows its stack on a line of this length.
pub const LONG_COMMENT_CHARACTERS: usize = 100_000;

/// Returns the cases about reading the program, which a script cannot express.
pub fn input_cases() -> Vec<Case> {
    const PROGRAM: &str = "push int8(1)\ndump\nexit\n";
    const NEWLINE_RULE: &str = "The last line of a file needs no newline.";
    const END_RULE: &str = "The end of standard input ends the program, as `;;` does.";
    let comment = "x".repeat(LONG_COMMENT_CHARACTERS);
    let case = |name: &str, input, program: &str, rule: &str| Case {
        group: "input".into(),
        name: name.into(),
        rule: rule.into(),
        program: program.into(),
        inputs: vec![input],
        // A VM may run such a program or give an error, but it must end.
        is_open: input == Input::StdinWithoutTerminator,
        ..Case::default()
    };
    vec![
        case("directory", Input::Directory, "", "A directory as the argument is an error."),
        case("missing-file", Input::MissingFile, "", "A file that does not exist is an error."),
        case(
            "long-comment",
            Input::File,
            &format!("; {comment}\npush int8(1) ; {comment}\ndump\nexit\n"),
            "A comment may have any length.",
        ),
        case("no-final-newline", Input::File, PROGRAM.trim_end(), NEWLINE_RULE),
        case("no-final-newline-in-one-line", Input::File, "exit", NEWLINE_RULE),
        case("stdin-without-terminator", Input::StdinWithoutTerminator, PROGRAM, END_RULE),
        case(
            "stdin-without-terminator-or-exit",
            Input::StdinWithoutTerminator,
            "push int8(1)\n",
            END_RULE,
        ),
    ]
}

/// Returns cases that cross each rule of the assignment with every type, both signs, literal and
/// computed operands, and values just past and far past each limit. A student's check often works
/// for only some of these.
pub fn combinations() -> Vec<Case> {
    let families = [literals, arithmetic, assertions, misuses, results, zero_divisors];
    let by_type = families.iter().flat_map(|family| CORE_TYPES.into_iter().flat_map(family));
    by_type.chain(extra_words()).collect()
}

/// Returns the cases that a VM should refuse, although this project runs them.
pub fn loose_literals() -> Vec<Case> {
    const RULE: &str = "A number has only the forms of the grammar.";
    let literals = [
        ("no-point", "float(5)"),
        ("no-whole-part", "float(.5)"),
        ("no-fraction", "float(5.)"),
        ("plus", "int8(+1)"),
        ("exponent", "double(1.0e3)"),
    ];
    let loose = |(name, literal)| {
        case(format!("literal-with-{name}"), RULE, format!("push {literal}\ndump\n"))
    };
    literals.map(|it| Case { is_loose: true, ..loose(it) }).into()
}

/// Each instruction with a word after it.
fn extra_words() -> Vec<Case> {
    const RULE: &str = "Nothing but a comment may follow an instruction.";
    let with_word = |opcode: &Opcode| {
        let operand = if opcode.info().argument == ArgumentKind::None { "" } else { " int8(3)" };
        let lines = format!("push int8(6)\npush int8(3)\n{opcode}{operand} foo\n");
        case(format!("{opcode}-with-an-extra-word"), RULE, lines)
    };
    Opcode::ALL.iter().filter(|it| it.info().group == Group::Core).map(with_word).collect()
}

/// Literals on both sides of each limit, and in each way that the assignment's grammar allows.
fn literals(ty: Type) -> Vec<Case> {
    const SIGNS: [(&str, &str); 2] = [("above", ""), ("below", "-")];
    let mut cases = valid_literals(ty);
    let magnitudes = out_of_range(ty);
    for (side, sign) in SIGNS {
        let rule = format!("A literal {side} the range of {ty} is an error.");
        for (name, magnitude) in &magnitudes {
            let lines = push(ty, format!("{sign}{magnitude}"));
            cases.push(case(format!("{ty}-{side}-{name}"), &rule, lines));
        }
        if ty.is_integer() {
            // Cut down to the type, the two numbers are equal.
            let wrapped = written(ty, format!("{sign}{}", wraps_to_one(type_bits(ty))));
            let lines = push(ty, format!("{sign}1")) + &format!("assert {wrapped}\n");
            cases.push(case(format!("{ty}-{side}-when-compared"), &rule, lines));
        }
    }
    cases
}

/// Returns numbers that are out of range with either sign. Each defeats some way to check: as text,
/// by length, or after a conversion that wraps.
fn out_of_range(ty: Type) -> Vec<(&'static str, String)> {
    let digits = format!("{:.0}", ty.largest().to_f64()).len();
    let mut numbers = vec![
        ("with-nines", "9".repeat(digits)),
        ("by-one-digit", format!("1{}", "0".repeat(digits))),
        ("by-many-digits", "1".repeat(digits + 30)),
    ];
    match ty {
        Type::Float => numbers.push(("by-little", format!("341{}", "0".repeat(digits - 3)))),
        Type::Double => numbers.push(("by-little", format!("18{}", "0".repeat(digits - 2)))),
        _ => numbers.extend([
            ("with-leading-zeros", format!("00{}", ty.largest().to_f64() + 2.0)),
            ("by-its-width", wraps_to_one(type_bits(ty))),
            ("by-64-bits", wraps_to_one(64)),
        ]),
    }
    if ty < Type::Int32 {
        numbers.push(("by-32-bits", wraps_to_one(32)));
    }
    numbers
}

fn wraps_to_one(bits: u32) -> String {
    ((1_u128 << bits) + 1).to_string()
}

fn valid_literals(ty: Type) -> Vec<Case> {
    let nines = "9".repeat(ty.largest().to_f64().log10().min(5.0) as usize);
    let negative_nines = format!("-{nines}");
    let padded = format!("{}9", "0".repeat(20));
    let mut rows = vec![
        (
            "nines",
            "A number fits by its value, not by its first digit.",
            vec![&*nines, &negative_nines],
        ),
        ("tens", "Zeros at the end of a whole number count.", vec!["10", "100", "-120", "0"]),
        ("padded", "A number may have leading zeros.", vec!["00", "08", "-017", &padded]),
        ("minus-zero", "`-0` is a number.", vec!["-0"]),
    ];
    if !ty.is_integer() {
        let fractions = vec!["-0.25", "1.0625", "-2.75", "100.5", "3.500"];
        rows.push(("fractions", "A real keeps its sign and its fraction.", fractions));
    }
    let shown = |(name, rule, numbers): (&str, &str, Vec<&str>)| {
        let lines: String = numbers.iter().map(|number| push(ty, number)).collect();
        case(format!("{ty}-holds-{name}"), rule, lines + "dump\n")
    };
    rows.into_iter().map(shown).collect()
}

/// The assignment decides all of these: a negative quotient is exact, and `mod` has no negatives.
fn arithmetic(ty: Type) -> Vec<Case> {
    const RULE: &str = "Arithmetic is right for operands of any sign, and for zero.";
    let signs = [(12.0, 4.0), (-12.0, 4.0), (12.0, -4.0), (-12.0, -4.0), (0.0, 4.0), (4.0, 4.0)];
    // A check for overflow often divides by an operand, and so has a special case for these.
    let ones = [(-1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (1.0, 1.0), (7.0, -1.0), (0.0, -1.0)];
    let with_zero =
        [&signs[..], &ones, &[(-4.0, 0.0), (-1.0, 0.0), (0.0, 0.0), (25.0, 5.0), (-1.0, 7.0)]]
            .concat();
    let quotients = [&signs[..], &ones, &[(19.0, 4.0), (3.0, 4.0), (120.0, 4.0)]].concat();
    let mut rows = vec![
        ("add", &with_zero[..]),
        ("sub", &with_zero),
        ("mul", &with_zero),
        ("div", &quotients),
    ];
    if ty.is_integer() {
        rows.push((
            "mod",
            &[(19.0, 4.0), (3.0, 4.0), (0.0, 4.0), (4.0, 4.0), (7.0, 1.0), (41.0, 21.0)],
        ));
    }
    let mut cases = Vec::new();
    if !ty.is_integer() {
        let lines = push(ty, 3) + &push(ty, 0.5) + "div\ndump\n";
        cases.push(case(format!("{ty}-div-by-a-fraction"), RULE, lines));
    }
    for (mnemonic, pairs) in rows {
        for (form, operand) in [("plain", push as fn(Type, f64) -> String), ("computed", compute)] {
            let calculation =
                |&(left, right)| operand(ty, left) + &operand(ty, right) + mnemonic + "\n";
            let lines: String = pairs.iter().map(calculation).collect();
            cases.push(case(format!("{ty}-{mnemonic}-{form}-operands"), RULE, lines + "dump\n"));
        }
    }
    let lines = push(ty, 19) + &push(ty, 4) + "div\n" + &push(ty, 4) + "mul\ndump\n";
    let rule = "A quotient has a fraction only if its type is a real.";
    cases.push(case(format!("{ty}-quotient-is-used"), rule, lines));
    cases
}

fn assertions(ty: Type) -> Vec<Case> {
    const RULE: &str = "`assert` passes exactly if the two values are equal.";
    let rows = [
        ("equal-negative-sum", compute(ty, -20.0), "-20"),
        ("equal-zero-sum", compute(ty, 0.0), "0"),
        ("equal-but-padded", push(ty, "07"), "007"),
        ("other-sign", push(ty, -12), "12"),
        ("greater-sum", compute(ty, 13.0), "12"),
        ("lesser-sum", compute(ty, -13.0), "-12"),
        ("one-more-digit", push(ty, 12), "121"),
        ("one-less-digit", push(ty, 121), "12"),
    ];
    let asserting = |(name, top, wanted)| {
        case(format!("{ty}-assert-{name}"), RULE, format!("{top}assert {}\n", written(ty, wanted)))
    };
    rows.map(asserting).into()
}

fn misuses(ty: Type) -> Vec<Case> {
    if ty != Type::Int8 {
        let rule = "`print` needs an int8, also if the value is a result.";
        return vec![case(format!("{ty}-print-a-sum"), rule, compute(ty, 65.0) + "print\n")];
    }
    let rule = "An instruction needs enough values, also after others have used some up.";
    let one_left = compute(ty, 5.0);
    let none_left = one_left.clone() + "pop\n";
    let binary = ["add", "sub", "mul", "div", "mod"].map(|it| (it, format!("{one_left}{it}\n")));
    let unary = [("pop", ""), ("print", ""), ("assert", " int8(5)")]
        .map(|(it, operand)| (it, format!("{none_left}{it}{operand}\n")));
    let used_up =
        |(mnemonic, lines)| case(format!("{mnemonic}-after-values-are-used"), rule, lines);
    binary.into_iter().chain(unary).map(used_up).collect()
}

/// Results that are out of range, from operands of each sign. The scripts have those that pass a
/// limit by one, from literals.
fn results(ty: Type) -> Vec<Case> {
    const SIGNS: [(&str, f64); 2] = [("plus", 1.0), ("minus", -1.0)];
    let rule = format!("A result beyond the range of {ty} is an error.");
    let mut cases = Vec::new();
    for ((left, a), (right, b)) in SIGNS.into_iter().flat_map(|it| SIGNS.map(|other| (it, other))) {
        let mut add = |mnemonic: &str, kind: &str, operands: String| {
            let name = format!("{ty}-{mnemonic}-{left}-{right}-{kind}");
            cases.push(case(name, &rule, format!("{operands}{mnemonic}\n")));
        };
        let [edge_a, edge_b] = [a, b].map(|sign| edge(ty, sign));
        let step = if ty.is_integer() { 1.0 } else { edge(ty, 1.0) / 4.0 };
        let sum = if a == b { "add" } else { "sub" };
        let half = (edge(ty, a * b).abs() / 2.0 + step).floor();
        add(sum, "just-past-from-sums", compute(ty, edge_a) + &compute(ty, step * b));
        add("mul", "just-past-from-sums", compute(ty, 2.0 * a) + &compute(ty, half * b));
        add(sum, "far-past", push(ty, edge_a) + &push(ty, edge_b));
        add("mul", "far-past", push(ty, edge_a) + &push(ty, edge_b));
        if !ty.is_integer() {
            add("div", "far-past", push(ty, edge_a) + &push(ty, 0.001 * b));
        }
        if ty != Type::Int8 {
            add(sum, "past-with-an-int8", push(Type::Int8, 2.0 * a) + &push(ty, edge_b));
            add("mul", "past-with-an-int8", push(ty, edge_a) + &push(Type::Int8, 2.0 * b));
        }
    }
    cases
}

/// Returns one end of the range. For reals it is a round number near the end, which survives being
/// stored as text.
fn edge(ty: Type, sign: f64) -> f64 {
    match ty {
        Type::Float => 3e38 * sign,
        Type::Double => 1.6e308 * sign,
        _ => if sign < 0.0 { ty.lowest() } else { ty.largest() }.to_f64(),
    }
}

/// A zero divisor, in every form.
fn zero_divisors(ty: Type) -> Vec<Case> {
    const RULE: &str = "A zero divisor is an error, however it is written or computed.";
    let seven = push(ty, 7);
    let zero = push(ty, 0);
    let padded = if ty.is_integer() { "00" } else { "00.000" };
    // For reals this gives `-0`.
    let negative_product = push(ty, -3) + &zero + "mul\n";
    let mut operands = vec![
        ("minus-zero", seven.clone() + &push(ty, "-0")),
        ("padded-zero", seven.clone() + &push(ty, padded)),
        ("zero-sum", seven.clone() + &compute(ty, 0.0)),
        ("zero-product", seven + &negative_product),
        ("zero-under-a-negative", push(ty, -7) + &zero),
        ("zero-under-a-zero", zero.repeat(2)),
    ];
    for (name, other) in [("zero-under-an-int8", Type::Int8), ("zero-under-a-double", Type::Double)]
    {
        if other != ty {
            operands.push((name, push(other, 7) + &zero));
        }
    }
    let with = |mnemonic| {
        operands.iter().map(move |(name, lines)| {
            case(format!("{ty}-{mnemonic}-{name}"), RULE, format!("{lines}{mnemonic}\n"))
        })
    };
    with("div").chain(with("mod")).collect()
}

/// Returns the case that runs `lines`, and then `exit`.
fn case(name: String, rule: &str, lines: String) -> Case {
    Case {
        group: "combinations".into(),
        name,
        rule: rule.into(),
        program: lines + "exit\n",
        inputs: vec![Input::File, Input::Stdin],
        needs_one_route: true,
        ..Case::default()
    }
}

fn push(ty: Type, number: impl Display) -> String {
    format!("push {}\n", written(ty, number))
}

/// Returns lines that leave `number` on the stack as a sum, so that it never stands in the text.
fn compute(ty: Type, number: f64) -> String {
    let part = if number.abs() < 2.0 { 3.0 } else { (number / 2.0).trunc() };
    push(ty, part) + &push(ty, number - part) + "add\n"
}
