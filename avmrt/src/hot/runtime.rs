//! Moving a run into lowered code and back out of it, and the machine as the back ends see it.

use avm_ir::{
    Cell, FirstTier, Frame, MAX_INLINED_CALLS, Progress, Request, Runtime, SHADOWS, State, Streams,
    WINDOW, from_tag,
};
use shared::Operand;
use shared::internal::code::LONG_WORDS;
use shared::internal::{Module, Opcode, Readable, from_bits, to_bits};

use super::cache::{Cache, TypeSet, Variable};
use super::lower::inlined_locals;
use crate::halt::Halt;
use crate::outside::Outside;
use crate::outside::values::write_number;
use crate::state::{Core, HEADROOM};

const _: () = assert!(WINDOW <= HEADROOM, "`leave` must have room for a whole window");

/// Copies the registers into their cells, and returns the state that the run is in.
pub fn enter(core: &mut Core, module: &Module, cache: &mut Cache) -> State {
    // Lowered code cannot make room itself. If there is none, it bails out. A real call needs room
    // for the inlined calls around it, and for those inside it.
    core.calls.reserve(2 * MAX_INLINED_CALLS + 1);
    if module.has_locals() {
        core.saved.reserve(SHADOWS.end.into());
    }
    let mut types = TypeSet::EMPTY;
    for (register, value) in (0..).zip(&core.registers[..module.register_count()]) {
        types.set(Variable::Register(register), value.map(Operand::ty));
        cache.cells[usize::from(register)] = value.map_or(0, to_bits);
    }
    for (number, array) in core.heap.arrays[..module.array_names().count()].iter().enumerate() {
        types.set(Variable::Array(number), array.ty());
    }
    let exact = State { types: cache.intern(types), ..State::default() }.at(core.offset);
    let general = cache.version_for(exact);
    if general != exact {
        for (cell, tag) in types.tags_forgotten_in(*cache.types(&general)) {
            cache.cells[usize::from(cell)] = tag.into();
        }
    }
    general
}

/// Puts everything back where the lower tiers expect it.
pub fn leave(state: &State, core: &mut Core, module: &Module, cache: &Cache) {
    let read = |cell: Cell, ty| from_bits(ty, cache.cells[usize::from(cell)]);
    let contents = |cell| {
        let variable = Variable::Register(cell);
        let by_tag = || from_tag(cache.cells[usize::from(variable.tag())]);
        Some(read(cell, cache.types(state).get(variable).unwrap_or_else(by_tag)?))
    };
    let Core { registers, saved, .. } = core;
    for (cell, register) in (0..).zip(&mut registers[..module.register_count()]) {
        *register = contents(cell);
    }

    // A return that has begun is finished, and a call that has begun is taken back.
    let unrestored = module.locals_of_call(state.offset).get(..state.unrestored.into());
    saved.restore(unrestored.unwrap_or_default(), registers);
    let inlined = inlined_locals(state, module);
    let called = module.locals_of_call(state.offset + LONG_WORDS as u32).iter().copied();
    let begun: Vec<_> = inlined.clone().chain(called).take(state.saved.into()).collect();
    saved.restore(&begun, registers);

    for (shadow, register) in SHADOWS.zip(inlined) {
        saved.set_aside(&[register], registers);
        registers[usize::from(register)] = contents(shadow);
    }
    for &return_offset in &state.inlined_returns[state.pushed_returns.into()..] {
        core.calls.push_reserved(return_offset);
    }
    for value in state.window {
        core.stack.push_reserved(read(value.cell, value.ty()));
    }
    core.offset = state.offset as usize;
}

/// A run in lowered code. A back end uses its two parts at the same time.
pub struct Runner<'a, 'o> {
    pub inside: Inside<'a>,
    pub streams: Channels<'a, 'o>,
}

pub struct Inside<'a> {
    pub core: &'a mut Core,
    /// The most values that any block holds in cells.
    pub widest_window: usize,
    /// The most shadows that any block uses.
    pub most_shadows: usize,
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
        let Core { stack, calls, saved, heap, fuel, .. } = &mut *self.core;
        // Lowered code does not count the values that it holds in cells. Near the limit the
        // dispatch loop takes over, so `stack-limit` comes on exactly the same instruction.
        let room = stack.limit().checked_sub(self.widest_window)?.min(stack.room());
        // The same goes for the locals of inlined calls.
        let room_to_save = saved.room().checked_sub(self.most_shadows)?;
        let progress = Progress {
            depth: stack.depth(),
            calls: calls.return_offsets().len(),
            saved: saved.depth,
            fuel: *fuel,
        };
        (progress.depth <= room && progress.saved <= room_to_save).then_some(Frame {
            stack: stack.slots_mut(room),
            return_offsets: calls.slots_mut()?,
            saved: &mut saved.slots[..room_to_save],
            arrays: &mut heap.arrays,
            progress,
        })
    }

    #[inline(always)]
    fn update(&mut self, Progress { depth, calls, saved, fuel }: Progress) {
        self.core.stack.set_depth(depth);
        self.core.calls.set_depth(calls);
        self.core.saved.depth = saved;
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
        let Some(value) = request.ty().map(|ty| from_bits(ty, bits)) else { return Ok(None) };
        let written = match Opcode::from_number(request.opcode()) {
            Some(Opcode::Text) => out.write_all(self.module.text(bits as usize)),
            Some(Opcode::Fixed) => write_number(value, Some(request.low_byte().into()), out),
            _ => write_number(value, None, out),
        };
        written.map(|()| Some(bits)).map_err(Halt::Output)
    }
}
