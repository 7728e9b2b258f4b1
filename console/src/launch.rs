//! From the command line to an exit status.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use clap::error::ContextKind;
use clap::{ArgMatches, Args, ColorChoice, Command, FromArgMatches, Parser};
use clap_complete::Shell;
use shared::internal::{Printable, Quoted, is_name};
#[cfg(any(unix, windows))]
use signal_hook::consts::SIGINT;

use crate::console::Console;
use crate::status::{Failure, Status};
use crate::stream::Stdout;

// The flags of every command. This is not a doc comment, because clap would show one in `--help`.
#[derive(Args)]
#[command(next_display_order = 100)]
struct Common {
    /// Colour diagnostics. `auto` colours on a terminal, unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,

    /// Print a completion script for a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    completions: Option<Shell>,

    /// Print the man page
    #[arg(long, exclusive = true)]
    man: bool,
}

/// Parses the command line into `A`, runs `main`, and reports its failure if it has one.
pub fn launch<A: Parser>(main: impl FnOnce(A, &Console) -> Result<Status, Failure>) -> ExitCode {
    #[cfg(unix)]
    crate::signal::survive_file_size_limit();
    let command = || Common::augment_args(A::command());
    let mut console = Console::new(ColorChoice::Auto);
    let run = |matches: ArgMatches| {
        let common = Common::from_arg_matches(&matches)?;
        console = Console::new(common.color);
        Ok(if common.man || common.completions.is_some() {
            describe(command(), common.completions).map_err(Failure::writing)
        } else {
            main(A::from_arg_matches(&matches)?, &console)
        })
    };
    let outcome = command().try_get_matches().and_then(run);
    let outcome = outcome.unwrap_or_else(|error| {
        let has_set = command().get_arguments().any(|flag| flag.get_long() == Some("set"));
        let unexpected = error.get(ContextKind::InvalidArg).filter(|_| has_set);
        let stray = unexpected.and_then(|argument| stray_setting(Path::new(&argument.to_string())));
        stray.map_or_else(|| explain_usage(&error, &console), Err)
    });
    let status = outcome.unwrap_or_else(|failure| console.fail(&failure));
    ExitCode::from(status as u8)
}

/// Returns the failure for an argument that looks like `NAME=VALUE` without the `--set` before it,
/// and is no file.
pub fn stray_setting(argument: &Path) -> Option<Failure> {
    let setting = argument.to_str()?;
    let (name, _) = setting.split_once('=')?;
    (is_name(name) && !argument.exists()).then(|| {
        let message = format!("{} is neither a file nor a flag", Quoted(setting));
        let fix = format!("--set {setting}");
        Failure::new("usage", message)
            .with_help(format!("to fill a register, write {}", Quoted(&fix)))
    })
}

/// Prints a completion script, or else the man page.
fn describe(mut command: Command, shell: Option<Shell>) -> io::Result<Status> {
    let mut text = Vec::new();
    let name = command.get_name().to_owned();
    match shell {
        Some(shell) => clap_complete::generate(shell, &mut command, name, &mut text),
        None => clap_mangen::Man::new(command).render(&mut text)?,
    }
    Stdout.write_all(&text)?;
    Ok(Status::Success)
}

/// Prints what clap has to say: the help, the version, or a usage error.
fn explain_usage(error: &clap::Error, console: &Console) -> Result<Status, Failure> {
    if !error.use_stderr() {
        let mut out = console.stdout();
        let written = write!(out, "{}", error.render().ansi()).and_then(|()| out.flush());
        return written.map(|()| Status::Success).map_err(Failure::writing);
    }
    // The message quotes arguments, which may hold anything.
    for line in error.render().to_string().lines() {
        console.note(Printable(line));
    }
    Ok(Status::UsageError)
}

/// Ctrl-C, for a job that wants to report before it ends.
#[derive(Debug)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// From now on Ctrl-C only sets a flag, unless it is ignored. A second one ends the process.
    pub fn catch() -> Self {
        static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
            let flag = Arc::default();
            #[cfg(unix)]
            if crate::signal::is_signal_ignored(SIGINT) {
                return flag;
            }
            #[cfg(any(unix, windows))]
            let _ = signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&flag))
                .and_then(|_| signal_hook::flag::register(SIGINT, Arc::clone(&flag)));
            flag
        });
        FLAG.store(false, Ordering::SeqCst);
        Self(Arc::clone(&FLAG))
    }

    /// Whether Ctrl-C was pressed.
    pub fn has_come(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Ends the process if Ctrl-C was pressed, and else lets the next one do so.
    pub fn deliver(self) {
        if self.0.swap(true, Ordering::SeqCst) {
            #[cfg(any(unix, windows))]
            let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
        }
    }
}
