//! The loop that runs lowered code: one `match`, with no types to test and no stack to move.

use std::hint::cold_path;

use super::cache::{Link, MOST_OPS};
use super::op::{Binary, Op, quotient};
use super::state::{Cell, Cells, untag};
use crate::step::Core;

/// Why lowered code stopped.
pub enum Pause {
    /// It took an edge that leads nowhere yet.
    Unlinked(Link),
    /// The operation with this index gave up, and changed nothing.
    Doubt(usize),
    /// The operation with this index asks for one step of the first tier.
    Step(usize),
}

/// Runs from the operation at `start`. The real stack never gets deeper than `ceiling`.
#[inline(never)]
pub fn run(ops: &[Op], cells: &mut Cells, core: &mut Core, ceiling: usize, start: usize) -> Pause {
    let (mut next, mut fuel) = (start, core.fuel);
    let pause = 'run: loop {
        // The bounds check doubles as the test for an edge without a block.
        let Some(op) = ops.get(next) else { break Pause::Unlinked(Link(next - MOST_OPS)) };

        /// Gives up unless the condition holds.
        macro_rules! require {
            ($condition:expr) => {
                if !$condition {
                    cold_path();
                    break 'run Pause::Doubt(next);
                }
            };
        }
        /// An integer, checked against a range.
        macro_rules! within {
            ($range:expr, $value:expr) => {{
                let value = $value;
                require!($range.holds(value));
                value
            }};
        }
        /// A real that no operation on finite values gives without trapping is infinite or NaN.
        macro_rules! finite {
            ($value:expr) => {{
                let value: f64 = $value;
                require!(value.is_finite());
                value
            }};
        }
        /// A product or quotient, which also traps if it vanishes.
        macro_rules! scaled {
            ($left:expr, $right:expr, $value:expr) => {{
                let value: f64 = $value;
                if !is_finite_and_not_zero(value) {
                    cold_path();
                    require!(value == 0.0 && ($left == 0.0 || $right == 0.0));
                }
                value
            }};
        }
        /// Stores what the expression makes of two integers, or of two reals.
        macro_rules! compute {
            ($read:ident $cells:ident, |$left:ident, $right:ident| $value:expr) => {{
                let ($left, $right) = ($read(cells, $cells.left), $read(cells, $cells.right));
                let value = $value;
                cells[usize::from($cells.to)] = value.into_bits();
            }};
        }
        /// Takes an edge. The test for fuel also keeps the compiler from turning a branch into a
        /// conditional move, which would make the next dispatch wait for the comparison.
        macro_rules! take {
            ($edge:expr $(, $effect:expr)?) => {{
                require!(fuel >= u64::from($edge.is_backward));
                fuel -= u64::from($edge.is_backward);
                $($effect;)?
                next = usize::from($edge.target);
                continue;
            }};
        }
        macro_rules! branch {
            ($read:ident $left:ident $test:tt $right:ident, $edge:expr) => {
                if $read(cells, $left) $test $read(cells, $right) {
                    take!($edge);
                }
            };
        }
        /// Adds, and takes the edge if the test holds for the sum. The sum is stored last, so that
        /// a jump without fuel changes nothing.
        macro_rules! count {
            ($cells:ident, $range:expr, $edge:expr, |$sum:pat_param| $test:expr) => {{
                let Binary { to, left, right } = $cells;
                let sum = within!($range, int(cells, left) + int(cells, right));
                let $sum = sum;
                if $test {
                    take!($edge, cells[usize::from(to)] = sum.into_bits());
                }
                cells[usize::from(to)] = sum.into_bits();
            }};
        }

        match *op {
            Op::AddInt(at, range) => compute!(int at, |a, b| within!(range, a + b)),
            Op::SubInt(at, range) => compute!(int at, |a, b| within!(range, a - b)),
            Op::MulInt(at, range) => compute!(int at, |a, b| within!(range, a * b)),
            Op::DivInt(at, range) => compute!(int at, |a, b| {
                require!(b != 0);
                within!(range, a / b)
            }),
            Op::ModInt(at) => compute!(int at, |a, b| {
                require!(b != 0);
                i64::from((a as i32).wrapping_rem(b as i32))
            }),
            Op::DivByConstant(at, by) => compute!(int at, |a, _b| quotient(a, int(cells, by))),
            Op::ModByConstant(at, by) => {
                compute!(int at, |a, b| a - quotient(a, int(cells, by)) * b)
            }
            Op::MulAddInt(at, addend, range) => {
                compute!(int at, |a, b| within!(range, within!(range, a * b) + int(cells, addend)));
            }

            Op::AddFloat(at) => compute!(real at, |a, b| finite!(to_float(a + b))),
            Op::SubFloat(at) => compute!(real at, |a, b| finite!(to_float(a - b))),
            Op::MulFloat(at) => compute!(real at, |a, b| scaled!(a, b, to_float(a * b))),
            Op::DivFloat(at) => compute!(real at, |a, b| scaled!(a, b, to_float(a / b))),
            Op::AddDouble(at) => compute!(real at, |a, b| finite!(a + b)),
            Op::SubDouble(at) => compute!(real at, |a, b| finite!(a - b)),
            Op::MulDouble(at) => compute!(real at, |a, b| scaled!(a, b, a * b)),
            Op::DivDouble(at) => compute!(real at, |a, b| scaled!(a, b, a / b)),
            Op::ModReal(at) => compute!(real at, |a, b| finite!(a % b)),
            Op::MulAddDouble(at, addend) => {
                compute!(real at, |a, b| finite!(scaled!(a, b, a * b) + real(cells, addend)));
            }

            Op::Copy(at) => cells[usize::from(at.to)] = cells[usize::from(at.from)],
            Op::IntToFloat(at) => {
                cells[usize::from(at.to)] = to_float(int(cells, at.from) as f64).into_bits();
            }
            Op::IntToDouble(at) => {
                cells[usize::from(at.to)] = (int(cells, at.from) as f64).into_bits();
            }

            Op::Pull(value, other_type) => {
                require!(core.stack.depth() > 0);
                let [_, top] = core.stack.top_two();
                if top.ty() != value.ty {
                    take!(other_type);
                }
                cells[usize::from(value.cell)] = untag(top);
                core.stack.replace(1, []);
            }
            Op::Spill(value) => {
                require!(core.stack.depth() < ceiling);
                core.stack.push_reserved(value.read(cells));
            }
            Op::Step => break Pause::Step(next),
            Op::Leave => break Pause::Doubt(next),

            Op::Jump(edge) => take!(edge),
            Op::IfLessInt(a, b, edge) => branch!(int a < b, edge),
            Op::IfAtMostInt(a, b, edge) => branch!(int a <= b, edge),
            Op::IfEqualInt(a, b, edge) => branch!(int a == b, edge),
            Op::IfUnequalInt(a, b, edge) => branch!(int a != b, edge),
            Op::IfLessReal(a, b, edge) => branch!(real a < b, edge),
            Op::IfAtMostReal(a, b, edge) => branch!(real a <= b, edge),
            Op::IfEqualReal(a, b, edge) => branch!(real a == b, edge),
            Op::IfUnequalReal(a, b, edge) => branch!(real a != b, edge),

            Op::CountAndJump(at, range, edge) => count!(at, range, edge, |_| true),
            Op::CountIfLess(at, range, end, edge) => {
                count!(at, range, edge, |n| n < int(cells, end))
            }
            Op::CountIfAtMost(at, range, end, edge) => {
                count!(at, range, edge, |n| n <= int(cells, end));
            }
            Op::CountIfGreater(at, range, end, edge) => {
                count!(at, range, edge, |n| n > int(cells, end));
            }
            Op::CountIfAtLeast(at, range, end, edge) => {
                count!(at, range, edge, |n| n >= int(cells, end));
            }
            Op::CountIfUnequal(at, range, end, edge) => {
                count!(at, range, edge, |n| n != int(cells, end));
            }
        }
        next += 1;
    };
    core.fuel = fuel;
    pause
}

#[inline(always)]
fn int(cells: &Cells, cell: Cell) -> i64 {
    cells[usize::from(cell)] as i64
}

#[inline(always)]
fn real(cells: &Cells, cell: Cell) -> f64 {
    f64::from_bits(cells[usize::from(cell)])
}

/// An `f64` has more than twice the digits of an `f32`, so a result that is rounded to the one and
/// then to the other is as if rounded once.
#[inline(always)]
fn to_float(value: f64) -> f64 {
    f64::from(value as f32)
}

/// Both in one comparison: without its sign, zero wraps around to above infinity.
#[inline(always)]
fn is_finite_and_not_zero(value: f64) -> bool {
    (value.to_bits() << 1).wrapping_sub(1) < (f64::INFINITY.to_bits() << 1) - 1
}

trait IntoBits {
    fn into_bits(self) -> u64;
}

impl IntoBits for i64 {
    #[inline(always)]
    fn into_bits(self) -> u64 {
        self as u64
    }
}

impl IntoBits for f64 {
    #[inline(always)]
    fn into_bits(self) -> u64 {
        self.to_bits()
    }
}
