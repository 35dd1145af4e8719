//! Verdicts and findings that rest on runs of whole programs.

use impcheck::{CheckResult, Options, Verdict};

use super::read;
use crate::soundness::check_counterexamples;

/// No domain proves that this loop ends within its 350 steps.
const COLLATZ: &str = "char a[350]; long n, steps = 0; for (int k = 0; k < 9; k++) for (n = 77023 + k, steps = 0; n != 1; n = n % 2 ? 3 * n + 1 : n / 2) a[steps++] = 1;";

fn checks(text: &str, exact_runs: bool) -> Vec<CheckResult> {
    let (program, mut options) = (read(text), Options::default());
    (options.budget, options.exact_runs) = (2000, exact_runs);
    let analysis = program.analyze(&options).unwrap();
    check_counterexamples(&analysis, text);
    analysis.checks().to_vec()
}

fn is_proved_by_run(before: &str, exact_runs: bool) -> bool {
    let declarations =
        "#include <math.h>\n#include <stdlib.h>\nint g, other(void); volatile int device;";
    let text = format!("{declarations} int main(void) {{ {before} {COLLATZ} }}");
    checks(&text, exact_runs).iter().any(|check| check.proved_by.as_deref() == Some("run"))
}

#[test]
fn a_run_with_no_choice_is_a_proof() {
    assert!(is_proved_by_run("", true));
    assert!(is_proved_by_run("int x = 1, *p = &x; g = *p + sqrt(x);", true));
    assert!(!is_proved_by_run("", false));
}

#[test]
fn a_run_with_a_choice_is_no_proof() {
    let choices = [
        "g = other();",
        "g = device;",
        "int u[2]; u[0] = 0; g = u[1] > 0;",
        "struct { char c; int i; } s; s.c = s.i = 0; g = ((char *)&s)[1] > 0;",
        "int *u[1]; g = u[0] == 0;",
        "free(malloc(1));",
        "double x = 1; g = sin(x) > 0;",
        "int x; g = (long)&x & 16;",
        "g = g++ + g;",
    ];
    for before in choices {
        assert!(!is_proved_by_run(before, true), "{before}");
    }
}

#[test]
fn a_violation_names_the_allocation_that_fails() {
    let text = "#include <stdlib.h>\nint main(void) { int *a = malloc(4); if (!a) return 1; int *b = malloc(4); *b = 1; free(a); free(b); }";
    let all = checks(text, true);
    let violated = all.iter().filter(|check| matches!(check.verdict, Verdict::Violated { .. }));
    assert_eq!(violated.map(|check| &check.failed_allocations).collect::<Vec<_>>(), [&[2]]);
}

#[test]
fn what_runs_notice_is_a_finding() {
    let cases = [
        (
            "int main(void) { char *p = malloc(4); if (p) p[0] = 1; return 0; }",
            &["memory-leak"][..],
        ),
        ("char *kept; int main(void) { kept = malloc(4); return 0; }", &[]),
        ("int main(void) { int a[2]; a[0] = 1; return a[1] > 0; }", &["unset-variable"]),
    ];
    for (text, expected) in cases {
        let program = read(&format!("#include <stdlib.h>\n{text}"));
        let analysis = program.analyze(&Options::default()).unwrap();
        let rules: Vec<_> = analysis.diagnostics().iter().map(|finding| finding.rule).collect();
        assert_eq!(rules, expected, "{text}");
    }
}
