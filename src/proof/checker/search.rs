//! Decides clauses over linear inequalities on integers.
//!
//! The search keeps candidate values for the unknowns, and splits only on a clause that those
//! values break. A case that has no solution is learned as a clause, so paths are not enumerated.

use std::collections::{BTreeMap, BTreeSet};

use impcheck_domains::Int;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::clauses::{Clauses, Literal};
use super::fuel::{Fuel, OutOfFuel};
use super::omega::{self, Inequality};
use super::simplex::{Bound, Conflict, Simplex};
use super::sum::{Side, Sum, Unknown};

/// The work that one run of the Omega test may take before branching takes over.
const MAX_OMEGA_FUEL: u64 = 300_000;

/// How much had been required at some time.
#[derive(Clone, Copy)]
pub struct Extent {
    clauses: usize,
    units: usize,
}

pub struct Search {
    clauses: Clauses,
    simplex: Simplex,
    /// The clauses that a solution must satisfy. All others follow from these.
    required: Vec<Vec<Literal>>,
    /// For each proposition that is an atom, its meaning `unknown <= limit`. Any other is a gate,
    /// which counts as false until it is given a value.
    atoms: Vec<Option<(Unknown, Int)>>,
    atoms_by_limit: BTreeMap<(Unknown, Int), Literal>,
    sums: FxHashMap<Sum, Unknown>,
    /// The state of the simplex before each decision.
    checkpoints: Vec<usize>,
    /// How much of the trail the simplex knows.
    told: usize,
    is_refuted: bool,
    /// The number of branchings so far, and the number at which the Omega test is next tried.
    branchings: (u64, u64),
}

impl Search {
    pub fn new() -> Search {
        Search {
            clauses: Clauses::new(),
            simplex: Simplex::default(),
            required: vec![],
            atoms: vec![None],
            atoms_by_limit: BTreeMap::new(),
            sums: FxHashMap::default(),
            checkpoints: vec![],
            told: 0,
            is_refuted: false,
            branchings: (0, 0),
        }
    }

    /// A new unknown, whose first candidate value is `guess`.
    pub fn unknown(&mut self, guess: Int) -> Unknown {
        self.simplex.unknown(guess.into())
    }

    /// A new proposition that means only what clauses make it imply.
    pub fn gate(&mut self) -> Literal {
        self.atoms.push(None);
        self.clauses.proposition()
    }

    /// The literal that means `margin >= 0`.
    pub fn not_negative(&mut self, margin: Sum) -> Literal {
        if let Some(constant) = margin.as_constant() {
            return if constant.is_negative() { Literal::FALSE } else { Literal::TRUE };
        }
        let (sum, side, limit) = margin.into_bound();
        let unknown = match sum.terms() {
            [(only, _)] => *only,
            _ => *self.sums.entry(sum).or_insert_with_key(|sum| self.simplex.define(sum.clone())),
        };
        if side == Side::Upper {
            self.at_most(unknown, limit)
        } else {
            !self.at_most(unknown, limit - 1)
        }
    }

    fn at_most(&mut self, unknown: Unknown, limit: Int) -> Literal {
        let key = (unknown, limit);
        if let Some(&known) = self.atoms_by_limit.get(&key) {
            return known;
        }
        self.atoms.push(Some(key.clone()));
        let atom = self.clauses.proposition();
        // An atom made in mid-search goes without these shortcuts; the simplex finds the same.
        if self.clauses.level() == 0 {
            let own = |((other, _), atom): (&(Unknown, Int), &Literal)| {
                (*other == unknown).then_some(*atom)
            };
            let stronger = self.atoms_by_limit.range(..&key).next_back().and_then(own);
            let weaker = self.atoms_by_limit.range(&key..).next().and_then(own);
            self.note(vec![!stronger.unwrap_or(Literal::FALSE), atom]);
            self.note(vec![!atom, weaker.unwrap_or(Literal::TRUE)]);
        }
        self.atoms_by_limit.insert(key, atom);
        atom
    }

    /// Requires that one of the literals holds.
    pub fn require(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.backtrack(0);
        let open = self.note(clause.into_iter().collect());
        self.required.extend(open);
    }

    /// Adds a clause before any decision. Gives what is left of it, if that still offers a choice.
    fn note(&mut self, mut clause: Vec<Literal>) -> Option<Vec<Literal>> {
        clause.retain(|&each| self.clauses.value(each) != Some(false));
        clause.sort_unstable();
        clause.dedup();
        self.is_refuted |= clause.is_empty();
        if clause.is_empty() || clause.iter().any(|&each| self.clauses.value(each) == Some(true)) {
            return None;
        }
        self.clauses.add(clause.clone());
        (clause.len() > 1).then_some(clause)
    }

    /// The value of an unknown in the last solution.
    pub fn value(&self, of: Unknown) -> Int {
        self.simplex.value(of).floor()
    }

    /// The bounds that the last solution had to keep, on each sum that has any.
    pub fn bounds(&self) -> impl Iterator<Item = (Sum, &[Option<Bound>; 2])> {
        self.simplex.bounded()
    }

    /// Stands for all that is required so far. No search may have begun.
    pub fn extent(&self) -> Extent {
        Extent { clauses: self.required.len(), units: self.clauses.trail().len() }
    }

