//! A bar chart in SVG.

use std::fmt::{self, Write};

const PANEL_WIDTH: f64 = 450.0;
const LABEL_WIDTH: f64 = 115.0;
const LONGEST_BAR: f64 = 275.0;
const ROW: f64 = 20.0;

/// Bars on one scale, with a line at 1 for the peer.
pub struct Panel {
    pub title: String,
    pub bars: Vec<Bar>,
}

pub struct Bar {
    pub name: &'static str,
    pub ratio: f64,
}

/// The panels in rows of two, from the last to the first.
pub fn svg(panels: &[Panel]) -> Result<String, fmt::Error> {
    let panels: Vec<_> = panels.iter().filter(|panel| !panel.bars.is_empty()).collect();
    let mut body = String::new();
    let mut y = 0.0;
    for row in panels.rchunks(2) {
        for (panel, x) in row.iter().zip([0.0, PANEL_WIDTH]) {
            writeln!(body, r#"<g transform="translate({x} {y})">"#)?;
            draw(&mut body, panel)?;
            writeln!(body, "</g>")?;
        }
        y += ROW * (row.iter().map(|panel| panel.bars.len()).max().unwrap_or(0) + 3) as f64;
    }
    let width = panels.len().min(2) as f64 * PANEL_WIDTH;
    // Its own background keeps it legible on a dark page.
    Ok(format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{y}" viewBox="0 0 {width} {y}" font-family="sans-serif" font-size="13" fill="#222">
<rect width="100%" height="100%" fill="white"/>
{body}</svg>
"##
    ))
}

fn draw(out: &mut String, Panel { title, bars }: &Panel) -> fmt::Result {
    writeln!(out, r#"<text x="12" y="24" font-weight="bold">{title}</text>"#)?;
    let scale = LONGEST_BAR / bars.iter().map(|bar| bar.ratio).fold(1.0, f64::max);
    let top = 32.0;
    let mut y = 36.0;
    for &Bar { name, ratio } in bars {
        let length = ratio * scale;
        let baseline = y + 12.0;
        let decimals = usize::from(ratio < 10.0) + usize::from(ratio < 1.0);
        let left = LABEL_WIDTH - 8.0;
        let right = LABEL_WIDTH + length.max(scale) + 6.0;
        writeln!(out, r#"<text x="{left}" y="{baseline}" text-anchor="end">{name}</text>"#)?;
        writeln!(
            out,
            r##"<rect x="{LABEL_WIDTH}" y="{y}" width="{length:.1}" height="15" fill="#3b7dd8"/>"##
        )?;
        writeln!(out, r#"<text x="{right:.1}" y="{baseline}">{ratio:.decimals$}×</text>"#)?;
        y += ROW;
    }
    let x = LABEL_WIDTH + scale;
    let below = y + 11.0;
    writeln!(out, r##"<path d="M{x:.1} {top} V{y}" stroke="#222" stroke-dasharray="3"/>"##)?;
    writeln!(out, r#"<text x="{x:.1}" y="{below}" text-anchor="middle" font-size="11">1×</text>"#)
}
