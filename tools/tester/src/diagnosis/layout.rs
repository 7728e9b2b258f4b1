//! What stands around the instructions: comments, blanks, empty lines and line ends.

use crate::data;
use crate::diagnosis::cause::Cause;

/// Rewrites one line, with its end, so that it does not have some kind of layout.
type Avoidance = fn(&str) -> String;

/// The narrower of two kinds comes first.
const KINDS: [(Cause, Avoidance); 8] = [
    (Cause::LastLine, |line| format!("{}\n", line.trim_end_matches('\n'))),
    (Cause::CarriageReturn, |line| line.replace("\r\n", "\n")),
    (Cause::LineOfBlanks, |line| if line.trim().is_empty() { "\n" } else { line }.into()),
    (Cause::IndentedComment, |line| {
        Some(line.trim_start()).filter(|rest| rest.starts_with(';')).unwrap_or(line).into()
    }),
    (Cause::Indentation, |line| match line.split_once(';') {
        Some((code, _)) if code.trim().is_empty() => line.into(),
        Some(_) => line.trim_start().into(),
        None => format!("{}\n", line.trim()),
    }),
    (Cause::BlankLines, |line| if line == "\n" { "" } else { line }.into()),
    (Cause::CommentText, |line| match line.split_once(';') {
        Some((code, text)) if !text.trim().is_empty() => format!("{code};note\n"),
        _ => line.into(),
    }),
    (Cause::Comments, |line| match line.split_once(';') {
        Some((code, _)) if code.trim().is_empty() => String::new(),
        Some((code, _)) => format!("{}\n", code.trim_end()),
        None => line.into(),
    }),
];

/// Returns each kind of layout that `program` has, and the program without it.
pub fn controls(program: &str) -> impl Iterator<Item = (Cause, String)> {
    let controls = KINDS.into_iter().map(move |(cause, avoid)| {
        // A `;` in quotes starts no comment, and the input of a program stands in comments.
        let is_kept = |line: &str| {
            line.contains(data::KEY)
                || line.split(';').next().is_some_and(|it| it.contains(['"', '\'']))
        };
        let lines = program.split_inclusive('\n');
        (cause, lines.map(|line| if is_kept(line) { line.into() } else { avoid(line) }).collect())
    });
    controls.filter(move |(_, control)| control != program)
}
