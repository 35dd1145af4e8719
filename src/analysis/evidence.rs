//! All that has been found out about a program, and the verdicts that follow from it.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use impcheck_domains::{AnyDomain, Cond, Domain, Int, Interval, Lattice, Var};
use rustc_hash::FxHashMap;

use super::induction::Induction;
use super::stage::Stage;
use super::statics::Statics;
use crate::cfg::{
    CheckId, CheckKind, FunctionId, Graph, Instruction, Mark, Program, StatementId, has_end,
};
use crate::diagnostic::Diagnostic;
use crate::engine::{Alarm, Arrival, Interface};
use crate::memory::Record;
use crate::proof::Certificate;
use crate::source::Span;
use crate::trials::Counterexamples;

/// What [`CheckResult::proved_by`] calls a finished run that made no choice.
const RUN: &str = "run";

/// What is known of a check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds whenever it is reached.
    Proved,
    /// No run reaches it.
    Unreachable,
    /// It was neither proved nor seen to fail.
    Unknown,
    /// The interpreter has failed it.
    Violated {
        /// The arbitrary choices of that run, in order.
        inputs: Vec<Int>,
    },
}

/// A check and its verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CheckResult {
    /// What it guards against.
    pub kind: CheckKind,
    /// The assertion or operation.
    pub span: Span,
    /// What is known of it.
    pub verdict: Verdict,
    /// The first configuration to show that it never fails, if one did.
    pub proved_by: Option<String>,
    /// What the proof assumes of a library's callers, in sentences.
    pub assumes: Vec<String>,
    /// The allocations that fail in the run that violates it, counted from 1.
    pub failed_allocations: Vec<u64>,
    /// The file that has been written to show that run.
    pub(crate) reproducer: Option<std::path::PathBuf>,
}

/// What a function does, over all its calls. In both parts a parameter stands for its entry value.
pub struct FunctionSummary {
    pub pre: Cond,
    /// Also speaks of the results. It is false if the function never returns.
    pub post: Cond,
}

/// A proof that rests on several stages together, and of which no invariants are kept.
pub struct FurtherProof {
    pub by: String,
    pub assumes: Vec<String>,
}

/// Each stage is sound by itself, so whatever one of them rules out is ruled out.
pub struct Evidence {
    pub inductions: Vec<Induction>,
    pub counterexamples: Counterexamples,
    pub further: FxHashMap<CheckId, FurtherProof>,
    /// What has been shown of the contents of arrays at some loops, as text.
    pub array_invariants: Vec<(StatementId, String)>,
    /// What the first stage saw of memory.
    pub record: Record,
    /// The leaks, unset values and missing results that real runs have met, each under its rule.
    pub observed: Vec<Diagnostic>,
    /// By check, whether the program's only run reaches it, if that run has finished.
    pub(super) exact_run: Option<Vec<bool>>,
    /// Where precision was given up, in the user's terms.
    pub losses: Vec<(Span, String)>,
    /// Where a run contradicts an analysis, which is a fault of the analyzer.
    pub conflicts: Vec<Diagnostic>,
    /// By function.
    pub(super) interfaces: Arc<[Interface]>,
    pub(super) statics: Statics,
    /// The stages on the whole program, of which there is at least one, and those on regions.
    pub(super) whole: Vec<Stage>,
    partial: Vec<Stage>,
    /// The positions in `partial` of the stages that speak of each function, and of each check.
    by_function: FxHashMap<FunctionId, Vec<usize>>,
    by_check: FxHashMap<CheckId, Vec<usize>>,
    /// The function of each statement, and those in which the program may end.
    owners: Vec<FunctionId>,
    ends: Vec<FunctionId>,
    checked_graphs: OnceCell<FxHashMap<FunctionId, Graph>>,
}

impl Evidence {
    pub(super) fn new(
        program: &Program,
        interfaces: Arc<[Interface]>,
        statics: Statics,
        first: Stage,
    ) -> Evidence {
        let functions = (0..program.functions.len() as u32).map(FunctionId);
        Evidence {
            inductions: vec![],
            counterexamples: Counterexamples::default(),
            further: FxHashMap::default(),
            array_invariants: vec![],
            record: Record::default(),
            observed: vec![],
            exact_run: None,
            losses: vec![],
            conflicts: vec![],
            interfaces,
            statics,
            whole: vec![first],
            partial: vec![],
            by_function: FxHashMap::default(),
            by_check: FxHashMap::default(),
            owners: program.statements.iter().map(|it| it.function).collect(),
            ends: functions.filter(|&id| has_end(&program[id])).collect(),
            checked_graphs: OnceCell::new(),
        }
    }

