//! Every tier against a separate, plain interpreter.

mod cliffs;
mod dispatch;
mod fused;
mod locals;
mod loops;
mod native;
mod processors;
mod recursion;
mod specialised;
mod tiers;
mod versions;
