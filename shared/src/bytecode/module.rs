//! A program that has passed every check.

use std::ops::Range;

use super::code::{self, LONG_WORDS, Word};
use super::error::LoadError;
use super::format::{self, DebugData};
use super::lines::LineIndex;
use super::names::NameList;
use super::pool::{PoolIndex, PoolView};
use super::verify::{Available, Layout, verify};
use crate::limits::{MAX_ARRAYS, MAX_HOST_FUNCTIONS, MAX_NAMED_REGISTERS, NUMBERED_REGISTERS};
use crate::memory::Buffer;
use crate::operand::types::types_of_version;
use crate::operand::value::Operand;

/// A verified program.
#[derive(Debug)]
pub struct Module {
    /// The code is run where it lies in the file: copying it would cost more than verifying it.
    file: Buffer<u8>,
    version: u16,
    code: Range<usize>,
    pool_start: usize,
    constants: PoolIndex,
    texts_start: usize,
    /// Where each text is, counted from `texts_start`.
    texts: Vec<Range<u32>>,
    register_names: NameList,
    array_names: NameList,
    host_names: NameList,
    layout: Layout,
    debug: Option<SourceMap>,
}

#[derive(Debug)]
struct SourceMap {
    source_name: Box<str>,
    lines: LineIndex,
    /// One for each of the layout's targets.
    labels: NameList,
}

impl Module {
    /// Decodes and verifies the bytes of a file.
    ///
    /// # Errors
    ///
    /// The bytes break a rule of the format.
    pub fn load(file: Buffer<u8>) -> Result<Self, LoadError> {
        let body = format::decode(&file)?;
        let place = |section: &[u8]| {
            let start = section.as_ptr().addr() - file.as_ptr().addr();
            start..start + section.len()
        };
        let pool_start = place(body.pool).start;
        let types = types_of_version(body.version).count();
        let constants = PoolIndex::new(&file[pool_start..], body.pool.len(), types)?;
        let texts = format::locate_texts(body.texts)?;
        let array_names = NameList::new(body.arrays, MAX_ARRAYS, "array")?;
        let register_names = NameList::new(body.registers, MAX_NAMED_REGISTERS, "register")?;
        let host_names = NameList::new(body.hosts, MAX_HOST_FUNCTIONS, "host function")?;
        let (words, []) = body.code.as_chunks() else {
            return Err(LoadError::malformed("the code has an odd number of bytes"));
        };
        let available = Available {
            version: body.version,
            constants: constants.count,
            registers: NUMBERED_REGISTERS + register_names.count(),
            arrays: array_names.count(),
            types,
            texts: (&texts, body.texts),
            hosts: host_names.count(),
        };
        let layout = verify(words, &available)?;
        let debug = body.debug.map(|debug| SourceMap::new(debug, words, &layout)).transpose()?;
        Ok(Self {
            version: body.version,
            code: place(body.code),
            pool_start,
            texts_start: place(body.texts).start,
            file,
            constants,
            texts,
            register_names,
            array_names,
            host_names,
            layout,
            debug,
        })
    }

    /// The format version of its file.
    pub fn version(&self) -> u16 {
        self.version
    }

    /// The instructions.
    #[inline]
    pub fn code(&self) -> &[Word] {
        self.file[self.code.clone()].as_chunks().0
    }

    /// How many constants the pool holds.
    pub fn constant_count(&self) -> usize {
        self.constants.count
    }

    /// The constant with this number.
    #[inline]
    pub fn constant(&self, number: usize) -> Operand {
        match self.constants.first.get(number) {
            Some(&constant) => constant,
            None => self.pool().decode(number),
        }
    }

