//! The reports of `avm-test` on the student VM: each correct style must pass, and each cause must
//! come with what its author needs.

use super::student::{assert_only_cause, fixes, report, report_in};
use super::wrapper::{self, wrapper};
use crate::support::Sandbox;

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
    passes_a_banner_and_a_prompt:
        "banner,prompt,six-decimals,warns-after-exit,leaks,nano-zone,latin-1";
    passes_errors_on_stdout: "errors-on-stdout,parses-first,newline-after-print,six-digits";
    passes_the_other_reading_of_each_open_question:
        "empty-dump-fails,infinity,floors,no-real-mod,assert-ignores-types,regex,no-line-of-blanks";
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
    assert!(text.contains(" 2 | dump;\n") && text.matches(";\n").count() == 1, "{text}");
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
    let suite = r#"<testsuite name="pairs" tests="25" failures="25" skipped="0" errors="0" time=""#;
    let time = xml.split_once(suite).and_then(|(_, rest)| rest.split_once('"'));
    assert!(time.unwrap().0.parse::<f64>().unwrap() > 0.0, "{xml}");

    report_in(&sandbox, "dumps-types", "--filter pairs/sub --junit out.xml", 1);
    let xml = String::from_utf8(sandbox.read("out.xml")).unwrap();
    assert!(xml.contains(r#"<testsuites name="avm-test" tests="26" failures="1">"#), "{xml}");
    assert_eq!(xml.matches("<skipped/>").count(), 25);
}

#[test]
fn blanks_that_the_assignment_leaves_open_are_named_in_notes() {
    let text = report("no-indented-comments,no-line-of-blanks", "--filter lexing/", 0);
    for words in ["A comment with blanks before it", "A line of only blanks", "Blanks around"] {
        assert_eq!(text.matches(words).count(), 1, "{text}");
    }
}

#[test]
fn noise_in_every_run_is_not_an_error_message() {
    assert_only_cause("nano-zone,silent", "--filter on-empty", "without an error message");
    assert_only_cause("nano-zone,no-overflow-check", "--filter int8-add", "overflow and underflow");
    report("nano-zone,errors-on-stdout", "--filter instructions/", 0);
}

#[test]
fn a_message_about_a_later_line_does_not_mean_that_the_vm_goes_on() {
    let script = "push int8(1)\npush int8(0)\ndiv ; error: division-by-zero\nassert int8(9)\nexit";
    let text = report_in(&Sandbox::with(&[("s.avm", script)]), "reversed-div", "s.avm", 1);
    assert!(matches!(fixes(&text)[..], [only] if only.contains("reversed")), "{text}");
}

#[test]
fn garbage_does_not_hide_or_change_another_cause() {
    let text = report("dangling,errors-on-stdout,zero-check-in-mul", "--filter int8-mul", 1);
    let expected = ["dangling pointer", "is rejected"];
    assert_eq!(fixes(&text).len(), expected.len(), "{text}");
    assert!(fixes(&text).iter().zip(expected).all(|(fix, words)| fix.contains(words)), "{text}");
}

#[test]
fn a_vm_that_goes_on_still_rejects_what_it_gives_a_message_for() {
    for (switches, filter, cause) in [
        ("assert-in-double", "assert-each-type", "`assert` fails"),
        ("assert-text", "pairs/add-int8-double", "`assert` compares text"),
        ("zero-check-in-mul", "int8-mul-plain", "fits its type is rejected"),
    ] {
        let switches = format!("goes-on,errors-on-stdout,{switches}");
        assert_only_cause(&switches, &format!("--filter {filter}"), cause);
    }
}

#[test]
fn a_wrong_dump_does_not_hide_the_cause_of_a_crash() {
    assert_only_cause("no-minus-in-dump,traps-on-lowest", "--filter int32-lowest-div", "by -1");
}

#[test]
fn a_crash_on_every_error_is_one_cause_also_where_the_error_is_optional() {
    assert_only_cause("aborts", "--filter lexing/indentation", "crashes where it should stop");
    assert_only_cause("uncaught", "--filter lexing/indentation", "nothing catches");
}

#[test]
fn a_cause_comes_with_a_program_that_passes() {
    let text = report("ascii-comments", "--filter comment-with-symbols --via file", 1);
    assert!(text.contains(" 1 | push int32(6);é\n"), "{text}");
    assert!(text.contains("passes:   push int32(6);note / dump / exit\n"), "{text}");
}

#[test]
fn a_remark_of_an_instruction_is_not_a_message_about_its_fault() {
    let text = report("remarks-on-real-mod,mod-misses-padded-real", "--filter float-mod-padded", 1);
    assert!(matches!(fixes(&text)[..], [only] if only.contains("misses other cases")), "{text}");
}

#[test]
fn an_error_for_a_lone_exit_is_shown_and_hides_no_other() {
    let text = report("lone-exit,errors-on-stdout", "--filter exit-alone", 1);
    assert!(text.contains("got:      Error: nothing to do\n"), "{text}");
}

#[test]
fn numbers_that_the_grammar_forbids_take_one_note() {
    let text = report("none", "--filter literal-with", 0);
    assert_eq!(text.matches("\nnote ").count(), 1, "{text}");
    assert!(text.contains("`float(5)`, `float(.5)`") && !text.contains("+1"), "{text}");
}

#[test]
fn a_stray_line_with_no_long_word_is_not_a_wrong_result() {
    let vm = wrapper("program | grep -q ^div && echo 'rv: 6'; program | avm");
    let text = wrapper::report(&vm, "--filter pairs/div-int8-int8", 1);
    assert!(matches!(fixes(&text)[..], [only] if only.contains("prints other text")), "{text}");
}

#[test]
fn an_exit_that_stops_only_on_the_last_line_fails() {
    let vm = wrapper("program | sed '$!s/^exit$//' | avm");
    let text = wrapper::report(&vm, "--filter exit-stops --via file", 1);
    assert!(matches!(fixes(&text)[..], [only] if only.contains("does not stop")), "{text}");
}

#[test]
fn lost_digits_do_not_explain_a_crash() {
    let vm = wrapper(
        "program | grep -q 2147483648 && program | grep -q ^mod && kill -FPE $$\n\
         program | sed 's/(1234567)/(1234570)/' | avm",
    );
    let text = wrapper::report(&vm, "--filter int32-lowest-mod --via file", 1);
    assert!(matches!(fixes(&text)[..], [only] if only.contains("crashes")), "{text}");
}

#[test]
fn going_on_is_told_from_a_remark_and_from_garbage() {
    let on_stdout = |switch| format!("{switch},goes-on,errors-on-stdout");
    assert_only_cause(&on_stdout("praises-assert"), "--filter assert-each", "other text");
    assert_only_cause(&on_stdout("dangling"), "--filter ranges/int8", "goes on");
}

#[test]
fn a_later_effect_of_a_bug_gets_the_name_of_that_bug() {
    for (switches, filter, cause) in [
        ("pops-bottom", "sequences/", "`pop` does not remove"),
        ("result-at-bottom", "int8-div-zero-product", "replace exactly the top two"),
        ("wider-first", "float-mod-zero-under-an-int8", "operands are reversed"),
        ("lower-type,assert-ignores-types", "print-promoted", "wrong type"),
        ("no-check-of-negative-products", "float-mul-plus-minus", "operand is negative"),
        ("no-check-of-computed-operands", "int8-mul-plus-minus", "of results is missing"),
        ("results-trim-zeros", "float-add-plus-plus-just", "`10` becomes `1`"),
    ] {
        assert_only_cause(switches, &format!("--filter {filter}"), cause);
    }
}
