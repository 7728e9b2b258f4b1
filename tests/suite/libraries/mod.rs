//! The libraries: values, the file format, and what an embedder relies on.

mod arithmetic;
mod embedding;
mod format;
mod host;
mod input;
mod robustness;
