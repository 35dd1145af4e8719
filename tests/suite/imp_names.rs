//! A name is read as its author means it, or is refused. Stored programs keep their reading.

use impcheck::domains::Interval;
use impcheck::{Options, Program, ReadOptions, RunOptions, Source};

use crate::annotated_imp::{annotate, check_round_trip};
use crate::binary::Folder;
use crate::imp_syntax::{check_runs, mistakes, run_with};
use crate::random_imp::read;

const PINNED: &str = "// impcheck: annotated, numbers = int, division = truncate, unset = any\n";

#[test]
fn each_use_of_an_input_word_reads_a_number() {
    for word in ["input", "read", "random", "rand", "nondet", "unknown"] {
        let text = format!("a := {word}; b := {word} - a");
        assert_eq!(run_with(&text, &[3, 10]), "a=3 b=7", "{word}");
    }
    let program = read("k := input; while (k != 0) { k := input }");
    let analysis = program.analyze(&Options::default()).unwrap();
    assert!(analysis.diagnostics().is_empty() && analysis.exit().is_reachable());
}

#[test]
fn an_input_word_that_is_used_as_a_variable_is_one() {
    for (text, state) in [
        ("a := input; b := input; input := 0", "a=3 b=3 input=0"),
        ("int input; a := input", "a=0 input=0"),
        ("[ input > 0 ] a := input + input", "a=6 input=3"),
    ] {
        assert_eq!(run_with(text, &[3, 10]), state);
    }
    let text = "a := input; b := input";
    let set = Folder::new().run_with_input(["run", "--set", "input=4", "-"], text);
    assert!(set.out.contains("a = 4") && set.out.contains("b = 4"), "{set:?}");
    let mut ranged = ReadOptions::default();
    ranged.input_ranges.insert("input".into(), Interval::between(5, 9));
    let outcome =
        Program::read(Source::new("", text), &ranged).unwrap().run(&RunOptions::default());
    assert_eq!((outcome.state.len(), outcome.defaulted_choices), (3, 1));
}

#[test]
fn an_annotated_program_records_which_words_read() {
    let text = "a := input; b := input";
    assert!(annotate(&read(text), "interval").lines().next().unwrap().ends_with("reads = input"));
    check_round_trip(text, "polyhedra", 1);
    assert_eq!(run_with(&format!("{PINNED}{text}"), &[3, 10]), "a=3 b=3 input=3");
}

#[test]
fn a_decrement_in_an_expression_and_a_string_are_refused() {
    let decrement = "`--` cannot change a variable inside an expression";
    assert_eq!(mistakes("k = 4;\nm = --k;"), [format!("2:5: {decrement}")]);
    assert_eq!(mistakes("k = 4;\nm = k-- - 1;"), [format!("2:5: {decrement}")]);
    assert_eq!(mistakes("k = 4;\nprint(\"sum\");"), ["2:7: strings are not supported"]);
    check_runs(&[
        ("k = 4; m = -(-k); n = 1 - -k", "k=4 m=4 n=5"),
        ("\"k\" := 4; print \"k\"", "k=4"),
        (&format!("{PINNED}k = 4; m = --k"), "k=4 m=4"),
    ]);
}

#[test]
fn an_annotation_that_looks_like_a_block_says_so() {
    let help = |text: &str| Folder::new().run_with_input(["check", "-"], text).out;
    assert!(help("k = 1;\n{ k = 2 + 1 };\nprint k").contains("`{ k = 2 + 1; }` would be a block"));
    assert!(!help("k = 1;\n{ k = 2 && k > 0 };\nprint k").contains("would be a block"));
}

#[test]
fn the_words_of_procedures_are_names_in_a_while_program() {
    check_runs(&[
        ("repeat := 1; until := 2; post := repeat + until", "post=3 repeat=1 until=2"),
        ("return = 1; fail = 2; proc = fail; to = return", "fail=2 proc=2 return=1 to=1"),
        ("/* a /* b */ x := 1 // */", "x=1"),
    ]);
}
