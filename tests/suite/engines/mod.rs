//! Every tier against a separate, plain interpreter.

mod dispatch;
mod fused;
mod native;
mod specialised;
mod tiers;
