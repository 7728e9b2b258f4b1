//! `--set` with several files: a setting applies to each file that has its register.

use std::path::{Path, PathBuf};

use avm_console::Failure;
use avmc::internal::{Source, SourceOptions};
use avmrt::Program;
use avmrt::internal::{parse_setting, refuse_array};
use shared::internal::Quoted;

/// The arguments of `--set`.
pub struct Settings {
    all: Vec<Setting>,
    /// The number of programs that they were compared with.
    programs: usize,
}

struct Setting {
    argument: String,
    register: String,
    is_used: bool,
    /// What to say if no program uses it, and one has an array of its name.
    refusal: Option<Failure>,
}

impl Settings {
    /// Parses the arguments of `--set`.
    ///
    /// # Errors
    ///
    /// An argument is not a valid `NAME=VALUE`.
    pub fn parse(arguments: Vec<String>) -> Result<Self, Failure> {
        let parse = |argument: String| {
            let register = parse_setting(&argument)?.0.to_owned();
            Ok(Setting { argument, register, is_used: false, refusal: None })
        };
        let all = arguments.into_iter().map(parse).collect::<Result<_, Failure>>()?;
        Ok(Self { all, programs: 0 })
    }

    /// Returns the arguments that name a register of `program`.
    pub fn select(&mut self, program: &Program) -> Vec<String> {
        self.programs += 1;
        let mut selected = Vec::new();
        for setting in &mut self.all {
            if program.register_names().any(|name| name.eq_ignore_ascii_case(&setting.register)) {
                setting.is_used = true;
                selected.push(setting.argument.clone());
            } else if let Err(refusal) = refuse_array(&setting.argument, program) {
                setting.refusal = Some(refusal);
            }
        }
        selected
    }

    /// Looks for the registers in `files` before any of them runs. It skips a pipe, which can be
    /// read only once.
    ///
    /// # Errors
    ///
    /// The same as for [`check_used`](Self::check_used).
    pub fn check_early(
        &mut self,
        files: &[PathBuf],
        options: &SourceOptions,
    ) -> Result<(), Failure> {
        let mut programs = files.iter().filter_map(|file| load_quietly(file, options));
        while self.first_unused().is_some()
            && let Some(program) = programs.next()
        {
            self.select(&program);
        }
        self.check_used(files)?;
        self.programs = 0;
        Ok(())
    }

    /// Checks that each setting was used.
    ///
    /// # Errors
    ///
    /// No program has the register of a setting. That is not known if a file failed to assemble.
    pub fn check_used(&mut self, files: &[PathBuf]) -> Result<(), Failure> {
        let has_seen_all = self.programs == files.len();
        let Some(setting) = self.first_unused().filter(|_| has_seen_all) else { return Ok(()) };
        let argument = Quoted(&setting.argument);
        let why = format!("none of the programs has a register {}", Quoted(&setting.register));
        let unknown = Failure::new("usage", format!("cannot use `--set` {argument}: {why}"));
        Err(setting.refusal.take().unwrap_or(unknown))
    }

    fn first_unused(&mut self) -> Option<&mut Setting> {
        self.all.iter_mut().find(|setting| !setting.is_used)
    }
}

fn load_quietly(file: &Path, options: &SourceOptions) -> Option<Program> {
    if file == "-" || !file.is_file() {
        return None;
    }
    let assembly = Source::open(file).ok()?.assemble(options.assembler()).ok()?.ok()?;
    Program::load(assembly.bytecode).ok()
}
