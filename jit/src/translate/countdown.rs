//! In a counted loop, one comparison stands for the loop's own test and for that of the fuel.
//!
//! The code works out at the start how many *free* jumps back would pass both:
//!
//! ```text
//! head: if i > n, leave                    head: if i > n, leave
//!                                                free = min(n - i, fuel)
//!                                                stop = i + free + 1
//!       ...                    becomes     body: ...
//!       i = i + 1                                i = i + 1
//!                                                if i != stop, go to body
//!       use fuel, go to head                     use fuel, go to head
//! ```
//!
//! The last jump back is the ordinary one, so too little fuel is no special case. In the body the fuel
//! follows from the counter, and only an exit computes it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use shared::Type;
use shared::internal::Condition;

use super::builder::{Builder, Known};
use super::places::Place;
use crate::context::FUEL;
use crate::counted::{CountedLoop, Limit};

/// What the start of a counted loop has worked out for its end.
pub struct Countdown {
    counted: CountedLoop,
    body: Block,
    /// The places that each turn passes to the next.
    passed: Vec<Place>,
    limit: Value,
    stop: Value,
    /// The fuel at the start of the last turn.
    last_fuel: Value,
}

impl Builder<'_> {
    /// Starts the body. `at_head` is what was at hand at the loop's first block, which gets `passed`.
    pub fn begin_countdown(
        &mut self,
        counted: CountedLoop,
        mut passed: Vec<Place>,
        at_head: Known,
    ) -> Countdown {
        let CountedLoop { counter, step, cost, .. } = counted;
        let first = self.read(counter, Type::Int64);
        let limit = match counted.limit {
            Limit::In(cell) => self.read(cell, Type::Int64),
            Limit::Known(number) => self.ins().iconst(I64, number),
        };
        let fuel = self.value_of(Place::Word(FUEL));
        let free = self.free_jumps(counted, [first, limit], fuel);
        let last =
            if step > 0 { self.ins().iadd(first, free) } else { self.ins().isub(first, free) };
        // Cranelift neither moves nor rewrites this form of a sum. Any other would end up in the loop.
        let step_value = self.ins().iconst(I64, step);
        let (stop, _) = self.ins().sadd_overflow(last, step_value);
        let price = self.ins().imul_imm_s(free, cost);
        let last_fuel = self.ins().isub(fuel, price);

        passed.retain(|&place| place != Place::Word(FUEL));
        let body = self.new_block();
        let arguments = self.arguments(&passed);
        self.ins().jump(body, &arguments);
        self.continue_in(body);
        self.known = at_head;
        for &place in &passed {
            let value = self.cursor.func.dfg.append_block_param(body, place.ty());
            self.known.values.insert(place, value);
        }
        let now = self.read(counter, Type::Int64);
        let from_stop = self.ins().isub(stop, now);
        let turns_left = self.ins().imul_imm_s(from_stop, step);
        let jumps_left = self.ins().iadd_imm_s(turns_left, -1);
        let unused = self.ins().imul_imm_s(jumps_left, cost);
        let fuel = self.ins().iadd(last_fuel, unused);
        self.known.values.insert(Place::Word(FUEL), fuel);
        Countdown { counted, body, passed, limit, stop, last_fuel }
    }

    /// Comes before the jump back, and takes it if it is free.
    pub fn end_countdown(&mut self, countdown: &Countdown) {
        let &Countdown { counted, body, ref passed, limit, stop, last_fuel } = countdown;
        self.commit();
        let deferred: Vec<_> =
            self.deferred.iter().copied().filter(|it| passed.contains(it)).collect();
        self.store_all_but(&deferred);
        let counter = self.read(counted.counter, Type::Int64);
        let is_last = self.ins().icmp(IntCC::Equal, counter, stop);
        self.assume(|this| {
            let fuel = this.value_of(Place::Word(FUEL));
            let has_fuel = this.ins().icmp_imm_s(IntCC::SignedGreaterThan, fuel, 0);
            let goes_on = this.compare(Type::Int64, counted.condition, counter, limit);
            let is_free = this.ins().band(has_fuel, goes_on);
            this.ins().bor(is_last, is_free)
        });
        let arguments = self.arguments(passed);
        let last = self.new_block();
        self.ins().brif(is_last, last, &[], body, &arguments);
        self.continue_in(last);
        // With these, nothing after the loop needs the counter of the turn before.
        let fuel = self.ins().iadd_imm_s(last_fuel, 1 - counted.cost);
        self.known.values.insert(Place::Word(FUEL), fuel);
        self.known.values.insert(Place::Integer(counted.counter), stop);
    }

    /// Returns how many jumps back both the limit and the fuel allow. Distances are unsigned.
    fn free_jumps(
        &mut self,
        counted: CountedLoop,
        [first, limit]: [Value; 2],
        fuel: Value,
    ) -> Value {
        let CountedLoop { step, condition, cost, body: (_, skipped), .. } = counted;
        let zero = self.ins().iconst(I64, 0);
        let [low, high] = if step > 0 { [first, limit] } else { [limit, first] };
        let distance = self.ins().isub(high, low);
        let is_inclusive = matches!(condition, Condition::LessOrEqual | Condition::GreaterOrEqual);
        let mut wanted = self.ins().iadd_imm_s(distance, if is_inclusive { 0 } else { -1 });
        // With its test at the end, a loop may start past its limit.
        if skipped == 0 {
            let is_before = self.compare(Type::Int64, condition, first, limit);
            wanted = self.ins().select(is_before, wanted, zero);
        }
        // Inlined calls may have used the fuel that is reserved for them.
        let fuel = if self.places.reserved_fuel > 0 { self.ins().smax(fuel, zero) } else { fuel };
        let affordable =
            self.ins().ushr_imm_u(fuel, i64::from((cost as u64).next_power_of_two().ilog2()));
        self.ins().umin(wanted, affordable)
    }
}
