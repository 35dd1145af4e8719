//! The worked results of the chapter, and the laws that they illustrate.

use super::Strategy::{CallByName, CallByValue, FullBeta, NormalOrder};
use super::*;

const OMEGA: &str = "(λx.x x) (λx.x x)";
/// The argument that the chapter uses to tell the strategies apart, and its value.
const ARGUMENT: &str = "((λz.z) (λx.(λy.y) x))";
const VALUE: &str = "λx.(λy.y) x";

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

fn steps(text: &str, strategy: Strategy) -> Vec<String> {
    let mut seen = vec![];
    let end = reduce(&term(text), strategy, 100, |step| seen.push(step.term.to_string()));
    assert!(matches!(end, Conclusion::Result(_)), "{text}: {end:?}");
    seen
}

fn conclusion(text: &str, strategy: Strategy, fuel: u64) -> Conclusion {
    reduce(&term(text), strategy, fuel, |_| {})
}

#[test]
fn free_and_bound_variables() {
    let example = term("(λx.x) (λx.y)");
    assert_eq!(Vec::from_iter(example.free()), ["y".into()]);
    assert_eq!(Vec::from_iter(example.bound()), ["x".into()]);
}

#[test]
fn substitution_avoids_capture() {
    for (text, name, replacement, expected) in [
        ("(λx.x) (λx.y)", "y", "z", "(λx.x) (λx.z)"),
        ("λy.x", "x", "y", "λy'.y"),
        ("λy.x y", "x", "y", "λy'.y y'"),
        ("λx.x", "x", "y", "λx.x"),
        ("λy.x y y'", "x", "y", "λy''.y y'' y'"),
        ("λy.λy'.x y y'", "x", "y", "λy'.λy''.y y' y''"),
    ] {
        assert_eq!(term(text).substitute(name, &term(replacement)).to_string(), expected);
    }
}

#[test]
fn alpha_equivalence_renames_bound_variables_only() {
    for (a, b, expected) in [
        ("λx.x", "λy.y", true),
        ("(λx.x) (λy.y)", "(λz.z) (λz.z)", true),
        ("(λx.x) (λy.y)", "(λz.z) (λz'.z')", true),
        ("(λx.x) x", "(λy.y) x", true),
        ("(λx.x) x", "(λy.y) y", false),
        ("λx.λy.x", "λx.λx.x", false),
        ("λx.x", "λx.0", false),
    ] {
        assert_eq!(term(a).is_alpha_equivalent(&term(b)), expected, "{a} and {b}");
    }
}

#[test]
fn normal_order_takes_the_leftmost_outermost_redex() {
    assert_eq!(steps("(λx.x) y", NormalOrder), ["y"]);
    assert_eq!(steps("λx.(λy.x) z", NormalOrder), ["λx.x"]);
    assert_eq!(steps("(λx.x) ((λy.y) z)", NormalOrder), ["(λy.y) z", "z"]);
    assert_eq!(steps(ARGUMENT, NormalOrder), [VALUE, "λx.x"]);
    assert_eq!(
        steps("(λf.λx.f x) (λx.x) (λy.y)", NormalOrder),
        ["(λx.(λx.x) x) (λy.y)", "(λx.x) (λy.y)", "λy.y"]
    );
}

#[test]
fn call_by_name_passes_arguments_as_they_are() {
    assert_eq!(steps(ARGUMENT, CallByName), [VALUE]);
    assert_eq!(steps(&format!("(λx.λy.y) {ARGUMENT}"), CallByName), ["λy.y"]);
    assert_eq!(
        steps(&format!("(λx.x x) {ARGUMENT}"), CallByName),
        [
            &format!("(λz.z) ({VALUE}) {ARGUMENT}"),
            &format!("({VALUE}) {ARGUMENT}"),
            &format!("(λy.y) {ARGUMENT}"),
            &format!("(λz.z) ({VALUE})"),
            VALUE
        ]
    );
}

