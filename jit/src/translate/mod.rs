//! Typed operations to Cranelift's instructions.
//!
//! Checks are what this code has and a compiler for C has not, so most of the design is about them.
//!
//! - **Ranges.** A check is left out where `ranges/` proves that it cannot fail. Each function here
//!   that takes a `range` gets that of its result, before the checks.
//! - **Checkpoints.** Operations that only compute change nothing in memory until the next
//!   *commit*, which comes before a jump or a store to an array or a stack. So all their checks can
//!   share one exit, to the state after the last commit. The lower tiers repeat the work from there.
//! - **A loop keeps only the values that it uses most** in the processor's registers (`places.rs`),
//!   and stores those when it ends. A commit stores each other register in its cell. An exit then
//!   has little to store, and those registers can be forgotten and loaded again.
//! - **Fuel is tested once in each turn**, for its inlined calls too. A counted loop tests it only
//!   at its start (`countdown.rs`).
//! - **A run of pushes or pops has one test** for its room (`memory.rs`).
//! - **A short `if` has no branch** (`select.rs`).
//! - **Reals are checked late, and together** (`real_checks.rs`).
//! - **Every other instruction is a call** to the first tier, which comes back.
//!
//! `integer.rs` and `real.rs` restate rules of `shared/src/operand/arithmetic.rs`, because a call
//! would take several times as long as the instructions. They must agree with that file, and the
//! tests in `engines/fused.rs` compare them at the edges of each type.

mod address;
mod builder;
mod control;
mod countdown;
mod integer;
mod memory;
mod places;
mod real;
mod real_checks;
mod select;
mod slow_path;

use avm_ir::{BlockId, Op, OpId, State};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, Signature, Value};
use cranelift_codegen::isa::TargetIsa;
use foldhash::HashMap;
use shared::Type;
use shared::internal::tag_bits;

use self::builder::{Builder, Known};
use self::control::{Start, Translator};
use self::places::{Place, Places};
use crate::context::{ArrayUse, FUEL, SAVED, STACK};
use crate::counted::{CountedLoop, counted_loop};
use crate::input::Input;
use crate::ranges::{Fact, Range, Ranges};
use crate::shape::Shape;

/// What the caller of a generated function must know.
pub struct Interface {
    /// The arrays that it uses, in the order of their words in the context.
    /// Each has the length that it must have, if there is one.
    pub arrays: Vec<(ArrayUse, Option<usize>)>,
    /// The fuel that is held back from its word in the context.
    pub reserved_fuel: u64,
    /// See [`Places::stack_type`].
    pub stack_type: Option<Type>,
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
    let (builder, entry) = Builder::new(function, processor, &places, Ranges::unknown(input));
    let mut translator = Translator {
        builder,
        input,
        shape,
        starts: Vec::new(),
        block: None,
        countdowns: HashMap::default(),
    };
    for (index, block) in input.blocks.iter().enumerate() {
        match ranges[index].as_ref().filter(|_| shape.is_join[index]) {
            Some(ranges) => {
                translator.add_join(places.passed_to(index, &block.state, shape, ranges))
            }
            None => translator.starts.push(Start::plain(&mut translator.builder)),
        }
    }

    let reached =
        || ranges.iter().enumerate().filter_map(|(index, it)| Some((index, it.as_ref()?)));
    let mut entries: Vec<_> = reached().filter(|&(index, _)| shape.is_entry[index]).collect();
    entries.sort_by_key(|&(index, _)| index != input.first_entry);
    translator.enter(entry, entries.iter().map(|&(index, _)| index));
    for (index, at_start) in reached() {
        let counted = counted_loop(index, input, shape, ranges);
        translator.translate_block(index, at_start.clone(), counted);
    }
    translator.builder.emit_exits();

    let entries = entries.iter().map(|&(index, it)| (input.blocks[index].id, it.facts.clone()));
    let arrays = places.arrays.iter().map(|&array| (array, input.length_of(array))).collect();
    let Places { reserved_fuel, stack_type, .. } = places;
    Interface { entries: entries.collect(), arrays, reserved_fuel, stack_type }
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
            self.builder.begin_op(*first_op, state);
            self.builder.require_room_for_calls(0);
            self.builder.require_reserved_fuel();
            self.builder.commit();
            let (block, arguments) = self.arrive_at(index);
            self.builder.ins().jump(block, &arguments);
        }
    }

    fn translate_block(&mut self, index: usize, ranges: Ranges<'a>, counted: Option<CountedLoop>) {
        let Some(known) = self.starts[index].known.take() else { return };
        let ops = &self.input.blocks[index].ops;
        // A release build runs without Cranelift's verifier, and safety depends on this.
        assert!(ops.last().is_some_and(|(_, op, _)| op.ends_block()));
        self.block = Some(index);
        self.emit_preheader(index);
        self.builder.invariant = self.invariant_values(index);
        self.builder.deferred =
            self.builder.places.kept_in(index, self.shape).map_or(&[], |kept| &kept.deferred);
        self.builder.continue_in(self.starts[index].block);
        let passed = self.starts[index].passed.clone().unwrap_or_default();
        let is_kept = |it: &CountedLoop| passed.contains(&Place::Integer(it.counter));
        let counted = counted.filter(|it| is_kept(it) && self.builder.is_optimised());
        let mut counted = counted.map(|it| (it, passed, known.clone()));
        self.builder.known = known;
        self.builder.ranges = ranges;
        for (position, (id, op, state)) in ops.iter().enumerate() {
            if let Some((counted, passed, known)) = counted.take_if(|it| it.0.body.1 == position) {
                let countdown = self.builder.begin_countdown(counted, passed, known);
                self.countdowns.insert(counted.latch, countdown);
            }
            self.builder.begin_op(*id, state);
            self.builder.check_integer_unless_index_of(*op);
            self.builder.require_slots_for(ops[position..].iter().map(|&(_, op, _)| op));
            if let Some(countdown) = self.countdowns.remove(&(index, position)) {
                self.builder.end_countdown(&countdown);
            }
            match (self.builder.ranges.decides(*op), op.edge()) {
                (Some(true), Some(edge)) => {
                    return self.translate_op(*id, Op::Jump { edge }, state);
                }
                (Some(_), _) => {}
                (None, _) if self.select(*op, &ops[position + 1..]).is_some() => return,
                (None, _) => self.translate_op(*id, *op, state),
            }
            self.builder.assume_range_of(*op);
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
            Op::Calculate { ty, to, operation, a, b } if ty.is_integer() => {
                (to, builder.calculate_integer(ty, operation, a, b, range))
            }
            Op::Calculate { ty, to, operation, a, b } => {
                (to, builder.calculate_real(ty, operation, a, b, range))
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
            Op::Spill { ty, a } => return builder.push(STACK, ty, a, tag_bits(ty)),
            Op::Clear => return builder.clear_stack(),
            Op::Save { ty, a, tag } => {
                return builder.push(SAVED, ty, a, self.input.cells[&tag] as u32);
            }
            Op::InlineCall { .. } => {
                builder.advance(FUEL, -1);
                return;
            }
            Op::PushReturn { return_offset } => return builder.push_return(return_offset),
            _ => return self.translate_control(id, op, state),
        };
        builder.write(to, result);
    }
}
