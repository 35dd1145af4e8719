//! `auto`: start cheap, and spend more only on the checks that are still open.

use super::analyzer::Analyzer;
use super::cells::CellAnalyzer;
use super::method::built_in;
use crate::cfg::{CheckId, CheckKind, Program};
use crate::engine::{Configuration, Failure};
use crate::options::Options;

/// In a large program, a function with open checks may spend on relations, for each this many of its
/// instructions, a thousandth of the budget.
const INSTRUCTIONS_PER_SHARE: u64 = 10;

/// The thousandths of the budget for relations between variables and cells.
const RELATING_SHARE: u64 = 40;

enum Step {
    /// Runs the program on trials.
    Search,
    /// The same, if the program seems to have no input and so only one run.
    RunOn,
    /// Runs the program on inputs that turn its comparisons.
    Steer,
    /// Runs series of calls, if the program is a library.
    SearchCalls,
    /// Polyhedra on the whole of a small program, and on the regions of a large one.
    Relate,
    /// Decides the checks path by path, from the last invariants.
    SplitPaths,
    Refine(Refinement),
    /// Hands guessed invariants of a small program to the proof checker.
    Induce,
    /// The same for invariants on the contents of arrays.
    Arrays,
}

/// The steps after intervals, each with the thousandths of the budget that it may spend.
const FIRST_STEPS: &[(Step, u64)] = &[
    (Step::Search, 1),
    (Step::Arrays, 100),
    (Step::Relate, 100),
    (Step::SplitPaths, 20),
    (Step::Search, 4),
    (Step::RunOn, 60),
    (Step::Refine(UNROLLING), 40),
    (Step::SearchCalls, 400),
];

/// These leave overflow alone. Most overflow checks that are still open do fail, but only on runs
/// that are too long to make.
const LATER_STEPS: &[(Step, u64)] = &[
    (Step::Refine(PATHS), 60),
    (Step::Search, 10),
    (Step::Refine(PHASES), 400),
    (Step::Search, 40),
    (Step::Induce, 60),
    (Step::Search, 600),
];

/// A configuration that is tried on the regions of the open checks.
struct Refinement {
    name: &'static str,
    domain: &'static str,
    /// Whether the phases of a loop, and the cases of a recursion, are kept apart.
    has_cases: bool,
    unrolls: bool,
}

const POLYHEDRA: Refinement =
    Refinement { name: "polyhedra", domain: "polyhedra", has_cases: false, unrolls: false };
const PATHS: Refinement =
    Refinement { name: "paths", domain: "partitioned-polyhedra", ..POLYHEDRA };
const PHASES: Refinement =
    Refinement { name: "phases", domain: "partitioned-z-polyhedra", has_cases: true, ..PATHS };
const UNROLLING: Refinement =
    Refinement { name: "unrolling", domain: "interval", unrolls: true, ..POLYHEDRA };

/// Takes all the steps, from a stage with `first` on.
pub fn apply<'a>(
    program: &'a Program,
    options: &'a Options,
    first: Configuration,
    has_memory: bool,
) -> Analyzer<'a> {
    if !has_memory {
        let mut analyzer = Analyzer::start(program, options, &[first]);
        take_all(&mut analyzer, FIRST_STEPS);
        persist(&mut analyzer, |kind| kind != CheckKind::Overflow);
        return analyzer;
    }
    let (polyhedra, allowance) =
        (POLYHEDRA.configuration(options), options.budget.saturating_mul(RELATING_SHARE));
    let mut cells = CellAnalyzer::start(program, options, &[first]);
    // Most checks of a library have no other chance, since only relations know a buffer's length.
    cells.sharpen(Some((&polyhedra, allowance.saturating_mul(3))));
    take_all(&mut cells.analyzer, &[(Step::Search, 1), (Step::RunOn, 200), (Step::Arrays, 100)]);
    let untried = cells.relate(&polyhedra, allowance);
    let mut analyzer = cells.analyzer;
    relate_functions(&mut analyzer, &untried, allowance);
    take_all(&mut analyzer, &[(Step::Search, 10), (Step::Steer, 120), (Step::SearchCalls, 400)]);
    // The later steps know the range of each load, but nothing else of memory.
    if analyzer.is_small && program.callers.pass_only_integers() {
        let mut open = analyzer.open_checks_but_overflow();
        open.retain(|&id| {
            !program[id].kind.is_of_memory() && program[id].kind != CheckKind::Assertion
        });
        for by in [PATHS, PHASES] {
            _ = Step::Refine(by).take(&mut analyzer, &open, allowance / 2);
            open.retain(|&id| analyzer.evidence.is_open(id));
        }
    }
    persist(&mut analyzer, |kind| kind == CheckKind::Assertion);
    analyzer
}

