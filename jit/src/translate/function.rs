//! A region as one function: its entry, its blocks, its edges and its end.

use avm_ir::{BlockId, Cell, Condition, EdgeId, Graph, Op, OpId, Stop, is_register};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, Block, Function, InstBuilder, Signature, Value};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use foldhash::HashMap;
use shared::Type;

use super::builder::Builder;
use crate::context::{ArrayUse, CALLS, FUEL, STACK};
use crate::ranges::{Analysis, Range};

/// Fills `function` with the blocks of `region`, and returns the arrays that it uses.
pub fn translate(
    function: &mut Function,
    isa: &dyn TargetIsa,
    graph: &Graph,
    region: &[BlockId],
    analysis: &Analysis<'_>,
) -> Vec<ArrayUse> {
    function.signature = Signature::new(isa.default_call_conv());
    function.signature.params = vec![AbiParam::new(I64); 2];
    function.signature.returns = vec![AbiParam::new(I32)];
    let mut context = FunctionBuilderContext::new();
    let function = FunctionBuilder::new(function, &mut context);
    let mut builder = Builder::new(function, graph, analysis.at_start(region[0]));
    let blocks = region.iter().map(|&id| (id, builder.function.create_block())).collect();
    let mut translator = Translator { builder, blocks };

    translator.prologue(region);
    for &id in region {
        translator.builder.function.switch_to_block(translator.blocks[&id]);
        translator.builder.ranges = analysis.at_start(id);
        for (index, op) in graph.ops_of(id) {
            translator.op(index, op);
            translator.builder.ranges.advance(op);
        }
        // A release build runs without Cranelift's verifier, and safety depends on this.
        assert!(graph.ops_of(id).last().is_some_and(|(_, op)| op.ends_block()));
    }
    translator.epilogue();

    let Builder { mut function, arrays, .. } = translator.builder;
    function.seal_all_blocks();
    function.finalize(isa.frontend_config());
    arrays
}

struct Translator<'a> {
    builder: Builder<'a>,
    blocks: HashMap<BlockId, Block>,
}

