//! Checks that a cycle ends: a variant falls in each round, and cannot fall for ever.

use std::collections::{BTreeMap, BTreeSet};

use impcheck_domains::Relation::{Ge, Le, Lt};
use impcheck_domains::{Cond, Constraint, Expr, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::certificate::Certificate;
use super::checker::{Checker, Fuel, OutOfFuel};
use super::condition::{Condition, Kind, Status};
use super::generate::{Cycle, Round, State, Watch};
use super::guesses::{self, Guess};
use super::houdini::keep_inductive;
use super::logic::{Answer, Implication, Logic, Path, Step, Symbol};
use super::outline::Outline;
use super::prover::Prover;
use super::solver::SmtSolver;
use super::written::Contract;
use crate::cfg::{Choice, FunctionId, Program};
use crate::source::Span;

/// How many paths before a round, or before the entry of a loop, are taken into account.
const MAX_STEM: usize = 60;
/// The work that hard invariants may take in all.
const MAX_INVARIANT_FUEL: u64 = 10_000_000;

/// A ranking function. With no pieces, it says that no round is ever completed.
#[derive(Clone, Debug, Default)]
pub struct Variant {
    pub pieces: Vec<Piece>,
}

/// The value of a [`Variant`] in some states of one function.
#[derive(Clone, Debug)]
pub struct Piece {
    pub function: FunctionId,
    pub guard: Cond,
    /// It falls if one component falls from a value that is not negative, and none before it rises.
    pub tuple: Vec<Expr>,
}

impl Variant {
    /// What must hold at the end of `round`: a piece applied at its start, and each that did is above
    /// each that applies now. So an endless run would be an endless descent.
    fn obligations(&self, round: &Round) -> Vec<Implication> {
        let [before, after] = [0, 1].map(|side| {
            let versions = &round.states[side].versions;
            let own = self.pieces.iter().filter(|it| it.function == round.functions[side]);
            let tuple = |it: &Piece| Vec::from_iter(it.tuple.iter().map(|it| versions.expr(it)));
            Vec::from_iter(own.map(|it| (versions.cond(&it.guard), tuple(it))))
        });
        let is_covered = Cond::any(before.iter().map(|(guard, _)| guard.clone()));
        let descents = before.iter().map(|(applied, old)| {
            let to_each =
                after.iter().map(|(applies, new)| Cond::any([!applies.clone(), falls(old, new)]));
            Cond::any([!applied.clone(), Cond::all(to_each)])
        });
        let goals =
            std::iter::once(is_covered).chain(descents).filter(|it| *it != Cond::Bool(true));
        goals.map(|goal| Implication { path: round.states[1].path, goal }).collect()
    }
}

fn falls(old: &[Expr], new: &[Expr]) -> Cond {
    old.iter().zip(new).rev().fold(Cond::Bool(false), |later, (old, new)| {
        let compare = |relation| Cond::compare(new.clone(), relation, old.clone());
        let here = Cond::all([Cond::compare(old.clone(), Ge, 0), compare(Lt)]);
        Cond::any([here, Cond::all([compare(Le), later])])
    })
}

/// The rounds of all cycles of a program, under invariants that have been proved.
pub struct Rounds<'a> {
    program: &'a Program,
    logic: Logic,
    by_cycle: FxHashMap<Cycle, Vec<Round>>,
    choices: FxHashMap<Symbol, Choice>,
}

