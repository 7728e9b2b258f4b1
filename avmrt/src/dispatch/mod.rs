//! The second tier: the dispatch loop. It runs bytecode on tagged values.
//!
//! The first tier spends most of its time on other things than the instruction itself. It decodes
//! it, jumps to its handler, and moves its values through memory. How to avoid that depends on
//! whether the processor can guess the jump to the handler, and so there are two loops:
//!
//! - In code that **repeats**, it can: it has seen the same instructions in the same order. What
//!   costs time is their number. So such code is decoded once, with neighbours fused into one
//!   operation (`decode.rs`), and each operation (`execute.rs`) jumps straight to the next
//!   (`repeated.rs`).
//! - In code that runs **once**, it cannot, and a wrong guess takes longer than the instruction.
//!   Decoding ahead would not pay either. So such code runs where it lies in the file, and the
//!   commonest instructions share a handler that does not branch at all (`once.rs`).
//!
//! Neither loop raises a trap. It stops before an instruction that is rare or that fails, and the
//! first tier executes that one.

mod decode;
mod execute;
mod form;
mod once;
mod repeated;
mod window;

use shared::internal::Module;

use self::decode::DecodedCode;
use self::repeated::Stop;
use crate::halt::Halt;
use crate::outside::Outside;
use crate::state::Core;
use crate::step::Flow;

/// A program of up to this many words is likely to be a formula, which its host runs many times.
const MAX_FORMULA_WORDS: usize = 1024;

/// The dispatch tier of one machine.
#[derive(Default)]
pub struct Dispatcher {
    /// Made when code may first repeat: at a backward jump or a call, or at the end of a formula.
    decoded: Option<DecodedCode>,
}

impl Dispatcher {
    pub fn decoded_ops(&self) -> usize {
        self.decoded.as_ref().map_or(0, |decoded| decoded.ops.len())
    }

    /// Runs until the program stops, and adds the instructions that it executes to `count`. Once
    /// that has reached `budget`, it also returns at the next place that may be hot.
    pub fn run(
        &mut self,
        core: &mut Core,
        module: &Module,
        outside: &mut Outside<'_>,
        count: &mut u64,
        budget: u64,
    ) -> Result<Flow, Halt> {
        loop {
            if let Some(decoded) = &mut self.decoded
                && decoded.visit(core, module)
            {
                match repeated::run(core, decoded, count, budget) {
                    Stop::AtUndecodedCode => continue,
                    Stop::OverBudget => return Ok(Flow::Repeat),
                    Stop::ForFirstTier => {}
                }
            } else {
                *count += once::run(core, module);
            }
            let flow = core.step(module, outside)?;
            *count += 1;
            let ends_formula = || flow == Flow::Exit && module.code().len() <= MAX_FORMULA_WORDS;
            if self.decoded.is_none() && (flow == Flow::Repeat || ends_formula()) {
                self.decoded = Some(DecodedCode::new(core, module).unwrap_or_default());
            }
            if flow == Flow::Exit || flow == Flow::Repeat && *count >= budget {
                return Ok(flow);
            }
        }
    }
}
