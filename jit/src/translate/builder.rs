//! The function under construction: the values that it knows, its checkpoints and its exits.

use avm_ir::{Cell, OpId, State, Stop, is_temporary};
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    Block, BlockArg, Function, InstBuilder, InstructionData, MemFlagsData, SourceLoc, TrapCode,
    Value,
};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::settings::OptLevel;
use foldhash::HashMap;
use shared::Type;
use shared::internal::{Condition, Operation};

use super::places::{Place, Places};
use crate::context::{ArrayUse, Bounds, encode_stop};
use crate::ranges::{Range, Ranges};

/// Every access is aligned, and was checked before.
pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// How many results are remembered. An older one would take a register for too long.
const MAX_REMEMBERED: usize = 8;

/// With more values than this at hand, the registers are forgotten, and loaded again when they are used.
/// The register allocator would only spill them, and take long to decide that.
const MAX_KNOWN: usize = 40;

/// Work that was done and checked on the way here, and need not be done again.
#[derive(Clone, Copy, PartialEq)]
pub enum Work {
    Integer(Type, Operation, [Source; 2]),
    Address(ArrayUse, Value),
}

/// An operand. A constant gets a new `Value` at each use, so it is known by its number.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Constant(i64),
    Computed(Value),
}

/// One side of the top of a stack.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    Below,
    Above,
}

/// What is at hand on one path through the function.
#[derive(Clone, Default)]
pub struct Known {
    pub values: HashMap<Place, Value>,
    /// The registers whose cells do not have their values yet.
    pub unstored: Vec<Place>,
    /// How many slots each stack is known to have.
    pub slots: HashMap<(Bounds, Side), i64>,
    results: Vec<(Work, Value)>,
}

/// A place where the code can stop, with the values that it must then store.
#[derive(Clone)]
struct Exit {
    stop: Stop,
    unsaved: Vec<(Place, Value)>,
}

/// A real result that must not be zero unless one of its two operands is.
pub struct Suspect {
    pub result: Value,
    pub operands: [Value; 2],
    /// It cannot have underflowed if its operands keep to these.
    pub limits: Vec<(Value, Limit)>,
}

/// A limit on the magnitude of a real.
#[derive(Clone, Copy)]
pub enum Limit {
    ZeroOrAbove(f64),
    Below(f64),
}

pub struct Builder<'a> {
    pub cursor: FuncCursor<'a>,
    pub processor: &'a dyn TargetIsa,
    pub places: &'a Places,
    /// What is known of the numbers before the present operation.
    pub ranges: Ranges<'a>,
    pub known: Known,
    /// The function's first three arguments.
    cells: Value,
    context: Value,
    pub session: Value,
    /// The present operation, and the state before it.
    op: (OpId, State),
    /// Where the checks since the last commit bail out to, and its block if it has one yet.
    checkpoint: Option<(Exit, Option<Block>)>,
    /// The cold blocks that leave the function. They are filled in after all the others.
    exits: Vec<(Block, Exit)>,
    /// The registers that the present loop does not store at a commit.
    pub deferred: &'a [Place],
    /// The values that the present loop got before it started.
    pub invariant: Vec<Value>,
    /// The result of the last operation and its range, if it may not be an `int32`.
    pub unchecked_integer: Option<(Value, Range)>,
    /// The reals since the last commit that may be infinite or NaN.
    pub unchecked: Vec<Value>,
    /// Those that may have underflowed.
    pub suspects: Vec<Suspect>,
}

impl<'a> Builder<'a> {
    /// Starts with the function's first block. Also returns its last argument.
    pub fn new(
        function: &'a mut Function,
        processor: &'a dyn TargetIsa,
        places: &'a Places,
        ranges: Ranges<'a>,
    ) -> (Self, Value) {
        let mut cursor = FuncCursor::new(function);
        let first = cursor.func.dfg.make_block();
        cursor.insert_block(first);
        let [cells, context, session, entry] =
            [I64, I64, I64, I32].map(|ty| cursor.func.dfg.append_block_param(first, ty));
        let builder = Self {
            cursor,
            processor,
            places,
            ranges,
            known: Known::default(),
            cells,
            context,
            session,
            op: Default::default(),
            checkpoint: None,
            exits: Vec::new(),
            deferred: &[],
            invariant: Vec::new(),
            unchecked_integer: None,
            unchecked: Vec::new(),
            suspects: Vec::new(),
        };
        (builder, entry)
    }

