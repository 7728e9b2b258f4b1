//! Labels, and the jumps that wait for them.

use std::num::NonZero;

use shared::internal::{Dictionary, OutOfMemory, Quoted, check_available};

use crate::diagnostic::{Diagnostic, Diagnostics, Fix, Position};
use crate::interner::Names;

#[derive(Default)]
pub struct Labels {
    pub names: Names,
    /// For each name, where it is defined.
    definitions: Vec<Option<Site>>,
    /// Each jump, with the number of its label.
    jumps: Vec<(Site, u32)>,
    /// The offset of the latest label, unless a faulty instruction has followed it.
    pub latest: Option<u32>,
}

/// A place in the code, and the place of a name in the source.
#[derive(Clone, Copy)]
struct Site {
    offset: u32,
    line: u32,
    column: NonZero<u32>,
}

impl Site {
    fn new(offset: u32, Position { line, column, .. }: Position) -> Self {
        Self { offset, line, column: NonZero::new(column).unwrap_or(NonZero::<u32>::MIN) }
    }

    fn position(self, name: &str) -> Position {
        let column = self.column.get();
        Position { line: self.line, column, end_column: column + name.len() as u32 }
    }
}

impl Labels {
    /// Makes room for a line of this many bytes, with a label and a jump.
    pub fn reserve_line(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        self.names.reserve_line(bytes)?;
        self.definitions.try_reserve(2)?;
        Ok(self.jumps.try_reserve(1)?)
    }

    /// How many labels and jumps there are, together.
    pub fn count(&self) -> usize {
        self.definitions.len() + self.jumps.len()
    }

    /// Defines a label, or returns the position of its first definition.
    pub fn define(&mut self, name: &str, offset: u32, position: Position) -> Result<(), Position> {
        let label = self.number(name);
        self.latest = Some(offset);
        if let Some(first) = self.definitions[label] {
            return Err(first.position(name));
        }
        self.definitions[label] = Some(Site::new(offset, position));
        Ok(())
    }

    /// Notes that the jump at `offset` goes to `name`.
    pub fn refer(&mut self, name: &str, offset: u32, position: Position) {
        let label = self.number(name);
        self.jumps.push((Site::new(offset, position), label as u32));
    }

    /// The offset of each jump whose label is defined, and of its target.
    pub fn resolved(&self) -> impl Iterator<Item = (u32, u32)> {
        self.jumps.iter().filter_map(|&(jump, label)| Some((jump.offset, self.target(label)?)))
    }

    /// One name for each offset that is jumped to, in order of offset and separated by spaces.
    pub fn into_target_names(mut self) -> Result<String, OutOfMemory> {
        check_available(self.jumps.len() * size_of::<u32>())?;
        let mut used: Vec<u32> = self.jumps.drain(..).map(|(_, label)| label).collect();
        self.jumps.shrink_to_fit();
        used.sort_unstable_by_key(|&label| (self.target(label), label));
        used.dedup_by_key(|&mut label| self.target(label));
        self.names.join(used.into_iter().map(|label| label as usize))
    }

    pub fn report_unknown(&self, diagnostics: &mut Diagnostics) {
        let mut dictionary = None;
        // Two lists of names, with room to grow. Without the memory, there are no suggestions.
        let dictionary_bytes = self.definitions.len() * 4 * size_of::<&str>();
        for &(jump, label) in self.jumps.iter().filter(|&&(_, label)| self.target(label).is_none())
        {
            diagnostics.push(|| {
                let name = self.names.get(label as usize);
                let known = || {
                    let names = self.defined().map(|(label, _)| self.names.get(label));
                    let fits = check_available(dictionary_bytes).is_ok();
                    Dictionary::new(names.filter(|_| fits).collect())
                };
                let position = jump.position(name);
                let (help, fix) = match dictionary.get_or_insert_with(known).nearest(name) {
                    Some(meant) => {
                        (format!("did you mean `{meant}`?"), Fix::replace(position, meant.into()))
                    }
                    None => {
                        let label = format!("{name}:");
                        (format!("define it with {}", Quoted(&label)), Fix::append_line(label))
                    }
                };
                let message = format!("unknown label {}", Quoted(name));
                Diagnostic::error("unknown-label", message, position)
                    .with_help(Some(help))
                    .with_fixes([fix])
            });
        }
    }

    /// A label that nothing uses was first seen where it is defined, so these are in line order.
    pub fn report_unused(&self, diagnostics: &mut Diagnostics) {
        let mut is_used = vec![false; self.definitions.len()];
        self.jumps.iter().for_each(|&(_, label)| is_used[label as usize] = true);
        for (label, site) in self.defined().filter(|&(label, _)| !is_used[label]) {
            let name = self.names.get(label);
            let message = || format!("no jump or call goes to the label {}", Quoted(name));
            diagnostics
                .push(|| Diagnostic::warning("unused-label", message(), site.position(name)));
        }
    }

    fn target(&self, label: u32) -> Option<u32> {
        Some(self.definitions[label as usize]?.offset)
    }

    fn defined(&self) -> impl Iterator<Item = (usize, Site)> {
        self.definitions.iter().enumerate().filter_map(|(label, &site)| Some((label, site?)))
    }

    fn number(&mut self, name: &str) -> usize {
        let label = self.names.number(name);
        self.definitions.resize(self.names.count(), None);
        label
    }
}
