//! Moving a run into lowered code, and back out of it.

use avm_ir::{State, WINDOW, from_bits, from_tag, to_bits, to_tag};
use shared::internal::Module;
use shared::{Operand, Type};

use super::cache::Cache;
use super::types::{TypeSet, Variable};
use crate::state::Core;
use crate::state::stack::HEADROOM;

const _: () = assert!(WINDOW <= HEADROOM, "`leave` must have room for a whole window");

/// Copies the registers into their cells, and returns the state that the run is in.
pub fn enter(core: &Core, module: &Module, cache: &mut Cache) -> State {
    let mut types = TypeSet::UNKNOWN;
    let mut note = |cache: &mut Cache, variable: Variable, ty| {
        types.set(variable, ty);
        cache.cells[usize::from(variable.tag())] = to_tag(ty).into();
    };
    for (register, value) in core.registers[..module.register_count()].iter().enumerate() {
        note(cache, Variable::Register(register), value.map(Operand::ty));
        cache.cells[register] = value.map_or(0, to_bits);
    }
    for (number, array) in core.heap.arrays[..module.array_names().count()].iter().enumerate() {
        note(cache, Variable::Array(number), array.ty());
    }
    State { types: cache.intern(types), ..State::default() }.at(core.offset)
}

/// Puts everything back where the lower tiers expect it.
pub fn leave(state: &State, core: &mut Core, module: &Module, cache: &Cache) {
    let read = |cell: usize, ty: Type| {
        from_bits(ty, cache.cells[cell]).expect("every operation checks its result")
    };
    let types = cache.types(state);
    for register in 0..module.register_count() {
        let variable = Variable::Register(register);
        let ty = types.get(variable).or(from_tag(cache.cells[usize::from(variable.tag())]));
        core.registers[register] = ty.map(|ty| read(register, ty));
    }
    for value in state.window {
        core.stack.push_reserved(read(value.cell.into(), value.ty()));
    }
    for return_offset in state.inlined_returns {
        core.calls.push_reserved(return_offset);
    }
    core.offset = state.offset as usize;
}