    pub fn ins(&mut self) -> impl InstBuilder<'_> {
        self.cursor.ins()
    }

    /// Whether Cranelift will fold constants, and move each computation to where it is needed.
    pub fn is_optimised(&self) -> bool {
        self.processor.flags().opt_level() != OptLevel::None
    }

    /// Returns the instruction that computes a value. The parameter of a block has none.
    pub fn instruction_of(&self, value: Value) -> Option<InstructionData> {
        let dfg = &self.cursor.func.dfg;
        dfg.value_def(value).inst().map(|instruction| dfg.insts[instruction])
    }

    pub fn new_block(&mut self) -> Block {
        self.cursor.func.dfg.make_block()
    }

    pub fn continue_in(&mut self, block: Block) {
        self.cursor.func.layout.append_block(block);
        self.cursor.goto_bottom(block);
    }

    pub fn continue_in_cold(&mut self, block: Block) {
        self.continue_in(block);
        self.cursor.func.layout.set_cold(block);
    }

    /// Returns the integer in a cell, if it can only be that one.
    pub fn constant(&self, cell: Cell) -> Option<i64> {
        self.ranges.of(cell, Type::Int64).constant()
    }

    pub fn read(&mut self, cell: Cell, ty: Type) -> Value {
        self.value_of(Place::of(cell, ty))
    }

    /// Returns the value in a place, which is loaded unless it is at hand.
    pub fn value_of(&mut self, place: Place) -> Value {
        if let Place::Integer(cell) = place
            && let Some(constant) = self.constant(cell)
        {
            return self.ins().iconst(I64, constant);
        }
        if let Some(&value) = self.known.values.get(&place) {
            return value;
        }
        let value = self.load(place);
        self.known.values.insert(place, value);
        value
    }

    pub fn arguments(&mut self, places: &[Place]) -> Vec<BlockArg> {
        places.iter().map(|&place| self.value_of(place).into()).collect()
    }

    /// Loads a place for one use. The processor can often do that as part of the use.
    pub fn load(&mut self, place: Place) -> Value {
        let (base, offset) = self.address_of(place);
        self.ins().load(place.ty(), TRUSTED, base, offset)
    }

    pub fn write(&mut self, cell: Cell, value: Value) {
        let is_integer = self.cursor.func.dfg.value_type(value) == I64;
        let [place, other] = match is_integer {
            true => [Place::Integer(cell), Place::Real(cell)],
            false => [Place::Real(cell), Place::Integer(cell)],
        };
        self.known.values.insert(place, value);
        self.known.values.remove(&other);
        if !is_temporary(cell) {
            self.known.unstored.retain(|other| other.cell() != Some(cell));
            self.known.unstored.push(place);
        }
    }

    pub fn compare(&mut self, ty: Type, condition: Condition, a: Value, b: Value) -> Value {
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
        // No value is NaN, so each test of reals is the one that needs a single branch.
        if ty.is_integer() { self.ins().icmp(integer, a, b) } else { self.ins().fcmp(real, a, b) }
    }

    /// Does some work, unless the same was done just before.
    pub fn once(&mut self, work: Work, compute: impl FnOnce(&mut Self) -> Value) -> Value {
        if let Some(&(_, result)) = self.known.results.iter().find(|(done, _)| *done == work) {
            return result;
        }
        let result = compute(self);
        self.known.results.truncate(MAX_REMEMBERED - 1);
        self.known.results.insert(0, (work, result));
        result
    }

    pub fn begin_op(&mut self, op: OpId, state: &State) {
        self.op = (op, *state);
        self.cursor.set_srcloc(SourceLoc::new(state.offset));
        if self.checkpoint.is_none() {
            self.checkpoint = Some((self.exit(Stop::BeforeOp(op), state), None));
        }
    }

    /// Finishes the checks and stores the registers. The present operation may then change memory.
    pub fn commit(&mut self) {
        self.check_reals();
        self.store_all_but(self.deferred);
        self.checkpoint = None;
        if self.known.values.len() > MAX_KNOWN {
            let Known { values, unstored, .. } = &mut self.known;
            values.retain(|place, _| {
                unstored.contains(place) || place.cell().is_none_or(is_temporary)
            });
        }
    }

    /// Brings the cells of the registers up to date, apart from these.
    pub fn store_all_but(&mut self, deferred: &[Place]) {
        for place in std::mem::take(&mut self.known.unstored) {
            if deferred.contains(&place) {
                self.known.unstored.push(place);
            } else {
                self.store(place, self.known.values[&place]);
            }
        }
    }

    /// With debug assertions: stops the process unless the condition holds, which the ranges have proved.
    pub fn assume(&mut self, condition: impl FnOnce(&mut Self) -> Value) {
        if cfg!(debug_assertions) {
            let holds = condition(self);
            self.ins().trapz(holds, TrapCode::HEAP_OUT_OF_BOUNDS);
        }
    }

    /// Bails out unless `condition` holds.
    pub fn require(&mut self, condition: Value) {
        let exit = self.bail_out_block();
        let next = self.new_block();
        self.ins().brif(condition, next, &[], exit, &[]);
        self.continue_in(next);
    }

    /// Returns the exit for a failed check. After a commit it is to the present operation.
    pub fn bail_out_block(&mut self) -> Block {
        let (op, state) = self.op;
        let Some((exit, block)) = self.checkpoint.take() else {
            return self.exit_block(Stop::BeforeOp(op), &state);
        };
        let block = block.unwrap_or_else(|| self.add_exit(exit.clone()));
        self.checkpoint = Some((exit, Some(block)));
        block
    }

    /// After a commit: returns an exit that reports `stop`, and leaves the machine in `state`.
    pub fn exit_block(&mut self, stop: Stop, state: &State) -> Block {
        let exit = self.exit(stop, state);
        self.add_exit(exit)
    }

    /// After a commit: stores all that is not in memory yet, and forgets every value.
    pub fn save_and_forget(&mut self, state: &State) {
        self.store_all_but(&[]);
        for place in self.places.unsaved(state) {
            let value = self.value_of(place);
            self.store(place, value);
        }
        self.known = Known::default();
    }

    pub fn emit_exits(&mut self) {
        for (block, Exit { stop, unsaved }) in std::mem::take(&mut self.exits) {
            self.continue_in_cold(block);
            for (place, value) in unsaved {
                self.store(place, value);
            }
            let code = self.exit_code(stop);
            self.ins().return_(&[code]);
        }
    }

    pub fn exit_code(&mut self, stop: Stop) -> Value {
        self.ins().iconst(I32, i64::from(encode_stop(stop)))
    }

    fn exit(&mut self, stop: Stop, state: &State) -> Exit {
        let places = self.places.unsaved(state).chain(self.known.unstored.clone());
        let unsaved = places.map(|place| (place, self.value_of(place))).collect();
        Exit { stop, unsaved }
    }

    fn add_exit(&mut self, exit: Exit) -> Block {
        let block = self.new_block();
        self.exits.push((block, exit));
        block
    }

    pub fn store(&mut self, place: Place, value: Value) {
        let (base, offset) = self.address_of(place);
        self.ins().store(TRUSTED, value, base, offset);
    }

    pub fn address_of(&self, place: Place) -> (Value, i32) {
        let (base, index) = match place {
            Place::Integer(cell) | Place::Real(cell) => (self.cells, cell.into()),
            Place::Word(word) => (self.context, word),
        };
        (base, (index * size_of::<u64>()) as i32)
    }
}
