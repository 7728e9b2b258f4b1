//! Operations that have no machine instruction: `pow`, `mod` of reals, `sin` and the like, and
//! reading and printing. Generated code calls the first tier's own functions for them.

use avm_ir::{Cell, from_bits, to_bits};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature, Value};
use shared::Type;
use shared::internal::Opcode;

use super::builder::Builder;
use super::places::Place;
use crate::context::{NO_RESULT, TRANSFER};

extern "C" fn calculate(a: u64, b: u64, precision: u64, opcode: u64) -> u64 {
    let result = || {
        let ty = *Type::ALL.get(precision as usize)?;
        let opcode = Opcode::from_number(opcode as u8)?;
        match opcode.unary_operation() {
            Some(operation) => operation.apply(from_bits(ty, a)?).ok(),
            None => opcode.operation()?.apply(from_bits(ty, a)?, from_bits(ty, b)?).ok(),
        }
    };
    result().map_or(NO_RESULT, to_bits)
}

impl Builder<'_> {
    /// Calls an `extern "C"` function that takes exactly these arguments, and returns its result.
    pub fn call(&mut self, address: Value, arguments: &[Value], result: ir::Type) -> Value {
        let own = &mut self.cursor.func;
        let mut signature = Signature::new(own.signature.call_conv);
        signature.params =
            arguments.iter().map(|&it| AbiParam::new(own.dfg.value_type(it))).collect();
        signature.returns = vec![AbiParam::new(result)];
        let signature = own.import_signature(signature);
        let call = self.ins().call_indirect(signature, address, arguments);
        self.cursor.func.dfg.first_result(call)
    }

    /// Calculates as the instruction that `is_wanted` picks. One with a single operand ignores `b`.
    pub fn call_slow_path(
        &mut self,
        ty: Type,
        is_wanted: impl Fn(Opcode) -> bool,
        a: Value,
        b: Value,
    ) -> Value {
        let Some(opcode) = Opcode::first_forms().find(|&opcode| is_wanted(opcode)) else {
            return self.always_bail_out(a);
        };
        let [a, b] = [a, b].map(|value| self.bits_of(ty, value));
        let precision = self.ins().iconst(I64, i64::from(ty.precision()));
        let opcode = self.ins().iconst(I64, opcode as i64);
        let address = self.ins().iconst(I64, (calculate as *const ()).expose_provenance() as i64);
        let bits = self.call(address, &[a, b, precision, opcode], I64);
        self.require_result(ty, bits)
    }

    /// Reads or prints a value. That cannot be done again, so it comes between two checkpoints.
    pub fn transfer(&mut self, ty: Type, request: Cell, printed: Option<Cell>) -> Value {
        let request = self.read(request, Type::Int32);
        let value = printed.map(|cell| self.read(cell, ty));
        self.commit();
        let bits = value.map_or(request, |value| self.bits_of(ty, value));
        let address = self.load(Place::Word(TRANSFER));
        let bits = self.call(address, &[self.session, request, bits], I64);
        self.require_result(ty, bits)
    }

    fn bits_of(&mut self, ty: Type, value: Value) -> Value {
        if ty.is_integer() { value } else { self.ins().bitcast(I64, MemFlagsData::new(), value) }
    }

    fn require_result(&mut self, ty: Type, bits: Value) -> Value {
        let has_result = self.ins().icmp_imm_u(IntCC::NotEqual, bits, NO_RESULT as i64);
        self.require(has_result);
        if ty.is_integer() { bits } else { self.ins().bitcast(F64, MemFlagsData::new(), bits) }
    }
}
