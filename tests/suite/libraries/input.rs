//! `read`: input as people give it, in pieces of any size.

use std::io::{self, ErrorKind, Read, Write};

use avmrt::internal::inspect;
use avmrt::{Comma, Engine, Input, Machine, RunError};
use proptest::prelude::*;

use crate::support::tiers::{HAS_NATIVE_TIER, Tier, rest_of};
use crate::support::{program, run, seeded};

/// Gives `size` bytes at a time, and would block before each piece.
struct Pieces<'a> {
    bytes: &'a [u8],
    size: usize,
    is_ready: bool,
}

impl Read for Pieces<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.is_ready = !self.is_ready;
        if self.is_ready {
            return Err(ErrorKind::WouldBlock.into());
        }
        (&mut self.bytes).take(self.size as u64).read(out)
    }
}

/// Returns the numbers that are read, and then the trap if there is one. They must be the same
/// however the bytes arrive.
fn read_all(ty: &str, comma: Comma, bytes: &[u8]) -> String {
    let program =
        program(format!("next: read {ty} else end\nwrite\npop\ntext \" \"\njmp next\nend: exit"));
    let [whole, single, odd] = [usize::MAX, 1, 27].map(|size| {
        let mut input = Input::new(Pieces { bytes, size, is_ready: false });
        input.set_comma(comma);
        let mut machine = Machine::new(&program);
        let mut output = Vec::new();
        loop {
            match machine.run_with_input(&mut input, &mut output) {
                Err(RunError::Input(error)) => assert_eq!(error.kind(), ErrorKind::WouldBlock),
                Err(RunError::Trap(trap)) => {
                    break write!(output, "{}: {trap}", trap.kind().code());
                }
                outcome => break outcome.map_err(io::Error::other),
            }
        }
        .unwrap();
        String::from_utf8(output).unwrap().trim_end().to_owned()
    });
    assert_eq!([&single, &odd], [&whole; 2], "{bytes:?}");
    whole
}

#[track_caller]
fn assert_reads(ty: &str, comma: Comma, bytes: impl AsRef<[u8]>, expected: &str) {
    // With enough bytes after it, a number takes the fast path.
    for padding in [0, 40] {
        let found = read_all(ty, comma, &[bytes.as_ref(), &b" ".repeat(padding)].concat());
        let is_cut = expected.contains(": ") && found.starts_with(expected);
        assert!(found == expected || is_cut, "{found:?} is not {expected:?}");
    }
}

#[test]
fn numbers_are_read_from_lists_columns_and_rows() {
    for (input, expected) in [
        ("", ""),
        ("1\n-2.5\r\n\r+3e2\x0b.5\x0c5.\x1a", "1 -2.5 300 0.5 5"),
        ("1,2,3\n4.5,5.5\n,,\n1, 5;7\t8,\n,1,5\n1,5,", "1 2 3 4.5 5.5 1 5 7 8 1 5 1 5"),
        ("\"1\",\"2\"\n1,000,00\n1,-5\n1,100,100,100,100", "1 2 1 0 0 1 -5 1 100 100 100 100"),
        ("\"1,23,456\n1,23,456\"\n\"1,23,45\" \" 1,23,456\"", "1 23 456 1 23 456 1 23 45 1 23 456"),
        ("\u{feff}\u{2212}1 \u{a0}2\u{200b}\n\u{a0}\n\u{2013}3", "-1 2 -3"),
        ("-0 -0.0 0.1234567890123456789", "-0 -0 0.12345678901234568"),
    ] {
        assert_reads("double", Comma::Checked, input, expected);
    }
    assert_reads("double", Comma::Checked, b"\x961\xa0\n", "-1");
    assert_reads("int8", Comma::Checked, "0xFF 007 -128 -0", "-1 7 -128 0");
    assert_reads("float", Comma::Checked, "1.00000005960464477539062500000001", "1.0000001");
    assert_reads("double", Comma::List, "1,5\n1,000.5", "1 5 1 0.5");
    assert_reads("double", Comma::Decimal, "1,5;-2,25e1\n3", "1.5 -22.5 3");
    assert_reads("int8", Comma::Checked, "0".repeat(999) + "7", "7");
}

#[test]
fn what_could_be_one_number_is_refused_with_its_readings() {
    for (word, readings) in [
        ("1,5", "`1.5`, or a list, `1` and `5`"),
        ("-1,5E-3", "`-1.5E-3`, or"),
        ("1,000", "`1.000` or `1000`, or"),
        ("1,000.5", "`1000.5`, or a list, `1` and `000.5`"),
        ("+1.000,5", "`+1000.5`, or"),
        ("\u{2212}12,345,678,901", "`\u{2212}12345678901`, or"),
    ] {
        let message = format!("`{word}` on line 2 of the input could be one number, {readings}");
        for ty in ["int8", "double"] {
            assert_reads(
                ty,
                Comma::Checked,
                format!("7\n{word}"),
                &format!("7 bad-input: {message}"),
            );
        }
    }
}