impl<'a> Rounds<'a> {
    /// Assumes those clauses of `certificates`, `contracts` and `hints` that are inductive. Variants may speak of
    /// the variables that a function reads, and of those that are `watched` in it.
    ///
    /// Gives nothing if the conditions grow too large.
    pub fn new(
        program: &'a Program,
        certificates: &[Certificate<'_>],
        (contracts, hints): (&[Contract], &[Guess]),
        watched: &FxHashMap<FunctionId, Vec<Var>>,
    ) -> Option<Rounds<'a>> {
        let mut outline = Outline::of_functions(program);
        for instance in &mut outline.instances {
            instance.watched.extend(watched.get(&instance.function).into_iter().flatten());
            if let Some(contract) = contracts.iter().find(|it| it.function == instance.function) {
                instance.shadows.clone_from(&contract.shadows);
                instance.expected = contract.expected(program);
            }
        }
        for Contract { function, clauses, .. } in contracts {
            let clauses = clauses.iter().map(|(place, _, cond)| (*function, *place, cond.clone()));
            outline.guess_everywhere(&Vec::from_iter(clauses), &[]);
        }
        outline.guess_everywhere(&guesses::from_certificates(certificates), certificates);
        outline.guess_everywhere(hints, &[]);
        keep_inductive(&mut outline, &mut Prover::sharing(program, MAX_INVARIANT_FUEL));

        let (mut logic, mut watch) = (Logic::default(), Watch::new(program));
        outline.units.iter().for_each(|&unit| outline.watch(unit, None, &mut logic, &mut watch));
        // A run that jumps into a loop ends a round that it never began. So such a loop is taken by itself.
        let is_irreducible =
            |it: &&Round| matches!(it.cycle, Cycle::Loop(..)) && it.entry.is_none();
        let irreducible: FxHashSet<_> =
            watch.rounds.iter().filter(is_irreducible).map(|it| it.cycle).collect();
        let mut rounds = std::mem::take(&mut watch.rounds);
        rounds.retain(|it| !irreducible.contains(&it.cycle));
        for (id, instance) in outline.instances.iter().enumerate() {
            for this in &instance.order.loops {
                let cycle = Cycle::Loop(instance.function, instance.order.head(this));
                if irreducible.contains(&cycle) {
                    outline.watch(id, Some(this), &mut logic, &mut watch);
                    let own = watch.rounds.drain(..).filter(|it| it.cycle == cycle);
                    rounds.extend(own.map(|it| Round { entry: None, ..it }));
                }
            }
        }
        let mut by_cycle = FxHashMap::<_, Vec<_>>::default();
        rounds.into_iter().for_each(|it| by_cycle.entry(it.cycle).or_default().push(it));
        (!watch.is_incomplete).then_some(Rounds {
            program,
            logic,
            by_cycle,
            choices: watch.choices,
        })
    }

    pub fn checker(&self) -> Checker<'_> {
        Checker::new(&self.logic)
    }

    pub fn of<'b>(&'b self, cycle: Cycle, checker: &'b Checker<'b>) -> Transitions<'b> {
        let rounds = self.by_cycle.get(&cycle).map_or(&[][..], Vec::as_slice);
        Transitions { all: self, checker, rounds }
    }
}

/// The rounds of one cycle, in each context.
pub struct Transitions<'a> {
    all: &'a Rounds<'a>,
    checker: &'a Checker<'a>,
    rounds: &'a [Round],
}

/// Some rounds, as a conjunction. For `n` variables, the first `n` in it are their values at the
/// start, the next `n` those at the end, and all others are auxiliary.
pub struct Cell {
    pub functions: [FunctionId; 2],
    pub constraints: Vec<Constraint>,
}

