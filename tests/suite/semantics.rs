//! The four semantics: the texts' worked results, their agreement, their traces and their limits.

use std::collections::BTreeSet;

use impcheck::domains::{Int, Interval};
use impcheck::{Ending, Program, ReadOptions, RunOptions, Semantics, Source};
use serde_json::json;

use crate::binary::{Folder, Ran};
use crate::random_imp::{self, read, run_options};

const ALL: [Semantics; 4] =
    [Semantics::BigStep, Semantics::SmallStep, Semantics::Denotational, Semantics::Stack];
const NAMES: [&str; 4] = ["big-step", "small-step", "denotational", "stack"];

const BERTOTS_SUM: &str = "x := 0; y := 0; while x < 10 do x := x + 1; y := x + y done";

/// What the random programs lack.
pub const ODD_PROGRAMS: [&str; 12] = [
    "",
    "variables x 0 9 y minfty pinfty z -2 in while x < y do [x <= y + 9] x := x + 1 done end",
    "int a, b = a + 2, c; print a, b, c; print_all; { a = any; { } } print_all",
    "{{ X = 2 /\\ Y < 5 }} X ::= X - Y {{ X <= 2 }} ->> {{ sorted X /\\ 1 / 0 = Z }}",
    "[ unknown_thing(q) ] x := q; [ between(0, 5, x) ]; assert 0 <= x < 3",
    "predicate p(x) := q(x + 1, y); predicate q(y, x) := y > x; y := 3; if p(z) then x := 1 fi",
    "for (int i = 0, j = 9; i < j; i++, j--) { if (i == 1) continue; if (any) break; print i; }",
    "i := 0; while i < 4 inv i <= n inv [ i >= 0 ] do i += 1; continue; i := 9 od",
    "x := 1; continue; x := 2",
    "x := 3; x := rand(5, y); y := [-oo, x]",
    "done := 1; \"if\" := done + 1; any := \"if\"; é' := any * any; x := ?",
    "skip; [ x > 0 ]; while x < 3 do skip; [ x = 1 ]; x := x + 1 done",
];

fn run(text: &str, flags: &[&str]) -> Ran {
    Folder::new().run_with_input(["run", "-"].iter().chain(flags), text)
}

#[track_caller]
pub fn assert_agreement(program: &Program, options: &RunOptions) -> Ending {
    let expected = program.run(options);
    for semantics in ALL {
        let outcome = program.run_by(semantics, options).unwrap();
        // Only the price of arithmetic on large numbers may differ.
        let is_costly = expected.state.iter().any(|(_, value)| value.bits() > 200);
        if !(is_costly && [outcome.ending, expected.ending].contains(&Ending::OutOfFuel)) {
            assert_eq!(outcome, expected, "{semantics:?}\n{}", program.source().main().text());
        }
    }
    expected.ending
}

#[test]
fn all_semantics_agree_on_random_programs() {
    let mut endings = BTreeSet::new();
    for seed in 0..400 {
        let program = read(&random_imp::program(seed));
        for run in 0..4 {
            let mut options = run_options(seed * 4 + run);
            options.inputs.truncate([30, 30, 2, 0][run as usize]);
            endings.insert(match assert_agreement(&program, &options) {
                Ending::Failed(kind, _) => format!("{kind:?}"),
                other => format!("{other:?}"),
            });
        }
    }
    for ending in
        ["Finished", "Blocked", "OutOfFuel", "Assertion", "DivisionByZero", "Underflow", "Unset"]
    {
        assert!(endings.contains(ending), "no run was {ending}");
    }
}

#[test]
fn all_semantics_agree_on_rare_constructs_presets_and_input_ranges() {
    let mut ranged = ReadOptions::default();
    ranged.input_ranges.insert("y".into(), Interval::between(2, 30));
    for text in ODD_PROGRAMS {
        let with_range = Program::read(Source::new("test.imp", text), &ranged).unwrap();
        for program in [read(text), with_range] {
            for seed in 0..40 {
                let mut options = run_options(seed);
                options.fuel = if seed % 4 == 0 { seed / 4 } else { options.fuel };
                options.set.extend((seed % 3 == 0).then(|| ("y".into(), Int::new(4))));
                assert_agreement(&program, &options);
            }
        }
    }
}

#[test]
fn each_semantics_gives_the_results_of_the_texts() {
    let sum = r#""n" ::= 10 ;; "i" ::= 1 ;; "sum" ::= 0 ;;
        while ("i" <' "n" +' 1) ("sum" ::= "sum" +' "i" ;; "i" ::= "i" +' 1)."#;
    let nested_break = "X ::= 0;; Y ::= 1;;
        WHILE 0 <> Y DO WHILE TRUE DO BREAK END;; X ::= 1;; Y ::= Y - 1 END";
    for (text, state) in [
        (BERTOTS_SUM, json!({"x": "10", "y": "55"})),
        (sum, json!({"i": "11", "n": "10", "sum": "55"})),
        (nested_break, json!({"X": "1", "Y": "0"})),
    ] {
        for name in NAMES {
            let ran = run(text, &["--semantics", name, "--format", "json"]);
            assert_eq!(ran.json(), json!({"status": "finished", "state": state}), "{name}");
        }
    }
}

