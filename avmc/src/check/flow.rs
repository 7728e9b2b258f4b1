//! The data-flow pass: the abstract state at the start of each basic block.
//!
//! Blocks that are joined by jumps, or by falling through, form a *procedure*. A `ret` may return
//! to every call of its procedure, so all those calls go on with the same state.

use std::collections::BTreeSet;

use shared::internal::code::{self, Instruction};
use shared::internal::{ArgumentKind, MAX_ARRAYS, Opcode, OutOfMemory, REGISTERS, check_available};

use super::gap::Gaps;
use super::junction::Junction;
use super::state::{AbstractState, CertainTrap};
use crate::emit::Emitter;

/// The memory for a block without its state.
const BYTES_PER_BLOCK: usize = 256;

/// The memory that is allowed for the states of one visit.
const BYTES_PER_VISIT: usize = 4096;
const VISITS_PER_MEMORY_CHECK: usize = 1024;

/// The result of the pass for one program.
pub struct Flow<'a> {
    pub program: &'a Emitter,
    gaps: &'a Gaps,
    /// The offset of each block: the start, each target, and what follows each call.
    starts: Vec<usize>,
    /// One for each block, and then one for the return from each block's procedure.
    junctions: Vec<Junction>,
    /// For each block, the first block of its procedure.
    procedures: Vec<usize>,
    /// Each procedure that is called, with each block that it returns to.
    return_sites: BTreeSet<(usize, usize)>,
}

impl<'a> Flow<'a> {
    /// Runs the pass on a program whose jumps are patched.
    pub fn solve(program: &'a Emitter) -> Result<Self, OutOfMemory> {
        static NO_GAPS: Gaps = Gaps::new();
        Self::solve_with_gaps(program, &NO_GAPS)
    }

    /// Like [`solve`](Self::solve), for a program that may have faulty lines. One of those may be
    /// meant as a jump, so code that seems unreachable then starts with an unknown state.
    pub fn solve_with_gaps(program: &'a Emitter, gaps: &'a Gaps) -> Result<Self, OutOfMemory> {
        check_available(program.labels.count().saturating_mul(BYTES_PER_BLOCK))?;
        let mut starts = vec![0];
        for (offset, target) in program.labels.resolved() {
            let jump = code::decode(&program.code, offset as usize);
            starts.push(target as usize);
            starts.extend(jump.filter(|it| it.opcode == Opcode::Call).map(|call| call.next));
        }
        if !gaps.is_empty() {
            let all = code::instructions(&program.code).map(|(_, instruction)| instruction);
            starts.extend(all.filter(|it| !it.opcode.falls_through()).map(|it| it.next));
        }
        starts.sort_unstable();
        starts.dedup();
        let junctions = (0..2 * starts.len()).map(|_| Junction::default()).collect();
        let procedures = (0..starts.len()).collect();
        let mut flow =
            Self { program, gaps, starts, junctions, procedures, return_sites: BTreeSet::new() };
        flow.find_procedures();
        // A faulty program may have any number of names. Those past the limits are only in gaps.
        let registers = program.register_count().min(REGISTERS);
        let mut state = AbstractState::at_start(registers, program.arrays.count().min(MAX_ARRAYS));
        flow.propagate(0, &state)?;
        if !gaps.is_empty() {
            state.forget();
            for block in 0..flow.starts.len() {
                if flow.junctions[block].state.is_none() {
                    flow.propagate(block, &state)?;
                }
            }
        }
        Ok(flow)
    }

    /// Calls `visit` for each instruction in order, with the state before it. `visit` must apply
    /// the instruction to that state. There is no state if no run can reach the instruction.
    pub fn walk(&self, mut visit: impl FnMut(usize, Instruction, Option<&mut AbstractState>)) {
        let mut blocks = self.starts.iter().zip(&self.junctions).peekable();
        let mut state = None;
        for (offset, instruction) in code::instructions(&self.program.code) {
            if let Some((_, junction)) = blocks.next_if(|&(&start, _)| start == offset) {
                state.clone_from(&junction.state);
            }
            visit(offset, instruction, state.as_mut());
            if !instruction.opcode.falls_through() {
                state = None;
            }
        }
    }

    /// Moves a state past an instruction or a gap, and returns the trap that is certain, if any.
    pub fn step(&self, state: &mut AbstractState, instruction: Instruction) -> Option<CertainTrap> {
        let Some(gap) = self.gaps.get(&instruction.next) else {
            return state.apply(instruction, &self.program.constants);
        };
        gap.apply(state);
        None
    }

