//! Holds the checker to exhaustive evaluation on small ranges, and to z3 on unbounded ones.

use std::time::Duration;

use fastrand::Rng;
use impcheck_domains::Relation::{Eq, Ge, Gt, Le, Lt, Ne};
use impcheck_domains::{Cond, Expr, Int, IntType, Interval, Op, Rounding, Var};

use super::{Checker, Fuel};
use crate::cfg::Builder;
use crate::options::Language;
use crate::proof::logic::{Answer, Implication, Logic, Path, Step};
use crate::proof::smtlib::Script;
use crate::proof::solver::{SmtSolver, SolverName};

const SYMBOLS: [Var; 3] = [Var(1), Var(2), Var(3)];
const ROUNDINGS: [Rounding; 3] = [Rounding::Truncate, Rounding::Floor, Rounding::Euclid];

fn problem(range: &Interval, fact: Cond, goal: Cond) -> (Logic, Implication) {
    let mut logic = Logic::default();
    assert_eq!(SYMBOLS, SYMBOLS.map(|_| logic.symbol(None, Step::Free(range.clone()))));
    let path = logic.assume(Path::START, fact);
    (logic, Implication { path, goal })
}

fn answer(facts: impl IntoIterator<Item = Cond>, goal: Cond) -> Answer {
    let (logic, claim) = problem(&Interval::ALL, Cond::all(facts), goal);
    Checker::new(&logic).decide(&claim, &mut Fuel::new(20_000_000))
}

struct Formulas {
    random: Rng,
    is_linear: bool,
}

impl Formulas {
    fn problem(&mut self, range: &Interval) -> (Logic, Implication) {
        let facts: Vec<_> = (0..self.random.usize(1..5)).map(|_| self.cond(1)).collect();
        problem(range, Cond::all(facts), self.cond(2))
    }

    fn cond(&mut self, depth: u32) -> Cond {
        match self.random.u8(if depth == 0 { 3 } else { 0 }..10) {
            0 => Cond::all([self.cond(depth - 1), self.cond(depth - 1)]),
            1 => Cond::any([self.cond(depth - 1), self.cond(depth - 1)]),
            2 => !Cond::all([self.cond(depth - 1), self.cond(depth - 1)]),
            3 => Cond::fits(self.expr(2), self.int_type()),
            _ => Cond::compare(self.expr(2), self.pick([Eq, Eq, Ne, Lt, Le, Gt, Ge]), self.expr(1)),
        }
    }

    fn expr(&mut self, depth: u32) -> Expr {
        if depth == 0 {
            return if self.random.u8(..4) == 0 {
                self.random.i64(-9..10).into()
            } else {
                self.pick(SYMBOLS).into()
            };
        }
        let (a, b, rounding) = (self.expr(depth - 1), self.expr(depth - 1), self.pick(ROUNDINGS));
        let operand =
            |constant: i64, is_linear| if is_linear { constant.into() } else { b.clone() };
        let is_linear = self.is_linear || self.random.bool();
        let (op, b) = match self.random.u8(..12) {
            0 => return a.wrap(self.int_type()),
            1 | 2 => (self.pick([Op::Add, Op::Sub]), b),
            3..=5 => return a * self.random.i64(-12..13) + b * self.random.i64(-12..13),
            6 => (Op::Mul, operand(self.random.i64(-7..8), is_linear)),
            7 => (self.pick([Op::Min, Op::Max]), b),
            8 => (
                self.pick([Op::And, Op::Or, Op::Xor]),
                operand(self.random.i64(-17..17), is_linear),
            ),
            9 => (self.pick([Op::Shl, Op::Shr]), operand(self.random.i64(0..4), is_linear)),
            _ => (
                self.pick([Op::Div(rounding), Op::Rem(rounding)]),
                operand(self.pick([-4, -3, -1, 1, 2, 3, 6]), is_linear),
            ),
        };
        Expr::binary(op, a, b)
    }

    fn int_type(&mut self) -> IntType {
        IntType { bits: self.random.u8(1..5), signed: self.random.bool() }
    }

    fn pick<T: Copy, const N: usize>(&mut self, among: [T; N]) -> T {
        among[self.random.usize(..N)]
    }
}

/// Gives the numbers of valid, invalid and unknown answers.
fn compare_with_evaluation(is_linear: bool, count: u64) -> [u64; 3] {
    let mut tally = [0; 3];
    for seed in 0..count {
        let (logic, claim) =
            Formulas { random: Rng::with_seed(seed), is_linear }.problem(&Interval::between(-3, 4));
        let answer = Checker::new(&logic).decide(&claim, &mut Fuel::new(2_000_000));
        match answer {
            Answer::Valid => tally[0] += 1,
            Answer::Invalid(_) => tally[1] += 1,
            Answer::Unknown => tally[2] += 1,
        }
        let cone = logic.cone([&claim], usize::MAX);
        for point in (0..512).filter(|_| answer == Answer::Valid) {
            let value = |symbol: Var| Some(Int::new((point >> (3 * (symbol.0 - 1))) % 8 - 3));
            assert_eq!(logic.refute(&claim, &cone, value), None, "seed {seed}");
        }
    }
    tally
}

#[test]
fn linear_formulas_are_all_decided_and_agree_with_evaluation() {
    let [valid, invalid, unknown] = compare_with_evaluation(true, 500);
    assert!(valid > 100 && invalid > 100 && unknown == 0, "{valid} {invalid} {unknown}");
}

#[test]
fn nonlinear_formulas_agree_with_evaluation() {
    let [valid, invalid, _] = compare_with_evaluation(false, 250);
    assert!(valid > 50 && invalid > 50, "{valid} {invalid}");
}

