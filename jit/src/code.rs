//! Machine code in executable memory, and the one place that calls it.

use std::ffi::c_void;
use std::io;

use avm_ir::{BlockId, Cell, Cells, FirstTier, Stop, Streams};

use crate::context;
use crate::executable::Executable;
use crate::session::Session;
use crate::translate::Interface;

/// The signature of every generated function. It takes the cells, the context, the session and the
/// number of an entry, and returns an exit code.
type Function = unsafe extern "C" fn(*mut u64, *mut u64, *mut c_void, u32) -> u32;

/// A compiled region. Its memory is freed when it is dropped.
pub struct MachineCode {
    memory: Executable,
    interface: Interface,
    context: Vec<u64>,
}

impl MachineCode {
    /// `code` must be what Cranelift made of the function for which `translate` returned `interface`.
    /// The safety of [`run`](Self::run) depends on that, so only `job.rs` calls this.
    pub(crate) fn load(code: &[u8], interface: Interface) -> io::Result<Self> {
        let context = vec![0; context::array_words(interface.arrays.len()).0];
        Ok(Self { memory: Executable::new(code)?, interface, context })
    }

    /// Returns the bytes of its instructions.
    pub fn size(&self) -> usize {
        self.memory.size()
    }

    /// Returns the bytes of memory that those take, which is a number of whole pages.
    pub fn mapped_size(&self) -> usize {
        self.memory.mapped_size()
    }

    /// Returns the blocks at which it can be entered. The first is that of the region.
    pub fn entries(&self) -> impl Iterator<Item = BlockId> {
        self.interface.entries.iter().map(|&(block, _)| block)
    }

    /// Returns the cells that hold a value for which the entry with this number was not compiled.
    pub fn unexpected_cells(&self, entry: usize, cells: &Cells) -> impl Iterator<Item = Cell> {
        let (_, facts) = &self.interface.entries[entry];
        facts.iter().filter(|fact| !fact.holds(cells)).map(|fact| fact.cell)
    }

    /// Runs from the entry with this number, unless the runtime has no frame. The results are only
    /// right if there are no [unexpected cells](Self::unexpected_cells).
    #[expect(unsafe_code, reason = "generated code can only be called through a raw pointer")]
    pub fn run<S: Streams>(
        &mut self,
        entry: usize,
        cells: &mut Cells,
        runtime: &mut impl FirstTier<S>,
        streams: &mut S,
    ) -> Option<Stop> {
        let context = std::cell::Cell::from_mut(&mut self.context[..]).as_slice_of_cells();
        let mut session = Session::new(runtime, streams, context, &self.interface.arrays);
        session.borrow_frame()?;

        // SAFETY:
        // - `memory` starts with a whole function of the signature `Function` (see `load`). It needs
        //   no relocation, and stays mapped and unchanged while `self` lives.
        // - Its calling convention is the default of this system, and so is that of `extern "C"`.
        // - `entry` makes sure that this thread runs those bytes, and none that were there before.
        // - Every block of it ends in a terminator, so it never runs past its own end. Lowering ends
        //   each block with a jump of some kind, and `translate` asserts that. An entry number that
        //   is too large selects the first entry.
        // - It reaches `cells` only at `u16` indexes, and there is a cell for each.
        // - It reaches `context` only at the words that `context.rs` gives for its arrays. Those are
        //   `Cell`s, so the session may hold a reference to them meanwhile.
        // - It reaches the two stacks and the arrays only after comparing with the bounds in the
        //   context. They come from the exclusive borrows of one frame, and an array of another type
        //   than expected has length 0. `translate/memory.rs` has all these accesses.
        // - That frame stays valid until the runtime is used again, which only `call_out` does. The
        //   code keeps no address across that call, and goes on only if there is a new frame.
        // - It only passes the session on, to the `call_out` and the `transfer` for its type that it
        //   put in the context. The code never writes those words, and nothing else uses the session meanwhile.
        // - The only value with invalid bit patterns that it writes is the `Type` in an `Operand`,
        //   and that is a constant taken from a real `Type`.
        // - It does not recurse, and guards each division. Nothing unwinds through it: those two
        //   catch a panic, and the other function that it calls has none.
        // None of this depends on the ranges: if they are wrong, only numbers are.
        let exit = unsafe {
            let function = std::mem::transmute::<*const u8, Function>(self.memory.entry());
            let words = context.as_ptr().cast_mut().cast();
            function(cells.as_mut_ptr(), words, (&raw mut session).cast(), entry as u32)
        };

        session.give_back();
        if let Some(panic) = session.panic {
            std::panic::resume_unwind(panic);
        }
        Some(context::decode_stop(exit))
    }
}
