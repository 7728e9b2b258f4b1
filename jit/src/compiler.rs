//! Setting up Cranelift, and taking a region through it.

use std::{io, thread};

use avm_ir::{BlockId, Cells, Graph, Value};
use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use shared::internal::check_available;

use crate::code::MachineCode;
use crate::ranges::Analysis;
use crate::translate::translate;

/// Cranelift runs on a thread of its own, because the host's thread may have a small stack.
const COMPILER_STACK_BYTES: usize = 8 << 20;

/// Cranelift aborts if memory is refused, so more than it needs is asked for first.
const BASE_BYTES: usize = 24 << 20;
const BYTES_PER_OP: usize = 32 << 10;

/// Why there is no machine code.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The back end is only tested, and so only used, on x86-64.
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

/// What to compile.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    /// All lowered code.
    pub graph: &'a Graph,
    /// The blocks to compile. The first is the entry, and an edge to any other block stops the code.
    pub region: &'a [BlockId],
    /// The constants, and the present values of the registers.
    pub cells: &'a Cells,
    /// The registers whose present values the code may be specialised for, with their types at the
    /// entry. See [`MachineCode::unexpected_registers`].
    pub typical: &'a [Value],
}

/// A compiler for the processor that this program runs on.
pub struct Compiler {
    isa: OwnedTargetIsa,
}

impl Compiler {
    /// Looks at the processor's features.
    ///
    /// # Errors
    ///
    /// The processor is not supported.
    pub fn new() -> Result<Self, Error> {
        let is_tested = cfg!(all(target_arch = "x86_64", target_pointer_width = "64"));
        let isa = cranelift_native::builder()
            .ok()
            .filter(|_| is_tested)
            .ok_or(Error::UnsupportedProcessor)?;
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
            ("unwind_info", "false"),
            // A large frame must hit the guard page of a small stack, and not skip over it.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).map_err(failed)?;
        }
        Ok(Self { isa: isa.finish(settings::Flags::new(flags)).map_err(failed)? })
    }

    /// Compiles a region, and adds its instructions to `listing`.
    ///
    /// # Errors
    ///
    /// The system refused memory, or Cranelift failed.
    pub fn compile(
        &self,
        input: Input<'_>,
        listing: Option<&mut String>,
    ) -> Result<MachineCode, Error> {
        let ops: usize = input.region.iter().map(|&block| input.graph.block(block).ops.len()).sum();
        check_available(BASE_BYTES + ops * BYTES_PER_OP).map_err(|_| Error::OutOfMemory)?;
        thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(COMPILER_STACK_BYTES);
            let worker = builder.spawn_scoped(scope, || self.compile_here(input, listing));
            let outcome = worker.map_err(|_| Error::OutOfMemory)?.join();
            outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn compile_here(
        &self,
        Input { graph, region, cells, typical }: Input<'_>,
        listing: Option<&mut String>,
    ) -> Result<MachineCode, Error> {
        let analysis = Analysis::new(graph, region, cells, typical);
        let mut context = Context::new();
        let arrays = translate(&mut context.func, &*self.isa, graph, region, &analysis);
        context.set_disasm(listing.is_some());
        let compiled = context
            .compile(&*self.isa, &mut ControlPlane::default())
            .map_err(|it| failed(format!("{:?}", it.inner)))?;
        if !compiled.buffer.relocs().is_empty() {
            return Err(failed("the code needs a linker"));
        }
        if let (Some(listing), Some(text)) = (listing, &compiled.vcode) {
            listing.push_str(text);
        }
        MachineCode::load(compiled.code_buffer(), arrays, analysis.assumptions).map_err(|error| {
            match error.kind() {
                io::ErrorKind::OutOfMemory => Error::OutOfMemory,
                _ => Error::NoExecutableMemory(error),
            }
        })
    }
}

fn failed(cause: impl ToString) -> Error {
    Error::Failed(cause.to_string())
}
