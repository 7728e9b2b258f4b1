//! Steering a run from block to block, and lowering each when the run first reaches it.

use avm_ir::{BlockId, EdgeId, FirstTier, Op, Runtime, State, Stop};
use shared::internal::{Module, check_available};

use super::cache::Cache;
use super::lower::{lower_block, returned_to};
#[cfg(native_tier)]
use super::native::NativeTier;
use super::policy::{Credit, Expense};
use super::runtime::{self, Channels, Inside, Runner};
use super::threaded::{Pause, ThreadedCode};
use crate::engine::{Engine, Statistics, Tuning};
use crate::halt::Halt;
use crate::outside::Outside;
use crate::state::Core;

/// More than the cache and the threaded code take together.
const LOWERED_CODE_BYTES: usize = 13 << 20;

/// The lowered code of one machine, and its credit.
pub struct HotTiers {
    pub engine: Engine,
    pub tuning: Tuning,
    pub statistics: Statistics,
    credit: Credit,
    /// The fuel that lowered code had used when the cache was last emptied.
    fuel_at_clear: u64,
    /// Made when code first gets hot.
    code: Option<Box<LoweredCode>>,
}

struct LoweredCode {
    cache: Cache,
    threaded: ThreadedCode,
    #[cfg(native_tier)]
    native: Option<NativeTier>,
}

impl HotTiers {
    pub fn new(engine: Engine, tuning: Tuning) -> Self {
        let mut statistics = Statistics::default();
        if engine == Engine::Native && !cfg!(native_tier) {
            let reason = match cfg!(feature = "jit") {
                true => "there is no back end for this processor and system",
                false => "this build does not have the feature `jit`",
            };
            statistics.native_refusal = Some(reason.into());
        }
        Self { engine, tuning, statistics, credit: Credit::START, fuel_at_clear: 0, code: None }
    }

    /// Short runs must not add up to a hot one, or repeating a run could allocate the cache.
    pub fn reset(&mut self) {
        if self.code.is_none() {
            self.credit = Credit::START;
        }
    }

    #[inline]
    pub fn earn(&mut self, amount: u64) {
        self.credit.earn(amount);
    }

    /// Returns how many instructions the dispatch loop must execute before lowered code is worth
    /// entering.
    #[inline]
    pub fn instructions_until_worth(&self) -> u64 {
        if self.engine < Engine::Typed || self.statistics.lacks_memory_to_lower {
            return u64::MAX;
        }
        if self.ignores_credit() { 0 } else { self.credit.time_until_entry() }
    }

    fn ignores_credit(&self) -> bool {
        self.tuning.lowers_at_once || self.tuning.compile_after.is_some()
    }

    /// Takes the run as far as lowered code can, and leaves `core` ready for the dispatch loop.
    #[inline(never)]
    pub fn run(
        &mut self,
        core: &mut Core,
        module: &Module,
        outside: &mut Outside<'_>,
    ) -> Result<(), Halt> {
        let Some(mut code) = self.code.take().or_else(|| self.allocate()) else { return Ok(()) };
        if code.cache.is_full() {
            self.statistics.cache_clears += 1;
            let fuel = self.statistics.lowered_fuel;
            if fuel - std::mem::replace(&mut self.fuel_at_clear, fuel)
                < code.cache.graph.blocks.len() as u64
            {
                self.credit.pay(Expense::WastedCache);
            }
            code.cache.clear();
            code.threaded.clear();
            #[cfg(native_tier)]
            code.native.iter_mut().for_each(NativeTier::clear);
        }
        let entry = runtime::enter(core, module, &mut code.cache);
        let mut runner = Runner {
            inside: Inside { core, widest_window: 0, most_shadows: 0 },
            streams: Channels { module, outside, halt: None },
        };
        let exit = self.follow_blocks(&mut code, entry, &mut runner);
        let result = runner.streams.halt.map_or(Ok(()), Err);
        runtime::leave(&exit, core, module, &code.cache);
        let variables = module.register_count() + module.array_names().count();
        self.credit.pay(Expense::Entry(variables));
        self.code = Some(code);
        result
    }

    /// The operations of all blocks, as text.
    pub fn listing(&self, module: &Module) -> String {
        let Some(LoweredCode { cache, .. }) = self.code.as_deref() else { return String::new() };
        let blocks = 0..cache.graph.blocks.len() as BlockId;
        blocks.map(|block| cache.graph.listing(block, module, &cache.cells)).collect()
    }

    /// Returns the name of each form that a slot of threaded code can have.
    pub fn form_names() -> Vec<String> {
        ThreadedCode::form_names()
    }

