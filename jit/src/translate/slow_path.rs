//! Operations that have no machine instruction: `pow`, `sin` and the like, and reading and printing.
//! Generated code calls the first tier's own functions for them.

use avm_ir::Cell;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature, Value};
use seq_macro::seq;
use shared::Type;
use shared::internal::{Operation, from_bits, to_bits, type_rank};

use super::builder::{Builder, TRUSTED};
use super::places::Place;
use crate::context::{RESULT, ResultWord, TRANSFER, deliver};

type Function = extern "C" fn(&ResultWord, u64, u64) -> u32;

/// A function for each operation in each type, so that a call has nothing to choose. `seq!` needs a
/// literal, so it writes out more than enough.
static FUNCTIONS: [Function; Operation::ALL.len() * Type::ALL.len()] = {
    let all: &[Function] = &seq!(INDEX in 0..512 { [#(calculate::<INDEX>,)*] });
    *all.first_chunk().expect("there are fewer operations than that")
};

/// An operand may be an infinity or a NaN here, which the code is still going to check.
extern "C" fn calculate<const INDEX: usize>(result: &ResultWord, a: u64, b: u64) -> u32 {
    let operation = const { Operation::ALL[INDEX / Type::ALL.len() % Operation::ALL.len()] };
    let ty = const { Type::ALL[INDEX % Type::ALL.len()] };
    match operation.compute(from_bits(ty, a), from_bits(ty, b)) {
        Ok(value) => deliver(result, Some(to_bits(value))),
        Err(_) => deliver(result, None),
    }
}

impl Builder<'_> {
    /// Calls an `extern "C"` function that takes exactly these arguments, and returns a `u32`.
    pub fn call(&mut self, address: Value, arguments: &[Value]) -> Value {
        let own = &mut self.cursor.func;
        let mut signature = Signature::new(own.signature.call_conv);
        signature.params =
            arguments.iter().map(|&it| AbiParam::new(own.dfg.value_type(it))).collect();
        signature.returns = vec![AbiParam::new(I32)];
        let signature = own.import_signature(signature);
        let call = self.ins().call_indirect(signature, address, arguments);
        self.cursor.func.dfg.first_result(call)
    }

    /// The general form of an operation: a call of its function.
    pub fn call_function(&mut self, ty: Type, operation: Operation, a: Value, b: Value) -> Value {
        let [a, b] = [a, b].map(|value| self.bits_of(ty, value));
        let function = FUNCTIONS[operation as usize * Type::ALL.len() + type_rank(ty)];
        let address = self.ins().iconst(I64, (function as *const ()).expose_provenance() as i64);
        self.call_for_result(ty, address, &[a, b])
    }

    /// Reads or prints a value. That cannot be done again, so it comes between two checkpoints.
    pub fn transfer(&mut self, ty: Type, request: Cell, printed: Option<Cell>) -> Value {
        let request = self.read(request, Type::Int32);
        let value = printed.map(|cell| self.read(cell, ty));
        self.commit();
        let bits = value.map_or(request, |value| self.bits_of(ty, value));
        let address = self.load(Place::Word(TRANSFER));
        self.call_for_result(ty, address, &[self.session, request, bits])
    }

    pub fn bits_of(&mut self, ty: Type, value: Value) -> Value {
        if ty.is_integer() { value } else { self.ins().bitcast(I64, MemFlagsData::new(), value) }
    }

    /// Calls a function that takes the word for its result first, and bails out if it has none.
    fn call_for_result(&mut self, ty: Type, address: Value, arguments: &[Value]) -> Value {
        let (base, offset) = self.address_of(Place::Word(RESULT));
        let word = self.ins().iadd_imm_s(base, i64::from(offset));
        let has_result = self.call(address, &[&[word], arguments].concat());
        self.require(has_result);
        self.ins().load(Place::of(0, ty).ty(), TRUSTED, base, offset)
    }
}
