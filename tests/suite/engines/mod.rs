//! Every tier against a separate, plain interpreter.

mod cliffs;
mod dispatch;
mod fused;
mod native;
mod processors;
mod specialised;
mod tiers;
mod versions;