    pub(super) fn add(&mut self, stage: Stage) {
        let Some(part) = &stage.region.part else { return self.whole.push(stage) };
        let position = self.partial.len();
        part.subjects.iter().for_each(|&id| self.by_function.entry(id).or_default().push(position));
        part.targets.iter().for_each(|&id| self.by_check.entry(id).or_default().push(position));
        self.partial.push(stage);
    }

    pub fn reaches(&self, mark: Mark) -> bool {
        self.stages_at(mark).all(|stage| stage.solution.observations.reaches(mark))
    }

    /// Whether a loop's test is known to be true whenever it is reached in this way.
    pub fn is_true_on(&self, arrival: Arrival, id: StatementId) -> bool {
        let mut stages = self.stages_at(Mark::Before(id));
        stages.any(|stage| stage.solution.observations.is_true_on(arrival, id))
    }

    /// The state of each stage at `mark`, if it was kept. Stages on the whole program come first.
    pub fn states(&self, mark: Mark) -> impl Iterator<Item = (&Stage, &AnyDomain)> {
        let stages = self.stages_at(mark);
        stages.filter_map(move |stage| Some((stage, stage.solution.observations.state(mark)?)))
    }

    /// The alarm of the best stage on the whole program.
    pub fn alarm(&self, id: CheckId) -> Option<&Alarm> {
        self.whole.iter().rev().find_map(|stage| stage.solution.observations.alarms.get(&id))
    }

