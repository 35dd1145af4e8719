//! The analyzer's annotated programs are proofs, and `verify` accepts nothing that a run refutes.

use std::fs;

use impcheck::Ending;

use super::{NONE, failures, run, unproved};
use crate::{corpus, random_imp};

/// Annotates a program, and verifies the result with no inference.
///
/// A program may have faults of its own, so the annotations that it came with are not judged.
#[track_caller]
fn round_trip(text: &str) -> String {
    let annotated = run("analyze", &["--format", "annotated"], text);
    let before = failures(&["--no-infer", "--annotations-only"], text);
    let after = failures(&["--no-infer", "--annotations-only"], &annotated.out);
    assert!(after.len() <= before.len(), "{after:?} in\n{}", annotated.out);
    annotated.out
}

#[test]
fn the_annotated_corpus_is_verified() {
    let mut proved = 0;
    for path in corpus::programs("imp") {
        let text = fs::read_to_string(&path).unwrap();
        let annotated = round_trip(&text);
        let summary = &run("check", &["--format", "json"], &text).json()["summary"];
        if summary["unknown"] == 0 && summary["violated"] == 0 {
            assert_eq!(failures(&["--no-infer"], &annotated), NONE, "{annotated}");
            proved += 1;
        }
    }
    assert!(proved > 20, "{proved}");
}

#[test]
fn annotated_random_programs_are_verified_until_they_are_changed() {
    let mut caught = 0;
    for seed in 0..30 {
        let text = random_imp::linear_program(seed);
        let is_claim =
            |line: &&str| ["assert", "[", "{"].iter().any(|it| line.trim_start().starts_with(it));
        let text: String =
            text.lines().filter(|it| !is_claim(it)).flat_map(|line| [line, "\n"]).collect();
        let annotated = round_trip(&text);

        let mut random = fastrand::Rng::with_seed(seed);
        let digits: Vec<_> =
            annotated.match_indices(|it: char| it.is_ascii_digit()).map(|(at, _)| at).collect();
        let changes = (0..12).map(|_| {
            let (mut changed, at) = (annotated.clone(), digits[random.usize(..digits.len())]);
            changed.replace_range(at..=at, &random.u8(1..10).to_string());
            changed
        });
        caught +=
            changes.filter(|it| rejects_what_runs_refute(it, &["--no-infer"])).take(1).count();
    }
    assert!(caught > 15, "{caught}");
}

#[test]
fn no_check_that_a_run_fails_is_called_valid() {
    let refuted =
        (0..40).filter(|&seed| rejects_what_runs_refute(&random_imp::program(seed), &[])).count();
    assert!(refuted > 10, "{refuted}");
}

/// Says whether some run fails, and then requires `verify` to object at each line where one does.
fn rejects_what_runs_refute(text: &str, flags: &[&str]) -> bool {
    let program = random_imp::read(text);
    let failing_line = |seed| match program.run(&random_imp::run_options(seed)).ending {
        Ending::Failed(kind, span) if kind != impcheck::CheckKind::Unset => {
            Some(program.source().line(span.start))
        }
        _ => None,
    };
    let lines: Vec<_> = (0..10).filter_map(failing_line).collect();
    let objections = if lines.is_empty() { vec![] } else { unproved(flags, text) };
    for line in &lines {
        assert!(objections.iter().any(|it| it["line"] == *line), "line {line} of\n{text}");
    }
    !lines.is_empty()
}
