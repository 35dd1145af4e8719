//! Holds the analysis of memory to the runs of random programs.

use impcheck::Options;

use super::generator::{Sample, run_options};
use super::read;
use crate::soundness::{check_counterexamples, check_run, seeds};

fn check_domain(domain: &str, first_seed: u64) {
    let mut states = 0;
    for seed in first_seed..first_seed + seeds(4) {
        let text = Sample::new(seed).text();
        let (program, mut options) = (read(&text), Options::default());
        (options.domain, options.budget) = (domain.to_owned(), 300);
        options.counterexamples = seed.is_multiple_of(2);
        let analysis = program.analyze(&options).unwrap();
        let context = format!("{domain}, seed {seed}:\n{text}");
        check_counterexamples(&analysis, &context);
        for number in 0..6 {
            let mut run = run_options(seed * 8 + number);
            run.failed_allocations.extend((number == 5).then_some(2));
            states += check_run(&analysis, &run, &context).0;
        }
    }
    assert!(states > 100, "the runs show too little: {states}");
}

#[test]
fn intervals_are_sound_on_memory() {
    check_domain("interval", 0);
}

#[test]
fn octagons_are_sound_on_memory() {
    check_domain("octagon", 1_000_000);
}

#[test]
fn auto_is_sound_on_memory() {
    check_domain("auto", 2_000_000);
}
