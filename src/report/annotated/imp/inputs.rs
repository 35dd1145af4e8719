//! Keeps annotations from reading a variable that is unset, which would take an input or fail.
//!
//! An analysis knows nothing of an unset variable but the range that it starts in. So a variable
//! of which more is known has been set, and few facts have to be left out.

use impcheck_domains::{Cond, Constraint, Expr, Int, Interval, Lattice, Op, Relation, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cfg::imp::{WhereSet, where_set};
use crate::cfg::{Mark, StatementId};
use crate::facade::{Analysis, Point};
use crate::options::Unset;
use crate::syntax::imp::ast::{self, Arithmetic, ExprKind, Loop};

pub struct Inputs<'a> {
    analysis: &'a Analysis<'a>,
    tree: &'a ast::Program,
    where_set: WhereSet,
    ranges: FxHashMap<Var, &'a Interval>,
}

impl<'a> Inputs<'a> {
    pub fn new(analysis: &'a Analysis<'a>, tree: &'a ast::Program) -> Inputs<'a> {
        let ranges = tree.input_ranges.iter().map(|(var, range)| (*var, range)).collect();
        Inputs { analysis, tree, where_set: where_set(tree), ranges }
    }

    /// What can be said at `mark`, which lies on the way into the statement `at`.
    pub fn known(&self, mark: Mark, at: StatementId) -> Cond {
        let point = self.analysis.point(mark);
        let cond = point.readable_condition();
        let unset = self.maybe_unset(&point, &cond, at);
        without(&cond, &unset)
    }

    /// What can be said at the head of a loop. A proof needs all of it, so this tries harder.
    pub fn invariant(&self, id: StatementId, it: &Loop) -> Cond {
        let point = self.analysis.point(Mark::Before(id));
        let cond = point.readable_condition();
        let mut unset = self.maybe_unset(&point, &cond, id);
        let started: Vec<Var> =
            it.init.statements.iter().flat_map(|it| it.targets()).map(|it| it.var).collect();
        unset.retain(|var| !started.contains(var));
        // The input that the condition takes first may as well be taken just before it.
        if it.invariants.is_empty() && self.tree.settings.unset != Unset::Error {
            let is_set = |var| self.where_set.contains(var, id) || started.contains(&var);
            if let Err(Some(first)) = first_input(&it.condition, &is_set) {
                unset.remove(&first);
            }
        }
        Cond::all(cond.conjuncts().iter().map(|part| {
            let guarded = match among(part, &unset)[..] {
                [var] => self.guarded(part, var),
                _ => None,
            };
            guarded.unwrap_or_else(|| without(part, &unset))
        }))
    }

    fn maybe_unset(&self, point: &Point<'_>, cond: &Cond, at: StatementId) -> FxHashSet<Var> {
        let mut unset = FxHashSet::default();
        cond.for_each_var(&mut |var| {
            if !self.where_set.contains(var, at) && self.start(var).leq(&point.range(&var.into())) {
                unset.insert(var);
            }
        });
        for part in cond.conjuncts() {
            for var in among(part, &unset) {
                if rules_out_some(part, var, &self.start(var)) {
                    unset.remove(&var);
                }
            }
        }
        unset
    }

    /// While `var` is unset, `atom` holds for its least favourable value too. Saying that first
    /// keeps `var` from being read.
    fn guarded(&self, atom: &Cond, var: Var) -> Option<Cond> {
        let constraint = Constraint::of(atom).filter(|it| it.form().terms().len() > 1)?;
        let worst = least_favourable(&constraint, var, &self.start(var))?;
        let replace = &mut |each: Var| if each == var { worst.clone().into() } else { each.into() };
        let guard = Constraint::of(&atom.substitute(replace))?.to_cond();
        Some(Cond::any([guard, atom.clone()]))
    }

    /// The values that `var` may turn out to have while it is unset.
    fn start(&self, var: Var) -> Interval {
        let all = &self.analysis.program().cfg()[var].range;
        self.ranges.get(&var).map_or_else(|| all.clone(), |range| range.intersection(all))
    }
}

/// Whether `part` is false for some value of `var` in `range`, whatever the other variables are.
fn rules_out_some(part: &Cond, var: Var, range: &Interval) -> bool {
    let is_endless = range.low().is_none() || range.high().is_none();
    match (Constraint::of(part), part) {
        (Some(it), _) if it.is_equality() => range.as_singleton().is_none(),
        (Some(it), _) => least_favourable(&it, var, range).is_none(),
        (None, Cond::Compare(Relation::Eq, sides)) => {
            is_endless && matches!(sides[0], Expr::Binary(Op::Rem(_), _))
        }
        _ => false,
    }
}

/// The value of `var` in `range` for which an inequality is hardest to meet.
fn least_favourable(constraint: &Constraint, var: Var, range: &Interval) -> Option<Int> {
    let factor = constraint.form().coefficient(var).filter(|_| !constraint.is_equality())?;
    if factor.is_positive() { range.low() } else { range.high() }.cloned()
}

/// Follows the evaluation of `expr` until it does something: reads the unset variable that the
/// error holds, or else chooses, checks or branches.
fn first_input(expr: &ast::Expr, is_set: &impl Fn(Var) -> bool) -> Result<(), Option<Var>> {
    let count = match expr.kind {
        ExprKind::Var(var) if !is_set(var) => return Err(Some(var)),
        ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Implies(_) => 1,
        _ => usize::MAX,
    };
    expr.operands().take(count).try_for_each(|operand| first_input(operand, is_set))?;
    match expr.kind {
        ExprKind::Number(_) | ExprKind::Var(_) | ExprKind::Compare(..) | ExprKind::Not(_) => Ok(()),
        ExprKind::Arithmetic(Arithmetic::Add | Arithmetic::Mul, _) => Ok(()),
        _ => Err(None),
    }
}

/// The variables of `cond` that are in `vars`, each once.
fn among(cond: &Cond, vars: &FxHashSet<Var>) -> Vec<Var> {
    let mut found = vec![];
    cond.for_each_var(&mut |var| found.extend(vars.contains(&var).then_some(var)));
    found.sort_unstable();
    found.dedup();
    found
}

/// `cond`, weakened so that it speaks of none of `vars`.
fn without(cond: &Cond, vars: &FxHashSet<Var>) -> Cond {
    match cond {
        Cond::All(parts) => Cond::all(parts.iter().map(|part| without(part, vars))),
        Cond::Any(parts) => Cond::any(parts.iter().map(|part| without(part, vars))),
        atom if among(atom, vars).is_empty() => atom.clone(),
        _ => Cond::Bool(true),
    }
}
