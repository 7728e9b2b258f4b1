//! The instruction table, and the questions that it answers.
//!
//! The assembler, the verifier, every tier and the tools all read it.
//! `docs/architecture.md` says how to add a row.

use std::fmt;
use std::hint::cold_path;

use crate::operand::arithmetic::{self, ArithmeticError, Outcome};
use crate::operand::types::Type;
use crate::operand::value::{Operand, Tag};
use crate::trap_kind::{TrapKind, shortage_trap};

/// Makes [`Opcode`] from rows.
macro_rules! opcodes {
    ($(
        $name:ident = $number:literal, $mnemonic:literal, $argument:ident,
        $effect:expr, $group:ident, $since:literal, $summary:literal;
    )*) => {
        /// What an instruction does. The numbers are part of the file format, and never change.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum Opcode {
            $(#[doc = $summary] $name = $number,)*
        }

        impl Opcode {
            /// Every opcode, in order of number.
            pub const ALL: &[Self] = &by_number([$(Self::$name),*]);

            /// The opcode with this number, if there is one.
            #[inline]
            pub const fn from_number(number: u8) -> Option<Self> {
                const TABLE: [Option<Opcode>; 256] = {
                    let mut table = [None; 256];
                    $(table[$number] = Some(Opcode::$name);)*
                    table
                };
                TABLE[number as usize]
            }

            /// This opcode's row of the table.
            #[inline(always)]
            pub const fn info(self) -> &'static OpcodeInfo {
                use {Condition::*, Effect::*};
                // A number without an opcode has a copy of the first row.
                const ROWS: &[OpcodeInfo; 128] = &{
                    let rows = [$(OpcodeInfo {
                        mnemonic: $mnemonic,
                        argument: ArgumentKind::$argument,
                        effect: $effect,
                        inputs: if let Some((inputs, _)) = $effect.on_top() { inputs } else { 0 },
                        group: Group::$group,
                        since: $since,
                        summary: $summary,
                    }),*];
                    let numbers = [$($number),*];
                    let mut table = [rows[0]; _];
                    let mut index = 0;
                    while index < rows.len() {
                        table[numbers[index]] = rows[index];
                        index += 1;
                    }
                    table
                };
                &ROWS[self as usize]
            }
        }
    };
}

/// Makes [`Operation`] from the rows after `operations:`, and opcodes from all rows.
macro_rules! instructions {
    (
        { $($other_rows:tt)* }
        operations: {$(
            $name:ident = $number:literal, $mnemonic:literal, $function:ident($($input:ident),*),
            $domain:ident, $group:ident, $since:literal, $summary:literal;
        )*}
    ) => {
        opcodes! {
            $($other_rows)*
            $($name = $number, $mnemonic, None, Calculate(Operation::$name), $group, $since, $summary;)*
        }

        /// A pure function of one or two numbers.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Operation {
            $(#[doc = $summary] $name,)*
        }

        impl Operation {
            /// Every operation, in the order of the table.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The instruction that applies it.
            pub const fn opcode(self) -> Opcode {
                match self { $(Self::$name => Opcode::$name,)* }
            }

            /// How many numbers it takes.
            #[inline(always)]
            pub const fn inputs(self) -> usize {
                match self { $(Self::$name => [$(stringify!($input)),*].len(),)* }
            }

            /// The types that it works on.
            #[inline(always)]
            pub const fn domain(self) -> Domain {
                match self { $(Self::$name => Domain::$domain,)* }
            }

            /// Like [`apply`](Self::apply), for operands that have the result's type already.
            #[inline(always)]
            pub fn compute(self, left: Operand, right: Operand) -> Outcome {
                match self {$(
                    Self::$name => {
                        let [$($input,)* ..] = [left, right];
                        arithmetic::$function($($input),*)
                    }
                )*}
            }
        }
    };
}

