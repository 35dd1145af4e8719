//! `verify` across calls.

use super::{NONE, failures};

const WITH_AND_WITHOUT_INFERENCE: [&[&str]; 2] =
    [&["--language", "c"], &["--language", "c", "--no-infer"]];

#[test]
fn a_call_of_a_small_function_is_exact() {
    let text = "int any(void); int total, other = 7;
        static int square(int x) { return x * x; }
        static void add(int x) { total += square(x); }
        int main(void) {
          int a = any(); if (a < 0 || a > 99) return 0;
          add(a); add(a + 1);
          assert(total == 2 * a * (a + 1) + 1 && other == 7);
        }";
    for flags in WITH_AND_WITHOUT_INFERENCE {
        assert_eq!(failures(flags, text), NONE);
        assert_eq!(failures(flags, &text.replace(") + 1 &&", ") &&")), ["7 assertion invalid"]);
    }
}

#[test]
fn a_loop_forgets_what_its_calls_write() {
    let text = "int any(void); int flag, other;
        static void raise_flag(void) { flag = 1; }
        static void maybe(void) { if (any()) raise_flag(); }
        int main(void) {
          while (any()) maybe();
          assert(other == 0);
          assert(flag == 0);
        }";
    for flags in WITH_AND_WITHOUT_INFERENCE {
        assert_eq!(failures(flags, text), ["7 assertion invalid"]);
    }
}

#[test]
fn a_recursive_call_keeps_the_variables_of_its_caller() {
    let text =
        "static int sum(int n) { if (n == 0) return 0; int rest = sum(n - 1); return rest + n; }
        int main(void) { assert(sum(4) == 10); }";
    for flags in WITH_AND_WITHOUT_INFERENCE {
        assert_eq!(failures(flags, text), NONE);
        assert_eq!(failures(flags, &text.replace("10", "6")), ["2 assertion invalid"]);
    }
}

#[test]
fn a_failure_deeper_than_recursion_is_unfolded_is_not_missed() {
    let text = "static void down(int n) { assert(n != 0); down(n - 1); }
        int main(void) { down(5000); }";
    for flags in WITH_AND_WITHOUT_INFERENCE {
        assert!(failures(flags, text).iter().any(|it| it.starts_with("1 assertion")));
    }
}

#[test]
fn a_fact_is_found_however_far_back_it_lies() {
    let between = "havoc c; if c > 0 then d := c fi;\n".repeat(1500);
    let text = format!("assume a < b; assume b < e;\n{between}assert a + 1 < e");
    assert_eq!(failures(&["--no-infer"], &text), NONE);
}
