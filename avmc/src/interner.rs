//! Numbering things in order of first use.
//!
//! A large program has hundreds of thousands of constants or labels. Keeping only their numbers in
//! the hash table takes a quarter of the memory that a map would.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// Finds a key's number. The keys themselves are kept by the caller, who looks them up in `key_of`.
#[derive(Default)]
pub struct Interner {
    numbers: HashTable<u32>,
    hasher: RandomState,
}

impl Interner {
    /// The number of `key`. One that is new gets the next number, and the caller must then keep it.
    pub fn number<K: Hash + Eq>(&mut self, key: K, key_of: impl Fn(usize) -> K) -> usize {
        let next = self.numbers.len() as u32;
        let is_it = |&number: &u32| key_of(number as usize) == key;
        let rehash = |&number: &u32| self.hasher.hash_one(key_of(number as usize));
        *self.numbers.entry(self.hasher.hash_one(&key), is_it, rehash).or_insert(next).get()
            as usize
    }

    /// Makes room for so many more keys. If the system refuses, all keys are forgotten.
    pub fn reserve<K: Hash>(&mut self, keys: usize, key_of: impl Fn(usize) -> K) -> Option<()> {
        let (count, room) = (self.numbers.len(), self.numbers.capacity());
        if count + keys <= room {
            return Some(());
        }
        // Growing by itself, the table would fetch the keys in random order, and be held twice.
        let hash = |&number: &u32| self.hasher.hash_one(key_of(number as usize));
        self.numbers = HashTable::new();
        self.numbers.try_reserve((count + keys).max(2 * room), hash).ok()?;
        for number in 0..count as u32 {
            self.numbers.insert_unique(hash(&number), number, hash);
        }
        Some(())
    }
}

/// Names, in lower case and in one string.
#[derive(Default)]
pub struct Names {
    interner: Interner,
    text: String,
    ends: Vec<u32>,
}

fn name<'a>(text: &'a str, ends: &[u32], number: usize) -> &'a str {
    let start = number.checked_sub(1).map_or(0, |previous| ends[previous]);
    &text[start as usize..ends[number] as usize]
}

impl Names {
    /// The number of a name in any letter case, which is added if it is new.
    pub fn number(&mut self, written: &str) -> usize {
        let start = self.text.len();
        self.text.push_str(written);
        self.text[start..].make_ascii_lowercase();
        let number =
            self.interner.number(&self.text[start..], |at| name(&self.text, &self.ends, at));
        if number == self.ends.len() {
            self.ends.push(self.text.len() as u32);
        } else {
            self.text.truncate(start);
        }
        number
    }

    pub fn get(&self, number: usize) -> &str {
        name(&self.text, &self.ends, number)
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// These names, separated by spaces.
    pub fn join(&self, numbers: impl Iterator<Item = usize>) -> String {
        numbers.flat_map(|number| [" ", self.get(number)]).skip(1).collect()
    }

    /// Makes room for so many more names of ordinary length, unless the system refuses.
    pub fn reserve(&mut self, names: usize) -> Option<()> {
        self.text.try_reserve(32 * names).ok()?;
        self.ends.try_reserve(names).ok()?;
        self.interner.reserve(names, |at| name(&self.text, &self.ends, at))
    }
}
