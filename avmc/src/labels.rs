//! Labels, and the jumps that wait for them.

use std::borrow::Cow;

use foldhash::fast::RandomState;
use indexmap::IndexMap;
use shared::text::Quoted;

use crate::diagnostic::{Diagnostic, Diagnostics, Position};
use crate::suggest::Dictionary;

#[derive(Default)]
pub struct Labels {
    by_name: IndexMap<Box<str>, Label, RandomState>,
    jumps: Vec<Jump>,
}

#[derive(Default)]
struct Label {
    /// Its offset in the code, and its place in the source.
    definition: Option<(u32, Position)>,
    is_used: bool,
}

struct Jump {
    offset: u32,
    label: u32,
    position: Position,
}

/// Names ignore case. Most are in lower case already, and need no copy.
pub fn normalise(name: &str) -> Cow<'_, str> {
    let has_capital = name.bytes().any(|byte| byte.is_ascii_uppercase());
    if has_capital { name.to_ascii_lowercase().into() } else { name.into() }
}

impl Labels {
    /// Makes room for so many more lines, each with a label and a jump.
    pub fn reserve(&mut self, lines: usize) -> Option<()> {
        self.by_name.try_reserve(2 * lines).ok()?;
        self.jumps.try_reserve(lines).ok()
    }

    /// Defines a label, or gives the position of its first definition.
    pub fn define(&mut self, name: &str, offset: u32, position: Position) -> Result<(), Position> {
        let index = self.index(name);
        let (_, first) = *self.by_name[index].definition.get_or_insert((offset, position));
        if first == position { Ok(()) } else { Err(first) }
    }

    /// Notes that the jump at `offset` goes to `name`.
    pub fn refer(&mut self, name: &str, offset: u32, position: Position) {
        let index = self.index(name);
        self.by_name[index].is_used = true;
        self.jumps.push(Jump { offset, label: index as u32, position });
    }

    /// The offset of each jump whose label is defined, and of its target.
    pub fn resolved(&self) -> impl Iterator<Item = (u32, u32)> {
        let target = |jump: &Jump| self.by_name[jump.label as usize].definition;
        self.jumps.iter().filter_map(move |jump| Some((jump.offset, target(jump)?.0)))
    }

    /// One name for each offset that is jumped to, in order of offset.
    pub fn target_names(&self) -> Vec<&str> {
        let mut targets: Vec<_> = self.defined().filter(|(_, label, ..)| label.is_used).collect();
        targets.sort_by_key(|&(_, _, offset, _)| offset);
        targets.dedup_by_key(|&mut (_, _, offset, _)| offset);
        targets.into_iter().map(|(name, ..)| name).collect()
    }

    pub fn report_unknown(&self, diagnostics: &mut Diagnostics) {
        let mut dictionary = None;
        for jump in &self.jumps {
            let Some((name, Label { definition: None, .. })) =
                self.by_name.get_index(jump.label as usize)
            else {
                continue;
            };
            diagnostics.push(|| {
                let known = || Dictionary::new(self.defined().map(|(name, ..)| name).collect());
                let help = match dictionary.get_or_insert_with(known).nearest(name) {
                    Some(meant) => format!("did you mean `{meant}`?"),
                    None => format!("define it with {}", Quoted(&format!("{name}:"))),
                };
                let message = format!("unknown label {}", Quoted(name));
                Diagnostic::error("unknown-label", message, jump.position).with_help(Some(help))
            });
        }
    }

    /// A label that nothing uses was first seen where it is defined, so these are in line order.
    pub fn report_unused(&self, diagnostics: &mut Diagnostics) {
        for (name, .., position) in self.defined().filter(|(_, label, ..)| !label.is_used) {
            let message = || format!("no jump goes to the label {}", Quoted(name));
            diagnostics.push(|| Diagnostic::warning("unused-label", message(), position));
        }
    }

    fn defined(&self) -> impl Iterator<Item = (&str, &Label, u32, Position)> {
        self.by_name.iter().filter_map(|(name, label)| {
            label.definition.map(|(offset, position)| (&**name, label, offset, position))
        })
    }

    fn index(&mut self, name: &str) -> usize {
        let name = normalise(name);
        let known = self.by_name.get_index_of(&*name);
        known.unwrap_or_else(|| self.by_name.insert_full(name.into(), Label::default()).0)
    }
}
