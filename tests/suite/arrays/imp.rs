//! Arrays and quantifiers in IMP.

use impcheck::RunOptions;

use super::proves;
use crate::annotated_imp::check_round_trip;
use crate::binary::Folder;
use crate::convert::{NOTATIONS, assert_same_outcomes};
use crate::imp_syntax::{mistakes, run_with};
use crate::random_imp::{read, run_options};
use crate::semantics::assert_agreement;
use crate::simplify::simplified;

/// Each assertion holds.
const TEXTBOOK: [&str; 8] = [
    "input n; for i := 0 to n - 1 do a[i] := 7; assert forall k. 0 <= k < n -> a[k] = 7",
    "int a[]; input n, x; i := 0; while i < n and a[i] != x do i := i + 1 od;
     assert forall k. 0 <= k < i -> a[k] != x",
    "int a[]; input n; m := a[0]; i := 1; while i < n do if a[i] > m then m := a[i] fi; i := i + 1 od;
     assert ∀ k: 0 <= k and k < n -> a[k] <= m",
    "int a[]; input n, p; i := 0; l := 0; h := 0;
     while i < n do
       if a[i] < p then low[l] := a[i]; l := l + 1 else high[h] := a[i]; h := h + 1 fi; i := i + 1
     od;
     assert forall k. 0 <= k < l -> low[k] < p; assert forall k. 0 <= k < h -> high[k] >= p",
    "input n, p; j = 0; for (i = 0; i < n; i++) { if (a[i] < p) { t = a[i]; a[i] = a[j]; a[j] = t; j++; } }
     assert(forall k :: 0 <= k < j -> a[k] < p); assert(forall k :: j <= k < n -> a[k] >= p);",
    "input n; assume n >= 0; for i := 1 to n do a[i] := i; s := 0; for i := 1 to n do s := s + a[i];
     assert 2 * s = n * (n + 1)",
    "int a[]; input n; assume forall k. 0 <= k < n -> a[k] > 0; s := 0; for i := 0 to n - 1 do s := s + a[i];
     assert s >= n",
    "fun last(n) { for (i = 0; i <= n; i++) { a[i] = 0; a[i] += 2 * i; } return a[n]; }
     input n; assume n >= 0; assert last(n) = n + n",
];

#[test]
fn textbook_loops_are_proved() {
    let open: Vec<_> = TEXTBOOK.iter().filter(|text| !proves("test.imp", text)).collect();
    assert!(open.is_empty(), "{open:#?}");
}

#[test]
fn cells_start_as_variables_do() {
    let text = "a[-1] := 4; a[a[-1]] += 1; x := a[4] + a[4]";
    assert_eq!(run_with(text, &[10]), "a[-1]=4 a[4]=11 x=22");
    assert_eq!(
        run_with(&format!("// impcheck: unset = zero\n{text}"), &[10]),
        "a[-1]=4 a[4]=1 x=2"
    );
    assert_eq!(run_with(&format!("// impcheck: unset = error\n{text}"), &[10]), "Unset");
    let private =
        "fun f(n) { a[0] := n; if n > 0 then x := f(n - 1); return a[0]; } a[0] := 9; y := f(2)";
    assert_eq!(run_with(private, &[]), "a[0]=9 y=2");
}

#[test]
fn a_bracket_after_a_number_is_still_an_annotation() {
    assert_eq!(run_with("a := 1; x := a [x = 2]", &[]), "Assertion");
    assert_eq!(run_with("b[0] := 1; a := 1; x := a [x = b[0]]", &[]), "a=1 b[0]=1 x=1");
}

#[test]
fn misuses_are_named() {
    for (text, mistake) in [
        ("a[0] := 1; x := a", "1:17: `a` is an array, and needs an index"),
        ("a := 1; a[0] := 1", "1:9: `a` is a number here, and no array"),
        ("a[any] += 1", "1:3: this index would be evaluated twice; give it a variable first"),
        (
            "a[0] := 1; assert forall k. k < 9 -> a[k] = 1",
            "1:19: `k` needs a lower and an upper bound",
        ),
    ] {
        assert_eq!(mistakes(text), [mistake]);
    }
}

#[test]
fn a_long_quantifier_runs_out_of_fuel() {
    let mut options = RunOptions::default();
    options.fuel = 1000;
    let program = read("assert forall k. 0 <= k < 1000000000000000 -> k >= 0");
    assert_eq!(assert_agreement(&program, &options), impcheck::Ending::OutOfFuel);
}

#[test]
fn each_tool_keeps_the_meaning() {
    let exists = "a[1] := 5; if exists k. 0 < k <= 3 and a[k] = 5 then x := 1 + 1 else a[0 + 2]++";
    for (seed, text) in (0..).zip(TEXTBOOK.into_iter().chain([exists])) {
        let program = read(text);
        (0..4).for_each(|run| _ = assert_agreement(&program, &run_options(seed * 4 + run)));
        check_round_trip(text, "interval", seed);
        simplified(text, "interval");
        for notation in NOTATIONS {
            let converted = program
                .convert(notation)
                .unwrap_or_else(|why| panic!("{notation:?}: {why}\n{text}"));
            assert_same_outcomes(&program, &read(&converted));
        }
    }
}

#[test]
fn verify_proves_quantified_invariants() {
    let verify = |value: &str, flags: &[&str]| {
        let text = format!(
            "{{ n >= 0 }} i := 0;
             while i < n inv i <= n and forall k. 0 <= k < i -> a[k] = k * k do a[i] := {value}; i := i + 1 od
             {{ forall k. 0 <= k < n -> a[k] = k * k }}"
        );
        Folder::new().run_with_input(["verify", "-"].iter().chain(flags), &text)
    };
    for flags in [&[][..], &["--no-infer"]] {
        let (right, wrong) = (verify("i * i", flags), verify("i + i", flags));
        assert_eq!((right.status, wrong.status), (0, 1), "{right:?} {wrong:?}");
    }
}
