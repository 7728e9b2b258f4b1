//! The address of an element, with as little of the work as possible inside the loop.
//!
//! In a loop over `j`, the element `i * n + j + 1` is at `(start + 8 * i * n) + 8 * j + 8`. The first
//! part is *invariant*, so Cranelift computes it before the loop. The processor adds the other two as
//! part of the access. This only regroups a sum, so the address is always the same.

use cranelift_codegen::ir::{InstBuilder, InstructionData, Opcode, Value};

use super::builder::Builder;

/// How deep to look into a formula.
const MAX_DEPTH: u8 = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Constant,
    Invariant,
    Changing,
}

impl Builder<'_> {
    /// Returns `start + index * bytes`. It is taken apart only if no check needs the whole index.
    pub fn element_address(
        &mut self,
        start: Value,
        index: Value,
        bytes: u32,
        is_proved: bool,
    ) -> Value {
        let mut terms = Vec::new();
        if is_proved && self.is_optimised() {
            self.find_terms(index, 1, MAX_DEPTH, &mut terms);
        }
        terms.sort_by_key(|&(kind, ..)| (kind == Kind::Constant, kind));
        // The processor can add one changing term, and cannot subtract any.
        let changing = terms.iter().filter(|&&(kind, ..)| kind == Kind::Changing);
        if !changing.map(|&(.., sign)| sign).eq([1]) {
            terms = vec![(Kind::Changing, index, 1)];
        }
        terms.into_iter().fold(start, |sum, (_, term, sign)| {
            let term = if sign > 0 { term } else { self.ins().ineg(term) };
            let offset = self.ins().ishl_imm_u(term, i64::from(bytes.ilog2()));
            self.ins().iadd(sum, offset)
        })
    }

    /// Takes a sum apart. Each term has its sign.
    fn find_terms(&self, value: Value, sign: i64, depth: u8, terms: &mut Vec<(Kind, Value, i64)>) {
        match (self.kind_of(value, MAX_DEPTH), self.formula_of(value)) {
            (Kind::Changing, Some((opcode @ (Opcode::Iadd | Opcode::Isub), [a, b])))
                if depth > 0 =>
            {
                self.find_terms(a, sign, depth - 1, terms);
                self.find_terms(
                    b,
                    if opcode == Opcode::Iadd { sign } else { -sign },
                    depth - 1,
                    terms,
                );
            }
            (kind, _) => terms.push((kind, value, sign)),
        }
    }

    fn kind_of(&self, value: Value, depth: u8) -> Kind {
        match (self.instruction_of(value), self.formula_of(value)) {
            (Some(InstructionData::UnaryImm { .. }), _) => Kind::Constant,
            (_, Some((_, operands))) if depth > 0 => {
                let [a, b] = operands.map(|it| self.kind_of(it, depth - 1));
                a.max(b)
            }
            _ if self.invariant.contains(&value) => Kind::Invariant,
            _ => Kind::Changing,
        }
    }

    fn formula_of(&self, value: Value) -> Option<(Opcode, [Value; 2])> {
        match self.instruction_of(value)? {
            InstructionData::Binary {
                opcode: opcode @ (Opcode::Iadd | Opcode::Isub | Opcode::Imul),
                args,
            } => Some((opcode, args)),
            _ => None,
        }
    }
}
