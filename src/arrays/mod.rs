//! Proofs about what arrays hold: guess invariants that speak of a range of cells, and keep those
//! that the proof checker shows to be inductive.
//!
//! ```text
//! graph → model → samples → guess → prove
//! ```
//!
//! The `model` has integers and arrays, and neither calls nor pointers. A guess relates the cells at
//! one generic position `k` to each other and to the variables (Monniaux and Gonnord, 2016), for all
//! `k` in a segment with symbolic bounds (Cousot, Cousot and Logozzo, 2011). Only `model` and `prove`
//! are trusted: a wrong sample or guess costs precision.

mod guess;
mod model;
mod prove;
mod samples;
mod show;
mod terms;

use std::collections::{BTreeMap, BTreeSet};

use impcheck_domains::work;

use self::model::Model;
use self::samples::Samples;
use self::terms::Terms;
use crate::cfg::{CheckId, CheckKind, FunctionId, Instruction, Program, StatementId};

/// Where the invariants may come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guessing {
    /// The program's own assertions, and the bounds of its counters.
    Written,
    All,
}

/// Checks that never fail, and the invariants that were shown on the way.
#[derive(Default)]
pub struct ArrayProof {
    /// Each with what it assumes of a library's callers.
    pub proved: BTreeMap<CheckId, Vec<String>>,
    /// Each with its loop, in the notation of the program's annotations.
    pub invariants: Vec<(StatementId, String)>,
}

impl ArrayProof {
    pub const NAME: &str = "arrays";

    /// Tries the `open` checks that may depend on the contents of an array, within `allowance`.
    pub fn attempt(
        program: &Program,
        open: &[CheckId],
        guessing: Guessing,
        allowance: u64,
    ) -> ArrayProof {
        let (mut proof, deadline) =
            (ArrayProof::default(), work::spent().saturating_add(allowance));
        let mut open: BTreeSet<CheckId> =
            open.iter().copied().filter(|&id| is_about_numbers(program, id)).collect();
        if open.is_empty() || !program.instructions().any(model::is_load) {
            return proof;
        }
        program
            .instructions()
            .flat_map(Instruction::memory_checks)
            .for_each(|id| _ = open.remove(&id));
        if let Some(whole) = Model::new(program, program.entry, &open) {
            proof.add(program, whole, guessing, deadline);
            return proof;
        }
        // The program is too large, or recursive. A function may be right for all its arguments.
        for (function, own) in by_function(program, &open) {
            if work::spent() < deadline
                && let Some(model) = Model::new(program, function, &own)
            {
                proof.add(program, model, guessing, deadline);
            }
        }
        proof
    }

    fn add(&mut self, program: &Program, model: Model, guessing: Guessing, deadline: u64) {
        if !model.reads_cells() {
            return;
        }
        let samples = Samples::take(&model);
        let targets: BTreeSet<CheckId> =
            model.targets.difference(&samples.failed).copied().collect();
        if targets.is_empty() {
            return;
        }
        let mut terms = Terms::new(&model);
        let mut guesses = guess::invariants(&model, &samples, &mut terms, guessing, deadline);
        let proved = prove::checks(&model, &terms, &mut guesses, &targets, deadline);
        if !proved.is_empty() {
            self.proved.extend(proved.into_iter().map(|id| (id, model.assumes.clone())));
            self.invariants.extend(show::invariants(program, &model, &terms, &guesses));
        }
    }
}

fn is_about_numbers(program: &Program, id: CheckId) -> bool {
    use CheckKind::*;
    matches!(program[id].kind, Assertion | DivisionByZero | Shift | Index | Underflow | Bounds)
        && !program[id].is_opaque
}

/// The functions that read cells, each with those of `checks` that no other function has.
fn by_function(
    program: &Program,
    checks: &BTreeSet<CheckId>,
) -> Vec<(FunctionId, BTreeSet<CheckId>)> {
    let (mut groups, mut seen, mut shared) = (vec![], BTreeSet::new(), BTreeSet::new());
    for (id, function) in (0..).map(FunctionId).zip(&program.functions) {
        let instructions =
            || function.graph.node_weights().flat_map(|block| block.instructions.iter());
        let own = instructions().filter_map(|instruction| {
            let Instruction::Check(check, _) = instruction else { return None };
            checks.get(check).copied()
        });
        let own: BTreeSet<CheckId> = own.collect();
        shared.extend(own.iter().copied().filter(|&check| !seen.insert(check)));
        groups.extend(
            (id != program.entry && instructions().any(model::is_load)).then_some((id, own)),
        );
    }
    groups.retain_mut(|(_, own)| {
        own.retain(|check| !shared.contains(check));
        !own.is_empty()
    });
    groups
}
