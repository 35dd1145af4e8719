//! Holds each domain to the runs of random IMP programs.

use impcheck::{Analysis, CheckKind, Ending, Options, Program, RunOptions, Strategy, Verdict};

use crate::random_imp;

pub const UNIONS: [&str; 3] =
    ["partitioned-interval", "partitioned-polyhedra", "partitioned-z-polyhedra"];

/// `IMPCHECK_SEEDS=1000 cargo test soundness` tries more programs.
pub fn seeds(usual: u64) -> u64 {
    std::env::var("IMPCHECK_SEEDS").map_or(usual, |count| count.parse().expect("a number of seeds"))
}

#[test]
fn each_domain_is_sound() {
    for (offset, domain) in (0..).zip(impcheck::domains::names()) {
        check_domain(domain, offset * 1_000_000);
    }
}

#[test]
fn products_are_sound() {
    check_domain("interval+congruence", 20_000_000);
    check_domain("sign+constant+octagon", 21_000_000);
}

#[test]
fn unions_are_sound() {
    for (offset, name) in (25..).zip(UNIONS) {
        check_domain(name, offset * 1_000_000);
    }
}

#[test]
fn auto_is_sound() {
    check_domain("auto", 30_000_000);
}

fn check_domain(domain: &str, first_seed: u64) {
    let (mut states, mut failures) = (0, 0);
    for seed in first_seed..first_seed + seeds(50) {
        let text = random_imp::program(seed);
        let program = random_imp::read(&text);
        let analysis = program.analyze(&options(domain, seed)).unwrap();
        let context = format!("{domain}, seed {seed}:\n{text}");
        check_counterexamples(&analysis, &context);
        for run in (0..6).map(|run| random_imp::run_options(seed * 8 + run)) {
            let (seen, has_failed) = check_run(&analysis, &run, &context);
            (states, failures) = (states + seen, failures + usize::from(has_failed));
        }
    }
    assert!(states > 1000 && failures > 10, "the runs show too little: {states}, {failures}");
}

fn options(domain: &str, seed: u64) -> Options {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut options = Options::default();
    options.domain = domain.to_owned();
    options.budget = [1, 30, 300][rng.usize(..3)];
    options.counterexamples = seed.is_multiple_of(4);
    options.widening.strategy =
        if rng.u8(..3) == 0 { Strategy::ThreeStage } else { Strategy::Iterate };
    options.widening.delay = rng.u32(..3);
    options.widening.thresholds = rng.bool();
    options.widening.narrowing = rng.u32(..3);
    options
}

/// Checks an analysis against one run. Gives the number of states, and whether a check failed.
pub fn check_run(analysis: &Analysis<'_>, run: &RunOptions, context: &str) -> (usize, bool) {
    /// Later states at one place are sampled, as a loop's first rounds differ the most.
    const ALWAYS_CHECKED: u32 = 4;
    let program = analysis.program();
    let line = |offset| program.source().line(offset);
    let points: Vec<_> = analysis.points().collect();
    let mut visits = vec![0_u32; points.len()];
    let outcome = program.run_observed(run, |span, state| {
        let index = points
            .iter()
            .position(|point| point.span() == span)
            .expect("a point for each statement");
        let place = || format!("line {}, inputs {:?}, {context}", line(span.start), run.inputs);
        visits[index] += 1;
        if visits[index] <= ALWAYS_CHECKED || visits[index].is_multiple_of(7) {
            let point = points[index];
            assert!(point.is_reachable(), "a run reaches {}", place());
            assert!(point.admits(state), "`{}` is false at {}", point.invariant(), place());
            assert!(
                !analysis.dead().iter().any(|dead| dead.span.contains(span)),
                "a run executes {}",
                place()
            );
        }
    });
    let has_failed = match outcome.ending {
        Ending::Finished => {
            let value = |name: &str| Some(outcome.state.iter().find(|it| it.0 == name)?.1.clone());
            assert!(
                analysis.exit().admits(&value),
                "the end of {outcome:?} is left out by {context}"
            );
            false
        }
        Ending::Failed(kind, span) if kind != CheckKind::Unset => {
            let mut checks =
                analysis.checks().iter().filter(|it| (it.kind, it.span) == (kind, span));
            let is_open =
                checks.any(|it| !matches!(it.verdict, Verdict::Proved | Verdict::Unreachable));
            assert!(is_open, "line {} fails on {:?}, {context}", line(span.start), run.inputs);
            true
        }
        _ => false,
    };
    (visits.iter().sum::<u32>() as usize, has_failed)
}

/// Each `violated` verdict has inputs on which a run fails that check.
pub fn check_counterexamples(analysis: &Analysis<'_>, context: &str) {
    let program: &Program = analysis.program();
    for check in analysis.checks() {
        if let Verdict::Violated { inputs } = &check.verdict {
            let mut run = RunOptions::default();
            (run.inputs, run.failed_allocations) =
                (inputs.clone(), check.failed_allocations.clone());
            let ending = program.run(&run).ending;
            assert_eq!(ending, Ending::Failed(check.kind, check.span), "on {inputs:?}, {context}");
        }
    }
}
