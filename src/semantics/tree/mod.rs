//! Four meanings of IMP's syntax tree, each close to its rules on paper.
//!
//! They use nothing of the lowering, so each is a reference for the graph and for the analysis.
//! They count fuel as the graph's interpreter does: a step for each statement, and for a loop, a
//! step for each test.

mod big_step;
mod calls;
mod compile;
mod denotational;
mod derivation;
mod evaluate;
mod small_step;
mod stack;
mod state;
mod trace;

pub use compile::compile;
pub use state::calculate;
pub use trace::Trace;

use super::{Outcome, RunOptions};
use crate::syntax::imp::ast::Program;
use derivation::Derivation;
use state::State;

/// A way to give a program its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Semantics {
    /// Natural semantics: a derivation of the final state
    #[value(alias = "natural")]
    BigStep,
    /// Structural operational semantics: a sequence of configurations
    #[value(alias = "sos")]
    SmallStep,
    /// A function on states, in which a loop is a least fixpoint
    Denotational,
    /// Code for a stack machine
    Stack,
}

/// How to show the working of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TraceFormat {
    Text,
    /// A whole document.
    Latex,
}

/// Runs `program`. Also gives its trace, which is empty unless a `format` is given. Only
/// derivations have a form in LaTeX.
pub fn run_tree(
    program: &Program,
    semantics: Semantics,
    options: &RunOptions,
    format: Option<TraceFormat>,
) -> (Outcome, String) {
    let changed = super::with_first_values(program, &options.set);
    let program = changed.as_ref().unwrap_or(program);
    let mut state = State::new(program, options);
    let mut trace = Trace::new(format.is_some());
    let mut derivation = Derivation::new(format);
    let result = state.start(&options.set).and_then(|entry_point| {
        let body = entry_point.map_or(&program.body, |index| &program.entry_points[index].body);
        match semantics {
            Semantics::BigStep => big_step::run(body, &mut state, &mut derivation),
            Semantics::SmallStep => small_step::run(body, &mut state, &mut trace),
            Semantics::Denotational => denotational::run(body, &mut state, &mut trace),
            Semantics::Stack => stack::run(&compile(program), entry_point, &mut state, &mut trace),
        }
    });
    let outcome = state.into_outcome(result);
    let shown = match (semantics, format) {
        (Semantics::BigStep, Some(TraceFormat::Text)) => derivation.text(outcome.ending),
        (Semantics::BigStep, Some(TraceFormat::Latex)) => derivation.latex(outcome.ending),
        _ => trace.finish(),
    };
    (outcome, shown)
}
