//! What `verify` proves and refutes with nothing installed.

use serde_json::json;

use super::{NONE, SUM, branches, failures, run, unproved};
use crate::binary::Folder;

const PLAIN: &[&str] = &["--no-infer"];

#[test]
fn polynomial_invariants_are_proved() {
    assert_eq!(failures(PLAIN, SUM), NONE);
    let root = "
        predicate below(r, n) := r * r <= n;
        [ 0 <= n ] r := 0; next := 1;
        while next <= n do [ below(r, n) /\\ next = (r + 1) * (r + 1) ]
          next := next + 2 * r + 3; r := r + 1
        done
        [ below(r, n) /\\ ~below(r + 1, n) ]";
    assert_eq!(failures(PLAIN, root), NONE);
    let product = "
        [ a = x /\\ b = y /\\ 0 <= b /\\ p = 0 ]
        while b > 0 do [ p + a * b = x * y /\\ 0 <= b ]
          if b % 2 = 1 then p := p + a fi; a := 2 * a; b := b / 2
        done
        [ p = x * y ]";
    assert_eq!(failures(PLAIN, product), NONE);
}

#[test]
fn an_invalid_condition_has_its_place_and_values() {
    let found = unproved(PLAIN, "x := 0;\nwhile x < 10 do [ x <= 10 ] x := x + 2 done");
    let expected = json!({ "kind": "invariant-preserved", "line": 2, "column": 19, "status": "invalid",
        "values": { "x": "11" }, "from": { "x": "9" } });
    assert_eq!(found, [expected]);
    assert_eq!(failures(PLAIN, &SUM.replace("s = 0", "s = 1")), ["3 invariant-entry invalid"]);
    assert_eq!(
        failures(&[], &SUM.replace("k + s", "k + s + 1")),
        ["3 invariant-preserved invalid"]
    );
}

#[test]
fn a_decorated_program_states_its_invariant_around_the_loop() {
    let text = "{{ A = a }} ->>
        {{ A + 0 * d = a }}
        Q := 0
        {{ A + Q * d = a }};
        while d <= A do
          {{ A + Q * d = a /\\ d <= A }} ->> {{ (A - d) + (Q + 1) * d = a }}
          A := A - d; Q := Q + 1
          {{ A + Q * d = a }}
        end
        {{ A + Q * d = a /\\ A < d }}";
    assert_eq!(failures(PLAIN, text), NONE);
    // The weaker invariant that an analysis adds does not displace it.
    let annotated = run("analyze", &["--format=annotated", "--domain=sign"], text).out;
    assert!(annotated.contains(" inv "), "{annotated}");
    assert_eq!(failures(PLAIN, &annotated), NONE);
    assert_eq!(
        failures(PLAIN, &text.replace("Q := Q + 1", "Q := Q + 2")),
        ["8 annotation invalid"]
    );
}

#[test]
fn each_number_setting_has_its_meaning() {
    let text = "x := 2; x := x - 3;\n[ x = 0 ]";
    assert_eq!(failures(&["--numbers", "nat"], text), NONE);
    assert_eq!(failures(&["--numbers", "int"], text), ["2 annotation invalid"]);
    assert_eq!(failures(&["--numbers", "nat-strict"], text), ["1 underflow invalid"]);
    let text = "assume x = -7; [ x / 2 = -4 ]\n[ x / -2 = 3 ]";
    assert_eq!(failures(&["--division", "floor"], text), NONE);
    assert_eq!(failures(&["--division", "truncate"], text), ["1 annotation invalid"]);
    assert_eq!(failures(&["--division", "euclid"], text), ["2 annotation invalid"]);
    assert_eq!(failures(&["--unset", "zero"], "skip; [ x = 0 ]"), NONE);
    assert_eq!(failures(&[], "skip; [ x = 0 ]"), ["1 annotation invalid"]);
}

#[test]
fn break_continue_and_halt_take_their_own_ways() {
    let text = "i := 0;
        while true do [ i <= 9 ]
          if i = 9 then break fi;
          if stop > 0 then i := 50; halt fi;
          i := i + 1; if i < 5 then continue fi;
          [ 5 <= i ]
        done
        [ i = 9 ]";
    assert_eq!(failures(PLAIN, text), NONE);
    assert_eq!(failures(PLAIN, &text.replace("halt", "break")), ["8 annotation invalid"]);
    assert_eq!(
        failures(PLAIN, &text.replace("halt", "continue")),
        ["2 invariant-preserved invalid"]
    );
}

