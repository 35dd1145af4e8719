//! The contents of arrays, in IMP and in C.

mod imp;
mod random;

use impcheck::{CheckKind, Options, Program, ReadOptions, Source, Verdict};

use crate::binary::Folder;

/// The verdicts on the assertions.
fn verdicts(name: &str, text: &str) -> Vec<Verdict> {
    let program = Program::read(Source::new(name, text), &ReadOptions::default());
    let (program, mut options) =
        (program.unwrap_or_else(|error| panic!("{error}{text}")), Options::default());
    options.budget = 4_000;
    let analysis = program.analyze(&options).unwrap();
    let assertions = analysis.checks().iter().filter(|it| it.kind == CheckKind::Assertion);
    assertions.map(|it| it.verdict.clone()).collect()
}

fn proves(name: &str, text: &str) -> bool {
    let all = verdicts(name, text);
    !all.is_empty() && all.iter().all(|it| matches!(it, Verdict::Proved | Verdict::Unreachable))
}

fn in_main(body: &str) -> String {
    format!(
        "#include <stdlib.h>\n#include <string.h>\nint any(void);\nint main(void) {{\n\
         int n = any(); if (n < 1 || n > 5000) return 0;\n{body}\n}}\n"
    )
}

#[track_caller]
fn assert_proved_in_c(bodies: &[&str]) {
    let open: Vec<_> = bodies.iter().filter(|body| !proves("test.c", &in_main(body))).collect();
    assert!(open.is_empty(), "{open:#?}");
}

#[test]
fn fills_and_copies_are_proved() {
    assert_proved_in_c(&[
        "int u[n]; for (int i = 0; i < n; i++) u[i] = 3 * i + n; for (int j = 0; j < n; j++) assert(u[j] - n == 3 * j);",
        "int u[n], v[n]; for (int i = n - 1; i >= 0; i--) v[n - 1 - i] = u[i];
         for (int j = 0; j < n; j++) assert(v[j] == u[n - 1 - j]);",
        "static int u[90000], v[90000]; for (int i = 0; i < 90000; i++) u[i] = any();
         for (int i = 0; i < 90000; i++) v[i] = u[i]; for (int i = 0; i < 90000; i++) assert(u[i] == v[i]);",
    ]);
}

#[test]
fn pointers_structs_and_the_heap_are_followed() {
    assert_proved_in_c(&[
        "long *u = malloc(n * sizeof *u); if (!u) return 0; for (long *p = u; p < u + n; p++) *p = n;
         for (int j = 0; j < n; j++) assert(u[j] == n);",
        "struct { int key; char tag; } u[n]; for (int i = 0; i < n; i++) { u[i].key = i; u[i].tag = 1; }
         for (int j = 0; j < n; j++) assert(u[j].key == j);",
        "int *u = calloc(n, sizeof *u); if (!u) return 0; for (size_t i = 0; i < n; i++) u[i] += n;
         for (int j = 0; j < n; j++) assert(u[j] == n);",
    ]);
}

#[test]
fn sums_have_closed_forms() {
    assert_proved_in_c(&[
        "long u[n], s = 0; for (int i = 0; i < n; i++) u[i] = 2 * i + 1; for (int i = 0; i < n; i++) s += u[i];
         assert(s == (long) n * n);",
        "int u[n]; long s = 0, t = 0; for (int i = 0; i < n; i++) s += u[i];
         for (int i = n - 1; i >= 0; i--) t += u[i]; assert(s == t);",
    ]);
}

#[test]
fn a_write_that_may_hit_an_array_spoils_what_is_known_of_it() {
    let fill = "int u[n], v[n]; for (int i = 0; i < n; i++) u[i] = n;";
    let check = "for (int j = 0; j < n; j++) assert(u[j] == n);";
    for write in [
        "int *p = any() == 123456 ? u : v; p[0] = 0;",
        "int *both[2] = { u, v }; both[any() != 123456][0] = 0;",
        "if (any() == 123456) ((char *) u)[1] = 77;",
        "if (any() == 123456) memset(u, 1, 2);",
        "void lend(int *); lend(u);",
    ] {
        assert!(!proves("test.c", &in_main(&format!("{fill} {write} {check}"))), "{write}");
    }
    assert_proved_in_c(&[&format!("{fill} v[0] = 0; {check}")]);
}

#[test]
fn arguments_may_overlap_unless_they_are_separated() {
    let function =
        "void spread(int *to, int *from, int n) { for (int i = 0; i < n; i++) to[i] = from[i];
        for (int i = 0; i < n; i++) assert(to[i] == from[i]); }";
    assert!(!proves("test.c", function));
    let text =
        format!("/*@ requires \\separated(to + (0 .. n-1), from + (0 .. n-1)); */\n{function}");
    assert!(proves("test.c", &text));
    let report = Folder::new().file("a.c", text).run(["check", "--format", "json", "a.c"]);
    assert!(report.out.contains("`to` overlaps no other argument"), "{report:?}");
}

#[test]
fn no_run_of_main_breaks_its_contract() {
    let text =
        "//@ requires 0 < n <= 9;\nint main(int *u, int n) { assert(n > 0); assert(n < 9); }";
    assert!(matches!(verdicts("test.c", text)[..], [Verdict::Proved, Verdict::Violated { .. }]));
}

#[test]
fn a_long_chain_of_copies_is_followed() {
    let copies = (1..8).map(|to| format!("for (int i = 0; i < n; i++) u{to}[i] = u{}[i];", to - 1));
    let parameters = (0..8).map(|at| format!("int *restrict u{at}, "));
    let (copies, parameters): (String, String) = (copies.collect(), parameters.collect());
    let claim = "for (int j = 0; j < n; j++) assert(u7[j] == u0[j]);";
    assert!(proves("test.c", &format!("void f({parameters}int n) {{ {copies} {claim} }}")));
}

#[test]
fn acsl_quantifiers_are_run_and_proved() {
    let with = |claim: &str| {
        in_main(&format!(
            "int u[n]; for (int i = 0; i < n; i++) u[i] = i + n;\n//@ assert {claim};"
        ))
    };
    assert!(proves("test.c", &with(r"\forall integer j; 0 <= j < n ==> u[j] >= n")));
    assert!(proves("test.c", &with(r"\forall int j; j > 0 && n > j ==> u[j - 1] < u[j]")));
    for claim in [
        r"\forall integer j; 0 <= j < n ==> u[j] < 9",
        r"\exists integer j; 0 <= j < n && u[j] == 2",
    ] {
        assert!(
            matches!(verdicts("test.c", &with(claim))[..], [Verdict::Violated { .. }]),
            "{claim}"
        );
    }
    for claim in [r"\forall integer j; j >= 0 ==> j + 1 > 0", r"\forall integer i, j; i == j"] {
        assert_eq!(verdicts("test.c", &with(claim)), [Verdict::Unknown], "{claim}");
    }
}

#[test]
fn invariants_are_printed_in_acsl() {
    let text = in_main(
        "int u[n];\nfor (int i = 0; i < n; i++) u[i] = n;\nfor (int j = 0; j < n; j++) assert(u[j] == n);",
    );
    let out = Folder::new().file("a.c", text).run(["analyze", "a.c"]).out;
    assert!(out.contains(r"line 7: \forall integer k; 0 <= k && k < i ==> u[k] == n"), "{out}");
}
