//! Taking a region through Cranelift, on a thread of its own.

use std::fmt::Write;
use std::io;
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use shared::internal::check_available;

use crate::code::MachineCode;
use crate::input::Input;
use crate::ranges::analyse;
use crate::shape::Shape;
use crate::translate::translate;

const COMPILER_STACK_BYTES: usize = 8 << 20;

/// Cranelift aborts if memory is refused, so more than it needs is asked for first.
const BASE_BYTES: usize = 24 << 20;
const BYTES_PER_OP: usize = 32 << 10;

/// Cranelift's optimiser takes a third of its time, and makes our code only a little faster. For a
/// larger region than this, it is better to have the code sooner.
const MAX_OPTIMISED_OPS: usize = 500;

/// Returns about how long a region of this size takes to compile.
pub const fn estimated_nanoseconds(ops: usize, blocks: usize) -> u64 {
    300_000 + 20_000 * ops as u64 + 20_000 * blocks as u64
}

/// Why there is no machine code.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The processor lacks instructions that Cranelift needs.
    #[error("this processor is not supported")]
    UnsupportedProcessor,
    /// The system refused the memory or the thread for compiling.
    #[error("there is not enough memory to compile")]
    OutOfMemory,
    /// A security policy, such as SELinux or seccomp, forbids generated code.
    #[error("the system refuses executable memory: {0}")]
    NoExecutableMemory(#[source] io::Error),
    /// Cranelift reported a problem.
    #[error("the compiler failed: {0}")]
    Failed(String),
}

/// A region that is being compiled. If this is dropped, the thread finishes on its own.
// A handle is only ever taken whole, so a `Machine` with one can still cross `catch_unwind`.
pub struct Job(AssertUnwindSafe<JoinHandle<Result<Compilation, Error>>>);

/// The result of a [`Job`].
pub struct Compilation {
    /// The code.
    pub code: MachineCode,
    /// Cranelift's listing, if that was asked for. It is from before emission, which still turns
    /// branches around and drops jumps.
    pub listing: String,
    /// The addresses of each piece of it, and the offset of the instruction that this comes from.
    pub origins: Vec<(Range<usize>, usize)>,
    /// How long it took.
    pub time: Duration,
}

impl Job {
    /// Starts compiling.
    ///
    /// # Errors
    ///
    /// The system refused memory or a thread.
    pub fn start(input: Input, keeps_listing: bool) -> Result<Self, Error> {
        let bytes = BASE_BYTES + input.ops().count() * BYTES_PER_OP;
        check_available(bytes).map_err(|_| Error::OutOfMemory)?;
        let builder = thread::Builder::new().stack_size(COMPILER_STACK_BYTES);
        let thread = with_signals_blocked(|| builder.spawn(move || compile(&input, keeps_listing)));
        thread.map(AssertUnwindSafe).map(Self).map_err(|_| Error::OutOfMemory)
    }

    /// Whether [`finish`](Self::finish) would return at once.
    pub fn is_finished(&self) -> bool {
        self.0.is_finished()
    }

    /// Waits for the code.
    ///
    /// # Errors
    ///
    /// The processor is not supported, the system refused memory, or Cranelift failed.
    pub fn finish(self) -> Result<Compilation, Error> {
        self.0.0.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

/// A new thread inherits the blocked signals. It must not take one that its host is waiting for.
fn with_signals_blocked<T>(spawn: impl FnOnce() -> T) -> T {
    #[cfg(unix)]
    {
        use nix::sys::signal::{SigSet, SigmaskHow};
        let before = SigSet::all().thread_swap_mask(SigmaskHow::SIG_BLOCK);
        let thread = spawn();
        let _ = before.and_then(|before| before.thread_set_mask());
        thread
    }
    #[cfg(not(unix))]
    spawn()
}

fn compile(input: &Input, keeps_listing: bool) -> Result<Compilation, Error> {
    let start = Instant::now();
    let isa = this_processor(input.ops().count())?;
    let shape = Shape::of(input);
    let ranges = analyse(input, &shape);
    let mut context = Context::new();
    let interface = translate(&mut context.func, &*isa, input, &shape, &ranges);
    context.set_disasm(keeps_listing);
    let compiled = context
        .compile(&*isa, &mut ControlPlane::default())
        .map_err(|it| failed(format!("{:?}", it.inner)))?;
    if !compiled.buffer.relocs().is_empty() {
        return Err(failed("the code needs a linker"));
    }
    let mut listing = String::new();
    if let Some(text) = &compiled.vcode {
        let blocks: Vec<_> = input.blocks.iter().map(|block| block.id).collect();
        let _ = write!(listing, "\nCranelift's listing for the blocks {blocks:?}:\n{text}");
    }
    let code = MachineCode::load(compiled.code_buffer(), interface).map_err(|error| match error
        .kind()
    {
        io::ErrorKind::OutOfMemory => Error::OutOfMemory,
        _ => Error::NoExecutableMemory(error),
    })?;
    // Code that comes from no instruction counts as a part of the piece before it.
    let marks = compiled.buffer.get_srclocs_sorted().iter().filter(|mark| !mark.loc.is_default());
    let mut starts = vec![(0, input.blocks[0].state.offset)];
    starts.extend(marks.map(|mark| (mark.start as usize, mark.loc.bits())));
    starts.dedup_by_key(|&mut (_, offset)| offset);
    let ends = starts.iter().skip(1).map(|&(start, _)| start).chain([code.size()]);
    let origin =
        |(&(start, offset), end)| (code.address() + start..code.address() + end, offset as usize);
    let origins = starts.iter().zip(ends).map(origin).collect();
    Ok(Compilation { code, listing, origins, time: start.elapsed() })
}

fn this_processor(ops: usize) -> Result<OwnedTargetIsa, Error> {
    let isa = cranelift_native::builder().map_err(|_| Error::UnsupportedProcessor)?;
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", if ops > MAX_OPTIMISED_OPS { "none" } else { "speed" }),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ("unwind_info", "false"),
        // A large frame must hit the guard page of a small stack, and not skip over it.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).map_err(failed)?;
    }
    isa.finish(settings::Flags::new(flags)).map_err(failed)
}

fn failed(cause: impl ToString) -> Error {
    Error::Failed(cause.to_string())
}
