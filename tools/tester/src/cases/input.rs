//! Built-in cases about reading the program, which a script cannot express.

use crate::cases::case::Case;
use crate::program::Input;

/// A recursive matcher such as `std::regex` overflows its stack on a line of this length.
pub const LONG_COMMENT_CHARACTERS: usize = 100_000;

pub fn cases() -> Vec<Case> {
    const PROGRAM: &str = "push int8(1)\ndump\nexit\n";
    const NEWLINE_RULE: &str = "The last line of a file needs no newline.";
    const END_RULE: &str = "The end of standard input ends the program, as `;;` does.";
    let comment = "x".repeat(LONG_COMMENT_CHARACTERS);
    let case = |name: &str, input, program: &str, rule: &str| Case {
        group: "input".into(),
        name: name.into(),
        rule: rule.into(),
        program: program.into(),
        inputs: vec![input],
        needs_one_route: false,
        // A VM may run such a program or give an error, but it must end.
        is_open: input == Input::StdinWithoutTerminator,
    };
    vec![
        case("directory", Input::Directory, "", "A directory as the argument is an error."),
        case("missing-file", Input::MissingFile, "", "A file that does not exist is an error."),
        case(
            "long-comment",
            Input::File,
            &format!("; {comment}\npush int8(1) ; {comment}\ndump\nexit\n"),
            "A comment may have any length.",
        ),
        case("no-final-newline", Input::File, PROGRAM.trim_end(), NEWLINE_RULE),
        case("no-final-newline-in-one-line", Input::File, "exit", NEWLINE_RULE),
        case("stdin-without-terminator", Input::StdinWithoutTerminator, PROGRAM, END_RULE),
        case(
            "stdin-without-terminator-or-exit",
            Input::StdinWithoutTerminator,
            "push int8(1)\n",
            END_RULE,
        ),
    ]
}
