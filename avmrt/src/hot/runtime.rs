//! The machine, as the back ends see it.

use std::io::Write;

use avm_ir::{Frame, Progress, Runtime};
use shared::internal::Module;

use crate::state::Core;
use crate::step::Halt;

pub struct Host<'a> {
    pub core: &'a mut Core,
    pub module: &'a Module,
    pub out: &'a mut dyn Write,
    /// The most values that any block holds in cells.
    pub widest_window: usize,
    /// Why the last step failed. No step runs after that.
    pub halt: Option<Halt>,
}

impl Runtime for Host<'_> {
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
        if self.halt.is_none() {
            self.core.offset = offset as usize;
            self.halt = self.core.step(self.module, self.out).err();
        }
        self.halt.is_none()
    }
}
