//! Lowering the locals of a call.
//!
//! An inlined call sets nothing aside. Each of its locals gets a *shadow*, a cell of its own, and the
//! caller's register stays where it is. To empty a shadow is only to know that it is empty. So such
//! locals cost nothing, unless the run leaves lowered code there: see `runtime::leave`.
//!
//! A real call does set its registers aside. The `ret` cannot know which those were, but the place
//! that it returns to does, and restores them.

use std::ops::ControlFlow::Continue;

use avm_ir::{Cell, Op, SHADOWS, State, ZERO};
use shared::internal::{Module, from_raw, tag_bits};
use shared::{Operand, Type};

use super::builder::{Builder, Lowered};
use crate::hot::cache::{Cache, Variable};

/// Returns the register that each shadow stands in for.
pub fn inlined_locals(state: &State, module: &Module) -> impl Iterator<Item = u8> + Clone {
    state.inlined_returns.iter().flat_map(|&offset| module.locals_of_call(offset)).copied()
}

/// Returns the state after a `ret` in `state` has gone to `offset`. What its locals hold no longer
/// matters, so all the paths of the function share one block there.
pub fn returned_to(offset: u32, state: State, module: &Module, cache: &mut Cache) -> State {
    let locals = module.locals_of_call(offset);
    let state = State { unrestored: locals.len() as u8, ..state.at(offset as usize) };
    cache.with_contents(state, registers(locals), None)
}

fn registers(locals: &[u8]) -> impl Iterator<Item = Variable> {
    locals.iter().map(|&register| Variable::Register(register.into()))
}

impl Builder<'_> {
    /// Returns the cell that a register's name means here.
    pub fn cell_of(&self, register: u8) -> Cell {
        self.cell_under(register, SHADOWS.len())
    }

    /// Like [`cell_of`](Self::cell_of), but it looks only at the first `count` shadows.
    fn cell_under(&self, register: u8, count: usize) -> Cell {
        let shadows = SHADOWS.zip(inlined_locals(&self.state, self.module)).take(count);
        shadows
            .filter(|&(_, local)| local == register)
            .last()
            .map_or(register.into(), |(cell, _)| cell)
    }

    pub fn shadows_in_use(&self) -> usize {
        inlined_locals(&self.state, self.module).count()
    }

    /// Returns `state` with every shadow empty that none of its inlined calls has.
    pub fn without_unused_shadows(&mut self, state: State) -> State {
        let unused = SHADOWS.skip(inlined_locals(&state, self.module).count());
        self.cache.with_contents(state, unused.map(Variable::Register), None)
    }

    /// Does what the inlined calls have put off, and then sets aside the `locals` of a real call.
    /// Returns the state in which that call starts. No value of the stack may be in a register.
    pub fn set_aside(&mut self, locals: &[u8]) -> Lowered<State> {
        let state = self.state;
        let inlined = inlined_locals(&state, self.module);
        let all = || inlined.clone().chain(locals.iter().copied());
        // A guard may leave the block, so all of them come before the first change.
        for cell in all().map(Cell::from).chain(SHADOWS.take(inlined.clone().count())) {
            self.contents_of(Variable::Register(cell))?;
        }
        for (index, register) in all().enumerate() {
            let cell = self.cell_under(register, index);
            let contents = self.contents_of(Variable::Register(cell))?;
            let (ty, tag) = self.type_and_tag(contents);
            let a = if contents.is_some() { cell } else { ZERO };
            self.emit(Op::Save { ty, a, tag }, State { saved: index as u16 + 1, ..self.state });
        }
        for (shadow, register) in SHADOWS.zip(inlined.clone()) {
            if self.cell_of(register) == shadow && !locals.contains(&register) {
                let contents = self.contents_of(Variable::Register(shadow))?;
                self.state = self.cache.with_contents(self.state, registers(&[register]), contents);
                if let Some(ty) = contents {
                    self.emit(Op::Copy { ty, to: register.into(), a: shadow }, self.state);
                }
            }
        }
        let inside =
            State { types: self.state.types, window: self.state.window, ..State::default() };
        let inside = self.without_unused_shadows(inside);
        Continue(self.cache.with_contents(inside, registers(locals), None))
    }

    /// Restores what the call before this block has left set aside. Guards test for what is there now.
    pub fn restore_locals(&mut self) {
        let locals =
            self.module.locals_of_call(self.state.offset).iter().take(self.state.unrestored.into());
        for (&register, &saved) in locals.rev().zip(self.core.saved.values().iter().rev()) {
            let contents = from_raw(saved).map(Operand::ty);
            let (ty, tag) = self.type_and_tag(contents);
            let otherwise = self.edge_to(self.state.after_failed_guard(), false);
            let after =
                State { unrestored: self.state.unrestored - 1, ..self.state.at(self.offset()) };
            let after = self.cache.with_contents(after, registers(&[register]), contents);
            self.emit(Op::Restore { ty, to: register.into(), tag, otherwise }, after);
        }
    }

    /// An empty register is set aside as the integer 0, with the tag 0.
    fn type_and_tag(&mut self, contents: Option<Type>) -> (Type, Cell) {
        (contents.unwrap_or(Type::Int32), self.cache.constant(contents.map_or(0, tag_bits).into()))
    }
}
