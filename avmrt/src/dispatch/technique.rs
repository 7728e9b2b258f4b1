//! Three ways to get from one superinstruction to the next. What each does is in `execute.rs`.
//!
//! `docs/dispatch.md` compares them. Each runs from the interpreter's cursor until the loop ends.

use seq_macro::seq;

use super::execute::{Cursor, Interpreter, execute};
use super::pattern::PATTERN_COUNT;

/// The length of a table of handlers. As a power of two, it needs a mask and no bounds check.
const TABLE: usize = PATTERN_COUNT.next_power_of_two();

/// The handler for each pattern. `seq!` needs a literal, so it writes out more than enough. Only
/// those that a pattern has are compiled.
macro_rules! table {
    ($handler:ident: $ty:ty) => {{
        let all: &[$ty] = &seq!(N in 0..1024 {
            [#(if N < PATTERN_COUNT { $handler::<N> } else { $handler::<0> },)*]
        });
        *all.first_chunk().expect("there are fewer patterns than that")
    }};
}

/// **Switch:** one `loop` around a `match`.
///
/// All handlers are in one function, so the compiler may keep the whole state in registers. But it
/// must find one use of the registers that suits them all, and may let them share one jump.
#[inline(never)]
pub fn switch(vm: &mut Interpreter<'_>) {
    let mut cursor = vm.cursor;
    let mut next = vm.pattern_at(cursor.offset);
    while let Some(pattern) = next {
        next = seq!(N in 0..1024 {
            match pattern {
                #(N if const { N < PATTERN_COUNT } => arm::<N>(vm, &mut cursor),)*
                _ => None,
            }
        });
    }
    vm.cursor = cursor;
}

/// This has one caller, so it is inlined, but only after it is simplified. Simplifying all arms as
/// one function would take the compiler many minutes.
#[inline]
fn arm<const N: usize>(vm: &mut Interpreter<'_>, cursor: &mut Cursor) -> Option<u32> {
    execute::<N>(vm, cursor)
}

/// **Call threading:** a loop that calls each handler through a table.
///
/// Each handler is compiled on its own. The price is a call and a return for each, and a cursor that
/// goes through memory. `watch` sees each pattern, and the cursor before and after it.
#[inline(never)]
pub fn call(vm: &mut Interpreter<'_>, mut watch: impl FnMut(u32, Cursor, Cursor)) {
    type Handler = fn(&mut Interpreter<'_>, &mut Cursor) -> Option<u32>;
    const HANDLERS: &[Handler; TABLE] = &table!(execute: Handler);
    let mut cursor = vm.cursor;
    let mut next = vm.pattern_at(cursor.offset);
    while let Some(pattern) = next {
        let before = cursor;
        next = HANDLERS[pattern as usize % TABLE](vm, &mut cursor);
        watch(pattern, before, cursor);
    }
    vm.cursor = cursor;
}

/// **Tail calls:** each handler ends by calling the next.
///
/// An optimised build turns that call into one jump, and the cursor stays in the registers of the
/// arguments. Rust does not promise to do so. Therefore the countdown must be at most
/// [`MAX_CHAIN`] here, which bounds the stack that real calls would take.
#[inline(always)]
pub fn tail(vm: &mut Interpreter<'_>) {
    continue_at(vm.pattern_at(vm.cursor.offset), vm.cursor, vm);
}

/// Without optimisation every call is a real one.
pub const MAX_CHAIN: u64 = if cfg!(optimised) { 512 } else { 16 };

fn tail_handler<const N: usize>(vm: &mut Interpreter<'_>, offset: u32, depth: u32, countdown: i64) {
    let mut cursor = Cursor { offset, depth, countdown };
    continue_at(execute::<N>(vm, &mut cursor), cursor, vm);
}

#[inline(always)]
fn continue_at(next: Option<u32>, cursor: Cursor, vm: &mut Interpreter<'_>) {
    type Handler = fn(&mut Interpreter<'_>, u32, u32, i64);
    static HANDLERS: [Handler; TABLE] = table!(tail_handler: Handler);
    let Cursor { offset, depth, countdown } = cursor;
    match next {
        Some(pattern) => HANDLERS[pattern as usize % TABLE](vm, offset, depth, countdown),
        None => vm.cursor = cursor,
    }
}