/// Polyhedra on each function with `open` checks by itself. None may take more than `most`.
fn relate_functions(analyzer: &mut Analyzer<'_>, open: &[CheckId], most: u64) {
    let options = analyzer.options;
    let rate = options.budget / INSTRUCTIONS_PER_SHARE;
    analyzer.solve_functions(&|| POLYHEDRA.configuration(options), open, rate, most);
}

fn take_all(analyzer: &mut Analyzer<'_>, steps: &[(Step, u64)]) {
    for (step, share) in steps {
        let open = analyzer.open_checks();
        _ = step.take(analyzer, &open, analyzer.options.budget.saturating_mul(*share));
    }
}

/// Takes the later steps, for the open checks of the kinds that `is_wanted` accepts.
fn persist(analyzer: &mut Analyzer<'_>, is_wanted: fn(CheckKind) -> bool) {
    let (program, budget) = (analyzer.program, analyzer.options.budget);
    let (mut outcome, mut open) = (Ok(()), analyzer.open_checks());
    open.retain(|&id| is_wanted(program[id].kind));
    for (step, share) in LATER_STEPS {
        if open.is_empty() {
            return;
        }
        outcome = step.take(analyzer, &open, budget.saturating_mul(*share)).and(outcome);
        open.retain(|&id| analyzer.evidence.is_open(id));
    }
    if outcome == Err(Failure::OutOfBudget) && !open.is_empty() {
        analyzer.note_spent_budget(&open);
    }
}

impl Step {
    fn take(
        &self,
        analyzer: &mut Analyzer<'_>,
        open: &[CheckId],
        allowance: u64,
    ) -> Result<(), Failure> {
        let (program, options) = (analyzer.program, analyzer.options);
        let is_assertion = |&id: &CheckId| program[id].kind == CheckKind::Assertion;
        match self {
            Step::Relate if analyzer.is_small => {
                let polyhedra = POLYHEDRA.configuration(options);
                let on_whole = analyzer.solve_whole(&polyhedra, allowance);
                on_whole.or_else(|_| analyzer.solve_regions(&polyhedra, open, allowance))?;
            }
            // Runs also show leaks and unset values, which are no checks.
            Step::Search => analyzer.refute(open, allowance),
            Step::SearchCalls => analyzer.refute_by_calls(open, allowance),
            _ if open.is_empty() => {}
            Step::Relate => {
                relate_functions(analyzer, &analyzer.open_checks_but_overflow(), allowance);
                let open = analyzer.open_checks();
                analyzer.solve_regions(&POLYHEDRA.configuration(options), &open, allowance)?;
            }
            Step::Steer => analyzer.refute_by_steering(open, allowance),
            Step::RunOn if !analyzer.has_one_run() => {}
            Step::RunOn => analyzer.refute(open, allowance),
            Step::SplitPaths => analyzer.split_paths(allowance)?,
            Step::Refine(by) => {
                analyzer.solve_regions(&by.configuration(options), open, allowance)?
            }
            Step::Arrays if open.iter().any(is_assertion) => {
                analyzer.prove_with_arrays(open, allowance)
            }
            // Other checks seldom depend on what an array holds.
            Step::Arrays if !analyzer.is_small => {}
            Step::Arrays => analyzer.prove_with_arrays(open, allowance / 8),
            Step::Induce if !analyzer.is_small => {}
            Step::Induce => analyzer.induce(open, allowance),
        }
        Ok(())
    }
}

impl Refinement {
    fn configuration(&self, options: &Options) -> Configuration {
        let mut configuration = built_in(self.domain, options);
        self.name.clone_into(&mut configuration.name);
        configuration.guesses.cases = self.has_cases;
        configuration.unrolls = self.unrolls;
        configuration
    }
}
