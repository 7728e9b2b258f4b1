//! Where the commands take a program's input from.

use crate::support::Sandbox;

const SUM: &str = "push double(0)\nnext: read double else end\nadd\njmp next\nend: dump\nexit\n";
const COPY: &str = "next: read byte else end\nprint\npop\njmp next\nend: exit\n";
const ONE: &str = "read int8\ndump\nexit\n";

#[test]
fn it_is_standard_input_or_a_file() {
    let sandbox = Sandbox::with_program(SUM);
    sandbox.write("data.csv", "1,5\r\n2,25\r\n");
    for command in ["avm p.avm", "avmrt p.avmb"] {
        sandbox.pipe(command, "1 2").prints("3\n");
        sandbox.pipe(&format!("{command} --input -"), "1 2").prints("3\n");
        sandbox.pipe(&format!("{command} --input data.csv --comma decimal"), "9").prints("3.75\n");
        sandbox.run(&format!("{command} --input data.csv --comma list")).prints("33\n");
        let refused = sandbox.run(&format!("{command} --input data.csv"));
        refused.says(1, &["error[bad-input]", "p.avm:2", "`--comma decimal`", "`--comma list`"]);
        sandbox.run(&format!("{command} --input none")).says(2, &["error[io]: cannot read `none`"]);
        sandbox.run(&format!("{command} --input .")).says(2, &["error[io]: cannot read `.`"]);
    }
}

#[test]
fn a_refusal_says_what_to_do() {
    let sandbox = Sandbox::with_program(ONE);
    for (input, help) in [
        (&b""[..], "`read int8 else LABEL`"),
        (b"price\n1", "if this is a header"),
        (b"2.5", "use `read double`"),
        (b"300", "`read int16` would take it"),
        (b"1'000", "without thousands separators"),
        (b"1,000.5", "without thousands separators"),
        ("1\u{202f}000".as_bytes(), "without thousands separators"),
        ("5\u{20ac}".as_bytes(), "no unit or currency sign"),
        ("\u{ff15}".as_bytes(), "only looks like `5`"),
        (b"1\0\n\0", "UTF-16 without a byte order mark"),
        (b"PK\x03\x04\x14\0", "save it as CSV"),
    ] {
        sandbox.pipe("avm p.avm", input).says(1, &[help]);
    }
}

#[test]
fn it_follows_the_whole_line_end_of_a_source_on_standard_input() {
    let sandbox = Sandbox::with(&[]);
    let long = "x".repeat(100_000);
    for (terminator, input) in
        [(";;\n", "\na"), (";; \r\n", "\na"), (";;\r", "a\n"), (";;\n", &long)]
    {
        let text = format!("{COPY}{terminator}{input}");
        sandbox.pipe("avm", &text).prints(input);
        sandbox.write("all", &text);
        #[cfg(unix)]
        sandbox.shell("avm < all").prints(input);
    }
    let wide: Vec<_> = format!("{COPY};;\nabc").encode_utf16().flat_map(u16::to_le_bytes).collect();
    sandbox.pipe("avm", &wide).prints("");
    sandbox.write("all", &wide);
    #[cfg(unix)]
    {
        sandbox.shell("avm < all").prints("");
        sandbox.write("p.avm", COPY);
        sandbox.shell(r"(cat p.avm; printf ';;\r'; sleep 0.2; printf '\nab') | avm").prints("ab");
        sandbox.shell("avmc p.avm -o - | avmrt -").prints("");
    }
}

#[test]
fn several_programs_share_it() {
    let sandbox = Sandbox::with(&[("one.avm", ONE), ("sum.avm", SUM)]);
    sandbox.pipe("avm one.avm one.avm sum.avm", "1,2,3,4").prints("1\n2\n7\n");
    let text = format!("1\n{}pop\npop\n;;\n2 3 4", ONE.replace("exit\n", ""));
    sandbox.write("all", &text);
    assert_eq!(sandbox.pipe("avm one.avm - sum.avm", &text).says(1, &[]).stdout, "1\n2\n7\n");
    #[cfg(unix)]
    assert_eq!(sandbox.shell("avm one.avm - sum.avm < all").says(1, &[]).stdout, "1\n2\n7\n");
}

