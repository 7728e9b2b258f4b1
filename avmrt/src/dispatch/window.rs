//! The top of the stack, as one operation sees it.

use shared::Operand;
use shared::internal::{Operation, UnaryOperation};

use crate::state::stack::GUARD;

/// A copy of the top values. An operation always pushes and pops in the same order, so the compiler
/// can follow each value through it. It takes no memory, and a value that is not used is never read.
pub struct Window {
    /// The newest first.
    values: [Operand; 6],
    /// How many were pushed, and are still there.
    pushed: usize,
    /// How many of the real stack were popped.
    popped: usize,
}

impl Window {
    /// `slots` start with the top three values.
    #[inline(always)]
    pub fn new(slots: &[Operand], top: Operand) -> Self {
        Self { values: [top, slots[1], slots[0], top, top, top], pushed: 0, popped: 0 }
    }

    /// Writes the new values to the slots that it was made from.
    #[inline(always)]
    pub fn write_back(&self, slots: &mut [Operand]) {
        let end = GUARD + self.pushed - self.popped;
        let mut write = |index: usize| {
            if index < self.pushed {
                slots[end - 1 - index] = self.values[index];
            }
        };
        // A loop here would keep the compiler from following the values.
        write(0);
        write(1);
        write(2);
        write(3);
    }

    /// Returns what it adds to the depth of the real stack.
    #[inline(always)]
    pub fn growth(&self) -> i32 {
        self.pushed as i32 - self.popped as i32
    }

    #[inline(always)]
    pub fn top(&self) -> Operand {
        self.values[0]
    }

    #[inline(always)]
    pub fn second(&self) -> Operand {
        self.values[1]
    }

    #[inline(always)]
    pub fn push(&mut self, value: Operand) {
        let [a, b, c, d, e, _] = self.values;
        self.values = [value, a, b, c, d, e];
        self.pushed += 1;
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Operand {
        let [top, a, b, c, d, e] = self.values;
        self.values = [a, b, c, d, e, e];
        match self.pushed {
            0 => self.popped += 1,
            _ => self.pushed -= 1,
        }
        top
    }

    #[inline(always)]
    pub fn unary(&mut self, operation: UnaryOperation) -> Option<()> {
        let result = operation.apply(self.pop()).ok()?;
        self.push(result);
        Some(())
    }

    #[inline(always)]
    pub fn binary(&mut self, operation: Operation) -> Option<()> {
        let right = self.pop();
        let left = self.pop();
        // The remainder of reals is a library call. With one call in the loop, the compiler would
        // keep less of the state in registers.
        if operation == Operation::Mod && !left.ty().max(right.ty()).is_integer() {
            return None;
        }
        self.push(operation.apply(left, right).ok()?);
        Some(())
    }
}
