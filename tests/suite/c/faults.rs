//! Programs that fail, each in a way that an analyzer can be misled into missing.

use impcheck::CheckKind::{self, Assertion, DivisionByZero, Index, Overflow, Shift};
use impcheck::{Ending, Verdict};

use super::{analyze, read, run};

const INT_MIN: i64 = i32::MIN as i64;

/// `body` fails a check of this kind on these inputs, and no domain says otherwise.
#[track_caller]
fn fails(kind: CheckKind, inputs: &[i64], body: &str) {
    let text = format!(
        "#define PICK(name, low, high) int name = any(); if (name < (low) || name > (high)) return 0
        int any(void);
        int main(void) {{ {body} }}"
    );
    let ending = run(&text, inputs).ending;
    let Ending::Failed(found, span) = ending else { panic!("{ending:?}: {body}") };
    assert_eq!(found, kind, "{body}");
    let program = read(&text);
    for domain in impcheck::domains::names().chain(["interval+congruence", "auto"]) {
        let analysis = analyze(&program, domain);
        let mut checks = analysis.checks().iter().filter(|it| (it.kind, it.span) == (kind, span));
        let is_open =
            checks.any(|it| matches!(it.verdict, Verdict::Unknown | Verdict::Violated { .. }));
        assert!(is_open, "{domain} misses the fault in {body}");
    }
}

#[test]
fn bitwise_operators_and_shifts() {
    fails(Assertion, &[-2, 60], "PICK(a, -4, 1); PICK(b, 0, 63); assert((a & b) < 2);");
    fails(Assertion, &[-1], "PICK(a, -1, 90); assert(a >> 4 != -1);");
    fails(Assertion, &[16], "PICK(a, 1, 40); assert((unsigned)a << 28);");
    fails(Shift, &[32], "PICK(a, 0, 32); return 1u << a;");
    fails(Shift, &[-1], "PICK(a, -1, 3); return 8 >> a;");
    fails(Shift, &[-1], "PICK(a, -1, 3); return a << 1;");
    fails(Overflow, &[31], "PICK(a, 0, 31); return 1 << a;");
}

#[test]
fn conversions() {
    fails(Assertion, &[2], "PICK(a, 0, 2); _Bool b = a * 256 & 512; assert(!b);");
    fails(Assertion, &[65537], "PICK(a, 0, 70000); if ((short)a == 1) assert(a == 1);");
    fails(Assertion, &[256], "PICK(a, 3, 300); assert((char)a);");
    fails(Assertion, &[-3], "PICK(a, -9, 9); assert(a < sizeof(long) + 2);");
}

#[test]
fn narrow_and_unsigned_types_wrap() {
    fails(Assertion, &[127], "PICK(a, 120, 127); signed char c = a; ++c; assert(c > 0);");
    fails(Assertion, &[56], "PICK(a, 0, 60); unsigned char c = 200; c += a; assert(c >= 200);");
    fails(Assertion, &[2], "PICK(a, 1, 2); short s = 20000; s *= a; assert(s > 0);");
    fails(Assertion, &[], "unsigned u = 10; while (u <= 10) u -= 3; assert(u == 0);");
}

#[test]
fn division_and_remainder() {
    fails(Assertion, &[-1, 3], "PICK(a, -20, -1); PICK(b, 3, 5); assert(a / b != 0);");
    fails(Assertion, &[-1], "PICK(a, -8, 8); if (a) assert(100 / a > -50);");
    fails(Assertion, &[-1], "PICK(a, -5, 5); assert((6 * a + 1) % 3 == 1);");
    fails(Assertion, &[29], "PICK(a, 0, 30); if (a % 10 == 9) assert(a < 25);");
    fails(DivisionByZero, &[0], "PICK(a, -1, 1); return 5 % a;");
    fails(Overflow, &[INT_MIN, -1], "int a = any(); PICK(b, -2, -1); return a / b;");
    fails(Overflow, &[INT_MIN], "return any() % -1;");
}

#[test]
fn products_and_overflow() {
    fails(Assertion, &[-6, 8], "PICK(a, -6, 1); PICK(b, -2, 8); assert(a * b > -20);");
    fails(Overflow, &[INT_MIN], "return -any();");
    fails(Overflow, &[INT_MIN], "return abs(any());");
    fails(Overflow, &[65535], "unsigned short a = any(); return a * a;");
    fails(Overflow, &[], "int n = 0; for (;;) n += 1000000;");
    fails(Overflow, &[], "int n = 2147483640; while (1) n++;");
}

#[test]
fn conditions() {
    fails(Assertion, &[2], "PICK(a, 2, 9); int floor = 2; assert(floor < a);");
    fails(Assertion, &[0], "PICK(a, -3, 3); assert(a > 0 || a < 0);");
    fails(Assertion, &[1], "int n = 0; if (any() || n++) {} assert(n == 1);");
    fails(Assertion, &[2, 3], "PICK(a, -9, 9); PICK(b, a, 9); if (a + b <= 5) assert(a + b < 5);");
}

#[test]
fn loops() {
    fails(Assertion, &[0], "int level = 900; while (any()) level /= 3; assert(level <= 300);");
    let leapfrog = "long a = 0, b = 1; PICK(n, 0, 9000);
        while (a < n) if (a < b) a += 2; else b += 2;
        assert(a < 8000);";
    fails(Assertion, &[8500], leapfrog);
    let entered = "int i = 50; if (any()) goto in; for (i = 0; i < 9; i++) { in: assert(i < 9); }";
    fails(Assertion, &[1], entered);
}

#[test]
fn a_jump_past_a_declaration_leaves_any_value() {
    let by_goto =
        "for (int i = 0; i < 2; i++) { if (i) goto use; int x = 1; use: assert(x == 1); }";
    fails(Assertion, &[7], by_goto);
    let by_case =
        "for (int i = 0; i < 2; i++) switch (i) { case 0:; int x = 1; case 1: assert(x); }";
    fails(Assertion, &[0], by_case);
    fails(Assertion, &[2], "goto use; const int k = 1; use: assert(k == 1);");
    fails(Assertion, &[2], "switch (1) { case 0:; const int k = 1; case 1: assert(k == 1); }");
    fails(Assertion, &[0, 5], "for (int i = 0; i < 2; i++) { int x = x & 1; assert(!x); }");
}

#[test]
fn arrays() {
    fails(Index, &[4], "int a[4]; PICK(i, 0, 4); a[i] = 1;");
    fails(Index, &[3], "int a[2][3]; PICK(i, 0, 3); a[0][i] = 1;");
    fails(Index, &[0], "PICK(n, 0, 5); int a[n];");
    fails(Index, &[3], r#"PICK(i, 0, 3); return "ab"[i];"#);
    fails(Index, &[2], "PICK(n, 1, 5); int a[n]; n++; a[n - 1] = 0;");
    fails(Assertion, &[1], "int a[2] = {0}; a[any() & 1] = 3; assert(a[1] == 0);");
    fails(Assertion, &[], "int a[3] = {4, 5}; assert(a[2] >= 4);");
    fails(Assertion, &[9], "int a[2]; a[0] = 1; assert(a[1] == 1);");
    fails(Assertion, &[0, 1], "char a[2] = {0}; memset(a, 1, 2); assert(a[0] == 0);");
}

#[test]
fn values_from_outside() {
    fails(Assertion, &[1, 2], "volatile int port = 0; int a = port; assert(a == port);");
    fails(Assertion, &[4], "extern int mode; assert(mode == 0);");
    fails(Assertion, &[4], r#"int n = 0; scanf("%d", &n); assert(n == 0);"#);
}