impl Translator<'_> {
    fn prologue(&mut self, region: &[BlockId]) {
        let builder = &mut self.builder;
        let graph = builder.graph;
        for (variable, word) in [
            (builder.fuel, FUEL),
            (builder.stack_top, STACK.top()),
            (builder.calls_top, CALLS.top()),
        ] {
            let value = builder.load_word(word);
            builder.function.def_var(variable, value);
        }
        let operands =
            region.iter().flat_map(|&id| graph.ops_of(id)).flat_map(|(_, op)| op.operands());
        let window =
            graph.block(region[0]).state.window.iter().map(|value| (value.cell, value.ty()));
        for (cell, ty) in operands.filter(|&(cell, _)| is_register(cell)).chain(window) {
            builder.load_on_entry(cell, ty);
        }
        builder.ins().jump(self.blocks[&region[0]], &[]);
    }

    fn epilogue(&mut self) {
        let builder = &mut self.builder;
        let epilogue = builder.function.create_block();
        let code = builder.function.append_block_param(epilogue, I32);
        builder.function.set_cold_block(epilogue);
        builder.emit_exits(epilogue);
        builder.continue_in(epilogue);
        for (variable, word) in [
            (builder.fuel, FUEL),
            (builder.stack_top, STACK.top()),
            (builder.calls_top, CALLS.top()),
        ] {
            let value = builder.function.use_var(variable);
            builder.store_word(word, value);
        }
        builder.ins().return_(&[code]);
    }

    fn op(&mut self, id: OpId, op: Op) {
        let builder = &mut self.builder;
        builder.begin_op(id);
        let range = builder.ranges.result(op).map_or(Range::ANY, |(_, range)| range);
        let (to, result) = match op {
            Op::Copy { ty, to, a } => (to, builder.read(a, ty)),
            Op::Cast { ty, to, a, from } if ty.is_integer() => {
                (to, builder.cast_to_integer(ty, a, from, range))
            }
            Op::Cast { ty, to, a, from } => (to, builder.cast_to_real(ty, a, from, range)),
            Op::Unary { ty, to, operation, a } if ty.is_integer() => {
                (to, builder.integer_unary(ty, operation, a, range))
            }
            Op::Unary { ty, to, operation, a } => (to, builder.real_unary(ty, operation, a)),
            Op::Binary { ty, to, operation, a, b } if ty.is_integer() => {
                (to, builder.integer_binary(ty, operation, a, b, range))
            }
            Op::Binary { ty, to, operation, a, b } => {
                (to, builder.real_binary(ty, operation, a, b, range))
            }
            Op::Get { ty, to, array, index } => (to, builder.get((array, ty), index)),
            Op::Len { ty, to, array } => (to, builder.length((array, ty))),
            _ => {
                builder.commit();
                return self.op_with_effect(op);
            }
        };
        builder.write(to, result);
    }

    /// An operation that changes memory or may leave the block.
    fn op_with_effect(&mut self, op: Op) {
        match op {
            Op::Put { ty, array, index, a } => self.builder.put((array, ty), index, a),
            Op::Spill { ty, a } => self.builder.spill(ty, a),
            Op::Pull { ty, to, otherwise } => {
                let otherwise = self.destination(otherwise);
                let value = self.builder.pull(ty, otherwise);
                self.builder.write(to, value);
                // The next checkpoint comes after the pull, and expects a register to be stored.
                self.builder.commit();
            }
            Op::Branch { ty, condition, a, b, edge } => {
                let is_taken = self.compare(ty, condition, a, b);
                self.branch(is_taken, edge);
            }
            Op::InlineCall => {
                self.builder.require_room_for_call();
                self.pay();
            }
            Op::Jump { edge } => self.jump(edge),
            Op::Call { return_offset, edge } => {
                self.builder.require_room_for_call();
                self.pay();
                self.builder.push_call(return_offset);
                let callee = self.destination(edge);
                self.builder.ins().jump(callee, &[]);
            }
            Op::Return { return_offset, edge, otherwise } => {
                let otherwise = self.destination(otherwise);
                self.builder.pop_call(return_offset, otherwise);
                self.jump(edge);
            }
            _ => {
                let exit = self.builder.bail_out_block();
                self.builder.ins().jump(exit, &[]);
            }
        }
    }

    fn compare(&mut self, ty: Type, condition: Condition, a: Cell, b: Cell) -> Value {
        let (integer, real) = match condition {
            Condition::Equal => (IntCC::Equal, FloatCC::UnorderedOrEqual),
            Condition::NotEqual => (IntCC::NotEqual, FloatCC::OrderedNotEqual),
            Condition::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
            Condition::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Condition::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            Condition::GreaterOrEqual => {
                (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual)
            }
        };
        let a = self.builder.read(a, ty);
        let b = self.builder.read(b, ty);
        // No value is NaN, so each test of reals is the one that needs a single branch.
        if ty.is_integer() {
            self.builder.ins().icmp(integer, a, b)
        } else {
            self.builder.ins().fcmp(real, a, b)
        }
    }

    fn branch(&mut self, is_taken: Value, edge: EdgeId) {
        let next = self.builder.function.create_block();
        if self.builder.graph.edge(edge).uses_fuel {
            let taken = self.builder.function.create_block();
            self.builder.ins().brif(is_taken, taken, &[], next, &[]);
            self.builder.continue_in(taken);
            self.jump(edge);
        } else {
            let taken = self.destination(edge);
            self.builder.ins().brif(is_taken, taken, &[], next, &[]);
        }
        self.builder.continue_in(next);
    }

    fn jump(&mut self, edge: EdgeId) {
        let destination = self.destination(edge);
        if self.builder.graph.edge(edge).uses_fuel {
            self.builder.pay_and_jump(destination);
        } else {
            self.builder.ins().jump(destination, &[]);
        }
    }

    fn pay(&mut self) {
        let paid = self.builder.function.create_block();
        self.builder.pay_and_jump(paid);
        self.builder.continue_in(paid);
    }

    /// The block that an edge leads to, or an exit if that is outside the region.
    fn destination(&mut self, id: EdgeId) -> Block {
        let edge = self.builder.graph.edge(id);
        match edge.target.and_then(|target| self.blocks.get(&target)) {
            Some(&block) => block,
            None => self.builder.exit_block(Stop::AfterEdge(id), &edge.state),
        }
    }
}