    /// The calls that lead to a check that is not proved, innermost first: those of its
    /// counterexample, or else of a context with an alarm.
    pub fn calls_to(&self, id: CheckId) -> Box<dyn Iterator<Item = Span> + '_> {
        if let Some(counterexample) = self.counterexamples.get(&id) {
            return Box::new(
                counterexample.failure.iter().flat_map(|it| &it.calls).map(|call| call.1),
            );
        }
        let with_alarm = self.whole.iter().rev().filter_map(move |stage| {
            Some(stage.calls_to(stage.solution.observations.alarms.get(&id)?.context))
        });
        Box::new(with_alarm.take(1).flatten())
    }

    /// The values that loads give to `var`, if any is reached.
    pub fn loaded_range(&self, var: Var) -> Option<Interval> {
        let ranges =
            self.whole.iter().map(|stage| stage.solution.observations.results.get(&var).cloned());
        ranges.reduce(|all, next| Some(all?.intersection(&next?)))?
    }

    /// Whether the program has only one run, which has finished.
    pub fn has_exact_run(&self) -> bool {
        self.exact_run.is_some()
    }

    pub fn may_pass(&self, id: CheckId) -> bool {
        self.stages_with(id).all(|stage| stage.facts(id).may_pass)
    }

    /// Whether more work could change the verdict.
    pub fn is_open(&self, id: CheckId) -> bool {
        self.prover(id).is_none()
            && !self.further.contains_key(&id)
            && !self.counterexamples.contains_key(&id)
    }

    pub fn result(&self, program: &Program, id: CheckId) -> CheckResult {
        let (check, further) = (&program[id], self.further.get(&id));
        let prover = further.map(|proof| &*proof.by).or(self.prover(id));
        let verdict = match (self.counterexamples.get(&id), prover) {
            (Some(run), _) => Verdict::Violated { inputs: run.inputs.clone() },
            (None, Some(_)) if further.is_none() && !self.may_pass(id) => Verdict::Unreachable,
            (None, Some(RUN)) if self.exact_run.as_ref().is_some_and(|it| !it[id.index()]) => {
                Verdict::Unreachable
            }
            (None, Some(_)) if !check.is_opaque => Verdict::Proved,
            (None, _) => Verdict::Unknown,
        };
        let prover = prover.filter(|_| matches!(verdict, Verdict::Proved | Verdict::Unreachable));
        let proved_by = prover.map(str::to_owned);
        let assumes =
            further.filter(|_| prover.is_some()).map(|it| it.assumes.clone()).unwrap_or_default();
        let failed_allocations =
            self.counterexamples.get(&id).map_or(vec![], |run| run.failed_allocations.clone());
        CheckResult {
            kind: check.kind,
            span: check.span,
            verdict,
            proved_by,
            assumes,
            failed_allocations,
            reproducer: None,
        }
    }

    /// What the best stage on the whole program knows of `function`, unless it is never called.
    pub fn summary(&self, function: FunctionId) -> Option<FunctionSummary> {
        let interface = &self.interfaces[function.index()];
        let summaries = self.whole.last()?.solution.summaries.iter();
        let contexts = summaries.filter(|summary| summary.function == function);
        let states = contexts.map(|summary| [summary.input.clone(), summary.output().clone()]);
        let [input, output] = states.reduce(|mut all, next| {
            all.iter_mut().zip(&next).for_each(|(all, next)| all.join_with(next));
            all
        })?;
        // The entry values of globals have no names.
        let is_named = |var: &Var| {
            let original = interface.original(*var);
            original == *var || interface.globals.written.binary_search(&original).is_err()
        };
        let vars: Vec<Var> = interface.outputs.iter().copied().filter(is_named).collect();
        let post = output.describe(&vars).substitute(&mut |var| interface.original(var).into());
        Some(FunctionSummary { pre: input.describe(&interface.inputs), post })
    }

    /// The names of the configurations that the results rest on, cheapest first.
    pub fn configurations(&self) -> Vec<&str> {
        let mut names = vec![];
        for stage in self.whole.iter().chain(&self.partial) {
            if !names.contains(&&*stage.name) {
                names.push(&*stage.name);
            }
        }
        let further: BTreeSet<&str> = self.further.values().map(|it| &*it.by).collect();
        let new: Vec<_> = further.into_iter().filter(|name| !names.contains(name)).collect();
        names.extend(new);
        names.extend(self.inductions.first().map(|_| Induction::NAME));
        names
    }

    /// The first covers the whole program.
    pub fn certificates(&self, program: &Program) -> Vec<Certificate<'_>> {
        let stages = self.whole.iter().chain(&self.partial).enumerate();
        let mut all: Vec<_> =
            stages.map(|(at, stage)| self.certificate(program, stage, at == 0)).collect();
        let first = || self.certificate(program, &self.whole[0], true);
        all.extend(self.inductions.iter().map(|it| it.certificate(first())));
        all
    }

    /// The name of the first configuration to show that a check never fails.
    pub(super) fn prover(&self, id: CheckId) -> Option<&str> {
        let by_induction = self.inductions.iter().any(|it| it.proves(id));
        let stage = self.stages_with(id).find(|stage| !stage.facts(id).may_fail);
        let further = self.further.get(&id).filter(|it| it.assumes.is_empty()).map(|it| &*it.by);
        let by_analysis =
            stage.map(|stage| &*stage.name).or(further).or(by_induction.then_some(Induction::NAME));
        by_analysis.or(self.exact_run.as_ref().map(|_| RUN))
    }

    /// Only the first certificate has to show that the invariants of statics hold.
    fn certificate<'a>(
        &'a self,
        program: &Program,
        stage: &'a Stage,
        is_first: bool,
    ) -> Certificate<'a> {
        let checked_graphs = self.checked_graphs.get_or_init(|| {
            self.statics.users().map(|id| (id, self.statics.checked_graph(program, id))).collect()
        });
        let (mut proved, mut unreachable): (Vec<CheckId>, Vec<Mark>) = match &stage.region.part {
            None => {
                (program.check_ids().collect(), program.statement_ids().map(Mark::Before).collect())
            }
            Some(part) => {
                let blocks = part.subjects.iter().flat_map(|&id| program[id].graph.node_weights());
                let marks = blocks.flat_map(|block| block.instructions.iter()).filter_map(|it| {
                    if let Instruction::Mark(mark @ Mark::Before(_)) = it {
                        Some(*mark)
                    } else {
                        None
                    }
                });
                (part.targets.clone(), marks.collect())
            }
        };
        unreachable.extend(self.has_end(stage).then_some(Mark::End));
        unreachable.retain(|&mark| !stage.solution.observations.reaches(mark));
        proved.retain(|&id| !stage.facts(id).may_fail);
        Certificate {
            setup: &stage.name,
            summaries: stage
                .summaries(&self.interfaces, |id| checked_graphs.get(&id).filter(|_| is_first)),
            roots: stage.solution.root_count,
            statics: &self.statics.vars,
            proved,
            unreachable,
        }
    }

    fn stages_at(&self, mark: Mark) -> impl Iterator<Item = &Stage> {
        let function = match mark {
            Mark::Before(id) | Mark::Enter(id) | Mark::Outcome(id, _) => {
                self.owners.get(id.index())
            }
            Mark::End => self.ends.first(),
        };
        let positions = function.and_then(|id| self.by_function.get(id)).into_iter().flatten();
        let partial = positions.map(|&position| &self.partial[position]);
        self.whole
            .iter()
            .chain(partial.filter(move |stage| mark != Mark::End || self.has_end(stage)))
    }

    fn stages_with(&self, id: CheckId) -> impl Iterator<Item = &Stage> {
        let positions = self.by_check.get(&id).into_iter().flatten();
        self.whole.iter().chain(positions.map(|&position| &self.partial[position]))
    }

    /// Whether `stage` sees every way to the end of the program.
    fn has_end(&self, stage: &Stage) -> bool {
        let part = stage.region.part.as_ref();
        part.is_none_or(|part| self.ends.iter().all(|end| part.subjects.contains(end)))
    }
}
