//! One question for the proof checker, which knows neither arrays nor quantifiers.
//!
//! Each cell that the question mentions becomes an unknown. A read of a version is explained by the
//! writes that made it, and two reads at equal indices are equal (Ackermann). An invariant is assumed
//! for each `k` at which it speaks of a cell that is read (Bradley, Manna and Sipma, 2006).

use impcheck_domains::{Cond, Expr, Int, Interval, LinearForm, Relation, Var, work};
use rustc_hash::{FxHashMap, FxHashSet};

use super::passive::{Fact, Passive, Path, State, Symbol, Version, VersionId};
use crate::arrays::guess::Guess;
use crate::arrays::model::Model;
use crate::arrays::terms::{Term, Terms, Time, normal, solve_for_position};
use crate::proof::Sequent;

/// An instance may mention other indices, which lead to further instances, this many times over.
const MAX_GENERATIONS: u8 = 2;
const MAX_INSTANCES: usize = 200;
/// Past this many, a read of a version is not compared with the others.
const MAX_COMPARED_READS: usize = 32;

/// Which facts are given.
#[derive(Clone, Copy)]
pub enum Reach {
    Since(Path),
    All,
}

struct Read {
    index: Expr,
    value: Expr,
    generation: u8,
}

/// An invariant that speaks of the cell of `version` at `factor * k + base`.
struct Trigger {
    version: VersionId,
    factor: Int,
    base: Expr,
    /// The loop, and the position among its invariants.
    invariant: (usize, usize),
    /// False if the invariant holds.
    escape: Cond,
    /// How many reads of the version it has been instantiated for.
    served: usize,
}

pub struct Query<'a> {
    model: &'a Model,
    terms: &'a Terms,
    passive: &'a Passive,
    invariants: &'a [Vec<Guess>],
    since: Path,
    sequent: Sequent,
    symbols: FxHashMap<Var, Expr>,
    reads: FxHashMap<VersionId, Vec<Read>>,
    /// By version and index, the partial sums that are mentioned: their ends, and their values.
    sums: FxHashMap<(VersionId, Expr), Vec<(Expr, Expr)>>,
    triggers: Vec<Trigger>,
    /// The flags whose meaning has yet to be stated, each with a condition that is false if it is 1.
    flags: Vec<(Var, Cond)>,
}

