//! Every form of source text reads the same as the clean one.

use std::io::{self, Read};

use avmc::Assembler;

use crate::support::{Sandbox, diagnostics};

const CLEAN: &str = "; note\npush int8(-1)\n\npush double(2.5) ; note\ndump\nexit\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let both = [text.to_owned(), format!("\u{feff}{text}")];
    both.iter()
        .flat_map(|text| {
            [text.clone().into(), utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]
        })
        .collect()
}

fn forms() -> Vec<Vec<u8>> {
    let texts = [
        CLEAN.into(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().into(),
        format!("{CLEAN}\x1a"),
        format!("{}\x1a", CLEAN.trim_end()),
        CLEAN.to_uppercase(),
        CLEAN.replace(' ', "\u{a0}\t\u{2003}").replace('-', "\u{2212}"),
        CLEAN.replace('(', " ( ").replace(')', " ) "),
        CLEAN.replace("note", &"スタックの上にあるふたつのあたいをたして 🙂".repeat(3)),
        CLEAN.replace("note", &"上にあるふたつの".repeat(1000)),
        CLEAN.replace("note", &"long ".repeat(30_000)),
    ];
    let mut forms: Vec<_> = texts.iter().flat_map(|text| encodings(text)).collect();
    let junk: Vec<u8> = (0..=255).filter(|byte| !b"\r\n".contains(byte)).collect();
    forms.push(
        [b";", &junk[..], b"\npush\xa0int8(-1)\n\npush double(2.5);\xe9\0\0\0\0\ndump\nexit"]
            .concat(),
    );
    let pasted = utf16(&"a title pasted from a UTF-16 file ".repeat(3), u16::to_le_bytes);
    forms.push([b"; ", &pasted[..], &CLEAN.as_bytes()["; note".len()..]].concat());
    forms
}

/// Returns one byte for each read, so that every boundary falls between two reads.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut out[..1])
    }
}

#[test]
fn every_form_gives_the_same_bytes() {
    let expected = avmc::assemble(CLEAN).unwrap();
    for (index, form) in forms().iter().enumerate() {
        assert_eq!(avmc::assemble(form).unwrap(), expected, "form {index}");
        assert_eq!(
            Assembler::new().assemble(Trickle(form)).unwrap().bytecode,
            expected,
            "form {index}"
        );
    }
}

#[test]
fn the_terminator_works_in_every_encoding() {
    for form in encodings("push int8(1)\r\ndump\r\nexit\r\n;; \r\nnot read\x01\x02\x03\x04") {
        Sandbox::with(&[]).pipe("avm", form).prints("1\n");
    }
}

#[test]
fn an_excerpt_is_decoded_too() {
    let sandbox = Sandbox::with(&[]);
    for form in [utf16("café\nexit", u16::to_be_bytes), b"caf\xe9\nexit".into()] {
        sandbox.write("a.avm", form);
        sandbox.run("avm a.avm").says(1, &["1 | café\n  | ^^^^\n"]);
    }
}

#[test]
fn what_is_not_text_gets_one_message() {
    let mut rng = fastrand::Rng::with_seed(3);
    let noise: Vec<u8> = (0..100_000).map(|_| rng.u8(..)).collect();
    let bytecode = avmc::assemble(CLEAN).unwrap();
    for (source, cause) in
        [(noise, "binary file"), (vec![0; 100], "binary file"), (bytecode, "bytecode")]
    {
        let [only] = &diagnostics(source)[..] else { panic!("more than one for {cause}") };
        assert!(only.code() == "syntax" && only.message().contains(cause), "{only}");
    }
}

#[test]
fn a_few_stray_control_bytes_are_reported_on_their_line() {
    for stray in ["\x1b[A\x1b[A\x1b[D\x1b[D", "\x01\x02\x03\x04"] {
        assert_eq!(diagnostics(format!("push int8(1)\n{stray}dump\nexit"))[0].line(), 2);
    }
}

#[test]
fn a_line_that_was_seen_before_is_not_taken_for_a_similar_one() {
    let padding = "\n".repeat(40);
    for (first, similar) in [("pop", "pop\0"), ("pop", "po"), ("top: pop", "top: pop")] {
        let found = diagnostics(format!("{first}\n{similar}\nexit{padding}"));
        assert_eq!(found.iter().map(|each| each.line()).collect::<Vec<_>>(), [2], "{similar:?}");
    }
}
