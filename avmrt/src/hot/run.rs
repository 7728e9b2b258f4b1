//! Running lowered code: direct threading, in safe Rust.
//!
//! [`execute`] reads like a slow interpreter that looks at the type, the head and the tail in turn.
//! But its form is a constant, so the compiler makes a handler for each form and keeps only the
//! path that this form takes.
//!
//! Each handler ends by calling the next, which an optimised build turns into one jump. A loop
//! around a `match` takes three jumps for an operation, and they cost more than its work. Rust
//! does not promise tail calls, so a chain of handlers always returns after [`LONGEST_CHAIN`]: no
//! build can overflow the stack.

use std::hint::cold_path;

use seq_macro::seq;

use super::cache::{Link, MAX_OPS};
use super::calculate::{calculate, is_taken};
use super::op::{FORM_NUMBERS, Form, Op, Stage};
use super::state::{Cell, Cells, Value, untag};
use crate::stack::Stack;
use crate::step::Core;

const LONGEST_CHAIN: u32 = if cfg!(debug_assertions) { 32 } else { 256 };

/// Why lowered code stopped.
pub enum Pause {
    /// It took a jump that leads nowhere yet.
    Unlinked(Link),
    /// The operation with this index changed nothing: it gave up, or it is for the first tier.
    At(usize),
}

/// What handlers need only now and then. The rest travels in their arguments, and so in registers.
pub struct Runner<'a> {
    ops: &'a [Op],
    stack: &'a mut Stack,
    ceiling: usize,
    fuel: u64,
    has_given_up: bool,
}

/// Carries out an operation, and then up to so many more, starting with those that follow it.
/// Gives the operation or link at which the chain ended.
pub type Handler = fn(&Op, &[Op], &mut Cells, u32, &mut Runner<'_>) -> u16;

static HANDLERS: [Handler; FORM_NUMBERS] = seq!(NUMBER in 0..700 {
    [#(if Form::from_number(NUMBER).makes_sense() { execute::<NUMBER> } else { give_up },)*]
});

pub fn handler(form: Form) -> Handler {
    HANDLERS[form.number()]
}

/// Runs from the operation at `start`. The real stack never gets deeper than `ceiling`.
pub fn run(ops: &[Op], cells: &mut Cells, core: &mut Core, ceiling: usize, start: usize) -> Pause {
    let mut runner =
        Runner { ops, stack: &mut core.stack, ceiling, fuel: core.fuel, has_given_up: false };
    let mut next = start;
    let pause = loop {
        if let Some(link) = next.checked_sub(MAX_OPS) {
            break Pause::Unlinked(Link(link));
        }
        next = jump(next as u16, cells, LONGEST_CHAIN, &mut runner).into();
        if runner.has_given_up {
            break Pause::At(next);
        }
    };
    core.fuel = runner.fuel;
    pause
}

fn execute<const NUMBER: usize>(
    op: &Op,
    ahead: &[Op],
    cells: &mut Cells,
    chain: u32,
    runner: &mut Runner<'_>,
) -> u16 {
    match carry_out(const { Form::from_number(NUMBER) }, op, cells, runner) {
        None => give_up(op, ahead, cells, chain, runner),
        Some(Next::Target) => jump(op.target, cells, chain, runner),
        Some(Next::Onward) => call_first(ahead, cells, chain, runner, || op.index + 1),
    }
}

#[cold]
fn give_up(op: &Op, _: &[Op], _: &mut Cells, _: u32, runner: &mut Runner<'_>) -> u16 {
    runner.has_given_up = true;
    op.index
}

/// The bounds check doubles as the test for a jump that has no block yet.
#[inline(always)]
fn jump(target: u16, cells: &mut Cells, chain: u32, runner: &mut Runner<'_>) -> u16 {
    if usize::from(target) >= runner.ops.len() {
        cold_path();
        return target;
    }
    call_first(&runner.ops[target.into()..], cells, chain, runner, || target)
}

/// Hands over to the first of `ops`, whose place `index` gives, unless the chain is long enough.
#[inline(always)]
fn call_first(
    ops: &[Op],
    cells: &mut Cells,
    chain: u32,
    runner: &mut Runner<'_>,
    index: impl FnOnce() -> u16,
) -> u16 {
    let chain = chain.wrapping_sub(1);
    match ops {
        [op, ahead @ ..] if chain != 0 => (op.handler)(op, ahead, cells, chain, runner),
        _ => {
            cold_path();
            index()
        }
    }
}

/// Where an operation that has succeeded sends the run.
enum Next {
    Onward,
    Target,
}

#[inline(always)]
fn carry_out(form: Form, op: &Op, cells: &mut Cells, runner: &mut Runner<'_>) -> Option<Next> {
    let Form { ty, head, tail } = form;
    let cell = |index: Cell| cells[usize::from(index)];
    let mut value = calculate(ty, head, cell(op.a), cell(op.b))?;
    match tail {
        Stage::Step | Stage::Leave => return None,
        Stage::Spill if runner.stack.depth() >= runner.ceiling => return None,
        Stage::Spill => runner.stack.push_reserved(Value { cell: op.a, ty }.read(cells)),
        Stage::Pull => {
            let top = *runner.stack.values().last()?;
            if top.ty() != ty {
                return Some(Next::Target);
            }
            runner.stack.replace(1, []);
            value = untag(top);
        }
        _ if tail.is_jump() => {
            // Paying here also keeps the compiler from turning the branch into a conditional move,
            // which would make the next dispatch wait for the comparison.
            if is_taken(ty, tail, value, cell(op.c)) {
                runner.fuel = runner.fuel.checked_sub(op.is_backward.into())?;
                if head != Stage::Keep {
                    cells[usize::from(op.to)] = value;
                }
                return Some(Next::Target);
            }
            if head == Stage::Keep {
                return Some(Next::Onward);
            }
        }
        _ => value = calculate(ty, tail, value, cell(op.c))?,
    }
    cells[usize::from(op.to)] = value;
    Some(Next::Onward)
}
