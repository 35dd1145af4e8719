//! What each rule reports, and what it leaves alone.

use impcheck::{Level, Options, Program, RULES, ReadOptions, Severity, Source};

fn findings_with(name: &str, text: &str, options: &Options) -> Vec<String> {
    let program = Program::read(Source::new(name, text), &ReadOptions::default()).unwrap();
    let analysis = program.analyze(options).unwrap();
    let line = |offset| program.source().line(offset);
    let shown = analysis.diagnostics().iter().map(|it| {
        let mark = if it.severity == Severity::Error { "!" } else { "" };
        format!("{} {}{mark}: {}", line(it.span.start), it.rule, it.message)
    });
    shown.collect()
}

/// Each finding must start with the expected text: its line, its rule (with `!` for an error), and
/// its message.
#[track_caller]
fn expect(name: &str, text: &str, expected: &[&str]) {
    let found = findings_with(name, text, &Options::default());
    let agrees =
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| a.starts_with(b));
    assert!(agrees, "{text}\nfound {found:#?}\nexpected {expected:#?}");
}

#[track_caller]
fn imp(text: &str, expected: &[&str]) {
    expect("a.imp", text, expected);
}

#[track_caller]
fn c(text: &str, expected: &[&str]) {
    expect("a.c", text, expected);
}

#[test]
fn dead_code_is_reported_once_with_its_reason() {
    imp(
        "x := rand(1, 10);\nif x < 0 then\n y := 1;\n if y > 2 then y := 3 end\nend",
        &["3 dead-code: dead code: `x < 0` is never true: x is in [1, 10]"],
    );
    imp("while x > 0 do\n break;\n x := 1\ndone", &["3 dead-code: dead code: it follows `break`"]);
    imp(
        "y := x + 1;\nif y <= x then\n y := 0\nend",
        &["3 dead-code: dead code: `y <= x` is never true: y == x + 1"],
    );
    c(
        "static int f(int a) {\n return a;\n}\nint main() { return 0; }",
        &["1 dead-code: dead code: `f` is never called"],
    );
}

#[test]
fn code_is_dead_only_if_it_is_in_every_context() {
    c("int f(int a) { if (a > 0) return 1; return 2; }\nint main() { return f(1) + f(0); }", &[]);
    c("int main() { int x = 0; goto in; if (x) { in: x++; } return x; }", &[]);
    c("int main() { int x = 0; do { x++; break; } while (x); return x; }", &[]);
}

#[test]
fn a_trap_is_meant_to_be_dead() {
    c("#include <assert.h>\nint main() { int x = 1; if (x < 0) assert(0); return x; }", &[]);
}

#[test]
fn a_constant_condition_is_not_also_dead_code() {
    imp(
        "x := rand(1, 10);\nif x > 0 then y := 1 end",
        &["2 constant-condition: `x > 0` is always true: x is in [1, 10]"],
    );
    imp("x := 1;\nif x > 0 then y := 1 else\n y := 2 end", &["3 dead-code"]);
    imp("if true then y := 1 end", &[]);
}

#[test]
fn loops_that_never_exit() {
    imp(
        "i := 0;\nwhile i >= 0 do i := i + 1 done",
        &["2 infinite-loop: this loop never exits: `i >= 0` is always true"],
    );
    imp("while true do i := i + 1; if i > 9 then break end done", &[]);
    imp("while true do while true do break done done", &["1 infinite-loop"]);
    imp(
        "i := 0;\nwhile i < n do s := s + i done",
        &["2 infinite-loop: this loop never exits once it is entered"],
    );
    imp("i := 0;\nwhile i < n do s := s + i; i := i + 1 done", &[]);
    imp("while any > 0 do s := s + 1 done", &[]);
}