    /// Returns the state in which a call of the code at `offset` returns, if it can return.
    pub fn returned_from(&self, offset: usize) -> Option<&AbstractState> {
        self.junctions[self.starts.len() + self.procedures[self.block_at(offset)]].state.as_ref()
    }

    /// Returns whether a run can get to the code at `offset` from inside a call.
    pub fn is_called(&self, offset: usize) -> bool {
        self.sites_of(self.procedures[self.block_at(offset)]).next().is_some()
    }

    fn block_at(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    fn sites_of(&self, procedure: usize) -> impl Iterator<Item = usize> {
        self.return_sites.range((procedure, 0)..(procedure + 1, 0)).map(|&(_, site)| site)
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

    /// Joins blocks into procedures, by union-find.
    fn find_procedures(&mut self) {
        for block in 0..self.starts.len() {
            for Instruction { opcode, argument, next, .. } in self.instructions(block) {
                let is_call = opcode == Opcode::Call;
                if opcode.info().argument == ArgumentKind::Label && !is_call {
                    self.unite(block, self.block_at(argument));
                }
                if (opcode.falls_through() || is_call) && self.starts.get(block + 1) == Some(&next)
                {
                    self.unite(block, block + 1);
                }
            }
        }
        for block in 0..self.starts.len() {
            self.procedures[block] = self.root(block);
        }
    }

    fn unite(&mut self, a: usize, b: usize) {
        let a = self.root(a);
        let b = self.root(b);
        self.procedures[a.max(b)] = a.min(b);
    }

    fn root(&mut self, mut block: usize) -> usize {
        while self.procedures[block] != block {
            self.procedures[block] = self.procedures[self.procedures[block]];
            block = self.procedures[block];
        }
        block
    }

    /// Follows every path from a block that has no state yet.
    fn propagate(&mut self, entry: usize, state: &AbstractState) -> Result<(), OutOfMemory> {
        self.junctions[entry].state = Some(state.clone());
        // The earliest block goes first, so code without backward jumps is visited once.
        let mut waiting = BTreeSet::from([entry]);
        let mut visits = 0_usize;
        while let Some(index) = waiting.pop_first() {
            visits += 1;
            if visits.is_multiple_of(VISITS_PER_MEMORY_CHECK) {
                check_available(VISITS_PER_MEMORY_CHECK * BYTES_PER_VISIT)?;
            }
            self.junctions[index].visits += 1;
            let Some(state) = self.junctions[index].state.clone() else { continue };
            match index.checked_sub(self.starts.len()) {
                None => self.visit_block(index, state, &mut waiting),
                Some(procedure) => {
                    for site in self.sites_of(procedure).collect::<Vec<_>>() {
                        self.flow_to(site, &state, &mut waiting);
                    }
                }
            }
        }
        Ok(())
    }

    fn visit_block(
        &mut self,
        block: usize,
        mut state: AbstractState,
        waiting: &mut BTreeSet<usize>,
    ) {
        for instruction @ Instruction { opcode, argument, next, .. } in self.instructions(block) {
            // `read` jumps without its value. The others jump after they have taken theirs.
            if opcode == Opcode::ReadOr {
                self.flow_to(self.block_at(argument), &state, waiting);
            }
            self.step(&mut state, instruction);
            if opcode.info().argument == ArgumentKind::Label && opcode != Opcode::ReadOr {
                self.flow_to(self.block_at(argument), &state, waiting);
            }
            if opcode == Opcode::Call {
                let callee = self.procedures[self.block_at(argument)];
                self.return_sites.insert((callee, block + 1));
                if let Some(returned) = self.returned_from(argument).cloned() {
                    self.flow_to(block + 1, &returned, waiting);
                }
            } else if opcode == Opcode::Ret {
                self.flow_to(self.starts.len() + self.procedures[block], &state, waiting);
            } else if opcode.falls_through() && self.starts.get(block + 1) == Some(&next) {
                self.flow_to(block + 1, &state, waiting);
            }
        }
    }

    fn flow_to(&mut self, junction: usize, state: &AbstractState, waiting: &mut BTreeSet<usize>) {
        if self.junctions[junction].admit(state) {
            waiting.insert(junction);
        }
    }
}
