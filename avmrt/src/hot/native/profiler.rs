//! Finding the regions that are worth compiling.

use avm_ir::{BlockId, Cell, Graph};
use avm_jit::Guess;
use foldhash::HashMap;

use super::budget::{Account, MIN_HEAT};
use super::guess::guesses;
use super::region::{Region, Scope};
use crate::hot::cache::Cache;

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
}

#[derive(Default)]
pub struct Profiler {
    profiles: HashMap<BlockId, Profile>,
    /// How often each register has held something else than was guessed.
    surprises: HashMap<Cell, u8>,
}

impl Profiler {
    /// Adds a sample to a block's heat, and returns a region if that is now worth compiling.
    pub fn add_sample(
        &mut self,
        block: BlockId,
        time: u64,
        graph: &Graph,
        account: &Account,
    ) -> Option<Region> {
        let profile = self.profiles.entry(block).or_default();
        profile.heat += time;
        if profile.heat < profile.next_attempt.max(MIN_HEAT) || account.is_in_debt() {
            return None;
        }
        profile.next_attempt = profile.heat + profile.heat / 4;

        let cost = |region: &Region| account.cost(region.ops(graph));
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

    /// Notes that the code for a block was made for other values in these cells.
    pub fn note_wrong_guess(&mut self, block: BlockId, cells: impl Iterator<Item = Cell>) {
        for cell in cells {
            let count = self.surprises.entry(cell).or_default();
            *count = count.saturating_add(1);
        }
        let profile = self.profiles.entry(block).or_default();
        profile.wrong_guesses = profile.wrong_guesses.saturating_add(1);
        profile.compiled_edges = None;
    }

    pub fn guesses(&self, region: &Region, cache: &Cache) -> Vec<Guess> {
        if self.wrong_guesses(region.blocks[0]) >= MAX_WRONG_GUESSES {
            return Vec::new();
        }
        guesses(region, cache, &self.surprises)
    }
}
