//! Where the panes go: the source on the left, the machine on the right, the output below both.

use ratatui_core::layout::{Rect, Size};

use super::pane::Kind;

/// The smallest window that can show a session.
pub const MIN_SIZE: Size = Size::new(40, 14);
const MAX_SIDE_WIDTH: u16 = 72;

pub struct Areas {
    pub source: Rect,
    /// The column between the source and the side.
    pub divider: Rect,
    pub side: Rect,
    pub output: Rect,
}

impl Areas {
    /// The `chosen` pane gets more room. The message of a trap takes its room from the output.
    pub fn of(area: Rect, chosen: Kind, is_at_trap: bool) -> Self {
        let side_width = match chosen {
            Kind::Source | Kind::Output => area.width / 7 * 3,
            _ => area.width / 3 * 2,
        };
        let output_height = match chosen {
            Kind::Output => area.height / 4 * 3,
            _ if is_at_trap => area.height / 5,
            _ => area.height / 4,
        };
        let output_height = output_height.max(2).min(area.height);
        let top = Rect { height: area.height - output_height, ..area };
        let side_width = side_width.min(MAX_SIDE_WIDTH);
        let source = Rect { width: area.width - side_width - 1, ..top };
        Self {
            source,
            divider: Rect { x: source.right(), width: 1, ..top },
            side: Rect { x: source.right() + 1, width: side_width, ..top },
            output: Rect { y: top.bottom(), height: output_height, ..area },
        }
    }
}

/// The rows that a pane asks for, besides its title.
pub struct Claim {
    pub needed: usize,
    pub wanted: usize,
}

/// Divides `area` among panes. The `chosen` one first gets a title and a row. Each then gets what
/// it needs, and at least a title and a row. Then the chosen one gets what it wants, and the others
/// take turns. The first pane gets what is left.
pub fn stack_up(area: Rect, claims: &[Claim], chosen: Option<usize>) -> Vec<Rect> {
    let mut heights = vec![0; claims.len()];
    let mut free = area.height;
    let mut grow = |pane: usize, rows: usize| {
        let more = (rows + 1).saturating_sub(heights[pane].into()).min(free.into()) as u16;
        heights[pane] += more;
        free -= more;
    };
    if let Some(pane) = chosen {
        grow(pane, 1);
    }
    for (pane, claim) in claims.iter().enumerate().filter(|(_, claim)| claim.needed > 0) {
        grow(pane, claim.needed);
    }
    for pane in 0..claims.len() {
        grow(pane, 1);
    }
    if let Some(pane) = chosen {
        grow(pane, claims[pane].wanted);
    }
    for rows in 2..area.height.into() {
        for (pane, claim) in claims.iter().enumerate() {
            grow(pane, claim.wanted.min(rows));
        }
    }
    grow(0, area.height.into());

    let mut y = area.y;
    let place = |height| {
        y += height;
        Rect { y: y - height, height, ..area }
    };
    heights.into_iter().map(place).collect()
}
