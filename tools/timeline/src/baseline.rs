//! An earlier moment of a run, to compare the present with.

use shared::internal::Array;
use shared::internal::code::{self, Instruction};
use shared::{Operand, Type};

use crate::run::Run;
use crate::watch::{Watch, differ};

/// Only this many values, calls and elements are copied, so that a step is fast on any machine.
const MAX_COPIED: usize = 4096;

/// An earlier moment of a run. Its methods take that run as it is now.
pub struct Baseline {
    /// The instructions that had been executed.
    pub steps: u64,
    /// The bytes that had been printed.
    pub output_length: u64,
    /// The values.
    pub stack: Top<Operand>,
    /// The calls that had not returned.
    pub return_offsets: Top<u32>,
    offset: usize,
    puts: u64,
    registers: Vec<Option<Operand>>,
    arrays: Vec<OldArray>,
}

/// The top of a stack.
pub struct Top<T> {
    /// The items in the whole stack.
    pub depth: usize,
    items: Vec<T>,
}

/// The instruction that has just run.
#[derive(Clone, Copy)]
pub struct LastStep<'a> {
    /// Where it stands.
    pub offset: usize,
    /// What it is.
    pub instruction: Instruction,
    /// What it did to the top of the stack, unless it works on the whole stack.
    pub exchange: Option<Exchange<'a>>,
}

/// The values of one instruction, the top one last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exchange<'a> {
    /// Those that it took from the stack.
    pub taken: &'a [Operand],
    /// Those that it left in their place.
    pub left: &'a [Operand],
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
    pub(crate) fn of(run: &Run) -> Self {
        let view = run.view();
        let array = |array: &Array| match array.length() {
            ..=MAX_COPIED => OldArray::Copied(array.clone()),
            length => OldArray::Large { ty: array.ty(), length },
        };
        Self {
            steps: run.steps(),
            offset: view.offset,
            puts: run.puts(),
            output_length: run.output().length(),
            stack: Top::of(run.machine().stack()),
            return_offsets: Top::of(view.return_offsets),
            registers: view.registers.into(),
            arrays: view.arrays.iter().map(array).collect(),
        }
    }

    /// Returns the instruction that has run since, if exactly one has.
    pub fn last_step<'a>(&'a self, run: &'a Run) -> Option<LastStep<'a>> {
        if run.steps() != self.steps + 1 {
            return None;
        }
        let instruction = code::decode(run.view().module.code(), self.offset)?;
        // What it left is measured, since `read ... else` leaves nothing at the end of the input.
        let exchange = instruction.opcode.stack_effect().map(|(inputs, _)| Exchange {
            taken: &self.stack.items[self.stack.items.len() - inputs..],
            left: &run.machine().stack()[self.stack.depth - inputs..],
        });
        Some(LastStep { offset: self.offset, instruction, exchange })
    }

    /// Returns whether a register or an element has changed.
    pub fn is_changed(&self, run: &Run, watch: Watch) -> bool {
        match watch {
            Watch::Register(register) => differ(self.registers[register], watch.value(run)),
            Watch::Element { array, index } => match &self.arrays[array] {
                OldArray::Copied(old) => differ(old.get(index), watch.value(run)),
                // Only the element of the latest `put` is known to have changed.
                OldArray::Large { .. } => {
                    let access = run.access(array);
                    access.index == index && access.written_at > Some(self.puts)
                }
            },
        }
    }

    /// Returns whether the array has changed, where `0` equals `-0`. Of a large one, only its type,
    /// its length and its latest `get` or `put` are looked at.
    pub fn is_array_changed(&self, run: &Run, array: usize) -> bool {
        let new = &run.view().arrays[array];
        match &self.arrays[array] {
            OldArray::Copied(old) => old != new,
            OldArray::Large { ty, length } => {
                new.ty() != *ty
                    || new.length() != *length
                    || run.access(array).written_at > Some(self.puts)
            }
        }
    }
}
