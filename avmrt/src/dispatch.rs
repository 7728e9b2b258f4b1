//! The second tier: the dispatch loop, for code that runs once or is not yet hot.
//!
//! In such code the processor cannot guess the next opcode, and a `match` costs a mispredicted
//! branch on most instructions. So the five commonest, `push`, `pop`, `add`, `sub` and `mul`, share
//! one handler that does not branch on which it is. It always fetches a constant and always
//! computes a result; a table says where each belongs, and what is not wanted lands above the top
//! of the stack.
//!
//! A few more instructions have handlers of their own. The rest go to the first tier.

use std::hint::cold_path;
use std::io::Write;

use shared::Operand;
use shared::internal::code::{LONG_WORDS, SHORT_PUSH, Word, long_argument};
use shared::internal::{
    ConstantReader, Formula, Module, Opcode, Operation, REGISTERS, divide_integers,
};

use crate::state::Core;
use crate::step::{Flow, Halt};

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

impl Core {
    /// Runs until the program stops, or up to a place that may be hot. It adds the instructions
    /// that it executes to `count`.
    pub fn dispatch(
        &mut self,
        module: &Module,
        out: &mut dyn Write,
        count: &mut u64,
    ) -> Result<Flow, Halt> {
        let code = module.code();
        let constants = module.first_constants();
        let mut reader = module.constant_reader();
        let has_large_pool = module.constant_count() > constants.len();
        loop {
            *count += match has_large_pool {
                true => self.run_fast_path::<true>(code, constants, &mut reader),
                false => self.run_fast_path::<false>(code, constants, &mut reader),
            } as u64;
            let flow = self.step(module, out)?;
            *count += 1;
            if flow != Flow::Forward {
                return Ok(flow);
            }
        }
    }

    /// Executes instructions until one needs the first tier, and returns how many. The code for a
    /// long `push` takes registers of the processor from the rest, so most programs go without it.
    #[inline(never)]
    fn run_fast_path<const HAS_LONG_PUSHES: bool>(
        &mut self,
        code: &[Word],
        constants: &[Operand],
        reader: &mut ConstantReader<'_>,
    ) -> usize {
        let (slots, stored_depth) = self.stack.raw_parts();
        let mut depth = *stored_depth;
        let mut offset = self.offset;
        let mut long_pushes = 0;
        while let Some(&word @ [_, high]) = code.get(offset)
            && let Some(slots) = slots.get_mut(depth..).and_then(<[_]>::first_chunk_mut)
        {
            let op = &SHARED_OPS[usize::from(high)];
            let growth = if depth >= op.needs {
                shared_handler(op, word, slots, constants)
            } else if HAS_LONG_PUSHES
                && high == Opcode::Push as u8
                && let Some(constant) = long_argument(code, offset)
            {
                let pairs =
                    if depth > 0 { accumulate(&code[offset..], &mut slots[1], reader) } else { 0 };
                if pairs > 0 {
                    offset += pairs * (LONG_WORDS + 1);
                    long_pushes += pairs;
                    continue;
                }
                slots[2] = reader.read(constant);
                offset = offset + LONG_WORDS - 1;
                long_pushes += 1;
                Some(1)
            } else {
                cold_path();
                separate_handlers(word, depth, slots, &mut self.registers)
            };
            let Some(growth) = growth else { break };
            depth = depth.wrapping_add_signed(growth.into());
            offset += 1;
        }
        *stored_depth = depth;
        let words = offset - std::mem::replace(&mut self.offset, offset);
        words - long_pushes * (LONG_WORDS - 1)
    }
}

/// Executes pairs of a long `push` and `add`, `sub`, `mul` or `div`, and returns how many. Programs
/// with that many constants are written from data, and mostly keep a running total. Here the total
/// stays in a register of the processor.
#[inline(never)]
fn accumulate(code: &[Word], top: &mut Operand, reader: &mut ConstantReader<'_>) -> usize {
    const PUSH: u8 = Opcode::Push as u8;
    let mut total = *top;
    let mut own_reader = *reader;
    let mut pairs = 0;
    for pair in code.as_chunks().0 {
        let &[[_, PUSH], [a, b], [c, d], [_, opcode]] = pair else { break };
        let op = &SHARED_OPS[usize::from(opcode)];
        if op.needs != 2 && opcode != Opcode::Div as u8 {
            break;
        }
        let constant = own_reader.read(u32::from_le_bytes([a, b, c, d]) as usize);
        let result = match op.needs {
            2 => op.formula.apply(total, constant),
            _ => Operation::Div.apply(total, constant).ok(),
        };
        let Some(result) = result else { break };
        total = result;
        pairs += 1;
    }
    *top = total;
    *reader = own_reader;
    pairs
}

/// The second value, the top one, and two slots above them.
type Slots = [Operand; 4];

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

/// Instructions that are worth a branch. Dividing is too slow to do for every instruction, and the rest
/// mostly stand in loops, where the branch is predicted.
#[inline(always)]
fn separate_handlers(
    [low, high]: Word,
    depth: usize,
    slots: &mut Slots,
    registers: &mut [Option<Operand>; REGISTERS],
) -> Option<i8> {
    const DIV: u8 = Opcode::Div as u8;
    const MOD: u8 = Opcode::Mod as u8;
    const LOAD: u8 = Opcode::Load as u8;
    const STORE: u8 = Opcode::Store as u8;
    const DUP: u8 = Opcode::Dup as u8;

    let [second, top, above, _] = slots;
    // In the `match`, each of the two would get a branch, and the processor cannot guess which.
    if matches!(high, DIV | MOD) & (depth >= 2) & second.ty().max(top.ty()).is_integer() {
        *second = divide_integers(*second, *top, high == DIV)?;
        return Some(-1);
    }
    let register = &mut registers[usize::from(low)];
    let growth;
    match (high, depth) {
        (DIV, 2..) => (*second, growth) = (Operation::Div.apply(*second, *top).ok()?, -1),
        (LOAD, _) => (*above, growth) = ((*register)?, 1),
        (STORE, 1..) => (*register, growth) = (Some(*top), -1),
        (DUP, 1..) => (*above, growth) = (*top, 1),
        _ => return None,
    }
    Some(growth)
}
