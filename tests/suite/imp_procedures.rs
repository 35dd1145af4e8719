//! Procedures and contracts in IMP, and the notations that came with them.

use impcheck::{Conversion, ConvertError, Ending, Options, RunOptions, Verdict};

use crate::annotated_imp::check_round_trip;
use crate::binary::{Folder, Ran};
use crate::convert::{NOTATIONS, assert_same_outcomes};
use crate::imp_syntax::{check_runs, mistakes, run_with};
use crate::random_imp::{program_with_calls, read, run_options};
use crate::semantics::assert_agreement;
use crate::simplify::simplified;
use crate::soundness::{check_counterexamples, check_run, seeds};

/// Each leaves 6 in `s`.
const TRIANGLES: [&str; 9] = [
    "/* sums /* nested */ */ proc up(n:int) returns (t:int) var m:int;
     begin if n <= 0 then t = 0; else m = n - 1; t = up(m); t = t + n; endif; end
     var s:int; begin s = up(3); if brandom and s < 0 then fail; endif; end",
    "up(n) { var t; t = 0; while (n) { t = t + n; n = n - 1; } return t; }
     main() { var s; s = up(3); if (s == 0) error 1; output s; return 0; }",
    "fun up(n) { if n = 0 then { return 0; } else { return n + up(n - 1); }; }
     fun main() { var s; s := up(3); output s; return 0; }",
    "begin proc up(val n, res t) is^1 if [n = 0]^2 then [t := 0]^3
     else ([call up(n - 1, t)]^4_5; [t := t + n]^6) end^7; [call up(3, s)]^8_9 end",
    "s := 0; n := 3; for k := 1 to n do (s := s + k; n := 0)",
    "s := 0; for k := 3 downto 1 do s := s + k od",
    "s := 0; k := 0; repeat k := k + 1; s := s + k until k = 3",
    "fun up(n) decreases n { t := 0; while (n > 0) inv t >= 0 decreases n, 0 { t += n; n -= 1; } return t; }
     s := up(3)",
    "proc two(n) returns (p, q) requires n > 0 ensures p + q = 2 * n begin p := n + 1; q := n - 1 end
     (u, v) := two(3); s := u + v",
];

fn programs(random: u64) -> impl Iterator<Item = String> {
    TRIANGLES.into_iter().map(String::from).chain((0..random).map(program_with_calls))
}

fn command(arguments: &[&str], text: &str) -> Ran {
    Folder::new().run_with_input(arguments.iter().chain(&["-"]), text)
}

#[test]
fn each_notation_computes_its_sum() {
    for text in TRIANGLES {
        let state = run_with(text, &[]);
        assert!(state.split(' ').any(|binding| binding == "s=6"), "{state} from {text}");
    }
}

#[test]
fn arguments_pass_by_value_and_variables_are_private() {
    check_runs(&[
        ("proc p(x) begin x := 9; y := 9 end x := 1; y := 2; call p(x)", "x=1 y=2"),
        ("proc p() begin halt end x := 1; call p(); x := 2", "x=1"),
        ("proc p(x) pre x > 0 begin skip end call p(0)", "Assertion"),
        ("proc p(x) returns (y) post y = x begin x := x + 1; y := x end z := p(0)", "Assertion"),
        ("pre n > 0 post n = 1 n := 1", "Blocked"),
        ("var k:int; begin fail; end", "Assertion"),
    ]);
    assert_eq!(run_with("main(n) { var m; return n - m; }", &[7, 2]), "m=2 n=7 result=5");
}

#[test]
fn bad_calls_are_named_with_their_place() {
    let twice = "fun twice(n) { return 2 * n; }\n";
    for (call, mistake) in [
        ("x := twice(1, 2)", "2:6: `twice` takes 1 argument, not 2"),
        ("x := twise(1)", "2:6: there is no procedure `twise`"),
        ("(x, y) := twice(1)", "2:11: `twice` has 1 result, not 2"),
        ("fun twice(n) { return n; }", "2:5: `twice` is defined twice"),
        ("x := 1; return x", "2:9: this `return` is in no procedure"),
    ] {
        assert_eq!(mistakes(&format!("{twice}{call}")), [mistake]);
    }
}

#[test]
fn what_imp_lacks_is_refused_by_name() {
    for (text, mistake) in [
        ("var r:real; begin r = 1; end", "1:7: reals"),
        ("main() { var p; p = alloc 1; return 0; }", "1:21: pointers"),
        ("main() { var p, x; x = *p; return x; }", "1:24: pointers"),
        ("main() { var r; r = {f: 1}; return 0; }", "1:21: records"),
        ("id(x) { return x; } main() { var f; f = id; return 0; }", "1:41: function values"),
    ] {
        assert_eq!(mistakes(text), [format!("{mistake} are not supported")]);
    }
    assert_eq!(read(TRIANGLES[0]).convert(Conversion::Coq), Err(ConvertError::BeyondWhileLanguage));
    let exported = command(&["verify", "--emit", "coq"], TRIANGLES[0]);
    assert!(exported.status == 2 && exported.errors.contains("procedures"), "{exported:?}");
}

