//! Operations that have no machine instruction: `pow`, and `mod` of reals. Generated code calls
//! the first tier's own arithmetic for them.

use avm_ir::{from_bits, to_bits};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature, Value};
use shared::Type;
use shared::internal::Operation;

use super::builder::Builder;

/// Neither a finite real nor an `int32`.
const NO_RESULT: u64 = i64::MAX as u64;

extern "C" fn calculate(a: u64, b: u64, precision: u64, is_power: u64) -> u64 {
    let operation = if is_power == 0 { Operation::Mod } else { Operation::Pow };
    let result = || {
        let ty = *Type::ALL.get(precision as usize)?;
        operation.apply(from_bits(ty, a)?, from_bits(ty, b)?).ok()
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

    pub fn call_slow_path(&mut self, ty: Type, operation: Operation, a: Value, b: Value) -> Value {
        if !matches!(operation, Operation::Mod | Operation::Pow) {
            return self.always_bail_out(a);
        }
        let [a, b] = [a, b].map(|value| match ty.is_integer() {
            true => value,
            false => self.ins().bitcast(I64, MemFlagsData::new(), value),
        });
        let precision = self.ins().iconst(I64, i64::from(ty.precision()));
        let is_power = self.ins().iconst(I64, i64::from(operation == Operation::Pow));
        let address = self.ins().iconst(I64, (calculate as *const ()).expose_provenance() as i64);
        let bits = self.call(address, &[a, b, precision, is_power], I64);
        let has_result = self.ins().icmp_imm_u(IntCC::NotEqual, bits, NO_RESULT as i64);
        self.require(has_result);
        if ty.is_integer() { bits } else { self.ins().bitcast(F64, MemFlagsData::new(), bits) }
    }
}
