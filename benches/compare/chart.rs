//! A bar chart in SVG.

use std::fmt::{self, Write};

const WIDTH: f64 = 640.0;
const LABEL_WIDTH: f64 = 130.0;
const LONGEST_BAR: f64 = 440.0;
const ROW: f64 = 24.0;

pub struct Bar {
    pub name: &'static str,
    pub ratio: f64,
}

/// A panel under each title, each with its own scale and a line at 1 for the peer.
pub fn svg(panels: &[(&str, Vec<Bar>)]) -> Result<String, fmt::Error> {
    let (mut body, mut y) = (String::new(), 0.0);
    for (title, bars) in panels.iter().filter(|(_, bars)| !bars.is_empty()) {
        y += 1.25 * ROW;
        writeln!(body, r#"<text x="16" y="{y}" font-weight="bold" font-size="15">{title}</text>"#)?;
        y += 0.5 * ROW;
        let (top, scale) = (y, LONGEST_BAR / bars.iter().map(|bar| bar.ratio).fold(1.0, f64::max));
        for &Bar { name, ratio } in bars {
            let (length, baseline, decimals) = (ratio * scale, y + 14.0, usize::from(ratio < 10.0));
            let (left, right) = (LABEL_WIDTH - 8.0, LABEL_WIDTH + length + 6.0);
            writeln!(body, r#"<text x="{left}" y="{baseline}" text-anchor="end">{name}</text>"#)?;
            writeln!(
                body,
                r##"<rect x="{LABEL_WIDTH}" y="{y}" width="{length:.1}" height="18" fill="#3b7dd8"/>"##
            )?;
            writeln!(body, r#"<text x="{right:.1}" y="{baseline}">{ratio:.decimals$}×</text>"#)?;
            y += ROW;
        }
        let x = LABEL_WIDTH + scale;
        writeln!(
            body,
            r##"<path d="M{x:.1} {} V{y}" stroke="#222" stroke-dasharray="3"/>"##,
            top - 4.0
        )?;
        y += 0.5 * ROW;
        writeln!(
            body,
            r#"<text x="{x:.1}" y="{y}" text-anchor="middle" font-size="11">1×</text>"#
        )?;
    }
    let height = y + 0.5 * ROW;
    // Its own background keeps it legible on a dark page.
    Ok(format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13" fill="#222">
<rect width="100%" height="100%" fill="white"/>
{body}</svg>
"##
    ))
}
