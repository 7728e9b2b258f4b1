//! The facts of a trap, and the calls that it happened in.

use std::error::Error;
use std::sync::Arc;

use shared::internal::code::{self, Instruction, LONG_WORDS};
use shared::internal::{ArgumentKind, Module, Opcode, TrapKind, element_bytes};
use shared::{Operand, Type};

use crate::halt::Cause;
use crate::program::Program;
use crate::state::Core;

/// An instruction that could not be executed. It displays as a sentence that names the values
/// involved.
#[derive(Clone, Debug)]
pub struct Trap {
    // Only facts are kept, so that a trap outside a call allocates nothing until it is displayed.
    pub(super) kind: TrapKind,
    pub(super) program: Program,
    offset: usize,
    pub(super) second: Option<Operand>,
    pub(super) top: Option<Operand>,
    pub(super) depth: usize,
    pub(super) calls: usize,
    callers: Box<[Caller]>,
    /// The type and the length of the instruction's array.
    pub(super) array: Option<(Type, u32)>,
    /// The limit that the trap is about. It is `None` if it was the system that refused memory.
    pub(super) limit: Option<u64>,
    pub(super) cause: Option<Arc<Cause>>,
    /// Whether a call has emptied the register that `load` found empty.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the help needs it"))]
    pub(super) is_local: bool,
}

/// The source is the error that a host function returned.
impl Error for Trap {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&*self.cause.as_ref()?.source.as_ref()?.0)
    }
}

impl Trap {
    /// A failed instruction changes nothing, so `core` still holds everything that it saw.
    #[cold]
    pub(crate) fn new(kind: TrapKind, program: &Program, core: &Core, fuel_given: u64) -> Self {
        let mut newest_first = core.stack.values().iter().rev().copied();
        let top = newest_first.next();
        let second = newest_first.next();
        let depth = core.stack.depth();
        let calls = core.calls.return_offsets().len();
        let module = program.module();
        let instruction = code::decode(module.code(), core.offset);
        let is_local = |load: Instruction| {
            let mut all = core.calls.return_offsets().iter().map(|&it| module.locals_of_call(it));
            kind == TrapKind::EmptyRegister
                && all.any(|locals| locals.contains(&(load.argument as u8)))
        };
        let array = instruction
            .filter(|instruction| instruction.opcode.info().argument == ArgumentKind::Array)
            .map(|instruction| instruction.argument);
        let mut trap = Self {
            kind,
            program: program.clone(),
            offset: core.offset,
            second,
            top,
            depth,
            calls,
            callers: callers(core.calls.return_offsets(), module),
            array: array
                .map(|it| &core.heap.arrays[it])
                .and_then(|it| Some((it.ty()?, it.length() as u32))),
            limit: None,
            cause: None,
            is_local: instruction.is_some_and(is_local),
        };
        let (limit, is_reached) = match (kind, array) {
            (TrapKind::StackLimit, _)
                if let Some(call) = instruction.filter(|it| it.opcode == Opcode::Call) =>
            {
                let wanted = core.saved.depth + module.locals_at(call.argument).len();
                (core.saved.limit as u64, wanted > core.saved.limit)
            }
            (TrapKind::StackLimit, _) => (core.stack.limit() as u64, depth >= core.stack.limit()),
            (TrapKind::CallLimit, _) => (core.calls.limit as u64, calls >= core.calls.limit),
            (TrapKind::MemoryLimit, Some(array)) => {
                (core.heap.limit as u64, !core.heap.has_room(array, trap.bytes_wanted()))
            }
            _ => (fuel_given, true),
        };
        trap.limit = is_reached.then_some(limit);
        trap
    }

    pub(crate) fn with_cause(self, cause: Cause) -> Self {
        Self { cause: Some(Arc::new(cause)), ..self }
    }

    /// What went wrong.
    pub fn kind(&self) -> TrapKind {
        self.kind
    }

    /// The source line of the instruction, counted from 1, unless the program is stripped.
    pub fn line(&self) -> Option<u32> {
        self.program.module().line(self.offset)
    }

    /// The offset of the instruction, as the disassembly shows it.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The calls that had not returned, innermost first. There are at most 20 entries, and the
    /// calls of a recursion share one.
    pub fn callers(&self) -> &[Caller] {
        &self.callers[..self.callers.len().min(MAX_CALLERS)]
    }

    /// Returns the innermost and the outermost callers, at most [`MAX_CALLERS`] together.
    #[cfg(feature = "cli")]
    pub(crate) fn ends_of_backtrace(&self) -> [&[Caller]; 2] {
        let (innermost, rest) = self.callers.split_at(self.callers.len().min(MAX_CALLERS / 2));
        [innermost, &rest[rest.len().saturating_sub(MAX_CALLERS / 2)..]]
    }

    /// How many calls had not returned, including those beyond [`callers`](Self::callers).
    pub fn call_depth(&self) -> usize {
        self.calls
    }

    pub(super) fn instruction(&self) -> Option<Instruction> {
        code::decode(self.program.module().code(), self.offset)
    }

    /// For `alloc`: the size of the new array.
    pub(super) fn bytes_wanted(&self) -> u64 {
        let size = |(length, value): (Operand, Operand)| {
            (length.to_f64() as u32) as u64 * element_bytes(value.ty()) as u64
        };
        self.second.zip(self.top).map_or(0, size)
    }
}

/// The most callers that are listed. The rest are only counted.
const MAX_CALLERS: usize = 20;

/// A `call` that had not returned when a [`Trap`] happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Caller {
    /// Its source line, unless the program is stripped.
    pub line: Option<u32>,
    /// Its offset, as the disassembly shows it.
    pub offset: usize,
    /// How many calls in a row it made. It is above 1 in a recursion.
    pub count: usize,
}

/// Returns the [`MAX_CALLERS`] innermost callers, and then up to half as many outermost ones. Outside
/// a call this does not allocate.
fn callers(return_offsets: &[u32], module: &Module) -> Box<[Caller]> {
    let caller = |run: &[u32]| {
        let offset = run[0] as usize - LONG_WORDS;
        Caller { line: module.line(offset), offset, count: run.len() }
    };
    let mut runs = return_offsets.chunk_by(|a, b| a == b);
    let innermost: Vec<_> = runs.by_ref().rev().take(MAX_CALLERS).collect();
    let outermost: Vec<_> = runs.take(MAX_CALLERS / 2).collect();
    innermost.into_iter().chain(outermost.into_iter().rev()).map(caller).collect()
}
