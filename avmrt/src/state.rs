//! The state of a run. Every tier works on it, so a run can move between them at any instruction.

use shared::Operand;
use shared::internal::{
    Array, Arrays, DEFAULT_FUEL, DEFAULT_MAX_STACK, LIBRARY_MAX_CALLS, LIBRARY_MAX_MEMORY,
    MAX_ARRAY_LENGTH, MAX_ARRAYS, REGISTERS, RawRegister, TrapKind, arithmetic_trap, convert,
    element_bytes, from_raw, to_raw,
};

/// Everything that a program can change.
pub struct Core {
    pub stack: Stack,
    /// The [`REGISTERS`] of the language. After them come the constants of decoded code, so that
    /// the dispatch loop reads both in the same way.
    pub registers: Vec<Option<Operand>>,
    pub calls: CallStack,
    pub saved: SavedRegisters,
    pub heap: Heap,
    /// The offset of the next instruction.
    pub offset: usize,
    /// The backward jumps and calls that may still be taken.
    pub fuel: u64,
    /// Where `dump` gathers its text.
    pub text: String,
}

impl Core {
    pub fn new() -> Self {
        Self {
            stack: Stack::new(),
            registers: vec![None; REGISTERS],
            calls: CallStack::new(),
            saved: SavedRegisters::new(),
            heap: Heap::new(),
            offset: 0,
            fuel: DEFAULT_FUEL,
            text: String::new(),
        }
    }
}

/// Slots under the first value, so that the top two values can be read at any depth.
pub const GUARD: usize = 2;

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

    /// The slots for the first `room` values, for the faster tiers.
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

const FIRST_CALLS: usize = 64;

/// The offset to return to for each call that has not returned. It is on the heap, so deep recursion
/// never uses the host's own stack.
pub struct CallStack {
    slots: Vec<u32>,
    depth: usize,
    pub limit: usize,
}

impl CallStack {
    pub fn new() -> Self {
        Self { slots: Vec::new(), depth: 0, limit: LIBRARY_MAX_CALLS }
    }

    /// The offsets, oldest first.
    #[inline]
    pub fn return_offsets(&self) -> &[u32] {
        &self.slots[..self.depth]
    }

    /// The slots that lowered code may use. There are none if the limit was set below the depth.
    #[inline]
    pub fn slots_mut(&mut self) -> Option<&mut [u32]> {
        let room = self.slots.len().min(self.limit);
        (self.depth <= room).then(|| &mut self.slots[..room])
    }

    #[inline]
    pub fn set_depth(&mut self, depth: usize) {
        self.depth = depth;
    }

    /// Memory that the system refuses is a limit too, and raises the same trap.
    #[inline]
    pub fn push(&mut self, return_offset: u32) -> Result<(), TrapKind> {
        self.reserve(1);
        self.push_if_room(return_offset).ok_or(TrapKind::CallLimit)
    }

    /// Makes room for this many more, or as many as the limit and the system allow.
    #[inline]
    pub fn reserve(&mut self, count: usize) {
        if self.slots.len() < self.limit.min(self.depth + count) {
            let length = (self.slots.len() * 2).max(FIRST_CALLS).min(self.limit);
            if self.slots.try_reserve_exact(length - self.slots.len()).is_ok() {
                self.slots.resize(length, 0);
            }
        }
    }

    /// Pushes an offset, unless that needs more memory or a trap.
    #[inline]
    pub fn push_if_room(&mut self, return_offset: u32) -> Option<()> {
        let has_room = self.depth < self.limit && self.depth < self.slots.len();
        has_room.then(|| self.push_reserved(return_offset))
    }

    /// Pushes an offset that is known to fit.
    #[inline]
    pub fn push_reserved(&mut self, return_offset: u32) {
        self.slots[self.depth] = return_offset;
        self.depth += 1;
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        self.depth = self.depth.checked_sub(1)?;
        Some(self.slots[self.depth])
    }
}

/// What the calls that have not returned have set aside for `local`, oldest first. It has no names:
/// the return offset of a call leads to the list of its registers.
pub struct SavedRegisters {
    pub slots: Vec<RawRegister>,
    pub depth: usize,
    pub limit: usize,
}

impl SavedRegisters {
    pub fn new() -> Self {
        Self { slots: Vec::new(), depth: 0, limit: DEFAULT_MAX_STACK }
    }

    pub fn values(&self) -> &[RawRegister] {
        &self.slots[..self.depth]
    }

    /// The depth up to which setting aside needs neither more memory nor a trap.
    #[inline]
    pub fn room(&self) -> usize {
        self.slots.len().min(self.limit)
    }

