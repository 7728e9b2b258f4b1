//! The dispatch loop for code that runs once.
//!
//! In such code the processor cannot guess the next opcode, so a `match` costs a mispredicted
//! branch on most instructions: about 20 cycles, where the work takes 5. Therefore the five
//! commonest instructions, `push`, `pop`, `add`, `sub` and `mul`, share one handler that does not
//! branch on which it is. It always fetches a constant and always computes a result. A table says
//! where each belongs, and what is not wanted lands above the top of the stack:
//!
//! ```text
//!          second   top   above   spare      the depth
//! push                    const   result     + 1
//! add      result         const              - 1
//! pop                     const   result     - 1
//! ```

use std::hint::cold_path;

use shared::Operand;
use shared::internal::code::{LONG_WORDS, SHORT_PUSH, Word, long_argument};
use shared::internal::{Formula, Module, Opcode, Operation, divide_integers};

use crate::state::Core;

/// How the shared handler executes one opcode.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct SharedOp {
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

const NOT_SHARED: SharedOp = SharedOp {
    needs: usize::MAX,
    index_mask: 0,
    formula: Formula::IDLE,
    result_slot: 3,
    growth: 0,
};

const fn arithmetic(formula: Formula) -> SharedOp {
    SharedOp { needs: 2, formula, result_slot: 0, growth: -1, ..NOT_SHARED }
}

/// The entry for each high byte of a word.
static SHARED_OPS: [SharedOp; 256] = {
    let mut table = [NOT_SHARED; 256];
    table[Opcode::Pop as usize] = SharedOp { needs: 1, growth: -1, ..NOT_SHARED };
    table[Opcode::Add as usize] = arithmetic(Formula::ADD);
    table[Opcode::Sub as usize] = arithmetic(Formula::SUB);
    table[Opcode::Mul as usize] = arithmetic(Formula::MUL);
    let mut high = (SHORT_PUSH >> 8) as usize;
    while high < table.len() {
        table[high] = SharedOp { needs: 0, index_mask: !SHORT_PUSH, growth: 1, ..NOT_SHARED };
        high += 1;
    }
    table
};

const PUSH: u8 = Opcode::Push as u8;
const ASSERT: u8 = Opcode::Assert as u8;
const DIV: u8 = Opcode::Div as u8;
const MOD: u8 = Opcode::Mod as u8;
const LOAD: u8 = Opcode::Load as u8;
const STORE: u8 = Opcode::Store as u8;
const DUP: u8 = Opcode::Dup as u8;
const SWAP: u8 = Opcode::Swap as u8;

/// The second value, the top one, and two slots above them.
type Slots = [Operand; 4];

/// Executes instructions until one needs the first tier, and returns how many.
#[inline(never)]
pub fn run(core: &mut Core, module: &Module) -> u64 {
    let code = module.code();
    let pool = module.pool();
    let mut depth = core.stack.depth();
    let mut offset = core.offset;
    let mut long_instructions = 0;
    let all_slots = core.stack.guarded_slots();
    // The bounds check also stops the loop before the stack's limit.
    while let Some(&word @ [_, high]) = code.get(offset)
        && let Some(slots) = all_slots.get_mut(depth..).and_then(<[_]>::first_chunk_mut)
    {
        let op = &SHARED_OPS[usize::from(high)];
        let growth = if depth >= op.needs {
            shared_handler(op, word, slots, pool.first)
        } else if let PUSH | ASSERT = high
            && let Some(number) = long_argument(code, offset)
        {
            slots[2] = pool.decode(number);
            if high == ASSERT && (depth == 0 || slots[1] != slots[2]) {
                break;
            }
            offset += LONG_WORDS - 1;
            long_instructions += 1;
            Some(i8::from(high == PUSH))
        } else {
            cold_path();
            separate_handlers(word, depth, slots, &mut core.registers)
        };
        let Some(growth) = growth else { break };
        depth = depth.wrapping_add_signed(growth.into());
        offset += 1;
    }
    core.stack.set_depth(depth);
    let words = offset - std::mem::replace(&mut core.offset, offset);
    (words - long_instructions * (LONG_WORDS - 1)) as u64
}

/// Returns what the instruction adds to the depth, or `None` if it needs the first tier.
#[inline(always)]
fn shared_handler(
    op: &SharedOp,
    word: Word,
    slots: &mut Slots,
    constants: &[Operand],
) -> Option<i8> {
    slots[2] = *constants.get(usize::from(u16::from_le_bytes(word) & op.index_mask))?;
    slots[usize::from(op.result_slot % 4)] = op.formula.apply(slots[0], slots[1])?;
    Some(op.growth)
}

/// Instructions that are worth a branch. Dividing is too slow to do for every instruction, and the
/// rest are too rare.
#[inline(always)]
fn separate_handlers(
    [low, high]: Word,
    depth: usize,
    [second, top, above, _]: &mut Slots,
    registers: &mut [Option<Operand>],
) -> Option<i8> {
    // In the `match`, each of the two would get a branch, and the processor cannot guess which.
    if matches!(high, DIV | MOD) & (depth >= 2) & second.to_i64().and(top.to_i64()).is_some() {
        *second = divide_integers(*second, *top, high == DIV)?;
        return Some(-1);
    }
    match (high, depth) {
        (DIV, 2..) => {
            *second = Operation::Div.apply(*second, *top).ok()?;
            Some(-1)
        }
        (LOAD, _) => {
            *above = registers[usize::from(low)]?;
            Some(1)
        }
        (STORE, 1..) => {
            registers[usize::from(low)] = Some(*top);
            Some(-1)
        }
        (DUP, 1..) => {
            *above = *top;
            Some(1)
        }
        (SWAP, 2..) => {
            std::mem::swap(second, top);
            Some(0)
        }
        _ => None,
    }
}
