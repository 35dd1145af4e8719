//! Cuts one state into pieces whose union is exact where a single state would not be.

use super::MAX_PARTS;
use crate::{Cond, Domain, Expr, Int, Op, Relation};

/// A wrap-around is split only if its operand spans no more periods than this.
const MAX_PERIODS: i64 = 3;

/// Adds to `pieces` the states of `state` in which `cond` evaluates to `truth`. None is bottom.
pub fn by_condition<D: Domain>(mut state: D, cond: &Cond, truth: bool, pieces: &mut Vec<D>) {
    match (cond, truth) {
        (Cond::Not(inner), _) => by_condition(state, inner, !truth, pieces),
        (Cond::All(parts), true) | (Cond::Any(parts), false) => {
            pieces
                .extend(parts.iter().fold(vec![state], |states, part| refine(states, part, truth)));
        }
        (Cond::All(parts), false) | (Cond::Any(parts), true) => {
            let (mut decided, mut undecided) = (vec![], vec![state]);
            for part in parts.iter() {
                decided.extend(refine(undecided.clone(), part, truth));
                // Assuming nested connectives both ways would take exponential time.
                if let Cond::Compare(..) = part {
                    undecided = refine(undecided, part, !truth);
                }
            }
            pieces.extend(capped(decided));
        }
        (Cond::Compare(relation, sides), _) => {
            let relation = if truth { *relation } else { relation.negated() };
            let (mut by_left, mut by_both) = (vec![], vec![]);
            by_operators(state, &sides[0], &mut by_left);
            by_left.into_iter().for_each(|piece| by_operators(piece, &sides[1], &mut by_both));
            by_both.into_iter().for_each(|piece| by_relation(piece, sides, relation, pieces));
        }
        (Cond::Bool(_) | Cond::Fits(..), _) => {
            state.assume(cond, truth);
            keep(state, pieces);
        }
    }
}

fn by_relation<D: Domain>(
    mut state: D,
    [left, right]: &[Expr; 2],
    relation: Relation,
    pieces: &mut Vec<D>,
) {
    state.assume_relation(left, relation, right);
    if relation == Relation::Ne && !where_holds(&state, left, Relation::Eq, right).is_bottom() {
        keep(where_holds(&state, left, Relation::Lt, right), pieces);
        state.assume_relation(left, Relation::Gt, right);
    }
    keep(state, pieces);
}

/// Adds to `pieces` states that make up `state`, in each of which every wrap-around, minimum and
/// maximum in `value` acts in one way, as far as their number allows.
pub fn by_operators<D: Domain>(state: D, value: &Expr, pieces: &mut Vec<D>) {
    let first = pieces.len();
    pieces.push(state);
    cut_at_operators(value, pieces, first);
}

fn cut_at_operators<D: Domain>(value: &Expr, pieces: &mut Vec<D>, first: usize) {
    match value {
        Expr::Const(_) | Expr::Var(_) => {}
        Expr::Binary(op, operands) => {
            operands.iter().for_each(|operand| cut_at_operators(operand, pieces, first));
            if let Op::Min | Op::Max = op {
                let difference = operands[0].clone() - operands[1].clone();
                cut(pieces, first, &difference, |piece| {
                    let range = piece.bounds(&difference);
                    let changes_sign = range.contains(&Int::MINUS_ONE) && range.contains(&Int::ONE);
                    Vec::from_iter(changes_sign.then_some(Int::ZERO))
                });
            }
        }
        Expr::Wrap(ty, operand) => {
            cut_at_operators(operand, pieces, first);
            cut(pieces, first, operand, |piece| {
                let range = piece.bounds(operand);
                let period =
                    |bound: Option<&Int>| (bound? - ty.min()).div_floor(&ty.modulus()).to_i64();
                match (period(range.low()), period(range.high())) {
                    (Some(low), Some(high)) if high.saturating_sub(low) < MAX_PERIODS => {
                        (low..high).map(|period| ty.modulus() * period + ty.max() + 1).collect()
                    }
                    _ => vec![],
                }
            });
        }
    }
}

/// Cuts each piece from `first` on just below each of its `places`, which are values of `value`.
fn cut<D: Domain>(
    pieces: &mut Vec<D>,
    first: usize,
    value: &Expr,
    places: impl Fn(&D) -> Vec<Int>,
) {
    if pieces.len() - first > MAX_PARTS / 4 {
        return;
    }
    for mut rest in pieces.split_off(first) {
        for place in places(&rest).into_iter().map(Expr::Const) {
            keep(where_holds(&rest, value, Relation::Lt, &place), pieces);
            rest.assume_relation(value, Relation::Ge, &place);
        }
        keep(rest, pieces);
    }
}

fn refine<D: Domain>(states: Vec<D>, cond: &Cond, truth: bool) -> Vec<D> {
    let mut pieces = vec![];
    states.into_iter().for_each(|state| by_condition(state, cond, truth, &mut pieces));
    capped(pieces)
}

fn capped<D: Domain>(mut pieces: Vec<D>) -> Vec<D> {
    for extra in pieces.split_off(pieces.len().min(MAX_PARTS)) {
        pieces[MAX_PARTS - 1].join_with(&extra);
    }
    pieces
}

fn where_holds<D: Domain>(state: &D, left: &Expr, relation: Relation, right: &Expr) -> D {
    let mut piece = state.clone();
    piece.assume_relation(left, relation, right);
    piece
}

fn keep<D: Domain>(piece: D, pieces: &mut Vec<D>) {
    if !piece.is_bottom() {
        pieces.push(piece);
    }
}
