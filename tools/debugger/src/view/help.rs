//! The screen that `?` shows. It fits in 80 by 24.

use ratatui_core::text::{Line, Span};

use super::style;
use crate::keys::KEYS;

const SIGNS: [(&str, &str); 4] = [
    (">", "The next instruction"),
    ("!", "The instruction that trapped"),
    ("●", "A breakpoint"),
    ("*", "What the last step or run changed"),
];

/// Returns every key, and the meaning of the signs.
pub fn lines() -> Vec<Line<'static>> {
    let key = |(name, _, meaning): (&str, _, &'static str)| {
        Line::from_iter([Span::styled(format!(" {name:13}"), style::KEY), Span::raw(meaning)])
    };
    let sign = |&(sign, meaning): &(&str, &str)| {
        [Span::styled(format!(" {sign} "), style::KEY), Span::raw(format!("{meaning:24}"))]
    };
    let heading = |text| Line::styled(text, style::STRONG);
    let mut lines = vec![heading("Keys (any key closes this help)")];
    lines.extend(KEYS.map(key));
    lines.extend([Line::default(), heading("Signs")]);
    lines.extend(SIGNS.chunks(2).map(|pair| pair.iter().flat_map(sign).collect()));
    lines
}
