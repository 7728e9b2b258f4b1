//! A tested VM that is a shell script around `avm`.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::Sandbox;

/// A sandbox with `./vm`, a shell script in which `program` gives the source by either route.
pub fn wrapper(body: &str) -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    sandbox.write(
        "body.sh",
        format!(
            "#!/bin/sh\nsource=$(cat \"$@\")\nprogram() {{ printf '%s\\n' \"$source\"; }}\n{body}\n"
        ),
    );
    // A file that this process wrote may still be open in a child that another test is starting.
    sandbox.shell("cp body.sh vm").prints("");
    fs::set_permissions(sandbox.path("vm"), fs::Permissions::from_mode(0o755)).unwrap();
    sandbox
}

pub fn report(sandbox: &Sandbox, flags: &str, status: i32) -> String {
    let timeout = if flags.contains("--timeout") { "" } else { "--timeout 60" };
    let finished = sandbox.run(&format!("avm-test --against ./vm {timeout} {flags}"));
    assert_eq!(finished.status, status, "{}{}", finished.stdout, finished.stderr);
    finished.stdout
}
