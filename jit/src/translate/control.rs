//! The operations that can leave a block.

use avm_ir::{Cell, EdgeId, Op, OpId, State, Stop};
use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, JumpTableData, Value};
use foldhash::HashMap;
use shared::Type;
use shared::internal::{Condition, tag_bits};

use super::builder::{Builder, Known};
use super::countdown::Countdown;
use super::places::Place;
use crate::context::{Bounds, CALL_OUT, GO_ON, SAVED, STACK};
use crate::counted::Position;
use crate::input::Input;
use crate::shape::Shape;

/// Comparing with this many callers in turn is faster than a jump through a table.
const MAX_COMPARED_CALLERS: usize = 4;

pub struct Translator<'a> {
    pub builder: Builder<'a>,
    pub input: &'a Input,
    pub shape: &'a Shape,
    /// By the index of a block.
    pub starts: Vec<Start>,
    /// The index of the present block. There is none while the entries are written.
    pub block: Option<usize>,
    /// The counted loops that have begun, by the place of their jump back.
    pub countdowns: HashMap<Position, Countdown>,
}

/// The start of a block of the region.
pub struct Start {
    pub block: Block,
    /// Where paths meet: the places that are passed as arguments.
    pub passed: Option<Vec<Place>>,
    /// What is at hand there. A block with only one way to it gets that from there.
    pub known: Option<Known>,
    /// For the first block of a loop with invariant places: the block by which the loop is entered.
    /// It gets those places as further arguments.
    preheader: Option<Block>,
}

impl Start {
    /// Returns the start of a block with only one way to it.
    pub fn plain(builder: &mut Builder<'_>) -> Self {
        Self { block: builder.new_block(), passed: None, known: None, preheader: None }
    }
}

