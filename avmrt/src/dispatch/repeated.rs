//! The dispatch loop for code that repeats: going from one operation to the next.
//!
//! The obvious way is a `loop` around a `match`. With 200 arms in one function, the compiler keeps
//! the state in memory and joins the ends of the arms, so an operation takes four or five jumps. So
//! here each form has a function of its own, which ends by calling the next. An optimised build
//! turns that call into one jump, and the arguments stay in registers all the way.
//!
//! Rust does not promise to do so. Therefore a chain of handlers returns to [`run`] after
//! [`MAX_CHAIN`] instructions, and no build can overflow the stack. The same counter gives the
//! number of instructions that were executed.

use seq_macro::seq;
use shared::Operand;

use super::decode::{DecodedCode, Op};
use super::execute::{Next, Run, Top, execute};
use super::form::Form;
use crate::state::Core;
use crate::state::stack::GUARD;

const MAX_CHAIN: i32 = if cfg!(debug_assertions) { 16 } else { 512 };

/// Why the loop has returned.
#[derive(Clone, Copy)]
pub enum Stop {
    /// The next instruction is rare, or fails.
    ForFirstTier,
    AtUndecodedCode,
    OverBudget,
}

/// Runs from the present offset, and adds the instructions that it executes to `count`.
pub fn run(core: &mut Core, code: &DecodedCode, count: &mut u64, budget: u64) -> Stop {
    let Core { stack, registers, calls, heap, fuel, .. } = core;
    // Lowered code can leave values above the room, until the first tier makes more.
    let fits = stack.depth() <= stack.room();
    let (Ok(depth), true) = (u32::try_from(stack.depth()), fits) else { return Stop::ForFirstTier };
    let run = Run { slots: stack.guarded_slots(), registers, calls, heap, fuel: *fuel };
    let mut context =
        Context { run, code, offset: core.offset as u32, depth, stop: None, is_over_budget: false };
    let stop = loop {
        context.is_over_budget = *count >= budget;
        let Context { offset, depth, .. } = context;
        let top = context.run.slots[depth as usize + GUARD - 1];
        let left = jump(offset, &mut context, depth, top, MAX_CHAIN);
        *count += u64::from(MAX_CHAIN.abs_diff(left));
        if let Some(stop) = context.stop {
            break stop;
        }
    };
    let Context { offset, depth, run: Run { fuel, .. }, .. } = context;
    core.stack.set_depth(depth as usize);
    core.offset = offset as usize;
    core.fuel = fuel;
    stop
}

/// What does not fit in the arguments of a handler.
struct Context<'a> {
    run: Run<'a>,
    code: &'a DecodedCode,
    is_over_budget: bool,
    /// Where the last chain ended, and why, unless it was only long enough.
    offset: u32,
    depth: u32,
    stop: Option<Stop>,
}

/// Takes the operations from its own on, the context, the depth, the top value, and how many more
/// instructions the chain may have. Returns that number at the end of the chain.
type Handler = fn(&[Op], &mut Context<'_>, u32, Operand, i32) -> i32;

static HANDLERS: [Handler; 256] = seq!(FORM in 0..=255 { [#(handler::<FORM>,)*] });

fn handler<const FORM: u8>(
    ops: &[Op],
    context: &mut Context<'_>,
    depth: u32,
    value: Operand,
    left: i32,
) -> i32 {
    let [op, following, ..] = ops else { unreachable!("decoded code ends in two links") };
    let mut top = Top { depth, value };
    let next = match const { Form::from_number(FORM) } {
        Some(form) => {
            execute(form.pushes, form.opcode, form.ending, op, &mut context.run, &mut top)
        }
        None => None,
    };
    let Some(next) = next else {
        return end_chain(op.offset, context, depth, Some(Stop::ForFirstTier), left);
    };
    let left = left - i32::from(op.length);
    let Top { depth, value } = top;
    match next {
        Next::Onward if left < 0 => end_chain(op.next, context, depth, None, left),
        Next::Onward => {
            HANDLERS[usize::from(following.form)](&ops[1..], context, depth, value, left)
        }
        Next::Repeat(target) if context.is_over_budget => {
            end_chain(target, context, depth, Some(Stop::OverBudget), left)
        }
        Next::Forward(target) | Next::Repeat(target) => jump(target, context, depth, value, left),
    }
}

#[inline(always)]
fn jump(target: u32, context: &mut Context<'_>, depth: u32, top: Operand, left: i32) -> i32 {
    let code = context.code;
    match code.ops.get(code.index_at(target as usize)..) {
        Some(_) if left < 0 => end_chain(target, context, depth, None, left),
        Some(ops @ [op, ..]) => HANDLERS[usize::from(op.form)](ops, context, depth, top, left),
        _ => end_chain(target, context, depth, Some(Stop::AtUndecodedCode), left),
    }
}

#[cold]
#[inline(never)]
fn end_chain(
    offset: u32,
    context: &mut Context<'_>,
    depth: u32,
    stop: Option<Stop>,
    left: i32,
) -> i32 {
    context.offset = offset;
    context.depth = depth;
    context.stop = stop;
    // If the compiler knew that this returns its argument, it would not make calls to it jumps.
    std::hint::black_box(left)
}
