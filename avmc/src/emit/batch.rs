//! Emitting the lines that the fast path has read.

use std::hint::select_unpredictable;

use shared::internal::code::{LONG_WORDS, SHORT_PUSH};
use shared::internal::{Opcode, PackedOperand};

use super::emitter::Emitter;
use crate::decode::BATCH_BYTES;
use crate::fast_path::{Encoded, PlainLines};

impl Emitter {
    /// Adds the plain lines from the one at `start` on, and returns how many there are.
    /// `first_number` is the number of the first line of their batch.
    #[inline(never)]
    pub fn emit_plain(&mut self, lines: &mut PlainLines, start: usize, first_number: u32) -> usize {
        let count = self.number_literals(&mut lines.encoded[start..], &lines.constants[start..]);
        let run = &lines.encoded[start..][..count];

        let mut length = self.code.len();
        self.code.set_length(length + count * LONG_WORDS);
        let code = &mut self.code[..];
        let mut shortest = 1;
        // All the words are written, and the next instruction overwrites those that are not used.
        for line in run {
            self.opcodes.0[usize::from(line.words[0][1])] = true;
            code[length..length + LONG_WORDS].copy_from_slice(&line.words);
            length += usize::from(line.length);
            shortest = shortest.min(line.length);
        }
        self.code.set_length(length);

        let mut number = first_number + start as u32;
        let mut add_lines = |instructions: &[Encoded]| {
            if !instructions.is_empty() {
                self.lines.push(number, instructions.len() as u32);
            }
            number += instructions.len() as u32 + 1;
        };
        match shortest {
            0 => run.split(|line| line.length == 0).for_each(add_lines),
            _ => add_lines(run),
        }
        count
    }

    /// Completes each `push` and `assert` up to the first line that is not plain, and returns how
    /// many lines come before that one.
    fn number_literals(&mut self, lines: &mut [Encoded], constants: &[PackedOperand]) -> usize {
        let with_literals = &mut self.lines_with_literals;
        with_literals.resize(BATCH_BYTES, 0);
        let mut count = 0;
        let mut literal_count = 0;
        for line in lines.iter().take_while(|line| line.is_plain()) {
            with_literals[literal_count] = count as u16;
            literal_count += usize::from(line.length > 1);
            count += 1;
        }
        // In a loop of their own, several lookups can wait for memory at the same time.
        for index in with_literals[..literal_count].iter().copied().map(usize::from) {
            let number = self.constants.number(constants[index]) as u32;
            let line = &mut lines[index];
            let long = u16::from_le_bytes(line.words[0]);
            let is_short = (line.words[0][1] == Opcode::Push as u8) & (number < SHORT_PUSH.into());
            let first = select_unpredictable(is_short, SHORT_PUSH | number as u16, long);
            line.words = [first, number as u16, (number >> 16) as u16].map(u16::to_le_bytes);
            line.length = select_unpredictable(is_short, 1, LONG_WORDS as u16);
        }
        count
    }
}
