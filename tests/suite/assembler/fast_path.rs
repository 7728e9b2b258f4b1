//! The assembler's fast path for plain lines, against its general lexer and parser.

use std::fs::File;
use std::io;

use avmc::Assembler;
use fastrand::Rng;

use crate::support::Sandbox;
use crate::support::generate::TYPES;

/// The checks of `--check` need the general path for every line.
fn compare(source: &str, strict: bool) -> bool {
    let [fast, general] = [false, true].map(|check| {
        let assembler = Assembler::new().strict(strict).check(check).max_errors(0);
        let assembled = assembler.assemble(source.as_bytes());
        assembled.map(|assembly| assembly.bytecode).map_err(|error| error.to_string())
    });
    assert_eq!(fast, general, "{source}");
    fast.is_ok()
}

/// The fast path takes neither the first line nor the last.
fn padded(line: &str) -> String {
    format!("\n{line}\nexit\n")
}

fn digits(rng: &mut Rng) -> String {
    let count = if rng.u8(..8) == 0 { rng.usize(..25) } else { rng.usize(..11) };
    let digit = |rng: &mut Rng| if rng.u8(..4) == 0 { '0' } else { rng.digit(10) };
    (0..count).map(|_| digit(rng)).collect()
}

fn literal(rng: &mut Rng) -> String {
    let ty = TYPES[rng.usize(..TYPES.len())];
    let sign = ["", "", "", "-", "-", "+"][rng.usize(..6)];
    let has_point = (rng.u8(..10) == 0) != matches!(ty, "float" | "double");
    let fraction = if has_point { format!(".{}", digits(rng)) } else { String::new() };
    let exponent =
        if rng.u8(..20) == 0 { format!("e{}", rng.i16(-330..330)) } else { String::new() };
    format!("{ty}({sign}{}{fraction}{exponent})", digits(rng))
}

#[test]
fn literals_of_every_length_are_read_alike() {
    let mut rng = Rng::with_seed(1);
    let lines = (0..30_000).map(|_| padded(&format!("push {}", literal(&mut rng))));
    let valid = lines.enumerate().filter(|(index, source)| compare(source, index % 3 == 0));
    assert!(valid.count() > 10_000);
}

#[test]
fn floats_near_a_tie_are_rounded_once() {
    let mut rng = Rng::with_seed(2);
    let near_tie = |_| {
        let low = f32::from_bits(rng.u32(1_f32.to_bits()..9e7_f32.to_bits()));
        let tie = (f64::from(low) + f64::from(low.next_up())) / 2.0;
        format!("push float({:.8})\n", tie + f64::from(rng.i8(-1..=1)) * 1e-8)
    };
    assert!(compare(&padded(&(0..20_000).map(near_tie).collect::<String>()), false));
}

#[test]
fn lines_with_one_changed_byte_are_read_alike() {
    let literals = ["push int8(-12)", "push double(3.25) ; x", "Assert\tFloat(1.23456789012e3)"];
    let operands = ["load total", "store int8(15)", "get items", "cast int16"];
    for line in literals.into_iter().chain(operands).chain(["add", "  pop\t", "", " ; x"]) {
        for at in 0..=line.len() {
            for byte in (1..128).map(char::from).chain(['é', '\u{200b}']) {
                for rest in [&line[at..], line.get(at + 1..).unwrap_or_default()] {
                    let source = padded(&format!("{}{byte}{rest}", &line[..at]));
                    compare(&format!("store total\nlen items{source}"), false);
                    compare(&source, true);
                }
            }
        }
    }
}

fn long_mixture(seed: u64) -> String {
    let long_comment = format!("pop ;{}", "x".repeat(5000));
    let others = ["add", "\tdup ;; \"", "", "; note", "store x", "load x;", "PUSH int8(1)", "ret"];
    let others =
        [&others[..], &["assert float(0.5)", "put a", "load int8(3)", "cast double"]].concat();
    let mut rng = Rng::with_seed(seed);
    let line = |index| {
        let line = match rng.u16(..2000) {
            0 => long_comment.clone(),
            1..20 => format!("l{index}: text \"a;b\""),
            20..1200 => format!("push int32({})", rng.u32(..10_u32.pow(seed as u32 % 9))),
            _ => others[rng.usize(..others.len())].into(),
        };
        line + ["\n", "\r\n", "\r"][if seed < 6 { seed as usize % 3 } else { rng.usize(..3) }]
    };
    (0..70_000).map(line).collect()
}

#[test]
fn long_mixtures_of_lines_and_line_ends_are_read_alike() {
    (0..12).for_each(|seed| assert!(compare(&long_mixture(seed), false)));
}

#[test]
fn the_command_writes_what_the_library_does() {
    for seed in [0, 1, 2, 7, 8] {
        let late_registers = (0..200).map(|index| format!("store r{index}\n").repeat(100));
        let source = long_mixture(seed) + &late_registers.collect::<String>() + "exit";
        let sandbox = Sandbox::with(&[("p.avm", &source)]);
        sandbox.run("avmc p.avm").says(0, &[]);
        let expected = Assembler::new().name("p.avm").assemble(source.as_bytes()).unwrap();
        assert!(std::fs::read(sandbox.path("p.avmb")).unwrap() == expected.bytecode, "seed {seed}");
    }
}

#[test]
fn a_long_source_reports_its_errors_in_order_and_stops_at_its_terminator() {
    let filler = "push int8(1)\npop\n".repeat(50_000);
    let faulty = format!("{filler}psuh\n{filler}push int8(999)\n{filler}exit");
    let whole = format!("{filler}push int8(7)\ndump\nexit\n;;\nrest\n");
    let sandbox = Sandbox::with(&[("faulty.avm", &faulty), ("whole.avm", &whole)]);
    let stderr = sandbox.run("avm faulty.avm").says(1, &[]).stderr.clone();
    let places: Vec<_> = stderr.lines().filter_map(|line| line.split("--> ").nth(1)).collect();
    assert_eq!(places, ["faulty.avm:100001:1", "faulty.avm:200002:11"]);

    // The command gets a copy of the handle, and both have one position.
    let mut input = File::open(sandbox.path("whole.avm")).unwrap();
    let output = sandbox.command("avm").stdin(input.try_clone().unwrap()).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    assert_eq!(output.stdout, b"7\n");
    assert_eq!(io::read_to_string(&mut input).unwrap(), "rest\n");
}

#[test]
fn constants_that_repeat_after_many_that_differ_keep_their_values() {
    let sum = |numbers: &mut dyn Iterator<Item = u32>| -> String {
        numbers.map(|number| format!("push double({number}.0)\nadd\n")).collect()
    };
    let source = format!(
        "push int8(0)\n{}{}dump\nexit",
        sum(&mut (1..=50_000)),
        sum(&mut (0..1000).map(|it| it % 10))
    );
    Sandbox::with(&[("p.avm", &source)]).run("avm p.avm").prints("1250029500\n");
}

#[test]
fn an_exit_in_a_comment_is_noticed() {
    let assembly = Assembler::new().assemble("pop\ndump; Exit;\r\n\n\n".as_bytes()).unwrap();
    assert!(assembly.warnings.as_slice()[0].help().unwrap().contains("starts a comment"));
}
