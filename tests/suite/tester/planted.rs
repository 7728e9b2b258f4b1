//! One bug at a time in the student VM. `avm-test` must fail it, and name that cause and no other.

use super::student::assert_only_cause;

/// Each row is the switches, the flags, and some words of the cause. Starting the VM takes most of
/// the time, so a bug meets only some cases, unless `AVM_WHOLE_SUITE` is set.
macro_rules! bugs {
    ($($name:ident: $switches:literal, $flags:literal, $cause:literal;)*) => {$(
        #[test]
        fn $name() {
            assert_only_cause($switches, &with_chosen_cases($flags), $cause);
        }
    )*};
}

fn with_chosen_cases(flags: &str) -> String {
    if std::env::var_os("AVM_WHOLE_SUITE").is_none() {
        return flags.into();
    }
    let words: Vec<_> = flags.split_whitespace().collect();
    let others: Vec<_> = words.chunks(2).filter(|flag| flag[0] != "--filter").collect();
    others.concat().join(" ")
}

bugs! {
    names_no_standard_input: "no-stdin", "", "does not read a program from standard input";
    names_a_trace: "traces", "--filter pop", "such as a trace";
    names_a_changing_prompt: "length-in-prompt", "--filter pop", "On standard input";
    names_types_in_dump: "dumps-types", "", "more than bare numbers";
    names_a_heading_in_dump: "dumps-heading", "", "more than bare numbers";
    names_dump_order:
        "dumps-oldest-first", "--filter instructions/", "from the newest to the oldest";
    names_a_dump_that_clears: "dump-clears", "--filter instructions/", "`dump` changes the stack";
    names_int8_as_character: "dumps-characters", "--filter instructions/", "as a character";
    names_too_few_decimals: "two-decimals", "--filter pairs/div-double", "too few digits";
    names_flt_min: "flt-min", "--filter float-", "`FLT_MIN`";
    names_an_ignored_exit: "ignores-exit", "--filter instructions/", "`exit` does not stop";
    names_going_on: "goes-on", "--filter traps/", "goes on after an error";
    names_silence: "silent", "--filter no-exit", "without an error message";
    names_uncaught_exceptions: "uncaught", "--filter input/", "exception that nothing catches";
    names_a_missing_instruction: "no-mod", "--filter mod", "rejected, even with small integers";
    names_a_result_at_the_bottom:
        "result-at-bottom", "--filter instructions/", "replace exactly the top two";
    names_reversed_operands: "reversed", "--filter int8-", "operands are reversed";
    names_one_reversed_operation: "reversed-mod", "--filter order", "operands are reversed";
    names_the_left_type: "left-type", "--filter int8-", "wrong type";
    names_a_type_that_is_too_wide: "always-double", "--filter int8-int", "wrong type";
    names_the_type_without_assert:
        "lower-type,assert-ignores-types", "--filter widens", "wrong type";
    names_six_digits: "stores-%g", "--filter ranges/double", "lose digits";
    names_six_digits_in_integers: "stores-all-%g", "--filter ranges/int32", "lose digits";
    names_six_decimals: "stores-%f", "--filter ranges/double", "lose digits";
    names_wrong_arithmetic: "add-subtracts", "--filter instructions/", "wrong result";
    names_assert_of_text: "assert-text", "--filter assert", "`assert` compares text";
    names_an_assert_that_fails: "assert-never", "--filter assert", "`assert` fails";
    names_an_assert_that_passes: "assert-always", "--filter assert", "`assert` passes";
    names_an_assert_that_pops: "assert-pops", "--filter assert", "`assert` changes the stack";
    names_a_loose_assert: "assert-loose", "--filter assert", "`assert` is too loose";
    names_comments: "no-inline-comments", "--filter lexing/", "comment is not ignored";
    names_division_by_zero: "no-zero-check", "--filter by-int", "division by zero. The VM crashes";
    names_a_sanitizer_report: "sanitizer", "--filter on-empty", "enough values. The VM crashes";
    names_overflow: "no-overflow-check", "--filter int8-", "overflow and underflow of results";
    names_negative_products:
        "no-check-of-negative-products", "--filter int8-mul", "operand is negative";
    names_literal_overflow: "no-literal-check", "--filter literal", "underflow of literals";
    names_print_of_any_type: "prints-any-type", "--filter print", "`print` does not check";
    names_no_exit: "no-exit-check", "--filter exit", "without `exit`";
    names_skipped_lines: "skips-unknown-lines", "--filter errors/", "no syntax error";
    names_malformed_numbers: "reads-number-prefix", "--filter errors/", "malformed number";
    names_an_ignored_terminator: "ignores-terminator", "--filter input/", "`;;` does not end";
    names_a_dropped_last_line: "drops-last-line", "--filter input/", "without a newline";
    names_an_ignored_file: "ignores-bad-file", "--filter input/", "missing file";
    names_a_crash_on_a_directory: "directory-crash", "--filter input/", "directory";
    names_a_hang_at_the_end_of_input:
        "hangs-at-end-of-input", "--filter terminator-or --timeout 1", "ends without `;;`";
    names_a_computed_zero:
        "mod-checks-literal-zero", "--filter int8-mod", "misses other cases. Look at `mod`.";
    names_minus_zero_in_mod:
        "mod-misses-minus-zero", "--filter minus-zero", "misses other cases. Look at `mod`.";
    names_a_zero_compared_as_text:
        "zero-as-text", "--filter padded-zero", "misses other cases.";
    names_a_zero_of_another_type:
        "zero-check-needs-one-type", "--filter zero-under", "misses other cases.";
    names_zero_by_zero:
        "zero-by-zero", "--filter under-a-zero", "misses other cases.";
    names_no_zero_check_in_mod:
        "no-zero-check-in-mod", "--filter by-int", "no check for division by zero. Look at `mod`.";
    names_no_zero_check_in_one_type:
        "no-zero-check-in-int16", "--filter by-int", "no check for division by zero";
    names_a_zero_check_in_mul:
        "zero-check-in-mul", "--filter mul-plain", "is rejected. Look at `mul`.";
    names_a_zero_check_of_the_dividend:
        "zero-check-of-dividend", "--filter plain-operands", "is rejected. Look at `div`, `mod`.";
    names_a_lower_limit_as_text:
        "lower-limit-as-text", "--filter int8-below", "underflow of literals";
    names_an_upper_limit_as_text:
        "upper-limit-as-text", "--filter holds-nines", "fits its type is rejected";
    names_limits_by_length: "limits-by-length", "--filter int16-above", "underflow of literals";
    names_a_literal_that_wraps_at_32_bits:
        "wraps-at-32-bits", "--filter int8-above", "underflow of literals";
    names_a_literal_that_wraps_at_64_bits:
        "wraps-at-64-bits", "--filter int32-below", "underflow of literals";
    names_unchecked_negative_literals:
        "no-check-of-negative-literals", "--filter int16-below", "underflow of literals";
    names_unchecked_real_literals:
        "no-check-of-real-literals", "--filter float-above", "underflow of literals";
    names_an_unchecked_literal_in_assert:
        "no-literal-check-in-assert", "--filter when-compared", "underflow of literals";
    names_limits_that_are_excluded:
        "excludes-limits", "--filter holds-its-edges", "fits its type is rejected";
    names_a_symmetric_range:
        "symmetric-range", "--filter holds-its-edges", "fits its type is rejected";
    names_a_fraction_in_an_integer:
        "fraction-in-integer", "--filter errors/fraction", "malformed number";
    names_rejected_leading_zeros: "no-leading-zeros", "--filter padded", "leading zeros";
    names_a_rejected_double_zero: "no-double-zero", "--filter holds-padded", "leading zeros";
    names_octal: "octal", "--filter holds-padded", "leading zeros";
    names_a_rejected_minus_zero: "no-minus-zero", "--filter holds-minus", "`-0` is rejected";
    names_a_rejected_minus: "no-minus", "--filter int8-holds", "Negative numbers";
    names_no_underflow_check:
        "no-underflow-check", "--filter int8-add", "overflow and underflow of results";
    names_no_overflow_check_in_sub:
        "no-overflow-check-in-sub", "--filter far-past", "or incomplete. Look at `sub`.";
    names_no_overflow_check_in_div:
        "no-overflow-check-in-div", "--filter far-past", "or incomplete. Look at `div`.";
    names_no_overflow_check_in_one_type:
        "no-overflow-check-in-float", "--filter float-add", "overflow and underflow of results";
    names_unchecked_mixed_types:
        "no-check-of-mixed-types", "--filter with-an-int8", "overflow and underflow of results";
    names_unchecked_computed_operands:
        "no-check-of-computed-operands", "--filter int8-add", "overflow and underflow of results";
    names_a_check_of_only_the_sign:
        "checks-only-the-sign", "--filter far-past", "overflow and underflow of results";
    names_results_that_exclude_the_limits:
        "results-exclude-limits", "--filter reach-the-edges", "result fits its type is rejected";
    names_a_trap_on_the_lowest_integer:
        "traps-on-lowest", "--filter lowest-div", "lowest integer is divided by -1";
    names_a_quotient_with_a_fraction: "keeps-fraction", "--filter div-int", "not truncated";
    names_a_hidden_fraction: "hides-fraction", "--filter div-int", "not truncated";
    names_a_rounded_quotient: "rounds-quotient", "--filter int8-div", "not truncated";
    names_a_truncated_real_quotient:
        "real-div-truncates", "--filter float-div", "wrong result. Look at `div`.";
    names_a_wrong_remainder:
        "nearest-remainder", "--filter int8-mod", "wrong result. Look at `mod`.";
    names_a_difference_without_sign:
        "sub-drops-sign", "--filter int8-sub", "wrong result. Look at `sub`.";
    names_a_product_with_the_wrong_sign:
        "mul-keeps-minus", "--filter int8-mul", "wrong result. Look at `mul`.";
    names_reversed_sub:
        "reversed-sub", "--filter int8-sub", "right of the operator. Look at `sub`.";
    names_reversed_div:
        "reversed-div", "--filter int8-div", "right of the operator. Look at `div`.";
    names_operands_reversed_by_type:
        "wider-first", "--filter pairs/sub-int8", "operands are reversed";
    names_the_right_type: "right-type", "--filter pairs/add-int16", "wrong type";
    names_zeros_trimmed_by_dump: "dump-trims-zeros", "--filter int8-", "`10` becomes `1`";
    names_zeros_trimmed_from_reals: "dump-trims-reals", "--filter float-holds", "`10` becomes `1`";
    names_zeros_trimmed_from_results: "results-trim-zeros", "--filter int8-add", "`10` becomes `1`";
    names_a_dump_without_fractions:
        "dumps-whole-part", "--filter holds-fractions", "comes out wrong";
    names_a_dump_of_the_top_only:
        "dumps-top", "--filter instructions/", "does not print every value";
    names_a_dump_to_standard_error: "dumps-to-stderr", "--filter pop", "writes to standard error";
    names_an_assert_of_the_bottom: "asserts-bottom", "--filter assert", "not look at the top";
    names_an_assert_of_a_prefix: "assert-prefix", "--filter int8-assert", "`assert` passes";
    names_an_assert_without_sign: "assert-drops-sign", "--filter int8-assert", "`assert` passes";
    names_an_assert_of_at_most: "assert-at-most", "--filter int8-assert", "`assert` passes";
    names_an_assert_of_the_whole_part:
        "assert-whole-part", "--filter traps/assert", "`assert` is too loose";
    names_an_assert_on_an_empty_stack:
        "asserts-nothing-quietly", "--filter on-empty", "enough values. Look at `assert`.";
    names_a_pop_on_an_empty_stack:
        "pops-nothing-quietly", "--filter on-empty", "enough values. Look at `pop`.";
    names_arithmetic_on_one_value: "keeps-one-value", "--filter on-one-value", "enough values";
    names_a_pop_of_the_bottom: "pops-bottom", "--filter instructions/", "`pop` does not remove";
    names_a_print_that_pops: "print-pops", "--filter instructions/", "`print` does not write";
    names_a_print_of_the_number:
        "prints-number", "--filter instructions/", "`print` does not write";
    names_a_dangling_message: "dangling", "--filter traps/", "dangling pointer";
    names_a_dangling_message_that_is_often_empty:
        "dangling,often-empty", "--filter no-exit", "dangling pointer";
    names_a_dangling_message_on_stdout:
        "dangling,errors-on-stdout", "--filter traps/", "dangling pointer";
    names_going_on_after_assert:
        "goes-on-after-assert", "--filter traps/assert", "goes on after an error";
    names_silence_on_one_error: "silent-zero", "--filter by-int", "without an error message";
    names_a_crash_on_every_error: "aborts", "--filter traps/", "crashes where it should stop";
    names_a_parenthesis_in_a_comment: "last-parenthesis", "--filter lexing/", "such as `)`";
    names_a_semicolon_in_a_comment: "last-semicolon", "--filter lexing/", "holds certain text";
    names_exit_in_a_comment: "exit-in-comment", "--filter comment", "holds certain text";
    names_an_empty_comment: "comment-needs-text", "--filter lexing/", "comment is not ignored";
    names_a_comment_without_a_blank:
        "comment-needs-blank", "--filter lexing/", "comment is not ignored";
    names_a_comment_line: "no-comment-lines", "--filter lexing/", "comment is not ignored";
    names_an_empty_line: "no-empty-lines", "--filter lexing/", "Empty lines";
    names_a_stop_at_an_empty_line: "stops-at-empty-line", "--filter lexing/", "Empty lines";
    names_a_conversion_to_the_left_type:
        "converts-to-left", "--filter pairs/add", "different types";
    names_an_assert_in_double: "assert-in-double", "--filter assert", "`assert` fails";
    names_a_crash_on_crlf: "crashes-on-cr", "--filter input/", "ends in CRLF";
    names_an_extra_operand: "ignores-extra-operand", "--filter errors/", "no syntax error";
    names_a_word_after_exit: "exit-takes-a-word", "--filter extra-word", "such as `exit f`";
    names_a_word_after_print: "print-takes-a-word", "--filter extra-word", "such as `print f`";
    names_dump_order_beside_an_infinity:
        "dumps-oldest-first,infinity", "--filter float", "from the newest to the oldest";
    names_a_conversion_with_the_right_type:
        "integer-divisor-truncates", "--filter pairs/div-float", "different types";
    names_an_error_for_a_lone_exit: "lone-exit", "--filter exit", "with only `exit`";
    names_an_error_for_a_lone_exit_on_stdout:
        "lone-exit,errors-on-stdout", "--filter exit", "with only `exit`";
    names_an_error_after_every_program: "error-at-the-end", "--filter pop", "yet gives an error";
    names_a_letter_in_a_comment: "ascii-comments", "--filter lexing/", "such as `é`.";
    names_the_line_after_the_last:
        "reads-past-the-end,no-empty-lines,errors-on-stdout,parses-first", "--filter lexing/", "end of a file";
    names_a_remark_on_a_right_result: "remarks-on-real-mod", "--filter pairs/mod", "other text";
    names_a_number_that_print_joins_to_the_next:
        "prints-others-as-numbers", "--filter print", "`print` does not check";
    names_a_crash_on_minus_one: "mul-traps-on-minus-one", "--filter mul-plain", "crashes. Look at `mul`.";
    names_a_crash_after_the_message: "crashes-after-overflow", "--filter int8-a", "but then it crashes";
    names_a_word_after_dump: "ignores-extra-operand", "--filter extra-word", "no syntax error";
    names_a_longer_mnemonic: "matches-prefix", "--filter errors/", "no syntax error";
}
