//! `avm-test --random`.

use super::wrapper::{report, wrapper};

#[test]
fn a_random_difference_is_repeatable_and_shrunk() {
    let sandbox = wrapper(r#"program | awk '/^sub/ { print "swap" } 1' | avm"#);
    let text = report(&sandbox, "--random 30 --seed 5", 1);
    assert!(text.contains(" 3 | sub\n") && !text.contains("10 | "), "{text}");
    assert_eq!(text, report(&sandbox, "--random 30 --seed 5", 1));
}

#[test]
fn a_difference_without_a_name_is_shrunk() {
    let drops_third_push =
        r#"program | awk '/^push/ && ++count == 3 && !/int32/ { next } 1' | avm"#;
    let sandbox = wrapper(&format!(
        "program | grep -q mul && {{ {drops_third_push}; exit; }}; program | avm"
    ));
    let text = report(&sandbox, "--random 12 --seed 2 --via file", 1);
    assert!(text.contains("cannot name") && !text.contains(" 7 | "), "{text}");
}

#[test]
fn a_crash_without_a_name_is_shrunk() {
    let sandbox = wrapper("[ $(program | grep -c ^pop) -gt 1 ] && kill -FPE $$; program | avm");
    let text = report(&sandbox, "--random 12 --seed 2 --via file", 1);
    assert!(text.starts_with("Cause 1: The VM crashes.") && !text.contains(" 8 | "), "{text}");
}
