//! Replaces an expression by linear forms (after Miné, "Symbolic methods to enhance the precision
//! of numerical abstract domains", 2006).
//!
//! Where the paper has interval coefficients, a nonlinear operation becomes a temporary variable
//! here, with linear facts that tie it to its operands. Operations that are linear piece by piece,
//! such as `max` and wrap-around, become one case for each piece.

use super::Relational;
use super::query::Effort;
use crate::{
    Constraint, Expr, Int, IntType, Interval, Lattice, LinearForm, Op, Rounding, Shape, Var,
};

const MAX_CASES: usize = 4;
const MAX_TEMPORARIES: u32 = 8;
/// How many bits a bound may have to be used as a coefficient.
const MAX_FACTOR_BITS: u64 = 10;

/// Whether linearization made `var` up. Such variables never outlive one operation.
pub(super) fn is_temporary(var: Var) -> bool {
    var.0 > u32::MAX - MAX_TEMPORARIES
}

/// One case of an expression. In each state where the expression has a value there is a case, and
/// values of the temporaries, such that the facts hold and the value is that of the form.
#[derive(Clone, Debug)]
pub(super) struct Case {
    pub facts: Vec<Constraint>,
    pub form: LinearForm,
    /// Holds the value in this case.
    pub range: Interval,
}

impl Case {
    fn new(form: LinearForm, range: Interval) -> Case {
        Case { facts: vec![], form, range }
    }

    /// Adds the fact `small <= large`.
    fn order(mut self, small: &LinearForm, large: &LinearForm) -> Case {
        self.facts.push(Constraint::non_negative(large - small));
        self
    }

    /// Adds the fact that the value is at least `form`.
    fn at_least(mut self, form: &LinearForm) -> Case {
        self.facts.push(Constraint::non_negative(&self.form - form));
        self
    }

    /// Adds the fact that the value is at most `form`.
    fn at_most(mut self, form: &LinearForm) -> Case {
        self.facts.push(Constraint::non_negative(form - &self.form));
        self
    }

    /// Adds the facts that keep the value in `limits`, unless its range does.
    fn within(mut self, limits: &Interval) -> Case {
        let low = limits.low().filter(|&low| self.range.low() < Some(low));
        let high = limits.high().filter(|&high| self.range.high().is_none_or(|own| own > high));
        let needed = Interval::new(low.cloned(), high.cloned());
        self.facts.extend(Constraint::within(&self.form, &needed));
        self.range = self.range.intersection(limits);
        self
    }

    /// The same value, with no fact.
    fn bare(&self) -> Case {
        Case::new(self.form.clone(), self.range.clone())
    }

    fn is_at_least(&self, limit: i64) -> bool {
        self.range.low() >= Some(&Int::new(limit))
    }

    fn is_at_most(&self, limit: i64) -> bool {
        self.range.high().is_some_and(|high| *high <= Int::new(limit))
    }

    /// The forms that a small bound of the range shows not to be negative: `sign * (form - bound)`.
    fn margins(&self) -> impl Iterator<Item = (Int, &Int)> {
        let sides = [(Int::ONE, self.range.low()), (Int::MINUS_ONE, self.range.high())];
        let finite = sides.into_iter().filter_map(|(sign, bound)| Some((sign, bound?)));
        finite.filter(|(_, bound)| bound.bits() <= MAX_FACTOR_BITS)
    }
}

/// The cases of `expr` in `state`, or `None` if it has too many nonlinear parts.
pub(super) fn linearize<S: Shape>(state: &Relational<S>, expr: &Expr) -> Option<Vec<Case>> {
    Linearizer { state, temporaries: 0 }.cases(expr)
}

struct Linearizer<'a, S> {
    state: &'a Relational<S>,
    temporaries: u32,
}

