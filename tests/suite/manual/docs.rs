//! The `console` blocks of the README and the docs, run as they are typed.
//!
//! The blocks of one page share a folder. `$ cat FILE` makes the file if it is not there yet. The
//! output must match exactly, except that `[..]` stands for any text within a line, and a line
//! `...` for any number of lines.

use std::fs;
use std::panic::catch_unwind;
use std::path::PathBuf;

use shared::internal::Opcode;
use snapbox::Data;
use snapbox::filter::NormalizeToExpected;

use crate::support::Sandbox;
use crate::support::tiers::HAS_NATIVE_TIER;

fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let paths = files_in("docs", "md").into_iter().chain(["README.md".into()]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

/// Asserts that `printed` is exactly what a page shows, apart from the wildcards in `shown`.
#[track_caller]
fn assert_shown(printed: &str, shown: &str, context: &str) {
    // A page cannot show whether the last line has a line end.
    let printed = printed.strip_suffix('\n').unwrap_or(printed);
    let shown = shown.strip_suffix('\n').unwrap_or(shown);
    let pattern = Data::text(shown);
    let printed = NormalizeToExpected::new().redact().normalize(Data::text(printed), &pattern);
    assert_eq!(printed.to_string(), pattern.to_string(), "{context}");
}

/// The pages show a target with machine code. For any other, what they say of that is left open.
fn for_this_target(shown: &str) -> String {
    let native_part = ["native tier:", "Cranelift's listing"].iter().find_map(|it| shown.find(it));
    match native_part {
        Some(start) if !HAS_NATIVE_TIER => {
            format!("{}\n...", shown[..start].trim_end_matches(['.', '\n']))
        }
        _ => shown.into(),
    }
}

#[test]
fn an_example_must_show_all_of_the_output() {
    let is_accepted = |shown| catch_unwind(|| assert_shown("one 1\ntwo\nend\n", shown, "")).is_ok();
    for shown in ["one 1\ntwo\nend", "one [..]\n...", "...\nend"] {
        assert!(is_accepted(shown), "{shown:?}");
    }
    for shown in ["", "one 1\ntwo", "one\ntwo\nend", "one[..]", "one 1 \n...", "...\nend\nmore"] {
        assert!(!is_accepted(shown), "{shown:?}");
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
            assert_shown(&printed, &for_this_target(shown), &format!("`{command}` in {path:?}"));
            commands += 1;
        }
    }
    assert!(commands > 20, "only {commands} commands were found");
}

#[test]
fn every_link_leads_to_a_file() {
    let mut links = 0;
    for (path, page) in pages() {
        for target in page.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(
                path.parent().unwrap().join(target).exists() || target.is_empty(),
                "{path:?} links to {target}"
            );
            links += 1;
        }
    }
    assert!(links > 20, "only {links} links were found");
}

/// Whether `page` has `words`, and the last of them is not only the start of a longer word.
fn mentions(page: &str, words: &str) -> bool {
    let continues_word = |next: char| next.is_alphanumeric() || next == '_' || next == '-';
    page.match_indices(words).any(|(at, _)| !page[at + words.len()..].starts_with(continues_word))
}

#[test]
fn a_longer_word_is_not_a_mention() {
    for page in ["`add`", "`add V`", "`address` and `add`"] {
        assert!(mentions(page, "`add"), "{page}");
    }
    for page in ["`address`", "`add2`", "`add_one`", "`add-on`", "add"] {
        assert!(!mentions(page, "`add"), "{page}");
    }
}

#[test]
fn every_instruction_and_its_number_are_documented() {
    let language = fs::read_to_string("docs/language.md").unwrap();
    let format = fs::read_to_string("docs/format.md").unwrap();
    // An instruction is defined in the first column of a table. Other mentions do not count.
    let first_cells: Vec<_> =
        language.lines().filter_map(|line| line.strip_prefix("| ")?.split('|').next()).collect();
    for &opcode in Opcode::ALL {
        let is_defined = first_cells.iter().any(|cell| mentions(cell, &format!("`{opcode}")));
        assert!(is_defined, "{opcode} is not in a table of docs/language.md");
        let numbered = format!("`{:02x}` {opcode}", opcode as u8);
        assert!(mentions(&format, &numbered), "{opcode} is not in docs/format.md");
    }
}

#[test]
fn the_first_path_through_the_code_is_as_short_as_it_says() {
    let page = std::fs::read_to_string("docs/reading.md").unwrap();
    let (path, _) = page.split_once("## The layers").unwrap();
    let files: Vec<_> =
        path.split("](../").skip(1).map(|rest| rest.split(')').next().unwrap()).collect();
    let lines = files.iter().map(|file| std::fs::read_to_string(file).unwrap().lines().count());
    assert_eq!(files.len(), 12);
    assert!(lines.sum::<usize>() < 3600);
}
