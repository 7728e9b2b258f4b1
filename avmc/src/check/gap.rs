//! Faulty lines, for an editor that wants the pass to go on past them.

use std::collections::BTreeMap;

use shared::internal::Opcode;

use super::state::AbstractState;

/// The gaps of a program. Each is a placeholder instruction, and its key is the offset after that.
pub type Gaps = BTreeMap<usize, Gap>;

/// A faulty line. A run is taken to go on with the next line.
#[derive(Clone, Copy)]
pub struct Gap {
    /// The instruction, if only its operand is faulty.
    pub opcode: Option<Opcode>,
}

impl Gap {
    /// Keeps only what is true for every operand.
    pub fn apply(self, state: &mut AbstractState) {
        match self.opcode {
            None | Some(Opcode::Call) => state.forget(),
            Some(opcode @ (Opcode::Store | Opcode::Alloc)) => {
                state.apply_effect(opcode);
                state.forget_registers_and_arrays();
            }
            Some(opcode) => state.apply_effect(opcode),
        }
    }
}
