//! The native tier: moving between threaded code and machine code. `region.rs` finds the blocks that
//! are compiled together, `profiler.rs` says which, and the compiler is the crate `avm-jit`.
//!
//! Threaded code counts nothing for this. It gets its fuel in small portions, and so stops now and
//! then at a backward jump or a call. That is a sample of where the time goes, like a profiler's.
//! A hot region goes to the compiler's thread, and a later sample finds the code finished. The first
//! slot of each of its loops is then made to bail out, and the machine code runs instead.
//!
//! Both back ends do exactly the same, so nothing but speed depends on when the code arrives.

mod profiler;
mod region;

use avm_ir::{BlockId, Progress, Runtime, Stop};
use avm_jit::{Compilation, Error, Input, Job, MachineCode, Refusal};
use foldhash::HashMap;
use shared::internal::{Array, Module};

use self::profiler::{Profiler, SecondCore};
use self::region::{Region, Scope};
use super::cache::Cache;
use super::runtime::Runner;
use super::threaded::{Pause, SlotId, ThreadedCode};
use crate::engine::{Statistics, Tuning};

/// The fuel between two samples. It is a prime, so that it does not keep step with a loop.
const SAMPLE_INTERVAL: u64 = 1021;

/// If a loop is so long that the samples would be further apart than this time, they come sooner.
const MAX_TIME_PER_SAMPLE: u64 = 50_000;

/// Going into machine code and back takes as long as this many slots.
const COST_OF_ENTRY: u64 = 24;

/// After this many uses, an entry that mostly exits before its first backward jump is dropped.
const TRIAL_USES: u64 = 1024;

/// A region that is being compiled.
struct Pending {
    job: Job,
    ops: usize,
    samples_to_wait: u32,
}

pub struct NativeTier {
    tuning: Tuning,
    profiler: Profiler,
    installed: Installed,
    pending: Option<Pending>,
    second_core: SecondCore,
    /// The fuel from the last sample to the next, and what is left of it.
    interval: u64,
    fuel_until_sample: u64,
    time_since_sample: u64,
}

/// What became of a slot that bailed out.
enum Diversion {
    /// It has no machine code.
    None,
    /// The machine code of its block was dropped, so it works again.
    Removed(BlockId),
    Ran(Stop),
}

impl NativeTier {
    pub fn new(tuning: Tuning) -> Self {
        // The jump that enters lowered code is the first, and the one that is sampled is the last.
        let interval = tuning.compile_after.map_or(1, |count| count.saturating_sub(2));
        Self {
            tuning,
            profiler: Profiler::default(),
            installed: Installed::default(),
            pending: None,
            second_core: SecondCore::new(),
            interval,
            fuel_until_sample: interval,
            time_since_sample: 0,
        }
    }

    /// Forgets all blocks, because the cache was emptied.
    pub fn clear(&mut self) {
        self.profiler = Profiler::default();
        self.installed = Installed::default();
        self.pending = None;
    }

    /// Runs from a block, in threaded code and machine code as each is available.
    pub fn run(
        &mut self,
        block: BlockId,
        cache: &mut Cache,
        threaded: &mut ThreadedCode,
        runner: &mut Runner<'_, '_>,
        statistics: &mut Statistics,
    ) -> Option<Stop> {
        let mut next = threaded.start_of(block);
        loop {
            // Only the first round can find no frame. Machine code that finds none returns below.
            let mut frame = runner.inside.frame()?;
            let portion = frame.progress.fuel.min(self.fuel_until_sample);
            let reserve = std::mem::replace(&mut frame.progress.fuel, portion) - portion;
            let (pause, progress, time) =
                threaded.run(next, &mut cache.cells, frame, &mut runner.streams);
            self.fuel_until_sample -= portion - progress.fuel;
            self.time_since_sample += time + COST_OF_ENTRY;
            runner.inside.update(Progress { fuel: progress.fuel + reserve, ..progress });

            next = match pause {
                Pause::AfterEdge(edge) => return Some(Stop::AfterEdge(edge)),
                Pause::BeforeSlot(slot) => slot,
            };
            match self.divert(next, cache, threaded, runner, statistics) {
                Diversion::Ran(stop) => return Some(stop),
                Diversion::Removed(block) => {
                    self.warm(block, 0, runner, cache, threaded, statistics)
                }
                // The slot is tried again with more fuel. If fuel was not its problem, it stops again.
                Diversion::None if self.fuel_until_sample == 0 && threaded.may_use_fuel(next) => {
                    let edge = threaded.edge_using_fuel(next, &cache.graph);
                    match edge.and_then(|edge| cache.graph.edge(edge).target) {
                        Some(block) => {
                            let time = self.take_sample();
                            self.warm(block, time, runner, cache, threaded, statistics);
                        }
                        None => self.fuel_until_sample = 1,
                    }
                }
                Diversion::None => return Some(Stop::BeforeOp(threaded.first_op(next))),
            }
        }
    }

