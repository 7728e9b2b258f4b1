//! Every access of generated code to an array or a stack. Each compares with the bounds first,
//! unless the ranges or an earlier comparison prove the result.

use avm_ir::{Cell, Op};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F32, F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, Value};
use shared::internal::{BITS_OFFSET, RawRegister, TAG_OFFSET};
use shared::{Operand, Type};

use super::builder::{Builder, Side, TRUSTED, Work};
use super::places::Place;
use crate::context::{ArrayUse, Bounds, CALLS, FUEL, SAVED, STACK};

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

fn slot_bytes(stack: Bounds) -> i64 {
    (if stack == CALLS { size_of::<u32>() } else { size_of::<Operand>() }) as i64
}

/// Returns the slot that an operation needs, if it pushes or pops.
fn slot_of(op: Op) -> Option<(Bounds, Side)> {
    Some(match op {
        Op::Spill { .. } => (STACK, Side::Above),
        Op::Pull { .. } => (STACK, Side::Below),
        Op::Save { .. } => (SAVED, Side::Above),
        Op::Restore { .. } => (SAVED, Side::Below),
        Op::PushReturn { .. } | Op::Call { .. } => (CALLS, Side::Above),
        _ => return None,
    })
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
        match element_type(ty) {
            I8 => self.ins().sload8(I64, TRUSTED, address, 0),
            I16 => self.ins().sload16(I64, TRUSTED, address, 0),
            I32 => self.ins().sload32(TRUSTED, address, 0),
            F32 => {
                let element = self.ins().load(F32, TRUSTED, address, 0);
                self.ins().fpromote(F64, element)
            }
            wide => self.ins().load(wide, TRUSTED, address, 0),
        }
    }

    pub fn put(&mut self, array @ (_, ty): ArrayUse, index: Cell, value: Cell) {
        let address = self.checked_address(array, index);
        let value = self.read(value, ty);
        let element = match element_type(ty) {
            F64 | I64 => value,
            F32 => self.narrow(ty, value),
            integer => self.ins().ireduce(integer, value),
        };
        self.commit();
        self.ins().store(TRUSTED, element, address, 0);
    }

    /// Pushes a value and its tag on to the real stack, or the registers that are set aside.
    pub fn push(&mut self, stack: Bounds, ty: Type, value: Cell, tag: u32) {
        let top = self.require_slots(stack, Side::Above, 1);
        let value = self.read(value, ty);
        self.commit();
        self.ins().store(TRUSTED, value, top, BITS_OFFSET as i32);
        if self.has_tags(stack) {
            let tag = self.ins().iconst(I32, i64::from(tag));
            self.ins().store(TRUSTED, tag, top, TAG_OFFSET as i32);
        }
        self.move_top(stack, 1);
    }

    fn has_tags(&self, stack: Bounds) -> bool {
        stack != STACK || self.places.stack_type.is_none()
    }

    /// Returns `None` if it cannot have. Bails out if the stack is empty.
    pub fn has_other_tag_on_top(&mut self, stack: Bounds, expected: u32) -> Option<Value> {
        let top = self.require_slots(stack, Side::Below, 1);
        self.has_tags(stack).then(|| {
            let offset = TAG_OFFSET as i32 - slot_bytes(stack) as i32;
            let tag = self.ins().load(I32, TRUSTED, top, offset);
            self.ins().icmp_imm_u(IntCC::NotEqual, tag, i64::from(expected))
        })
    }

    /// Call [`has_other_tag_on_top`](Self::has_other_tag_on_top) first.
    pub fn pop(&mut self, stack: Bounds, ty: Type) -> Value {
        let top = self.move_top(stack, -1);
        self.ins().load(if ty.is_integer() { I64 } else { F64 }, TRUSTED, top, BITS_OFFSET as i32)
    }

    pub fn clear_stack(&mut self) {
        self.commit();
        let start = self.load(Place::Word(STACK.start()));
        self.known.values.insert(Place::Word(STACK.top()), start);
        self.known.slots.remove(&(STACK, Side::Below));
    }

    /// An inlined call checks nothing. So wherever the call stack may be deeper than before, this makes
    /// sure that all of them are allowed, after `pushes` more real ones.
    pub fn require_room_for_calls(&mut self, pushes: i64) {
        let inlined = self.places.deepest_inlining.map_or(0, |depth| i64::from(depth) + 1);
        if pushes + inlined > 0 {
            self.require_slots(CALLS, Side::Above, pushes + inlined);
        }
    }

    /// Makes sure that the fuel which is reserved for inlined calls is all there.
    pub fn require_reserved_fuel(&mut self) {
        if self.places.reserved_fuel > 0 {
            self.require_fuel(0);
        }
    }

    /// Pays for a backward jump or a real call, or bails out.
    pub fn use_fuel(&mut self) {
        self.require_fuel(1);
        self.advance(FUEL, -1);
    }

    fn require_fuel(&mut self, least: i64) {
        let fuel = self.value_of(Place::Word(FUEL));
        let has_fuel = self.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, fuel, least);
        self.require(has_fuel);
    }

    pub fn push_return(&mut self, return_offset: Cell) {
        let top = self.require_slots(CALLS, Side::Above, 1);
        let offset = self.constant(return_offset).unwrap_or_default() as u32;
        let offset = self.ins().iconst(I32, i64::from(offset));
        self.commit();
        self.ins().store(TRUSTED, offset, top, 0);
        self.move_top(CALLS, 1);
    }

    /// Returns the offset on top of the call stack. Bails out if there is none.
    pub fn return_offset(&mut self) -> Value {
        let top = self.require_slots(CALLS, Side::Below, 1);
        self.ins().load(I32, TRUSTED, top, -slot_bytes(CALLS) as i32)
    }

    /// Call [`return_offset`](Self::return_offset) first.
    pub fn pop_return(&mut self) {
        self.move_top(CALLS, -1);
    }

    /// If `ops` starts a run of pushes or of pops, one test serves all of it.
    pub fn require_slots_for(&mut self, ops: impl Iterator<Item = Op> + Clone) {
        let Some(first @ (stack, side)) = ops.clone().next().and_then(slot_of) else { return };
        // What comes after a branch may never run, and the lower tiers would then not make its room.
        let certain = ops.take_while(|op| !matches!(op, Op::Branch { .. }));
        let of_stack = certain.filter_map(slot_of).filter(|&(other, _)| other == stack);
        let count = of_stack.take_while(|&slot| slot == first).count() as i64;
        if stack == CALLS {
            self.require_room_for_calls(count);
        } else {
            self.require_slots(stack, side, count);
        }
    }

    /// Bails out unless a stack has this many slots on one side of its top. Returns the top.
    fn require_slots(&mut self, stack: Bounds, side: Side, count: i64) -> Value {
        let top = self.value_of(Place::Word(stack.top()));
        let has_slots = |this: &mut Self| {
            // No address is so near the end of memory that these sums could wrap.
            let bound = this.load(Place::Word(if side == Side::Above {
                stack.end()
            } else {
                stack.start()
            }));
            let [low, high] = if side == Side::Above { [top, bound] } else { [bound, top] };
            let last = this.ins().iadd_imm_s(low, (count - 1) * slot_bytes(stack));
            this.ins().icmp(IntCC::UnsignedLessThan, last, high)
        };
        let known = self.known.slots.entry((stack, side)).or_default();
        if std::mem::replace(known, count.max(*known)) >= count {
            self.assume(has_slots);
        } else {
            let has_slots = has_slots(self);
            self.require(has_slots);
        }
        top
    }

    /// Returns the new top.
    fn move_top(&mut self, stack: Bounds, slots: i64) -> Value {
        *self.known.slots.entry((stack, Side::Below)).or_default() += slots;
        *self.known.slots.entry((stack, Side::Above)).or_default() -= slots;
        self.advance(stack.top(), slots * slot_bytes(stack))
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
            this.element_address(start, index, element_type(ty).bytes(), is_proved)
        })
    }

    /// Adds to a word of the context, and returns its new value.
    pub fn advance(&mut self, word: usize, amount: i64) -> Value {
        let old = self.value_of(Place::Word(word));
        let new = self.ins().iadd_imm_s(old, amount);
        self.known.values.insert(Place::Word(word), new);
        new
    }
}
