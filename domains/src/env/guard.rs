//! Refines variables by a guard, as HC4-revise does (Benhamou, Goualard, Granger and Puget,
//! "Revising hull and box consistency", 1999).
//!
//! One pass up an expression records the value of each part. One pass down narrows each part to
//! what can give an allowed result, so the cost is linear in the size of the expression.

use smallvec::SmallVec;

use super::{Env, always_holds, apply, is_one_variable};
use crate::{Domain, Expr, Int, Interval, Op, Relation, Rounding, Value};

/// The parts of an expression in postfix order, so an operation's last operand comes just before it.
type Trace<V> = SmallVec<[Part<V>; 8]>;

struct Part<V> {
    value: V,
    /// How many parts this one consists of, itself included.
    size: usize,
}

impl<V: Value> Env<V> {
    /// Keeps the states in which `expr` is a member of what `allowed` makes of its values.
    #[inline]
    pub fn guard(&mut self, expr: &Expr, allowed: impl FnOnce(&V) -> V) {
        if let Expr::Var(var) = expr {
            return self.set(*var, self.with_value(expr, allowed));
        }
        let mut trace = Trace::new();
        let allowed = allowed(self.record(expr, &mut trace));
        self.refine(expr, &trace, allowed);
    }

    pub(super) fn guard_relation(&mut self, left: &Expr, relation: Relation, right: &Expr) {
        match (left, right) {
            (Expr::Const(a), Expr::Const(b)) if relation.holds(a, b) => {}
            (Expr::Const(_), Expr::Const(_)) => self.set_bottom(),
            (_, Expr::Const(limit)) => self.guard_by_literal(left, relation, limit),
            (Expr::Const(limit), _) => self.guard_by_literal(right, relation.flipped(), limit),
            _ if left != right => self.guard_both(left, relation, right),
            _ if relation.holds(&Int::ZERO, &Int::ZERO) => {}
            _ => self.set_bottom(),
        }
    }

    /// A literal is used as it is, because `V` may know little of it.
    fn guard_by_literal(&mut self, expr: &Expr, relation: Relation, literal: &Int) {
        if let (Expr::Binary(Op::Rem(_), operands), Relation::Ne) = (expr, relation)
            && literal.is_zero()
            && operands[1].as_const() == Some(&Int::new(2))
        {
            // The remainder may be 1 or -1, which few domains can tell from 0.
            let parity = Expr::Binary(Op::Rem(Rounding::Euclid), operands.clone());
            return self.guard_by_literal(&parity, Relation::Eq, &Int::ONE);
        }
        self.guard(expr, |value| related(value, relation, [Some(literal); 2]));
    }

    fn guard_both(&mut self, left: &Expr, relation: Relation, right: &Expr) {
        let (mut left_trace, mut right_trace) = (Trace::new(), Trace::new());
        let (a, b) = (self.record(left, &mut left_trace), self.record(right, &mut right_trace));
        let (a_range, b_range) = (a.to_interval(), b.to_interval());
        let (a, b) = match relation {
            _ if always_holds(&a_range, relation, &b_range) => return,
            Relation::Eq => (a.meet(b), a.meet(b)),
            _ => (
                related(a, relation, [b_range.low(), b_range.high()]),
                related(b, relation.flipped(), [a_range.low(), a_range.high()]),
            ),
        };
        self.refine(left, &left_trace, a);
        self.refine(right, &right_trace, b);
    }

    /// Appends the parts of `expr` to `trace`, and gives its value.
    fn record<'a>(&self, expr: &Expr, trace: &'a mut Trace<V>) -> &'a V {
        let start = trace.len();
        let value = match expr {
            Expr::Const(_) | Expr::Var(_) => self.eval(expr),
            Expr::Binary(op, operands) => {
                let left = self.record(&operands[0], trace).clone();
                apply(*op, operands, &left, self.record(&operands[1], trace))
            }
            Expr::Wrap(ty, operand) => self.record(operand, trace).wrap(*ty),
        };
        trace.push(Part { value, size: trace.len() - start + 1 });
        &last(trace).value
    }

    /// Keeps the states in which `expr`, whose parts end `trace`, is a member of `allowed`.
    fn refine(&mut self, expr: &Expr, trace: &[Part<V>], allowed: V) {
        if allowed.is_bottom() {
            return self.set_bottom();
        }
        if allowed == last(trace).value {
            return;
        }
        let inner = &trace[..trace.len() - 1];
        match expr {
            Expr::Const(literal) if allowed.to_interval().contains(literal) => {}
            Expr::Const(_) => self.set_bottom(),
            Expr::Var(var) => self.set(*var, self.get(*var).meet(&allowed)),
            Expr::Binary(Op::Mul, operands) if is_one_variable(operands) => {
                let roots = square_roots(&last(inner).value, &allowed.to_interval());
                self.refine(&operands[1], inner, roots);
            }
            Expr::Binary(op, operands) => {
                let before = &inner[..inner.len() - last(inner).size];
                let [a, b] = allowed.refine_operands(*op, &last(before).value, &last(inner).value);
                self.refine(&operands[0], before, a);
                self.refine(&operands[1], inner, b);
            }
            Expr::Wrap(ty, operand) => {
                self.refine(operand, inner, allowed.refine_wrapped(*ty, &last(inner).value));
            }
        }
    }
}

fn last<V>(trace: &[Part<V>]) -> &Part<V> {
    &trace[trace.len() - 1]
}

/// The members of `value` that stand in `relation` to some number from `low` to `high`.
#[inline(always)]
fn related<V: Value>(value: &V, relation: Relation, [low, high]: [Option<&Int>; 2]) -> V {
    value.restrict(&match relation {
        Relation::Eq => Interval::new(low.cloned(), high.cloned()),
        Relation::Ne => {
            return low
                .filter(|_| low == high)
                .map_or_else(|| value.clone(), |it| value.exclude(it));
        }
        Relation::Lt => Interval::new(None, high.map(|high| high - 1)),
        Relation::Le => Interval::new(None, high.cloned()),
        Relation::Gt => Interval::new(low.map(|low| low + 1), None),
        Relation::Ge => Interval::new(low.cloned(), None),
    })
}

/// The members of `value` whose square can lie in `squares`.
fn square_roots<V: Value>(value: &V, squares: &Interval) -> V {
    let least = squares.low().filter(|low| low.is_positive()).map(|low| (low - 1).sqrt() + 1);
    let magnitudes = Interval::new(least.or(Some(Int::ZERO)), squares.high().map(Int::sqrt));
    let mut roots = value.restrict(&magnitudes);
    roots.join_with(&value.restrict(&magnitudes.negated()));
    roots
}
