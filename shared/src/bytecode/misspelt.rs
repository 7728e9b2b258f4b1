//! Registers and arrays that are probably misspelt, for `avmc --check` and for a trap's help.

use super::code::{self, Word};
use crate::instruction::{ArgumentKind, Opcode};
use crate::limits::{MAX_ARRAYS, NUMBERED_REGISTERS, REGISTERS};
use crate::text::suggest::near_miss;

/// A register or an array that the program never fills, named almost like one that it does.
/// Without such a similar name it is taken to be an input.
#[derive(Clone, Copy, Debug)]
pub struct MisspeltName<'a> {
    /// The argument of the instructions that use it.
    pub argument: (ArgumentKind, usize),
    /// Its name.
    pub written: &'a str,
    /// The similar name.
    pub meant: &'a str,
}

/// Returns the misspelt names of a program whose registers and arrays have these names.
pub fn misspelt_names<'a>(
    code: &[Word],
    registers: Vec<&'a str>,
    arrays: Vec<&'a str>,
) -> Vec<MisspeltName<'a>> {
    let mut found = Vec::new();
    for (filler, names, first) in
        [(Opcode::Store, registers, NUMBERED_REGISTERS), (Opcode::Alloc, arrays, 0)]
    {
        let mut is_filled = vec![false; REGISTERS.max(MAX_ARRAYS)];
        for (_, each) in code::instructions(code).filter(|(_, each)| each.opcode == filler) {
            is_filled[each.argument] = true;
        }
        let (filled, unfilled): (Vec<_>, Vec<_>) =
            (first..).zip(names).partition(|&(number, _)| is_filled[number]);
        for (number, written) in unfilled {
            let argument = (filler.info().argument, number);
            let meant = near_miss(written, filled.iter().map(|&(_, name)| name));
            found.extend(meant.map(|meant| MisspeltName { argument, written, meant }));
        }
    }
    found
}
