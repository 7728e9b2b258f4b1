//! A region as one function: its entries, its blocks and their operations.

use avm_ir::{BlockId, Op, OpId, State};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, Signature, Value};
use cranelift_codegen::isa::TargetIsa;

use super::builder::{Builder, Known};
use super::control::{Start, Translator};
use super::places::Places;
use crate::context::ArrayUse;
use crate::input::Input;
use crate::ranges::{Fact, Range, Ranges};
use crate::shape::Shape;

/// What the caller of a generated function must know.
pub struct Interface {
    /// The arrays that it uses, in the order of their words in the context.
    pub arrays: Vec<ArrayUse>,
    /// Each block at which it can be entered, and what must hold there.
    pub entries: Vec<(BlockId, Vec<Fact>)>,
}

/// Fills `function` with the blocks of `input`. `ranges` has those at the start of each block.
pub fn translate(
    function: &mut Function,
    processor: &dyn TargetIsa,
    input: &Input,
    shape: &Shape,
    ranges: &[Option<Ranges<'_>>],
) -> Interface {
    function.signature = Signature::new(processor.default_call_conv());
    function.signature.params = [I64, I64, I64, I32].map(AbiParam::new).into();
    function.signature.returns = vec![AbiParam::new(I32)];
    let places = Places::of(input, shape, ranges);
    let unknown = Ranges::unknown(&input.cells);
    let (mut builder, entry) = Builder::new(function, processor, &places, unknown);
    let mut start_of = |(index, block): (usize, &crate::input::Block)| {
        let ranges = ranges[index].as_ref().filter(|_| shape.is_join[index]);
        let passed = ranges.map(|ranges| places.passed_to(index, &block.state, shape, ranges));
        Start::new(&mut builder, passed)
    };
    let starts = input.blocks.iter().enumerate().map(&mut start_of).collect();
    let mut translator = Translator { builder, input, shape, starts, block: 0 };

    let reached =
        || ranges.iter().enumerate().filter_map(|(index, it)| Some((index, it.as_ref()?)));
    let entries: Vec<_> = reached().filter(|&(index, _)| shape.is_entry[index]).collect();
    translator.enter(entry, entries.iter().map(|&(index, _)| index));
    for (index, ranges) in reached() {
        translator.translate_block(index, ranges.clone());
    }
    translator.builder.emit_exits();

    let entries = entries.iter().map(|&(index, it)| (input.blocks[index].id, it.facts.clone()));
    Interface { entries: entries.collect(), arrays: places.arrays.clone() }
}

impl<'a> Translator<'a> {
    /// Goes to the block that has the number `entry` among `blocks`.
    fn enter(&mut self, entry: Value, blocks: impl Iterator<Item = usize>) {
        let stubs: Vec<_> = blocks.map(|index| (index, self.builder.new_block())).collect();
        self.switch(entry, stubs[0].1, stubs.iter().map(|&(_, stub)| stub));
        for (index, stub) in stubs {
            self.builder.continue_in_cold(stub);
            self.builder.known = Known::default();
            let (first_op, _, state) = &self.input.blocks[index].ops[0];
            self.builder.require_room_for_inlined_calls(*first_op, state);
            let (block, arguments) = self.arrive_at(index);
            self.builder.ins().jump(block, &arguments);
        }
    }

    fn translate_block(&mut self, index: usize, ranges: Ranges<'a>) {
        let Some(known) = self.starts[index].known.take() else { return };
        let ops = &self.input.blocks[index].ops;
        // A release build runs without Cranelift's verifier, and safety depends on this.
        assert!(ops.last().is_some_and(|(_, op, _)| op.ends_block()));
        self.block = index;
        self.builder.continue_in(self.starts[index].block);
        self.builder.known = known;
        self.builder.ranges = ranges;
        for (id, op, state) in ops {
            self.builder.begin_op(*id, state);
            self.builder.check_integer_unless_index_of(*op);
            match (self.builder.ranges.decides(*op), op.edge()) {
                (Some(true), Some(edge)) => {
                    return self.translate_op(*id, Op::Jump { edge }, state);
                }
                (Some(_), _) => {}
                (None, _) => self.translate_op(*id, *op, state),
            }
            self.builder.ranges.advance(*op);
        }
    }

    fn translate_op(&mut self, id: OpId, op: Op, state: &State) {
        let builder = &mut self.builder;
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
            Op::Put { ty, array, index, a } => return builder.put((array, ty), index, a),
            Op::Input { ty, to, request } => {
                let value = builder.transfer(ty, request, None);
                builder.write(to, value);
                // The next checkpoint comes after the read, and expects a register to be stored.
                return builder.commit();
            }
            Op::Output { ty, a, request } => {
                builder.transfer(ty, request, Some(a));
                return;
            }
            Op::Spill { ty, a } => return builder.spill(ty, a),
            Op::InlineCall { depth } => return builder.begin_call(depth),
            Op::PushReturn { return_offset } => return builder.push_return(return_offset),
            _ => return self.translate_control(id, op, state),
        };
        builder.write(to, result);
    }
}
