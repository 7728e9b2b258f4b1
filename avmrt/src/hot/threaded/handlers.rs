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
//! at zero it returns to the loop in `mod.rs`, which starts a new chain. Tail calls make this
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
//! add               i = i + 1                 form    int32, Add, If(Less)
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

use avm_ir::{Cell, Cells, EdgeId, Frame, Request, Streams};
use seq_macro::seq;
use shared::Type;
use shared::internal::{Array, Operation, cast, from_bits, has_type, to_bits};

use super::form::{FORM_COUNT, FORMS, Fields, Form, Head, Tail};
use crate::hot::cache::MAX_EDGES;

/// A chain returns when it has counted down from this. Without optimisation every call is a real
/// one, so chains are shorter.
pub const MAX_CHAIN: u32 = if cfg!(optimised) { 256 } else { 16 };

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

/// The handler for each of [`FORMS`], in the same order. `seq!` needs a literal, so it writes out
/// more than enough. Only those that are kept are compiled.
static HANDLERS: [Handler; FORM_COUNT] = {
    let all: &[Handler] = &seq!(INDEX in 0..4096 { [#(execute::<INDEX>,)*] });
    *all.first_chunk().expect("there are fewer forms than that")
};

/// Returns the handler for a form.
///
/// # Panics
///
/// The form has no handler, which means that `form.rs` and lowering disagree. Bailing
/// out instead would give correct results, and so would hide the mistake behind a slow program.
pub fn handler(form: Form) -> Handler {
    HANDLERS[form.index().unwrap_or_else(|| panic!("the form `{form}` has no handler"))]
}

/// The handler for the form `FORMS[INDEX]`: does the work of the slot, and then dispatches.
fn execute<const INDEX: usize>(
    slot: &Slot,
    ahead: &[Slot],
    cells: &mut Cells,
    chain: u32,
    context: &mut Context<'_>,
) -> u16 {
    match perform(const { FORMS[INDEX % FORM_COUNT] }, &slot.fields, cells, context) {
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
#[cfg_attr(optimised, inline(always))]
fn perform(
    form: Form,
    slot: &Fields,
    cells: &mut Cells,
    context: &mut Context<'_>,
) -> Option<Next> {
    let Context { frame, returns, streams, .. } = context;
    let Form { ty, head, tail } = form;
    let cell = |index: Cell| cells[usize::from(index)];
    let operand = |bits| from_bits(ty, bits);
    let head_array = &frame.arrays[usize::from(slot.head_array)];
    let mut value = match head {
        Head::Read => cell(slot.a),
        Head::FromInteger => to_bits(cast(from_bits(Type::Int64, cell(slot.a)), ty).ok()?),
        Head::FromReal => to_bits(cast(from_bits(Type::Double, cell(slot.a)), ty).ok()?),
        Head::Get => {
            let index = index_in(head_array, ty, cell(slot.a), cell(slot.b))?;
            to_bits(head_array.get(index)?)
        }
        Head::Len => head_array.length() as u64,
        Head::Calculate(operation) => calculate(operation, ty, cell(slot.a), cell(slot.b))?,
    };
    let mut next = Next::Onward;
    match tail {
        Tail::Store => {}
        Tail::BailOut => return None,
        Tail::Calculate(operation) => value = calculate(operation, ty, value, cell(slot.c))?,
        Tail::Reversed(operation) => value = calculate(operation, ty, cell(slot.c), value)?,
        Tail::Put => {
            // Any other head needs `b` for itself.
            let offset = if head == Head::Read { cell(slot.b) } else { 0 };
            let array = &mut frame.arrays[usize::from(slot.tail_array)];
            array.put(index_in(array, ty, cell(slot.c), offset)?, operand(value))?;
            return Some(next);
        }
        Tail::Transfer => value = streams.transfer(Request(cell(slot.c)), value)?,
        Tail::Spill => {
            *frame.stack.get_mut(frame.progress.depth)? = operand(value);
            frame.progress.depth += 1;
            return Some(next);
        }
        Tail::Pull => {
            // On an empty stack the index wraps around, so the bounds check finds that too.
            let top = *frame.stack.get(frame.progress.depth.wrapping_sub(1))?;
            // Another type is no error. It leads to a version of the block for that type.
            if !has_type(top, ty) {
                return Some(Next::Target);
            }
            frame.progress.depth -= 1;
            value = to_bits(top);
        }
        Tail::Clear => {
            frame.progress.depth = 0;
            return Some(next);
        }
        Tail::SpillTwo => {
            let free = frame.stack.get_mut(frame.progress.depth..)?.first_chunk_mut()?;
            *free = [operand(value), operand(cell(slot.c))];
            frame.progress.depth += 2;
            return Some(next);
        }
        Tail::PullTwo => {
            let &[second, top] = frame.stack.get(..frame.progress.depth)?.last_chunk()?;
            if !has_type(top, ty) {
                return Some(Next::Target);
            }
            frame.progress.depth -= 1;
            cells[usize::from(slot.to)] = to_bits(top);
            // The block behind the second guard expects that the first value is pulled already.
            if !has_type(second, ty) {
                return Some(Next::Slot(slot.b));
            }
            frame.progress.depth -= 1;
            cells[usize::from(slot.c)] = to_bits(second);
            return Some(next);
        }
        Tail::Save => {
            *frame.saved.get_mut(frame.progress.saved)? = [value, cell(slot.c)];
            frame.progress.saved += 1;
            return Some(next);
        }
        Tail::SaveTwo => {
            let free = frame.saved.get_mut(frame.progress.saved..)?.first_chunk_mut()?;
            *free = [[value, cell(slot.c)], [cell(slot.b), cell(slot.c)]];
            frame.progress.saved += 2;
            return Some(next);
        }
        Tail::Restore => {
            let [bits, tag] = *frame.saved.get(frame.progress.saved.wrapping_sub(1))?;
            if tag != cell(slot.c) {
                return Some(Next::Target);
            }
            frame.progress.saved -= 1;
            value = bits;
        }
        Tail::RestoreTwo => {
            let &[second, top] = frame.saved.get(..frame.progress.saved)?.last_chunk()?;
            let tag = cell(slot.c);
            for ([bits, found], to, otherwise) in
                [(top, slot.to, slot.target), (second, slot.a, slot.b)]
            {
                if found != tag {
                    return Some(Next::Slot(otherwise));
                }
                frame.progress.saved -= 1;
                cells[usize::from(to)] = bits;
            }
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
        Tail::If(condition) if !condition.holds(operand(value), operand(cell(slot.c))) => {}
        // Paying here also keeps the compiler from turning the branch into a conditional move, which
        // would make the next dispatch wait for the comparison.
        Tail::If(_) | Tail::Jump => {
            frame.progress.fuel = frame.progress.fuel.checked_sub(slot.fuel.into())?;
            next = Next::Target;
        }
    }
    // A comparison alone has no result to store.
    if head == Head::Read && matches!(tail, Tail::If(_)) {
        return Some(next);
    }
    cells[usize::from(slot.to)] = value;
    Some(next)
}

#[inline(always)]
fn calculate(operation: Operation, ty: Type, a: u64, b: u64) -> Option<u64> {
    operation.compute(from_bits(ty, a), from_bits(ty, b)).ok().map(to_bits)
}

/// Testing the type first leaves the access with code for that type alone. A negative index is a
/// huge `usize`, so its one comparison checks both ends.
#[inline(always)]
fn index_in(array: &Array, ty: Type, base: u64, offset: u64) -> Option<usize> {
    let index = (base as i64).checked_add(offset as i64)? as u64;
    usize::try_from(index).ok().filter(|_| array.ty() == Some(ty))
}

/// Each entry stands for an edge, so the table is never more than half full.
const ENTRIES: usize = 2 * MAX_EDGES;

/// Where each `Return` goes on for each of its callers. It is a hash table, so a return takes the same
/// few instructions for a function with any number of callers.
///
/// An entry has the offset to return to, the edge that names the `Return`, and the slot to go to. No
/// call returns to offset 0, so an entry of 0 is free.
pub struct ReturnTable(Box<[u64; ENTRIES]>);

impl ReturnTable {
    pub fn new() -> Self {
        Self(vec![0; ENTRIES].try_into().expect("it has that length"))
    }

    pub fn clear(&mut self) {
        self.0.fill(0);
    }

    /// Returns the slot, or else the index at which it belongs.
    #[inline(always)]
    pub fn find(&self, edge: EdgeId, offset: u32) -> Result<u16, usize> {
        let mut index = offset.wrapping_add(u32::from(edge) << 6) as usize % ENTRIES;
        while self.0[index] >> u16::BITS != key(edge, offset) {
            std::hint::cold_path();
            if self.0[index] == 0 {
                return Err(index);
            }
            index = (index + 1) % ENTRIES;
        }
        Ok(self.0[index] as u16)
    }

    /// Returns whether the entry is new.
    pub fn insert(&mut self, edge: EdgeId, offset: u32, slot: u16) -> bool {
        let Err(index) = self.find(edge, offset) else { return false };
        self.0[index] = key(edge, offset) << u16::BITS | u64::from(slot);
        true
    }
}

#[inline(always)]
fn key(edge: EdgeId, offset: u32) -> u64 {
    u64::from(edge) << u32::BITS | u64::from(offset)
}