impl<S: Shape> Linearizer<'_, S> {
    fn cases(&mut self, expr: &Expr) -> Option<Vec<Case>> {
        let mut cases = Vec::new();
        let mut add = |results: Vec<Case>, operands: &[&Case]| {
            for mut result in results.into_iter().filter(|result| !result.range.is_bottom()) {
                result.facts.extend(operands.iter().flat_map(|each| each.facts.iter().cloned()));
                cases.push(result);
            }
        };
        match expr {
            Expr::Const(value) => return Some(vec![constant(value.clone())]),
            Expr::Var(var) => {
                let case = Case::new((*var).into(), self.state.interval(*var));
                return Some(vec![folded(case)]);
            }
            Expr::Binary(op, operands) => {
                let (lefts, rights) = (self.cases(&operands[0])?, self.cases(&operands[1])?);
                for left in &lefts {
                    for right in &rights {
                        add(self.binary(*op, left, right)?, &[left, right]);
                    }
                }
            }
            Expr::Wrap(ty, operand) => {
                for operand in self.cases(operand)? {
                    add(self.wrap(*ty, &operand)?, &[&operand]);
                }
            }
        }
        if cases.len() > MAX_CASES {
            let mut range = Interval::EMPTY;
            cases.iter().for_each(|case| range.join_with(&case.range));
            return Some(vec![self.temporary(range)?]);
        }
        Some(cases)
    }

    /// A value of which only the range is known.
    fn temporary(&mut self, range: Interval) -> Option<Case> {
        if let Some(value) = range.as_singleton() {
            return Some(constant(value.clone()));
        }
        let var = Some(Var(u32::MAX - self.temporaries)).filter(|var| is_temporary(*var))?;
        self.temporaries += 1;
        Some(Case { facts: super::near_bounds(var, &range).collect(), form: var.into(), range })
    }

    /// The value of `case` with the range that the relations of the state give it, and no fact.
    fn refined(&self, case: &Case, effort: Effort) -> Case {
        let range = case.range.intersection(&self.state.range(&case.form, effort));
        folded(Case::new(case.form.clone(), range))
    }

    /// The range of `a - b`.
    fn gap(&self, a: &Case, b: &Case) -> Case {
        let gap = Case::new(&a.form - &b.form, a.range.apply(Op::Sub, &b.range));
        self.refined(&gap, Effort::Quick)
    }

    fn binary(&mut self, op: Op, a: &Case, b: &Case) -> Option<Vec<Case>> {
        let exact = |a: &Case, b: &Case| {
            let form = a.form.apply(op, &b.form).filter(|form| !form.constant().is_oversized())?;
            Some(vec![Case::new(form, a.range.apply(op, &b.range))])
        };
        if let Some(cases) = exact(a, b) {
            return Some(cases);
        }
        let (a, b) = (&self.refined(a, Effort::Quick), &self.refined(b, Effort::Quick));
        if let Some(cases) = exact(a, b) {
            return Some(cases);
        }
        let range = a.range.apply(op, &b.range);
        let scale = |amount| Op::Shl.apply(&Int::ONE, amount);
        match (op, b.form.as_const()) {
            _ if range.is_bottom() => Some(vec![]),
            (Op::Min | Op::Max, _) => Some(self.extremum(op, a, b, &range)),
            (Op::Div(_) | Op::Rem(_), Some(divisor)) => self.divide(op, a, divisor),
            (Op::Shr, Some(amount)) => self.divide(Op::Div(Rounding::Floor), a, &scale(amount)?),
            (Op::And, Some(mask)) if mask.is_positive() && (mask & (mask + 1)).is_zero() => {
                self.divide(Op::Rem(Rounding::Floor), a, &(mask + 1))
            }
            (Op::And, None) if a.form.as_const().is_some() => self.binary(op, b, a),
            (Op::Rem(_), _) if a.is_at_least(0) && self.gap(a, b).is_at_most(-1) => {
                Some(vec![a.bare()])
            }
            (Op::Mul, _) => Some(vec![product(self.temporary(range)?, a, b)]),
            _ => Some(vec![compared_with_operands(self.temporary(range)?, op, a, b)]),
        }
    }

    fn extremum(&self, op: Op, a: &Case, b: &Case, range: &Interval) -> Vec<Case> {
        let pick = |small: &Case, large: &Case| {
            let picked = if op == Op::Min { small } else { large };
            Case::new(picked.form.clone(), picked.range.intersection(range))
        };
        match self.gap(a, b) {
            gap if gap.is_at_most(0) => vec![pick(a, b)],
            gap if gap.is_at_least(0) => vec![pick(b, a)],
            _ => vec![
                pick(a, b).order(&a.form, &b.form),
                pick(b, a).order(&(b.form.clone() + &Int::ONE), &a.form),
            ],
        }
    }

    /// The quotient or the remainder, exactly: `a == divisor * quotient + remainder`.
    fn divide(&mut self, op: Op, a: &Case, divisor: &Int) -> Option<Vec<Case>> {
        let (Op::Div(rounding) | Op::Rem(rounding)) = op else { return None };
        let upward = Interval::between(0, divisor.abs() - 1);
        let downward = Interval::between(Int::ONE - divisor.abs(), 0);
        // Each piece is a range of dividends with the range of their remainders.
        let pieces = match rounding {
            Rounding::Truncate if a.is_at_most(0) => vec![(Interval::ALL, downward)],
            Rounding::Truncate => vec![
                (Interval::new(Some(Int::ZERO), None), upward),
                (Interval::new(None, Some(Int::MINUS_ONE)), downward),
            ],
            Rounding::Floor if divisor.is_negative() => vec![(Interval::ALL, downward)],
            Rounding::Floor | Rounding::Euclid => vec![(Interval::ALL, upward)],
        };
        let divisors = Interval::singleton(divisor.clone());
        let quotient = self.temporary(a.range.apply(Op::Div(rounding), &divisors))?;
        let rest = a.form.plus_multiple(&-divisor, &quotient.form);
        let piece = |(dividends, remainders): (Interval, Interval)| {
            let dividend = a.bare().within(&dividends);
            let form = if op == Op::Div(rounding) { &quotient.form } else { &rest };
            let mut case = Case::new(form.clone(), dividend.range.apply(op, &divisors));
            case.facts.extend(dividend.facts.into_iter().chain(quotient.facts.iter().cloned()));
            case.facts.extend(Constraint::within(&rest, &remainders));
            case
        };
        Some(pieces.into_iter().map(piece).collect())
    }

    /// The operand moved by a multiple of the modulus, if it lies in at most two periods.
    fn wrap(&mut self, ty: IntType, operand: &Case) -> Option<Vec<Case>> {
        let period = |value: &Int| (value - ty.min()).div_floor(&ty.modulus());
        let mut operand = operand.bare();
        let mut periods = None;
        for effort in [Effort::Quick, Effort::Thorough] {
            if operand.range.leq(&ty.range()) {
                return Some(vec![operand]);
            }
            operand = self.refined(&operand, effort);
            periods = operand.range.low().map(period).zip(operand.range.high().map(period));
        }
        let shifted = |period: Int| {
            let shift = period * ty.modulus();
            let mut case = operand.clone().within(&ty.range().apply(Op::Add, &singleton(&shift)));
            case.range = case.range.apply(Op::Sub, &singleton(&shift));
            case.form = case.form - &shift;
            case
        };
        Some(match periods {
            Some((first, last)) if first == last => vec![shifted(first)],
            Some((first, last)) if &first + 1 == last => vec![shifted(first), shifted(last)],
            _ if S::HAS_MULTIPLES => {
                let turns = self.temporary(Interval::ALL)?;
                let form = operand.form.plus_multiple(&-ty.modulus(), &turns.form);
                let facts = Constraint::within(&form, &super::near(&ty.range())).collect();
                vec![Case { facts, form, range: operand.range.wrap(ty) }]
            }
            _ => vec![self.temporary(operand.range.wrap(ty))?],
        })
    }
}

