//! What is in the rows of each pane.

pub mod arrays;
pub mod output;
pub mod source;
pub mod values;
