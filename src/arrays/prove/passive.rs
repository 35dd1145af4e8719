//! A model in passive form: each value is an expression over symbols, and each array a version.
//!
//! A loop is cut at its head, where all that it writes gets new symbols. They stand for the last visit
//! before the place that a question is about. Each definition here can be met together with any real
//! run, also by the symbols of the paths that the run does not take.

use impcheck_domains::{Cond, Expr, Interval, Relation, Var, work};

use crate::arrays::model::{ArrayId, Model, Step};
use crate::cfg::CheckId;

/// A larger expression gets a symbol of its own.
const MAX_COPIED_SIZE: usize = 16;

/// A position in [`Passive::facts`]. A later one never leads to an earlier one.
pub type Path = usize;
/// A position in [`Passive::versions`].
pub type VersionId = usize;

pub enum Symbol {
    Free(Interval),
    Defined(Expr),
    /// The first value if the selector is 0, and else the second.
    Either(Var, [Expr; 2]),
    Cell(VersionId, Expr),
    /// 1 if the run has come this way, and then the condition holds.
    Joined(Cond),
    /// 1 if the run has come to the head of this loop, and then its invariants hold.
    Visited(usize),
}

pub enum Version {
    Arbitrary(ArrayId),
    Zero,
    /// A version, an index and a value.
    Stored(VersionId, Expr, Expr),
    /// A version, the span of bytes, and the width of a cell.
    Zeroed(VersionId, [Expr; 2], i64),
    Either(Var, [VersionId; 2]),
}

pub enum Fact {
    Holds(Cond),
    /// This [`Symbol::Joined`] or [`Symbol::Visited`] is 1.
    Flag(Var),
}

#[derive(Clone)]
pub struct State {
    pub values: Vec<Expr>,
    pub arrays: Vec<VersionId>,
    pub path: Path,
}

pub struct Visit {
    pub entry: State,
    pub head: State,
    /// On each edge back to the head.
    pub rounds: Vec<State>,
}

pub struct Check {
    pub id: CheckId,
    pub cond: Cond,
    pub path: Path,
    pub block: usize,
}

pub struct Passive {
    pub symbols: Vec<Symbol>,
    pub versions: Vec<Version>,
    /// Each extends an earlier path. The first is the empty path.
    pub facts: Vec<(Path, Fact)>,
    /// `None` for a loop that nothing leads to.
    pub loops: Vec<Option<Visit>>,
    pub checks: Vec<Check>,
}

impl Passive {
    pub fn of(model: &Model) -> Passive {
        let (facts, loops) =
            (vec![(0, Fact::Holds(Cond::Bool(true)))], model.loops.iter().map(|_| None).collect());
        let mut passive =
            Passive { symbols: vec![], versions: vec![], facts, loops, checks: vec![] };
        let values = model
            .variables
            .iter()
            .map(|it| passive.symbol(Symbol::Free(it.range.clone())).into())
            .collect();
        let arrays = (0..model.arrays.len())
            .map(|array| passive.version(Version::Arbitrary(array)))
            .collect();
        let mut arriving: Vec<Option<State>> = vec![None; model.blocks.len()];
        arriving[0] = Some(State { values, arrays, path: 0 });
        for (at, block) in model.blocks.iter().enumerate() {
            let Some(mut state) = arriving[at].take() else { continue };
            work::charge(block.steps.len() + state.values.len() / 8);
            if let Some(index) = model.loop_at(at) {
                passive.cut(model, index, &mut state);
            }
            block.steps.iter().for_each(|step| passive.step(model, step, at, &mut state));
            for (cond, to) in &block.edges {
                let mut next = state.clone();
                next.path = passive.assume(state.path, Fact::Holds(state.cond(cond)));
                if *to <= at {
                    let visit = model.loop_at(*to).and_then(|index| passive.loops[index].as_mut());
                    visit.expect("an edge back leads to the head of a loop").rounds.push(next);
                } else {
                    let other = arriving[*to].take();
                    arriving[*to] = Some(match other {
                        Some(other) => passive.join(other, next),
                        None => next,
                    });
                }
            }
        }
        passive
    }

