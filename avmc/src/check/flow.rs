//! The data-flow pass: the abstract state at the start of each basic block.
//!
//! Blocks that are joined by jumps, or by falling through, form a *procedure*. A `ret` may return
//! to every call of its procedure, so the state at all those `ret`s holds after each of the calls.
//! Where the function has an effect, that says more.

use std::collections::BTreeMap;

use shared::internal::OutOfMemory;
use shared::internal::code::{self, Instruction};

use super::blocks::{Blocks, Exit, Gaps};
use super::effects;
use super::junction::{Junction, Waiting};
use super::state::AbstractState;
use crate::emit::Emitter;

/// The result of the pass for one program.
pub struct Flow<'a> {
    pub blocks: Blocks<'a>,
    paths: Paths,
}

/// What is known so far.
struct Paths {
    /// One for each block, and then one for the return from each block's procedure.
    junctions: Vec<Junction>,
    /// For each block, the first block of its procedure.
    procedures: Vec<usize>,
    effects: BTreeMap<usize, AbstractState>,
    /// Each call that is reached, by the procedure that it calls and the block that it returns to.
    calls: BTreeMap<(usize, usize), Call>,
    waiting: Waiting<usize>,
}

struct Call {
    function: usize,
    before: AbstractState,
}

impl<'a> Flow<'a> {
    /// Runs the pass on a program whose jumps are patched. A gap may be meant as a jump, so if there
    /// are any, code that seems unreachable starts with an unknown state.
    pub fn solve(program: &'a Emitter, gaps: &'a Gaps) -> Result<Self, OutOfMemory> {
        let blocks = Blocks::of(program, gaps)?;
        let mut paths = Paths {
            effects: effects::find(&blocks)?,
            junctions: (0..2 * blocks.count()).map(|_| Junction::default()).collect(),
            procedures: procedures(&blocks),
            calls: BTreeMap::new(),
            waiting: Waiting::default(),
        };
        paths.propagate(&blocks, 0, &blocks.first_state())?;
        if !gaps.is_empty() {
            let unknown = blocks.first_state().forgotten();
            for block in 0..blocks.count() {
                if paths.junctions[block].state.is_none() {
                    paths.propagate(&blocks, block, &unknown)?;
                }
            }
        }
        Ok(Self { blocks, paths })
    }

    /// Calls `visit` for each instruction in order, with the state before it. `visit` must apply
    /// the instruction to that state. There is no state if no run can reach the instruction.
    pub fn walk(&self, mut visit: impl FnMut(usize, Instruction, Option<&mut AbstractState>)) {
        let mut blocks = self.blocks.starts.iter().zip(&self.paths.junctions).peekable();
        let mut state = None;
        for (offset, instruction) in code::instructions(&self.blocks.program.code) {
            if let Some((_, junction)) = blocks.next_if(|&(&start, _)| start == offset) {
                state.clone_from(&junction.state);
            }
            visit(offset, instruction, state.as_mut());
            if !instruction.opcode.falls_through() {
                state = None;
            }
        }
    }

    /// Returns the state in which a call of the code at `offset` returns, if it can return.
    pub fn after_call(&self, offset: usize, before: &AbstractState) -> Option<AbstractState> {
        self.paths.after_call(&self.blocks, self.blocks.at(offset), before)
    }

    /// Returns whether a run can get to the code at `offset` from inside a call.
    pub fn is_called(&self, offset: usize) -> bool {
        self.paths.calls_of(self.paths.procedures[self.blocks.at(offset)]).next().is_some()
    }
}

impl Paths {
    /// Follows every path from a block that has no state yet.
    fn propagate(
        &mut self,
        blocks: &Blocks<'_>,
        entry: usize,
        state: &AbstractState,
    ) -> Result<(), OutOfMemory> {
        self.flow_to(entry, state);
        while let Some(index) = self.waiting.next()? {
            let Some(state) = self.junctions[index].visit() else { continue };
            match index.checked_sub(blocks.count()) {
                None => blocks
                    .follow(index, state, |exit, state| self.leave(blocks, index, exit, state)),
                Some(procedure) => {
                    for site in self.calls_of(procedure).collect::<Vec<_>>() {
                        self.return_to(blocks, procedure, site);
                    }
                }
            }
        }
        Ok(())
    }

    fn leave(&mut self, blocks: &Blocks<'_>, block: usize, exit: Exit, state: &AbstractState) {
        match exit {
            Exit::To(next) => self.flow_to(next, state),
            Exit::Return => self.flow_to(self.return_of(block), state),
            Exit::Call(function) => {
                let procedure = self.procedures[function];
                self.flow_to(function, &state.without_locals(blocks.locals(function)));
                self.calls.insert((procedure, block + 1), Call { function, before: state.clone() });
                self.return_to(blocks, procedure, block + 1);
            }
        }
    }

    fn return_to(&mut self, blocks: &Blocks<'_>, procedure: usize, site: usize) {
        let Call { function, before } = &self.calls[&(procedure, site)];
        if let Some(after) = self.after_call(blocks, *function, before) {
            self.flow_to(site, &after);
        }
    }

    /// An effect knows the caller's values. The joined returns know the registers that it reads.
    fn after_call(
        &self,
        blocks: &Blocks<'_>,
        function: usize,
        before: &AbstractState,
    ) -> Option<AbstractState> {
        let joined = self.junctions[self.return_of(function)].state.as_ref()?;
        let own = self.effects.get(&function).and_then(|effect| before.after_call(effect));
        let after = own.map_or_else(|| joined.clone(), |own| own.narrowed_by(joined));
        Some(after.with_locals_of(before, blocks.locals(function)))
    }

    /// Returns the junction for the return from the procedure of a block.
    fn return_of(&self, block: usize) -> usize {
        self.procedures.len() + self.procedures[block]
    }

    /// Returns each block that a call of the procedure returns to.
    fn calls_of(&self, procedure: usize) -> impl Iterator<Item = usize> {
        self.calls.range((procedure, 0)..(procedure + 1, 0)).map(|(&(_, site), _)| site)
    }

    fn flow_to(&mut self, junction: usize, state: &AbstractState) {
        if self.junctions[junction].admit(state) {
            self.waiting.add(junction);
        }
    }
}

/// Returns the first block of each block's procedure. They are joined by union-find.
fn procedures(blocks: &Blocks<'_>) -> Vec<usize> {
    let mut parents: Vec<_> = (0..blocks.count()).collect();
    for block in 0..blocks.count() {
        for exit in blocks.exits(block) {
            let next = match exit {
                Exit::To(next) => next,
                Exit::Call(_) => block + 1,
                Exit::Return => continue,
            };
            let [ours, theirs] = [block, next].map(|block| root(&mut parents, block));
            parents[ours.max(theirs)] = ours.min(theirs);
        }
    }
    (0..blocks.count()).map(|block| root(&mut parents, block)).collect()
}

fn root(parents: &mut [usize], mut block: usize) -> usize {
    while parents[block] != block {
        parents[block] = parents[parents[block]];
        block = parents[block];
    }
    block
}