#[test]
fn call_by_value_reduces_arguments_first() {
    let by_value = |function| steps(&format!("{function} {ARGUMENT}"), CallByValue);
    assert_eq!(by_value("(λf.f)"), [&format!("(λf.f) ({VALUE})"), VALUE]);
    assert_eq!(by_value("(λx.λy.y)"), [&format!("(λx.λy.y) ({VALUE})"), "λy.y"]);
    assert_eq!(by_value("(λx.x x)").last().unwrap(), VALUE);
    assert!(steps("(λx.x) y", CallByValue).is_empty(), "a variable is not a value");
}

#[test]
fn full_beta_follows_every_way() {
    let mut edges = vec![];
    reduce(&term("(λx.f x) ((λy.y) z)"), FullBeta, 100, |step| {
        edges.push(format!("{} {} {}", step.from, step.to, step.term));
    });
    assert_eq!(edges, ["0 1 f ((λy.y) z)", "0 2 (λx.f x) z", "1 3 f z", "2 3 f z"]);
}

#[test]
fn a_reduction_that_does_not_end_has_no_result() {
    assert!(matches!(conclusion(OMEGA, NormalOrder, 1000), Conclusion::OutOfFuel));
    assert!(matches!(conclusion(OMEGA, FullBeta, 1000), Conclusion::NoNormalForm));
    let fixpoint = "(λf.(λx.f (x x)) (λx.f (x x))) (λx.x)";
    assert!(matches!(conclusion(fixpoint, NormalOrder, 1000), Conclusion::OutOfFuel));
    let unused = format!("(λx.λy.y) ({OMEGA})");
    assert!(matches!(conclusion(&unused, CallByValue, 1000), Conclusion::OutOfFuel));
    assert!(matches!(conclusion(&unused, CallByName, 1), Conclusion::Result(_)));
    let doubling = "(λx.λy.x x (y y)) (λx.λy.x x (y y)) z";
    assert!(matches!(conclusion(doubling, NormalOrder, 1000), Conclusion::TooLarge));
}

#[test]
fn mistakes_are_named_with_their_column() {
    let error = |text: &str| text.parse::<Term>().unwrap_err().to_string();
    assert_eq!(error(""), "column 1: expected a term, found the end");
    assert_eq!(error("(λx.x"), "column 6: expected `)`, found the end");
    assert_eq!(error("λ.x"), "column 2: expected the name of a parameter, found `.`");
    assert_eq!(error("x + y"), "column 3: expected the end of the term, found `+`");
    assert!(error(&"x ".repeat(100_000)).contains("nested 2000 deep"));
    assert_eq!(term(r"lambda f x. \y -> f x y").to_string(), "λf.λx.λy.f x y");
}

fn random_term(random: &mut fastrand::Rng, depth: u32) -> Term {
    let name = ["x", "y", "x'"][random.usize(..3)].into();
    match if depth == 0 { 0 } else { random.u8(..6) } {
        0 => Term::variable(name),
        1 | 2 => Term::abstraction(name, random_term(random, depth - 1)),
        _ => Term::application(random_term(random, depth - 1), random_term(random, depth - 1)),
    }
}

/// A captured variable would make two ways to reduce one term end differently.
#[test]
fn all_ways_reach_one_normal_form() {
    let mut compared = 0;
    for seed in 0..300 {
        let start = random_term(&mut fastrand::Rng::with_seed(seed), 5);
        assert_eq!(term(&start.to_string()).nameless(), start.nameless());
        let Conclusion::Result(normal) = reduce(&start, NormalOrder, 50, |_| {}) else { continue };
        reduce(&start, FullBeta, 20, |step| {
            if let Conclusion::Result(other) = reduce(step.term, NormalOrder, 50, |_| {}) {
                assert!(other.is_alpha_equivalent(&normal), "{start}: {other} and {normal}");
                compared += 1;
            }
        });
    }
    assert!(compared > 500, "{compared}");
}
