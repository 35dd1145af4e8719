//! Holds each domain to the runs of random C programs.

use super::generator::{Sample, run_options};
use super::{analyze, read};
use crate::soundness::{UNIONS, check_counterexamples, check_run, seeds};

#[test]
fn each_domain_is_sound() {
    let domains = impcheck::domains::names().chain(["interval+congruence", "auto"]).chain(UNIONS);
    let (mut states, mut failures) = (0, 0);
    for (offset, domain) in (1..).zip(domains) {
        for seed in (0..seeds(4)).map(|seed| offset * 1_000_000 + seed) {
            let text = Sample::new(seed, true).text();
            let (program, context) = (read(&text), format!("{domain}, seed {seed}:\n{text}"));
            let analysis = analyze(&program, domain);
            check_counterexamples(&analysis, &context);
            for run in (0..4).map(|run| run_options(seed * 8 + run)) {
                let (seen, has_failed) = check_run(&analysis, &run, &context);
                (states, failures) = (states + seen, failures + usize::from(has_failed));
            }
        }
    }
    assert!(states > 1000 && failures > 5, "the runs show too little: {states}, {failures}");
}

#[test]
fn random_programs_depend_on_no_order_of_evaluation() {
    for seed in 0..20 {
        let text = Sample::new(seed, false).text();
        assert!(!super::findings(&text).contains(&"evaluation-order"), "{text}");
    }
}
