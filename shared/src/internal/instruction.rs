//! The instruction table.
//!
//! The parser, the emitter, the verifier, the disassembler, the suggestions, the warnings and the
//! REPL's help all read it. `docs/architecture.md` says how to add a row.

use std::cmp::Ordering;
use std::fmt;

use crate::operand::arithmetic::Operation;

macro_rules! instructions {
    ($(
        $name:ident = $number:literal, $mnemonic:literal, $argument:ident,
        $effect:expr, $group:ident, $summary:literal;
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
                match number {
                    $($number => Some(Self::$name),)*
                    _ => None,
                }
            }

            /// This opcode's row of the table.
            #[inline]
            pub const fn info(self) -> &'static OpcodeInfo {
                use Effect::*;
                match self {
                    $(Self::$name => &OpcodeInfo {
                        mnemonic: $mnemonic,
                        argument: ArgumentKind::$argument,
                        effect: $effect,
                        group: Group::$group,
                        summary: $summary,
                    },)*
                }
            }
        }
    };
}

// Numbers run from 0x01 to 0x7f. Those above are the short form of `push`: see `bytecode/code.rs`.
instructions! {
//  name   number mnemonic  argument  stack effect  group     summary
    Push   = 0x01, "push",   Constant, Top(0, 1), Core,     "Push the literal.";
    Pop    = 0x02, "pop",    None,     Top(1, 0), Core,     "Drop the top value.";
    Add    = 0x03, "add",    None,     Top(2, 1), Core,     "Replace the top two values with their sum.";
    Sub    = 0x04, "sub",    None,     Top(2, 1), Core,     "Subtract the top value from the one below it.";
    Mul    = 0x05, "mul",    None,     Top(2, 1), Core,     "Replace the top two values with their product.";
    Div    = 0x06, "div",    None,     Top(2, 1), Core,     "Divide the second value by the top one.";
    Mod    = 0x07, "mod",    None,     Top(2, 1), Core,     "Like div, but keep the remainder.";
    Dump   = 0x08, "dump",   None,     Top(0, 0), Core,     "Print every value, newest first, one a line.";
    Assert = 0x09, "assert", Constant, Top(1, 1), Core,     "Trap unless the top value has this type and value.";
    Print  = 0x0a, "print",  None,     Top(1, 1), Core,     "Write the top value, an int8, as one byte.";
    Exit   = 0x0b, "exit",   None,     Top(0, 0), Core,     "Stop with success.";

    Swap   = 0x10, "swap",   None,     Top(2, 2), Stack,    "Exchange the top two values.";
    Sort   = 0x11, "sort",   None,     Whole,     Stack,    "Sort the stack, greatest on top.";
    Dup    = 0x12, "dup",    None,     Top(1, 2), Stack,    "Push a copy of the top value.";
    Clear  = 0x13, "clear",  None,     Whole,     Stack,    "Empty the stack.";

    Store  = 0x20, "store",  Register, Top(1, 0), Register, "Pop the top value into the register.";
    Load   = 0x21, "load",   Register, Top(0, 1), Register, "Push a copy of the register.";

    Jmp    = 0x30, "jmp",    Label,    Top(0, 0), Jump,     "Continue at the label.";
    Jeq    = 0x31, "jeq",    Label,    Top(2, 0), Jump,     "Pop two values; jump if they are equal.";
    Jne    = 0x32, "jne",    Label,    Top(2, 0), Jump,     "Pop two values; jump if they differ.";
    Jlt    = 0x33, "jlt",    Label,    Top(2, 0), Jump,     "Pop two values; jump if the second < the top.";
    Jle    = 0x34, "jle",    Label,    Top(2, 0), Jump,     "Pop two values; jump if the second <= the top.";
    Jgt    = 0x35, "jgt",    Label,    Top(2, 0), Jump,     "Pop two values; jump if the second > the top.";
    Jge    = 0x36, "jge",    Label,    Top(2, 0), Jump,     "Pop two values; jump if the second >= the top.";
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
    /// A label.
    Label,
}

/// What an instruction does to the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// It needs this many values, and leaves that many in their place.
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
}

impl Opcode {
    /// The opcode with this mnemonic, in any letter case.
    #[inline]
    pub fn from_mnemonic(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|opcode| opcode.info().mnemonic.eq_ignore_ascii_case(text))
    }

    /// How many values must be on the stack.
    #[inline]
    pub const fn inputs(self) -> usize {
        match self.info().effect {
            Effect::Top(inputs, _) => inputs,
            Effect::Whole => 0,
        }
    }

    /// The code of the trap for a stack that holds less than it [`inputs`](Self::inputs).
    pub const fn too_few_code(self) -> &'static str {
        if self.inputs() == 1 { "empty-stack" } else { "too-few-values" }
    }

    /// Whether the next instruction can run after this one.
    pub const fn falls_through(self) -> bool {
        !matches!(self, Self::Exit | Self::Jmp)
    }

    /// The arithmetic it carries out, if any.
    #[inline]
    pub const fn operation(self) -> Option<Operation> {
        match self {
            Self::Add => Some(Operation::Add),
            Self::Sub => Some(Operation::Sub),
            Self::Mul => Some(Operation::Mul),
            Self::Div => Some(Operation::Div),
            Self::Mod => Some(Operation::Mod),
            _ => None,
        }
    }

    /// Whether this is a conditional jump that is taken when its two values compare so.
    #[inline]
    pub const fn jumps_when(self, ordering: Ordering) -> bool {
        match self {
            Self::Jeq => ordering.is_eq(),
            Self::Jne => ordering.is_ne(),
            Self::Jlt => ordering.is_lt(),
            Self::Jle => ordering.is_le(),
            Self::Jgt => ordering.is_gt(),
            Self::Jge => ordering.is_ge(),
            _ => false,
        }
    }

    /// The instruction with a made-up argument, for messages: `push int32(42)`.
    pub fn example(self) -> String {
        match self.info().argument {
            ArgumentKind::None => self.to_string(),
            ArgumentKind::Constant => format!("{self} int32(42)"),
            ArgumentKind::Register => format!("{self} total"),
            ArgumentKind::Label => format!("{self} again"),
        }
    }
}

impl fmt::Display for Opcode {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.info().mnemonic)
    }
}