#[test]
#[ignore = "needs z3"]
fn random_formulas_agree_with_z3() {
    let z3 = SmtSolver::find(SolverName::Z3, Duration::from_secs(1)).unwrap();
    let program = Builder::new(Language::Imp).program;
    let (mut agreed, mut open) = ([0; 2], [0; 2]);
    for seed in 0..1000 {
        let is_linear = seed % 4 != 0;
        let (logic, claim) =
            Formulas { random: Rng::with_seed(seed), is_linear }.problem(&Interval::ALL);
        let theirs = z3.decide(Script { program: &program, logic: &logic }, &claim).unwrap();
        match (Checker::new(&logic).decide(&claim, &mut Fuel::new(5_000_000)), theirs) {
            (Answer::Valid, Some(Answer::Valid)) => agreed[0] += 1,
            (Answer::Invalid(_), Some(Answer::Invalid(_))) => agreed[1] += 1,
            (Answer::Unknown, _) => open[usize::from(is_linear)] += 1,
            (_, None | Some(Answer::Unknown)) => {}
            (ours, theirs) => panic!("seed {seed}: {ours:?}, but z3 says {theirs:?}"),
        }
    }
    println!("agreed on {agreed:?} (valid, invalid); unknown {open:?} (nonlinear, linear)");
    assert!(agreed[0] > 100 && agreed[1] > 400 && open[1] < 8);
}

fn variables() -> [impl Fn() -> Expr; 3] {
    SYMBOLS.map(|symbol| move || Expr::Var(symbol))
}

#[test]
fn integers_are_not_rationals() {
    let [x, y, z] = variables();
    let between = |low: i64, value: Expr, high: i64| {
        Cond::all([Cond::compare(low, Le, value.clone()), Cond::compare(value, Le, high)])
    };
    // Pugh's example, which only the planes outside the dark shadow refute.
    let facts = [between(27, x() * 11 + y() * 13, 45), between(-10, x() * 7 - y() * 9, 4)];
    assert_eq!(answer(facts, Cond::Bool(false)), Answer::Valid);
    let facts = [Cond::compare(x(), Eq, y() * 6 + 1), Cond::compare(x(), Eq, z() * 4)];
    assert_eq!(answer(facts, Cond::Bool(false)), Answer::Valid);
    let parity = |value| Expr::binary(Op::Rem(Rounding::Truncate), value, 2.into());
    let next = (x() + 2).wrap(IntType { bits: 64, signed: false });
    assert_eq!(
        answer([Cond::compare(parity(x()), Eq, 0)], Cond::compare(parity(next), Eq, 0)),
        Answer::Valid
    );
}

#[test]
fn facts_about_products_are_proved() {
    let [x, y, z] = variables();
    let cube = |it: Expr| it.clone() * it.clone() * it;
    let is = |left: Expr, relation, right: Expr| Cond::compare(left, relation, right);
    let valid = [
        (vec![], is((x() + y()) * (x() - y()), Eq, x() * x() - y() * y())),
        (vec![], is(x() * x(), Ge, x())),
        (vec![], is((x() * 3 - y() * 5 + z()) * (x() * 3 - y() * 5 + z()), Ge, 0.into())),
        (vec![], is(x() * x() + y() * y(), Ge, x() * y() * 2)),
        (vec![is(x(), Le, y()), is(x(), Ge, y())], is(cube(x()), Eq, cube(y()))),
        (vec![is(x(), Le, y()), is(y(), Le, z()), is(z(), Le, x())], is(cube(x()), Eq, cube(z()))),
        (vec![is(z(), Eq, x() * y())], is(z() * z(), Eq, x() * x() * y() * y())),
        (vec![is(x(), Ge, 0.into()), is(x(), Le, y())], is(x() * x(), Le, y() * y())),
        (vec![is(x(), Ge, 1.into()), is(y(), Ge, 1.into())], is(x() * y(), Ge, y())),
        (vec![is(x() * y(), Eq, 0.into()), is(x(), Ne, 0.into())], is(y(), Eq, 0.into())),
        (vec![is(x() * x(), Le, 99.into())], is(x(), Le, 9.into())),
    ];
    for (facts, goal) in valid {
        assert_eq!(answer(facts, goal.clone()), Answer::Valid, "{goal:?}");
    }
    assert!(matches!(answer([], is(x() * x(), Ne, 49.into())), Answer::Invalid(_)));
    let facts = [x(), y(), z()].map(|it| is(it, Gt, 0.into()));
    assert_eq!(answer(facts, is(cube(x()) + cube(y()), Ne, cube(z()))), Answer::Unknown);
}

#[test]
fn a_wide_disjunction_is_not_expanded() {
    let [x, y, z] = variables();
    let cases = |x: Expr, y: Expr, count: i64| {
        Cond::any((0..count).map(|k| {
            Cond::all([
                Cond::compare(x.clone(), Ge, 10 * k),
                Cond::compare(x.clone(), Lt, 10 * k + 10),
                Cond::compare(y.clone() - x.clone() * 2, Eq, z()),
                Cond::compare(z(), Ge, -k),
            ])
        }))
    };
    assert_eq!(answer([cases(x(), y(), 40)], cases(x() + 1, y() + 2, 41)), Answer::Valid);
    let Answer::Invalid(values) = answer([cases(x(), y(), 40)], cases(x() + 1, y() + 2, 40)) else {
        panic!("x can be 399")
    };
    assert_eq!(values[&SYMBOLS[0]], Int::new(399));
}
