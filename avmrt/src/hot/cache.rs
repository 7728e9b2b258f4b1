//! The blocks that are lowered so far, with their constants and types.
//!
//! Everything here has a fixed capacity, so lowering never allocates and its memory is bounded.
//! A cache that fills up is emptied, and fills again with what is hot then.

use std::collections::HashMap;

use avm_ir::{
    Block, BlockId, Cell, Cells, Edge, EdgeId, FIRST_CONSTANT, Graph, Op, OpId, SHADOWS, State,
    TAGS, WINDOW, array_tag, from_tag, to_tag,
};
use foldhash::fast::RandomState;
use indexmap::IndexSet;
use shared::Type;

pub const MAX_OPS: usize = 1 << 15;
pub const MAX_EDGES: usize = 1 << 14;
pub const MAX_BLOCKS: usize = 7000;
const MAX_CONSTANTS: usize = 14_000;
const MAX_TYPE_SETS: usize = 4500;

/// A block ends after this many instructions, so that lowering stays within its credit.
pub const MAX_BLOCK_INSTRUCTIONS: usize = 128;

/// The most operations, edges, constants or type sets that one block adds: ten for an instruction,
/// a few for each value that it starts with, and three for each register at a call and a return.
const MAX_PER_BLOCK: usize = 10 * MAX_BLOCK_INSTRUCTIONS + 3 * WINDOW + 3 * SHADOWS.end as usize;

/// A place gets this many versions for exactly the types that arrive. See [`Cache::version_for`].
const MAX_EXACT_VERSIONS: u8 = 4;

/// It gets this many if they differ only in what is empty. Every call fills its locals again, one
/// after another, and its loops must still get a version in which all are known.
const MAX_FILLING_VERSIONS: u8 = 16;

pub struct Cache {
    pub graph: Graph,
    pub cells: Box<Cells>,
    /// The most values that any block holds in cells.
    pub widest_window: usize,
    /// The most shadows that any block uses.
    pub most_shadows: usize,
    versions: HashMap<State, BlockId, RandomState>,
    /// For each state without its types: how many versions it has, and the types of the latest.
    places: HashMap<State, (u8, u16), RandomState>,
    constants: IndexSet<u64, RandomState>,
    type_sets: IndexSet<TypeSet, RandomState>,
}

impl Cache {
    pub fn new() -> Self {
        // Zeroed on the heap, so that the system maps only the pages that are used.
        let cells = vec![0; size_of::<Cells>() / size_of::<u64>()].into_boxed_slice();
        let hasher = RandomState::default;
        let mut cache = Self {
            graph: Graph {
                ops: Vec::with_capacity(MAX_OPS),
                origins: Vec::with_capacity(MAX_OPS),
                blocks: Vec::with_capacity(MAX_BLOCKS),
                edges: Vec::with_capacity(MAX_EDGES),
            },
            cells: cells.try_into().expect("the length is that of `Cells`"),
            widest_window: 0,
            most_shadows: 0,
            versions: HashMap::with_capacity_and_hasher(MAX_BLOCKS, hasher()),
            places: HashMap::with_capacity_and_hasher(MAX_BLOCKS, hasher()),
            constants: IndexSet::with_capacity_and_hasher(MAX_CONSTANTS, hasher()),
            type_sets: IndexSet::with_capacity_and_hasher(MAX_TYPE_SETS, hasher()),
        };
        cache.constant(0);
        cache
    }

    /// Whether one more block might not fit.
    pub fn is_full(&self) -> bool {
        self.graph.ops.len() + MAX_PER_BLOCK > MAX_OPS
            || self.graph.edges.len() + MAX_PER_BLOCK > MAX_EDGES
            || self.graph.blocks.len() == MAX_BLOCKS
            || self.constants.len() + MAX_PER_BLOCK > MAX_CONSTANTS
            || self.type_sets.len() + MAX_PER_BLOCK > MAX_TYPE_SETS
    }

    pub fn clear(&mut self) {
        self.graph.clear();
        self.widest_window = 0;
        self.most_shadows = 0;
        self.versions.clear();
        self.places.clear();
        // The first constant is `ZERO`.
        self.constants.truncate(1);
        self.type_sets.clear();
    }

    /// Returns the state for which the code at `state` should be lowered.
    ///
    /// Ten registers that change their types independently would ask for 1,024 versions of every
    /// block, even of a loop that never reads them. So once a place has a few versions, a new one
    /// forgets each type in which it differs from the latest. Code that does read such a register
    /// tests its tag first. Each further version knows less, so there are soon no more.
    pub fn version_for(&mut self, state: State) -> State {
        let Some(&(count, latest)) = self.places.get(&State { types: 0, ..state }) else {
            return state;
        };
        let mut common = *self.types(&state);
        let latest = &self.type_sets[usize::from(latest)];
        let limit =
            if common.conflicts_with(latest) { MAX_EXACT_VERSIONS } else { MAX_FILLING_VERSIONS };
        if count < limit || self.find(&state).is_some() || self.is_full() {
            return state;
        }
        common.keep_common(latest);
        State { types: self.intern(common), ..state }
    }

