//! What the fast path has read of a batch.

use shared::internal::PackedOperand;
use shared::internal::code::{LONG_WORDS, Word};

/// The bytecode for one line. It can be copied and measured without a branch.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub struct Encoded {
    pub words: [Word; LONG_WORDS],
    /// How many of the words are used. Until the emitter has numbered a literal, that is all.
    pub length: u16,
}

impl Encoded {
    /// A line that is empty, or only a comment.
    pub const NOTHING: Self = Self { words: [[0; 2]; _], length: 0 };
    /// A line that needs the general parser.
    pub const NOT_PLAIN: Self = Self { length: u16::MAX, ..Self::NOTHING };

    pub fn with_argument(mut self, argument: u8) -> Self {
        self.words[0][0] = argument;
        self
    }

    pub fn is_plain(self) -> bool {
        self.length != Self::NOT_PLAIN.length
    }
}

#[derive(Default)]
pub struct PlainLines {
    /// The instruction on each line.
    pub encoded: Vec<Encoded>,
    /// By line, the literal of a `push` or an `assert`.
    pub constants: Vec<PackedOperand>,
    pub has_exit_in_comment: bool,
}
