//! Running a program that may never end, write without end, or leave processes behind.

use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::signal;

use crate::launch::ending::{Ending, MAX_MEMORY_BYTES};
use crate::oracle::MAX_OUTPUT_BYTES;

/// How long a process's children, such as a filter in a script, may go on writing after it exits.
const TIME_AFTER_EXIT: Duration = Duration::from_millis(200);
const POLL: Duration = Duration::from_millis(1);
const MEMORY_POLL: Duration = Duration::from_millis(100);

static IS_INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// What a program wrote, without colours, and how it ended.
pub struct Run {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub ending: Ending,
}

impl Run {
    pub fn both_streams(&self) -> Vec<u8> {
        [&self.stdout[..], b"\n", &self.stderr].concat()
    }
}

/// Call before any [`run`]. A child has its own process group, which Ctrl-C does not reach, so this
/// process has to outlive the signal and end the children itself.
pub fn prepare() -> io::Result<()> {
    // A signal that is ignored, as `nohup` ignores SIGHUP, must stay ignored.
    #[cfg(unix)]
    let signals = [signal::SIGINT, signal::SIGTERM, signal::SIGHUP, signal::SIGQUIT]
        .into_iter()
        .filter(|&signal| !avm_console::is_signal_ignored(signal));
    #[cfg(not(unix))]
    let signals = [signal::SIGINT, signal::SIGTERM];
    for signal in signals {
        signal_hook::flag::register(signal, Arc::clone(&IS_INTERRUPTED))?;
    }
    #[cfg(target_os = "linux")]
    orphans::adopt();
    Ok(())
}

/// Returns whether a signal such as Ctrl-C has asked for the tests to end.
pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Ordering::Relaxed)
}

/// Call after the last [`run`].
pub fn finish() {
    #[cfg(target_os = "linux")]
    orphans::kill_all();
}

pub fn run(mut command: Command, input: Vec<u8>, timeout: Duration) -> io::Result<Run> {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let piped = Stdio::piped;
    let mut group = Group(command.stdin(piped()).stdout(piped()).stderr(piped()).spawn()?);

    // Nobody joins these threads, since a stray process may hold a pipe open for ever.
    let (sender, chunks) = mpsc::sync_channel(16);
    if let (Some(mut stdin), Some(stdout), Some(stderr)) =
        (group.0.stdin.take(), group.0.stdout.take(), group.0.stderr.take())
    {
        thread::spawn(move || stdin.write_all(&input));
        forward(stdout, 0, sender.clone());
        forward(stderr, 1, sender);
    }

    let mut streams = [Vec::new(), Vec::new()];
    let mut deadline = Instant::now() + timeout;
    let mut status = None;
    let mut memory_check = Instant::now() + MEMORY_POLL;
    let ending = loop {
        let received = chunks.recv_timeout(POLL);
        let is_closed = received == Err(mpsc::RecvTimeoutError::Disconnected);
        if let Ok((stream, chunk)) = received {
            streams[stream].extend(chunk);
        }
        if status.is_none() {
            status = group.0.try_wait()?;
            if status.is_some() {
                deadline = Instant::now() + TIME_AFTER_EXIT;
            }
        }
        if status.is_none() && Instant::now() > memory_check {
            memory_check = Instant::now() + MEMORY_POLL;
            if memory_in_use(&group.0).is_some_and(|bytes| bytes > MAX_MEMORY_BYTES) {
                break Ending::OutOfMemory;
            }
        }
        let is_late = Instant::now() > deadline;
        match status {
            _ if is_interrupted() => {
                return Err(io::ErrorKind::Interrupted.into());
            }
            _ if streams[0].len() + streams[1].len() > MAX_OUTPUT_BYTES => {
                break Ending::TooMuchOutput;
            }
            Some(status) if is_closed || is_late => break Ending::of(status, &streams[1]),
            None if is_late => break Ending::TimedOut,
            None if is_closed => thread::sleep(POLL / 8),
            _ => {}
        }
    };
    let [stdout, stderr] = streams.map(|stream| without_colours(&stream));
    Ok(Run { stdout, stderr, ending })
}

fn forward(
    mut pipe: impl Read + Send + 'static,
    stream: usize,
    to: mpsc::SyncSender<(usize, Vec<u8>)>,
) {
    thread::spawn(move || {
        let mut chunk = [0; 1 << 14];
        while let Ok(count @ 1..) = pipe.read(&mut chunk)
            && to.send((stream, chunk[..count].into())).is_ok()
        {}
    });
}

/// A VM that loops at the end of its input often stores an empty line each time, and could fill
/// the machine's memory before its time is over. Only Linux tells this number so simply.
fn memory_in_use(child: &Child) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).ok()?;
    let kibibytes = status.split_once("VmRSS:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<u64>().ok()? * 1024)
}

/// Removes terminal control sequences. Crates for this also drop the bytes that `print` can write.
fn without_colours(mut text: &[u8]) -> Vec<u8> {
    let mut plain = Vec::with_capacity(text.len());
    loop {
        text = match text {
            [] => return plain,
            [0x1b, b'[', rest @ ..] => {
                let last = rest.iter().position(|byte| (b'@'..=b'~').contains(byte));
                last.map_or(&[], |last| &rest[last + 1..])
            }
            [0x1b, b'(', _, rest @ ..] => rest,
            [byte, rest @ ..] => {
                plain.push(*byte);
                rest
            }
        };
    }
}

/// A child, which is killed with all that it started when this is dropped.
struct Group(Child);

impl Drop for Group {
    fn drop(&mut self) {
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A process can leave its group, and so escape being killed with it. Linux can make this process
/// the parent of such orphans, so that they are found all the same.
#[cfg(target_os = "linux")]
mod orphans {
    use std::fs;
    use std::sync::OnceLock;

    use rustix::process::{self, Pid, Signal, WaitOptions};

    /// Children that a shell left to this process with `exec`. The tests must not kill them.
    static INHERITED: OnceLock<Vec<Pid>> = OnceLock::new();

    pub fn adopt() {
        INHERITED.get_or_init(children);
        let _ = process::set_child_subreaper(Some(process::getpid()));
    }

    /// Killing one makes orphans of its own children, so this goes on until none is left.
    pub fn kill_all() {
        let Some(inherited) = INHERITED.get() else { return };
        let is_ended = |child: &Pid| {
            !inherited.contains(child)
                && process::kill_process(*child, Signal::KILL).is_ok()
                && process::waitpid(Some(*child), WaitOptions::empty()).is_ok()
        };
        while children().into_iter().filter(is_ended).count() > 0 {}
    }

    fn children() -> Vec<Pid> {
        let if_child = |entry: fs::DirEntry| {
            let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
            let stat = fs::read(entry.path().join("stat")).ok()?;
            let stat = String::from_utf8_lossy(&stat);
            let parent: u32 = stat.rsplit_once(')')?.1.split_whitespace().nth(1)?.parse().ok()?;
            (parent == std::process::id()).then_some(pid)
        };
        fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(if_child).collect()
    }
}