// Numbers run from 0x01 to 0x7f. Those above are the short form of `push`: see `bytecode/code.rs`.
instructions! { {
//  name     number mnemonic argument  stack      group  version summary
    Push   = 0x01, "push",   Constant, Top(0, 1), Core,     1, "Push the literal.";
    Pop    = 0x02, "pop",    None,     Top(1, 0), Core,     1, "Drop the top value.";
    Dump   = 0x08, "dump",   None,     Top(0, 0), Core,     1, "Print every value, newest first, one a line.";
    Assert = 0x09, "assert", Constant, Top(1, 1), Core,     1, "Trap unless the top value has this type and value.";
    Print  = 0x0a, "print",  None,     Top(1, 1), Core,     1, "Write the top value, an int8, as one byte.";
    Exit   = 0x0b, "exit",   None,     Top(0, 0), Core,     1, "Stop with success.";

    Swap   = 0x10, "swap",   None,     Top(2, 2), Stack,    1, "Exchange the top two values.";
    Sort   = 0x11, "sort",   None,     Whole,     Stack,    1, "Sort the stack, greatest on top.";
    Dup    = 0x12, "dup",    None,     Top(1, 2), Stack,    1, "Push a copy of the top value.";
    Clear  = 0x13, "clear",  None,     Whole,     Stack,    1, "Empty the stack.";
    Over   = 0x14, "over",   None,     Top(2, 3), Stack,    2, "Push a copy of the second value.";
    Rot    = 0x15, "rot",    None,     Top(3, 3), Stack,    2, "Move the third value to the top.";

    Store  = 0x20, "store",  Register, Top(1, 0), Register, 1, "Pop the top value into the register.";
    Load   = 0x21, "load",   Register, Top(0, 1), Register, 1, "Push a copy of the register.";

    Jmp    = 0x30, "jmp",    Label,    Top(0, 0), Jump,     1, "Continue at the label.";
    Jeq    = 0x31, "jeq",    Label,    If(Equal),          Jump, 1, "Pop two values; jump if they are equal.";
    Jne    = 0x32, "jne",    Label,    If(NotEqual),       Jump, 1, "Pop two values; jump if they differ.";
    Jlt    = 0x33, "jlt",    Label,    If(Less),           Jump, 1, "Pop two values; jump if the second < the top.";
    Jle    = 0x34, "jle",    Label,    If(LessOrEqual),    Jump, 1, "Pop two values; jump if the second <= the top.";
    Jgt    = 0x35, "jgt",    Label,    If(Greater),        Jump, 1, "Pop two values; jump if the second > the top.";
    Jge    = 0x36, "jge",    Label,    If(GreaterOrEqual), Jump, 1, "Pop two values; jump if the second >= the top.";

    Call   = 0x38, "call",   Label,    Top(0, 0), Call,     2, "Continue at the label, until ret.";
    Ret    = 0x39, "ret",    None,     Top(0, 0), Call,     2, "Continue after the latest call.";
    Local  = 0x3a, "local",  Locals,   Top(0, 0), Call,     4, "Give each call of this label these registers to itself.";

    Fail   = 0x0c, "fail",   Text,     Top(0, 0), Failure,  4, "Trap, with the text as the message.";

    Cast   = 0x40, "cast",   Type,     Top(1, 1), Number,   2, "Convert the top value to the type.";

    Alloc  = 0x60, "alloc",  Array,    Top(2, 0), Array,    2, "Pop a length and a value; make the array of copies.";
    Get    = 0x61, "get",    Array,    Top(1, 1), Array,    2, "Replace the index on top with that element.";
    Put    = 0x62, "put",    Array,    Top(2, 0), Array,    2, "Pop an index and a value; set that element.";
    Len    = 0x63, "len",    Array,    Top(0, 1), Array,    2, "Push the length of the array.";

    Write  = 0x70, "write",  None,     Top(1, 1), Output,   2, "Print the top value, with no newline.";
    Text   = 0x71, "text",   Text,     Top(0, 0), Output,   2, "Print the text.";
    Fixed  = 0x72, "write",  Decimals, Top(1, 1), Output,   3, "Print the top value with this many decimals.";

    Read   = 0x78, "read",   Readable, Top(0, 1), Input,    3, "Push the next number, or byte, of the input.";
    ReadOr = 0x79, "read",   Label,    Top(0, 1), Input,    3, "Read; if the input has ended, jump and push nothing.";

    Host   = 0x7c, "host",   Host,     Whole,     Host,     3, "Call a function of the program that embeds this one.";
} operations: {
//  name     number mnemonic function     domain    group version summary
    Add    = 0x03, "add",    add(a, b),   Numbers,  Core,   1, "Replace the top two values with their sum.";
    Sub    = 0x04, "sub",    sub(a, b),   Numbers,  Core,   1, "Subtract the top value from the one below it.";
    Mul    = 0x05, "mul",    mul(a, b),   Numbers,  Core,   1, "Replace the top two values with their product.";
    Div    = 0x06, "div",    div(a, b),   Numbers,  Core,   1, "Divide the second value by the top one.";
    Mod    = 0x07, "mod",    rem(a, b),   Numbers,  Core,   1, "Like div, but keep the remainder.";

    Neg    = 0x41, "neg",    neg(a),      Numbers,  Number, 2, "Change the sign of the top value.";
    Abs    = 0x42, "abs",    abs(a),      Numbers,  Number, 2, "Remove the sign of the top value.";
    Sqrt   = 0x43, "sqrt",   sqrt(x),     Reals,    Number, 2, "Replace the top value with its square root.";
    Min    = 0x44, "min",    min(a, b),   Numbers,  Number, 2, "Keep the lesser of the top two values.";
    Max    = 0x45, "max",    max(a, b),   Numbers,  Number, 2, "Keep the greater of the top two values.";
    Pow    = 0x46, "pow",    pow(a, b),   Numbers,  Number, 2, "Raise the second value to the power of the top one.";
    Floor  = 0x47, "floor",  floor(a),    Numbers,  Number, 3, "Round the top value down.";
    Ceil   = 0x48, "ceil",   ceil(a),     Numbers,  Number, 3, "Round the top value up.";
    Round  = 0x49, "round",  round(a),    Numbers,  Number, 3, "Round the top value, halves away from zero.";
    Sin    = 0x4a, "sin",    sin(x),      Reals,    Number, 3, "Replace the top value, in radians, with its sine.";
    Cos    = 0x4b, "cos",    cos(x),      Reals,    Number, 3, "Replace the top value, in radians, with its cosine.";
    Tan    = 0x4c, "tan",    tan(x),      Reals,    Number, 3, "Replace the top value, in radians, with its tangent.";
    Exp    = 0x4d, "exp",    exp(x),      Reals,    Number, 3, "Raise e to the power of the top value.";
    Log    = 0x4e, "log",    log(x),      Reals,    Number, 3, "Replace the top value with its natural logarithm.";
    Atan2  = 0x4f, "atan2",  atan2(y, x), Reals,    Number, 3, "Replace y, and x on top, with the angle of that point.";
    Log2   = 0x59, "log2",   log2(x),     Reals,    Number, 4, "Replace the top value with its logarithm to base 2.";
    Log10  = 0x5a, "log10",  log10(x),    Reals,    Number, 4, "Replace the top value with its logarithm to base 10.";
    Asin   = 0x5b, "asin",   asin(x),     Reals,    Number, 4, "Replace the top value with its arc sine, in radians.";
    Acos   = 0x5c, "acos",   acos(x),     Reals,    Number, 4, "Replace the top value with its arc cosine, in radians.";
    Wadd   = 0x56, "wadd",   wadd(a, b),  Integers, Number, 4, "Like add, but drop the bits that do not fit.";
    Wsub   = 0x57, "wsub",   wsub(a, b),  Integers, Number, 4, "Like sub, but drop the bits that do not fit.";
    Wmul   = 0x58, "wmul",   wmul(a, b),  Integers, Number, 4, "Like mul, but drop the bits that do not fit.";

    And    = 0x50, "and",    and(a, b),   Integers, Bits,   2, "Keep the bits that are in both integers.";
    Or     = 0x51, "or",     or(a, b),    Integers, Bits,   2, "Keep the bits that are in either integer.";
    Xor    = 0x52, "xor",    xor(a, b),   Integers, Bits,   2, "Keep the bits in which two integers differ.";
    Not    = 0x53, "not",    not(a),      Integers, Bits,   2, "Invert every bit of the top integer.";
    Shl    = 0x54, "shl",    shl(a, n),   Integers, Bits,   2, "Shift the second value left by the top one.";
    Shr    = 0x55, "shr",    shr(a, n),   Integers, Bits,   2, "Shift the second value right, filling with zeros.";
} }

