//! The dispatch loop as a debugger uses it: a *leap* runs many instructions that need no look in
//! between, and ends before one that does.
//!
//! The loop itself tests nothing for that. Such an instruction, a *barrier*, is never decoded.

use shared::internal::Module;

use super::Dispatcher;
use super::decode::DecodedCode;
use super::execute::Accesses;
use super::pattern::Pattern;
use crate::state::Core;

impl Dispatcher {
    /// Prepares leaps that end before each of these offsets, which are in ascending order.
    pub fn set_barriers(&mut self, core: &mut Core, module: &Module, offsets: Vec<usize>) {
        if self.decoded.as_ref().and_then(|it| it.barriers.as_ref()) == Some(&offsets) {
            return;
        }
        // Without memory for decoded code, no leap gets anywhere.
        let mut decoded = DecodedCode::new(module, &mut core.registers, true).unwrap_or_default();
        decoded.barriers = Some(offsets);
        self.decoded = Some(decoded);
    }

    /// Executes at most `most` instructions, and returns how many. None of them reads, prints or traps.
    #[inline]
    pub fn leap(
        &mut self,
        core: &mut Core,
        module: &Module,
        most: u64,
        accesses: &mut Accesses,
    ) -> u64 {
        // The loop may go past its budget by one superinstruction.
        let budget = most.saturating_sub(Pattern::MAX_LENGTH as u64);
        let mut count = 0;
        // Code is decoded where it is visited. So each place at which the loop ends gets a visit too.
        while count < budget
            && let Some(decoded) = &mut self.decoded
            && decoded.visit(core.offset, module, &mut core.registers)
            && !self.run_decoded(core, module, &mut count, budget, Some(accesses))
        {}
        count
    }
}
