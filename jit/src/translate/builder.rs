//! The function under construction: its variables, checkpoints and exits.

use avm_ir::{Cell, FIRST_CONSTANT, Graph, Op, OpId, SCRATCH, State, Stop, is_register};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder, Variable};
use foldhash::HashMap;
use shared::Type;

use crate::context::{ArrayUse, encode_stop};
use crate::ranges::Ranges;

/// Every access is aligned, and was checked before.
pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// How a cell holds a value of this type.
pub fn cell_type(ty: Type) -> ir::Type {
    if ty.is_integer() { I64 } else { F64 }
}

/// A cold block that leaves the function. It is filled in after all the others.
struct Exit {
    block: Block,
    stop: Stop,
    /// The values of the stack that are in temporaries.
    temporaries: Vec<(Cell, Value)>,
    /// Paying for a jump leaves -1 if there was no fuel.
    is_out_of_fuel: bool,
}

/// Where the checks since the last commit bail out to.
struct Checkpoint {
    op: OpId,
    temporaries: Vec<(Cell, Value)>,
    exit: Option<Block>,
}

pub struct Builder<'a> {
    pub function: FunctionBuilder<'a>,
    pub graph: &'a Graph,
    /// What is known before the present operation.
    pub ranges: Ranges<'a>,
    /// The function's two arguments.
    cells: Value,
    pub context: Value,
    pub fuel: Variable,
    pub stack_top: Variable,
    pub calls_top: Variable,
    pub arrays: Vec<ArrayUse>,
    /// A cell has one variable for integers and one for reals.
    variables: HashMap<(Cell, ir::Type), Variable>,
    exits: Vec<Exit>,
    /// The operation that is being translated.
    op: OpId,
    checkpoint: Option<Checkpoint>,
    /// The registers that were changed since the last commit.
    unstored: Vec<(Cell, Value)>,
    /// The reals since the last commit that may be infinite or NaN.
    pub unchecked: Vec<Value>,
}

impl<'a> Builder<'a> {
    /// Starts with the function's entry block.
    pub fn new(mut function: FunctionBuilder<'a>, graph: &'a Graph, ranges: Ranges<'a>) -> Self {
        let entry = function.create_block();
        function.append_block_params_for_function_params(entry);
        function.switch_to_block(entry);
        let [cells, context] = [0, 1].map(|index| function.block_params(entry)[index]);
        let [fuel, stack_top, calls_top] = [(); 3].map(|()| function.declare_var(I64));
        Self {
            function,
            graph,
            ranges,
            cells,
            context,
            fuel,
            stack_top,
            calls_top,
            arrays: Vec::new(),
            variables: HashMap::default(),
            exits: Vec::new(),
            op: 0,
            checkpoint: None,
            unstored: Vec::new(),
            unchecked: Vec::new(),
        }
    }

