//! Random programs on arrays, whose assertions are often nearly true.
//!
//! Some statements are wrong only on an input that no sample has, so that only the proof can tell.

use fastrand::Rng;
use impcheck::domains::Int;
use impcheck::{CheckKind, Ending, Options, Program, ReadOptions, RunOptions, Source, Verdict};

use crate::soundness::{check_counterexamples, seeds};

const RARE: i64 = 1234;

/// Statements that are both C and IMP.
fn body(random: &mut Rng, is_c: bool) -> String {
    let mut pick = |options: &[&str]| options[random.usize(..options.len())].to_owned();
    let (mut text, mut claims) = (String::new(), vec![]);
    for _ in 0..3 {
        let (to, from) = (pick(&["a", "b"]), pick(&["a", "b"]));
        let head = pick(&[
            "i = 0; i < n; i++",
            "i = 0; i < n; i++",
            "i = n - 1; i >= 0; i--",
            "i = 1; i < n; i++",
            "i = 0; i < n; i += 2",
        ]);
        let value = pick(&["x", "i + x", "2 * i", "F[i]", "F[i] + 1", "F[n - 1 - i]", "s", "F[0]"])
            .replace('F', &from);
        let (statement, claim) =
            match &*pick(&["store", "store", "store", "max", "sum", "search", "nest"]) {
                "store" => (format!("{to}[i] = {value};"), format!("{to}[i] == {value}")),
                "max" => (format!("if ({from}[i] > s) s = {from}[i];"), format!("{from}[i] <= s")),
                "sum" => (format!("s = s + {from}[i];"), "s == n * x".to_owned()),
                "search" => (
                    format!("if ({from}[i] == x) {{ s = -1; break; }}"),
                    format!("s == -1 || {from}[i] != x"),
                ),
                _ => (format!("for (j = 0; j <= i; j++) {to}[j] = x;"), format!("{to}[i] == x")),
            };
        let stray = if is_c { "*(y & 1 ? a : b) = 5;" } else { "b[0] = 5;" };
        let slip = pick(&[
            "",
            "",
            "",
            "",
            "",
            "continue;",
            "break;",
            "a[0] = 5;",
            "a[n - 1 - i] = i;",
            "s = 0;",
            stray,
        ]);
        let slip = if slip.is_empty() { slip } else { format!("if (y + i == {RARE}) {slip}") };
        text += &format!("for ({head}) {{ {slip} {statement} }}\n");
        claims.push(format!("for ({head}) assert({claim});\n"));
    }
    claims.reverse();
    text + &claims.concat()
}

fn check(seed: u64, is_c: bool) -> usize {
    let mut random = Rng::with_seed(seed);
    let body = body(&mut random, is_c);
    let (name, text) = match is_c {
        true => (
            "test.c",
            format!(
                "int any(void);\nint main(void) {{ int n = any(), x = any(), y = any(), s = 0, i, j;\n\
             if (n < 1) return 0;\nint a[n], b[n];\n{body}}}"
            ),
        ),
        false => ("test.imp", format!("int a[], b[]; input n, x, y; s = 0;\n{body}")),
    };
    let program = Program::read(Source::new(name, &*text), &ReadOptions::default());
    let (program, mut options) =
        (program.unwrap_or_else(|error| panic!("{error}{text}")), Options::default());
    (options.budget, options.counterexamples) = (1_000, seed.is_multiple_of(4));
    let analysis = program.analyze(&options).unwrap();
    check_counterexamples(&analysis, &text);
    for _ in 0..40 {
        let (mut run, n) = (RunOptions::default(), random.i64(1..6));
        let first = [n, random.i64(0..3), RARE - random.i64(0..=n)];
        run.inputs =
            first.into_iter().chain((0..12).map(|_| random.i64(-1..4))).map(Int::new).collect();
        if let Ending::Failed(CheckKind::Assertion, span) = program.run(&run).ending {
            let check = analysis
                .checks()
                .iter()
                .find(|it| it.span == span && it.kind == CheckKind::Assertion)
                .unwrap();
            assert!(
                matches!(check.verdict, Verdict::Unknown | Verdict::Violated { .. }),
                "{:?} fail\n{text}",
                run.inputs
            );
        }
    }
    analysis.checks().iter().filter(|it| it.proved_by.as_deref() == Some("arrays")).count()
}

#[test]
fn no_run_of_imp_fails_a_proved_assertion() {
    let proved: usize = (0..seeds(12)).map(|seed| check(seed, false)).sum();
    assert!(proved >= 4, "{proved}");
}

#[test]
fn no_run_of_c_fails_a_proved_assertion() {
    let proved: usize = (0..seeds(12)).map(|seed| check(seed + 1_000_000, true)).sum();
    assert!(proved >= 4, "{proved}");
}
