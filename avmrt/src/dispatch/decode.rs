//! Decoding the code that repeats.
//!
//! Decoded code has an entry for each word of the bytecode, so an offset means the same in both,
//! and a jump or a return needs no lookup. Each instruction has its argument in its own entry. The
//! entry at which a superinstruction starts also names its pattern:
//!
//! ```text
//! offset     0             1              2     3
//! code       load i        push #0        add   store i
//! pattern    load load add store
//! argument   register 16   register 256         register 16
//! ```
//!
//! So labels need no care. A jump may land inside a superinstruction, and then another one simply
//! starts there.
//!
//! Code is decoded when the run comes to it for the second time, so a long program with one short
//! loop pays only for the loop. Decoding goes on to the end of that loop or function.

use bytemuck::allocation::try_zeroed_slice_box;
use foldhash::HashMap;
use shared::Operand;
use shared::internal::code::{self, Instruction};
use shared::internal::{ArgumentKind, Module, Opcode, OutOfMemory, REGISTERS};

use super::pattern::{PATTERNS, Pattern};

/// The registers of the program, and then constants. A `push` that finds no room there is not fused.
pub const REGISTER_FILE: usize = 1024;

/// The number of a pattern, and an argument. Zeroed memory is code that is not decoded.
pub type Entry = [u32; 2];

/// An argument has a register's place in bytes. So finding it takes one `and`, and no bounds check.
#[inline(always)]
pub fn register_of(argument: u32) -> usize {
    argument as usize / size_of::<Operand>() % REGISTER_FILE
}

/// Returns the locals of the call that returns to this offset, if that call is decoded. Its last two
/// entries say where those are listed in the `file`.
#[inline(always)]
pub fn locals_of_call<'a>(
    return_offset: u32,
    entries: &[Entry],
    file: &'a [u8],
) -> Option<&'a [u8]> {
    let &[[_, start @ (1..)], [_, end]] = entries.get(..return_offset as usize)?.last_chunk()?
    else {
        return None;
    };
    file.get(start as usize..end as usize)
}

/// The default has no room for any code.
#[derive(Default)]
pub struct DecodedCode {
    /// There is one more, for the end of the code.
    pub entries: Box<[Entry]>,
    /// For each offset, whether the run has come to it before.
    is_visited: Box<[bool]>,
    /// The register for each constant that has one.
    constants: HashMap<usize, usize>,
    max_length: usize,
    /// In a debugger: the offsets that stay undecoded, in ascending order.
    pub barriers: Option<Vec<usize>>,
}

impl DecodedCode {
    /// Reserves all the memory that decoding can need. The system maps only the pages that are used.
    pub fn new(
        module: &Module,
        registers: &mut Vec<Option<Operand>>,
        fuses: bool,
    ) -> Result<Self, OutOfMemory> {
        registers.try_reserve_exact(REGISTER_FILE - registers.len())?;
        registers.resize(REGISTER_FILE, None);
        let mut constants = HashMap::default();
        constants.try_reserve(module.constant_count().min(REGISTER_FILE - REGISTERS))?;
        let offsets = module.code().len() + 1;
        Ok(Self {
            entries: try_zeroed_slice_box(offsets).map_err(|()| OutOfMemory)?,
            is_visited: try_zeroed_slice_box(offsets).map_err(|()| OutOfMemory)?,
            constants,
            max_length: if fuses { Pattern::MAX_LENGTH } else { 1 },
            barriers: None,
        })
    }

    /// Returns each superinstruction's offset and pattern.
    pub fn superinstructions(&self) -> impl Iterator<Item = (usize, Pattern)> {
        let patterns = self.entries.iter().map(|&[number, _]| PATTERNS[number as usize]);
        patterns.enumerate().filter(|&(_, pattern)| pattern != Pattern::EMPTY)
    }

    /// Notes that the run has come to `offset`, and returns whether that is decoded. The constants
    /// of new code are put in `registers`.
    #[inline]
    pub fn visit(
        &mut self,
        offset: usize,
        module: &Module,
        registers: &mut [Option<Operand>],
    ) -> bool {
        let Some(&[pattern, _]) = self.entries.get(offset) else { return false };
        if pattern == 0 && std::mem::replace(&mut self.is_visited[offset], true) {
            self.decode_from(offset, module, registers);
        }
        self.entries[offset][0] != 0
    }

    #[inline(never)]
    fn decode_from(
        &mut self,
        mut offset: usize,
        module: &Module,
        registers: &mut [Option<Operand>],
    ) {
        while self.entries[offset][0] == 0
            && let Some(Instruction { opcode, argument, next, .. }) =
                self.decode(offset, module, registers)
        {
            // The code after a loop or a function may well run only once, or never.
            let is_backward = opcode.info().argument == ArgumentKind::Label && argument < next;
            if opcode != Opcode::Call && (is_backward || !opcode.falls_through()) {
                return;
            }
            offset = next;
        }
    }

    /// Decodes the longest pattern that starts at `start`, and returns its last instruction.
    fn decode(
        &mut self,
        start: usize,
        module: &Module,
        registers: &mut [Option<Operand>],
    ) -> Option<Instruction> {
        let mut pattern = Pattern::EMPTY;
        let mut last = None;
        let mut offset = start;
        while pattern.length() < self.max_length
            && self.barriers.as_ref().is_none_or(|it| it.binary_search(&offset).is_err())
            && let Some(instruction) = code::decode(module.code(), offset)
        {
            let is_short_push =
                instruction.opcode == Opcode::Push && instruction.next == offset + 1;
            let register = match instruction.opcode {
                Opcode::Load | Opcode::Store => Some(instruction.argument),
                _ if is_short_push => self.register_for(instruction.argument, module, registers),
                _ => None,
            };
            pattern = match register {
                Some(_) if is_short_push => pattern.then(Opcode::Load),
                None if is_short_push && offset == start => Pattern::SHORT_PUSH,
                _ if self.needs_variant(instruction, module) => {
                    pattern.then(instruction.opcode).variant()
                }
                _ => pattern.then(instruction.opcode),
            };
            let Some(number) = pattern.number() else { break };
            let argument = register.map_or(instruction.argument, |it| it * size_of::<Operand>());
            self.entries[offset][1] = argument as u32;
            if instruction.opcode == Opcode::Call {
                // The place of an empty list is anywhere but at 0.
                let locals = code::locals_at(module.code(), instruction.argument);
                let place = locals.map_or(1..1, |number| module.text_place(number));
                self.entries[offset + 1][1] = place.start as u32;
                self.entries[offset + 2][1] = place.end as u32;
            }
            self.entries[start][0] = number as u32;
            last = Some(instruction);
            offset = instruction.next;
        }
        last
    }

    /// See [`Pattern::variant`].
    fn needs_variant(&self, instruction: Instruction, module: &Module) -> bool {
        match instruction.opcode {
            Opcode::Call => !module.locals_at(instruction.argument).is_empty(),
            Opcode::Ret => module.has_locals(),
            Opcode::Get | Opcode::Put => self.barriers.is_some(),
            _ => false,
        }
    }

    fn register_for(
        &mut self,
        constant: usize,
        module: &Module,
        registers: &mut [Option<Operand>],
    ) -> Option<usize> {
        if let Some(&register) = self.constants.get(&constant) {
            return Some(register);
        }
        let register = REGISTERS + self.constants.len();
        *registers.get_mut(register)? = Some(module.constant(constant));
        self.constants.insert(constant, register);
        Some(register)
    }
}
