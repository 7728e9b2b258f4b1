//! One run of machine code, as Rust sees it: describing the machine to it, and being called by it.

use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use avm_ir::{FirstTier, Frame, Progress, Request, Streams, array_tag};
use shared::internal::{Array, RawRegister, from_bits, has_type, to_bits};
use shared::{Operand, Type};

use crate::context::{
    Bounds, CALL_OUT, CALLS, FUEL, GO_ON, ResultWord, SAVED, STACK, TRANSFER, array_words, deliver,
};
use crate::translate::Interface;

/// Code that tests no tags gets to see at most this many of the values that are on the stack already.
/// Where it needs more, it bails out and is entered again.
const MAX_UNTAGGED_AT_ENTRY: usize = 64;

/// Why machine code did not start.
#[derive(Debug)]
pub enum Refusal {
    /// The machine is so near a limit that the lower tiers must go on.
    NearLimit,
    /// The code was made for other values in these cells. The tag of an array stands for its length.
    WrongGuess(Vec<avm_ir::Cell>),
    /// Products are zero more often than the code expects.
    ManyZeros,
}

pub struct Session<'a, R, S> {
    runtime: &'a mut R,
    streams: &'a mut S,
    /// The words that are shared with the code.
    context: &'a [Cell<u64>],
    interface: &'a Interface,
    /// While the context describes a frame: the fuel that did not fit in its word.
    spare_fuel: Option<u64>,
    /// How many values at the bottom of the stack are hidden from the code.
    hidden: usize,
    pub panic: Option<Box<dyn Any + Send>>,
}

impl<'a, R: FirstTier<S>, S: Streams> Session<'a, R, S> {
    pub fn new(
        runtime: &'a mut R,
        streams: &'a mut S,
        context: &'a [Cell<u64>],
        interface: &'a Interface,
    ) -> Self {
        context[CALL_OUT].set((call_out::<R, S> as *const ()).expose_provenance() as u64);
        context[TRANSFER].set((transfer::<R, S> as *const ()).expose_provenance() as u64);
        Self { runtime, streams, context, interface, spare_fuel: None, hidden: 0, panic: None }
    }

    /// Takes a frame from the runtime, and writes all its addresses to the context. The runtime is
    /// not used again before [`give_back`](Self::give_back), so those stay valid until then.
    #[inline(always)]
    pub fn borrow_frame(&mut self) -> Result<(), Refusal> {
        let Frame { stack, return_offsets, saved, arrays, progress } =
            self.runtime.frame().ok_or(Refusal::NearLimit)?;
        let context = self.context;
        let fuel = progress.fuel.min(i64::MAX as u64);
        context[FUEL].set(fuel.wrapping_sub(self.interface.reserved_fuel));
        if let Some(ty) = self.interface.stack_type {
            let top = stack[..progress.depth].iter().rev().take(MAX_UNTAGGED_AT_ENTRY);
            self.hidden = progress.depth - top.take_while(|&&value| has_type(value, ty)).count();
        }
        describe_stack(context, STACK, &mut stack[self.hidden..], progress.depth - self.hidden);
        describe_stack(context, CALLS, return_offsets, progress.calls);
        describe_stack(context, SAVED, saved, progress.saved);
        for (index, &((number, ty), guess)) in self.interface.arrays.iter().enumerate() {
            let (address_word, length_word) = array_words(index);
            let (address, length) = elements(&mut arrays[usize::from(number)], ty);
            if guess.is_some_and(|guess| guess as u64 != length) {
                return Err(Refusal::WrongGuess(vec![array_tag(number)]));
            }
            context[address_word].set(address);
            context[length_word].set(length);
        }
        self.spare_fuel = Some(progress.fuel - fuel);
        Ok(())
    }

    /// Tells the runtime what the code has done with the frame, if it has one.
    #[inline(always)]
    pub fn give_back(&mut self) {
        let Some(spare_fuel) = self.spare_fuel.take() else { return };
        let used_bytes = |bounds: Bounds| {
            (self.context[bounds.top()].get() - self.context[bounds.start()].get()) as usize
        };
        let depth = self.hidden + used_bytes(STACK) / size_of::<Operand>();
        if let Some(ty) = self.interface.stack_type {
            let frame =
                self.runtime.frame().expect("the runtime has not changed since it lent one");
            for value in &mut frame.stack[self.hidden..depth] {
                *value = from_bits(ty, to_bits(*value));
            }
        }
        self.runtime.update(Progress {
            depth,
            calls: used_bytes(CALLS) / size_of::<u32>(),
            saved: used_bytes(SAVED) / size_of::<RawRegister>(),
            fuel: self.context[FUEL].get().wrapping_add(self.interface.reserved_fuel) + spare_fuel,
        });
    }
}

/// Generated code calls this to have the first tier execute the instruction at `offset`. It returns
/// [`GO_ON`] only if the context describes a new frame. Otherwise it returns the exit code `before`
/// if the instruction failed, and `after` if not.
///
/// The instruction may call the host's reader, writer or functions. If one panics, the code must return first, since
/// nothing can unwind through it.
extern "C" fn call_out<R: FirstTier<S>, S: Streams>(
    session: &mut Session<'_, R, S>,
    offset: u32,
    before: u32,
    after: u32,
) -> u32 {
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        session.give_back();
        if !session.runtime.step(offset, session.streams) {
            return before;
        }
        session.borrow_frame().map_or(after, |()| GO_ON)
    }));
    outcome.unwrap_or_else(|panic| {
        session.panic = Some(panic);
        before
    })
}

/// Generated code calls this to read or print. It leaves the runtime alone, so the frame stays valid.
extern "C" fn transfer<R, S: Streams>(
    result: &ResultWord,
    session: &mut Session<'_, R, S>,
    request: u64,
    bits: u64,
) -> u32 {
    let outcome =
        catch_unwind(AssertUnwindSafe(|| session.streams.transfer(Request(request), bits)));
    let bits = outcome.unwrap_or_else(|panic| {
        session.panic = Some(panic);
        None
    });
    deliver(result, bits)
}

fn address<T>(slice: &mut [T]) -> u64 {
    slice.as_mut_ptr().expose_provenance() as u64
}

#[inline(always)]
fn describe_stack<T>(context: &[Cell<u64>], bounds: Bounds, slots: &mut [T], depth: usize) {
    // Slicing also checks that the depth is within the slots.
    let used = size_of_val(&slots[..depth]) as u64;
    let start = address(slots);
    context[bounds.start()].set(start);
    context[bounds.top()].set(start + used);
    context[bounds.end()].set(start + size_of_val(slots) as u64);
}

/// The address and the length of an array, or a length of 0 if it does not hold this type.
#[inline(always)]
fn elements(array: &mut Array, ty: Type) -> (u64, u64) {
    let length = array.length() as u64;
    match (array, ty) {
        (Array::Int8(elements), Type::Int8) => (address(elements), length),
        (Array::Int16(elements), Type::Int16) => (address(elements), length),
        (Array::Int32(elements), Type::Int32) => (address(elements), length),
        (Array::Int64(elements), Type::Int64) => (address(elements), length),
        (Array::Float(elements), Type::Float) => (address(elements), length),
        (Array::Double(elements), Type::Double) => (address(elements), length),
        _ => (0, 0),
    }
}
