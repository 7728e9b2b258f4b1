//! Commas: `1,5` is one number in half the world, and two in the other half.

use shared::internal::MINUS_SIGNS;

/// What a comma in the input means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comma {
    /// It separates numbers. But a word that is one number in some country, such as `1,5` or
    /// `1,000.5`, is refused, since reading it as two would give a wrong result without a word.
    #[default]
    Checked,
    /// It always separates numbers.
    List,
    /// It is the decimal mark, and a point is refused.
    Decimal,
}

/// The ways in which a word with commas is one number. Each is written with a decimal point.
pub struct Readings {
    pub with_decimal_comma: Option<String>,
    pub with_thousands: Option<String>,
}

impl Readings {
    /// Returns the readings of `word`, if it has any. `is_quoted` says that it stands between two `"`.
    pub fn of(word: &str, is_quoted: bool) -> Option<Self> {
        let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
        let digits = unsigned(mantissa);
        let (before, after) = digits.split_once(',').filter(|_| is_digits(unsigned(exponent)))?;
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, "0"));
        // `5,42,100` is more likely three columns, so groups like these need one more sign.
        let is_likely = (is_quoted || word.contains(",000")) && mantissa == word;
        let has_groups = is_grouped(whole, ',') || is_likely && is_loosely_grouped(whole);
        let with_thousands = if has_groups && is_digits(fraction) {
            Some(word.replace(',', ""))
        } else {
            let is_number = is_grouped(before, '.') && is_digits(after);
            is_number.then(|| word.replace('.', "").replace(',', "."))
        };
        let with_decimal_comma =
            (is_digits(before) && is_digits(after)).then(|| word.replace(',', "."));
        let has_reading = with_thousands.is_some() || with_decimal_comma.is_some();
        has_reading.then_some(Self { with_decimal_comma, with_thousands })
    }
}

fn unsigned(number: &str) -> &str {
    number.strip_prefix(|sign| sign == '+' || MINUS_SIGNS.contains(&sign)).unwrap_or(number)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `text` has up to eight commas, with groups as in India, `1,23,456`, or as elsewhere.
fn is_loosely_grouped(text: &str) -> bool {
    let groups: Vec<_> = text.split(',').take(10).collect();
    let [first, middle @ .., last] = &groups[..] else { return false };
    groups.iter().all(|group| is_digits(group))
        && first.len() <= 3
        && middle.len() <= 7
        && middle.iter().all(|group| matches!(group.len(), 2 | 3))
        && last.len() == 3
}

/// Whether `text` is up to three digits, and then one to three groups of `mark` and three digits.
fn is_grouped(text: &str, mark: char) -> bool {
    const MAX_LENGTH: usize = "999,999,999,999".len();
    text.split_once(mark).is_some_and(|(first, groups)| {
        let is_group = |group: &str| group.len() == 3 && is_digits(group);
        text.len() <= MAX_LENGTH
            && first.len() <= 3
            && is_digits(first)
            && groups.split(mark).all(is_group)
    })
}
