//! The checks on memory: where each is made, and where none is needed.

use impcheck::CheckKind::{self, Bounds, Conversion, Free, Index, Lifetime, Null, Pointer};
use impcheck::{Ending, Verdict};

use super::{analyze, read, run};

const PRELUDE: &str = "struct s { char name[4]; int n; } whole;
    int x, *global = &x;
    int one(int a) { return a; }
    void drop(void) { global = 0; }
    void release(int *p) { free(p); }
    int first(int n, ...) { va_list list; va_start(list, n); return va_arg(list, int); }";

/// `body` fails a check of this kind, which the analysis leaves open. Each input is 1.
#[track_caller]
fn fails(kind: CheckKind, body: &str) {
    let text = format!("#include <stdarg.h>\n{PRELUDE}\nint main(void) {{ int *p = &x; {body} }}");
    let ending = run(&text, &[1; 8]).ending;
    let Ending::Failed(found, span) = ending else { panic!("{ending:?}: {body}") };
    assert_eq!(found, kind, "{body}");
    let program = read(&text);
    let analysis = analyze(&program, "interval");
    let mut checks = analysis.checks().iter().filter(|it| (it.kind, it.span) == (kind, span));
    let is_open =
        checks.any(|it| matches!(it.verdict, Verdict::Unknown | Verdict::Violated { .. }));
    assert!(is_open, "the analysis misses the fault in {body}");
}

#[test]
fn each_access_is_checked() {
    fails(Null, "struct s *q = 0; q->n = 1;");
    fails(Bounds, "p[any()] = 1;");
    fails(Bounds, "*(long *)p = 1;");
    fails(Index, "whole.name[3 + any()] = 1;");
    fails(Pointer, "int *q; *q = 1;");
    fails(Pointer, r#"char *q = "text"; *q = 1;"#);
    fails(Pointer, "static const int k[1]; *(int *)k = 1;");
    fails(Pointer, "return p - &whole.n;");
    fails(Free, "free(p);");
    fails(Conversion, "return any() * 3e9;");
}

#[test]
fn an_object_ends_however_its_block_is_left() {
    fails(Lifetime, "{ int y; p = &y; } *p = 1;");
    fails(Lifetime, "for (;;) { int y; p = &y; break; } *p = 1;");
    fails(Lifetime, "for (int i = 0; i < 2; i++) { int y; *p = 1; p = &y; continue; }");
    fails(Lifetime, "{ int y; p = &y; goto out; } out: *p = 1;");
    fails(Lifetime, "{ p = &(int){1}; } *p = 1;");
    fails(Lifetime, "*({ int y; &y; }) = 1;");
    fails(Lifetime, "switch (any()) { int y; case 1: p = &y; *p = 1; } *p = 2;");
}

#[test]
fn an_earlier_check_is_relied_on_only_while_it_holds() {
    fails(Null, "*p = 1; p = 0; *p = 1;");
    fails(Null, "*p = 1; while (any()) { *p = 2; p = 0; }");
    fails(Null, "*p = 1; again: *p = 2; p = 0; goto again;");
    fails(Null, "p = 0; if (!any()) *p = 1; *p = 2;");
    fails(Null, "p = 0; if (any() || *p) return *p;");
    fails(Null, "p = 0; switch (any()) { case 0: *p = 1; case 1: *p = 2; }");
    fails(Null, "p = 0; if (any()) goto past; *p = 1; past: *p = 2;");
    fails(Null, "*global = 1; drop(); *global = 1;");
    let heap = "int *const q = malloc(4); if (!q) return 0; *q = 1;";
    fails(Lifetime, &format!("{heap} release(q); *q = 2;"));
    fails(Lifetime, &format!("{heap} while (any()) {{ *q = 2; free(q); }}"));
}

#[test]
fn a_pointer_shares_an_object_only_while_it_stays_there() {
    fails(Null, "int *q = p; while (any()) { *q = 1; q = 0; }");
    fails(Null, "int *r = 0, *q = r; r = p; *q = 1;");
    fails(Null, "int *r = p, *q = r; for (;;) { *q = 1; q = r; r = 0; }");
    fails(Pointer, "int *q; if (!any()) q = p; (void)(q == p); *q = 1;");
    fails(Pointer, "if (any()) goto past; int *q = p; past: *q = 1;");
    fails(
        Bounds,
        "int *q, *both[] = {&whole.n, p}; for (int i = 0; i < 2; i++) { int *r = both[i]; if (i) q[1] = 1; q = r; }",
    );
    let text = "long span(char *text, unsigned char n) {
        char *p = text, *end = p + n;
        if (!text) return 0;
        while (p < end && *p) p++;
        return end - p;
    }";
    let program = read(text);
    let analysis = analyze(&program, "interval");
    let of = |kind| analysis.checks().iter().filter(move |check| check.kind == kind);
    assert!(of(Null).all(|check| check.verdict == Verdict::Proved && check.assumes.is_empty()));
    assert_eq!(of(Pointer).count(), 1, "only `text` is checked to be set");
}

#[test]
fn a_call_must_fit_its_callee() {
    fails(Null, "int (*f)(int) = 0; f(1);");
    fails(Pointer, "((int (*)(double))one)(1);");
    fails(Pointer, "((int (*)(int))p)(1);");
    fails(Pointer, "first(0);");
    fails(Pointer, "first(1, 1.5);");
    fails(Pointer, "void *to = p; if (!any()) to = &&end; goto *to; end:;");
}

#[test]
fn the_library_is_checked_at_its_call() {
    fails(Bounds, r#"strcpy(whole.name, "four");"#);
    fails(Bounds, r#"sprintf(whole.name, "%d", 999 + any());"#);
    fails(Bounds, r#"char s[2] = "ab"; printf("%s", s);"#);
    fails(Pointer, r#"printf("%s", x);"#);
    fails(Pointer, r#"printf("%d %d", x);"#);
    fails(Pointer, r#"char c; scanf("%d", &c);"#);
    fails(Pointer, "memcpy(whole.name + 1, whole.name, 2);");
}

#[test]
fn what_is_plainly_true_has_no_check() {
    let kinds = |body: &str| {
        let program =
            read(&format!("struct s {{ int a, b; }} v; void f(struct s *p) {{ {body} }}"));
        analyze(&program, "interval").checks().iter().map(|it| it.kind).collect::<Vec<_>>()
    };
    assert_eq!(kinds(r#"v.a = v.b; (&v)->b = 1; puts("a"); printf("%d %s", v.a, "b");"#), []);
    let checks = kinds("if (p->a) v.a = p->b; while (v.a) v.a = p->a;");
    assert_eq!(checks.iter().filter(|&&kind| kind == Null).count(), 1);
}
