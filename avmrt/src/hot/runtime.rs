//! The machine, as the back ends see it.

use avm_ir::{FirstTier, Frame, Progress, Request, Runtime, Streams, from_bits, to_bits};
use shared::internal::{Module, Opcode, Readable};

use crate::halt::Halt;
use crate::outside::Outside;
use crate::outside::values::write_number;
use crate::state::Core;

/// A run in lowered code. A back end uses its two parts at the same time.
pub struct Runner<'a, 'o> {
    pub inside: Inside<'a>,
    pub streams: Channels<'a, 'o>,
}

pub struct Inside<'a> {
    pub core: &'a mut Core,
    /// The most values that any block holds in cells.
    pub widest_window: usize,
}

pub struct Channels<'a, 'o> {
    pub module: &'a Module,
    pub outside: &'a mut Outside<'o>,
    /// Why a step or a transfer failed. The run leaves lowered code after that.
    pub halt: Option<Halt>,
}

impl Runtime for Inside<'_> {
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
}

impl FirstTier<Channels<'_, '_>> for Inside<'_> {
    fn step(
        &mut self,
        offset: u32,
        Channels { module, outside, halt }: &mut Channels<'_, '_>,
    ) -> bool {
        if halt.is_none() {
            self.core.offset = offset as usize;
            *halt = self.core.step(module, outside).err();
        }
        halt.is_none()
    }
}

impl Streams for Channels<'_, '_> {
    #[inline(always)]
    fn transfer(&mut self, request: Request, bits: u64) -> Option<u64> {
        const READ: u8 = Opcode::Read as u8;
        const PRINT: u8 = Opcode::Print as u8;
        let outcome = match request.opcode() {
            READ => self.read(Readable::from_number(request.low_byte())),
            PRINT => {
                self.outside.out.write_all(&[bits as u8]).map(|()| Some(bits)).map_err(Halt::Output)
            }
            _ => self.write(request, bits),
        };
        outcome.unwrap_or_else(|halt| {
            self.halt = Some(halt);
            None
        })
    }
}

impl Channels<'_, '_> {
    #[inline(always)]
    fn read(&mut self, readable: Readable) -> Result<Option<u64>, Halt> {
        let Outside { out, input: Some(input), .. } = self.outside else { return Ok(None) };
        let Some((value, length)) = input.peek(readable, *out)? else { return Ok(None) };
        input.consume(length);
        Ok(Some(to_bits(value)))
    }

    #[inline(never)]
    fn write(&mut self, request: Request, bits: u64) -> Result<Option<u64>, Halt> {
        let out = &mut *self.outside.out;
        let Some(value) = request.ty().and_then(|ty| from_bits(ty, bits)) else { return Ok(None) };
        let written = match Opcode::from_number(request.opcode()) {
            Some(Opcode::Text) => out.write_all(self.module.text(bits as usize)),
            Some(Opcode::Fixed) => write_number(value, Some(request.low_byte().into()), out),
            _ => write_number(value, None, out),
        };
        written.map(|()| Some(bits)).map_err(Halt::Output)
    }
}
