//! The line table. Instructions on consecutive lines form one run, so a program without blank
//! lines or comments needs a few bytes in all.

use serde::{Deserialize, Serialize};

use super::error::LoadError;
use crate::memory::OutOfMemory;

/// The line of each instruction, as the file stores it.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct LineRuns {
    runs: Vec<Run>,
    #[serde(skip)]
    last_line: u32,
}

#[derive(Debug, Serialize, Deserialize)]
struct Run {
    /// The lines without an instruction before this run.
    gap: u32,
    instructions: u32,
}

impl LineRuns {
    /// Makes room for this many more instructions.
    ///
    /// # Errors
    ///
    /// The system refused the memory.
    pub fn reserve(&mut self, instructions: usize) -> Result<(), OutOfMemory> {
        Ok(self.runs.try_reserve(instructions)?)
    }

    /// The line of the last instruction, or 0.
    pub fn last_line(&self) -> u32 {
        self.last_line
    }

    /// Adds one or more instructions on the lines from `line` on, which must be after the last.
    #[inline]
    pub fn push(&mut self, line: u32, instructions: u32) {
        let gap = line - self.last_line - 1;
        self.last_line = line + instructions - 1;
        match self.runs.last_mut() {
            Some(run) if gap == 0 => run.instructions += instructions,
            _ => self.runs.push(Run { gap, instructions }),
        }
    }
}

/// The line table in a form that can be searched.
#[derive(Debug)]
pub(super) struct LineIndex {
    /// The first instruction of each run, and its line.
    starts: Vec<(u32, u32)>,
}

impl LineIndex {
    /// Checks that `table` gives a line to exactly `instructions` instructions.
    pub fn new(table: LineRuns, instructions: usize) -> Result<Self, LoadError> {
        let mut covered = 0_u32;
        let mut last_line = 0_u32;
        let starts = table.runs.into_iter().map(|run| {
            let first_line = last_line.checked_add(run.gap)?.checked_add(1)?;
            last_line = first_line.checked_add(run.instructions.checked_sub(1)?)?;
            let start = (covered, first_line);
            covered += run.instructions;
            Some(start)
        });
        match starts.collect() {
            Some(starts) if covered as usize == instructions => Ok(Self { starts }),
            _ => Err(LoadError::malformed("the line table does not match the code")),
        }
    }

    /// The line of the instruction that has `index` others before it.
    pub fn line(&self, index: usize) -> Option<u32> {
        let runs_begun = self.starts.partition_point(|&(first, _)| first as usize <= index);
        let (first, line) = self.starts[..runs_begun].last()?;
        Some(line + (index as u32 - first))
    }
}
