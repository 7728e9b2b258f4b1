//! The `avmc` command: where it writes, and that nothing is lost.

use crate::support::Sandbox;

const ONE: &str = "push int8(1)\ndump\nexit\n";

#[test]
fn writes_beside_the_source_or_where_it_is_told() {
    let sandbox = Sandbox::with(&[("one.avm", ONE), ("bare", ONE)]);
    for line in ["avmc one.avm", "avmc bare", "avmc one.avm -o other.bin"] {
        sandbox.run(line).prints("");
    }
    assert_eq!(sandbox.files(), ["bare", "bare.avmb", "one.avm", "one.avmb", "other.bin"]);
    assert_eq!(sandbox.run("avmc one.avm -o -").bytes, sandbox.read("one.avmb"));
    sandbox.pipe("avmrt -", sandbox.pipe("avmc -", ONE).bytes).prints("1\n");
}

#[test]
fn a_failed_run_keeps_the_old_file() {
    let sandbox = Sandbox::with(&[("a.avm", "psuh\nexit"), ("a.avmb", "old"), ("w.avm", "dump")]);
    sandbox
        .run("avmc a.avm")
        .says(1, &["error[unknown-instruction]", " --> a.avm:1:1\n", "1 | psuh\n  | ^^^^\n"]);
    sandbox.run("avmc w.avm -o a.avmb --deny-warnings").says(1, &["warning[no-exit]"]);
    assert_eq!(sandbox.read("a.avmb"), b"old");
    assert_eq!(sandbox.files().len(), 3);
    sandbox.run("avmc w.avm").says(0, &["warning[no-exit]"]);
}

#[test]
fn another_source_is_not_replaced_by_bytecode() {
    let others = [("b.avm", ONE), ("C.AVM", ""), ("d.avm", "AVMB: exit"), (".avm", ONE)];
    let sandbox = Sandbox::with(&others);
    sandbox.write("a.avm", ONE);
    for (name, source) in others {
        sandbox.run(&format!("avmc -o {name} a.avm")).says(2, &[name, "replace a source file"]);
        assert_eq!(sandbox.read(name), source.as_bytes());
    }
    sandbox.run("avmc a.avm -o new.avm").prints("");
    sandbox.run("avmc a.avm -o new.avm --strip").prints("");
    assert_eq!(sandbox.read("new.avm"), sandbox.run("avmc a.avm -o - --strip").bytes);
}

#[test]
fn wrong_usage_is_status_2_with_its_cause() {
    let sandbox = Sandbox::with(&[("one.avm", ONE), ("folder/x", "")]);
    sandbox.run("avmc none.avm").says(2, &["cannot read `none.avm`"]);
    sandbox.run("avmc folder").says(2, &["cannot read `folder`"]);
    sandbox.run("avmc one.avm -o folder").says(2, &["cannot write `folder`"]);
    sandbox.run("avmc one.avm -o no/such.avmb").says(2, &["cannot write `no/such.avmb`"]);
    sandbox.run("avmc one.avm one.avm").says(2, &["only `--check`"]);
    sandbox.run("avmc one.avm -o - --message-format json").says(2, &["standard output"]);
    sandbox.run("avmc").says(2, &["Usage"]);
    std::fs::File::create(sandbox.path("huge.avm")).unwrap().set_len((1 << 30) + 1).unwrap();
    sandbox.run("avmc huge.avm").says(2, &["error[too-large]", "1 GiB"]);
}

#[test]
fn a_duplicate_label_shows_the_first_and_the_rest_are_counted() {
    let sandbox = Sandbox::with(&[("a.avm", "top:\nTOP:\nx\ny\nexit")]);
    let pieces =
        ["2 | TOP:", "1 | top:\n  | --- first defined here", "2 more diagnostics not shown"];
    sandbox.run("avmc a.avm --max-errors 1").says(1, &pieces);
}

#[test]
fn a_huge_line_is_trimmed_and_keeps_its_column() {
    let line = format!("{}push int8({})", " ".repeat(500_000), "9".repeat(500_000));
    let finished = Sandbox::with(&[]).pipe("avmc -", line + "\nexit");
    assert!(finished.says(1, &["<stdin>:1:500011"]).stderr.len() < 1000);
}

#[test]
fn colour_is_for_terminals_unless_it_is_asked_for() {
    let sandbox = Sandbox::with(&[("a.avm", "\x1b[31mred\u{9b}\u{202e}\nexit")]);
    let has_controls =
        |line| sandbox.run(line).stderr.contains(|each: char| each.is_control() && each != '\n');
    assert!(has_controls("avmc a.avm --color always"));
    assert!(
        !has_controls("avmc a.avm")
            && !has_controls("avmc \x1b[2J.avm")
            && !has_controls("avmc --\x07\x1b")
    );
}

#[test]
fn every_command_describes_itself() {
    let sandbox = Sandbox::with(&[]);
    for name in ["avm", "avmc", "avmrt", "avm-debug", "avm-lsp", "avm-test"] {
        sandbox
            .run(&format!("{name} --version"))
            .prints(&format!("{name} {}\n", env!("CARGO_PKG_VERSION")));
        for (flag, piece) in
            [("--help", "Examples:"), ("--man", ".SH OPTIONS"), ("--completions zsh", "--color")]
        {
            let finished = sandbox.run(&format!("{name} {flag}"));
            assert!(finished.says(0, &[]).stdout.contains(piece), "{name} {flag}");
        }
    }
}

