//! Holds the analysis to the counterexamples. A run that it rules out shows a fault of ours.

use super::Evidence;
use crate::cfg::{CheckKind, Mark, Program, StatementId};
use crate::diagnostic::Diagnostic;
use crate::trials;

/// Replays each counterexample, and fills in [`Evidence::conflicts`].
pub fn find(program: &Program, evidence: &mut Evidence) {
    if evidence.counterexamples.is_empty() {
        return;
    }
    let mut is_run = vec![false; program.statements.len()];
    for run in evidence.counterexamples.values_mut() {
        trials::replay(program, run, |mark| {
            if let Mark::Before(id) = mark {
                is_run[id.index()] = true;
            }
        });
    }
    // No analysis looks at reads of unset variables.
    let failed = program.check_ids().filter(|id| evidence.counterexamples.contains_key(id));
    let proved = failed.filter(|&id| program[id].kind != CheckKind::Unset).filter_map(|id| {
        let message = format!("`{}` proved this check, but a run fails it", evidence.prover(id)?);
        Some((program[id].span, message))
    });
    let is_missed = |id: &StatementId| is_run[id.index()] && !evidence.reaches(Mark::Before(*id));
    let dead = program.statement_ids().find(is_missed).map(|id| {
        (program[id].span, "the analysis found this unreachable, but a run gets here".to_owned())
    });
    let report = |(span, message)| {
        Diagnostic::error(Diagnostic::INTERNAL_ERROR, span, message)
            .with_help("this is a fault in impcheck or in the domain: trust no proof in this file, and please report it")
    };
    evidence.conflicts = proved.chain(dead).map(report).collect();
}
