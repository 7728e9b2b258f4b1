//! Finding hot regions, and moving between threaded code and machine code.
//!
//! Threaded code counts nothing for this. It gets its fuel in small portions, and so stops now and
//! then at a backward jump or a call. That is a sample of where the time goes, like a profiler's.
//! Once a block is compiled, its first slot is made to bail out, and the machine code runs instead.

use std::fmt::Write;
use std::time::Instant;

use avm_ir::{BlockId, EdgeId, Frame, Graph, Stop};
use avm_jit::{Compiler, Error, Input, MachineCode};
use foldhash::HashMap;

use super::budget::{Account, MIN_HEAT, heat_needed};
use super::region::{Region, Scope};
use super::typical::Surprises;
use crate::engine::{Statistics, Tuning};
use crate::hot::cache::Cache;
use crate::hot::threaded::{Pause, SlotId, ThreadedCode};

/// The fuel between two samples. It is a prime, so that it does not keep step with a loop.
const SAMPLE_INTERVAL: u64 = 1021;

/// The memory for machine code, counted in whole pages. Past it, all the code is dropped.
const MAX_CODE_BYTES: usize = 8 << 20;
const PAGE_BYTES: usize = 4096;

/// Going into machine code and back takes as long as this many slots.
const COST_OF_ENTRY: u64 = 24;

/// After this many entries, code that mostly exits before its first backward jump is dropped.
const TRIAL_ENTRIES: u64 = 1024;

/// What is known of a block that a backward jump or a call leads to.
#[derive(Default)]
struct Profile {
    /// The time that threaded code has spent on the way to it.
    heat: u64,
    /// The heat at which to think about compiling again. Finding a region is not free.
    next_attempt: u64,
    /// The inner edges of the region that was last compiled from here.
    compiled_edges: Option<usize>,
    surprises: Surprises,
}

struct Compiled {
    code: MachineCode,
    region: Region,
    /// The time that threaded code took for each unit of fuel.
    time_per_fuel: u64,
    entries: u64,
    fuel_used: u64,
}

pub struct NativeTier {
    tuning: Tuning,
    /// Made for the first region.
    compiler: Option<Compiler>,
    profiles: HashMap<BlockId, Profile>,
    /// By the first slot of their entry block.
    compiled: HashMap<SlotId, Compiled>,
    code_bytes: usize,
    account: Account,
    fuel_until_sample: u64,
    time_since_sample: u64,
}

impl NativeTier {
    pub fn new(tuning: Tuning) -> Self {
        // The jump that enters lowered code is the first, and the one that is sampled is the last.
        let fuel_until_sample =
            tuning.compile_after.map_or(SAMPLE_INTERVAL, |count| count.saturating_sub(2));
        Self {
            tuning,
            compiler: None,
            profiles: HashMap::default(),
            compiled: HashMap::default(),
            code_bytes: 0,
            account: Account::default(),
            fuel_until_sample,
            time_since_sample: 0,
        }
    }

    /// Forgets all blocks, because the cache was emptied.
    pub fn clear(&mut self) {
        self.profiles.clear();
        self.compiled.clear();
        self.code_bytes = 0;
    }