/// What the table says about one opcode.
#[derive(Clone, Copy, Debug)]
pub struct OpcodeInfo {
    /// Its name in source text, in lower case.
    pub mnemonic: &'static str,
    /// What follows the mnemonic.
    pub argument: ArgumentKind,
    /// What it does to the stack.
    pub effect: Effect,
    /// How many values must be on the stack.
    pub inputs: usize,
    /// The part of the language it belongs to.
    pub group: Group,
    /// The first format version that has it.
    pub since: u16,
    /// What it does, in one line.
    pub summary: &'static str,
}

/// What follows a mnemonic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArgumentKind {
    /// Nothing.
    None,
    /// A literal, kept in the constant pool.
    Constant,
    /// A register's name or number.
    Register,
    /// A label. For `read`, it comes after what to read and the word `else`.
    Label,
    /// The name of a type.
    Type,
    /// The name of an array.
    Array,
    /// Text between double quotes.
    Text,
    /// A number of decimals.
    Decimals,
    /// The name of a type, or `byte`.
    Readable,
    /// The name of a host function.
    Host,
    /// The names of registers, with commas between them. The file has their numbers as a text.
    Locals,
}

/// What an instruction does to the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// `Top(inputs, outputs)`: it takes this many values from the top, and leaves this many there.
    Top(usize, usize),
    /// It replaces the inputs of this operation with the result.
    Calculate(Operation),
    /// It pops two values, and jumps if this holds between the second and the top one.
    If(Condition),
    /// It works at any depth, and may change every value.
    Whole,
}

