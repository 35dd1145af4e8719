//! A sound static analyzer for IMP and C.

mod analysis;
mod arrays;
mod cfg;
mod checks;
#[doc(hidden)]
pub mod cli;
mod config;
mod diagnostic;
mod engine;
mod facade;
mod files;
mod lambda;
mod lsp;
mod memory;
mod options;
mod panics;
mod parallel;
mod proof;
mod report;
mod semantics;
mod source;
mod syntax;
mod target;
mod termination;
mod transform;
mod trials;

pub use analysis::{CheckResult, Iteration, Verdict};
pub use cfg::CheckKind;
pub use checks::{DeadRegion, RULES, Rule, find_rule};
pub use diagnostic::{Diagnostic, Severity};
pub use engine::Phase;
pub use facade::{Analysis, Point, Program, ReadError, State};
pub use impcheck_domains as domains;
pub use options::{
    Division, Language, Level, Numbers, Options, ReadOptions, SettingChoices, Settings, Strategy,
    Unset, Volatile, Widening,
};
pub use proof::{Certification, Tally};
pub use semantics::{Ending, Outcome, RunOptions, Semantics};
pub use source::{Position, Source, SourceFile, Span};
pub use syntax::{DecodeError, decode};
pub use target::Architecture;
pub use transform::{Conversion, ConvertError};

/// The stack that a thread needs to read, analyze or run a program that is nested as deeply as the
/// front ends allow. Only the part that is used takes memory.
pub const STACK_BYTES: usize = 256 << 20;
