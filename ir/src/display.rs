//! Operations as text, for people who study them.

use std::fmt;

use shared::Type;
use shared::internal::{Condition, Module, code, compact, from_bits};

use crate::cell::{Cell, Cells, FIRST_CONSTANT, SHADOWS, TAGS, TEMPORARIES, is_register};
use crate::graph::Graph;
use crate::op::{BlockId, EdgeId, Op, OpId};

impl Graph {
    /// A block of `module` as text. `cells` has the constants.
    pub fn listing(&self, block: BlockId, module: &Module, cells: &Cells) -> String {
        let listing = Listing { graph: self, module, cells };
        fmt::from_fn(move |out| {
            let state = &self.block(block).state;
            let window = state
                .window
                .iter()
                .map(|it| format!("{}: {}", listing.cell(it.cell, it.ty()), it.ty()));
            let window = window.collect::<Vec<_>>().join(", ");
            writeln!(
                out,
                "block {block}, at {}, with [{window}] on top:",
                listing.place(state.offset)
            )?;
            self.block(block).ops.clone().try_for_each(|op| writeln!(out, "    {}", listing.op(op)))
        })
        .to_string()
    }
}

#[derive(Clone, Copy)]
struct Listing<'a> {
    graph: &'a Graph,
    module: &'a Module,
    cells: &'a Cells,
}

impl Listing<'_> {
    fn op(self, id: OpId) -> String {
        let op = self.graph.op(id);
        let mut operands = op.operands().map(|(cell, ty)| self.cell(cell, ty));
        let a = operands.next().unwrap_or_default();
        let b = operands.next().unwrap_or_default();
        let assign =
            |ty: Type, to, value: String| format!("{} = {value}  ; {ty}", self.cell(to, ty));
        let array = |number: u8| self.module.array_names().get(number.into());
        let site = |cell: Cell| self.place(self.cells[usize::from(cell)] as u32);
        let instruction = || {
            let found = code::decode(self.module.code(), self.graph.origin(id).offset as usize);
            found.map(|it| self.module.instruction_text(it).to_string()).unwrap_or_default()
        };
        match op {
            Op::Copy { ty, to, .. } => assign(ty, to, a),
            Op::Cast { ty, to, .. } => assign(ty, to, format!("cast {a}")),
            Op::Calculate { ty, to, operation, .. } => match operation.inputs() {
                1 => assign(ty, to, format!("{} {a}", operation.symbol())),
                _ => assign(ty, to, format!("{a} {} {b}", operation.symbol())),
            },
            Op::Get { ty, to, array: number, .. } => {
                assign(ty, to, format!("{}[{a}]", array(number)))
            }
            Op::Put { ty, array: number, .. } => format!("{}[{a}] = {b}  ; {ty}", array(number)),
            Op::Len { to, array: number, .. } => {
                assign(Type::Int32, to, format!("len {}", array(number)))
            }
            Op::Input { ty, to, .. } => assign(ty, to, format!("`{}`", instruction())),
            Op::Output { .. } => format!("`{}` with {a}", instruction()),
            Op::Spill { ty, .. } => format!("spill {a}  ; {ty}"),
            Op::Pull { ty, to, otherwise } => {
                assign(ty, to, format!("pull, else {}", self.edge(otherwise)))
            }
            Op::Clear => "clear".into(),
            Op::Save { ty, .. } => format!("set aside {a}  ; {ty}"),
            Op::Restore { ty, to, otherwise, .. } => {
                assign(ty, to, format!("restore, else {}", self.edge(otherwise)))
            }
            Op::Branch { condition, edge, .. } => {
                format!("if {a} {} {b}, {}", symbol(condition), self.edge(edge))
            }
            Op::InlineCall { .. } => "inline a call, using fuel".into(),
            Op::PushReturn { return_offset } => format!("push a return to {}", site(return_offset)),
            Op::Jump { edge } => self.edge(edge),
            Op::Call { return_offset, edge } => {
                format!("call, to return to {}: {}", site(return_offset), self.edge(edge))
            }
            Op::Return { .. } => {
                let known = self.graph.edges_of(op).skip(1).map(|edge| self.edge(edge));
                format!("return: {}", known.collect::<Vec<_>>().join(", or "))
            }
            Op::Step { edge } => format!("step `{}`, then {}", instruction(), self.edge(edge)),
            Op::BailOut => "bail out".into(),
        }
    }

    fn cell(self, cell: Cell, ty: Type) -> String {
        match cell {
            _ if SHADOWS.contains(&cell) => format!("local#{}", cell - SHADOWS.start),
            _ if is_register(cell) => self.module.register_text(cell.into()).to_string(),
            _ if TAGS.contains(&cell) => match (cell - TAGS.start).checked_sub(SHADOWS.end) {
                None => format!("tag({})", self.cell(cell - TAGS.start, ty)),
                Some(array) => format!("tag({}[])", self.module.array_names().get(array.into())),
            },
            ..FIRST_CONSTANT => format!("%{}", cell - TEMPORARIES.start),
            _ => compact(from_bits(ty, self.cells[usize::from(cell)])).to_string(),
        }
    }

    fn edge(self, id: EdgeId) -> String {
        let edge = self.graph.edge(id);
        let fuel = if edge.uses_fuel { " using fuel" } else { "" };
        match edge.target {
            Some(block) => format!("go to block {block}{fuel}"),
            None => format!("go to {}{fuel} (not lowered)", self.place(edge.state.offset)),
        }
    }

    fn place(self, offset: u32) -> String {
        self.module.place(offset as usize)
    }
}

fn symbol(condition: Condition) -> &'static str {
    match condition {
        Condition::Equal => "==",
        Condition::NotEqual => "!=",
        Condition::Less => "<",
        Condition::LessOrEqual => "<=",
        Condition::Greater => ">",
        Condition::GreaterOrEqual => ">=",
    }
}
