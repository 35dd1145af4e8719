//! Assertions, assumptions and inputs, in the ways that benchmarks write them.

use impcheck::{Ending, Verdict};

use super::{analyze, assertions, findings, proves, read, run};

const SV_COMP: &str = r#"extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__ ((__nothrow__ , __leaf__)) __attribute__ ((__noreturn__));
void reach_error() { __assert_fail("0", "a.c", 3, __extension__ __PRETTY_FUNCTION__); }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!(cond)) { ERROR: { reach_error(); abort(); } } }
struct node { struct node *next; int (*visit)(struct node *, ...); } *head;
static inline int unused(struct node *node) { return node->visit(node); }
int main() {
  unsigned char x = __VERIFIER_nondet_uchar();
  assume_abort_if_not(x < 10);
  __VERIFIER_assert(x <= 9);
  __VERIFIER_assert(x != 7);
  if (x > 20) reach_error();
}"#;

#[test]
fn the_assertions_of_sv_comp_are_at_their_calls() {
    let violated = Verdict::Violated { inputs: vec![7.into()] };
    assert_eq!(assertions(SV_COMP, "interval"), [Verdict::Proved, violated, Verdict::Unreachable]);
}

#[test]
fn a_declared_parameter_converts_the_condition() {
    let text = "void __VERIFIER_assert(int); int main(void) { __VERIFIER_assert(1L << 32); }";
    assert!(matches!(run(text, &[]).ending, Ending::Failed(..)));
    assert!(proves("int main(void) { assert(1L << 32); }", "interval"));
}

#[test]
fn an_assumption_blocks_and_an_exit_finishes() {
    let text = "int main(void) {
        int x = unknown(), y = unknown();
        __VERIFIER_assume(x > 0 && x + 1 < 9);
        if (y < 0) exit(1);
        assert(x > 0 && y >= 0);
    }";
    assert!(proves(text, "interval"));
    assert_eq!(run(text, &[0, 0]).ending, Ending::Blocked);
    assert_eq!(run(text, &[1, -1]).ending, Ending::Finished);
}

#[test]
fn each_choice_takes_one_input() {
    let text = r#"long sensor(int); volatile char port;
        int main(void) {
            int unset, a = sensor(1), b = port;
            sensor(2);
            printf("%d", a);
            int c = unset, d = unset, e = 0 && sensor(3), f = __VERIFIER_nondet_int();
        }"#;
    let state = run(text, &[1, 2, 3, 4, 5]).state;
    let values: Vec<String> = state.iter().map(|(name, value)| format!("{name}={value}")).collect();
    assert_eq!(values, ["a=1", "b=2", "c=4", "d=4", "e=0", "f=5", "unset=4"]);
}

#[test]
fn acsl_has_unbounded_arithmetic_and_its_own_operators() {
    let holds = |claim: &str| {
        let text = format!(
            "#define TOP 2147483647\nint main(void) {{ int x = TOP; unsigned u = 0;\n{claim}\n}}"
        );
        run(&text, &[]).ending == Ending::Finished
    };
    for claim in [
        r"x + 1 > TOP",
        "u - 1 < 0",
        "-1 < u",
        r"\false ==> \false ==> \false",
        "0 <= u < 1 == 1",
        r"(x > 0 <==> \true) ^^ u",
        "named: (char)x == -1",
    ] {
        assert!(holds(&format!("//@ assert {claim};")), "{claim}");
        assert!(
            !holds(&format!(
                "/*@ assert 1;\n @ assert !({});\n @*/",
                claim.trim_start_matches("named:")
            )),
            "{claim}"
        );
    }
    assert!(!holds("//@ assert 0 < x < 5;"));
    assert!(holds("// @ assert 0;\n//@ loop invariant \\forall integer i; 0;"));
}

#[test]
fn an_acsl_assertion_does_not_take_the_place_of_a_body() {
    let text = "int main(void) { int x = 0; if (x)\n//@ assert x != 0;\nx = 5;\nassert(x == 0); }";
    assert!(proves(text, "interval"));
}

#[test]
fn acsl_that_is_not_understood_stays_unknown() {
    for claim in [r"\forall integer i; i == i", "sorted(x)"] {
        let text = format!("int main(void) {{ int x = 0;\n//@ assert {claim};\n}}");
        assert_eq!(assertions(&text, "auto"), [Verdict::Unknown]);
        assert!(findings(&text).contains(&"undefined-predicate"));
    }
}

#[test]
fn floats_are_tracked_beside_strings_and_arguments() {
    let text = r#"#include <stdio.h>
        #include <math.h>
        static void say(const char *text) { fprintf(stderr, "%s\n", text); }
        int main(int argc, char **argv) {
            double half = 0.5, scaled[2] = {1, 2};
            if (argc > 1 && argv[1][0] == '-') say(argv[1]); else say("plain");
            assert(argc >= 0);
            assert(sqrt(half) * scaled[1] < 2);
            assert((int)half == 0);
        }"#;
    assert_eq!(assertions(text, "auto"), [Verdict::Proved, Verdict::Proved, Verdict::Proved]);
}

#[test]
fn a_read_before_any_write_is_a_finding() {
    let unset =
        |body| findings(&format!("int main(void) {{ int x; {body} }}")).contains(&"unset-variable");
    assert!(unset("return x;") && unset("if (rand()) x = 1; return x;"));
    assert!(unset("rand() && (x = 1); return x;") && unset("goto end; x = 1; end: return x;"));
    assert!(
        !unset("if (rand()) x = 1; else x = 2; return x;") && !unset("(void)x; return sizeof x;")
    );
}

#[test]
fn a_variable_is_known_only_in_its_scope() {
    let text = "int main(void) {\nint x = 1;\nfor (int i = 0; i < 3; i++) {\nint x = 7;\nx++;\n}\nreturn x;\n}";
    let program = read(text);
    let analysis = analyze(&program, "interval");
    let bounds = |point: impcheck::Point<'_>| {
        point.bounds().iter().map(|(name, range)| format!("{name} {range} ")).collect::<String>()
    };
    let seen: Vec<String> = analysis.points().map(bounds).collect();
    assert_eq!(
        seen,
        ["", "i [0, 3] x [1, 1] ", "i [0, 2] x [1, 1] ", "i [0, 2] x [7, 7] ", "x [1, 1] "]
    );
}
