//! What the dispatch loop does for each instruction of code that repeats. Every technique runs this.
//!
//! [`instruction`] has an arm for each opcode, and is written as if there were no fusing.
//! [`execute`] runs the instructions of a pattern one after another. Done so at run time, that
//! would be slow. But the pattern is a constant in each handler, and the stack is a small local
//! [`Window`]. So the compiler keeps only the arms of that pattern, and there a push and the pop
//! after it cancel out. For `load i`, `push int32(1)`, `add`, `store i`, this is all that remains:
//!
//! 1. Read two registers, and check that they are not empty.
//! 2. Add, and check the result against the range of the wider type.
//! 3. Write one register.
//!
//! Any of the checks may fail. Nothing has changed then since the start or the last `store` or `put`,
//! because the window is a copy. The first tier goes on from there, and raises the trap.

#![expect(clippy::identity_op, reason = "`seq!` writes out sums with 0")]

use std::hint::cold_path;

use seq_macro::seq;
use shared::Operand;
use shared::internal::{Arrays, Module, Opcode, Operation, cast, numbered_type};

use super::decode::{Entry, REGISTER_FILE, locals_of_call, register_of};
use super::pattern::{PATTERN_COUNT, PATTERNS, Pattern};
use crate::state::{CallStack, SavedRegisters, as_index};

/// The parts of the machine that instructions work on.
pub struct Interpreter<'a> {
    pub module: &'a Module,
    pub file: &'a [u8],
    pub entries: &'a [Entry],
    /// They end a [`Pattern::WINDOW`] below the stack's limit, so only values that stay there need a check.
    pub slots: &'a mut [Operand],
    pub registers: &'a mut [Option<Operand>; REGISTER_FILE],
    pub calls: &'a mut CallStack,
    pub saved: &'a mut SavedRegisters,
    pub arrays: &'a mut Arrays,
    /// Only a debugger has these.
    pub accesses: Option<&'a mut Accesses>,
    pub fuel: u64,
    /// Where the loop starts, and then where it has ended.
    pub cursor: Cursor,
}

/// What a run has done with its arrays.
#[derive(Clone)]
pub struct Accesses {
    /// It grows with each `put`.
    pub puts: u64,
    /// One for each array.
    pub latest: Vec<Access>,
}

/// The latest `get` or `put` on an array.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Access {
    /// The element that it used.
    pub index: usize,
    /// For a `put`, what [`Accesses::puts`] was after it.
    pub written_at: Option<u64>,
}

impl Accesses {
    /// Notes an access that has succeeded, and returns the one before it.
    #[inline]
    pub fn note(&mut self, array: usize, index: usize, is_put: bool) -> Access {
        self.puts += u64::from(is_put);
        let access = Access { index, written_at: is_put.then_some(self.puts) };
        std::mem::replace(&mut self.latest[array], access)
    }
}

/// What every handler changes. A technique keeps it in the processor's registers if it can.
#[derive(Clone, Copy)]
pub struct Cursor {
    // Adding to a `u32` cannot overflow a `usize`, which saves a check.
    pub offset: u32,
    pub depth: u32,
    /// How many more instructions may run. The loop ends once this is below 0.
    pub countdown: i64,
}

/// Executes the superinstruction at the cursor, which has the pattern with this number. Returns the
/// number of the next one, unless the loop ends.
#[cfg_attr(optimised, inline(always))]
pub fn execute<const NUMBER: usize>(vm: &mut Interpreter<'_>, cursor: &mut Cursor) -> Option<u32> {
    macro_rules! pattern {
        ($($method:tt)*) => { const { PATTERNS[NUMBER % PATTERN_COUNT].$($method)* } };
    }
    let start = cursor.offset;
    let words = pattern!(words_before(Pattern::MAX_LENGTH));
    let (needs, leaves) = pattern!(stack_needs());
    // If the stack is too shallow this wraps around, so one bounds check finds that and the limit.
    let bottom = cursor.depth.wrapping_sub(needs as u32) as usize;
    let window = bottom..bottom.wrapping_add(leaves);
    let entries = vm.entries.get(start as usize..start as usize + words + 1);
    let slots = if leaves == 0 { Some(&[][..]) } else { vm.slots.get(window.clone()) };
    let (Some(entries), Some(slots), 1..) = (entries, slots, words) else {
        return stop();
    };

    let mut stack = Window::new(&slots[..needs]);
    let mut jump = None;
    seq!(INDEX in 0..8 {
        if let Some(opcode) = pattern!(opcode(INDEX)) {
            let [_, argument] = entries[pattern!(words_before(INDEX))];
            let next = start + pattern!(words_before(INDEX + 1)) as u32;
            let operation = pattern!(operation(INDEX));
            let is_variant = pattern!(is_variant(INDEX));
            let Some(taken) = instruction(opcode, operation, is_variant, argument, next, &mut stack, vm) else {
                return stop();
            };
            jump = taken;
            if let Some(instructions) = pattern!(commit_after(INDEX)) {
                if leaves > 0 {
                    cursor.depth = (bottom + stack.write_back(&mut vm.slots[window.clone()])) as u32;
                }
                cursor.countdown -= instructions;
                cursor.offset = next;
            }
        }
    });
    cursor.offset = jump.unwrap_or(cursor.offset);
    match jump {
        _ if cursor.countdown < 0 => stop(),
        Some(target) => vm.pattern_at(target),
        None => Some(entries[words][0]),
    }
}

impl Interpreter<'_> {
    #[inline(always)]
    pub fn pattern_at(&self, offset: u32) -> Option<u32> {
        self.entries.get(offset as usize).map_or_else(stop, |&[pattern, _]| Some(pattern))
    }
}

#[inline(always)]
fn stop() -> Option<u32> {
    cold_path();
    None
}

