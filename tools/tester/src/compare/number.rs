//! Whether a number that another implementation printed is the right one, in its own style.

/// The relative error of reading a printed `float` or `double` as if it were exact.
const FLOAT_SLACK: f64 = f32::EPSILON as f64;
const DOUBLE_SLACK: f64 = 2.0 * f64::EPSILON;

/// Returns the relative error to allow in the numbers that `program` prints.
pub fn slack_for(program: &str) -> f64 {
    if program.to_ascii_lowercase().contains("float") { FLOAT_SLACK } else { DOUBLE_SLACK }
}

/// Returns whether `printed` is `expected`, rounded to the digits that it shows. It must show at
/// least six significant digits or six decimals, except that it may leave out zeros at the end.
pub fn agrees(printed: &str, expected: f64, slack: f64) -> bool {
    // Rounded up, the largest double is too large to read. A tenth of it is not.
    if expected.abs() > f64::MAX / 2.0
        && let Some((digits, exponent)) = printed.split_once(['e', 'E'])
        && let Ok(exponent) = exponent.parse::<i16>()
    {
        return agrees(&format!("{digits}e{}", i32::from(exponent) - 1), expected / 10.0, slack);
    }
    let Some(value) = printed.parse().ok().filter(|value: &f64| value.is_finite()) else {
        return false;
    };
    let coarsest = (expected.abs().log10().floor() - 5.0).max(-6.0);
    let half_a_digit = 0.5 * 10_f64.powf(last_digit(printed).min(coarsest));
    (value - expected).abs() <= half_a_digit + expected.abs() * slack
}

/// Returns the length of the number at the start of `text`, in any usual notation. It is 0 if there
/// is none.
pub fn length(text: &[u8]) -> usize {
    let digits_from = |at: usize| at + text[at..].iter().take_while(|b| b.is_ascii_digit()).count();
    let sign_from = |at: usize| at + usize::from(matches!(text.get(at), Some(b'-' | b'+')));
    let mut end = digits_from(sign_from(0));
    if text.get(end) == Some(&b'.') {
        end = digits_from(end + 1);
    }
    if !text[..end].iter().any(u8::is_ascii_digit) {
        return 0;
    }
    if matches!(text.get(end), Some(b'e' | b'E')) {
        let exponent = sign_from(end + 1);
        end = Some(digits_from(exponent)).filter(|&after| after > exponent).unwrap_or(end);
    }
    end
}

/// Returns whether `expected` is one of the numbers in `text`, whatever stands around it.
pub fn appears(expected: f64, text: &[u8]) -> bool {
    let mut rest = text;
    while !rest.is_empty() {
        let (number, after) = rest.split_at(length(rest).max(1));
        if str::from_utf8(number).is_ok_and(|number| agrees(number, expected, 0.0)) {
            return true;
        }
        rest = after;
    }
    false
}

/// Returns the power of ten of the last digit that is not a zero at the end.
fn last_digit(printed: &str) -> f64 {
    let (digits, exponent) = printed.split_once(['e', 'E']).unwrap_or((printed, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let zeros = digits.bytes().rev().filter(|&byte| byte != b'.').take_while(|&byte| byte == b'0');
    exponent.parse().unwrap_or(0.0) - decimals as f64 + zeros.count() as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accepts_the_usual_styles() {
        for (printed, expected) in [
            ("42.420000", 42.42),
            ("42.419998", 42.42),
            ("2.0", 2.0),
            ("0", -0.0),
            ("0.333333", 1.0 / 3.0),
            ("0.000000", 1e-9),
            ("2.14748e+09", 2_147_483_647.0),
            ("2147480000", 2_147_483_647.0),
            ("3.4E38", 3.4e38),
            ("1.79769313486232e+308", f64::MAX),
        ] {
            assert!(agrees(printed, expected, FLOAT_SLACK), "{printed}");
        }
    }

    #[test]
    fn refuses_a_wrong_or_missing_digit() {
        for (printed, expected) in [
            ("3", 3.5),
            ("4", 3.5),
            ("0.333", 1.0 / 3.0),
            ("2147483646", 2_147_483_647.0),
            ("-5", 5.0),
            ("inf", f64::MAX),
            ("five", 5.0),
        ] {
            assert!(!agrees(printed, expected, DOUBLE_SLACK), "{printed}");
        }
    }
}
