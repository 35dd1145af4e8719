//! `--certify` and `verify` on programs with memory.

use serde_json::Value;

use super::{NONE, failures, run};

/// The exit status, and what the JSON says of the file.
fn certify(flags: &[&str], text: &str) -> (i32, Value) {
    let ran = run(
        "analyze",
        &[&["--language", "c", "--certify", "--format", "json"], flags].concat(),
        text,
    );
    (ran.status, ran.json()["files"][0].take())
}

/// The line and the severity of each claim that is said not to be certified.
fn gaps(file: &Value) -> Vec<String> {
    let own =
        file["diagnostics"].as_array().unwrap().iter().filter(|it| it["rule"] == "uncertified");
    own.map(|it| format!("{} {}", it["line"], it["severity"].as_str().unwrap())).collect()
}

#[test]
fn the_bounds_of_an_array_s_cells_are_certified() {
    for table in [
        "static const int t[3] = {2, 0, 1};",
        "static int t[3] = {2, 0, 1};",
        "int t[3] = {2, 0, 1};",
    ] {
        let text = format!(
            "unsigned any(void); int main(void) {{ {table} int seen[3] = {{0}};
               while (any()) seen[t[any() % 3]] = 7;
               assert(seen[1] <= 7); }}"
        );
        let (status, file) = certify(&[], &text);
        assert_eq!((status, &file["certified"]), (0, &true.into()), "{file}");
        assert_eq!(failures(&["--language", "c"], &text), NONE);
    }
}

#[test]
fn a_write_that_is_not_to_a_named_cell_may_change_any() {
    for write in ["set(a);", "int *p = a; *p = 9;", "*(char *)a = 9;", "memset(a, 9, 1);"] {
        let text = format!(
            "#include <string.h>\nstatic void set(int *p) {{ *p = 9; }} int a[2];
             int main(void) {{ {write} assert(a[0] == 0); }}"
        );
        assert_eq!(
            failures(&["--language", "c", "--no-infer"], &text),
            ["3 assertion invalid"],
            "{write}"
        );
    }
}

#[test]
fn what_rests_on_memory_is_named_and_fails_only_a_strict_run() {
    let text = "#include <stdlib.h>
        int main(void) { int *p = malloc(sizeof *p); if (!p) return 0; *p = 4;
          assert(*p == 4);
          free(p); }";
    let (status, file) = certify(&[], text);
    assert_eq!(
        (status, &file["certified"], gaps(&file)),
        (0, &false.into(), vec!["3 note".into()])
    );
    let tally = &file["certification"]["memory_checks"];
    assert!(tally["certified"].as_u64() < tally["claimed"].as_u64(), "{tally}");
    let (status, file) = certify(&["--strict"], text);
    assert!(status == 1 && gaps(&file).contains(&"4 warning".into()), "{file}");

    let text = text.replace("assert(*p == 4);", "");
    assert_eq!(failures(&["--language", "c"], &text), NONE);
    assert!(failures(&["--language", "c", "--strict"], &text).contains(&"4 free unknown".into()));
    assert_eq!(
        failures(&["--language", "c"], &text.replace("free(p);", "free(p); free(p);")),
        ["4 free invalid"]
    );
}

#[test]
fn a_call_in_an_unrolled_loop_meets_one_of_its_summaries() {
    let text = "static int square(int x) { return x * x; }
        int main(void) { int sum = 0; for (int i = 0; i < 4; i++) sum += square(i); assert(sum == 14); }";
    let (status, file) = certify(&[], text);
    assert_eq!((status, &file["certified"]), (0, &true.into()), "{file}");
}
