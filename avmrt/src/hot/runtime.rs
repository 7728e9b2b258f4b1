//! The machine, as the back ends see it.

use avm_ir::{Frame, Progress, Runtime};
use shared::internal::{Module, Opcode, TrapKind, code};

use crate::halt::Halt;
use crate::outside::Outside;
use crate::state::Core;

pub struct Runner<'a, 'o> {
    pub core: &'a mut Core,
    pub module: &'a Module,
    pub outside: &'a mut Outside<'o>,
    /// The most values that any block holds in cells.
    pub widest_window: usize,
    /// Why the last step failed. No step runs after that.
    pub halt: Option<Halt>,
}

impl Runtime for Runner<'_, '_> {
    #[inline(always)]
    fn frame(&mut self) -> Option<Frame<'_>> {
        let Core { stack, calls, heap, fuel, .. } = &mut *self.core;
        // Lowered code does not count the values that it holds in cells. Near the limit the
        // dispatch loop takes over, so `stack-limit` comes on exactly the same instruction.
        let room = stack.limit().checked_sub(self.widest_window)?.min(stack.room());
        let progress =
            Progress { depth: stack.depth(), calls: calls.return_offsets().len(), fuel: *fuel };
        (progress.depth <= room).then_some(Frame {
            stack: stack.slots_mut(room),
            return_offsets: calls.slots_mut()?,
            arrays: &mut heap.arrays,
            progress,
        })
    }

    #[inline(always)]
    fn update(&mut self, Progress { depth, calls, fuel }: Progress) {
        self.core.stack.set_depth(depth);
        self.core.calls.set_depth(calls);
        self.core.fuel = fuel;
    }

    fn step(&mut self, offset: u32) -> bool {
        let (None, Some(mut instruction)) =
            (&self.halt, code::decode(self.module.code(), offset as usize))
        else {
            return false;
        };
        // A step leads only to the next instruction. So at the end of the input, `read ... else`
        // fails here, and the dispatch loop takes its jump.
        let has_else = instruction.opcode == Opcode::ReadOr;
        if has_else {
            instruction.opcode = Opcode::Read;
        }
        self.core.offset = offset as usize;
        match self.core.execute(instruction, self.module, self.outside) {
            Ok(_) => return true,
            Err(Halt::Trap(TrapKind::EndOfInput)) if has_else => {}
            Err(halt) => self.halt = Some(halt),
        }
        false
    }
}
