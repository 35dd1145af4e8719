//! Annotated IMP is the same program, and says only what is true of it.

use impcheck::{Ending, Options, Program};

use crate::random_imp::{self, read};
use crate::soundness::seeds;

pub fn annotate(program: &Program, domain: &str) -> String {
    let mut options = Options::default();
    options.domain = domain.to_owned();
    options.counterexamples = false;
    options.budget = 1_000;
    program.analyze(&options).unwrap().annotated()
}

/// The annotated program, without its first line.
fn body(text: &str, domain: &str) -> String {
    annotate(&read(text), domain).split_once('\n').unwrap().1.to_owned()
}

/// Checks that the annotated `text` keeps the text, runs alike, and takes no more annotations.
pub fn check_round_trip(text: &str, domain: &str, seed: u64) {
    let original = read(text);
    let annotated = annotate(&original, domain);
    let mut rest = annotated.chars();
    assert!(text.chars().all(|character| rest.any(|it| it == character)), "{annotated}");
    let again = read(&annotated);
    assert_eq!(again.settings(), original.settings());
    assert_eq!(annotate(&again, "sign"), annotated);
    for options in (0..6).map(|run| random_imp::run_options(seed * 8 + run)) {
        let [before, after] = [&original, &again].map(|program| {
            let mut outcome = program.run(&options);
            let failure = match outcome.ending {
                Ending::Failed(kind, span) => Some((kind, program.source().text(span))),
                _ => None,
            };
            if failure.is_some() {
                outcome.ending = Ending::Finished;
            }
            (failure, outcome)
        });
        if !matches!(before.1.ending, Ending::OutOfFuel) && after.1.ending != Ending::OutOfFuel {
            assert_eq!(
                before, after,
                "{domain}, seed {seed}, on {:?}:\n{annotated}",
                options.inputs
            );
        }
    }
}

#[test]
fn random_programs_keep_their_meaning() {
    let domains: Vec<_> =
        impcheck::domains::names().chain(["interval+congruence", "auto"]).collect();
    for seed in 0..seeds(50) * 3 {
        check_round_trip(&random_imp::program(seed), domains[seed as usize % domains.len()], seed);
    }
}

#[test]
fn awkward_layouts_keep_their_meaning() {
    let texts = [
        "",
        "{}",
        "x := 0; while x < 5 inv x <= 5 do x := x + 1 od; while (x < 7) inv [x > 0] x := x + 1",
        "x ::= 0 ;; while (x < 5) {{ x <= 5 }} x ::= x + 1 ;; while (x < 9) (x ::= x + 1)",
        "x = 0; if (x < 1) { x = 1 } else { [x > 0] } while (x < 3) { x = x + 1 }",
        "x:=0;while x<3 do x:=x+1;x:=x",
        "x := 0; { x = 0 } if (x < 1) x := 1 else x := 2; while (x < 5) x := x + 1",
        "x := 0; { x = 0 } while (x < 5) { x <= 5 } { x := x + 1 } // last",
        "x ::= 0 ;; while x < n (x ::= x + 1) ;; while (x < 9) x ::= x + 1.",
        "\"do\" ::= 1;; ite (\"do\" < 2) (y ::= 1) (y ::= 2)",
        "for (int i = 0; i < 3; i++) {} for (;;) break; for (; i < 9;) i++",
        "if a < 0 then x := 1 elif a < 5 then x := 2 else if a < 9 then x := 3 else x := 4 fi",
        "variables x 0 9 in while x < 20 [x < 21] do x := x + 1 done end",
        "x := 1; /* a\nb */ y := 2 /* c\nd */ // e\r\n",
        "<{ Y := 0; while Y < 5 /\\ Y < X do Y := Y + 1 end }>",
        "if a > 0 then x := 1 fi; done := 2; b := any; print x",
    ];
    for text in texts {
        ["interval", "polyhedra"].into_iter().for_each(|domain| check_round_trip(text, domain, 1));
    }
}

#[test]
fn annotations_stand_before_statements_at_loops_and_at_the_end() {
    let text = "n := 0; // start\nwhile n < 5 do\n  n := n + 1\ndone;\nif n < 0 then halt fi\n";
    let expected = "\
[true]
n := 0; // start
[n = 0]
while n < 5 do
  [0 <= n /\\ n <= 5]
  [0 <= n /\\ n <= 4]
  n := n + 1
done;
[n = 5]
if n < 0 then [false] halt fi
[n = 5]
";
    assert_eq!(body(text, "interval"), expected);
}

#[test]
fn annotations_follow_the_notation() {
    let last_line = |text: &str| body(text, "interval").lines().last().unwrap().to_owned();
    assert_eq!(last_line("x = 1; y = 2;"), "[x == 1 && y == 2]");
    assert_eq!(last_line("x := 1; { x ≠ 0 } y := 2"), "{ x = 1 ∧ y = 2 }");
    assert_eq!(last_line("\"x\" ::= 1 ;; \"y\" ::= 2"), "{{ \"x\" = 1 /\\ \"y\" = 2 }}");
    assert!(body("x := 1;\r\ny := 2\r\n", "interval").ends_with("y := 2\r\n[x = 1 /\\ y = 2]\r\n"));
}

#[test]
fn a_place_that_was_added_later_gets_its_annotation() {
    let edited = annotate(&read("x := 1"), "interval") + "\ny := 2; y := 3";
    assert!(annotate(&read(&edited), "interval").contains("y := 2; [x = 1 /\\ y = 2] y := 3"));
}
