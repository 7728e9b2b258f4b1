//! Source text: its encodings, the fast path, and the checks of `--check`.

mod check;
mod encodings;
mod fast_path;