    /// The constant pool, for reading many constants.
    #[inline]
    pub fn pool(&self) -> PoolView<'_> {
        self.constants.view(&self.file[self.pool_start..])
    }

    /// The text with this number: the operand of `text` or `fail`, or the registers of a `local`.
    #[inline]
    pub fn text(&self, number: usize) -> &[u8] {
        &self.file[self.text_place(number)]
    }

    /// Where that text is in the [`file`](Self::file).
    #[inline]
    pub fn text_place(&self, number: usize) -> Range<usize> {
        let Range { start, end } = self.texts[number];
        self.texts_start + start as usize..self.texts_start + end as usize
    }

    /// Whether any instruction is a `local`.
    #[inline]
    pub fn has_locals(&self) -> bool {
        self.layout.has_locals
    }

    /// The registers that a call of the code at `target` sets aside.
    #[inline(always)]
    pub fn locals_at(&self, target: usize) -> &[u8] {
        code::locals_at(self.code(), target).map_or(&[], |number| self.text(number))
    }

    /// The registers that were set aside by the call that returns to this offset.
    #[inline(always)]
    pub fn locals_of_call(&self, return_offset: u32) -> &[u8] {
        let call = (return_offset as usize).wrapping_sub(LONG_WORDS);
        code::long_argument(self.code(), call).map_or(&[], |target| self.locals_at(target))
    }

    /// The names of the arrays.
    #[inline]
    pub fn array_names(&self) -> &NameList {
        &self.array_names
    }

    /// The names of the host functions.
    pub fn host_names(&self) -> &NameList {
        &self.host_names
    }

    /// The names of the registers from 16 on.
    #[inline]
    pub fn register_names(&self) -> &NameList {
        &self.register_names
    }

    /// How many registers the code may use, numbered ones included.
    #[inline]
    pub fn register_count(&self) -> usize {
        NUMBERED_REGISTERS + self.register_names.count()
    }

    /// The bytes of its file.
    #[inline]
    pub fn file(&self) -> &[u8] {
        &self.file
    }

    /// How many instructions there are.
    pub fn instruction_count(&self) -> usize {
        self.index(self.code().len())
    }

    /// The number of instructions before the one at `offset`.
    fn index(&self, offset: usize) -> usize {
        self.layout.index(offset)
    }

    /// Where `offset` stands among those that are jumped to, if it is one.
    pub fn target_index(&self, offset: usize) -> Option<usize> {
        self.layout.targets.binary_search(&(offset as u32)).ok()
    }

    /// The last offset that is jumped to, up to this one.
    pub fn target_up_to(&self, offset: usize) -> Option<usize> {
        let targets = &self.layout.targets;
        Some(*targets[..targets.partition_point(|&it| it as usize <= offset)].last()? as usize)
    }

    /// Returns how many jumps and calls go to `offset`, up to 255.
    pub fn uses_of(&self, offset: usize) -> u8 {
        self.target_index(offset).map_or(0, |index| self.layout.uses[index])
    }

    /// The source file's name, unless the file is stripped.
    pub fn source_name(&self) -> Option<&str> {
        Some(&self.debug.as_ref()?.source_name)
    }

    /// The source line of the instruction at `offset`, unless the file is stripped. The end of the
    /// code counts as the last instruction, or as line 1 if there is none.
    pub fn line(&self, offset: usize) -> Option<u32> {
        let index = self.index(offset).min(self.instruction_count().saturating_sub(1));
        Some(self.debug.as_ref()?.lines.line(index).unwrap_or(1))
    }

    /// The line of the instruction at `offset` in words, or that offset if the file is stripped.
    pub fn place(&self, offset: usize) -> String {
        self.line(offset).map_or_else(|| format!("offset {offset}"), |line| format!("line {line}"))
    }

    /// The source's name for the jump target at `offset`, unless the file is stripped.
    pub fn label(&self, offset: usize) -> Option<&str> {
        Some(self.debug.as_ref()?.labels.get(self.target_index(offset)?))
    }

    pub(super) fn labels(&self) -> impl Iterator<Item = &str> {
        self.debug.iter().flat_map(|debug| debug.labels.iter())
    }
}

impl SourceMap {
    fn new(debug: DebugData<'_>, code: &[Word], layout: &Layout) -> Result<Self, LoadError> {
        let labels = NameList::new(debug.labels, layout.targets.len(), "label")?;
        if labels.count() < layout.targets.len() {
            return Err(LoadError::malformed("a jump target has no label name"));
        }
        let lines = LineIndex::new(debug.lines, layout.index(code.len()))?;
        Ok(Self { source_name: debug.source_name.into(), lines, labels })
    }
}
