//! `docs/debugger.svg` is drawn from the real screen. `AVM_UPDATE_PICTURE=1 cargo test picture`
//! draws it again.

use std::fmt::Write;
use std::{env, fs};

use vt100::{Cell, Color, Screen};

use super::{open, press};
use crate::support::Sandbox;

const PATH: &str = "docs/debugger.svg";

// Sizes, in pixels.
const CELL_WIDTH: u16 = 9;
const CELL_HEIGHT: u16 = 19;
const BASELINE: u16 = 14;
const BORDER: u16 = 12;

const BACKGROUND: &str = "#1c2026";
const FOREGROUND: &str = "#dde1e6";
const FAINT: &str = "#8891a0";

#[test]
fn the_picture_shows_the_real_screen() {
    let source = fs::read_to_string("samples/sieve.avm").unwrap();
    let sandbox = Sandbox::with(&[("sieve.avm", &source)]);
    let terminal = &mut open(&sandbox, "exec avm-debug sieve.avm --set n=30 --break 39");
    press(terminal, &"c".repeat(22), &["Step 270  Stopped at the breakpoint at line 39."]);
    // The keys do not change, so the status is the last thing that is drawn.
    let picture = svg(terminal.screen());
    if env::var_os("AVM_UPDATE_PICTURE").is_some() {
        fs::write(PATH, &picture).unwrap();
    }
    let is_current = fs::read_to_string(PATH).unwrap() == picture;
    assert!(is_current, "run `AVM_UPDATE_PICTURE=1 cargo test picture`:\n{}", terminal.text());
}

fn svg(screen: &Screen) -> String {
    let rows = 24;
    let columns = 80;
    let width = columns * CELL_WIDTH + 2 * BORDER;
    let height = rows * CELL_HEIGHT + 2 * BORDER;
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' \
         viewBox='0 0 {width} {height}' font-size='15' \
         font-family='DejaVu Sans Mono, Menlo, Consolas, monospace'>\n\
         <title>avm-debug, stopped at a breakpoint in a prime sieve</title>\n\
         <rect width='{width}' height='{height}' rx='8' fill='{BACKGROUND}'/>\n"
    );
    for row in 0..rows {
        let cells: Vec<_> = (0..columns).map(|column| screen.cell(row, column).unwrap()).collect();
        let mut x = BORDER;
        let y = BORDER + row * CELL_HEIGHT;
        for run in cells.chunk_by(|a, b| Look::of(a) == Look::of(b)) {
            draw_run(&mut svg, run, x, y);
            x += run.len() as u16 * CELL_WIDTH;
        }
    }
    svg + "</svg>\n"
}

#[derive(PartialEq)]
struct Look {
    colour: &'static str,
    is_bold: bool,
    is_reversed: bool,
    /// The sign of a line between panes. Those are drawn as lines, since fonts leave gaps.
    rule: Option<char>,
}

impl Look {
    fn of(cell: &Cell) -> Self {
        let colour = match cell.fgcolor() {
            Color::Default if cell.dim() => FAINT,
            Color::Default => FOREGROUND,
            Color::Idx(1) => "#f47067",
            Color::Idx(2) => "#7bd88f",
            Color::Idx(3) => "#f2cc60",
            Color::Idx(6) => "#6cc7dc",
            other => panic!("the picture has no colour for {other:?}"),
        };
        let rule = cell.contents().chars().find(|&sign| "─│┬├".contains(sign));
        Self { colour, is_bold: cell.bold(), is_reversed: cell.inverse(), rule }
    }
}

/// Draws cells that look the same, from the corner at `x` and `y`.
fn draw_run(svg: &mut String, run: &[&Cell], x: u16, y: u16) {
    let Look { mut colour, is_bold, is_reversed, rule } = Look::of(run[0]);
    let width = run.len() as u16 * CELL_WIDTH;
    if let Some(sign) = rule {
        let centre = x + CELL_WIDTH / 2;
        let middle = y + CELL_HEIGHT / 2;
        let right = x + width;
        let bottom = y + CELL_HEIGHT;
        let path = match sign {
            '─' => format!("M{x} {middle}H{right}"),
            '│' => format!("M{centre} {y}V{bottom}"),
            '┬' => format!("M{x} {middle}H{right}M{centre} {middle}V{bottom}"),
            _ => format!("M{centre} {y}V{bottom}M{centre} {middle}H{right}"),
        };
        writeln!(svg, "<path d='{path}' stroke='{colour}'/>").unwrap();
        return;
    }
    if is_reversed {
        let size = format!("width='{width}' height='{CELL_HEIGHT}'");
        writeln!(svg, "<rect x='{x}' y='{y}' {size} fill='{colour}'/>").unwrap();
        colour = BACKGROUND;
    }
    // Each word has its own place, so the columns line up in any font.
    let is_blank = |cell: &Cell| cell.contents().trim().is_empty();
    let mut x = x;
    let y = y + BASELINE;
    for word in run.chunk_by(|a, b| is_blank(a) == is_blank(b)) {
        if !is_blank(word[0]) {
            let text: String = word.iter().map(|cell| cell.contents()).collect();
            let text = text.replace('&', "&amp;").replace('<', "&lt;");
            let weight = if is_bold { " font-weight='bold'" } else { "" };
            writeln!(svg, "<text x='{x}' y='{y}' fill='{colour}'{weight}>{text}</text>").unwrap();
        }
        x += word.len() as u16 * CELL_WIDTH;
    }
}
