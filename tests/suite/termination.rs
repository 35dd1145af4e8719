//! `--termination`, and the loops that `infinite-loop` sees to be stuck.

use serde_json::Value;

use crate::binary::Folder;

fn c(body: &str) -> String {
    format!("int any(void); int main(void) {{ int x = any(), y = any(), n = any();\n{body}\n}}")
}

fn file(name: &str, text: &str, flags: &[&str]) -> Value {
    let ran =
        Folder::new().file(name, text).run([&["check", name, "--format", "json"], flags].concat());
    ran.json()["files"][0].take()
}

fn cycles(name: &str, text: &str) -> Vec<Value> {
    let mut checks = file(name, text, &["--termination"])["checks"].as_array().unwrap().clone();
    checks.retain(|it| it["kind"] == "termination");
    checks
}

/// Each loop and recursion as its verdict, followed by the values of `fields`.
#[track_caller]
fn expect(name: &str, text: &str, fields: &[&str], expected: &[&str]) {
    let describe = |check: &Value| {
        let values = ["verdict"].iter().chain(fields).filter_map(|&it| check[it].as_str());
        Vec::from_iter(values).join(": ")
    };
    assert_eq!(Vec::from_iter(cycles(name, text).iter().map(describe)), expected, "{text}");
}

#[test]
fn a_bound_is_stated_in_the_inputs() {
    let bounds = |body, expected: &[&str]| expect("a.c", &c(body), &["bound"], expected);
    bounds("for (int i = 0; i < n; i += 4) {}", &["proved: max(0, (n + 3) / 4)"]);
    bounds(
        "for (int i = 0; i < n; i++) for (int j = 0; j < i; j++) {}",
        &["proved: max(0, n)", "proved: n - 1"],
    );
    bounds("int i = 0; do i++; while (i < 10);", &["proved: 10"]);
    bounds("for (unsigned char i = 200; i > 0; i--) if (any()) break;", &["proved: 200"]);
    expect("a.imp", "for k := 1 to n do s := s + k done", &["bound"], &["proved: max(0, n)"]);
}

#[test]
fn variants_have_components_phases_and_pieces() {
    let variant = |body, expected| expect("a.c", &c(body), &["variant"], &[expected]);
    variant("while (x > 0 && y > 0) if (any()) y--; else { x--; y = any(); }", "proved: (x, y)");
    let is_proved = |body| expect("a.c", &c(body), &[], &["proved"]);
    is_proved("while (n > 0) { n += x; x += y; y--; }");
    is_proved("while (x != n) if (x < n) x++; else x--;");
    is_proved("x = any() ? 3 : -3; while (y > -50 && y < 50) y += x;");
}

#[test]
fn an_inner_loop_may_do_the_work() {
    let text = c("while (x > 0) { y = x; while (y > 0 && any()) y--; x = y - 1; }");
    expect("a.c", &text, &[], &["proved", "proved"]);
}

#[test]
fn a_jump_may_make_a_loop_or_enter_one() {
    expect("a.c", &c("again: if (x < n) { x++; goto again; }"), &[], &["proved"]);
    let text = c("if (y) goto inside; while (x < n) { x += 2; inside: x--; }");
    expect("a.c", &text, &[], &["proved"]);
    assert_ne!(cycles("a.c", &text.replace("x += 2", "x += 1"))[0]["verdict"], "proved");
}

#[test]
fn recursions_end_or_do_not() {
    let with_main = |text: &str| {
        format!(
            "int any(void); {text} int main(void) {{ int n = any(); return n < 0 ? 0 : f(n, n); }}"
        )
    };
    let verdict = |text, expected| expect("a.c", &with_main(text), &[], &[expected]);
    verdict(
        "int f(int m, int n) { return m <= 0 ? n + 1 : n <= 0 ? f(m - 1, 1) : f(m - 1, f(m, n - 1)); }",
        "proved",
    );
    verdict(
        "int g(int); int f(int a, int b) { return a == 0 ? b : g(a); } int g(int c) { return f(c - 1, 0); }",
        "proved",
    );
    verdict("int f(int a, int b) { return a == 0 ? b : f(a - 2, b); }", "violated");
}

#[test]
fn signed_integers_are_unbounded_and_unsigned_ones_wrap() {
    let check = &cycles("a.c", &c("while (x > 0) x++;"))[0];
    assert_eq!([&check["verdict"], &check["recurrent_set"]], ["violated", "1 <= x"]);
    assert_eq!(check["overflow_line"], 2);
    expect("a.c", &c("unsigned u = x; while (u > 0) u++;"), &[], &["proved"]);
    let check = &cycles("a.c", &c("for (unsigned char i = 0; i < 300; i++) {}"))[0];
    assert_eq!((&check["verdict"], &check["overflow_line"]), (&"violated".into(), &Value::Null));
    // Only an overflow would keep a real run from this loop.
    let text = c("if (x > 0) { x += 2147483647; while (y > 0) {} }");
    expect("a.c", &text, &[], &["unknown"]);
}

