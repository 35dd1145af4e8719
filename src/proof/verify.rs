//! Proves a program's annotations and checks, with the help of inferred clauses if there are any.

use std::collections::BTreeMap;

use impcheck_domains::Cond;
use rustc_hash::{FxHashMap, FxHashSet};

use super::certificate::Certificate;
use super::checker::Checker;
use super::condition::{Condition, Kind, Status};
use super::generate::Purpose;
use super::logic::{Implication, Logic};
use super::outline::{ClauseId, InstanceId, Origin, Outline, Place};
use super::prover::Prover;
use super::solver::{SmtSolver, SolverError};
use super::written::Annotations;
use super::{guesses, houdini, plan};
use crate::cfg::{self, CheckId, CheckKind, Program};
use crate::options::Language;
use crate::source::Span;

/// A program to verify.
#[derive(Clone, Copy)]
pub struct VerificationTask<'a> {
    pub program: &'a Program,
    pub annotations: &'a Annotations,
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

    /// The same proof, for the program that its own was derived from.
    pub fn about(self, program: &Program) -> Proof<'_> {
        let Proof { conditions, inferred, solver_failure, logic, invariants, .. } = self;
        Proof { program, conditions, inferred, solver_failure, logic, invariants }
    }
}

impl<'a> VerificationTask<'a> {
    /// Uses the written invariants alone.
    pub fn prove(self, solver: Option<&SmtSolver>) -> Proof<'a> {
        self.prove_as_written(solver, true)
    }

    /// The same with no solver, but stops at the first check that it cannot prove.
    pub fn try_quickly(self) -> Option<Proof<'a>> {
        Some(self.prove_as_written(None, false)).filter(Proof::is_complete)
    }

    fn prove_as_written(self, solver: Option<&SmtSolver>, is_final: bool) -> Proof<'a> {
        let annotations = self.annotations;
        let outline = Outline::of_program(self.program, &annotations.contracted());
        let attempt = Attempt { is_final, ..Attempt::new(self, outline, annotations) };
        attempt.run(Prover::new(self.program, solver))
    }

    /// Adds to the written clauses those of `certificates` that are inductive. The first of them
    /// covers the whole program.
    pub fn prove_with(
        self,
        certificates: &[Certificate<'_>],
        solver: Option<&SmtSolver>,
    ) -> Proof<'a> {
        let annotations = self.annotations;
        // A contract has to hold in more contexts than those that the analysis told apart.
        let (outline, others) = if annotations.contracts.is_empty() {
            let inlined = Some(plan::MAX_INLINED);
            (Outline::of_certificate(self.program, &certificates[0], inlined), &certificates[1..])
        } else {
            (Outline::of_program(self.program, &annotations.contracted()), certificates)
        };
        let mut attempt = Attempt::new(self, outline, annotations);
        attempt.is_inferring = true;
        let mut guesses = guesses::from_certificates(others);
        let contracted = FxHashSet::from_iter(annotations.contracted());
        guesses
            .retain(|(function, place, _)| *place != Place::Post || !contracted.contains(function));
        attempt.outline.guess_everywhere(&guesses, others);
        let proved: FxHashSet<_> = certificates.iter().flat_map(|it| &it.proved).collect();
        let is_open =
            |id: CheckId| self.program[id].kind != CheckKind::Unset && !proved.contains(&id);
        // Each of these that is not inductive costs a search, so they are tried only if they can help.
        if !contracted.is_empty() || self.program.check_ids().any(is_open) {
            attempt.outline.guess_from_assertions();
        }
        attempt.run(Prover::new(self.program, solver))
    }
}

struct Attempt<'a, 'b> {
    program: &'a Program,
    outline: Outline<'b>,
    annotations: &'b Annotations,
    annotations_only: bool,
    is_inferring: bool,
    /// If not, another attempt follows a failure, so one failed check is enough.
    is_final: bool,
    /// The statement of each loop.
    loops: FxHashMap<(InstanceId, Place), Span>,
}

