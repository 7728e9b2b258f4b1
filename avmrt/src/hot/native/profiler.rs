//! Where the time goes: which region is hot enough to compile, and for which values.

use std::sync::LazyLock;
use std::thread;

use avm_ir::{BlockId, Cell, Graph, SHADOWS, Value, array_tag, is_register};
use avm_jit::{Guesses, Refusal, estimated_nanoseconds};
use foldhash::{HashMap, HashSet};
use shared::internal::{Array, check_available};

use super::region::{Region, Scope};
use crate::hot::cache::{Cache, Variable};
use crate::hot::policy::time_to_earn_compiling;

/// The compiler aborts if it is refused memory. So it runs beside the program only if there is more
/// memory than that is likely to take meanwhile.
const PLENTY_OF_BYTES: usize = 3 << 29;

/// Whether the run can go on while the compiler works. Asking the system takes a while, so that is
/// put off until it matters.
pub struct SecondCore(LazyLock<bool>);

impl SecondCore {
    pub fn new() -> Self {
        Self(LazyLock::new(|| {
            thread::available_parallelism().is_ok_and(|cores| cores.get() > 1)
                && check_available(PLENTY_OF_BYTES).is_ok()
        }))
    }

    pub fn is_usable(&self) -> bool {
        *self.0
    }
}

/// After this many wrong guesses for one block, its code assumes nothing.
const MAX_WRONG_GUESSES: u8 = 2;

/// A loop is compiled without the code around it if that takes this many times as long to compile.
const MUCH_LARGER: u64 = 8;

/// What is known of a block that a backward jump or a call leads to.
#[derive(Default)]
struct Profile {
    /// The time that threaded code has spent on the way to it.
    heat: u64,
    /// The heat at which to think about compiling again. Finding a region is not free.
    next_attempt: u64,
    /// The inner edges of the region that was last compiled from here.
    compiled_edges: Option<usize>,
    /// How often its machine code was made for other values than the run came with.
    wrong_guesses: u8,
    /// Whether its machine code has met many products that are zero.
    has_met_zeros: bool,
}

#[derive(Default)]
pub struct Profiler {
    profiles: HashMap<BlockId, Profile>,
    /// How often each register has held something else than was guessed. An array counts under its tag.
    surprises: HashMap<Cell, u8>,
}

impl Profiler {
    /// Adds a sample to a block's heat, and returns a region if that is now worth compiling.
    pub fn add_sample(
        &mut self,
        block: BlockId,
        time: u64,
        graph: &Graph,
        second_core: &SecondCore,
    ) -> Option<Region> {
        let profile = self.profiles.entry(block).or_default();
        profile.heat += time;
        let least = time_to_earn_compiling(estimated_nanoseconds(0, 0), true);
        if profile.heat < profile.next_attempt.max(least) {
            return None;
        }
        profile.next_attempt = profile.heat + profile.heat / 4;

        let cost = |region: &Region| {
            let cost = estimated_nanoseconds(region.ops(graph), region.blocks.len());
            time_to_earn_compiling(cost, second_core.is_usable())
        };
        let is_hot = |region: &Region| {
            let profiles = region.blocks.iter().filter_map(|block| self.profiles.get(block));
            profiles.map(|profile| profile.heat).sum::<u64>() >= cost(region)
        };
        let region = |scope| Region::reachable(graph, block, scope).cycle(graph);
        let everything = region(Scope::Everything)?;
        if is_hot(&everything) {
            return Some(everything);
        }
        region(Scope::OwnLoop)
            .filter(|own| is_hot(own) && MUCH_LARGER * cost(own) < cost(&everything))
    }

    /// Cools a region down, and returns whether it has more in it than when it was last compiled.
    pub fn take(&mut self, region: &Region, graph: &Graph) -> bool {
        for block in &region.blocks {
            if let Some(profile) = self.profiles.get_mut(block) {
                profile.heat = 0;
                profile.next_attempt = 0;
            }
        }
        let edges = Some(region.inner_edges(graph));
        let compiled_edges = &mut self.profiles.entry(region.blocks[0]).or_default().compiled_edges;
        let has_grown = edges > *compiled_edges;
        *compiled_edges = edges.max(*compiled_edges);
        has_grown
    }

    pub fn wrong_guesses(&self, block: BlockId) -> u8 {
        self.profiles.get(&block).map_or(0, |profile| profile.wrong_guesses)
    }

    /// Notes why the code for a block would not run, so that the next code for it does.
    pub fn note_refusal(&mut self, block: BlockId, is_first_entry: bool, refusal: Refusal) {
        let profile = self.profiles.entry(block).or_default();
        profile.compiled_edges = None;
        let Refusal::WrongGuess(cells) = refusal else {
            profile.has_met_zeros = true;
            return;
        };
        profile.wrong_guesses = profile.wrong_guesses.saturating_add(1);
        // Only the registers at the first entry are guesses. The other facts follow from those.
        for cell in cells.into_iter().filter(|&cell| is_first_entry || !is_register(cell)) {
            let count = self.surprises.entry(cell).or_default();
            *count = count.saturating_add(1);
        }
    }

    pub fn guesses(&self, region: &Region, cache: &Cache, arrays: &[Array]) -> Guesses {
        let has_met_zeros = |block| self.profiles.get(block).is_some_and(|it| it.has_met_zeros);
        let has_many_zeros = region.blocks.iter().any(has_met_zeros);
        if self.wrong_guesses(region.blocks[0]) >= MAX_WRONG_GUESSES {
            return Guesses { has_many_zeros, ..Guesses::default() };
        }
        let length = |(array, elements): (u8, &Array)| {
            let is_steady = !self.surprises.contains_key(&array_tag(array));
            is_steady.then_some(((array, elements.ty()?), elements.length()))
        };
        Guesses {
            registers: guess_registers(region, cache, &self.surprises),
            lengths: (0..=u8::MAX).zip(arrays).filter_map(length).collect(),
            has_many_zeros,
        }
    }
}

/// Each of a register's `surprises` makes its guess weaker, though one does not if the region itself
/// changes the register: a smaller region will have had it. A change that only the code around the
/// region makes does too, since the register is then most likely the counter of an outer loop.
fn guess_registers(
    region: &Region,
    cache: &Cache,
    surprises: &HashMap<Cell, u8>,
) -> Vec<(Value, bool)> {
    let graph = &cache.graph;
    let written_in = |region: &Region| -> HashSet<Cell> {
        let ops = region.blocks.iter().flat_map(|&block| graph.ops_of(block));
        ops.filter_map(|(_, op)| op.destination()).collect()
    };
    let inside = written_in(region);
    let later = written_in(&Region::reachable(graph, region.blocks[0], Scope::Everything));
    let types = cache.types(&graph.block(region.blocks[0]).state);
    let guess = move |cell: Cell| {
        let register = Value::new(cell, types.get(Variable::Register(cell))??);
        match surprises.get(&cell) {
            None => Some((register, inside.contains(&cell) || !later.contains(&cell))),
            Some(1) => Some((register, inside.contains(&cell))),
            Some(_) => None,
        }
    };
    (0..SHADOWS.end).filter_map(guess).collect()
}