#[test]
fn statistics_and_the_trace_see_the_same_input() {
    let sandbox = Sandbox::with(&[("one.avm", ONE), ("sum.avm", SUM)]);
    let input = "5 ".to_owned() + &"1.0\n".repeat(400_000);
    let finished = sandbox.pipe("avm one.avm sum.avm --stats", input);
    assert_eq!(finished.says(0, &["instructions:    1200004\n"]).stdout, "5\n400000\n");
    let pieces = ["read double else end  [double(0), double(4)]", "instructions:    7\n"];
    sandbox.pipe("avm sum.avm --trace --stats", "4").says(0, &pieces);
}

#[test]
fn the_repl_asks_for_a_line_and_forgets_a_bad_one() {
    let sandbox = Sandbox::with(&[("data", "7 8")]);
    let finished =
        sandbox.pipe("avm --repl", "read int8\n1 2\nread int8\nread int8\nx 3\nread int8\n4\n");
    finished.says(0, &["error[bad-input]"]);
    assert!(finished.stdout.ends_with("[int8(1), int8(2), int8(4)]\n"), "{finished:?}");
    let finished =
        sandbox.pipe("avm --repl --input data", "read int8\nread int8 else x\nread int8\n");
    assert!(finished.says(0, &["need a file"]).stdout.ends_with("[int8(7), int8(8)]\n"));
}

#[cfg(unix)]
mod on_unix {
    use std::io::Write;

    use nix::sys::signal::Signal;

    use super::*;
    use crate::support::running::Running;
    use crate::support::terminal::Terminal;

    const ASK: &str = "next: text \"number? \"\nread int8 else end\ndup\nmul\ndump\npop\njmp next\n\
                       end: read byte else bye\nbye: text \"bye\"\nexit\n";

    #[test]
    fn the_next_command_finds_what_was_not_read() {
        let sandbox =
            Sandbox::with(&[("one.avm", ONE), ("none.avm", "exit"), ("data", "1 2\n3\n")]);
        sandbox.shell("(avm none.avm; avm one.avm; cat) < data").prints("1\n 2\n3\n");
        sandbox.shell("cat data | (avm none.avm; cat)").prints("1 2\n3\n");
    }

    #[test]
    fn a_prompt_shows_one_line_is_enough_and_a_signal_loses_nothing() {
        let sandbox = Sandbox::with(&[("p.avm", ASK)]);
        let mut running = Running::start(&sandbox, "exec avm p.avm");
        // After a while, the output gets a buffer.
        for _ in 0..100 {
            running.assert_reads("number? ");
            running.0.stdin.as_mut().unwrap().write_all(b"3\r").unwrap();
            running.assert_reads("9\n");
        }
        running.assert_reads("number? ");
        running.signal(Signal::SIGINT);
        running.assert_dies_by(Signal::SIGINT);
    }

    #[test]
    fn ctrl_d_is_final_except_in_the_repl() {
        let sandbox = Sandbox::with(&[("p.avm", ASK)]);
        let mut terminal = Terminal::open(&sandbox, "avm p.avm");
        terminal
            .wait_for("number?")
            .send("7\r")
            .wait_for("49\nnumber?")
            .send("\x04")
            .wait_for("bye");
        assert!(terminal.finish().success());

        let mut terminal = Terminal::open(&sandbox, "avm --repl");
        terminal.wait_for_end("avm>").send("read int8\r").wait_for_end("input>").send("\x04");
        terminal.wait_for("end-of-input").wait_for_end("avm>").send("read int8\r");
        terminal.wait_for_end("input>").send("5\r").wait_for("[int8(5)]");
        terminal.wait_for_end("avm>").send("read int8\r").wait_for_end("input>").send("\x03");
        terminal.wait_for_end("[int8(5)]\navm>");
    }
}
