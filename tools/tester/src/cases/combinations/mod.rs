//! Generated cases that cross each rule of the assignment with every type, both signs, literal and
//! computed operands, and values just past and far past each limit. A student's check often works
//! for only some of these.

mod lines;
mod literals;
mod operands;
mod results;
mod zeros;

use shared::Type;

use crate::cases::case::Case;

pub fn cases() -> Vec<Case> {
    let families = [literals::cases, operands::cases, results::cases, zeros::cases];
    families.iter().flat_map(|family| Type::ALL.iter().copied().flat_map(family)).collect()
}
