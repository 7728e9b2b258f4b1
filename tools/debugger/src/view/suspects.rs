//! What a trap may be about. The screen keeps these in sight, however little room it has.

use shared::internal::code::{self, Instruction};
use shared::internal::{ArgumentKind, Effect};

use crate::session::Session;

/// How many instructions before the trap are looked at.
const MAX_DISTANCE: usize = 16;

/// The operands of the instruction that trapped, and the registers and arrays that they came from.
/// Without a trap there are none.
#[derive(Default)]
pub struct Suspects {
    /// How many of the top values.
    pub values: usize,
    /// These two have the nearest to the trap first.
    pub registers: Vec<usize>,
    pub arrays: Vec<usize>,
}

impl Suspects {
    pub fn of(session: &Session) -> Self {
        let run = session.run();
        let Some(trapped) = run.trap().and(run.next_instruction()) else { return Self::default() };
        let mut suspects = Self { values: trapped.opcode.inputs(), ..Self::default() };
        suspects.add(trapped);

        let module = run.view().module;
        let mut unexplained = suspects.values;
        for offset in session.listing.offsets_before(run.view().offset).take(MAX_DISTANCE) {
            // Before a label or a call, the text no longer says what ran.
            if unexplained > 0
                && let Some(earlier) = code::decode(module.code(), offset)
                && module.target_index(earlier.next).is_none()
                && earlier.opcode.falls_through()
                && let Effect::Top(inputs, outputs) = earlier.opcode.info().effect
            {
                suspects.add(earlier);
                unexplained = unexplained.saturating_sub(outputs) + inputs;
            } else {
                break;
            }
        }
        suspects
    }

    fn add(&mut self, Instruction { opcode, argument, .. }: Instruction) {
        let numbers = match opcode.info().argument {
            ArgumentKind::Register => &mut self.registers,
            ArgumentKind::Array => &mut self.arrays,
            _ => return,
        };
        if !numbers.contains(&argument) {
            numbers.push(argument);
        }
    }
}

/// Returns `all`, with the `suspects` moved to the front.
pub fn first(suspects: &[usize], all: impl Iterator<Item = usize>) -> Vec<usize> {
    suspects.iter().copied().chain(all.filter(|number| !suspects.contains(number))).collect()
}
