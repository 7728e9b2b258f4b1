//! How a process ended, and how to tell a crash from an error message.

use std::process::ExitStatus;

use bstr::ByteSlice;
use signal_hook::consts::signal;
use signal_hook::low_level::signal_name;

/// The most memory that a run may use.
pub const MAX_MEMORY_BYTES: u64 = 1 << 30;

/// What the C++ libraries of GNU and of macOS write before they abort.
const UNCAUGHT_EXCEPTION: [&str; 3] =
    ["terminate called after throwing", "libc++abi: terminating", "libc++abi.dylib: terminat"];

/// What a shell writes when a command crashes.
const CRASH_IN_A_SHELL: [&str; 5] =
    ["Floating point exception", "Aborted", "Bus error", "Illegal instruction", "Trace/breakpoint"];

/// The statuses of a crash on Windows that lie outside its range of errors.
const BREAKPOINT: u32 = 0x8000_0003;
const MSVC_EXCEPTION: u32 = 0xE06D_7363;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Ending {
    #[error("exit status {0}")]
    Exited(i32),
    #[error("killed by signal {0}, {name}", name = signal_name(*.0).unwrap_or("which has no name"))]
    Signalled(i32),
    #[error("crashed with status {0:#X}, {name}", name = windows_crash_name(*.0))]
    CrashedOnWindows(u32),
    #[error("killed by a signal, after an exception that nothing caught")]
    UncaughtException,
    #[error("a sanitizer reported a crash")]
    SanitizerReport,
    #[error("stopped at the time limit")]
    TimedOut,
    #[error("stopped after it used 1 GiB of memory")]
    OutOfMemory,
    #[error("stopped after 1 MiB of output")]
    TooMuchOutput,
}

impl Ending {
    /// A sanitizer or a wrapper script turns a crash into an exit status, and a VM may use any
    /// status for its errors. So this looks for words that only a crash puts on standard error.
    pub fn of(status: ExitStatus, stderr: &[u8]) -> Self {
        let stderr = String::from_utf8_lossy(stderr);
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| stderr.contains(phrase));
        if says(&UNCAUGHT_EXCEPTION) {
            return Self::UncaughtException;
        }
        if stderr.lines().any(is_sanitizer_report) {
            return Self::SanitizerReport;
        }
        #[cfg(unix)]
        if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
            return Self::Signalled(signal);
        }
        if let Some(crash) = status.code().and_then(Self::of_windows_crash) {
            return crash;
        }
        // On macOS the shell names the signal, even if the script then ends with another status.
        if let Some(signal) = stderr.lines().find_map(signal_in_macos_report) {
            return Self::Signalled(signal);
        }
        match status.code().unwrap_or_default() {
            _ if says(&["Segmentation fault"]) => Self::Signalled(signal::SIGSEGV),
            code @ 129..=159 if says(&CRASH_IN_A_SHELL) => Self::Signalled(code - 128),
            code => Self::Exited(code),
        }
    }

    /// Windows has no signals. Its statuses have 32 bits, and it keeps some of them for crashes.
    fn of_windows_crash(code: i32) -> Option<Self> {
        match code.cast_unsigned() {
            MSVC_EXCEPTION => Some(Self::UncaughtException),
            status @ (BREAKPOINT | 0xC000_0001..=0xC000_FFFF) => {
                Some(Self::CrashedOnWindows(status))
            }
            _ => None,
        }
    }
}

/// Returns the number in a line such as `vm: line 2: 81 Abort trap: 6  ./avm`.
fn signal_in_macos_report(line: &str) -> Option<i32> {
    const REPORTS: [(&str, i32); 5] = [
        ("Illegal instruction", 4),
        ("Trace/BPT trap", 5),
        ("Abort trap", 6),
        ("Floating point exception", 8),
        ("Bus error", 10),
    ];
    let found = REPORTS.iter().find(|(name, number)| line.contains(&format!("{name}: {number}")));
    found.map(|&(_, number)| number)
}

fn windows_crash_name(status: u32) -> &'static str {
    match status {
        BREAKPOINT => "a breakpoint",
        0xC000_0005 => "an access violation",
        0xC000_001D => "an illegal instruction",
        0xC000_0094 => "an integer division by zero",
        0xC000_0095 => "an integer overflow",
        0xC000_00FD => "a stack overflow",
        0xC000_0135 | 0xC000_0139 => "a DLL that is missing or of the wrong version",
        0xC000_0374 => "a corrupted heap",
        0xC000_0409 => "an abort, such as after an exception that nothing caught",
        _ => "an error of Windows",
    }
}

/// A leak is not a crash, so the lines that report one do not count.
fn is_sanitizer_report(line: &str) -> bool {
    const CPP_EXTENSIONS: [&str; 9] = ["cpp", "hpp", "tpp", "ipp", "cc", "hh", "cxx", "c", "h"];
    // `vm.cpp:12:5: runtime error: ...`. A VM's own message would name the program's file.
    let is_undefined_behaviour = line.split_once(": runtime error: ").is_some_and(|(place, _)| {
        let file = place.trim_end_matches(|each: char| each.is_ascii_digit() || each == ':');
        file != place && file.rsplit_once('.').is_some_and(|(_, end)| CPP_EXTENSIONS.contains(&end))
    });
    let names = ["Address", "Memory", "Thread", "UndefinedBehavior"];
    let names_sanitizer = names.iter().any(|name| line.contains(&format!("{name}Sanitizer:")));
    is_undefined_behaviour || (names_sanitizer && !line.contains("leaked in"))
}

/// Standard error without a leak report at its end, which would count as an error message.
pub fn without_leak_report(stderr: &[u8]) -> &[u8] {
    let Some(start) = stderr.find("ERROR: LeakSanitizer") else { return stderr };
    // A row of `=` and the process's number come before the title.
    let is_decoration = |byte: &u8| *byte == b'=' || *byte == b'\n' || byte.is_ascii_digit();
    let decoration = stderr[..start].iter().rev().take_while(|byte| is_decoration(byte)).count();
    &stderr[..start - decoration]
}

#[cfg(test)]
mod tests {
    use super::Ending;

    #[test]
    fn a_crash_on_windows_is_known_by_its_status() {
        let crash = |status: u32| Ending::of_windows_crash(status.cast_signed());
        for status in [0x8000_0003, 0xC000_0005, 0xC000_0409, 0xC000_0602] {
            assert_eq!(crash(status), Some(Ending::CrashedOnWindows(status)));
        }
        assert_eq!(crash(0xE06D_7363), Some(Ending::UncaughtException));
        let text = Ending::CrashedOnWindows(0xC000_0005).to_string();
        assert_eq!(text, "crashed with status 0xC0000005, an access violation");
    }

    #[test]
    fn a_status_that_a_program_chose_is_not_a_crash() {
        for code in [0, 3, 255, -1, -84, i32::MIN] {
            assert_eq!(Ending::of_windows_crash(code), None);
        }
    }
}
