//! `auto`: start cheap, and spend more only on the checks that are still open.

use impcheck_domains::work;

use super::inquiry::Inquiry;
use super::method::built_in_setup;
use crate::cfg::{CheckId, CheckKind, Program};
use crate::engine::{Cases, Failure};
use crate::options::Options;

/// A program of at most this many instructions gets relations everywhere, checks or no checks.
const SMALL_PROGRAM: usize = 1_500;
/// The most checks that share a slice.
const CHECKS_PER_SLICE: usize = 12;

/// A set-up that is tried on the slices of the open checks.
struct Rung {
    name: &'static str,
    domain: &'static str,
    cases: Cases,
    /// The iterations that stay apart, beyond the widening delay.
    unrolled: u32,
}

enum Step {
    /// Polyhedra on the whole of a small program, and on the slices of a large one.
    Relate,
    Climb(Rung),
    Search,
}

/// The steps after intervals, each with the thousandths of the budget that it may spend.
const LADDER: &[(Step, u64)] = &[
    (Step::Search, 1),
    (Step::Relate, 100),
    (Step::Search, 10),
    (
        Step::Climb(Rung { name: "paths", domain: PARTITIONED, cases: Cases::None, unrolled: 0 }),
        100,
    ),
    (
        Step::Climb(Rung { name: "phases", domain: PARTITIONED, cases: Cases::Tests, unrolled: 0 }),
        200,
    ),
    (Step::Search, 40),
    (
        Step::Climb(Rung {
            name: "claims",
            domain: PARTITIONED,
            cases: Cases::Claims,
            unrolled: 0,
        }),
        200,
    ),
    (
        Step::Climb(Rung {
            name: "unrolling",
            domain: PARTITIONED,
            cases: Cases::None,
            unrolled: 20,
        }),
        100,
    ),
    (Step::Search, 1000),
];

const PARTITIONED: &str = "partitioned-polyhedra";
const POLYHEDRA: Rung =
    Rung { name: "polyhedra", domain: "polyhedra", cases: Cases::None, unrolled: 0 };

/// A step that may spend more than this leaves overflow alone. Most overflow checks that are open by
/// then do fail, but only on runs that are too long to make.
const CHEAP_STEPS: usize = 3;

pub fn investigate<'a>(program: &'a Program, options: &'a Options) -> Inquiry<'a> {
    let mut inquiry = Inquiry::open(program, options, &[built_in_setup("interval", options)]);
    let mut was_cut_short = false;
    for (index, (step, share)) in LADDER.iter().enumerate() {
        let allowance = options.budget.saturating_mul(*share);
        let mut open = inquiry.open_checks();
        open.retain(|&id| index < CHEAP_STEPS || program[id].kind != CheckKind::Overflow);
        let outcome = match step {
            Step::Search => Ok(inquiry.refute(&open, allowance)),
            Step::Relate => relate(&mut inquiry, options, &open, allowance),
            Step::Climb(rung) => rung.climb(&mut inquiry, options, &open, allowance),
        };
        was_cut_short |= outcome == Err(Failure::OutOfBudget);
    }
    if was_cut_short && !inquiry.open_checks().is_empty() {
        inquiry
            .log
            .setbacks
            .push("the budget was spent before each set-up had tried the open checks".to_owned());
    }
    inquiry
}

fn relate(
    inquiry: &mut Inquiry<'_>,
    options: &Options,
    open: &[CheckId],
    allowance: u64,
) -> Result<(), Failure> {
    if inquiry.size() <= SMALL_PROGRAM {
        let setup = built_in_setup(POLYHEDRA.domain, options);
        if inquiry.attempt(&setup, &inquiry.whole(), allowance).is_ok() {
            return Ok(());
        }
    }
    POLYHEDRA.climb(inquiry, options, open, allowance)
}

impl Rung {
    fn climb(
        &self,
        inquiry: &mut Inquiry<'_>,
        options: &Options,
        open: &[CheckId],
        allowance: u64,
    ) -> Result<(), Failure> {
        let deadline = work::spent().saturating_add(allowance.min(inquiry.remaining()));
        let mut outcome = Ok(());
        for targets in open.chunks(CHECKS_PER_SLICE) {
            let left = deadline.checked_sub(work::spent()).ok_or(Failure::OutOfBudget)?;
            let mut setup = built_in_setup(self.domain, options);
            setup.name = self.name.to_owned();
            setup.guesses.cases = self.cases;
            setup.widening.delay = setup.widening.delay.saturating_add(self.unrolled);
            outcome = outcome.and(inquiry.attempt(&setup, &inquiry.slice(targets), left));
        }
        outcome
    }
}