fn singleton(value: &Int) -> Interval {
    Interval::singleton(value.clone())
}

fn constant(value: Int) -> Case {
    Case::new(value.clone().into(), Interval::singleton(value))
}

/// A case with no fact, as a constant if it has one value only.
fn folded(case: Case) -> Case {
    case.range.as_singleton().cloned().map_or(case, constant)
}

/// Bounds `result`, which is `a * b`, by McCormick's envelope: a product of two margins, such as
/// `(a - low) * (high - b)`, is not negative, and is linear in `a`, `b` and `a * b`.
fn product(mut result: Case, a: &Case, b: &Case) -> Case {
    let mut add = |sign: Int, a_bound: &Int, b_bound: &Int| {
        let expanded = result.form.plus_multiple(&-b_bound, &a.form);
        let expanded = expanded.plus_multiple(&-a_bound, &b.form) + &(a_bound * b_bound);
        result.facts.push(Constraint::non_negative(&expanded * &sign));
    };
    for (a_sign, a_bound) in a.margins() {
        for (b_sign, b_bound) in b.margins() {
            add(&a_sign * b_sign, a_bound, b_bound);
        }
    }
    if a.form == b.form {
        // No integer lies strictly between 0 and 1, or between -1 and 0.
        add(Int::ONE, &Int::ZERO, &Int::ONE);
        add(Int::ONE, &Int::ZERO, &Int::MINUS_ONE);
    }
    result
}

/// Adds to `result`, which is `a op b`, how it compares with operands of a known sign.
fn compared_with_operands(mut result: Case, op: Op, a: &Case, b: &Case) -> Case {
    let are_natural = a.is_at_least(0) && b.is_at_least(0);
    match op {
        Op::Rem(_) if b.is_at_least(0) => {
            let largest = b.form.clone() - &Int::ONE;
            result = result.at_most(&largest).at_least(&-&largest);
            if are_natural { result.at_most(&a.form) } else { result }
        }
        Op::Div(_) | Op::Shr if are_natural => result.at_most(&a.form),
        Op::Shl if are_natural => result.at_least(&a.form),
        Op::And => {
            let natural = [a, b].into_iter().filter(|operand| operand.is_at_least(0));
            natural.fold(result, |result, operand| result.at_most(&operand.form))
        }
        Op::Or if are_natural => {
            result.at_least(&a.form).at_least(&b.form).at_most(&(&a.form + &b.form))
        }
        Op::Xor if are_natural => {
            let gap = &a.form - &b.form;
            result.at_least(&gap).at_least(&-&gap).at_most(&(&a.form + &b.form))
        }
        _ => result,
    }
}
