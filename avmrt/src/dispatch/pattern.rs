//! Which neighbours are fused.
//!
//! Over half of the instructions in a typical loop only move a value: `push` and `load` bring an
//! operand, and `store` takes a result away. Going to the next handler takes longer than that. So a
//! common run of instructions, a *pattern*, has one handler for all of it: a *superinstruction*.
//! The families below are the runs that `--profile` finds most often.

use std::fmt;

use shared::internal::Opcode::{self, *};
use shared::internal::Operation;
use shared::internal::code::{LONG_WORDS, is_long};

/// A `load`, or a `push`. Decoding gives the constant a register, so the two are alike.
const VALUE: &[Opcode] = &[Load];
const SUM: &[Opcode] = &[Add, Sub];
const SUM_OR_PRODUCT: &[Opcode] = &[Add, Sub, Mul];
const ARITHMETIC: &[Opcode] = &[Add, Sub, Mul, Div, Mod, And, Or, Xor, Shl, Shr, Wadd, Wmul];
const BRANCH: &[Opcode] = &[Jeq, Jne, Jlt, Jle, Jgt, Jge];

/// Each has the choices for one instruction after another. Every unbroken part of it is a pattern
/// too, so operands may also come from the stack, and a result may stay there. A jump comes last.
const FAMILIES: &[&[&[Opcode]]] = &[
    // Statements: `x = a + b`, `x = a * b + c`, `x += a * b`, and moves.
    &[VALUE, VALUE, ARITHMETIC, &[Store]],
    &[VALUE, VALUE, &[Mul], VALUE, &[Add, Sub, Div, Mod], &[Store]],
    &[VALUE, VALUE, &[Mul, Div], SUM, &[Store]],
    &[VALUE, &[Store], VALUE, &[Store]],
    &[&[Store, Swap], &[Store]],
    &[VALUE, &[Neg, Abs, Sqrt, Cast], &[Store]],
    &[VALUE, VALUE, VALUE, SUM_OR_PRODUCT],
    &[VALUE, &[Dup], &[Mul]],
    // Tests, and the two usual ends of a counted loop.
    &[VALUE, VALUE, BRANCH],
    &[&[Dup, Over], VALUE, BRANCH],
    &[VALUE, VALUE, &[Mod, And], VALUE, &[Jeq, Jne]],
    &[VALUE, VALUE, SUM, &[Store], &[Jmp]],
    &[VALUE, VALUE, SUM, &[Dup], &[Store], VALUE, BRANCH],
    // Arrays: `a[i]`, `a[i + 1]` and `a[i * n + j]`, and what is done with the element.
    &[VALUE, VALUE, &[Get], SUM_OR_PRODUCT, &[Store]],
    &[VALUE, VALUE, SUM, &[Get], SUM_OR_PRODUCT],
    &[VALUE, VALUE, SUM, &[Get], &[Store]],
    &[VALUE, VALUE, &[Mul], VALUE, &[Add], &[Get]],
    &[VALUE, &[Get], VALUE, BRANCH],
    &[VALUE, &[Get], &[Store]],
    &[VALUE, VALUE, &[Get], &[Put]],
    &[VALUE, VALUE, &[Put]],
    &[VALUE, SUM_OR_PRODUCT, &[Put]],
    // Arguments and results.
    &[VALUE, VALUE, SUM, &[Call]],
    &[VALUE, VALUE, &[Call]],
    &[&[Dup, Swap], VALUE, SUM, &[Call]],
    &[&[Local], &[Store], &[Store], &[Store]],
    &[&[Local], &[Store], VALUE, VALUE, BRANCH],
    &[&[Load, Add], &[Ret]],
];

/// The opcodes of a superinstruction, one in each byte, from the lowest byte up. The highest bit of
/// the last one selects a [`variant`](Self::variant).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pattern(u64);

pub const PATTERN_COUNT: usize = LIST.count;

/// Every pattern, in ascending order. Each instruction alone is one.
pub static PATTERNS: [Pattern; PATTERN_COUNT] = *LIST.patterns.first_chunk().expect("it has room");

impl Pattern {
    /// The most instructions in a pattern.
    pub const MAX_LENGTH: usize = size_of::<Self>();

    /// The most values that a pattern holds at a time.
    pub const WINDOW: usize = 4;

    /// It has the number 0, and stands for code that is not decoded.
    pub const EMPTY: Self = Self(0);

    /// A `push` of one word whose constant has no register. The opcode `push` stands for the long form.
    pub const SHORT_PUSH: Self = Self::EMPTY.then(Push).variant();

    const VARIANT_BIT: u8 = 0x80;

    /// The same, with the other form of its last instruction. For `call` and `ret` that is the one which
    /// sets registers aside and restores them, so a program without `local` pays nothing for those.
    /// For `get` and `put` it is the one which tells a debugger the index.
    pub const fn variant(self) -> Self {
        Self(self.0 | (Self::VARIANT_BIT as u64) << ((self.length() as u32 - 1) * u8::BITS))
    }

