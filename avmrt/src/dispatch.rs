//! The second tier: the dispatch loop, for code that runs once or is not yet hot.
//!
//! In such code the processor cannot guess the next opcode, and a `match` costs a mispredicted
//! branch on most instructions. So the five commonest, `push`, `pop`, `add`, `sub` and `mul`, share
//! one handler that does not branch on which it is. It always fetches a constant and always
//! computes a result; a table says where each belongs, and what is not wanted lands above the top
//! of the stack.

use std::hint::cold_path;
use std::io::Write;

use shared::Operand;
use shared::bytecode::Module;
use shared::bytecode::code::{SHORT_PUSH, Word};
use shared::instruction::Opcode;
use shared::operand::Formula;

use crate::step::{Core, Flow, Halt};

/// How the shared handler carries out one opcode.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Recipe {
    /// The values it needs. No stack is deep enough for an opcode that is not shared.
    needs: usize,
    /// The bits of the word that are the index of a constant.
    index_mask: u16,
    formula: Formula,
    /// Where the result goes, counted from the second value.
    result_slot: u8,
    /// What it adds to the depth.
    growth: i8,
}

const NOT_SHARED: Recipe =
    Recipe { needs: usize::MAX, index_mask: 0, formula: Formula::IDLE, result_slot: 3, growth: 0 };

const fn arithmetic(formula: Formula) -> Recipe {
    Recipe { needs: 2, formula, result_slot: 0, growth: -1, ..NOT_SHARED }
}

/// The recipe for each high byte of a word.
static RECIPES: [Recipe; 256] = {
    let mut recipes = [NOT_SHARED; 256];
    recipes[Opcode::Pop as usize] = Recipe { needs: 1, growth: -1, ..NOT_SHARED };
    recipes[Opcode::Add as usize] = arithmetic(Formula::ADD);
    recipes[Opcode::Sub as usize] = arithmetic(Formula::SUB);
    recipes[Opcode::Mul as usize] = arithmetic(Formula::MUL);
    let mut high = (SHORT_PUSH >> 8) as usize;
    while high < recipes.len() {
        recipes[high] = Recipe { needs: 0, index_mask: !SHORT_PUSH, growth: 1, ..NOT_SHARED };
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
        let (slots, stored_depth) = self.stack.raw_parts();
        let mut depth = *stored_depth;
        let code = &code[self.offset..];
        let mut done = 0;
        for &word in code {
            let Some(slots) = slots.get_mut(depth..).and_then(<[_]>::first_chunk_mut) else {
                break;
            };
            let Some(growth) = carry_out(word, depth, slots, constants) else { break };
            depth = depth.wrapping_add_signed(growth);
            done += 1;
        }
        *stored_depth = depth;
        done
    }
}

/// Carries out one instruction, and says what it adds to the depth. `slots` are the second value,
/// the top one, and two above them.
#[inline(always)]
fn carry_out(
    word: Word,
    depth: usize,
    slots: &mut [Operand; 4],
    constants: &[Operand],
) -> Option<isize> {
    let [_, high] = word;
    let recipe = &RECIPES[usize::from(high)];
    if depth < recipe.needs {
        cold_path();
        // Dividing takes too long to do it in vain, so it gets a branch.
        let is_div = high == Opcode::Div as u8;
        if !(is_div | (high == Opcode::Mod as u8)) || depth < 2 {
            return None;
        }
        slots[0] = slots[0].divide_integers(slots[1], is_div)?;
        return Some(-1);
    }
    slots[2] = *constants.get(usize::from(u16::from_le_bytes(word) & recipe.index_mask))?;
    slots[usize::from(recipe.result_slot % 4)] = recipe.formula.apply(slots[0], slots[1])?;
    Some(recipe.growth.into())
}
