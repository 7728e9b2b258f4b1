//! Finding a type that holds a number, for the help of a message.

use super::types::Type;
use super::value::Operand;

/// Every whole number below this is exact in a `double`, and prints with all its digits.
pub const EXACT_WHOLE_LIMIT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// Returns the types to suggest for a number that `ty` cannot hold, narrowest first. `float` is not
/// among them: an integer is meant exactly, and a `float` would round a large one.
pub fn wider_types(ty: Type) -> impl Iterator<Item = Type> {
    Type::ALL.iter().copied().filter(move |&wider| wider > ty && wider != Type::Float)
}

/// Whether `ty` holds the number in `text`. One that is written as an integer must stay exact.
pub fn holds(ty: Type, text: &str) -> bool {
    let is_integer = !text.contains(['.', 'e', 'E']);
    Operand::parse(ty, text).is_ok_and(|it| !is_integer || it.value.abs() < EXACT_WHOLE_LIMIT)
}

/// Returns the narrowest type that [`holds`] a number which `ty` does not.
pub fn wider_type_for(ty: Type, text: &str) -> Option<Type> {
    wider_types(ty).find(|&wider| holds(wider, text))
}