    pub fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.function.ins()
    }

    /// The integer in a cell, if it can only be that one.
    pub fn constant(&self, cell: Cell) -> Option<i64> {
        self.ranges.of(cell, Type::Int32).constant()
    }

    /// Loads a cell from memory on entry, unless that was done or it is a constant.
    pub fn load_on_entry(&mut self, cell: Cell, ty: Type) {
        if cell < FIRST_CONSTANT && !self.variables.contains_key(&(cell, cell_type(ty))) {
            let value =
                self.function.ins().load(cell_type(ty), TRUSTED, self.cells, cell_offset(cell));
            let variable = self.variable(cell, cell_type(ty));
            self.function.def_var(variable, value);
        }
    }

    pub fn read(&mut self, cell: Cell, ty: Type) -> Value {
        if ty.is_integer()
            && let Some(constant) = self.constant(cell)
        {
            return self.ins().iconst(I64, constant);
        }
        // Building a real from its bits takes two instructions, and a load is often part of another.
        if cell >= FIRST_CONSTANT {
            return self.function.ins().load(F64, TRUSTED, self.cells, cell_offset(cell));
        }
        let variable = self.variable(cell, cell_type(ty));
        self.function.use_var(variable)
    }

    pub fn write(&mut self, cell: Cell, value: Value) {
        let variable = self.variable(cell, self.function.func.dfg.value_type(value));
        self.function.def_var(variable, value);
        if is_register(cell) {
            self.unstored.retain(|&(other, _)| other != cell);
            self.unstored.push((cell, value));
        }
    }

    pub fn begin_op(&mut self, op: OpId) {
        self.op = op;
        if self.checkpoint.is_none() {
            self.checkpoint = Some(self.checkpoint_here());
        }
    }

    /// Whether the result of the present operation goes straight into a conditional jump.
    pub fn is_only_compared(&self) -> bool {
        let result = self.graph.op(self.op).destination().filter(|&cell| !is_register(cell));
        matches!(self.graph.op(self.op + 1), Op::Branch { a, b, .. } if [Some(a), Some(b)].contains(&result))
    }

    /// Finishes the checks and stores the registers. The present operation may then change memory,
    /// once its own checks have passed.
    pub fn commit(&mut self) {
        for value in std::mem::take(&mut self.unchecked) {
            self.require_finite(value);
        }
        for (cell, value) in std::mem::take(&mut self.unstored) {
            self.function.ins().store(TRUSTED, value, self.cells, cell_offset(cell));
        }
        self.checkpoint = None;
    }

    pub fn require_finite(&mut self, value: Value) {
        // Only an infinity or a NaN differs from itself by NaN.
        let difference = self.ins().fsub(value, value);
        let is_finite = self.ins().fcmp(FloatCC::Ordered, difference, difference);
        self.require(is_finite);
    }

    /// Bails out unless `condition` holds.
    pub fn require(&mut self, condition: Value) {
        let exit = self.bail_out_block();
        let next = self.function.create_block();
        self.ins().brif(condition, next, &[], exit, &[]);
        self.continue_in(next);
    }

    /// Goes on in a block that no more branches will be added to.
    pub fn continue_in(&mut self, block: Block) {
        self.function.seal_block(block);
        self.function.switch_to_block(block);
    }

    /// The exit for a failed check. After a commit it is to the present operation.
    pub fn bail_out_block(&mut self) -> Block {
        let Some(mut checkpoint) = self.checkpoint.take() else {
            let Checkpoint { op, temporaries, .. } = self.checkpoint_here();
            return self.add_exit(Stop::BeforeOp(op), temporaries, false);
        };
        let exit = match checkpoint.exit {
            Some(exit) => exit,
            None => {
                self.add_exit(Stop::BeforeOp(checkpoint.op), checkpoint.temporaries.clone(), false)
            }
        };
        checkpoint.exit = Some(exit);
        self.checkpoint = Some(checkpoint);
        exit
    }

    /// An exit that reports `stop`, and stores the values that `state` has in temporaries.
    pub fn exit_block(&mut self, stop: Stop, state: &State) -> Block {
        let temporaries = self.temporaries(state);
        self.add_exit(stop, temporaries, false)
    }

    /// After a commit: uses a unit of fuel and goes to `next`, or bails out if there is none.
    pub fn pay_and_jump(&mut self, next: Block) {
        let Checkpoint { op, temporaries, .. } = self.checkpoint_here();
        let exit = self.add_exit(Stop::BeforeOp(op), temporaries, true);
        let fuel = self.function.use_var(self.fuel);
        let fuel = self.ins().iadd_imm_s(fuel, -1);
        self.function.def_var(self.fuel, fuel);
        let is_paid = self.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, fuel, 0);
        self.ins().brif(is_paid, next, &[], exit, &[]);
    }

    /// Fills in the exits. Each goes to `epilogue`, with its exit code as the argument.
    pub fn emit_exits(&mut self, epilogue: Block) {
        for Exit { block, stop, temporaries, is_out_of_fuel } in std::mem::take(&mut self.exits) {
            self.continue_in(block);
            for (cell, value) in temporaries {
                self.function.ins().store(TRUSTED, value, self.cells, cell_offset(cell));
            }
            if is_out_of_fuel {
                let none = self.ins().iconst(I64, 0);
                self.function.def_var(self.fuel, none);
            }
            let code = self.ins().iconst(I32, i64::from(encode_stop(stop)));
            self.ins().jump(epilogue, &[code.into()]);
        }
    }

    fn checkpoint_here(&mut self) -> Checkpoint {
        Checkpoint {
            op: self.op,
            temporaries: self.temporaries(self.graph.origin(self.op)),
            exit: None,
        }
    }

    fn temporaries(&mut self, state: &State) -> Vec<(Cell, Value)> {
        let in_temporaries =
            state.window.iter().filter(|it| !is_register(it.cell) && it.cell <= SCRATCH);
        in_temporaries.map(|it| (it.cell, self.read(it.cell, it.ty()))).collect()
    }

    fn add_exit(
        &mut self,
        stop: Stop,
        temporaries: Vec<(Cell, Value)>,
        is_out_of_fuel: bool,
    ) -> Block {
        let block = self.function.create_block();
        self.function.set_cold_block(block);
        self.exits.push(Exit { block, stop, temporaries, is_out_of_fuel });
        block
    }

    fn variable(&mut self, cell: Cell, ty: ir::Type) -> Variable {
        *self.variables.entry((cell, ty)).or_insert_with(|| self.function.declare_var(ty))
    }
}

fn cell_offset(cell: Cell) -> i32 {
    i32::from(cell) * size_of::<u64>() as i32
}