    /// Runs the machine code that stands in for a slot, if there is any.
    #[inline]
    fn divert(
        &mut self,
        slot: SlotId,
        cache: &mut Cache,
        threaded: &mut ThreadedCode,
        runner: &mut Runner<'_, '_>,
        statistics: &mut Statistics,
    ) -> Diversion {
        let Some((entry, code)) = self.installed.get(slot) else { return Diversion::None };
        let fuel = runner.inside.core.fuel;
        let stop =
            match code.run(entry.number, &mut cache.cells, &mut runner.inside, &mut runner.streams)
            {
                Ok(stop) => stop,
                Err(Refusal::NearLimit) => {
                    return Diversion::Ran(Stop::BeforeOp(threaded.first_op(slot)));
                }
                Err(refusal) => {
                    self.profiler.note_refusal(entry.block, entry.number == 0, refusal);
                    let block = entry.block;
                    self.installed.remove(slot, threaded);
                    return Diversion::Removed(block);
                }
            };
        let used = fuel - runner.inside.core.fuel;
        statistics.native_fuel += used;
        statistics.native_entries += 1;

        entry.uses += 1;
        entry.fuel_used += used;
        let is_useless = entry.uses >= TRIAL_USES && entry.fuel_used < entry.uses;
        if is_useless && self.tuning.compile_after.is_none() {
            self.installed.remove(slot, threaded);
        }
        Diversion::Ran(stop)
    }

    /// Plans the next sample, and returns the time since the last.
    fn take_sample(&mut self) -> u64 {
        let time = std::mem::take(&mut self.time_since_sample);
        let time_per_fuel = (time / self.interval.max(1)).max(1);
        let usual = (MAX_TIME_PER_SAMPLE / time_per_fuel).min(SAMPLE_INTERVAL);
        self.interval = self.tuning.compile_after.unwrap_or(usual).max(1);
        self.fuel_until_sample = self.interval;
        time
    }

    /// Adds to the heat of a block, and looks after the compiler. If that fails, it is not used again.
    #[inline(never)]
    fn warm(
        &mut self,
        block: BlockId,
        time: u64,
        runner: &Runner<'_, '_>,
        cache: &Cache,
        threaded: &mut ThreadedCode,
        statistics: &mut Statistics,
    ) {
        let module = runner.streams.module;
        let arrays = &runner.inside.core.heap.arrays[..module.array_names().count()];
        let outcome = self
            .start_if_hot(block, time, cache, arrays)
            .and_then(|()| self.install_if_ready(module, threaded, statistics));
        if let Err(error) = outcome {
            statistics.native_refusal = Some(error.to_string());
            self.installed.remove_all(threaded);
            self.fuel_until_sample = u64::MAX;
        }
        statistics.is_compiling = self.pending.is_some();
    }

