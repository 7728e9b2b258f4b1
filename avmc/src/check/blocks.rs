//! A program as basic blocks, and the ways that lead out of each.

use std::collections::BTreeMap;

use shared::internal::code::{self, Instruction};
use shared::internal::{ArgumentKind, MAX_ARRAYS, Opcode, OutOfMemory, REGISTERS, check_available};

use super::apply::CertainTrap;
use super::state::AbstractState;
use crate::emit::Emitter;

/// The memory for a block without its state.
const BYTES_PER_BLOCK: usize = 512;

/// Faulty lines, for an editor that wants the pass to go on with the line after each.
///
/// Each is a placeholder instruction, and its key is the offset after that. It has an opcode if only
/// its operand is faulty.
pub type Gaps = BTreeMap<usize, Option<Opcode>>;

pub struct Blocks<'a> {
    pub program: &'a Emitter,
    gaps: &'a Gaps,
    /// The offset of each block: the start, each target, and what follows each call. With gaps,
    /// a block also starts after each instruction that does not fall through.
    pub starts: Vec<usize>,
    /// The blocks that are called, in order.
    pub functions: Vec<usize>,
}

/// A way out of a block.
#[derive(Clone, Copy)]
pub enum Exit {
    /// By a jump, or by falling through.
    To(usize),
    /// It returns to the next block.
    Call(usize),
    Return,
}

impl<'a> Blocks<'a> {
    /// The jumps of `program` must be patched.
    pub fn of(program: &'a Emitter, gaps: &'a Gaps) -> Result<Self, OutOfMemory> {
        check_available(program.labels.count().saturating_mul(BYTES_PER_BLOCK))?;
        let mut starts = vec![0];
        let mut called = Vec::new();
        for (offset, target) in program.labels.resolved() {
            starts.push(target as usize);
            let jump = code::decode(&program.code, offset as usize);
            if let Some(call) = jump.filter(|it| it.opcode == Opcode::Call) {
                starts.push(call.next);
                called.push(target as usize);
            }
        }
        if !gaps.is_empty() {
            let all = code::instructions(&program.code).map(|(_, instruction)| instruction);
            starts.extend(all.filter(|it| !it.opcode.falls_through()).map(|it| it.next));
        }
        for offsets in [&mut starts, &mut called] {
            offsets.sort_unstable();
            offsets.dedup();
        }
        let mut blocks = Self { program, gaps, starts, functions: Vec::new() };
        blocks.functions = called.into_iter().map(|offset| blocks.at(offset)).collect();
        Ok(blocks)
    }

    pub fn count(&self) -> usize {
        self.starts.len()
    }

    /// Returns the block that has the code at `offset`.
    pub fn at(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    /// Returns the registers that a call of a block sets aside.
    pub fn locals(&self, block: usize) -> &'a [u8] {
        self.program.locals_at(self.starts[block])
    }

    /// Returns the words of code in a block.
    pub fn size(&self, block: usize) -> usize {
        self.starts.get(block + 1).unwrap_or(&self.program.code.len()) - self.starts[block]
    }

    /// Returns the state in which the program starts.
    pub fn first_state(&self) -> AbstractState {
        // A faulty program may have any number of names. Those past the limits are only in gaps.
        let registers = self.program.register_count().min(REGISTERS);
        AbstractState::at_start(registers, self.program.arrays.count().min(MAX_ARRAYS))
    }

    /// Moves a state past an instruction or a gap, and returns the trap that is certain, if any.
    pub fn step(&self, state: &mut AbstractState, instruction: Instruction) -> Option<CertainTrap> {
        let Some(&gap) = self.gaps.get(&instruction.next) else {
            return state.apply(instruction, &self.program.constants);
        };
        // Only what is true for every operand is kept.
        match gap {
            None | Some(Opcode::Call) => state.forget(),
            Some(opcode @ (Opcode::Store | Opcode::Alloc)) => {
                state.apply_effect(opcode);
                state.forget_registers_and_arrays();
            }
            Some(opcode) => state.apply_effect(opcode),
        }
        None
    }

    /// Moves a state through a block, and calls `leave` at each way out.
    pub fn follow(
        &self,
        block: usize,
        mut state: AbstractState,
        mut leave: impl FnMut(Exit, &AbstractState),
    ) {
        for instruction in self.instructions(block) {
            let [taken, onward] = self.exits_of(block, instruction);
            // `read` jumps without its value. The others jump after they have taken theirs.
            let before = (instruction.opcode == Opcode::ReadOr).then(|| state.clone());
            self.step(&mut state, instruction);
            if let Some(exit) = taken {
                leave(exit, before.as_ref().unwrap_or(&state));
            }
            if let Some(exit) = onward {
                leave(exit, &state);
            }
        }
    }

    /// Returns the ways out of a block.
    pub fn exits(&self, block: usize) -> impl Iterator<Item = Exit> {
        self.instructions(block).flat_map(move |each| self.exits_of(block, each)).flatten()
    }

    /// Returns where an instruction may jump, and the next block if it may fall into that.
    fn exits_of(&self, block: usize, instruction: Instruction) -> [Option<Exit>; 2] {
        let Instruction { opcode, argument, next, .. } = instruction;
        let taken = match opcode {
            Opcode::Call => Some(Exit::Call(self.at(argument))),
            Opcode::Ret => Some(Exit::Return),
            _ if opcode.info().argument == ArgumentKind::Label => Some(Exit::To(self.at(argument))),
            _ => None,
        };
        let falls_out = opcode.falls_through() && self.starts.get(block + 1) == Some(&next);
        [taken, falls_out.then_some(Exit::To(block + 1))]
    }

    /// Returns the instructions of a block, up to the first one that does not fall through.
    fn instructions(&self, block: usize) -> impl Iterator<Item = Instruction> + use<'a> {
        let words = &self.program.code;
        let end = self.starts.get(block + 1).copied();
        std::iter::successors(code::decode(words, self.starts[block]), move |last| {
            let goes_on = last.opcode.falls_through() && Some(last.next) != end;
            code::decode(words, last.next).filter(|_| goes_on)
        })
    }
}
