//! What is certain about the stack and the registers at one place.

use shared::internal::{MAX_ARRAYS, REGISTERS};

use super::value::{ARGUMENTS, AbstractValue};
use super::values::Values;

/// The values near the top that are followed. Deeper ones may be anything.
const FOLLOWED_VALUES: usize = 32;

/// Bounds on the stack and the registers.
#[derive(Clone, PartialEq, Eq)]
pub struct AbstractState {
    /// `usize::MAX` if there is no bound.
    pub max_depth: usize,
    /// The top values if they exist, oldest first.
    top: Vec<AbstractValue>,
    registers: Values,
    /// The type of the elements of each array.
    arrays: Values,
    /// Only while a function is followed on its own. `top` then starts where its arguments did.
    frame: Option<Box<Frame>>,
}

impl AbstractState {
    /// The stack is empty. A host can put anything in a register or an array.
    pub fn at_start(registers: usize, arrays: usize) -> Self {
        let [registers, arrays] = [registers, arrays].map(Values::unknown);
        Self { max_depth: 0, top: Vec::new(), registers, arrays, frame: None }
    }

    /// Turns the state at the start of the program into that at the start of any call.
    pub(super) fn into_function(self) -> Self {
        let top = (0..ARGUMENTS).rev().map(AbstractValue::argument).collect();
        Self { max_depth: usize::MAX, top, frame: Some(Box::new(Frame::UNTOUCHED)), ..self }
    }

    /// Returns the top values, oldest first.
    pub fn top(&self) -> &[AbstractValue] {
        &self.top
    }

    /// Returns the value that has `depth` others above it.
    pub(super) fn peek(&self, depth: usize) -> AbstractValue {
        self.top.iter().rev().nth(depth).copied().unwrap_or(AbstractValue::ANYTHING)
    }

    pub(super) fn push(&mut self, value: AbstractValue) {
        let room = FOLLOWED_VALUES + if self.frame.is_some() { ARGUMENTS } else { 0 };
        if self.top.len() >= room {
            self.top.remove(0);
            self.frame = None;
        }
        self.top.push(value);
        self.max_depth = self.max_depth.saturating_add(1);
    }

    pub(super) fn pop(&mut self) -> AbstractValue {
        if self.max_depth != usize::MAX {
            self.max_depth = self.max_depth.saturating_sub(1);
        }
        let value = self.top.pop();
        match (&mut self.frame, value) {
            (Some(frame), Some(_)) => frame.untouched = frame.untouched.min(self.top.len()),
            _ => self.frame = None,
        }
        value.unwrap_or(AbstractValue::ANYTHING)
    }

    pub(super) fn replace(&mut self, count: usize, values: &[AbstractValue]) {
        for _ in 0..count {
            self.pop();
        }
        for &value in values {
            self.push(value);
        }
    }

    /// Replaces the whole stack with one of at most this many values, which may be anything.
    pub(super) fn replace_stack(&mut self, max_depth: usize) {
        self.max_depth = max_depth;
        self.top = Vec::new();
        self.frame = None;
    }

    pub(super) fn register(&self, register: usize) -> AbstractValue {
        self.registers.get(register)
    }

    pub(super) fn set_register(&mut self, register: usize, value: AbstractValue) {
        self.registers.set(register, value);
        if let Some(frame) = &mut self.frame {
            frame.registers.insert(register);
        }
    }

    pub(super) fn array(&self, array: usize) -> AbstractValue {
        self.arrays.get(array)
    }

    pub(super) fn set_array(&mut self, array: usize, element: AbstractValue) {
        self.arrays.set(array, element);
        if let Some(frame) = &mut self.frame {
            frame.arrays.insert(array);
        }
    }

    /// Gives up every bound.
    pub fn forget(&mut self) {
        self.replace_stack(usize::MAX);
        self.forget_registers_and_arrays();
    }

    /// Returns a state of the same program without any bound.
    pub(super) fn forgotten(&self) -> Self {
        let mut state = self.clone();
        state.forget();
        state
    }

    pub fn forget_registers_and_arrays(&mut self) {
        for values in [&mut self.registers, &mut self.arrays] {
            (0..values.len()).for_each(|number| values.set(number, AbstractValue::ANYTHING));
        }
        if let Some(frame) = &mut self.frame {
            frame.registers = Numbers::ALL;
            frame.arrays = Numbers::ALL;
        }
    }

    /// Gives up the bounds of each value that differs from the one in `earlier`.
    pub(super) fn forget_changes_since(&mut self, earlier: &Self) {
        let tops = self.top.iter_mut().rev().zip(earlier.top.iter().rev());
        let if_same = |new, old| if new == old { new } else { AbstractValue::ANYTHING };
        tops.for_each(|(new, &old)| *new = if_same(*new, old));
        self.registers = self.registers.combined(&earlier.registers, if_same);
        self.arrays = self.arrays.combined(&earlier.arrays, if_same);
    }