impl Transitions<'_> {
    /// Whether `variant` proves that the cycle ends.
    pub fn are_ranked_by(&self, variant: &Variant, fuel: &mut Fuel) -> bool {
        self.rounds.iter().all(|round| {
            variant.obligations(round).iter().all(|claim| self.is_valid(round, claim, fuel))
        })
    }

    /// The same for a variant that is written at `span`, with all means and with a counterexample.
    pub fn verify(&self, variant: &Variant, span: Span, solver: Option<&SmtSolver>) -> Condition {
        let mut condition = Condition::new(Kind::Variant, span);
        let mut prover = Prover::new(self.all.program, solver);
        for claim in self.rounds.iter().flat_map(|round| variant.obligations(round)) {
            if !matches!(condition.status, Status::Invalid(_)) {
                let decision = prover.decide(self.checker, &claim);
                condition.add(self.all.program, &self.all.logic, &claim, decision);
            }
        }
        Condition { claims: vec![], ..condition }
    }

    /// Cells over `vars` in which `variant` does not fall, at most `most` for each round.
    pub fn objections(
        &self,
        variant: &Variant,
        vars: &[Var],
        most: usize,
        fuel: &mut Fuel,
    ) -> Result<Vec<Cell>, OutOfFuel> {
        let mut all = vec![];
        for round in self.rounds {
            let sides = round.states.iter();
            let symbols: Vec<_> =
                sides.flat_map(|side| vars.iter().map(|&it| side.versions.get(it))).collect();
            for claim in variant.obligations(round) {
                let cells =
                    self.checker.cells(&claim, &symbols, (reach(round, claim.path), most), fuel)?;
                let is_enough = !cells.is_empty();
                all.extend(
                    cells
                        .into_iter()
                        .map(|constraints| Cell { functions: round.functions, constraints }),
                );
                if is_enough {
                    break;
                }
            }
        }
        Ok(all)
    }

    /// Those of `candidates` on which the course of the rounds depends, sorted.
    pub fn controlling(&self, candidates: &[Var]) -> Vec<Var> {
        let known: Vec<_> = candidates.iter().copied().filter(|&var| self.has(var)).collect();
        let sets = self
            .rounds
            .iter()
            .map(|it| controlling(&self.all.logic, it, &[it.states[1].path], &known));
        Vec::from_iter(sets.flatten().collect::<BTreeSet<_>>())
    }

    /// Whether `value` falls by at least `step` in each round.
    pub fn lower(&self, value: &Expr, step: &Expr, fuel: &mut Fuel) -> bool {
        self.rounds.iter().all(|round| {
            let [old, new] = round.states.each_ref().map(|it| it.versions.expr(value));
            let goal = Cond::compare(new + step.clone(), Le, old);
            self.is_valid(round, &Implication { path: round.states[1].path, goal }, fuel)
        })
    }

    /// Whether `cond` holds at the start of each round that is completed.
    pub fn start_only_if(&self, cond: &Cond, fuel: &mut Fuel) -> bool {
        self.rounds.iter().all(|round| {
            let claim = Implication {
                path: round.states[1].path,
                goal: round.states[0].versions.cond(cond),
            };
            self.is_valid(round, &claim, fuel)
        })
    }

    /// Whether a loop starts with its test, and passes it only if `cond` held before.
    pub fn pass_test_only_if(&self, cond: &Cond, fuel: &mut Fuel) -> bool {
        self.rounds.iter().all(|round| {
            let goal = round.states[0].versions.cond(cond);
            round.body.is_some_and(|path| self.is_valid(round, &Implication { path, goal }, fuel))
        })
    }

    /// Whether a loop is entered only at its head, and only where `cond` holds.
    pub fn are_entered_only_if(&self, cond: &Cond, fuel: &mut Fuel) -> bool {
        let mut is_known = true;
        cond.for_each_var(&mut |var| is_known &= self.has(var));
        let holds = |State { path, versions }: &State, fuel: &mut Fuel| {
            let claim = Implication { path: *path, goal: versions.cond(cond) };
            self.checker.decide_near(&claim, MAX_STEM, fuel) == Answer::Valid
        };
        is_known && self.rounds.iter().all(|it| it.entry.as_ref().is_some_and(|it| holds(it, fuel)))
    }

    /// The variables that hold inputs or arguments where a loop is entered, as far as they bear on
    /// `vars`. Of several that hold the same input, only the first to get it is listed.
    pub fn inputs_at_entry(&self, vars: &[Var], is_wanted: impl Fn(Var) -> bool) -> Vec<Var> {
        let Some(Round { entry: Some(entry), functions, .. }) = self.rounds.first() else {
            return vec![];
        };
        let Rounds { program, logic, choices, .. } = self.all;
        let is_argument = |it: Symbol| {
            logic.variable(it).is_some_and(|var| program[functions[0]].parameters.contains(&var))
        };
        let origin = |mut symbol: Symbol| loop {
            match (logic.step(symbol.0), choices.get(&symbol)) {
                (_, Some(Choice::Input | Choice::Unset)) => return Some(symbol),
                _ if is_argument(symbol) => return Some(symbol),
                (Step::Define { value: Expr::Var(earlier), .. }, _) => symbol = *earlier,
                _ => return None,
            }
        };
        let goal = Cond::all(vars.iter().map(|&var| Cond::compare(entry.versions.get(var), Ge, 0)));
        let mut by_origin = BTreeMap::new();
        for symbol in logic
            .cone([&Implication { path: entry.path, goal }], MAX_STEM)
            .steps
            .into_iter()
            .map(Var)
        {
            let is_current = |&var: &Var| self.has(var) && entry.versions.get(var) == symbol;
            if let Some(var) = logic.variable(symbol).filter(is_current).filter(|&it| is_wanted(it))
                && let Some(origin) = origin(symbol)
            {
                by_origin.entry(origin).or_insert(var);
            }
        }
        by_origin.into_values().collect()
    }

    /// At most `most` conjunctions on the values of `vars`, by position, where a loop is entered.
    pub fn entries(
        &self,
        vars: &[Var],
        most: usize,
        fuel: &mut Fuel,
    ) -> Result<Vec<Vec<Constraint>>, OutOfFuel> {
        let mut all = vec![];
        for entry in self.rounds.iter().filter_map(|it| it.entry.as_ref()).take(most) {
            let symbols: Vec<_> = vars.iter().map(|&var| entry.versions.get(var)).collect();
            let claim = Implication { path: entry.path, goal: Cond::Bool(false) };
            all.extend(self.checker.cells(&claim, &symbols, (MAX_STEM, most - all.len()), fuel)?);
        }
        Ok(all)
    }

    /// Whether a variant may speak of `var`.
    pub fn has(&self, var: Var) -> bool {
        self.rounds.iter().all(|round| round.states[0].versions.has(var))
    }

    fn is_valid(&self, round: &Round, claim: &Implication, fuel: &mut Fuel) -> bool {
        self.checker.decide_near(claim, reach(round, claim.path), fuel) == Answer::Valid
    }
}