#[test]
fn anything_else_is_refused_with_its_line() {
    for (ty, input, expected) in [
        ("double", "price\n1", "bad-input: `price` on line 1 of the input is not a number"),
        ("double", "1\r\n2\r3\n\n2kg", "1 2 3 bad-input: `2kg` on line 5"),
        ("double", "1\u{a0}000", "bad-input: `1\u{a0}000`"),
        ("double", "NaN", "bad-input: `NaN`"),
        ("double", "0x10", "bad-input: `0x10`"),
        ("double", "\x1b[2J", "bad-input: `\u{241b}[2J`"),
        ("int8", "'a'", "bad-input: `'a'`"),
        ("int32", "3 3.5", "3 bad-input: `3.5` on line 1 of the input has a fraction"),
        ("int8", "127 128", "127 overflow: `128` on line 1 of the input is above the largest int8"),
        ("int32", "-2147483649", "underflow: `-2147483649`"),
        ("int32", "21474836470", "overflow: `21474836470`"),
        ("float", "1e-60", "underflow: `1e-60`"),
    ] {
        assert_reads(ty, Comma::Checked, input, expected);
    }
    assert_reads("double", Comma::Decimal, "1,5\n1.000", "1.5 bad-input: `1.000` on line 2");
    assert_reads("int8", Comma::Decimal, "1,5", "bad-input: `1,5`");
    assert_reads("int8", Comma::Checked, "0".repeat(1001), "bad-input: `000");
    let far = read_all("int8", Comma::Checked, ("\r\n".repeat(50_000) + "x").as_bytes());
    assert!(far.contains("line 50001 "), "{far}");
}

#[test]
fn utf_16_is_read_only_if_the_first_read_is_of_a_number() {
    let units = || "\u{feff}1\r\n\u{2212}2.5\r\n\u{1f600}".encode_utf16();
    let little: Vec<_> = units().flat_map(u16::to_le_bytes).collect();
    let big: Vec<_> = units().flat_map(u16::to_be_bytes).collect();
    for bytes in [&little, &big] {
        let found = read_all("double", Comma::Checked, bytes);
        assert!(found.starts_with("1 -2.5 bad-input: `\u{1f600}` on line 3"), "{found}");
        assert_eq!(&rest_of(&mut Input::new(&bytes[..])), bytes);
    }
    assert!(read_all("int8", Comma::Checked, b"\xff\xfe1\x002").contains("`1\u{fffd}`"));
}

#[test]
fn a_read_takes_only_its_number_and_a_trap_takes_nothing() {
    for (source, room, bytes, rest) in [
        ("read int8", 9, " 5\r\n6", "\r\n6"),
        ("read int8", 9, "\n 300 1", "300 1"),
        ("read int8", 9, "1,5", "1,5"),
        ("read int8", 0, " 5", "5"),
        ("read byte", 0, "a", "a"),
    ] {
        let mut machine = Machine::new(&program(format!("{source}\nexit")));
        machine.set_max_stack(room);
        let mut input = Input::new(bytes.as_bytes());
        let _ = machine.run_with_input(&mut input, &mut io::sink());
        assert_eq!(rest_of(&mut input), rest.as_bytes());
    }
}

#[test]
fn run_sees_an_empty_input() {
    let mut machine = Machine::new(&program("read int8 else next\nnext: read byte\nexit"));
    assert_eq!(run(&mut machine, &mut Vec::new()), Some(("end-of-input", 2)));
}

#[test]
fn endless_junk_is_refused_and_long_input_takes_no_more_memory() {
    let program = program("next: read int8 else end\npop\njmp next\nend: exit");
    let mut machine = Machine::with_engine(&program, Engine::Dispatch);
    for junk in [0, b'1', 0xc2] {
        let error = machine.run_with_input(&mut Input::new(io::repeat(junk)), &mut io::sink());
        assert!(error.unwrap_err().to_string().contains("too long for a number"));
    }
    let row = "1,".repeat(1 << 20);
    let used = allocation_counter::measure(|| {
        machine.run_with_input(&mut Input::new(row.as_bytes()), &mut io::sink()).unwrap();
    });
    assert!(used.bytes_max < 300_000, "{used:?}");
}

#[test]
fn reading_stays_in_machine_code_and_resumes_there() {
    let source =
        "push double(0)\nnext: read double else end\nsin\nround\nadd\nwrite 1\njmp next\nend: exit";
    let program = program(source);
    let bytes = "1.5\n".repeat(10_000);
    for tier in [Tier::Typed { fuses: true }, Tier::Native(20)] {
        let mut machine = tier.machine(&program);
        let mut input = Input::new(Pieces { bytes: bytes.as_bytes(), size: 4001, is_ready: false });
        while let Err(error) = machine.run_with_input(&mut input, &mut io::sink()) {
            assert!(matches!(error, RunError::Input(_)), "{error}");
        }
        assert_eq!(machine.stack()[0].to_f64(), 10_000.0);
        let statistics = inspect(&machine).statistics;
        assert!(statistics.interpreted_instructions < 200, "{statistics:?}");
        if tier == Tier::Native(20) && HAS_NATIVE_TIER {
            assert!(statistics.native_fuel > 9000 && statistics.native_entries < 50);
        }
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    /// A byte at a time never takes the fast path, so this also compares that with the general one.
    #[test]
    fn the_size_of_the_pieces_never_matters(
        text in "(-?[0-9]{1,11}(\\.[0-9]{1,10})?([ ,;\n]{1,2}|[e.x\u{a0}]?)){0,12}",
        ty in prop::sample::select(&["int8", "int32", "float", "double"][..]),
        comma in prop::sample::select(&[Comma::Checked, Comma::List, Comma::Decimal][..]),
    ) {
        read_all(ty, comma, text.as_bytes());
    }
}
