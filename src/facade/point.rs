//! What holds at one place, in the user's variables.

use impcheck_domains::{AnyDomain, Cond, Constraint, Domain, Expr, Int, Interval, Lattice, Var};
use rustc_hash::FxHashMap;

use super::{Analysis, State};
use crate::cfg::{Mark, Program, StatementId, StatementKind};
use crate::source::Span;

/// The place before a statement, at the test of a loop, or at the end of the program.
#[derive(Clone, Copy)]
pub struct Point<'a> {
    pub(super) analysis: &'a Analysis<'a>,
    pub(super) mark: Mark,
}

impl<'a> Point<'a> {
    /// The statement; for the end of the program, the end of the file.
    pub fn span(&self) -> Span {
        let end = self.analysis.program().source().main().text().len();
        self.statement().map_or((end..end).into(), |id| self.program()[id].span)
    }

    /// Whether a run may get here.
    pub fn is_reachable(&self) -> bool {
        self.analysis.reaches(self.mark)
    }

    /// Whether this is the test of a loop.
    pub fn is_loop(&self) -> bool {
        self.statement().is_some_and(|id| self.program()[id].kind == StatementKind::Loop)
    }

    /// The range of each variable in scope that has a finite bound, sorted by name.
    pub fn bounds(&self) -> Vec<(&'a str, Interval)> {
        let program = self.program();
        let ranges = self.visible().into_iter().filter_map(|var| {
            let range = self.range_of(var);
            (range != Interval::ALL && !range.is_bottom()).then_some((program.name(var)?, range))
        });
        let mut ranges: Vec<_> = ranges.collect();
        ranges.sort_unstable_by_key(|&(name, _)| name);
        ranges
    }

    /// All that is known here, as a condition over unbounded integers.
    pub fn invariant(&self) -> String {
        self.program().show(&self.condition())
    }

    /// The part of [`Self::invariant`] that concerns this statement, without what types imply.
    pub fn summary(&self) -> String {
        self.program().show(&self.readable_condition())
    }

    /// Whether `state` lies within the bounds and the invariant. What speaks of a variable that
    /// has no value in `state` is passed over.
    pub fn admits(&self, state: &State<'_>) -> bool {
        let value_of = |var| Some((var, state(self.program().name(var)?)?));
        let values: FxHashMap<Var, Int> = self.visible().into_iter().filter_map(value_of).collect();
        values.iter().all(|(&var, value)| self.range(&var.into()).contains(value))
            && may_hold(&self.condition(), &values)
    }

    /// Whether what is known here is seen to include all that is known at `other`, which is the
    /// same place in another analysis of the same program.
    pub fn implies(&self, other: &Point<'_>) -> bool {
        let is_implied = |part: &Cond| {
            self.follows_from_types(part) || self.states().any(|state| state.entails(part))
        };
        let own = self.condition();
        !self.is_reachable()
            || other
                .condition()
                .conjuncts()
                .iter()
                .all(|part| own.conjuncts().contains(part) || is_implied(part))
    }

    pub(crate) fn condition(&self) -> Cond {
        self.describe(&self.visible())
    }

    /// At a loop this keeps each conjunct on a variable of the loop, and so stays inductive.
    pub(crate) fn readable_condition(&self) -> Cond {
        let scopes = &self.analysis.scopes;
        let vars = self.statement().map_or_else(|| self.visible(), |id| scopes.relevant(id));
        let may_relate = self.is_loop() && self.states().any(Domain::is_relational);
        let known = if may_relate { self.condition() } else { self.describe(&vars) };
        let is_wanted = |part: &&Cond| {
            let (mut is_closed, mut is_relevant) = (true, false);
            part.for_each_var(&mut |var| {
                is_closed = false;
                is_relevant |= vars.binary_search(&var).is_ok();
            });
            (is_closed || is_relevant) && !self.follows_from_types(part)
        };
        Cond::all(known.conjuncts().iter().filter(is_wanted).cloned())
    }

    /// The variable that `name` stands for here.
    pub(crate) fn variable(&self, name: &str) -> Option<Var> {
        self.visible().into_iter().find(|&var| self.program().name(var) == Some(name))
    }

    /// An interval that holds each value that `var` has here.
    pub(crate) fn range_of(&self, var: Var) -> Interval {
        self.range(&var.into()).intersection(&self.program()[var].range)
    }

    /// An interval that holds each value that `value` has here.
    pub(crate) fn range(&self, value: &Expr) -> Interval {
        let all = if self.is_reachable() { Interval::ALL } else { Interval::EMPTY };
        self.states().fold(all, |range, state| range.intersection(&state.bounds(value)))
    }

    /// What all the stages know of `vars`. The last stage on the whole program takes in what it can
    /// express of the others, so that nothing is said twice.
    fn describe(&self, vars: &[Var]) -> Cond {
        if !self.is_reachable() {
            return Cond::Bool(false);
        }
        let mut states: Vec<_> = self.analysis.evidence.states(self.mark).collect();
        let Some(best) = states.iter().rposition(|(stage, _)| stage.is_whole()) else {
            return Cond::Bool(true);
        };
        let mut known = states.remove(best).1.clone();
        let mut beyond: Vec<Cond> = vec![];
        for (_, state) in states {
            for part in state.describe(vars).conjuncts() {
                if !known.entails(part) && !beyond.contains(part) {
                    if !matches!(part, Cond::Any(_)) {
                        known.assume(part, true);
                    }
                    beyond.push(part.clone());
                }
            }
        }
        let inductions = self.analysis.evidence.inductions.iter();
        beyond.extend(inductions.flat_map(|it| it.describe(self.mark, vars)).cloned());
        beyond.retain(|part| !known.entails(part));
        Cond::all(std::iter::once(known.describe(vars)).chain(beyond))
    }

    fn follows_from_types(&self, cond: &Cond) -> bool {
        Constraint::of(cond).is_some_and(|constraint| match constraint.form().terms() {
            [(var, factor)] => {
                let range = &self.program()[*var].range;
                let end = if factor.is_positive() { range.low() } else { range.high() };
                !constraint.is_equality()
                    && end.is_some_and(|end| constraint.eval(&mut |_| end.clone()))
            }
            _ => false,
        })
    }

    fn states(&self) -> impl Iterator<Item = &'a AnyDomain> {
        self.analysis.evidence.states(self.mark).map(|(_, state)| state)
    }

    fn visible(&self) -> Vec<Var> {
        self.analysis.scopes.visible(self.mark)
    }

    pub(super) fn statement(&self) -> Option<StatementId> {
        match self.mark {
            Mark::Before(id) | Mark::Enter(id) | Mark::Outcome(id, _) => Some(id),
            Mark::End => None,
        }
    }

    pub(super) fn program(&self) -> &'a Program {
        self.analysis.program().cfg()
    }
}

/// Whether `cond`, which has no negation, holds if each atom with an unknown variable does.
fn may_hold(cond: &Cond, values: &FxHashMap<Var, Int>) -> bool {
    match cond {
        Cond::All(parts) => parts.iter().all(|part| may_hold(part, values)),
        Cond::Any(parts) => parts.iter().any(|part| may_hold(part, values)),
        _ => {
            let mut is_known = true;
            cond.for_each_var(&mut |var| is_known &= values.contains_key(&var));
            !is_known || cond.eval(&mut |var| values[&var].clone()) == Some(true)
        }
    }
}
