//! When code moves to a faster tier. There is one idea: **the work on some code may take only a share
//! of the time that has already gone into running it.** So a program for which that work never pays
//! loses only that share. Each tier has a rule for it:
//!
//! - **Lowering** is cheap, and happens block by block. So it is paid from one [`Credit`], which all
//!   code earns. Without credit the run stays in the dispatch loop.
//! - **Compiling** is dear, and takes a whole region. So a region must have earned it alone: see
//!   [`time_to_earn_compiling`].
//!
//! Time is counted in instructions, or in slots of threaded code. Each takes about a nanosecond. The
//! worst case that we know is a loop that is too long for the cache of lowered code: see "Code that
//! the fast tiers cannot help" in `docs/performance.md`.

/// What a run can spend its credit on.
#[derive(Clone, Copy)]
pub enum Expense {
    /// Making the cache, which happens once.
    Cache,
    /// Going into lowered code and back, with this many registers and arrays.
    Entry(usize),
    /// Lowering a block of this many instructions.
    Block(usize),
    /// A cache that filled up before its code was of use. The loop is probably too long for it, and
    /// lowering that again and again would take as long as the dispatch loop needs to run it.
    WastedCache,
}

impl Expense {
    /// The prices are several times the true costs.
    const fn price(self) -> i64 {
        match self {
            Self::Cache => 4096,
            Self::Entry(variables) => 128 + 4 * variables as i64,
            Self::Block(instructions) => 640 + 80 * instructions as i64,
            Self::WastedCache => 1 << 26,
        }
    }
}

/// One long loop must not pay for lowering everything that follows it.
const MAX_CREDIT: i64 = 1 << 19;

/// The time that may be spent on lowering. It starts in debt, so a short run never makes the cache.
pub struct Credit {
    balance: i64,
    overdraft: i64,
}

impl Credit {
    pub const START: Self = Self { balance: -Expense::Cache.price(), overdraft: 0 };

    #[inline]
    pub fn earn(&mut self, time: u64) {
        self.balance = self.balance.saturating_add_unsigned(time).min(MAX_CREDIT);
    }

    pub fn pay(&mut self, expense: Expense) {
        self.balance = self.balance.saturating_sub(expense.price());
    }

    /// The time that the dispatch loop must still run before lowered code is worth entering.
    #[inline]
    pub fn time_until_entry(&self) -> u64 {
        (1 - self.balance).max(0) as u64
    }

    /// Whether one more block may be lowered.
    pub fn allows_block(&self) -> bool {
        self.balance > -self.overdraft
    }

    /// A run that leaves for lack of credit comes back at some other place. If it could lower only one
    /// block each time, a long loop would never become whole. So each time, it may go deeper into debt.
    pub fn note_refusal(&mut self) {
        self.overdraft = (4 * self.overdraft + Expense::Cache.price()).min(4 * MAX_CREDIT);
    }
}

/// Returns how long a region must have run before it is compiled, if that will take `cost`.
///
/// A run that has to wait for the compiler then takes at most a quarter longer than without it. With
/// a second core it goes on meanwhile, and loses only the time to hand the region over.
#[cfg(native_tier)]
pub const fn time_to_earn_compiling(cost: u64, has_second_core: bool) -> u64 {
    if has_second_core { cost / 12 } else { cost * 4 }
}