    /// Whether its instruction at this index has its other form.
    pub const fn is_variant(self, index: usize) -> bool {
        self.0.to_le_bytes()[index] & Self::VARIANT_BIT != 0
    }

    /// Returns its index among `PATTERNS`, if it has a handler.
    pub fn number(self) -> Option<usize> {
        PATTERNS.binary_search(&self).ok()
    }

    /// How many instructions it stands for.
    pub const fn length(self) -> usize {
        (u64::BITS - self.0.leading_zeros()).div_ceil(u8::BITS) as usize
    }

    /// Its instruction at this index, if it has so many.
    pub const fn opcode(self, index: usize) -> Option<Opcode> {
        if index >= self.length() {
            return None;
        }
        Opcode::from_number(self.0.to_le_bytes()[index] & !Self::VARIANT_BIT)
    }

    /// The operation of its instruction at this index, if there is one.
    pub const fn operation(self, index: usize) -> Option<Operation> {
        if let Some(opcode) = self.opcode(index) { opcode.operation() } else { None }
    }

    /// The same with one more instruction, which must fit.
    pub const fn then(self, opcode: Opcode) -> Self {
        Self(self.0 | (opcode as u64) << (self.length() as u32 * u8::BITS))
    }

    /// The words of code that come before its instruction at `index`.
    pub const fn words_before(self, index: usize) -> usize {
        let Some(last) = index.checked_sub(1) else { return 0 };
        self.words_before(last)
            + match self.opcode(last) {
                Some(opcode) if is_long(opcode) && self.0 != Self::SHORT_PUSH.0 => LONG_WORDS,
                Some(_) => 1,
                None => 0,
            }
    }

    /// If the machine is brought up to date after the instruction at `index`, returns the
    /// instructions since that was last done. It is at the end, and after one that cannot be repeated.
    pub const fn commit_after(self, index: usize) -> Option<i64> {
        if index + 1 != self.length() && !matches!(self.opcode(index), Some(Store | Put)) {
            return None;
        }
        let mut first = index;
        while first > 0 && self.commit_after(first - 1).is_none() {
            first -= 1;
        }
        Some((index + 1 - first) as i64)
    }

    /// How many values it takes from the stack, and the most that it has in their place at a commit.
    pub const fn stack_needs(self) -> (usize, usize) {
        let mut depth = 0;
        let mut lowest = 0;
        let mut highest = 0;
        let mut index = 0;
        while let Some(opcode) = self.opcode(index)
            && let Some((inputs, outputs)) = opcode.stack_effect()
        {
            depth -= inputs as isize;
            lowest = if depth < lowest { depth } else { lowest };
            depth += outputs as isize;
            assert!(depth - lowest <= Self::WINDOW as isize);
            if depth > highest && self.commit_after(index).is_some() {
                highest = depth;
            }
            index += 1;
        }
        (lowest.unsigned_abs(), highest.abs_diff(lowest))
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = (0..).map_while(|index| Some(self.opcode(index)?.info().mnemonic));
        out.pad(&names.collect::<Vec<_>>().join(" "))
    }
}

/// A sorted set that can be built while compiling.
struct List {
    patterns: [Pattern; 1024],
    count: usize,
}

const LIST: List = {
    let mut list = List { patterns: [Pattern::EMPTY; _], count: 1 };
    list.add_all(Pattern::EMPTY, &[Opcode::ALL]);
    list.add(Pattern::SHORT_PUSH);
    list.add(Pattern::EMPTY.then(Get).variant());
    list.add(Pattern::EMPTY.then(Put).variant());
    let mut families = FAMILIES;
    while let [mut family, ref others @ ..] = *families {
        while let [_, rest @ ..] = family {
            list.add_all(Pattern::EMPTY, family);
            family = rest;
        }
        families = others;
    }
    list
};

impl List {
    /// Adds each way in which `start` can go on with the first of `choices`, the second, and so on.
    const fn add_all(&mut self, start: Pattern, choices: &[&[Opcode]]) {
        let [mut opcodes, ref later @ ..] = *choices else { return };
        while let [opcode, others @ ..] = opcodes {
            self.add(start.then(*opcode));
            if let Call | Ret = opcode {
                self.add(start.then(*opcode).variant());
            }
            self.add_all(start.then(*opcode), later);
            opcodes = others;
        }
    }

    const fn add(&mut self, pattern: Pattern) {
        let mut index = self.count;
        while self.patterns[index - 1].0 > pattern.0 {
            index -= 1;
        }
        if self.patterns[index - 1].0 != pattern.0 {
            self.patterns.split_at_mut(self.count + 1).0.split_at_mut(index).1.rotate_right(1);
            self.patterns[index] = pattern;
            self.count += 1;
        }
    }
}
