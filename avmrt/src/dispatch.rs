//! The second tier: the dispatch loop, for code that runs once or is not yet hot.
//!
//! In such code the processor cannot guess the next opcode, and a `match` costs a mispredicted
//! branch on most instructions. So the five commonest, `push`, `pop`, `add`, `sub` and `mul`, share
//! one handler that does not branch on which it is. It always fetches a constant and always
//! computes a result; a table says where each belongs, and what is not wanted lands above the top
//! of the stack.

use std::hint::select_unpredictable;
use std::io::Write;

use shared::Operand;
use shared::bytecode::Module;
use shared::bytecode::code::{SHORT_PUSH, Word};
use shared::instruction::Opcode;

use crate::step::{Core, Flow, Halt};

/// How the shared handler carries out one opcode.
#[derive(Clone, Copy)]
#[repr(align(4))]
struct Recipe {
    /// The values it needs, or [`NOT_SHARED`].
    needs: u8,
    /// What it asks of [`Operand::quickly`]. 0 means that it wants no result.
    choice: u8,
    /// What it adds to the depth.
    growth: i8,
}

const NOT_SHARED: u8 = u8::MAX;

/// The recipe for each high byte of a word.
const RECIPES: [Recipe; 256] = {
    let mut recipes = [Recipe { needs: NOT_SHARED, choice: 0, growth: 0 }; 256];
    recipes[Opcode::Pop as usize] = Recipe { needs: 1, choice: 0, growth: -1 };
    recipes[Opcode::Add as usize] = Recipe { needs: 2, choice: 1, growth: -1 };
    recipes[Opcode::Sub as usize] = Recipe { needs: 2, choice: 2, growth: -1 };
    recipes[Opcode::Mul as usize] = Recipe { needs: 2, choice: 3, growth: -1 };
    let mut high = (SHORT_PUSH >> 8) as usize;
    while high < recipes.len() {
        recipes[high] = Recipe { needs: 0, choice: 0, growth: 1 };
        high += 1;
    }
    recipes
};

impl Core {
    /// Runs until a backward jump is taken or the program stops. It adds the instructions that it
    /// carries out to `count`.
    pub fn dispatch(
        &mut self,
        module: &Module,
        out: &mut dyn Write,
        count: &mut u64,
    ) -> Result<Flow, Halt> {
        let (code, constants) = (module.code(), module.constants());
        loop {
            let shared = self.run_shared(code, constants);
            self.offset += shared;
            *count += shared as u64;

            let flow = self.step(module, out)?;
            *count += 1;
            if flow != Flow::Forward {
                return Ok(flow);
            }
        }
    }

    /// Carries out instructions for as long as the shared handler is sure, and says how many.
    #[inline(always)]
    fn run_shared(&mut self, code: &[Word], constants: &[Operand]) -> usize {
        let room = self.stack.room();
        let (slots, stored_depth) = self.stack.raw_parts();
        let (mut depth, mut done) = (*stored_depth, 0);
        for &word @ [_, high] in &code[self.offset..] {
            let Recipe { needs, choice, growth } = RECIPES[usize::from(high)];
            if needs == NOT_SHARED || depth < needs.into() || depth >= room {
                break;
            }
            let index = u16::from_le_bytes(word).saturating_sub(SHORT_PUSH);
            let Some(&constant) = constants.get(usize::from(index)) else { break };
            let Some([second, top, above, spare]) = slots[depth..].first_chunk_mut() else { break };

            let (result, is_certain) = second.quickly(choice.into(), *top);
            if u8::from(is_certain) < u8::from(choice != 0) {
                break;
            }
            *above = constant;
            *select_unpredictable(choice == 0, spare, second) = result;
            depth = depth.wrapping_add_signed(growth.into());
            done += 1;
        }
        *stored_depth = depth;
        done
    }
}