/// Enough paths for all from the start of `round` up to `path`, and for some before it.
fn reach(round: &Round, path: Path) -> usize {
    path.0.saturating_sub(round.first) as usize + MAX_STEM
}

/// Those of `candidates` whose values decide, in this round or a later one, which of `paths` is taken.
pub(super) fn controlling(
    logic: &Logic,
    round: &Round,
    paths: &[Path],
    candidates: &[Var],
) -> BTreeSet<Var> {
    let [start, end] = &round.states;
    let mut holders = FxHashMap::<Symbol, Vec<Var>>::default();
    candidates
        .iter()
        .for_each(|&var| holders.entry(start.versions.get(var)).or_default().push(var));
    let mut waiting: Vec<u32> = paths.iter().map(|it| it.0).collect();
    let (mut seen, mut found) = (FxHashSet::default(), BTreeSet::new());
    while let Some(position) = waiting.pop() {
        if !seen.insert(position) {
            continue;
        }
        for &var in holders.get(&Var(position)).into_iter().flatten() {
            found.insert(var);
            waiting.push(end.versions.get(var).0);
        }
        if position >= round.first {
            let step = logic.step(position);
            step.for_each_symbol(&mut |symbol| waiting.push(symbol.0));
            waiting.push(step.before().0);
            if let Step::Join { arms, .. } = step {
                waiting.extend(arms.map(|it| it.0));
            }
        }
    }
    found
}