    fn start_if_hot(
        &mut self,
        block: BlockId,
        time: u64,
        cache: &Cache,
        arrays: &[Array],
    ) -> Result<(), Error> {
        let graph = &cache.graph;
        let region = match self.tuning.compile_after {
            _ if self.pending.is_some() => None,
            Some(_) => Some(Region::reachable(graph, block, Scope::Everything)),
            None => self.profiler.add_sample(block, time, graph, &self.second_core),
        };
        let Some(region) = &region.filter(|region| self.profiler.take(region, graph)) else {
            return Ok(());
        };
        let guesses = self.profiler.guesses(region, cache, arrays);
        let input = Input::copy(&cache.graph, &region.blocks, &cache.cells, guesses);
        let job = Job::start(input, self.tuning.keeps_listing)?;
        let ops = region.ops(&cache.graph);
        self.pending = Some(Pending { job, ops, samples_to_wait: self.tuning.arrival_delay });
        Ok(())
    }

    fn install_if_ready(
        &mut self,
        module: &Module,
        threaded: &mut ThreadedCode,
        statistics: &mut Statistics,
    ) -> Result<(), Error> {
        let Tuning { compile_after, keeps_listing, .. } = self.tuning;
        let is_ready = |pending: &mut Pending| {
            let waits = compile_after.is_some() || keeps_listing || !self.second_core.is_usable();
            let is_due = pending.samples_to_wait == 0;
            pending.samples_to_wait = pending.samples_to_wait.saturating_sub(1);
            is_due && (waits || pending.job.is_finished())
        };
        let Some(Pending { job, ops, .. }) = self.pending.take_if(is_ready) else {
            return Ok(());
        };
        let Compilation { code, listing, origins, time } = job.finish()?;
        if let Some(announce) = self.tuning.announces_code {
            origins.into_iter().for_each(|(addresses, offset)| announce(module, addresses, offset));
        }
        statistics.regions_compiled += 1;
        statistics.ops_compiled += ops;
        statistics.code_bytes += code.size();
        statistics.compile_time += time;
        statistics.native_listing += &listing;
        if !self.installed.has_room_for(&code) {
            self.installed.remove_all(threaded);
            self.profiler = Profiler::default();
        }
        // A block that needed code of its own keeps that.
        let is_wanted = |number, block| number == 0 || self.profiler.wrong_guesses(block) == 0;
        self.installed.add(code, threaded, is_wanted);
        Ok(())
    }
}

/// The memory for machine code, counted in whole pages. Past it, all the code is dropped.
const MAX_CODE_BYTES: usize = 8 << 20;

/// A way into machine code.
struct Entry {
    block: BlockId,
    /// Its number in its code.
    number: usize,
    code: usize,
    uses: u64,
    fuel_used: u64,
}

/// The machine code that is in use, and the slots of threaded code that it stands in for.
#[derive(Default)]
struct Installed {
    codes: Vec<MachineCode>,
    entries: HashMap<SlotId, Entry>,
    bytes: usize,
}

impl Installed {
    fn has_room_for(&self, code: &MachineCode) -> bool {
        self.bytes + code.mapped_size() <= MAX_CODE_BYTES
    }

    /// Diverts the first slot of each entry for which `is_wanted` holds.
    fn add(
        &mut self,
        code: MachineCode,
        threaded: &mut ThreadedCode,
        is_wanted: impl Fn(usize, BlockId) -> bool,
    ) {
        for (number, block) in
            code.entries().enumerate().filter(|&(number, block)| is_wanted(number, block))
        {
            let slot = threaded.start_of(block);
            let entry = Entry { block, number, code: self.codes.len(), uses: 0, fuel_used: 0 };
            self.entries.insert(slot, entry);
            threaded.set_diverted(slot, true);
        }
        self.bytes += code.mapped_size();
        self.codes.push(code);
    }

    #[inline]
    fn get(&mut self, slot: SlotId) -> Option<(&mut Entry, &mut MachineCode)> {
        let entry = self.entries.get_mut(&slot)?;
        let code = &mut self.codes[entry.code];
        Some((entry, code))
    }

    fn remove(&mut self, slot: SlotId, threaded: &mut ThreadedCode) {
        self.entries.remove(&slot);
        threaded.set_diverted(slot, false);
    }

    fn remove_all(&mut self, threaded: &mut ThreadedCode) {
        for slot in std::mem::take(self).entries.into_keys() {
            threaded.set_diverted(slot, false);
        }
    }
}
