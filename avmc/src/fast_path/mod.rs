//! The fast path of the lexer and the parser, for lines as a script writes them.
//!
//! A large program is nearly all lines such as `add`, `push double(12.5)` and `load total`. This
//! module reads those straight from the bytes, with no tokens. It reports no errors: any other line
//! goes to the general lexer and parser.
//!
//! The processor cannot guess which kind of line comes next, and a wrong guess costs more than
//! reading the line. So a whole batch of lines is first sorted by kind, without a branch. Each kind
//! is then read in a loop of its own, where the branches are easy to guess.

mod lines;
mod pieces;
mod scan;
mod tables;

pub use self::lines::{Encoded, PlainLines};
pub use self::scan::{KnownNames, Scanner};
