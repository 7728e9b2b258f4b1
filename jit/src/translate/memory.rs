//! Every access of generated code to an array or a stack. Each compares with the bounds first,
//! unless the ranges prove the result.

use avm_ir::{Cell, OpId, State};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F32, F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, Value};
use shared::internal::{BITS_OFFSET, RawRegister, TAG_OFFSET};
use shared::{Operand, Type};

use super::builder::{Builder, TRUSTED, Work};
use super::places::Place;
use crate::context::{ArrayUse, Bounds, CALLS, FUEL};

const OPERAND_BYTES: i64 = size_of::<Operand>() as i64;
const RETURN_OFFSET_BYTES: i64 = size_of::<u32>() as i64;

/// A register that is set aside is laid out like an operand. The high half of its tag is always 0.
const _: () = assert!(
    size_of::<RawRegister>() == size_of::<Operand>() && BITS_OFFSET == 0 && TAG_OFFSET == 8
);

fn element_type(ty: Type) -> ir::Type {
    match ty {
        Type::Int8 => I8,
        Type::Int16 => I16,
        Type::Int32 => I32,
        Type::Int64 => I64,
        Type::Float => F32,
        _ => F64,
    }
}

impl Builder<'_> {
    pub fn length(&mut self, array: ArrayUse) -> Value {
        if let Some(length) = self.ranges.length(array).constant() {
            return self.ins().iconst(I64, length);
        }
        let (_, length) = self.places.of_array(array);
        self.known.values.get(&length).copied().unwrap_or_else(|| self.load(length))
    }

    pub fn get(&mut self, array @ (_, ty): ArrayUse, index: Cell) -> Value {
        let address = self.checked_address(array, index);
        let element = self.ins().load(element_type(ty), TRUSTED, address, 0);
        match element_type(ty) {
            F64 | I64 => element,
            F32 => self.ins().fpromote(F64, element),
            _ => self.ins().sextend(I64, element),
        }
    }

    pub fn put(&mut self, array @ (_, ty): ArrayUse, index: Cell, value: Cell) {
        let address = self.checked_address(array, index);
        let value = self.read(value, ty);
        let element = match element_type(ty) {
            F64 | I64 => value,
            F32 => self.ins().fdemote(F32, value),
            integer => self.ins().ireduce(integer, value),
        };
        self.commit();
        self.ins().store(TRUSTED, element, address, 0);
    }

    /// Pushes a value and its tag on to the real stack, or the registers that are set aside.
    pub fn push(&mut self, stack: Bounds, ty: Type, value: Cell, tag: u32) {
        let top = self.require_unequal(stack.top(), stack.end());
        let value = self.read(value, ty);
        let tag = self.ins().iconst(I32, i64::from(tag));
        self.commit();
        self.ins().store(TRUSTED, value, top, BITS_OFFSET as i32);
        self.ins().store(TRUSTED, tag, top, TAG_OFFSET as i32);
        self.advance(stack.top(), OPERAND_BYTES);
    }

    /// Bails out if the stack is empty.
    pub fn has_other_tag_on_top(&mut self, stack: Bounds, expected: u32) -> Value {
        let top = self.require_unequal(stack.top(), stack.start());
        let tag = self.ins().load(I32, TRUSTED, top, TAG_OFFSET as i32 - OPERAND_BYTES as i32);
        self.ins().icmp_imm_u(IntCC::NotEqual, tag, i64::from(expected))
    }

    /// Call [`has_other_tag_on_top`](Self::has_other_tag_on_top) first.
    pub fn pop(&mut self, stack: Bounds, ty: Type) -> Value {
        let top = self.advance(stack.top(), -OPERAND_BYTES);
        self.ins().load(if ty.is_integer() { I64 } else { F64 }, TRUSTED, top, BITS_OFFSET as i32)
    }

    /// If the depth of the call stack never changes, one check at the entry serves all inlined calls.
    /// They also need the fuel that is reserved for them.
    pub fn require_room_for_inlined_calls(&mut self, first_op: OpId, state: &State) {
        if let Some(depth) = self.places.deepest_inlining.filter(|_| !self.places.has_real_calls())
        {
            self.begin_op(first_op, state);
            self.require_room_for_call(depth);
            self.unchecked_fuel = Some(self.value_of(Place::Word(FUEL)));
            self.commit();
        }
    }

    /// Uses a unit of fuel, and checks that a call is allowed inside `depth` inlined ones.
    pub fn begin_call(&mut self, depth: u8) {
        if self.places.has_real_calls() {
            self.require_room_for_call(depth);
        }
        let fuel = self.advance(FUEL, -1);
        self.unchecked_fuel = Some(fuel).filter(|_| self.places.reserved_fuel() == 0);
    }

    pub fn push_return(&mut self, return_offset: Cell) {
        let top = self.require_room_for_call(0);
        let offset = self.constant(return_offset).unwrap_or_default() as u32;
        let offset = self.ins().iconst(I32, i64::from(offset));
        self.commit();
        self.ins().store(TRUSTED, offset, top, 0);
        self.advance(CALLS.top(), RETURN_OFFSET_BYTES);
    }

    /// Returns the offset on top of the call stack. Bails out if there is none.
    pub fn return_offset(&mut self) -> Value {
        let top = self.require_unequal(CALLS.top(), CALLS.start());
        self.ins().load(I32, TRUSTED, top, -RETURN_OFFSET_BYTES as i32)
    }

    /// Call [`return_offset`](Self::return_offset) first.
    pub fn pop_return(&mut self) {
        self.advance(CALLS.top(), -RETURN_OFFSET_BYTES);
    }

    /// Returns the top of the call stack.
    fn require_room_for_call(&mut self, depth: u8) -> Value {
        let top = self.value_of(Place::Word(CALLS.top()));
        self.once(Work::RoomForCall(top, depth), |this| {
            let slot = this.ins().iadd_imm_s(top, i64::from(depth) * RETURN_OFFSET_BYTES);
            let end = this.load(Place::Word(CALLS.end()));
            let is_inside = this.ins().icmp(IntCC::UnsignedLessThan, slot, end);
            this.require(is_inside);
            top
        })
    }

    fn checked_address(&mut self, array @ (_, ty): ArrayUse, index: Cell) -> Value {
        let is_proved = self.ranges.is_inside(array, index);
        let index = self.read(index, Type::Int32);
        self.once(Work::Address(array, index), |this| {
            let is_inside = |this: &mut Self| {
                let length = this.length(array);
                // Unsigned, a negative index is above every length.
                this.ins().icmp(IntCC::UnsignedLessThan, index, length)
            };
            if is_proved {
                this.assume(is_inside);
            } else {
                let is_inside = is_inside(this);
                this.require(is_inside);
            }
            let start = this.value_of(this.places.of_array(array).0);
            let offset = this.ins().ishl_imm_u(index, i64::from(element_type(ty).bytes().ilog2()));
            this.ins().iadd(start, offset)
        })
    }

    /// Bails out if the top of a stack is at this bound, and else returns the top. A top starts within
    /// its bounds and moves one slot at a time, so it cannot pass a bound without being equal to it.
    fn require_unequal(&mut self, top: usize, bound: usize) -> Value {
        let top = self.value_of(Place::Word(top));
        let bound = self.load(Place::Word(bound));
        let is_inside = self.ins().icmp(IntCC::NotEqual, top, bound);
        self.require(is_inside);
        top
    }

    /// Adds to a word of the context, and returns its new value.
    pub fn advance(&mut self, word: usize, amount: i64) -> Value {
        let old = self.value_of(Place::Word(word));
        let new = self.ins().iadd_imm_s(old, amount);
        self.known.values.insert(Place::Word(word), new);
        new
    }
}