#[test]
fn endless_recursion_stops_at_its_call() {
    let text = "fun down(n) {\n  return down(n - 1);\n}\nx := down(0)";
    for semantics in [&[][..], &["--semantics", "big-step"], &["--semantics", "stack"]] {
        let ran = command(&[&["run", "--format", "json"], semantics].concat(), text);
        assert_eq!((ran.status, &ran.json()["line"]), (1, &2.into()), "{ran:?}");
    }
}

#[test]
fn all_semantics_agree() {
    let mut finished = 0;
    for (seed, text) in (0..).zip(programs(200)) {
        let program = read(&text);
        for options in (0..3).map(|run| run_options(seed * 3 + run)) {
            finished += usize::from(assert_agreement(&program, &options) == Ending::Finished);
        }
    }
    assert!(finished > 60, "{finished}");
}

#[test]
fn no_run_contradicts_an_analysis() {
    let mut states = 0;
    for (seed, text) in (0..).zip(programs(seeds(40))) {
        let mut options = Options::default();
        options.domain = ["interval", "octagon", "polyhedra", "auto"][seed as usize % 4].into();
        options.budget = 100;
        let (program, context) = (read(&text), format!("{}:\n{text}", options.domain));
        let analysis = program.analyze(&options).unwrap();
        check_counterexamples(&analysis, &context);
        states += (0..6)
            .map(|run| check_run(&analysis, &run_options(seed * 8 + run), &context).0)
            .sum::<usize>();
    }
    assert!(states > 1000, "{states}");
}

#[test]
fn annotating_keeps_the_meaning() {
    for (seed, text) in (0..).zip(programs(seeds(40))) {
        check_round_trip(&text, ["interval", "octagon"][seed as usize % 2], seed);
    }
}

#[test]
fn converting_and_simplifying_keep_the_meaning() {
    let mut compared = 0;
    for (index, text) in programs(seeds(40)).enumerate() {
        compared += simplified(&text, "interval").1;
        let program = read(&text);
        // The bound of a `for … to` may become a variable of the new text.
        if !text.contains(" to ") {
            let converted = program.convert(NOTATIONS[index % NOTATIONS.len()]);
            let converted = converted.unwrap_or_else(|why| panic!("{why}\n{text}"));
            compared += assert_same_outcomes(&program, &read(&converted));
        }
    }
    assert!(compared > 400, "{compared}");
}

#[test]
fn a_counterexample_passes_through_calls() {
    let program = read("fun gap(a, b) { return a - b; } input x; y := 100 / gap(x, 17)");
    let analysis = program.analyze(&Options::default()).unwrap();
    let mut run = RunOptions::default();
    run.inputs = vec![17.into()];
    assert_eq!(analysis.checks()[0].verdict, Verdict::Violated { inputs: run.inputs });
}

#[test]
fn verify_uses_contracts_and_not_bodies() {
    let double = |post: &str, claim: &str| {
        let text = format!(
            "proc double(n) returns (d) pre n >= 0 post {post}
             begin if n = 0 then d := 0 else d := double(n - 1); d := d + 2 fi end
             input x; assume x >= 0; y := double(x); assert {claim}"
        );
        command(&["verify"], &text).status
    };
    assert_eq!(double("d = 2 * n", "y = x + x"), 0);
    assert_eq!(double("d = 2 * n + 1", "y > 0"), 1);
    assert_eq!(double("d >= 0", "y = x + x"), 1);
    let count = "proc count(n) returns (k) pre n >= 0 post k = n begin k := 0;
        while n > 0 inv k + n = old(n) and n >= 0 do n := n - 1; k := k + 1 od end";
    assert_eq!(command(&["verify"], count).status, 0);
    assert_eq!(command(&["verify"], &format!("{count} z := count(-1)")).status, 1);
}

#[test]
fn a_summary_relates_results_to_arguments() {
    let text = "fun add(a, b) { if (b <= 0) { return a; } b := b - 1; return add(a, b) + 1; }
        fun idle() { skip }
        input x, y; assume y >= 0; z := add(x, y); if z < x then fail";
    let ran = command(&["analyze", "--format", "json"], text).json();
    let procedures = &ran["files"][0]["procedures"];
    assert_eq!((&procedures[0]["pre"], &procedures[1]["pre"]), (&"b >= 0".into(), &"false".into()));
    assert!(procedures[0]["post"].as_str().unwrap().contains("result == a + b"), "{procedures}");
    let full = command(&["analyze"], text).out;
    assert!(full.contains("add(a, b) returns (result)\n  is called with b >= 0\n"), "{full}");
    assert_eq!(
        ran["files"][0]["diagnostics"].as_array().unwrap().len(),
        1,
        "`idle`, and not `fail`"
    );
}
