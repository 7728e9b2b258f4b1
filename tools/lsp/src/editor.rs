//! The editor's process. If it crashes while a child of it keeps the input open, only its end tells
//! the server to stop.

#[derive(Clone, Copy)]
pub struct EditorProcess(i32);

impl EditorProcess {
    /// Returns `None` for a process that cannot be seen, as when the server runs in a container.
    pub fn find(id: u64) -> Option<Self> {
        let process = Self(i32::try_from(id).ok().filter(|&id| id > 0)?);
        (!process.has_ended()).then_some(process)
    }

    #[cfg(unix)]
    pub fn has_ended(self) -> bool {
        // Without a signal, this only asks whether the process exists.
        nix::sys::signal::kill(nix::unistd::Pid::from_raw(self.0), None) == Err(nix::Error::ESRCH)
    }

    /// Here no process can be seen, so none is ever found.
    #[cfg(not(unix))]
    pub fn has_ended(self) -> bool {
        self.0 > 0
    }
}
