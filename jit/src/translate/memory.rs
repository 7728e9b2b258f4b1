//! Every access of generated code to an array or a stack. Each compares with the bounds first.

use avm_ir::Cell;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F32, F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::Variable;
use shared::internal::{INTEGER_BIAS, TYPE_OFFSET, VALUE_OFFSET};
use shared::{Operand, Type};

use super::builder::{Builder, TRUSTED};
use crate::context::{ArrayUse, CALLS, STACK, array_words};

const OPERAND_BYTES: i64 = size_of::<Operand>() as i64;
const RETURN_OFFSET_BYTES: i64 = size_of::<u32>() as i64;
const _: () = assert!(size_of::<Type>() == size_of::<u32>(), "`spill` writes a type as 32 bits");

fn element_type(ty: Type) -> ir::Type {
    match ty {
        Type::Int8 => I8,
        Type::Int16 => I16,
        Type::Int32 => I32,
        Type::Float => F32,
        _ => F64,
    }
}

impl Builder<'_> {
    pub fn load_word(&mut self, word: usize) -> Value {
        self.function.ins().load(I64, TRUSTED, self.context, (word * size_of::<u64>()) as i32)
    }

    /// For a word that stays the same while the code runs. Cranelift moves the load out of loops.
    fn load_fixed_word(&mut self, word: usize) -> Value {
        let flags = TRUSTED.with_readonly().with_can_move();
        self.function.ins().load(I64, flags, self.context, (word * size_of::<u64>()) as i32)
    }

    pub fn store_word(&mut self, word: usize, value: Value) {
        self.function.ins().store(TRUSTED, value, self.context, (word * size_of::<u64>()) as i32);
    }

    pub fn length(&mut self, array: ArrayUse) -> Value {
        let (_, length) = self.words_of(array);
        self.load_fixed_word(length)
    }

    pub fn get(&mut self, array @ (_, ty): ArrayUse, index: Cell) -> Value {
        let address = self.checked_address(array, index);
        let element = self.ins().load(element_type(ty), TRUSTED, address, 0);
        match element_type(ty) {
            F64 => element,
            F32 => self.ins().fpromote(F64, element),
            _ => self.ins().sextend(I64, element),
        }
    }

    pub fn put(&mut self, array @ (_, ty): ArrayUse, index: Cell, value: Cell) {
        let address = self.checked_address(array, index);
        let value = self.read(value, ty);
        let element = match element_type(ty) {
            F64 => value,
            F32 => self.ins().fdemote(F32, value),
            integer => self.ins().ireduce(integer, value),
        };
        self.ins().store(TRUSTED, element, address, 0);
    }

    pub fn spill(&mut self, ty: Type, value: Cell) {
        let top = self.require_unequal(self.stack_top, STACK.end());
        let value = self.read(value, ty);
        let number = if ty.is_integer() { self.ins().fcvt_from_sint(F64, value) } else { value };
        let tag = self.ins().iconst(I32, ty as i64);
        self.ins().store(TRUSTED, number, top, VALUE_OFFSET as i32);
        self.ins().store(TRUSTED, tag, top, TYPE_OFFSET as i32);
        self.advance(self.stack_top, OPERAND_BYTES);
    }

    /// Pops a value of type `ty`, or goes to `otherwise` if the top has another type.
    pub fn pull(&mut self, ty: Type, otherwise: Block) -> Value {
        let top = self.require_unequal(self.stack_top, STACK.start());
        let tag = self.ins().load(I32, TRUSTED, top, TYPE_OFFSET as i32 - OPERAND_BYTES as i32);
        self.guard_equal(tag, ty as u32, otherwise);
        let number = self.ins().load(F64, TRUSTED, top, VALUE_OFFSET as i32 - OPERAND_BYTES as i32);
        self.advance(self.stack_top, -OPERAND_BYTES);
        if !ty.is_integer() {
            return number;
        }
        let bias = self.ins().f64const(INTEGER_BIAS);
        let biased = self.ins().fadd(number, bias);
        let bits = self.ins().bitcast(I64, MemFlagsData::new(), biased);
        self.wrap(Type::Int32, bits)
    }

    pub fn require_room_for_call(&mut self) {
        self.require_unequal(self.calls_top, CALLS.end());
    }

    /// Call [`require_room_for_call`](Self::require_room_for_call) first.
    pub fn push_call(&mut self, return_offset: Cell) {
        let top = self.function.use_var(self.calls_top);
        let offset = self.constant(return_offset).unwrap_or_default() as u32;
        let offset = self.ins().iconst(I32, i64::from(offset));
        self.ins().store(TRUSTED, offset, top, 0);
        self.advance(self.calls_top, RETURN_OFFSET_BYTES);
    }

    /// Pops this offset, or goes to `otherwise` if another one is on top.
    pub fn pop_call(&mut self, return_offset: Cell, otherwise: Block) {
        let top = self.require_unequal(self.calls_top, CALLS.start());
        let found = self.ins().load(I32, TRUSTED, top, -RETURN_OFFSET_BYTES as i32);
        self.guard_equal(found, self.constant(return_offset).unwrap_or_default() as u32, otherwise);
        self.advance(self.calls_top, -RETURN_OFFSET_BYTES);
    }

    fn checked_address(&mut self, array @ (_, ty): ArrayUse, index: Cell) -> Value {
        let index = self.read(index, Type::Int32);
        let length = self.length(array);
        // Unsigned, a negative index is above every length.
        let is_inside = self.ins().icmp(IntCC::UnsignedLessThan, index, length);
        self.require(is_inside);
        let (start, _) = self.words_of(array);
        let start = self.load_fixed_word(start);
        let offset = self.ins().ishl_imm_u(index, i64::from(element_type(ty).bytes().ilog2()));
        self.ins().iadd(start, offset)
    }

    fn words_of(&mut self, array: ArrayUse) -> (usize, usize) {
        array_words(self.arrays.iter().position(|&known| known == array).unwrap_or_else(|| {
            self.arrays.push(array);
            self.arrays.len() - 1
        }))
    }

    /// Bails out if the top of a stack is at this bound, and else returns the top. A top starts within
    /// its bounds and moves one slot at a time, so it cannot pass a bound without being equal to it.
    fn require_unequal(&mut self, top: Variable, bound: usize) -> Value {
        let top = self.function.use_var(top);
        let bound = self.load_word(bound);
        let is_inside = self.ins().icmp(IntCC::NotEqual, top, bound);
        self.require(is_inside);
        top
    }

    fn guard_equal(&mut self, found: Value, expected: u32, otherwise: Block) {
        let is_equal = self.ins().icmp_imm_u(IntCC::Equal, found, i64::from(expected));
        let next = self.function.create_block();
        self.ins().brif(is_equal, next, &[], otherwise, &[]);
        self.continue_in(next);
    }

    fn advance(&mut self, top: Variable, bytes: i64) {
        let old = self.function.use_var(top);
        let new = self.ins().iadd_imm_s(old, bytes);
        self.function.def_var(top, new);
    }
}
