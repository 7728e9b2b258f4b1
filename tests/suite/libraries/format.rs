//! The `.avmb` file: its frozen bytes, its size, and every reason to refuse one.

use avmc::Assembler;
use avmrt::{Host, Input, LoadError, Machine, Program};
use shared::internal::{LATEST_VERSION, Opcode};

use crate::support::{generate, program, reseal, run, stripped};

// Written by the first release. They must never be made again: every later one has to run them.
const V1: &[u8] = include_bytes!("../../fixtures/v1/everything.avmb");
const V1_STRIPPED: &[u8] = include_bytes!("../../fixtures/v1/everything-stripped.avmb");
const V1_LONG_PUSH: &[u8] = include_bytes!("../../fixtures/v1/long-push.avmb");
const V1_SOURCE: &str = include_str!("../../fixtures/v1/everything.avm");
const V2: &[u8] = include_bytes!("../../fixtures/v2/everything.avmb");
const V2_STRIPPED: &[u8] = include_bytes!("../../fixtures/v2/everything-stripped.avmb");
const V2_SOURCE: &str = include_str!("../../fixtures/v2/everything.avm");
const V3: &[u8] = include_bytes!("../../fixtures/v3/everything.avmb");
const V3_STRIPPED: &[u8] = include_bytes!("../../fixtures/v3/everything-stripped.avmb");
const V3_SOURCE: &str = include_str!("../../fixtures/v3/everything.avm");
const V4: &[u8] = include_bytes!("../../fixtures/v4/everything.avmb");
const V4_STRIPPED: &[u8] = include_bytes!("../../fixtures/v4/everything-stripped.avmb");
const V4_SOURCE: &str = include_str!("../../fixtures/v4/everything.avm");

/// Asserts that `version` added `count` opcodes, and that `source` uses each outside its comments.
#[track_caller]
fn assert_has_opcodes(source: &str, version: u16, count: usize) {
    let code = source.lines().map(|line| line.split(';').next().unwrap());
    let words: Vec<_> = code.flat_map(str::split_whitespace).collect();
    let added: Vec<_> = Opcode::ALL.iter().filter(|it| it.info().since == version).collect();
    assert_eq!(added.len(), count);
    for opcode in added {
        assert!(words.contains(&opcode.info().mnemonic), "the fixture has no `{opcode}`");
    }
}

#[test]
fn version_4_files_run_as_they_are() {
    for (file, line) in [(V4, Some(17)), (V4_STRIPPED, None)] {
        let mut machine = Machine::new(&Program::load(file).unwrap());
        let mut output = Vec::new();
        let outcome =
            machine.run_with_input(&mut Input::new("-1 5000000000".as_bytes()), &mut output);
        let Err(avmrt::RunError::Trap(trap)) = outcome else { panic!("{outcome:?}") };
        assert_eq!((trap.kind().code(), trap.line()), ("failed", line));
        assert_eq!(trap.to_string(), r"the end\n");
        let expected = "9223372021854775805\n9223372021854775805\n0.13379990040910897\n";
        assert_eq!(String::from_utf8(output).unwrap(), expected);
    }
}

#[test]
fn the_fixture_has_every_opcode_of_version_4_and_the_assembler_still_writes_it() {
    assert_has_opcodes(V4_SOURCE, 4, 9);
    let assembly = Assembler::new().name("everything.avm").assemble(V4_SOURCE.as_bytes()).unwrap();
    assert_eq!(assembly.bytecode, V4);
    assert_eq!(stripped(V4_SOURCE), V4_STRIPPED);
    assert_eq!(stripped(Program::load(V4).unwrap().disassembly().to_string()), V4_STRIPPED);
}

#[test]
fn int64_needs_version_4_wherever_it_stands() {
    for source in
        ["push int64(1)", "assert int64(1)", "cast int64", "read int64", "a: read int64 else a"]
    {
        let mut file = stripped(source);
        assert_eq!(file[4], 4, "{source}");
        file[4] = 3;
        assert!(Program::load(reseal(file)).is_err(), "{source}");
    }
}

#[test]
fn the_list_of_a_local_is_checked() {
    let valid = stripped("f: local a, b");
    let list = valid.windows(2).position(|pair| pair == [16, 17]).unwrap();
    for second in [16, 15, 18] {
        let mut file = valid.clone();
        file[list + 1] = second;
        let error = Program::load(reseal(file)).unwrap_err().to_string();
        assert!(error.contains("not of different named registers"), "{error}");
    }
}