#[test]
fn a_check_is_an_error_only_if_it_is_known_to_fail() {
    imp(
        "x := rand(0, 10);\nassert(x < 10)",
        &["2 assertion!: the assertion `x < 10` can fail (on the input 10)"],
    );
    imp("x := 0;\ny := 1 / x", &["2 division-by-zero!: the divisor `x` is always zero"]);
    imp(
        "assume(x > 0 && y > 0 && z > 0);\nassert(x*x*x + y*y*y != z*z*z)",
        &["2 assertion: the assertion"],
    );
    imp("// impcheck: numbers = nat-strict\nx := rand(0, 5);\ny := x - 1", &["3 underflow!"]);
    c("int main() { int a[10];\nfor (int i = 0; i <= 10; i++) a[i] = 0; }", &["2 index!"]);
    c("unsigned mask(unsigned char n) { return 1u << n; }", &["1 shift!"]);
}

#[test]
fn overflow_on_extreme_inputs_is_off_by_default() {
    let add = "int add(int a, int b) { return a + b; }";
    c(add, &[]);
    c("int area(unsigned short w, unsigned short h) { return w * h; }", &["1 overflow"]);
    let mut strict = Options::default();
    strict.rule_levels.insert("possible-overflow".into(), Level::Error);
    assert!(findings_with("a.c", add, &strict)[0].starts_with("1 possible-overflow!"));
}

#[test]
fn an_input_is_not_an_unset_variable() {
    imp("if a > 0 then s := 1 end;\nprint s", &["2 unset-variable: `s` is set on only some"]);
    imp("while n > 0 do n := n - 1 done; print n", &[]);
    imp("if x < 0 then x := 0 end; print x", &[]);
    imp("a := 1; if a > 0 then s := 1 end; print s", &["1 constant-condition"]);
    imp("i := 0; while i < 3 do s := i; i := i + 1 done; print s", &[]);
    imp("// impcheck: unset = error\ny := x", &["2 unset-variable: `x` is read before it is set"]);
    c("int main() { int x;\nreturn x; }", &["2 unset-variable: `x` is read before it is set"]);
}

#[test]
fn final_values_count_as_used() {
    imp("x := 1;\nx := 2", &["1 unused-assignment"]);
    imp("x := 1; if y > 0 then x := 2 end", &[]);
    imp("x := 1; print_all; x := 2", &[]);
    c(
        "int g;\nint get() { return g; }\nint main() { g = 1; int a = get(); g = 2; return a; }",
        &[],
    );
    c("int f(int a) {\n a = 5;\n return 0; }", &["2 unused-assignment"]);
}

#[test]
fn a_value_is_used_even_where_it_is_not_tracked() {
    for user in [
        "printf(\"%d\", x);",
        "send(x);",
        "port = x;",
        "level = x / 2.0;",
        "(void)x;",
        "scanf(\"%d\", &x);",
        "for (int i = 0; i < 2; i++, send(x)) {}",
        "LOG(x);",
    ] {
        let start = "#define LOG(v) send(0); send(v)\nvolatile int port; float level;";
        c(&format!("{start} void f(char n) {{ int x = n + 1; {user} }}"), &[]);
    }
    c("void f(void) {\n int x = 1;\n x = 2;\n send(x); }", &["2 unused-assignment"]);
    c("int busy; int main() { busy = 1; notify(); busy = 2; }", &[]);
}

#[test]
fn any_part_of_a_loop_may_leave_it() {
    let more = "int more(void) { if (rand() == 0) exit(0); return 1; }";
    for endless in [
        "while (1) if (more() == rand()) puts(\"\");",
        "while (1) switch (more()) {}",
        "for (; 1; more()) {}",
        "while (1) while (({ if (rand()) break; 1; })) {}",
    ] {
        let text = format!("{more} void f(void) {{ {endless} }}");
        let found = findings_with("a.c", &text, &with_level("infinite-loop"));
        assert!(!found.iter().any(|it| it.contains("infinite-loop")), "{endless}: {found:?}");
    }
    let text = "void f(void) { while (1) if (rand()) puts(\"\"); }";
    assert!(findings_with("a.c", text, &with_level("infinite-loop"))[0].contains("infinite-loop"));
}

