//! Decoding the code that repeats.
//!
//! Code is decoded when the run comes to it for the second time, so a long program with one short
//! loop pays only for the loop. Decoding goes on to the end of that loop or function.
//!
//! Labels need no care. A jump may land inside a fused operation, and then the instructions from
//! there on are simply decoded once more, up to a place where an operation starts.

use bytemuck::allocation::try_zeroed_slice_box;
use shared::Operand;
use shared::internal::code::{self, Instruction};
use shared::internal::{ArgumentKind, Module, Opcode, OutOfMemory, try_with_capacity};

use super::form::{Ending, Form, MAX_PUSHES, NO_FORM};
use crate::state::Core;

/// Past this many operations, no more code is decoded.
const MAX_OPS: usize = 1 << 20;

/// The pushes of an operation, and an `assert`.
const MAX_CONSTANTS_PER_OP: usize = MAX_PUSHES + 1;

/// One or more instructions, decoded.
#[derive(Clone, Copy, Default)]
pub struct Op {
    /// The number of its [`Form`].
    pub form: u8,
    /// How many instructions it stands for.
    pub length: u8,
    /// The register, the array or the type that its opcode names.
    pub argument: u8,
    /// The register that its ending stores to.
    pub result: u8,
    /// The registers that it pushes. A constant has a register too, after those of the program.
    pub sources: [u32; MAX_PUSHES],
    /// The offset that it jumps to. For `assert`, the register with the constant.
    pub target: u32,
    /// The offset of its first instruction.
    pub offset: u32,
    /// The offset after its last instruction. It jumps backward if `target` is below this.
    pub next: u32,
}

/// The default has no room for any code.
#[derive(Default)]
pub struct DecodedCode {
    pub ops: Vec<Op>,
    /// For each offset, one more than the index of the operation that starts there, or else 0.
    starts: Box<[u32]>,
    /// For each offset, whether the run has come to it before.
    is_visited: Box<[bool]>,
}

impl DecodedCode {
    /// Reserves all the memory that decoding can need. The system maps only the pages that are used.
    pub fn new(core: &mut Core, module: &Module) -> Result<Self, OutOfMemory> {
        let offsets = module.code().len() + 1;
        // An instruction can start one operation, which can be followed by a link.
        let ops = try_with_capacity(MAX_OPS.min(2 * module.instruction_count() + 3))?;
        core.registers.try_reserve_exact(MAX_CONSTANTS_PER_OP * ops.capacity())?;
        Ok(Self {
            ops,
            starts: try_zeroed_slice_box(offsets).map_err(|()| OutOfMemory)?,
            is_visited: try_zeroed_slice_box(offsets).map_err(|()| OutOfMemory)?,
        })
    }

    /// Returns the index of the operation that starts at `offset`. If none does, it is too large.
    #[inline(always)]
    pub fn index_at(&self, offset: usize) -> usize {
        self.starts.get(offset).map_or(0, |&start| start as usize).wrapping_sub(1)
    }

    /// Notes that the run has come to its present offset, and returns whether that is decoded.
    #[inline]
    pub fn visit(&mut self, core: &mut Core, module: &Module) -> bool {
        let Some(is_visited) = self.is_visited.get_mut(core.offset) else { return false };
        if std::mem::replace(is_visited, true) && self.starts[core.offset] == 0 && self.has_room() {
            self.decode_from(core.offset, module, &mut core.registers);
        }
        self.starts[core.offset] != 0
    }

    /// Whether one more operation fits, with two links after it.
    fn has_room(&self) -> bool {
        self.ops.len() + 3 <= self.ops.capacity()
    }

    #[inline(never)]
    fn decode_from(
        &mut self,
        mut offset: usize,
        module: &Module,
        registers: &mut Vec<Option<Operand>>,
    ) {
        // The second copy of the last link is no longer needed.
        self.ops.pop();
        loop {
            let op =
                Op { form: NO_FORM, offset: offset as u32, next: offset as u32, ..Op::default() };
            let mut decoder = Decoder { module, registers, op, ends_stretch: false };
            decoder.decode();
            self.ops.push(decoder.op);
            self.starts[offset] = self.ops.len() as u32;
            offset = decoder.op.next as usize;
            if decoder.ends_stretch || self.starts[offset] != 0 || !self.has_room() {
                break;
            }
        }
        // A link is a forward `jmp` that counts as no instruction.
        let jump = Form { pushes: 0, opcode: Opcode::Jmp, ending: Ending::Nothing };
        let offset = offset as u32;
        let form = jump.number().unwrap_or(NO_FORM);
        let link = Op { form, target: offset, offset, next: offset, ..Op::default() };
        // A handler looks at the operation after its own, so the last one is there twice.
        self.ops.extend([link; 2]);
    }
}

/// One operation under construction.
struct Decoder<'a> {
    module: &'a Module,
    registers: &'a mut Vec<Option<Operand>>,
    op: Op,
    /// Whether the code after it may well run only once, or never.
    ends_stretch: bool,
}

impl Decoder<'_> {
    fn decode(&mut self) {
        let mut form = Form { pushes: 0, opcode: Opcode::Push, ending: Ending::Nothing };
        while form.pushes < MAX_PUSHES
            && let Some(push @ Instruction { opcode: Opcode::Push | Opcode::Load, .. }) =
                self.peek()
        {
            self.op.sources[form.pushes] = self.take(push) as u32;
            form.pushes += 1;
        }
        let is_fused = |it: &Instruction| {
            it.opcode != Opcode::Push && Form { opcode: it.opcode, ..form }.number().is_some()
        };
        match self.peek() {
            Some(main) if is_fused(&main) => {
                form.opcode = main.opcode;
                let argument = self.take(main);
                self.op.argument = argument as u8;
                self.op.target = argument as u32;
                if (Form { ending: Ending::Store, ..form }).number().is_some() {
                    form.ending = self.take_ending();
                }
            }
            _ if form.pushes > 0 => {}
            rare => {
                self.ends_stretch = true;
                if let Some(rare) = rare {
                    self.take(rare);
                }
                return;
            }
        }
        self.op.form = form.number().unwrap_or(NO_FORM);
    }

    fn take_ending(&mut self) -> Ending {
        let Some(first) = self.peek() else { return Ending::Nothing };
        let Some(second) = code::decode(self.module.code(), first.next) else {
            return Ending::Nothing;
        };
        match (first.opcode, second.opcode) {
            (Opcode::Dup, Opcode::Store) => {
                self.take(first);
                self.op.result = self.take(second) as u8;
                Ending::DupAndStore
            }
            (Opcode::Store, Opcode::Jmp) => {
                self.op.result = self.take(first) as u8;
                self.op.target = self.take(second) as u32;
                Ending::StoreAndJump
            }
            (Opcode::Store, _) => {
                self.op.result = self.take(first) as u8;
                Ending::Store
            }
            _ => Ending::Nothing,
        }
    }

    fn peek(&self) -> Option<Instruction> {
        code::decode(self.module.code(), self.op.next as usize)
    }

    /// Adds the next instruction to the operation, and returns its argument.
    fn take(&mut self, Instruction { opcode, argument, next, .. }: Instruction) -> usize {
        self.op.length += 1;
        self.op.next = next as u32;
        let kind = opcode.info().argument;
        let is_backward = kind == ArgumentKind::Label && argument < next;
        self.ends_stretch = opcode != Opcode::Call && (is_backward || !opcode.falls_through());
        if kind != ArgumentKind::Constant {
            return argument;
        }
        self.registers.push(Some(self.module.constant(argument)));
        self.registers.len() - 1
    }
}
