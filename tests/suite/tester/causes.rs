//! `avm-test` against the VM in `tests/fixtures/student_vm`: each bug must be named first, and each
//! correct style must pass, in a short report.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::support::Sandbox;

/// `cargo test NAME` builds no examples, and a binary target would be installed with the commands.
static STUDENT_VM: LazyLock<PathBuf> = LazyLock::new(|| {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let folder = tempfile::tempdir_in(target).unwrap();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["--edition=2024", "tests/fixtures/student_vm/main.rs", "--out-dir"]);
    assert!(rustc.arg(folder.path()).status().unwrap().success());
    // Another run of the tests may be using the old file, so it is replaced in one step.
    std::fs::rename(folder.path().join("main"), target.join("student-vm")).unwrap();
    target.join("student-vm")
});

#[track_caller]
fn report_in(sandbox: &Sandbox, switches: &str, flags: &str, status: i32) -> String {
    let timeout = if flags.contains("--timeout") { "" } else { "--timeout 60" };
    let mut command = sandbox.command(&format!("avm-test --arg {switches} {timeout} {flags}"));
    let output = command.arg("--against").arg(&*STUDENT_VM).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(status), "{switches} {flags}:\n{text}{stderr}");
    text
}

#[track_caller]
fn report(switches: &str, flags: &str, status: i32) -> String {
    report_in(&Sandbox::with(&[]), switches, flags, status)
}

/// The numbered list at the end of a report.
fn fixes(report: &str) -> Vec<&str> {
    report.lines().skip_while(|line| !line.starts_with("What to fix")).skip(1).collect()
}

#[track_caller]
fn assert_only_cause(switches: &str, flags: &str, cause: &str) {
    // With one job no run is repeated, and the tests run in parallel already.
    let text = report(switches, &format!("--jobs 1 {flags}"), 1);
    let first = text.lines().next().unwrap();
    assert!(first.starts_with("Cause 1: ") && first.contains(cause), "{flags}:\n{text}");
    assert!(matches!(fixes(&text)[..], [only] if only.contains(cause)), "{flags}:\n{text}");
    assert!(text.lines().count() <= 80, "{text}");
    assert_eq!(text.contains("86000"), text.contains("print 86421, to show"), "{text}");
}

/// Each row is the switches, the flags, and some words of the cause. Starting the VM takes most of
/// the time, so the common bugs meet every case by one route, and the others only some cases.
macro_rules! bugs {
    ($($name:ident: $switches:literal, $flags:literal, $cause:literal;)*) => {$(
        #[test]
        fn $name() {
            assert_only_cause($switches, $flags, $cause);
        }
    )*};
}