impl Translator<'_> {
    pub fn translate_control(&mut self, id: OpId, op: Op, state: &State) {
        match op {
            Op::Pull { ty, to, otherwise } => self.pop(STACK, tag_bits(ty), (to, ty), otherwise),
            Op::Restore { ty, to, tag, otherwise } => {
                self.pop(SAVED, self.input.cells[&tag] as u32, (to, ty), otherwise);
            }
            Op::Branch { ty, condition, a, b, edge } => {
                self.builder.commit();
                self.compare_and_branch(ty, condition, [a, b], edge);
            }
            Op::Jump { edge } => self.jump(edge),
            Op::Call { return_offset, edge } => {
                self.builder.use_fuel();
                self.builder.push_return(return_offset);
                self.go_to(edge);
            }
            Op::Return { otherwise } => self.return_to_caller(otherwise),
            // A call where the region ends would only cost the loop before it some registers.
            Op::Step { edge } if self.input.target(edge).is_some() => {
                self.call_out(id, state, edge)
            }
            _ => {
                self.builder.commit();
                let exit = self.builder.bail_out_block();
                self.builder.ins().jump(exit, &[]);
            }
        }
    }

    /// Adds the start of the next block, where paths meet that pass these places.
    pub fn add_join(&mut self, passed: Vec<Place>) {
        let index = self.starts.len();
        let kept = self.builder.places.kept_in(index, self.shape);
        let invariant = kept.map_or(&[][..], |kept| &kept.invariant);
        let mut start = Start::plain(&mut self.builder);
        let head = self.shape.loop_of[index].filter(|_| !invariant.is_empty());
        if head == Some(index) {
            start.preheader = Some(self.builder.new_block());
        }
        let preheader = head.and_then(|head| self.starts.get(head).unwrap_or(&start).preheader);
        let dfg = &mut self.builder.cursor.func.dfg;
        let mut known = Known::default();
        for &place in &passed {
            known.values.insert(place, dfg.append_block_param(start.block, place.ty()));
            known
                .unstored
                .extend(kept.is_some_and(|kept| kept.deferred.contains(&place)).then_some(place));
        }
        if let Some(preheader) = start.preheader {
            invariant
                .iter()
                .chain(&passed)
                .for_each(|place| _ = dfg.append_block_param(preheader, place.ty()));
        }
        let values = preheader.map_or(&[][..], |preheader| dfg.block_params(preheader));
        known.values.extend(invariant.iter().copied().zip(values.iter().copied()));
        self.starts.push(Start { passed: Some(passed), known: Some(known), ..start });
    }

    /// Returns the values that the loop around a block got before it started.
    pub fn invariant_values(&self, block: usize) -> Vec<Value> {
        let preheader = self.shape.loop_of[block].and_then(|head| self.starts[head].preheader);
        let kept = self.builder.places.kept_in(block, self.shape);
        let (Some(preheader), Some(kept)) = (preheader, kept) else { return Vec::new() };
        self.builder.cursor.func.dfg.block_params(preheader)[..kept.invariant.len()].to_vec()
    }

    /// Writes the preheader of a block, if it has one.
    pub fn emit_preheader(&mut self, index: usize) {
        let Start { block, passed: Some(ref passed), preheader: Some(preheader), .. } =
            self.starts[index]
        else {
            return;
        };
        let values = self.builder.cursor.func.dfg.block_params(preheader);
        let arguments: Vec<_> =
            values[values.len() - passed.len()..].iter().map(|&it| BlockArg::from(it)).collect();
        self.builder.continue_in(preheader);
        self.builder.ins().jump(block, &arguments);
    }

    /// Returns the start of a block, and the arguments with which to go there.
    pub fn arrive_at(&mut self, index: usize) -> (Block, Vec<BlockArg>) {
        let Start { block, passed, known, preheader } = &mut self.starts[index];
        let Some(passed) = passed else {
            *known = Some(self.builder.known.clone());
            return (*block, Vec::new());
        };
        let kept = self.builder.places.kept_in(index, self.shape);
        let deferred = kept.iter().flat_map(|kept| &kept.deferred).filter(|it| passed.contains(it));
        self.builder.store_all_but(&deferred.copied().collect::<Vec<_>>());
        let is_inside = self.block.is_some_and(|from| self.shape.loop_of[from] == Some(index));
        let (block, invariant) = match (*preheader, kept) {
            (Some(preheader), Some(kept)) if !is_inside => (preheader, &kept.invariant[..]),
            _ => (*block, &[][..]),
        };
        (block, self.builder.arguments(&[invariant, passed].concat()))
    }

    /// Goes to the block at `index` among `blocks`, or to `default`.
    pub fn switch(&mut self, index: Value, default: Block, blocks: impl Iterator<Item = Block>) {
        let dfg = &mut self.builder.cursor.func.dfg;
        let table: Vec<_> = blocks.map(|block| dfg.block_call(block, &[])).collect();
        let table = JumpTableData::new(dfg.block_call(default, &[]), &table);
        let table = self.builder.cursor.func.create_jump_table(table);
        self.builder.ins().br_table(index, table);
    }

    /// Pops a stack into a cell if its top has this tag, and else takes the edge.
    fn pop(&mut self, stack: Bounds, tag: u32, (to, ty): (Cell, Type), otherwise: EdgeId) {
        let has_other_tag = self.builder.has_other_tag_on_top(stack, tag);
        self.builder.commit();
        if let Some(has_other_tag) = has_other_tag {
            self.fork(has_other_tag, false, |this| this.jump(otherwise));
        }
        let value = self.builder.pop(stack, ty);
        self.builder.write(to, value);
        // The next checkpoint comes after the pop, and expects a register to be stored.
        self.builder.commit();
    }

    fn compare_and_branch(
        &mut self,
        ty: Type,
        condition: Condition,
        cells: [Cell; 2],
        edge: EdgeId,
    ) {
        // Cranelift puts the second target of a branch right after it, so that should be the likely
        // one. A loop mostly goes on, by a backward jump or by not taking a forward one.
        let stays_in_loop = self
            .block
            .zip(self.input.target(edge))
            .is_some_and(|(from, to)| !self.shape.leaves_loop(from, to));
        let is_likely = self.input.edge(edge).uses_fuel && stays_in_loop;
        let [a, b] = cells.map(|cell| self.builder.read(cell, ty));
        let holds =
            self.builder.compare(ty, if is_likely { condition.negated() } else { condition }, a, b);
        self.fork(holds, is_likely, |this| this.jump(edge));
    }

    /// Has `leave` write the path for when `condition` holds, or with `is_negated`, for when it does
    /// not. Then goes on with the other path.
    fn fork(&mut self, condition: Value, is_negated: bool, leave: impl FnOnce(&mut Self)) {
        let [side, next] = [(); 2].map(|()| self.builder.new_block());
        let [first, second] = if is_negated { [next, side] } else { [side, next] };
        self.builder.ins().brif(condition, first, &[], second, &[]);
        let known = self.builder.known.clone();
        self.builder.continue_in(side);
        leave(self);
        self.builder.continue_in(next);
        self.builder.known = known;
    }

    /// Takes an edge, and pays for it. The test comes first, so that no exit needs the new values.
    fn jump(&mut self, edge: EdgeId) {
        if self.input.edge(edge).uses_fuel {
            self.builder.use_fuel();
        }
        self.builder.commit();
        self.go_to(edge);
    }

    pub fn go_to(&mut self, edge: EdgeId) {
        let (block, arguments) = self.destination(edge);
        if self.input.target(edge).is_none() {
            let present = self.builder.cursor.current_block().expect("code is written in a block");
            self.builder.cursor.func.layout.set_cold(present);
        }
        self.builder.ins().jump(block, &arguments);
    }

    /// Returns the block that an edge leads to, or an exit if that is outside the region.
    fn destination(&mut self, edge: EdgeId) -> (Block, Vec<BlockArg>) {
        match self.input.target(edge) {
            Some(index) => self.arrive_at(index),
            None => (
                self.builder.exit_block(Stop::AfterEdge(edge), &self.input.edge(edge).state),
                Vec::new(),
            ),
        }
    }

    /// With many callers, a hash of the offset picks a bucket that has about one of them. So a return
    /// takes the same time for any number.
    fn return_to_caller(&mut self, otherwise: EdgeId) {
        const GOLDEN_RATIO: u32 = 0x9e37_79b9;
        self.builder.require_reserved_fuel();
        let offset = self.builder.return_offset();
        self.builder.commit();
        let input = self.input;
        let callers: Vec<_> = input
            .edges_of(Op::Return { otherwise })
            .filter(|&edge| input.target(edge).is_some())
            .collect();
        if callers.len() <= MAX_COMPARED_CALLERS {
            return self.compare_callers(offset, &callers, otherwise);
        }
        let shift = u32::BITS - callers.len().next_power_of_two().ilog2();
        let mut buckets = vec![Vec::new(); callers.len().next_power_of_two()];
        for edge in callers {
            buckets[(input.edge(edge).state.offset.wrapping_mul(GOLDEN_RATIO) >> shift) as usize]
                .push(edge);
        }
        let product = self.builder.ins().imul_imm_u(offset, i64::from(GOLDEN_RATIO));
        let bucket = self.builder.ins().ushr_imm_u(product, i64::from(shift));
        let blocks: Vec<_> = buckets.iter().map(|_| self.builder.new_block()).collect();
        self.switch(bucket, blocks[0], blocks.iter().copied());
        let known = self.builder.known.clone();
        for (block, callers) in blocks.into_iter().zip(buckets) {
            self.builder.continue_in(block);
            self.builder.known = known.clone();
            self.compare_callers(offset, &callers, otherwise);
        }
    }

    fn compare_callers(&mut self, offset: Value, callers: &[EdgeId], otherwise: EdgeId) {
        for &edge in callers {
            let expected = i64::from(self.input.edge(edge).state.offset);
            let differs = self.builder.ins().icmp_imm_u(IntCC::NotEqual, offset, expected);
            self.fork(differs, true, |this| {
                this.builder.pop_return();
                this.go_to(edge);
            });
        }
        self.go_to(otherwise);
    }

    /// The first tier can change the stacks and the arrays, so nothing is kept across the call.
    fn call_out(&mut self, op: OpId, state: &State, edge: EdgeId) {
        let builder = &mut self.builder;
        builder.commit();
        builder.save_and_forget(state);
        let offset = builder.ins().iconst(I32, i64::from(state.offset));
        let [before, after] =
            [Stop::BeforeOp(op), Stop::AfterEdge(edge)].map(|it| builder.exit_code(it));
        let address = builder.load(Place::Word(CALL_OUT));
        let code = builder.call(address, &[builder.session, offset, before, after]);
        let must_stop = builder.ins().icmp_imm_u(IntCC::NotEqual, code, i64::from(GO_ON));
        let [stop, next] = [(); 2].map(|()| builder.new_block());
        builder.ins().brif(must_stop, stop, &[], next, &[]);
        builder.continue_in_cold(stop);
        builder.ins().return_(&[code]);
        builder.continue_in(next);
        self.go_to(edge);
    }
}
