//! Runs of C programs with memory, and the evidence that runs give.

mod evidence;
mod failures;
mod gcc;
mod generator;
mod libraries;
mod soundness;

use impcheck::{Program, ReadOptions, Source};

#[track_caller]
fn read(text: &str) -> Program {
    Program::read(Source::new("test.c", text), &ReadOptions::default())
        .unwrap_or_else(|error| panic!("{error}in\n{text}"))
}
