//! Says in which functions a limit has cost precision, as long as some check is still open.

use std::collections::BTreeSet;

use super::Evidence;
use crate::cfg::{FunctionId, Program};
use crate::source::Span;

/// The most functions that get a note of each kind, or that one note names.
const MAX_NAMED: usize = 8;

/// The notes on contexts and statics. `open` are the functions with open checks.
pub fn of_calls(
    program: &Program,
    evidence: &Evidence,
    open: &BTreeSet<FunctionId>,
) -> Vec<(Span, String)> {
    let summaries = evidence.whole[0].solution.summaries.iter().filter(|_| !open.is_empty());
    let merged: BTreeSet<_> = summaries.filter(|it| it.is_merged).map(|it| it.function).collect();
    let merged = merged.iter().filter(|id| program[**id].name_span.is_some());
    // Those with open checks of their own are the likeliest to matter.
    let (first, later): (Vec<FunctionId>, Vec<FunctionId>) =
        merged.partition(|id| open.contains(id));
    let mut notes: Vec<_> = (first.iter().chain(&later).take(MAX_NAMED))
        .map(|&id| {
            let name = &program[id].name;
            let message = format!(
                "`{name}` is called in too many different states, and some are analyzed together"
            );
            (program[id].name_span.unwrap_or_default(), message)
        })
        .collect();
    let users = open.iter().copied().filter(|&id| evidence.statics.costs_precision(program, id));
    if let Some(names) = names(program, users) {
        let message = format!(
            "the calls would pass too many globals, so some are known only by their ranges in {names}"
        );
        notes.push((Span::default(), message));
    }
    notes
}

/// The note that the configuration `name` has passed a limit on the size of states, at a [`place`].
pub fn coarsening(name: &str, place: &str) -> (Span, String) {
    let message =
        format!("some states of `{name}` grew too large{place}, and coarser ones took their place");
    (Span::default(), message)
}

/// The note that a step ran out of work, for checks at a [`place`].
pub fn starvation(place: &str) -> (Span, String) {
    (
        Span::default(),
        format!("the budget was spent before each step had tried the open checks{place}"),
    )
}

/// " in `f` and `g`", or nothing if none of `functions` has a name.
pub fn place(program: &Program, functions: impl IntoIterator<Item = FunctionId>) -> String {
    names(program, functions).map_or_else(String::new, |names| format!(" in {names}"))
}

fn names(program: &Program, functions: impl IntoIterator<Item = FunctionId>) -> Option<String> {
    let mut named =
        functions.into_iter().map(|id| &program[id]).filter(|it| it.name_span.is_some());
    let mut names: Vec<_> =
        named.by_ref().take(MAX_NAMED).map(|it| format!("`{}`", it.name)).collect();
    names.extend(Some(named.count()).filter(|&more| more > 0).map(|more| format!("{more} more")));
    let last = names.pop()?;
    Some(if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) })
}
