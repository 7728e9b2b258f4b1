//! Counting what a run does, for `--stats` and `--profile`.
//!
//! A counter for each instruction would cost more than the instruction. But between two jumps every
//! instruction runs equally often, so only the jumps that are taken are counted. The rest follows.

use bytemuck::allocation::try_zeroed_slice_box;
use foldhash::HashMap;
use shared::internal::code::{self, Instruction};
use shared::internal::{Module, Opcode, OutOfMemory};

use super::execute::Cursor;
use super::pattern::{PATTERN_COUNT, PATTERNS, Pattern};

/// The counts of one run on the dispatch loop.
pub struct Counts {
    /// The instructions that were executed. One that traps is not among them.
    pub instructions: u64,
    /// The main program, and then each function in the order of its first call.
    functions: Vec<Function>,
    shapes: Box<[Shape; PATTERN_COUNT]>,
    other_dispatches: u64,
    /// By offset: the jumps and calls taken by the instruction that ends there.
    left: Box<[u64]>,
    /// By offset: the returns that came there.
    returned: Box<[u64]>,
    /// By offset: the index of the function that starts there, or 0.
    function_at: Box<[usize]>,
    /// The function that runs now, and those that wait for a call to return.
    current: usize,
    callers: Vec<u32>,
    /// The instructions when the current function took over.
    at_switch: u64,
    /// The opcode of the last jump, and the instructions at that time.
    last_jump: (Opcode, u64),
}

/// How often the run passed one instruction, and by which ways.
struct Passage {
    offset: usize,
    instruction: Instruction,
    count: u64,
    /// The times that it went on to the next instruction.
    onward: u64,
}

/// The code that runs between a `call` and its `ret`, or the main program.
#[derive(Clone, Copy, Default)]
pub struct Function {
    /// Its offset. The main program has none.
    pub entry: Option<usize>,
    /// How often it was called.
    pub calls: u64,
    /// The instructions that it executed itself.
    pub own: u64,
    /// Those, and the instructions of all that it called. A recursion counts once.
    pub total: u64,
    /// Its calls that have not returned.
    active: u64,
}

/// A pattern, as far as counting needs it.
#[derive(Clone, Copy)]
struct Shape {
    words: u32,
    length: u8,
    last: Opcode,
    /// How often it ran to its end.
    runs: u64,
}

impl Counts {
    pub(super) fn new(module: &Module) -> Result<Self, OutOfMemory> {
        let shape = |pattern: Pattern| Shape {
            words: pattern.words_before(Pattern::MAX_LENGTH) as u32,
            length: pattern.length().max(1) as u8,
            last: pattern.opcode(pattern.length().saturating_sub(1)).unwrap_or(Opcode::Exit),
            runs: 0,
        };
        let offsets = module.code().len() + 1;
        Ok(Self {
            instructions: 0,
            functions: vec![Function { calls: 1, active: 1, ..Function::default() }],
            shapes: Box::new(PATTERNS.map(shape)),
            other_dispatches: 0,
            left: try_zeroed_slice_box(offsets).map_err(|()| OutOfMemory)?,
            returned: try_zeroed_slice_box(offsets).map_err(|()| OutOfMemory)?,
            function_at: try_zeroed_slice_box(offsets).map_err(|()| OutOfMemory)?,
            current: 0,
            callers: Vec::new(),
            at_switch: 0,
            last_jump: (Opcode::Jmp, u64::MAX),
        })
    }

    /// How often the run went to a handler. An instruction in code that runs once counts, and so does
    /// one that is handed to the first tier.
    pub fn dispatches(&self) -> u64 {
        self.other_dispatches + self.shapes.iter().map(|shape| shape.runs).sum::<u64>()
    }

    /// Each pattern that has a handler, and how often that ran to its end.
    pub fn patterns(&self) -> impl Iterator<Item = (Pattern, u64)> {
        PATTERNS.into_iter().zip(self.shapes.iter().map(|shape| shape.runs)).skip(1)
    }

    /// The main program, and each function that was called.
    pub fn functions(&self) -> Vec<Function> {
        let mut functions = self.functions.clone();
        functions[self.current].own += self.instructions - self.at_switch;
        for function in functions.iter_mut().filter(|function| function.active > 0) {
            function.total = function.total.wrapping_add(self.instructions);
        }
        functions
    }

    /// Each instruction that ran: its offset, its opcode and how often. `trap` is a trap's offset.
    pub fn executed(
        &self,
        module: &Module,
        trap: Option<usize>,
    ) -> impl Iterator<Item = (usize, Opcode, u64)> {
        let passages = self.passages(module, trap).filter(|passage| passage.count > 0);
        passages.map(|passage| (passage.offset, passage.instruction.opcode, passage.count))
    }

