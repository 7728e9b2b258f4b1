//! Moving a run into lowered code, and back out of it.

use avm_ir::{State, WINDOW, from_bits, to_bits};
use shared::Type;
use shared::internal::Module;

use super::cache::{Cache, TypeSet, Variable};
use crate::state::Core;
use crate::state::stack::HEADROOM;

const _: () = assert!(WINDOW <= HEADROOM, "`leave` must have room for a whole window");

/// Copies the registers into their cells, and returns the state that the run is in.
pub fn enter(core: &Core, module: &Module, cache: &mut Cache) -> State {
    let mut types = TypeSet::EMPTY;
    for (register, &value) in core.registers[..module.register_count()].iter().enumerate() {
        if let Some(value) = value {
            types.set(Variable::Register(register), value.ty());
            cache.cells[register] = to_bits(value);
        }
    }
    for (number, array) in core.heap.arrays[..module.array_names().count()].iter().enumerate() {
        if let Some(ty) = array.ty() {
            types.set(Variable::Array(number), ty);
        }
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
        core.registers[register] =
            types.get(Variable::Register(register)).map(|ty| read(register, ty));
    }
    for value in state.window {
        core.stack.push_reserved(read(value.cell.into(), value.ty()));
    }
    if let Some(return_offset) = state.inlined_return {
        core.calls.push_reserved(return_offset.get());
    }
    core.offset = state.offset as usize;
}
