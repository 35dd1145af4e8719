//! Calls, recursion and entry points.

use impcheck::{CheckKind, Ending, Verdict};

use super::{analyze, assertions, findings, proves, read, run};

#[test]
fn each_call_has_its_own_context() {
    let text = "int sign(int x) { if (x < 0) return -1; return 1; }
        int main(void) { assert(sign(-5) == -1); assert(sign(5) == 1); }";
    assert!(proves(text, "interval"));
    assert_eq!(findings(text), [""; 0]);
}

#[test]
fn a_function_that_is_never_called_is_reported_once() {
    let text = "int spare(int x) { x++; if (x) return 1; return 2; } int main(void) { return 0; }";
    assert_eq!(findings(text), ["dead-code"]);
}

#[test]
fn recursion_is_sound_past_any_unfolding() {
    let text = "int calls;
        int odd(int n);
        int even(int n) { calls++; return n == 0 ? 1 : odd(n - 1); }
        int odd(int n) { int mine = n, r = n == 0 ? 0 : even(n - 1); assert(mine == n); return r; }
        int main(void) { even(rand() % 5000); assert(calls < 2000); }";
    assert!(matches!(run(text, &[4000]).ending, Ending::Failed(CheckKind::Assertion, _)));
    for domain in ["interval", "octagon", "auto"] {
        let verdicts = assertions(text, domain);
        assert!(matches!(verdicts[1], Verdict::Unknown | Verdict::Violated { .. }), "{domain}");
        assert!(!matches!(verdicts[0], Verdict::Violated { .. }), "{domain}");
    }
}

/// Inlined in full, this would have 2⁶⁰ calls.
#[test]
fn a_deep_and_wide_tree_of_calls_is_analyzed() {
    let mut text = "unsigned n; void f0(void) { n++; assert(n % 8 < 8); }\n".to_owned();
    text.extend((1..=60).map(|i| format!("void f{i}(void) {{ f{0}(); f{0}(); }}\n", i - 1)));
    text += "int main(void) { f60(); assert(n != 0); }";
    let verdicts = assertions(&text, "interval");
    assert_eq!(verdicts, [Verdict::Proved, Verdict::Unknown]);
}

#[test]
fn a_long_chain_of_calls_needs_no_stack() {
    let mut text = "int f0(int x) { return x; }\n".to_owned();
    text.extend((1..=3000).map(|i| format!("int f{i}(int x) {{ return f{}(x) + 1; }}\n", i - 1)));
    text += "int main(void) { assert(f3000(0) == 3000); }";
    assert_eq!(run(&text, &[]).ending, Ending::Finished);
    assert!(proves(&text, "interval"));
}

#[test]
fn without_main_each_external_function_is_an_entry_point() {
    let text = "const int scale = 4; int mode = 1;
        static int helper(int x);
        int helper(int x) { assert(x >= 0); return x; }
        int first(unsigned char x) { assert(scale == 4); return helper(x); }
        void second(int x) { assert(mode == 1 || x != 3); }";
    let verdicts = assertions(text, "interval");
    assert_eq!(verdicts[..2], [Verdict::Proved, Verdict::Proved]);
    assert!(matches!(verdicts[2], Verdict::Unknown | Verdict::Violated { .. }));
    assert!(matches!(run(text, &[1, 3, 0]).ending, Ending::Failed(..)));
    assert_eq!(run(text, &[1, 3, 1]).ending, Ending::Finished);
}

#[test]
fn an_array_parameter_is_checked_against_each_array() {
    let text = "void clear(int cells[], int count) { while (count-- > 0) cells[count] = 0; }
        int main(void) { int small[2], large[9]; clear(large, 9); clear(small, LENGTH); }";
    for (length, is_safe) in [("2", true), ("3", false)] {
        let program = read(&text.replace("LENGTH", length));
        let analysis = analyze(&program, "interval");
        assert_eq!(analysis.checks().iter().all(|it| it.verdict == Verdict::Proved), is_safe);
    }
}

#[test]
fn rows_of_variable_length_have_the_length_that_is_stated() {
    let text = "int last(int m, int grid[][m]) { return grid[1][m - 1]; }
        int main(void) { int grid[2][3] = {0}; return last(any(), grid); }";
    assert_eq!(run(text, &[3]).ending, Ending::Finished);
    assert!(matches!(run(text, &[4]).ending, Ending::Failed(CheckKind::Bounds, _)));
}

#[test]
fn an_open_order_of_evaluation_is_reported_where_it_matters() {
    let prelude = "int g, a[2];
        int bump(void) { return ++g; }
        int indirect(void) { return bump(); }
        int peek(void) { return g; }
        int quit(void) { exit(0); }
        int pair(int x, int y) { return x; }
        int set(int cells[]) { return cells[0] = 1; }
        int main(void) { int i = 0, j = rand();";
    let warns = |body| findings(&format!("{prelude} {body}; }}")).contains(&"evaluation-order");
    for body in [
        "g + bump()",
        "pair(indirect(), peek())",
        "i++ + i",
        "i = i++",
        "i = i++ + peek()",
        "i = i++ + (j, 0)",
        "a[1] = a[1]++",
        "a[i] = i++",
        "g += bump()",
        "quit() + 1 / j",
        "a[0] + set(a)",
        "int b[] = {i++, i++}",
        "int *p = a; *p++ = *p",
        "int *p = a; set(p) - p[0]",
    ] {
        assert!(warns(body), "{body}");
    }
    for body in [
        "peek() + peek() + g",
        "i + bump()",
        "g = bump()",
        "bump() && g",
        "i = pair(i++, j)",
        "a[i++] = j++",
        "i = (i++, 2)",
        "i = i++ ? 1 : 2",
        "a[0] = a[1] = 2",
        "a[0] = set(a)",
        "rand() - rand()",
        "int *p = a, *q = a; *p++ = *q++",
        "struct { int n, b[2]; } s = {0}, *p = &s; p->b[p->n++] = 1",
    ] {
        assert!(!warns(body), "{body}");
    }
}

#[test]
fn the_order_that_is_taken_is_from_left_to_right() {
    let text = "int g = 1;
        int bump(void) { return g *= 10; }
        int digits(int a, int b, int c) { return a + b + c; }
        int main(void) { assert(g + bump() == 11); assert(digits(g, bump(), g) == 210); }";
    assert_eq!(run(text, &[]).ending, Ending::Finished);
}