    /// Makes room for this many more, or as many as the limit allows. Returns whether that is all.
    #[inline]
    pub fn reserve(&mut self, count: usize) -> bool {
        let wanted = self.depth + count;
        if self.slots.len() < wanted.min(self.limit) {
            let length = (wanted + wanted.min(MAX_GROWTH)).min(self.limit);
            if self.slots.try_reserve(length - self.slots.len()).is_ok() {
                self.slots.resize(length, to_raw(None));
            }
        }
        count == 0 || wanted <= self.room()
    }

    /// Moves the contents of `locals` here, which leaves them empty. There must be room.
    #[inline(always)]
    pub fn set_aside(&mut self, locals: &[u8], registers: &mut [Option<Operand>]) {
        let free = &mut self.slots[self.depth..][..locals.len()];
        self.depth += locals.len();
        for (slot, &register) in free.iter_mut().zip(locals) {
            *slot = to_raw(registers[usize::from(register)].take());
        }
    }

    /// The reverse of [`set_aside`](Self::set_aside).
    #[inline(always)]
    pub fn restore(&mut self, locals: &[u8], registers: &mut [Option<Operand>]) {
        self.depth -= locals.len();
        for (&slot, &register) in self.slots[self.depth..][..locals.len()].iter().zip(locals).rev()
        {
            registers[usize::from(register)] = from_raw(slot);
        }
    }
}

/// The arrays of a run, their limit, and the meaning of the instructions on them.
pub struct Heap {
    pub arrays: Box<Arrays>,
    /// The bytes in all arrays.
    pub bytes: usize,
    pub limit: usize,
}

impl Heap {
    pub fn new() -> Self {
        Self {
            arrays: Box::new([const { Array::Missing }; MAX_ARRAYS]),
            bytes: 0,
            limit: LIBRARY_MAX_MEMORY,
        }
    }

    /// Whether the limit allows an array to be replaced by one of this many bytes.
    pub fn has_room(&self, array: usize, bytes: u64) -> bool {
        (self.bytes - self.arrays[array].bytes()) as u64 + bytes <= self.limit as u64
    }

    /// Replaces an array, without a look at the limit.
    pub fn replace(&mut self, array: usize, new: Array) {
        self.bytes = self.bytes - self.arrays[array].bytes() + new.bytes();
        self.arrays[array] = new;
    }

    /// Memory that the system refuses is a limit too, and raises the same trap.
    pub fn alloc(&mut self, array: usize, length: Operand, value: Operand) -> Result<(), TrapKind> {
        let length = length.to_i64().ok_or(TrapKind::NotInteger)?;
        let length = u64::try_from(length).map_err(|_| TrapKind::Domain)?;
        if length > MAX_ARRAY_LENGTH as u64
            || !self.has_room(array, length * element_bytes(value.ty()) as u64)
        {
            return Err(TrapKind::MemoryLimit);
        }
        let others = self.bytes - self.arrays[array].bytes();
        self.arrays[array].refill(length as usize, value).map_err(|_| TrapKind::MemoryLimit)?;
        self.bytes = others + self.arrays[array].bytes();
        Ok(())
    }

    #[inline(always)]
    pub fn get(&self, array: usize, index: Operand) -> Result<Operand, TrapKind> {
        let element = as_index(index).and_then(|index| self.arrays[array].get(index));
        element.ok_or_else(|| self.access_trap(array, index))
    }

    #[inline(always)]
    pub fn put(&mut self, array: usize, index: Operand, value: Operand) -> Result<(), TrapKind> {
        let done = as_index(index).and_then(|index| self.arrays[array].put_converted(index, value));
        done.ok_or_else(|| self.put_trap(array, index, value))
    }

    #[inline(always)]
    pub fn length(&self, array: usize) -> Result<i32, TrapKind> {
        match &self.arrays[array] {
            Array::Missing => Err(TrapKind::NoArray),
            array => Ok(array.length() as i32),
        }
    }

    #[inline(always)]
    fn put_trap(&self, array: usize, index: Operand, value: Operand) -> TrapKind {
        let converted = |old: Operand| convert(value, old.ty()).map_err(arithmetic_trap);
        self.get(array, index).and_then(converted).err().unwrap_or(TrapKind::OutOfBounds)
    }

    #[inline(always)]
    fn access_trap(&self, array: usize, index: Operand) -> TrapKind {
        match self.arrays[array] {
            Array::Missing => TrapKind::NoArray,
            _ if index.ty().is_integer() => TrapKind::OutOfBounds,
            _ => TrapKind::NotInteger,
        }
    }
}

/// A negative index is a huge `usize`, so one comparison with the length checks both ends.
#[inline(always)]
pub fn as_index(index: Operand) -> Option<usize> {
    usize::try_from(index.to_i64()? as u64).ok()
}