    /// Returns the bounds that hold for both.
    pub fn join(&self, other: &Self) -> Self {
        let followed = self.top.len().min(other.top.len());
        let ours = &self.top[self.top.len() - followed..];
        let theirs = &other.top[other.top.len() - followed..];
        let frames = self.frame.as_ref().zip(other.frame.as_ref());
        let frames = frames.filter(|_| self.top.len() == other.top.len());
        Self {
            max_depth: self.max_depth.max(other.max_depth),
            top: ours.iter().zip(theirs).map(|(ours, theirs)| ours.or(*theirs)).collect(),
            registers: self.registers.combined(&other.registers, AbstractValue::or),
            arrays: self.arrays.combined(&other.arrays, AbstractValue::or),
            frame: frames.map(|(ours, theirs)| Box::new(ours.or(theirs))),
        }
    }

    /// Adds the bounds of `other`, which holds at the same place.
    pub(super) fn narrowed_by(mut self, other: &Self) -> Self {
        let known = self.top.len().max(other.top.len().min(self.max_depth));
        self.top = (0..known).rev().map(|depth| self.peek(depth).and(other.peek(depth))).collect();
        self.max_depth = self.max_depth.min(other.max_depth).max(known);
        self.registers = self.registers.combined(&other.registers, AbstractValue::and);
        self.arrays = self.arrays.combined(&other.arrays, AbstractValue::and);
        self
    }

    /// Returns the state at the start of a call that sets these registers aside.
    pub(super) fn without_locals(&self, locals: &[u8]) -> Self {
        let mut state = self.clone();
        locals.iter().for_each(|&it| state.set_register(it.into(), AbstractValue::ANYTHING));
        state
    }

    /// Puts back the registers that a call set aside in the state `before`.
    pub(super) fn with_locals_of(mut self, before: &Self, locals: &[u8]) -> Self {
        locals.iter().for_each(|&it| self.set_register(it.into(), before.register(it.into())));
        self
    }

    /// Returns the state after a call of a function that returns in the state `effect` when it is
    /// followed on its own. There is none if it has no effect, or takes more than there can be.
    pub(super) fn after_call(&self, effect: &Self) -> Option<Self> {
        let frame = effect.frame.as_ref()?;
        let taken = ARGUMENTS - frame.untouched;
        if taken > self.max_depth {
            return None;
        }
        let for_us = |value: AbstractValue| value.with_arguments(|depth| self.peek(depth));
        let results: Vec<_> = effect.top[frame.untouched..].iter().copied().map(for_us).collect();
        let mut after = self.clone();
        after.replace(taken, &results);
        // Some path may take fewer, so the call does not prove that the deeper values exist.
        let certain = (self.top.len() + results.len()).saturating_sub(taken);
        after.top.drain(..after.top.len().saturating_sub(certain));
        for register in (0..self.registers.len()).filter(|&it| frame.registers.contains(it)) {
            after.set_register(register, for_us(effect.registers.get(register)));
        }
        for array in (0..self.arrays.len()).filter(|&it| frame.arrays.contains(it)) {
            after.set_array(array, for_us(effect.arrays.get(array)));
        }
        Some(after)
    }
}

/// How much of its caller's state a function has touched.
///
/// A state has a frame while its depth is a fixed distance from that at the function's start.
#[derive(Clone, PartialEq, Eq)]
struct Frame {
    /// How many of the [`ARGUMENTS`], from the bottom, no instruction has taken.
    untouched: usize,
    /// The registers and the arrays that may have been replaced.
    registers: Numbers,
    arrays: Numbers,
}

/// A set of registers, or of arrays.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Numbers([u64; WORDS]);

const WORDS: usize = 4;
const _: () = assert!(REGISTERS <= 64 * WORDS && MAX_ARRAYS <= 64 * WORDS);

impl Frame {
    const UNTOUCHED: Self =
        Self { untouched: ARGUMENTS, registers: Numbers::NONE, arrays: Numbers::NONE };

    /// Returns what either has touched.
    fn or(&self, other: &Self) -> Self {
        Self {
            untouched: self.untouched.min(other.untouched),
            registers: self.registers.or(other.registers),
            arrays: self.arrays.or(other.arrays),
        }
    }
}

impl Numbers {
    const NONE: Self = Self([0; WORDS]);
    const ALL: Self = Self([u64::MAX; WORDS]);

    fn insert(&mut self, number: usize) {
        self.0[number / 64] |= 1 << (number % 64);
    }

    fn contains(&self, number: usize) -> bool {
        self.0[number / 64] & 1 << (number % 64) != 0
    }

    fn or(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}
