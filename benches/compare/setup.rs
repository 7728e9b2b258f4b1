//! What the parts of the comparison share: the commands, a folder, and the results so far.

use std::fs;
use std::path::{Path, PathBuf};

use crate::chart::Panel;
use crate::support::process::{Call, binaries};
use crate::support::{BenchResult, is_dry_run};

pub const ROUNDS: usize = 11;

pub struct Setup {
    binaries: PathBuf,
    pub folder: PathBuf,
    /// The tables, in Markdown.
    pub report: String,
    pub panels: Vec<Panel>,
}

impl Setup {
    pub fn new() -> BenchResult<Self> {
        let name = if is_dry_run() { "dry-run" } else { "compare" };
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::create_dir_all(&folder)?;
        Ok(Self { binaries: binaries()?, folder, report: String::new(), panels: Vec::new() })
    }

    pub fn command(&self, name: &str) -> Call {
        Call::new(self.binaries.join(name))
    }

    pub fn write(&self, name: &str, contents: &str) -> BenchResult<PathBuf> {
        fs::write(self.folder.join(name), contents)?;
        Ok(self.folder.join(name))
    }

    /// Assembles a file, and returns the call that runs its bytecode.
    pub fn assemble(&self, source: &Path) -> BenchResult<Call> {
        let name = source.file_name().ok_or("a source needs a name")?;
        let bytecode = self.folder.join(name).with_extension("avmb");
        self.command("avmc").arg(source).arg("-o").arg(&bytecode).text()?;
        Ok(self.command("avmrt").arg(bytecode))
    }

    /// Adds a table whose columns after the first hold numbers.
    pub fn add_table(&mut self, head: &[&str], rows: &[Vec<String>]) {
        self.report +=
            &format!("| {} |\n|---|{}\n", head.join(" | "), "--:|".repeat(head.len() - 1));
        rows.iter().for_each(|row| self.report += &format!("| {} |\n", row.join(" | ")));
        self.report.push('\n');
    }
}

/// The call of a peer. If it is missing, this says how to get it.
pub fn peer(program: &str, version_flag: &str) -> Option<Call> {
    let is_installed = Call::new(program).arg(version_flag).output().is_ok();
    if !is_installed {
        eprintln!("`{program}` is missing, and is left out. On Debian: apt install {program}");
    }
    is_installed.then(|| Call::new(program))
}

/// A cell of a table, with `-` for a figure that was not measured.
pub fn cell(figure: Option<f64>, decimals: usize) -> String {
    figure.map_or("-".into(), |figure| format!("{figure:.decimals$}"))
}
