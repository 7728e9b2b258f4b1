//! Lowering the instructions that read and print one value.

use std::ops::ControlFlow::Continue;

use avm_ir::{Cell, Op, Request, WINDOW};
use shared::Type;
use shared::internal::{Opcode, Readable};

use super::builder::{Builder, Lowered};

impl Builder<'_> {
    pub fn input(&mut self, readable: u8) {
        let ty = Readable::from_number(readable).ty();
        let request = self.request(Opcode::Read, readable, ty);
        self.spill_down_to(WINDOW - 1);
        self.emit_result(0, ty, |to| Op::Input { ty, to, request });
    }

    pub fn output(&mut self, opcode: Opcode, decimals: u8) -> Lowered {
        let [value] = self.operands()?;
        let ty = value.ty();
        if opcode == Opcode::Print && ty != Type::Int8 {
            return self.finish(Op::BailOut);
        }
        let request = self.request(opcode, decimals, ty);
        self.emit(Op::Output { ty, a: value.cell, request }, self.state);
        Continue(())
    }

    pub fn text(&mut self, number: usize) {
        let a = self.cache.constant(number as u64);
        let request = self.request(Opcode::Text, 0, Type::Int32);
        self.emit(Op::Output { ty: Type::Int32, a, request }, self.state);
    }

    fn request(&mut self, opcode: Opcode, low_byte: u8, ty: Type) -> Cell {
        self.cache.constant(Request::new(opcode, low_byte, ty).0)
    }
}
