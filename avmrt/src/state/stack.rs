//! The stack of values.

use shared::Operand;
use shared::internal::{DEFAULT_MAX_STACK, TrapKind};

/// Slots under the first value, so that the dispatch loop can read the top values at any depth.
pub const GUARD: usize = 3;

/// Slots above the [`room`](Stack::room). Lowered code can always put back the values that it holds.
pub const HEADROOM: usize = 16;

const FIRST_ROOM: usize = 64;

/// The most slots that are added at once. Filling a slot makes the system map its page, so slots are
/// not added far ahead of their use, though the memory for them is reserved.
const MAX_GROWTH: usize = 2048;

/// Slots that are always initialised, and a depth.
pub struct Stack {
    slots: Vec<Operand>,
    depth: usize,
    limit: usize,
    /// Kept between sorts, since `std`'s stable sort would allocate each time.
    unsorted: Vec<(Operand, usize)>,
}

impl Stack {
    pub fn new() -> Self {
        let slots = vec![Operand::from(0_i8); GUARD + FIRST_ROOM + HEADROOM];
        Self { slots, depth: 0, limit: DEFAULT_MAX_STACK, unsorted: Vec::new() }
    }

    #[inline]
    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    pub fn set_limit(&mut self, limit: usize) {
        self.limit = limit;
    }

    /// The depth up to which a push needs neither more memory nor a trap.
    #[inline]
    pub fn room(&self) -> usize {
        (self.slots.len() - GUARD - HEADROOM).min(self.limit)
    }

    /// The values, oldest first.
    #[inline]
    pub fn values(&self) -> &[Operand] {
        &self.slots[GUARD..GUARD + self.depth]
    }

    /// The top two values, the newest last. Where the stack is shallower, they are filler.
    #[inline]
    pub fn top_two(&self) -> [Operand; 2] {
        [self.slots[GUARD + self.depth - 2], self.slots[GUARD + self.depth - 1]]
    }

    /// The [`GUARD`] and the [`room`](Self::room). A bounds check on these also enforces the limit.
    #[inline]
    pub fn guarded_slots(&mut self) -> &mut [Operand] {
        let end = GUARD + self.room();
        &mut self.slots[..end]
    }

    /// The slots for the first `room` values, for lowered code.
    #[inline]
    pub fn slots_mut(&mut self, room: usize) -> &mut [Operand] {
        &mut self.slots[GUARD..GUARD + room]
    }

    #[inline]
    pub fn set_depth(&mut self, depth: usize) {
        self.depth = depth;
    }

    #[inline]
    pub fn push(&mut self, value: Operand) -> Result<(), TrapKind> {
        self.reserve(1)?;
        self.push_reserved(value);
        Ok(())
    }

    /// Makes room for this many more values.
    #[inline]
    pub fn reserve(&mut self, count: usize) -> Result<(), TrapKind> {
        if count > 0 && self.depth + count > self.room() {
            self.grow(self.depth + count - 1)?;
        }
        Ok(())
    }

    /// Pushes a value that is known to fit.
    #[inline]
    pub fn push_reserved(&mut self, value: Operand) {
        self.slots[GUARD + self.depth] = value;
        self.depth += 1;
    }

    /// Replaces the top `count` values with `values`, which are no more than those.
    #[inline]
    pub fn replace<const N: usize>(&mut self, count: usize, values: [Operand; N]) {
        self.depth -= count;
        values.into_iter().for_each(|value| self.push_reserved(value));
    }

    pub fn clear(&mut self) {
        self.depth = 0;
    }

    /// Sorts what is out of order and merges it in, so sorting after each push takes linear time.
    pub fn sort(&mut self) -> Result<(), TrapKind> {
        let values = &mut self.slots[GUARD..GUARD + self.depth];
        let descent = values.windows(2).position(|pair| pair[0].compare(pair[1]).is_gt());
        let Some(mut sorted) = descent.map(|index| index + 1) else { return Ok(()) };

        self.unsorted.clear();
        self.unsorted.try_reserve(values.len() - sorted).map_err(|_| TrapKind::StackLimit)?;
        self.unsorted.extend(values[sorted..].iter().copied().zip(0..));
        self.unsorted.sort_unstable_by(|a, b| a.0.compare(b.0).then(a.1.cmp(&b.1)));

        while let Some((greatest, _)) = self.unsorted.pop() {
            let below = self.unsorted.len();
            while sorted > 0 && values[sorted - 1].compare(greatest).is_gt() {
                values[sorted + below] = values[sorted - 1];
                sorted -= 1;
            }
            values[sorted + below] = greatest;
        }
        Ok(())
    }

    /// Makes room for a push at `depth`. Memory that the system refuses is a limit too, and raises
    /// the same trap.
    #[cold]
    fn grow(&mut self, depth: usize) -> Result<(), TrapKind> {
        if depth >= self.limit {
            return Err(TrapKind::StackLimit);
        }
        let room = (depth + depth.min(MAX_GROWTH)).min(self.limit);
        let length = GUARD + room + HEADROOM;
        if length > self.slots.capacity() {
            let capacity = GUARD + (depth * 2).min(self.limit) + HEADROOM;
            let more = capacity - self.slots.len();
            self.slots.try_reserve_exact(more).map_err(|_| TrapKind::StackLimit)?;
        }
        self.slots.resize(length, Operand::from(0_i8));
        Ok(())
    }
}
