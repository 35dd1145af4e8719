//! The front end for IMP: every notation is read into one syntax tree.

pub mod ast;
