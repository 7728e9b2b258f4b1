//! Lowering the instructions that compute, store and compare values.

use std::ops::ControlFlow::Continue;

use avm_ir::{Cell, Condition, Op, SCRATCH, State, TEMPORARIES, Value, from_bits, to_bits};
use shared::internal::{Operation, UnaryOperation, cast};
use shared::{Operand, Type};

use super::builder::{Builder, KEPT_ACROSS_JUMPS, Lowered};
use crate::hot::types::Variable;

/// Whether a cell with a value of type `from` also holds that value as a `to`.
fn has_same_bits(from: Type, to: Type) -> bool {
    from <= to && from.is_integer() == to.is_integer()
}

impl Builder<'_> {
    pub fn constant(&mut self, constant: Operand) -> Value {
        Value::new(self.cache.constant(to_bits(constant)), constant.ty())
    }

    pub fn store(&mut self, register: usize, next: usize) -> Lowered {
        let [value] = self.operands()?;
        let cell = register as Cell;
        if value.cell != cell {
            // The stack may still need the register's old value.
            if let Some(&old) = self.state.window.iter().find(|old| old.cell == cell) {
                let mut others = self.state;
                others.window.retain(|value| value.cell != cell);
                self.relocate(old, others.free_temporary());
            }
            if TEMPORARIES.contains(&value.cell) {
                self.relocate(value, cell);
            } else {
                self.emit(Op::Copy { ty: value.ty(), to: cell, a: value.cell }, self.state);
            }
        }
        self.state.window.pop();
        let variable = Variable::Register(register);
        let retag = self.retag(variable, value.ty());
        self.state = State { types: self.types_with(variable, value.ty()), ..self.state.at(next) };
        // In this state the type is known, so it does no harm to stop before the tag is set.
        if let Some(retag) = retag {
            self.emit(retag, self.state);
        }
        Continue(())
    }

    pub fn binary(&mut self, mut operation: Operation) -> Lowered {
        let [left, right] = self.operands()?;
        let ty = operation.result_type(left.ty().max(right.ty()));
        // There is only one scratch cell, so if both need converting, the top one is cast in place.
        // Only `atan2` comes here. It cannot trap, so nothing ever sees that value.
        if !has_same_bits(left.ty(), ty) && !has_same_bits(right.ty(), ty) {
            self.cast(ty)?;
            return self.binary(operation);
        }
        if operation.is_bitwise() {
            self.require_integer(ty)?;
        }
        let a = self.convert(left, ty);
        let mut b = self.convert(right, ty);
        // The back ends do more with a sum, such as using it directly as an index.
        if let (Operation::Sub, true, Some(bits)) =
            (operation, ty.is_integer(), self.cache.constant_bits(b))
            && bits as i64 > 0
        {
            operation = Operation::Add;
            b = self.cache.constant(bits.wrapping_neg());
        }
        self.emit_result(2, ty, |to| Op::Binary { ty, to, operation, a, b });
        Continue(())
    }

    pub fn unary(&mut self, operation: UnaryOperation) -> Lowered {
        let [value] = self.operands()?;
        if operation == UnaryOperation::Not {
            self.require_integer(value.ty())?;
        }
        if operation.is_rounding() && value.ty().is_integer() {
            return Continue(());
        }
        let ty = operation.result_type(value.ty());
        let a = self.convert(value, ty);
        self.emit_result(1, ty, |to| Op::Unary { ty, to, operation, a });
        Continue(())
    }

    pub fn cast(&mut self, ty: Type) -> Lowered {
        let [value] = self.operands()?;
        if has_same_bits(value.ty(), ty) {
            self.state.window.pop();
            self.push(Value::new(value.cell, ty));
        } else {
            self.emit_result(1, ty, |to| Op::Cast { ty, to, a: value.cell, from: value.ty() });
        }
        Continue(())
    }

    pub fn get(&mut self, array: usize) -> Lowered {
        let [index] = self.operands()?;
        let ty = self.type_of(Variable::Array(array))?;
        self.require_integer(index.ty())?;
        self.emit_result(1, ty, |to| Op::Get { ty, to, array: array as u8, index: index.cell });
        Continue(())
    }

    pub fn put(&mut self, array: usize) -> Lowered {
        let [index, value] = self.operands()?;
        let ty = self.type_of(Variable::Array(array))?;
        self.require_integer(index.ty())?;
        if ty.is_integer() {
            self.require_integer(value.ty())?;
        }
        let a = self.convert(value, ty);
        self.emit(Op::Put { ty, array: array as u8, index: index.cell, a }, self.state.without(2));
        Continue(())
    }

    pub fn len(&mut self, array: usize) -> Lowered {
        let ty = self.type_of(Variable::Array(array))?;
        self.spill_down_to(avm_ir::WINDOW - 1);
        self.emit_result(0, Type::Int32, |to| Op::Len { ty, to, array: array as u8 });
        Continue(())
    }

    pub fn branch(&mut self, condition: Condition, target: usize) -> Lowered {
        let [left, right] = self.operands()?;
        self.spill_down_to(KEPT_ACROSS_JUMPS + 2);
        // A double holds any integer exactly; a float does not.
        let ty = if left.ty().max(right.ty()).is_integer() { Type::Int32 } else { Type::Double };
        let a = self.convert(left, ty);
        let b = self.convert(right, ty);
        let after = self.state.without(2);
        let edge = self.edge_to(after.at(target), target <= self.offset());
        self.emit(Op::Branch { ty, condition, a, b, edge }, after);
        Continue(())
    }

    /// `assert` is a guard. If it fails, the block behind its edge bails out.
    pub fn assert(&mut self, expected: Operand) -> Lowered {
        let [found] = self.operands()?;
        if found.ty() != expected.ty() || self.state.failed_guards > 0 {
            return self.finish(Op::BailOut);
        }
        let ty = found.ty();
        let a = found.cell;
        let b = self.constant(expected).cell;
        let edge = self.edge_to(self.state.after_failed_guard(), false);
        self.emit(Op::Branch { ty, condition: Condition::NotEqual, a, b, edge }, self.state);
        Continue(())
    }

    fn require_integer(&mut self, ty: Type) -> Lowered {
        if ty.is_integer() { Continue(()) } else { self.finish(Op::BailOut) }
    }

    /// A cell that holds `value` as a `ty`.
    fn convert(&mut self, value: Value, ty: Type) -> Cell {
        let from = value.ty();
        if has_same_bits(from, ty) {
            return value.cell;
        }
        let constant = self.cache.constant_bits(value.cell).and_then(|bits| from_bits(from, bits));
        if let Some(Ok(converted)) = constant.map(|constant| cast(constant, ty)) {
            return self.constant(converted).cell;
        }
        self.emit(Op::Cast { ty, to: SCRATCH, a: value.cell, from }, self.state);
        SCRATCH
    }
}
