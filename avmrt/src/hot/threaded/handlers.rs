//! The functions that execute slots.
//!
//! # Why not a loop around a `match`?
//!
//! The obvious interpreter reads an operation, jumps to the arm for it, and jumps back to the top
//! of the loop. Once compiled, such a loop takes three jumps for an operation, and they cost more
//! than its work. All operations also share the one jump that chooses the arm, which makes it
//! harder for the processor to guess where that jump will go.
//!
//! Here each handler ends by calling the handler of the next slot. Nothing is left to do after
//! that call, so an optimised build turns it into one jump: a *tail call*. All handlers have the
//! same arguments, so these stay in the processor's registers from one handler to the next.
//!
//! Rust does not promise tail calls. Without them each slot would take more of the host's stack,
//! and a long loop would overflow it. So a *chain* of handlers counts down from [`MAX_CHAIN`], and
//! at zero it returns to the loop in `code.rs`, which starts a new chain. Tail calls make this
//! code fast, but it is also correct without them.
//!
//! # Hundreds of handlers from one function
//!
//! A handler is fast only if it asks no questions about its form, so each form needs its own. We
//! do not write them by hand. [`perform`] reads like a slow interpreter that looks at the head,
//! the type and the tail in turn. But [`execute`] gives it the form as a constant, so the compiler
//! answers those questions during the build, and keeps only the path that this form takes. That is
//! why `perform` and its helpers are `#[inline(always)]`: a real call would hide the constant.
//!
//! # One slot, from instructions to its handler
//!
//! A counting loop ends like this. The registers `i` and `n` hold `int32` values.
//!
//! ```text
//! instructions      operations                slot
//!
//! load i
//! push int8(1)
//! add               i = i + 1                 form    int32 Add IfLess
//! dup                                         a, b    the cells of `i` and of the constant 1
//! store i                                     c       the cell of `n`
//! load n                                      to      the cell of `i`
//! jlt again         if i < n, go to again     target  the first slot of `again`
//!                                             fuel    1, because the jump goes backward
//! ```
//!
//! Five of the seven instructions only say where values are, so lowering needs no operation for
//! them. The second operation reads the result of the first, so the two are fused. For this form,
//! what remains of `execute` is:
//!
//! ```text
//! value = cells[a] + cells[b]
//! if value does not fit in an int32, bail out
//! if value < cells[c]
//!     if there is no fuel, bail out
//!     use one unit of fuel
//!     cells[to] = value
//!     go to the handler of the slot `target`
//! else
//!     cells[to] = value
//!     go to the handler of the next slot
//! ```
//!
//! The store comes after both checks. If it came first and the fuel ran out, the lower tiers would
//! run `add` again on the new `i`, and count twice.
//!
//! # What a handler relies on
//!
//! - **The cells hold the right types.** A block is lowered for the types that it starts with, so
//!   only a value that comes from the real stack or from an array needs a test. Where lowering does
//!   not know the type of a register, it has put a guard before the slot.
//! - **Every cell number is valid.** [`Cells`] has an element for each value of a [`Cell`], so the
//!   compiler leaves out the bounds check, and we need no `unsafe`.
//! - **A block ends with a slot that leaves it**, or runs on into the block that it would jump to.
//!   So a run never falls off the end of the slots.

use std::hint::cold_path;

use avm_ir::{Cell, Cells, Frame, Request, Streams, from_bits, to_bits};
use seq_macro::seq;

use super::calculate::{apply_head, apply_tail, get, is_taken, put};
use super::form::{FORM_COUNT, FORMS, Fields, Form, Head, Tail};
use super::returns::ReturnTable;

/// A chain returns when it has counted down from this. A debug build may make real calls, with
/// large stack frames, so its chains are shorter.
pub const MAX_CHAIN: u32 = if cfg!(debug_assertions) { 32 } else { 256 };