#[test]
fn version_3_files_run_as_they_are() {
    for (file, line) in [(V3, Some(39)), (V3_STRIPPED, None)] {
        let mut machine = Machine::new(&Program::load(file).unwrap());
        let mut host = Host::new();
        host.define("first", |code: i8| code + 1).define("second", |_: f64, code: i8| code);
        let mut input = Input::new("A 1 300 70000 0.1 0.2 1.25 1.25".as_bytes());
        let mut output = Vec::new();
        let outcome = machine.run_with_host(&mut host, &mut input, &mut output);
        let Err(avmrt::RunError::Trap(trap)) = outcome else { panic!("{outcome:?}") };
        assert_eq!((trap.kind().code(), trap.line()), ("end-of-input", line));
        let expected = "0.2\n0.1\n70000\n300\n1\n65\n3\n3\n2\n1 1.10080286456263110040\r\n98\n2\n";
        assert_eq!(String::from_utf8(output).unwrap(), expected);
    }
}

#[test]
fn the_fixture_has_every_opcode_of_version_3_and_the_assembler_still_writes_it() {
    assert_has_opcodes(V3_SOURCE, 3, 13);
    let assembly = Assembler::new().name("everything.avm").assemble(V3_SOURCE.as_bytes()).unwrap();
    assert_eq!(assembly.bytecode, V3);
    assert_eq!(stripped(V3_SOURCE), V3_STRIPPED);
    assert_eq!(stripped(Program::load(V3).unwrap().disassembly().to_string()), V3_STRIPPED);
}

