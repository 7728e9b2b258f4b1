//! The typed tier's back end: direct-threaded code, in safe Rust.
//!
//! Lowering has already removed the stack and the type tags. What is left of an operation such as
//! `i = i + 1` is tiny: two loads, an addition, a check and a store. Finding out what to do next,
//! which is called *dispatch*, now costs more than doing it. So this module makes each dispatch
//! cheap (`handlers.rs`), and needs fewer of them (`select.rs`).
//!
//! The code is an array of *slots*. A slot holds a pointer to the function that executes it, its
//! *handler*, and the numbers of the cells that it uses. It works in one type, and does up to two
//! operations, a *head* and a *tail*:
//!
//! ```text
//! value = a HEAD b        a * b          i + 1               items[i + 1]
//! value TAIL c            value + c      jump if value < n   other[j] = value
//! to = value
//! ```
//!
//! The type, the head and the tail together are the slot's *form*. Each form has its own handler.
//!
//! A slot is atomic. If either part cannot finish, it writes nothing and *bails out*: the lower
//! tiers run the same instructions again, and raise the trap if there is one. So no handler needs
//! to know what went wrong, or how to report it.
//!
//! A good order for reading:
//!
//! 1. `form.rs` lists the heads and the tails.
//! 2. `select.rs` turns one operation into a slot, and two slots into one.
//! 3. `handlers.rs` executes slots. It has a worked example.
//! 4. This file keeps the slots of all blocks, and links their jumps.

mod form;
mod handlers;
mod select;

use avm_ir::{BlockId, Cells, EdgeId, Frame, Graph, Op, OpId, Progress, Streams, is_temporary};

use self::form::{FORMS, Fields, Form, Tail};
use self::handlers::{Context, MAX_CHAIN, ReturnTable, Slot, handler};
use self::select::{FIRST_EDGE_TARGET, fuse, select};
use super::cache::{MAX_BLOCKS, MAX_EDGES, MAX_OPS};

const _: () = assert!(MAX_OPS <= FIRST_EDGE_TARGET as usize);

/// The index of a slot.
pub type SlotId = u16;

/// Why threaded code stopped.
#[derive(Clone, Copy)]
pub enum Pause {
    /// It took an edge that is not linked yet.
    AfterEdge(EdgeId),
    /// This slot bailed out.
    BeforeSlot(SlotId),
}

pub struct ThreadedCode {
    slots: Vec<Slot>,
    /// For each slot, its form and the first operation that it stands for.
    sources: Vec<(Form, OpId)>,
    /// The first slot of each block.
    starts: Vec<SlotId>,
    /// The slot that each edge leaves from.
    edge_slots: Vec<SlotId>,
    returns: ReturnTable,
    fuses: bool,
}

impl ThreadedCode {
    pub fn new(fuses: bool) -> Self {
        Self {
            slots: Vec::with_capacity(MAX_OPS),
            sources: Vec::with_capacity(MAX_OPS),
            starts: Vec::with_capacity(MAX_BLOCKS),
            edge_slots: Vec::with_capacity(MAX_EDGES),
            returns: ReturnTable::new(),
            fuses,
        }
    }

    pub fn clear(&mut self) {
        self.slots.clear();
        self.sources.clear();
        self.starts.clear();
        self.edge_slots.clear();
        self.returns.clear();
    }

    pub fn start_of(&self, block: BlockId) -> SlotId {
        self.starts[usize::from(block)]
    }

    /// The first operation that a slot stands for.
    pub fn first_op(&self, slot: SlotId) -> OpId {
        self.sources[usize::from(slot)].1
    }

    /// Returns the name of each form that has a handler.
    pub fn form_names() -> Vec<String> {
        FORMS.iter().map(Form::to_string).collect()
    }

    /// Returns, for each slot, the name of its form and the first operation that it stands for.
    pub fn slot_forms(&self) -> impl Iterator<Item = (String, OpId)> {
        self.sources.iter().map(|&(form, op)| (form.to_string(), op))
    }