#[test]
fn code_that_a_named_constant_switches_off_is_no_finding() {
    let text = "#define TRACE 0
        static void trace(void) { puts(\"here\"); }
        int main() {
            if (TRACE) trace();
            if (sizeof(int) == 4) return 0;
            return 1;
        }";
    c(text, &[]);
    let program = Program::read(Source::new("a.c", text), &ReadOptions::default()).unwrap();
    assert_eq!(program.analyze(&Options::default()).unwrap().dead().len(), 3);
    c("int main() { if (0) puts(\"\"); }", &["1 dead-code"]);
}

#[test]
fn messages_name_the_right_moment() {
    imp(
        "n := 2; [n < 0];\nprint n",
        &["1 assertion!", "2 dead-code: dead code: no run gets past `[n < 0]`"],
    );
    c(
        "int main() { int a[2], n = 2; a[n++] = 0; }",
        &["1 index!: `n++` is always out of bounds: after it, n is 3"],
    );
}

#[test]
fn an_inner_declaration_hides_nothing() {
    imp("int n = 1;\nif (m > 0) {\n int n; }", &["3 redeclaration: `n` is already declared"]);
    imp("if (m > 0) { int n; } else { int n = 1; }", &[]);
}

#[test]
fn a_comment_allows_its_line_or_the_next_statement() {
    imp("x := 1; // impcheck: allow(unused-assignment)\nx := 2", &[]);
    imp("x := 1;\n// impcheck: allow(dead-code)\nif x < 0 then\n x := 2\nend", &[]);
    imp("x := 1;\nif x < 0 then // impcheck: allow(dead-code)\n x := 2\nend", &[]);
    imp("x := 1;\nx := 2 // impcheck: allow-file(unused-assignment)", &[]);
    imp(
        "// impcheck: allow(unused-assignment)\nx := 1;\nx := 2;\nx := 3",
        &["3 unused-assignment"],
    );
    imp(
        "x := 1 // impcheck: allow(dead-code, dead)",
        &[
            "1 unused-suppression: there is no `dead-code`",
            "1 unused-suppression: there is no rule",
        ],
    );
    imp("x := 1 // impcheck: allow(possible-overflow)", &[]);
}

#[test]
fn better_precision_does_not_make_a_comment_unused() {
    imp("x := rand(1, 9);\nprint 9 / x // impcheck: allow(division-by-zero)", &[]);
    imp("x := 1;\nassert x > 0 // impcheck: allow(assertion, lost-precision, uncertified)", &[]);
    c(
        "int main() { int a[2], i = 1;\nreturn a[i] = i + 1; // impcheck: allow(index, overflow)\n}",
        &[],
    );
    let meant = "#define DEBUG 0\nint main() { int x = 0; if (DEBUG)\nx++; // impcheck: allow(dead-code)\nreturn x; }";
    c(meant, &[]);
    let merged = "x := 1; if x < 0 then\ny := 1;\ny := 2 // impcheck: allow(dead-code, unused-assignment)\nend";
    imp(merged, &["2 dead-code"]);
    let guarded = "x := 1; if x > 0 then y := 1 end;\nprint y // impcheck: allow(unset-variable)";
    imp(guarded, &["1 constant-condition"]);
    // A check of another kind is no excuse, and neither is one on another line.
    imp("x := 1;\nassert x > 0 // impcheck: allow(division-by-zero)", &["2 unused-suppression"]);
    imp("x := 1; // impcheck: allow(assertion)\nassert x > 0", &["1 unused-suppression"]);
}

#[test]
fn the_manual_lists_each_rule_with_its_level() {
    let manual = include_str!("../../docs/rules.md");
    for rule in RULES {
        let level = format!("{:?}", rule.default_level).to_lowercase();
        let row = format!("| `{}` | {level} | {} |", rule.name, rule.summary);
        assert!(manual.contains(&row), "{row}");
    }
}

#[test]
fn a_for_with_no_test_is_a_loop_like_any_other() {
    let find = |text| findings_with("a.c", text, &with_level("infinite-loop"));
    assert!(find("int main() { int i = 0;\nfor (;;) i++; }")[0].starts_with("2 infinite-loop"));
    assert_eq!(find("int main() { int i = 0;\nfor (;;) if (++i > 9) break; return i; }"), [""; 0]);
}

fn with_level(rule: &str) -> Options {
    let mut options = Options::default();
    options.rule_levels.insert(rule.to_owned(), Level::Warning);
    options
}

#[test]
fn precautions_are_findings_only_at_a_level_that_the_user_sets() {
    for (text, rule) in [
        (
            "int main() { int s = rand() & 1; switch (s) { case 0: case 1: return 1; /* ? */ default: return 0; } }",
            "dead-code",
        ),
        (
            "int main() { switch (sizeof(int)) { case 2: return 1; case 4: return 0; } }",
            "dead-code",
        ),
        (
            "int main() { int n = rand() & 3; if (n > 3 && sizeof n > 2) return 1; return 0; }",
            "dead-code",
        ),
        ("void work(void); int main() { while (1) work(); return 0; }", "dead-code"),
        ("void work(void); int main() { for (;;) work(); }", "infinite-loop"),
    ] {
        c(text, &[]);
        let found = findings_with("a.c", text, &with_level(rule));
        assert!(found.len() == 1 && found[0].contains(rule), "{text}: {found:?}");
    }
    c(
        "int main() { int s = rand() & 1; switch (s) { case 2: return 1; default: return 0; } }",
        &["1 dead-code"],
    );
    c("void work(void); int main() { while (1) work(); work(); return 0; }", &["1 dead-code"]);
}

#[test]
fn a_flag_can_guard_both_the_assignment_and_the_read() {
    let function = |body| format!("int f(int a, int b) {{ int ok = 0; int x; {body} return 0; }}");
    for body in [
        "if (a) x = b; if (a) return x;",
        "if (!a) x = b; if (a == 0) return x;",
        "if (a < b) x = 1; if (a < b) return x;",
        "if (a > 3) x = b; if (a > 5) return x;",
        "for (int i = 0; i < a; i++) if (i == b) { x = i; ok = 1; } if (ok) return x;",
    ] {
        c(&function(body), &[]);
    }
    for body in [
        "if (a) x = 1; if (b) return x;",
        "if (a) x = 1; a = b; if (a) return x;",
        "if (a > 5) x = b; if (a > 3) return x;",
    ] {
        c(&function(body), &["1 unset-variable"]);
    }
}

#[test]
fn extreme_overflows_are_findings_in_the_shapes_that_are_mistakes() {
    let function = |body| format!("int f(int a, int b) {{ {body} }}");
    for body in [
        "return a < 0 ? -a : a;",
        "return (a + b) / 2;",
        "return a * 100 >> 8;",
        "for (int i = 0; i < 2; i++) a = a * 10; return a;",
    ] {
        c(&function(body), &["1 overflow!"]);
    }
    for body in ["return a + b;", "return a / 2 + b;", "a = a * 10; return a;"] {
        c(&function(body), &[]);
    }
}

#[test]
fn strictness_makes_a_finding_of_each_check_that_is_not_proved() {
    let mut options = Options::default();
    options.strict = true;
    let found = findings_with("a.c", "int f(int a, int b) { return a + b; }", &options);
    assert!(found.len() == 1 && found[0].starts_with("1 possible-overflow"), "{found:?}");
    let found = findings_with("a.imp", "skip; { p(x) } skip", &options);
    assert!(found.iter().any(|it| it.starts_with("1 assertion")), "{found:?}");
}

#[test]
fn each_fault_of_memory_has_its_rule() {
    for (body, expected) in [
        ("int *p = 0; return *p;", "1 null!"),
        ("char a[4]; memset(a, 0, 5); return a[0];", "1 bounds!"),
        ("int *p; { int x = 1; p = &x; } return *p;", "1 lifetime!"),
        ("int x = 0; int *p = &x; free(p); return 0;", "1 free!"),
        ("char *s = \"a\"; *s = 0; return 0;", "1 pointer!"),
        ("double d = 1e30; return d;", "1 conversion!"),
        ("int *p = malloc(8); p[0] = 1; p[1] = 2; free(p); return 0;", "1 unchecked-allocation:"),
        ("int *p = malloc(8); p = 0; return 0;", "1 memory-leak:"),
        ("int a[2]; a[0] = 1; if (a[1]) return 1; return 0;", "1 unset-variable:"),
    ] {
        c(&format!("int main(void) {{ {body} }}"), &[expected]);
    }
}

#[test]
fn an_unknown_check_is_a_doubt_if_it_depends_on_memory() {
    let mut options = Options::default();
    options.counterexamples = false;
    let declarations = "struct s { int n; }; volatile int v; int table[8], next(void);";
    for (body, rule, is_doubt) in [
        ("return 9 / n;", "division-by-zero", false),
        ("table[1] = next(); return 9 / table[n & 7];", "division-by-zero", false),
        ("if (p->n) return table[n]; return 0;", "index", false),
        ("assert(p->n); return 0;", "assertion", false),
        ("return 9 / p->n;", "division-by-zero", true),
        ("return table[v];", "index", true),
        ("int i = 0; while (i < p->n) i++; return 1u << i;", "shift", true),
    ] {
        let text = format!("{declarations} int f(struct s *p, int n) {{ {body} }}");
        let has_finding =
            |options| findings_with("a.c", &text, options).iter().any(|it| it.contains(rule));
        let (mut strict, mut with_level) = (options.clone(), options.clone());
        strict.strict = true;
        with_level.rule_levels.insert(rule.to_owned(), Level::Error);
        assert_eq!(
            [&options, &strict, &with_level].map(has_finding),
            [!is_doubt, true, true],
            "{body}"
        );
    }
}

#[test]
fn a_null_test_is_a_precaution_unless_it_is_of_an_array() {
    c(
        "static int f(int *p) { if (!p) return -1; return *p; } int main() { int x = 0; return f(&x); }",
        &[],
    );
    let text = |test| {
        format!(
            "struct s {{ char key[4]; }}; int f(struct s *p) {{ if ({test}) return 1; return 0; }}"
        )
    };
    for test in ["p == 0 || p->key == (char *)0", "!p->key", "p && p->key && p->key[0]"] {
        c(&text(test), &["1 constant-condition: an array's address is never null"]);
    }
}

#[test]
fn a_missing_return_is_a_finding_if_it_is_reached_and_its_value_is_used() {
    let text = |body, call| {
        format!("int next(void); static int f(int x) {{ {body} }}\nint main() {{ {call}; }}")
    };
    c(
        &text("if (x > 0) return 1;", "return f(next())"),
        &["1 missing-return: `f` can end with no value"],
    );
    c(&text("if (x > 0) return 1;", "f(next())"), &[]);
    c(&text("switch (x & 1) { case 0: return 1; case 1: return 2; }", "return f(next())"), &[]);
}

#[test]
fn the_inline_functions_of_a_header_are_entry_points() {
    let text = "static inline int share(int n) { return 9 / n; }";
    expect("a.h", text, &["1 division-by-zero!"]);
    c(text, &["1 dead-code"]);
}

#[test]
fn a_library_may_guard_against_its_own_functions_and_probe_its_target() {
    let helper = "static int ok(int n) { if (n < 0) return -1; return 0; }";
    c(&format!("{helper} int f(void) {{ int err = ok(1); if (err) return err; return 0; }}"), &[]);
    c("int f(void) { int is_wide = sizeof(long) == 8; if (is_wide) return 1; return 0; }", &[]);
    c("int f(void) { int one = 1; if (*(char *)&one) return 1; else return 0; }", &[]);
    c("int f(int n) { switch (n) { default: assert(0); return -1; } }", &["1 assertion"]);
    c("#define LOCK() 0\nint f(void) { int err = LOCK(); if (err) return err; return 0; }", &[]);
    c("int f(int n) { if (n < 9) return 1; if (n == 3) return 2; return 0; }", &["1 dead-code"]);
}