#[test]
fn the_inputs_of_an_endless_run_replay() {
    let text = "x := input; while x != 0 do if input > 0 then x := x + 1 else x := x - 1 fi; assume x > 4 done";
    let check = &cycles("a.imp", text)[0];
    assert_eq!([&check["verdict"], &check["later_input"]], ["violated", "1"]);
    let inputs =
        check["inputs"].as_array().unwrap().iter().map(|it| format!("{},", it.as_str().unwrap()));
    let inputs = format!("--inputs={}1*500", inputs.collect::<String>());
    let ran = Folder::new().file("a.imp", text).run([
        "run",
        "a.imp",
        "--format=json",
        "--fuel=500",
        &inputs,
    ]);
    assert_eq!(ran.json()["status"], "out-of-fuel");
}

#[test]
fn the_annotated_program_shows_the_variant_and_is_still_read() {
    let imp = "i := 0; while i < n do i := i + 1 done;\nwhile i > 0 do i := i - 1 done";
    for (name, text) in [("a.imp", imp), ("a.c", &c("int i = 0; while (i < n) i++;"))] {
        let folder = Folder::new().file(name, text);
        let annotated = folder.run(["analyze", name, "--termination", "--format", "annotated"]).out;
        assert!(
            annotated.contains("variant n - i - 1, at most max(0, n) iterations"),
            "{annotated}"
        );
        assert_eq!(cycles(name, &annotated).len(), cycles(name, text).len());
        let certified =
            folder.run(["analyze", name, "--termination", "--certify", "--format", "json"]).json();
        assert_eq!(
            certified["files"][0]["certification"]["termination"]["certified"],
            cycles(name, text).len()
        );
    }
}

/// The conditions of termination, each as its kind and its status.
#[track_caller]
fn verify(name: &str, text: &str, flags: &[&str]) -> Vec<String> {
    let ran = Folder::new()
        .file(name, text)
        .run([&["verify", name, "--termination", "--format", "json"], flags].concat());
    let conditions = ran.json()["conditions"].as_array().unwrap().clone();
    assert_eq!(ran.status == 0, conditions.iter().all(|it| it["status"] == "valid"));
    let own = conditions.iter().filter(|it| it["kind"] == "variant" || it["kind"] == "termination");
    own.map(|it| format!("{} {}", it["kind"], it["status"]).replace('"', "")).collect()
}

#[test]
fn a_written_variant_has_to_fall() {
    let text = "assume k > 0; while i < n decreases n - i do i := i + k done";
    assert_eq!(verify("a.imp", text, &["--no-infer"]), ["variant valid"]);
    assert_eq!(verify("a.imp", &text.replace("n - i", "n + i"), &[]), ["variant invalid"]);
    assert_eq!(verify("a.imp", &text.replace("n - i", "0 - i"), &[]), ["variant invalid"]);
    assert_eq!(verify("a.imp", &text.replace("k > 0", "k >= 0"), &[]), ["termination invalid"]);
    let bare = text.replace("decreases n - i", "");
    assert_eq!(verify("a.imp", &bare, &[]), ["termination valid"]);
    assert_eq!(verify("a.imp", &bare, &["--no-infer"]), ["termination unknown"]);
}

#[test]
fn a_recursive_procedure_may_rely_on_its_precondition() {
    let text = "proc down(n: int) returns (r: int) requires n >= 0 decreases n
        begin if n == 0 then r = 0; else r = down(n - 1); endif; end
        var a: int; begin assume a >= 0; a = down(a); end";
    assert_eq!(verify("a.imp", text, &["--no-infer"]), ["variant valid"]);
}

#[test]
fn a_c_loop_that_changes_nothing_is_a_finding() {
    let findings = |text: &str| {
        let diagnostics = file("a.c", text, &[])["diagnostics"].as_array().unwrap().clone();
        diagnostics.iter().filter(|it| it["rule"] == "infinite-loop").count()
    };
    assert_eq!(
        findings(&c(
            "while (x < y) { int mid = (x + y) / 2; if (mid < n) x = mid; else y = mid; }"
        )),
        1
    );
    assert_eq!(
        findings(&c(
            "while (x < y) { int mid = x + (y - x) / 2; if (mid < n) x = mid + 1; else y = mid; }"
        )),
        0
    );
    assert_eq!(
        findings(&c(
            "int a[4] = {1, 0, 1, 1}, i = 0; while (i < 4) { if (!a[i]) continue; a[i++] = 2; }"
        )),
        1
    );
    assert_eq!(findings("int yes(void) { return 1; } int main(void) { while (yes()) {} }"), 1);
    // These wait for the world, or change memory.
    assert_eq!(findings(&c("while (any() == 0) {}")), 0);
    assert_eq!(findings("volatile int ready; int main(void) { while (!ready) {} }"), 0);
    assert_eq!(findings(&c("int a[1] = {0}; while (a[0] < 90) a[0]++;")), 0);
}
