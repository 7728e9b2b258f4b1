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
    /// The `chosen` pane gets more room.
    pub fn of(area: Rect, chosen: Kind) -> Self {
        let (side_width, output_height) = match chosen {
            Kind::Source => (area.width / 7 * 3, area.height / 4),
            Kind::Output => (area.width / 7 * 3, area.height / 4 * 3),
            _ => (area.width / 3 * 2, area.height / 4),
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

/// Divides `area` among panes that want this many rows each, besides their titles. Each gets a
/// title and a row, then the `chosen` one gets what it wants, and then the others take turns. The
/// first pane gets what is left.
pub fn stack_up(area: Rect, wanted: &[usize], chosen: Option<usize>) -> Vec<Rect> {
    let mut heights = vec![0; wanted.len()];
    let mut free = area.height;
    let mut grow = |pane: usize, rows: usize| {
        let more = (rows + 1).saturating_sub(heights[pane].into()).min(free.into()) as u16;
        heights[pane] += more;
        free -= more;
    };
    if let Some(pane) = chosen {
        grow(pane, 1);
    }
    for pane in 0..wanted.len() {
        grow(pane, 1);
    }
    if let Some(pane) = chosen {
        grow(pane, wanted[pane]);
    }
    for rows in 2..area.height.into() {
        for (pane, &wanted) in wanted.iter().enumerate() {
            grow(pane, wanted.min(rows));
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
