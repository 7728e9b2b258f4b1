//! The whole screen, and what the user has chosen on it: a pane, a cursor and the scrolling.

use std::collections::BTreeSet;

use ratatui_core::buffer::Buffer;
use ratatui_core::layout::{Rect, Size};
use ratatui_core::style::Color;
use ratatui_core::text::Line;
use shared::internal::{ArgumentKind, Opcode, code};

use super::layout::{self, Areas, Claim, MIN_SIZE};
use super::machine_panes::{self, Suspects};
use super::pane::{Content, Kind, Pane};
use super::{footer, style, text_panes};
use crate::keys::{Direction, Prompt};
use crate::session::Session;

/// The stack keeps this many rows, so that the panes do not move with every step.
const STEADY_ROWS: usize = 3;
/// The places of two panes among the others.
const SOURCE: usize = 0;
const WATCHES: usize = 2;

pub struct View {
    pub shows_help: bool,
    /// The source, the panes at the side that this program needs, and the output.
    panes: Vec<Pane>,
    chosen: usize,
    /// A row of the source.
    pub cursor: usize,
    /// The registers that the program uses.
    registers: Vec<usize>,
    is_coloured: bool,
}

impl View {
    pub fn new(session: &Session, is_coloured: bool) -> Self {
        let view = session.run().view();
        let instructions = || code::instructions(view.module.code()).map(|(_, each)| each);
        let registers = instructions()
            .filter(|each| each.opcode.info().argument == ArgumentKind::Register)
            .map(|each| each.argument);
        let registers = Vec::from_iter(BTreeSet::from_iter(registers));
        let kinds = [
            Some(Kind::Source),
            Some(Kind::Stack),
            (!registers.is_empty()).then_some(Kind::Registers),
            (!view.arrays.is_empty()).then_some(Kind::Arrays),
            instructions().any(|each| each.opcode == Opcode::Call).then_some(Kind::Calls),
            Some(Kind::Output),
        ];
        let panes = kinds.into_iter().flatten().map(Pane::new).collect();
        let cursor = session.current_row();
        let mut view =
            Self { shows_help: false, panes, chosen: SOURCE, cursor, registers, is_coloured };
        view.update_panes(session);
        view
    }

    /// Makes the pane of the watchpoints appear with the first one, and go with the last.
    pub fn update_panes(&mut self, session: &Session) {
        let chosen = self.panes[self.chosen].kind;
        self.panes.retain(|pane| pane.kind != Kind::Watches);
        if !session.timeline.watches().is_empty() {
            self.panes.insert(WATCHES, Pane::new(Kind::Watches));
        }
        self.chosen = self.panes.iter().position(|pane| pane.kind == chosen).unwrap_or(SOURCE);
    }

    /// Puts the cursor on a row of the source, if one was found.
    pub fn go_to(&mut self, row: Option<usize>) {
        if let Some(row) = row {
            self.cursor = row;
            self.choose(SOURCE);
        }
    }

    /// Brings the next instruction and the latest changes into sight.
    pub fn follow(&mut self, session: &Session) {
        self.cursor = session.current_row();
        for pane in &mut self.panes {
            pane.is_scrolled = false;
        }
        // A chosen output leaves no room for the values of a trap.
        if session.run().trap().is_some() && self.panes[self.chosen].kind == Kind::Output {
            self.choose(SOURCE);
        }
    }

    pub fn choose_pane(&mut self, step: isize) {
        self.choose((self.chosen as isize + step).rem_euclid(self.panes.len() as isize) as usize);
    }

    fn choose(&mut self, pane: usize) {
        self.panes[self.chosen].is_scrolled = false;
        self.chosen = pane;
    }

    pub fn scroll(&mut self, direction: Direction, session: &Session) {
        let pane = &mut self.panes[self.chosen];
        if pane.kind == Kind::Source {
            let last = session.listing.rows.len().saturating_sub(1);
            self.cursor = pane.moved(self.cursor, direction).min(last);
            pane.scroll_sideways(direction);
        } else {
            pane.scroll(direction);
        }
    }

    pub fn draw(&mut self, session: &Session, prompt: Option<&Prompt>, buffer: &mut Buffer) {
        let area = buffer.area;
        let width = usize::from(area.width);
        if area.width < MIN_SIZE.width || area.height < MIN_SIZE.height {
            let Size { width: columns, height: rows } = MIN_SIZE;
            let message =
                format!("The window is too small: it needs {columns} by {rows}. q quits.");
            draw_lines(style::wrap(&message, width).into_iter().map(Line::raw), area, buffer);
        } else if self.shows_help {
            draw_lines(footer::help(), area, buffer);
        } else {
            let footer = footer::lines(session, prompt, width);
            let panes = Rect { height: area.height.saturating_sub(footer.len() as u16), ..area };
            self.draw_panes(session, panes, buffer);
            let rest = Rect { y: panes.bottom(), height: area.height - panes.height, ..area };
            draw_lines(footer, rest, buffer);
        }
        if !self.is_coloured {
            for cell in &mut buffer.content {
                cell.fg = Color::Reset;
            }
        }
    }

    fn draw_panes(&mut self, session: &Session, area: Rect, buffer: &mut Buffer) {
        let chosen = self.panes[self.chosen].kind;
        let areas = Areas::of(area, chosen, session.run().trap().is_some());
        let suspects = Suspects::of(session);
        let content = |pane: &Pane| match pane.kind {
            Kind::Source => text_panes::source(session, self.cursor, pane.left),
            Kind::Stack => machine_panes::stack(session).needing(suspects.values),
            Kind::Watches => machine_panes::watches(session),
            Kind::Registers => {
                machine_panes::registers(session, &self.registers, &suspects.registers)
            }
            Kind::Arrays => machine_panes::arrays(
                session,
                &suspects.arrays,
                areas.side.width.into(),
                chosen == pane.kind,
            ),
            Kind::Calls => machine_panes::calls(session),
            Kind::Output => text_panes::output(session, areas.output.width.into()),
        };
        let contents: Vec<Content<'_>> = self.panes.iter().map(content).collect();

        let side = 1..self.panes.len() - 1;
        let claims = side.clone().map(|index| {
            let Content { length, needed, .. } = contents[index];
            let is_stack = self.panes[index].kind == Kind::Stack;
            Claim { needed, wanted: if is_stack { length.max(STEADY_ROWS) } else { length } }
        });
        let chosen_at_side = side.clone().position(|index| index == self.chosen);
        let side = layout::stack_up(areas.side, &Vec::from_iter(claims), chosen_at_side);

        for y in areas.divider.top()..areas.divider.bottom() {
            let sign = match side.iter().any(|pane| pane.y == y) {
                true if y == area.y => "┬",
                true => "├",
                false => "│",
            };
            buffer.set_string(areas.divider.x, y, sign, style::FAINT);
        }
        let places = [areas.source].into_iter().chain(side).chain([areas.output]);
        for ((pane, content), place) in self.panes.iter_mut().zip(contents).zip(places) {
            pane.draw(content, pane.kind == chosen, place, buffer);
        }
    }
}

fn draw_lines<'a>(lines: impl IntoIterator<Item = Line<'a>>, area: Rect, buffer: &mut Buffer) {
    for (y, line) in (area.top()..area.bottom()).zip(lines) {
        buffer.set_line(area.x, y, &line, area.width);
    }
}
