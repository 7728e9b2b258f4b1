//! A program that has passed every check.

use std::borrow::Cow;
use std::ops::Range;

use super::code::Word;
use super::error::LoadError;
use super::format::{self, DebugData};
use super::lines::LineIndex;
use super::names::NameList;
use super::pool::{PoolIndex, PoolView};
use super::texts;
use super::verify::{Available, Layout, verify};
use crate::limits::{MAX_ARRAYS, MAX_HOST_FUNCTIONS, MAX_NAMED_REGISTERS, NUMBERED_REGISTERS};
use crate::memory::try_with_capacity;
use crate::operand::value::Operand;

/// A verified program.
#[derive(Debug)]
pub struct Module {
    /// The code is run where it lies in the file: copying it would cost more than verifying it.
    file: Vec<u8>,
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
    pub fn load(file: Cow<'_, [u8]>) -> Result<Self, LoadError> {
        let body = format::decode(&file)?;
        let place = |section: &[u8]| {
            let start = section.as_ptr().addr() - file.as_ptr().addr();
            start..start + section.len()
        };
        let pool_start = place(body.pool).start;
        let constants = PoolIndex::new(&file[pool_start..], body.pool.len())?;
        let texts = texts::locate(body.texts)?;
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
            texts: texts.len(),
            hosts: host_names.count(),
        };
        let layout = verify(words, &available)?;
        let debug = body.debug.map(|debug| SourceMap::new(debug, words, &layout)).transpose()?;
        Ok(Self {
            version: body.version,
            code: place(body.code),
            pool_start,
            texts_start: place(body.texts).start,
            file: match file {
                Cow::Owned(file) => file,
                Cow::Borrowed(file) => {
                    let mut copy = try_with_capacity(file.len())?;
                    copy.extend_from_slice(file);
                    copy
                }
            },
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

    /// The operand of `text` with this number.
    #[inline]
    pub fn text(&self, number: usize) -> &[u8] {
        let Range { start, end } = self.texts[number];
        &self.file[self.texts_start..][start as usize..end as usize]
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

    /// The size of the file, in bytes.
    pub fn file_size(&self) -> usize {
        self.file.len()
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

    /// The source's name for the jump target at `offset`, unless the file is stripped.
    pub fn label(&self, offset: usize) -> Option<&str> {
        Some(self.debug.as_ref()?.labels.get(self.target_index(offset)?))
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