    /// Adds the newest block of `graph`. `via` is the edge that leads to it.
    pub fn add_block(&mut self, graph: &Graph, block: BlockId, via: Option<EdgeId>) {
        // A jump to the very next slot is better left out.
        if let (Some(edge), Some(&(_, last))) = (via, self.sources.last())
            && graph.op(last) == (Op::Jump { edge })
            && !graph.edge(edge).uses_fuel
            && self.starts.last().is_some_and(|&start| usize::from(start) + 1 < self.slots.len())
        {
            self.slots.pop();
            self.sources.pop();
        }
        let start = self.slots.len();
        self.starts.push(start as SlotId);
        self.edge_slots.resize(graph.edges.len(), 0);
        for (id, op) in graph.ops_of(block) {
            // The last operation of a block is a jump of some kind, and those need no liveness.
            let after = graph.origins.get(usize::from(id) + 1);
            let is_live = |cell| !is_temporary(cell) || after.is_none_or(|state| state.holds(cell));
            let mut selected = select(op, graph);
            let mut first_op = id;
            if self.fuses
                && let (Some(last), Some(&(form, last_op))) =
                    (self.slots[start..].last(), self.sources.last())
                && let Some(fused) = fuse((form, last.fields), selected, is_live)
            {
                selected = fused;
                first_op = last_op;
                self.slots.pop();
                self.sources.pop();
            }
            if let Some(edge) = op.edge() {
                self.edge_slots[usize::from(edge)] = self.slots.len() as SlotId;
            }
            self.push(selected, first_op);
        }
    }

    /// Makes an edge lead straight to a block from now on.
    pub fn link(&mut self, edge: EdgeId, block: BlockId) {
        let start = self.start_of(block);
        let index = usize::from(self.edge_slots[usize::from(edge)]);
        let has_second_target =
            matches!(self.sources[index].0.tail, Tail::PullTwo | Tail::RestoreTwo);
        let Fields { target, b, .. } = &mut self.slots[index].fields;
        if *target == FIRST_EDGE_TARGET + edge {
            *target = start;
        } else if has_second_target && *b == FIRST_EDGE_TARGET + edge {
            *b = start;
        }
    }

    /// Makes the `Return` with the edge `otherwise` lead straight to a block, if it returns to
    /// `offset`. Returns whether it did not do so before.
    pub fn link_return(&mut self, otherwise: EdgeId, offset: u32, block: BlockId) -> bool {
        self.returns.insert(otherwise, offset, self.start_of(block))
    }

    /// Runs from a slot. Also returns about how many slots it executed.
    pub fn run(
        &self,
        mut next: SlotId,
        cells: &mut Cells,
        frame: Frame<'_>,
        streams: &mut dyn Streams,
    ) -> (Pause, Progress, u64) {
        let mut context = Context {
            slots: &self.slots,
            frame,
            returns: &self.returns,
            streams,
            has_bailed_out: false,
        };
        let mut work = 0;
        let pause = loop {
            next = handlers::jump(next, cells, MAX_CHAIN, &mut context);
            if context.has_bailed_out {
                break Pause::BeforeSlot(next);
            }
            if let Some(edge) = next.checked_sub(FIRST_EDGE_TARGET) {
                break Pause::AfterEdge(edge);
            }
            work += u64::from(MAX_CHAIN);
        };
        (pause, context.frame.progress, work)
    }

    fn push(&mut self, (form, fields): (Form, Fields), first_op: OpId) {
        self.slots.push(Slot { handler: handler(form), fields, index: self.slots.len() as SlotId });
        self.sources.push((form, first_op));
    }
}

/// What the native tier needs in order to take over.
#[cfg(native_tier)]
impl ThreadedCode {
    /// While a slot is diverted it always bails out, so that machine code can run in its place.
    pub fn set_diverted(&mut self, slot: SlotId, is_diverted: bool) {
        let form = self.sources[usize::from(slot)].0;
        self.slots[usize::from(slot)].handler =
            if is_diverted { handlers::bail_out } else { handler(form) };
    }

    /// Whether a lack of fuel can make a slot bail out.
    pub fn may_use_fuel(&self, slot: SlotId) -> bool {
        let index = usize::from(slot);
        self.slots[index].fields.fuel > 0 || self.sources[index].0.tail == Tail::InlineCall
    }

    /// The edge of a slot, if taking it uses fuel.
    pub fn edge_using_fuel(&self, slot: SlotId, graph: &Graph) -> Option<EdgeId> {
        if self.slots[usize::from(slot)].fields.fuel == 0 {
            return None;
        }
        let ops = graph.ops[usize::from(self.first_op(slot))..].iter();
        ops.filter_map(|op| op.edge()).next()
    }
}