    /// The block for `state`, if there is one.
    pub fn find(&self, state: &State) -> Option<BlockId> {
        self.versions.get(state).copied()
    }

    /// Makes the operations from `first` on the block for `state`.
    pub fn add_block(&mut self, state: State, first: OpId) -> BlockId {
        let block = self.graph.blocks.len() as BlockId;
        self.graph.blocks.push(Block { state, ops: first..self.graph.ops.len() as OpId });
        self.versions.insert(state, block);
        block
    }

    /// Notes that the code at `state` gets a version for exactly its types.
    pub fn count_version(&mut self, state: State) {
        let (count, latest) = self.places.entry(State { types: 0, ..state }).or_default();
        *count = count.saturating_add(1);
        *latest = state.types;
    }

    pub fn add_op(&mut self, op: Op, origin: State) {
        self.graph.ops.push(op);
        self.graph.origins.push(origin);
    }

    pub fn add_edge(&mut self, state: State, uses_fuel: bool) -> EdgeId {
        self.graph.edges.push(Edge {
            state,
            target: None,
            uses_fuel,
            is_unknown_return: false,
            next: None,
        });
        self.graph.edges.len() as EdgeId - 1
    }

    /// Adds an edge to the `Return` that has the edge `otherwise`.
    pub fn add_return(&mut self, otherwise: EdgeId, state: State, target: BlockId) {
        let edge = self.add_edge(state, false);
        let next = self.graph.edges[usize::from(otherwise)].next.replace(edge);
        let edge = &mut self.graph.edges[usize::from(edge)];
        edge.target = Some(target);
        edge.next = next;
    }

    /// The cell that always holds these bits.
    pub fn constant(&mut self, bits: u64) -> Cell {
        let cell = FIRST_CONSTANT + self.constants.insert_full(bits).0 as Cell;
        self.cells[usize::from(cell)] = bits;
        cell
    }

    /// The bits in a cell, if it is a constant.
    pub fn constant_bits(&self, cell: Cell) -> Option<u64> {
        (cell >= FIRST_CONSTANT).then(|| self.cells[usize::from(cell)])
    }

    /// The number by which a [`State`] refers to these types.
    pub fn intern(&mut self, types: TypeSet) -> u16 {
        self.type_sets.insert_full(types).0 as u16
    }

    /// Returns `state` with these variables known to have a type, or to be empty.
    pub fn with_contents(
        &mut self,
        state: State,
        variables: impl IntoIterator<Item = Variable>,
        ty: Option<Type>,
    ) -> State {
        let mut types = *self.types(&state);
        variables.into_iter().for_each(|variable| types.set(variable, ty));
        if types == *self.types(&state) {
            state
        } else {
            State { types: self.intern(types), ..state }
        }
    }

    pub fn types(&self, state: &State) -> &TypeSet {
        &self.type_sets[usize::from(state.types)]
    }
}

/// A register, a shadow or an array.
#[derive(Clone, Copy)]
pub enum Variable {
    Register(Cell),
    Array(usize),
}

impl Variable {
    /// Returns the cell that holds its type at run time.
    pub fn tag(self) -> Cell {
        match self {
            Self::Register(cell) => TAGS.start + cell,
            Self::Array(number) => array_tag(number as u8),
        }
    }

    fn index(self) -> usize {
        usize::from(self.tag() - TAGS.start)
    }
}

/// The tag of each variable, as far as it is known.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TypeSet([u8; (TAGS.end - TAGS.start) as usize]);

const UNKNOWN: u8 = u8::MAX;

impl TypeSet {
    pub const EMPTY: Self = Self([0; _]);

    /// Returns what is known of a variable: its type, or that it is empty.
    pub fn get(&self, variable: Variable) -> Option<Option<Type>> {
        let tag = self.0[variable.index()];
        (tag != UNKNOWN).then(|| from_tag(tag.into()))
    }

    pub fn set(&mut self, variable: Variable, ty: Option<Type>) {
        self.0[variable.index()] = to_tag(ty);
    }

    /// Returns the cell and the value of each tag that it knows, and `other` does not.
    pub fn tags_forgotten_in(self, other: Self) -> impl Iterator<Item = (Cell, u8)> {
        let pairs = TAGS.zip(self.0).zip(other.0);
        pairs.filter(|&((_, own), other)| own != other).map(|(tag, _)| tag)
    }

    /// Whether the two differ in more than what is empty.
    fn conflicts_with(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).any(|(&own, other)| own != other && own != 0 && other != 0)
    }

    /// Forgets each type in which it differs from `other`.
    fn keep_common(&mut self, other: &Self) {
        for (own, other) in self.0.iter_mut().zip(other.0) {
            *own = if *own == other { other } else { UNKNOWN };
        }
    }
}
