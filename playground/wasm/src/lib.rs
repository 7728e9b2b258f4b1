//! The toolchain, as the playground's page sees it.
//!
//! Nothing here knows the language. `analysis.rs` passes on what the language server also gets, and
//! `session.rs` what the debugger gets. Results are JSON, whose types are in `src/protocol.ts`.

mod analysis;
mod frame;
mod program;
mod session;
mod terminal;

use serde_json::{Value, json};
use shared::Type;
use shared::internal::{Opcode, describe_range};
use wasm_bindgen::prelude::wasm_bindgen;

/// Returns the instructions and the types.
#[wasm_bindgen]
pub fn reference() -> String {
    let row = |group: String, example: String, summary: String| json!({ "group": group, "example": example, "summary": summary });
    let instructions = Opcode::ALL.iter().map(|opcode| {
        let info = opcode.info();
        row(format!("{:?}", info.group), opcode.example(), info.summary.into())
    });
    let types = Type::ALL.iter().map(|&ty| row("Types".into(), ty.to_string(), describe_range(ty)));
    Value::from_iter(instructions.chain(types)).to_string()
}