/// One step of threaded code.
#[derive(Clone, Copy)]
pub struct Slot {
    pub handler: Handler,
    pub fields: Fields,
    /// Its place among the slots. A handler gets only a reference, and needs this to tell where
    /// the chain ended.
    pub index: u16,
}

/// What handlers need only now and then. The rest travels in their arguments, and so in registers.
pub struct Context<'a> {
    /// The slots of all blocks, in which a jump finds its target.
    pub slots: &'a [Slot],
    /// The real stack, the calls, the arrays and the fuel.
    pub frame: Frame<'a>,
    pub returns: &'a ReturnTable,
    pub streams: &'a mut dyn Streams,
    /// Tells a slot that failed from one at which the chain only reached its length.
    pub has_bailed_out: bool,
}

/// Executes a slot, and goes on with the chain. Returns the slot or the edge at which that ended.
///
/// The arguments are the slot, the slots that follow it, the cells, the count that is left of the
/// chain, and the context.
pub type Handler = fn(&Slot, &[Slot], &mut Cells, u32, &mut Context<'_>) -> u16;

/// The handler for each of [`FORMS`], in the same order. `seq!` writes out the list.
static HANDLERS: [Handler; FORM_COUNT] = seq!(INDEX in 0..862 { [#(execute::<INDEX>,)*] });

/// Returns the handler for a form.
///
/// # Panics
///
/// The form has no handler, which means that [`Form::has_handler`] and lowering disagree. Bailing
/// out instead would give correct results, and so would hide the mistake behind a slow program.
pub fn handler(form: Form) -> Handler {
    static ALL_FORMS: [Form; FORM_COUNT] = FORMS;
    match ALL_FORMS.binary_search_by_key(&form.key(), |each| each.key()) {
        Ok(index) => HANDLERS[index],
        Err(_) => panic!("the form `{form}` has no handler"),
    }
}

/// The handler for the form `FORMS[INDEX]`: does the work of the slot, and then dispatches.
fn execute<const INDEX: usize>(
    slot: &Slot,
    ahead: &[Slot],
    cells: &mut Cells,
    chain: u32,
    context: &mut Context<'_>,
) -> u16 {
    match perform(const { FORMS[INDEX] }, &slot.fields, cells, context) {
        None => bail_out(slot, ahead, cells, chain, context),
        Some(Next::Target) => jump(slot.fields.target, cells, chain, context),
        Some(Next::Slot(target)) => jump(target, cells, chain, context),
        Some(Next::Onward) => call_first(ahead, cells, chain, context, || slot.index + 1),
    }
}

/// Ends the chain before `slot`. It has the signature of a handler, so that going here is one more
/// tail call, and so that the native tier can put it in a slot in order to take over there.
#[cold]
pub fn bail_out(slot: &Slot, _: &[Slot], _: &mut Cells, _: u32, context: &mut Context<'_>) -> u16 {
    context.has_bailed_out = true;
    slot.index
}

/// Goes on with the chain at the slot `target`.
///
/// A block is lowered only when the run reaches it, so a jump may have no slot to go to yet. Its
/// target is then the number of its edge plus a constant that is above every slot. Safe Rust needs
/// a bounds check here anyway, and the same check finds such an edge at no further cost.
#[inline(always)]
pub fn jump(target: u16, cells: &mut Cells, chain: u32, context: &mut Context<'_>) -> u16 {
    if usize::from(target) >= context.slots.len() {
        cold_path();
        return target;
    }
    call_first(&context.slots[target.into()..], cells, chain, context, || target)
}

/// Calls the handler of the first of `slots`. If the chain is long enough, returns the place of
/// that slot instead. `index` is a closure so that only this rare path works out the place.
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
    /// To the slot that follows it.
    Onward,
    /// To the slot in the field `target`.
    Target,
    /// To this slot.
    Slot(u16),
}

/// Does the head and the tail of a slot. Returns `None` if it must bail out.
///
/// In each arm, every `?` comes before the first write. That is what makes a slot atomic.
#[inline(always)]
fn perform(
    form: Form,
    slot: &Fields,
    cells: &mut Cells,
    context: &mut Context<'_>,
) -> Option<Next> {
    let Context { frame, returns, streams, .. } = context;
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
            // Any other head needs `b` for itself.
            let offset = if head == Head::Read { cell(slot.b) } else { 0 };
            let index = cell(slot.c).wrapping_add(offset);
            put(ty, &mut frame.arrays[usize::from(slot.tail_array)], index, value)?;
            return Some(next);
        }
        Tail::Transfer => value = streams.transfer(Request(cell(slot.c)), value)?,
        Tail::Spill => {
            *frame.stack.get_mut(frame.progress.depth)? = from_bits(ty, value)?;
            frame.progress.depth += 1;
            return Some(next);
        }
        Tail::Pull => {
            // On an empty stack the index wraps around, so the bounds check finds that too.
            let top = *frame.stack.get(frame.progress.depth.wrapping_sub(1))?;
            // Another type is no error. It leads to a version of the block for that type.
            if top.ty() != ty {
                return Some(Next::Target);
            }
            frame.progress.depth -= 1;
            value = to_bits(top);
        }
        Tail::SpillTwo => {
            let free = frame.stack.get_mut(frame.progress.depth..)?.first_chunk_mut()?;
            *free = [from_bits(ty, value)?, from_bits(ty, cell(slot.c))?];
            frame.progress.depth += 2;
            return Some(next);
        }
        Tail::PullTwo => {
            let &[second, top] = frame.stack.get(..frame.progress.depth)?.last_chunk()?;
            if top.ty() != ty {
                return Some(Next::Target);
            }
            frame.progress.depth -= 1;
            cells[usize::from(slot.to)] = to_bits(top);
            // The block behind the second guard expects that the first value is pulled already.
            if second.ty() != ty {
                return Some(Next::Slot(slot.b));
            }
            frame.progress.depth -= 1;
            cells[usize::from(slot.c)] = to_bits(second);
            return Some(next);
        }
        Tail::Copy => {
            cells[usize::from(slot.to)] = value;
            cells[usize::from(slot.target)] = cells[usize::from(slot.c)];
            return Some(next);
        }
        Tail::InlineCall => {
            // Nothing is pushed, but the call must meet the same limits as a real one.
            frame.return_offsets.get(frame.progress.calls + usize::from(slot.head_array))?;
            frame.progress.fuel = frame.progress.fuel.checked_sub(1)?;
            return Some(next);
        }
        Tail::Call => {
            let free = frame.return_offsets.get_mut(frame.progress.calls)?;
            frame.progress.fuel = frame.progress.fuel.checked_sub(1)?;
            *free = cell(slot.c) as u32;
            frame.progress.calls += 1;
            next = Next::Target;
        }
        Tail::PushReturn => {
            *frame.return_offsets.get_mut(frame.progress.calls)? = cell(slot.c) as u32;
            frame.progress.calls += 1;
            return Some(next);
        }
        Tail::Return => {
            let offset = *frame.return_offsets.get(frame.progress.calls.wrapping_sub(1))?;
            next = Next::Target;
            if let Ok(target) = returns.find(slot.c, offset) {
                frame.progress.calls -= 1;
                next = Next::Slot(target);
            }
        }
        // `Jump`, which is always taken, and the conditional jumps.
        _ => {
            // Paying here also keeps the compiler from turning the branch into a conditional move,
            // which would make the next dispatch wait for the comparison.
            if is_taken(ty, tail, value, cell(slot.c)) {
                frame.progress.fuel = frame.progress.fuel.checked_sub(slot.fuel.into())?;
                next = Next::Target;
            }
            // A comparison alone has no result to store.
            if head == Head::Read && tail.is_conditional() {
                return Some(next);
            }
        }
    }
    cells[usize::from(slot.to)] = value;
    Some(next)
}