impl<'a> Query<'a> {
    /// Assumes the facts of `path`.
    pub fn new(
        model: &'a Model,
        terms: &'a Terms,
        passive: &'a Passive,
        invariants: &'a [Vec<Guess>],
        mut path: Path,
        reach: Reach,
    ) -> Query<'a> {
        let since = if let Reach::Since(start) = reach { start } else { 1 };
        let (sequent, symbols, reads, sums, triggers, flags) = Default::default();
        let mut query = Query {
            model,
            terms,
            passive,
            invariants,
            since,
            sequent,
            symbols,
            reads,
            sums,
            triggers,
            flags,
        };
        while path >= since {
            let (before, fact) = &passive.facts[path];
            match fact {
                Fact::Holds(cond) => {
                    let cond = query.cond(cond);
                    query.sequent.assume(cond);
                }
                Fact::Flag(flag) => {
                    query.symbols.insert(*flag, 1.into());
                    query.flags.push((*flag, Cond::Bool(false)));
                }
            }
            path = *before;
        }
        query
    }

    pub fn proves(mut self, goal: Cond, fuel: u64) -> bool {
        while let Some((flag, escape)) = self.flags.pop() {
            self.explain(flag, escape);
        }
        self.instantiate();
        work::charge(4 * self.symbols.len());
        self.sequent.proves(goal, fuel)
    }

    pub fn arbitrary(&mut self) -> Expr {
        self.sequent.unknown(Interval::ALL).into()
    }

    pub fn cond(&mut self, cond: &Cond) -> Cond {
        cond.substitute(&mut |symbol| self.symbol(symbol))
    }

    pub fn expr(&mut self, expr: &Expr) -> Expr {
        expr.substitute(&mut |symbol| self.symbol(symbol))
    }

    /// What an invariant says for this `k`, given the state now and that at the entry of its loop.
    pub fn instance(&mut self, cond: &Cond, states: [&State; 2], k: &Expr, generation: u8) -> Cond {
        cond.substitute(&mut |var| self.term(var, states, k, generation))
    }

    fn term(&mut self, var: Var, states: [&State; 2], k: &Expr, generation: u8) -> Expr {
        let [now, entry] = states;
        let inner = |this: &mut Self, expr: &Expr, k: &Expr| {
            normal(&expr.substitute(&mut |var| this.term(var, states, k, generation)))
        };
        match self.terms.get(var) {
            None => self.expr(&now.values[var.index()]),
            Some(Term::Position) => k.clone(),
            Some(Term::Entry(var)) => self.expr(&entry.values[var.index()]),
            Some(Term::Cell(array, index, time)) => {
                let index = inner(self, index, k);
                self.read(
                    if *time == Time::Now { now } else { entry }.arrays[*array],
                    index,
                    generation,
                )
            }
            Some(Term::Sum { array, index, end }) => {
                // No unknown has this number.
                let hole = Var(u32::MAX);
                let (index, end) = (inner(self, index, &hole.into()), inner(self, end, k));
                self.sum(now.arrays[*array], (&index, hole), end)
            }
            Some(Term::Unknown(..)) => unreachable!("no guess has an unknown value"),
        }
    }

    fn symbol(&mut self, symbol: Var) -> Expr {
        if let Some(known) = self.symbols.get(&symbol) {
            return known.clone();
        }
        let value = match &self.passive.symbols[symbol.index()] {
            Symbol::Free(range) => self.sequent.unknown(range.clone()).into(),
            Symbol::Defined(value) => {
                let value = self.expr(value);
                self.sequent.define(value).into()
            }
            Symbol::Either(selector, values) => {
                let (is_first, values) =
                    (self.is_first(*selector), values.each_ref().map(|it| self.expr(it)));
                self.either(is_first, values)
            }
            Symbol::Cell(version, index) => {
                let index = normal(&self.expr(index));
                self.read(*version, index, 0)
            }
            Symbol::Joined(_) | Symbol::Visited(_) => {
                let flag = self.sequent.unknown(Interval::between(0, 1));
                self.flags.push((symbol, Cond::compare(flag, Relation::Le, 0)));
                flag.into()
            }
        };
        self.symbols.insert(symbol, value.clone());
        value
    }

    /// Assumes what a flag stands for, unless `escape` holds.
    fn explain(&mut self, flag: Var, escape: Cond) {
        let (passive, invariants) = (self.passive, self.invariants);
        match &passive.symbols[flag.index()] {
            Symbol::Joined(cond) => {
                let cond = self.cond(cond);
                self.sequent.assume(Cond::any([escape, cond]));
            }
            Symbol::Visited(index)
                if passive.loops[*index].as_ref().is_some_and(|it| it.head.path >= self.since) =>
            {
                for position in 0..invariants[*index].len() {
                    if !self.add_triggers((*index, position), &escape) {
                        self.assume_instance((*index, position), escape.clone(), &0.into(), 0);
                    }
                }
            }
            _ => {}
        }
    }

    fn states_at(&self, index: usize) -> [&'a State; 2] {
        let visit = self.passive.loops[index].as_ref().expect("the loop has a flag");
        [&visit.head, &visit.entry]
    }

    fn assume_instance(
        &mut self,
        (index, position): (usize, usize),
        escape: Cond,
        k: &Expr,
        generation: u8,
    ) {
        let cond = self.instance(
            &self.invariants[index][position].cond(),
            self.states_at(index),
            k,
            generation,
        );
        self.sequent.assume(Cond::any([escape, cond]));
    }

    /// Gives whether the invariant has any. The cells that its loop writes are enough, if it has such.
    fn add_triggers(&mut self, invariant: (usize, usize), escape: &Cond) -> bool {
        let (terms, states) = (self.terms, self.states_at(invariant.0));
        let cells = terms
            .parts(&self.invariants[invariant.0][invariant.1].body)
            .into_iter()
            .filter_map(|var| {
                let Some(Term::Cell(array, index, Time::Now)) = terms.get(var) else { return None };
                Some((*array, index, LinearForm::of(index)?.coefficient(terms.k)?.clone()))
            });
        let mut cells: Vec<_> = cells.collect();
        let written = &self.model.loops[invariant.0].arrays;
        if cells.iter().any(|cell| written.contains(&cell.0)) {
            cells.retain(|cell| written.contains(&cell.0));
        }
        for (array, index, factor) in &cells {
            let base = index.substitute(&mut |var| self.term(var, states, &0.into(), 0));
            let (version, factor, escape) =
                (states[0].arrays[*array], factor.clone(), escape.clone());
            self.triggers.push(Trigger { version, factor, base, invariant, escape, served: 0 });
        }
        !cells.is_empty()
    }

    fn instantiate(&mut self) {
        let (mut done, mut has_grown) = (FxHashSet::default(), true);
        // A position that is already in use leads nowhere new, in whichever array.
        let mut generations = FxHashMap::<Expr, u8>::default();
        while std::mem::take(&mut has_grown) {
            for at in 0..self.triggers.len() {
                while let trigger = &mut self.triggers[at]
                    && let Some(read) =
                        self.reads.get(&trigger.version).and_then(|all| all.get(trigger.served))
                    && done.len() < MAX_INSTANCES
                {
                    trigger.served += 1;
                    let k = solve_for_position(&trigger.factor, &trigger.base, &read.index);
                    let known = generations.entry(k.clone()).or_insert(read.generation);
                    let generation = read.generation.min(*known);
                    *known = generation;
                    let (invariant, escape) = (trigger.invariant, trigger.escape.clone());
                    if generation <= MAX_GENERATIONS && done.insert((invariant, k.clone())) {
                        self.assume_instance(invariant, escape, &k, generation + 1);
                        has_grown = true;
                    }
                }
            }
        }
    }

    fn read(&mut self, version: VersionId, index: Expr, generation: u8) -> Expr {
        let all = self.reads.get(&version).map_or(&[][..], Vec::as_slice);
        if let Some(read) = all.iter().find(|read| read.index == index) {
            return read.value.clone();
        }
        let value = self.contents(version, &index, generation);
        self.reads.entry(version).or_default().push(Read {
            index,
            value: value.clone(),
            generation,
        });
        value
    }

    fn contents(&mut self, version: VersionId, index: &Expr, generation: u8) -> Expr {
        match &self.passive.versions[version] {
            Version::Zero => 0.into(),
            Version::Arbitrary(array) => {
                let value: Expr =
                    self.sequent.unknown(self.model.arrays[*array].range.clone()).into();
                for other in self.reads.get(&version).into_iter().flatten().take(MAX_COMPARED_READS)
                {
                    self.sequent
                        .assume(implies(equal(index, &other.index), equal(&value, &other.value)));
                }
                value
            }
            Version::Stored(before, at, value) => match equal(index, &self.expr(at)) {
                Cond::Bool(true) => self.expr(value),
                Cond::Bool(false) => self.read(*before, index.clone(), generation),
                is_hit => {
                    let values = [self.expr(value), self.read(*before, index.clone(), generation)];
                    self.either(is_hit, values)
                }
            },
            Version::Zeroed(before, span, width) => {
                let ([start, end], last) =
                    (span.each_ref().map(|it| self.expr(it)), index.clone() + *width);
                let at_most =
                    |a: &Expr, b: &Expr| Cond::compare(a.clone(), Relation::Le, b.clone());
                let (value, old) =
                    (self.arbitrary(), self.read(*before, index.clone(), generation));
                self.sequent.assume(implies(
                    Cond::all([at_most(&start, index), at_most(&last, &end)]),
                    equal(&value, &0.into()),
                ));
                self.sequent.assume(implies(
                    Cond::any([at_most(&last, &start), at_most(&end, index)]),
                    equal(&value, &old),
                ));
                value
            }
            Version::Either(selector, versions) => {
                let (is_first, values) = (
                    self.is_first(*selector),
                    versions.map(|it| self.read(it, index.clone(), generation)),
                );
                self.either(is_first, values)
            }
        }
    }

    /// The sum of the cells at `index`, with each number below `end` for `hole`.
    fn sum(&mut self, version: VersionId, (index, hole): (&Expr, Var), end: Expr) -> Expr {
        let others = self.sums.entry((version, index.clone())).or_default().clone();
        if let Some((_, value)) = others.iter().find(|other| other.0 == end) {
            return value.clone();
        }
        let value = self.arbitrary();
        self.sums.entry((version, index.clone())).or_default().push((end.clone(), value.clone()));
        for (other_end, other) in others.iter().take(MAX_COMPARED_READS) {
            self.sequent.assume(implies(equal(&end, other_end), equal(&value, other)));
            for [(last, shorter), (end, longer)] in
                [[(&end, &value), (other_end, other)], [(other_end, other), (&end, &value)]]
            {
                if equal(&(last.clone() + 1), end) == Cond::Bool(true) {
                    let at = index
                        .substitute(&mut |var| if var == hole { last.clone() } else { var.into() });
                    let cell = self.read(version, normal(&at), 0);
                    self.sequent.assume(equal(&(shorter.clone() + cell), longer));
                }
            }
        }
        value
    }

    fn is_first(&mut self, selector: Var) -> Cond {
        Cond::compare(self.symbol(selector), Relation::Le, 0)
    }

    fn either(&mut self, is_first: Cond, [first, second]: [Expr; 2]) -> Expr {
        if first == second {
            return first;
        }
        let value = self.arbitrary();
        self.sequent.assume(implies(is_first.clone(), equal(&value, &first)));
        self.sequent.assume(implies(!is_first, equal(&value, &second)));
        value
    }
}

/// A literal, if the two differ by a constant.
fn equal(a: &Expr, b: &Expr) -> Cond {
    match LinearForm::of(&(a.clone() - b.clone())).as_ref().and_then(LinearForm::as_const) {
        Some(difference) => Cond::Bool(difference.is_zero()),
        None => Cond::compare(a.clone(), Relation::Eq, b.clone()),
    }
}

fn implies(premise: Cond, conclusion: Cond) -> Cond {
    Cond::any([!premise, conclusion])
}
