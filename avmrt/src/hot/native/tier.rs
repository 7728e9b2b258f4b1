//! Moving between threaded code and machine code.
//!
//! Threaded code counts nothing for this. It gets its fuel in small portions, and so stops now and
//! then at a backward jump or a call. That is a sample of where the time goes, like a profiler's.
//! A hot region goes to the compiler's thread, and a later sample finds the code finished. The first
//! slot of each of its loops is then made to bail out, and the machine code runs instead.
//!
//! Both back ends do exactly the same, so nothing but speed depends on when the code arrives.

use avm_ir::{BlockId, Progress, Runtime, Stop};
use avm_jit::{Compilation, Error, Input, Job};

use super::budget::Account;
use super::installed::Installed;
use super::profiler::Profiler;
use super::region::{Region, Scope};
use crate::engine::{Statistics, Tuning};
use crate::hot::cache::Cache;
use crate::hot::runtime::Runner;
use crate::hot::threaded::{Pause, SlotId, ThreadedCode};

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
    time_per_fuel: u64,
    samples_to_wait: u32,
}

pub struct NativeTier {
    tuning: Tuning,
    profiler: Profiler,
    installed: Installed,
    pending: Option<Pending>,
    account: Account,
    /// The fuel from the last sample to the next, and what is left of it.
    interval: u64,
    fuel_until_sample: u64,
    time_since_sample: u64,
    /// The time that threaded code took for each unit of fuel, between the last two samples.
    time_per_fuel: u64,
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
            account: Account::default(),
            interval,
            fuel_until_sample: interval,
            time_since_sample: 0,
            time_per_fuel: 1,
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
                Diversion::Removed(block) => self.warm(block, 0, cache, threaded, statistics),
                // The slot is tried again with more fuel. If fuel was not its problem, it stops again.
                Diversion::None if self.fuel_until_sample == 0 && threaded.may_use_fuel(next) => {
                    let edge = threaded.edge_using_fuel(next, &cache.graph);
                    match edge.and_then(|edge| cache.graph.edge(edge).target) {
                        Some(block) => {
                            let time = self.take_sample();
                            self.warm(block, time, cache, threaded, statistics);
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
        if code.unexpected_cells(entry.number, &cache.cells).next().is_some() {
            // Only the facts at the first entry are guesses. The others follow from those.
            let unexpected = code.unexpected_cells(entry.number, &cache.cells);
            self.profiler.note_wrong_guess(entry.block, unexpected.filter(|_| entry.number == 0));
            let block = entry.block;
            self.installed.remove(slot, threaded);
            return Diversion::Removed(block);
        }
        let fuel = runner.inside.core.fuel;
        let Some(stop) =
            code.run(entry.number, &mut cache.cells, &mut runner.inside, &mut runner.streams)
        else {
            return Diversion::Ran(Stop::BeforeOp(threaded.first_op(slot)));
        };
        let used = fuel - runner.inside.core.fuel;
        statistics.native_fuel += used;
        statistics.native_entries += 1;
        let saved = used.saturating_mul(entry.time_per_fuel).saturating_sub(2 * COST_OF_ENTRY);
        self.account.earn_in_machine_code(saved);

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
        self.time_per_fuel = (time / self.interval.max(1)).max(1);
        let usual = (MAX_TIME_PER_SAMPLE / self.time_per_fuel).min(SAMPLE_INTERVAL);
        self.interval = self.tuning.compile_after.unwrap_or(usual).max(1);
        self.fuel_until_sample = self.interval;
        self.account.earn_in_threaded_code(time);
        time
    }

    /// Adds to the heat of a block, and looks after the compiler. If that fails, it is not used again.
    #[inline(never)]
    fn warm(
        &mut self,
        block: BlockId,
        time: u64,
        cache: &Cache,
        threaded: &mut ThreadedCode,
        statistics: &mut Statistics,
    ) {
        let outcome = self
            .start_if_hot(block, time, cache)
            .and_then(|()| self.install_if_ready(threaded, statistics));
        if let Err(error) = outcome {
            statistics.native_refusal = Some(error.to_string());
            self.installed.remove_all(threaded);
            self.fuel_until_sample = u64::MAX;
        }
        statistics.is_compiling = self.pending.is_some();
    }

    fn start_if_hot(&mut self, block: BlockId, time: u64, cache: &Cache) -> Result<(), Error> {
        let graph = &cache.graph;
        let region = match self.tuning.compile_after {
            _ if self.pending.is_some() => None,
            Some(_) => Some(Region::reachable(graph, block, Scope::Everything)),
            None => self.profiler.add_sample(block, time, graph, &self.account),
        };
        let Some(region) = &region.filter(|region| self.profiler.take(region, graph)) else {
            return Ok(());
        };
        let time_per_fuel = self.time_per_fuel;
        let guesses = self.profiler.guesses(region, cache);
        let input = Input::copy(&cache.graph, &region.blocks, &cache.cells, guesses);
        let job = Job::start(input, self.tuning.keeps_listing)?;
        let ops = region.ops(&cache.graph);
        self.account.pay_for(ops);
        self.pending =
            Some(Pending { job, ops, time_per_fuel, samples_to_wait: self.tuning.arrival_delay });
        Ok(())
    }

    fn install_if_ready(
        &mut self,
        threaded: &mut ThreadedCode,
        statistics: &mut Statistics,
    ) -> Result<(), Error> {
        let Tuning { compile_after, keeps_listing, .. } = self.tuning;
        let is_ready = |pending: &mut Pending| {
            let waits =
                compile_after.is_some() || keeps_listing || !self.account.compiles_in_background();
            let is_due = pending.samples_to_wait == 0;
            pending.samples_to_wait = pending.samples_to_wait.saturating_sub(1);
            is_due && (waits || pending.job.is_finished())
        };
        let Some(Pending { job, ops, time_per_fuel, .. }) = self.pending.take_if(is_ready) else {
            return Ok(());
        };
        let Compilation { code, listing, time } = job.finish()?;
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
        self.installed.add(code, time_per_fuel, threaded, is_wanted);
        Ok(())
    }
}
