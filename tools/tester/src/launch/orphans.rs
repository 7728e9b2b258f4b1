//! A process can leave its group, and so escape being killed with it. Linux can make this process
//! the parent of such orphans, so that they are found all the same.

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
