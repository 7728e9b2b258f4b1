//! Whether compiling is worth its time.
//!
//! Time is counted in slots of threaded code, which take about a nanosecond each. There are two rules:
//!
//! - A region must already have run for as long as compiling it will cost. Code that stops soon
//!   after it is compiled then loses little.
//! - Compiling is paid from an account that must not be in debt. Threaded code adds a small share
//!   of its time to it, and machine code the time that it saves. So a program for which compiling
//!   never pays loses only that small share.
//!
//! With a second core the run goes on meanwhile, so compiling costs it only a part of that time.

use std::thread;

use shared::internal::check_available;

/// Estimates of the compiler's time.
const COST_OF_REGION: u64 = 300_000;
const COST_OF_OP: u64 = 20_000;

/// The run loses one part in this many of the time that the compiler takes on another core.
const SHARE_OF_OTHER_CORE: u64 = 12;

/// Threaded code adds one part in this many of its time to the account.
const SHARE_OF_THREADED_TIME: u64 = 12;

/// One long loop must not pay for compiling everything that follows it.
const MAX_BALANCE: i64 = 20_000_000;

/// The least time for which any region must have run.
pub const MIN_HEAT: u64 = COST_OF_REGION / SHARE_OF_OTHER_CORE;

/// The compiler aborts if it is refused memory. So it runs beside the program only if there is more
/// memory than that is likely to take meanwhile.
const PLENTY_OF_BYTES: usize = 3 << 29;

#[derive(Default)]
pub struct Account {
    balance: i64,
    /// Asking the system takes a while, so that is put off until it matters.
    compiles_in_background: std::sync::OnceLock<bool>,
}

impl Account {
    pub fn compiles_in_background(&self) -> bool {
        *self.compiles_in_background.get_or_init(|| {
            thread::available_parallelism().is_ok_and(|cores| cores.get() > 1)
                && check_available(PLENTY_OF_BYTES).is_ok()
        })
    }

    /// Returns the time that the run loses by compiling this many operations.
    pub fn cost(&self, ops: usize) -> u64 {
        let time = COST_OF_REGION + COST_OF_OP * ops as u64;
        if self.compiles_in_background() { time / SHARE_OF_OTHER_CORE } else { time }
    }

    pub fn is_in_debt(&self) -> bool {
        self.balance < 0
    }

    pub fn earn_in_threaded_code(&mut self, time: u64) {
        self.earn(time / SHARE_OF_THREADED_TIME);
    }

    /// `time` is what the same work would have taken in threaded code.
    pub fn earn_in_machine_code(&mut self, time: u64) {
        self.earn(time / 2);
    }

    pub fn pay_for(&mut self, ops: usize) {
        self.balance = self.balance.saturating_sub_unsigned(self.cost(ops));
    }

    fn earn(&mut self, amount: u64) {
        self.balance = self.balance.saturating_add_unsigned(amount).min(MAX_BALANCE);
    }
}