impl<'a, 'b> Attempt<'a, 'b> {
    /// Adds the written clauses to `outline`.
    fn new(
        task: VerificationTask<'a>,
        mut outline: Outline<'b>,
        annotations: &'b Annotations,
    ) -> Self {
        let (mut loops, mut heads) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        let mut roots = FxHashMap::default();
        for (id, instance) in outline.instances.iter().enumerate() {
            for each in &instance.order.loops {
                let (head, span) =
                    (Place::Loop(instance.order.head(each)), outline.loop_span(id, each));
                loops.insert((id, head), span);
                heads.entry(span).or_default().push((id, head));
            }
            roots.extend(instance.is_root.then_some((instance.function, id)));
        }
        let heads_of = |span| heads.get(span).into_iter().flatten().copied();
        for (statement, span, cond) in &annotations.invariants {
            for (id, head) in heads_of(statement) {
                outline.add(id, head, cond.clone(), Origin::Written(*span));
            }
        }
        for (statement, cond) in &annotations.decorations {
            for (id, head) in heads_of(statement) {
                outline.add(id, head, cond.clone(), Origin::Guessed);
            }
        }
        for contract in &annotations.contracts {
            let id = roots[&contract.function];
            outline.instances[id].shadows.clone_from(&contract.shadows);
            outline.instances[id].expected = contract.expected(task.program);
            for (place, span, cond) in &contract.clauses {
                outline.add(id, *place, cond.clone(), Origin::Written(*span));
            }
        }
        let VerificationTask { program, annotations_only, .. } = task;
        Attempt {
            program,
            outline,
            annotations,
            annotations_only,
            is_inferring: false,
            is_final: true,
            loops,
        }
    }

