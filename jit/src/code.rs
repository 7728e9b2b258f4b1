//! Machine code in executable memory, and the one place that calls it.

use std::io;

use avm_ir::{Cell, Cells, Frame, Stop};
use memmap2::{Mmap, MmapMut};
use shared::Type;
use shared::internal::Array;

use crate::context::{self, ArrayUse, Bounds, CALLS, FUEL, STACK};
use crate::ranges::Assumption;

/// The signature of every generated function: the cells and the context in, an exit code out.
type Entry = unsafe extern "C" fn(*mut u64, *mut u64) -> u32;

/// A compiled region. Its memory is freed when it is dropped.
#[derive(Debug)]
pub struct MachineCode {
    memory: Mmap,
    arrays: Vec<ArrayUse>,
    assumptions: Vec<Assumption>,
    context: Vec<u64>,
}

impl MachineCode {
    /// `code` must be what Cranelift made of a function from `translate` that uses these arrays.
    /// The safety of [`run`](Self::run) depends on that, so only `compiler.rs` calls this.
    pub(crate) fn load(
        code: &[u8],
        arrays: Vec<ArrayUse>,
        assumptions: Vec<Assumption>,
    ) -> io::Result<Self> {
        // The memory is first writable and then executable, never both.
        let mut writable = MmapMut::map_anon(code.len())?;
        writable.copy_from_slice(code);
        let context = vec![0; context::array_words(arrays.len()).0];
        Ok(Self { memory: writable.make_exec()?, arrays, assumptions, context })
    }

    /// The bytes of its instructions.
    pub fn size(&self) -> usize {
        self.memory.len()
    }

    /// The registers that hold a value which the code was not compiled for.
    pub fn unexpected_registers(&self, cells: &Cells) -> impl Iterator<Item = Cell> {
        self.assumptions.iter().filter(|it| !it.holds(cells)).map(|it| it.register.cell)
    }

    /// Runs the region from its first block. The results are only right if there are no
    /// [unexpected registers](Self::unexpected_registers).
    #[expect(unsafe_code, reason = "generated code can only be called through a raw pointer")]
    pub fn run(&mut self, cells: &mut Cells, frame: &mut Frame<'_>) -> Stop {
        let fuel = frame.fuel.min(i64::MAX as u64);
        self.context[FUEL] = fuel;
        describe_stack(&mut self.context, STACK, frame.stack, frame.depth);
        describe_stack(&mut self.context, CALLS, frame.return_offsets, frame.calls);
        for (index, &(number, ty)) in self.arrays.iter().enumerate() {
            let (address, length) = context::array_words(index);
            (self.context[address], self.context[length]) =
                elements(&mut frame.arrays[usize::from(number)], ty);
        }

        // SAFETY:
        // - `memory` starts with a whole function of the signature `Entry` (see `load`). It needs
        //   no relocation, and stays mapped and unchanged while `self` lives.
        // - The function reaches `cells` only at `u16` indexes, and there is a cell for each.
        // - It reaches `context` only at the words that `context.rs` gives for `self.arrays`.
        // - It reaches the two stacks and the arrays only after comparing with the bounds that
        //   were stored just above. They come from exclusive borrows that last for this call, and
        //   an array of another type than expected has length 0. `translate/memory.rs` has all
        //   these accesses.
        // - The only value with invalid bit patterns that it writes is the `Type` in an `Operand`,
        //   and that is a constant taken from a real `Type`.
        // - Every block of the function ends in a terminator, so it never runs past its own end:
        //   lowering ends each block with a jump of some kind, which `translate` asserts.
        // - It does not recurse, guards each division, and calls only a function that cannot panic.
        // None of this depends on the graph or the ranges: if they are wrong, only numbers are.
        let exit = unsafe {
            let entry = std::mem::transmute::<*const u8, Entry>(self.memory.as_ptr());
            entry(cells.as_mut_ptr(), self.context.as_mut_ptr())
        };

        frame.fuel -= fuel - self.context[FUEL];
        frame.depth = depth_of(&self.context, STACK, frame.stack);
        frame.calls = depth_of(&self.context, CALLS, frame.return_offsets);
        context::decode_stop(exit)
    }
}

fn address<T>(slice: &mut [T]) -> u64 {
    slice.as_mut_ptr().expose_provenance() as u64
}

fn describe_stack<T>(context: &mut [u64], bounds: Bounds, slots: &mut [T], depth: usize) {
    // Slicing also checks that the depth is within the slots.
    let used = size_of_val(&slots[..depth]) as u64;
    let all = size_of_val(slots) as u64;
    let start = address(slots);
    context[bounds.start()] = start;
    context[bounds.top()] = start + used;
    context[bounds.end()] = start + all;
}

fn depth_of<T>(context: &[u64], bounds: Bounds, _slots: &[T]) -> usize {
    (context[bounds.top()] - context[bounds.start()]) as usize / size_of::<T>()
}

/// The address and the length of an array, or a length of 0 if it does not hold this type.
fn elements(array: &mut Array, ty: Type) -> (u64, u64) {
    let length = array.length() as u64;
    match (array, ty) {
        (Array::Int8(elements), Type::Int8) => (address(elements), length),
        (Array::Int16(elements), Type::Int16) => (address(elements), length),
        (Array::Int32(elements), Type::Int32) => (address(elements), length),
        (Array::Float(elements), Type::Float) => (address(elements), length),
        (Array::Double(elements), Type::Double) => (address(elements), length),
        _ => (0, 0),
    }
}
