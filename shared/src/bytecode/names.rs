//! A list of the names of registers, arrays, host functions or labels.

use super::error::LoadError;
use crate::memory::check_available;
use crate::text::rules::is_name;

/// Distinct lower-case names, kept as the file has them: in one text, separated by spaces.
#[derive(Debug)]
pub struct NameList {
    text: Box<str>,
    /// Where each name starts, and where one more would.
    starts: Vec<u32>,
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
        let list = Self { text: text.into(), starts };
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
        // An embedder may do this for each run. Most names differ in length, and most are asked
        // for in lower case, so those two tests come first.
        let name = name.as_bytes();
        self.starts.array_windows().position(|&[start, end]| {
            let known = || &self.text.as_bytes()[start as usize..][..name.len()];
            (end - start) as usize == name.len() + 1
                && (known() == name || known().eq_ignore_ascii_case(name))
        })
    }

    /// Each in turn.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.count()).map(|index| self.get(index))
    }
}
