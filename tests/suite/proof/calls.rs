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

#[test]
fn a_c_function_is_proved_against_its_contract_and_called_by_it() {
    let text = "int calls;
        /*@ requires 0 <= n <= 1000;
            ensures \\result == 2 * n && calls == \\old(calls); */
        static int twice(int n) { return n == 0 ? 0 : twice(n - 1) + 2; }
        int any(void);
        int main(void) { int a = any(); if (a < 0 || a > 1000) return 0;
          assert(twice(a) == a + a); }";
    for flags in WITH_AND_WITHOUT_INFERENCE {
        assert_eq!(failures(flags, text), NONE);
        assert_eq!(failures(flags, &text.replace(") + 2", ") + 3")), ["3 postcondition invalid"]);
        assert_eq!(failures(flags, &text.replace("a < 0", "a < -1")), ["2 precondition invalid"]);
        let weak = text.replace("== 2 * n", "<= 2 * n");
        assert_eq!(failures(flags, &weak), ["7 assertion invalid"]);
    }
}

#[test]
fn a_library_is_called_as_it_requires_and_its_loops_have_invariants() {
    let text = "/*@ requires n >= 0; requires \\valid(p); ensures \\result == n; */
        int count(int n) { int i = 0;
          /*@ loop invariant 0 <= i <= n; loop variant n - i; */
          while (i < n) i++;
          return i; }";
    let flags = ["--language", "c", "--no-infer", "--termination"];
    assert_eq!(failures(&flags, text), NONE);
    assert!(super::run("verify", &flags, text).out.contains(":1:31: passed over"));
    assert_eq!(failures(&flags, &text.replace("n >= 0", "n >= -1")), ["3 invariant-entry invalid"]);
    assert_eq!(failures(&flags, &text.replace("n - i", "i")), ["3 variant invalid"]);
}

#[test]
fn an_imp_procedure_is_called_by_its_contract_alone() {
    let text =
        "proc next(n: int) returns (r: int) requires n >= 0 ensures r > n begin r = n + 1; end
        var a: int; begin a = next(4);
        assert a > 4; end";
    assert_eq!(failures(&[], text), NONE);
    assert_eq!(failures(&[], &text.replace("a > 4", "a == 5")), ["3 assertion invalid"]);
    assert_eq!(failures(&[], &text.replace("n + 1", "n")), ["1 postcondition invalid"]);
}
