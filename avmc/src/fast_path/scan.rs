//! Reading the plain lines of a batch.

use shared::Operand;
use shared::internal::{Opcode, PackedOperand, parse_short_integer, parse_short_real};

use super::pieces::{Parse, is_at_end, scan_literal, scan_other, starts_with};
use crate::decode::Batch;
use crate::interner::Names;

const PUSH: &str = "push ";

/// A line of the batch, and where its instruction starts.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Place {
    line: u16,
    position: u16,
}

/// What was read of a batch.
#[derive(Default)]
pub struct PlainLines {
    /// The opcode on each line. It is `None` if the line is not plain.
    pub opcodes: Vec<Option<Opcode>>,
    /// The argument on each line. For a `push`, the emitter fills it in.
    pub arguments: Vec<u32>,
    /// The lines that start with `push`, in order.
    pub pushes: Vec<u16>,
    /// The literal on each of those lines, by line.
    pub constants: Vec<PackedOperand>,
    pub has_exit_in_comment: bool,
}

/// It keeps its memory from one batch to the next.
#[derive(Default)]
pub struct Scanner {
    /// The pushes of integers, the pushes of reals, and all other lines.
    kinds: [Vec<Place>; 3],
}

impl Scanner {
    /// With `strict`, a line is plain only if it is also in the assignment's grammar. A line with
    /// a register is plain only if that is among `registers`.
    #[inline(never)]
    pub fn scan(
        &mut self,
        batch: &Batch<'_>,
        registers: &Names,
        strict: bool,
        lines: &mut PlainLines,
    ) {
        self.sort_by_kind(batch, &mut lines.pushes);
        let [integers, reals, others] = &self.kinds;
        lines.opcodes.clear();
        lines.opcodes.resize(batch.count(), None);
        lines.arguments.resize(batch.count(), 0);
        lines.constants.resize(batch.count(), PackedOperand::new(Operand::from(0)));
        lines.has_exit_in_comment = false;
        lines.scan_pushes(batch, integers, strict, parse_short_integer);
        lines.scan_pushes(batch, reals, strict, parse_short_real);
        lines.scan_others(batch, others, strict, registers);
    }

    /// Each line is written to every list, and only the right lists move on.
    #[inline(never)]
    fn sort_by_kind(&mut self, batch: &Batch<'_>, push_lines: &mut Vec<u16>) {
        let [integers, reals, others] = self.kinds.each_mut().map(|places| {
            places.resize(batch.count(), Place::default());
            &mut places[..batch.count()]
        });
        push_lines.resize(batch.count(), 0);
        let pushes = &mut push_lines[..batch.count()];
        let mut push_count = 0;
        let mut integer_count = 0;
        for (index, &start) in batch.starts().iter().enumerate() {
            let mut position = start;
            while matches!(batch.ahead(position)[0], b' ' | b'\t') {
                position += 1;
            }
            let ahead = batch.ahead(position);
            let place = Place { line: index as u16, position };
            pushes[push_count] = place.line;
            integers[integer_count] = place;
            reals[push_count - integer_count] = place;
            others[index - push_count] = place;
            push_count += usize::from(starts_with(ahead, PUSH));
            integer_count += usize::from(starts_with(ahead, "push int"));
        }
        push_lines.truncate(push_count);
        let counts = [integer_count, push_count - integer_count, batch.count() - push_count];
        self.kinds.iter_mut().zip(counts).for_each(|(places, count)| places.truncate(count));
    }
}

impl PlainLines {
    #[inline(never)]
    fn scan_pushes(
        &mut self,
        batch: &Batch<'_>,
        places: &[Place],
        strict: bool,
        parse: impl Parse,
    ) {
        let opcodes = &mut self.opcodes[..];
        let constants = &mut self.constants[..];
        for &Place { line, position } in places {
            let ahead = &batch.ahead(position)[PUSH.len()..];
            if let Some((value, length)) = scan_literal(ahead, strict, parse)
                && is_at_end(batch, line, &ahead[length..], &mut self.has_exit_in_comment)
            {
                opcodes[usize::from(line)] = Some(Opcode::Push);
                constants[usize::from(line)] = PackedOperand::new(value);
            }
        }
    }

    #[inline(never)]
    fn scan_others(
        &mut self,
        batch: &Batch<'_>,
        places: &[Place],
        strict: bool,
        registers: &Names,
    ) {
        let opcodes = &mut self.opcodes[..];
        let arguments = &mut self.arguments[..];
        for &Place { line, position } in places {
            if let Some((opcode, argument, rest)) =
                scan_other(batch.ahead(position), registers, strict)
                && is_at_end(batch, line, rest, &mut self.has_exit_in_comment)
            {
                opcodes[usize::from(line)] = Some(opcode);
                arguments[usize::from(line)] = argument;
            }
        }
    }
}
