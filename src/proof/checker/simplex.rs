//! Decides bounds on linear sums over the rationals (Dutertre and de Moura, 2006).
//!
//! Each sum is an unknown of its own, tied to its terms by a row. The values always satisfy the
//! rows, and each unknown that is not basic is always within its bounds. Bounds come and go with
//! the search; rows and values stay.

use impcheck_domains::Int;

use super::clauses::Literal;
use super::fuel::{Fuel, OutOfFuel};
use super::ratio::Ratio;
use super::sum::{Side, Sum, Unknown};

/// Literals that cannot all be true.
pub type Conflict = Vec<Literal>;

#[derive(Clone)]
pub struct Bound {
    pub limit: Int,
    pub reason: Literal,
}

#[derive(Clone)]
struct Column {
    value: Ratio,
    bounds: [Option<Bound>; 2],
    /// The sum that the unknown stands for, over unknowns that stand for none.
    definition: Option<Sum>,
    /// The row in which it is basic.
    row: Option<usize>,
    /// Holds each row that mentions it, and maybe others, and maybe twice.
    mentions: Vec<usize>,
}

/// `zero == 0`, where `basic` occurs in no other row.
#[derive(Clone)]
struct Row {
    basic: Unknown,
    zero: Sum,
}

impl Row {
    fn coefficient(&self, of: Unknown) -> &Int {
        self.zero.coefficient(of).expect("the row mentions the unknown")
    }
}

#[derive(Clone, Default)]
pub struct Simplex {
    columns: Vec<Column>,
    rows: Vec<Row>,
    /// Holds each basic unknown that is out of its bounds.
    suspects: std::collections::BTreeSet<Unknown>,
    /// Work that no fuel has paid for yet.
    debt: usize,
    /// The bounds that were replaced, oldest first.
    replaced: Vec<(Unknown, Side, Option<Bound>)>,
}

impl Simplex {
    pub fn unknown(&mut self, value: Ratio) -> Unknown {
        self.columns.push(Column {
            value,
            bounds: [None, None],
            definition: None,
            row: None,
            mentions: vec![],
        });
        Unknown(self.columns.len() - 1)
    }

    /// Adds an unknown that equals `sum`, which has no constant.
    pub fn define(&mut self, sum: Sum) -> Unknown {
        let basic = self.unknown(self.evaluate(&sum));
        let mut zero = &sum - &basic.into();
        for unknown in sum.unknowns() {
            if let Some(row) = self.columns[unknown.0].row {
                zero = eliminate(&zero, unknown, &self.rows[row]);
            }
        }
        zero.unknowns().for_each(|each| self.columns[each.0].mentions.push(self.rows.len()));
        self.columns[basic.0].definition = Some(sum);
        self.columns[basic.0].row = Some(self.rows.len());
        self.rows.push(Row { basic, zero });
        basic
    }

    pub fn len(&self) -> usize {
        self.columns.len()
    }

    #[inline]
    pub fn value(&self, of: Unknown) -> &Ratio {
        &self.columns[of.0].value
    }

    fn evaluate(&self, sum: &Sum) -> Ratio {
        let add = |total: Ratio, (unknown, by): &(Unknown, Int)| {
            total.plus_scaled(self.value(*unknown), by, &Int::ONE)
        };
        sum.terms().iter().fold(sum.constant.clone().into(), add)
    }

    /// An unknown that stands for no sum and whose value is not an integer.
    pub fn fractional(&self) -> Option<Unknown> {
        let is_fractional = |it: &Column| it.definition.is_none() && !it.value.is_integer();
        self.columns.iter().position(is_fractional).map(Unknown)
    }

    /// Each sum that has a bound, with its lower and upper bound.
    pub fn bounded(&self) -> impl Iterator<Item = (Sum, &[Option<Bound>; 2])> {
        let all =
            self.columns.iter().enumerate().filter(|(_, it)| it.bounds.iter().any(Option::is_some));
        all.map(|(at, it)| (self.meaning(Unknown(at)), &it.bounds))
    }

    /// An unknown, over those that stand for no sum.
    pub fn meaning(&self, of: Unknown) -> Sum {
        self.columns[of.0].definition.clone().unwrap_or_else(|| of.into())
    }

    /// Changes values of unknowns that stand for no sum. The result must keep all bounds.
    pub fn adopt(&mut self, values: impl IntoIterator<Item = (Unknown, Int)>) {
        values
            .into_iter()
            .for_each(|(unknown, value)| self.columns[unknown.0].value = value.into());
        for at in 0..self.columns.len() {
            if let Some(sum) = &self.columns[at].definition {
                self.columns[at].value = self.evaluate(sum);
            }
        }
    }

    /// A point to which [`Self::undo`] can return.
    pub fn checkpoint(&self) -> usize {
        self.replaced.len()
    }

    pub fn undo(&mut self, checkpoint: usize) {
        for (unknown, side, bound) in self.replaced.drain(checkpoint..).rev() {
            self.columns[unknown.0].bounds[side as usize] = bound;
        }
    }

    fn bound(&self, of: Unknown, side: Side) -> Option<&Bound> {
        self.columns[of.0].bounds[side as usize].as_ref()
    }

