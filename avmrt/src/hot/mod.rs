//! The third tier: loops, lowered to typed three-address code.
//!
//! In a loop the branches are predictable, and the time goes into moving values over the stack,
//! looking at their types and dispatching. Lowering removes most of all three: `load i`, `push`,
//! `add`, `dup`, `store i`, `load n`, `jlt` become one operation on untagged cells.
//!
//! Code is lowered a block at a time when the run first reaches it, for the types that it has at
//! that moment. Arriving with other types makes another version of the block, so no operation
//! tests a type, and there is no analysis to get wrong. This is lazy basic block versioning.
//!
//! | File | Job |
//! |---|---|
//! | `state.rs` | what is known at one point of lowered code, and how to enter and leave there |
//! | `op.rs` | the operations |
//! | `lower.rs` | instructions to operations |
//! | `fuse.rs` | two operations to one |
//! | `cache.rs` | the blocks lowered so far |
//! | `run.rs` | the handlers that run operations |
//! | `calculate.rs` | their arithmetic |
//!
//! This file decides when all that is worth it, by keeping an account. Running earns credit, and
//! lowering and entering spend it. Without credit the run stays in the dispatch loop, so whatever
//! a program does, the time lost here is a small share of the time that it takes anyway.

mod cache;
mod calculate;
mod fuse;
mod lower;
mod op;
mod run;
mod state;

use std::io::Write;

use shared::internal::bytecode::Module;

use self::cache::Cache;
use self::op::Stage;
use self::run::Pause;
use self::state::State;
use crate::engine::Engine;
use crate::step::{Core, Halt};

// An instruction in the dispatch loop earns 1, and so does a backward jump in lowered code. The
// prices are several times the true costs; the `awkward` benchmarks show what is lost at worst.
const PRICE_OF_CACHE: i64 = 4096;
const PRICE_OF_ENTRY: i64 = 128;
const PRICE_OF_REGISTER: i64 = 4;
const PRICE_OF_BLOCK: i64 = 640;
const PRICE_OF_INSTRUCTION: i64 = 80;
/// One long loop must not pay for lowering everything that follows it.
const MAX_CREDIT: i64 = 1 << 19;

/// The lowered code of one machine, and its account.
pub struct HotTier {
    engine: Engine,
    credit: i64,
    cache: Option<Cache>,
}

impl HotTier {
    pub fn new(engine: Engine) -> Self {
        Self { engine, credit: -PRICE_OF_CACHE, cache: None }
    }

    /// Short runs do not add up to a hot one, or repeating a run could allocate the cache.
    pub fn reset(&mut self) {
        if self.cache.is_none() {
            self.credit = -PRICE_OF_CACHE;
        }
    }

    #[inline]
    pub fn earn(&mut self, amount: u64) {
        self.credit = self.credit.saturating_add_unsigned(amount).min(MAX_CREDIT);
    }

    #[inline]
    pub fn has_credit(&self) -> bool {
        match self.engine {
            Engine::Full | Engine::Unfused => self.credit > 0,
            Engine::Eager => true,
            Engine::Stepwise | Engine::Dispatch => false,
        }
    }

    /// Takes the run as far as lowered code can, and leaves `core` ready for the dispatch loop.
    #[inline(never)]
    pub fn run(
        &mut self,
        core: &mut Core,
        module: &Module,
        out: &mut dyn Write,
    ) -> Result<(), Halt> {
        let fuses = self.engine != Engine::Unfused;
        let mut cache = self.cache.take().unwrap_or_else(|| Cache::new(fuses));
        if cache.is_full() {
            cache.clear();
        }
        let registers = module.register_count();
        let entry = State::enter(core, registers, &mut cache);
        let (exit, outcome) = self.follow_blocks(&mut cache, entry, core, module, out);
        exit.leave(core, registers, &cache);
        self.credit -= PRICE_OF_ENTRY + PRICE_OF_REGISTER * registers as i64;
        self.cache = Some(cache);
        outcome
    }

    /// Runs from `state`, lowering blocks as they are reached. Gives the state in which it stopped.
    fn follow_blocks(
        &mut self,
        cache: &mut Cache,
        mut state: State,
        core: &mut Core,
        module: &Module,
        out: &mut dyn Write,
    ) -> (State, Result<(), Halt>) {
        let mut link = None;
        loop {
            let mut next = match cache.connect(link, &state) {
                Some(block) => block,
                None if self.has_credit() && !cache.is_full() => {
                    let block = cache.begin_block(link, &state);
                    let [_, top] = core.stack.top_two();
                    let instructions = lower::lower_block(cache, module, state, top.ty());
                    self.credit -= PRICE_OF_BLOCK + PRICE_OF_INSTRUCTION * instructions as i64;
                    block
                }
                None => return (state, Ok(())),
            };
            // Lowered code does not count the values that it holds in cells. Near the limit the
            // dispatch loop takes over, so `stack-limit` comes on exactly the same instruction.
            let ceiling = core.stack.limit().checked_sub(cache.widest_window);
            let ceiling = ceiling.map(|ceiling| ceiling.min(core.stack.room()));
            let Some(ceiling) = ceiling.filter(|&ceiling| core.stack.depth() <= ceiling) else {
                return (state, Ok(()));
            };
            (link, state) = loop {
                let fuel = core.fuel;
                let pause = run::run(&cache.ops, &mut cache.cells, core, ceiling, next);
                self.earn(fuel - core.fuel);
                match pause {
                    Pause::Unlinked(link) => break (Some(link), cache.destination(link)),
                    Pause::At(op) if cache.ops[op].form().tail != Stage::Step => {
                        return (cache.origin(op), Ok(()));
                    }
                    Pause::At(op) => {
                        core.offset = cache.origin(op).offset as usize;
                        if let Err(halt) = core.step(module, out) {
                            return (cache.origin(op), Err(halt));
                        }
                        next = op + 1;
                    }
                }
            };
        }
    }
}