#[cfg(unix)]
mod unix {
    use std::fs;
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn the_source_is_never_overwritten() {
        let sandbox = Sandbox::with(&[("a.avm", ONE), ("sub/x", "")]);
        sandbox.shell("ln -s a.avm soft && ln a.avm hard").prints("");
        for rest in [
            "a.avm -o a.avm",
            "a.avm -o sub/../a.avm",
            "a.avm -o soft",
            "soft -o hard",
            "- -o a.avm <a.avm",
            "a.avm -o - >>a.avm",
        ] {
            sandbox.shell(&format!("avmc {rest}")).says(2, &["is the source itself"]);
        }
        assert_eq!(sandbox.read("a.avm"), ONE.as_bytes());
    }

    #[test]
    fn a_link_does_not_hide_a_source() {
        let sandbox = Sandbox::with(&[("a.avm", ONE), ("b.avm", ONE)]);
        sandbox.shell("ln -s b.avm a.avmb && avmc a.avm").says(2, &["replace a source file"]);
        assert_eq!(sandbox.read("b.avm"), ONE.as_bytes());
    }

    #[test]
    fn a_source_without_a_folder_needs_an_output() {
        let sandbox = Sandbox::with(&[("a.avm", ONE)]);
        for script in ["cat a.avm | avmc /dev/fd/5 5<&0", "avmc /dev/stdin <a.avm"] {
            sandbox.shell(script).says(2, &["error[usage]", "with `-o`"]);
            sandbox.shell(&format!("{script} -o - | avmrt -")).prints("1\n");
        }
        sandbox.shell("mkfifo p.avm; cat a.avm >p.avm & avmc p.avm && avmrt p.avmb").prints("1\n");
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_path_through_proc_is_an_ordinary_file() {
        let sandbox = Sandbox::with(&[("a.avm", ONE), ("x.avmb", "old"), ("1", "old")]);
        for name in ["x.avmb", "1"] {
            let script = format!("avmc a.avm -o /proc/self/cwd/{name} && avmrt {name}");
            sandbox.shell(&script).prints("1\n");
        }
    }

    fn long_source() -> String {
        (0..2000).map(|number| format!("push int32({number})\n")).collect::<String>() + "exit"
    }

    #[test]
    fn a_writable_file_in_a_read_only_folder_is_overwritten() {
        let sandbox =
            Sandbox::with(&[("a.avm", ONE), ("long.avm", &long_source()), ("ro/out", "old")]);
        sandbox.shell("cp \"$(command -v avmc)\" . && chmod -R a+rwX .").prints("");
        let in_read_only = |script: &str| {
            sandbox.shell("chmod 555 ro").prints("");
            let finished = sandbox.shell_without_root(script);
            sandbox.shell("chmod 755 ro").prints("");
            finished
        };
        in_read_only("ulimit -f 1; ./avmc long.avm -o ro/out").says(2, &["File too large"]);
        assert_eq!(sandbox.read("ro/out"), b"old");
        for source in ["long.avm", "a.avm"] {
            in_read_only(&format!("./avmc {source} -o ro/out")).prints("");
            assert_eq!(sandbox.read("ro/out"), sandbox.run(&format!("avmc {source} -o -")).bytes);
        }
        in_read_only("./avmc a.avm -o ro/new").says(2, &["cannot write `ro/new`"]);
    }

    #[test]
    fn a_file_size_limit_keeps_the_old_file() {
        let sandbox = Sandbox::with(&[("a.avm", &long_source()), ("a.avmb", "old")]);
        sandbox.shell("ulimit -f 1; avmc a.avm").says(2, &["cannot write `a.avmb`"]);
        assert_eq!(sandbox.read("a.avmb"), b"old");
        assert_eq!(sandbox.files().len(), 2);
    }

    #[test]
    fn permissions_are_ordinary_and_kept() {
        let sandbox = Sandbox::with(&[("a.avm", ONE)]);
        let mode = || fs::metadata(sandbox.path("a.avmb")).unwrap().permissions().mode() & 0o777;
        sandbox.shell("umask 022 && avmc a.avm").prints("");
        assert_eq!(mode(), 0o644);
        sandbox.shell("chmod 640 a.avmb && avmc a.avm").prints("");
        assert_eq!(mode(), 0o640);
    }

    #[test]
    fn links_and_devices_are_written_through() {
        let sandbox = Sandbox::with(&[("a.avm", ONE)]);
        sandbox
            .shell("ln -s real link && avmc a.avm -o link && test -L link && avmrt real")
            .prints("1\n");
        sandbox.shell("avmc a.avm -o /dev/stdout | avmrt -").prints("1\n");
        sandbox
            .shell("echo old >log && avmc a.avm -o /dev/fd/3 3>>log && head -c 8 log")
            .prints("old\nAVMB");
        sandbox.shell("avmc a.avm -o /dev/stdout >out && avmrt out").prints("1\n");
        sandbox
            .shell("mkfifo pipe && (avmc a.avm -o pipe & avmrt pipe) && test -p pipe")
            .prints("1\n");
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_name_need_not_be_utf8() {
        let script = r"name=$(printf 'caf\351') && echo pop >$name.avm && avmc $name.avm && avmrt $name.avmb";
        Sandbox::with(&[]).shell(script).says(1, &["error[empty-stack]", "caf\u{fffd}.avm:1"]);
    }
}