    /// Runs from a block, in threaded code and machine code as each is available.
    pub fn run(
        &mut self,
        block: BlockId,
        cache: &mut Cache,
        threaded: &mut ThreadedCode,
        frame: &mut Frame<'_>,
        statistics: &mut Statistics,
    ) -> Stop {
        let mut next = threaded.start_of(block);
        loop {
            let portion = frame.fuel.min(self.fuel_until_sample);
            let reserve = std::mem::replace(&mut frame.fuel, portion) - portion;
            let (pause, time) = threaded.run(next, &mut cache.cells, frame);
            self.fuel_until_sample -= portion - frame.fuel;
            self.time_since_sample += time + COST_OF_ENTRY;
            frame.fuel += reserve;

            let slot = match pause {
                Pause::AfterEdge(edge) => return Stop::AfterEdge(edge),
                Pause::BeforeSlot(slot) => slot,
            };
            next = if self.replace_unfit_code(slot, cache, threaded, statistics) {
                slot
            } else if let Some(stop) = self.run_compiled(slot, cache, threaded, frame, statistics) {
                let Stop::AfterEdge(edge) = stop else { return stop };
                let Some(target) = cache.graph.edge(edge).target else { return stop };
                threaded.start_of(target)
            } else if self.fuel_until_sample == 0 && threaded.may_use_fuel(slot) {
                // The slot is tried again with more fuel. If fuel was not its problem, it stops again.
                let edge = threaded.edge_using_fuel(slot, &cache.graph);
                self.take_sample(edge, cache, threaded, statistics);
                slot
            } else {
                return Stop::BeforeOp(threaded.first_op(slot));
            };
            if statistics.native_refusal.is_some() {
                self.drop_all_code(threaded);
                self.fuel_until_sample = u64::MAX;
            }
        }
    }

    /// Compiles the code for a slot again if it was specialised for other values, and says so.
    #[inline]
    fn replace_unfit_code(
        &mut self,
        slot: SlotId,
        cache: &Cache,
        threaded: &mut ThreadedCode,
        statistics: &mut Statistics,
    ) -> bool {
        let is_unfit = |it: &Compiled| it.code.unexpected_registers(&cache.cells).next().is_some();
        let unfit =
            self.compiled.get(&slot).is_some_and(is_unfit).then(|| self.drop_code(slot, threaded));
        let Some(Compiled { code, region, time_per_fuel, .. }) = unfit.flatten() else {
            return false;
        };
        let profile = self.profiles.entry(region.blocks[0]).or_default();
        profile.surprises.record(code.unexpected_registers(&cache.cells));
        self.compile_and_install(region, time_per_fuel, cache, threaded, statistics);
        true
    }

    /// Runs the machine code that stands in for a slot, if there is any.
    #[inline]
    fn run_compiled(
        &mut self,
        slot: SlotId,
        cache: &mut Cache,
        threaded: &mut ThreadedCode,
        frame: &mut Frame<'_>,
        statistics: &mut Statistics,
    ) -> Option<Stop> {
        let compiled = self.compiled.get_mut(&slot)?;
        let fuel = frame.fuel;
        let stop = compiled.code.run(&mut cache.cells, frame);
        let used = fuel - frame.fuel;
        statistics.native_fuel += used;
        statistics.native_entries += 1;
        self.account.earn_in_machine_code(
            used.saturating_mul(compiled.time_per_fuel).saturating_sub(2 * COST_OF_ENTRY),
        );

        compiled.entries += 1;
        compiled.fuel_used += used;
        let is_useless = compiled.entries >= TRIAL_ENTRIES && compiled.fuel_used < compiled.entries;
        if is_useless && self.tuning.compile_after.is_none() {
            self.drop_code(slot, threaded);
        }
        Some(stop)
    }

    #[inline(never)]
    fn take_sample(
        &mut self,
        edge: Option<EdgeId>,
        cache: &Cache,
        threaded: &mut ThreadedCode,
        statistics: &mut Statistics,
    ) {
        let graph = &cache.graph;
        let Some(block) = edge.and_then(|edge| graph.edge(edge).target) else {
            self.fuel_until_sample = 1;
            return;
        };
        self.fuel_until_sample = self.tuning.compile_after.unwrap_or(SAMPLE_INTERVAL).max(1);
        let time = std::mem::take(&mut self.time_since_sample);
        self.account.earn_in_threaded_code(time);
        let Some(region) = self.choose_region(block, time, graph) else { return };

        let edges = Some(region.inner_edges(graph));
        for block in &region.blocks {
            if let Some(profile) = self.profiles.get_mut(block) {
                profile.heat = 0;
                profile.next_attempt = 0;
            }
        }
        let profile = self.profiles.entry(block).or_default();
        if edges <= profile.compiled_edges {
            return;
        }
        profile.compiled_edges = edges;
        self.compile_and_install(region, time / SAMPLE_INTERVAL, cache, threaded, statistics);
    }