    pub fn restrict(&mut self, unknown: Unknown, side: Side, bound: Bound) -> Option<Conflict> {
        if self
            .bound(unknown, side)
            .is_some_and(|old| old.limit.cmp(&bound.limit) != side.outside())
        {
            return None;
        }
        if let Some(other) = self.bound(unknown, side.opposite())
            && other.limit.cmp(&bound.limit) == side.outside()
        {
            return Some(vec![other.reason, bound.reason]);
        }
        if self.columns[unknown.0].row.is_some() {
            self.suspects.insert(unknown);
        } else if self.value(unknown).compare(&bound.limit) == side.outside() {
            self.shift(unknown, bound.limit.clone());
        }
        let old = self.columns[unknown.0].bounds[side as usize].replace(bound);
        self.replaced.push((unknown, side, old));
        None
    }

    /// Brings every value within its bounds, or says why that cannot be done.
    pub fn check(&mut self, fuel: &mut Fuel) -> Result<Option<Conflict>, OutOfFuel> {
        while let Some(&basic) = self.suspects.first() {
            let broken = Side::BOTH.into_iter().find_map(|side| {
                let bound = self.bound(basic, side)?;
                (self.value(basic).compare(&bound.limit) == side.outside())
                    .then(|| (side, bound.clone()))
            });
            if let (Some((side, bound)), Some(row)) = (broken, self.columns[basic.0].row) {
                match self.entering(&self.rows[row], side) {
                    Ok(entering) => self.pivot(row, entering, fuel)?,
                    Err(blockers) => return Ok(Some([blockers, vec![bound.reason]].concat())),
                }
                self.shift(basic, bound.limit);
            }
            self.suspects.remove(&basic);
        }
        fuel.burn(std::mem::take(&mut self.debt)).map(|()| None)
    }

    /// An unknown that has room to move the basic one towards its bound on `side`, or else the
    /// bounds that hold them all back.
    ///
    /// One with no bound comes first, since it stays basic for good. Taking the least of the others
    /// is Bland's rule, which ensures termination.
    fn entering(&self, row: &Row, side: Side) -> Result<Unknown, Conflict> {
        let (mut least, mut blockers) = (None, vec![]);
        let sign = row.coefficient(row.basic).sign();
        for (unknown, by) in row.zero.terms().iter().filter(|(it, _)| *it != row.basic) {
            let towards = if by.sign() == sign { side } else { side.opposite() };
            match self.bound(*unknown, towards) {
                Some(bound) if self.value(*unknown).compare(&bound.limit).is_eq() => {
                    blockers.push(bound.reason)
                }
                None if self.bound(*unknown, towards.opposite()).is_none() => return Ok(*unknown),
                _ => least = least.or(Some(*unknown)),
            }
        }
        least.ok_or(blockers)
    }

    fn pivot(&mut self, pivot: usize, entering: Unknown, fuel: &mut Fuel) -> Result<(), OutOfFuel> {
        self.columns[self.rows[pivot].basic.0].row = None;
        self.columns[entering.0].row = Some(pivot);
        self.rows[pivot].basic = entering;
        self.suspects.insert(entering);
        let mut cost = self.rows[pivot].zero.terms().len();
        for row in self.rows_with(entering).into_iter().filter(|&row| row != pivot) {
            let (old, source) = (&self.rows[row].zero, &self.rows[pivot]);
            for added in source.zero.unknowns().filter(|&it| old.coefficient(it).is_none()) {
                self.columns[added.0].mentions.push(row);
            }
            let zero = eliminate(old, entering, source);
            cost += (zero.terms().len() + 4) * (1 + zero.bits() as usize / 8);
            self.rows[row].zero = zero;
        }
        fuel.burn(cost + std::mem::take(&mut self.debt))
    }

    /// Sets an unknown that is not basic, and lets the basic ones follow.
    fn shift(&mut self, unknown: Unknown, value: Int) {
        let value = Ratio::from(value);
        let fall = self.value(unknown).plus_scaled(&value, &Int::MINUS_ONE, &Int::ONE);
        self.columns[unknown.0].value = value;
        for row in self.rows_with(unknown) {
            let row = &self.rows[row];
            let value = &mut self.columns[row.basic.0].value;
            *value = value.plus_scaled(&fall, row.coefficient(unknown), row.coefficient(row.basic));
            self.suspects.insert(row.basic);
        }
    }

    fn rows_with(&mut self, unknown: Unknown) -> Vec<usize> {
        let mentions = &mut self.columns[unknown.0].mentions;
        self.debt += 6 * mentions.len();
        mentions.sort_unstable();
        mentions.dedup();
        mentions.retain(|&row| self.rows[row].zero.coefficient(unknown).is_some());
        mentions.clone()
    }
}

/// A combination of the equations `zero` and `row` that does not mention `unknown`.
fn eliminate(zero: &Sum, unknown: Unknown, row: &Row) -> Sum {
    let own = zero.coefficient(unknown).expect("the equation mentions the unknown");
    let combined = zero.combine(row.coefficient(unknown), &row.zero, &-own);
    let content = combined.content();
    combined.divided(&content)
}