bugs! {
    names_no_standard_input: "no-stdin", "", "does not read a program from standard input";
    names_a_trace: "traces", "--filter pop", "such as a trace";
    names_a_changing_prompt: "length-in-prompt", "--filter pop", "On standard input";
    names_types_in_dump: "dumps-types", "", "more than bare numbers";
    names_a_heading_in_dump: "dumps-heading", "", "more than bare numbers";
    names_dump_order: "dumps-oldest-first", "--filter instructions/", "from the newest to the oldest";
    names_a_dump_that_clears: "dump-clears", "--filter instructions/", "`dump` changes the stack";
    names_int8_as_character: "dumps-characters", "--filter instructions/", "as a character";
    names_too_few_decimals: "two-decimals", "--filter pairs/div-double", "too few digits";
    names_flt_min: "flt-min", "--via file", "`FLT_MIN`";
    names_an_ignored_exit: "ignores-exit", "--filter instructions/", "`exit` does not stop";
    names_going_on: "goes-on", "--via file", "goes on after an error";
    names_silence: "silent", "--filter no-exit", "without an error message";
    names_uncaught_exceptions: "uncaught", "--filter input/", "exception that nothing catches";
    names_a_missing_instruction: "no-mod", "--filter mod", "rejected, even with small integers";
    names_a_result_at_the_bottom: "result-at-bottom", "--via file", "replace exactly the top two";
    names_reversed_operands: "reversed", "--via file", "operands are reversed";
    names_one_reversed_operation: "reversed-mod", "--filter order", "operands are reversed";
    names_the_left_type: "left-type", "--via file", "wrong type";
    names_a_type_that_is_too_wide: "always-double", "--filter int8-int", "wrong type";
    names_the_type_without_assert: "lower-type,assert-ignores-types", "--filter widens", "wrong type";
    names_six_digits: "stores-%g", "--via file", "lose digits";
    names_six_digits_in_integers: "stores-all-%g", "--filter ranges/int32", "lose digits";
    names_six_decimals: "stores-%f", "--via file", "lose digits";
    names_wrong_arithmetic: "add-subtracts", "--filter instructions/", "wrong result";
    names_assert_of_text: "assert-text", "--via file", "`assert` compares text";
    names_an_assert_that_fails: "assert-never", "--filter assert", "`assert` fails";
    names_an_assert_that_passes: "assert-always", "--filter assert", "`assert` passes";
    names_an_assert_that_pops: "assert-pops", "--filter assert", "`assert` changes the stack";
    names_a_loose_assert: "assert-loose", "--via file", "`assert` is too loose";
    names_comments: "no-inline-comments", "--filter lexing/", "comment is not ignored";
    names_division_by_zero: "no-zero-check", "--filter by-int", "division by zero. The VM crashes";
    names_a_sanitizer_report: "sanitizer", "--via file", "enough values. The VM crashes";
    names_overflow: "no-overflow-check", "--via file", "overflow and underflow of results";
    names_negative_products: "no-check-of-negative-products", "--via file", "operand is negative";
    names_literal_overflow: "no-literal-check", "--filter literal", "underflow of literals";
    names_print_of_any_type: "prints-any-type", "--filter print", "`print` does not check";
    names_no_exit: "no-exit-check", "--filter exit", "without `exit`";
    names_skipped_lines: "skips-unknown-lines", "--filter errors/", "no syntax error";
    names_malformed_numbers: "reads-number-prefix", "--via file", "malformed number";
    names_an_ignored_terminator: "ignores-terminator", "--filter input/", "`;;` does not end";
    names_a_dropped_last_line: "drops-last-line", "--via file", "without a newline";
    names_an_ignored_file: "ignores-bad-file", "--via file", "missing file";
    names_a_crash_on_a_directory: "directory-crash", "--filter input/", "directory";
    names_a_hang_at_the_end_of_input:
        "hangs-at-end-of-input", "--filter terminator-or --timeout 1", "ends without `;;`";
}

#[test]
fn a_filter_or_a_style_does_not_change_the_cause() {
    for (switches, filter, cause) in [
        ("assert-text", "pairs/add-int8", "`assert` compares text"),
        ("assert-never", "pairs/mul-int8", "`assert` fails"),
        ("reversed", "div-by-int8-zero", "operands are reversed"),
        ("left-type", "int8-widens", "wrong type"),
        ("flt-min", "double-sub-underflows", "`FLT_MIN`"),
        ("no-overflow-check", "mul-of-negatives", "overflow and underflow of results"),
        ("goes-on,errors-on-stdout,banner,prompt", "traps/assert", "goes on"),
        ("no-exit-check,leaks", "no-exit", "without `exit`"),
    ] {
        assert_only_cause(switches, &format!("--filter {filter}"), cause);
    }
}

#[test]
fn random_programs_lead_to_the_same_causes() {
    for (switches, cause) in [
        ("reversed", "operands are reversed"),
        ("flt-min", "`FLT_MIN`"),
        ("left-type", "wrong type"),
        ("goes-on", "goes on"),
        ("no-overflow-check", "overflow and underflow of results"),
    ] {
        assert_only_cause(switches, "--random 60 --seed 1 --via file", cause);
    }
}

macro_rules! styles {
    ($($name:ident: $switches:literal;)*) => {$(
        #[test]
        fn $name() {
            for flags in ["", "--random 150 --seed 1"] {
                let text = report($switches, flags, 0);
                // `--random` writes one more line, with its seed, to standard error.
                assert!(text.lines().count() < 25, "{text}");
            }
        }
    )*};
}

styles! {
    passes_a_plain_vm: "none";
    passes_a_banner_and_a_prompt: "banner,prompt,six-decimals,warns-after-exit,leaks";
    passes_errors_on_stdout: "errors-on-stdout,parses-first,newline-after-print,six-digits";
    passes_the_other_reading_of_each_open_question:
        "empty-dump-fails,infinity,floors,no-real-mod,assert-ignores-types,regex";
}

