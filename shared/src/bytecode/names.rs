//! A list of the names of registers, arrays, host functions or labels, and finding those that
//! are probably misspelt.

use super::code::{self, Word};
use super::error::LoadError;
use crate::instruction::{ArgumentKind, Opcode};
use crate::limits::{MAX_ARRAYS, NUMBERED_REGISTERS, REGISTERS};
use crate::memory::check_available;
use crate::text::rules::is_name;
use crate::text::suggest::near_miss;

/// Distinct lower-case names, kept as the file has them: in one text, separated by spaces.
#[derive(Debug)]
pub struct NameList {
    text: Box<str>,
    /// Where each name starts, and where one more would.
    starts: Vec<u32>,
    /// The [`key`] of each name that one byte can select. Labels are never looked up.
    keys: Vec<u128>,
}

const KEY_BYTES: usize = 15;

/// Returns the first bytes of a name in lower case and its length, as one number.
#[inline(always)]
fn key(name: &str) -> u128 {
    let kept = name.len().min(KEY_BYTES);
    let mut bytes = [name.len().min(KEY_BYTES + 1) as u8; KEY_BYTES + 1];
    bytes[..kept].copy_from_slice(&name.as_bytes()[..kept]);
    bytes.make_ascii_lowercase();
    u128::from_le_bytes(bytes)
}

impl NameList {
    /// Checks a list of at most `max` names of this kind.
    pub(super) fn new(text: &str, max: usize, kind: &str) -> Result<Self, LoadError> {
        // A name takes at least two bytes of the file, and at most 48 of the lists below.
        check_available(text.len() + 48 * max.min(text.len().div_ceil(2)))?;
        let mut starts = vec![0];
        let mut end = 0;
        for name in text.split(' ').filter(|_| !text.is_empty()) {
            if starts.len() > max {
                return Err(LoadError::malformed(format!(
                    "there are more than {max} {kind} names"
                )));
            }
            if !is_name(name) || name.bytes().any(|byte| byte.is_ascii_uppercase()) {
                return Err(LoadError::malformed(format!(
                    "one {kind} name is not a lower-case name"
                )));
            }
            end += name.len() as u32 + 1;
            starts.push(end);
        }
        let keys = text.split(' ').take((starts.len() - 1).min(256)).map(key).collect();
        let list = Self { text: text.into(), starts, keys };
        let mut sorted: Vec<_> = list.iter().collect();
        sorted.sort_unstable();
        if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(LoadError::malformed(format!("one {kind} name appears twice")));
        }
        Ok(list)
    }

    /// How many there are.
    #[inline]
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The name at `index`, which must be below the count.
    pub fn get(&self, index: usize) -> &str {
        &self.text[self.starts[index] as usize..self.starts[index + 1] as usize - 1]
    }

    /// The index of a name in any letter case.
    #[inline(always)]
    pub fn find(&self, name: &str) -> Option<usize> {
        // An embedder may do this for each run. For a literal, the compiler works out the key.
        if name.len() <= KEY_BYTES {
            let wanted = key(name);
            return self.keys.iter().position(|&key| key == wanted);
        }
        self.iter().position(|known| known.eq_ignore_ascii_case(name))
    }

    /// Each in turn.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.count()).map(|index| self.get(index))
    }
}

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