/// Executes one instruction, and returns the target that it jumps to, if any. `next` is the offset after
/// it. `None` leaves it to the first tier.
///
/// The operation follows from the opcode. But as a constant of its own, it lets the compiler drop all
/// other operations at once, which halves the time of the build.
#[cfg_attr(optimised, inline(always))]
fn instruction(
    opcode: Opcode,
    operation: Option<Operation>,
    is_variant: bool,
    argument: u32,
    next: u32,
    stack: &mut Window,
    vm: &mut Interpreter<'_>,
) -> Option<Option<u32>> {
    let array = usize::from(argument as u8);
    match opcode {
        Opcode::Push => stack.push(vm.module.constant(argument as usize)),
        Opcode::Load => stack.push(vm.registers[register_of(argument)]?),
        Opcode::Store => vm.registers[register_of(argument)] = Some(stack.pop()),
        Opcode::Assert if stack.peek(0) == vm.module.constant(argument as usize) => {}

        Opcode::Pop => _ = stack.pop(),
        Opcode::Dup => stack.push(stack.peek(0)),
        Opcode::Over => stack.push(stack.peek(1)),
        Opcode::Swap => {
            let top = stack.pop();
            let second = stack.pop();
            stack.push(top);
            stack.push(second);
        }
        Opcode::Rot => {
            let top = stack.pop();
            let second = stack.pop();
            let third = stack.pop();
            stack.push(second);
            stack.push(top);
            stack.push(third);
        }

        Opcode::Cast => {
            let value = stack.pop();
            stack.push(cast(value, numbered_type(argument as usize)?).ok()?);
        }
        Opcode::Get => {
            let index = as_index(stack.pop())?;
            stack.push(vm.arrays[array].get(index)?);
            if is_variant {
                vm.accesses.as_mut()?.note(array, index, false);
            }
        }
        Opcode::Put => {
            let value = stack.pop();
            let index = as_index(stack.pop())?;
            vm.arrays[array].put_converted(index, value)?;
            if is_variant {
                vm.accesses.as_mut()?.note(array, index, true);
            }
        }
        Opcode::Len => {
            vm.arrays[array].ty()?;
            stack.push((vm.arrays[array].length() as i32).into());
        }

        Opcode::Jmp => return jump(argument, next, &mut vm.fuel).map(Some),
        Opcode::Call if is_variant => {
            let fuel = vm.fuel.checked_sub(1)?;
            let locals = locals_of_call(next, vm.entries, vm.file)?;
            (vm.saved.depth + locals.len() <= vm.saved.room()).then_some(())?;
            vm.calls.push_if_room(next)?;
            vm.fuel = fuel;
            vm.saved.set_aside(locals, vm.registers);
            return Some(Some(argument));
        }
        Opcode::Call => {
            let fuel = vm.fuel.checked_sub(1)?;
            vm.calls.push_if_room(next)?;
            vm.fuel = fuel;
            return Some(Some(argument));
        }
        Opcode::Ret if is_variant => {
            let locals = locals_of_call(*vm.calls.return_offsets().last()?, vm.entries, vm.file)?;
            vm.saved.restore(locals, vm.registers);
            return vm.calls.pop().map(Some);
        }
        Opcode::Ret => return vm.calls.pop().map(Some),
        Opcode::Local => {}

        _ if let Some(operation) = operation => {
            let right = stack.pop();
            let left = if operation.inputs() == 2 { stack.pop() } else { right };
            stack.push(operation.apply(left, right).ok()?);
        }
        _ if let Some(condition) = opcode.condition() => {
            let right = stack.pop();
            if condition.holds(stack.pop(), right) {
                return jump(argument, next, &mut vm.fuel).map(Some);
            }
        }
        // The rest take long enough that their dispatch does not matter.
        _ => return None,
    }
    Some(None)
}

/// Paying here also keeps the compiler from turning a branch into a conditional move, which would
/// make the next dispatch wait for the comparison.
#[inline(always)]
fn jump(target: u32, next: u32, fuel: &mut u64) -> Option<u32> {
    *fuel = fuel.checked_sub((target < next).into())?;
    Some(target)
}

/// A copy of the top values. A pattern always pushes and pops in the same order, so the compiler
/// can follow each value through it. It takes no memory, and a value that is not used is never read.
struct Window {
    /// The newest first.
    values: [Operand; Pattern::WINDOW],
    height: usize,
    /// How many, from the oldest on, are as the stack has them.
    unchanged: usize,
}

impl Window {
    #[inline(always)]
    fn new(slots: &[Operand]) -> Self {
        let height = slots.len();
        let value = |depth| slots.get(height.wrapping_sub(depth)).copied().unwrap_or(0.into());
        Self { values: [value(1), value(2), value(3), value(4)], height, unchanged: height }
    }

    /// Writes the new values to the slots that it was made from, and returns its height.
    #[inline(always)]
    fn write_back(&mut self, slots: &mut [Operand]) -> usize {
        // A loop here would keep the compiler from following the values.
        seq!(DEPTH in 0..4 {
            if self.height > self.unchanged + DEPTH {
                slots[self.height - 1 - DEPTH] = self.values[DEPTH];
            }
        });
        self.unchanged = self.height;
        self.height
    }

    #[inline(always)]
    fn peek(&self, depth: usize) -> Operand {
        self.values[depth]
    }

    #[inline(always)]
    fn push(&mut self, value: Operand) {
        let [a, b, c, _] = self.values;
        self.values = [value, a, b, c];
        self.height += 1;
    }

    #[inline(always)]
    fn pop(&mut self) -> Operand {
        let [top, a, b, c] = self.values;
        self.values = [a, b, c, c];
        self.height -= 1;
        self.unchanged = self.unchanged.min(self.height);
        top
    }
}