#[test]
fn inference_fills_in_and_strengthens_invariants() {
    let missing = "x := 0; y := 0; while x < 10 do x := x + 1; y := y + 2 done\n[ y = 20 ]";
    assert_eq!(failures(PLAIN, missing), ["2 annotation invalid"]);
    assert_eq!(failures(&[], missing), NONE);
    assert!(run("verify", &[], missing).out.contains("a.imp:1:17: inferred: "));
    let weak = SUM.replace("le(k, n) /\\", "");
    assert_eq!(failures(PLAIN, &weak), ["6 annotation invalid"]);
    assert_eq!(failures(&[], &weak), NONE);
}

#[test]
fn a_failing_run_can_be_replayed() {
    let folder = Folder::new().file("a.imp", "havoc x; y := x * 3;\n[ y != 12 ]");
    let ran = folder.run(["verify", "a.imp"]);
    assert!(ran.out.contains("false with y = 12, starting from x = 4"), "{ran:#?}");
    assert!(ran.out.contains("impcheck run a.imp --inputs=4"), "{ran:#?}");
    assert_eq!(folder.run(["run", "a.imp", "--inputs=4"]).status, 1);
}

#[test]
fn what_cannot_be_stated_or_decided_is_unknown() {
    let text = "x := 1; while x < 9 do [ odd(x) ] x := x + 2 done\n[ x = 9 ]";
    assert_eq!(failures(PLAIN, text), ["1 annotation unknown", "2 annotation unknown"]);
    assert!(run("verify", &[], text).out.contains("`odd` is not defined"));
    let cubes = "assume x > 0 && y > 0 && z > 0; [ x * x * x + y * y * y != z * z * z ]";
    assert_eq!(failures(PLAIN, cubes), ["1 annotation unknown"]);
}

#[test]
fn run_time_checks_are_conditions_unless_they_are_assumed() {
    let text = "y := 10 / x;\nassert y > 0;\n[ x != 0 /\\ y >= 1 ]";
    assert_eq!(failures(PLAIN, text), ["1 division-by-zero invalid", "2 assertion invalid"]);
    assert_eq!(failures(&["--annotations-only"], text), NONE);
}

#[test]
fn conditions_grow_linearly_with_branches_in_a_row() {
    for flags in [&["--show-conditions"][..], &["--emit", "smtlib"]] {
        let [small, large] = [25, 100].map(|count| run("verify", flags, &branches(count)));
        assert_eq!((large.status, &*large.errors), (0, ""));
        assert!(
            large.out.len() < 5 * small.out.len(),
            "{} and {}",
            small.out.len(),
            large.out.len()
        );
    }
    assert_eq!(
        failures(PLAIN, &branches(100).replace("100 <= x", "101 <= x")),
        ["102 annotation invalid"]
    );
}

#[test]
fn branches_that_depend_on_each_other_are_not_enumerated() {
    let saturate =
        format!("assume x <= 50;\n{}[ x <= 50 ]", "if x < 50 then x := x + 1 fi;\n".repeat(60));
    assert_eq!(failures(PLAIN, &saturate), NONE);
    let maximum =
        format!("m := a;\n{}[ m >= a ]", "havoc b; if b > m then m := b fi;\n".repeat(60));
    assert_eq!(failures(PLAIN, &maximum), NONE);
}

#[test]
fn shown_conditions_are_the_textbook_ones() {
    let ran = run(
        "verify",
        &["--show-conditions"],
        "[ x = 0 ] while x < 9 do [ x <= 9 ] x := x + 1 done [ x = 9 ]",
    );
    assert!(ran.out.contains("x == 0 && x#2 <= 9 && x#2 < 9 ==> x#2 + 1 <= 9"), "{ran:#?}");
}

#[test]
fn a_jump_into_a_loop_brings_its_own_values() {
    let text = "int any(void);
        int main(void) {
          int k = 1, i = 0;
          if (any()) { k = 2; goto inside; }
          while (i < 9) { assert(k == 1); inside: i++; }
          assert(k <= 2);
        }";
    for text in [
        text.to_owned(),
        text.replace(
            "if (any()) { k = 2; goto inside; }",
            "if (any()) {} else { k = 2; goto inside; }",
        ),
    ] {
        assert_eq!(failures(&["--language", "c"], &text), ["5 assertion invalid"]);
    }
}
