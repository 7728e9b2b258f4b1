//! An earlier moment of a run, to compare the present with.

use shared::internal::Array;
use shared::{Operand, Type};

use super::run::Run;

/// Only this many values, calls and elements are copied, so that a step is fast on any machine.
const MAX_COPIED: usize = 4096;

pub struct Baseline {
    pub steps: u64,
    pub offset: usize,
    pub output_length: u64,
    pub stack: Top<Operand>,
    pub return_offsets: Top<u32>,
    registers: Vec<Option<Operand>>,
    arrays: Vec<OldArray>,
}

/// The top of a stack.
pub struct Top<T> {
    pub depth: usize,
    pub items: Vec<T>,
}

enum OldArray {
    Copied(Array),
    Large { ty: Option<Type>, length: usize },
}

impl<T: Copy + PartialEq> Top<T> {
    fn of(stack: &[T]) -> Self {
        Self { depth: stack.len(), items: stack[stack.len().saturating_sub(MAX_COPIED)..].into() }
    }

    /// Returns whether `item` is new at `index`, which counts from the bottom.
    pub fn is_changed(&self, index: usize, item: T) -> bool {
        let copied = index.checked_sub(self.depth - self.items.len());
        copied.is_some_and(|index| self.items.get(index) != Some(&item))
    }
}

impl Baseline {
    pub fn of(run: &Run) -> Self {
        let view = run.view();
        let array = |array: &Array| match array.length() {
            ..=MAX_COPIED => OldArray::Copied(array.clone()),
            length => OldArray::Large { ty: array.ty(), length },
        };
        Self {
            steps: run.steps(),
            offset: view.offset,
            output_length: run.output().length(),
            stack: Top::of(run.machine().stack()),
            return_offsets: Top::of(view.return_offsets),
            registers: view.registers.into(),
            arrays: view.arrays.iter().map(array).collect(),
        }
    }

    pub fn is_register_changed(&self, run: &Run, register: usize) -> bool {
        self.registers[register] != run.view().registers[register]
    }

    /// In a large array, only the element of the latest `put` is known to have changed.
    pub fn is_element_changed(&self, run: &Run, array: usize, index: usize) -> bool {
        match &self.arrays[array] {
            OldArray::Copied(old) => old.get(index) != run.view().arrays[array].get(index),
            OldArray::Large { .. } => {
                let access = run.access(array);
                access.index == index && access.written_at > Some(self.steps)
            }
        }
    }

    /// Returns whether anything in the array has changed.
    pub fn is_array_changed(&self, run: &Run, array: usize) -> bool {
        let new = &run.view().arrays[array];
        match &self.arrays[array] {
            OldArray::Copied(old) => old != new,
            OldArray::Large { ty, length } => {
                new.ty() != *ty
                    || new.length() != *length
                    || run.access(array).written_at > Some(self.steps)
            }
        }
    }
}
