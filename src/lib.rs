//! A sound static analyzer for IMP and the integer fragment of C.

mod cfg;
mod diagnostic;
mod options;
mod semantics;
mod source;
mod syntax;