/// The types that an operation works on. Its result has the type in which it works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// Every type.
    Numbers,
    /// The integer types. A real is `not-integer`.
    Integers,
    /// `float` and `double`. An integer becomes a `double` first.
    Reals,
}

/// A part of the language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// The assignment's own instructions, the only ones that `--strict` allows.
    Core,
    /// Rearranging the stack.
    Stack,
    /// Registers.
    Register,
    /// Jumps.
    Jump,
    /// Calls and returns.
    Call,
    /// Conversions, and arithmetic beyond the core's.
    Number,
    /// Operations on the bits of integers.
    Bits,
    /// Arrays.
    Array,
    /// Printing numbers and text.
    Output,
    /// Reading numbers and bytes.
    Input,
    /// Calling the embedding program.
    Host,
    /// Ending with an error.
    Failure,
}

impl Opcode {
    /// The first opcode with this mnemonic, in any letter case.
    #[inline]
    pub fn from_mnemonic(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|opcode| opcode.info().mnemonic.eq_ignore_ascii_case(text))
    }

    /// Whether it shares its mnemonic with an earlier row, and is told from that by its operand.
    pub const fn is_second_form(self) -> bool {
        matches!(self, Self::Fixed | Self::ReadOr)
    }

    /// Returns one opcode for each mnemonic.
    pub fn first_forms() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied().filter(|opcode| !opcode.is_second_form())
    }

    /// How many values it takes from the top, and how many it leaves there. It is `None` if it
    /// works on the whole stack.
    #[inline(always)]
    pub const fn stack_effect(self) -> Option<(usize, usize)> {
        self.info().effect.on_top()
    }

    /// How many values must be on the stack.
    #[inline(always)]
    pub const fn inputs(self) -> usize {
        self.info().inputs
    }

    /// The trap for a stack that holds fewer values than its [`inputs`](Self::inputs).
    pub const fn shortage_trap(self) -> TrapKind {
        shortage_trap(self.inputs())
    }

    /// Whether its inputs stay on the stack as they are.
    pub const fn keeps_inputs(self) -> bool {
        matches!(
            self,
            Self::Assert | Self::Print | Self::Write | Self::Fixed | Self::Dup | Self::Over
        )
    }

    /// Whether the next instruction can run directly after this one.
    pub const fn falls_through(self) -> bool {
        !self.ends_run() && !matches!(self, Self::Jmp | Self::Call | Self::Ret)
    }

    /// Whether it is an end that the program has chosen.
    pub const fn ends_run(self) -> bool {
        matches!(self, Self::Exit | Self::Fail)
    }

    /// The operation that it applies, if any.
    #[inline(always)]
    pub const fn operation(self) -> Option<Operation> {
        if let Effect::Calculate(operation) = self.info().effect { Some(operation) } else { None }
    }

    /// The operation with which it makes one number out of two, if any.
    pub fn binary_operation(self) -> Option<Operation> {
        self.operation().filter(|operation| operation.inputs() == 2)
    }

    /// When it jumps, if it is a conditional jump.
    #[inline(always)]
    pub const fn condition(self) -> Option<Condition> {
        if let Effect::If(condition) = self.info().effect { Some(condition) } else { None }
    }

    /// The instruction with a made-up argument, for messages: `push int32(42)`.
    pub fn example(self) -> String {
        match self.info().argument {
            ArgumentKind::None => self.to_string(),
            ArgumentKind::Constant => format!("{self} int32(42)"),
            ArgumentKind::Register => format!("{self} total"),
            ArgumentKind::Label if self == Self::Call => format!("{self} square"),
            ArgumentKind::Label if self == Self::ReadOr => format!("{self} int32 else done"),
            ArgumentKind::Label => format!("{self} again"),
            ArgumentKind::Type | ArgumentKind::Readable => format!("{self} int32"),
            ArgumentKind::Array => format!("{self} items"),
            ArgumentKind::Text if self == Self::Fail => format!(r#"{self} "no solution""#),
            ArgumentKind::Text => format!(r#"{self} "Hi\n""#),
            ArgumentKind::Decimals => format!("{self} 2"),
            ArgumentKind::Host => format!("{self} lookup"),
            ArgumentKind::Locals => format!("{self} a, b"),
        }
    }
}

impl Effect {
    const fn on_top(self) -> Option<(usize, usize)> {
        match self {
            Self::Top(inputs, outputs) => Some((inputs, outputs)),
            Self::Calculate(operation) => Some((operation.inputs(), 1)),
            Self::If(_) => Some((2, 0)),
            Self::Whole => None,
        }
    }
}

impl fmt::Display for Opcode {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.info().mnemonic)
    }
}