#[test]
fn the_operands_of_version_3_are_checked() {
    for (source, opcode, low_byte, reason) in [
        ("read double", Opcode::Read, 6, "reads kind 6"),
        ("end: read double else end", Opcode::ReadOr, 6, "reads kind 6"),
        ("write 20", Opcode::Fixed, 21, "more than 20 decimals"),
        ("host f", Opcode::Host, 1, "uses host function 1"),
    ] {
        let mut file = stripped(source);
        assert_eq!(file[13], opcode as u8);
        file[12] = low_byte;
        let error = Program::load(reseal(file)).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn version_2_files_run_as_they_are() {
    for (file, line) in [(V2, 26), (V2_STRIPPED, 0)] {
        let mut machine = Machine::new(&Program::load(file).unwrap());
        machine.set("input", 3).unwrap();
        let mut output = Vec::new();
        assert_eq!(run(&mut machine, &mut output), Some(("out-of-bounds", line)));
        assert_eq!(String::from_utf8(output).unwrap(), "sum;\t€\n144 0.5\n144\n0.5\n2\n");
    }
}

#[test]
fn the_fixture_has_every_opcode_of_version_2_and_the_assembler_still_writes_it() {
    assert_has_opcodes(V2_SOURCE, 2, 23);
    let assembly = Assembler::new().name("everything.avm").assemble(V2_SOURCE.as_bytes()).unwrap();
    assert_eq!(assembly.bytecode, V2);
    assert_eq!(stripped(V2_SOURCE), V2_STRIPPED);
    assert_eq!(stripped(Program::load(V2).unwrap().disassembly().to_string()), V2_STRIPPED);
}

#[test]
fn a_file_has_the_lowest_version_that_can_run_it() {
    for &opcode in Opcode::ALL {
        let mut file = stripped(format!("again:\nsquare:\ndone: {}", opcode.example()));
        assert_eq!(file[4..6], opcode.info().since.to_le_bytes(), "{opcode}");
        file[4] = 1;
        assert_eq!(Program::load(reseal(file)).is_ok(), opcode.info().since == 1, "{opcode}");
    }
    assert_eq!(stripped("#!/usr/bin/env avm\npush int8(0xFF)")[4], 1);
    assert_eq!(stripped(r"push int8('\e')")[4], 1);
    assert_eq!(stripped(r#"text "\e\0""#)[4], 2);
}

#[test]
fn version_1_files_run_as_they_are() {
    for (file, line) in [(V1, 62), (V1_STRIPPED, 0)] {
        let mut machine = Machine::new(&Program::load(file).unwrap());
        let mut output = Vec::new();
        assert_eq!(run(&mut machine, &mut output), Some(("empty-register", line)));
        machine.set("input", 5).unwrap();
        assert_eq!(run(&mut machine, &mut output), None);
        let expected = "2147483647\n0.1\n-0\n-128\n-32768\nA5\n0\n";
        assert_eq!(String::from_utf8(output).unwrap(), expected);
    }
    let mut output = Vec::new();
    assert_eq!(run(&mut Machine::new(&Program::load(V1_LONG_PUSH).unwrap()), &mut output), None);
    assert_eq!(output, b"32768\n");
}

#[test]
fn the_fixture_has_every_opcode_of_version_1_and_the_assembler_still_writes_it() {
    assert_has_opcodes(V1_SOURCE, 1, 24);
    let assembly = Assembler::new().name("everything.avm").assemble(V1_SOURCE.as_bytes()).unwrap();
    assert_eq!(assembly.bytecode, V1);
    assert_eq!(stripped(V1_SOURCE), V1_STRIPPED);
    let text = Program::load(V1).unwrap().disassembly().to_string();
    for piece in
        ["; source: everything.avm", "\nagain:\n", "store total", "store int8(15)", "line 62"]
    {
        assert!(text.contains(piece), "{piece} in {text}");
    }
}

#[test]
fn every_truncation_alteration_and_extension_is_refused() {
    for length in 1..V1.len() {
        let error = Program::load(&V1[..length]).unwrap_err();
        assert!(matches!(error, LoadError::Truncated { found, .. } if found == length), "{error}");
    }
    for bit in 0..V1.len() * 8 {
        let mut file = V1.to_vec();
        file[bit / 8] ^= 1 << (bit % 8);
        let error = Program::load(file).unwrap_err();
        assert!(bit / 8 < 10 || error == LoadError::Checksum, "bit {bit}: {error}");
    }
    assert!(matches!(Program::load([V1, &[0]].concat()), Err(LoadError::TrailingBytes { .. })));
}

#[test]
fn the_header_says_what_else_a_file_is() {
    let refusal = |bytes: &[u8]| Program::load(bytes).unwrap_err();
    assert_eq!(refusal(b""), LoadError::Empty);
    assert_eq!(refusal(b"push int8(1)\nexit\n"), LoadError::SourceText);
    assert_eq!(refusal(b"\xff\xfep\0o\0p\0\n\0"), LoadError::SourceText);
    for text in
        [&b"\xff\xfe;\0 \0\x1f\x04"[..], b"\0;\x04\x1f", b"p\0o\0", b"exit\n\x1a", b"AVMB_start:\n"]
    {
        assert_eq!(refusal(text), LoadError::SourceText, "{text:?}");
    }
    assert_eq!(refusal(b"p\0\x01\0"), LoadError::NotBytecode);
    assert_eq!(refusal(b"\0p\0o\0p\0\n\0;"), LoadError::SourceText);
    assert_eq!(refusal(b"\x7fELF\x02\x01\x01\0\0\0"), LoadError::NotBytecode);
    assert_eq!(refusal(&[0; 16]), LoadError::NotBytecode);
    assert_eq!(refusal(b"abcdef\x01hij"), LoadError::NotBytecode);
    assert_eq!(refusal(b"AVMB\x01\0\x01\0\0\x40"), LoadError::TooLarge);
    assert!(matches!(
        refusal(b"AVMB\x01\0\0\0\0\x40"),
        LoadError::Truncated { expected: 0x4000_0000, .. }
    ));
    let next = LATEST_VERSION + 1;
    let newer =
        refusal(&[b"AVMB", &next.to_le_bytes()[..], b"\x0e\0\0\0...."].concat()).to_string();
    for versions in [format!("version {next}"), format!("version 1 to {LATEST_VERSION}")] {
        assert!(newer.contains(&versions), "{newer}");
    }
}

/// A file with a correct length and checksum around these sections.
fn file(pool: &[u8], code: &[u8], registers: &str, debug: &[u8]) -> Vec<u8> {
    let section = |bytes: &[u8]| match u8::try_from(bytes.len()) {
        Ok(length @ ..=250) => [&[length], bytes].concat(),
        _ => [&[251][..], &(bytes.len() as u16).to_le_bytes(), bytes].concat(),
    };
    let sections = [pool, code, registers.as_bytes()].map(section).concat();
    reseal([b"AVMB\x01\0....", sections.as_slice(), debug, b"...."].concat())
}

#[test]
fn each_rule_of_the_format_is_enforced() {
    let code = |code: &[u8]| file(&[0, 7], code, "x", &[0]);
    let pool = |pool: &[u8]| file(pool, &[], "", &[0]);
    let registers = |names: &str| file(&[], &[], names, &[0]);
    let names = |count| (0..count).map(|index| format!("r{index}")).collect::<Vec<_>>().join(" ");
    // One jump, to itself; then the debug data after its flag and an empty source name.
    let debug = |rest: &[u8]| file(&[], &[0, 0x30, 0, 0, 0, 0], "", &[&[1, 0], rest].concat());
    let pops = [0, 2].repeat(100);
    // After one `pop`, a long `push` and an `add`, many times, with `middle` among them.
    let pairs = [0, 1, 0, 0, 0, 0, 0, 3].repeat(20);
    let among_pairs = |middle: &[u8]| code(&[&[0, 2], &pairs[..], middle, &pairs].concat());

    for valid in [
        among_pairs(&[0, 0x30, 33, 0, 0, 0]),
        among_pairs(&[0, 0x30, 32, 0, 0, 0]),
        code(&[0, 0x80, 16, 0x20, 0, 1, 0, 0, 0, 0, 0, 0x30, 8, 0, 0, 0]),
        registers(&names(240)),
        debug(&[1, 4, 1, 1, b'a']),
    ] {
        Program::load(valid).unwrap();
    }
    for (faulty, reason) in [
        (code(&[0, 0x7f]), "unknown opcode 0x7f"),
        (code(&[0, 0]), "unknown opcode 0x00"),
        (code(&[1, 0x80]), "uses constant 1, and the pool holds 1"),
        (code(&[0, 0x81]), "uses constant 256"),
        (code(&[0, 9, 1, 0, 0, 0]), "uses constant 1"),
        (code(&[0, 9, 0, 0]), "is cut short"),
        (code(&[17, 0x21]), "uses register 17"),
        (code(&[1, 2]), "reserved byte"),
        (code(&[1, 0x30, 0, 0, 0, 0]), "reserved byte"),
        (code(&[0, 0x30, 4, 0, 0, 0]), "past the end"),
        (code(&[0, 0x30, 1, 0, 0, 0]), "in the middle"),
        (code(&[0, 2, 0, 0x30, 3, 0, 0, 0]), "in the middle"),
        (code(&[0]), "odd number"),
        (code(&[&pops[..], &[1, 0x80]].concat()), "offset 100 uses constant 1"),
        (code(&[&pops[..], &[1, 2], &pops].concat()), "offset 100 has a reserved byte"),
        (among_pairs(&[0, 1, 1, 0, 0, 0, 0, 3]), "offset 81 uses constant 1"),
        (among_pairs(&[0, 1, 0, 0, 0, 0, 1, 3]), "offset 84 has a reserved byte"),
        (among_pairs(&[0, 0x30, 35, 0, 0, 0]), "in the middle"),
        (pool(&[5, 0]), "constant 0 has an unknown type"),
        (pool(&[0, 1, 2, 0]), "constant 1 is cut short"),
        (pool(&[3, 0, 0, 0x80, 0x7f]), "NaN or infinite"),
        (pool(&[4, 1, 0, 0, 0, 0, 0, 0xf0, 0x7f]), "NaN or infinite"),
        (registers("x x"), "appears twice"),
        (registers("X"), "not a lower-case name"),
        (registers("x  y"), "not a lower-case name"),
        (registers(&names(241)), "more than 240"),
        (debug(&[1, 4, 1, 0]), "no label name"),
        (debug(&[1, 4, 1, 3, b'a', b' ', b'b']), "more than 1 label"),
        (debug(&[1, 4, 2, 1, b'a']), "line table"),
        (debug(&[2, 4, 1, 0, 0, 1, b'a']), "line table"),
        (debug(&[1, 252, 255, 255, 255, 255, 1, 1, b'a']), "line table"),
        (debug(&[253, 0, 0, 0, 0, 0, 0, 0, 0x10]), "wrong length"),
        (file(&[], &[], "", &[1, 253, 255, 255, 255, 255, 255, 255, 255, 127]), "wrong length"),
        (file(&[], &[], "", &[0, 0]), "after its last section"),
    ] {
        let error = Program::load(faulty).unwrap_err();
        assert!(
            matches!(&error, LoadError::Malformed { .. }) && error.to_string().contains(reason),
            "{reason}: {error}"
        );
    }
}

#[test]
fn each_rule_of_version_2_is_enforced() {
    let file = |code: &[u8], arrays: &str, texts: &[u8]| {
        let sections =
            [arrays.as_bytes(), texts].map(|bytes| [&[bytes.len() as u8], bytes].concat());
        let mut file = file(&[], code, "", &[&sections.concat()[..], &[0]].concat());
        file[4] = 2;
        Program::load(reseal(file))
    };
    let code = |code: &[u8]| file(code, "a", &[1, 0, 0, 0, b'!']);
    code(&[0, 0x63, 4, 0x40, 0, 0x71, 0, 0, 0, 0, 0, 0x38, 1, 0, 0, 0]).unwrap();
    for (loaded, reason) in [
        (code(&[1, 0x63]), "uses array 1"),
        (code(&[5, 0x40]), "uses type 5"),
        (code(&[0, 0x71, 1, 0, 0, 0]), "uses text 1"),
        (code(&[1, 0x71, 0, 0, 0, 0]), "reserved byte"),
        (code(&[0, 0x38, 1, 0, 0, 0]), "in the middle"),
        (code(&[0, 0x38, 4, 0, 0, 0]), "past the end"),
        (file(&[], "a a", &[]), "appears twice"),
        (file(&[], "", &[2, 0, 0, 0, b'!']), "text 0 is cut short"),
        (file(&[], "", &[0, 0, 0, 0, 0]), "text 1 is cut short"),
    ] {
        let error = loaded.unwrap_err().to_string();
        assert!(error.contains(reason), "{reason}: {error}");
    }
    let in_version_1 = Program::load(self::file(&[], &[0, 0x14], "", &[0])).unwrap_err();
    assert!(in_version_1.to_string().contains("unknown opcode 0x14"), "{in_version_1}");
}

#[test]
fn a_count_may_have_any_of_its_forms() {
    for count in [&[2][..], &[251, 2, 0], &[252, 2, 0, 0, 0], &[253, 2, 0, 0, 0, 0, 0, 0, 0]] {
        let file = reseal([b"AVMB\x01\0....\0", count, b"\0\x0b\0\0...."].concat());
        assert_eq!(run(&mut Machine::new(&Program::load(file).unwrap()), &mut Vec::new()), None);
    }
}

#[test]
fn the_pool_holds_each_type_and_bits_pair_once() {
    let source = "push int8(1)\npush int8(+01)\npush double(1)\npush double(0)\npush double(-0)\nassert double(1.0)";
    assert!(program(source).disassembly().to_string().contains("pool: 4 constants"));
}

#[test]
fn a_large_pool_and_long_jumps_work() {
    let body: String = (0..100_000).map(|n| format!("push int32({n})\n")).collect();
    let source = format!("jmp end\nback:\n{body}exit\nend: jmp back");
    let mut machine = Machine::new(&program(source));
    assert_eq!(run(&mut machine, &mut Vec::new()), None);
    assert!(machine.stack().iter().copied().eq((0..100_000).map(Into::into)));
}

#[test]
fn straight_code_takes_two_bytes_an_instruction() {
    let source = "push int32(1)\npush float(2)\nadd\npop\n".repeat(25_000);
    assert!(avmc::assemble(source).unwrap().len() < 200_100);
}

#[test]
fn a_label_that_no_jump_names_changes_no_byte() {
    let bytes = |source: &str| avmc::assemble(source).unwrap();
    assert_eq!(bytes("idle: pop\nalso:\nused: jmp used"), bytes("pop\n\nused: jmp used"));
}

#[test]
fn generated_programs_survive_disassembly() {
    for source in (0..300).flat_map(|seed| [generate::looping(seed), generate::tangled(seed)]) {
        let original = stripped(&source);
        for program in [program(&source), Program::load(&original).unwrap()] {
            assert_eq!(stripped(program.disassembly().to_string()), original, "{source}");
        }
    }
}

proptest::proptest! {
    #![proptest_config(crate::support::seeded(300))]

    #[test]
    fn every_value_survives_disassembly(values in proptest::collection::vec(super::arithmetic::any_operand(), 0..20)) {
        let source: String = values.iter().map(|value| format!("push {}\n", value.literal())).collect();
        assert_eq!(stripped(program(&source).disassembly().to_string()), stripped(source));
    }
}

/// A constant is read as nine bytes whatever its size, and no file ends sooner after one than this.
#[test]
fn the_shortest_file_with_a_constant_loads() {
    let file = crate::support::reseal(b"AVMB\x01\0....\x02\0\x2a\0\0\0....".to_vec());
    assert!(Program::load(file).unwrap().disassembly().to_string().contains("int8(42)"));
}
