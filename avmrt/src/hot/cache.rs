//! The blocks lowered so far, and the links between them.
//!
//! Everything here has a fixed capacity, so lowering never allocates and its memory is bounded.
//! A cache that fills up is emptied, and fills again with what is hot then.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::lower::MAX_PER_BLOCK;
use super::op::{Op, Stage};
use super::state::{Cell, Cells, FIRST_CONSTANT, RegisterTypes, State};

/// The most operations. A jump's target from here up names a [`Link`].
pub const MAX_OPS: usize = 1 << 15;
const MAX_VERSIONS: usize = 7000;
const MAX_CONSTANTS: usize = 14_000;
const MAX_REGISTER_TYPES: usize = 3500;

/// A jump whose block has not been looked for yet.
#[derive(Clone, Copy)]
pub struct Link(pub usize);

pub struct Cache {
    pub ops: Vec<Op>,
    pub cells: Box<Cells>,
    /// Whether operations are fused.
    pub fuses: bool,
    /// The most values that any block holds in cells.
    pub widest_window: usize,
    /// The state before each operation.
    origins: Vec<State>,
    /// For each link, the operation that it leaves from and the state that it leads to.
    links: Vec<(usize, State)>,
    /// The first operation of each block.
    versions: HashMap<State, u16, RandomState>,
    constants: IndexSet<u64, RandomState>,
    register_types: IndexSet<RegisterTypes, RandomState>,
}

impl Cache {
    pub fn new(fuses: bool) -> Self {
        // Zeroed on the heap, so that the system maps only the pages that are used.
        let cells = vec![0; size_of::<Cells>() / size_of::<u64>()].into_boxed_slice();
        let hasher = RandomState::default;
        Self {
            ops: Vec::with_capacity(MAX_OPS),
            cells: cells.try_into().expect("the length is that of `Cells`"),
            fuses,
            widest_window: 0,
            origins: Vec::with_capacity(MAX_OPS),
            links: Vec::with_capacity(MAX_OPS),
            versions: HashMap::with_capacity_and_hasher(MAX_VERSIONS, hasher()),
            constants: IndexSet::with_capacity_and_hasher(MAX_CONSTANTS, hasher()),
            register_types: IndexSet::with_capacity_and_hasher(MAX_REGISTER_TYPES, hasher()),
        }
    }

    /// Whether one more block might not fit.
    pub fn is_full(&self) -> bool {
        self.ops.len().max(self.links.len()) + MAX_PER_BLOCK > MAX_OPS
            || self.versions.len() == MAX_VERSIONS
            || self.constants.len() + MAX_PER_BLOCK > MAX_CONSTANTS
            || self.register_types.len() + MAX_PER_BLOCK > MAX_REGISTER_TYPES
    }

    pub fn clear(&mut self) {
        self.ops.clear();
        self.widest_window = 0;
        self.origins.clear();
        self.links.clear();
        self.versions.clear();
        self.constants.clear();
        self.register_types.clear();
    }

    /// The block for `state`, if there is one. `link` then leads straight to it from now on.
    pub fn connect(&mut self, link: Option<Link>, state: &State) -> Option<usize> {
        // The block for that state is the one whose guard has just failed.
        if link.is_some_and(|link| self.ops[self.source(link)].form().tail == Stage::Pull) {
            return None;
        }
        let block = usize::from(*self.versions.get(state)?);
        self.redirect(link, block);
        Some(block)
    }

    /// Makes the next operation the start of a block for `state`, which `link` leads to.
    pub fn begin_block(&mut self, mut link: Option<Link>, state: &State) -> usize {
        // A jump to the very next operation is better left out.
        if link.is_some_and(|link| self.source(link) + 1 == self.ops.len())
            && self
                .ops
                .last()
                .is_some_and(|op| op.form() == Op::bare(Stage::Jump).form() && !op.is_backward)
        {
            self.ops.pop();
            self.origins.pop();
            link = None;
        }
        let block = self.ops.len();
        self.redirect(link, block);
        self.versions.entry(*state).or_insert(block as u16);
        block
    }

    pub fn push(&mut self, mut op: Op, origin: State) {
        op.index = self.ops.len() as u16;
        self.ops.push(op);
        self.origins.push(origin);
    }

    /// Makes the last operation jump to the block for `destination`, once there is one.
    pub fn link(&mut self, destination: State, is_backward: bool) {
        let source = self.ops.len() - 1;
        self.ops[source].target = (MAX_OPS + self.links.len()) as u16;
        self.ops[source].is_backward = is_backward;
        self.links.push((source, destination));
    }

    pub fn destination(&self, link: Link) -> State {
        self.links[link.0].1
    }

    pub fn origin(&self, op: usize) -> State {
        self.origins[op]
    }

    /// The cell that always holds these bits.
    pub fn constant(&mut self, bits: u64) -> Cell {
        let cell = FIRST_CONSTANT + self.constants.insert_full(bits).0 as Cell;
        self.cells[usize::from(cell)] = bits;
        cell
    }

    /// The value of a cell that holds an integer, if it is a constant.
    pub fn integer_constant(&self, cell: Cell) -> Option<i64> {
        (cell >= FIRST_CONSTANT).then(|| self.cells[usize::from(cell)] as i64)
    }

    /// The number by which a [`State`] refers to these types.
    pub fn intern(&mut self, types: RegisterTypes) -> u16 {
        self.register_types.insert_full(types).0 as u16
    }

    pub fn register_types(&self, state: &State) -> &RegisterTypes {
        &self.register_types[usize::from(state.registers)]
    }

    fn source(&self, link: Link) -> usize {
        self.links[link.0].0
    }

    fn redirect(&mut self, link: Option<Link>, block: usize) {
        if let Some(source) = link.map(|link| self.source(link)) {
            self.ops[source].target = block as u16;
        }
    }
}
