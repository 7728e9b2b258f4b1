//! The second tier: the dispatch loop. It runs bytecode on tagged values.
//!
//! The first tier spends most of its time on other things than the instruction itself. It decodes
//! it, jumps to its handler, and moves its values through memory. How to avoid that depends on
//! whether the processor can guess the jump to the handler, and so there are two loops:
//!
//! - In code that **repeats**, it can: it has seen the same instructions in the same order. What
//!   costs time is their number. So such code is decoded once (`decode.rs`), and neighbours are
//!   fused (`pattern.rs`). `execute.rs` has what each does, and `technique.rs` goes from one to the next.
//! - In code that runs **once**, it cannot, and a wrong guess takes longer than the instruction.
//!   Decoding ahead would not pay either. So such code runs where it lies in the file, and the
//!   commonest instructions share a handler that does not branch at all (`once.rs`).
//!
//! Neither loop raises a trap. It stops before an instruction that is rare or that fails, and the
//! first tier executes that one.

mod counts;
mod decode;
mod execute;
mod leap;
mod once;
mod pattern;
mod technique;

use std::fmt::Write;

use shared::internal::{Module, OutOfMemory, code};

pub use self::counts::{Counts, Function};
use self::decode::DecodedCode;
pub use self::execute::{Access, Accesses};
use self::execute::{Cursor, Interpreter};
pub use self::pattern::Pattern;
use crate::engine::{Technique, Tuning};
use crate::halt::Halt;
use crate::outside::Outside;
use crate::state::Core;
use crate::step::Flow;

/// A program of up to this many words is likely to be a formula, which its host runs many times.
const MAX_FORMULA_WORDS: usize = 1024;

/// Only the commands can choose a technique, or count. Other builds leave those handlers out.
const HAS_EVERY_TECHNIQUE: bool = cfg!(all(feature = "cli", not(target_family = "wasm")));

/// The dispatch tier of one machine.
pub struct Dispatcher {
    technique: Technique,
    fuses: bool,
    /// Made when code may first repeat: at a backward jump or a call, or at the end of a formula.
    decoded: Option<DecodedCode>,
    pub counts: Option<Box<Counts>>,
}

impl Dispatcher {
    pub fn new(Tuning { technique, skips_superinstructions, .. }: Tuning) -> Self {
        Self { technique, fuses: !skips_superinstructions, decoded: None, counts: None }
    }

    /// Counts what the run does. It must not have started yet.
    pub fn start_counting(&mut self, module: &Module) -> Result<(), OutOfMemory> {
        self.counts = Some(Box::new(Counts::new(module)?));
        Ok(())
    }

    /// Returns a line for each superinstruction: its place, its handler and its instructions.
    pub fn listing(&self, module: &Module) -> String {
        let mut text = String::new();
        for (offset, pattern) in self.decoded.iter().flat_map(DecodedCode::superinstructions) {
            let instructions = code::instructions(&module.code()[offset..]).take(pattern.length());
            let parts: Vec<_> =
                instructions.map(|(_, it)| module.instruction_text(it).to_string()).collect();
            let number = pattern.number().unwrap_or_default();
            let _ = writeln!(
                text,
                "    {:<11} #{number:<4} {}",
                module.place(offset),
                parts.join("; ")
            );
        }
        text
    }

    /// Runs until the program stops, and adds the instructions that it executes to `count`. Once
    /// that has reached `budget`, it also returns at the next place that may be hot.
    #[inline]
    pub fn run(
        &mut self,
        core: &mut Core,
        module: &Module,
        outside: &mut Outside<'_>,
        count: &mut u64,
        budget: u64,
    ) -> Result<Flow, Halt> {
        loop {
            // Past the budget, the loop below finds the place to return at: it stops at every jump.
            let decoded = self.decoded.as_mut().filter(|_| *count < budget);
            if decoded.is_some_and(|it| it.visit(core.offset, module, &mut core.registers)) {
                if !self.run_decoded(core, module, count, budget, None) {
                    continue;
                }
            } else {
                let instructions = once::run(core, module);
                *count += instructions;
                self.counts.iter_mut().for_each(|counts| counts.add_straight(instructions));
            }
            let offset = core.offset;
            let flow = core.step(module, outside)?;
            *count += 1;
            if let Some(counts) = &mut self.counts
                && let Some(instruction) = code::decode(module.code(), offset)
            {
                counts.add_step(instruction, core.offset);
            }
            let ends_formula = || flow == Flow::Exit && module.code().len() <= MAX_FORMULA_WORDS;
            if self.decoded.is_none() && (flow == Flow::Repeat || ends_formula()) {
                self.decoded = Some(
                    DecodedCode::new(module, &mut core.registers, self.fuses).unwrap_or_default(),
                );
            }
            if flow == Flow::Exit || flow == Flow::Repeat && *count >= budget {
                return Ok(flow);
            }
        }
    }

    /// Returns whether it has stopped at an instruction that needs the first tier.
    #[inline(always)]
    fn run_decoded(
        &mut self,
        core: &mut Core,
        module: &Module,
        count: &mut u64,
        budget: u64,
        accesses: Option<&mut Accesses>,
    ) -> bool {
        let Core { stack, registers, calls, saved, heap, .. } = core;
        // The interpreter has 32 bits for the depth.
        let limit = stack.limit().min(i32::MAX as usize).checked_sub(Pattern::WINDOW);
        let room = limit.map(|limit| limit.min(stack.room())).filter(|&room| stack.depth() <= room);
        let (Some(decoded), Some(room), Some(registers)) =
            (&self.decoded, room, registers.first_chunk_mut())
        else {
            return true;
        };
        let vm = &mut Interpreter {
            module,
            file: module.file(),
            entries: &decoded.entries,
            cursor: Cursor {
                offset: core.offset as u32,
                depth: stack.depth() as u32,
                countdown: -1,
            },
            slots: stack.slots_mut(room),
            registers,
            calls,
            saved,
            arrays: &mut heap.arrays,
            accesses,
            fuel: core.fuel,
        };
        let longest = if self.technique == Technique::Tail || !HAS_EVERY_TECHNIQUE {
            technique::MAX_CHAIN
        } else {
            i64::MAX as u64
        };
        while vm.cursor.countdown < 0 && *count < budget {
            let allowed = (budget - *count).min(longest) as i64;
            vm.cursor.countdown = allowed;
            match (&mut self.counts, self.technique) {
                _ if !HAS_EVERY_TECHNIQUE => technique::tail(vm),
                (None, Technique::Switch) => technique::switch(vm),
                (None, Technique::Call) => technique::call(vm, |_, _, _| {}),
                (None, Technique::Tail) => technique::tail(vm),
                (Some(counts), _) => technique::call(vm, |pattern, before, after| {
                    counts.add_dispatch(pattern, before, after)
                }),
            }
            *count += allowed.abs_diff(vm.cursor.countdown);
        }
        let Cursor { offset, depth, countdown } = vm.cursor;
        core.fuel = vm.fuel;
        core.offset = offset as usize;
        stack.set_depth(depth as usize);
        countdown >= 0 && decoded.entries[core.offset][0] != 0
    }
}
