//! Testing many items at once.

use wide::u8x16;

/// Returns a bit for each item that passes `test`, the first item lowest. If `test` has no branch,
/// this takes only a few vector instructions.
#[inline(always)]
pub fn bit_mask<T: Copy>(items: &[T; 64], test: impl Fn(T) -> bool) -> u64 {
    let mut flags = [0; 64];
    for (flag, &item) in flags.iter_mut().zip(items) {
        *flag = if test(item) { u8::MAX } else { 0 };
    }
    let [a, b, c, d] = *flags.as_chunks().0 else { unreachable!() };
    let bits = |group| u64::from(u8x16::new(group).move_mask() as u16);
    bits(a) | bits(b) << 16 | bits(c) << 32 | bits(d) << 48
}
