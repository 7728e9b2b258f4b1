//! The functions that execute slots.
//!
//! [`execute`] reads like a slow interpreter that looks at the type, the head and the tail in turn.
//! But its form is a constant, so the compiler makes a handler for each form and keeps only the
//! path that this form takes.
//!
//! Each handler ends by calling the next, which an optimised build turns into one jump. A loop
//! around a `match` takes three jumps for an operation, and they cost more than its work. Rust
//! does not promise tail calls, so a chain of handlers always returns after [`MAX_CHAIN`]: no build
//! can overflow the stack.

use std::hint::cold_path;

use avm_ir::{Cell, Cells, Frame, from_bits, to_bits};
use seq_macro::seq;

use super::calculate::{apply_head, apply_tail, get, is_taken, put};
use super::form::{FORM_COUNT, FORMS, Fields, Form, Head, Tail};

pub const MAX_CHAIN: u32 = if cfg!(debug_assertions) { 32 } else { 256 };

/// One step of threaded code.
#[derive(Clone, Copy)]
pub struct Slot {
    pub handler: Handler,
    pub fields: Fields,
    /// Its place among the slots.
    pub index: u16,
}

/// What handlers need only now and then. The rest travels in their arguments, and so in registers.
pub struct Context<'a> {
    pub slots: &'a [Slot],
    pub frame: Frame<'a>,
    pub has_bailed_out: bool,
}

/// Executes a slot, and then up to this many more, starting with those that follow it. Returns the
/// slot or the edge at which the chain ended.
pub type Handler = fn(&Slot, &[Slot], &mut Cells, u32, &mut Context<'_>) -> u16;

static HANDLERS: [Handler; FORM_COUNT] = seq!(INDEX in 0..871 { [#(execute::<INDEX>,)*] });

pub fn handler(form: Form) -> Handler {
    static ALL_FORMS: [Form; FORM_COUNT] = FORMS;
    ALL_FORMS
        .binary_search_by_key(&form.key(), |each| each.key())
        .map_or(bail_out, |index| HANDLERS[index])
}

fn execute<const INDEX: usize>(
    slot: &Slot,
    ahead: &[Slot],
    cells: &mut Cells,
    chain: u32,
    context: &mut Context<'_>,
) -> u16 {
    match carry_out(const { FORMS[INDEX] }, &slot.fields, cells, &mut context.frame) {
        None => bail_out(slot, ahead, cells, chain, context),
        Some(Next::Target) => jump(slot.fields.target, cells, chain, context),
        Some(Next::SecondTarget) => jump(slot.fields.b, cells, chain, context),
        Some(Next::Onward) => call_first(ahead, cells, chain, context, || slot.index + 1),
    }
}

#[cold]
pub fn bail_out(slot: &Slot, _: &[Slot], _: &mut Cells, _: u32, context: &mut Context<'_>) -> u16 {
    context.has_bailed_out = true;
    slot.index
}

/// The bounds check is also the test for an edge that is not linked yet.
#[inline(always)]
pub fn jump(target: u16, cells: &mut Cells, chain: u32, context: &mut Context<'_>) -> u16 {
    if usize::from(target) >= context.slots.len() {
        cold_path();
        return target;
    }
    call_first(&context.slots[target.into()..], cells, chain, context, || target)
}

/// Calls the first of `slots`, whose place `index` gives, unless the chain is long enough.
#[inline(always)]
fn call_first(
    slots: &[Slot],
    cells: &mut Cells,
    chain: u32,
    context: &mut Context<'_>,
    index: impl FnOnce() -> u16,
) -> u16 {
    let chain = chain.wrapping_sub(1);
    match slots {
        [slot, ahead @ ..] if chain != 0 => (slot.handler)(slot, ahead, cells, chain, context),
        _ => {
            cold_path();
            index()
        }
    }
}

/// Where a slot that has succeeded sends the run.
enum Next {
    Onward,
    Target,
    SecondTarget,
}

#[inline(always)]
fn carry_out(form: Form, slot: &Fields, cells: &mut Cells, frame: &mut Frame<'_>) -> Option<Next> {
    let Form { ty, head, tail } = form;
    let cell = |index: Cell| cells[usize::from(index)];
    let head_array = &frame.arrays[usize::from(slot.head_array)];
    let mut value = match head {
        Head::Get => get(ty, head_array, cell(slot.a).wrapping_add(cell(slot.b)))?,
        Head::Len => head_array.length() as u64,
        _ => apply_head(ty, head, cell(slot.a), cell(slot.b))?,
    };
    let mut next = Next::Onward;
    match tail {
        Tail::Store => {}
        Tail::BailOut => return None,
        _ if tail.is_arithmetic() => value = apply_tail(ty, tail, value, cell(slot.c))?,
        Tail::Put => {
            let index =
                cell(slot.c).wrapping_add(if head == Head::Read { cell(slot.b) } else { 0 });
            return put(ty, &mut frame.arrays[usize::from(slot.tail_array)], index, value)
                .map(|()| next);
        }
        Tail::Spill => {
            *frame.stack.get_mut(frame.depth)? = from_bits(ty, value)?;
            frame.depth += 1;
            return Some(next);
        }
        Tail::Pull => {
            let top = *frame.stack.get(frame.depth.wrapping_sub(1))?;
            if top.ty() != ty {
                return Some(Next::Target);
            }
            frame.depth -= 1;
            value = to_bits(top);
        }
        Tail::SpillTwo => {
            let free = frame.stack.get_mut(frame.depth..)?.first_chunk_mut()?;
            *free = [from_bits(ty, value)?, from_bits(ty, cell(slot.c))?];
            frame.depth += 2;
            return Some(next);
        }
        Tail::PullTwo => {
            let &[second, top] = frame.stack.get(..frame.depth)?.last_chunk()?;
            for (found, to, otherwise) in
                [(top, slot.to, Next::Target), (second, slot.c, Next::SecondTarget)]
            {
                if found.ty() != ty {
                    return Some(otherwise);
                }
                frame.depth -= 1;
                cells[usize::from(to)] = to_bits(found);
            }
            return Some(next);
        }
        Tail::Copy => {
            cells[usize::from(slot.to)] = value;
            cells[usize::from(slot.target)] = cells[usize::from(slot.c)];
            return Some(next);
        }
        Tail::InlineCall => {
            frame.return_offsets.get(frame.calls)?;
            frame.fuel = frame.fuel.checked_sub(1)?;
            return Some(next);
        }
        Tail::Call => {
            let free = frame.return_offsets.get_mut(frame.calls)?;
            frame.fuel = frame.fuel.checked_sub(1)?;
            *free = cell(slot.c) as u32;
            frame.calls += 1;
            next = Next::Target;
        }
        Tail::Return => {
            next = Next::SecondTarget;
            if *frame.return_offsets.get(frame.calls.wrapping_sub(1))? == cell(slot.c) as u32 {
                frame.calls -= 1;
                next = Next::Target;
            }
        }
        _ => {
            // Paying here also keeps the compiler from turning the branch into a conditional move,
            // which would make the next dispatch wait for the comparison.
            if is_taken(ty, tail, value, cell(slot.c)) {
                frame.fuel = frame.fuel.checked_sub(slot.fuel.into())?;
                next = Next::Target;
            }
            if head == Head::Read && tail.is_conditional() {
                return Some(next);
            }
        }
    }
    cells[usize::from(slot.to)] = value;
    Some(next)
}