    fn cut(&mut self, model: &Model, index: usize, state: &mut State) {
        let entry = state.clone();
        for var in &model.loops[index].vars {
            state.values[var.index()] =
                self.symbol(Symbol::Free(model.variables[var.index()].range.clone())).into();
        }
        for &array in &model.loops[index].arrays {
            state.arrays[array] = self.version(Version::Arbitrary(array));
        }
        let flag = self.symbol(Symbol::Visited(index));
        state.path = self.assume(state.path, Fact::Flag(flag));
        self.loops[index] = Some(Visit { entry, head: state.clone(), rounds: vec![] });
    }

    fn step(&mut self, model: &Model, step: &Step, block: usize, state: &mut State) {
        match step {
            Step::Assign(var, value) => {
                state.values[var.index()] = self.shortened(state.expr(value))
            }
            Step::Havoc(var) => {
                state.values[var.index()] =
                    self.symbol(Symbol::Free(model.variables[var.index()].range.clone())).into();
            }
            Step::Assume(cond) | Step::Passed(cond) => {
                state.path = self.assume(state.path, Fact::Holds(state.cond(cond)))
            }
            Step::Check(id, cond) => {
                let cond = state.cond(cond);
                self.checks.push(Check { id: *id, cond: cond.clone(), path: state.path, block });
                state.path = self.assume(state.path, Fact::Holds(cond));
            }
            Step::Load(var, array, index) => {
                state.values[var.index()] =
                    self.symbol(Symbol::Cell(state.arrays[*array], state.expr(index))).into();
            }
            Step::Store(array, index, value) => {
                state.arrays[*array] = self.version(Version::Stored(
                    state.arrays[*array],
                    state.expr(index),
                    state.expr(value),
                ));
            }
            Step::Reset { array, is_zeroed } => {
                state.arrays[*array] = self.version(if *is_zeroed {
                    Version::Zero
                } else {
                    Version::Arbitrary(*array)
                });
            }
            Step::Zero(array, span) => {
                let span = span.each_ref().map(|it| state.expr(it));
                state.arrays[*array] = self.version(Version::Zeroed(
                    state.arrays[*array],
                    span,
                    model.arrays[*array].width,
                ));
            }
        }
    }

    fn join(&mut self, mut first: State, second: State) -> State {
        let selector = self.symbol(Symbol::Free(Interval::between(0, 1)));
        let mut arms = [0, 1].map(|side| vec![Cond::compare(selector, Relation::Eq, side)]);
        let mut paths = [first.path, second.path];
        while paths[0] != paths[1] {
            let later = usize::from(paths[1] > paths[0]);
            let (before, fact) = &self.facts[paths[later]];
            arms[later].push(match fact {
                Fact::Holds(cond) => cond.clone(),
                Fact::Flag(flag) => Cond::compare(*flag, Relation::Eq, 1),
            });
            paths[later] = *before;
        }
        let flag = self.symbol(Symbol::Joined(Cond::any(arms.map(Cond::all))));
        first.path = self.assume(paths[0], Fact::Flag(flag));
        for (own, other) in
            first.values.iter_mut().zip(second.values).filter(|(own, other)| **own != *other)
        {
            *own = self.symbol(Symbol::Either(selector, [own.clone(), other])).into();
        }
        for (own, other) in
            first.arrays.iter_mut().zip(second.arrays).filter(|(own, other)| **own != *other)
        {
            *own = self.version(Version::Either(selector, [*own, other]));
        }
        first
    }

    fn assume(&mut self, before: Path, fact: Fact) -> Path {
        if matches!(fact, Fact::Holds(Cond::Bool(true))) {
            return before;
        }
        self.facts.push((before, fact));
        self.facts.len() - 1
    }

    fn shortened(&mut self, value: Expr) -> Expr {
        let mut size = 0;
        value.for_each_part(&mut |_| size += 1);
        if size > MAX_COPIED_SIZE { self.symbol(Symbol::Defined(value)).into() } else { value }
    }

    fn symbol(&mut self, symbol: Symbol) -> Var {
        self.symbols.push(symbol);
        Var(self.symbols.len() as u32 - 1)
    }

    fn version(&mut self, version: Version) -> VersionId {
        self.versions.push(version);
        self.versions.len() - 1
    }
}

impl State {
    fn expr(&self, expr: &Expr) -> Expr {
        expr.substitute(&mut |var| self.values[var.index()].clone())
    }

    fn cond(&self, cond: &Cond) -> Cond {
        cond.substitute(&mut |var| self.values[var.index()].clone())
    }
}