    fn run(mut self, mut prover: Prover<'_>) -> Proof<'a> {
        houdini::keep_inductive(&mut self.outline, &mut prover);
        houdini::drop_redundant(&mut self.outline, &mut prover);
        let (outline, mut logic) = (&self.outline, Logic::default());
        let units = outline.units.iter();
        let claims: Vec<_> =
            units.flat_map(|&it| outline.conditions(it, &mut logic).list).collect();

        let checker = Checker::new(&logic);
        let mut conditions = self.clause_conditions(&claims, &checker, &mut prover);
        let written: FxHashSet<_> = conditions.iter().map(|it| it.span).collect();
        // In IMP a contract is listed by its checks, from which its clauses follow.
        let has_check =
            |it: &Condition| it.kind.is_of_contract() && self.program.language == Language::Imp;
        conditions.retain(|it| it.status != Status::Valid || !has_check(it));
        let checks = self.check_conditions(&claims, &checker, &mut prover);
        conditions.extend(checks.into_iter().filter(|it| is_worth_listing(it, &written)));
        conditions.sort_by_key(|it| it.span.start);

        let mut invariants = BTreeMap::<_, Vec<_>>::new();
        for clause in outline.clauses.iter().filter(|it| !it.is_dropped) {
            if let Some(&span) = self.loops.get(&(clause.instance, clause.place)) {
                invariants.entry(span).or_default().push(clause.cond.clone());
            }
        }
        Proof {
            program: self.program,
            conditions,
            inferred: if self.is_inferring { self.inferred() } else { vec![] },
            solver_failure: prover.failure,
            logic,
            invariants,
        }
    }

    /// Two for each written invariant, two for the guesses that each loop has kept, and one for what
    /// is assumed of each function.
    fn clause_conditions(
        &self,
        claims: &[(Purpose, Implication)],
        checker: &Checker<'_>,
        prover: &mut Prover<'_>,
    ) -> Vec<Condition> {
        let mut conditions = BTreeMap::new();
        for (purpose, claim) in claims {
            let (kind, span, is_proved) = match *purpose {
                Purpose::Entry(clause) => self.describe(clause, true),
                Purpose::Exit(clause) => self.describe(clause, false),
                Purpose::Premise(id) => (Kind::Summary, self.outline.function_span(id), false),
                Purpose::Check(_) | Purpose::Unreachable(_) => continue,
            };
            let is_later = matches!(kind, Kind::InvariantPreserved | Kind::InferredPreserved);
            let condition =
                conditions.entry((span, is_later)).or_insert_with(|| Condition::new(kind, span));
            if is_proved {
                condition.claims.push(claim.clone());
            } else {
                let decision = prover.decide(checker, claim);
                condition.add(self.program, checker.logic, claim, decision);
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

    /// The kind and the place of a clause's condition, and whether Houdini has proved it.
    fn describe(&self, clause: ClauseId, is_entry: bool) -> (Kind, Span, bool) {
        let clause = &self.outline.clauses[clause];
        let is_guess = clause.origin == Origin::Guessed;
        let kind = match (clause.place, is_guess && self.is_inferring, is_entry) {
            (Place::Pre | Place::Post, ..) if is_guess => Kind::Summary,
            (Place::Pre, ..) => Kind::Precondition,
            (Place::Post, ..) => Kind::Postcondition,
            (Place::Loop(_), false, true) => Kind::InvariantEntry,
            (Place::Loop(_), false, false) => Kind::InvariantPreserved,
            (Place::Loop(_), true, true) => Kind::InferredEntry,
            (Place::Loop(_), true, false) => Kind::InferredPreserved,
        };
        let span = match (clause.origin, clause.place) {
            (Origin::Written(span), _) => span,
            (Origin::Guessed, Place::Loop(_)) => self.loops[&(clause.instance, clause.place)],
            (Origin::Guessed, _) => self.outline.function_span(clause.instance),
        };
        (kind, span, is_guess)
    }

    fn check_conditions(
        &self,
        claims: &[(Purpose, Implication)],
        checker: &Checker<'_>,
        prover: &mut Prover<'_>,
    ) -> Vec<Condition> {
        let program = self.program;
        let listed = |id: CheckId| Some((id, self.condition_for(&program[id])?));
        let mut conditions: BTreeMap<_, _> = program.check_ids().filter_map(listed).collect();
        for (purpose, claim) in claims {
            let Purpose::Check(id) = *purpose else { continue };
            let Some(condition) = conditions.get_mut(&id) else { continue };
            if program[id].is_opaque {
                condition.status = Status::Undefined;
            } else if matches!(condition.status, Status::Invalid(_)) {
                condition.claims.push(claim.clone());
            } else {
                condition.add(program, checker.logic, claim, prover.decide(checker, claim));
            }
            if !self.is_final && condition.status != Status::Valid {
                break;
            }
        }
        conditions.into_values().collect()
    }

    /// Gives nothing for a check that is assumed.
    fn condition_for(&self, check: &cfg::Check) -> Option<Condition> {
        let Annotations { spans, clause_places, .. } = self.annotations;
        let kind = match (check.kind, clause_places.get(&check.subject)) {
            (CheckKind::Assertion, Some(Place::Pre)) => Kind::Precondition,
            (CheckKind::Assertion, Some(_)) => Kind::Postcondition,
            (CheckKind::Assertion, _) if spans.binary_search(&check.span).is_ok() => {
                Kind::Annotation
            }
            (kind, _) if self.annotations_only || kind == CheckKind::Unset => return None,
            (kind, _) => Kind::Check(kind),
        };
        let is_unstated = check.is_opaque && check.kind.is_of_memory();
        let status = if is_unstated { Status::Unknown } else { Status::Valid };
        Some(Condition { status, ..Condition::new(kind, check.span) })
    }

    /// The guesses that each loop has kept on what it writes. Contexts that differ are listed apart.
    fn inferred(&self) -> Vec<(Span, Cond)> {
        let (outline, mut inferred) = (&self.outline, vec![]);
        for (id, instance) in outline.instances.iter().enumerate() {
            for each in &instance.order.loops {
                let (head, written) =
                    (Place::Loop(instance.order.head(each)), outline.written(id, each));
                let parts = outline.at(id, head).filter(|&(clause, cond)| {
                    outline.clauses[clause].origin == Origin::Guessed
                        && guesses::mentions(cond, &written)
                });
                let cond = Cond::all(parts.map(|(_, cond)| cond.clone()));
                inferred
                    .extend((cond != Cond::Bool(true)).then(|| (self.loops[&(id, head)], cond)));
            }
        }
        let mut seen = FxHashSet::default();
        inferred.retain(|it| seen.insert(it.clone()));
        inferred.sort_by_key(|&(span, _)| span);
        inferred
    }
}

/// Not so the check of `x / 2`, or that of a `written` invariant, which follows from the invariant.
fn is_worth_listing(check: &Condition, written: &FxHashSet<Span>) -> bool {
    let is_constant = |claim: &Implication| {
        let mut is_constant = true;
        claim.goal.for_each_var(&mut |_| is_constant = false);
        is_constant
    };
    match check.kind {
        _ if check.status != Status::Valid => true,
        Kind::Annotation => !written.contains(&check.span),
        Kind::Check(kind) if kind != CheckKind::Assertion => !check.claims.iter().all(is_constant),
        _ => true,
    }
}
