//! Numbering things in order of first use.
//!
//! A large program has hundreds of thousands of constants or labels. Keeping only their numbers in
//! the hash table takes a quarter of the memory that a map would.

use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use shared::internal::OutOfMemory;

/// Finds a key's number. The keys themselves are kept by the caller, who looks them up in `key_of`.
#[derive(Default)]
pub struct Interner {
    numbers: HashTable<u32>,
    hasher: RandomState,
}

impl Interner {
    /// Assigns the next number to a key that has none. The caller must then keep the key.
    #[inline(always)]
    pub fn add<K: Hash>(&mut self, key: K, key_of: impl Fn(usize) -> K) {
        let hash = self.hasher.hash_one(key);
        let next = self.numbers.len() as u32;
        let rehash = |&number: &u32| self.hasher.hash_one(key_of(number as usize));
        self.numbers.insert_unique(hash, next, rehash);
    }

    /// The number of `key`, if it has one.
    #[inline(always)]
    pub fn find<K: Hash + Eq>(&self, key: K, key_of: impl Fn(usize) -> K) -> Option<usize> {
        let is_it = |&number: &u32| key_of(number as usize) == key;
        self.numbers.find(self.hasher.hash_one(&key), is_it).map(|&number| number as usize)
    }

    /// Makes room for this many more keys. If the system refuses, all keys are forgotten.
    #[inline]
    pub fn reserve<K: Hash>(
        &mut self,
        keys: usize,
        key_of: impl Fn(usize) -> K,
    ) -> Result<(), OutOfMemory> {
        let wanted = self.numbers.len() + keys;
        if wanted <= self.numbers.capacity() { Ok(()) } else { self.grow(wanted, key_of) }
    }

    /// Builds a larger table from the keys. If the table grew by itself, it would read the keys in
    /// random order, which is slow, and both tables would be in memory at once.
    #[cold]
    fn grow<K: Hash>(
        &mut self,
        wanted: usize,
        key_of: impl Fn(usize) -> K,
    ) -> Result<(), OutOfMemory> {
        // Each growth inserts every key again, so a table grows fourfold while that wastes little.
        const MAX_FOURFOLD_SLOTS: usize = 1 << 20;
        let capacity = |slots: usize| slots / 8 * 7;
        let mut slots = 16;
        while capacity(slots) < wanted {
            slots *= if slots < MAX_FOURFOLD_SLOTS { 4 } else { 2 };
        }
        let count = self.numbers.len() as u32;
        let hash = |&number: &u32| self.hasher.hash_one(key_of(number as usize));
        self.numbers = HashTable::new();
        self.numbers.try_reserve(capacity(slots), hash).map_err(|_| OutOfMemory)?;
        for number in 0..count {
            self.numbers.insert_unique(hash(&number), number, hash);
        }
        Ok(())
    }
}

/// Names, in lower case and in one string.
#[derive(Default)]
pub struct Names {
    interner: Interner,
    text: String,
    ends: Vec<u32>,
}

fn range(ends: &[u32], number: usize) -> Range<usize> {
    let start = number.checked_sub(1).map_or(0, |previous| ends[previous]);
    start as usize..ends[number] as usize
}

impl Names {
    /// The number of a name in any letter case, which is added if it is new.
    pub fn number(&mut self, written: &str) -> usize {
        let start = self.text.len();
        self.text.push_str(written);
        self.text[start..].make_ascii_lowercase();
        let text = self.text.as_bytes();
        let name = &text[start..];
        let name_of = |at| &text[range(&self.ends, at)];
        if let Some(number) = self.interner.find(name, name_of) {
            self.text.truncate(start);
            return number;
        }
        self.interner.add(name, name_of);
        self.ends.push(self.text.len() as u32);
        self.ends.len() - 1
    }

    pub fn get(&self, number: usize) -> &str {
        &self.text[range(&self.ends, number)]
    }

    /// The number of a name that is known, if `written` is that name in lower case.
    #[inline]
    pub fn find(&self, written: &[u8]) -> Option<usize> {
        self.interner.find(written, |at| &self.text.as_bytes()[range(&self.ends, at)])
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.count()).map(|number| self.get(number))
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// These names, separated by spaces.
    pub fn join(&self, numbers: impl Iterator<Item = usize>) -> Result<String, OutOfMemory> {
        let mut joined = String::new();
        joined.try_reserve_exact(self.text.len() + self.count())?;
        joined.extend(numbers.flat_map(|number| [" ", self.get(number)]).skip(1));
        Ok(joined)
    }

    /// Makes room for the names in a line of this many bytes. A line has at most two.
    #[inline]
    pub fn reserve_line(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        self.text.try_reserve(bytes)?;
        self.ends.try_reserve(2)?;
        self.interner.reserve(2, |at| &self.text.as_bytes()[range(&self.ends, at)])
    }
}
