//! The causes of a trap, and their codes. The runtime raises them, and `avmc --check` predicts them.

/// The cause of a trap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TrapKind {
    /// An instruction needs a value, and the stack has none.
    EmptyStack,
    /// An instruction needs two or more values, and the stack has fewer.
    TooFewValues,
    /// A result is above the largest value of its type.
    Overflow,
    /// A result is below the lowest value of its type, or is not zero but rounds to zero.
    Underflow,
    /// The divisor of `div` or `mod` is zero, or zero is raised to a negative power.
    DivisionByZero,
    /// The top value is not the one that `assert` names.
    AssertFailed,
    /// `print` found another type than `int8`.
    NotInt8,
    /// `load` found an empty register.
    EmptyRegister,
    /// The run passed the last instruction.
    NoExit,
    /// A backward jump or a call found no fuel. `Machine::add_fuel` lets the run go on.
    OutOfFuel,
    /// The stack is as deep as it may be, or as many registers are set aside for `local`.
    StackLimit,
    /// The operation is not defined for the value: the root of a negative number, the logarithm of
    /// zero, a shift by too many bits, or a negative length.
    Domain,
    /// An instruction needs an integer, and found a real.
    NotInteger,
    /// An array is used before its first `alloc`.
    NoArray,
    /// An index is outside its array.
    OutOfBounds,
    /// `ret` has no call to return from.
    NoCaller,
    /// As many calls are waiting to return as may be.
    CallLimit,
    /// The arrays would take more memory than they may, or than the system gives.
    MemoryLimit,
    /// `read` found nothing more in the input.
    EndOfInput,
    /// `read` found something that is not a number of its type.
    BadInput,
    /// `host` names a function that is not defined.
    NoHost,
    /// A host function failed, or returned a real that is not finite.
    HostError,
    /// The program executed `fail`. The trap's message is its text.
    Failed,
}

/// Returns the trap for a stack that holds fewer than the `needed` values.
pub const fn shortage_trap(needed: usize) -> TrapKind {
    if needed == 1 { TrapKind::EmptyStack } else { TrapKind::TooFewValues }
}

impl TrapKind {
    /// The code that diagnostics show, such as `division-by-zero`.
    pub const fn code(self) -> &'static str {
        match self {
            Self::EmptyStack => "empty-stack",
            Self::TooFewValues => "too-few-values",
            Self::Overflow => "overflow",
            Self::Underflow => "underflow",
            Self::DivisionByZero => "division-by-zero",
            Self::AssertFailed => "assert-failed",
            Self::NotInt8 => "not-int8",
            Self::EmptyRegister => "empty-register",
            Self::NoExit => "no-exit",
            Self::OutOfFuel => "out-of-fuel",
            Self::StackLimit => "stack-limit",
            Self::Domain => "domain",
            Self::NotInteger => "not-integer",
            Self::NoArray => "no-array",
            Self::OutOfBounds => "out-of-bounds",
            Self::NoCaller => "no-caller",
            Self::CallLimit => "call-limit",
            Self::MemoryLimit => "memory-limit",
            Self::EndOfInput => "end-of-input",
            Self::BadInput => "bad-input",
            Self::NoHost => "no-host",
            Self::HostError => "host-error",
            Self::Failed => "failed",
        }
    }
}
