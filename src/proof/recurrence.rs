//! Checks that a cycle does not end: a run that starts a round in a set of states starts the next one
//! in that set too (a closed recurrence set: Chen and others, 2014).
//!
//! It assumes no invariant, so the set says all that the run depends on.

use impcheck_domains::Relation::Eq;
use impcheck_domains::{Cond, Int, Var};
use rustc_hash::FxHashMap;

use super::checker::{Checker, Fuel};
use super::generate::{Cycle, Round, State, Watch};
use super::logic::{Answer, Implication, Logic, Step, Symbol};
use super::outline::{InstanceId, Outline};
use super::variant::controlling;
use crate::cfg::{CheckId, Choice, FunctionId, Program, Role};

/// Makes the [`Trap`]s of one program.
pub struct Traps<'a> {
    outline: Outline<'a>,
    instances: FxHashMap<FunctionId, InstanceId>,
}

/// One round of a cycle, from any state, with all that can keep a run from completing it.
pub struct Trap {
    logic: Logic,
    start: State,
    rounds: Vec<Round>,
    stays: Vec<(Option<CheckId>, Implication)>,
    /// The inputs that a round reads, sorted.
    inputs: Vec<Symbol>,
}

/// A way out of a round that is not ruled out.
pub struct Escape {
    /// The check that may fail, if that is the way.
    pub check: Option<CheckId>,
}

impl<'a> Traps<'a> {
    pub fn new(program: &'a Program) -> Traps<'a> {
        let outline = Outline::of_functions(program);
        let instances =
            outline.instances.iter().enumerate().map(|(id, it)| (it.function, id)).collect();
        Traps { outline, instances }
    }

    /// The trap of a loop, or that of a function's calls of itself.
    pub fn of(&self, cycle: Cycle) -> Option<Trap> {
        let (Cycle::Loop(function, _) | Cycle::Recursion(function)) = cycle;
        let (program, &id) = (self.outline.program, self.instances.get(&function)?);
        let order = &self.outline.instances[id].order;
        let within = order.loops.iter().find(|it| Cycle::Loop(function, order.head(it)) == cycle);
        let (mut logic, mut watch) = (Logic::default(), Watch::new(program));
        watch.stays = Some(vec![]);
        self.outline.watch(id, within, &mut logic, &mut watch);

        let mut stays = watch.stays.take().filter(|_| !watch.is_incomplete)?;
        let mut rounds = vec![];
        for round in watch.rounds {
            if round.cycle == cycle && round.functions == [function; 2] {
                rounds.push(round);
            } else if let Cycle::Recursion(_) = round.cycle {
                stays.push((
                    None,
                    Implication { path: round.states[1].path, goal: Cond::Bool(false) },
                ));
            }
        }
        let is_integer =
            |it| logic.variable(it).is_some_and(|var| matches!(program[var].role, Role::Integer));
        let chosen = watch
            .choices
            .into_iter()
            .filter(|&(it, choice)| choice == Choice::Input && is_integer(it));
        let mut inputs: Vec<_> = chosen.map(|(symbol, _)| symbol).collect();
        inputs.sort_unstable();
        Some(Trap { start: rounds.first()?.states[0].clone(), logic, rounds, stays, inputs })
    }
}

impl Trap {
    pub fn reads_input(&self) -> bool {
        !self.inputs.is_empty()
    }

    /// Those of `candidates` on which it depends whether a run stays, sorted.
    pub fn controlling(&self, candidates: &[Var]) -> Vec<Var> {
        let known: Vec<_> =
            candidates.iter().copied().filter(|&var| self.start.versions.has(var)).collect();
        let ends = self.rounds.iter().map(|it| it.states[1].path);
        let paths: Vec<_> = ends.chain(self.stays.iter().map(|(_, it)| it.path)).collect();
        let mut vars: Vec<_> = self
            .rounds
            .iter()
            .flat_map(|it| controlling(&self.logic, it, &paths, &known))
            .collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// For the runs in which each input that a round reads is `input`, if each of them allows that.
    pub fn given(&self, input: &Int) -> Option<FedTrap<'_>> {
        let allows = |it: &Symbol| matches!(self.logic.step(it.0), Step::Free(range) if range.contains(input));
        let feed = Cond::all(self.inputs.iter().map(|&it| Cond::compare(it, Eq, input.clone())));
        self.inputs.iter().all(allows).then(|| FedTrap {
            trap: self,
            checker: Checker::new(&self.logic),
            feed,
        })
    }
}

/// A [`Trap`] whose inputs are fixed.
pub struct FedTrap<'a> {
    trap: &'a Trap,
    checker: Checker<'a>,
    feed: Cond,
}

impl FedTrap<'_> {
    /// How a run that starts a round where `from` holds may leave the cycle, or stop.
    pub fn escape(&self, from: &Cond, fuel: &mut Fuel) -> Option<Escape> {
        let mut stays = self.trap.stays.iter();
        let open = stays.find(|(_, claim)| self.decide(from, claim, fuel) != Answer::Valid);
        open.map(|&(check, _)| Escape { check })
    }

    /// Whether `to` holds at the end of each round that starts where `from` holds.
    pub fn leads(&self, from: &Cond, to: &Cond, fuel: &mut Fuel) -> bool {
        self.trap
            .rounds
            .iter()
            .all(|round| self.decide_after(round, from, to, fuel) == Answer::Valid)
    }

    /// Drops some of `parts` that such a round may break; none only if it breaks none.
    pub fn weaken(&self, from: &Cond, parts: &mut Vec<Cond>, fuel: &mut Fuel) {
        for round in &self.trap.rounds {
            match self.decide_after(round, from, &Cond::all(parts.iter().cloned()), fuel) {
                Answer::Valid => {}
                Answer::Invalid(values) => parts.retain(|part| {
                    let read = &mut |symbol| values.get(&symbol).cloned().unwrap_or_default();
                    round.states[1].versions.cond(part).eval(read) == Some(true)
                }),
                Answer::Unknown => {
                    parts.retain(|it| self.decide_after(round, from, it, fuel) == Answer::Valid)
                }
            }
        }
    }

    fn decide_after(&self, round: &Round, from: &Cond, to: &Cond, fuel: &mut Fuel) -> Answer {
        let State { path, versions } = &round.states[1];
        self.decide(from, &Implication { path: *path, goal: versions.cond(to) }, fuel)
    }

    fn decide(&self, from: &Cond, claim: &Implication, fuel: &mut Fuel) -> Answer {
        let premise = Cond::all([self.trap.start.versions.cond(from), self.feed.clone()]);
        let claim =
            Implication { path: claim.path, goal: Cond::any([!premise, claim.goal.clone()]) };
        let reach = self.trap.logic.positions().len();
        // One hard claim must leave something for the others.
        fuel.lend(fuel.left() / 8, |fuel| self.checker.decide_near(&claim, reach, fuel))
    }
}
