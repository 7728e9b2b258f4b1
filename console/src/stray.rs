//! `n=3` on a command line, without the `--set` before it.

use std::path::Path;

use shared::internal::{Quoted, is_name};

use crate::status::Failure;

/// Returns the failure for an argument that looks like `NAME=VALUE`, and is no file.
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
