//! Turning bytes into instructions that a processor may run.
//!
//! An x86-64 processor notices when memory that it has fetched instructions from changes. An Arm
//! processor does not, and an address that gets new code may have held other code before. So stale
//! instructions must be removed from two places:
//!
//! - **The caches** of all cores. The thread that writes the code does that, in [`Executable::new`].
//! - **The pipeline** of the core that will run it. Only that core can, in [`Executable::entry`].
//!
//! An emulator needs neither, so no test under one can show that a step is missing.

use std::io;

use memmap2::{Mmap, MmapMut};

/// Pages that hold machine code, and never change. They are freed when this is dropped.
pub struct Executable(Mmap);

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