#[test]
fn the_derivation_of_the_sum_has_bertots_shape() {
    let ran = run("while x < 10 do x := x + 1; y := x + y done", &["--trace", "--set", "x=0,y=0"]);
    let on_statements = ran.out.lines().filter(|line| line.contains("⇓ {"));
    let shape: Vec<(usize, &str)> = on_statements
        .map(|line| {
            let (margin, rest) = line.split_once('[').unwrap();
            assert!(!rest.starts_with("while") || rest.ends_with("⇓ {x = 10, y = 55}"), "{line}");
            (margin.chars().count() / 2, rest.split_once(']').unwrap().0)
        })
        .collect();
    let round = |n| [(n, "while-true"), (n + 1, "seq"), (n + 2, "assign"), (n + 2, "assign")];
    assert_eq!(shape, Vec::from_iter((0..10).flat_map(round).chain([(10, "while-false")])));
}

#[test]
fn a_derivation_in_latex_keeps_names_as_text() {
    let out = run("a_b := 7 % 2", &["--format", "latex"]).out;
    assert!(out.starts_with("\\documentclass") && out.ends_with("\\end{document}\n"), "{out}");
    assert!(out.contains(
        r"\Code{a\symbol{95}b := 7 \symbol{37} 2}, \sigma_{0} \rangle \Downarrow \sigma_{1}"
    ));
    assert_eq!(out.matches("\\Rule{").count(), 4, "two numbers, the remainder and the assignment");
    let endless = run("while true do skip od", &["--format", "latex", "--fuel", "9999"]);
    assert_eq!(endless.status, 1);
    assert!(endless.out.contains("\\vdots") && endless.out.contains("out of fuel"));
    assert_eq!(run("skip", &["--format", "latex", "--semantics", "stack"]).status, 2);
}

#[test]
fn small_steps_show_each_configuration() {
    let ran = run(
        "while true do x := 1; break; x := 2 od; y := 1 / 0",
        &["--semantics", "small-step", "--trace"],
    );
    let steps: Vec<&str> = ran.out.lines().skip(1).take(4).collect();
    let rest = "while true do x := 1; break; x := 2 od; y := 1 / 0";
    assert_eq!(
        steps,
        [
            &format!("[while-true]  → ⟨x := 1; break; x := 2; {}…, {{}}⟩", &rest[..49]),
            &format!("[assign]      → ⟨break; x := 2; {rest}, {{x = 1}}⟩"),
            "[break]       → ⟨y := 1 / 0, {x = 1}⟩",
            "              → error",
        ]
    );
}

#[test]
fn approximations_are_undefined_until_the_loop_ends() {
    let ran = run(BERTOTS_SUM, &["--semantics", "denotational", "--trace"]);
    let chain: Vec<&str> = ran.out.lines().filter(|line| line.starts_with("  F^")).collect();
    assert!(chain[..11].iter().all(|line| line.ends_with("undefined")), "{chain:#?}");
    assert_eq!(chain[11..], ["  F^11(⊥) σ = {x = 10, y = 55}"]);
}

#[test]
fn the_stack_code_of_the_text_gives_twelve() {
    let text = "x := (2*3)+(3*(4-2))";
    let listing = Folder::new().run_with_input(["compile", "-"], text).out;
    let code: Vec<&str> = listing.lines().skip(1).map(str::trim).collect();
    assert_eq!(
        code.join("; "),
        "push 2; push 3; mul; push 3; push 4; push 2; sub; mul; add; store x; halt"
    );
    let trace = run(text, &["--semantics", "stack", "--trace"]).out;
    let stacks = trace.lines().filter_map(|line| Some(&line[line.find('[')?..=line.find(']')?]));
    assert_eq!(
        stacks.collect::<String>(),
        "[2][3, 2][6][3, 6][4, 3, 6][2, 4, 3, 6][2, 3, 6][6, 6][12][][]"
    );
    assert!(trace.ends_with("x = 12\n"));
}

/// A test's thread has a small stack.
#[test]
fn long_runs_and_long_programs_use_constant_stack() {
    for text in ["i := 0; while i < 100000 do i := i + 1 od".into(), "i := 1;\n".repeat(20_000)] {
        assert_eq!(assert_agreement(&read(&text), &RunOptions::default()), Ending::Finished);
    }
}

#[test]
fn limits_are_reported_as_limits() {
    let squares = read("x := 3; while true do x := x * x od");
    assert_eq!(assert_agreement(&squares, &RunOptions::default()), Ending::TooLarge);
    for name in NAMES {
        let flags = ["--semantics", name, "--trace", "--fuel", "30000", "--format", "json"];
        let ran = run("while true do skip od", &flags);
        let document = ran.json();
        assert_eq!((ran.status, &document["status"]), (1, &json!("out-of-fuel")));
        let trace = document["trace"].as_array().unwrap();
        assert!(trace.len() <= 10_001, "{name}");
        assert!(trace.last().unwrap().as_str().unwrap().contains("the trace is cut"), "{name}");
    }
}

#[test]
fn c_is_refused_by_name() {
    let folder = Folder::new().file("a.c", "int main(void) { return 0; }");
    for command in
        ["run --semantics stack", "run --trace", "compile", "simplify", "convert --to sf"]
    {
        let ran = folder.run(command.split(' ').chain(["a.c"]));
        assert_eq!((ran.status, &*ran.out), (2, ""));
        assert!(ran.errors.contains("works on IMP only, and a.c is read as C"), "{ran:?}");
    }
}