    /// How often two opcodes ran in a row. A pair may come several times.
    pub fn pairs(
        &self,
        module: &Module,
        trap: Option<usize>,
    ) -> impl Iterator<Item = ([Opcode; 2], u64)> {
        // The run came to the instruction that trapped once more than it executed that.
        let last_jump = Some(self.last_jump).filter(|&(_, at)| at == self.instructions);
        let mut uncounted = trap;
        let ways = self.passages(module, trap).flat_map(|passage| {
            let Instruction { opcode, argument, next, .. } = passage.instruction;
            [
                (Opcode::Ret, passage.offset, self.returned[passage.offset], true),
                (opcode, next, passage.onward, false),
                (opcode, argument, self.left[next], true),
            ]
        });
        ways.filter(|way| way.2 > 0).filter_map(move |(from, target, count, is_jump)| {
            let was_last = last_jump.map_or(!is_jump, |(last, _)| is_jump && last == from);
            let has_trapped = uncounted.take_if(|trap| was_last && *trap == target).is_some();
            let to = code::decode(module.code(), target)?.opcode;
            Some(([from, to], count - u64::from(has_trapped)))
        })
    }

    fn passages(&self, module: &Module, trap: Option<usize>) -> impl Iterator<Item = Passage> {
        let mut entries = HashMap::<usize, u64>::default();
        for (_, Instruction { argument, next, .. }) in code::instructions(module.code()) {
            if let taken @ 1.. = self.left[next] {
                *entries.entry(argument).or_default() += taken;
            }
        }
        let mut onward = 1;
        code::instructions(module.code()).map(move |(offset, instruction)| {
            let entered = entries.get(&offset).unwrap_or(&0) + self.returned[offset];
            let count = onward + entered - u64::from(trap == Some(offset));
            let taken = self.left[instruction.next];
            onward = if instruction.opcode.falls_through() { count - taken } else { 0 };
            Passage { offset, instruction, count, onward }
        })
    }

    /// Counts instructions that each had a dispatch of their own, and took no jump.
    pub(super) fn add_straight(&mut self, instructions: u64) {
        self.instructions += instructions;
        self.other_dispatches += instructions;
    }

    /// Counts an instruction of the first tier, after which the run is at `offset`.
    pub(super) fn add_step(
        &mut self,
        Instruction { opcode, next, .. }: Instruction,
        offset: usize,
    ) {
        self.add_straight(1);
        if opcode != Opcode::Exit {
            self.note_jump(opcode, next, offset);
        }
    }

    /// Counts a call of the handler for the pattern with this number.
    #[inline(always)]
    pub(super) fn add_dispatch(&mut self, pattern: u32, before: Cursor, after: Cursor) {
        let executed = (before.countdown - after.countdown) as u64;
        self.instructions += executed;
        match self.shapes.get_mut(pattern as usize) {
            Some(shape) if executed == u64::from(shape.length) => {
                shape.runs += 1;
                let Shape { last, words, .. } = *shape;
                self.note_jump(last, (before.offset + words) as usize, after.offset as usize);
            }
            _ => self.other_dispatches += u64::from(executed > 0),
        }
    }

    /// A conditional jump to the next instruction is as good as none.
    #[inline(always)]
    fn note_jump(&mut self, opcode: Opcode, next: usize, target: usize) {
        if target == next && opcode.falls_through() {
            return;
        }
        self.last_jump = (opcode, self.instructions);
        if opcode == Opcode::Ret {
            self.returned[target] += 1;
            return self.leave();
        }
        self.left[next] += 1;
        if opcode == Opcode::Call {
            self.enter(target);
        }
    }

    /// A total has the instructions at each outermost call subtracted, and at its return added.
    #[inline(always)]
    fn enter(&mut self, entry: usize) {
        let index = &mut self.function_at[entry];
        if *index == 0 {
            *index = self.functions.len();
            self.functions.push(Function { entry: Some(entry), ..Function::default() });
        }
        let index = *index;
        self.callers.push(self.current as u32);
        self.switch_to(index);
        let function = &mut self.functions[index];
        if function.active == 0 {
            function.total = function.total.wrapping_sub(self.instructions);
        }
        function.calls += 1;
        function.active += 1;
    }

    #[inline(always)]
    fn leave(&mut self) {
        let function = &mut self.functions[self.current];
        function.active -= 1;
        if function.active == 0 {
            function.total = function.total.wrapping_add(self.instructions);
        }
        let caller = self.callers.pop().unwrap_or(0);
        self.switch_to(caller as usize);
    }

    #[inline(always)]
    fn switch_to(&mut self, function: usize) {
        if function != self.current {
            self.functions[self.current].own += self.instructions - self.at_switch;
            self.at_switch = self.instructions;
            self.current = function;
        }
    }
}
