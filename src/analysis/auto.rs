//! `auto`: start cheap, and spend more only on the checks that are still open.

use impcheck_domains::{Cond, Expr, Op, work};

use super::inquiry::Inquiry;
use super::method::built_in_setup;
use crate::cfg::{CheckId, Program};
use crate::engine::{Cases, Failure};
use crate::options::Options;

/// A program of at most this many instructions gets relations everywhere, checks or no checks.
const SMALL_PROGRAM: usize = 1_500;
/// The most checks that share a slice.
const CHECKS_PER_SLICE: usize = 12;

enum Step {
    /// Runs the program on trials.
    Search,
    /// The same, if the program seems to have no input and so only one run.
    RunOn,
    /// Polyhedra on the whole of a small program, and on the slices of a large one.
    Relate,
    /// Decides the checks path by path, from the last invariants.
    Retrace,
    Climb(Rung),
    /// Hands guessed invariants of a small program to the proof checker.
    Induce,
    /// The same, for the checks that multiply variables, which a linear domain seldom proves.
    InduceProducts,
}

/// The steps after intervals, each with the thousandths of the budget that it may spend.
const FIRST_STEPS: &[(Step, u64)] = &[
    (Step::Search, 1),
    (Step::Relate, 100),
    (Step::Retrace, 20),
    (Step::Search, 4),
    (Step::RunOn, 60),
];

/// These leave overflow alone. Most overflow checks that are still open do fail, but only on runs
/// that are too long to make.
const LATER_STEPS: &[(Step, u64)] = &[
    (Step::Climb(PATHS), 60),
    (Step::Search, 10),
    (Step::InduceProducts, 60),
    (Step::Climb(PHASES), 200),
    (Step::Search, 40),
    (Step::Climb(CLAIMS), 100),
    (Step::Climb(UNROLLING), 60),
    (Step::Induce, 60),
    (Step::Search, 600),
];

/// A set-up that is tried on the slices of the open checks.
struct Rung {
    name: &'static str,
    domain: &'static str,
    cases: Cases,
    /// The iterations that stay apart, beyond the widening delay.
    unrolled: u32,
}

const POLYHEDRA: Rung =
    Rung { name: "polyhedra", domain: "polyhedra", cases: Cases::None, unrolled: 0 };
const PATHS: Rung = Rung { name: "paths", domain: "partitioned-polyhedra", ..POLYHEDRA };
const PHASES: Rung =
    Rung { name: "phases", domain: "partitioned-z-polyhedra", cases: Cases::Tests, ..PATHS };
const CLAIMS: Rung = Rung { name: "claims", cases: Cases::Claims, ..PATHS };
const UNROLLING: Rung = Rung { name: "unrolling", unrolled: 40, ..PATHS };

pub fn investigate<'a>(program: &'a Program, options: &'a Options) -> Inquiry<'a> {
    let mut inquiry = Inquiry::open(program, options, &[built_in_setup("interval", options)]);
    for (step, share) in FIRST_STEPS {
        let open = inquiry.open_checks();
        _ = step.take(&mut inquiry, &open, options.budget.saturating_mul(*share));
    }
    let mut outcome = Ok(());
    for (step, share) in LATER_STEPS {
        let open = inquiry.open_checks_but_overflow();
        if open.is_empty() {
            return inquiry;
        }
        outcome =
            step.take(&mut inquiry, &open, options.budget.saturating_mul(*share)).and(outcome);
    }
    if outcome == Err(Failure::OutOfBudget) && !inquiry.open_checks_but_overflow().is_empty() {
        inquiry
            .log
            .setbacks
            .push("the budget was spent before each set-up had tried the open checks".to_owned());
    }
    inquiry
}

impl Step {
    fn take(
        &self,
        inquiry: &mut Inquiry<'_>,
        open: &[CheckId],
        allowance: u64,
    ) -> Result<(), Failure> {
        let is_small = inquiry.size <= SMALL_PROGRAM;
        match self {
            Step::Relate if is_small => {
                let setup = built_in_setup(POLYHEDRA.domain, inquiry.options());
                let on_whole = inquiry.attempt(&setup, &inquiry.whole(), allowance);
                on_whole.or_else(|_| POLYHEDRA.climb(inquiry, open, allowance))?;
            }
            _ if open.is_empty() => {}
            Step::Relate => POLYHEDRA.climb(inquiry, open, allowance)?,
            Step::RunOn if !inquiry.has_one_run() => {}
            Step::Search | Step::RunOn => inquiry.refute(open, allowance),
            Step::Retrace => inquiry.retrace(allowance)?,
            Step::Climb(rung) => rung.climb(inquiry, open, allowance)?,
            Step::Induce | Step::InduceProducts if !is_small => {}
            Step::Induce => inquiry.induce(open, allowance),
            Step::InduceProducts => {
                let is_nonlinear = |&id: &CheckId| {
                    inquiry.evidence.doubt(id).is_some_and(|(cond, _)| has_product(cond))
                };
                let nonlinear: Vec<_> = open.iter().copied().filter(is_nonlinear).collect();
                Step::Induce.take(inquiry, &nonlinear, allowance)?;
            }
        }
        Ok(())
    }
}

fn has_product(cond: &Cond) -> bool {
    let mut found = false;
    let mut visit = |part: &Expr| {
        found |= matches!(part, Expr::Binary(Op::Mul, factors)
            if factors.iter().all(|it| it.as_const().is_none()));
    };
    cond.for_each_expr(&mut |expr| expr.for_each_part(&mut visit));
    found
}

impl Rung {
    fn climb(
        &self,
        inquiry: &mut Inquiry<'_>,
        open: &[CheckId],
        allowance: u64,
    ) -> Result<(), Failure> {
        let mut setup = built_in_setup(self.domain, inquiry.options());
        self.name.clone_into(&mut setup.name);
        setup.guesses.cases = self.cases;
        setup.widening.delay = setup.widening.delay.saturating_add(self.unrolled);

        let deadline = inquiry.deadline_for(allowance);
        let mut outcome = Ok(());
        for targets in open.chunks(CHECKS_PER_SLICE) {
            let left = deadline
                .checked_sub(work::spent())
                .filter(|&left| left > 0)
                .ok_or(Failure::OutOfBudget)?;
            outcome = inquiry.attempt(&setup, &inquiry.slice(targets), left).and(outcome);
        }
        outcome
    }
}
