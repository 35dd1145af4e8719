//! Functions with no body, and what else lies outside the file.

use impcheck::Verdict;

use super::{assertions, findings, proves};

fn in_main(body: &str) -> String {
    format!("#include <stdio.h>\nint main(int argc, char **argv) {{ {body} }}")
}

#[test]
fn what_the_library_computes_is_neither_assumed_nor_an_input() {
    for body in [
        "long n = sysconf(1); assert(n < 1L << 31);",
        "char n[1] = {0}; printf(argv[0], n); assert(!n[0]);",
        r#"char s[4] = {0}; scanf("%3s", s); assert(!s[0]);"#,
        r#"int n; sscanf("7", "%d", &n); assert(n == 7);"#,
        r#"int n; scanf("%2d", &n); assert(n < 100);"#,
        "assert(atoi(argv[1]) == atoi(argv[1]));",
        "assert(__builtin_clz(0) < 32);",
        "assert(__reserved(1));",
        r#"errno = 0; printf("."); assert(!errno);"#,
        "errno = 0; sqrt(-argc); assert(!errno);",
        r#"assert(printf(".") == 1);"#,
    ] {
        assert_eq!(assertions(&in_main(body), "auto"), [Verdict::Unknown], "{body}");
    }
}

#[test]
fn arguments_and_registers_are_inputs() {
    for body in [
        "assert(atoi(argv[1]) != 3);",
        r#"int a[2], k = 0; scanf("%d %d", &k, &a[k]); assert(k < 2);"#,
        "*(volatile short *)0x4000 = 1; assert(*(volatile short *)0x4000 == 1);",
        r#"long n = strtof("4e10", 0); assert(n < 1L << 31);"#,
        r#"char n[1] = {0}; printf("..%hhn", n); assert(!n[0]);"#,
    ] {
        let verdicts = assertions(&in_main(body), "auto");
        assert!(matches!(verdicts[..], [Verdict::Violated { .. }]), "{body}");
    }
}

#[test]
fn what_is_known_of_the_library_is_used() {
    for body in [
        "int c = getchar(); if (isdigit(c)) assert(c >= 48 && c <= 57);",
        "int c = getchar(); if (isupper(c)) assert(tolower(c) >= 'a' && tolower(c) <= 'z');",
        r#"assert(sizeof __FILE__ == sizeof "test.c");"#,
        "assert(__builtin_popcountl(argc) <= 64);",
        "errno = 3; assert(errno == 3);",
        r#"char s[16]; int n = sprintf(s, "%%%4x|%d", argc & 255, argc % 100); assert(n > 6 && n < 10);"#,
        r#"char s[2] = {0}; printf("%s\n", s); assert(!s[0]);"#,
    ] {
        assert!(proves(&in_main(body), "interval"), "{body}");
    }
    assert!(proves("int isdigit(int c) { return 1; } int main() { assert(isdigit(0)); }", "sign"));
}

#[test]
fn another_file_may_change_its_own_objects() {
    let body = "ticks = 0; pause_briefly(); assert(ticks == 0);";
    let pause = "static void pause_briefly(void) { wait_for_timer(); }";
    for (outer, inner, holds) in [
        ("int ticks;", "", true),
        ("extern int ticks;", "", false),
        ("", "extern int ticks;", false),
    ] {
        let text = format!("{outer} {pause} int main(void) {{ {inner} {body} }}");
        assert_eq!(proves(&text, "auto"), holds, "{text}");
    }
    let text =
        "extern int mode; int main(void) { int a = mode; step(); if (a != mode) a = 1; return a; }";
    assert_eq!(findings(text), [""; 0]);
}

#[test]
fn a_counterexample_does_not_invent_private_state() {
    let verdict = |start: i32| {
        let text = format!(
            "static int turn = {start}; void flip(void) {{ assert(turn < 2); turn ^= 1; }}"
        );
        assertions(&text, "auto").remove(0)
    };
    assert_eq!(verdict(0), Verdict::Unknown);
    assert!(matches!(verdict(2), Verdict::Violated { .. }));
}