    /// Adds a sample to a block's heat, and returns a region if it is time to compile one.
    fn choose_region(&mut self, block: BlockId, time: u64, graph: &Graph) -> Option<Region> {
        if self.tuning.compile_after.is_some() {
            return Some(Region::reachable(graph, block, Scope::Everything));
        }
        let profile = self.profiles.entry(block).or_default();
        profile.heat += time;
        if profile.heat < profile.next_attempt.max(MIN_HEAT) || self.account.is_in_debt() {
            return None;
        }
        profile.next_attempt = profile.heat + profile.heat / 4;

        let is_hot = |region: &Region| {
            let heat =
                region.blocks.iter().filter_map(|block| self.profiles.get(block)).map(|it| it.heat);
            heat.sum::<u64>() >= heat_needed(region.ops(graph))
        };
        let region = |scope| Region::reachable(graph, block, scope).cycle(graph);
        let everything = region(Scope::Everything)?;
        if is_hot(&everything) {
            return Some(everything);
        }
        // Compiling the loop now and all the rest later costs more than waiting, unless the wait is long.
        let long_wait = heat_needed(everything.ops(graph));
        region(Scope::OwnLoop)
            .filter(|own| is_hot(own) && 8 * heat_needed(own.ops(graph)) < long_wait)
    }

    fn compile(
        &mut self,
        region: &Region,
        cache: &Cache,
        statistics: &mut Statistics,
    ) -> Result<MachineCode, Error> {
        let start = Instant::now();
        let compiler = match &mut self.compiler {
            Some(compiler) => compiler,
            missing => missing.insert(Compiler::new()?),
        };
        let mut listing = self.tuning.keeps_listing.then_some(&mut statistics.native_listing);
        if let Some(listing) = &mut listing {
            let _ = writeln!(listing, "\nmachine code for the blocks {:?}:", region.blocks);
        }
        let surprises = &self.profiles.entry(region.blocks[0]).or_default().surprises;
        let typical = &surprises.typical_registers(region, cache);
        let input =
            Input { graph: &cache.graph, region: &region.blocks, cells: &cache.cells, typical };
        let code = compiler.compile(input, listing)?;
        let ops = region.ops(&cache.graph);
        self.account.pay_for(ops);
        statistics.regions_compiled += 1;
        statistics.ops_compiled += ops;
        statistics.code_bytes += code.size();
        statistics.compile_time += start.elapsed();
        Ok(code)
    }

    #[inline(never)]
    fn compile_and_install(
        &mut self,
        region: Region,
        time_per_fuel: u64,
        cache: &Cache,
        threaded: &mut ThreadedCode,
        statistics: &mut Statistics,
    ) {
        let code = match self.compile(&region, cache, statistics) {
            Ok(code) => code,
            Err(error) => {
                statistics.native_refusal = Some(error.to_string());
                return;
            }
        };
        let slot = threaded.start_of(region.blocks[0]);
        self.drop_code(slot, threaded);
        let bytes = code.size().next_multiple_of(PAGE_BYTES);
        if self.code_bytes + bytes > MAX_CODE_BYTES {
            self.drop_all_code(threaded);
        }
        self.code_bytes += bytes;
        self.compiled
            .insert(slot, Compiled { code, region, time_per_fuel, entries: 0, fuel_used: 0 });
        threaded.set_diverted(slot, true);
    }

    fn drop_code(&mut self, slot: SlotId, threaded: &mut ThreadedCode) -> Option<Compiled> {
        let compiled = self.compiled.remove(&slot)?;
        self.code_bytes -= compiled.code.size().next_multiple_of(PAGE_BYTES);
        threaded.set_diverted(slot, false);
        Some(compiled)
    }

    fn drop_all_code(&mut self, threaded: &mut ThreadedCode) {
        self.compiled.keys().for_each(|&slot| threaded.set_diverted(slot, false));
        self.clear();
    }
}
