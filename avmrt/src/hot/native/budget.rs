//! Whether compiling is worth its time.
//!
//! Time is counted in slots of threaded code, which take about a nanosecond each. It is not read
//! from a clock, so the same run always compiles the same regions. There are two rules:
//!
//! - A region must already have run for as long as compiling it will take, and a large one for
//!   much longer. Code that stops soon after it is compiled then loses little.
//! - Compiling is paid from an account that must not be in debt. Threaded code adds a small share
//!   of its time to it, and machine code the time that it saves. So a program for which compiling
//!   never pays loses only that small share.

/// Estimates of the compiler's time.
const COST_OF_REGION: u64 = 300_000;
const COST_OF_OP: u64 = 30_000;

/// For each this many operations, a region must have run for its cost once more.
const OPS_PER_EXTRA_WAIT: u64 = 200;

/// Threaded code adds one part in this many of its time to the account.
const SHARE_OF_THREADED_TIME: u64 = 12;

/// One long loop must not pay for compiling everything that follows it.
const MAX_BALANCE: i64 = 20_000_000;

/// The least time for which any region must have run.
pub const MIN_HEAT: u64 = COST_OF_REGION;

fn cost(ops: usize) -> u64 {
    COST_OF_REGION + COST_OF_OP * ops as u64
}

/// The time for which a region of this many operations must have run.
pub fn heat_needed(ops: usize) -> u64 {
    cost(ops) + cost(ops) * ops as u64 / OPS_PER_EXTRA_WAIT
}

#[derive(Default)]
pub struct Account {
    balance: i64,
}

impl Account {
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
        self.balance = self.balance.saturating_sub_unsigned(cost(ops));
    }

    fn earn(&mut self, amount: u64) {
        self.balance = self.balance.saturating_add_unsigned(amount).min(MAX_BALANCE);
    }
}
