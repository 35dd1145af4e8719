//! Random numbers, expressions and conditions, biased towards the edges where domains go wrong.

use fastrand::Rng;

use crate::Rounding::{Euclid, Floor, Truncate};
use crate::{Cond, Expr, Hints, Int, IntType, Interval, Op, Relation, Var};

/// Few enough to interact, and far enough apart to fall in different parts of a table.
pub const VARS: [Var; 5] = [Var(0), Var(1), Var(2), Var(9), Var(300)];

#[rustfmt::skip]
pub const OPS: [Op; 16] = [
    Op::Add, Op::Sub, Op::Mul, Op::Min, Op::Max, Op::And, Op::Or, Op::Xor, Op::Shl, Op::Shr,
    Op::Div(Truncate), Op::Div(Floor), Op::Div(Euclid),
    Op::Rem(Truncate), Op::Rem(Floor), Op::Rem(Euclid),
];

const RELATIONS: [Relation; 6] =
    [Relation::Eq, Relation::Ne, Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge];

/// A concrete state: the value of each of [`VARS`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Point(pub [Int; VARS.len()]);

impl Point {
    pub fn with(&self, var: Var, value: Int) -> Point {
        let mut point = self.clone();
        point.0[position(var)] = value;
        point
    }

    pub fn get(&self, var: Var) -> Int {
        self.0[position(var)].clone()
    }

    pub fn value(&self, expr: &Expr) -> Option<Int> {
        expr.eval(&mut |var| self.get(var))
    }

    pub fn truth(&self, cond: &Cond) -> Option<bool> {
        cond.eval(&mut |var| self.get(var))
    }
}

fn position(var: Var) -> usize {
    VARS.iter().position(|each| *each == var).expect("only the suite's variables are read")
}

pub struct Random {
    rng: Rng,
    /// How many in 100 numbers are large, and how many in 100 expressions are not linear.
    large: u32,
    nonlinear: u32,
}

impl Random {
    /// Each seed has its own mix, since a run of tame steps reaches states that a wild one does not.
    pub fn new(seed: u64) -> Random {
        let mut rng = Rng::with_seed(seed);
        let (large, nonlinear) = ([0, 3, 25][rng.usize(..3)], [5, 30, 70][rng.usize(..3)]);
        Random { rng, large, nonlinear }
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.rng.usize(..limit)
    }

    pub fn percent(&mut self, chance: u32) -> bool {
        self.rng.u32(..100) < chance
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }

    pub fn var(&mut self) -> Var {
        *self.pick(&VARS)
    }

    pub fn small(&mut self, limit: i64) -> Int {
        Int::new(self.rng.i64(-limit..=limit))
    }

    pub fn int(&mut self) -> Int {
        if !self.percent(self.large) {
            let limit = *self.pick(&[2, 8, 8, 40]);
            return self.small(limit);
        }
        let exponent = *self.pick(&[7, 8, 16, 30, 31, 32, 52, 60, 61, 62, 63, 64, 100, 126, 520]);
        let magnitude = Int::power_of_two(exponent) + self.small(2);
        if self.rng.bool() { magnitude } else { -magnitude }
    }

    pub fn point(&mut self) -> Point {
        Point(VARS.map(|_| self.int()))
    }

    /// A range that is not empty.
    pub fn range(&mut self) -> Interval {
        let (a, b) = (self.int(), self.int());
        match self.below(8) {
            0 => Interval::at_least(a),
            1 => Interval::at_most(a),
            2 => self.ty().range(),
            _ => Interval::between(a.clone().min(b.clone()), a.max(b)),
        }
    }

    /// A member of `range`, which is not empty; often one at or near an end.
    pub fn member(&mut self, range: &Interval) -> Int {
        let inward = if self.rng.bool() { Int::ZERO } else { self.int().abs() };
        let wanted = match (range.low(), range.high(), self.below(3)) {
            (Some(low), _, 0) => low + inward,
            (_, Some(high), 1) => high - inward,
            _ => self.int(),
        };
        let wanted = range.low().map_or(&wanted, |low| low.max(&wanted));
        range.high().map_or(wanted, |high| high.min(wanted)).clone()
    }

    fn ty(&mut self) -> IntType {
        IntType { bits: *self.pick(&[1, 2, 3, 4, 8, 32, 64]), signed: self.rng.bool() }
    }

    pub fn expr(&mut self, depth: u32) -> Expr {
        if depth == 0 || self.percent(25) {
            return if self.percent(75) { self.var().into() } else { self.int().into() };
        }
        let left = self.expr(depth - 1);
        if !self.percent(self.nonlinear) {
            return match self.below(6) {
                0 => left * self.small(3),
                1 => left + self.int(),
                2 | 3 => left + self.expr(depth - 1),
                _ => left - self.expr(depth - 1),
            };
        }
        match self.below(10) {
            0 | 1 => left.wrap(self.ty()),
            2 => Expr::binary(*self.pick(&OPS), left.clone(), left),
            3..6 => Expr::binary(*self.pick(&OPS), left, self.int().into()),
            _ => Expr::binary(*self.pick(&OPS), left, self.expr(depth - 1)),
        }
    }

    /// A condition whose comparisons are often close to changing at `near`.
    pub fn cond(&mut self, depth: u32, near: &Point) -> Cond {
        let parts = |random: &mut Random| {
            (0..1 + random.below(3)).map(|_| random.cond(depth - 1, near)).collect()
        };
        match self.below(10) {
            0 if depth > 0 => Cond::All(parts(self)),
            1 if depth > 0 => Cond::Any(parts(self)),
            2 if depth > 0 => Cond::Not(self.cond(depth - 1, near).into()),
            3 => Cond::fits(self.expr(2), self.ty()),
            4 | 5 => Cond::compare(self.expr(2), *self.pick(&RELATIONS), self.expr(1)),
            _ => self.comparison(near),
        }
    }

    fn comparison(&mut self, near: &Point) -> Cond {
        let left = self.expr(2);
        let limit = near.value(&left).unwrap_or_default() + self.small(1);
        Cond::compare(left, *self.pick(&RELATIONS), limit)
    }

    pub fn hints(&mut self, near: &Point) -> RandomHints {
        let mut thresholds: Vec<_> = (0..self.below(4)).map(|_| self.int()).collect();
        thresholds.sort();
        thresholds.dedup();
        let mut comparisons = |most| {
            (0..self.below(most)).map(|_| self.comparison(near)).filter(Cond::is_total).collect()
        };
        RandomHints { thresholds, candidates: comparisons(4), cases: comparisons(3) }
    }
}

#[derive(Debug)]
pub struct RandomHints {
    thresholds: Vec<Int>,
    candidates: Vec<Cond>,
    cases: Vec<Cond>,
}

impl Hints for RandomHints {
    fn thresholds(&self, _var: Var) -> &[Int] {
        &self.thresholds
    }

    fn candidates(&self) -> &[Cond] {
        &self.candidates
    }

    fn cases(&self) -> &[Cond] {
        &self.cases
    }
}
