//! A range for each symbol on each path, from one pass over all the steps.
//!
//! Most conditions of a large program are bounds that follow from other bounds, however far back
//! those lie. This settles them with no search, and shares the work between them.

use impcheck_domains::{Cond, Expr, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::range::Range;
use crate::proof::logic::{Implication, Logic, Path, Step, Symbol};

/// How many of a symbol's latest ranges are tried one by one. Earlier ones are found by their links.
const MAX_SCANNED: usize = 16;

/// A range that holds wherever a path does.
struct Estimate {
    path: Path,
    range: Range,
    /// The position of the symbol's estimate that held there before.
    refines: Option<usize>,
}

pub struct Estimates<'a> {
    logic: &'a Logic,
    /// For each symbol, its estimates, oldest first.
    ranges: FxHashMap<Symbol, Vec<Estimate>>,
    /// The paths that never hold.
    dead: FxHashSet<Path>,
}

impl<'a> Estimates<'a> {
    pub fn new(logic: &'a Logic) -> Estimates<'a> {
        let mut estimates =
            Estimates { logic, ranges: FxHashMap::default(), dead: FxHashSet::default() };
        logic.positions().for_each(|position| estimates.visit(position));
        estimates
    }

    pub fn prove(&self, claim: &Implication) -> bool {
        self.dead.contains(&claim.path) || self.is_sure(claim.path, &claim.goal, true)
    }

    fn visit(&mut self, position: u32) {
        let (symbol, path) = (Var(position), Path(position));
        match self.logic.step(position) {
            Step::Start => {}
            Step::Free(range) => self.record(symbol, Path::START, range.into()),
            Step::Define { at, value } => self.record(symbol, *at, self.range(*at, value)),
            Step::Choose { at, values, .. } => {
                let Step::Join { arms, .. } = self.logic.step(at.0) else { return };
                let live = arms.iter().zip(values).filter(|(arm, _)| !self.dead.contains(arm));
                let range =
                    live.map(|(arm, value)| self.range(*arm, &(*value).into())).reduce(Range::hull);
                self.record(symbol, *at, range.unwrap_or_default());
            }
            Step::Join { arms, .. } => {
                self.dead.extend(arms.iter().all(|it| self.dead.contains(it)).then_some(path))
            }
            Step::Opaque { before } => self.dead.extend(self.dead.contains(before).then_some(path)),
            Step::Assume { before, fact }
                if self.dead.contains(before) || self.is_sure(*before, fact, false) =>
            {
                self.dead.insert(path);
            }
            Step::Assume { fact, .. } => {
                fact.conjuncts().iter().for_each(|part| self.assume(path, part))
            }
        }
    }

    fn record(&mut self, symbol: Symbol, path: Path, range: Range) {
        let refines = self.latest(symbol, path).map(|(position, _)| position);
        let all = self.ranges.entry(symbol).or_insert_with(|| Vec::with_capacity(1));
        all.push(Estimate { path, range, refines });
    }

    /// A recent estimate of `symbol` that holds wherever `path` does, with its position.
    fn latest(&self, symbol: Symbol, path: Path) -> Option<(usize, &Estimate)> {
        let all = self.ranges.get(&symbol)?;
        let end = all.partition_point(|it| it.path <= path);
        let next =
            |&at: &usize| if end - at < MAX_SCANNED { at.checked_sub(1) } else { all[at].refines };
        let candidates = std::iter::successors(end.checked_sub(1), next);
        candidates.map(|at| (at, &all[at])).find(|(_, it)| self.logic.implies(path, it.path))
    }

    fn assume(&mut self, path: Path, fact: &Cond) {
        let Cond::Compare(relation, sides) = fact else { return };
        for (side, relation, other) in
            [(&sides[0], *relation, &sides[1]), (&sides[1], relation.flipped(), &sides[0])]
        {
            let Expr::Var(symbol) = side else { continue };
            let old = self.range(path, side);
            let new = old.clone().related(relation, self.range(path, other));
            if new.is_empty() {
                self.dead.insert(path);
            } else if new != old {
                self.record(*symbol, path, new);
            }
        }
    }

    /// Holds the value of `expr` wherever `path` holds and there is one.
    fn range(&self, path: Path, expr: &Expr) -> Range {
        match expr {
            Expr::Const(value) => Range::between(value.clone(), value.clone()),
            Expr::Var(symbol) => {
                self.latest(*symbol, path).map(|(_, it)| it.range.clone()).unwrap_or_default()
            }
            Expr::Binary(op, operands) => {
                self.range(path, &operands[0]).apply(*op, self.range(path, &operands[1]))
            }
            Expr::Wrap(ty, operand) => {
                let (range, whole) =
                    (self.range(path, operand), Range::between(ty.min(), ty.max()));
                if range.is_within(&whole) { range } else { whole }
            }
        }
    }

    /// Whether the ranges show that `cond` has the value `truth` wherever `path` holds.
    fn is_sure(&self, path: Path, cond: &Cond, truth: bool) -> bool {
        match cond {
            Cond::Bool(value) => *value == truth,
            Cond::Not(inner) => self.is_sure(path, inner, !truth),
            Cond::All(parts) | Cond::Any(parts) if matches!(cond, Cond::All(_)) == truth => {
                parts.iter().all(|part| self.is_sure(path, part, truth))
            }
            Cond::All(parts) | Cond::Any(parts) => {
                parts.iter().any(|part| self.is_sure(path, part, truth))
            }
            Cond::Fits(ty, value) => {
                truth && self.range(path, value).is_within(&Range::between(ty.min(), ty.max()))
            }
            Cond::Compare(relation, sides) => {
                let opposite = if truth { relation.negated() } else { *relation };
                self.range(path, &sides[0])
                    .related(opposite, self.range(path, &sides[1]))
                    .is_empty()
            }
        }
    }
}
