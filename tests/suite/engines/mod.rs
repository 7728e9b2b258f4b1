//! Every tier against a separate, plain interpreter.

mod fused;
mod native;
mod specialised;
mod tiers;
