//! What `impcheck run` says of a C program.

use serde_json::Value;

use crate::binary::Folder;

fn run(body: &str, flags: &[&str]) -> Value {
    let text = format!("#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n{body}");
    Folder::new().file("a.c", text).run(["run", "a.c", "--format=json"].iter().chain(flags)).json()
}

fn notes(report: &Value) -> Vec<String> {
    let notes = report["notes"].as_array().into_iter().flatten();
    notes.map(|note| format!("{}: {}", note["line"], note["message"].as_str().unwrap())).collect()
}

#[test]
fn a_failure_names_its_object_and_its_values() {
    let cases = [
        (
            "int a[4], *p = a; p[4] = 1;",
            "bounds",
            "a write of 4 bytes at offset 16 of `a` (16 bytes)",
        ),
        ("int *p = 0; return *p;", "null", "a read of 4 bytes through a null pointer"),
        (
            "char *p = malloc(3); free(p + 1);",
            "free",
            "the pointer is at offset 1 of a heap object of 3 bytes",
        ),
        ("int *p; return *p;", "pointer", "the pointer is not set"),
        ("int a[2] = {0}, i = 2; return a[i];", "index", "the index is 2, and the length is 2"),
        (
            "char format[] = \"%d %s\"; printf(format, 1);",
            "pointer",
            "argument 2 after the format is missing",
        ),
    ];
    for (body, kind, message) in cases {
        let report = run(&format!("int main(void) {{ {body} }}"), &[]);
        assert_eq!([&report["kind"], &report["message"]], [kind, message], "{body}");
    }
}

#[test]
fn a_stale_pointer_has_its_history() {
    let text = "int first(int *p) { return *p; }\nint main(void) {\nint *p = calloc(2, 4);\nfree(p);\nreturn first(p);\n}";
    let expected =
        ["6: the object was allocated here", "7: it was freed here", "8: in this call of `first`"];
    assert_eq!(notes(&run(text, &[])), expected);
}

#[test]
fn options_fail_allocations_and_show_output() {
    let text = "int main(void) { char *a = malloc(1), *b = malloc(1); printf(\"%d %.1f\\n\", !b, 0.25 * !a); free(a); free(b); return 3; }";
    let plain = run(text, &[]);
    assert_eq!((&plain["exit_code"], &plain["output"]), (&"3".into(), &Value::Null));
    assert_eq!(run(text, &["--show-output"])["output"][0], "0 0.0");
    assert_eq!(run(text, &["--show-output", "--fail-allocation=2"])["output"][0], "1 0.0");
}

#[test]
fn leaks_and_unset_values_are_noted() {
    let leak = "int main(void) { for (int i = 0; i < 3; i++) malloc(5); }";
    assert_eq!(notes(&run(leak, &[])), ["4: this allocation leaks 15 bytes in 3 objects"]);
    let unset =
        "int main(void) { int a[2], b[2]; a[0] = 1; memcpy(b, a, sizeof a);\nreturn b[1] > 0; }";
    assert_eq!(notes(&run(unset, &[])), ["5: this uses a value that was never set"]);
    let filled = "void fill(int *); int main(void) { int a[2]; fill(a); return a[1] > 0; }";
    assert!(notes(&run(filled, &[])).is_empty());
}

#[test]
fn a_limit_is_a_clear_refusal() {
    let report = run(
        "int main(void) { char *p = malloc(1L << 40); memset(p + 1, 1, 1L << 39); }",
        &["--fuel=9999999999"],
    );
    assert_eq!(report["message"], "the program's objects need more than 1024 MiB");
}

#[test]
fn a_loop_that_has_run_long_still_fails_each_check() {
    let cases = [
        ("if (i == 90) p = 0;", "null"),
        ("if (i == 90) free(p);", "lifetime"),
        ("if (i == 90) p++;", "bounds"),
        ("if (i == 90) p--;", "bounds"),
        ("static const int k = 1; if (i == 90) p = (int *)&k;", "pointer"),
    ];
    for (change, kind) in cases {
        let text = format!(
            "int main(void) {{ int *p = calloc(1, 4); for (int i = 0; i < 99; i++) {{ {change} *p = *p + 1; }} }}"
        );
        assert_eq!(run(&text, &[])["kind"], kind, "{change}");
    }
}