impl Operation {
    /// The result, after both operands are converted to the higher of their types. An operation on
    /// one number takes it on both sides.
    ///
    /// # Errors
    ///
    /// The operation has no result in that type.
    #[inline(always)]
    pub fn apply(self, left: Operand, right: Operand) -> Outcome {
        // Each arm gets its own copy of the function, without the tests of the type.
        let tag = left.common_tag(right);
        match self.domain() {
            Domain::Reals if tag != Tag::FLOAT => self.compute_in(Tag::DOUBLE, left, right),
            Domain::Numbers | Domain::Integers if tag.is_narrow() => {
                self.compute_in(tag, left, right)
            }
            Domain::Numbers if tag == Tag::DOUBLE => self.compute_in(Tag::DOUBLE, left, right),
            domain => {
                cold_path();
                match domain {
                    _ if tag == Tag::INT64 => self.compute_in(Tag::INT64, left, right),
                    Domain::Integers => Err(ArithmeticError::NotInteger),
                    _ => self.compute_in(Tag::FLOAT, left, right),
                }
            }
        }
    }

    #[inline(always)]
    fn compute_in(self, tag: Tag, left: Operand, right: Operand) -> Outcome {
        self.compute(left.widened(tag), right.widened(tag))
    }

    /// The type of the result for operands that are promoted to `ty`, if it takes that type.
    #[inline(always)]
    pub const fn result_type(self, ty: Type) -> Option<Type> {
        match (self.domain(), ty.is_integer()) {
            (Domain::Integers, false) => None,
            (Domain::Reals, true) => Some(Type::Double),
            _ => Some(ty),
        }
    }

    /// Whether its result can have the type `ty`.
    pub const fn works_in(self, ty: Type) -> bool {
        matches!(self.result_type(ty), Some(result) if result.is_integer() == ty.is_integer())
    }

    /// Its sign in messages.
    pub const fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Mod => "%",
            Self::Pow => "to the power",
            _ => self.opcode().info().mnemonic,
        }
    }
}

/// How a conditional jump compares its two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Condition {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Condition {
    /// Whether it holds for two operands, by their exact values.
    #[inline(always)]
    pub fn holds(self, left: Operand, right: Operand) -> bool {
        if left.common_tag(right).is_integer() {
            return self.holds_between(left.integer(), right.integer());
        }
        self.holds_between(left.comparable_with(right), right.comparable_with(left))
    }

    #[inline(always)]
    fn holds_between<T: PartialOrd>(self, left: T, right: T) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
        }
    }

    /// The condition that holds when this one does not.
    pub const fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }

    /// The same condition with its two sides exchanged.
    pub const fn mirrored(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }
}

const fn by_number<const N: usize>(mut opcodes: [Opcode; N]) -> [Opcode; N] {
    let mut count = 0;
    let mut number = 0;
    while count < N {
        if let Some(opcode) = Opcode::from_number(number) {
            opcodes[count] = opcode;
            count += 1;
        }
        number += 1;
    }
    opcodes
}
