//! Proves a program's annotations and checks, with the help of inferred invariants if need be.

use std::collections::BTreeMap;

use impcheck_domains::Cond;
use rustc_hash::{FxHashMap, FxHashSet};

use super::certificate::Certificate;
use super::checker::Checker;
use super::condition::{Condition, Kind, Status};
use super::generate::{Conditions, Invariant, Purpose, Subject};
use super::hints;
use super::logic::{Implication, Logic};
use super::prover::Prover;
use super::solver::{Solver, SolverError};
use super::written::Annotations;
use crate::cfg::{self, BlockId, CheckKind, Flat, Program};
use crate::source::Span;
use crate::syntax::imp::ast;

/// A program to verify.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub program: &'a Program,
    /// The syntax tree, which holds the annotations; `None` for C.
    pub tree: Option<&'a ast::Program>,
    /// Whether assertions and run-time checks are assumed instead of proved.
    pub annotations_only: bool,
}

/// The conditions of a program, each with its status.
pub struct Proof<'a> {
    pub program: &'a Program,
    /// In source order.
    pub conditions: Vec<Condition>,
    /// What was added to each loop's written invariants, as far as it concerns what the loop writes.
    pub inferred: Vec<(Span, Cond)>,
    /// Why the solver was not asked about everything that is unknown.
    pub solver_failure: Option<SolverError>,
    pub(super) logic: Logic,
    /// All that is assumed at each loop.
    pub(super) invariants: BTreeMap<Span, Vec<Cond>>,
}

impl Proof<'_> {
    pub fn is_complete(&self) -> bool {
        self.conditions.iter().all(|it| it.status == Status::Valid)
    }
}

impl<'a> Task<'a> {
    /// Uses the written invariants alone.
    pub fn prove(self, solver: Option<&Solver>) -> Proof<'a> {
        self.prove_as_written(solver, true)
    }

    /// The same with no solver, but stops at the first check that it cannot prove.
    pub fn try_quickly(self) -> Option<Proof<'a>> {
        Some(self.prove_as_written(None, false)).filter(Proof::is_complete)
    }

    fn prove_as_written(self, solver: Option<&Solver>, is_final: bool) -> Proof<'a> {
        let annotations = self.tree.map(Annotations::of).unwrap_or_default();
        let flat = Flat::new(self.program);
        let subject = Subject::new(self.program, &flat.graph, &flat.ranges);
        let attempt = Attempt { is_final, ..Attempt::new(self, subject, &annotations) };
        attempt.run(Prover::new(self.program, solver), None)
    }

    /// Adds to the written invariants those of `certificates` that are inductive.
    pub fn prove_with(
        self,
        certificates: &[Certificate<'_>],
        solver: Option<&Solver>,
    ) -> Proof<'a> {
        let annotations = self.tree.map(Annotations::of).unwrap_or_default();
        let subject = Subject::new(self.program, certificates[0].graph, certificates[0].ranges);
        let guesses = certificates.iter().flat_map(|it| hints::conjuncts(&it.invariants));
        let mut guesses: Vec<_> = guesses.collect();
        let proved: FxHashSet<_> = certificates.iter().flat_map(|it| &it.proved).collect();
        let is_open =
            |id: cfg::CheckId| self.program[id].kind != CheckKind::Unset && !proved.contains(&id);
        // Each of these that is not inductive costs a search, so they are tried only if they can help.
        if self.program.check_ids().any(is_open) {
            guesses.extend(hints::from_assertions(&subject));
        }
        Attempt::new(self, subject, &annotations)
            .run(Prover::new(self.program, solver), Some(guesses))
    }
}

struct Attempt<'a, 'b> {
    program: &'a Program,
    subject: Subject<'b>,
    annotations: &'b Annotations,
    annotations_only: bool,
    /// If not, another attempt follows a failure, so one failed check is enough.
    is_final: bool,
    /// The statement that each head belongs to.
    loops: FxHashMap<BlockId, Span>,
    /// The written invariants and then the decorations, and the span of each written one.
    invariants: Vec<Invariant>,
    written: Vec<Span>,
}

impl<'a, 'b> Attempt<'a, 'b> {
    fn new(task: Task<'a>, subject: Subject<'b>, annotations: &'b Annotations) -> Self {
        let loops: FxHashMap<_, _> = subject
            .order
            .loops
            .iter()
            .map(|it| (subject.order.head(it), subject.span(it)))
            .collect();
        let heads: FxHashMap<_, _> = loops.iter().map(|(&head, &span)| (span, head)).collect();
        let at = |place: &Span, cond: &Cond| {
            Some(Invariant { head: *heads.get(place)?, cond: cond.clone() })
        };
        let written = annotations
            .invariants
            .iter()
            .filter_map(|(place, span, cond)| Some((at(place, cond)?, *span)));
        let (mut invariants, written): (Vec<_>, Vec<_>) = written.unzip();
        invariants
            .extend(annotations.decorations.iter().filter_map(|(place, cond)| at(place, cond)));
        Attempt {
            program: task.program,
            subject,
            annotations,
            annotations_only: task.annotations_only,
            is_final: true,
            loops,
            invariants,
            written,
        }
    }