    /// Returns, for each slot, the name of its form and the offset of its first instruction.
    pub fn slot_forms(&self) -> Vec<(String, usize)> {
        let Some(code) = self.code.as_deref() else { return Vec::new() };
        let offset_of = |op| code.cache.graph.origin(op).offset as usize;
        code.threaded.slot_forms().map(|(name, op)| (name, offset_of(op))).collect()
    }

    #[cold]
    fn allocate(&mut self) -> Option<Box<LoweredCode>> {
        self.statistics.lacks_memory_to_lower = check_available(LOWERED_CODE_BYTES).is_err();
        (!self.statistics.lacks_memory_to_lower).then(|| {
            Box::new(LoweredCode {
                cache: Cache::new(),
                threaded: ThreadedCode::new(!self.tuning.skips_fusing),
                #[cfg(native_tier)]
                native: (self.engine == Engine::Native).then(|| NativeTier::new(self.tuning)),
            })
        })
    }

    /// Runs from `state`, lowering blocks as they are reached. Returns the state in which it stopped.
    fn follow_blocks(
        &mut self,
        code: &mut LoweredCode,
        entry: State,
        runner: &mut Runner<'_, '_>,
    ) -> State {
        let Some(mut block) = self.find_or_lower(code, None, entry, runner) else { return entry };
        loop {
            runner.inside.widest_window = code.cache.widest_window;
            runner.inside.most_shadows = code.cache.most_shadows;
            let fuel = runner.inside.core.fuel;
            let stop = code.run(block, runner, &mut self.statistics);
            self.statistics.lowered_fuel += fuel - runner.inside.core.fuel;
            self.earn(fuel - runner.inside.core.fuel);

            let graph = &code.cache.graph;
            let id = match stop {
                None => return graph.block(block).state,
                Some(Stop::AfterEdge(edge)) => edge,
                Some(Stop::BeforeOp(op)) => match graph.op(op) {
                    Op::Step { edge }
                        if runner.inside.step(graph.origin(op).offset, &mut runner.streams) =>
                    {
                        edge
                    }
                    _ => return *graph.origin(op),
                },
            };
            let edge = graph.edge(id);
            if let Some(target) = edge.target {
                block = target;
                continue;
            }
            let mut state = edge.state;
            let is_return = edge.is_unknown_return;
            if is_return {
                let Some(offset) = runner.inside.core.calls.pop() else { return state };
                state = returned_to(offset, state, runner.streams.module, &mut code.cache);
            }
            match self.find_or_lower(code, (!is_return).then_some(id), state, runner) {
                Some(next) => block = next,
                None => return state,
            }
            if is_return
                && !code.cache.is_full()
                && code.threaded.link_return(id, state.offset, block)
            {
                code.cache.add_return(id, state, block);
            }
        }
    }

    /// The block for `state`, unless there is no credit or no room for it. `via` is linked to it.
    fn find_or_lower(
        &mut self,
        LoweredCode { cache, threaded, .. }: &mut LoweredCode,
        via: Option<EdgeId>,
        state: State,
        runner: &Runner<'_, '_>,
    ) -> Option<BlockId> {
        let block = match cache.find(&state) {
            Some(block) => block,
            None if (self.credit.allows_block() || self.ignores_credit()) && !cache.is_full() => {
                let (block, instructions) =
                    lower_block(cache, runner.streams.module, runner.inside.core, state);
                threaded.add_block(&cache.graph, block, via);
                self.credit.pay(Expense::Block(instructions));
                self.statistics.blocks_lowered += 1;
                block
            }
            None => {
                self.credit.note_refusal();
                return None;
            }
        };
        if let Some(edge) = via {
            cache.graph.edges[usize::from(edge)].target = Some(block);
            threaded.link(edge, block);
        }
        Some(block)
    }
}

impl LoweredCode {
    /// Runs from a block in the fastest back end there is. `None` means that it could not start.
    #[inline(always)]
    #[cfg_attr(not(native_tier), expect(unused_variables, reason = "the native tier counts"))]
    fn run(
        &mut self,
        block: BlockId,
        runner: &mut Runner<'_, '_>,
        statistics: &mut Statistics,
    ) -> Option<Stop> {
        #[cfg(native_tier)]
        if let Some(native) = &mut self.native
            && statistics.native_refusal.is_none()
        {
            let Self { cache, threaded, .. } = self;
            return native.run(block, cache, threaded, runner, statistics);
        }
        let start = self.threaded.start_of(block);
        let (pause, progress, _) = self.threaded.run(
            start,
            &mut self.cache.cells,
            runner.inside.frame()?,
            &mut runner.streams,
        );
        runner.inside.update(progress);
        Some(match pause {
            Pause::AfterEdge(edge) => Stop::AfterEdge(edge),
            Pause::BeforeSlot(slot) => Stop::BeforeOp(self.threaded.first_op(slot)),
        })
    }
}