#[test]
fn an_open_question_takes_one_line() {
    let text = report("empty-dump-fails,infinity,no-real-mod,regex", "--via file", 0);
    for words in ["`dump` of an empty stack", "divided by zero", "`mod` of reals", "100,000"] {
        assert_eq!(text.matches(words).count(), 1, "{text}");
    }
}

#[test]
fn the_largest_float_is_written_exactly() {
    let text = report("no-long-literals", "--random 300 --seed 1 --via file --all", 0);
    assert!(text.contains("340282346638528859811704183484516925440.0"), "{text}");
    assert!(!text.contains("float(34028235"), "{text}");
}

#[test]
fn causes_are_listed_from_the_most_basic() {
    let text = report("no-exit-check,assert-text,reversed-mod,flt-min", "--via file", 1);
    let expected = ["`FLT_MIN`", "reversed", "compares text", "without `exit`"];
    assert_eq!(fixes(&text).len(), expected.len(), "{text}");
    assert!(fixes(&text).iter().zip(expected).all(|(fix, words)| fix.contains(words)), "{text}");
}

#[test]
fn an_error_for_the_wrong_reason_does_not_pass() {
    for case in ["float-add-overflows", "double-literal-too-large"] {
        assert_only_cause("no-long-literals", &format!("--filter {case}"), "fits its type");
    }
}

#[test]
fn a_banner_does_not_hide_a_basic_cause() {
    assert_only_cause("no-stdin,banner", "--filter pop", "standard input");
}

#[test]
fn a_long_banner_does_not_hide_the_output() {
    let text = report("long-banner,reversed", "--filter sub-order --via file", 1);
    assert!(text.contains("got:      (its banner, 9 lines)\n            12\n"), "{text}");
}

#[test]
fn a_prompt_may_count_the_lines() {
    report("numbered-prompt", "--filter sequences/ --via stdin", 0);
    assert_only_cause("numbered-prompt,reversed", "--filter sub-order --via stdin", "reversed");
}

#[test]
fn the_example_has_only_the_comment_that_fails() {
    let text = report("comment-needs-blank", "--filter lexing/comment --via file", 1);
    assert!(text.contains(" 2 | dump;note\n") && text.matches("note\n").count() == 1, "{text}");
}

#[test]
fn lost_digits_are_named_although_sub_is_reversed() {
    let sum = "push double(7654321.0)\npush double(1.0)\nadd\npush double(-7654321.0)\nadd";
    let sandbox = Sandbox::with(&[("s.avm", &format!("{sum}\ndump ; out: 1\nexit"))]);
    let text = report_in(&sandbox, "stores-%g,reversed-sub", "s.avm", 1);
    assert!(matches!(fixes(&text)[..], [only] if only.contains("lose digits")), "{text}");
}

#[test]
fn a_vm_that_writes_a_file_does_not_disturb_itself() {
    let sandbox = Sandbox::with(&[]);
    report_in(&sandbox, "shared-file", "--filter pairs/add --jobs 8", 0);
    assert_eq!(sandbox.files(), ["scratch"]);
}

#[test]
fn a_slow_vm_is_not_called_hung() {
    // It needs over 3 seconds for this case.
    report("slow", "--filter many-values --via file --timeout 2", 0);
}

#[test]
fn all_and_junit_list_every_case() {
    let sandbox = Sandbox::with(&[]);
    let text = report_in(&sandbox, "reversed", "--filter pairs/sub --all --junit out.xml", 1);
    let xml = String::from_utf8(sandbox.read("out.xml")).unwrap();
    assert_eq!(text.matches("FAIL pairs/").count(), 25);
    assert_eq!(xml.matches("<failure").count(), 25);

    report_in(&sandbox, "dumps-types", "--filter pairs/sub --junit out.xml", 1);
    let xml = String::from_utf8(sandbox.read("out.xml")).unwrap();
    assert!(xml.contains(r#"<testsuites name="avm-test" tests="26" failures="1">"#), "{xml}");
    assert_eq!(xml.matches("<skipped/>").count(), 25);
}
