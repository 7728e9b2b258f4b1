//! Machine code in executable memory, and the one place that calls it. All `unsafe` code is here.

use std::ffi::c_void;
use std::io;

use avm_ir::{BlockId, Cells, FirstTier, Stop, Streams};
use memmap2::{Mmap, MmapMut};

use crate::context;
pub use crate::session::Refusal;
use crate::session::Session;
use crate::translate::Interface;

/// The signature of every generated function. It takes the cells, the context, the session and the
/// number of an entry, and returns an exit code.
type Function = unsafe extern "C" fn(*mut u64, *mut u64, *mut c_void, u32) -> u32;

/// After this many zero products the code stops, so that we can look how rare they are. If it has made
/// fewer turns than this for each, their slow path costs more than code that expects them.
const ZEROS_PER_LOOK: u64 = 4096;
const MIN_TURNS_PER_ZERO: u64 = 8;

/// A compiled region. Its memory is freed when it is dropped.
pub struct MachineCode {
    memory: Executable,
    interface: Interface,
    context: Vec<u64>,
    /// The fuel that it has used, less what the zeros so far have needed to be rare.
    turns: u64,
}

impl MachineCode {
    /// `code` must be what Cranelift made of the function for which `translate` returned `interface`.
    /// The safety of [`run`](Self::run) depends on that, so only `job.rs` calls this.
    pub(crate) fn load(code: &[u8], interface: Interface) -> io::Result<Self> {
        let mut context = vec![0; context::array_words(interface.arrays.len()).0];
        context[context::ZEROS_LEFT] = ZEROS_PER_LOOK;
        Ok(Self { memory: Executable::new(code)?, interface, context, turns: 0 })
    }

    /// Returns the address of its first instruction.
    pub(crate) fn address(&self) -> usize {
        self.memory.0.as_ptr().addr()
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

    /// Runs from the entry with this number.
    ///
    /// # Errors
    ///
    /// The machine is not in a state that the code can run in. Nothing has changed then.
    #[expect(unsafe_code, reason = "generated code can only be called through a raw pointer")]
    pub fn run<S: Streams>(
        &mut self,
        entry: usize,
        cells: &mut Cells,
        runtime: &mut impl FirstTier<S>,
        streams: &mut S,
    ) -> Result<Stop, Refusal> {
        let (_, facts) = &self.interface.entries[entry];
        let broken = facts.iter().filter(|fact| !fact.holds(cells)).map(|fact| fact.cell);
        if broken.clone().next().is_some() {
            return Err(Refusal::WrongGuess(broken.collect()));
        }
        if (self.context[context::ZEROS_LEFT] as i64) < 0 {
            let turns = self.turns.checked_sub(ZEROS_PER_LOOK * MIN_TURNS_PER_ZERO);
            self.turns = turns.ok_or(Refusal::ManyZeros)?;
            self.context[context::ZEROS_LEFT] = ZEROS_PER_LOOK;
        }
        let context = std::cell::Cell::from_mut(&mut self.context[..]).as_slice_of_cells();
        let mut session = Session::new(runtime, streams, context, &self.interface);
        session.borrow_frame()?;
        let fuel_at_entry = context[context::FUEL].get();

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
        // - It reaches the three stacks and the arrays only within the bounds in the context. They
        //   come from the exclusive borrows of one frame, and an array of another type than expected
        //   has length 0. `translate/memory.rs` has all these accesses. A push or a pop compares with
        //   its bound, unless an earlier comparison on the same path has covered its slot. An index is
        //   compared unless the ranges prove that it is inside its array. `ranges/mod.rs` has the
        //   argument for that. It needs the facts and the lengths that were tested above.
        // - That frame stays valid until the runtime is used again, which only `call_out` does. The
        //   code keeps no address across that call, and goes on only if there is a new frame.
        // - It only passes the session on, to the `call_out` and the `transfer` for its type that it
        //   put in the context. The code never writes those words, and nothing else uses the session meanwhile.
        // - The only value with invalid bit patterns that it writes is the tag of an `Operand`,
        //   and that is a constant taken from a real `Type`. A slot that it does not tag keeps its old tag.
        // - It does not recurse, and guards each division. Nothing unwinds through it: those two
        //   catch a panic, and the other function that it calls has none.
        let exit = unsafe {
            let function = std::mem::transmute::<*const u8, Function>(self.memory.entry());
            let words = context.as_ptr().cast_mut().cast();
            function(cells.as_mut_ptr(), words, (&raw mut session).cast(), entry as u32)
        };

        let fuel_left = context[context::FUEL].get();
        session.give_back();
        self.turns = self.turns.saturating_add(fuel_at_entry.wrapping_sub(fuel_left));
        if let Some(panic) = session.panic {
            std::panic::resume_unwind(panic);
        }
        Ok(context::decode_stop(exit))
    }
}

/// Pages that hold machine code, and never change. They are freed when this is dropped.
///
/// An x86-64 processor notices when memory that it has fetched instructions from changes. An Arm
/// processor does not, and an address that gets new code may have held other code before. So stale
/// instructions must be removed from two places:
///
/// - **The caches** of all cores. The thread that writes the code does that, in [`Executable::new`].
/// - **The pipeline** of the core that will run it. Only that core can, in [`Executable::entry`].
///
/// An emulator needs neither, so no test under one can show that a step is missing.
struct Executable(Mmap);

impl Executable {
    /// Copies `code` to new pages, which are first writable and then executable, never both.
    ///
    /// The pages must be new. Linux writes the data cache back, so that instruction fetches see the
    /// bytes, only when a page first becomes executable.
    #[expect(unsafe_code, reason = "Wasmtime's function takes a raw pointer")]
    pub fn new(code: &[u8]) -> io::Result<Self> {
        let mut pages = MmapMut::map_anon(code.len())?;
        pages.copy_from_slice(code);
        // As in Wasmtime, this comes first: some processors get it wrong for read-only memory.
        // SAFETY: The range is that of `pages`, which is mapped. No byte of it is changed.
        let cleared = unsafe { icache_coherence::clear_cache(pages.as_ptr().cast(), pages.len()) };
        cleared.map_err(|error| io::Error::other(error.to_string()))?;
        pages.make_exec().map(Self)
    }

    /// Returns the address of the first instruction, which this thread may now jump to.
    #[inline(always)]
    pub fn entry(&self) -> *const u8 {
        #[cfg(target_arch = "aarch64")]
        discard_fetched_instructions();
        self.0.as_ptr()
    }

    /// Returns the bytes of the code.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// Returns the bytes of its pages.
    pub fn mapped_size(&self) -> usize {
        self.size().next_multiple_of(page_size())
    }
}

/// Wasmtime's `pipeline_flush_mt` has Linux do this once on every core, but does nothing on macOS.
/// Doing it at each entry works on both, and for whichever thread a machine was moved to.
#[cfg(target_arch = "aarch64")]
#[expect(unsafe_code, reason = "stable Rust has no function for this instruction")]
#[inline(always)]
fn discard_fetched_instructions() {
    // SAFETY: `isb` needs no privilege, and changes no register, flag or memory.
    unsafe { std::arch::asm!("isb", options(nostack, preserves_flags)) };
}

/// Pages are 16 KiB on Apple's processors, and up to 64 KiB on others of Arm's design.
fn page_size() -> usize {
    const ON_X86: usize = 4 << 10;
    #[cfg(unix)]
    if let Ok(Some(bytes @ 1..)) = nix::unistd::sysconf(nix::unistd::SysconfVar::PAGE_SIZE) {
        return bytes as usize;
    }
    ON_X86
}