    /// Sums that are not negative in the last solution. Any values that keep them so satisfy what
    /// was required up to `extent`.
    pub fn implicant(&self, extent: Extent) -> Vec<Sum> {
        let mut chosen = BTreeSet::from_iter(self.clauses.trail()[..extent.units].iter().copied());
        for clause in &self.required[..extent.clauses] {
            let cost = |it: &Literal| {
                let is_new_atom = self.atoms[it.proposition()].is_some() && !chosen.contains(it);
                (is_new_atom, self.clauses.value(*it).is_none())
            };
            let cheapest = clause.iter().copied().filter(|&it| self.holds(it)).min_by_key(cost);
            chosen.extend(cheapest);
        }
        let margin = |literal: Literal| {
            let (unknown, limit) = self.atoms[literal.proposition()].as_ref()?;
            let room = Side::Upper.margin(&self.simplex.meaning(*unknown), limit);
            Some(if literal.is_positive() { room } else { -&room + -1 })
        };
        chosen.into_iter().filter_map(margin).collect()
    }

    /// Whether the clauses have a solution in integers.
    pub fn solve(&mut self, fuel: &mut Fuel) -> Result<bool, OutOfFuel> {
        while !self.is_refuted {
            if let Some(conflict) = self.propagate(fuel)? {
                self.learn(conflict);
            } else if let Some(literal) = self.choose(fuel)? {
                self.decide(literal);
            } else if let Some(unknown) = self.simplex.fractional() {
                self.make_integral(unknown, fuel)?;
            } else {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn propagate(&mut self, fuel: &mut Fuel) -> Result<Option<Conflict>, OutOfFuel> {
        let mut work = 0;
        let mut conflict = self.clauses.propagate(&mut work);
        while conflict.is_none()
            && let Some(&reason) = self.clauses.trail().get(self.told)
        {
            self.told += 1;
            if let Some((unknown, limit)) = &self.atoms[reason.proposition()] {
                let (side, limit) = if reason.is_positive() {
                    (Side::Upper, limit.clone())
                } else {
                    (Side::Lower, limit + 1)
                };
                conflict = self.simplex.restrict(*unknown, side, Bound { limit, reason });
            }
        }
        fuel.burn(work)?;
        if conflict.is_some() { Ok(conflict) } else { self.simplex.check(fuel) }
    }

    /// The most active literal that could mend a clause that the candidate breaks.
    fn choose(&self, fuel: &mut Fuel) -> Result<Option<Literal>, OutOfFuel> {
        fuel.burn(self.required.len() / 2 + 1)?;
        let broken = self.required.iter().filter(|clause| !clause.iter().any(|&it| self.holds(it)));
        let open = broken.flatten().copied().filter(|&it| self.clauses.value(it).is_none());
        Ok(open.max_by(|&a, &b| self.clauses.activity(a).total_cmp(&self.clauses.activity(b))))
    }

    #[inline]
    fn holds(&self, literal: Literal) -> bool {
        self.clauses.value(literal).unwrap_or_else(|| match &self.atoms[literal.proposition()] {
            Some((unknown, limit)) if literal.is_positive() => {
                self.simplex.value(*unknown).compare(limit).is_le()
            }
            Some((unknown, limit)) => self.simplex.value(*unknown).compare(&(limit + 1)).is_ge(),
            None => !literal.is_positive(),
        })
    }

    fn decide(&mut self, literal: Literal) {
        self.checkpoints.push(self.simplex.checkpoint());
        self.clauses.decide(literal);
    }

    fn learn(&mut self, conflict: Conflict) {
        match self.clauses.analyze(conflict) {
            Some((clause, level)) => {
                self.backtrack(level);
                self.clauses.add(clause);
            }
            None => self.is_refuted = true,
        }
    }

    fn backtrack(&mut self, level: usize) {
        if level < self.clauses.level() {
            self.clauses.backtrack(level);
            self.simplex.undo(self.checkpoints[level]);
            self.checkpoints.truncate(level);
            self.told = self.clauses.trail().len();
        }
    }

    /// Makes progress on an unknown whose value is a fraction.
    ///
    /// The Omega test settles divisibility, on which branching may go on forever. Branching settles
    /// large systems, on which projection explodes. Each failure of the one gives the other longer.
    fn make_integral(&mut self, unknown: Unknown, fuel: &mut Fuel) -> Result<(), OutOfFuel> {
        fuel.burn(4 * self.simplex.len())?;
        let (done, next_test) = self.branchings;
        if done >= next_test {
            let system = self.inequalities_around(unknown);
            let unknowns: Vec<_> =
                system.iter().flat_map(|it| it.margin.unknowns()).chain([unknown]).collect();
            match fuel.lend(MAX_OMEGA_FUEL, |fuel| omega::solve(system, fuel)) {
                Ok(Ok(solution)) => {
                    self.simplex.adopt(unknowns.into_iter().map(|it| (it, solution.get(it))))
                }
                Ok(Err(conflict)) => self.learn(conflict),
                Err(OutOfFuel) => self.branchings.1 = done + done / 2 + 16,
            }
            return Ok(());
        }
        self.branchings.0 += 1;
        let floor = self.value(unknown);
        let is_negative = floor.is_negative();
        let below = self.at_most(unknown, floor);
        if self.clauses.value(below).is_none() {
            self.decide(if is_negative { !below } else { below });
        }
        Ok(())
    }

    /// The bounds in force that are linked to `unknown` through shared unknowns.
    fn inequalities_around(&self, unknown: Unknown) -> Vec<Inequality> {
        let (mut system, mut linked) = (vec![], UnionFind::new(self.simplex.len()));
        for (sum, bounds) in self.bounds() {
            sum.unknowns().for_each(|each| _ = linked.union(each.0, sum.terms()[0].0.0));
            for (side, bound) in Side::BOTH.into_iter().zip(bounds) {
                system.extend(bound.iter().map(|it| Inequality {
                    margin: side.margin(&sum, &it.limit),
                    reasons: vec![it.reason],
                }));
            }
        }
        system.retain(|each| linked.equiv(each.margin.terms()[0].0.0, unknown.0));
        system
    }
}
