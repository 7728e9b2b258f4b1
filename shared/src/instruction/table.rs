//! The instruction table.
//!
//! The parser, the emitter, the verifier, the disassembler, the suggestions, the warnings, the
//! REPL and the language server all read it.
//! `docs/architecture.md` says how to add a row.

macro_rules! instructions {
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
            /// Every opcode, in the order of the table.
            pub const ALL: &[Self] = &[$(Self::$name),*];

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
                use Effect::*;
                enum Row { $($name,)* }
                const ROWS: &[OpcodeInfo] = &[$(OpcodeInfo {
                    mnemonic: $mnemonic,
                    argument: ArgumentKind::$argument,
                    effect: $effect,
                    group: Group::$group,
                    since: $since,
                    summary: $summary,
                }),*];
                // A `match` that gives a number becomes a lookup, where others become a jump.
                &ROWS[match self { $(Self::$name => Row::$name as usize,)* }]
            }
        }
    };
}

// Numbers run from 0x01 to 0x7f. Those above are the short form of `push`: see `bytecode/code.rs`.
instructions! {
//  name     number mnemonic argument  stack      group  version summary
    Push   = 0x01, "push",   Constant, Top(0, 1), Core,     1, "Push the literal.";
    Pop    = 0x02, "pop",    None,     Top(1, 0), Core,     1, "Drop the top value.";
    Add    = 0x03, "add",    None,     Top(2, 1), Core,     1, "Replace the top two values with their sum.";
    Sub    = 0x04, "sub",    None,     Top(2, 1), Core,     1, "Subtract the top value from the one below it.";
    Mul    = 0x05, "mul",    None,     Top(2, 1), Core,     1, "Replace the top two values with their product.";
    Div    = 0x06, "div",    None,     Top(2, 1), Core,     1, "Divide the second value by the top one.";
    Mod    = 0x07, "mod",    None,     Top(2, 1), Core,     1, "Like div, but keep the remainder.";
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
    Jeq    = 0x31, "jeq",    Label,    Top(2, 0), Jump,     1, "Pop two values; jump if they are equal.";
    Jne    = 0x32, "jne",    Label,    Top(2, 0), Jump,     1, "Pop two values; jump if they differ.";
    Jlt    = 0x33, "jlt",    Label,    Top(2, 0), Jump,     1, "Pop two values; jump if the second < the top.";
    Jle    = 0x34, "jle",    Label,    Top(2, 0), Jump,     1, "Pop two values; jump if the second <= the top.";
    Jgt    = 0x35, "jgt",    Label,    Top(2, 0), Jump,     1, "Pop two values; jump if the second > the top.";
    Jge    = 0x36, "jge",    Label,    Top(2, 0), Jump,     1, "Pop two values; jump if the second >= the top.";

    Call   = 0x38, "call",   Label,    Top(0, 0), Call,     2, "Continue at the label, until ret.";
    Ret    = 0x39, "ret",    None,     Top(0, 0), Call,     2, "Continue after the latest call.";

    Cast   = 0x40, "cast",   Type,     Top(1, 1), Number,   2, "Convert the top value to the type.";
    Neg    = 0x41, "neg",    None,     Top(1, 1), Number,   2, "Change the sign of the top value.";
    Abs    = 0x42, "abs",    None,     Top(1, 1), Number,   2, "Remove the sign of the top value.";
    Sqrt   = 0x43, "sqrt",   None,     Top(1, 1), Number,   2, "Replace the top value with its square root.";
    Min    = 0x44, "min",    None,     Top(2, 1), Number,   2, "Keep the lesser of the top two values.";
    Max    = 0x45, "max",    None,     Top(2, 1), Number,   2, "Keep the greater of the top two values.";
    Pow    = 0x46, "pow",    None,     Top(2, 1), Number,   2, "Raise the second value to the power of the top one.";
    Floor  = 0x47, "floor",  None,     Top(1, 1), Number,   3, "Round the top value down.";
    Ceil   = 0x48, "ceil",   None,     Top(1, 1), Number,   3, "Round the top value up.";
    Round  = 0x49, "round",  None,     Top(1, 1), Number,   3, "Round the top value, halves away from zero.";
    Sin    = 0x4a, "sin",    None,     Top(1, 1), Number,   3, "Replace the top value, in radians, with its sine.";
    Cos    = 0x4b, "cos",    None,     Top(1, 1), Number,   3, "Replace the top value, in radians, with its cosine.";
    Tan    = 0x4c, "tan",    None,     Top(1, 1), Number,   3, "Replace the top value, in radians, with its tangent.";
    Exp    = 0x4d, "exp",    None,     Top(1, 1), Number,   3, "Raise e to the power of the top value.";
    Log    = 0x4e, "log",    None,     Top(1, 1), Number,   3, "Replace the top value with its natural logarithm.";
    Atan2  = 0x4f, "atan2",  None,     Top(2, 1), Number,   3, "Replace y, and x on top, with the angle of that point.";

    And    = 0x50, "and",    None,     Top(2, 1), Bits,     2, "Keep the bits that are in both integers.";
    Or     = 0x51, "or",     None,     Top(2, 1), Bits,     2, "Keep the bits that are in either integer.";
    Xor    = 0x52, "xor",    None,     Top(2, 1), Bits,     2, "Keep the bits in which two integers differ.";
    Not    = 0x53, "not",    None,     Top(1, 1), Bits,     2, "Invert every bit of the top integer.";
    Shl    = 0x54, "shl",    None,     Top(2, 1), Bits,     2, "Shift the second value left by the top one.";
    Shr    = 0x55, "shr",    None,     Top(2, 1), Bits,     2, "Shift the second value right, filling with zeros.";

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
}

/// What the table says about one opcode.
#[derive(Debug)]
pub struct OpcodeInfo {
    /// Its name in source text, in lower case.
    pub mnemonic: &'static str,
    /// What follows the mnemonic.
    pub argument: ArgumentKind,
    /// What it does to the stack.
    pub effect: Effect,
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
}

/// What an instruction does to the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// `Top(inputs, outputs)`: it takes this many values from the top, and leaves this many there.
    Top(usize, usize),
    /// It works at any depth, and may change every value.
    Whole,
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
}
