//! The `console` blocks of the README and the docs, run as they are typed.
//!
//! The blocks of one page share a folder. `$ cat FILE` makes the file if it is not there yet. In
//! output, `[..]` stands for any text within a line, and a line `...` for any number of lines.

use std::fs;
use std::path::PathBuf;

use shared::internal::instruction::Opcode;

use crate::support::Sandbox;

fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let paths = files_in("docs", "md").into_iter().chain(["README.md".into()]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("[..]") else {
        return pattern.trim_end() == line.trim_end();
    };
    line.strip_prefix(start).is_some_and(|line| {
        (0..=line.len())
            .filter_map(|skipped| line.get(skipped..))
            .any(|end| line_matches(rest, end))
    })
}

fn lines_match(patterns: &[&str], lines: &[&str]) -> bool {
    match (patterns, lines) {
        (["...", rest @ ..], _) => {
            (0..=lines.len()).any(|skipped| lines_match(rest, &lines[skipped..]))
        }
        ([pattern, rest @ ..], [line, more @ ..]) => {
            line_matches(pattern, line) && lines_match(rest, more)
        }
        _ => patterns.is_empty() && lines.is_empty(),
    }
}

#[test]
fn every_command_prints_what_is_shown() {
    let mut commands = 0;
    for (path, page) in pages() {
        let sandbox = Sandbox::with(&[]);
        files_in("samples", "avm")
            .iter()
            .for_each(|sample| sandbox.write(sample, fs::read(sample).unwrap()));
        let blocks = page.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
        for exchange in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
            if let Some(file) =
                command.strip_prefix("cat ").filter(|file| !sandbox.path(file).exists())
            {
                sandbox.write(file, format!("{}\n", shown.trim_end()));
            }
            let printed = sandbox.shell(&format!("exec 2>&1; {command}")).stdout;
            let [shown, lines] = [shown, &printed].map(|text| text.lines().collect::<Vec<_>>());
            assert!(lines_match(&shown, &lines), "{path:?}: `{command}` prints\n{printed}");
            commands += 1;
        }
    }
    assert!(commands > 20, "only {commands} commands were found");
}

#[test]
fn every_link_leads_to_a_file() {
    for (path, page) in pages() {
        for target in page.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(
                path.parent().unwrap().join(target).exists() || target.is_empty(),
                "{path:?} links to {target}"
            );
        }
    }
}

#[test]
fn every_instruction_and_its_number_are_documented() {
    let [language, format] =
        ["docs/language.md", "docs/format.md"].map(|page| fs::read_to_string(page).unwrap());
    for &opcode in Opcode::ALL {
        assert!(language.contains(&format!("`{opcode}")), "{opcode} is not in docs/language.md");
        assert!(
            format.contains(&format!("`{:02x}` {opcode}", opcode as u8)),
            "{opcode} is not in docs/format.md"
        );
    }
}
