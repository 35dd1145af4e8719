//! The iterations at each loop, as a table.

use rustc_hash::FxHashMap;

use super::{Table, Tone};
use crate::facade::Analysis;

pub(super) fn table(analysis: &Analysis<'_>) -> Table {
    let source = analysis.program().source();
    let mut table = Table::new(["set-up", "loop at line", "step", "phase", "invariant"]);
    let mut counts = FxHashMap::default();
    let mut previous_setup = "";
    for iteration in analysis.trace() {
        let step = counts.entry((&iteration.setup, iteration.span)).or_insert(0);
        *step += 1;
        let is_new = std::mem::replace(&mut previous_setup, &iteration.setup) != iteration.setup;
        table.push([
            (Tone::Normal, if is_new { iteration.setup.clone() } else { String::new() }),
            (Tone::Normal, source.line(iteration.span.start).to_string()),
            (Tone::Faint, step.to_string()),
            (Tone::Normal, iteration.phase.to_string()),
            (Tone::Invariant, iteration.invariant.clone()),
        ]);
    }
    table
}