    fn run(&self, mut prover: Prover<'_>, guesses: Option<Vec<Invariant>>) -> Proof<'a> {
        let is_inferring = guesses.is_some();
        let (given, guesses) = (self.written.len(), guesses.unwrap_or_default());
        let (written, decorations) = self.invariants.split_at(given);
        let guesses = hints::distinct(decorations.iter().cloned().chain(guesses));
        let inductive =
            prover.keep_inductive(&self.subject, [written, &guesses].concat(), given).kept;
        let kept = prover.without_redundancy(inductive, given);
        let generated = self.subject.conditions(&kept);

        let mut conditions =
            self.invariant_conditions(&kept, &generated, &mut prover, is_inferring);
        let checks = self.check_conditions(&generated, &mut prover);
        conditions.extend(checks.into_iter().filter(|it| self.is_worth_listing(it)));
        conditions.sort_by_key(|it| it.span.start);
        let mut invariants = BTreeMap::<_, Vec<_>>::new();
        for Invariant { head, cond } in &kept {
            invariants.entry(self.loops[head]).or_default().push(cond.clone());
        }
        Proof {
            program: self.program,
            conditions,
            inferred: if is_inferring { self.inferred(&kept[given..]) } else { vec![] },
            solver_failure: prover.failure,
            logic: generated.logic,
            invariants,
        }
    }

    /// Not so the check of a written invariant, which follows from that invariant, or of `x / 2`.
    fn is_worth_listing(&self, check: &Condition) -> bool {
        let is_constant = |claim: &Implication| {
            let mut is_constant = true;
            claim.goal.for_each_var(&mut |_| is_constant = false);
            is_constant
        };
        match check.kind {
            _ if check.status != Status::Valid => true,
            Kind::Annotation => !self.written.contains(&check.span),
            Kind::Check(CheckKind::Assertion) => true,
            _ => !check.claims.iter().all(is_constant),
        }
    }

    /// Two for each written invariant, and two for the guesses that each loop has kept.
    fn invariant_conditions(
        &self,
        kept: &[Invariant],
        generated: &Conditions,
        prover: &mut Prover<'_>,
        is_inferring: bool,
    ) -> Vec<Condition> {
        let (logic, mut conditions) = (&generated.logic, BTreeMap::new());
        let checker = Checker::new(logic);
        for (purpose, claim) in &generated.list {
            let (Purpose::Entry(at) | Purpose::Preservation(at)) = *purpose else { continue };
            let (written, is_entry) = (self.written.get(at), *purpose == Purpose::Entry(at));
            let kind = match (written.is_none() && is_inferring, is_entry) {
                (false, true) => Kind::InvariantEntry,
                (false, false) => Kind::InvariantPreserved,
                (true, true) => Kind::InferredEntry,
                (true, false) => Kind::InferredPreserved,
            };
            let span = *written.unwrap_or(&self.loops[&kept[at].head]);
            let condition =
                conditions.entry((span, !is_entry)).or_insert_with(|| Condition::new(kind, span));
            match written {
                Some(_) => {
                    condition.add(self.program, logic, claim, prover.decide(&checker, claim))
                }
                None => condition.claims.push(claim.clone()),
            }
        }
        let merge = |same: &[Implication]| Implication {
            path: same[0].path,
            goal: Cond::all(same.iter().map(|it| it.goal.clone())),
        };
        let merged = conditions.into_values().map(|it| Condition {
            claims: it.claims.chunk_by(|a, b| a.path == b.path).map(merge).collect(),
            ..it
        });
        merged.collect()
    }

    fn check_conditions(&self, generated: &Conditions, prover: &mut Prover<'_>) -> Vec<Condition> {
        let (cfg, logic) = (self.program, &generated.logic);
        let mut conditions: BTreeMap<_, _> =
            cfg.check_ids().filter_map(|id| Some((id, self.condition_for(&cfg[id])?))).collect();
        let checker = Checker::new(logic);
        for (purpose, claim) in &generated.list {
            let Purpose::Check(id) = *purpose else { continue };
            let check = cfg.checks.get(id.index());
            if check.is_none() {
                conditions
                    .entry(id)
                    .or_insert_with(|| Condition::new(Kind::Contract, Span::default()));
            }
            match conditions.get_mut(&id) {
                Some(condition) if check.is_some_and(|it| it.is_opaque) => {
                    condition.status = Status::Undefined
                }
                Some(condition) => condition.add(cfg, logic, claim, prover.decide(&checker, claim)),
                None => {}
            }
            if !self.is_final && conditions.get(&id).is_some_and(|it| it.status != Status::Valid) {
                break;
            }
        }
        conditions.into_values().collect()
    }

    /// Gives nothing for a check that is assumed.
    fn condition_for(&self, check: &cfg::Check) -> Option<Condition> {
        let kind = match check.kind {
            CheckKind::Assertion if self.annotations.spans.binary_search(&check.span).is_ok() => {
                Kind::Annotation
            }
            kind if self.annotations_only || kind == CheckKind::Unset => return None,
            kind => Kind::Check(kind),
        };
        Some(Condition::new(kind, check.span))
    }

    fn inferred(&self, kept: &[Invariant]) -> Vec<(Span, Cond)> {
        let Subject { order, .. } = &self.subject;
        let written: FxHashMap<_, _> =
            order.loops.iter().map(|it| (order.head(it), self.subject.written(it))).collect();
        let mut by_head = BTreeMap::<_, Vec<_>>::new();
        for Invariant { head, cond } in
            kept.iter().filter(|it| hints::mentions(&it.cond, &written[&it.head]))
        {
            by_head.entry((self.loops[head], head)).or_default().push(cond.clone());
        }
        by_head.into_iter().map(|((span, _), parts)| (span, Cond::all(parts))).collect()
    }
}
